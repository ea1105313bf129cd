//! Keeps the states of debug information true when instructions change their order.
//!
//! An instruction keeps its state only if no store has crossed it, and if it belongs to the longest
//! sequence of such instructions that is still in order. Its state forgets what the instructions
//! that have crossed it write.

use super::graph::NodeId;
use crate::machine::debug::{Holder, Tracking};
use crate::machine::{Inst, Instruction, Op};

/// `insts` still have their old order.
pub fn follow<I: Instruction>(tracking: &mut Tracking, insts: &mut [Inst<I>], order: &[NodeId]) {
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &id)| positions[id] = position);
    let crosses = |a: NodeId, b: NodeId| (a < b) != (positions[a] < positions[b]);
    let is_store = |op: &Op<I>| matches!(op, Op::Target(_)) && op.memory().writes;
    let stores: Vec<_> = (0..insts.len()).filter(|&id| is_store(&insts[id].op)).collect();
    let may_stay = |&id: &NodeId| {
        insts[id].origin.state.is_some() && !stores.iter().any(|&store| crosses(id, store))
    };
    let staying = longest_ascending(&order.iter().copied().filter(may_stay).collect::<Vec<_>>());

    let mut states = vec![None; insts.len()];
    for id in staying {
        let own = insts[id].origin.state;
        let mut state = tracking.states[own.expect("it was chosen for its state")].clone();
        // A state tells of the start of its run, and from now on each instruction starts one.
        let in_run = |it: &NodeId| [own, None].contains(&insts[*it].origin.state);
        let run =
            (0..id).rev().take_while(in_run).filter(|&it| insts[it].origin.state == own).last();
        let run = run.unwrap_or(id)..id;
        for other in (0..insts.len()).filter(|&it| crosses(id, it) || run.contains(&it)) {
            state.bindings.retain(|binding| !writes(&insts[other].op, binding.value));
        }
        let is_same = own.is_some_and(|own| tracking.states[own] == state);
        states[id] = if is_same { own } else { Some(tracking.states.push(state)) };
    }
    insts.iter_mut().zip(states).for_each(|(inst, state)| inst.origin.state = state);
}

fn writes<I: Instruction>(op: &Op<I>, holder: Holder) -> bool {
    let mut found = matches!(*op, Op::Spill { slot, .. } if holder == Holder::Spill(slot));
    op.for_each_operand(|reg, role| found |= role.writes() && holder == Holder::Reg(reg));
    found
}

/// In descending order.
fn longest_ascending(ids: &[NodeId]) -> Vec<NodeId> {
    // For each length, where the sequence with the least end ends.
    let (mut ends, mut previous): (Vec<usize>, _) = (Vec::new(), Vec::new());
    for (at, &id) in ids.iter().enumerate() {
        let length = ends.partition_point(|&end| ids[end] < id);
        previous.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        ends.splice(length..ends.len().min(length + 1), [at]);
    }
    std::iter::successors(ends.last().copied(), |&at| previous[at]).map(|at| ids[at]).collect()
}
