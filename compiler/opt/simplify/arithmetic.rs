//! Rules for sums, differences and products.

use super::Rule::*;
use super::{Binary, Rewrite, Simplifier, binary, constant, copy, immediate};
use crate::ir::BinaryOp::{Add, Mul, PtrAdd, Shl, Sub};
use crate::ir::Operand::Const;
use crate::ir::{Operand, Overflow};

/// `Never` if both operations promise it and their constants combine without overflow.
fn combined(outer: &Binary, inner: &Binary, exact: Option<i64>) -> Overflow {
    let fits = exact.is_some_and(|value| outer.ty.normalize(value) == value);
    if fits && inner.overflow == Overflow::Never { outer.overflow } else { Overflow::Wraps }
}

impl Simplifier<'_> {
    pub(super) fn add(&mut self, it: Binary) -> Rewrite {
        let Binary { ty, lhs, rhs, .. } = it;
        if let Const(second) = rhs {
            if second == 0 {
                return copy(AddZero, ty, lhs);
            }
            let inner = self.as_binary(lhs)?;
            let sum = |first: i64| Const(ty.normalize(first.wrapping_add(second)));
            let overflow = |first: i64| combined(&it, &inner, first.checked_add(second));
            return match (inner.op, inner.lhs, inner.rhs) {
                (Add, lhs, Const(a)) => {
                    AddAdd.gives(Binary { lhs, rhs: sum(a), overflow: overflow(a), ..it })
                }
                (Sub, Const(a), _) if self.is_used_once(lhs) => {
                    AddToDifference.gives(Binary { lhs: sum(a), overflow: overflow(a), ..inner })
                }
                _ => None,
            };
        }
        for (first, second) in [(lhs, rhs), (rhs, lhs)] {
            match self.sides(second, Sub) {
                Some((Const(0), negated)) => return binary(AddNegation, Sub, ty, first, negated),
                Some((whole, part)) if part == first => return copy(AddCancels, ty, whole),
                _ => {}
            }
        }
        if lhs == rhs {
            return AddSelf.gives(Binary { op: Shl, rhs: Const(1), ..it });
        }
        self.gather_constants(it).or_else(|| self.rotation(it))
    }

    /// The result may wrap, which would hide from the loop passes that a narrow index does not.
    fn gather_constants(&mut self, Binary { op, ty, lhs, rhs, .. }: Binary) -> Rewrite {
        let ((a, first), (b, second)) =
            self.with_constant(lhs, Add).zip(self.with_constant(rhs, Add))?;
        let total = if op == Add { first.wrapping_add(second) } else { first.wrapping_sub(second) };
        let is_wide = ty.bits() >= self.machine.pointer_bits;
        (total == 0 || (is_wide && self.is_used_once(lhs) && self.is_used_once(rhs)))
            .then_some(())?;
        let rest = self.emit_binary(op, ty, a, b);
        immediate(GatherConstants, Add, ty, rest, total)
    }

    pub(super) fn subtract(&mut self, it: Binary) -> Rewrite {
        let Binary { ty, lhs, rhs, .. } = it;
        if lhs == rhs {
            return constant(SubSelf, ty, 0);
        }
        if let Const(value) = rhs {
            let overflow = if value == ty.signed_min() { Overflow::Wraps } else { it.overflow };
            let rhs = Const(ty.normalize(value.wrapping_neg()));
            return SubConstant.gives(Binary { op: Add, overflow, rhs, ..it });
        }
        if let Some(inner) = self.as_binary(lhs) {
            match inner.op {
                Add | PtrAdd if inner.lhs == rhs => return copy(SubAddend, ty, inner.rhs),
                Add if inner.rhs == rhs => return copy(SubAddend, ty, inner.lhs),
                Sub if inner.lhs == rhs => return binary(SubMinuend, Sub, ty, Const(0), inner.rhs),
                _ => {}
            }
        }
        let inner = self.as_binary(rhs)?;
        match (inner.op, lhs, inner.lhs, inner.rhs) {
            (Sub, _, Const(0), negated) => binary(SubNegation, Add, ty, lhs, negated),
            (Sub, _, whole, part) if whole == lhs => copy(SubOwnDifference, ty, part),
            (Add | PtrAdd, _, same, other) if same == lhs => {
                binary(SubOwnSum, Sub, ty, Const(0), other)
            }
            (Add, Const(first), other, Const(second)) if self.is_used_once(rhs) => {
                let overflow = combined(&it, &inner, first.checked_sub(second));
                let lhs = Const(ty.normalize(first.wrapping_sub(second)));
                SubSum.gives(Binary { lhs, rhs: other, overflow, ..it })
            }
            _ => self.gather_constants(it),
        }
    }

    pub(super) fn multiply(&mut self, it: Binary) -> Rewrite {
        let Binary { ty, lhs, rhs, .. } = it;
        match rhs.constant()? {
            0 => constant(MulZero, ty, 0),
            1 => copy(MulOne, ty, lhs),
            -1 => MulMinusOne.gives(Binary { op: Sub, lhs: Const(0), rhs: lhs, ..it }),
            factor if factor > 0 && factor.count_ones() == 1 => {
                MulPower.gives(Binary { op: Shl, rhs: Const(factor.trailing_zeros().into()), ..it })
            }
            factor => self.rescale(it, factor),
        }
    }

    /// The value and the factor, if `operand` is a product with a constant.
    pub(super) fn scaled(&self, operand: Operand) -> Option<(Binary, i64)> {
        let inner = self.as_binary(operand)?;
        match (inner.op, inner.rhs.constant()?) {
            (Mul, factor) => Some((inner, factor)),
            (Shl, count) if (0..i64::from(inner.ty.bits()) - 1).contains(&count) => {
                Some((inner, 1 << count))
            }
            _ => None,
        }
    }

    /// Joins the product `it`, by `factor`, with a product before it.
    pub(super) fn rescale(&mut self, it: Binary, factor: i64) -> Rewrite {
        let (inner, first) = self.scaled(it.lhs)?;
        if !self.is_used_once(it.lhs) && (it.op, inner.op) != (Shl, Shl) {
            return None;
        }
        let overflow = combined(&it, &inner, first.checked_mul(factor));
        let rhs = Const(it.ty.normalize(first.wrapping_mul(factor)));
        MulMul.gives(Binary { op: Mul, ty: it.ty, overflow, lhs: inner.lhs, rhs })
    }
}
