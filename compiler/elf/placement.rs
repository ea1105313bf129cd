//! Which section each thing goes to. Objects and listings agree because both ask here.

use std::borrow::Cow;

use object::elf::{self, SHF_ALLOC, SHF_EXECINSTR, SHF_TLS, SHF_WRITE, SectionFlags, SectionType};
use rustc_hash::FxHashMap;

use super::Compiled;
use crate::index::IndexVec;
use crate::ir::{Data, Hook, Module, SymbolId};
use crate::machine::data::has_own_section;
pub use crate::machine::data::{DataSection, data_by_section};

#[derive(Clone, Debug, PartialEq)]
pub struct Section<'a> {
    pub name: Cow<'a, str>,
    pub kind: SectionType,
    pub flags: SectionFlags,
}

/// The kinds of sections that have a meaning, by how their names start.
const SPECIAL: [(&str, SectionType); 8] = [
    (".bss", elf::SHT_NOBITS),
    (".sbss", elf::SHT_NOBITS),
    (".tbss", elf::SHT_NOBITS),
    (".noinit", elf::SHT_NOBITS),
    (".init_array", elf::SHT_INIT_ARRAY),
    (".fini_array", elf::SHT_FINI_ARRAY),
    (".preinit_array", elf::SHT_PREINIT_ARRAY),
    (".note", elf::SHT_NOTE),
];

impl<'a> Section<'a> {
    fn new(name: Cow<'a, str>, flags: SectionFlags) -> Self {
        let has_stem = |stem| {
            name.strip_prefix(stem).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let kind =
            SPECIAL.into_iter().find(|it| has_stem(it.0)).map_or(elf::SHT_PROGBITS, |it| it.1);
        Section { name, kind, flags: flags | SHF_ALLOC }
    }

    pub fn is_zero_filled(&self) -> bool {
        self.kind == elf::SHT_NOBITS
    }
}

pub struct Sections<'a> {
    module: &'a Module,
    /// It has sections of its own, under its name.
    is_alone: IndexVec<SymbolId, bool>,
    /// The section that the source names for a function.
    chosen: FxHashMap<SymbolId, &'a str>,
    /// All that any member of a named section needs.
    flags: FxHashMap<&'a str, SectionFlags>,
}

impl<'a> Sections<'a> {
    pub fn new(Compiled { module, options, .. }: Compiled<'a>) -> Self {
        let mut is_alone = IndexVec::filled(options.data_sections, module.symbols.len());
        let (mut chosen, mut flags) = (FxHashMap::default(), FxHashMap::default());
        for function in &module.functions {
            is_alone[function.symbol] =
                function.section.is_none() && has_own_section(function, &module.machine, options);
            if let Some(name) = function.section.as_deref() {
                chosen.insert(function.symbol, name);
                flags.insert(name, SHF_EXECINSTR);
            }
        }
        for data in &module.data {
            if let Some(name) = data.section.as_deref() {
                *flags.entry(name).or_insert(SHF_ALLOC) |=
                    flags_of(DataSection::by_content(module, data, options));
            }
        }
        Sections { module, is_alone, chosen, flags }
    }

    pub fn of_code(&self, function: SymbolId) -> Section<'a> {
        match self.chosen.get(&function) {
            Some(&name) => Section::new(name.into(), self.flags[name]),
            None => Section::new(self.name(".text", function), SHF_EXECINSTR),
        }
    }

    /// For a variable, or for the pool of a function.
    pub fn of_kind(&self, kind: DataSection, owner: SymbolId) -> Section<'a> {
        Section::new(self.name(kind.name(), owner), flags_of(kind))
    }

    pub fn of_data(&self, kind: DataSection, data: &'a Data) -> Section<'a> {
        match data.section.as_deref() {
            Some(name) => Section::new(name.into(), self.flags[name]),
            None => self.of_kind(kind, data.symbol),
        }
    }

    fn name(&self, shared: &'static str, owner: SymbolId) -> Cow<'a, str> {
        match self.is_alone[owner] {
            true => format!("{shared}.{}", self.module.name(owner).trim_start_matches('.')).into(),
            false => shared.into(),
        }
    }
}

fn flags_of(kind: DataSection) -> SectionFlags {
    match kind {
        DataSection::ReadOnly => SHF_ALLOC,
        DataSection::ThreadData | DataSection::ThreadZero => SHF_WRITE | SHF_TLS,
        _ => SHF_WRITE,
    }
}

/// Each constructor and destructor, with its array. Linkers sort those by the priority in their names.
pub fn hooks(module: &Module) -> impl Iterator<Item = (Section<'static>, SymbolId)> {
    let arrays = [(".init_array", &module.constructors), (".fini_array", &module.destructors)];
    arrays.into_iter().flat_map(|(array, hooks)| {
        hooks.iter().map(move |&Hook { function, priority }| {
            let name =
                priority.map_or(array.into(), |priority| format!("{array}.{priority:05}").into());
            (Section::new(name, SHF_WRITE), function)
        })
    })
}

/// How many bytes a variable takes. Distinct ones need distinct addresses even if they are empty,
/// but a section that the source names may be an array, with an empty one to mark its start.
pub fn room_for(data: &Data) -> u64 {
    data.size.max(data.section.is_none().into())
}

/// Whether a symbol is a label for the assembler only.
pub fn is_private_label(name: &str) -> bool {
    name.starts_with(".L")
}
