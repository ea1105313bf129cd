//! Encodes locked instructions, and the sequences that find thread-local variables.

use iced_x86::Code::*;
use iced_x86::Register;

use super::Emitter;
use super::asm::{Asm, Reference};
use crate::codegen::isa::ThreadPlace;
use crate::codegen::x86_64::inst::Alu;
use crate::codegen::x86_64::operand::Size::{self, Qword};
use crate::codegen::x86_64::operand::{Address, Base};
use crate::codegen::x86_64::registers::RDI;
use crate::ir::{AtomicOp, SymbolId};
use crate::machine::{Callee, Reg};

impl Emitter<'_, '_> {
    pub(super) fn locked(&mut self, op: AtomicOp, size: Size, to: Address, value: Reg) {
        let form = |codes: [_; 4]| Asm::new(codes[size as usize]).memory(to).reg(size, value);
        let mut asm = match op {
            AtomicOp::And => Asm::alu(Alu::And, size, to, value),
            AtomicOp::Or => Asm::alu(Alu::Or, size, to, value),
            AtomicOp::Xor => Asm::alu(Alu::Xor, size, to, value),
            AtomicOp::Add => form([Xadd_rm8_r8, Xadd_rm16_r16, Xadd_rm32_r32, Xadd_rm64_r64]),
            AtomicOp::CompareSwap => {
                form([Cmpxchg_rm8_r8, Cmpxchg_rm16_r16, Cmpxchg_rm32_r32, Cmpxchg_rm64_r64])
            }
            // An exchange with memory is locked by itself.
            _ => return self.put(form([Xchg_rm8_r8, Xchg_rm16_r16, Xchg_rm32_r32, Xchg_rm64_r64])),
        };
        asm.instruction.set_has_lock_prefix(true);
        self.put(asm);
    }

    pub(super) fn thread_address(&mut self, dest: Reg, place: ThreadPlace) {
        // The thread's block starts with its own address.
        let mut own = Asm::mov(Qword, dest, Address::new(Base::None, 0));
        own.instruction.set_segment_prefix(Register::FS);
        self.put(own);
        self.put(match place {
            ThreadPlace::Fixed(offset) => Asm::lea(Qword, dest, Address::at(dest, offset)),
            ThreadPlace::Linked(symbol) => {
                let mut asm = Asm::lea(Qword, dest, Address::at(dest, i32::MAX));
                asm.reference = Some(Reference::ThreadOffset(symbol));
                asm
            }
            ThreadPlace::Loaded(symbol) => {
                Asm::new(Add_r64_rm64).reg(Qword, dest).relative(Reference::ThreadGot(symbol))
            }
        });
    }

    /// The prefixes pad the sequence to the length that lets a linker replace it.
    pub(super) fn call_thread_resolver(&mut self, symbol: SymbolId, resolver: SymbolId) {
        self.out.bytes(&[0x66]);
        self.out.line(format_args!(".byte 0x66"));
        self.put(Asm::new(Lea_r64_m).reg(Qword, RDI).relative(Reference::ThreadDescriptor(symbol)));
        self.out.bytes(&[0x66, 0x66, 0x48]);
        self.out.line(format_args!(".byte 0x66, 0x66, 0x48"));
        self.call(Callee::Symbol(resolver));
    }
}
