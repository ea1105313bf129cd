//! What passes decided, where and why. `explain` renders these.

use std::sync::Arc;

use super::allocation::Allocation;
use super::{BinaryOp, InlineId, InlinedCall, Op, Operand, Origin, SymbolId, Type};
use crate::arch::tuning::Kind;
use crate::index::IndexVec;

#[derive(Clone, Debug, PartialEq)]
pub struct Decision {
    pub function: SymbolId,
    pub pass: &'static str,
    pub origin: Origin,
    pub remark: PassRemark,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PassRemark {
    /// How the function's values got their registers.
    Allocated(Box<Allocation>),
    /// The table that the function's origins point into, which outlives the function here.
    InlinedCalls(IndexVec<InlineId, InlinedCall>),
    /// An analysis gave up precision, because `what` exceeded `limit`.
    GaveUp {
        what: &'static str,
        limit: usize,
    },
    /// The function calls `setjmp`, so no pass touches it.
    NotOptimized,
    /// An assignment went, because its target is not strongly live. `effect_stays` for a call.
    RemovedAssignment {
        variable: Option<Arc<str>>,
        effect_stays: bool,
    },
    /// A copy to a variable went, because its uses take the copied value.
    Propagated,
    /// A store went, because nothing reads it before it is overwritten or its memory ends.
    RemovedStore {
        place: Place,
    },
    /// No path from the entry leads here.
    RemovedUnreachable,
    /// The result is always this constant or fixed address.
    Folded {
        operation: Operation,
        ty: Type,
        value: Operand,
    },
    /// A branch or switch always goes the same way.
    FoldedBranch,
    /// An expression was available from these evaluations or stores.
    Reused {
        operation: Operation,
        from: Vec<Origin>,
        /// It was added on the one path that lacked it.
        is_partial: bool,
    },
    /// A load is repeated, because of a store or call since the earlier one.
    LoadedAgain {
        place: Place,
        culprit: Culprit,
    },
    Inlined {
        callee: SymbolId,
        reason: InlineReason,
    },
    NotInlined {
        callee: SymbolId,
        reason: NoInlineReason,
    },
    /// Every call passes this value for a parameter, which so is none any more.
    ConstantArgument {
        name: Option<Arc<str>>,
        ty: Type,
        value: Operand,
    },
    /// A local that lay in memory became this many variables.
    SplitIntoScalars {
        place: Place,
        parts: usize,
    },
    /// Paths that decide this branch go around it.
    Threaded,
    /// Computed once, before the loop.
    Hoisted {
        operation: Operation,
    },
    /// A load stays in its loop, because of a store or call there.
    NotHoisted {
        place: Place,
        culprit: Culprit,
    },
    /// An invariant operation stays in its loop, because it may trap where it would not have run.
    NotHoistedMayTrap,
    /// Held in a variable through the loop, and stored afterwards.
    Promoted {
        place: Place,
    },
    /// Moved down to the only paths that use it.
    Sunk,
    /// The loop's test was copied before it, so that the loop tests at the bottom.
    Rotated,
    /// The loop was copied for each outcome of this test, which no iteration changes.
    Unswitched,
    /// A load takes what the iteration before stored.
    Carried,
    /// The operands of a chain of sums, or the like, join in another order.
    Reassociated,
    /// A sum or a product of floats is gathered in this many parts.
    Accumulators(usize),
    /// The stores of an unrolled loop wait until all copies have loaded.
    Overlapped {
        checks: usize,
    },
    /// The core has nothing to do for some cycles while it waits for this result.
    Stalls {
        kind: Kind,
        cycles: u32,
    },
    /// The loop's body was copied. If `fully`, no loop is left.
    Unrolled {
        copies: usize,
        fully: bool,
    },
    /// The loop had no effect, and what it left could be computed directly.
    RemovedLoop,
    /// The loop became a call of `memcpy`, or else of `memset`.
    BecameCall {
        is_copy: bool,
    },
    /// Two tests of one value became a single test of an interval.
    MergedTests,
    /// Computed by adding a step in each iteration.
    StrengthReduced {
        operation: Operation,
    },
    /// The loop tests another induction variable, so its counter could go.
    ReplacedExitTest,
    /// The machine lacks the operation, so this routine does it.
    CalledRoutine(SymbolId),
    /// A division by a constant became multiplications or shifts.
    ExpandedDivision,
    /// A branch became a choice between two values.
    BecameSelect,
    /// A call became a jump: back to the function's start if `is_loop`.
    TailCall {
        is_loop: bool,
    },
}

/// Tells an instruction from the others that one expression of the source became.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Load,
    Call,
    Convert,
    Address,
    Arithmetic,
}

impl Operation {
    pub fn of(op: &Op) -> Self {
        match op {
            Op::Load { .. } => Operation::Load,
            Op::Call(_) => Operation::Call,
            Op::Convert { .. } => Operation::Convert,
            Op::Binary { op: BinaryOp::PtrAdd, .. } => Operation::Address,
            _ => Operation::Arithmetic,
        }
    }
}

impl PassRemark {
    pub fn folded(op: &Op, ty: Type, value: Operand) -> Self {
        PassRemark::Folded { operation: Operation::of(op), ty, value }
    }
}

/// The memory that an access reaches, as far as it is known.
#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    Global(SymbolId),
    /// A temporary has no name.
    Local(Option<Arc<str>>),
    ThroughPointer,
}

/// An instruction that may change some memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Culprit {
    pub origin: Origin,
    pub kind: CulpritKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CulpritKind {
    /// A store that names the same object.
    Store,
    StoreThroughPointer,
    Call(SymbolId),
    CallThroughPointer,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InlineReason {
    Demanded,
    OnlyCall,
    /// A small function took copies of itself.
    Recursion,
    /// Sizes are in IR instructions.
    Small {
        size: usize,
        limit: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoInlineReason {
    /// It is defined elsewhere, or weak.
    NoBody,
    Forbidden,
    Recursive,
    /// It goes through a pointer, whose value was not known when the functions were ordered.
    FoundLate,
    /// It takes variadic arguments, allocates stack at run time or calls `setjmp`.
    NeedsOwnFrame,
    /// Its labels have addresses, which a copy could not share.
    HasLabels,
    /// The call's types are not those of the definition.
    Mismatch,
    TooLarge {
        size: usize,
        limit: usize,
    },
    FrameTooLarge {
        bytes: u64,
        limit: u64,
    },
    CallerTooLarge {
        size: usize,
        limit: usize,
    },
    TooDeep {
        limit: usize,
    },
}
