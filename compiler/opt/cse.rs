//! Replaces each expression that is available by its earlier result.
//!
//! One sweep in reverse postorder meets the sets of the forward edges, and rewrites. Where a cycle
//! closes it takes the solver's sets. In SSA form only memory can be killed, so the solver follows
//! just the expressions that read it, and does not run for a function without a cycle.
//!
//! In general an expression gets a variable of its own, which every evaluation assigns and every
//! reuse reads. In SSA form that variable becomes phis; but where a single evaluation reaches the
//! reuse, its result is substituted at once, so that expressions built on it match in the same sweep.
//!
//! In SSA form, an expression that is available on all edges into a join but one is evaluated on
//! that edge too, which removes the partial redundancy without making any path longer.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::edit::{Substitution, assign, insert_insts, split_edge, stored_and_loaded};
use super::{Context, FlowGraph, ssa};
use crate::analysis::available::{Available, ExprId, Expressions, Flow, Universe};
use crate::analysis::solver::{self, Solution};
use crate::analysis::{Definitions, Memory, Spot, Touch, Unavailable, why_unavailable};
use crate::index::{IndexVec, define_id};
use crate::ir::decision::{Operation, PassRemark};
use crate::ir::{BlockId, Function, Inst, Op, Origin, Var};

/// How many evaluations in other branches are passed over in search of a dominating one.
/// Past that, SSA repair finds the value at greater cost.
const MAX_SKIPPED: usize = 64;
/// Partial redundancy is sought at joins of up to this many edges, since each expression
/// there asks every edge.
const MAX_JOIN_WIDTH: usize = 8;
/// How many blocks are searched for the evaluations that a report of a reuse names. It keeps
/// a report on a huge function linear.
const MAX_SEARCHED: usize = 1024;

/// Each expression with each place where it is evaluated.
type Evaluated = BTreeSet<(ExprId, BlockId, u32)>;

define_id!(EvaluationId, "evaluation");

/// A place where an expression gets its value.
#[derive(Clone, Copy)]
struct Evaluation {
    block: BlockId,
    /// `None` where values merge: at the top of a loop that computes it anew.
    index: Option<u32>,
    earlier: Option<EvaluationId>,
}

#[derive(Clone, Copy, Default)]
struct History {
    latest: Option<EvaluationId>,
    /// The expression's own variable, once a reuse has needed it.
    holder: Option<Var>,
}

struct Rewriter<'a, 'm> {
    context: &'a Context<'a>,
    graph: &'a FlowGraph,
    memory: &'m Memory<'m>,
    expressions: Expressions<'m>,
    /// The exits are updated as the sweep goes.
    solution: Solution<Available>,
    histories: IndexVec<ExprId, History>,
    evaluations: IndexVec<EvaluationId, Evaluation>,
    /// For each block, the position of the nearest join that dominates it.
    last_join: IndexVec<BlockId, usize>,
    definitions: Option<Definitions>,
    substitution: Substitution,
    /// Evaluations to add on edges.
    completions: Vec<(BlockId, BlockId, Inst)>,
    reuses: Vec<(ExprId, BlockId, u32, Origin)>,
    reloads: Vec<(ExprId, Spot)>,
    changed: bool,
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let graph = context.graph(function);
    let memory = context.memory(function);
    let mut expressions = Expressions::new(function, &memory);
    let solution = if function.ssa && !graph.cfg.has_cycle() {
        Solution { entry: IndexVec::new(), exit: IndexVec::of_defaults(function.blocks.len()) }
    } else {
        let universe = if function.ssa { Universe::Loads } else { Universe::Repeated };
        solver::solve(&graph.cfg, &mut Flow::new(function, &graph.cfg, &mut expressions, universe))
    };
    // The sweep names at most one new expression for each instruction.
    let size = function.size();
    let expressions_at_most = expressions.all.len() + size;
    let mut rewriter = Rewriter {
        context,
        graph: &graph,
        memory: &memory,
        expressions,
        solution,
        histories: IndexVec::of_defaults(expressions_at_most),
        evaluations: Vec::with_capacity(size).into(),
        last_join: IndexVec::filled(0, function.blocks.len()),
        definitions: function.ssa.then(|| Definitions::new(function)),
        substitution: Substitution::default(),
        completions: Vec::new(),
        reuses: Vec::new(),
        reloads: Vec::new(),
        changed: false,
    };
    graph.cfg.order().iter().for_each(|&block| rewriter.rewrite_block(function, block));
    if context.is_recording() {
        rewriter.report(function);
    }
    let has_holders = rewriter.assign_holders(function);
    let Rewriter { substitution, mut completions, changed, .. } = rewriter;

