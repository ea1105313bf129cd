//! Passes over natural loops. All assume SSA form.

pub mod bulk;
pub mod closed_form;
mod counted;
pub mod hoist;
pub mod induction;
mod promote;
pub mod rotate;
pub mod unroll;

use std::rc::Rc;

use smallvec::SmallVec;

use super::edit::move_edges;
use super::{Context, FlowGraph};
use crate::analysis::{Definitions, LoopId};
use crate::index::IndexVec;
use crate::ir::{BlockId, Function, Operand, Var};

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

    fn size(&self, function: &Function) -> usize {
        self.blocks.iter().map(|&id| function.blocks[id].size() + 1).sum()
    }
}
