//! Copies the sections together and fills in their references.

use object::elf::RelocationType;

use super::error::{LinkError, shown};
use super::input::{FileId, Relocation, SectionId};
use super::layout::{Layout, OutputId, OutputSection, Region};
use super::symbols::{Linker, SymbolRef};
use super::{riscv64, x86_64};
use crate::elf::platform::Platform;
use crate::index::IndexVec;
use crate::ir::Arch;

/// The bytes of each output section.
pub type Contents = IndexVec<OutputId, Vec<u8>>;

/// One relocation with its operands. All arithmetic on them wraps.
pub struct Fixup {
    pub kind: RelocationType,
    /// The address of the field.
    pub place: i64,
    /// The address of the symbol or of its entry in the offset table, plus the addend.
    pub target: i64,
}

impl Fixup {
    pub fn distance(&self) -> i64 {
        self.target.wrapping_sub(self.place)
    }
}

pub enum Fault {
    OutOfReach,
    Unsupported,
    Malformed(&'static str),
}

/// The bytes from a relocated field to the end of its section.
pub struct Field<'a>(&'a mut [u8]);

impl Field<'_> {
    /// Replaces the little-endian number in the first `size` bytes.
    pub fn update(&mut self, size: usize, change: impl FnOnce(i64) -> i64) -> Result<(), Fault> {
        let bytes = self.0.get_mut(..size).ok_or(Fault::Malformed("runs past its section"))?;
        let mut old = [0; 8];
        old[..size].copy_from_slice(bytes);
        bytes.copy_from_slice(&change(i64::from_le_bytes(old)).to_le_bytes()[..size]);
        Ok(())
    }

    pub fn set(&mut self, size: usize, value: i64) -> Result<(), Fault> {
        self.update(size, |_| value)
    }
}

/// Passes `value` on if it fits `bits` bits as a signed number.
pub fn signed(value: i64, bits: u32) -> Result<i64, Fault> {
    if matches!(value >> (bits - 1), 0 | -1) { Ok(value) } else { Err(Fault::OutOfReach) }
}

pub fn unsigned32(value: i64) -> Result<i64, Fault> {
    u32::try_from(value).map(i64::from).map_err(|_| Fault::OutOfReach)
}

pub fn fill_sections(linker: &Linker<'_>, layout: &Layout<'_>) -> Result<Contents, LinkError> {
    let filler = Filler { linker, layout };
    layout.outputs.iter().map(|output| filler.fill(output)).collect()
}

struct Filler<'a> {
    linker: &'a Linker<'a>,
    layout: &'a Layout<'a>,
}

impl Filler<'_> {
    fn fill(&self, output: &OutputSection<'_>) -> Result<Vec<u8>, LinkError> {
        let padding = match output.region {
            Region::Zero => return Ok(Vec::new()),
            Region::Offsets => return Ok(self.offset_table()),
            Region::Text => Platform::of(self.linker.arch).trap_byte,
            _ => 0,
        };
        let mut contents = vec![padding; output.size as usize];
        for &(file, section) in &output.members {
            let address = self.layout.placement(file, section).expect("a member is placed").address;
            let original = self.linker.files[file].sections[section].bytes;
            let bytes = &mut contents[(address - output.address) as usize..][..original.len()];
            bytes.copy_from_slice(original);
            self.relocate(file, section, address, bytes)?;
        }
        Ok(contents)
    }

    fn offset_table(&self) -> Vec<u8> {
        let mut entries = vec![[0; 8]; self.layout.offset_table.len()];
        for (&meaning, &position) in &self.layout.offset_table {
            entries[position] = self.layout.address(self.linker, meaning).to_le_bytes();
        }
        entries.into_flattened()
    }

    fn relocate(
        &self,
        file: FileId,
        section: SectionId,
        address: u64,
        bytes: &mut [u8],
    ) -> Result<(), LinkError> {
        let relocations = &self.linker.files[file].sections[section].relocations;
        let fixups: Vec<_> = relocations.iter().map(|it| self.fixup(file, address, it)).collect();
        let upper_halves =
            (self.linker.arch == Arch::Riscv64).then(|| riscv64::UpperHalves::new(&fixups));
        for (relocation, fixup) in relocations.iter().zip(&fixups) {
            let field = Field(&mut bytes[relocation.offset as usize..]);
            let result = match &upper_halves {
                Some(upper_halves) => riscv64::apply(fixup, upper_halves, field),
                None => x86_64::apply(fixup, field),
            };
            result.map_err(|fault| self.explain(fault, file, section, relocation))?;
        }
        Ok(())
    }

    fn fixup(&self, file: FileId, section_address: u64, relocation: &Relocation) -> Fixup {
        let meaning = self.linker.meaning(SymbolRef(file, relocation.symbol));
        let address = if uses_offset_table(self.linker.arch, relocation.kind) {
            self.layout.offset_table_entry(meaning)
        } else {
            self.layout.address(self.linker, meaning)
        };
        Fixup {
            kind: relocation.kind,
            place: (section_address + relocation.offset) as i64,
            target: (address as i64).wrapping_add(relocation.addend),
        }
    }

    fn explain(
        &self,
        fault: Fault,
        file: FileId,
        section: SectionId,
        at: &Relocation,
    ) -> LinkError {
        let file = &self.linker.files[file];
        let site = file.site(section, at.offset);
        let problem = match fault {
            Fault::OutOfReach => {
                return LinkError::OutOfReach { name: shown(file.symbols[at.symbol].name), site };
            }
            Fault::Unsupported => "needs the system's linker",
            Fault::Malformed(problem) => problem,
        };
        let reason = format!("a relocation of type {} in `{}` {problem}", at.kind.0, site.within);
        LinkError::bad_input(&file.name, reason)
    }
}

pub fn uses_offset_table(arch: Arch, kind: RelocationType) -> bool {
    match arch {
        Arch::Riscv64 => kind == object::elf::R_RISCV_GOT_HI20,
        Arch::X86_64 => x86_64::uses_offset_table(kind),
    }
}
