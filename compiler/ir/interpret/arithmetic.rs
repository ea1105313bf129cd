//! The pure operations, on normalized bits. This shares nothing with the optimizer's folding, so
//! that each can check the other.

use super::{Step, fault};
use crate::ir::{BinaryOp, Cond, Conversion, Type, UnaryOp};

/// Exact for both float types.
fn float(ty: Type, bits: i64) -> f64 {
    if ty == Type::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits as u64) }
}

/// A double is so much wider than a single that rounding twice does no harm to the results of
/// the basic operations.
fn rounded(ty: Type, value: f64) -> i64 {
    if ty == Type::F32 { single(value as f32) } else { value.to_bits() as i64 }
}

fn single(value: f32) -> i64 {
    (value.to_bits() as i32).into()
}

pub fn unary(op: UnaryOp, ty: Type, value: i64) -> i64 {
    let (unsigned, padding) = (ty.unsigned(value), 64 - ty.bits());
    let sign = 1 << (ty.bits() - 1);
    ty.normalize(match op {
        UnaryOp::Extend8 => (value as i8).into(),
        UnaryOp::Extend16 => (value as i16).into(),
        UnaryOp::LeadingZeros => (unsigned.leading_zeros() - padding).into(),
        UnaryOp::TrailingZeros => unsigned.trailing_zeros().min(ty.bits()).into(),
        UnaryOp::CountOnes => unsigned.count_ones().into(),
        UnaryOp::SwapBytes => value.swap_bytes() >> padding,
        UnaryOp::ThreadAddress => value,
        UnaryOp::FNeg => value ^ sign,
        UnaryOp::FAbs => value & !sign,
        UnaryOp::FSqrt => rounded(ty, float(ty, value).sqrt()),
    })
}

#[inline]
pub fn binary(op: BinaryOp, ty: Type, lhs: i64, rhs: i64) -> Step<i64> {
    use BinaryOp::*;
    let (left, right) = (ty.unsigned(lhs), ty.unsigned(rhs));
    let count = rhs as u32 & (ty.bits() - 1);
    Ok(ty.normalize(match op {
        Add | PtrAdd => lhs.wrapping_add(rhs),
        Sub => lhs.wrapping_sub(rhs),
        Mul => lhs.wrapping_mul(rhs),
        SMulHigh => ((i128::from(lhs) * i128::from(rhs)) >> ty.bits()) as i64,
        UMulHigh => ((u128::from(left) * u128::from(right)) >> ty.bits()) as i64,
        SDiv | UDiv | SRem | URem if rhs == 0 => return fault("division by zero"),
        SDiv | SRem if rhs == -1 && lhs == -1 << (ty.bits() - 1) => {
            return fault("the division overflows");
        }
        SDiv => lhs / rhs,
        SRem => lhs % rhs,
        UDiv => (left / right) as i64,
        URem => (left % right) as i64,
        And => lhs & rhs,
        Or => lhs | rhs,
        Xor => lhs ^ rhs,
        Shl => lhs << count,
        UShr => (left >> count) as i64,
        SShr => lhs >> count,
        RotateLeft if ty == Type::I32 => (lhs as i32).rotate_left(count).into(),
        RotateLeft => lhs.rotate_left(count),
        FAdd => rounded(ty, float(ty, lhs) + float(ty, rhs)),
        FSub => rounded(ty, float(ty, lhs) - float(ty, rhs)),
        FMul => rounded(ty, float(ty, lhs) * float(ty, rhs)),
        FDiv => rounded(ty, float(ty, lhs) / float(ty, rhs)),
    }))
}

/// Whether `result` differs from what signed numbers of any size would give.
#[inline]
pub fn overflowed(op: BinaryOp, ty: Type, lhs: i64, rhs: i64, result: i64) -> bool {
    let (lhs, rhs) = (i128::from(lhs), i128::from(rhs));
    let exact = match op {
        BinaryOp::Add => lhs + rhs,
        BinaryOp::Sub => lhs - rhs,
        BinaryOp::Mul => lhs * rhs,
        BinaryOp::Shl => lhs << (rhs as u32 & (ty.bits() - 1)),
        _ => return false,
    };
    exact != result.into()
}

pub fn convert(op: Conversion, from: Type, to: Type, value: i64) -> i64 {
    use Conversion::*;
    let unsigned = from.unsigned(value);
    to.normalize(match op {
        SignExtend | Truncate | Bitcast => value,
        ZeroExtend => unsigned as i64,
        // Going through a double would round these twice.
        SignedToFloat if to == Type::F32 => single(value as f32),
        UnsignedToFloat if to == Type::F32 => single(unsigned as f32),
        SignedToFloat => rounded(to, value as f64),
        UnsignedToFloat => rounded(to, unsigned as f64),
        FloatToSigned => float(from, value) as i64,
        FloatToUnsigned => float(from, value) as u64 as i64,
        FloatToFloat => rounded(to, float(from, value)),
    })
}

#[inline]
pub fn compare(cond: Cond, ty: Type, lhs: i64, rhs: i64) -> bool {
    // Sign extension keeps the unsigned order.
    let (left, right) = (lhs as u64, rhs as u64);
    match cond {
        Cond::Eq => lhs == rhs,
        Cond::Ne => lhs != rhs,
        Cond::SLt => lhs < rhs,
        Cond::SLe => lhs <= rhs,
        Cond::SGt => lhs > rhs,
        Cond::SGe => lhs >= rhs,
        Cond::ULt => left < right,
        Cond::ULe => left <= right,
        Cond::UGt => left > right,
        Cond::UGe => left >= right,
        Cond::FEq => float(ty, lhs) == float(ty, rhs),
        Cond::FNe => float(ty, lhs) != float(ty, rhs),
        Cond::FLt => float(ty, lhs) < float(ty, rhs),
        Cond::FLe => float(ty, lhs) <= float(ty, rhs),
        Cond::FGt => float(ty, lhs) > float(ty, rhs),
        Cond::FGe => float(ty, lhs) >= float(ty, rhs),
    }
}
