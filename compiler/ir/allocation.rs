//! What the register allocator did with one function, as plain data for `explain`.
//!
//! Places in the code are points. Line `n` of the listing reads its operands at point `2n`, and
//! writes its results at point `2n + 1`.

use std::ops::Range;

use super::{LocalId, Origin, SlotId};
use crate::index::{IndexVec, define_id};

define_id!(ValueId, "v");
define_id!(NodeId, "n");

/// Ascending runs of points.
pub type LiveRange = Vec<Range<u32>>;

/// A physical register, by its name in assembly.
pub type Register = &'static str;

#[derive(Clone, Debug, PartialEq)]
pub struct Allocation {
    /// What there was to hand out: the registers of each class.
    pub registers: Vec<Vec<Register>>,
    pub callee_saved: Vec<Register>,
    /// The code before allocation, in the order that the allocator took it.
    pub listing: Vec<Line>,
    /// The marks that the live ranges were read from, in order.
    pub marks: Vec<ValueMark>,
    pub values: IndexVec<ValueId, Value>,
    /// The source variables that are not kept in memory anyway.
    pub variables: Vec<Variable>,
    /// The interference graph, after spilling and before coalescing.
    pub nodes: IndexVec<NodeId, Node>,
    pub edges: Vec<[NodeId; 2]>,
    pub events: Vec<Event>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub kind: LineKind,
    pub text: String,
    pub origin: Origin,
    /// Estimated runs for each call of the function.
    pub frequency: f32,
    /// The instruction was dead, or a move within one value.
    pub is_removed: bool,
    /// How many values of each class are live at its busier point, before spilling.
    pub pressure: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    /// Each block starts with one.
    Label,
    Move,
    TailCall,
    /// Any other terminator.
    Exit,
    Other,
}

/// A live or a dead mark of one of a value's virtual registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ValueMark {
    pub line: u32,
    pub point: u32,
    pub live: bool,
    pub value: ValueId,
}

/// Virtual registers that moves connect, and that were allocated as one.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    /// As in the listing.
    pub names: Vec<String>,
    /// An index into [`Allocation::registers`].
    pub class: usize,
    /// Where it is, over all of its live range.
    pub locations: Vec<(Range<u32>, ValueLocation)>,
    pub split: Option<Split>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueLocation {
    Register(Register),
    Slot(SlotId),
    /// A constant is rematerialized at its uses. Any other value is never read from here on.
    Nowhere,
}

/// One value that holds a source variable, and where it does so.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub local: LocalId,
    pub value: ValueId,
    pub range: LiveRange,
}

/// A live interval: a part of a value's range that needs one register.
#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub value: ValueId,
    pub range: LiveRange,
    pub register: Option<Register>,
}

/// The steps of the algorithm, in the order in which they were taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// The operands of the move on this line became one value.
    Merge {
        line: u32,
    },
    /// A value was split or spilled. [`Value::split`] says why.
    Spill {
        value: ValueId,
    },
    /// Unless it was refused, the first node stands for both from here on.
    Coalesce {
        nodes: [NodeId; 2],
        line: u32,
        refusal: Option<Refusal>,
    },
    /// A node left the graph. If it had too many neighbours, that was optimistic.
    Simplify {
        node: NodeId,
        degree: u32,
        is_optimistic: bool,
    },
    Select {
        node: NodeId,
        register: Option<Register>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Split {
    pub cause: SplitCause,
    /// The first point at which the cause applies.
    pub point: u32,
    /// The code that was added for it, each with the line before which it runs.
    pub code: Vec<(u32, SpillCode)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpillCode {
    Store,
    Load,
    Rematerialize,
    Move,
    /// The instruction itself takes the slot or the constant.
    Fold,
}

/// Why a value does not keep one register for all its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SplitCause {
    /// More values are live than there are registers, and the others gain more by one.
    Pressure,
    /// It lives across a call, and others gain more by the registers that the call preserves.
    Call,
    /// It lives across a call, and spilling it costs less than saving a callee-saved register.
    CheaperThanSaving,
    /// It passes through a loop that does not use it and is short of registers.
    IdleInLoop,
    /// It changes registers where the frame is set up, so that an early exit needs no frame.
    Frame,
    /// Its neighbours in the interference graph took every register.
    NoColour,
}

/// Why two nodes were not coalesced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// They are live at the same time.
    Interference,
    /// The merged node might be left without a colour.
    Degree,
    /// They need, or would like, different registers.
    Registers,
}
