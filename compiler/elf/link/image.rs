//! Writes the executable: headers, sections and a symbol table.

use object::write::elf::{FileHeader, ProgramHeader, SectionHeader, SectionIndex, Sym, Writer};
use object::{Endianness, elf};

use super::attributes;
use super::error::LinkError;
use super::evaluate::{Base, Value};
use super::input::Binding;
use super::layout::Layout;
use super::plan::{OutputId, Plan};
use super::relocate::Filler;
use super::segments::{self, Segments};
use super::symbols::{Linker, Meaning};
use crate::elf::MAX_FILE_SIZE;
use crate::elf::platform::{Platform, riscv_attributes};
use crate::index::IndexVec;
use crate::source::{Diagnostic, Span};

struct FileSection<'a> {
    /// `None` for one that the linker adds.
    id: Option<OutputId>,
    name: &'a [u8],
    header: SectionHeader,
    bytes: Vec<u8>,
}

struct ListedSymbol<'a> {
    name: &'a [u8],
    binding: elf::SymbolBind,
    kind: elf::SymbolType,
    value: Value,
    size: u64,
}

pub fn write(linker: &Linker<'_>, plan: &Plan<'_>, layout: &Layout) -> Result<Vec<u8>, LinkError> {
    let Segments { headers: mut segments, offsets } = Segments::new(linker, plan, layout)?;
    let mut end =
        segments.iter().map(|it| it.p_offset + it.p_filesz).fold(layout.headers_size, u64::max);
    let mut append = |size: u64| {
        let start = end;
        end = start.saturating_add(size);
        if end > MAX_FILE_SIZE { Err(LinkError::TooLarge) } else { Ok(start) }
    };
    let mut sections = Vec::new();
    for (id, output) in plan.existing() {
        let (extent, stored) = (layout.extents[id], u64::from(output.has_bytes()));
        let offset = offsets[id].map_or_else(|| append(extent.size * stored), Ok)?;
        let bytes = if output.has_bytes() {
            Filler { linker, plan, layout }.fill(id, output)?
        } else {
            Vec::new()
        };
        let sh_addralign = if offsets[id].is_some() { extent.align } else { 1 };
        let header = section_header(output.kind, offset, extent.size);
        let header = SectionHeader {
            sh_flags: output.flags,
            sh_addr: extent.address,
            sh_addralign,
            ..header
        };
        sections.push(FileSection { id: Some(id), name: output.name, header, bytes });
    }
    if let Some(isa) = attributes::union(linker.files.iter().filter_map(|file| file.isa)) {
        let bytes = riscv_attributes(&isa);
        let (p_offset, p_filesz) = (append(bytes.len() as u64)?, bytes.len() as u64);
        // GNU strip would add this segment otherwise, and damage the first to make room.
        segments.push(ProgramHeader {
            p_offset,
            p_filesz,
            ..segments::header(elf::PT_RISCV_ATTRIBUTES, elf::PF_R)
        });
        let header = section_header(elf::SHT_RISCV_ATTRIBUTES, p_offset, p_filesz);
        sections.push(FileSection { id: None, name: b".riscv.attributes", header, bytes });
    }

    let compressed =
        linker.files.iter().fold(0, |all, file| all | file.flavour.flags.0 & elf::EF_RISCV_RVC.0);
    let header = FileHeader {
        os_abi: elf::ELFOSABI_NONE,
        abi_version: 0,
        e_type: elf::ET_EXEC,
        e_machine: Platform::of(linker.arch).machine,
        e_entry: entry(linker, plan, layout)?,
        e_flags: elf::FileFlags(linker.flavour().flags.0 | compressed),
    };
    let symbols = linker.settings.keeps_symbols.then(|| listed_symbols(linker, layout));
    let mut image = Vec::new();
    let mut writer = Writer::new(Endianness::Little, linker.flavour().is_64, &mut image);
    let file = File { header, segments, sections, symbols, end, outputs: plan.outputs.len() };
    file.write(&mut writer).map_err(|_| LinkError::TooLarge)?;
    Ok(image)
}

/// Without a name for it, this is `_start` or else where the code starts.
fn entry(linker: &Linker<'_>, plan: &Plan<'_>, layout: &Layout) -> Result<u64, LinkError> {
    let name = linker.entry().unwrap_or("_start");
    let by_symbol = layout.value(linker, linker.lookup(name.as_bytes()), 0).map(|it| it.bits);
    let by_number =
        || name.strip_prefix("0x").map_or(name.parse(), |it| u64::from_str_radix(it, 16)).ok();
    let code = plan
        .existing()
        .find(|it| it.1.has(elf::SHF_EXECINSTR))
        .map(|it| layout.extents[it.0].address);
    let entry =
        by_symbol.or_else(by_number).or(linker.entry().is_none().then_some(code.unwrap_or(0)));
    entry.ok_or_else(|| match &linker.script.entry {
        Some(own) if own.text == name && name != "_start" => LinkError::Script(Diagnostic::error(
            own.span,
            format!("the entry symbol `{name}` is not defined"),
        )),
        _ if name == "_start" => LinkError::Undefined { name: name.to_owned(), uses: Vec::new() },
        _ => LinkError::Script(Diagnostic::error(
            Span::NONE,
            format!("the entry symbol `{name}` is not defined"),
        )),
    })
}

