//! Constants that are wider than `double`, computed exactly in the target's format.

use super::{Constant, Evaluator};
use crate::arch::LongDouble;
use crate::front::tree::{BinaryOp, ExprId};
use crate::front::types::{Integer, Scalar, Ty};
use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert};
use std::cmp::Ordering;

const FRACTION_BITS: u32 = 112;
/// The formats have the same exponents. The x87's lacks this many bits of the fraction.
const X87_SHORTFALL: u32 = 49;
const SIGN: u128 = 1 << 127;

/// The bits of a binary128, which holds every value of both formats. Two words keep it from raising
/// the alignment of what holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Wide([u64; 2]);

fn convert<From: FloatConvert<To>, To: Float>(value: From) -> To {
    value.convert(&mut false).value
}

impl Wide {
    pub const ZERO: Wide = Wide([0; 2]);
    pub const INFINITY: Wide = Wide::from_bits(0x7fff << FRACTION_BITS);
    pub const SMALLEST_NORMAL: Wide = Wide::from_bits(1 << FRACTION_BITS);

    const fn from_bits(bits: u128) -> Wide {
        Wide([bits as u64, (bits >> 64) as u64])
    }

    fn bits(self) -> u128 {
        u128::from(self.0[1]) << 64 | u128::from(self.0[0])
    }

    pub(super) fn of(value: Quad) -> Wide {
        Wide::from_bits(value.to_bits())
    }

    pub(super) fn quad(self) -> Quad {
        Quad::from_bits(self.bits())
    }

    pub fn from_f64(value: f64) -> Wide {
        Wide::of(convert(Double::from_bits(value.to_bits().into())))
    }

    /// Rounds once. `value` is as `Integer::exact` gives it.
    fn from_integer(value: i128, ty: Integer, format: LongDouble) -> Wide {
        fn nearest<F: Float>(value: i128, ty: Integer) -> F {
            if ty.is_signed() { F::from_i128(value) } else { F::from_u128(value as u128) }.value
        }
        Wide::of(match format {
            LongDouble::X87 => convert(nearest::<X87DoubleExtended>(value, ty)),
            LongDouble::Binary128 => nearest(value, ty),
        })
    }

    /// `text` is a floating constant without a suffix.
    pub fn parse(text: &str, format: LongDouble) -> Option<Wide> {
        Some(Wide::of(match format {
            LongDouble::X87 => convert(text.parse::<X87DoubleExtended>().ok()?),
            LongDouble::Binary128 => text.parse().ok()?,
        }))
    }

    pub fn nan(payload: u64, is_quiet: bool, format: LongDouble) -> Wide {
        const QUIET: u128 = 1 << (FRACTION_BITS - 1);
        let shift = if format == LongDouble::X87 { X87_SHORTFALL } else { 0 };
        let fraction = match (u128::from(payload) << shift) % QUIET {
            payload if is_quiet => payload | QUIET,
            // All zeros would be an infinity.
            0 => QUIET >> 1,
            payload => payload,
        };
        Wide::from_bits(Wide::INFINITY.bits() | fraction)
    }

    /// As it lies in memory, with zeros for padding.
    pub fn encode(self, format: LongDouble) -> [u8; 16] {
        let (top, fraction) = (self.bits() >> FRACTION_BITS, self.bits() % (1 << FRACTION_BITS));
        let leading_digit = u128::from(top & 0x7fff != 0);
        u128::to_le_bytes(match format {
            LongDouble::X87 => top << 64 | leading_digit << 63 | fraction >> X87_SHORTFALL,
            LongDouble::Binary128 => self.bits(),
        })
    }

    pub fn is_nan(self) -> bool {
        self.quad().is_nan()
    }

    pub(super) fn is_zero(self) -> bool {
        self.abs() == Wide::ZERO
    }

    pub(super) fn negated(self) -> Wide {
        Wide::from_bits(self.bits() ^ SIGN)
    }

    pub(super) fn abs(self) -> Wide {
        Wide::from_bits(self.bits() & !SIGN)
    }

    pub(super) fn sign_and_exponent(self) -> i16 {
        (self.bits() >> FRACTION_BITS) as i16
    }

    pub fn compare(self, other: Wide) -> Option<Ordering> {
        self.quad().partial_cmp(&other.quad())
    }

    pub(super) fn round(self, format: LongDouble) -> Wide {
        match format {
            LongDouble::X87 if !self.is_nan() => Wide::of(convert(self.x87())),
            _ => self,
        }
    }

    fn x87(self) -> X87DoubleExtended {
        convert(self.quad())
    }

    pub(super) fn compute(self, op: BinaryOp, right: Wide, format: LongDouble) -> Option<Wide> {
        let result = Wide::of(match format {
            LongDouble::X87 => convert(compute(op, self.x87(), right.x87())?),
            LongDouble::Binary128 => compute(op, self.quad(), right.quad())?,
        });
        let given = [self, right].into_iter().find(|operand| operand.is_nan());
        Some(if result.is_nan() { given.unwrap_or(Wide::nan(0, true, format)) } else { result })
    }

    /// An integer out of range saturates, as in gcc.
    pub(super) fn narrow(self, to: Scalar) -> Constant {
        let value = self.quad();
        match to {
            Scalar::Float => {
                Constant::Float(f32::from_bits(convert::<_, Single>(value).to_bits() as u32).into())
            }
            Scalar::Double => {
                Constant::Float(f64::from_bits(convert::<_, Double>(value).to_bits() as u64))
            }
            Scalar::Integer(Integer::Bool) => Constant::Integer((!self.is_zero()).into()),
            Scalar::Integer(to) if to.is_signed() => {
                Constant::integer(value.to_i128(to.bits() as usize).value, to)
            }
            Scalar::Integer(to) => {
                Constant::integer(value.to_u128(to.bits() as usize).value as i128, to)
            }
        }
    }
}

fn compute<F: Float>(op: BinaryOp, left: F, right: F) -> Option<F> {
    let result = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left * right,
        BinaryOp::Divide => left / right,
        _ => return None,
    };
    Some(result.value)
}

impl Evaluator<'_> {
    /// The value of a real number of any type. Only a wide integer may be rounded, to `format`.
    pub fn widened(&mut self, number: ExprId, format: LongDouble) -> Option<Wide> {
        let program = self.program;
        match (self.value(number)?, program.types.integer(program.exprs[number].ty)) {
            (value, Some(ty)) => Some(Wide::from_integer(value.exact(ty)?, ty, format)),
            (Constant::Float(value), _) => Some(Wide::from_f64(value)),
            (Constant::Wide(value), _) => Some(value),
            _ => None,
        }
    }

    /// A conversion from or to a type that is wider than `double`.
    pub(super) fn convert_wide(&mut self, number: ExprId, to: Ty) -> Option<Constant> {
        let format = self.program.types.wide_format(to).unwrap_or(LongDouble::Binary128);
        let value = self.widened(number, format)?;
        self.rounded(value, to)
    }

    pub(super) fn rounded(&self, value: Wide, to: Ty) -> Option<Constant> {
        let types = &self.program.types;
        match types.wide_format(to) {
            Some(format) => Some(Constant::Wide(value.round(format))),
            None => Some(value.narrow(types.scalar(to)?)),
        }
    }
}
