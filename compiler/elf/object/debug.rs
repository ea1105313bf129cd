//! Adds the debug sections to an object, be it our own or the assembler's.

use gimli::SectionId::{DebugLineStr, DebugStr};
use gimli::write::RelocationTarget::{Section, Symbol};
use object::{SectionKind, elf};
use rustc_hash::FxHashMap;

use super::{Place, PlacedFunction, Reference, Writer, empty_object};
use crate::asm::Assembly;
use crate::elf::listing::origin_label;
use crate::elf::{Compiled, Sources, dwarf};
use crate::index::IndexVec;
use crate::ir::SymbolId;

/// Adds debug information to the object that the assembler made of a labelled listing.
pub fn describe_assembled(compiled: Compiled<'_>, mut assembly: Assembly) -> Assembly {
    let Compiled { module, code, sources: Some(sources), .. } = compiled else { return assembly };
    let place =
        |name: &str| assembly.label(name).map(|(section, offset)| Place { section, offset });
    let starts = code
        .iter()
        .filter_map(|code| Some((code, place(&origin_label(code.symbol, 0).to_string())?)));
    let functions: Vec<_> =
        starts.map(|(code, text)| PlacedFunction { code, text, pool: text }).collect();
    let known = |symbol: &crate::ir::Symbol| (assembly.symbol(&symbol.name), place(&symbol.name));
    let symbols: IndexVec<SymbolId, _> = module.symbols.iter().map(known).collect();

    let object = std::mem::replace(&mut assembly.object, empty_object(compiled));
    let mut writer = Writer::new(compiled, object);
    for (id, &(symbol, label)) in symbols.entries() {
        let named = symbol.map(|symbol| Reference { symbol, addend: 0 });
        writer.references[id] = named.or_else(|| Some(writer.reference_to_place(label?)));
    }
    writer.add_debug_sections(sources, &functions);
    assembly.object = writer.object;
    assembly
}

impl Writer<'_> {
    pub(super) fn add_debug_sections(
        &mut self,
        sources: Sources<'_>,
        functions: &[PlacedFunction<'_>],
    ) {
        let code = functions.iter().map(|it| (it.code, it.text.section, it.text.offset));
        let (mut ids, mut relocations) = (FxHashMap::default(), Vec::new());
        for (id, contents) in dwarf::sections(self.module, sources, code) {
            let section = if matches!(id, DebugStr | DebugLineStr) {
                self.object.add_section(Vec::new(), id.name().into(), SectionKind::DebugString)
            } else {
                self.add_section(id.name(), elf::SHT_PROGBITS, elf::SectionFlags(0))
            };
            self.object.set_section_data(section, contents.bytes.into_vec(), 1);
            ids.insert(id, section);
            relocations.extend(contents.relocations.into_iter().map(|it| (section, it)));
        }
        let mut labels = FxHashMap::default();
        for (section, relocation) in relocations {
            let (mut kind, mut bias) = (self.platform.absolute(relocation.size.into()), 0);
            let to = match relocation.target {
                Section(id) => self.reference_to_place(Place { section: ids[&id], offset: 0 }),
                Symbol(number) => match dwarf::Anchor::numbered(number) {
                    dwarf::Anchor::Symbol(symbol) => {
                        if self.module.symbols[symbol].traits.thread_local.is_some() {
                            let (kinds, own_bias) = self.platform.thread_offset;
                            (kind, bias) = (kinds[usize::from(relocation.size == 8)], own_bias);
                        }
                        self.reference_to_symbol(symbol)
                    }
                    dwarf::Anchor::Code(position) if self.module.machine.invites_relaxation => {
                        let place = functions[position].text.plus(relocation.addend as u64);
                        bias = -relocation.addend;
                        *labels
                            .entry((place.section, place.offset))
                            .or_insert_with(|| self.label(place))
                    }
                    dwarf::Anchor::Code(position) => {
                        self.reference_to_code(functions[position].text)
                    }
                },
            };
            let at = Place { section, offset: relocation.offset as u64 };
            self.relocate(at, kind, to, relocation.addend + bias);
        }
    }
}
