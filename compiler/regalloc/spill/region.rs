//! A range cut at the borders of blocks, so that it can be followed along edges.

use crate::index::{Id, IndexVec, define_id};
use crate::ir::BlockId;
use crate::regalloc::ranges::{Edges, LinearCode, Segment, UsePosition, points};
use crate::regalloc::union_find::UnionFind;

define_id!(PartId, "part");

#[derive(Clone, Copy)]
pub struct BlockPart {
    pub block: BlockId,
    pub segment: Segment,
    /// It starts with the block.
    pub enters: bool,
    /// It lasts to the block's end.
    pub exits: bool,
}

/// Made once and loaded with one range after another.
pub struct LiveRegion {
    parts: Vec<BlockPart>,
    entering: IndexVec<BlockId, Option<PartId>>,
    exiting: IndexVec<BlockId, Option<PartId>>,
}

impl LiveRegion {
    pub fn new(code: &LinearCode) -> Self {
        let none = || IndexVec::filled(None, code.blocks.len());
        LiveRegion { parts: Vec::new(), entering: none(), exiting: none() }
    }

    pub fn load(&mut self, code: &LinearCode, range: &[Segment]) {
        for part in self.parts.drain(..) {
            self.entering[part.block] = None;
            self.exiting[part.block] = None;
        }
        for &(mut rest) in range {
            while !rest.is_empty() {
                let block = code.steps[rest.start.step()].block;
                let span = code.blocks[block].span;
                let segment = rest.within(span);
                let (enters, exits) = (segment.start == span.start, segment.end == span.end);
                let id = Some(PartId::new(self.parts.len()));
                if enters {
                    self.entering[block] = id;
                }
                if exits {
                    self.exiting[block] = id;
                }
                self.parts.push(BlockPart { block, segment, enters, exits });
                rest.start = segment.end;
            }
        }
    }

    pub fn parts(&self) -> impl ExactSizeIterator<Item = (PartId, BlockPart)> {
        self.parts.iter().enumerate().map(|(index, &part)| (PartId::new(index), part))
    }

    /// Each part, with those of `positions` that lie in it.
    pub fn parts_with<'a>(
        &self,
        mut positions: &'a [UsePosition],
    ) -> impl Iterator<Item = (BlockPart, &'a [UsePosition])> {
        self.parts.iter().map(move |&part| {
            let before = |point| positions.iter().take_while(|it| it.span.start < point).count();
            let (first, end) = (before(part.segment.start), before(part.segment.end));
            let own = &positions[first..end];
            positions = &positions[end..];
            (part, own)
        })
    }

    pub fn entering(&self, block: BlockId) -> Option<PartId> {
        self.entering[block]
    }

    pub fn exiting(&self, block: BlockId) -> Option<PartId> {
        self.exiting[block]
    }

    /// The ranges that hang together along edges, without crossing into or out of the frame.
    pub fn components(&self, code: &LinearCode, edges: &Edges) -> Vec<Vec<Segment>> {
        let mut sets = UnionFind::new(self.parts.len());
        for (id, part) in self.parts().filter(|(_, part)| part.enters) {
            for (_, edge) in edges.entering(part.block) {
                if let Some(above) = self.exiting[edge.from]
                    && code.blocks[edge.from].is_frameless == code.blocks[edge.to].is_frameless
                {
                    sets.union(above, id);
                }
            }
        }
        let mut places: IndexVec<PartId, Option<usize>> = IndexVec::filled(None, self.parts.len());
        let mut components = Vec::new();
        for (id, part) in self.parts() {
            let place = *places[sets.find(id)].get_or_insert_with(|| {
                components.push(Vec::new());
                components.len() - 1
            });
            points::extend(&mut components[place], part.segment);
        }
        components
    }
}
