//! Writes the executable: headers, sections and a symbol table.

use object::write::StringId;
use object::write::elf::{FileHeader, ProgramHeader, SectionHeader, SectionIndex, Sym, Writer};
use object::{Endianness, elf};

use super::ENTRY;
use super::error::LinkError;
use super::input::{Binding, SymbolSection};
use super::layout::{Layout, OutputId, OutputSection, PAGE_SIZE, Region};
use super::relocate::Contents;
use super::symbols::{Linker, Meaning, SymbolRef};
use crate::elf::platform::{Platform, riscv_attributes};
use crate::index::IndexVec;
use crate::ir::Arch;

const STACK: ProgramHeader = ProgramHeader {
    p_type: elf::PT_GNU_STACK,
    p_flags: elf::ProgramFlags(elf::PF_R.0 | elf::PF_W.0),
    p_offset: 0,
    p_vaddr: 0,
    p_paddr: 0,
    p_filesz: 0,
    p_memsz: 0,
    p_align: 16,
};

/// Where a section's name, header and bytes go.
#[derive(Clone, Copy)]
struct Slot {
    name: StringId,
    index: SectionIndex,
    offset: u64,
}

pub fn write<'a>(
    linker: &Linker<'a>,
    layout: &Layout<'a>,
    contents: &Contents,
) -> Result<Vec<u8>, LinkError> {
    let Some(entry) = linker.definition(ENTRY.as_bytes()) else {
        return Err(LinkError::Undefined { name: ENTRY.to_owned(), uses: Vec::new() });
    };
    let entry = layout.address(linker, Meaning::Defined(entry));
    let mut image = Vec::new();
    let mut writer = Writer::new(Endianness::Little, true, &mut image);
    write_image(&mut writer, linker, layout, contents, entry).map_err(|_| LinkError::TooLarge)?;
    Ok(image)
}

fn write_image<'a: 'w, 'w>(
    writer: &mut Writer<'w>,
    linker: &Linker<'a>,
    layout: &Layout<'a>,
    contents: &Contents,
    e_entry: u64,
) -> object::write::Result<()> {
    let mut segments = segments(layout);
    let symbols = if linker.is_stripped { Vec::new() } else { listed_symbols(linker, layout) };
    let attributes = (linker.arch == Arch::Riscv64).then(riscv_attributes);

    writer.reserve_file_header();
    writer.reserve_program_headers(segments.len() as u32 + u32::from(attributes.is_some()));
    let slots: IndexVec<OutputId, Slot> =
        layout.outputs.iter().map(|output| reserve_output(writer, output, layout.base)).collect();
    let attributes = attributes
        .map(|bytes| (reserve_section(writer, b".riscv.attributes", bytes.len() as u64), bytes));
    segments.extend(attributes.iter().map(|(slot, bytes)| attributes_segment(slot.offset, bytes)));
    let names: Vec<_> =
        symbols.iter().map(|it| writer.add_string(linker.symbol(it.0).name)).collect();
    if !linker.is_stripped {
        reserve_symbols(writer, symbols.iter().map(|&(_, output)| slots[output].index))?;
    }
    writer.reserve_shstrtab_section_index();
    writer.reserve_shstrtab()?;
    writer.reserve_section_headers();

    let Platform { machine: e_machine, flags: e_flags, .. } = *Platform::of(linker.arch);
    let (os_abi, e_type) = (elf::ELFOSABI_NONE, elf::ET_EXEC);
    writer.write_file_header(&FileHeader {
        os_abi,
        abi_version: 0,
        e_type,
        e_machine,
        e_entry,
        e_flags,
    })?;
    writer.write_align_program_headers();
    segments.iter().for_each(|segment| writer.write_program_header(segment));
    for (slot, bytes) in
        slots.iter().zip(contents.iter()).chain(attributes.iter().map(|it| (&it.0, &it.1)))
    {
        writer.pad_until(slot.offset);
        writer.write(bytes);
    }

    writer.write_null_symbol();
    for (&(reference, output), name) in symbols.iter().zip(names) {
        let name = writer.string_offset(Some(name));
        writer.write_symbol(&symbol_entry(linker, layout, reference, name, slots[output].index));
    }
    writer.write_strtab();
    writer.write_shstrtab();

    writer.write_null_section_header();
    for (output, &slot) in layout.outputs.iter().zip(slots.iter()) {
        let (sh_type, sh_flags) = section_kind(output.region);
        let header = section_header(writer, slot, sh_type, output.size);
        let sh_addralign = if output.region == Region::Debug { 1 } else { output.align };
        writer.write_section_header(&SectionHeader {
            sh_flags,
            sh_addr: output.address,
            sh_addralign,
            ..header
        });
    }
    if let Some((slot, bytes)) = attributes {
        let header = section_header(writer, slot, elf::SHT_RISCV_ATTRIBUTES, bytes.len() as u64);
        writer.write_section_header(&header);
    }
    let locals = symbols.partition_point(|it| linker.symbol(it.0).binding == Binding::Local);
    writer.write_symtab_section_header(locals as u32 + 1);
    writer.write_strtab_section_header();
    writer.write_shstrtab_section_header();
    Ok(())
}

fn reserve_output<'w>(writer: &mut Writer<'w>, output: &OutputSection<'w>, base: u64) -> Slot {
    if output.region != Region::Debug {
        writer.reserve_until(output.address - base);
    }
    reserve_section(
        writer,
        output.name,
        if output.region == Region::Zero { 0 } else { output.size },
    )
}

