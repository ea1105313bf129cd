//! Reads a relocatable object, and refuses whatever the rest of the linker could trip over.

use object::LittleEndian as LE;
use object::elf::{self, FileHeader64, RelocationType, SectionHeader64, Sym64};
use object::read::elf::{FileHeader, Rela, SectionHeader, SectionTable, Sym, SymbolTable};

use super::error::{LinkError, Site, shown};
use super::layout::Region;
use crate::elf::platform::Platform;
use crate::index::{Id, IndexVec, define_id};

define_id!(FileId, "file");
define_id!(SectionId, "section");
define_id!(SymbolId, "symbol");

type Header = FileHeader64<LE>;

const MAX_ALIGN: u64 = 1 << 28;

pub struct ObjectFile<'a> {
    pub name: String,
    pub sections: IndexVec<SectionId, Section<'a>>,
    pub symbols: IndexVec<SymbolId, Symbol<'a>>,
}

pub struct Section<'a> {
    pub name: &'a [u8],
    /// `None` if it stays out of the executable.
    pub region: Option<Region>,
    /// Empty if it is zero-filled.
    pub bytes: &'a [u8],
    pub size: u64,
    pub align: u64,
    pub relocations: Vec<Relocation>,
}

#[derive(Clone, Copy)]
pub struct Relocation {
    pub offset: u64,
    pub kind: RelocationType,
    pub symbol: SymbolId,
    pub addend: i64,
}

pub struct Symbol<'a> {
    pub name: &'a [u8],
    pub kind: elf::SymbolType,
    pub binding: Binding,
    pub home: SymbolSection,
    pub value: u64,
    pub size: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    Local,
    Weak,
    /// A tentative definition, in a section of its own.
    Common,
    Global,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SymbolSection {
    Undefined,
    Absolute,
    Section(SectionId),
}

/// Why an object cannot be linked.
struct Refusal(String);

impl From<object::Error> for Refusal {
    fn from(error: object::Error) -> Self {
        Refusal(format!("it is damaged ({error})"))
    }
}

fn refuse<T>(reason: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal(reason.into()))
}

impl<'a> ObjectFile<'a> {
    pub fn parse(name: String, bytes: &'a [u8], platform: &Platform) -> Result<Self, LinkError> {
        let mut file = ObjectFile { name, sections: IndexVec::new(), symbols: IndexVec::new() };
        match file.read(bytes, platform) {
            Ok(()) => Ok(file),
            Err(Refusal(reason)) => Err(LinkError::bad_input(&file.name, reason)),
        }
    }

    fn read(&mut self, bytes: &'a [u8], platform: &Platform) -> Result<(), Refusal> {
        let table = read_header(bytes, platform)?.sections(LE, bytes)?;
        for header in table.iter() {
            self.sections.push(read_section(&table, header, bytes)?);
        }
        let symbols = table.symbols(LE, bytes, elf::SHT_SYMTAB)?;
        for (index, symbol) in symbols.enumerate() {
            let symbol = self.read_symbol(&table, &symbols, index, symbol)?;
            self.symbols.push(symbol);
        }
        table.iter().try_for_each(|header| self.read_relocations(header, bytes))
    }

    fn read_symbol(
        &mut self,
        sections: &SectionTable<'a, Header>,
        symbols: &SymbolTable<'a, Header>,
        index: object::SymbolIndex,
        raw: &Sym64<LE>,
    ) -> Result<Symbol<'a>, Refusal> {
        let mut symbol = Symbol {
            name: symbols.symbol_name(LE, raw)?,
            kind: raw.st_type(),
            binding: match raw.st_bind() {
                elf::STB_LOCAL => Binding::Local,
                elf::STB_WEAK => Binding::Weak,
                _ => Binding::Global,
            },
            home: SymbolSection::Undefined,
            value: raw.st_value(LE),
            size: raw.st_size(LE),
        };
        if matches!(symbol.kind, elf::STT_TLS | elf::STT_GNU_IFUNC) {
            return refuse(format!("`{}` needs the system's linker", shown(symbol.name)));
        }
        if let Some(section) = symbols.symbol_section(LE, raw, index)? {
            let header = sections.section(section)?;
            symbol.home = SymbolSection::Section(SectionId::new(section.0));
            if symbol.kind == elf::STT_SECTION {
                symbol.name = sections.section_name(LE, header)?;
            }
            // The copies of a group are alike, so all are kept, and the first one is used.
            if symbol.binding == Binding::Global && header.sh_flags(LE).0 & elf::SHF_GROUP.0 != 0 {
                symbol.binding = Binding::Weak;
            }
        } else if raw.is_absolute(LE) {
            symbol.home = SymbolSection::Absolute;
        } else if raw.is_common(LE) {
            let (name, size, align) = (symbol.name, symbol.size, std::mem::take(&mut symbol.value));
            let (region, align) = (Some(Region::Zero), checked_alignment(name, align)?);
            let section =
                Section { name, region, bytes: &[], size, align, relocations: Vec::new() };
            (symbol.binding, symbol.home) =
                (Binding::Common, SymbolSection::Section(self.sections.push(section)));
        }
        Ok(symbol)
    }

    fn read_relocations(
        &mut self,
        header: &SectionHeader64<LE>,
        bytes: &[u8],
    ) -> Result<(), Refusal> {
        let Some((entries, _)) = header.rela(LE, bytes)? else { return Ok(()) };
        let Some(section) = self.sections.get_mut(header.sh_info(LE) as usize) else {
            return refuse("it has relocations for a section that is missing");
        };
        if section.region.is_none() {
            return Ok(());
        }
        if !section.relocations.is_empty() {
            return refuse(format!("`{}` has two lists of relocations", shown(section.name)));
        }
        for entry in entries {
            let (offset, symbol) = (entry.r_offset(LE), entry.r_sym(LE, false) as usize);
            if symbol >= self.symbols.len() || offset > section.bytes.len() as u64 {
                return refuse(format!(
                    "a relocation of `{}` is out of bounds",
                    shown(section.name)
                ));
            }
            section.relocations.push(Relocation {
                offset,
                kind: entry.r_type(LE, false),
                symbol: SymbolId::new(symbol),
                addend: entry.r_addend(LE),
            });
        }
        Ok(())
    }

    /// Names the function or variable that holds `offset` of `section`.
    pub fn site(&self, section: SectionId, offset: u64) -> Site {
        let around = self.symbols.iter().find(|symbol| {
            symbol.home == SymbolSection::Section(section)
                && offset.wrapping_sub(symbol.value) < symbol.size
        });
        let within = around.map_or(self.sections[section].name, |symbol| symbol.name);
        Site { file: self.name.clone(), within: shown(within) }
    }
}

