//! Which section each thing goes to. Objects and listings agree because both ask here.

use std::borrow::Cow;

use super::Compiled;
use crate::index::IndexVec;
use crate::ir::{Hook, Module, SymbolId};
use crate::machine::data::has_own_section;
pub use crate::machine::data::{DataSection, data_by_section};

/// Names the section of each function and variable.
pub struct SectionNames<'a> {
    module: &'a Module,
    is_alone: IndexVec<SymbolId, bool>,
}

impl<'a> SectionNames<'a> {
    pub fn new(Compiled { module, options, .. }: Compiled<'a>) -> Self {
        let mut is_alone = IndexVec::filled(options.data_sections, module.symbols.len());
        for function in &module.functions {
            is_alone[function.symbol] = has_own_section(function, &module.machine, options);
        }
        SectionNames { module, is_alone }
    }

    /// The section for a part of `owner` that would otherwise share the section `shared`.
    pub fn of(&self, shared: &'static str, owner: SymbolId) -> Cow<'static, str> {
        match self.is_alone[owner] {
            true => format!("{shared}.{}", self.module.name(owner).trim_start_matches('.')).into(),
            false => shared.into(),
        }
    }
}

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
