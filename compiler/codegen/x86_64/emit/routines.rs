//! The routines of the embedded C library that C cannot express.

use iced_x86::Code;

use super::Emitter;
use super::asm::Asm;
use crate::codegen::isa::Routine;
use crate::codegen::x86_64::inst::Alu;
use crate::codegen::x86_64::operand::Size::{Dword, Qword};
use crate::codegen::x86_64::operand::{Address, Condition};
use crate::codegen::x86_64::registers::{CALLEE_SAVED, R10, RAX, RBP, RCX, RDI, RDX, RSI, RSP};
use crate::machine::Callee;

/// A `jmp_buf` holds the callee-saved registers, and then these two.
const STACK_POINTER: i32 = 8 * CALLEE_SAVED.len() as i32;
const RETURN_ADDRESS: i32 = STACK_POINTER + 8;

impl Emitter<'_, '_> {
    pub fn routine(&mut self, routine: Routine) {
        let buffer = |offset| Address::at(RDI, offset);
        let saved = CALLEE_SAVED.into_iter().zip((0..).step_by(8).map(buffer));
        match routine {
            Routine::Start { then } => {
                self.put(Asm::clear(RBP));
                self.put(Asm::copy(RDI, RSP));
                self.put(Asm::alu(Alu::And, Qword, RSP, -16));
                self.call(Callee::Symbol(then));
                self.put(Asm::new(Code::Ud2));
            }
            Routine::SystemCall => {
                self.put(Asm::copy(R10, RCX));
                self.put(Asm::mov(Qword, RAX, Address::at(RSP, 8)));
                self.put(Asm::new(Code::Syscall));
                self.put(Asm::new(Code::Retnq));
            }
            Routine::SetJump => {
                saved.for_each(|(reg, place)| self.put(Asm::mov(Qword, place, reg)));
                self.put(Asm::lea(Qword, RDX, Address::at(RSP, 8)));
                self.put(Asm::mov(Qword, buffer(STACK_POINTER), RDX));
                self.put(Asm::mov(Qword, RDX, Address::at(RSP, 0)));
                self.put(Asm::mov(Qword, buffer(RETURN_ADDRESS), RDX));
                self.put(Asm::clear(RAX));
                self.put(Asm::new(Code::Retnq));
            }
            Routine::LongJump => {
                saved.for_each(|(reg, place)| self.put(Asm::mov(Qword, reg, place)));
                self.put(Asm::mov_constant(RAX, 1));
                self.put(Asm::test(Dword, RSI.into(), RSI.into()));
                self.put(Asm::cmov(Condition::NotEqual, Dword, RAX, RSI));
                self.put(Asm::mov(Qword, RDX, buffer(RETURN_ADDRESS)));
                self.put(Asm::mov(Qword, RSP, buffer(STACK_POINTER)));
                self.leave_for(Callee::Reg(RDX));
            }
        }
    }
}
