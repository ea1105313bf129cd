//! The sections of an ELF file that take memory.

use object::elf::{self, FileHeader32, FileHeader64};
use object::read::elf::{FileHeader, ProgramHeader, SectionHeader};
use object::{FileKind, LittleEndian as LE};

pub struct Section<'a> {
    pub name: String,
    pub address: u64,
    pub load_address: u64,
    pub size: u64,
    /// `None` if it is zero-filled.
    pub bytes: Option<&'a [u8]>,
    pub is_variable: bool,
}

pub struct Image<'a> {
    pub entry: u64,
    pub sections: Vec<Section<'a>>,
}

impl<'a> Image<'a> {
    pub fn parse(name: &str, bytes: &'a [u8]) -> Result<Self, String> {
        match FileKind::parse(bytes) {
            Ok(FileKind::Elf32) => Self::read::<FileHeader32<LE>>(bytes),
            _ => Self::read::<FileHeader64<LE>>(bytes),
        }
        .map_err(|error| format!("`{name}` is no little-endian ELF file ({error})"))
    }

    fn read<H: FileHeader<Endian = LE>>(bytes: &'a [u8]) -> object::Result<Self> {
        let header = H::parse(bytes)?;
        let (table, segments) =
            (header.sections(header.endian()?, bytes)?, header.program_headers(LE, bytes)?);
        let mut sections = Vec::new();
        for section in table.iter() {
            let has = |flag: elf::SectionFlags| section.sh_flags(LE).0 & flag.0 != 0;
            let (address, offset): (u64, u64) =
                (section.sh_addr(LE).into(), section.sh_offset(LE).into());
            // Only the segment around a section knows where that is loaded.
            let loaded_by = |segment: &H::ProgramHeader| {
                let inside = offset.checked_sub(segment.p_offset(LE).into())?;
                let is_around =
                    segment.p_type(LE) == elf::PT_LOAD && inside < segment.p_filesz(LE).into();
                is_around.then(|| inside.wrapping_add(segment.p_paddr(LE).into()))
            };
            if has(elf::SHF_ALLOC) {
                sections.push(Section {
                    name: String::from_utf8_lossy(table.section_name(LE, section)?).into(),
                    address,
                    load_address: segments.iter().find_map(loaded_by).unwrap_or(address),
                    size: section.sh_size(LE).into(),
                    bytes: (section.sh_type(LE) != elf::SHT_NOBITS)
                        .then(|| section.data(LE, bytes))
                        .transpose()?,
                    is_variable: has(elf::SHF_WRITE) && !has(elf::SHF_EXECINSTR),
                });
            }
        }
        Ok(Image { entry: header.e_entry(LE).into(), sections })
    }
}
