//! Labels each node of a graph yes or no, at the least total cost: a minimum cut.
//!
//! Flow is pushed in Dinic's phases, from all nodes that lean to yes at once. The number of
//! phases is capped, since any labelling is correct for our callers and a late phase gains little.

use crate::index::{Id, IndexVec, define_id};
use crate::regalloc::ranges::Cost;

define_id!(Vertex, "n");
define_id!(Arc, "arc");

/// A heuristic bound, which trades the last of the flow in a huge graph for linear time.
const MAX_PHASES: usize = 24;
const UNREACHED: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct VertexInfo {
    /// The cost of no, less the cost of yes.
    lean: Cost,
    is_forbidden: bool,
    level: u32,
    first: Option<Arc>,
    /// The first arc that this phase has not exhausted.
    current: Option<Arc>,
}

/// Arcs come in pairs, each the reverse of the other.
#[derive(Clone, Copy)]
struct ArcInfo {
    to: Vertex,
    next: Option<Arc>,
    spare: Cost,
}

fn reverse(arc: Arc) -> Arc {
    Arc::new(arc.index() ^ 1)
}

#[derive(Default)]
pub struct MinCut {
    nodes: IndexVec<Vertex, VertexInfo>,
    arcs: IndexVec<Arc, ArcInfo>,
    queue: Vec<Vertex>,
    path: Vec<Arc>,
}

impl MinCut {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.arcs.clear();
    }

    pub fn add_node(&mut self) -> Vertex {
        let (level, is_forbidden) = (UNREACHED, false);
        self.nodes.push(VertexInfo { lean: 0, is_forbidden, level, first: None, current: None })
    }

    pub fn charge_yes(&mut self, node: Vertex, cost: Cost) {
        self.nodes[node].lean -= cost;
    }

    pub fn charge_no(&mut self, node: Vertex, cost: Cost) {
        self.nodes[node].lean += cost;
    }

    /// The node must be no.
    pub fn forbid(&mut self, node: Vertex) {
        self.nodes[node].is_forbidden = true;
    }

    /// Charges `yes_no` if only `a` is yes, and `no_yes` if only `b` is.
    pub fn link(&mut self, a: Vertex, b: Vertex, yes_no: Cost, no_yes: Cost) {
        match (self.nodes[a].is_forbidden, self.nodes[b].is_forbidden) {
            (true, _) => self.charge_yes(b, no_yes),
            (_, true) => self.charge_yes(a, yes_no),
            _ => {
                self.add_arc(a, b, yes_no);
                self.add_arc(b, a, no_yes);
            }
        }
    }

    fn add_arc(&mut self, from: Vertex, to: Vertex, spare: Cost) {
        let next = self.nodes[from].first.replace(self.arcs.next_id());
        self.arcs.push(ArcInfo { to, next, spare });
    }

    /// Of the cheapest labellings, finds the one with the fewest yeses.
    pub fn solve(&mut self) {
        for node in self.nodes.iter_mut().filter(|node| node.is_forbidden) {
            node.lean = Cost::MIN / 2;
        }
        self.queue.clear();
        self.queue.extend(self.nodes.ids());
        let mut phases = 0;
        while let Some(sources) = self.number_levels()
            && phases < MAX_PHASES
        {
            (0..sources).for_each(|at| self.push_from(self.queue[at]));
            phases += 1;
        }
    }

    pub fn is_yes(&self, node: Vertex) -> bool {
        self.nodes[node].level != UNREACHED && self.nodes[node].lean >= 0
    }

    /// Searches breadth first from the nodes with flow to give. Returns how many those are, unless
    /// no node that takes flow can be reached.
    fn number_levels(&mut self) -> Option<usize> {
        // What one search misses, no later one reaches. So only the last one's nodes are reset.
        let mut queue = std::mem::take(&mut self.queue);
        queue.retain(|&id| {
            let node = &mut self.nodes[id];
            node.current = node.first;
            node.level = if node.lean > 0 { 0 } else { UNREACHED };
            node.lean > 0
        });
        let (sources, mut reaches_sink, mut at) = (queue.len(), false, 0);
        while let Some(&id) = queue.get(at) {
            at += 1;
            let VertexInfo { lean, level, first: mut next, .. } = self.nodes[id];
            reaches_sink |= lean < 0;
            while let Some(arc) = next.map(|arc| self.arcs[arc]) {
                if arc.spare > 0 && self.nodes[arc.to].level == UNREACHED {
                    self.nodes[arc.to].level = level + 1;
                    queue.push(arc.to);
                }
                next = arc.next;
            }
        }
        self.queue = queue;
        reaches_sink.then_some(sources)
    }

    /// Sends what `source` has along paths on which the level rises.
    fn push_from(&mut self, source: Vertex) {
        self.path.clear();
        while self.nodes[source].lean > 0 {
            let tip = self.path.last().map_or(source, |&arc| self.arcs[arc].to);
            if self.nodes[tip].lean < 0 {
                self.augment(source, tip);
            } else if let Some(arc) = self.next_arc(tip) {
                self.path.push(arc);
            } else if let Some(arc) = self.path.pop() {
                let back = self.arcs[reverse(arc)].to;
                self.nodes[back].current = self.arcs[arc].next;
            } else {
                return;
            }
        }
    }

    fn next_arc(&mut self, node: Vertex) -> Option<Arc> {
        loop {
            let id = self.nodes[node].current?;
            let arc = self.arcs[id];
            if arc.spare > 0 && self.nodes[arc.to].level == self.nodes[node].level + 1 {
                return Some(id);
            }
            self.nodes[node].current = arc.next;
        }
    }

    /// Fills the path, and shortens it to before its first full arc.
    fn augment(&mut self, source: Vertex, sink: Vertex) {
        let ends = self.nodes[source].lean.min(-self.nodes[sink].lean);
        let flow = self.path.iter().fold(ends, |flow, &arc| flow.min(self.arcs[arc].spare));
        self.nodes[source].lean -= flow;
        self.nodes[sink].lean += flow;
        for &arc in &self.path {
            self.arcs[arc].spare -= flow;
            self.arcs[reverse(arc)].spare += flow;
        }
        if let Some(full) = self.path.iter().position(|&arc| self.arcs[arc].spare == 0) {
            self.path.truncate(full);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_trying_every_labelling() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let count = random.usize(1..9);
            let leans: Vec<Cost> = (0..count).map(|_| random.i64(-9..10)).collect();
            let mut link = || {
                (random.usize(..count), random.usize(..count), random.i64(0..7), random.i64(0..7))
            };
            let links: Vec<_> = (0..2 * count).map(|_| link()).collect();
            let cost = |labels: u32| -> Cost {
                let yes = |node: usize| Cost::from(labels >> node & 1);
                let nodes = (0..count).map(|node| (1 - yes(node)) * leans[node]);
                let arcs = links.iter().map(|&(a, b, yes_no, no_yes)| {
                    yes(a) * (1 - yes(b)) * yes_no + (1 - yes(a)) * yes(b) * no_yes
                });
                nodes.chain(arcs).sum()
            };
            let mut cut = MinCut::default();
            for &lean in &leans {
                let node = cut.add_node();
                cut.charge_no(node, lean);
            }
            for &(a, b, yes_no, no_yes) in &links {
                cut.link(Vertex::new(a), Vertex::new(b), yes_no, no_yes);
            }
            cut.solve();
            let found = (0..count).map(|at| u32::from(cut.is_yes(Vertex::new(at))) << at).sum();
            let best = (0..1 << count).min_by_key(|&labels| (cost(labels), labels.count_ones()));
            assert_eq!(Some(found), best);
        }
    }
}