fn reserve_section<'w>(writer: &mut Writer<'w>, name: &'w [u8], size: u64) -> Slot {
    let (name, index) = (writer.add_section_name(name), writer.reserve_section_index());
    Slot { name, index, offset: writer.reserve(size, 1) }
}

fn reserve_symbols(
    writer: &mut Writer<'_>,
    symbol_sections: impl Iterator<Item = SectionIndex>,
) -> object::write::Result<()> {
    writer.reserve_null_symbol_index();
    for section in symbol_sections {
        writer.reserve_symbol_index(Some(section));
    }
    writer.reserve_symtab_section_index();
    writer.reserve_symtab();
    writer.reserve_strtab_section_index();
    writer.reserve_strtab()
}

/// One loadable segment for each run of sections with the same permissions, and the stack's.
fn segments(layout: &Layout<'_>) -> Vec<ProgramHeader> {
    let mut segments = Vec::new();
    for run in layout.outputs.chunk_by(|a, b| a.region.permissions() == b.region.permissions()) {
        let Some(p_flags) = run[0].region.permissions() else { continue };
        let start = if p_flags == elf::PF_R { layout.base } else { run[0].address };
        let last = &run[run.len() - 1];
        let p_memsz = last.address + last.size - start;
        let p_filesz = if last.region == Region::Zero { last.address - start } else { p_memsz };
        if p_memsz > 0 {
            segments.push(ProgramHeader {
                p_type: elf::PT_LOAD,
                p_flags,
                p_offset: start - layout.base,
                p_vaddr: start,
                p_paddr: start,
                p_filesz,
                p_memsz,
                p_align: PAGE_SIZE,
            });
        }
    }
    segments.push(STACK);
    segments
}

/// GNU strip would add it otherwise, and damage the first segment to make room.
fn attributes_segment(p_offset: u64, bytes: &[u8]) -> ProgramHeader {
    let (p_type, p_flags, p_filesz) = (elf::PT_RISCV_ATTRIBUTES, elf::PF_R, bytes.len() as u64);
    ProgramHeader { p_type, p_flags, p_offset, p_filesz, p_align: 1, ..STACK }
}

/// The definitions in force that have a name worth showing, the local ones first.
fn listed_symbols(linker: &Linker<'_>, layout: &Layout<'_>) -> Vec<(SymbolRef, OutputId)> {
    let mut listed = Vec::new();
    for (file_id, file) in linker.files.entries() {
        for (id, symbol) in file.symbols.entries() {
            let reference = SymbolRef(file_id, id);
            if let SymbolSection::Section(section) = symbol.home
                && symbol.kind != elf::STT_SECTION
                && !(symbol.name.is_empty() || symbol.name.starts_with(b".L"))
                && linker.meaning(reference) == Meaning::Defined(reference)
                && let Some(placement) = layout.placement(file_id, section)
            {
                listed.push((reference, placement.output));
            }
        }
    }
    listed.sort_by_key(|&(reference, _)| linker.symbol(reference).binding != Binding::Local);
    listed
}

fn symbol_entry(
    linker: &Linker<'_>,
    layout: &Layout<'_>,
    reference: SymbolRef,
    st_name: u32,
    section: SectionIndex,
) -> Sym {
    let symbol = linker.symbol(reference);
    let binding = match symbol.binding {
        Binding::Local => elf::STB_LOCAL,
        Binding::Weak => elf::STB_WEAK,
        Binding::Common | Binding::Global => elf::STB_GLOBAL,
    };
    Sym {
        section: Some(section.0),
        st_name,
        st_info: binding | symbol.kind,
        st_other: elf::STV_DEFAULT.into(),
        st_shndx: elf::SHN_UNDEF,
        st_value: layout.address(linker, Meaning::Defined(reference)),
        st_size: symbol.size,
    }
}

fn section_kind(region: Region) -> (elf::SectionType, elf::SectionFlags) {
    match region {
        Region::Offsets | Region::ReadOnly | Region::Unwind => (elf::SHT_PROGBITS, elf::SHF_ALLOC),
        Region::InitArray => (elf::SHT_INIT_ARRAY, elf::SHF_ALLOC),
        Region::FiniArray => (elf::SHT_FINI_ARRAY, elf::SHF_ALLOC),
        Region::Text => (elf::SHT_PROGBITS, elf::SHF_ALLOC | elf::SHF_EXECINSTR),
        Region::Writable => (elf::SHT_PROGBITS, elf::SHF_ALLOC | elf::SHF_WRITE),
        Region::Zero => (elf::SHT_NOBITS, elf::SHF_ALLOC | elf::SHF_WRITE),
        Region::Debug => (elf::SHT_PROGBITS, elf::SectionFlags(0)),
    }
}

/// The header of a section that is not loaded.
fn section_header(
    writer: &Writer<'_>,
    slot: Slot,
    sh_type: elf::SectionType,
    sh_size: u64,
) -> SectionHeader {
    SectionHeader {
        sh_name: writer.section_name_offset(Some(slot.name)),
        sh_type,
        sh_flags: elf::SectionFlags(0),
        sh_addr: 0,
        sh_offset: slot.offset,
        sh_size,
        sh_link: 0,
        sh_info: 0,
        sh_addralign: 1,
        sh_entsize: 0,
    }
}
