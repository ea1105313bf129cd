//! Rules for masks, shifts and rotations.

use super::Rule::*;
use super::{Binary, Rewrite, Simplifier, binary, constant, copy, immediate};
use crate::ir::BinaryOp::{Add, And, Mul, Or, RotateLeft, SShr, Shl, Sub, UShr, Xor};
use crate::ir::Conversion::{SignExtend, Truncate, ZeroExtend};
use crate::ir::Operand::Const;
use crate::ir::{Op, Operand, Overflow, Test, Type, UnaryOp, eval};

/// How many definitions are rebuilt for the demanded bits. The work may double with each.
const DEPTH: u32 = 3;

impl Simplifier<'_> {
    pub(super) fn possible_ones(&self, value: Operand, ty: Type) -> i64 {
        self.ranges.possible_ones(self.function, &self.definitions, value, ty)
    }

    /// A cheaper value that agrees with `value` on the bits of `mask`.
    pub(super) fn demand(&mut self, value: Operand, ty: Type, mask: i64) -> Option<Operand> {
        self.cheaper(value, ty, mask, DEPTH)
    }

    fn cheaper(&mut self, value: Operand, ty: Type, mask: i64, depth: u32) -> Option<Operand> {
        match *self.definition(value)? {
            Op::Unary { op: UnaryOp::Extend8, value, .. } if mask & !0xff == 0 => Some(value),
            Op::Unary { op: UnaryOp::Extend16, value, .. } if mask & !0xffff == 0 => Some(value),
            Op::Binary { op: And, lhs, rhs: Const(kept), .. } if mask & !kept == 0 => Some(lhs),
            Op::Binary { op: Or | Xor, lhs, rhs: Const(set), .. } if mask & set == 0 => Some(lhs),
            Op::Binary { op: Or, lhs, rhs, .. }
                if let Some(other) = [(lhs, rhs), (rhs, lhs)]
                    .into_iter()
                    .find(|it| self.possible_ones(it.0, ty) & mask == 0) =>
            {
                Some(other.1)
            }
            _ if depth == 0 || !self.is_used_once(value) => None,
            Op::Convert { op: op @ (Truncate | SignExtend | ZeroExtend), from, to, value }
                if op == Truncate || mask >> 32 == 0 =>
            {
                let mask = from.normalize(mask & i64::from(u32::MAX));
                let cheaper = self.cheaper(value, from, mask, depth - 1)?;
                Some(self.emit_convert(op, from, to, cheaper))
            }
            Op::Binary { op, lhs, rhs, .. } => {
                let up_to_highest = (u64::MAX >> mask.leading_zeros().min(63)) as i64;
                let (left, right) = match (op, rhs) {
                    (And | Or | Xor, _) => (mask, mask),
                    (Add | Sub | Mul, _) => (up_to_highest, up_to_highest),
                    (Shl, Const(count)) => (eval::binary(UShr, ty, mask, count)?, -1),
                    (UShr, Const(count)) => (eval::binary(Shl, ty, mask, count)?, -1),
                    _ => return None,
                };
                let new_lhs = self.cheaper(lhs, ty, left, depth - 1);
                let new_rhs = self.cheaper(rhs, ty, right, depth - 1);
                new_lhs.or(new_rhs)?;
                Some(self.emit_binary(op, ty, new_lhs.unwrap_or(lhs), new_rhs.unwrap_or(rhs)))
            }
            _ => None,
        }
    }

    pub(super) fn and(&mut self, it: Binary) -> Rewrite {
        let Binary { ty, lhs, rhs, .. } = it;
        let Const(mask) = rhs else {
            return if lhs == rhs { copy(Idempotent, ty, lhs) } else { self.joint_comparison(it) };
        };
        let ones = self.possible_ones(lhs, ty);
        if ones & !mask == 0 {
            return copy(AndKeepsAll, ty, lhs);
        }
        if ones & mask == 0 {
            return constant(AndKeepsNone, ty, 0);
        }
        if let Some((value, first)) = self.with_constant(lhs, And) {
            return immediate(JoinMasks, And, ty, value, first & mask);
        }
        if let Some((value, count)) = self.with_constant(lhs, SShr)
            && eval::binary(UShr, ty, -1, count) == Some(mask)
        {
            return immediate(AndSignedShift, UShr, ty, value, count);
        }
        self.reloaded(lhs, ty, |loaded| loaded.unsigned().filter(|it| it.extend(-1) == mask))
            .or_else(|| binary(AndDemanded, And, ty, self.demand(lhs, ty, mask)?, rhs))
    }

    /// `Or` and `Xor`.
    pub(super) fn or(&mut self, it: Binary) -> Rewrite {
        let Binary { op, ty, lhs, rhs, .. } = it;
        let Const(bits) = rhs else {
            if lhs == rhs {
                return if op == Or { copy(Idempotent, ty, lhs) } else { constant(XorSelf, ty, 0) };
            }
            for (first, second) in [(lhs, rhs), (rhs, lhs)] {
                let Some((x, y)) = self.sides(first, Xor).filter(|_| op == Xor) else { continue };
                if x == second || y == second {
                    return copy(XorCancels, ty, if x == second { y } else { x });
                }
            }
            let joint = if op == Or { self.joint_comparison(it) } else { None };
            return joint.or_else(|| self.common_mask(it)).or_else(|| self.rotation(it));
        };
        if bits == 0 {
            return copy(OrZero, ty, lhs);
        }
        if op == Or && bits == -1 {
            return constant(OrOnes, ty, -1);
        }
        if let Some((value, first)) = self.with_constant(lhs, op) {
            return immediate(JoinMasks, op, ty, value, eval::binary(op, ty, first, bits)?);
        }
        match *self.definition(lhs)? {
            Op::Compare(test) if op == Xor && bits == 1 && self.is_used_once(lhs) => {
                NegateCompare.gives(Op::Compare(Test { cond: test.cond.negated()?, ..test }))
            }
            _ => None,
        }
    }

    fn common_mask(&mut self, Binary { op, ty, lhs, rhs, .. }: Binary) -> Rewrite {
        let masked = |side| self.sides(side, And).filter(|_| self.is_used_once(side));
        let (left, right) = masked(lhs).zip(masked(rhs))?;
        let orders = |(a, b)| [(a, b), (b, a)];
        let pairs =
            orders(left).map(|left| orders(right).map(|right| [(left, right), (right, left)]));
        for &((mask, a), (other, b)) in pairs.as_flattened().as_flattened() {
            if other == mask && mask.var().is_some() {
                let both = self.emit_binary(op, ty, a, b);
                return binary(FactorMask, And, ty, mask, both);
            }
            if self.with_constant(other, Xor) == Some((mask, -1)) {
                let different = self.emit_binary(Xor, ty, a, b);
                let flipped = self.emit_binary(And, ty, different, mask);
                return binary(MaskedMerge, Xor, ty, flipped, b);
            }
        }
        None
    }

    pub(super) fn rotation(&mut self, Binary { op, ty, lhs, rhs, .. }: Binary) -> Rewrite {
        if !self.machine.features.rotate {
            return None;
        }
        let width = i64::from(ty.bits());
        let halves = |left, right| self.sides(left, Shl).zip(self.sides(right, UShr));
        let ((value, up), (same, down)) = halves(lhs, rhs).or_else(|| halves(rhs, lhs))?;
        let is_complement = |count, other| match self.sides(count, Sub) {
            Some((Const(whole), part)) => whole % width == 0 && part == other,
            _ => false,
        };
        let completes = match (up, down) {
            (Const(up), Const(down)) => up > 0 && down > 0 && up.wrapping_add(down) == width,
            // With a count of zero the halves overlap, which only `Or` forgives.
            _ => op == Or && (is_complement(up, down) || is_complement(down, up)),
        };
        binary(Rotate, RotateLeft, ty, value, up).filter(|_| value == same && completes)
    }

    pub(super) fn shift(&mut self, it: Binary) -> Rewrite {
        let Binary { op, ty, lhs, rhs, .. } = it;
        let width = i64::from(ty.bits());
        if lhs == Const(0) {
            return constant(ShiftOfZero, ty, 0);
        }
        if op == SShr && self.range(lhs, ty).is_non_negative() {
            return binary(ShiftUnsigned, UShr, ty, lhs, rhs);
        }
        let Const(count) = rhs else {
            let cheaper = self.cheaper(rhs, ty, width - 1, 0)?;
            return binary(CountDemanded, op, ty, lhs, cheaper);
        };
        if count == 0 {
            return copy(ShiftByZero, ty, lhs);
        }
        if !(0..width).contains(&count) {
            return immediate(WrapCount, op, ty, lhs, count & (width - 1));
        }
        if op == Shl
            && count < width - 1
            && let Some(product) = self.rescale(it, 1 << count)
        {
            return Some(product);
        }
        let inner = self.as_binary(lhs)?;
        let first = inner.rhs.constant()?;
        let is_count = (0..width).contains(&first);
        match (inner.op, op) {
            (SShr, SShr) if is_count => {
                immediate(SShrSShr, SShr, ty, inner.lhs, (first + count).min(width - 1))
            }
            (UShr, UShr) if is_count && first + count < width => {
                immediate(UShrUShr, UShr, ty, inner.lhs, first + count)
            }
            (Shl, UShr) | (UShr | SShr, Shl) if first == count && self.is_used_once(lhs) => {
                let mask = eval::binary(op, ty, -1, count)?;
                immediate(ShiftsToMask, And, ty, inner.lhs, mask)
                    .filter(|_| self.machine.takes_offset(mask))
            }
            (Shl, SShr) if first == count && inner.overflow == Overflow::Never => {
                copy(ShiftsCancel, ty, inner.lhs)
            }
            (And, Shl) if eval::binary(Shl, ty, !first, count) == Some(0) => {
                binary(MaskShiftedOut, Shl, ty, inner.lhs, rhs)
            }
            _ => None,
        }
    }
}