    completions.sort_by_key(|&(from, to, _)| (from, to));
    for group in completions.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (mut from, to, _) = group[0];
        if graph.cfg.successors(from).len() > 1 {
            from = split_edge(function, from, to);
            context.edges_changed();
        }
        function.blocks[from].insts.extend(group.iter().map(|(_, _, inst)| inst.clone()));
    }
    substitution.apply(function);
    if has_holders && function.ssa {
        ssa::repair(function, context);
    }
    changed
}

impl Rewriter<'_, '_> {
    fn record(&mut self, id: ExprId, block: BlockId, index: Option<u32>) {
        let earlier = self.histories[id].latest;
        self.histories[id].latest =
            Some(self.evaluations.push(Evaluation { block, index, earlier }));
    }

    fn evaluations_of(&self, id: ExprId) -> impl Iterator<Item = Evaluation> {
        let first = self.histories[id].latest.map(|at| self.evaluations[at]);
        std::iter::successors(first, |later| later.earlier.map(|at| self.evaluations[at]))
    }

    /// What is available at the top of a block, under the names that the sweep has given.
    fn enter(&mut self, function: &Function, block: BlockId) -> Available {
        let cfg = &self.graph.cfg;
        let predecessors = cfg.predecessors(block);
        self.last_join[block] = match *predecessors {
            [only] => self.last_join[only],
            _ => cfg.position(block),
        };
        let mut forward =
            predecessors.iter().filter(|&&from| cfg.position(from) < cfg.position(block));
        let mut available =
            forward.next().map(|&from| self.solution.exit[from].clone()).unwrap_or_default();
        forward.for_each(|&from| available.intersect_with(&self.solution.exit[from]));
        if !cfg.closes_cycle(block) {
            return available;
        }
        let solved = &self.solution.entry[block];
        available.loads.intersect_with(&solved.loads);
        // Only a natural loop keeps what was available before it.
        let is_natural = predecessors.iter().all(|&from| {
            cfg.position(from) < cfg.position(block)
                || self.graph.dominators().dominates(block, from)
        });
        if !function.ssa || !is_natural {
            available.values.intersect_with(&solved.values);
        }
        let is_exact = is_natural && self.expressions.gave_up.is_none();
        for id in available.loads.iter() {
            if self.expressions.all[id].killer.is_some() || !is_exact {
                self.record(id, block, None);
            }
        }
        available
    }

