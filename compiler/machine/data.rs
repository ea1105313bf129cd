//! Where a module's data and functions lie. Objects, listings and code that reaches one variable
//! from the address of another agree because all ask here.

use crate::arch::Machine;
use crate::index::IndexVec;
use crate::ir::{CodeOptions, Content, Data, Function, Module, SymbolId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DataSection {
    ReadOnly,
    /// Read-only once the loader has filled in its addresses.
    Relocated,
    ThreadData,
    ThreadZero,
    /// The source names its section.
    Named,
    /// The linker finds it a place.
    Common,
    /// Near the global pointer.
    SmallWritable,
    SmallZero,
    Writable,
    Zero,
}

/// Constant zeros beyond this size give up their write protection to stay out of the file.
const MAX_READ_ONLY_ZEROS: u64 = 1 << 16;

impl DataSection {
    pub fn of(module: &Module, data: &Data, options: &CodeOptions) -> Self {
        match data.section {
            Some(_) => DataSection::Named,
            None if data.is_common => DataSection::Common,
            None => {
                let is_small = (1..=module.machine.small_data_size.into()).contains(&data.size);
                match DataSection::by_content(module, data, options) {
                    DataSection::Writable if is_small => DataSection::SmallWritable,
                    DataSection::Zero if is_small => DataSection::SmallZero,
                    other => other,
                }
            }
        }
    }

    pub fn by_content(module: &Module, data: &Data, options: &CodeOptions) -> Self {
        let contents = || data.chunks.iter().map(|chunk| &chunk.content);
        let is_zero = contents().all(|content| match content {
            Content::Bytes(bytes) => bytes.iter().all(|&byte| byte == 0),
            Content::Address(..) | Content::Distance(_) => false,
        });
        if module.symbols[data.symbol].traits.thread_local.is_some() {
            if is_zero { DataSection::ThreadZero } else { DataSection::ThreadData }
        } else if is_zero
            && options.zeros_in_bss
            && (!data.read_only || data.size > MAX_READ_ONLY_ZEROS)
        {
            DataSection::Zero
        } else if !data.read_only {
            DataSection::Writable
        } else if !module.machine.is_linked_in_place
            && contents().any(|content| matches!(content, Content::Address(..)))
        {
            DataSection::Relocated
        } else {
            DataSection::ReadOnly
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            DataSection::ReadOnly => ".rodata",
            DataSection::Relocated => ".data.rel.ro",
            DataSection::ThreadData => ".tdata",
            DataSection::ThreadZero => ".tbss",
            DataSection::SmallWritable => ".sdata",
            DataSection::SmallZero => ".sbss",
            DataSection::Writable | DataSection::Named => ".data",
            DataSection::Zero | DataSection::Common => ".bss",
        }
    }
}

/// The module's data by section. Zero-filled objects ascend in size, so that a huge array does not
/// push the others out of the reach of 32-bit offsets.
pub fn data_by_section<'m>(
    module: &'m Module,
    options: &CodeOptions,
) -> Vec<(DataSection, &'m Data)> {
    let mut placed: Vec<_> =
        module.data.iter().map(|data| (DataSection::of(module, data, options), data)).collect();
    placed.sort_by_key(|&(section, data)| {
        (section, if section == DataSection::Zero { data.size } else { 0 })
    });
    placed
}

/// Whether each symbol lies near the global pointer. It is empty if none does.
pub type SmallData = IndexVec<SymbolId, bool>;

pub fn small_data(module: &Module, options: &CodeOptions) -> SmallData {
    let count = if module.machine.invites_relaxation { module.symbols.len() } else { 0 };
    let mut is_small = SmallData::filled(false, count);
    for data in module.data.iter().filter(|_| count > 0) {
        let section = DataSection::of(module, data, options);
        is_small[data.symbol] =
            matches!(section, DataSection::SmallWritable | DataSection::SmallZero);
    }
    is_small
}

/// The place of each writable variable. Nothing else shares those sections, and each variable
/// takes at least one byte.
pub fn variable_offsets(
    module: &Module,
    options: &CodeOptions,
) -> IndexVec<SymbolId, Option<(DataSection, u64)>> {
    let mut offsets = IndexVec::filled(None, module.symbols.len());
    let mut end = (DataSection::Writable, 0u64);
    for (section, data) in
        data_by_section(module, options).into_iter().filter(|it| it.0 >= DataSection::Writable)
    {
        let start = if section == end.0 { end.1 } else { 0 };
        let Some(offset) = start.checked_next_multiple_of(data.align.max(1).into()) else { break };
        offsets[data.symbol] = Some((section, offset));
        end = (section, offset.saturating_add(data.size.max(1)));
    }
    offsets
}

/// Where linkers relax, a partial link may put code that later shrinks before a function in `.text`. Only
/// the start of a section is then sure to stay aligned, unless the code is marked for it.
pub fn has_own_section(function: &Function, machine: &Machine, options: &CodeOptions) -> bool {
    options.function_sections
        || function.section.is_some()
        || machine.abi.relaxes
            && !machine.invites_relaxation
            && function.align > machine.tuning.function_align
}
