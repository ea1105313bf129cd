//! Value range analysis: an interval for each integer variable, and the bits that it may have set.
//!
//! The simplifier drives it down the dominator tree, where branches narrow the ranges. Instruction
//! selection takes ranges that hold everywhere. Both get each operation's result from [`Range::of`].

use super::range::test_on_edge;
use super::{Cfg, Definitions, Dominators, Outcomes, Range, scalar_params};
use crate::index::IndexVec;
use crate::ir::{BinaryOp, BlockId, Function, Op, Operand, Phi, Terminator, Test, Type, Var, eval};

/// How many of the nearest dominating tests are compared with a new one, so that a long chain of
/// `else if` takes linear time.
const MAX_TESTS: usize = 16;
/// How far definitions are followed along a back edge, and for known bits. The work may double
/// with each step, and these reach through a counter's update or a bit-field's.
const LOOK_AHEAD: u32 = 4;
const BITS_DEPTH: u32 = 3;

/// The default knows nothing of any variable.
#[derive(Default)]
pub struct ValueRanges {
    ranges: IndexVec<Var, Range>,
    /// The ranges to restore on leaving the part of the tree below a block.
    narrowed: Vec<(BlockId, Var, Range)>,
    /// The tests on the way to the current block, each with its answer.
    passed: Vec<(BlockId, Test, bool)>,
}

impl ValueRanges {
    pub fn new(function: &Function) -> Self {
        let ranges = function.vars.iter().map(|info| Range::full(info.ty)).collect();
        ValueRanges { ranges, ..ValueRanges::default() }
    }

    /// Ranges that hold at every use. A variable `has_one_def` if one instruction assigns it,
    /// before all its uses.
    pub fn everywhere(function: &Function, cfg: &Cfg, has_one_def: impl Fn(Var) -> bool) -> Self {
        let mut all = ValueRanges::new(function);
        let merged = |all: &Self, phi: &Phi| {
            let ty = function.vars[phi.dest].ty;
            let inputs = phi.inputs.iter().map(|&(_, input)| all.of(input, ty));
            inputs.reduce(Range::union).filter(|_| function.ssa).unwrap_or(Range::full(ty))
        };
        let blocks = || cfg.order().iter().map(|&block| &function.blocks[block]);
        // A second sweep brings what the first has learnt round the loops, if it proved a phi
        // non-negative: little else would change what is selected.
        for _ in 0..2 {
            for block in blocks() {
                block.phis.iter().for_each(|phi| all.ranges[phi.dest] = merged(&all, phi));
                for inst in &block.insts {
                    if let Some(dest) = inst.dest.filter(|&dest| has_one_def(dest)) {
                        all.define(dest, &inst.op);
                    }
                }
            }
            let gains = |phi: &Phi| all.ranges[phi.dest].low < 0 && merged(&all, phi).low >= 0;
            if !blocks().flat_map(|block| &block.phis).any(gains) {
                break;
            }
        }
        if !function.ssa {
            all.join_assignments(function, has_one_def);
        }
        all
    }

    /// Gives each other variable the union of all that is assigned to it.
    fn join_assignments(&mut self, function: &Function, has_one_def: impl Fn(Var) -> bool) {
        let mut joined: IndexVec<Var, Option<Range>> = IndexVec::filled(None, self.ranges.len());
        let phis = function.blocks.iter().flat_map(|block| &block.phis).map(|phi| phi.dest);
        for var in scalar_params(function).chain(phis) {
            joined[var] = Some(Range::full(function.vars[var].ty));
        }
        let results = function.insts().flat_map(|it| it.results().map(|dest| (dest, &it.op)));
        for (dest, op) in results.filter(|&(dest, _)| !has_one_def(dest)) {
            let range = Range::of(op, |operand, ty| self.of(operand, ty));
            let range = range.unwrap_or(Range::full(function.vars[dest].ty));
            joined[dest] = Some(joined[dest].map_or(range, |other| other.union(range)));
        }
        joined.entries().for_each(|(var, it)| self.ranges[var] = it.unwrap_or(self.ranges[var]));
    }

    pub fn add_var(&mut self, ty: Type) {
        self.ranges.push(Range::full(ty));
    }

    #[inline]
    pub fn of(&self, operand: Operand, ty: Type) -> Range {
        let known = operand.var().and_then(|var| self.ranges.get(var));
        known.copied().unwrap_or_else(|| Range::of_operand(operand, ty))
    }

    /// The bits of `value` that may be set. Masks and shifts say more of them than an interval.
    pub fn possible_ones(
        &self,
        function: &Function,
        definitions: &Definitions,
        value: Operand,
        ty: Type,
    ) -> i64 {
        self.ones(&|value| definitions.op(function, value), value, ty, BITS_DEPTH)
    }

