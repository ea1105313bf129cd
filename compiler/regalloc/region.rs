//! A range cut at the borders of blocks, so that it can be followed along edges.

use super::code::{Code, Edges};
use super::points::{self, Segment};
use super::sets::Sets;
use crate::index::{Id, IndexVec, define_id};
use crate::ir::BlockId;

define_id!(PartId, "part");

#[derive(Clone, Copy)]
pub struct Part {
    pub block: BlockId,
    pub segment: Segment,
    /// It starts with the block.
    pub enters: bool,
    /// It lasts to the block's end.
    pub exits: bool,
}

/// Made once and loaded with one range after another.
pub struct Region {
    parts: Vec<Part>,
    entering: IndexVec<BlockId, Option<PartId>>,
    exiting: IndexVec<BlockId, Option<PartId>>,
}

impl Region {
    pub fn new(code: &Code) -> Self {
        let none = || IndexVec::filled(None, code.blocks.len());
        Region { parts: Vec::new(), entering: none(), exiting: none() }
    }

    pub fn load(&mut self, code: &Code, range: &[Segment]) {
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
                self.parts.push(Part { block, segment, enters, exits });
                rest.start = segment.end;
            }
        }
    }

    pub fn parts(&self) -> impl ExactSizeIterator<Item = (PartId, Part)> {
        self.parts.iter().enumerate().map(|(index, &part)| (PartId::new(index), part))
    }

    pub fn entering(&self, block: BlockId) -> Option<PartId> {
        self.entering[block]
    }

    pub fn exiting(&self, block: BlockId) -> Option<PartId> {
        self.exiting[block]
    }

    /// The ranges that hang together along edges, without crossing into or out of the frame.
    pub fn components(&self, code: &Code, edges: &Edges) -> Vec<Vec<Segment>> {
        let mut sets = Sets::new(self.parts.len());
        for (id, part) in self.parts().filter(|(_, part)| part.enters) {
            for (_, edge) in edges.entering(part.block) {
                if let Some(above) = self.exiting[edge.from]
                    && code.blocks[edge.from].is_frameless == code.blocks[edge.to].is_frameless
                {
                    sets.join(above, id);
                }
            }
        }
        let mut places: IndexVec<PartId, Option<usize>> = IndexVec::filled(None, self.parts.len());
        let mut components = Vec::new();
        for (id, part) in self.parts() {
            let place = *places[sets.leader(id)].get_or_insert_with(|| {
                components.push(Vec::new());
                components.len() - 1
            });
            points::extend(&mut components[place], part.segment);
        }
        components
    }
}
