//! Drops the sections that nothing reaches, and the unwind entries of all code that is dropped.
//!
//! Marking starts at the entry, at what the script keeps or names, and at the hooks of start-up and
//! exit. Debug information and unwind tables describe code without keeping it.

use object::elf;

use super::claims::Claims;
use super::input::{Fate, FileId, Relocation, Section, SectionRef};
use super::symbols::{Linker, Meaning, SymbolRef};

pub fn collect(linker: &mut Linker<'_>, claims: &Claims<'_>) {
    if linker.settings.collects_sections {
        drop_unreached(linker, claims);
    }
    let tables: Vec<_> =
        linker.kept_sections().filter(|it| it.1.is_unwind_table()).map(|it| it.0).collect();
    tables.into_iter().for_each(|table| drop_stale_entries(linker, table));
}

fn drop_unreached(linker: &mut Linker<'_>, claims: &Claims<'_>) {
    let is_root = |&(SectionRef(file, id), section): &(SectionRef, &Section<'_>)| {
        claims[file][id].is_some_and(|claim| claim.rule.keeps)
            || matches!(
                section.kind,
                elf::SHT_INIT_ARRAY | elf::SHT_FINI_ARRAY | elf::SHT_PREINIT_ARRAY
            )
            || section.has(elf::SHF_GNU_RETAIN)
            || section.is_unwind_table()
            || linker.bounds.contains_key(section.name)
            || [linker.offset_table.section, linker.section_table]
                .contains(&Some(SectionRef(file, id)))
    };
    let mut pending: Vec<_> = linker.kept_sections().filter(is_root).map(|it| it.0).collect();
    pending
        .extend(linker.roots.iter().filter_map(|name| linker.section_of(linker.definition(name)?)));
    for section in linker.files.iter_mut().flat_map(|file| file.sections.iter_mut()) {
        if section.fate == Fate::Kept && !section.is_debug_information() {
            section.fate = Fate::Unreached;
        }
    }
    while let Some(SectionRef(file, id)) = pending.pop() {
        let section = &mut linker.files[file].sections[id];
        if section.fate != Fate::Unreached {
            continue;
        }
        section.fate = Fate::Kept;
        let section = &linker.files[file].sections[id];
        let is_described = |target: &SectionRef| {
            section.is_unwind_table()
                && target.0 == file
                && linker.section(*target).has(elf::SHF_EXECINSTR)
        };
        let targets = section.relocations.iter().filter_map(|it| target(linker, file, it));
        pending.extend(targets.filter(|it| !is_described(it)));
    }
}

fn target(linker: &Linker<'_>, file: FileId, relocation: &Relocation) -> Option<SectionRef> {
    match linker.meaning(SymbolRef(file, relocation.symbol)) {
        Meaning::Defined(symbol) => linker.section_of(symbol),
        _ => None,
    }
}

/// A table is a list of records. Each has its length, then the distance back to the record that it
/// shares with others or zero if it is that one, and then the address of its code.
fn drop_stale_entries(linker: &mut Linker<'_>, table: SectionRef) {
    let section = linker.section(table);
    let word =
        |at: usize| Some(u32::from_le_bytes(*section.bytes.get(at..)?.first_chunk()?) as usize);
    let (mut at, mut stale, mut links) = (0, Vec::new(), Vec::new());
    while let Some((length @ 4.., back)) = word(at).zip(word(at + 4))
        && at + 4 + length <= section.bytes.len()
    {
        let code = section
            .relocations_at(at as u64 + 8)
            .first()
            .and_then(|it| target(linker, table.0, it));
        match code {
            _ if back == 0 || back > at + 4 => {}
            Some(code) if linker.section(code).fate != Fate::Kept => {
                stale.push((at as u64, 4 + length as u64))
            }
            _ => links.push((at + 4, at + 4 - back)),
        }
        at += 4 + length;
    }
    if stale.is_empty() {
        return;
    }
    let section = &mut linker.files[table.0].sections[table.1];
    section.cuts = stale.into_iter().collect();
    let Section { cuts, bytes, relocations, .. } = section;
    relocations.retain(|it| !cuts.covers(it.offset));
    for (field, shared) in links {
        let back = (cuts.moved(field as u64) - cuts.moved(shared as u64)) as u32;
        bytes.to_mut()[field..][..4].copy_from_slice(&back.to_le_bytes());
    }
}
