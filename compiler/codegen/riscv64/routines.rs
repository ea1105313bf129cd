//! The entry point, system calls and non-local jumps.

use super::emit::whole_register_access;
use super::encode::Encoder;
use super::opcode::Opcode::{Add, Sltiu};
use super::registers::{A, FP, FS, RA, S, SP, ZERO};
use crate::codegen::isa::Routine;
use crate::machine::Reg;

/// What a `jmp_buf` holds, each with its offset.
fn jump_buffer() -> impl Iterator<Item = (Reg, i16)> {
    [RA, SP].into_iter().chain(S).chain(FS).zip((0..).step_by(8))
}

impl Encoder<'_, '_> {
    pub fn routine(&mut self, routine: Routine) {
        match routine {
            Routine::Start { then } => {
                // A null return address ends a backtrace.
                self.copy(RA, ZERO);
                self.copy(FP, ZERO);
                self.copy(A[0], SP);
                return self.call(ZERO, then);
            }
            Routine::SystemCall => {
                self.copy(A[7], A[6]);
                self.system_call();
            }
            Routine::SetJump => {
                for (reg, offset) in jump_buffer() {
                    self.store(whole_register_access(reg).1, reg, A[0], offset);
                }
                self.copy(A[0], ZERO);
            }
            Routine::LongJump => {
                for (reg, offset) in jump_buffer() {
                    self.load(whole_register_access(reg).0, reg, A[0], offset);
                }
                // `setjmp` returns one in place of zero.
                self.immediate(Sltiu, A[0], A[1], 1);
                self.binary(Add, A[0], A[0], A[1]);
            }
        }
        self.jump_to_register(RA);
    }
}
