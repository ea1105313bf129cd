//! The few floating-point rules that keep every result, signed zeros included, and one that a flag
//! must allow.

use super::Rule::*;
use super::{Binary, Rewrite, Simplifier, binary, copy};
use crate::ir::BinaryOp::{FAdd, FDiv, FMul, FSub};
use crate::ir::Type::{F32, F64};
use crate::ir::UnaryOp::{FAbs, FNeg, FSqrt};
use crate::ir::{Conversion, Op, Operand, eval};

impl Simplifier<'_> {
    pub(super) fn float(&mut self, Binary { op, ty, lhs, rhs, .. }: Binary) -> Rewrite {
        let bits = rhs.constant()?;
        let value = eval::to_float(ty, bits);
        match op {
            FMul | FDiv if value == 1.0 => copy(FloatIdentity, ty, lhs),
            FSub if bits == 0 => copy(FloatIdentity, ty, lhs),
            FMul if value == 2.0 => binary(FloatDouble, FAdd, ty, lhs, lhs),
            FDiv => {
                let is_allowed =
                    value.to_bits() << 12 == 0 || self.context.program.options.code.unsafe_math;
                (is_allowed && (1e-30..1e30).contains(&value.abs())).then_some(())?;
                let inverse = eval::from_float(ty, 1.0 / value)?;
                binary(FloatReciprocal, FMul, ty, lhs, Operand::Const(inverse))
            }
            _ => None,
        }
    }

    /// The `F32` that an `F64` operand equals exactly.
    pub(super) fn as_single(&self, value: Operand) -> Option<Operand> {
        if let Operand::Const(bits) = value {
            let single = eval::convert(Conversion::FloatToFloat, F64, F32, bits)?;
            let is_exact = eval::convert(Conversion::FloatToFloat, F32, F64, single) == Some(bits);
            return is_exact.then_some(Operand::Const(single));
        }
        match *self.definition(value)? {
            Op::Convert { op: Conversion::FloatToFloat, from: F32, value, .. } => Some(value),
            _ => None,
        }
    }

    /// One operation on widened values, rounded back, is that operation in single precision.
    pub(super) fn narrow_float(&mut self, wide: Operand) -> Rewrite {
        if let Some(single) = self.as_single(wide) {
            return copy(NarrowWidened, F32, single);
        }
        match *self.definition(wide).filter(|_| self.is_used_once(wide))? {
            Op::Binary { op, lhs, rhs, .. } => {
                binary(NarrowOperation, op, F32, self.as_single(lhs)?, self.as_single(rhs)?)
            }
            Op::Unary { op: op @ (FNeg | FAbs | FSqrt), value, .. } => {
                NarrowOperation.gives(Op::Unary { op, ty: F32, value: self.as_single(value)? })
            }
            _ => None,
        }
    }
}
