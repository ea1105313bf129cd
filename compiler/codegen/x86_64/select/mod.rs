//! Instruction selection: each operation takes in the loads and the arithmetic that feed it, as
//! far as one instruction reaches.

mod address;
mod atomic;
mod bmi;
mod facts;
mod float;
mod integer;
mod long_float;
mod memory;
mod test;
mod transfer;

pub use facts::RegisterContents;

use super::X86_64;
use super::operand::{Size, Source};
use crate::ir::{Conversion, Op, Operand, Type, UnaryOp};
use crate::machine::{Class, Reg};

type Selector<'a> = crate::codegen::select::Selector<'a, X86_64>;

impl Selector<'_> {
    pub(super) fn select_value(&mut self, dest: Reg, op: &Op) {
        match *op {
            Op::Load { access, address, offset } => self.load(dest, access, address, offset),
            _ if let Some(fused) = self.as_fused(op) => self.fused(dest, fused),
            _ if let Some(inst) = self.bit_manipulation(dest, op) => self.emit(inst),
            Op::Binary { op, ty, lhs, rhs, .. } if op.is_float() => {
                self.float_binary(op, ty, dest, lhs, rhs);
            }
            Op::Binary { op, ty, lhs, rhs, .. } => self.integer_binary(op, ty, dest, lhs, rhs),
            Op::Unary { op: op @ (UnaryOp::FNeg | UnaryOp::FAbs | UnaryOp::FSqrt), ty, value } => {
                self.float_unary(op, ty, dest, value);
            }
            Op::Unary { op, ty, value } => self.integer_unary(op, ty, dest, value),
            Op::Convert { op: Conversion::SignExtend, value, .. } => self.sign_extend(dest, value),
            Op::Convert { op: Conversion::ZeroExtend, value, .. } => self.zero_extend(dest, value),
            Op::Convert { op: Conversion::Truncate, value, .. } => self.truncate(dest, value),
            Op::Convert { op, from, to, value } => self.float_convert(op, from, to, dest, value),
            Op::Compare(test) => self.set(dest, test),
            Op::Select(ref select) => self.choose(dest, select),
            _ => unreachable!("{op:?} is selected by the shared code"),
        }
    }

    /// `operand` where it lies: in memory if its load can be made here, or else in a register.
    fn place(&mut self, operand: Operand, ty: Type) -> Source {
        match self.whole_load(operand, ty) {
            Some(load) => self.address(load.address, load.offset).into(),
            None => self.reg(operand, ty).into(),
        }
    }

    /// Like [`Self::place`], or an immediate.
    fn source(&mut self, operand: Operand, ty: Type) -> Source {
        immediate(operand, ty.into()).map_or_else(|| self.place(operand, ty), Source::Imm)
    }

    /// An immediate or a register.
    fn simple(&mut self, operand: Operand, ty: Type, size: Size) -> Source {
        immediate(operand, size).map_or_else(|| self.reg(operand, ty).into(), Source::Imm)
    }

    fn int_temp(&mut self) -> Reg {
        self.temp(Class::Int)
    }
}

fn immediate(operand: Operand, size: Size) -> Option<i32> {
    size.immediate(operand.constant()?)
}
