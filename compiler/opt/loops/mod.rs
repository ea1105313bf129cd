//! Passes over natural loops. All assume SSA form.

pub mod accumulators;
pub mod bulk;
pub mod carry;
pub mod closed_form;
mod counted;
pub mod hoist;
pub mod induction;
mod promote;
pub mod rotate;
mod streams;
pub mod unroll;
pub mod unswitch;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::edit::{copy_phi_inputs, move_edges};
use super::{Context, FlowGraph};
use crate::analysis::{Definitions, LoopId};
use crate::index::IndexVec;
use crate::ir::{BlockId, Function, Op, Operand, Var};

/// A loop with more levels inside it is left alone: each level costs a walk of all within.
const MAX_HEIGHT: usize = 12;

/// The loops of a function, once each has a preheader: a block that only leads to its header, and
/// is the only way in.
struct Nest {
    graph: Rc<FlowGraph>,
    /// Inner loops first.
    ids: Vec<LoopId>,
}

#[derive(Clone, Copy)]
struct Loop<'n> {
    graph: &'n FlowGraph,
    id: LoopId,
    header: BlockId,
    preheader: BlockId,
    blocks: &'n [BlockId],
}

/// Whether one instruction may be so much code or work that copying its loop gains little.
fn is_long(op: &Op) -> bool {
    matches!(op, Op::Call(_) | Op::MemCopy { .. } | Op::MemFill { .. })
}

impl Nest {
    fn new(function: &mut Function, context: &mut Context) -> Nest {
        let graph = context.graph(function);
        if !graph.cfg.has_cycle() {
            return Nest { graph, ids: Vec::new() };
        }
        let loops = graph.loops();
        let mut entries: SmallVec<[BlockId; 4]> = SmallVec::new();
        for id in loops.ids() {
            let header = loops.header(id);
            entries.clear();
            let predecessors = graph.cfg.predecessors(header).iter().copied();
            entries.extend(predecessors.filter(|&from| !loops.contains(id, from)));
            if !matches!(*entries, [only] if graph.cfg.successors(only).len() == 1) {
                move_edges(function, &entries, header);
                context.edges_changed();
            }
        }

        let graph = context.graph(function);
        let loops = graph.loops();
        let mut heights: IndexVec<LoopId, usize> = IndexVec::filled(0, loops.ids().len());
        for id in loops.ids() {
            if let Some(parent) = loops.parent(id) {
                heights[parent] = heights[parent].max(heights[id] + 1);
            }
        }
        let ids: Vec<_> = loops.ids().filter(|&id| heights[id] <= MAX_HEIGHT).collect();
        if ids.len() < heights.len() {
            context.give_up(function.span.into(), "levels of loops", MAX_HEIGHT);
        }
        Nest { graph, ids }
    }

    /// The variables that are used outside the innermost loop that assigns them.
    fn outliving(&self, function: &Function, definitions: &Definitions) -> IndexVec<Var, bool> {
        let loops = self.graph.loops();
        let mut outlives = IndexVec::filled(false, function.vars.len());
        for (id, block) in function.blocks.entries() {
            block.for_each_operand(|operand| {
                let home = definitions.block(operand).and_then(|home| loops.around(home));
                if let Some((var, home)) = operand.var().zip(home) {
                    outlives[var] |= !loops.contains(home, id);
                }
            });
        }
        outlives
    }

    fn loops(&self) -> impl DoubleEndedIterator<Item = Loop<'_>> {
        self.ids.iter().map(|&id| {
            let (graph, loops) = (&*self.graph, self.graph.loops());
            let header = loops.header(id);
            let preheader = graph.cfg.predecessors(header)[0];
            Loop { graph, id, header, preheader, blocks: loops.blocks(id) }
        })
    }
}

impl<'n> Loop<'n> {
    fn contains(&self, block: BlockId) -> bool {
        self.graph.loops().contains(self.id, block)
    }

    /// Whether `block` is in this loop and in none inside it.
    fn owns(&self, block: BlockId) -> bool {
        self.graph.loops().around(block) == Some(self.id)
    }

    fn is_innermost(&self) -> bool {
        self.graph.loops().is_innermost(self.id)
    }

    /// The blocks that lead back to the header.
    fn latches(&self) -> &'n [BlockId] {
        &self.graph.cfg.predecessors(self.header)[1..]
    }

    /// The one latch, if it runs once in each iteration.
    fn only_latch(&self) -> Option<BlockId> {
        if let [latch] = *self.latches() { self.owns(latch).then_some(latch) } else { None }
    }

    fn is_exiting(&self, block: BlockId) -> bool {
        self.graph.cfg.successors(block).iter().any(|&to| !self.contains(to))
    }

    /// The lowest block that every finished iteration passes.
    fn spine_end(&self) -> BlockId {
        let dominators = self.graph.dominators();
        self.latches().iter().copied().reduce(|a, b| dominators.common(a, b)).unwrap_or(self.header)
    }

    fn is_invariant(&self, definitions: &Definitions, value: Operand) -> bool {
        definitions.block(value).is_none_or(|home| !self.contains(home))
    }

    /// Makes a copy that nothing enters yet, with the same exits. Gives each block's counterpart.
    fn copy_blocks(&self, function: &mut Function) -> FxHashMap<BlockId, BlockId> {
        let copies: FxHashMap<_, _> =
            self.blocks.iter().map(|&id| (id, function.new_block())).collect();
        let rename = |id: &mut BlockId| *id = copies.get(id).copied().unwrap_or(*id);
        for &id in self.blocks {
            let mut block = function.blocks[id].clone();
            block.terminator.for_each_successor_mut(rename);
            block.phis.iter_mut().flat_map(|phi| &mut phi.inputs).for_each(|it| rename(&mut it.0));
            function.blocks[copies[&id]] = block;
            for &exit in self.graph.cfg.successors(id).iter().filter(|&&to| !self.contains(to)) {
                copy_phi_inputs(function, exit, id, copies[&id]);
            }
        }
        copies
    }

    fn size(&self, function: &Function) -> usize {
        self.blocks.iter().map(|&id| function.blocks[id].size() + 1).sum()
    }
}
