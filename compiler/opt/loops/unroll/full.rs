//! Replaces a loop by a copy of its body for each iteration, if constants decide how many there are.
//!
//! A trial tells the size of the copies once they are simplified. They may be larger if much of
//! the loop's work folds away, such as indices, loads from constant tables and branches.

use super::trial::{Outcome, Trial};
use super::{budget, chain_copies, may_be_copied, runs_once};
use crate::analysis::Definitions;
use crate::index::IndexVec;
use crate::ir::decision::PassRemark;
use crate::ir::{BlockId, Function, Phi, Terminator};
use crate::opt::Context;
use crate::opt::loops::{Loop, Nest, is_long};

/// Longer loops would rarely fit the budget.
const MAX_COPIES: usize = 32;
/// The most instructions that all copies together may have, by depth.
const BUDGET: [usize; 3] = [24, 64, 96];
const OVERLAPPED_BUDGET: [usize; 3] = [96, 160, 192];
/// How many budgets a loop may take if much of its work folds away.
const MAX_BOOST: usize = 4;

pub fn fully(function: &mut Function, context: &mut Context) -> bool {
    let nest = Nest::new(function, context);
    let definitions = Definitions::new(function);
    // The loops around one that has changed must wait for the next round.
    let mut stale = IndexVec::filled(false, nest.graph.loops().ids().len());
    let mut changed = false;
    for it in nest.loops() {
        if !stale[it.id]
            && let Some((latch, exit)) = bottom_test(function, &it)
            && let Some(copies) = full_copies(function, context, &definitions, &it)
        {
            let origin = function.blocks[latch].terminator_origin;
            context.decide(origin, || PassRemark::Unrolled { copies, fully: true });
            let (headers, last) = chain_copies(function, &it, latch, copies);
            function.blocks[it.preheader].terminator = Terminator::Jump(headers[0]);
            function.blocks[last].terminator = Terminator::Jump(exit);
            (stale[it.id], changed) = (true, true);
        }
        if let Some(parent) = it.graph.loops().parent(it.id) {
            stale[parent] |= stale[it.id];
        }
    }
    changed
}

/// The only latch and its exit, if it branches on what may be a constant at first.
fn bottom_test(function: &Function, it: &Loop) -> Option<(BlockId, BlockId)> {
    let latch = it.only_latch()?;
    let Terminator::Branch { if_true, if_false, .. } = function.blocks[latch].terminator else {
        return None;
    };
    let exit = if if_true == it.header { if_false } else { if_true };
    let starts_fixed = |phi: &Phi| phi.input_from(it.preheader).var().is_none();
    (!it.contains(exit) && function.blocks[it.header].phis.iter().any(starts_fixed))
        .then_some((latch, exit))
}

/// The number of iterations, if it is known and that many copies pay.
fn full_copies(
    function: &Function,
    context: &Context,
    definitions: &Definitions,
    it: &Loop,
) -> Option<usize> {
    let mut insts = it.blocks.iter().flat_map(|&id| &function.blocks[id].insts);
    let (budget, max_boost) = match context.machine().tuning.overlaps_iterations {
        _ if runs_once(function, context, it) => (BUDGET[0] / 2, 1),
        _ if insts.any(|it| is_long(&it.op)) => (budget(it, BUDGET), 1),
        true => (budget(it, OVERLAPPED_BUDGET), MAX_BOOST),
        false => (budget(it, BUDGET), MAX_BOOST),
    };
    let limits = (MAX_COPIES, max_boost * budget);
    let Outcome { trips, size, saved } = Trial::run(function, context, definitions, it, limits)?;
    // The budget grows with the square of the speed-up.
    let speed_up = 1.0 + saved as f32 / size.max(1) as f32;
    let pays = trips == 1 || size as f32 <= budget as f32 * speed_up.powi(2);
    (pays && may_be_copied(function, it)).then_some(trips)
}
