//! Copies the sections together and fills in their references.

use object::elf::RelocationType;

use super::error::{LinkError, shown};
use super::input::{Relocation, SectionRef};
use super::layout::Layout;
use super::plan::{OutputId, OutputSection, Plan};
use super::relax::{Form, GLOBAL_POINTER};
use super::symbols::{Linker, SymbolRef};
use super::{riscv, x86_64};
use crate::ir::Arch;

/// One relocation with its operands. All arithmetic on them wraps.
#[derive(Clone, Copy)]
pub struct Fixup {
    pub kind: RelocationType,
    /// The address of the field.
    pub place: i64,
    /// The address of the symbol or of its entry in the offset table, plus the addend.
    pub target: i64,
    pub form: Form,
}

impl Fixup {
    pub fn distance(&self) -> i64 {
        self.target.wrapping_sub(self.place)
    }
}

pub enum Fault {
    OutOfReach,
    Discarded,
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

    /// Replaces an unsigned LEB128 number by one of the same length.
    pub fn update_variable(&mut self, change: impl FnOnce(i64) -> i64) -> Result<(), Fault> {
        let last = self.0.iter().take(10).position(|byte| byte & 0x80 == 0);
        let bytes = &mut self.0[..=last.ok_or(Fault::Malformed("has no end"))?];
        let mut value =
            change(bytes.iter().rfold(0, |value, &byte| value << 7 | i64::from(byte & 0x7f)));
        for byte in bytes {
            *byte = *byte & 0x80 | value as u8 & 0x7f;
            value >>= 7;
        }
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

pub struct Filler<'a> {
    pub linker: &'a Linker<'a>,
    pub plan: &'a Plan<'a>,
    pub layout: &'a Layout,
}

impl Filler<'_> {
    /// The bytes of an output section that has some.
    pub fn fill(&self, id: OutputId, output: &OutputSection<'_>) -> Result<Vec<u8>, LinkError> {
        let extent = self.layout.extents[id];
        let mut contents = vec![0; extent.size as usize];
        for patch in self.layout.patches.iter().filter(|patch| patch.output == id) {
            let bytes = contents.iter_mut().skip(patch.offset as usize).take(patch.size as usize);
            bytes.zip(patch.pattern.iter().cycle()).for_each(|(byte, value)| *byte = *value);
        }
        for id in output.sections() {
            let (section, address) =
                (self.linker.section(id), self.layout.placement(id).expect("it is placed").address);
            let bytes =
                &mut contents[(address - extent.address) as usize..][..section.size() as usize];
            if self.linker.offset_table.section == Some(id) {
                self.linker.offset_table.fill(self.linker, self.layout, bytes);
            } else if self.linker.section_table == Some(id) {
                self.linker.fill_section_table(self.plan, self.layout, bytes);
            } else {
                section.cuts.copy(&section.bytes, bytes);
                self.relocate(id, address, bytes)?;
            }
        }
        Ok(contents)
    }

    fn relocate(&self, id: SectionRef, address: u64, bytes: &mut [u8]) -> Result<(), LinkError> {
        let (file, section) = (&self.linker.files[id.0], self.linker.section(id));
        let pointer = self.layout.value(self.linker, self.linker.lookup(GLOBAL_POINTER), 0);
        let context = riscv::Context {
            flavour: file.flavour,
            global_pointer: pointer.map_or(0, |it| it.bits as i64),
        };
        for relocation in &section.relocations {
            let offset = section.cuts.moved(relocation.offset) as usize;
            let result =
                self.fixup(id, address, relocation).and_then(|fixup| match self.linker.arch {
                    Arch::X86_64 => x86_64::apply(&fixup, Field(&mut bytes[offset..])),
                    Arch::Riscv if fixup.kind == object::elf::R_RISCV_ALIGN => {
                        let end = section.cuts.moved(relocation.offset + relocation.addend as u64);
                        riscv::pad(&mut bytes[offset..end as usize]);
                        Ok(())
                    }
                    Arch::Riscv => {
                        let upper =
                            file.upper_half(id.1, relocation).map(|at| &section.relocations[at]);
                        let upper =
                            upper.map(|upper| self.fixup(id, address, upper)).transpose()?;
                        let link = section.link_register(relocation.offset).unwrap_or(0);
                        context.apply(&fixup, upper, link, Field(&mut bytes[offset..]))
                    }
                });
            result.map_err(|fault| self.explain(fault, id, relocation))?;
        }
        Ok(())
    }

    fn fixup(
        &self,
        id: SectionRef,
        section_address: u64,
        relocation: &Relocation,
    ) -> Result<Fixup, Fault> {
        let (&Relocation { kind, addend, form, .. }, section) =
            (relocation, self.linker.section(id));
        let meaning = self.linker.meaning(SymbolRef(id.0, relocation.symbol));
        let mut target = self.layout.value(self.linker, meaning, addend).map(|it| it.bits);
        if self.linker.uses_offset_table(kind) {
            let entry = self.linker.offset_table.entry(self.layout, meaning);
            target = target.and(entry).map(|entry| entry.wrapping_add_signed(addend));
        }
        // What describes dropped code gets no address. In these two lists, a zero would be the end.
        let tombstone = u64::from(matches!(section.name, b".debug_ranges" | b".debug_loc"));
        let target = target
            .or(section.is_debug_information().then_some(tombstone))
            .ok_or(Fault::Discarded)?;
        let place = section_address.wrapping_add(section.cuts.moved(relocation.offset));
        Ok(Fixup { kind, place: place as i64, target: target as i64, form })
    }

    fn explain(
        &self,
        fault: Fault,
        SectionRef(file, section): SectionRef,
        at: &Relocation,
    ) -> LinkError {
        let file = &self.linker.files[file];
        let (name, site) = (shown(file.symbols[at.symbol].name), file.site(section, at.offset));
        let problem = match fault {
            Fault::OutOfReach => return LinkError::OutOfReach { name, site },
            Fault::Discarded => return LinkError::Discarded { name, site },
            Fault::Unsupported => "needs the system's linker",
            Fault::Malformed(problem) => problem,
        };
        let reason = format!("a relocation of type {} in `{}` {problem}", at.kind.0, site.within);
        LinkError::bad_input(&file.name, reason)
    }
}