    fn ones<'f>(
        &self,
        def: &impl Fn(Operand) -> Option<&'f Op>,
        value: Operand,
        ty: Type,
        depth: u32,
    ) -> i64 {
        use BinaryOp::{And, Mul, Or, Shl, UShr, Xor};
        let mask = value.constant().unwrap_or_else(|| self.of(value, ty).mask());
        let Some(&Op::Binary { op, lhs, rhs, .. }) = def(value).filter(|_| depth > 0) else {
            return mask;
        };
        let ones = |side| self.ones(def, side, ty, depth - 1);
        mask & match (op, rhs.constant()) {
            (And, _) => ones(lhs) & ones(rhs),
            (Or | Xor, _) => ones(lhs) | ones(rhs),
            (Shl | UShr, Some(count)) => eval::binary(op, ty, ones(lhs), count).unwrap_or(-1),
            (Mul, Some(factor)) if factor != 0 => -1 << factor.trailing_zeros(),
            _ => -1,
        }
    }

    #[inline]
    pub fn define(&mut self, dest: Var, op: &Op) {
        if let Some(range) = Range::of(op, |operand, ty| self.of(operand, ty)) {
            self.ranges[dest] = range;
        }
    }

    /// Forgets what does not hold in `block`.
    pub fn leave_for(&mut self, block: BlockId, dominators: &Dominators) {
        let is_left = |home: BlockId| !dominators.dominates(home, block);
        while let Some((_, var, range)) = self.narrowed.pop_if(|last| is_left(last.0)) {
            self.ranges[var] = range;
        }
        while self.passed.pop_if(|last| is_left(last.0)).is_some() {}
    }

    /// Learns from the only edge into `block`.
    pub fn follow_edge(&mut self, terminator: &Terminator, block: BlockId) {
        let Some((test, holds)) = test_on_edge(terminator, block) else { return };
        self.passed.push((block, test, holds));
        let cond = if holds { Some(test.cond) } else { test.cond.negated() };
        let Some(cond) = cond.filter(|cond| !cond.is_float()) else { return };
        let (lhs, rhs) = (self.of(test.lhs, test.ty), self.of(test.rhs, test.ty));
        for (operand, range) in
            [(test.lhs, lhs.given(cond, rhs)), (test.rhs, rhs.given(cond.swapped(), lhs))]
        {
            if let Some(var) = operand.var().filter(|&var| self.ranges[var] != range) {
                self.narrowed.push((block, var, std::mem::replace(&mut self.ranges[var], range)));
            }
        }
    }

    pub fn outcomes(&self, test: &Test) -> Outcomes {
        let by_range = if test.ty.is_float() {
            Outcomes::ANY
        } else {
            self.of(test.lhs, test.ty).against(self.of(test.rhs, test.ty))
        };
        let nearest = self.passed.iter().rev().take(MAX_TESTS);
        nearest.fold(by_range, |all, (_, known, holds)| {
            all.and(Outcomes::implied(test, known, *holds))
        })
    }

    /// Gives the phis of `block` their ranges, on arriving there.
    pub fn define_phis(
        &mut self,
        function: &Function,
        definitions: &Definitions,
        cfg: &Cfg,
        block: BlockId,
    ) {
        let join = Join { function, definitions, cfg, block };
        function.blocks[block].phis.iter().for_each(|phi| self.merge(join, phi));
        self.bound_counters(join);
    }

    /// In a loop, it guesses that the value stays above where it started, or non-negative, or below
    /// where it started, and keeps the first guess that the back edges bear out.
    fn merge(&mut self, join @ Join { function, cfg, block, .. }: Join, phi: &Phi) {
        let ty = function.vars[phi.dest].ty;
        if ty.is_float() {
            return;
        }
        let forward = phi.inputs.iter().filter(|input| join.is_behind(input.0));
        let ranges = forward.map(|&(from, value)| join.on_edge(from, value, self.of(value, ty)));
        let Some(start) = ranges.reduce(Range::union) else { return };
        if !cfg.closes_cycle(block) {
            self.ranges[phi.dest] = start;
            return;
        }
        let full = Range::full(ty);
        let guesses = [
            Range::new(start.low, full.high),
            Range::new(0, full.high),
            Range::new(full.low, start.high),
            full,
        ];
        for (tried, guess) in guesses.into_iter().enumerate() {
            if !start.is_within(guess) || guesses[..tried].contains(&guess) {
                continue;
            }
            self.ranges[phi.dest] = guess;
            let mut all = start;
            let mut back = phi.inputs.iter().filter(|input| !join.is_behind(input.0));
            let holds = back.all(|&(from, value)| {
                let range = self.foresee(join, value, ty, LOOK_AHEAD);
                all = all.union(join.on_edge(from, value, range));
                all.is_within(guess)
            });
            self.ranges[phi.dest] = if holds { all } else { full };
            if holds {
                return;
            }
        }
    }

    /// A counter whose range is known bounds the iterations, and so the other counters of `header`.
    fn bound_counters(&mut self, Join { function, definitions, cfg, block: header }: Join) {
        let phis = &function.blocks[header].phis;
        let &[entry, latch] = cfg.predecessors(header) else { return };
        if phis.len() < 2 || !cfg.closes_cycle(header) {
            return;
        }
        let step = |phi: &Phi| match *definitions.op(function, phi.input_from(latch))? {
            Op::Binary { op: BinaryOp::Add, ty, lhs, rhs: Operand::Const(step), .. }
                if lhs == phi.dest.into() && step != 0 =>
            {
                Some((phi.dest, ty, step))
            }
            _ => None,
        };
        let rounds = phis.iter().filter_map(step).filter_map(|(var, ty, step)| {
            let range = self.ranges[var];
            Range::never_overflows(BinaryOp::Add, ty, range, Range::exactly(step))
                .then(|| range.high.abs_diff(range.low) / step.unsigned_abs())
        });
        let Some(rounds) = rounds.min().and_then(|it| i64::try_from(it).ok()) else { return };
        for phi in phis {
            if let Some((var, ty, step)) = step(phi)
                && let Some(start) = phi.input_from(entry).constant()
                && let Some(end) = rounds.checked_mul(step).and_then(|way| way.checked_add(start))
                && ty.normalize(end) == end
            {
                let passed = Range::new(start.min(end), start.max(end));
                self.ranges[var] = self.ranges[var].intersection(passed);
            }
        }
    }

    /// The range of a value whose definition the walk may not have reached.
    fn foresee(&self, join: Join, value: Operand, ty: Type, depth: u32) -> Range {
        let (Join { function, definitions, .. }, known) = (join, self.of(value, ty));
        if depth == 0 || definitions.block(value).is_none_or(|home| join.is_behind(home)) {
            return known;
        }
        let ahead = |value, ty| self.foresee(join, value, ty, depth - 1);
        match (definitions.op(function, value), definitions.phi(function, value)) {
            (Some(op), _) => Range::of(op, ahead),
            (_, Some(phi)) if phi.inputs.len() <= 3 && known == Range::full(ty) => {
                phi.inputs.iter().map(|&(_, input)| ahead(input, ty)).reduce(Range::union)
            }
            _ => None,
        }
        .unwrap_or(known)
    }
}

