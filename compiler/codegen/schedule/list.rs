//! List scheduling, from the top down.
//!
//! Each step takes the instruction that can go soonest, and among those the one with the longest
//! chain after it. An instruction may overtake others only if the registers would still suffice
//! for all that it overtakes, in their old order. So the pressure never exceeds both the limit and
//! what it was. If that limit gets in the way, a few more registers are tried, at the price of the
//! spills that they may cause.

use std::cmp::Reverse;

use super::clock::Clock;
use super::graph::{Graph, Node, NodeId};
use crate::arch::tuning::Kind;
use crate::machine::Class;

/// How many waiting instructions each step looks at.
const WINDOW: usize = 96;

/// The registers beyond the limit that are tried, and what each costs in quarters of a cycle.
const EXTRA_REGISTERS: [i32; 2] = [2, 6];
const EXTRA_REGISTER_COST: u32 = 4;

/// A number for each class of registers.
pub type Counts = [i32; Class::COUNT];

/// What "soonest" means.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Issue,
    /// Where instructions finish in order, a slow one holds up the quick ones after it, so it
    /// often pays to run those first.
    Finish,
}

/// A better order than the present one, if one is found. `spare` more values may be live than at
/// the start. A branch stays last.
pub fn schedule(graph: &Graph, spare: Counts) -> Option<Vec<NodeId>> {
    let is_chained = |(before, node): (usize, &Node)| {
        node.kind == Some(Kind::Branch) || node.needs.iter().any(|it| usize::from(it.0) == before)
    };
    if graph.nodes[1..].iter().enumerate().all(is_chained) {
        return None;
    }
    let mut clock = Clock::new(graph);
    (0..graph.nodes.len()).for_each(|id| clock.issue(id));
    let quick = graph.pipeline.latency(Kind::Simple);
    let has_slow =
        graph.nodes.iter().filter_map(|it| it.kind).any(|it| graph.pipeline.latency(it) > quick);
    let goals = &[Goal::Issue, Goal::Finish]
        [..1 + usize::from(has_slow && graph.pipeline.finishes_in_order)];

    let (mut least, mut best) = (clock.cost(), None);
    // Two instructions a cycle would cost this much.
    let ideal = 2 * graph.nodes.iter().filter(|it| it.kind.is_some()).count() as u32;
    for extra in [0].into_iter().chain(EXTRA_REGISTERS) {
        let (price, mut was_limited) = (extra as u32 * EXTRA_REGISTER_COST, false);
        if least <= ideal + price {
            break;
        }
        for &goal in goals {
            let mut scheduler = Scheduler::new(graph, spare, extra);
            let order = scheduler.run(goal);
            if scheduler.clock.cost() + price < least {
                (least, best) = (scheduler.clock.cost() + price, Some(order));
            }
            was_limited |= scheduler.was_limited;
        }
        if !was_limited {
            break;
        }
    }
    best
}

#[derive(Clone, Copy)]
struct Status {
    /// How many of its needs have not issued.
    blockers: u16,
    /// When its operands are ready, once it has no blockers.
    ready: u32,
    /// How many more values are live after it than before, if the rest keep their order.
    growth: Counts,
}

struct Scheduler<'a> {
    graph: &'a Graph,
    clock: Clock<'a>,
    /// The nodes that have not issued, the last first.
    waiting: Vec<NodeId>,
    statuses: Vec<Status>,
    has_issued: Vec<bool>,
    /// By value: how many of its readers have not issued.
    unread: Vec<u16>,
    spare: Counts,
    /// Some instruction could not overtake for want of a register.
    was_limited: bool,
}

