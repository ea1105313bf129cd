//! Tidies the control-flow graph.
//!
//! It folds branches whose outcome is fixed, removes unreachable blocks, leads edges past blocks
//! that only jump, and joins a block to a predecessor that it has to itself. Other passes may
//! leave unreachable blocks and phi inputs for edges that are gone, if they call [`tidy`] last.

use super::Context;
use super::constants::fixed_target;
use super::edit::assign;
use crate::analysis::Cfg;
use crate::index::{Id, IndexVec};
use crate::ir::decision::PassRemark;
use crate::ir::{Block, BlockId, Function, Op, Operand, Origin, Terminator};

/// Bypassing a block may fold a branch and so empty another block. That rarely goes on for long.
const MAX_ROUNDS: usize = 4;

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let mut changed = false;
    for _ in 0..MAX_ROUNDS {
        if fold_terminators(function, context) {
            context.edges_changed();
            changed = true;
        }
        let graph = context.graph(function);
        for (_, block) in function.blocks.entries().filter(|(id, _)| !graph.cfg.is_reachable(*id)) {
            block
                .insts
                .iter()
                .for_each(|it| context.decide(it.origin, || PassRemark::RemovedUnreachable));
        }
        drop_stale_inputs(function, &graph.cfg);
        let bypassed = function.blocks.iter().skip(1).any(only_jumps)
            && Bypass::new(function, &graph.cfg).run(function);
        if renumber(function, &graph.cfg, true) {
            context.edges_changed();
            changed = true;
        }
        if !bypassed || !function.blocks.iter().any(|b| fixed_target(&b.terminator).is_some()) {
            break;
        }
    }
    changed
}

/// Ends a pass that has changed edges.
pub fn tidy(function: &mut Function, context: &mut Context) {
    context.edges_changed();
    run(function, context);
}

/// Only removes what is unreachable, which is all that is safe while copied blocks break SSA form.
pub fn prune(function: &mut Function, context: &mut Context) {
    context.edges_changed();
    let graph = context.graph(function);
    drop_stale_inputs(function, &graph.cfg);
    if renumber(function, &graph.cfg, false) {
        context.edges_changed();
    }
}

/// Makes `block` jump to `target`, one of its successors.
pub fn fold_to(block: &mut Block, target: BlockId, context: &Context) {
    // A branch whose ways have become one, as when both were emptied, decided nothing.
    if !matches!(block.terminator, Terminator::Branch { if_true, if_false, .. } if if_true == if_false)
    {
        context.decide(block.terminator_origin, || PassRemark::FoldedBranch);
    }
    block.terminator = Terminator::Jump(target);
}

fn fold_terminators(function: &mut Function, context: &Context) -> bool {
    let mut changed = false;
    for id in function.blocks.ids() {
        let is_dead_end = |block: BlockId| {
            let block = &function.blocks[block];
            block.size() == 0 && block.terminator == Terminator::Unreachable
        };
        let terminator = &function.blocks[id].terminator;
        let target = fixed_target(terminator).or_else(|| match *terminator {
            Terminator::Branch { if_true, if_false, .. } if is_dead_end(if_true) => Some(if_false),
            Terminator::Branch { if_true, if_false, .. } if is_dead_end(if_false) => Some(if_true),
            _ => None,
        });
        if let Some(target) = target {
            fold_to(&mut function.blocks[id], target, context);
            changed = true;
        }
    }
    changed
}

fn drop_stale_inputs(function: &mut Function, cfg: &Cfg) {
    let mut leads_to: IndexVec<BlockId, Option<BlockId>> = IndexVec::new();
    for (id, block) in function.blocks.entries_mut() {
        if block.phis.iter().any(|phi| phi.inputs.len() != cfg.predecessors(id).len()) {
            leads_to.resize(cfg.block_count(), None);
            cfg.predecessors(id).iter().for_each(|&from| leads_to[from] = Some(id));
            for phi in &mut block.phis {
                phi.inputs.retain(|&(from, _)| leads_to[from] == Some(id));
            }
        }
    }
}

fn only_jumps(block: &Block) -> bool {
    block.size() == 0 && matches!(block.terminator, Terminator::Jump(_))
}

/// Leads edges past the blocks that only jump, one target at a time.
struct Bypass<'c> {
    cfg: &'c Cfg,
    /// Where the edges to a bypassed block go instead.
    forward: IndexVec<BlockId, Option<BlockId>>,
    /// The last target that a block was seen to lead to.
    leads_to: IndexVec<BlockId, Option<BlockId>>,
}

impl<'c> Bypass<'c> {
    fn new(function: &Function, cfg: &'c Cfg) -> Self {
        let empty = || IndexVec::filled(None, function.blocks.len());
        Bypass { cfg, forward: empty(), leads_to: empty() }
    }

    fn run(mut self, function: &mut Function) -> bool {
        let (mut sources, mut bypassed, mut changed) = (Vec::new(), Vec::new(), false);
        let mut values = IndexVec::new();
        for &target in self.cfg.order().iter().rev() {
            let has_candidate = || {
                self.cfg.predecessors(target).iter().any(|&from| only_jumps(&function.blocks[from]))
            };
            if self.forward[target].is_some() || !has_candidate() {
                continue;
            }
            self.gather(function, target, &mut sources, &mut bypassed);
            changed |= !bypassed.is_empty();
            if !bypassed.is_empty() && !function.blocks[target].phis.is_empty() {
                values.resize(function.blocks.len(), Operand::Const(0));
                self.rewrite_phis(function, target, &sources, &bypassed, &mut values);
            }
        }
        if changed {
            for (id, block) in function.blocks.entries_mut() {
                if self.forward[id].is_some() {
                    block.terminator = Terminator::Unreachable;
                }
                block
                    .terminator
                    .for_each_successor_mut(|to| *to = self.forward[*to].unwrap_or(*to));
            }
        }
        changed
    }

