//! Rules for quotients and remainders. Division by a constant becomes a multiplication by its
//! scaled reciprocal, as Granlund and Montgomery showed.

use rustc_hash::FxHashSet;

use super::Rule::*;
use super::{Binary, Rewrite, Simplifier, Stage, binary, constant, copy, immediate};
use crate::ir::BinaryOp::{
    Add, And, Mul, SDiv, SMulHigh, SRem, SShr, Sub, UDiv, UMulHigh, URem, UShr,
};
use crate::ir::Operand::Const;
use crate::ir::Type::{I32, I64};
use crate::ir::decision::PassRemark;
use crate::ir::{Conversion, Function, Op, Operand, Overflow, Type};

/// The least `shift` from `least_shift` on, and its multiplier `m`, for which `x * m >> shift` is
/// `x / divisor` for every `x` below `2^bits`. The divisor is no power of two, and below `2^63`.
fn reciprocal(divisor: u64, bits: u32, least_shift: u32) -> (u128, u32) {
    let divisor = u128::from(divisor);
    let candidates =
        (least_shift.max(bits)..128).map(|shift| ((1u128 << shift) / divisor + 1, shift));
    let mut exact =
        candidates.filter(|&(m, shift)| m * divisor - (1 << shift) <= 1 << (shift - bits));
    exact.next().expect("the error is below the divisor, so 63 more bits suffice")
}

pub fn quotients(function: &Function) -> FxHashSet<Op> {
    let ops = function.insts().map(|inst| &inst.op);
    ops.filter(|op| matches!(op, Op::Binary { op: SDiv | UDiv, .. })).cloned().collect()
}

