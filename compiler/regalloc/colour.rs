//! Optimistic colouring, after Chaitin and Briggs.
//!
//! Simplify removes nodes with fewer neighbours than registers, and when there is none, the one
//! that is cheapest to spill. Select hands out registers in the opposite order. It weighs what a
//! node gains by a register against what its neighbours would lose.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::code::Cost;
use super::graph::Graph;
use super::log::{Event, Log};
use super::palette::Palette;
use super::pieces::PieceId;
use crate::analysis::Adjacency;
use crate::index::IndexVec;
use crate::machine::{Reg, RegSet};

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
        let ratio = f32::from_bits(cost) / (simplifier.degree(piece) + 1) as f32;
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
    fn degree(&self, piece: PieceId) -> usize {
        (self.states[piece].excess + self.graph.nodes[piece].planned.len() as i32) as usize
    }

    /// Removes `first`, and each significant node that this frees.
    fn remove(&mut self, first: PieceId) {
        let mut at = self.order.len();
        self.states[first].stage = Stage::Removed;
        self.order.push(first);
        while let Some(&piece) = self.order.get(at) {
            at += 1;
            if self.log.is_on() {
                let (degree, is_optimistic) = (self.degree(piece), self.states[piece].excess >= 0);
                self.log.note(|| Event::Simplify { piece, degree, is_optimistic });
            }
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

#[derive(Clone, Copy)]
enum Partner {
    Piece(PieceId),
    Physical(Reg),
}

/// What a node gains by each register. Most gain nothing.
struct Gains {
    known: RegSet,
    gains: [Cost; Reg::PHYSICAL],
}

impl Gains {
    #[inline]
    fn add(&mut self, reg: Reg, gain: Cost) {
        let before = if self.known.contains(reg) { self.gains[reg.index()] } else { 0 };
        self.gains[reg.index()] = before + gain;
        self.known.insert(reg);
    }

    /// Those of `free` that gain most.
    #[inline]
    fn best(&self, free: RegSet) -> RegSet {
        let mut best = free - self.known;
        let mut most = if best.is_empty() { Cost::MIN } else { 0 };
        for reg in (free & self.known).iter() {
            let gain = self.gains[reg.index()];
            if gain > most {
                (best, most) = (RegSet::EMPTY, gain);
            }
            if gain == most {
                best.insert(reg);
            }
        }
        best
    }
}

/// Returns each node's register. A node whose neighbours took them all gets none.
pub fn select(
    graph: &mut Graph,
    order: &[PieceId],
    palette: &Palette,
    log: &mut Log,
) -> IndexVec<PieceId, Option<Reg>> {
    let partners = partners(graph);
    let mut colours: IndexVec<PieceId, Option<Reg>> = IndexVec::filled(None, graph.nodes.len());
    let mut gains = Gains { known: RegSet::EMPTY, gains: [0; Reg::PHYSICAL] };
    let mut paid = RegSet::EMPTY;
    for &piece in order.iter().rev() {
        let node = graph.nodes[piece];
        let mut free = node.legal;
        gains.known = RegSet::EMPTY;
        for &other in graph.neighbours.of(piece) {
            if let Some(reg) = colours[other] {
                free.remove(reg);
            } else if let Some((reg, loss)) = graph.nodes[other].wish {
                gains.add(reg, loss / 8 - loss);
            }
        }
        for &(partner, weight) in partners.of(piece) {
            match partner {
                Partner::Physical(reg) => gains.add(reg, weight),
                Partner::Piece(other) => match (colours[other], graph.nodes[other].wish) {
                    (Some(reg), _) => gains.add(reg, weight),
                    (None, Some((reg, gain))) => gains.add(reg, weight.min(gain) / 2),
                    (None, None) => {}
                },
            }
        }
        let planned = free & node.planned;
        let best = gains.best(if planned.is_empty() { free } else { planned });
        let colour = palette.cheapest(node.class, best, paid);
        log.note(|| Event::Select { piece, colour });
        let Some(reg) = colour else { continue };
        colours[piece] = colour;
        paid.insert(reg);
        for &(partner, weight) in partners.of(piece) {
            if let Partner::Piece(other) = partner
                && graph.nodes[other].legal.contains(reg)
            {
                graph.nodes[other].add_wish(reg, weight);
            }
        }
    }
    colours
}

fn partners(graph: &Graph) -> Adjacency<PieceId, (Partner, Cost)> {
    let mut pairs = Vec::with_capacity(graph.hints.len() + 2 * graph.affinities.len());
    let hints = graph.hints.iter();
    pairs.extend(hints.map(|&(piece, reg, weight)| (piece, (Partner::Physical(reg), weight))));
    for affinity in &graph.affinities {
        let [a, b] = affinity.pieces;
        pairs.push((a, (Partner::Piece(b), affinity.weight)));
        pairs.push((b, (Partner::Piece(a), affinity.weight)));
    }
    Adjacency::new(graph.nodes.len(), &pairs)
}
