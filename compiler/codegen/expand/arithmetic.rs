//! Pure operations that a target lacks, from those that every target has.

use super::Expander;
use crate::codegen::isa::Target;
use crate::ir::BinaryOp::{Add, And, FAdd, FSub, Mul, Or, Shl, Sub, UShr, Xor};
use crate::ir::{BinaryOp, Cond, Conversion, Op, Operand, Test, Type, UnaryOp};

impl<T: Target> Expander<'_, T> {
    pub(super) fn expand_pure(&mut self, op: &Op) -> Operand {
        match *op {
            Op::Select(ref select) => {
                self.choose(select.test, select.ty, |_| select.if_true, |_| select.if_false)
            }
            Op::Binary { op: BinaryOp::RotateLeft, ty, lhs, rhs, .. } => self.rotate(ty, lhs, rhs),
            Op::Unary { op: UnaryOp::CountOnes, ty, value } => self.count_ones(ty, value),
            Op::Unary { op: UnaryOp::LeadingZeros, ty, value } => self.leading_zeros(ty, value),
            Op::Unary { op: UnaryOp::TrailingZeros, ty, value } => {
                let below = self.immediate(Add, ty, value, -1);
                let clear = self.immediate(Xor, ty, value, -1);
                let trailing = self.binary(And, ty, below, clear);
                self.unary(UnaryOp::CountOnes, ty, trailing)
            }
            Op::Unary { op: UnaryOp::SwapBytes, ty, value } => self.swap_bytes(ty, value),
            Op::Convert { op: Conversion::UnsignedToFloat, from, to, value } => {
                self.unsigned_to_float(from, to, value)
            }
            Op::Convert { op: Conversion::FloatToUnsigned, from, to, value } => {
                self.float_to_unsigned(from, to, value)
            }
            _ => unreachable!("every target supports {op:?}"),
        }
    }

    fn rotate(&mut self, ty: Type, value: Operand, count: Operand) -> Operand {
        let back = match count {
            Operand::Const(count) => {
                Operand::Const(count.wrapping_neg() & i64::from(ty.bits() - 1))
            }
            _ => self.binary(Sub, ty, Operand::Const(0), count),
        };
        let high = self.binary(Shl, ty, value, count);
        let low = self.binary(UShr, ty, value, back);
        self.binary(Or, ty, high, low)
    }

    /// Sums neighbouring fields of 1, 2 and 4 bits, and then all bytes by one multiplication.
    fn count_ones(&mut self, ty: Type, value: Operand) -> Operand {
        const BYTES: i64 = 0x0101_0101_0101_0101;
        let odd = self.immediate(UShr, ty, value, 1);
        let odd = self.immediate(And, ty, odd, 0x55 * BYTES);
        let pairs = self.binary(Sub, ty, value, odd);
        let high = self.immediate(UShr, ty, pairs, 2);
        let high = self.immediate(And, ty, high, 0x33 * BYTES);
        let low = self.immediate(And, ty, pairs, 0x33 * BYTES);
        let nibbles = self.binary(Add, ty, high, low);
        let high = self.immediate(UShr, ty, nibbles, 4);
        let bytes = self.binary(Add, ty, nibbles, high);
        let bytes = self.immediate(And, ty, bytes, 0x0f * BYTES);
        let sums = self.immediate(Mul, ty, bytes, BYTES);
        self.immediate(UShr, ty, sums, i64::from(ty.bits() - 8))
    }

    /// Reads the exponent of the highest half that is not zero, as a double. That conversion is
    /// exact, so it raises no exception.
    fn leading_zeros(&mut self, ty: Type, value: Operand) -> Operand {
        const EXPONENT_BIAS: i64 = 1023;
        let (mut half, mut most) =
            (value, Operand::Const(EXPONENT_BIAS + i64::from(ty.bits() - 1)));
        if ty == Type::I64 {
            let lhs = self.immediate(UShr, ty, value, 32);
            let is_wide =
                self.value(Op::Compare(Test { cond: Cond::Ne, ty, lhs, rhs: Operand::Const(0) }));
            let is_wide = self.convert(Conversion::SignExtend, Type::I32, ty, is_wide);
            let shift = self.immediate(Shl, ty, is_wide, 5);
            half = self.binary(UShr, ty, value, shift);
            most = self.binary(Sub, ty, most, shift);
        }
        let float = self.convert(Conversion::UnsignedToFloat, ty, Type::F64, half);
        let bits = self.convert(Conversion::Bitcast, Type::F64, Type::I64, float);
        let mut exponent = self.immediate(UShr, Type::I64, bits, 52);
        if ty == Type::I32 {
            exponent = self.convert(Conversion::Truncate, Type::I64, ty, exponent);
        }
        self.binary(Sub, ty, most, exponent)
    }

    /// Exchanges neighbouring bytes, then pairs of bytes, and so on up to the two halves.
    fn swap_bytes(&mut self, ty: Type, mut value: Operand) -> Operand {
        let half = i64::from(ty.bits() / 2);
        let steps = [(8, 0x00ff_00ff_00ff_00ff), (16, 0x0000_ffff_0000_ffff)];
        for (width, mask) in steps.into_iter().filter(|&(width, _)| width < half) {
            let down = self.immediate(UShr, ty, value, width);
            let down = self.immediate(And, ty, down, mask);
            let up = self.immediate(And, ty, value, mask);
            let up = self.immediate(Shl, ty, up, width);
            value = self.binary(Or, ty, down, up);
        }
        self.immediate(BinaryOp::RotateLeft, ty, value, half)
    }

    fn unsigned_to_float(&mut self, from: Type, to: Type, value: Operand) -> Operand {
        let signed =
            |code: &mut Self, value| code.convert(Conversion::SignedToFloat, Type::I64, to, value);
        if from == Type::I32 {
            let wide = self.convert(Conversion::ZeroExtend, from, Type::I64, value);
            return signed(self, wide);
        }
        let fits = Test { cond: Cond::SGe, ty: from, lhs: value, rhs: Operand::Const(0) };
        let by_halves = |code: &mut Self| {
            // The lowest bit is kept, so that the half rounds as the whole would.
            let half = code.immediate(UShr, from, value, 1);
            let sticky = code.immediate(And, from, value, 1);
            let half = code.binary(Or, from, half, sticky);
            let half = signed(code, half);
            code.binary(FAdd, to, half, half)
        };
        self.choose(fits, to, |code| signed(code, value), by_halves)
    }

    fn float_to_unsigned(&mut self, from: Type, to: Type, value: Operand) -> Operand {
        let signed = |code: &mut Self, value| {
            code.convert(Conversion::FloatToSigned, from, Type::I64, value)
        };
        if to == Type::I32 {
            let wide = signed(self, value);
            return self.convert(Conversion::Truncate, Type::I64, to, wide);
        }
        let top = 1u64 << 63;
        let top =
            if from == Type::F32 { Operand::f32(top as f32) } else { Operand::f64(top as f64) };
        let fits = Test { cond: Cond::FLt, ty: from, lhs: value, rhs: top };
        let without_top_bit = |code: &mut Self| {
            let rest = code.binary(FSub, from, value, top);
            let rest = signed(code, rest);
            code.immediate(Xor, to, rest, i64::MIN)
        };
        self.choose(fits, to, |code| signed(code, value), without_top_bit)
    }
}
