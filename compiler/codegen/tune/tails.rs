//! Shares the instructions that several blocks end with.
//!
//! Blocks that go on to the same place are compared from their ends backward, and a group falls
//! apart where its members differ. The tail that it had in common moves to a block of its own.
//! That may cost a jump, so in a loop only blocks that are the same throughout are merged.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::FxBuildHasher;

use super::empty_blocks::skip_empty_blocks;
use crate::ir::{BlockId, Origin};
use crate::machine::{Block, Frame, Function, Inst, Instruction, Op};

/// The fewest instructions that are worth a jump.
const MIN_SHARED: usize = 3;

/// Blocks with the same successors, whose last `length` instructions are the same.
struct Group {
    members: Vec<BlockId>,
    length: usize,
}

/// Equal operations have the same fingerprint, and few others do.
fn fingerprint<I: Instruction>(op: &Op<I>) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    std::mem::discriminant(op).hash(&mut hasher);
    op.for_each_operand(|reg, _| reg.hash(&mut hasher));
    match op {
        Op::Constant { value, .. } => value.hash(&mut hasher),
        Op::Call(call) | Op::TailCall(call) => call.callee.hash(&mut hasher),
        _ => op.slot().hash(&mut hasher),
    }
    hasher.finish()
}

pub fn merge_tails<I: Instruction>(function: &mut Function<I>, frame: &Frame) {
    let cfg = function.cfg();
    let mut ends: Vec<(&[BlockId], BlockId)> = Vec::new();
    let is_goto = |id: BlockId| matches!(function.blocks[id].terminator().op, Op::Goto { .. });
    for &id in cfg.order() {
        let block = &function.blocks[id];
        match (&block.terminator().op, block.body().last().map(|inst| &inst.op)) {
            // Each is to get a copy of the indirect jump.
            (Op::Jump, _) if is_goto(block.successors[0]) => {}
            (Op::Jump, _) => ends.push((&block.successors, id)),
            (Op::Branch(_), _) if function.is_for_size => ends.push((&block.successors, id)),
            // Without a call it is not known whether the block has a frame.
            (Op::Return { .. } | Op::TailCall(_), _) | (Op::Unreachable, Some(Op::Call(_))) => {
                ends.push((&[], id))
            }
            _ => {}
        }
    }
    ends.sort_unstable();
    let groups = ends.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() > 1);
    let mut work: Vec<Group> = groups
        .map(|run| Group { members: run.iter().map(|end| end.1).collect(), length: 0 })
        .collect();

    let block_count = function.blocks.len();
    while let Some(Group { members, mut length }) = work.pop() {
        let (mut whole, mut parts) = partition(function, &members, length);
        while let ([], [only]) = (&whole[..], &parts[..])
            && only.len() == members.len()
        {
            length += 1;
            (whole, parts) = partition(function, &members, length);
        }
        if is_worth_sharing(function, frame, &members, length) {
            share(function, &members, length);
            length = 1;
        } else if whole.len() > 1 && length > 1 {
            share(function, &whole, length);
        }
        work.extend(parts.into_iter().map(|members| Group { members, length: length + 1 }));
    }
    if function.blocks.len() > block_count {
        skip_empty_blocks(function);
    }
}

/// The members that have no more than `length` instructions, and the groups of others that agree
/// on one more.
fn partition<I: Instruction>(
    function: &Function<I>,
    members: &[BlockId],
    length: usize,
) -> (Vec<BlockId>, Vec<Vec<BlockId>>) {
    let (mut whole, mut rest) = (Vec::new(), Vec::with_capacity(members.len()));
    for &id in members {
        match function.blocks[id].insts.iter().rev().nth(length) {
            Some(inst) => rest.push((fingerprint(&inst.op), id, &inst.op)),
            None => whole.push(id),
        }
    }
    rest.sort_unstable_by_key(|&(fingerprint, id, _)| (fingerprint, id));
    let runs = rest.chunk_by(|a, b| a.2 == b.2).filter(|run| run.len() > 1);
    (whole, runs.map(|run| run.iter().map(|it| it.1).collect()).collect())
}

fn is_worth_sharing<I: Instruction>(
    function: &Function<I>,
    frame: &Frame,
    members: &[BlockId],
    length: usize,
) -> bool {
    let first = &function.blocks[members[0]];
    let tail = &first.insts[first.insts.len() - length..];
    let size: usize = tail.iter().map(|inst| super::size(&inst.op, frame)).sum();
    let is_hot =
        first.successors.first().is_some_and(|&next| function.blocks[next].frequency > 1.5);
    if function.is_for_size {
        size > 1 + usize::from(members.len() == 2)
    } else {
        size > MIN_SHARED && !is_hot
    }
}

fn share<I: Instruction>(function: &mut Function<I>, members: &[BlockId], length: usize) {
    let id = function.blocks.next_id();
    let mut shared = Block { frequency: 0.0, ..Block::empty() };
    for &member in members {
        let block = &mut function.blocks[member];
        let mut tail = block.insts.split_off(block.insts.len() - length);
        block.insts.push(Inst::new(Op::Jump, tail[0].origin));
        // What differs from one member to another is true of none.
        for (own, other) in tail.iter_mut().zip(&shared.insts) {
            let is_same = own.origin.moved() == other.origin.moved();
            own.origin = if is_same { own.origin.moved() } else { Origin::default() };
            own.reach = own.reach.filter(|_| own.reach == other.reach);
        }
        shared.insts = tail;
        shared.successors = std::mem::replace(&mut block.successors, [id].into_iter().collect());
        shared.frequency += block.frequency;
    }
    function.blocks.push(shared);
}
