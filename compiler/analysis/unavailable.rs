//! Why an expression is not available somewhere: a search back along the paths that lead there.
//!
//! The solver says only whether it is. This runs when a decision is to be explained.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::available::Expression;
use super::{Cfg, Memory, Mode};
use crate::ir::decision::Culprit;
use crate::ir::{BlockId, Function, Inst, Origin, Var};

/// A search gives up after this many instructions, so that a report on a huge function stays linear.
const MAX_STEPS: usize = 2048;

#[derive(Clone, Debug)]
pub enum Unavailable {
    /// A store or a call may change the memory that the expression reads.
    Clobbered(Culprit),
    /// An operand is assigned.
    Assigned(Var, Origin),
    /// This path from the entry does not evaluate the expression.
    Bypass(Vec<BlockId>),
}

/// The place of an instruction: its block, and its index there.
pub type Spot = (BlockId, usize);

/// An earlier evaluation that leads to `spot`, and what keeps its value from being used there.
pub fn why_unavailable(
    function: &Function,
    cfg: &Cfg,
    memory: &Memory,
    expression: &Expression,
    spot: Spot,
    is_evaluation: impl Fn(Spot) -> bool,
) -> Option<(Origin, Unavailable)> {
    let mut operands = Vec::new();
    expression.op.for_each_use(|var| operands.push(var));
    let clobbers = |inst: &Inst| {
        let mut clobbers = false;
        if let Some(read) = &expression.reads {
            memory
                .for_each_touch(&inst.op, Mode::Write, |it| clobbers |= memory.clobbers(&it, read));
        }
        clobbers
    };

    // Each block is searched at most twice: with a kill behind it, and without.
    let mut came_from: FxHashMap<(BlockId, bool), BlockId> = FxHashMap::default();
    let mut work = VecDeque::from([(spot, None)]);
    let (mut earlier, mut reaches_entry, mut steps) = (None, false, 0);
    'paths: while let Some(((block, before), mut cause)) = work.pop_front() {
        let insts = &function.blocks[block].insts;
        for (index, inst) in insts[..before.min(insts.len())].iter().enumerate().rev() {
            steps += 1;
            if steps > MAX_STEPS {
                return None;
            }
            match inst.results().find(|dest| operands.contains(dest)) {
                Some(_) if function.ssa => continue 'paths,
                Some(dest) => cause = Some(Unavailable::Assigned(dest, inst.origin)),
                None => {}
            }
            if (block, index) == spot {
                continue 'paths;
            } else if is_evaluation((block, index)) {
                if let Some(cause) = cause {
                    return Some((inst.origin, cause));
                }
                earlier = earlier.or(Some(inst.origin));
                continue 'paths;
            } else if cause.is_none() && clobbers(inst) {
                cause = Some(Unavailable::Clobbered(memory.culprit(inst)));
            }
        }
        if function.blocks[block].phis.iter().any(|phi| operands.contains(&phi.dest)) {
            continue;
        }
        reaches_entry |= block == function.entry();
        for &from in cfg.predecessors(block).iter().take(MAX_STEPS.saturating_sub(steps)) {
            steps += 1;
            came_from.entry((from, cause.is_some())).or_insert_with(|| {
                work.push_back(((from, usize::MAX), cause.clone()));
                block
            });
        }
    }

    let earlier = earlier.filter(|_| reaches_entry)?;
    let next = |&block: &BlockId| {
        let onward = came_from.get(&(block, false)).or(came_from.get(&(block, true)));
        onward.copied().filter(|_| block != spot.0)
    };
    let path = std::iter::successors(Some(function.entry()), next).take(came_from.len() + 1);
    Some((earlier, Unavailable::Bypass(path.collect())))
}
