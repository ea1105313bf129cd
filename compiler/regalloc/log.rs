//! The steps of colouring, kept only when decisions are recorded.

use crate::ir::allocation::Event;
use crate::machine::Reg;
use crate::regalloc::spill::IntervalId;

#[derive(Default)]
pub struct Log {
    is_on: bool,
    pub events: Vec<Event>,
    /// What select chose, in order.
    pub colours: Vec<(IntervalId, Option<Reg>)>,
    /// The interference graph before coalescing.
    pub nodes: usize,
    pub edges: Vec<[IntervalId; 2]>,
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

    #[inline]
    pub fn note_colour(&mut self, interval: IntervalId, colour: Option<Reg>) {
        self.colours.extend(self.is_on.then_some((interval, colour)));
    }

    pub fn note_graph(&mut self, nodes: usize, edges: impl Iterator<Item = [IntervalId; 2]>) {
        if self.is_on {
            (self.nodes, self.edges) = (nodes, edges.collect());
        }
    }
}
