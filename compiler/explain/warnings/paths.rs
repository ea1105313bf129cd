//! Searches for a path from the entry that a run could take, and shows it in a warning.
//!
//! The search is breadth first, so the path is short. It carries [`PathCondition`], and takes no edge that
//! they rule out. Where too many different paths meet, or the budget runs out, it finds nothing.

use rustc_hash::FxHashMap;

use super::Subject;
use super::facts::{PathCondition, Terms};
use crate::analysis::Spot;
use crate::analysis::liveness::Storage;
use crate::explain::outcome::outcome;
use crate::explain::text::snippet;
use crate::ir::{BinaryOp, Block, BlockId, Cond, Op, Operand, Switch, Terminator, Test};
use crate::source::{Diagnostic, Span};

/// The search keeps this many facts for each path. A path that it finds is checked with all.
const MAX_FACTS: usize = 24;
/// A block is entered with this many different sets of facts.
const MAX_VISITS: usize = 8;
/// All searches in a function look at this many statements for each that it has.
const BUDGET_PER_STATEMENT: usize = 64;
/// A warning shows this many branches of its path.
const MAX_NOTES: usize = 4;

/// What a statement means to a search.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Pass,
    Stop,
    Arrive,
}

pub struct Goal<'a> {
    /// The index after a block's last instruction is its terminator.
    pub step: &'a dyn Fn(Spot) -> Step,
    pub may_enter: &'a dyn Fn(BlockId) -> bool,
}

pub struct Path {
    blocks: Vec<BlockId>,
    pub end: Spot,
}

struct Visit {
    block: BlockId,
    facts: PathCondition,
    previous: Option<usize>,
}

pub struct Paths<'m> {
    subject: &'m Subject<'m>,
    /// Made for the first search. Most functions need none.
    terms: Option<Terms<'m>>,
    budget: usize,
}

impl<'m> Paths<'m> {
    pub fn new(subject: &'m Subject<'m>) -> Self {
        Paths { subject, terms: None, budget: BUDGET_PER_STATEMENT * subject.function.size() }
    }

    pub fn spend(&mut self, statements: usize) -> Option<()> {
        self.budget.checked_sub(statements).map(|left| self.budget = left)
    }

    pub fn find(&mut self, goal: &Goal) -> Option<Path> {
        let Subject { function, liveness, live, never_return, results, .. } = self.subject;
        let terms = &*self.terms.get_or_insert_with(|| Terms::new(function, results));
        let mut visits = vec![Visit {
            block: function.entry(),
            facts: PathCondition::default(),
            previous: None,
        }];
        let mut entered: FxHashMap<BlockId, Vec<usize>> = FxHashMap::default();
        'visits: for current in 0.. {
            let Visit { block: id, ref facts, .. } = *visits.get(current)?;
            let (block, mut facts) = (&function.blocks[id], facts.clone());
            for index in 0..=block.insts.len() {
                self.budget = self.budget.checked_sub(1)?;
                match (goal.step)((id, index)) {
                    Step::Pass => {}
                    Step::Stop => continue 'visits,
                    Step::Arrive => {
                        let back = std::iter::successors(Some(current), |&it| visits[it].previous);
                        let mut blocks: Vec<_> = back.map(|it| visits[it].block).collect();
                        blocks.reverse();
                        if is_feasible(self.subject, terms, &blocks, &mut self.budget)? {
                            return Some(Path { blocks, end: (id, index) });
                        }
                        continue 'visits;
                    }
                }
                let Some(inst) = block.insts.get(index) else { break };
                if matches!(&inst.op, Op::Call(call) if call.direct_callee().is_some_and(|it| never_return.contains(&it)))
                {
                    continue 'visits;
                }
                facts.step(terms, inst);
                facts.keep_last(MAX_FACTS);
            }
            let edges = exits(block, &facts, terms, goal.may_enter);
            self.budget = self.budget.checked_sub(edges.len())?;
            for (to, mut facts) in edges {
                facts.keep(|var| live.entry[to].contains(liveness.name(Storage::Var(var))));
                facts.keep_last(MAX_FACTS);
                let earlier = entered.entry(to).or_default();
                if earlier.len() < MAX_VISITS
                    && !earlier.iter().any(|&it| facts.include(&visits[it].facts))
                {
                    earlier.push(visits.len());
                    visits.push(Visit { block: to, facts, previous: Some(current) });
                }
            }
        }
        None
    }
}

/// Whether the path holds up when nothing is forgotten. `None` if the budget runs out.
fn is_feasible(
    Subject { function, liveness, live, .. }: &Subject,
    terms: &Terms,
    blocks: &[BlockId],
    budget: &mut usize,
) -> Option<bool> {
    let mut facts = PathCondition::default();
    for edge in blocks.windows(2) {
        let block = &function.blocks[edge[0]];
        *budget = budget.checked_sub((1 + block.insts.len()) * (1 + facts.len() / MAX_FACTS))?;
        block.insts.iter().for_each(|inst| facts.step(terms, inst));
        let mut ways = exits(block, &facts, terms, &|to| to == edge[1]);
        match ways.len() {
            0 => return Some(false),
            1 => facts = ways.remove(0).1,
            // Several cases of a switch lead there.
            _ => {}
        }
        facts.keep(|var| live.entry[edge[1]].contains(liveness.name(Storage::Var(var))));
    }
    Some(true)
}

