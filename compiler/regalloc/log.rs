//! The steps of colouring, kept only when decisions are recorded.

use super::graph::Graph;
use super::pieces::PieceId;
use super::points::Step;
use crate::ir::allocation::Refusal;
use crate::machine::Reg;

#[derive(Clone, Copy)]
pub enum Event {
    Merge { step: Step },
    Coalesce { pieces: [PieceId; 2], step: Step, refusal: Option<Refusal> },
    Simplify { piece: PieceId, degree: u32, is_optimistic: bool },
    Select { piece: PieceId, colour: Option<Reg> },
}

#[derive(Default)]
pub struct Log {
    is_on: bool,
    pub events: Vec<Event>,
    /// The interference graph before coalescing.
    pub nodes: usize,
    pub edges: Vec<[PieceId; 2]>,
}

impl Log {
    pub fn new(is_on: bool) -> Self {
        Log { is_on, ..Log::default() }
    }

    #[inline]
    pub fn note(&mut self, event: impl FnOnce() -> Event) {
        if self.is_on {
            self.events.push(event());
        }
    }

    pub fn note_edges(&mut self, graph: &Graph) {
        if self.is_on {
            self.nodes = graph.nodes.len();
            self.edges = graph.neighbours.pairs().collect();
        }
    }
}
