//! Prologues and epilogues.
//!
//! There is no red zone, so the stack pointer moves before anything is saved. In a large frame it
//! moves twice: first only as far as the saved registers, which short offsets then reach.

use super::encode::Encoder;
use super::registers::{FP, RA, SP, dwarf};
use crate::machine::code::UnwindStep;
use crate::machine::{Frame, FrameRules, Reg};

pub const RULES: FrameRules =
    FrameRules { pushed_by_call: 0, link_register: Some(RA), frame_pointer_offset: 0 };

/// The largest frame that one `addi` makes and another undoes.
const MAX_SINGLE_STEP: u64 = 2032;

/// How far the stack pointer moves before the registers are saved, and how far after.
fn steps(frame: &Frame, align: u32) -> (i64, i64) {
    let saves = frame.saved.last().map_or(0, |&(_, offset)| u64::from(offset.unsigned_abs()));
    let first = if frame.size <= MAX_SINGLE_STEP {
        frame.size
    } else {
        saves.next_multiple_of(align.into())
    };
    (first as i64, (frame.size - first) as i64)
}

impl Encoder<'_, '_> {
    pub fn prologue(&mut self) {
        let frame = self.0.frame;
        let (mut first, mut second) = steps(frame, self.machine().abi.stack_align);
        if frame.is_shared {
            (first, second) = (self.shared_size(), frame.size as i64 - self.shared_size());
            self.call_shared_save();
            self.frame_address(SP, first);
        } else {
            self.move_stack(-first, Some(first));
        }
        for &(reg, offset) in frame.saved.iter().filter(|_| !frame.is_shared) {
            self.store(
                self.whole_access(reg.class()).1,
                reg,
                SP,
                (first + i64::from(offset)) as i16,
            );
        }
        for &(reg, offset) in &frame.saved {
            self.0.unwind(UnwindStep::Saved { register: dwarf(reg), offset });
        }
        if frame.is_dynamic {
            self.add_integer(FP, SP, first - i64::from(frame.pointer_depth));
            self.frame_address(FP, frame.pointer_depth.into());
        }
        self.move_stack(-second, (!frame.is_dynamic).then_some(first + second));
    }

    pub fn epilogue(&mut self) {
        let frame = self.0.frame;
        let (first, second) = steps(frame, self.machine().abi.stack_align);
        if frame.is_dynamic {
            self.add_integer(SP, FP, i64::from(frame.pointer_depth) - first);
            self.frame_address(SP, first);
        } else {
            self.move_stack(second, Some(first));
        }
        for &(reg, offset) in &frame.saved {
            self.load(
                self.whole_access(reg.class()).0,
                reg,
                SP,
                (first + i64::from(offset)) as i16,
            );
        }
        self.move_stack(first, Some(0));
        for &(reg, _) in &frame.saved {
            self.0.unwind(UnwindStep::Restored(dwarf(reg)));
        }
    }

    /// `depth` is the new distance to the frame address, if that is found from the stack pointer.
    pub fn move_stack(&mut self, by: i64, depth: Option<i64>) {
        if by != 0 {
            self.add_integer(SP, SP, by);
            if let Some(depth) = depth {
                self.frame_address(SP, depth);
            }
        }
    }

    fn frame_address(&mut self, base: Reg, offset: i64) {
        self.0.unwind(UnwindStep::FrameAddress { register: dwarf(base), offset: offset as i32 });
    }
}
