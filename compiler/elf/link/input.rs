//! Reads a relocatable object, and refuses whatever the rest of the linker could trip over.

use std::borrow::Cow;

use object::LittleEndian as LE;
use object::elf::{
    self, FileFlags, FileHeader32, FileHeader64, RelocationType, SectionFlags, SectionType,
};
use object::read::elf::{FileHeader, Rela, SectionHeader, SectionTable, Sym, SymbolTable};

use super::attributes;
use super::cuts::Cuts;
use super::error::{LinkError, Site, shown};
use super::relax::Form;
use crate::elf::platform::Platform;
use crate::index::{Id, IndexVec, define_id};

define_id!(FileId, "file");
define_id!(SectionId, "section");
define_id!(SymbolId, "symbol");

const MAX_ALIGN: u64 = 1 << 28;

/// A section of one of the loaded files.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SectionRef(pub FileId, pub SectionId);

pub struct ObjectFile<'a> {
    pub name: String,
    pub flavour: Flavour,
    /// The RISC-V extensions that it may use.
    pub isa: Option<&'a str>,
    pub sections: IndexVec<SectionId, Section<'a>>,
    pub symbols: IndexVec<SymbolId, Symbol<'a>>,
}

/// What a file's header says of its code, beyond the processor.
#[derive(Clone, Copy)]
pub struct Flavour {
    pub is_64: bool,
    pub flags: FileFlags,
}

pub struct Section<'a> {
    pub name: &'a [u8],
    pub kind: SectionType,
    pub flags: SectionFlags,
    pub fate: Fate,
    /// Empty if it is zero-filled.
    pub bytes: Cow<'a, [u8]>,
    /// Before any cuts.
    pub full_size: u64,
    pub align: u64,
    /// By their offsets.
    pub relocations: Vec<Relocation>,
    pub cuts: Cuts,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Kept,
    /// It is about the object, as a table of symbols is.
    Ignored,
    Discarded,
    Unreached,
}

#[derive(Clone, Copy)]
pub struct Relocation {
    pub offset: u64,
    pub kind: RelocationType,
    pub symbol: SymbolId,
    pub addend: i64,
    pub form: Form,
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
    pub fn empty(name: String, flavour: Flavour) -> Self {
        ObjectFile { name, flavour, isa: None, sections: IndexVec::new(), symbols: IndexVec::new() }
    }

    pub fn parse(name: String, bytes: &'a [u8], platform: &Platform) -> Result<Self, LinkError> {
        let is_64 = bytes.get(4) != Some(&elf::ELFCLASS32.0);
        let mut file = ObjectFile::empty(name, Flavour { is_64, flags: platform.flags });
        let read =
            if is_64 { Self::read::<FileHeader64<LE>> } else { Self::read::<FileHeader32<LE>> };
        match read(&mut file, bytes, platform) {
            Ok(()) => Ok(file),
            Err(Refusal(reason)) => Err(LinkError::bad_input(&file.name, reason)),
        }
    }

    fn read<H: FileHeader<Endian = LE>>(
        &mut self,
        bytes: &'a [u8],
        platform: &Platform,
    ) -> Result<(), Refusal> {
        let header = read_header::<H>(bytes, platform)?;
        let (table, is_riscv) = (header.sections(LE, bytes)?, platform.machine == elf::EM_RISCV);
        self.flavour.flags = header.e_flags(LE);
        for header in table.iter() {
            if is_riscv && header.sh_type(LE) == elf::SHT_RISCV_ATTRIBUTES {
                self.isa = attributes::isa(header.data(LE, bytes)?);
            }
            self.sections.push(read_section(&table, header, bytes)?);
        }
        let symbols = table.symbols(LE, bytes, elf::SHT_SYMTAB)?;
        for (index, symbol) in symbols.enumerate() {
            let symbol = self.read_symbol(&table, &symbols, index, symbol)?;
            self.symbols.push(symbol);
        }
        table.iter().try_for_each(|header| self.read_relocations::<H>(header, bytes, is_riscv))
    }

