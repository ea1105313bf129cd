//! Long floats, from memory to memory through the x87. Scalars pass through the scratch slot.

use super::Selector;
use crate::codegen::x86_64::inst::{Alu, FloatOp, X86};
use crate::codegen::x86_64::operand::{Address, Condition, Size, Source};
use crate::codegen::x86_64::x87::{Format, X87};
use crate::ir::{Cond, LongFloat, MemType, Operand, Type};
use crate::machine::Reg;

const TWO_TO_63: i32 = ((1_u64 << 63) as f32).to_bits() as i32;
const TWO_TO_64: i32 = ((1_u128 << 64) as f32).to_bits() as i32;
/// In the control word.
const ROUND_TOWARD_ZERO: i32 = 0xc00;

impl Selector<'_> {
    pub(in crate::codegen::x86_64) fn long_float(&mut self, dest: Option<Reg>, long: &LongFloat) {
        let dest = || dest.expect("the operation has a result");
        match *long {
            LongFloat::Binary { op, lhs, rhs, .. } => {
                self.push_long(lhs);
                self.push_long(rhs);
                self.x87(X87::Arithmetic(op.into()));
            }
            LongFloat::Compare { cond, lhs, rhs } => {
                // Only the "above" conditions are false for a NaN, so the greater goes on top.
                let is_less = matches!(cond, Cond::FLt | Cond::FLe);
                self.push_long(if is_less { lhs } else { rhs });
                self.push_long(if is_less { rhs } else { lhs });
                self.x87(X87::Compare { condition: super::test::condition(cond), dest: dest() });
            }
            LongFloat::From { from, is_unsigned, value, .. } => {
                let value = self.reg(value, from);
                match is_unsigned && !from.is_float() {
                    true => self.push_unsigned(from, value),
                    false => self.push_scalar(from, value.into()),
                }
            }
            LongFloat::To { to: Type::I64, is_unsigned: true, from } => {
                self.convert_to_unsigned(dest(), from);
            }
            LongFloat::To { to, is_unsigned, from } => {
                self.push_long(from);
                let popped = if is_unsigned && to == Type::I32 { Type::I64 } else { to };
                let place = self.pop_scalar(popped);
                self.emit(X86::load(to, dest(), place));
            }
            LongFloat::Give { from } => self.push_long(from),
            LongFloat::Take { .. } => {}
        }
        if let Some(to) = long.destination() {
            let to = self.address(to, 0);
            self.x87(X87::Pop(Format::Extended, to));
        }
    }

    fn x87(&mut self, inst: X87) {
        self.emit(X86::X87(inst));
    }

    fn push_long(&mut self, from: Operand) {
        let from = self.address(from, 0);
        self.x87(X87::Push(Format::Extended, from));
    }

    fn push_scalar(&mut self, ty: Type, value: Source) {
        let to = Address::slot(self.scratch_slot(), 0);
        self.emit(X86::Store { size: ty.into(), to, value });
        self.x87(X87::Push(Format::Scalar(ty), to));
    }

    /// A value with its top bit set is read as negative, and then gets 2^64 added.
    fn push_unsigned(&mut self, ty: Type, value: Reg) {
        if ty == Type::I32 {
            let wide = self.int_temp();
            self.emit(X86::load(ty, wide, value));
            return self.push_scalar(Type::I64, wide.into());
        }
        self.push_scalar(ty, value.into());
        let sign = self.with_immediate(Alu::Sar, value, 63);
        let bias = self.with_immediate(Alu::And, sign, TWO_TO_64);
        self.push_scalar(Type::F32, bias.into());
        self.x87(X87::Arithmetic(FloatOp::Add));
    }

    /// Gives where the value then is. `fisttp` came only with SSE3, so an integer is truncated by
    /// changing the rounding mode for a moment.
    fn pop_scalar(&mut self, ty: Type) -> Address {
        let place = Address::slot(self.scratch_slot(), 0);
        if ty.is_float() {
            self.x87(X87::Pop(Format::Scalar(ty), place));
            return place;
        }
        let (saved, truncating, control) = (place.plus(8), place.plus(10), self.int_temp());
        self.x87(X87::StoreControl(saved));
        self.emit(X86::load(MemType::U16, control, saved));
        let value = self.with_immediate(Alu::Or, control, ROUND_TOWARD_ZERO).into();
        self.emit(X86::Store { size: Size::Word, to: truncating, value });
        self.x87(X87::LoadControl(truncating));
        self.x87(X87::Pop(Format::Scalar(ty), place));
        self.x87(X87::LoadControl(saved));
        place
    }

    /// From 2^63 up, that much is taken off first, and put back as the top bit.
    fn convert_to_unsigned(&mut self, dest: Reg, from: Operand) {
        let is_large = self.int_temp();
        self.push_scalar(Type::F32, TWO_TO_63.into());
        self.push_long(from);
        self.x87(X87::Compare { condition: Condition::AboveOrEqual, dest: is_large });
        let bias = self.with_immediate(Alu::Mul, is_large, TWO_TO_63);
        self.push_long(from);
        self.push_scalar(Type::F32, bias.into());
        self.x87(X87::Arithmetic(FloatOp::Sub));
        let rest = self.pop_scalar(Type::I64);
        let top = self.with_immediate(Alu::Shl, is_large, 63);
        self.emit(X86::binary(Alu::Xor, Size::Qword, dest, top, rest));
    }

    fn with_immediate(&mut self, op: Alu, lhs: Reg, rhs: i32) -> Reg {
        let dest = self.int_temp();
        self.emit(X86::binary(op, Size::Qword, dest, lhs, rhs));
        dest
    }
}
