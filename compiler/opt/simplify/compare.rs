//! Rules for tests, and for the comparisons, selects and switches that hold them.

use super::Rule::*;
use super::{Binary, Rewrite, Simplifier, constant, copy, immediate};
use crate::analysis::Range;
use crate::ir::BinaryOp::{Add, And, SRem, SShr, Sub, UShr, Xor};
use crate::ir::Cond::{Eq, Ne, SGe, SGt, SLe, SLt, UGe, UGt, ULe, ULt};
use crate::ir::Operand::Const;
use crate::ir::Type::{F32, F64, I32, I64, I128, V128};
use crate::ir::{BlockId, Cond, Conversion, Op, Overflow, Select, Terminator, Test, eval};
use crate::opt::interval::Interval;

fn unsigned(cond: Cond) -> Cond {
    match cond {
        SLt => ULt,
        SLe => ULe,
        SGt => UGt,
        SGe => UGe,
        _ => cond,
    }
}

impl Simplifier<'_> {
    pub(super) fn decide(&self, test: &Test) -> Option<bool> {
        if test.lhs == test.rhs && !test.ty.is_float() {
            return Some(eval::compare(test.cond, test.ty, 0, 0));
        }
        let constants = &self.context.program.constants;
        constants.decide(test).or_else(|| self.ranges.outcomes(test).decide(test.cond))
    }

    /// A simpler test, and whether it gives the same answer or the opposite one.
    pub(super) fn simplify_test(&mut self, mut test: Test) -> (Test, bool) {
        let mut same = true;
        while self.fuel > 0 {
            self.fuel -= 1;
            if let Some((inner, holds)) = self.unwrap_comparison(&test) {
                let negated = inner.cond.negated().filter(|_| !holds);
                test = Test { cond: negated.unwrap_or(inner.cond), ..inner };
                same ^= !holds && negated.is_none();
                self.fired(TestOfTest);
            } else if let Some((rule, simpler)) = self.rewrite_test(test) {
                test = simpler;
                self.fired(rule);
            } else {
                break;
            }
        }
        (test, same)
    }

    /// If `test` looks at the result of another: that one, and its answer when `test` holds.
    fn unwrap_comparison(&self, test: &Test) -> Option<(Test, bool)> {
        let bound = test.rhs.constant()?;
        let (inner, if_true, if_false) = match *self.definition(test.lhs)? {
            Op::Compare(inner) => (inner, 1, 0),
            Op::Select(ref it) => (it.test, it.if_true.constant()?, it.if_false.constant()?),
            _ => return None,
        };
        let [when_true, when_false] =
            [if_true, if_false].map(|it| eval::compare(test.cond, test.ty, it, bound));
        (when_true != when_false).then_some((inner, when_true))
    }

    fn rewrite_test(&mut self, test: Test) -> Rewrite<Test> {
        let Test { cond, ty, lhs, rhs } = test;
        if lhs.var().is_none() && rhs.var().is_some() {
            return Some((SwapTest, Test { cond: cond.swapped(), ty, lhs: rhs, rhs: lhs }));
        }
        lhs.var()?;
        match ty {
            F32 | I128 | V128 => return None,
            F64 => {
                let (lhs, rhs) = (self.as_single(lhs)?, self.as_single(rhs)?);
                return Some((TestWidened, Test { cond, ty: F32, lhs, rhs }));
            }
            I64 if let Some(narrow) = self.narrow_test(test) => {
                return Some((TestExtended, narrow));
            }
            I32 | I64 => {}
        }
        let bound = rhs.constant()?;
        let between = |rule, cond, lhs, rhs| Some((rule, Test { cond, ty, lhs, rhs }));
        let against = |rule, cond, lhs, bound| between(rule, cond, lhs, Const(ty.normalize(bound)));
        match (cond, bound) {
            (SGe, 1) => return against(TestNearZero, SGt, lhs, 0),
            (SLt, 1) => return against(TestNearZero, SLe, lhs, 0),
            (SGt, -1) => return against(TestNearZero, SGe, lhs, 0),
            (SLe, -1) => return against(TestNearZero, SLt, lhs, 0),
            (UGt, 0) | (UGe, 1) => return against(TestNearZero, Ne, lhs, 0),
            (ULe, 0) | (ULt, 1) => return against(TestNearZero, Eq, lhs, 0),
            (Eq | Ne, _) => {}
            (SLt | SLe | SGt | SGe, 0) => {
                let it = self.as_binary(lhs).filter(|_| self.is_used_once(lhs))?;
                let is_difference = it.op == Sub && it.overflow == Overflow::Never;
                return between(TestDifference, cond, it.lhs, it.rhs).filter(|_| is_difference);
            }
            _ => return None,
        }
        if bound.count_ones() == 1 && self.possible_ones(lhs, ty) == bound {
            return against(TestSingleBit, cond.negated()?, lhs, 0);
        }
        let it = self.as_binary(lhs).filter(|_| self.is_used_once(lhs))?;
        match (it.op, it.rhs) {
            (Sub, rhs) if bound == 0 => between(TestDifference, cond, it.lhs, rhs),
            (Xor, rhs) if bound == 0 => between(TestXor, cond, it.lhs, rhs),
            (Add, Const(added)) if bound != 0 => {
                against(TestSum, cond, it.lhs, bound.wrapping_sub(added))
            }
            (Xor, Const(flipped)) => against(TestXor, cond, it.lhs, bound ^ flipped),
            (And, Const(mask)) if mask == ty.signed_min() && bound == 0 => {
                against(TestSignBit, if cond == Eq { SGe } else { SLt }, it.lhs, 0)
            }
            (SRem, Const(divisor))
                if divisor.count_ones() == 1 && (0..divisor).contains(&bound) =>
            {
                let sign = if bound == 0 { 0 } else { ty.signed_min() };
                let masked = self.emit_immediate(And, ty, it.lhs, sign | (divisor - 1));
                against(TestRemainder, cond, masked, bound)
            }
            _ => None,
        }
    }

    /// For a branch, which needs no bit to be in the lowest place.
    pub(super) fn test_bits_in_place(&mut self, test: Test) -> Option<Test> {
        let Test { cond: Eq | Ne, ty, lhs, rhs: Const(0) } = test else { return None };
        let (shifted, mask) = self.with_constant(lhs, And).filter(|_| self.is_used_once(lhs))?;
        let it = self.as_binary(shifted).filter(|_| self.is_used_once(shifted))?;
        let Binary { op: UShr | SShr, rhs: Const(count), .. } = it else { return None };
        let room = ty.unsigned(mask).leading_zeros() + ty.bits() - 64;
        (0..room.into()).contains(&count).then_some(())?;
        (mask == 1 || self.machine.takes_offset(mask << count)).then_some(())?;
        self.fired(TestShiftedBits);
        Some(Test { lhs: self.emit_immediate(And, ty, it.lhs, mask << count), ..test })
    }

    fn narrow_test(&self, Test { cond, lhs, rhs, .. }: Test) -> Option<Test> {
        let (lhs, signed) = self.extended(lhs)?;
        let rhs = match rhs {
            Const(bound) => {
                let narrow = I32.normalize(bound);
                let again = if signed { narrow } else { I32.unsigned(narrow) as i64 };
                Some(Const(narrow)).filter(|_| again == bound)?
            }
            _ => self.extended(rhs).filter(|other| other.1 == signed)?.0,
        };
        Some(Test { cond: if signed { cond } else { unsigned(cond) }, ty: I32, lhs, rhs })
    }

    pub(super) fn compare(&mut self, old: Test) -> Rewrite {
        let (test, same) = self.simplify_test(old);
        if let Some(holds) = self.decide(&test) {
            return constant(Decided, I32, (holds == same).into());
        }
        if !same {
            let opposite = self.emit(Op::Compare(test));
            return immediate(InvertedTest, Xor, I32, opposite, 1);
        }
        if test.ty == I32
            && test.rhs == Const(0)
            && self.range(test.lhs, I32).is_within(Range::new(0, 1))
        {
            match test.cond {
                Ne => return copy(TestOfBit, I32, test.lhs),
                Eq => return immediate(TestOfBit, Xor, I32, test.lhs, 1),
                _ => {}
            }
        }
        (test != old).then_some((SimplerTest, Op::Compare(test)))
    }

    pub(super) fn joint_comparison(&mut self, Binary { op, lhs, rhs, .. }: Binary) -> Rewrite {
        let test = |side| match *self.definition(side)? {
            Op::Compare(test) if self.is_used_once(side) => Some(test),
            _ => None,
        };
        let (first, second) = test(lhs).zip(test(rhs)).filter(|(a, b)| a.lhs == b.lhs)?;
        // For `And`, join the intervals in which the tests fail, and negate the result.
        let (ty, holds) = (first.ty, op != And);
        let either = Interval::of(&first, holds)?.union(Interval::of(&second, holds)?, ty)?;
        let (start, rhs, is_same) = either.as_test(ty);
        let lhs = self.emit_binary(Sub, ty, first.lhs, start);
        let cond = if is_same == holds { ULe } else { UGt };
        JoinTests.gives(Op::Compare(Test { cond, ty, lhs, rhs }))
    }

    pub(super) fn select(&mut self, old: Select) -> Rewrite {
        let (test, same) = self.simplify_test(old.test);
        let (if_true, if_false) =
            if same { (old.if_true, old.if_false) } else { (old.if_false, old.if_true) };
        let ty = old.ty;
        if let Some(holds) = self.decide(&test).or((if_true == if_false).then_some(true)) {
            return copy(SelectDecided, ty, if holds { if_true } else { if_false });
        }
        if let (I32 | I64, Const(one @ (0 | 1)), Const(other)) = (ty, if_true, if_false)
            && one ^ 1 == other
        {
            let bit = self.emit(Op::Compare(test));
            let value = self.emit_immediate(Xor, I32, bit, other);
            let extended = Op::Convert { op: Conversion::ZeroExtend, from: I32, to: ty, value };
            return if ty == I32 { copy(SelectBit, ty, value) } else { SelectBit.gives(extended) };
        }
        let new = Select { test, ty, if_true, if_false };
        let other = if if_true == test.lhs { if_false } else { if_true };
        if self.machine.features.min_max
            && let (SLt | SLe | SGt | SGe, Const(0)) = (test.cond, test.rhs)
            && self.sides(other, Sub) == Some((Const(0), test.lhs))
            && let extreme = (Select { test: Test { rhs: other, ..test }, ..new })
            && extreme.extreme().is_some()
        {
            return SelectMagnitude.gives(Op::Select(Box::new(extreme)));
        }
        (new != old).then(|| (SimplerTest, Op::Select(Box::new(new))))
    }

    /// Drops the cases that the value's range excludes. Returns the only target, if there is one.
    pub(super) fn simplify_switch(&mut self) -> Option<BlockId> {
        let Terminator::Switch(switch) = &mut self.function.blocks[self.block].terminator else {
            return None;
        };
        let range = self.ranges.of(switch.value, switch.ty);
        let count = switch.cases.len();
        switch.cases.retain(|case| case.low <= range.high && range.low <= case.high);
        let has_dropped = switch.cases.len() != count;
        let target = range.constant().map(|value| switch.target_of(value));
        if let [case] = switch.cases[..]
            && case.low == case.high
        {
            let test = Test { cond: Eq, ty: switch.ty, lhs: switch.value, rhs: Const(case.low) };
            let (if_true, if_false) = (case.target, switch.default);
            self.function.blocks[self.block].terminator =
                Terminator::Branch { test, if_true, if_false, expect: None };
            self.folded_edges = true;
            self.fired(SwitchToBranch);
            return None;
        }
        if has_dropped {
            self.folded_edges = true;
            self.fired(DropCases);
        }
        target
    }
}
