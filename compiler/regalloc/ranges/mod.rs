//! Stage 1: each value's live range and use positions.
//!
//! The blocks are laid end to end and their instructions are numbered. Liveness then marks where
//! each value becomes live and dead, and each such pair of marks is a segment. Values that moves
//! connect merge into webs. A web's live range is its members' segments, joined where they touch.

mod code;
pub mod liveness;
pub mod points;
pub mod webs;

pub use self::code::{CodeEdge, Cost, EdgeId, Edges, LinearCode, ONCE, Tie, TieEnd, Value, union};
pub use self::liveness::{Marks, ValueSegment};
pub use self::points::{Point, Segment, StepId};
use crate::analysis::Adjacency;
use crate::index::IndexVec;
use crate::machine::Role;

/// The uses and defs of one value in one instruction.
#[derive(Clone, Copy)]
pub struct UsePosition {
    /// The points at which the instruction needs the value in a register.
    pub span: Segment,
    pub is_use: bool,
    pub is_def: bool,
}

impl UsePosition {
    #[inline]
    pub fn step(&self) -> StepId {
        self.span.start.step()
    }
}

pub struct Ranges {
    joined: Adjacency<Value, Segment>,
    positions: Adjacency<Value, UsePosition>,
}

impl Ranges {
    pub fn new(
        code: &LinearCode,
        segments: &[ValueSegment],
        leaders: Option<&IndexVec<Value, Value>>,
    ) -> Self {
        let web = |value| leaders.map_or(value, |leaders| leaders[value]);
        let of_webs = segments.iter().map(|&(value, segment)| (web(value), segment));
        let joined = Adjacency::of_pairs(code.values.len(), of_webs).retain(|_, range, segment| {
            let touching = range.last_mut().filter(|last| last.end >= segment.start);
            touching.map(|last| last.end = last.end.max(segment.end)).is_none()
        });
        Ranges { joined, positions: find_positions(code) }
    }

    /// Empty for a value that was merged into another, or is dead.
    #[inline]
    pub fn of(&self, value: Value) -> &[Segment] {
        self.joined.of(value)
    }

    /// In order. A constant's definition is not among them: it goes where it is needed.
    pub fn positions(&self, value: Value) -> &[UsePosition] {
        self.positions.of(value)
    }

    pub fn positions_in(&self, value: Value, segment: Segment) -> &[UsePosition] {
        let all = self.positions(value);
        let rest = &all[all.partition_point(|position| position.span.start < segment.start)..];
        &rest[..rest.partition_point(|position| position.span.start < segment.end)]
    }
}

fn find_positions(code: &LinearCode) -> Adjacency<Value, UsePosition> {
    let mut pairs: Vec<(Value, UsePosition)> = Vec::with_capacity(2 * code.steps.len());
    for step in code.steps.ids().filter(|&step| !code.steps[step].is_dropped) {
        let first = pairs.len();
        for operand in code.operands(step) {
            let (is_use, is_def) = (operand.role.reads(), operand.role.writes());
            if is_def && code.values[operand.value].remat_cost.is_some() {
                continue;
            }
            let span = match operand.role {
                Role::Use => step.read().span(),
                Role::Def => step.write().span(),
                Role::UseDef | Role::EarlyDef => step.span(),
            };
            match pairs[first..].iter_mut().find(|(value, _)| *value == operand.value) {
                Some((_, same)) => {
                    same.span = if same.span == span { span } else { step.span() };
                    same.is_use |= is_use;
                    same.is_def |= is_def;
                }
                None => pairs.push((operand.value, UsePosition { span, is_use, is_def })),
            }
        }
    }
    Adjacency::new(code.values.len(), &pairs)
}
