//! The results of operations on constants.
//!
//! `None` leaves the operation to run time: it is undefined, or it raises an invalid operation, a
//! division by zero or an overflow, which the program may be testing for.

use super::{BinaryOp, Cond, Conversion, Op, Operand, Test, Type, UnaryOp};

/// The result of a pure operation whose operands decide it.
pub fn fold(op: &Op) -> Option<Operand> {
    use Operand::Const;
    match *op {
        Op::Copy { value, .. } => value.var().is_none().then_some(value),
        Op::Unary { op, ty, value: Const(value) } => unary(op, ty, value).map(Const),
        Op::Binary { op, ty, lhs: Const(lhs), rhs: Const(rhs), .. } => {
            binary(op, ty, lhs, rhs).map(Const)
        }
        Op::Binary { op: BinaryOp::PtrAdd, lhs, rhs: Const(bytes), .. } => displace(lhs, bytes),
        Op::Binary { op: BinaryOp::Sub, lhs, rhs, .. } => distance(lhs, rhs).map(Const),
        Op::Convert { op, from, to, value: Const(value) } => {
            convert(op, from, to, value).map(Const)
        }
        Op::Compare(compare) => test(compare).map(|holds| Const(holds.into())),
        Op::Select(ref select) => {
            let chosen = if test(select.test)? { select.if_true } else { select.if_false };
            chosen.var().is_none().then_some(chosen)
        }
        _ => None,
    }
}

/// The address of a slot or symbol, moved by `bytes`.
pub fn displace(address: Operand, bytes: i64) -> Option<Operand> {
    let moved = |offset| small_offset(i64::from(offset).checked_add(bytes)?);
    match address {
        Operand::Slot(slot, offset) => Some(Operand::Slot(slot, moved(offset)?)),
        Operand::Global(symbol, offset) => Some(Operand::Global(symbol, moved(offset)?)),
        Operand::Var(_) | Operand::Const(_) => None,
    }
}

/// An offset that leaves a 32-bit relocation or frame offset room for the rest of the address.
pub fn small_offset(bytes: i64) -> Option<i32> {
    (bytes.unsigned_abs() < 1 << 28).then_some(bytes as i32)
}

/// `to - from`, for two addresses in the same slot or symbol.
fn distance(to: Operand, from: Operand) -> Option<i64> {
    let (to, from) = match (to, from) {
        (Operand::Slot(a, to), Operand::Slot(b, from)) if a == b => (to, from),
        (Operand::Global(a, to), Operand::Global(b, from)) if a == b => (to, from),
        _ => return None,
    };
    Some(i64::from(to) - i64::from(from))
}

pub fn test(Test { cond, ty, lhs, rhs }: Test) -> Option<bool> {
    match (lhs, rhs) {
        (Operand::Const(lhs), Operand::Const(rhs)) => Some(compare(cond, ty, lhs, rhs)),
        _ if matches!(cond, Cond::Eq | Cond::Ne) => Some(compare(cond, ty, distance(lhs, rhs)?, 0)),
        _ => None,
    }
}

pub fn compare(cond: Cond, ty: Type, lhs: i64, rhs: i64) -> bool {
    match cond {
        Cond::Eq => lhs == rhs,
        Cond::Ne => lhs != rhs,
        Cond::SLt => lhs < rhs,
        Cond::SLe => lhs <= rhs,
        Cond::SGt => lhs > rhs,
        Cond::SGe => lhs >= rhs,
        Cond::ULt => ty.unsigned(lhs) < ty.unsigned(rhs),
        Cond::ULe => ty.unsigned(lhs) <= ty.unsigned(rhs),
        Cond::UGt => ty.unsigned(lhs) > ty.unsigned(rhs),
        Cond::UGe => ty.unsigned(lhs) >= ty.unsigned(rhs),
        Cond::FEq => to_float(ty, lhs) == to_float(ty, rhs),
        Cond::FNe => to_float(ty, lhs) != to_float(ty, rhs),
        Cond::FLt => to_float(ty, lhs) < to_float(ty, rhs),
        Cond::FLe => to_float(ty, lhs) <= to_float(ty, rhs),
        Cond::FGt => to_float(ty, lhs) > to_float(ty, rhs),
        Cond::FGe => to_float(ty, lhs) >= to_float(ty, rhs),
    }
}

