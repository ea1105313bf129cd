//! Which section each thing goes to. Objects and listings agree because both ask here.

use crate::ir::{Hook, Module};
pub use crate::machine::data::{DataSection, data_by_section};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HookArray {
    Init,
    Fini,
}

impl HookArray {
    /// Linkers sort these sections by the priority in their names.
    pub fn section_name(self, hook: Hook) -> String {
        let array = match self {
            HookArray::Init => ".init_array",
            HookArray::Fini => ".fini_array",
        };
        hook.priority.map_or_else(|| array.to_owned(), |priority| format!("{array}.{priority:05}"))
    }
}

pub fn hooks(module: &Module) -> impl Iterator<Item = (HookArray, Hook)> {
    let constructors = module.constructors.iter().map(|&hook| (HookArray::Init, hook));
    constructors.chain(module.destructors.iter().map(|&hook| (HookArray::Fini, hook)))
}

/// Whether a symbol is a label for the assembler only.
pub fn is_private_label(name: &str) -> bool {
    name.starts_with(".L")
}
