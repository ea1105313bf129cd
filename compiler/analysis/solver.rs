//! The dataflow solver, for IR and machine code alike.
//!
//! It sweeps the blocks in reverse postorder (postorder for a backward problem), and takes up a
//! block again only when a neighbour's result has changed. Transfer functions must be monotone.
//! Unreachable blocks keep empty facts.

use super::{Cfg, LiveSet};
use crate::index::{Id, IndexVec};
use crate::ir::BlockId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

pub trait Problem {
    /// The default is what holds at the boundary: on entry, or after a return.
    type Fact: Clone + Default + PartialEq;

    const DIRECTION: Direction;

    /// A first guess at a block's result. `None` stands for the identity of `meet`, which spares
    /// an intersection problem from ever building its universe.
    fn first_guess(&self, _block: BlockId) -> Option<Self::Fact> {
        None
    }

    fn meet(&self, fact: &mut Self::Fact, other: &Self::Fact);

    /// Carries `fact` through a block, in the problem's direction.
    fn transfer(&mut self, block: BlockId, fact: &mut Self::Fact);
}

/// The facts at the start and at the end of each block, whatever the direction.
#[derive(Clone, Debug)]
pub struct Solution<Fact> {
    pub entry: IndexVec<BlockId, Fact>,
    pub exit: IndexVec<BlockId, Fact>,
}

pub fn solve<P: Problem>(cfg: &Cfg, problem: &mut P) -> Solution<P::Fact> {
    solve_in_rounds(cfg, problem, |_| {})
}

/// Shows `watch` the first guess, and the state after each round.
pub fn solve_in_rounds<P: Problem>(
    cfg: &Cfg,
    problem: &mut P,
    mut watch: impl FnMut(&Solution<P::Fact>),
) -> Solution<P::Fact> {
    let forward = P::DIRECTION == Direction::Forward;
    let order = cfg.order();
    let step_of = |block| {
        if forward { cfg.position(block) } else { order.len() - 1 - cfg.position(block) }
    };
    let empty = || IndexVec::of_defaults(cfg.block_count());
    let mut solution = Solution { entry: empty(), exit: empty() };
    let mut has_result: IndexVec<BlockId, bool> = IndexVec::filled(false, cfg.block_count());
    for &block in order {
        if let Some(guess) = problem.first_guess(block) {
            solution.sides(P::DIRECTION).1[block] = guess;
            has_result[block] = true;
        }
    }
    watch(&solution);

    let mut stale = vec![true; order.len()];
    let mut first_stale = 0;
    let mut fact = P::Fact::default();
    while first_stale < order.len() {
        let (inputs, results) = solution.sides(P::DIRECTION);
        for step in std::mem::replace(&mut first_stale, order.len())..order.len() {
            if !std::mem::take(&mut stale[step]) {
                continue;
            }
            let block = order[if forward { step } else { order.len() - 1 - step }];
            let (mut sources, mut dependants) = (cfg.predecessors(block), cfg.successors(block));
            if !forward {
                std::mem::swap(&mut sources, &mut dependants);
            }
            let mut known = sources.iter().filter(|&&source| has_result[source]);
            if let Some(&first) = known.next() {
                inputs[block].clone_from(&results[first]);
                known.for_each(|&other| problem.meet(&mut inputs[block], &results[other]));
            }
            fact.clone_from(&inputs[block]);
            problem.transfer(block, &mut fact);
            if !std::mem::replace(&mut has_result[block], true) || fact != results[block] {
                std::mem::swap(&mut results[block], &mut fact);
                for dependant in dependants.iter().map(|&block| step_of(block)) {
                    stale[dependant] = true;
                    if dependant <= step {
                        first_stale = first_stale.min(dependant);
                    }
                }
            }
        }
        watch(&solution);
    }
    solution
}

impl<Fact> Solution<Fact> {
    /// What goes into each transfer function, and what comes out.
    fn sides(
        &mut self,
        direction: Direction,
    ) -> (&mut IndexVec<BlockId, Fact>, &mut IndexVec<BlockId, Fact>) {
        match direction {
            Direction::Forward => (&mut self.entry, &mut self.exit),
            Direction::Backward => (&mut self.exit, &mut self.entry),
        }
    }
}

/// Liveness of any kind of name: IN = USE ∪ (OUT − DEF), and OUT is the union of the INs after.
#[derive(Clone, Debug)]
pub struct UseDef<I: Id> {
    /// What a block may read before it writes it.
    pub uses: IndexVec<BlockId, LiveSet<I>>,
    /// What a block surely writes.
    pub defs: IndexVec<BlockId, LiveSet<I>>,
}

impl<I: Id> UseDef<I> {
    pub fn new(blocks: usize) -> Self {
        UseDef { uses: IndexVec::of_defaults(blocks), defs: IndexVec::of_defaults(blocks) }
    }

    /// Reads and writes are recorded in the order that the block makes them.
    #[inline]
    pub fn read(&mut self, block: BlockId, name: I) {
        if !self.defs[block].contains(name) {
            self.uses[block].insert(name);
        }
    }

    #[inline]
    pub fn write(&mut self, block: BlockId, name: I) {
        if !self.uses[block].contains(name) {
            self.defs[block].insert(name);
        }
    }
}

impl<I: Id> Problem for UseDef<I> {
    type Fact = LiveSet<I>;

    const DIRECTION: Direction = Direction::Backward;

    fn meet(&self, live: &mut LiveSet<I>, other: &LiveSet<I>) {
        live.union_with(other);
    }

    fn transfer(&mut self, block: BlockId, live: &mut LiveSet<I>) {
        live.subtract(&self.defs[block]);
        live.union_with(&self.uses[block]);
    }
}
