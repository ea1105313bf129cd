//! The solver and the dominators agree with a search of the paths, on random graphs.

use fastrand::Rng;

use super::seeds;
use crate::analysis::solver::{Direction, Problem, UseDef, solve};
use crate::analysis::{BitSet, Cfg, Dominators};
use crate::index::{Id, IndexVec};
use crate::ir::{BlockId, Var};

/// Spread over several words of a bit set.
const NAMES: [usize; 6] = [0, 1, 63, 64, 200, 5000];

/// For liveness a read and a write; for availability an evaluation and a change of an operand.
#[derive(Clone, Copy, PartialEq)]
enum Event {
    Generate,
    Kill,
}

struct Graph {
    successors: IndexVec<BlockId, Vec<BlockId>>,
    events: IndexVec<BlockId, Vec<(Event, Var)>>,
}

impl Graph {
    fn random(seed: u64) -> Graph {
        let mut rng = Rng::with_seed(seed);
        let count = rng.usize(2..20);
        let mut graph = Graph { successors: IndexVec::new(), events: IndexVec::new() };
        for _ in 0..count {
            let edges = rng.choice([0, 1, 1, 2, 2, 2, 4]).unwrap();
            graph.successors.push((0..edges).map(|_| BlockId::new(rng.usize(1..count))).collect());
            let events = (0..rng.usize(..5)).map(|_| {
                let event = if rng.u32(..3) == 0 { Event::Kill } else { Event::Generate };
                (event, Var::new(rng.choice(NAMES).unwrap()))
            });
            graph.events.push(events.collect());
        }
        graph
    }

    fn cfg(&self) -> Cfg {
        Cfg::new(self.successors.len(), |block, out| out.extend(&self.successors[block]))
    }

    fn events(&self, block: BlockId, name: Var) -> impl DoubleEndedIterator<Item = Event> {
        self.events[block].iter().filter(move |(_, other)| *other == name).map(|&(event, _)| event)
    }

    /// The blocks whose start some path from `starts` reaches, through blocks that it may pass.
    fn search(&self, starts: &[BlockId], may_pass: impl Fn(BlockId) -> bool) -> Vec<BlockId> {
        let (mut reached, mut pending) = (Vec::new(), starts.to_vec());
        while let Some(block) = pending.pop() {
            if !reached.contains(&block) {
                reached.push(block);
                pending.extend(self.successors[block].iter().filter(|_| may_pass(block)));
            }
        }
        reached
    }

    fn reachable(&self) -> Vec<BlockId> {
        self.search(&[BlockId::new(0)], |_| true)
    }
}

#[test]
fn a_name_is_live_if_some_path_reads_it_first() {
    for seed in seeds(500) {
        let graph = Graph::random(seed);
        let mut problem = UseDef::new(graph.events.len());
        for (block, events) in graph.events.entries() {
            for &(event, name) in events {
                match event {
                    Event::Generate => problem.read(block, name),
                    Event::Kill => problem.write(block, name),
                }
            }
        }
        let solution = solve(&graph.cfg(), &mut problem);
        for name in NAMES.map(Var::new) {
            let first = |block| graph.events(block, name).next();
            let is_live = |starts: &[BlockId]| {
                let reached = graph.search(starts, |block| first(block).is_none());
                reached.into_iter().any(|block| first(block) == Some(Event::Generate))
            };
            for block in graph.reachable() {
                let found = [&solution.entry, &solution.exit].map(|at| at[block].contains(name));
                let expected = [is_live(&[block]), is_live(&graph.successors[block])];
                assert_eq!(found, expected, "seed {seed}, {name:?} in {block:?}");
            }
        }
    }
}

impl Problem for Graph {
    type Fact = BitSet<Var>;

    const DIRECTION: Direction = Direction::Forward;

    fn meet(&self, available: &mut BitSet<Var>, other: &BitSet<Var>) {
        available.intersect_with(other);
    }

    fn transfer(&mut self, block: BlockId, available: &mut BitSet<Var>) {
        for &(event, name) in &self.events[block] {
            match event {
                Event::Generate => available.insert(name),
                Event::Kill => available.remove(name),
            };
        }
    }
}

#[test]
fn a_name_is_available_unless_some_path_lacks_it() {
    for seed in seeds(500) {
        let mut graph = Graph::random(seed);
        let solution = solve(&graph.cfg(), &mut graph);
        for name in NAMES.map(Var::new) {
            let last = |block| graph.events(block, name).next_back();
            let mut starts = vec![BlockId::new(0)];
            for block in graph.reachable().into_iter().filter(|&b| last(b) == Some(Event::Kill)) {
                starts.extend(&graph.successors[block]);
            }
            let lacking = graph.search(&starts, |block| last(block).is_none());
            for block in graph.reachable() {
                let found = solution.entry[block].contains(name);
                assert_eq!(found, !lacking.contains(&block), "seed {seed}, {name:?} in {block:?}");
            }
        }
    }
}

#[test]
fn a_block_dominates_those_that_no_path_reaches_without_it() {
    for seed in seeds(500) {
        let graph = Graph::random(seed);
        let dominators = Dominators::new(&graph.cfg());
        for above in graph.reachable() {
            let around = graph.search(&[BlockId::new(0)], |block| block != above);
            for below in graph.reachable() {
                let expected = below == above || !around.contains(&below);
                assert_eq!(dominators.dominates(above, below), expected, "seed {seed}");
            }
        }
    }
}