    fn read_symbol<H: FileHeader<Endian = LE>>(
        &mut self,
        sections: &SectionTable<'a, H>,
        symbols: &SymbolTable<'a, H>,
        index: object::SymbolIndex,
        raw: &H::Sym,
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
            value: raw.st_value(LE).into(),
            size: raw.st_size(LE).into(),
        };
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
            let align = checked_alignment(symbol.name, std::mem::take(&mut symbol.value))?;
            let flags = elf::SHF_ALLOC | elf::SHF_WRITE;
            let section = Section::new(b"COMMON", elf::SHT_NOBITS, flags, symbol.size, align);
            (symbol.binding, symbol.home) =
                (Binding::Common, SymbolSection::Section(self.sections.push(section)));
        }
        Ok(symbol)
    }

    fn read_relocations<H: FileHeader<Endian = LE>>(
        &mut self,
        header: &H::SectionHeader,
        bytes: &[u8],
        is_riscv: bool,
    ) -> Result<(), Refusal> {
        let Some((entries, _)) = header.rela(LE, bytes)? else { return Ok(()) };
        let Some(section) = self.sections.get_mut(header.sh_info(LE) as usize) else {
            return refuse("it has relocations for a section that is missing");
        };
        if !section.is_kept() {
            return Ok(());
        }
        if !section.relocations.is_empty() {
            return refuse(format!("`{}` has two lists of relocations", shown(section.name)));
        }
        for entry in entries {
            let relocation = Relocation {
                offset: entry.r_offset(LE).into(),
                kind: entry.r_type(LE, false),
                symbol: SymbolId::new((entry.r_sym(LE, false) as usize).min(self.symbols.len())),
                addend: entry.r_addend(LE).into(),
                form: Form::Original,
            };
            let pads = is_riscv && relocation.kind == elf::R_RISCV_ALIGN;
            let end =
                relocation.offset.saturating_add(if pads { relocation.addend as u64 } else { 0 });
            if self.symbols.get(relocation.symbol).is_none() || end > section.bytes.len() as u64 {
                return refuse(format!(
                    "a relocation of `{}` is out of bounds",
                    shown(section.name)
                ));
            }
            if pads {
                section.align = section.align.max(relocation.alignment());
            }
            section.relocations.push(relocation);
        }
        section.relocations.sort_by_key(|relocation| relocation.offset);
        Ok(())
    }

    /// The position of the relocation on the `auipc` that `lower` completes, whose label it names.
    pub fn upper_half(&self, section: SectionId, lower: &Relocation) -> Option<usize> {
        let (label, all) = (&self.symbols[lower.symbol], &self.sections[section].relocations);
        if !matches!(lower.kind, elf::R_RISCV_PCREL_LO12_I | elf::R_RISCV_PCREL_LO12_S)
            || label.home != SymbolSection::Section(section)
        {
            return None;
        }
        let offset = label.value.wrapping_add_signed(lower.addend);
        let there = (all.partition_point(|it| it.offset < offset)..all.len())
            .take_while(|&at| all[at].offset == offset);
        there
            .into_iter()
            .find(|&at| matches!(all[at].kind, elf::R_RISCV_PCREL_HI20 | elf::R_RISCV_GOT_HI20))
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

impl Flavour {
    /// An address or a distance, as a register holds it.
    pub fn signed(self, bits: u64) -> i64 {
        if self.is_64 { bits as i64 } else { (bits as i32).into() }
    }

    pub fn word_size(self) -> u64 {
        if self.is_64 { 8 } else { 4 }
    }
}

impl Relocation {
    /// What an `R_RISCV_ALIGN` asks for. Its addend is the most padding that this can take.
    pub fn alignment(&self) -> u64 {
        (self.addend as u64 + 1).next_power_of_two()
    }
}

impl<'a> Section<'a> {
    pub fn new(
        name: &'a [u8],
        kind: SectionType,
        flags: SectionFlags,
        full_size: u64,
        align: u64,
    ) -> Self {
        let (bytes, relocations, cuts) = Default::default();
        Section { name, kind, flags, fate: Fate::Kept, bytes, full_size, align, relocations, cuts }
    }

    pub fn size(&self) -> u64 {
        self.full_size - self.cuts.total()
    }

    pub fn has(&self, flag: SectionFlags) -> bool {
        self.flags.0 & flag.0 != 0
    }

    pub fn is_kept(&self) -> bool {
        self.fate == Fate::Kept
    }

    pub fn is_debug_information(&self) -> bool {
        !self.has(elf::SHF_ALLOC) && self.name.starts_with(b".debug_")
    }

    pub fn is_unwind_table(&self) -> bool {
        self.name == b".eh_frame"
    }

    pub fn relocations_at(&self, offset: u64) -> &[Relocation] {
        let later = &self.relocations[self.relocations.partition_point(|it| it.offset < offset)..];
        &later[..later.partition_point(|it| it.offset == offset)]
    }
}

fn read_header<'a, H: FileHeader<Endian = LE>>(
    bytes: &'a [u8],
    platform: &Platform,
) -> Result<&'a H, Refusal> {
    if !bytes.starts_with(&elf::ELFMAG) {
        return refuse("it is neither an ELF object nor an archive");
    }
    let header = H::parse(bytes)?;
    if !header.is_little_endian() || header.e_machine(LE) != platform.machine {
        return refuse(format!("it was not compiled for {}", platform.name));
    }
    if header.e_type(LE) != elf::ET_REL {
        return refuse("it is an executable or a shared library, not a relocatable object");
    }
    Ok(header)
}

fn read_section<'a, H: FileHeader<Endian = LE>>(
    table: &SectionTable<'a, H>,
    header: &H::SectionHeader,
    bytes: &'a [u8],
) -> Result<Section<'a>, Refusal> {
    let (name, kind) = (table.section_name(LE, header)?, header.sh_type(LE));
    let align = checked_alignment(name, header.sh_addralign(LE).into())?;
    let mut section =
        Section::new(name, kind, header.sh_flags(LE), header.sh_size(LE).into(), align);
    match kind {
        elf::SHT_REL => {
            return refuse(format!("section `{}` has relocations without addends", shown(name)));
        }
        elf::SHT_NOTE => section.fate = Fate::Ignored,
        _ if matches!(name, b".comment" | b".note.GNU-stack") || section.has(elf::SHF_EXCLUDE) => {
            section.fate = Fate::Ignored
        }
        elf::SHT_NOBITS => {}
        _ if kind == elf::SHT_PROGBITS || section.has(elf::SHF_ALLOC) => {
            section.bytes = header.data(LE, bytes)?.into();
            section.full_size = section.bytes.len() as u64;
        }
        _ => section.fate = Fate::Ignored,
    }
    Ok(section)
}

fn checked_alignment(name: &[u8], align: u64) -> Result<u64, Refusal> {
    match align.max(1) {
        align if align.is_power_of_two() && align <= MAX_ALIGN => Ok(align),
        _ => refuse(format!("`{}` has an alignment of {align}", shown(name))),
    }
}
