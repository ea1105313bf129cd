//! Loop unswitching: a test whose outcome no iteration changes is made once, before the loop.
//!
//! The loop is copied, and each copy keeps one side of the branch. Only small innermost loops
//! without calls qualify, since there the branch is a large part of the work, and what is left of
//! the body may be a single block that can be unrolled.

use super::{Loop, Nest, is_long};
use crate::analysis::Definitions;
use crate::ir::decision::PassRemark;
use crate::ir::{BlockId, Function, Op, Terminator};
use crate::opt::Context;

/// The most instructions that are copied.
const MAX_SIZE: usize = 36;

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let nest = Nest::new(function, context);
    let is_candidate = |it: &Loop| {
        let mut blocks = it.blocks.iter().map(|&id| &function.blocks[id]);
        it.is_innermost()
            && it.blocks.len() > 1
            && it.size(function) <= MAX_SIZE
            && blocks.all(|it| {
                it.terminator.may_be_copied() && !it.insts.iter().any(|it| is_long(&it.op))
            })
    };
    let candidates: Vec<_> = nest.loops().filter(is_candidate).collect();
    if candidates.is_empty() {
        return false;
    }
    let (definitions, mut changed) = (Definitions::new(function), false);
    for it in candidates {
        let is_invariant = |&id: &BlockId| {
            matches!(function.blocks[id].terminator, Terminator::Branch { test, .. }
                if it.is_invariant(&definitions, test.lhs)
                    && it.is_invariant(&definitions, test.rhs)
                    && context.may_speculate(&Op::Compare(test))
                    && it.graph.dominators().dominates(id, it.spine_end()))
        };
        if let Some(block) = it.blocks.iter().copied().find(is_invariant) {
            context.decide(function.blocks[block].terminator_origin, || PassRemark::Unswitched);
            unswitch(function, &it, block);
            changed = true;
        }
    }
    changed
}

fn unswitch(function: &mut Function, it: &Loop, block: BlockId) {
    let Terminator::Branch { test, if_true, if_false, expect } = function.blocks[block].terminator
    else {
        unreachable!("it was chosen for its branch")
    };
    let copies = it.copy_blocks(function);
    function.blocks[block].terminator = Terminator::Jump(if_true);
    let other_side = copies.get(&if_false).copied().unwrap_or(if_false);
    function.blocks[copies[&block]].terminator = Terminator::Jump(other_side);

    let origin = function.blocks[block].terminator_origin.moved();
    let (preheader, if_false) = (&mut function.blocks[it.preheader], copies[&it.header]);
    preheader.terminator = Terminator::Branch { test, if_true: it.header, if_false, expect };
    preheader.terminator_origin = origin;
}
