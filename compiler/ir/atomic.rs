//! Atomic accesses, with the orderings of C11.

use super::{MemType, Operand};

/// An indivisible access to an integer that is aligned to its size. All but a store give what the
/// memory held before, extended as a load would.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Atomic {
    pub op: AtomicOp,
    pub ty: MemType,
    pub ordering: Ordering,
    pub address: Operand,
    /// Zero for a load.
    pub value: Operand,
    /// What a `CompareSwap` must find to store `value`, extended as its result is. Otherwise zero.
    pub expected: Operand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtomicOp {
    Load,
    Store,
    Swap,
    Add,
    Sub,
    And,
    Or,
    Xor,
    Nand,
    /// It never fails spuriously.
    CompareSwap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ordering {
    Relaxed,
    Acquire,
    Release,
    AcquireRelease,
    SequentiallyConsistent,
}

impl Ordering {
    pub fn acquires(self) -> bool {
        !matches!(self, Ordering::Relaxed | Ordering::Release)
    }

    pub fn releases(self) -> bool {
        !matches!(self, Ordering::Relaxed | Ordering::Acquire)
    }
}
