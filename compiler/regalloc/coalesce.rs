//! Conservative coalescing, by Briggs's test: two pieces merge only if the result has fewer
//! significant neighbours than registers, so that it can still be simplified. A merge that is
//! refused stays in the graph as a preference.

use std::cmp::Reverse;

use super::graph::{Affinity, Graph, Neighbours, Node};
use super::log::{Event, Log};
use super::pieces::PieceId;
use super::sets::Sets;
use crate::index::IndexVec;
use crate::ir::allocation::Refusal;
use crate::machine::RegSet;

/// Two nodes with more neighbours than this are not even tested.
const MAX_NEIGHBOURS: u32 = 128;

#[derive(Clone, Copy)]
struct Group {
    degree: u32,
    /// The length of its members' lists of neighbours.
    listed: u32,
    /// The members form a ring.
    next: PieceId,
    /// The last test that met it as a neighbour of the first node, and of the second.
    seen: [u32; 2],
}

struct Coalescer<'a> {
    graph: &'a mut Graph,
    sets: Sets<PieceId>,
    groups: IndexVec<PieceId, Group>,
    tests: u32,
    /// The neighbours of the two nodes in the last test.
    around: Vec<PieceId>,
}

/// Returns the node that stands for each piece, unless nothing was merged.
pub fn coalesce(graph: &mut Graph, log: &mut Log) -> Option<IndexVec<PieceId, PieceId>> {
    if graph.affinities.is_empty() {
        return None;
    }
    let mut affinities = std::mem::take(&mut graph.affinities);
    affinities.sort_by_key(|affinity| Reverse(affinity.weight));
    let group = |piece| {
        let degree = graph.neighbours.of(piece).len() as u32;
        Group { degree, listed: degree, next: piece, seen: [0; 2] }
    };
    let groups: IndexVec<PieceId, Group> = graph.nodes.ids().map(group).collect();
    let sets = Sets::new(groups.len());
    let mut coalescer = Coalescer { graph, sets, groups, tests: 0, around: Vec::new() };
    let mut has_merged = false;
    affinities.retain(|affinity| {
        let pieces = affinity.pieces.map(|piece| coalescer.sets.leader(piece));
        if pieces[0] == pieces[1] {
            return false;
        }
        let refusal = coalescer.merge(pieces, affinity).err();
        log.note(|| Event::Coalesce { pieces, step: affinity.step, refusal });
        has_merged |= refusal.is_none();
        refusal.is_some_and(|refusal| refusal != Refusal::Interference)
    });

    let Coalescer { sets, .. } = coalescer;
    graph.affinities = affinities;
    has_merged.then(|| {
        let leaders = sets.into_leaders();
        let rename = |pair: [PieceId; 2]| pair.map(|piece| leaders[piece]);
        let pairs: Vec<_> = graph.neighbours.pairs().map(rename).collect();
        graph.neighbours = Neighbours::new(leaders.len(), &pairs);
        graph.affinities.iter_mut().for_each(|affinity| affinity.pieces = rename(affinity.pieces));
        graph.hints.iter_mut().for_each(|(piece, ..)| *piece = leaders[*piece]);
        leaders
    })
}

impl Coalescer<'_> {
    fn merge(&mut self, [a, b]: [PieceId; 2], affinity: &Affinity) -> Result<(), Refusal> {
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
        let is_shared = |group: &Group| group.seen == [self.tests; 2];
        let registers = node.planned.len();
        if self.around.len() >= registers {
            let is_significant = |&&other: &&PieceId| {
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
        self.groups[a] = Group { degree: self.around.len() as u32, listed, next, seen: [0; 2] };
        self.graph.nodes[a] = node;
        self.sets.join(a, b);
        Ok(())
    }

    /// Adds the neighbours of a group to `around`.
    fn gather(&mut self, leader: PieceId, side: usize) {
        let mut member = leader;
        loop {
            for &other in self.graph.neighbours.of(member) {
                let other = self.sets.leader(other);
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
    let (length, mentions) = (a.length + b.length, a.mentions + b.mentions);
    let mut node = Node { class: a.class, legal, planned, wish: None, length, mentions };
    // A piece that could do with many registers must not be dragged into a scarce few.
    let narrows = |own: RegSet| 2 * planned.len() <= own.len();
    if planned.is_empty() || narrows(a.planned) || narrows(b.planned) {
        return Err(Refusal::Registers);
    }
    let wishes = || a.wish.into_iter().chain(b.wish);
    wishes()
        .filter(|&(reg, _)| legal.contains(reg))
        .for_each(|(reg, gain)| node.add_wish(reg, gain));
    let kept = node.wish.map(|(reg, _)| reg);
    if wishes().any(|(reg, gain)| Some(reg) != kept && gain >= affinity.weight) {
        return Err(Refusal::Registers);
    }
    Ok(node)
}