/// The edges that a path can take, with what it then knows.
fn exits(
    block: &Block,
    facts: &PathCondition,
    terms: &Terms,
    may_enter: &dyn Fn(BlockId) -> bool,
) -> Vec<(BlockId, PathCondition)> {
    let edge = |to, test, holds| {
        may_enter(to).then(|| Some((to, facts.assuming(terms, test, holds)?))).flatten()
    };
    let plain = |to| may_enter(to).then(|| (to, facts.clone()));
    match block.terminator {
        Terminator::Jump(to) => Vec::from_iter(plain(to)),
        Terminator::Branch { test, if_true, if_false, .. } => {
            edge(if_true, test, true).into_iter().chain(edge(if_false, test, false)).collect()
        }
        Terminator::Switch(ref switch) => {
            if let Some(value) = facts.constant(terms, switch.value) {
                return Vec::from_iter(plain(switch.target_of(value)));
            }
            let is = |value| Test {
                cond: Cond::Eq,
                ty: switch.ty,
                lhs: switch.value,
                rhs: Operand::Const(value),
            };
            let cases = switch.cases.iter().filter_map(|case| match case.low == case.high {
                true => edge(case.target, is(case.low), true),
                false => plain(case.target),
            });
            cases.chain(plain(switch.default).filter(|_| !is_exhaustive(block, switch))).collect()
        }
        Terminator::Goto(ref goto) => goto.edges.iter().filter_map(|edge| plain(edge.1)).collect(),
        Terminator::Return(_)
        | Terminator::ReturnValues(_)
        | Terminator::Unreachable
        | Terminator::Trap => Vec::new(),
    }
}

/// Whether there is a case for each value that a mask or an unsigned remainder can leave.
fn is_exhaustive(block: &Block, switch: &Switch) -> bool {
    let last = block.insts.last().filter(|inst| inst.dest == switch.value.var());
    let Some(&Op::Binary { op, rhs: Operand::Const(bound @ 1..=255), .. }) = last.map(|it| &it.op)
    else {
        return false;
    };
    let has_case = |value| switch.target_of(value) != switch.default;
    match op {
        BinaryOp::And => (0..=bound).all(|value| has_case(value & bound)),
        BinaryOp::URem => (0..bound).all(has_case),
        _ => false,
    }
}

impl Subject<'_> {
    /// Adds a note for each branch that the path takes after the source at `since`. Of many, those
    /// are shown where another edge would have missed the goal.
    pub fn with_path(
        &self,
        mut warning: Diagnostic,
        path: &Path,
        goal: &Goal,
        since: Span,
    ) -> Diagnostic {
        let mut notes: Vec<(Span, String)> = Vec::new();
        let is_decisive = |edge: &&[BlockId]| {
            self.cfg.successors(edge[0]).iter().any(|&other| !(goal.may_enter)(other))
        };
        let is_branch = |edge: &&[BlockId]| {
            self.cfg.successors(edge[0]).len() > 1
                && self.function.blocks[edge[0]].terminator_origin.span.start >= since.start
        };
        let mut edges: Vec<_> = path.blocks.windows(2).filter(is_branch).collect();
        if edges.len() > MAX_NOTES && edges.iter().any(is_decisive) {
            edges.retain(is_decisive);
        }
        for edge in edges {
            let block = &self.function.blocks[edge[0]];
            let span = block.terminator_origin.span;
            let note = match &block.terminator {
                Terminator::Switch(switch) if switch.default == edge[1] => {
                    "when no case matches".to_owned()
                }
                Terminator::Branch { if_true, .. }
                    if let Some(outcome) = outcome(
                        self.function,
                        &snippet(self.sources, span),
                        *if_true == edge[1],
                    ) =>
                {
                    format!("when {outcome}")
                }
                Terminator::Switch(_) | Terminator::Branch { .. } => match self.first_line(edge[1])
                {
                    Some(line) => format!("when control goes from here to line {line}"),
                    None => "after this test".to_owned(),
                },
                _ => continue,
            };
            // All the branches in a macro have its span.
            notes.pop_if(|last| last.0 == span);
            notes.push((span, note));
        }
        warning.notes.extend(notes.drain(notes.len().saturating_sub(MAX_NOTES)..));
        warning
    }

    /// The line of the first code that runs from `block` on.
    fn first_line(&self, block: BlockId) -> Option<u32> {
        let blocks = &self.function.blocks;
        let skip = |&it: &BlockId| match blocks[it].terminator {
            Terminator::Jump(to) if blocks[it].insts.is_empty() => Some(to),
            _ => None,
        };
        let block = &blocks[std::iter::successors(Some(block), skip).take(MAX_NOTES).last()?];
        let origin = block.insts.first().map_or(block.terminator_origin, |inst| inst.origin);
        Some(self.sources.position(origin.span)?.line)
    }
}
