//! `.eh_frame`, which lets debuggers, profilers and exceptions walk through our frames.

use gimli::write::{
    Address, CallFrameInstruction, CommonInformationEntry, EhFrame, EndianVec,
    FrameDescriptionEntry, FrameTable, RelocateWriter, Relocation,
};
use gimli::{Encoding, Format, LittleEndian, Register, RiscV, X86_64};

use crate::arch::{Arch, Machine};
use crate::machine::code::{FunctionCode, UnwindStep};

/// A DWARF section, with the places that the linker must fill.
#[derive(Clone)]
pub struct DwarfSection {
    pub bytes: EndianVec<LittleEndian>,
    pub relocations: Vec<Relocation>,
}

impl DwarfSection {
    pub fn new() -> Self {
        DwarfSection { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() }
    }
}

impl RelocateWriter for DwarfSection {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

/// Every relocation is a pc-relative word, whose symbol is the position of a function.
pub fn eh_frame<'a>(
    machine: &Machine,
    functions: impl Iterator<Item = &'a FunctionCode>,
) -> DwarfSection {
    let (common, entry_register) = rules_on_entry(machine);
    let mut table = FrameTable::default();
    let common = table.add_cie(common);
    for (symbol, code) in functions.enumerate().filter(|(_, code)| !code.text.bytes.is_empty()) {
        let start = Address::Symbol { symbol, addend: 0 };
        let mut entry = FrameDescriptionEntry::new(start, code.text.bytes.len() as u32);
        let mut frame_register = entry_register;
        for &(offset, step) in &code.unwind {
            entry.add_instruction(offset, instruction(step, &mut frame_register));
        }
        table.add_fde(common, entry);
    }
    let mut section = EhFrame(DwarfSection::new());
    table.write_eh_frame(&mut section).expect("registers are saved at multiples of four");
    section.0
}

/// The rules at the first instruction of any function, and the stack pointer.
fn rules_on_entry(machine: &Machine) -> (CommonInformationEntry, Register) {
    let (stack_pointer, return_address, pushed) = match machine.arch {
        Arch::Riscv => (RiscV::SP, RiscV::RA, 0),
        Arch::X86_64 => (X86_64::RSP, X86_64::RA, 8),
    };
    let encoding = Encoding {
        address_size: machine.pointer_size() as u8,
        format: Format::Dwarf32,
        version: 1,
    };
    let mut common = CommonInformationEntry::new(encoding, 1, -4, return_address);
    common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
    common.add_instruction(CallFrameInstruction::Cfa(stack_pointer, pushed));
    if pushed != 0 {
        common.add_instruction(CallFrameInstruction::Offset(return_address, -pushed));
    }
    (common, stack_pointer)
}

fn instruction(step: UnwindStep, frame_register: &mut Register) -> CallFrameInstruction {
    match step {
        UnwindStep::FrameAddress { register, offset } => {
            let register = Register(register.0);
            if std::mem::replace(frame_register, register) == register {
                CallFrameInstruction::CfaOffset(offset)
            } else {
                CallFrameInstruction::Cfa(register, offset)
            }
        }
        UnwindStep::Saved { register, offset } => {
            CallFrameInstruction::Offset(Register(register.0), offset)
        }
        UnwindStep::Restored(register) => CallFrameInstruction::Restore(Register(register.0)),
    }
}
