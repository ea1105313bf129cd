//! Jumps, calls, and the code that sets up and takes down a frame.

use iced_x86::Code;

use super::Emitter;
use super::asm::Asm;
use super::print::{self, Destination};
use crate::codegen::emit::Jump;
use crate::codegen::x86_64::inst::Alu;
use crate::codegen::x86_64::operand::Size::Qword;
use crate::codegen::x86_64::operand::{Address, Condition, Test};
use crate::codegen::x86_64::registers::{RBP, RSP, dwarf};
use crate::machine::code::UnwindStep;
use crate::machine::{Callee, Reg};

const SHORT: u32 = 2;
const NEAR: u32 = 5;
const NEAR_CONDITIONAL: u32 = 6;

/// Equality of floats takes two jumps: see [`Emitter::jump`].
pub fn jump_size(test: Option<&Test>, distance: i64) -> u32 {
    let reaches = |start: u32| i8::try_from(distance - i64::from(start + SHORT)).is_ok();
    match test {
        Some(test) if test.needs_parity() => match test.condition {
            Condition::Equal if reaches(SHORT) => 2 * SHORT,
            Condition::Equal => SHORT + NEAR_CONDITIONAL,
            _ if reaches(0) && reaches(SHORT) => 2 * SHORT,
            _ => 2 * NEAR_CONDITIONAL,
        },
        _ if reaches(0) => SHORT,
        Some(_) => NEAR_CONDITIONAL,
        None => NEAR,
    }
}

impl Emitter<'_, '_> {
    pub fn jump(&mut self, test: Option<&Test>, Jump { size, distance, label }: Jump) {
        let start = self.out.offset();
        let to_label = |this: &mut Self, condition, is_near| {
            let distance = distance - i64::from(this.out.offset() - start);
            let asm = Asm::jump(condition, is_near, distance as i32);
            this.put_jump(asm, Destination::Block(label));
        };
        match test {
            Some(test) if test.needs_parity() => {
                let is_near = size > 2 * SHORT;
                if test.condition == Condition::Equal {
                    let equal = |this: &mut Self| to_label(this, Some(test.condition), is_near);
                    self.unless(Condition::Parity, equal);
                } else {
                    to_label(self, Some(Condition::NotEqual), is_near);
                    to_label(self, Some(Condition::Parity), is_near);
                }
            }
            _ => to_label(self, test.map(|test| test.condition), size > SHORT),
        }
    }

    fn put_jump(&mut self, asm: Asm, destination: Destination) {
        self.encode(&asm);
        if self.out.is_listing() {
            print::jump(self.out, &asm.instruction, destination);
        }
    }

    /// Jumps over the few bytes of `body` if `condition` holds.
    pub(super) fn unless(&mut self, condition: Condition, body: impl FnOnce(&mut Self)) {
        self.put_jump(Asm::jump(Some(condition), false, 0), Destination::Skip);
        let start = self.out.offset();
        body(self);
        self.out.text_mut()[start as usize - 1] = (self.out.offset() - start) as u8;
        print::skip_end(self.out);
    }

    pub(super) fn call(&mut self, callee: Callee) {
        self.put(match callee {
            Callee::Symbol(symbol) => Asm::transfer(Code::Call_rel32_64, symbol),
            Callee::Reg(address) => Asm::new(Code::Call_rm64).reg(Qword, address),
            Callee::ThreadResolver { symbol, resolver } => {
                return self.call_thread_resolver(symbol, resolver);
            }
        });
    }

    pub(super) fn leave_for(&mut self, callee: Callee) {
        self.put(match callee {
            Callee::Symbol(symbol) => Asm::transfer(Code::Jmp_rel32_64, symbol),
            Callee::Reg(address) => Asm::new(Code::Jmp_rm64).reg(Qword, address),
            Callee::ThreadResolver { .. } => unreachable!("the address is wanted"),
        });
    }

    pub(super) fn prologue(&mut self) {
        let frame = self.out.frame;
        for &(reg, offset) in &frame.saved {
            self.put(Asm::new(Code::Push_r64).reg(Qword, reg));
            let sets_frame_pointer = frame.is_dynamic && reg == RBP;
            if sets_frame_pointer || !frame.is_dynamic {
                self.frame_address(RSP, -offset);
            }
            self.out.unwind(UnwindStep::Saved { register: dwarf(reg), offset });
            if sets_frame_pointer {
                self.put(Asm::copy(RBP, RSP));
                self.frame_address(RBP, -offset);
            }
        }
        let rest = frame.size as i32 - self.pushed();
        if rest > 0 {
            self.put(Asm::alu(Alu::Sub, Qword, RSP, rest));
            if !frame.is_dynamic {
                self.frame_address(RSP, frame.size as i32);
            }
        }
    }

    pub(super) fn epilogue(&mut self) {
        let (frame, pushed) = (self.out.frame, self.pushed());
        if frame.is_dynamic {
            self.put(Asm::lea(Qword, RSP, Address::at(RBP, -frame.saved[0].1 - pushed)));
        } else if frame.size as i32 > pushed {
            self.put(Asm::alu(Alu::Add, Qword, RSP, frame.size as i32 - pushed));
            self.frame_address(RSP, pushed);
        }
        for &(reg, offset) in frame.saved.iter().rev() {
            self.put(Asm::new(Code::Pop_r64).reg(Qword, reg));
            if reg == RBP || !frame.is_dynamic {
                self.frame_address(RSP, -offset - 8);
            }
            self.out.unwind(UnwindStep::Restored(dwarf(reg)));
        }
    }

    /// The bytes of the return address and the saved registers.
    fn pushed(&self) -> i32 {
        8 + 8 * self.out.frame.saved.len() as i32
    }

    fn frame_address(&mut self, base: Reg, offset: i32) {
        self.out.unwind(UnwindStep::FrameAddress { register: dwarf(base), offset });
    }
}
