//! From finished sections and symbols to an ELF object.

use std::collections::BTreeMap;

use object::write::{self, Comdat, Object, SymbolSection};
use object::{
    Architecture, BinaryFormat, ComdatKind, Endianness, FileFlags, RelocationFlags, SectionFlags,
    SectionKind, SymbolFlags, SymbolKind, SymbolScope, elf,
};

use super::assembler::Assembler;
use super::fixups::Relocation;
use super::sections::{Section, SectionId, Sections};
use super::symbols::{Definition, SymbolId, Symbols};
use super::{Assembly, x86};
use crate::index::IndexVec;
use crate::source::Span;

impl Assembler<'_> {
    pub fn into_assembly(mut self) -> Assembly {
        if let Some(is_executable) = self.options.executable_stack {
            let id = self.sections.named(".note.GNU-stack", 0);
            let flags = if is_executable { elf::SHF_EXECINSTR } else { elf::SectionFlags(0) };
            self.sections.all[id].attributes.flags = flags;
        }
        let (architecture, e_flags) = match (self.is_riscv(), self.address_size()) {
            (true, 4) => (Architecture::Riscv32, self.finish_riscv()),
            (true, _) => (Architecture::Riscv64, self.finish_riscv()),
            (false, _) => (Architecture::X86_64, elf::FileFlags(0)),
        };
        let os_abi =
            if self.uses_gnu_extensions() { elf::ELFOSABI_GNU } else { elf::ELFOSABI_NONE };
        let mut object = Object::new(BinaryFormat::Elf, architecture, Endianness::Little);
        object.flags = FileFlags::Elf { os_abi, abi_version: 0, e_flags };
        if let Some(name) = self.lines.source_name.take() {
            object.add_file_symbol(name.into());
        }

        let relies_on_distances = self.relies_on_distances();
        let Assembler { mut sections, symbols, included, diagnostics, options, .. } = self;
        let section_ids = sections.all.iter_mut().map(|it| add_section(&mut object, it)).collect();
        let symbol_ids = IndexVec::filled(None, symbols.all.len());
        let mut assembly = Assembly {
            object,
            warnings: diagnostics,
            included,
            relies_on_distances,
            symbols,
            section_ids,
            symbol_ids,
        };
        for id in assembly.symbols.all.ids() {
            if is_listed(&assembly.symbols, id, options.keep_labels) {
                assembly.add_symbol(id, &sections);
            }
        }
        assembly.add_groups(&sections);
        assembly.add_relocations(&sections);
        assembly
    }

    fn uses_gnu_extensions(&self) -> bool {
        let mut symbols = self.symbols.all.iter();
        symbols.any(|it| it.kind == elf::STT_GNU_IFUNC || it.binding == Some(elf::STB_GNU_UNIQUE))
            || self.sections.all.iter().any(|it| it.attributes.has(elf::SHF_GNU_RETAIN))
    }
}

fn add_section(object: &mut Object<'static>, section: &mut Section) -> Option<write::SectionId> {
    if section.parent.is_some() {
        return None;
    }
    let attributes = &mut section.attributes;
    // The writer can state no entry size but one. Other entries are left unmerged, which is safe.
    if attributes.entry_size != 1 {
        attributes.flags.0 &= !(elf::SHF_MERGE | elf::SHF_STRINGS).0;
    }
    if section.key.group.is_some() {
        attributes.flags |= elf::SHF_GROUP;
    }
    let flags = SectionFlags::Elf { sh_type: attributes.kind, sh_flags: attributes.flags };
    let kind = match (attributes.entry_size, section.has_contents()) {
        (_, false) => SectionKind::UninitializedData,
        (1, _) => SectionKind::OtherString,
        _ => SectionKind::Other,
    };
    let id = object.add_section(Vec::new(), section.key.name.as_bytes().into(), kind);
    object.section_mut(id).flags = flags;
    if section.has_contents() {
        object.set_section_data(id, std::mem::take(&mut section.bytes), section.align);
    } else {
        object.append_section_bss(id, section.zeros, section.align);
    }
    Some(id)
}

/// Whether a symbol is in the table even if no relocation names it.
fn is_listed(symbols: &Symbols, id: SymbolId, keeps_labels: bool) -> bool {
    let symbol = &symbols[id];
    let is_shown = symbol.is_exported() || !symbol.is_temporary;
    match symbol.definition {
        Definition::Label(_) => is_shown || keeps_labels && symbol.name.is_some(),
        Definition::Equated(value) => is_shown && value.constant().is_some(),
        Definition::Common { .. } => true,
        Definition::Undefined => symbol.binding == Some(elf::STB_GLOBAL),
        Definition::Operation(_) | Definition::Text(_) => false,
    }
}

