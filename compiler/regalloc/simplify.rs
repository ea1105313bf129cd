//! Takes the graph apart: nodes with fewer neighbours than registers first and, when there is
//! none, the one that is cheapest to spill, in the hope that it still finds a register.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Graph;
use super::log::{Event, Log};
use super::pieces::PieceId;
use crate::index::IndexVec;

/// Returns the order in which the nodes left the graph. Where there is a choice, those that come
/// first in `nodes` leave first, and so choose their registers last.
pub fn simplify(
    graph: &Graph,
    nodes: &[PieceId],
    spill_cost: impl Fn(PieceId) -> f32,
    log: &mut Log,
) -> Vec<PieceId> {
    let node = |piece| {
        let degree = graph.neighbours.of(piece).len() as i32;
        State { excess: degree - graph.nodes[piece].planned.len() as i32, stage: Stage::Waiting }
    };
    let states = graph.nodes.ids().map(node).collect();
    let mut simplifier = Simplifier { graph, states, order: Vec::with_capacity(nodes.len()), log };
    for &piece in nodes {
        if simplifier.states[piece].excess < 0 {
            simplifier.remove(piece);
        } else {
            simplifier.states[piece].stage = Stage::Significant;
        }
    }
    if simplifier.order.len() == nodes.len() {
        return simplifier.order;
    }

    let key = |simplifier: &Simplifier, piece: PieceId, cost: u32| {
        let ratio = f32::from_bits(cost)
            / (degree(graph, piece, simplifier.states[piece].excess) + 1) as f32;
        Reverse((ratio.to_bits(), piece, cost))
    };
    let left = nodes.iter().filter(|&&piece| simplifier.states[piece].stage != Stage::Removed);
    let mut cheapest: BinaryHeap<_> =
        left.map(|&piece| key(&simplifier, piece, spill_cost(piece).to_bits())).collect();
    while simplifier.order.len() < nodes.len()
        && let Some(entry @ Reverse((_, piece, cost))) = cheapest.pop()
    {
        if simplifier.states[piece].stage == Stage::Removed {
            continue;
        }
        match key(&simplifier, piece, cost) {
            current if current == entry => simplifier.remove(piece),
            current => cheapest.push(current),
        }
    }
    simplifier.order
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Waiting,
    /// Its turn came, but it had too many neighbours.
    Significant,
    Removed,
}

#[derive(Clone, Copy)]
struct State {
    /// Its neighbours that are still in the graph, less its registers.
    excess: i32,
    stage: Stage,
}

struct Simplifier<'a> {
    graph: &'a Graph,
    states: IndexVec<PieceId, State>,
    order: Vec<PieceId>,
    log: &'a mut Log,
}

impl Simplifier<'_> {
    /// Removes `first`, and each significant node that this frees.
    fn remove(&mut self, first: PieceId) {
        let mut at = self.order.len();
        self.states[first].stage = Stage::Removed;
        self.order.push(first);
        while let Some(&piece) = self.order.get(at) {
            at += 1;
            let excess = self.states[piece].excess;
            self.log.note(|| {
                let degree = degree(self.graph, piece, excess);
                Event::Simplify { piece, degree, is_optimistic: excess >= 0 }
            });
            for &other in self.graph.neighbours.of(piece) {
                let state = &mut self.states[other];
                state.excess -= 1;
                if state.excess == -1 && state.stage == Stage::Significant {
                    state.stage = Stage::Removed;
                    self.order.push(other);
                }
            }
        }
    }
}

fn degree(graph: &Graph, piece: PieceId, excess: i32) -> u32 {
    (excess + graph.nodes[piece].planned.len() as i32) as u32
}
