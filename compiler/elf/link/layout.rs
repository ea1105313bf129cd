//! Gives every section its address.
//!
//! The file is an image of memory: the headers and constants, then code, then variables, each
//! segment starting on a new page. Debug sections follow, and count their addresses from zero.

use object::elf::{self, ProgramFlags};
use rustc_hash::FxHashMap;

use super::error::LinkError;
use super::input::{FileId, Section, SectionId, SymbolSection};
use super::relocate::uses_offset_table;
use super::symbols::{Linker, Meaning, SymbolRef};
use crate::elf::MAX_FILE_SIZE;
use crate::elf::platform::Platform;
use crate::index::{IndexVec, define_id};

define_id!(OutputId, "output");

pub const PAGE_SIZE: u64 = 4096;
/// Room for the file header, three loadable segments, the stack's and the attributes'.
const HEADERS_SIZE: u64 = 64 + 5 * 56;
const MAX_ADDRESS: u64 = 1 << 46;
/// Each distinct debug section becomes a section of the executable, whose index must stay small.
const MAX_OUTPUTS: usize = 1000;

/// The kinds of section, in the order of the executable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Region {
    /// The global offset table, which no input contributes to.
    Offsets,
    InitArray,
    FiniArray,
    ReadOnly,
    Unwind,
    Text,
    Writable,
    Zero,
    Debug,
}

impl Region {
    /// `None` if it is not loaded.
    pub fn permissions(self) -> Option<ProgramFlags> {
        match self {
            Region::Debug => None,
            Region::Text => Some(elf::PF_R | elf::PF_X),
            Region::Writable | Region::Zero => Some(elf::PF_R | elf::PF_W),
            _ => Some(elf::PF_R),
        }
    }

    fn output_name(self, input_name: &[u8]) -> &[u8] {
        match self {
            Region::Offsets => b".got",
            Region::InitArray => b".init_array",
            Region::FiniArray => b".fini_array",
            Region::ReadOnly => b".rodata",
            Region::Unwind => b".eh_frame",
            Region::Text => b".text",
            Region::Writable => b".data",
            Region::Zero => b".bss",
            Region::Debug => input_name,
        }
    }

    /// Orders the sections of the region: hooks by priority, and huge arrays last, where they
    /// leave the other variables within reach.
    fn rank(self, section: &Section<'_>) -> u64 {
        match self {
            Region::InitArray | Region::FiniArray => {
                let suffix = section.name.rsplit(|&byte| byte == b'.').next().unwrap_or_default();
                str::from_utf8(suffix).ok().and_then(|it| it.parse().ok()).unwrap_or(u64::MAX)
            }
            Region::Zero => section.size,
            _ => 0,
        }
    }
}

/// A symbol that the linker defines at one end of a region.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Boundary {
    Start(Region),
    End(Region),
}

impl Boundary {
    pub fn named(name: &[u8]) -> Option<Self> {
        match name {
            b"__init_array_start" => Some(Boundary::Start(Region::InitArray)),
            b"__init_array_end" => Some(Boundary::End(Region::InitArray)),
            b"__fini_array_start" => Some(Boundary::Start(Region::FiniArray)),
            b"__fini_array_end" => Some(Boundary::End(Region::FiniArray)),
            b"_GLOBAL_OFFSET_TABLE_" => Some(Boundary::Start(Region::Offsets)),
            _ => None,
        }
    }
}

pub struct OutputSection<'a> {
    pub name: &'a [u8],
    pub region: Region,
    pub address: u64,
    pub size: u64,
    pub align: u64,
    pub members: Vec<(FileId, SectionId)>,
}

#[derive(Clone, Copy)]
pub struct Placement {
    pub output: OutputId,
    pub address: u64,
}

pub struct Layout<'a> {
    pub base: u64,
    pub outputs: IndexVec<OutputId, OutputSection<'a>>,
    placements: IndexVec<FileId, IndexVec<SectionId, Option<Placement>>>,
    /// The position of each entry of the global offset table.
    pub offset_table: FxHashMap<Meaning, usize>,
}

impl<'a> Layout<'a> {
    pub fn new(linker: &Linker<'a>) -> Result<Self, LinkError> {
        let offset_table = offset_table(linker);
        let mut layout = Layout {
            base: Platform::of(linker.arch).base_address,
            outputs: group_sections(linker, offset_table.len() as u64 * 8),
            placements: linker
                .files
                .iter()
                .map(|it| IndexVec::filled(None, it.sections.len()))
                .collect(),
            offset_table,
        };
        if layout.outputs.len() > MAX_OUTPUTS {
            return Err(LinkError::TooLarge);
        }
        layout.assign_addresses(linker)?;
        Ok(layout)
    }

