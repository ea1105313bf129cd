//! Stage 3: the interference graph. Its nodes are intervals, and two interfere if they overlap.
//!
//! The pressure fits by now, so one sweep along the code finds at most a register file's worth of
//! neighbours for each segment. Physical registers are not nodes: an interval just may not have
//! those that the code occupies while it is live. A move or a tied operand becomes an affinity if
//! it joins two intervals, and a hint if it joins an interval and a physical register.

use crate::analysis::Adjacency;
use crate::index::{Id, IndexVec};
use crate::machine::{Class, Reg, RegSet};
use crate::regalloc::Context;
use crate::regalloc::pool::RegisterPool;
use crate::regalloc::ranges::{Cost, Edges, LinearCode, Point, Segment, StepId, TieEnd, Value};
use crate::regalloc::spill::{IntervalId, Intervals, LiveRegion};

#[derive(Clone, Copy)]
pub struct Node {
    pub class: Class,
    /// The registers that it may have.
    pub legal: RegSet,
    /// Those of them that the spiller counted on.
    pub planned: RegSet,
    /// Its strongest hint: a physical register, and what it gains by having that.
    pub hint: Option<(Reg, Cost)>,
    /// How many points it covers.
    pub length: u32,
    /// How many use positions it has.
    pub positions: u32,
}

/// Two intervals that gain `weight` by sharing a register.
#[derive(Clone, Copy)]
pub struct Affinity {
    pub nodes: [IntervalId; 2],
    pub weight: Cost,
    pub step: StepId,
}

pub struct Graph {
    pub nodes: IndexVec<IntervalId, Node>,
    pub neighbours: Adjacency<IntervalId, IntervalId>,
    pub affinities: Vec<Affinity>,
    /// What an interval gains by having a certain physical register.
    pub hints: Vec<(IntervalId, Reg, Cost)>,
}

impl Graph {
    pub fn new(context: &Context, intervals: &Intervals, pool: &RegisterPool) -> Self {
        let Context { code, ranges, .. } = context;
        let node = |id: IntervalId| {
            let range = intervals.range(id);
            let class = code.values[intervals.list[id].value].reg.class();
            let (mut legal, mut length) = (pool.usable() & RegSet::of_class(class), 0);
            for &segment in range {
                legal -= code.fixed_in(segment);
                length += segment.indices().len() as u32;
            }
            let mut planned = legal & pool.caller_saved;
            if planned.is_empty() || !code.block_at(range[0].start).is_frameless {
                planned |= legal & pool.opened;
            }
            let positions = intervals.position_count(ranges, id);
            Node { class, legal, planned, hint: None, length, positions }
        };
        let nodes: IndexVec<IntervalId, Node> = intervals.list.ids().map(node).collect();
        let neighbours = neighbours(nodes.len(), &overlaps(code, intervals));
        let mut graph = Graph { nodes, neighbours, affinities: Vec::new(), hints: Vec::new() };
        graph.add_ties(code, intervals, pool);
        graph
    }

    /// Each edge once.
    pub fn edges(&self) -> impl Iterator<Item = [IntervalId; 2]> {
        let earlier =
            |a| self.neighbours.of(a).iter().filter(move |&&b| b < a).map(move |&b| [a, b]);
        self.nodes.ids().flat_map(earlier)
    }

    fn add_ties(&mut self, code: &LinearCode, intervals: &Intervals, pool: &RegisterPool) {
        let mut tried: IndexVec<IntervalId, RegSet> =
            IndexVec::filled(RegSet::EMPTY, self.nodes.len());
        for tie in code.ties.iter().filter(|tie| !code.steps[tie.step].is_dropped) {
            // A move counts in full. Other ties count 4/5, 4/6 and so on, so that better ones win.
            let (step, weight) = (tie.step, code.weight(tie.step) * 4 / (4 + Cost::from(tie.rank)));
            let at = |end, point| match end {
                TieEnd::Value(value) => intervals.interval_at(value, point),
                TieEnd::Physical(_) => None,
            };
            let (dest, source) = (at(tie.dest, step.write()), at(tie.source, step.read()));
            match (dest, source, tie.dest, tie.source) {
                (Some(a), Some(b), ..) if a != b => {
                    self.affinities.push(Affinity { nodes: [a, b], weight, step });
                }
                (Some(interval), _, _, TieEnd::Physical(reg))
                | (_, Some(interval), TieEnd::Physical(reg), _) => {
                    let node = &mut self.nodes[interval];
                    if (pool.caller_saved - node.legal - tried[interval]).contains(reg) {
                        tried[interval].insert(reg);
                        let value = intervals.list[interval].value;
                        if holds_only_copies(code, reg, value, intervals.range(interval)) {
                            node.legal.insert(reg);
                            node.planned.insert(reg);
                        }
                    }
                    self.add_hint(interval, reg, weight);
                }
                _ => {}
            }
        }
    }

