//! Jump threading: leads an edge around a branch whose outcome it decides.
//!
//! An edge into a small join decides its branch if it brings a constant to a phi, or if the same
//! test was passed just before. The join is copied for such edges, and the copy jumps. Loop
//! headers are left alone, since a way around one would be a second entry. Assumes SSA form.

use smallvec::SmallVec;

use super::edit::{MAX_EDGES, copy_path};
use super::{Context, ssa};
use crate::analysis::{Cfg, Definitions, Outcomes, Range};
use crate::ir::decision::PassRemark;
use crate::ir::{Block, BlockId, Function, Op, Operand, Terminator, Test, Var, eval};

/// The most instructions that are copied, which trades code size for one branch saved.
const MAX_SIZE: usize = 6;
/// How many blocks back an earlier test is sought. The search is repeated for each edge.
const MAX_DISTANCE: usize = 6;
/// Threading one edge often uncovers the next, but each round analyses the function again.
const MAX_ROUNDS: usize = 3;

/// What the copy of a join does in place of its branch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ending {
    Jump(BlockId),
    /// It keeps the branch, which can then absorb the comparison that this predecessor makes.
    Fuse(BlockId),
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    (0..MAX_ROUNDS).take_while(|_| round(function, context)).count() > 0
}

fn round(function: &mut Function, context: &mut Context) -> bool {
    let graph = context.graph(function);
    let cfg = &graph.cfg;
    let mut joins = (cfg.order().iter().copied())
        .filter(|&id| {
            (2..=MAX_EDGES).contains(&cfg.predecessors(id).len())
                && cfg.successors(id).len() > 1
                && function.blocks[id].size() <= MAX_SIZE
                && !cfg.closes_cycle(id)
        })
        .peekable();
    if joins.peek().is_none() {
        return false;
    }
    let finder = Finder { function, context, cfg, definitions: Definitions::new(function) };
    let mut threads = Vec::new();
    for join in joins {
        let found = |&from| Some((join, finder.ending(from, join)?, from));
        threads.extend(cfg.predecessors(join).iter().filter_map(found));
    }
    if threads.is_empty() {
        return false;
    }
    // Earlier joins first, while their edges are still the ones that were examined.
    threads.sort_by_key(|&(join, ending, _)| (cfg.position(join), ending));
    for group in threads.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (join, ending, _) = group[0];
        context.decide(function.blocks[join].terminator_origin, || PassRemark::Threaded);
        let sources: SmallVec<[BlockId; 4]> = group.iter().map(|thread| thread.2).collect();
        let target = if let Ending::Jump(target) = ending { Some(target) } else { None };
        copy_path(function, &sources, &[join], target);
    }
    ssa::repair_after_copying(function, context);
    true
}

struct Finder<'a> {
    function: &'a Function,
    context: &'a Context<'a>,
    cfg: &'a Cfg,
    definitions: Definitions,
}

impl Finder<'_> {
    fn ending(&self, from: BlockId, join: BlockId) -> Option<Ending> {
        let block = &self.function.blocks[join];
        let known = self.values_on_edge(from, block);
        let value = |operand| self.original(look_up(&known, operand));
        match block.terminator {
            Terminator::Switch(ref switch) => {
                Some(Ending::Jump(switch.target_of(value(switch.value).constant()?)))
            }
            Terminator::Branch { test, if_true, if_false, .. } => {
                let test = Test { lhs: value(test.lhs), rhs: value(test.rhs), ..test };
                if let Some(holds) = self.decide(&test, from, join) {
                    return Some(Ending::Jump(if holds { if_true } else { if_false }));
                }
                let fuses = block.size() == 0
                    && self.definitions.block(test.lhs) == Some(from)
                    && matches!(self.definitions.op(self.function, test.lhs), Some(Op::Compare(_)));
                fuses.then_some(Ending::Fuse(from))
            }
            _ => None,
        }
    }

    /// What the variables of `block` are, if it is entered from `from`.
    fn values_on_edge(&self, from: BlockId, block: &Block) -> Known {
        let phis = block.phis.iter().take(MAX_EDGES);
        let mut known: Known =
            phis.map(|phi| (phi.dest, self.original(phi.input_from(from)))).collect();
        for inst in block.insts.iter().filter(|inst| inst.op.is_pure()) {
            let mut op = inst.op.clone();
            op.for_each_operand_mut(|operand| *operand = look_up(&known, *operand));
            let value = if let Op::Copy { value, .. } = op { Some(value) } else { eval::fold(&op) };
            known.extend(inst.dest.zip(value));
        }
        known
    }

    fn original(&self, value: Operand) -> Operand {
        match self.definitions.op(self.function, value) {
            Some(&Op::Copy { value, .. }) => value,
            _ => value,
        }
    }

    fn decide(&self, test: &Test, mut from: BlockId, mut to: BlockId) -> Option<bool> {
        let mut outcomes = Outcomes::ANY;
        if !test.ty.is_float() {
            let range = |operand| {
                let op = self.definitions.op(self.function, operand);
                let result = op.and_then(|op| Range::of(op, Range::of_operand));
                result.unwrap_or(Range::of_operand(operand, test.ty))
            };
            outcomes = range(test.lhs).against(range(test.rhs));
        }
        for _ in 0..MAX_DISTANCE {
            outcomes =
                outcomes.and(Outcomes::on_edge(test, &self.function.blocks[from].terminator, to));
            let &[before] = self.cfg.predecessors(from) else { break };
            (from, to) = (before, from);
        }
        self.context.program.constants.decide(test).or(outcomes.decide(test.cond))
    }
}

type Known = SmallVec<[(Var, Operand); 8]>;

fn look_up(known: &Known, operand: Operand) -> Operand {
    known.iter().find(|(var, _)| operand == (*var).into()).map_or(operand, |&(_, value)| value)
}