    fn assign_addresses(&mut self, linker: &Linker<'_>) -> Result<(), LinkError> {
        let (mut next, mut file_size) = (self.base + HEADERS_SIZE, 0);
        let mut permissions = Some(elf::PF_R);
        for (id, output) in self.outputs.entries_mut() {
            let previous_end = if output.region == Region::Debug { 0 } else { next };
            next = previous_end;
            if std::mem::replace(&mut permissions, output.region.permissions()) != permissions {
                next = next.next_multiple_of(PAGE_SIZE);
            }
            output.address = next.next_multiple_of(output.align);
            next = output.address + output.size;
            for &(file, section_id) in &output.members {
                let section = &linker.files[file].sections[section_id];
                let address = next.next_multiple_of(section.align);
                self.placements[file][section_id] = Some(Placement { output: id, address });
                next = address.saturating_add(section.size);
                if next > MAX_ADDRESS {
                    return Err(LinkError::TooLarge);
                }
            }
            output.size = next - output.address;
            file_size +=
                if output.region == Region::Zero { output.address } else { next } - previous_end;
            if file_size > MAX_FILE_SIZE {
                return Err(LinkError::TooLarge);
            }
        }
        Ok(())
    }

    pub fn placement(&self, file: FileId, section: SectionId) -> Option<Placement> {
        self.placements[file][section]
    }

    pub fn address(&self, linker: &Linker<'_>, meaning: Meaning) -> u64 {
        let output = |region| self.outputs.iter().find(|output| output.region == region);
        match meaning {
            Meaning::Defined(reference) => {
                let symbol = linker.symbol(reference);
                let placement = match symbol.home {
                    SymbolSection::Section(section) => self.placement(reference.0, section),
                    SymbolSection::Absolute | SymbolSection::Undefined => None,
                };
                placement.map_or(0, |it| it.address).wrapping_add(symbol.value)
            }
            Meaning::Boundary(Boundary::Start(region)) => {
                output(region).map_or(self.base, |it| it.address)
            }
            Meaning::Boundary(Boundary::End(region)) => {
                output(region).map_or(self.base, |it| it.address + it.size)
            }
            Meaning::Null | Meaning::Missing => 0,
        }
    }

    /// Where the global offset table holds the address of `meaning`.
    pub fn offset_table_entry(&self, meaning: Meaning) -> u64 {
        self.outputs.first().map_or(0, |table| table.address)
            + self.offset_table[&meaning] as u64 * 8
    }
}

fn offset_table(linker: &Linker<'_>) -> FxHashMap<Meaning, usize> {
    let mut table = FxHashMap::default();
    for (id, file) in linker.files.entries() {
        let relocations = file.sections.iter().flat_map(|section| &section.relocations);
        for relocation in
            relocations.filter(|relocation| uses_offset_table(linker.arch, relocation.kind))
        {
            let position = table.len();
            table.entry(linker.meaning(SymbolRef(id, relocation.symbol))).or_insert(position);
        }
    }
    table
}

fn group_sections<'a>(
    linker: &Linker<'a>,
    table_size: u64,
) -> IndexVec<OutputId, OutputSection<'a>> {
    let mut inputs = Vec::new();
    for (file_id, file) in linker.files.entries() {
        for (id, section) in file.sections.entries() {
            if let Some(region) = section.region
                && !(linker.is_stripped && region == Region::Debug)
            {
                let name = region.output_name(section.name);
                inputs.push((region, name, region.rank(section), file_id, id));
            }
        }
    }
    inputs.sort_unstable();

    let mut outputs = IndexVec::new();
    let empty = |region, name| OutputSection {
        name,
        region,
        address: 0,
        size: 0,
        align: 1,
        members: Vec::new(),
    };
    if table_size > 0 {
        let table = empty(Region::Offsets, Region::Offsets.output_name(b""));
        outputs.push(OutputSection { size: table_size, align: 8, ..table });
    }
    for group in inputs.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let mut output = empty(group[0].0, group[0].1);
        for &(.., file, section) in group {
            output.align = output.align.max(linker.files[file].sections[section].align);
            output.members.push((file, section));
        }
        outputs.push(output);
    }
    outputs
}