impl Simplifier<'_> {
    pub(super) fn divide(&mut self, it: Binary) -> Rewrite {
        let Binary { op, ty, lhs, rhs, .. } = it;
        let (dividend, divisors) = (self.range(lhs, ty), self.range(rhs, ty));
        let is_quotient = matches!(op, SDiv | UDiv);
        if dividend.is_non_negative() && divisors.is_non_negative() {
            if dividend.high < divisors.low {
                return if is_quotient {
                    constant(SmallDividend, ty, 0)
                } else {
                    copy(SmallDividend, ty, lhs)
                };
            }
            if matches!(op, SDiv | SRem) {
                return binary(DivUnsigned, if is_quotient { UDiv } else { URem }, ty, lhs, rhs);
            }
        }
        let Const(divisor) = rhs else { return self.remainder_from_quotient(it) };
        let magnitude = ty.unsigned(divisor);
        match op {
            SDiv | UDiv if divisor == 1 => return copy(DivOne, ty, lhs),
            SRem | URem if divisor == 1 => return constant(RemOne, ty, 0),
            UDiv if magnitude.is_power_of_two() => {
                return immediate(UDivPower, UShr, ty, lhs, magnitude.ilog2().into());
            }
            URem if magnitude.is_power_of_two() => {
                return immediate(URemPower, And, ty, lhs, divisor.wrapping_sub(1));
            }
            _ if divisor < 2 => return None,
            _ => {}
        }
        if let Some((product, factor)) = self.scaled(lhs)
            && op == SDiv
            && product.overflow == Overflow::Never
            && factor % divisor == 0
        {
            return DivProduct.gives(Binary { op: Mul, rhs: Const(factor / divisor), ..product });
        }
        let is_power = magnitude.is_power_of_two();
        let multiplies = self.multiplies_to_divide() && ty.bits() <= self.machine.register_bits;
        let is_shortest = self.machine.favours_size
            && self.machine.features.divide
            && ty.bits() <= self.machine.register_bits;
        if self.stage < Stage::Expanding || !(is_power || multiplies) || is_shortest {
            return None;
        }
        self.context.decide(self.origin, || PassRemark::ExpandedDivision);
        if is_power {
            return self.divide_by_power(it, magnitude.ilog2().into());
        }
        let quotient = match op {
            SDiv | SRem => self.signed_quotient(ty, lhs, magnitude),
            _ => self.unsigned_quotient(ty, lhs, magnitude),
        };
        if is_quotient { copy(DivReciprocal, ty, quotient) } else { self.remainder(it, quotient) }
    }

    fn multiplies_to_divide(&self) -> bool {
        self.machine.tuning.multiplies_to_divide && !self.machine.favours_size
    }

    /// Where the quotient is computed anyway, a second division can be saved.
    fn remainder_from_quotient(&mut self, it @ Binary { op, ty, lhs, rhs, .. }: Binary) -> Rewrite {
        let division = Op::binary(if op == SRem { SDiv } else { UDiv }, ty, lhs, rhs);
        if !matches!(op, SRem | URem)
            || !self.multiplies_to_divide()
            || !self.quotients.contains(&division)
        {
            return None;
        }
        let quotient = self.emit(division);
        self.remainder(it, quotient)
    }

    fn remainder(&mut self, Binary { ty, lhs, rhs, .. }: Binary, quotient: Operand) -> Rewrite {
        let whole = self.emit_binary(Mul, ty, quotient, rhs);
        binary(RemFromQuotient, Sub, ty, lhs, whole)
    }

    /// A signed quotient rounds toward zero, so a negative dividend is biased before the shift.
    fn divide_by_power(&mut self, Binary { op, ty, lhs, .. }: Binary, power: i64) -> Rewrite {
        let width = i64::from(ty.bits());
        let sign = if power == 1 { lhs } else { self.emit_immediate(SShr, ty, lhs, width - 1) };
        let bias = self.emit_immediate(UShr, ty, sign, width - power);
        let raised = self.emit_binary(Add, ty, lhs, bias);
        if op == SDiv {
            return immediate(SDivPower, SShr, ty, raised, power);
        }
        let low = self.emit_immediate(And, ty, raised, (1 << power) - 1);
        binary(SRemPower, Sub, ty, low, bias)
    }

    fn signed_quotient(&mut self, ty: Type, dividend: Operand, divisor: u64) -> Operand {
        let width = ty.bits();
        let floor = if width < self.machine.register_bits {
            let (multiplier, shift) = reciprocal(divisor, 31, 32);
            let wide = self.emit_convert(Conversion::SignExtend, I32, I64, dividend);
            let product = self.emit_immediate(Mul, I64, wide, multiplier as i64);
            let shifted = self.emit_immediate(SShr, I64, product, shift.into());
            self.emit_convert(Conversion::Truncate, I64, I32, shifted)
        } else {
            let (multiplier, shift) = reciprocal(divisor, width - 1, width);
            let mut high = self.emit_immediate(SMulHigh, ty, dividend, multiplier as i64);
            if ty.normalize(multiplier as i64) < 0 {
                high = self.emit_binary(Add, ty, high, dividend);
            }
            self.emit_immediate(SShr, ty, high, (shift - width).into())
        };
        let sign = self.emit_immediate(SShr, ty, dividend, i64::from(ty.bits()) - 1);
        self.emit_binary(Sub, ty, floor, sign)
    }

    fn unsigned_quotient(&mut self, ty: Type, dividend: Operand, divisor: u64) -> Operand {
        let range = self.range(dividend, ty);
        let bits = if range.is_non_negative() { range.mask().count_ones() } else { ty.bits() };
        if ty.bits() < self.machine.register_bits {
            let wide = self.emit_convert(Conversion::ZeroExtend, I32, I64, dividend);
            let quotient = self.wide_quotient(I64, wide, bits, divisor);
            return self.emit_convert(Conversion::Truncate, I64, I32, quotient);
        }
        self.wide_quotient(ty, dividend, bits, divisor)
    }

    /// Divides a whole register that is below `2^bits`.
    fn wide_quotient(&mut self, ty: Type, dividend: Operand, bits: u32, divisor: u64) -> Operand {
        let (width, (multiplier, shift)) = (ty.bits(), reciprocal(divisor, bits, 0));
        if shift < width && multiplier >> (width - bits) == 0 {
            let product = self.emit_immediate(Mul, ty, dividend, multiplier as i64);
            return self.emit_immediate(UShr, ty, product, shift.into());
        }
        let (multiplier, shift) = reciprocal(divisor, bits, width);
        let high = self.emit_immediate(UMulHigh, ty, dividend, multiplier as i64);
        if multiplier >> width == 0 {
            return self.emit_immediate(UShr, ty, high, (shift - width).into());
        }
        // The multiplier has one bit more: add the dividend again, halving so as not to overflow.
        let rest = self.emit_binary(Sub, ty, dividend, high);
        let half = self.emit_immediate(UShr, ty, rest, 1);
        let sum = self.emit_binary(Add, ty, half, high);
        self.emit_immediate(UShr, ty, sum, i64::from(shift - width) - 1)
    }
}
