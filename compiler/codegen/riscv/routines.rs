//! The entry point, system calls and non-local jumps.

use super::encode::Encoder;
use super::opcode::Opcode::{Add, Lw, Sltiu};
use super::registers::{A, FP, RA, SP, T0, ZERO, preserved};
use crate::arch::Machine;
use crate::codegen::isa::Routine;
use crate::machine::Reg;

/// What a `jmp_buf` holds, each with its offset. The integer registers are an even number.
fn jump_buffer(machine: &Machine) -> impl Iterator<Item = (Reg, i16)> + use<> {
    let sizes = [machine.register_bits, machine.features.float_bits].map(|bits| bits as i16 / 8);
    [RA, SP].into_iter().chain(preserved(machine)).scan(0, move |end, reg| {
        let start = *end;
        *end += sizes[reg.class() as usize];
        Some((reg, start))
    })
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
            // The seventh argument is on the stack, and the kernel takes the number in `t0`.
            Routine::SystemCall if self.machine().abi.is_embedded => {
                self.load(Lw, T0, SP, 0);
                self.system_call();
            }
            Routine::SystemCall => {
                self.copy(A[7], A[6]);
                self.system_call();
            }
            Routine::SetJump => {
                for (reg, offset) in jump_buffer(self.machine()) {
                    self.store(self.whole_access(reg.class()).1, reg, A[0], offset);
                }
                self.copy(A[0], ZERO);
            }
            Routine::LongJump => {
                for (reg, offset) in jump_buffer(self.machine()) {
                    self.load(self.whole_access(reg.class()).0, reg, A[0], offset);
                }
                // `setjmp` returns one in place of zero.
                self.immediate(Sltiu, A[0], A[1], 1);
                self.binary(Add, A[0], A[0], A[1]);
            }
        }
        self.jump_to_register(RA);
    }
}
