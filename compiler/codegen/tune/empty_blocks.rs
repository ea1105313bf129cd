//! Lets edges skip the blocks that allocation has left with nothing but a jump.

use crate::index::IndexVec;
use crate::ir::BlockId;
use crate::machine::{Block, Function, Inst, Instruction, Op};

pub fn skip_empty_blocks<I: Instruction>(function: &mut Function<I>) {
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