    fn rewrite_block(&mut self, function: &mut Function, block: BlockId) {
        let mut available = self.enter(function, block);
        let width = self.graph.cfg.predecessors(block).len();
        // Nothing so far keeps an evaluation from moving to the top of this join.
        let mut is_at_top = function.ssa && (2..=MAX_JOIN_WIDTH).contains(&width);
        for index in 0..function.blocks[block].insts.len() {
            let inst = &mut function.blocks[block].insts[index];
            if !self.substitution.is_empty() {
                inst.op.for_each_operand_mut(|operand| self.substitution.resolve(operand));
            }
            let name = self.expressions.name(inst);
            let name = name.filter(|&id| function.ssa || self.expressions.is_repeated(id));
            let was_available = name.is_some_and(|id| available.contains(id));
            self.expressions.step(inst, name, &mut available);
            let (dest, origin) = (inst.dest, inst.origin);
            let could_move = is_at_top || (function.ssa && self.context.may_speculate(&inst.op));
            is_at_top &= Memory::is_removable(&inst.op, self.memory.effects);
            let Some(id) = name else { continue };
            match dest {
                Some(dest) if was_available => self.reuse(function, id, (block, index), dest),
                Some(dest) if could_move && self.complete(function, id, block, origin) => {
                    self.record(id, block, None);
                    self.reuse(function, id, (block, index), dest);
                }
                _ => {
                    let was_killed = self.expressions.all[id].killer.is_some();
                    if dest.is_some() && was_killed && self.context.is_recording() {
                        self.reloads.push((id, (block, index)));
                    }
                    self.record(id, block, Some(index as u32));
                }
            }
        }
        self.expressions.end_block(&mut available);
        self.solution.exit[block] = available;
    }

    /// Makes `id` available at the top of `join`, if only one edge lacks it.
    fn complete(&mut self, function: &mut Function, id: ExprId, join: BlockId, at: Origin) -> bool {
        let cfg = &self.graph.cfg;
        let predecessors = cfg.predecessors(join);
        if !(2..=MAX_JOIN_WIDTH).contains(&predecessors.len()) {
            return false;
        }
        let mut lacking =
            predecessors.iter().filter(|&&from| !self.solution.exit[from].contains(id));
        let (Some(&from), None) = (lacking.next(), lacking.next()) else { return false };
        let op = self.expressions.all[id].evaluation();
        let mut is_computable = cfg.position(from) < cfg.position(join)
            && !matches!(op, Op::Call(_) | Op::Compare(_) | Op::Convert { .. })
            && cfg.successors(from).len() <= 2;
        op.for_each_operand(|operand| {
            is_computable &=
                self.definitions.as_ref().is_some_and(|it| it.block(operand) != Some(join));
        });
        if is_computable {
            let holder = self.holder(function, id);
            self.completions.push((from, join, assign(holder, op, at.moved())));
        }
        is_computable
    }

    fn holder(&mut self, function: &mut Function, id: ExprId) -> Var {
        let ty = self.expressions.all[id].op.result_type().expect("an expression has a value");
        *self.histories[id].holder.get_or_insert_with(|| function.new_temp(ty))
    }

    /// The one evaluation that gives `id` its value in `block`, if that is plain to see.
    fn sole_evaluation(&self, id: ExprId, block: BlockId) -> Option<(BlockId, u32)> {
        let reads_memory = self.expressions.all[id].reads.is_some();
        for evaluation in self.evaluations_of(id).take(MAX_SKIPPED) {
            if self.graph.dominators().dominates(evaluation.block, block) {
                return Some((evaluation.block, evaluation.index?));
            }
            // Another branch can bring a new value only through a join.
            if reads_memory && self.graph.cfg.position(evaluation.block) < self.last_join[block] {
                return None;
            }
        }
        None
    }

    fn reuse(&mut self, function: &mut Function, id: ExprId, (block, index): Spot, dest: Var) {
        self.changed = true;
        if self.context.is_recording() {
            self.reuses.push((id, block, index as u32, function.blocks[block].insts[index].origin));
        }
        let sole = function.ssa.then(|| self.sole_evaluation(id, block)).flatten();
        let op = match sole {
            Some((home, at)) => result_of(&function.blocks[home].insts[at as usize]),
            None => {
                Op::Copy { ty: function.vars[dest].ty, value: self.holder(function, id).into() }
            }
        };
        match op {
            Op::Copy { value, .. } if sole.is_some() => {
                self.substitution.insert(function, dest, value)
            }
            _ if function.ssa => self.record(id, block, Some(index as u32)),
            _ => {}
        }
        function.blocks[block].insts[index].op = op;
    }

