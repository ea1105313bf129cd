//! Spill slots. Values share one if the last point of one comes before the first of the next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Context;
use super::code::Value;
use super::pieces::Pieces;
use super::points::Segment;
use super::transfers::{Action, Transfer};
use crate::index::IndexVec;
use crate::ir::SlotId;
use crate::machine::{Function, Instruction};

/// The values that need a slot, with the extent of their ranges.
pub fn spilled_values(
    context: &Context,
    pieces: &Pieces,
    transfers: &[Transfer],
) -> Vec<(Segment, Value)> {
    let in_memory = transfers.iter().filter(|it| !matches!(it.action, Action::Move { .. }));
    let values = in_memory.map(|transfer| transfer.value).chain(pieces.folds.values().copied());
    let extent = |value| {
        let range = context.ranges.of(value);
        Segment::new(range[0].start, range[range.len() - 1].end)
    };
    let variables = values.filter(|&value| context.code.values[value].remake.is_none());
    variables.map(|value| (extent(value), value)).collect()
}

/// Gives a slot to each of `spilled`, which lists values with the extent of their ranges.
pub fn assign<I: Instruction>(
    function: &mut Function<I>,
    values: usize,
    mut spilled: Vec<(Segment, Value)>,
) -> IndexVec<Value, Option<SlotId>> {
    let mut slots = IndexVec::filled(None, if spilled.is_empty() { 0 } else { values });
    spilled.sort_unstable();
    spilled.dedup();
    let mut in_use = BinaryHeap::new();
    for (extent, value) in spilled {
        let slot = match in_use.peek() {
            Some(&Reverse((end, slot))) if end <= extent.start && !function.returns_twice => {
                in_use.pop();
                slot
            }
            _ => function.new_spill_slot(),
        };
        in_use.push(Reverse((extent.end, slot)));
        slots[value] = Some(slot);
    }
    slots
}