/// The local ones come first.
fn listed_symbols<'a>(linker: &Linker<'a>, layout: &Layout) -> Vec<ListedSymbol<'a>> {
    let of_object = |reference| {
        let (symbol, value) =
            (linker.symbol(reference), layout.value(linker, Meaning::Defined(reference), 0)?);
        let binding = match symbol.binding {
            Binding::Local => elf::STB_LOCAL,
            Binding::Weak => elf::STB_WEAK,
            Binding::Common | Binding::Global => elf::STB_GLOBAL,
        };
        let size = linker.size_of(reference);
        symbol.is_listed().then_some(ListedSymbol {
            name: symbol.name,
            binding,
            kind: symbol.kind,
            value,
            size,
        })
    };
    let of_script = |id| {
        let (name, value) = (linker.scripted[id].name, layout.symbols[id]?);
        Some(ListedSymbol { name, binding: elf::STB_GLOBAL, kind: elf::STT_NOTYPE, value, size: 0 })
    };
    let mut listed: Vec<_> = linker.definitions_in_force().filter_map(of_object).collect();
    listed.extend(linker.scripted.ids().filter_map(of_script));
    listed.sort_by_key(|symbol| symbol.binding != elf::STB_LOCAL);
    listed
}

fn section_header(sh_type: elf::SectionType, sh_offset: u64, sh_size: u64) -> SectionHeader {
    SectionHeader {
        sh_name: 0,
        sh_type,
        sh_flags: elf::SectionFlags(0),
        sh_addr: 0,
        sh_offset,
        sh_size,
        sh_link: 0,
        sh_info: 0,
        sh_addralign: 1,
        sh_entsize: 0,
    }
}

struct File<'a> {
    header: FileHeader,
    segments: Vec<ProgramHeader>,
    sections: Vec<FileSection<'a>>,
    symbols: Option<Vec<ListedSymbol<'a>>>,
    /// Of the last section's bytes.
    end: u64,
    /// How many output sections were planned.
    outputs: usize,
}

impl<'a> File<'a> {
    fn write(&self, writer: &mut Writer<'a>) -> object::write::Result<()> {
        writer.reserve_file_header();
        writer.reserve_program_headers(self.segments.len() as u32);
        writer.reserve_until(self.end);
        let (mut indices, mut names) =
            (IndexVec::<OutputId, _>::filled(None, self.outputs), Vec::new());
        for section in &self.sections {
            names.push(writer.add_section_name(section.name));
            let index = writer.reserve_section_index();
            section.id.into_iter().for_each(|id| indices[id] = Some(index));
        }
        let home = |symbol: &ListedSymbol<'_>| -> Option<SectionIndex> {
            if let Base::Section(id) = symbol.value.base { indices[id] } else { None }
        };
        let symbols = self.symbols.as_deref().unwrap_or_default();
        let strings: Vec<_> = symbols.iter().map(|symbol| writer.add_string(symbol.name)).collect();
        if self.symbols.is_some() {
            writer.reserve_null_symbol_index();
            symbols.iter().for_each(|symbol| _ = writer.reserve_symbol_index(home(symbol)));
            writer.reserve_symtab_section_index();
            writer.reserve_symtab();
            writer.reserve_strtab_section_index();
            writer.reserve_strtab()?;
        }
        writer.reserve_shstrtab_section_index();
        writer.reserve_shstrtab()?;
        writer.reserve_section_headers();

        writer.write_file_header(&self.header)?;
        writer.write_align_program_headers();
        self.segments.iter().for_each(|segment| writer.write_program_header(segment));
        let mut stored: Vec<_> = self.sections.iter().filter(|it| !it.bytes.is_empty()).collect();
        stored.sort_by_key(|section| section.header.sh_offset);
        for section in stored {
            writer.pad_until(section.header.sh_offset);
            writer.write(&section.bytes);
        }
        writer.pad_until(self.end);

        writer.write_null_symbol();
        for (symbol, name) in symbols.iter().zip(strings) {
            writer.write_symbol(&Sym {
                section: home(symbol).map(|index| index.0),
                st_name: writer.string_offset(Some(name)),
                st_info: symbol.binding | symbol.kind,
                st_other: elf::STV_DEFAULT.into(),
                st_shndx: elf::SHN_ABS,
                st_value: symbol.value.bits,
                st_size: symbol.size,
            });
        }
        writer.write_strtab();
        writer.write_shstrtab();

        writer.write_null_section_header();
        for (section, name) in self.sections.iter().zip(names) {
            let sh_name = writer.section_name_offset(Some(name));
            writer.write_section_header(&SectionHeader { sh_name, ..section.header });
        }
        let locals = symbols.partition_point(|symbol| symbol.binding == elf::STB_LOCAL);
        writer.write_symtab_section_header(locals as u32 + 1);
        writer.write_strtab_section_header();
        writer.write_shstrtab_section_header();
        Ok(())
    }
}
