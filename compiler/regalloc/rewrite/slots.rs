//! Spill slots. Values share one if the last point of one comes before the first of the next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Transfer, TransferKind};
use crate::index::IndexVec;
use crate::ir::SlotId;
use crate::machine::{Function, Instruction};
use crate::regalloc::ranges::{LinearCode, Ranges, Segment, Value};
use crate::regalloc::spill::Intervals;

/// Gives a slot to each value that is loaded, stored or folded, unless it is a constant.
pub fn assign<I: Instruction>(
    function: &mut Function<I>,
    code: &LinearCode,
    ranges: &Ranges,
    intervals: &Intervals,
    transfers: &[Transfer],
) -> IndexVec<Value, Option<SlotId>> {
    let in_memory = transfers.iter().filter(|it| !matches!(it.kind, TransferKind::Move { .. }));
    let values = in_memory.map(|transfer| transfer.value).chain(intervals.folds.values().copied());
    let extent = |range: &[Segment]| Segment::new(range[0].start, range[range.len() - 1].end);
    let variables = values.filter(|&value| code.values[value].remat_cost.is_none());
    let mut spilled: Vec<_> = variables.map(|value| (extent(ranges.of(value)), value)).collect();
    let mut slots = IndexVec::filled(None, if spilled.is_empty() { 0 } else { code.values.len() });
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
