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
use super::{Context, Shape};
use crate::analysis::{Definitions, LoopId};
use crate::index::IndexVec;
use crate::ir::{BlockId, Function, Operand, Var};

/// A loop with more levels inside it is left alone: each level costs a walk of all within.
const MAX_HEIGHT: usize = 12;

/// The loops of a function, once each has a preheader: a block that only leads to its header, and
/// is the only way in.
struct Nest {
    shape: Rc<Shape>,
    /// Inner loops first.
    ids: Vec<LoopId>,
}

#[derive(Clone, Copy)]
struct Loop<'n> {
    shape: &'n Shape,
    id: LoopId,
    header: BlockId,
    preheader: BlockId,
    blocks: &'n [BlockId],
}

impl Nest {
    fn new(function: &mut Function, context: &mut Context) -> Nest {
        let shape = context.shape(function);
        if !shape.cfg.has_cycle() {
            return Nest { shape, ids: Vec::new() };
        }
        let loops = shape.loops();
        let mut entries: SmallVec<[BlockId; 4]> = SmallVec::new();
        for id in loops.ids() {
            let header = loops.header(id);
            entries.clear();
            entries.extend(
                shape
                    .cfg
                    .predecessors(header)
                    .iter()
                    .copied()
                    .filter(|&from| !loops.contains(id, from)),
            );
            if !matches!(*entries, [only] if shape.cfg.successors(only).len() == 1) {
                move_edges(function, &entries, header);
                context.edges_changed();
            }
        }

        let shape = context.shape(function);
        let loops = shape.loops();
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
        Nest { shape, ids }
    }

    /// The variables that are used outside the innermost loop that assigns them.
    fn outliving(&self, function: &Function, definitions: &Definitions) -> IndexVec<Var, bool> {
        let loops = self.shape.loops();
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
            let (shape, loops) = (&*self.shape, self.shape.loops());
            let header = loops.header(id);
            Loop {
                shape,
                id,
                header,
                preheader: shape.cfg.predecessors(header)[0],
                blocks: loops.blocks(id),
            }
        })
    }
}

impl<'n> Loop<'n> {
    fn contains(&self, block: BlockId) -> bool {
        self.shape.loops().contains(self.id, block)
    }

    /// Whether `block` is in this loop and in none inside it.
    fn owns(&self, block: BlockId) -> bool {
        self.shape.loops().around(block) == Some(self.id)
    }

    fn is_innermost(&self) -> bool {
        self.shape.loops().is_innermost(self.id)
    }

    /// The blocks that lead back to the header.
    fn latches(&self) -> &'n [BlockId] {
        &self.shape.cfg.predecessors(self.header)[1..]
    }

    /// The one latch, if it runs once in each iteration.
    fn only_latch(&self) -> Option<BlockId> {
        if let [latch] = *self.latches() { self.owns(latch).then_some(latch) } else { None }
    }

    fn is_exiting(&self, block: BlockId) -> bool {
        self.shape.cfg.successors(block).iter().any(|&to| !self.contains(to))
    }

    /// The lowest block that every finished iteration passes.
    fn spine_end(&self) -> BlockId {
        let dominators = self.shape.dominators();
        self.latches().iter().copied().reduce(|a, b| dominators.common(a, b)).unwrap_or(self.header)
    }

    fn is_invariant(&self, definitions: &Definitions, value: Operand) -> bool {
        definitions.block(value).is_none_or(|home| !self.contains(home))
    }

    fn size(&self, function: &Function) -> usize {
        self.blocks.iter().map(|&id| function.blocks[id].size() + 1).sum()
    }
}
