//! When each instruction of a sequence issues.

use super::graph::{Graph, Node, NodeId};
use crate::arch::tuning::Pipeline;

pub struct Clock<'a> {
    graph: &'a Graph,
    pipeline: &'a Pipeline,
    /// The cycle of the latest instruction.
    pub now: u32,
    /// The pipes that the instructions of this cycle could use, and how many those are.
    taken: (u8, u32),
    /// When the latest instruction finishes.
    finished: u32,
    /// By node.
    pub issued: Vec<u32>,
}

impl<'a> Clock<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let issued = vec![0; graph.nodes.len()];
        Clock { graph, pipeline: graph.pipeline, now: 0, taken: (0, 0), finished: 0, issued }
    }

    /// When the operands of a node are ready. All that it needs must have issued.
    #[inline]
    pub fn ready(&self, node: &Node) -> u32 {
        let ready =
            |&(from, cycles): &(u16, u16)| self.issued[usize::from(from)] + u32::from(cycles);
        node.needs.iter().map(ready).max().unwrap_or(0)
    }

    /// When a node whose operands are `ready` would issue, if it came next.
    #[inline]
    pub fn earliest(&self, node: &Node, ready: u32) -> u32 {
        let Some(kind) = node.kind else { return self.now };
        let (pipes, count) = self.taken;
        let is_full = (pipes | self.pipeline.pipes(kind)).count_ones() <= count;
        let in_order = self.finished.saturating_sub(self.pipeline.latency(kind) + node.lead);
        ready.max(self.now + u32::from(is_full)).max(in_order)
    }

    pub fn issue(&mut self, id: NodeId) {
        let node = &self.graph.nodes[id];
        let ready = self.ready(node);
        let Some(kind) = node.kind else { return self.issued[id] = ready };
        self.issued[id] = self.earliest(node, ready);
        let last = self.issued[id] + node.lead;
        let (pipes, count) = if last == self.now { self.taken } else { (0, 0) };
        (self.now, self.taken) = (last, (pipes | self.pipeline.pipes(kind), count + 1));
        if self.pipeline.finishes_in_order {
            self.finished = last + self.pipeline.latency(kind);
        }
    }

    /// What a whole sequence costs, in quarters of a cycle. What follows it may have to wait for
    /// a result, or may find a pipe free.
    pub fn cost(&self) -> u32 {
        let outliving =
            self.graph.values.iter().filter(|it| it.outlives).filter_map(|it| it.writer);
        let lateness = outliving.map(|id| {
            let Node { kind, lead, .. } = self.graph.nodes[id];
            let latency = kind.map_or(0, |kind| self.pipeline.latency(kind));
            (self.issued[id] + lead + latency).saturating_sub(self.now + 1)
        });
        4 * self.now + 2 * self.taken.1 + lateness.max().unwrap_or(0)
    }
}
