//! Hands out registers, to the nodes that left the graph last first. It weighs what a node gains
//! by a register against what the neighbours that have yet to choose would lose.

use crate::analysis::Adjacency;
use crate::index::IndexVec;
use crate::machine::{Reg, RegSet};
use crate::regalloc::graph::Graph;
use crate::regalloc::log::Log;
use crate::regalloc::pool::RegisterPool;
use crate::regalloc::ranges::Cost;
use crate::regalloc::spill::IntervalId;

#[derive(Clone, Copy)]
enum Partner {
    Interval(IntervalId),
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
    order: &[IntervalId],
    pool: &RegisterPool,
    log: &mut Log,
) -> IndexVec<IntervalId, Option<Reg>> {
    let partners = partners(graph);
    let mut colours: IndexVec<IntervalId, Option<Reg>> = IndexVec::filled(None, graph.nodes.len());
    let mut gains = Gains { known: RegSet::EMPTY, gains: [0; Reg::PHYSICAL] };
    let mut paid = RegSet::EMPTY;
    for &interval in order.iter().rev() {
        let node = graph.nodes[interval];
        let mut free = node.legal;
        gains.known = RegSet::EMPTY;
        for &other in graph.neighbours.of(interval) {
            if let Some(reg) = colours[other] {
                free.remove(reg);
            } else if let Some((reg, loss)) = graph.nodes[other].hint {
                // The neighbour may not get its hint anyway, so it loses 7/8: our own hint wins a
                // tie.
                gains.add(reg, loss / 8 - loss);
            }
        }
        for &(partner, weight) in partners.of(interval) {
            match partner {
                Partner::Physical(reg) => gains.add(reg, weight),
                Partner::Interval(other) => match (colours[other], graph.nodes[other].hint) {
                    (Some(reg), _) => gains.add(reg, weight),
                    // The partner has yet to choose, so its hint is taken as an even chance.
                    (None, Some((reg, gain))) => gains.add(reg, weight.min(gain) / 2),
                    (None, None) => {}
                },
            }
        }
        let planned = free & node.planned;
        let best = gains.best(if planned.is_empty() { free } else { planned });
        let colour = pool.cheapest(node.class, best, paid);
        log.note_colour(interval, colour);
        let Some(reg) = colour else { continue };
        colours[interval] = colour;
        paid.insert(reg);
        for &(partner, weight) in partners.of(interval) {
            if let Partner::Interval(other) = partner
                && graph.nodes[other].legal.contains(reg)
            {
                graph.nodes[other].add_hint(reg, weight);
            }
        }
    }
    colours
}

fn partners(graph: &Graph) -> Adjacency<IntervalId, (Partner, Cost)> {
    let mut pairs = Vec::with_capacity(graph.hints.len() + 2 * graph.affinities.len());
    let hints = graph.hints.iter();
    pairs
        .extend(hints.map(|&(interval, reg, weight)| (interval, (Partner::Physical(reg), weight))));
    for affinity in &graph.affinities {
        let [a, b] = affinity.nodes;
        pairs.push((a, (Partner::Interval(b), affinity.weight)));
        pairs.push((b, (Partner::Interval(a), affinity.weight)));
    }
    Adjacency::new(graph.nodes.len(), &pairs)
}
