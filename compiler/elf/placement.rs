//! Which section each thing goes to. Objects and listings agree because both ask here.

use crate::ir::{Content, Data, Hook, Module};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DataSection {
    ReadOnly,
    /// Read-only once the loader has filled in its addresses.
    Relocated,
    Writable,
    Zero,
}

/// Constant zeros beyond this size give up their write protection to stay out of the file.
const MAX_READ_ONLY_ZEROS: u64 = 1 << 16;

impl DataSection {
    pub fn of(data: &Data) -> Self {
        let contents = || data.chunks.iter().map(|chunk| &chunk.content);
        let is_zero = contents().all(|content| match content {
            Content::Bytes(bytes) => bytes.iter().all(|&byte| byte == 0),
            Content::Address(..) => false,
        });
        if is_zero && (!data.read_only || data.size > MAX_READ_ONLY_ZEROS) {
            DataSection::Zero
        } else if !data.read_only {
            DataSection::Writable
        } else if contents().any(|content| matches!(content, Content::Address(..))) {
            DataSection::Relocated
        } else {
            DataSection::ReadOnly
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            DataSection::ReadOnly => ".rodata",
            DataSection::Relocated => ".data.rel.ro",
            DataSection::Writable => ".data",
            DataSection::Zero => ".bss",
        }
    }
}

/// The module's data by section. Zero-filled objects ascend in size, so that a huge array does not
/// push the others out of the reach of 32-bit offsets.
pub fn data_by_section(module: &Module) -> Vec<(DataSection, &Data)> {
    let mut placed: Vec<_> = module.data.iter().map(|data| (DataSection::of(data), data)).collect();
    placed.sort_by_key(|&(section, data)| {
        (section, if section == DataSection::Zero { data.size } else { 0 })
    });
    placed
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
