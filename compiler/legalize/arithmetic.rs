//! Pure operations that a machine lacks, from those that every machine has.

use super::Legalizer;
use crate::ir::BinaryOp::{Add, And, FAdd, FSub, Mul, Or, Shl, Sub, UShr, Xor};
use crate::ir::{BinaryOp, Builder, Cond, Conversion, Op, Operand, Test, Type, UnaryOp};

impl Legalizer<'_> {
    pub(super) fn expand(&mut self, op: &Op) -> Operand {
        match *op {
            Op::Select(ref select) => {
                self.code.choose(select.test, select.ty, |_| select.if_true, |_| select.if_false)
            }
            Op::Binary { op: BinaryOp::RotateLeft, ty, lhs, rhs, .. } => self.rotate(ty, lhs, rhs),
            Op::Unary { op: UnaryOp::CountOnes, ty, value } => self.count_ones(ty, value),
            Op::Unary { op: UnaryOp::LeadingZeros, ty, value } => {
                match self.machine.register_bits.min(self.machine.features.float_bits) {
                    64 => self.leading_zeros(ty, value),
                    _ => self.leading_zeros_without_floats(ty, value),
                }
            }
            Op::Unary { op: UnaryOp::TrailingZeros, ty, value } => {
                let below = self.code.immediate(Add, ty, value, -1);
                let clear = self.code.immediate(Xor, ty, value, -1);
                let trailing = self.code.binary(And, ty, below, clear);
                self.pure(Op::Unary { op: UnaryOp::CountOnes, ty, value: trailing })
            }
            Op::Unary { op: UnaryOp::SwapBytes, ty, value } => self.swap_bytes(ty, value),
            Op::Convert { op: Conversion::UnsignedToFloat, from, to, value } => {
                self.unsigned_to_float(from, to, value)
            }
            Op::Convert { op: Conversion::FloatToUnsigned, from, to, value } => {
                self.float_to_unsigned(from, to, value)
            }
            _ => unreachable!("every machine has {op:?}"),
        }
    }

    fn rotate(&mut self, ty: Type, value: Operand, count: Operand) -> Operand {
        let back = match count {
            Operand::Const(count) => {
                Operand::Const(count.wrapping_neg() & i64::from(ty.bits() - 1))
            }
            _ => self.code.binary(Sub, ty, Operand::Const(0), count),
        };
        let high = self.code.binary(Shl, ty, value, count);
        let low = self.code.binary(UShr, ty, value, back);
        self.code.binary(Or, ty, high, low)
    }

    /// Sums neighbouring fields of 1, 2 and 4 bits, and then all bytes into the highest.
    fn count_ones(&mut self, ty: Type, value: Operand) -> Operand {
        const BYTES: i64 = 0x0101_0101_0101_0101;
        let odd = self.code.immediate(UShr, ty, value, 1);
        let odd = self.code.immediate(And, ty, odd, 0x55 * BYTES);
        let pairs = self.code.binary(Sub, ty, value, odd);
        let high = self.code.immediate(UShr, ty, pairs, 2);
        let high = self.code.immediate(And, ty, high, 0x33 * BYTES);
        let low = self.code.immediate(And, ty, pairs, 0x33 * BYTES);
        let nibbles = self.code.binary(Add, ty, high, low);
        let high = self.code.immediate(UShr, ty, nibbles, 4);
        let bytes = self.code.binary(Add, ty, nibbles, high);
        let bytes = self.code.immediate(And, ty, bytes, 0x0f * BYTES);
        let sums = match self.machine.features.multiply {
            true => self.code.immediate(Mul, ty, bytes, BYTES),
            false => (3..ty.bits().ilog2()).fold(bytes, |sums, step| {
                let lower = self.code.immediate(Shl, ty, sums, 1 << step);
                self.code.binary(Add, ty, sums, lower)
            }),
        };
        self.code.immediate(UShr, ty, sums, i64::from(ty.bits() - 8))
    }

    /// Reads the exponent of the highest half that is not zero, as a double. That conversion is
    /// exact, so it raises no exception.
    fn leading_zeros(&mut self, ty: Type, value: Operand) -> Operand {
        const EXPONENT_BIAS: i64 = 1023;
        let (mut half, mut most) =
            (value, Operand::Const(EXPONENT_BIAS + i64::from(ty.bits() - 1)));
        if ty == Type::I64 {
            let lhs = self.code.immediate(UShr, ty, value, 32);
            let is_wide = self.code.value(Op::Compare(Test {
                cond: Cond::Ne,
                ty,
                lhs,
                rhs: Operand::Const(0),
            }));
            let is_wide = self.code.convert(Conversion::SignExtend, Type::I32, ty, is_wide);
            let shift = self.code.immediate(Shl, ty, is_wide, 5);
            half = self.code.binary(UShr, ty, value, shift);
            most = self.code.binary(Sub, ty, most, shift);
        }
        let float = self.pure(Op::Convert {
            op: Conversion::UnsignedToFloat,
            from: ty,
            to: Type::F64,
            value: half,
        });
        let bits = self.code.convert(Conversion::Bitcast, Type::F64, Type::I64, float);
        let mut exponent = self.code.immediate(UShr, Type::I64, bits, 52);
        if ty == Type::I32 {
            exponent = self.code.convert(Conversion::Truncate, Type::I64, ty, exponent);
        }
        self.code.binary(Sub, ty, most, exponent)
    }

    /// Copies the highest one into all bits below it, and counts the others.
    fn leading_zeros_without_floats(&mut self, ty: Type, value: Operand) -> Operand {
        let filled = (0..ty.bits().ilog2()).fold(value, |filled, step| {
            let lower = self.code.immediate(UShr, ty, filled, 1 << step);
            self.code.binary(Or, ty, filled, lower)
        });
        let value = self.code.immediate(Xor, ty, filled, -1);
        self.pure(Op::Unary { op: UnaryOp::CountOnes, ty, value })
    }

    /// Exchanges neighbouring bytes, then pairs of bytes, and so on up to the two halves.
    fn swap_bytes(&mut self, ty: Type, mut value: Operand) -> Operand {
        let half = i64::from(ty.bits() / 2);
        let steps = [(8, 0x00ff_00ff_00ff_00ff), (16, 0x0000_ffff_0000_ffff)];
        for (width, mask) in steps.into_iter().filter(|&(width, _)| width < half) {
            let down = self.code.immediate(UShr, ty, value, width);
            let down = self.code.immediate(And, ty, down, mask);
            let up = self.code.immediate(And, ty, value, mask);
            let up = self.code.immediate(Shl, ty, up, width);
            value = self.code.binary(Or, ty, down, up);
        }
        self.pure(Op::binary(BinaryOp::RotateLeft, ty, value, Operand::Const(half)))
    }

    fn unsigned_to_float(&mut self, from: Type, to: Type, value: Operand) -> Operand {
        let signed = |code: &mut Builder, value| {
            code.convert(Conversion::SignedToFloat, Type::I64, to, value)
        };
        if from == Type::I32 {
            let wide = self.code.convert(Conversion::ZeroExtend, from, Type::I64, value);
            return signed(&mut self.code, wide);
        }
        let fits = Test { cond: Cond::SGe, ty: from, lhs: value, rhs: Operand::Const(0) };
        let by_halves = |code: &mut Builder| {
            // The lowest bit is kept, so that the half rounds as the whole would.
            let half = code.immediate(UShr, from, value, 1);
            let sticky = code.immediate(And, from, value, 1);
            let half = code.binary(Or, from, half, sticky);
            let half = signed(code, half);
            code.binary(FAdd, to, half, half)
        };
        self.code.choose(fits, to, |code| signed(code, value), by_halves)
    }

    fn float_to_unsigned(&mut self, from: Type, to: Type, value: Operand) -> Operand {
        let signed = |code: &mut Builder, value| {
            code.convert(Conversion::FloatToSigned, from, Type::I64, value)
        };
        if to == Type::I32 {
            let wide = signed(&mut self.code, value);
            return self.code.convert(Conversion::Truncate, Type::I64, to, wide);
        }
        let top = 1u64 << 63;
        let top =
            if from == Type::F32 { Operand::f32(top as f32) } else { Operand::f64(top as f64) };
        let fits = Test { cond: Cond::FLt, ty: from, lhs: value, rhs: top };
        let without_top_bit = |code: &mut Builder| {
            let rest = code.binary(FSub, from, value, top);
            let rest = signed(code, rest);
            code.immediate(Xor, to, rest, i64::MIN)
        };
        self.code.choose(fits, to, |code| signed(code, value), without_top_bit)
    }
}