    /// Makes every evaluation assign its expression's variable, where there is one.
    fn assign_holders(&self, function: &mut Function) -> bool {
        let mut added = Vec::new();
        for (id, history) in self.histories.entries() {
            let Some(holder) = history.holder else { continue };
            for Evaluation { block, index, .. } in self.evaluations_of(id) {
                let Some(index) = index.map(|index| index as usize) else { continue };
                let inst = &function.blocks[block].insts[index];
                added.push((block, index + 1, assign(holder, result_of(inst), inst.origin)));
            }
        }
        added.sort_by_key(|&(block, position, _)| (block, position));
        for group in added.chunk_by(|a, b| a.0 == b.0) {
            let insts = group.iter().map(|(_, position, inst)| (*position, inst.clone()));
            insert_insts(&mut function.blocks[group[0].0], insts);
        }
        self.histories.iter().any(|history| history.holder.is_some())
    }

    fn report_reloads(&self, function: &Function, evaluated: &Evaluated) {
        for &(id, spot) in &self.reloads {
            let (expression, cfg) = (&self.expressions.all[id], &self.graph.cfg);
            let is_evaluation =
                |(block, index): Spot| evaluated.contains(&(id, block, index as u32));
            if let Some(Touch::At(location)) = expression.reads
                && let Some((_, Unavailable::Clobbered(culprit))) =
                    why_unavailable(function, cfg, self.memory, expression, spot, is_evaluation)
            {
                let origin = function.blocks[spot.0].insts[spot.1].origin;
                let place = location.base.place(function);
                self.context.decide(origin, || PassRemark::LoadedAgain { place, culprit });
            }
        }
    }

    fn report(&self, function: &Function) {
        if let Some((what, limit)) = self.expressions.gave_up {
            self.context.give_up(function.span.into(), what, limit);
        }
        let spots = self.histories.ids().flat_map(|id| {
            self.evaluations_of(id).filter_map(move |it| Some((id, it.block, it.index?)))
        });
        let evaluated: Evaluated = spots.collect();
        self.report_reloads(function, &evaluated);
        let completed: FxHashSet<Origin> = self.completions.iter().map(|it| it.2.origin).collect();
        for &(id, block, index, origin) in &self.reuses {
            let from = self.reaching_evaluations(function, &evaluated, id, block, index);
            let operation = Operation::of(&self.expressions.all[id].op);
            let is_partial = completed.contains(&origin);
            self.context.decide(origin, || PassRemark::Reused { operation, from, is_partial });
        }
    }

    /// Searches back from a reuse for the evaluations that its value may come from. None are
    /// named if the search is long.
    fn reaching_evaluations(
        &self,
        function: &Function,
        evaluated: &Evaluated,
        id: ExprId,
        block: BlockId,
        index: u32,
    ) -> Vec<Origin> {
        let (mut origins, mut seen, mut work) =
            (Vec::new(), FxHashSet::default(), vec![(block, index)]);
        while let Some((block, before)) = work.pop() {
            let predecessors = self.graph.cfg.predecessors(block);
            if let Some(&(_, _, at)) =
                evaluated.range((id, block, 0)..(id, block, before)).next_back()
            {
                origins.push(function.blocks[block].insts[at as usize].origin);
            } else if seen.len() + predecessors.len() > MAX_SEARCHED {
                return Vec::new();
            } else {
                let unseen = predecessors.iter().filter(|&&from| seen.insert(from));
                work.extend(unseen.map(|&from| (from, u32::MAX)));
            }
        }
        origins
    }
}

/// An operation that gives the value of the expression that `inst` made available.
fn result_of(inst: &Inst) -> Op {
    match (&inst.op, inst.dest.zip(inst.op.result_type())) {
        (&Op::Store { access, value, .. }, _) => stored_and_loaded(access.ty, value),
        (_, Some((dest, ty))) => Op::Copy { ty, value: dest.into() },
        _ => unreachable!("an evaluation is a store or has a result"),
    }
}