/// A block with phis, at which the walk has arrived.
#[derive(Clone, Copy)]
struct Join<'a> {
    function: &'a Function,
    definitions: &'a Definitions,
    cfg: &'a Cfg,
    block: BlockId,
}

impl Join<'_> {
    fn is_behind(self, other: BlockId) -> bool {
        self.cfg.position(other) < self.cfg.position(self.block)
    }

    /// Narrows the range of `value` by the test that leads here.
    fn on_edge(self, from: BlockId, value: Operand, range: Range) -> Range {
        let edge = test_on_edge(&self.function.blocks[from].terminator, self.block);
        let Some((test, holds)) = edge.filter(|it| it.0.lhs == value) else { return range };
        let cond = if holds { Some(test.cond) } else { test.cond.negated() };
        cond.map_or(range, |cond| range.given(cond, Range::of_operand(test.rhs, test.ty)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::text::parse_for_test;

    /// The range of what the last block returns.
    fn returned(text: &str) -> Range {
        let module = parse_for_test(text);
        let function = &module.functions[0];
        let last = function.blocks.iter().last().unwrap();
        let Terminator::Return(Some(value)) = last.terminator else { panic!("no result") };
        ValueRanges::everywhere(function, &Cfg::of(function), |_| function.ssa).of(value, Type::I32)
    }

    #[test]
    fn a_variable_has_the_range_of_all_its_assignments() {
        let text = "function @f(%a: i32) -> i32 {
            b0:
                %x = and.i32 %a, 7
                branch eq.i32 %a, 0, b1, b2
            b1:
                %x = copy.i32 -3
                jump b2
            b2:
                return %x
            }";
        assert_eq!(returned(text), Range::new(-3, 7));
        assert_eq!(returned(&text.replace("%x", "%a")), Range::full(Type::I32));
    }
}
