//! Selects the instructions of Zba, Zbb and Zbs that stand for several others.

use super::Selector;
use super::immediate::small;
use super::inst::Inst;
use super::opcode::Extension::{self, Zba, Zbb, Zbs};
use super::opcode::Opcode::{self, *};
use super::registers::ZERO;
use crate::ir::{BinaryOp, Cond, Conversion, Op, Operand, Select, Type, UnaryOp};
use crate::machine::{Class, Reg};

impl Selector<'_> {
    #[inline]
    pub(super) fn has(&self, extension: Extension) -> bool {
        self.module.machine.has(extension)
    }

    /// Returns whether it selected `op`.
    #[inline]
    pub(super) fn bit_manipulation(&mut self, dest: Reg, op: &Op) -> bool {
        let inst = match *op {
            Op::Binary { op, ty, lhs, rhs, .. }
                if self.has(Zba) || self.has(Zbb) || self.has(Zbs) =>
            {
                let orders = [(lhs, rhs), (rhs, lhs)];
                let commutes = op.is_commutative() || op == BinaryOp::PtrAdd;
                let mut orders = orders.into_iter().take(1 + usize::from(commutes));
                orders.find_map(|(a, b)| self.combined(dest, op, ty, a, b))
            }
            Op::Select(ref select) => Some(self.extreme(dest, select)),
            _ => None,
        };
        inst.map(|inst| self.emit(inst)).is_some()
    }

    fn combined(
        &mut self,
        dest: Reg,
        op: BinaryOp,
        ty: Type,
        a: Operand,
        b: Operand,
    ) -> Option<Inst> {
        match op {
            BinaryOp::Add | BinaryOp::PtrAdd if self.has(Zba) && ty == self.word() => {
                self.shifted_sum(dest, a, b)
            }
            BinaryOp::Mul if self.has(Zba) && ty == self.word() => {
                let op = [(3, Sh1add), (5, Sh2add), (9, Sh3add)];
                let op = op.into_iter().find(|it| b == Operand::Const(it.0))?.1;
                Some(self.of_two(op, dest, a, a))
            }
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => {
                self.single_bit(dest, op, ty, a, b).or_else(|| self.logic(dest, op, a, b))
            }
            BinaryOp::Shl if self.has(Zbs) && ty == self.word() && a == Operand::Const(1) => {
                let rhs = self.reg(self.shift_count(op, ty, b), ty);
                Some(Inst::Binary { op: Bset, dest, lhs: ZERO, rhs })
            }
            BinaryOp::RotateLeft => match *self.sole_def(self.shift_count(op, ty, b))? {
                Op::Binary { op: BinaryOp::Sub, lhs: Operand::Const(whole), rhs, .. }
                    if whole % i64::from(ty.bits()) == 0 =>
                {
                    Some(self.of_two(if self.is_narrow(ty) { Rorw } else { Ror }, dest, a, rhs))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn of_two(&mut self, op: Opcode, dest: Reg, lhs: Operand, rhs: Operand) -> Inst {
        let [lhs, rhs] = [lhs, rhs].map(|operand| self.reg(operand, self.word()));
        Inst::Binary { op, dest, lhs, rhs }
    }

    /// `base + (index << scale)`, where the index may be zero-extended on the way.
    fn shifted_sum(&mut self, dest: Reg, base: Operand, scaled: Operand) -> Option<Inst> {
        if base.constant().and_then(small).is_some() {
            return None;
        }
        let (mut index, scale) = match self.near_def(scaled) {
            Some(&Op::Binary {
                op: BinaryOp::Shl,
                lhs,
                rhs: Operand::Const(scale @ 1..=3),
                ..
            }) => (lhs, scale as usize),
            _ => (scaled, 0),
        };
        let mut forms = [None, Some(Sh1add), Some(Sh2add), Some(Sh3add)];
        if let Some(&Op::Convert { op: Conversion::ZeroExtend, value, .. }) = self.near_def(index)
            && self.analysis.leading_zeros(value) < 32
        {
            (index, forms) = (value, [AddUw, Sh1addUw, Sh2addUw, Sh3addUw].map(Some));
        }
        Some(self.of_two(forms[scale]?, dest, index, base))
    }

    fn complemented(&self, value: Operand) -> Option<Operand> {
        match *self.near_def(value)? {
            Op::Binary { op: BinaryOp::Xor, lhs, rhs: Operand::Const(-1), .. } => Some(lhs),
            _ => None,
        }
    }

    fn logic(&mut self, dest: Reg, op: BinaryOp, a: Operand, b: Operand) -> Option<Inst> {
        match (op, b) {
            _ if !self.has(Zbb) => None,
            (BinaryOp::And, Operand::Const(0xffff)) => {
                let op = if self.xlen() == 32 { ZextH32 } else { ZextH };
                Some(Inst::Unary { op, dest, source: self.reg(a, self.word()) })
            }
            (BinaryOp::Xor, Operand::Const(-1)) => match *self.sole_def(a)? {
                Op::Binary { op: BinaryOp::Xor, lhs, rhs, .. } => {
                    Some(self.of_two(Xnor, dest, lhs, rhs))
                }
                _ => None,
            },
            _ => {
                let b = self.complemented(b).filter(|_| a.constant().is_none())?;
                let op = match op {
                    BinaryOp::And => Andn,
                    BinaryOp::Or => Orn,
                    _ => Xnor,
                };
                Some(self.of_two(op, dest, a, b))
            }
        }
    }

    /// Sets, clears, inverts or extracts one bit. On half a register these would leave the sign
    /// behind, or take a count modulo the wrong width.
    fn single_bit(
        &mut self,
        dest: Reg,
        op: BinaryOp,
        ty: Type,
        a: Operand,
        b: Operand,
    ) -> Option<Inst> {
        let [by_register, by_constant] = match op {
            _ if !self.has(Zbs) => return None,
            BinaryOp::And if b == Operand::Const(1) => return self.extracted_bit(dest, ty, a),
            BinaryOp::And => [Bclr, Bclri],
            BinaryOp::Or => [Bset, Bseti],
            _ => [Binv, Binvi],
        };
        if let Operand::Const(bits) = b {
            let bit = ty.unsigned(if op == BinaryOp::And { !bits } else { bits });
            let is_sign = self.is_narrow(ty) && bit == 1 << 31;
            if !bit.is_power_of_two() || is_sign || small(bits).is_some() {
                return None;
            }
            let (source, value) = (self.reg(a, ty), bit.ilog2() as i16);
            return Some(Inst::Immediate { op: by_constant, dest, source, value });
        }
        let bit = if op == BinaryOp::And { self.complemented(b)? } else { b };
        match *self.near_def(bit).filter(|_| ty == self.word())? {
            Op::Binary { op: BinaryOp::Shl, lhs: Operand::Const(1), rhs, .. } => {
                Some(self.of_two(by_register, dest, a, self.shift_count(BinaryOp::Shl, ty, rhs)))
            }
            _ => None,
        }
    }

    fn extracted_bit(&mut self, dest: Reg, ty: Type, shifted: Operand) -> Option<Inst> {
        let &Op::Binary { op: op @ (BinaryOp::UShr | BinaryOp::SShr), lhs, rhs, .. } =
            self.sole_def(shifted)?
        else {
            return None;
        };
        match rhs {
            Operand::Const(count) => {
                let (source, value) =
                    (self.reg(lhs, ty), (count & i64::from(ty.bits() - 1)) as i16);
                Some(Inst::Immediate { op: Bexti, dest, source, value })
            }
            _ if ty == self.word() => {
                Some(self.of_two(Bext, dest, lhs, self.shift_count(op, ty, rhs)))
            }
            _ => None,
        }
    }

    fn extreme(&mut self, dest: Reg, select: &Select) -> Inst {
        let op = match select.extreme().expect("other selects became branches") {
            Cond::SLt | Cond::SLe => Min,
            Cond::SGt | Cond::SGe => Max,
            Cond::ULt | Cond::ULe => Minu,
            _ => Maxu,
        };
        self.of_two(op, dest, select.test.lhs, select.test.rhs)
    }

    pub(super) fn count_or_swap(&mut self, dest: Reg, op: UnaryOp, ty: Type, value: Operand) {
        let (narrow, wide) = match op {
            UnaryOp::LeadingZeros => (Clzw, Clz),
            UnaryOp::TrailingZeros => (Ctzw, Ctz),
            UnaryOp::CountOnes => (Cpopw, Cpop),
            UnaryOp::SwapBytes if self.xlen() == 32 => (Rev8W, Rev8W),
            UnaryOp::SwapBytes => (Rev8, Rev8),
            _ => unreachable!("{op:?} is not the target's to select"),
        };
        let (op, source) = (if self.is_narrow(ty) { narrow } else { wide }, self.reg(value, ty));
        if op == Rev8 && self.is_narrow(ty) {
            let swapped = self.temp(Class::Int);
            self.emit(Inst::Unary { op, dest: swapped, source });
            return self.emit(Inst::Immediate { op: Srai, dest, source: swapped, value: 32 });
        }
        self.emit(Inst::Unary { op, dest, source });
    }
}
