//! Moves a computation down into the only branch that uses it.
//!
//! Blocks and instructions are taken last first, so a whole expression follows its user. Nothing
//! moves into a loop. A load moves only along edges that have no join and no write. Assumes SSA form.

use super::{Context, FlowGraph};
use crate::index::IndexVec;
use crate::ir::decision::PassRemark;
use crate::ir::{BlockId, Function, Inst, Op, Var};

/// How many dominators may lie between an instruction and its uses. It bounds each walk.
const MAX_DISTANCE: usize = 24;

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    if function.blocks.len() == 1 {
        return false;
    }
    let graph = context.graph(function);
    let dominators = graph.dominators();
    // The nearest block that dominates all the uses seen so far.
    let mut needed_in: IndexVec<Var, Option<BlockId>> = IndexVec::filled(None, function.vars.len());
    let need = |needed_in: &mut IndexVec<Var, Option<BlockId>>, var: Var, block| {
        needed_in[var] =
            Some(needed_in[var].map_or(block, |other| dominators.common(block, other)));
    };
    let writes: IndexVec<BlockId, bool> =
        function.blocks.iter().map(|it| it.insts.iter().any(|inst| inst.op.may_write())).collect();
    for &id in graph.cfg.order().iter().rev() {
        for &(from, value) in function.blocks[id].phis.iter().flat_map(|phi| &phi.inputs).rev() {
            value.var().into_iter().for_each(|var| need(&mut needed_in, var, from));
        }
    }

    let mut sunk: Vec<(BlockId, Inst)> = Vec::new();
    let mut targets = Vec::new();
    for &id in graph.cfg.order().iter().rev() {
        let block = &mut function.blocks[id];
        block.terminator.for_each_operand(|it| {
            it.var().into_iter().for_each(|var| need(&mut needed_in, var, id))
        });
        let mut write_follows = false;
        for inst in block.insts.iter().rev() {
            let is_load =
                matches!(inst.op, Op::Load { .. }) && !inst.op.is_volatile() && !write_follows;
            let uses = inst.dest.and_then(|dest| needed_in[dest]).filter(|&uses| uses != id);
            let target = uses
                .filter(|_| is_load || inst.op.is_pure())
                .and_then(|uses| destination(&graph, id, uses, is_load.then_some(&writes)));
            inst.op.for_each_use(|var| need(&mut needed_in, var, target.unwrap_or(id)));
            write_follows |= inst.op.may_write();
            targets.push(target);
        }
        if targets.iter().any(Option::is_some) {
            let start = sunk.len();
            let mut goes = targets.iter().rev();
            let leaving = block.insts.extract_if(.., |_| goes.next().is_some_and(Option::is_some));
            sunk.extend(targets.iter().rev().flatten().copied().zip(leaving));
            sunk[start..].reverse();
        }
        targets.clear();
    }

    sunk.reverse();
    sunk.sort_by_key(|(target, _)| *target);
    sunk.iter().for_each(|(_, inst)| context.decide(inst.origin, || PassRemark::Sunk));
    for group in sunk.chunk_by(|a, b| a.0 == b.0) {
        let moved = |(_, inst): &(_, Inst)| Inst { origin: inst.origin.moved(), ..inst.clone() };
        function.blocks[group[0].0].insts.splice(0..0, group.iter().map(moved));
    }
    !sunk.is_empty()
}

/// The lowest arm of a branch on the way from `home` to `uses`. `writes` is given for a load.
fn destination(
    graph: &FlowGraph,
    home: BlockId,
    uses: BlockId,
    writes: Option<&IndexVec<BlockId, bool>>,
) -> Option<BlockId> {
    let (mut best, mut block) = (None, uses);
    for _ in 0..MAX_DISTANCE {
        if block == home {
            return best;
        }
        let is_arm = graph.cfg.predecessors(block).len() == 1;
        if writes.is_some_and(|writes| !is_arm || writes[block]) {
            best = None;
        }
        let stays_out_of_loops = || {
            !graph.cfg.has_cycle()
                || graph.loops().around(block).is_none_or(|it| graph.loops().contains(it, home))
        };
        if best.is_none() && is_arm && stays_out_of_loops() {
            best = Some(block);
        }
        block = graph.dominators().parent(block)?;
    }
    None
}