    /// Finds the blocks to bypass, nearest to the target first, and the predecessors that result.
    fn gather(
        &mut self,
        function: &Function,
        target: BlockId,
        sources: &mut Vec<BlockId>,
        bypassed: &mut Vec<BlockId>,
    ) {
        let cfg = self.cfg;
        sources.clear();
        bypassed.clear();
        sources.extend(cfg.predecessors(target));
        sources.iter().for_each(|&from| self.leads_to[from] = Some(target));
        let has_phis = !function.blocks[target].phis.is_empty();
        // No predecessor of a plain join dominates it, so only the join's phis use theirs.
        let is_plain_join = sources.len() > 1 && !cfg.closes_cycle(target);
        let mut at = 0;
        while let Some(&id) = sources.get(at) {
            let (block, before) = (&function.blocks[id], cfg.predecessors(id));
            // A later block has had its own turn, which may have outdated its predecessors.
            let is_settled = || {
                cfg.position(id) < cfg.position(target)
                    || matches!(*before, [from] if id != target && self.forward[from].is_none())
            };
            let can_go = only_jumps(block)
                && id != function.entry()
                && is_settled()
                && (block.phis.is_empty() || (is_plain_join && !cfg.closes_cycle(id)))
                && !(has_phis && before.iter().any(|&from| self.leads_to[from] == Some(target)));
            if can_go {
                self.forward[id] = Some(target);
                bypassed.push(sources.swap_remove(at));
                before.iter().for_each(|&from| self.leads_to[from] = Some(target));
                sources.extend(before);
            } else {
                at += 1;
            }
        }
    }

    fn rewrite_phis(
        &self,
        function: &mut Function,
        target: BlockId,
        sources: &[BlockId],
        bypassed: &[BlockId],
        values: &mut IndexVec<BlockId, Operand>,
    ) {
        let mut phis = std::mem::take(&mut function.blocks[target].phis);
        for phi in &mut phis {
            phi.inputs.drain(..).for_each(|(from, value)| values[from] = value);
            for &id in bypassed {
                let value = values[id];
                match function.blocks[id].phis.iter().find(|inner| value == inner.dest.into()) {
                    Some(inner) => inner.inputs.iter().for_each(|&(from, it)| values[from] = it),
                    None => self.cfg.predecessors(id).iter().for_each(|&from| values[from] = value),
                }
            }
            phi.inputs.extend(sources.iter().map(|&from| (from, values[from])));
        }
        function.blocks[target].phis = phis;
    }
}

/// Keeps the blocks that an edge still leads to, in reverse postorder, and may `join` each to a
/// predecessor that only jumps to it. Returns whether any went.
fn renumber(function: &mut Function, cfg: &Cfg, join: bool) -> bool {
    let mut edges_in: IndexVec<BlockId, u32> = IndexVec::filled(0, function.blocks.len());
    for &id in cfg.order() {
        function.blocks[id].terminator.for_each_successor(|to| edges_in[to] += 1);
    }
    let entry = function.entry();
    let own_successor = |block: &Block| match block.terminator {
        Terminator::Jump(next) if join && edges_in[next] == 1 => Some(next),
        _ => None,
    };
    let is_kept = |id: BlockId| id == entry || edges_in[id] > 0;
    let stays = |(id, block)| is_kept(id) && own_successor(block).is_none();
    if cfg.order().len() == function.blocks.len() && function.blocks.entries().all(stays) {
        return false;
    }

    let mut old =
        std::mem::replace(&mut function.blocks, Vec::with_capacity(cfg.order().len()).into());
    let mut take =
        |id| std::mem::replace(&mut old[id], Block::new(Terminator::Trap, Origin::default()));
    let mut new_ids: IndexVec<BlockId, Option<BlockId>> = IndexVec::filled(None, cfg.block_count());
    for &id in cfg.order().iter().filter(|&&id| is_kept(id)) {
        if new_ids[id].is_some() {
            continue;
        }
        new_ids[id] = Some(BlockId::new(function.blocks.len()));
        let mut block = take(id);
        while let Some(next) = own_successor(&block).filter(|&next| new_ids[next].is_none()) {
            new_ids[next] = new_ids[id];
            let Block { phis, mut insts, terminator, terminator_origin } = take(next);
            for phi in phis {
                let copy = Op::Copy { ty: function.vars[phi.dest].ty, value: phi.inputs[0].1 };
                block.insts.push(assign(phi.dest, copy, block.terminator_origin.moved()));
            }
            block.insts.append(&mut insts);
            (block.terminator, block.terminator_origin) = (terminator, terminator_origin);
        }
        function.blocks.push(block);
    }
    let renumber = |id: &mut BlockId| *id = new_ids[*id].expect("edges join kept blocks");
    for block in function.blocks.iter_mut() {
        block.terminator.for_each_successor_mut(renumber);
        block.phis.iter_mut().flat_map(|phi| &mut phi.inputs).for_each(|(from, _)| renumber(from));
    }
    true
}