    fn add_hint(&mut self, interval: IntervalId, reg: Reg, weight: Cost) {
        let node = &mut self.nodes[interval];
        if node.legal.contains(reg) {
            self.hints.push((interval, reg, weight));
            node.add_hint(reg, weight);
        }
    }

    /// Ties the intervals of one value that meet on an edge into or out of the frame.
    pub fn add_frame_borders(&mut self, code: &LinearCode, edges: &Edges, intervals: &Intervals) {
        let mut region = LiveRegion::new(code);
        for split in intervals.splits.iter() {
            let range: Vec<_> = split.segments.iter().map(|held| held.segment).collect();
            region.load(code, &range);
            for (_, part) in region.parts().filter(|(_, part)| part.enters) {
                for (_, edge) in edges.entering(part.block) {
                    let step = code.blocks[edge.from].terminator();
                    if let Some(a) = split.interval_at(step.write())
                        && let Some(b) = split.interval_at(part.segment.start).filter(|&b| b != a)
                    {
                        self.affinities.push(Affinity { nodes: [a, b], weight: edge.weight, step });
                    }
                }
            }
        }
    }
}

impl Node {
    /// Keeps the stronger hint. Hints of the same register add up.
    pub fn add_hint(&mut self, reg: Reg, weight: Cost) {
        self.hint = match self.hint {
            Some((same, more)) if same == reg => Some((reg, weight + more)),
            Some((_, other)) if other >= weight => self.hint,
            _ => Some((reg, weight)),
        };
    }
}

/// Whether the code uses `reg` in `range` only for copies of `value`, such as a shift count. The
/// value can then live there.
fn holds_only_copies(code: &LinearCode, reg: Reg, value: Value, range: &[Segment]) -> bool {
    range.iter().all(|segment| {
        let mut is_copy = false;
        segment.indices().map(Point::new).all(|point| {
            let (step, info) = (point.step(), &code.steps[point.step()]);
            if point == step.write() && !info.is_dropped {
                let mut own = code.operands(step).iter().filter(|operand| operand.value == value);
                is_copy = if info.writes.contains(reg) {
                    info.is_move && own.next().is_some()
                } else {
                    is_copy && !own.any(|operand| operand.role.writes())
                };
            }
            let is_occupied = code.fixed[point].contains(reg);
            is_copy &= is_occupied && !info.writes_early;
            is_copy || !is_occupied
        })
    })
}

/// Each node's neighbours, each of them once.
pub fn neighbours(nodes: usize, edges: &[[IntervalId; 2]]) -> Adjacency<IntervalId, IntervalId> {
    let both_ways = edges.iter().flat_map(|&[a, b]| [(a, b), (b, a)]);
    Adjacency::of_pairs(nodes, both_ways).without_parallel_edges()
}

/// Pairs of intervals that overlap, once for each pair of segments.
fn overlaps(code: &LinearCode, intervals: &Intervals) -> Vec<[IntervalId; 2]> {
    let mut segments = Vec::with_capacity(2 * intervals.list.len());
    for (id, interval) in intervals.list.entries() {
        let class = code.values[interval.value].reg.class();
        segments.extend(intervals.range(id).iter().map(|&it| (it.start.step(), (it, id, class))));
    }
    let by_step: Adjacency<StepId, _> = Adjacency::new(code.steps.len(), &segments);
    let mut pairs = Vec::with_capacity(4 * segments.len());
    let mut live: [Vec<(Point, IntervalId)>; Class::COUNT] = Default::default();
    for step in code.steps.ids() {
        let starting = by_step.of(step);
        if starting.is_empty() {
            continue;
        }
        for point in [step.read(), step.write()] {
            for &(segment, interval, class) in starting.iter().filter(|(it, ..)| it.start == point)
            {
                let live = &mut live[class as usize];
                live.retain(|&(end, _)| end > point);
                pairs.extend(live.iter().map(|&(_, other)| [interval, other]));
                live.push((segment.end, interval));
            }
        }
    }
    pairs
}
