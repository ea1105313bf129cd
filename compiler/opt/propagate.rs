//! Constant and copy propagation outside SSA form, as a problem of available copies.
//!
//! `x = v` is available where every path has made that copy and assigned neither side since;
//! there, `v` replaces `x`. An operation whose operands have become constants turns into a copy
//! itself, which the same sweep carries on to the blocks after it.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Context, debug};
use crate::analysis::BitSet;
use crate::analysis::solver::{self, Direction, Problem};
use crate::index::{Id, IndexVec, define_id};
use crate::ir::decision::PassRemark;
use crate::ir::{BlockId, Function, Inst, Op, Operand, Origin, Var};

define_id!(CopyId, "copy");

/// With more copies available at the end of a block than this, the oldest are forgotten,
/// so that the sets of all blocks together stay linear.
const MAX_AVAILABLE_COPIES: usize = 2048;

/// All that the solver needs of an instruction. Its rounds so touch little memory.
#[derive(Clone, Copy)]
struct Assignment {
    dest: Var,
    copy: Option<CopyId>,
}

struct Copies {
    ids: FxHashMap<(Var, Operand), CopyId>,
    sources: IndexVec<CopyId, Operand>,
    /// The copies to each variable, and those from it.
    to: IndexVec<Var, BitSet<CopyId>>,
    from: IndexVec<Var, BitSet<CopyId>>,
}

impl Copies {
    fn name(&mut self, inst: &Inst) -> Option<CopyId> {
        let (Op::Copy { value, .. }, Some(dest)) = (&inst.op, inst.dest) else { return None };
        Some(*self.ids.entry((dest, *value)).or_insert_with(|| {
            let id = self.sources.push(*value);
            self.to[dest].insert(id);
            value.var().into_iter().for_each(|source| _ = self.from[source].insert(id));
            id
        }))
        .filter(|_| *value != dest.into())
    }

    fn assignments<'a>(&mut self, inst: &'a Inst) -> impl Iterator<Item = Assignment> + use<'a> {
        let copy = self.name(inst);
        inst.results().map(move |dest| Assignment { dest, copy })
    }

    fn step(&self, Assignment { dest, copy }: Assignment, available: &mut BitSet<CopyId>) {
        for mentions in [&self.to[dest], &self.from[dest]] {
            let killed: SmallVec<[CopyId; 4]> = available.common(mentions).collect();
            killed.into_iter().for_each(|id| _ = available.remove(id));
        }
        copy.into_iter().for_each(|id| _ = available.insert(id));
    }

    /// Follows the available copies back, and says whether there was one.
    fn resolve(&self, operand: &mut Operand, available: &BitSet<CopyId>) -> bool {
        let original = *operand;
        while let Some(id) = operand.var().and_then(|var| available.common(&self.to[var]).next()) {
            *operand = self.sources[id];
        }
        *operand != original
    }
}

struct Flow<'a> {
    copies: &'a Copies,
    assignments: Vec<Assignment>,
    ranges: IndexVec<BlockId, Range<usize>>,
    /// For each block, copies below this are forgotten. A fixed bound keeps the problem monotone.
    horizons: IndexVec<BlockId, CopyId>,
}

impl Problem for Flow<'_> {
    type Fact = BitSet<CopyId>;

    const DIRECTION: Direction = Direction::Forward;

    fn meet(&self, available: &mut Self::Fact, other: &Self::Fact) {
        available.intersect_with(other);
    }

    fn transfer(&mut self, block: BlockId, available: &mut Self::Fact) {
        let assignments = &self.assignments[self.ranges[block].clone()];
        assignments.iter().for_each(|&assignment| self.copies.step(assignment, available));
        available.forget_before(self.horizons[block]);
    }
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    if function.ssa {
        return super::simplify::run(function, context);
    }
    let graph = context.graph(function);
    let cfg = &graph.cfg;
    let empty = || IndexVec::filled(BitSet::new(), function.vars.len());
    let mut copies =
        Copies { ids: FxHashMap::default(), sources: IndexVec::new(), to: empty(), from: empty() };
    let mut horizons = IndexVec::filled(CopyId::new(0), function.blocks.len());
    let (mut assignments, mut ranges) = (Vec::new(), IndexVec::filled(0..0, function.blocks.len()));
    for &id in cfg.order() {
        let start = assignments.len();
        assignments.extend(function.blocks[id].insts.iter().flat_map(|it| copies.assignments(it)));
        ranges[id] = start..assignments.len();
        horizons[id] = CopyId::new(copies.sources.len().saturating_sub(MAX_AVAILABLE_COPIES));
    }
    if copies.sources.len() > MAX_AVAILABLE_COPIES {
        context.give_up(function.span.into(), "copies in one function", MAX_AVAILABLE_COPIES);
    }
    let mut solution =
        solver::solve(cfg, &mut Flow { copies: &copies, assignments, ranges, horizons });

    let mut changed = false;
    for &id in cfg.order() {
        let mut available = std::mem::take(&mut solution.entry[id]);
        if let Some((&first, others)) =
            cfg.predecessors(id).split_first().filter(|_| !cfg.closes_cycle(id))
        {
            available.clone_from(&solution.exit[first]);
            others.iter().for_each(|&from| available.intersect_with(&solution.exit[from]));
        }
        let block = &mut function.blocks[id];
        let mut run = None;
        let mut follow = |origin: Origin, copies: &Copies, available: &BitSet<CopyId>| {
            if let Some((tracking, state)) = function.debug.as_mut().zip(origin.state)
                && run.replace(state) != Some(state)
            {
                debug::fold_constants(tracking, state, |it| copies.resolve(it, available));
            }
        };
        for inst in &mut block.insts {
            follow(inst.origin, &copies, &available);
            inst.op.for_each_operand_mut(|operand| changed |= copies.resolve(operand, &available));
            if let Some(value) = context.program.constants.fold(&inst.op)
                && let Some(ty) = inst.op.result_type()
                && !matches!(inst.op, Op::Copy { .. })
            {
                context.decide(inst.origin, || PassRemark::folded(&inst.op, ty, value));
                inst.op = Op::Copy { ty, value };
                changed = true;
            }
            copies.assignments(inst).for_each(|it| copies.step(it, &mut available));
        }
        follow(block.terminator_origin, &copies, &available);
        block
            .terminator
            .for_each_operand_mut(|operand| changed |= copies.resolve(operand, &available));
        available.keep_last(MAX_AVAILABLE_COPIES);
        solution.exit[id] = available;
    }
    changed
}
