//! What an operation does besides giving a result.
//!
//! Passes ask these predicates rather than list operations themselves, so a new operation is
//! classified once, in a match that has no default. `analysis/alias.rs` says which bytes it reaches.

use super::{Asm, Conversion, Op, Ordering, Test, Type, UnaryOp};

const READS: u8 = 1;
/// It changes memory, or the stack.
const WRITES: u8 = 2;
/// It can be observed, whatever becomes of the memory that it reaches.
const VOLATILE: u8 = 4;
/// Other code runs, which may never come back.
const CALLS: u8 = 8;
/// It gives out an address in the frame that no slot stands for.
const EXPOSES_FRAME: u8 = 16;
/// Memory may be read and changed here as by a call of unknown code: another thread's, a handler's
/// or a device's.
const SYNCHRONIZES: u8 = 32;

impl Op {
    #[inline(always)]
    fn has_effect(&self, wanted: u8) -> bool {
        let effects = match self {
            Op::Copy { .. }
            | Op::Unary { .. }
            | Op::Binary { .. }
            | Op::Convert { .. }
            | Op::Compare(_)
            | Op::Select(_) => 0,
            Op::Load { access, .. } => READS | if access.volatile { VOLATILE } else { 0 },
            Op::Store { access, .. } => WRITES | if access.volatile { VOLATILE } else { 0 },
            // It reads nothing that the program could tell, but must stay where it is.
            Op::Prefetch { .. } => READS,
            Op::MemFill { .. } | Op::StackRestore { .. } => WRITES,
            Op::MemCopy { .. } | Op::VaArg { .. } | Op::VaArgAggregate { .. } => READS | WRITES,
            // A mark keeps its place among the allocations, as a write would.
            Op::StackSave(_) => WRITES,
            Op::Atomic(atomic) if atomic.ordering == Ordering::Relaxed => READS | WRITES | VOLATILE,
            Op::Atomic(_) | Op::Fence(_) => READS | WRITES | VOLATILE | SYNCHRONIZES,
            Op::LongFloat(long) => READS | if long.result_type().is_none() { WRITES } else { 0 },
            Op::Asm(asm) => asm_effects(asm),
            Op::StackAlloc { .. } | Op::FrameAddress(_) | Op::VaStart { .. } => {
                READS | WRITES | EXPOSES_FRAME
            }
            Op::Call(_) => READS | WRITES | CALLS,
        };
        effects & wanted != 0
    }

    /// Whether the result depends on the operands alone, and nothing else happens.
    #[inline]
    pub fn is_pure(&self) -> bool {
        !self.has_effect(u8::MAX)
    }

    /// Whether it may change memory or the stack.
    #[inline]
    pub fn may_write(&self) -> bool {
        self.has_effect(WRITES)
    }

    /// Whether it must run exactly as often as written, and in order with its like.
    #[inline]
    pub fn is_volatile(&self) -> bool {
        self.has_effect(VOLATILE)
    }

    /// Whether it runs other code, which may clobber registers or never come back.
    #[inline]
    pub fn is_call(&self) -> bool {
        self.has_effect(CALLS)
    }

    /// Whether no access that other code could see may move across it.
    #[inline]
    pub fn is_barrier(&self) -> bool {
        self.has_effect(SYNCHRONIZES)
    }

    /// Whether pointers may afterwards lead into the frame, though no slot has escaped.
    #[inline]
    pub fn exposes_frame(&self) -> bool {
        self.has_effect(EXPOSES_FRAME)
    }

    /// Whether it is pure and cannot trap.
    #[inline]
    pub fn is_total(&self) -> bool {
        match *self {
            Op::Binary { op, rhs, .. } if op.is_integer_division() => {
                rhs.constant().is_some_and(|divisor| divisor != 0 && divisor != -1)
            }
            _ => self.is_pure(),
        }
    }

    /// Whether it may set a floating-point exception flag. Signalling NaNs do not count.
    pub fn may_raise_float_exception(&self) -> bool {
        let signals = |test: &Test| test.cond.is_float() && test.cond.negated().is_none();
        match *self {
            Op::Copy { .. } => false,
            Op::Unary { op, .. } => op == UnaryOp::FSqrt,
            Op::Binary { op, .. } => op.is_float(),
            Op::Convert { op, from, to, .. } => {
                let is_exact = to == Type::F64 && from.bits() == 32;
                op != Conversion::Bitcast && (from.is_float() || to.is_float()) && !is_exact
            }
            Op::Compare(ref test) => signals(test),
            Op::Select(ref select) => signals(&select.test),
            Op::LongFloat(_) => true,
            _ => self.is_pure() || self.is_call(),
        }
    }
}

/// It counts as a read at least, since it may trap, and so must not run where it did not.
#[cold]
fn asm_effects(asm: &Asm) -> u8 {
    let only_if = |holds: bool, effect: u8| if holds { effect } else { 0 };
    READS
        | only_if(asm.writes_memory(), WRITES)
        | only_if(asm.clobbers_memory(), SYNCHRONIZES)
        | only_if(asm.volatile || asm.labels > 0, VOLATILE)
}
