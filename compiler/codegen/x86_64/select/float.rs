//! Floating-point arithmetic and conversions.

use super::Selector;
use crate::codegen::select::Fused;
use crate::codegen::x86_64::inst::{Conversion, FloatOp, X86};
use crate::ir::{self, Access, BinaryOp, Operand, Type, UnaryOp};
use crate::machine::Reg;

impl Selector<'_> {
    pub(super) fn float_binary(
        &mut self,
        op: BinaryOp,
        ty: Type,
        dest: Reg,
        lhs: Operand,
        rhs: Operand,
    ) {
        let op = FloatOp::from(op);
        let is_in_memory = |operand| self.whole_load(operand, ty).is_some();
        if op.is_commutative() && is_in_memory(lhs) && !is_in_memory(rhs) {
            self.float(op, ty, dest, rhs, lhs);
        } else {
            self.float(op, ty, dest, lhs, rhs);
        }
    }

    pub(super) fn float(&mut self, op: FloatOp, ty: Type, dest: Reg, lhs: Operand, rhs: Operand) {
        let (lhs, rhs) = (self.reg(lhs, ty), self.place(rhs, ty));
        self.emit(X86::Float { op, size: ty.into(), dest, lhs, rhs });
    }

    pub(super) fn fused(&mut self, dest: Reg, it: Fused) {
        let [mut lhs, mut rhs] = it.factors;
        if self.whole_load(lhs, it.ty).is_some() {
            (lhs, rhs) = (rhs, lhs);
        }
        // A product that is needed elsewhere too reads the same loads.
        let rhs = if it.is_shared { self.reg(rhs, it.ty).into() } else { self.place(rhs, it.ty) };
        let (lhs, addend) = (self.reg(lhs, it.ty), self.reg(it.addend, it.ty));
        let negates = [it.negates_product, it.negates_addend];
        self.emit(X86::Fused { negates, size: it.ty.into(), dest, lhs, rhs, addend });
    }

    pub(super) fn float_unary(&mut self, op: UnaryOp, ty: Type, dest: Reg, value: Operand) {
        let sign = -1 << (ty.bits() - 1);
        match op {
            UnaryOp::FNeg => self.float(FloatOp::Xor, ty, dest, value, Operand::Const(sign)),
            UnaryOp::FAbs => self.float(FloatOp::And, ty, dest, value, Operand::Const(!sign)),
            _ => {
                let (size, source) = (ty.into(), self.place(value, ty));
                let op = Conversion::SquareRoot;
                self.emit(X86::Convert { op, from: size, to: size, dest, source });
            }
        }
    }

    pub(super) fn float_convert(
        &mut self,
        op: ir::Conversion,
        from: Type,
        to: Type,
        dest: Reg,
        value: Operand,
    ) {
        let op = match op {
            ir::Conversion::SignedToFloat => Conversion::IntToFloat,
            ir::Conversion::FloatToSigned => Conversion::FloatToInt,
            ir::Conversion::FloatToFloat => Conversion::FloatToFloat,
            ir::Conversion::Bitcast => match self.whole_load(value, from) {
                Some(load) => return self.load(dest, Access::plain(to), load.address, load.offset),
                None => Conversion::Transfer,
            },
            _ => unreachable!("{op:?} is expanded, or takes integers"),
        };
        let source = self.place(value, from);
        self.emit(X86::Convert { op, from: from.into(), to: to.into(), dest, source });
    }
}
