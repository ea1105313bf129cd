//! Which physical registers are live at the edges of blocks.

use crate::analysis::Cfg;
use crate::analysis::solver::{self, Direction, Problem, Solution};
use crate::index::IndexVec;
use crate::ir::BlockId;
use crate::machine::{Function, Instruction, Op, RegSet};

/// For each block, what it reads before writing, and what it writes.
struct Summaries(IndexVec<BlockId, (RegSet, RegSet)>);

impl Problem for Summaries {
    type Fact = RegSet;

    const DIRECTION: Direction = Direction::Backward;

    fn meet(&self, live: &mut RegSet, other: &RegSet) {
        *live |= *other;
    }

    fn transfer(&mut self, block: BlockId, live: &mut RegSet) {
        let (reads, writes) = self.0[block];
        *live = (*live - writes) | reads;
    }
}

/// Reserved registers, and the values that callee-saved ones hold for the caller, do not count.
pub fn liveness<I: Instruction>(function: &Function<I>, cfg: &Cfg) -> Solution<RegSet> {
    let summaries = function.blocks.iter().map(|block| {
        let (mut exposed, mut written) = (RegSet::EMPTY, RegSet::EMPTY);
        for inst in &block.insts {
            let (reads, writes) = effects(&inst.op);
            exposed |= reads - written;
            written |= writes;
        }
        (exposed, written)
    });
    solver::solve(cfg, &mut Summaries(summaries.collect()))
}

/// The registers that `op` reads, and those that it writes or clobbers.
#[inline]
pub fn effects<I: Instruction>(op: &Op<I>) -> (RegSet, RegSet) {
    let (reads, writes) = op.reads_and_writes();
    (reads, writes | op.clobbers())
}