pub fn unary(op: UnaryOp, ty: Type, value: i64) -> Option<i64> {
    let (unsigned, unused_bits) = (ty.unsigned(value), 64 - ty.bits());
    let sign = ty.signed_min();
    Some(ty.normalize(match op {
        UnaryOp::Extend8 => i64::from(value as i8),
        UnaryOp::Extend16 => i64::from(value as i16),
        UnaryOp::LeadingZeros | UnaryOp::TrailingZeros if value == 0 => return None,
        UnaryOp::LeadingZeros => i64::from(unsigned.leading_zeros() - unused_bits),
        UnaryOp::TrailingZeros => i64::from(unsigned.trailing_zeros()),
        UnaryOp::CountOnes => i64::from(unsigned.count_ones()),
        UnaryOp::SwapBytes => (unsigned.swap_bytes() >> unused_bits) as i64,
        UnaryOp::ThreadAddress => return None,
        UnaryOp::FNeg => value ^ sign,
        UnaryOp::FAbs => value & !sign,
        UnaryOp::FSqrt => from_float(ty, to_float(ty, value).sqrt())?,
    }))
}

pub fn binary(op: BinaryOp, ty: Type, lhs: i64, rhs: i64) -> Option<i64> {
    let (a, b) = (ty.unsigned(lhs), ty.unsigned(rhs));
    let (x, y) = (to_float(ty, lhs), to_float(ty, rhs));
    let count = rhs as u32 % ty.bits();
    Some(ty.normalize(match op {
        BinaryOp::Add | BinaryOp::PtrAdd => lhs.wrapping_add(rhs),
        BinaryOp::Sub => lhs.wrapping_sub(rhs),
        BinaryOp::Mul => lhs.wrapping_mul(rhs),
        BinaryOp::SMulHigh => ((i128::from(lhs) * i128::from(rhs)) >> ty.bits()) as i64,
        BinaryOp::UMulHigh => ((u128::from(a) * u128::from(b)) >> ty.bits()) as i64,
        BinaryOp::SDiv | BinaryOp::SRem if lhs == ty.signed_min() && rhs == -1 => return None,
        BinaryOp::SDiv => lhs.checked_div(rhs)?,
        BinaryOp::SRem => lhs.checked_rem(rhs)?,
        BinaryOp::UDiv => a.checked_div(b)? as i64,
        BinaryOp::URem => a.checked_rem(b)? as i64,
        BinaryOp::And => lhs & rhs,
        BinaryOp::Or => lhs | rhs,
        BinaryOp::Xor => lhs ^ rhs,
        BinaryOp::Shl => lhs << count,
        BinaryOp::UShr => (a >> count) as i64,
        BinaryOp::SShr => lhs >> count,
        BinaryOp::RotateLeft => (a << count | a >> ((ty.bits() - count) % ty.bits())) as i64,
        BinaryOp::FAdd => rounded(ty, x + y, [x, y])?,
        BinaryOp::FSub => rounded(ty, x - y, [x, y])?,
        BinaryOp::FMul => rounded(ty, x * y, [x, y])?,
        BinaryOp::FDiv => rounded(ty, x / y, [x, y])?,
    }))
}

pub fn convert(op: Conversion, from: Type, to: Type, value: i64) -> Option<i64> {
    // Straight to the target's precision: going through `f64` would round twice.
    let nearest = |integer: i128| match to {
        Type::F32 => i64::from((integer as f32).to_bits()),
        _ => (integer as f64).to_bits() as i64,
    };
    let truncated = |low: i128| {
        let float = to_float(from, value);
        let fits = !float.is_nan() && (low..low + (1 << to.bits())).contains(&(float as i128));
        fits.then_some(float as i128 as i64)
    };
    Some(to.normalize(match op {
        Conversion::SignExtend | Conversion::Truncate | Conversion::Bitcast => value,
        Conversion::ZeroExtend => from.unsigned(value) as i64,
        Conversion::SignedToFloat => nearest(value.into()),
        Conversion::UnsignedToFloat => nearest(from.unsigned(value).into()),
        Conversion::FloatToSigned => truncated(to.signed_min().into())?,
        Conversion::FloatToUnsigned => truncated(0)?,
        Conversion::FloatToFloat => rounded(to, to_float(from, value), [to_float(from, value)])?,
    }))
}

/// The bits of `result`, unless finite operands gave an infinity.
fn rounded<const N: usize>(ty: Type, result: f64, operands: [f64; N]) -> Option<i64> {
    let had_infinity = operands.iter().any(|it| it.is_infinite());
    from_float(ty, result).filter(|&bits| had_infinity || to_float(ty, bits).is_finite())
}

pub fn to_float(ty: Type, bits: i64) -> f64 {
    if ty == Type::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits as u64) }
}

/// `f64` has over twice the digits of `f32`, so for the four operations and the square root,
/// rounding its result again gives the correctly rounded `f32`.
pub fn from_float(ty: Type, value: f64) -> Option<i64> {
    let bits = if ty == Type::F32 { (value as f32).to_bits().into() } else { value.to_bits() };
    (!value.is_nan()).then_some(ty.normalize(bits as i64))
}
