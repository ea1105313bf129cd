//! The global offset table, through which position-independent code finds addresses.

use object::elf::{self, RelocationType};
use rustc_hash::FxHashMap;

use super::input::{Section, SectionRef};
use super::layout::Layout;
use super::symbols::{Linker, Meaning, SymbolRef};
use super::x86_64;
use crate::ir::Arch;

#[derive(Default)]
pub struct OffsetTable {
    pub section: Option<SectionRef>,
    /// The offset of each entry.
    entries: FxHashMap<Meaning, u64>,
}

impl Linker<'_> {
    pub(super) fn uses_offset_table(&self, kind: RelocationType) -> bool {
        match self.arch {
            Arch::Riscv => kind == elf::R_RISCV_GOT_HI20,
            Arch::X86_64 => x86_64::uses_offset_table(kind),
        }
    }

    /// It is a section like any other, for the script to place. Nothing ever writes to it.
    pub(super) fn add_offset_table(&mut self) {
        let table = Section::new(b".got", elf::SHT_PROGBITS, elf::SHF_ALLOC, 0, 1);
        self.offset_table.section = Some(self.add_own_section(table));
    }

    /// Gives an entry to each symbol that the remaining code finds there.
    pub(super) fn number_offset_table(&mut self) {
        let (mut entries, word) = (FxHashMap::default(), self.flavour().word_size());
        for (SectionRef(file, _), section) in self.kept_sections() {
            for relocation in
                section.relocations.iter().filter(|it| self.uses_offset_table(it.kind))
            {
                let offset = entries.len() as u64 * word;
                entries.entry(self.meaning(SymbolRef(file, relocation.symbol))).or_insert(offset);
            }
        }
        if let Some(SectionRef(file, id)) =
            self.offset_table.section.filter(|_| !entries.is_empty())
        {
            let section = &mut self.files[file].sections[id];
            (section.full_size, section.align) = (entries.len() as u64 * word, word);
        }
        self.offset_table.entries = entries;
    }
}

impl OffsetTable {
    /// Where the table holds the address of `meaning`, unless the script discards it.
    pub fn entry(&self, layout: &Layout, meaning: Meaning) -> Option<u64> {
        Some(layout.placement(self.section?)?.address + self.entries[&meaning])
    }

    pub fn fill(&self, linker: &Linker<'_>, layout: &Layout, bytes: &mut [u8]) {
        let word = linker.flavour().word_size() as usize;
        for (&meaning, &offset) in &self.entries {
            let address = layout.value(linker, meaning, 0).map_or(0, |it| it.bits);
            bytes[offset as usize..][..word].copy_from_slice(&address.to_le_bytes()[..word]);
        }
    }
}
