//! Takes the graph apart: nodes with fewer neighbours than registers first and, when there is
//! none, the one that is cheapest to spill, in the hope that it still finds a register.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::index::IndexVec;
use crate::ir::allocation::Event;
use crate::regalloc::graph::Graph;
use crate::regalloc::log::Log;
use crate::regalloc::spill::IntervalId;

/// Returns the order in which the nodes left the graph. Where there is a choice, those that come
/// first in `nodes` leave first, and so choose their registers last.
pub fn simplify(
    graph: &Graph,
    nodes: &[IntervalId],
    spill_cost: impl Fn(IntervalId) -> f32,
    log: &mut Log,
) -> Vec<IntervalId> {
    let state = |node| {
        let degree = graph.neighbours.of(node).len() as i32;
        let excess = degree - graph.nodes[node].planned.len() as i32;
        NodeState { excess, status: NodeStatus::Waiting }
    };
    let states = graph.nodes.ids().map(state).collect();
    let mut simplifier = Simplifier { graph, states, order: Vec::with_capacity(nodes.len()), log };
    for &node in nodes {
        if simplifier.states[node].excess < 0 {
            simplifier.remove(node);
        } else {
            simplifier.states[node].status = NodeStatus::Significant;
        }
    }
    if simplifier.order.len() == nodes.len() {
        return simplifier.order;
    }

    let key = |simplifier: &Simplifier, node: IntervalId, cost: u32| {
        let ratio =
            f32::from_bits(cost) / (degree(graph, node, simplifier.states[node].excess) + 1) as f32;
        Reverse((ratio.to_bits(), node, cost))
    };
    let left = nodes.iter().filter(|&&node| simplifier.states[node].status != NodeStatus::Removed);
    let mut cheapest: BinaryHeap<_> =
        left.map(|&node| key(&simplifier, node, spill_cost(node).to_bits())).collect();
    while simplifier.order.len() < nodes.len()
        && let Some(entry @ Reverse((_, node, cost))) = cheapest.pop()
    {
        if simplifier.states[node].status == NodeStatus::Removed {
            continue;
        }
        match key(&simplifier, node, cost) {
            current if current == entry => simplifier.remove(node),
            current => cheapest.push(current),
        }
    }
    simplifier.order
}

#[derive(Clone, Copy, PartialEq)]
enum NodeStatus {
    Waiting,
    /// Its turn came, but it had too many neighbours.
    Significant,
    Removed,
}

#[derive(Clone, Copy)]
struct NodeState {
    /// Its neighbours that are still in the graph, less its registers.
    excess: i32,
    status: NodeStatus,
}

struct Simplifier<'a> {
    graph: &'a Graph,
    states: IndexVec<IntervalId, NodeState>,
    order: Vec<IntervalId>,
    log: &'a mut Log,
}

impl Simplifier<'_> {
    /// Removes `first`, and each significant node that this frees.
    fn remove(&mut self, first: IntervalId) {
        let mut at = self.order.len();
        self.states[first].status = NodeStatus::Removed;
        self.order.push(first);
        while let Some(&node) = self.order.get(at) {
            at += 1;
            let excess = self.states[node].excess;
            self.log.note(|| {
                let degree = degree(self.graph, node, excess);
                Event::Simplify { node, degree, is_optimistic: excess >= 0 }
            });
            for &other in self.graph.neighbours.of(node) {
                let state = &mut self.states[other];
                state.excess -= 1;
                if state.excess == -1 && state.status == NodeStatus::Significant {
                    state.status = NodeStatus::Removed;
                    self.order.push(other);
                }
            }
        }
    }
}

fn degree(graph: &Graph, node: IntervalId, excess: i32) -> u32 {
    (excess + graph.nodes[node].planned.len() as i32) as u32
}