fn read_header<'a>(bytes: &'a [u8], platform: &Platform) -> Result<&'a Header, Refusal> {
    if !bytes.starts_with(&elf::ELFMAG) {
        return refuse("it is neither an ELF object nor an archive");
    }
    let header = Header::parse(bytes)?;
    if !header.is_little_endian() || header.e_machine(LE) != platform.machine {
        return refuse(format!("it was not compiled for {}", platform.name));
    }
    if header.e_type(LE) != elf::ET_REL {
        return refuse("it is an executable or a shared library, not a relocatable object");
    }
    if header.e_flags(LE).riscv_float_abi() != platform.flags.riscv_float_abi() {
        return refuse("it passes floats by another convention");
    }
    Ok(header)
}

fn read_section<'a>(
    table: &SectionTable<'a, Header>,
    header: &SectionHeader64<LE>,
    bytes: &'a [u8],
) -> Result<Section<'a>, Refusal> {
    let name = table.section_name(LE, header)?;
    let region = region_of(name, header)?;
    let align = checked_alignment(name, header.sh_addralign(LE))?;
    let bytes = if region.is_some() { header.data(LE, bytes)? } else { &[] };
    let size = if region == Some(Region::Zero) { header.sh_size(LE) } else { bytes.len() as u64 };
    Ok(Section { name, region, bytes, size, align, relocations: Vec::new() })
}

fn checked_alignment(name: &[u8], align: u64) -> Result<u64, Refusal> {
    match align.max(1) {
        align if align.is_power_of_two() && align <= MAX_ALIGN => Ok(align),
        _ => refuse(format!("`{}` has an alignment of {align}", shown(name))),
    }
}

fn region_of(name: &[u8], header: &SectionHeader64<LE>) -> Result<Option<Region>, Refusal> {
    let has = |flag: elf::SectionFlags| header.sh_flags(LE).0 & flag.0 != 0;
    let kind = header.sh_type(LE);
    let unsupported = |what: &str| refuse(format!("section `{}` {what}", shown(name)));
    Ok(Some(match kind {
        elf::SHT_REL => return unsupported("has relocations without addends"),
        _ if has(elf::SHF_COMPRESSED) => return unsupported("is compressed"),
        elf::SHT_PROGBITS if !has(elf::SHF_ALLOC) && name.starts_with(b".debug_") => Region::Debug,
        _ if !has(elf::SHF_ALLOC) || kind == elf::SHT_NOTE => return Ok(None),
        _ if has(elf::SHF_TLS) => return unsupported("holds thread-local storage"),
        _ if has(elf::SHF_EXECINSTR) && has(elf::SHF_WRITE) => {
            return unsupported("is both writable and executable");
        }
        elf::SHT_NOBITS => Region::Zero,
        elf::SHT_INIT_ARRAY => Region::InitArray,
        elf::SHT_FINI_ARRAY => Region::FiniArray,
        _ if has(elf::SHF_EXECINSTR) => Region::Text,
        _ if name == b".eh_frame" => Region::Unwind,
        // Nothing is relocated at run time, so `.data.rel.ro` is plainly read-only.
        _ if !has(elf::SHF_WRITE) || is_relocated_constants(name) => Region::ReadOnly,
        _ => Region::Writable,
    }))
}

fn is_relocated_constants(name: &[u8]) -> bool {
    name == b".data.rel.ro" || name.starts_with(b".data.rel.ro.")
}
