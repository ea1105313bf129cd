//! What is known at a point of the walk: the ranges of integers, and the tests passed on the way.

use crate::analysis::{Cfg, Definitions, Dominators, Outcomes, Range};
use crate::index::IndexVec;
use crate::ir::{BinaryOp, BlockId, Function, Op, Operand, Phi, Terminator, Test, Type, Var};

/// How many of the nearest dominating tests are compared with a new one.
const MAX_TESTS: usize = 16;
/// How far the definitions along a back edge are followed.
const LOOK_AHEAD: u32 = 4;

pub struct Facts {
    ranges: IndexVec<Var, Range>,
    /// The ranges to restore on leaving the part of the tree below a block.
    narrowed: Vec<(BlockId, Var, Range)>,
    passed: Vec<(BlockId, Test, bool)>,
}

impl Facts {
    pub fn new(function: &Function) -> Self {
        let ranges = function.vars.iter().map(|info| Range::full(info.ty)).collect();
        Facts { ranges, narrowed: Vec::new(), passed: Vec::new() }
    }

    pub fn add_var(&mut self, ty: Type) {
        self.ranges.push(Range::full(ty));
    }

    #[inline]
    pub fn range(&self, operand: Operand, ty: Type) -> Range {
        match operand {
            Operand::Var(var) => self.ranges[var],
            Operand::Const(value) => Range::exactly(value),
            Operand::Slot(..) | Operand::Global(..) => Range::full(ty),
        }
    }

    #[inline]
    pub fn define(&mut self, dest: Var, op: &Op) {
        if let Some(range) = Range::of(op, |operand, ty| self.range(operand, ty)) {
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
        let Terminator::Branch { test, if_true, if_false, .. } = *terminator else { return };
        if if_true == if_false {
            return;
        }
        let holds = block == if_true;
        self.passed.push((block, test, holds));
        let cond = if holds { Some(test.cond) } else { test.cond.negated() };
        let Some(cond) = cond.filter(|cond| !cond.is_float()) else { return };
        let (lhs, rhs) = (self.range(test.lhs, test.ty), self.range(test.rhs, test.ty));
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
            self.range(test.lhs, test.ty).against(self.range(test.rhs, test.ty))
        };
        let nearest = self.passed.iter().rev().take(MAX_TESTS);
        nearest.fold(by_range, |all, (_, known, holds)| {
            all.and(Outcomes::implied(test, known, *holds))
        })
    }

    /// Gives a phi of `block` its range. Round a loop, it tries whether the value stays above or
    /// below where it started, or stays non-negative.
    pub fn merge(
        &mut self,
        function: &Function,
        definitions: &Definitions,
        cfg: &Cfg,
        block: BlockId,
        phi: &Phi,
    ) {
        let ty = function.vars[phi.dest].ty;
        if ty.is_float() {
            return;
        }
        let is_forward = |from| cfg.position(from) < cfg.position(block);
        let forward = phi.inputs.iter().filter(|input| is_forward(input.0));
        let on_edge = |&(from, value): &(BlockId, Operand)| {
            let range = self.range(value, ty);
            self.on_edge(&function.blocks[from].terminator, block, value, range)
        };
        let Some(start) = forward.map(on_edge).reduce(Range::union) else { return };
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
            let holds =
                phi.inputs.iter().filter(|input| !is_forward(input.0)).all(|&(from, value)| {
                    let range =
                        self.foresee(function, definitions, value, ty, LOOK_AHEAD, &|home| {
                            !is_forward(home)
                        });
                    all = all.union(self.on_edge(
                        &function.blocks[from].terminator,
                        block,
                        value,
                        range,
                    ));
                    all.is_within(guess)
                });
            self.ranges[phi.dest] = if holds { all } else { full };
            if holds {
                return;
            }
        }
    }

    /// A counter whose range is known bounds the iterations, and so the other counters of `header`.
    pub fn bound_counters(
        &mut self,
        function: &Function,
        definitions: &Definitions,
        cfg: &Cfg,
        header: BlockId,
    ) {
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

    /// Narrows the range of `value` by the test that leads to `target`.
    fn on_edge(
        &self,
        terminator: &Terminator,
        target: BlockId,
        value: Operand,
        range: Range,
    ) -> Range {
        match *terminator {
            Terminator::Branch { test, if_true, if_false, .. }
                if if_true != if_false && test.lhs == value =>
            {
                let cond = if target == if_true { Some(test.cond) } else { test.cond.negated() };
                let bound = test.rhs.constant().map_or(Range::full(test.ty), Range::exactly);
                cond.map_or(range, |cond| range.given(cond, bound))
            }
            _ => range,
        }
    }

    /// The range of a value whose definition the walk may not have reached.
    fn foresee(
        &self,
        function: &Function,
        definitions: &Definitions,
        value: Operand,
        ty: Type,
        depth: u32,
        is_ahead: &dyn Fn(BlockId) -> bool,
    ) -> Range {
        let known = self.range(value, ty);
        if depth == 0 || !definitions.block(value).is_some_and(is_ahead) {
            return known;
        }
        let ahead = |value, ty| self.foresee(function, definitions, value, ty, depth - 1, is_ahead);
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