impl Assembly {
    fn section_id(&self, id: SectionId) -> write::SectionId {
        self.section_ids[id].expect("layout leaves nothing in a subsection")
    }

    fn add_symbol(&mut self, id: SymbolId, sections: &Sections) -> write::SymbolId {
        if let Some(added) = self.symbol_ids[id] {
            return added;
        }
        let symbol = &self.symbols[id];
        let mut kind = symbol.kind;
        let (section, value) = match symbol.definition {
            Definition::Label(place) => {
                if sections.all[place.section].attributes.has(elf::SHF_TLS) {
                    kind = elf::STT_TLS;
                }
                (SymbolSection::Section(self.section_id(place.section)), place.offset)
            }
            Definition::Equated(value) => (SymbolSection::Absolute, value.offset as u64),
            Definition::Common { align } => (SymbolSection::Common, align),
            _ => (SymbolSection::Undefined, 0),
        };
        let binding = match symbol.binding {
            Some(binding) if symbol.is_exported() => binding,
            _ if symbol.is_defined() => elf::STB_LOCAL,
            _ if symbol.is_weakly_mentioned && !symbol.is_mentioned => elf::STB_WEAK,
            _ => elf::STB_GLOBAL,
        };
        let is_local = binding == elf::STB_LOCAL;
        let st_info = elf::SymbolInfo::new(binding, kind);
        let added = self.object.add_symbol(write::Symbol {
            // This is the name that GNU tools know to hide.
            name: symbol.name.as_deref().unwrap_or(".L0 ").into(),
            value,
            size: symbol.size.unwrap_or(0),
            kind: SymbolKind::Label,
            scope: if is_local { SymbolScope::Compilation } else { SymbolScope::Dynamic },
            weak: binding == elf::STB_WEAK,
            section,
            flags: SymbolFlags::Elf { st_info, st_other: symbol.visibility.into() },
        });
        *self.symbol_ids[id].insert(added)
    }

    fn add_groups(&mut self, sections: &Sections) {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (id, section) in sections.all.entries().filter(|(_, it)| it.parent.is_none()) {
            if let Some(signature) = section.key.group {
                groups.entry(signature).or_default().push(id);
            }
        }
        for (signature, members) in groups {
            let symbol = &mut self.symbols[signature];
            if !symbol.is_defined() && !symbol.is_mentioned && !symbol.is_exported() {
                let start = super::sections::Place { section: members[0], gaps: 0, offset: 0 };
                symbol.definition = Definition::Label(start);
            }
            let symbol = self.add_symbol(signature, sections);
            let sections = members.into_iter().map(|id| self.section_id(id)).collect();
            self.object.add_comdat(Comdat { kind: ComdatKind::Any, symbol, sections });
        }
    }

    fn add_relocations(&mut self, sections: &Sections) {
        // A relocation without a symbol names one that is zero.
        let zero = self.symbols.nameless(Definition::Equated(0.into()), Span::NONE);
        self.symbol_ids.push(None);
        for (id, section) in sections.all.entries() {
            let mut relocations = section.relocations.clone();
            relocations.sort_by_key(|it| it.offset);
            for relocation in relocations {
                let (symbol, addend) = self.reference(relocation, zero, sections);
                let flags = RelocationFlags::Elf { r_type: relocation.kind };
                let relocation =
                    write::Relocation { offset: relocation.offset, symbol, addend, flags };
                let added = self.object.add_relocation(self.section_id(id), relocation);
                added.expect("both architectures have explicit addends");
            }
        }
    }

    fn reference(
        &mut self,
        relocation: Relocation,
        zero: SymbolId,
        sections: &Sections,
    ) -> (write::SymbolId, i64) {
        let Relocation { kind, symbol, addend, is_plain, .. } = relocation;
        let id = symbol.unwrap_or(zero);
        if let (true, &Definition::Label(place)) = (is_plain, &self.symbols[id].definition) {
            // A linker that merges entries finds the entry by the symbol, and only then adds.
            let attributes = sections.all[place.section].attributes;
            let is_inexact = addend != 0 || x86::RELATIVE.contains(&kind);
            if !(attributes.has(elf::SHF_TLS) || attributes.has(elf::SHF_MERGE) && is_inexact) {
                let section = self.object.section_symbol(self.section_id(place.section));
                return (section, addend.wrapping_add_unsigned(place.offset));
            }
        }
        (self.add_symbol(id, sections), addend)
    }
}
