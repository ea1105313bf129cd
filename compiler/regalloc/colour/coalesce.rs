//! Conservative coalescing, by Briggs's test: two intervals merge only if the result has fewer
//! significant neighbours than registers, so that it can still be simplified. A merge that is
//! refused remains in the graph as a hint for select.

use std::cmp::Reverse;

use crate::index::IndexVec;
use crate::ir::allocation::{Event, Refusal};
use crate::machine::RegSet;
use crate::regalloc::graph::{Affinity, Graph, Node, neighbours};
use crate::regalloc::log::Log;
use crate::regalloc::spill::IntervalId;
use crate::regalloc::union_find::UnionFind;

/// Two nodes with more neighbours than this are not even tested. The bound trades a few moves in
/// huge functions for a constant cost of each test.
const MAX_NEIGHBOURS: u32 = 128;

#[derive(Clone, Copy)]
struct MergedNode {
    degree: u32,
    /// The length of its members' lists of neighbours.
    listed: u32,
    /// The members form a ring.
    next: IntervalId,
    /// The last test that met it as a neighbour of the first node, and of the second.
    seen: [u32; 2],
}

struct Coalescer<'a> {
    graph: &'a mut Graph,
    sets: UnionFind<IntervalId>,
    groups: IndexVec<IntervalId, MergedNode>,
    tests: u32,
    /// The neighbours of the two nodes in the last test.
    around: Vec<IntervalId>,
}

/// Returns the node that stands for each interval, unless nothing was merged.
pub fn coalesce(graph: &mut Graph, log: &mut Log) -> Option<IndexVec<IntervalId, IntervalId>> {
    if graph.affinities.is_empty() {
        return None;
    }
    let mut affinities = std::mem::take(&mut graph.affinities);
    affinities.sort_by_key(|affinity| Reverse(affinity.weight));
    let group = |node| {
        let degree = graph.neighbours.of(node).len() as u32;
        MergedNode { degree, listed: degree, next: node, seen: [0; 2] }
    };
    let groups: IndexVec<IntervalId, MergedNode> = graph.nodes.ids().map(group).collect();
    let sets = UnionFind::new(groups.len());
    let mut coalescer = Coalescer { graph, sets, groups, tests: 0, around: Vec::new() };
    let mut has_merged = false;
    affinities.retain(|affinity| {
        let nodes = affinity.nodes.map(|node| coalescer.sets.find(node));
        if nodes[0] == nodes[1] {
            return false;
        }
        let refusal = coalescer.merge(nodes, affinity).err();
        log.note(|| Event::Coalesce { nodes, line: affinity.step.line(), refusal });
        has_merged |= refusal.is_none();
        refusal.is_some_and(|refusal| refusal != Refusal::Interference)
    });

    let Coalescer { sets, .. } = coalescer;
    graph.affinities = affinities;
    has_merged.then(|| {
        let leaders = sets.into_leaders();
        let rename = |pair: [IntervalId; 2]| pair.map(|node| leaders[node]);
        let pairs: Vec<_> = graph.edges().map(rename).collect();
        graph.neighbours = neighbours(leaders.len(), &pairs);
        graph.affinities.iter_mut().for_each(|affinity| affinity.nodes = rename(affinity.nodes));
        graph.hints.iter_mut().for_each(|(node, ..)| *node = leaders[*node]);
        leaders
    })
}

impl Coalescer<'_> {
    fn merge(&mut self, [a, b]: [IntervalId; 2], affinity: &Affinity) -> Result<(), Refusal> {
        let node = merged(self.graph.nodes[a], self.graph.nodes[b], affinity)?;
        let listed = self.groups[a].listed + self.groups[b].listed;
        if listed > MAX_NEIGHBOURS {
            return Err(Refusal::Degree);
        }
        self.tests += 1;
        self.around.clear();
        self.gather(a, 0);
        if self.groups[b].seen[0] == self.tests {
            return Err(Refusal::Interference);
        }
        self.gather(b, 1);
        let is_shared = |group: &MergedNode| group.seen == [self.tests; 2];
        let registers = node.planned.len();
        if self.around.len() >= registers {
            let is_significant = |&&other: &&IntervalId| {
                let (group, planned) = (&self.groups[other], self.graph.nodes[other].planned);
                (group.degree - u32::from(is_shared(group))) as usize >= planned.len()
            };
            if self.around.iter().filter(is_significant).count() >= registers {
                return Err(Refusal::Degree);
            }
        }

        for &other in &self.around {
            self.groups[other].degree -= u32::from(is_shared(&self.groups[other]));
        }
        let next = self.groups[b].next;
        self.groups[b].next = self.groups[a].next;
        self.groups[a] =
            MergedNode { degree: self.around.len() as u32, listed, next, seen: [0; 2] };
        self.graph.nodes[a] = node;
        self.sets.union(a, b);
        Ok(())
    }

    /// Adds the neighbours of a group to `around`.
    fn gather(&mut self, leader: IntervalId, side: usize) {
        let mut member = leader;
        loop {
            for &other in self.graph.neighbours.of(member) {
                let other = self.sets.find(other);
                let seen = &mut self.groups[other].seen;
                if !seen.contains(&self.tests) {
                    self.around.push(other);
                }
                seen[side] = self.tests;
            }
            member = self.groups[member].next;
            if member == leader {
                return;
            }
        }
    }
}

/// The node for both, unless one of them would give up more than the merge gains.
fn merged(a: Node, b: Node, affinity: &Affinity) -> Result<Node, Refusal> {
    let (legal, planned) = (a.legal & b.legal, a.planned & b.planned);
    let (length, positions) = (a.length + b.length, a.positions + b.positions);
    let mut node = Node { class: a.class, legal, planned, hint: None, length, positions };
    // An interval that could do with many registers must not lose half of them.
    let narrows = |own: RegSet| 2 * planned.len() <= own.len();
    if planned.is_empty() || narrows(a.planned) || narrows(b.planned) {
        return Err(Refusal::Registers);
    }
    let hints = || a.hint.into_iter().chain(b.hint);
    let possible = hints().filter(|&(reg, _)| legal.contains(reg));
    possible.for_each(|(reg, gain)| node.add_hint(reg, gain));
    let kept = node.hint.map(|(reg, _)| reg);
    if hints().any(|(reg, gain)| Some(reg) != kept && gain >= affinity.weight) {
        return Err(Refusal::Registers);
    }
    Ok(node)
}