impl<'a> Scheduler<'a> {
    fn new(graph: &'a Graph, mut spare: Counts, extra: i32) -> Self {
        let status = |node: &Node| Status {
            blockers: node.needs.len() as u16,
            ready: 0,
            growth: [0; Class::COUNT],
        };
        let mut statuses: Vec<_> = graph.nodes.iter().map(status).collect();
        for value in &graph.values {
            if let Some(writer) = value.writer {
                statuses[writer].growth[value.class as usize] += 1;
            }
            let last = value.readers.last().map(|&it| it.into()).or(value.writer);
            if let Some(last) = last.filter(|_| !value.outlives) {
                statuses[last].growth[value.class as usize] -= 1;
            }
        }
        // What the present order needs at its worst is spent anyway.
        for (class, spare) in spare.iter_mut().enumerate() {
            let mut growth = 0;
            for status in &statuses {
                growth += status.growth[class];
                *spare = growth.max(*spare);
            }
            *spare = extra + (*spare).max(0);
        }
        Scheduler {
            was_limited: false,
            graph,
            clock: Clock::new(graph),
            waiting: (0..graph.nodes.len()).rev().collect(),
            statuses,
            has_issued: vec![false; graph.nodes.len()],
            unread: graph.values.iter().map(|it| it.readers.len() as u16).collect(),
            spare,
        }
    }

    fn run(&mut self, goal: Goal) -> Vec<NodeId> {
        let mut order = Vec::with_capacity(self.waiting.len());
        while !self.waiting.is_empty() {
            let at = self.choose(goal);
            let id = self.waiting.remove(at);
            self.issue(id);
            order.push(id);
        }
        order
    }

    /// A position in `waiting`.
    fn choose(&mut self, goal: Goal) -> usize {
        let (first, pipeline) = (self.waiting.len() - 1, self.graph.pipeline);
        let (mut spare, mut least_spare) = (self.spare, self.spare);
        let mut best = None;
        for (at, &id) in self.waiting.iter().enumerate().rev().take(WINDOW) {
            let (node, status) = (&self.graph.nodes[id], &self.statuses[id]);
            let is_ready = status.blockers == 0 && (at == first || node.kind != Some(Kind::Branch));
            if is_ready && at != first && !self.fits(node, least_spare) {
                self.was_limited = true;
            } else if is_ready {
                let Some(kind) = node.kind else { return at };
                let mut time = self.clock.earliest(node, status.ready);
                if goal == Goal::Finish {
                    time += pipeline.latency(kind).max(pipeline.latency(Kind::Simple));
                }
                // What has the choice of a pipe takes the one that is left.
                let rank = (time, pipeline.pipes(kind).count_ones(), Reverse(node.height));
                if best.is_none_or(|(other, _)| rank < other) {
                    best = Some((rank, at));
                }
            }
            for class in 0..Class::COUNT {
                spare[class] -= status.growth[class];
                least_spare[class] = least_spare[class].min(spare[class]);
            }
        }
        best.map_or(first, |(_, at)| at)
    }

    /// Whether its result finds a register: a spare one, or one that it frees itself.
    #[inline]
    fn fits(&self, node: &Node, spare: Counts) -> bool {
        let Some(result) = node.result else { return true };
        let class = self.graph.values[usize::from(result)].class;
        spare[class as usize] > 0
            || node.reads.iter().map(|&id| usize::from(id)).any(|id| {
                let value = &self.graph.values[id];
                self.unread[id] == 1 && !value.outlives && value.class == class
            })
    }

    fn issue(&mut self, id: NodeId) {
        let node = &self.graph.nodes[id];
        self.clock.issue(id);
        self.has_issued[id] = true;
        for &read in &node.reads {
            let value = &self.graph.values[usize::from(read)];
            self.unread[usize::from(read)] -= 1;
            // If it was to be the last reader, another now is.
            let mut readers = value.readers.iter().rev().map(|&it| usize::from(it));
            if !value.outlives
                && let Some(last) = readers.find(|&it| !self.has_issued[it]).filter(|&it| it < id)
            {
                self.statuses[id].growth[value.class as usize] += 1;
                self.statuses[last].growth[value.class as usize] -= 1;
            }
        }
        (0..Class::COUNT).for_each(|class| self.spare[class] -= self.statuses[id].growth[class]);
        for next in node.unblocks.iter().map(|&it| usize::from(it)) {
            self.statuses[next].blockers -= 1;
            if self.statuses[next].blockers == 0 {
                self.statuses[next].ready = self.clock.ready(&self.graph.nodes[next]);
            }
        }
    }
}
