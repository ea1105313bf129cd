//! Removes the jumps that allocation leaves behind.
//!
//! Edges skip blocks that only jump. A block that only sets a register on the way to a join moves
//! above the branch that leads to it, where the other path can bear that and a jump is saved.

use super::cfg_of;
use super::liveness::{effects, liveness};
use crate::index::IndexVec;
use crate::ir::BlockId;
use crate::machine::{Block, Function, Inst, Instruction, Op};

pub fn tidy<I: Instruction>(function: &mut Function<I>) {
    skip_empty_blocks(function);
    if hoist_from_edges(function) {
        skip_empty_blocks(function);
    }
}

pub(super) fn skip_empty_blocks<I: Instruction>(function: &mut Function<I>) {
    let blocks = &mut function.blocks;
    let forward = |block: &Block<I>| match block.insts[..] {
        [Inst { op: Op::Jump, .. }] => Some(block.successors[0]),
        _ => None,
    };
    // Each chain is followed once, and ends at a block that is already settled or on the chain.
    let mut targets: IndexVec<BlockId, Option<BlockId>> = IndexVec::filled(None, blocks.len());
    let mut chain = Vec::new();
    for start in blocks.ids() {
        let mut at = start;
        while targets[at].is_none() {
            targets[at] = Some(at);
            let Some(next) = forward(&blocks[at]) else { break };
            chain.push(at);
            at = next;
        }
        let end = targets[at];
        chain.drain(..).for_each(|link| targets[link] = end);
    }
    for block in blocks.iter_mut() {
        block.successors.iter_mut().for_each(|to| *to = targets[*to].unwrap_or(*to));
        if let Some(Inst { op: op @ Op::Branch(_), .. }) = block.insts.last_mut()
            && block.successors[0] == block.successors[1]
        {
            *op = Op::Jump;
            block.successors.truncate(1);
        }
    }
}

/// Returns whether anything moved.
fn hoist_from_edges<I: Instruction>(function: &mut Function<I>) -> bool {
    let cfg = cfg_of(function);
    let mut live = None;
    let mut has_moved = false;
    for &id in cfg.order() {
        let block = &function.blocks[id];
        if !matches!(block.terminator().op, Op::Branch(_)) {
            continue;
        }
        // The likelier edge is tried first: it gains more, and the other path loses less.
        let likelier = usize::from(block.taken < 0.5);
        for edge in [likelier, 1 - likelier] {
            let block = &function.blocks[id];
            let (side, other) = (block.successors[edge], block.successors[1 - edge]);
            let [inst, Inst { op: Op::Jump, .. }] = &function.blocks[side].insts[..] else {
                continue;
            };
            let is_cheap = match inst.op {
                Op::Move { .. } => true,
                Op::Constant { value, .. } => I::constant_cost(value) <= 1,
                _ => false,
            };
            let join = function.blocks[side].successors[0];
            let chance = if edge == 0 { block.taken } else { 1.0 - block.taken };
            // In a triangle the side block falls through, and costs no jump.
            let saves_a_jump = join != other && cfg.predecessors(join).len() > 1;
            if !is_cheap || !saves_a_jump || chance < 0.45 || cfg.predecessors(side).len() > 1 {
                continue;
            }
            let live = live.get_or_insert_with(|| liveness(function, &cfg));
            let writes = inst.op.writes();
            let needed = live.entry[other] | effects(&block.terminator().op).0;
            if (writes & needed).is_empty() && (writes - function.allocatable()).is_empty() {
                let inst = function.blocks[side].insts.remove(0);
                function.blocks[id].append(inst);
                has_moved = true;
                break;
            }
        }
    }
    has_moved
}
