//! The instructions of BMI1 and BMI2, which need neither `%rcx` nor a copy of their operand.

use super::Selector;
use super::integer::alu;
use crate::codegen::x86_64::inst::{Alu, BitOp, X86};
use crate::ir::BinaryOp::{Add, And, SShr, Shl, Sub, UShr, Xor};
use crate::ir::Operand::Const;
use crate::ir::{Op, Operand, Type, UnaryOp};
use crate::machine::Reg;

impl Selector<'_> {
    pub(super) fn bit_manipulation(&mut self, dest: Reg, op: &Op) -> Option<X86> {
        match *op {
            _ if !self.module.machine.features.bit_manipulation => None,
            Op::Unary { op: UnaryOp::LeadingZeros, ty, value } => {
                Some(self.bits(BitOp::LeadingZeros, ty, dest, value))
            }
            Op::Binary {
                op: op @ (Shl | UShr | SShr),
                ty,
                lhs,
                rhs: count @ Operand::Var(_),
                ..
            } => {
                let (count, count_type) = self.low_bits(count, ty, i64::from(ty.bits() - 1));
                let (lhs, rhs) = (self.reg(lhs, ty), self.reg(count, count_type));
                Some(X86::Bmi { op: alu(op)?, size: ty.into(), dest, lhs, rhs })
            }
            Op::Binary {
                op: And,
                ty,
                lhs: lhs @ Operand::Var(_),
                rhs: rhs @ Operand::Var(_),
                ..
            } => self.masked(ty, dest, lhs, rhs).or_else(|| self.masked(ty, dest, rhs, lhs)),
            _ => None,
        }
    }

    /// `value & mask`, where the mask is `value - 1`, `-value` or a complement.
    fn masked(&mut self, ty: Type, dest: Reg, value: Operand, mask: Operand) -> Option<X86> {
        let Op::Binary { op, lhs, rhs, .. } = *self.near_def(mask)? else { return None };
        Some(match (op, lhs, rhs) {
            (Add, same, Const(-1)) if same == value => {
                self.bits(BitOp::ClearLowest, ty, dest, value)
            }
            (Sub, Const(0), same) if same == value => self.bits(BitOp::KeepLowest, ty, dest, value),
            (Xor, other, Const(-1)) => {
                let (lhs, rhs) = (self.reg(other, ty), self.reg(value, ty));
                X86::Bmi { op: Alu::And, size: ty.into(), dest, lhs, rhs }
            }
            _ => return None,
        })
    }

    fn bits(&mut self, op: BitOp, ty: Type, dest: Reg, value: Operand) -> X86 {
        X86::Bits { op, size: ty.into(), dest, source: self.reg(value, ty) }
    }
}
