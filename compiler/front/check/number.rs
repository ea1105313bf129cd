//! Integer and floating constants.

use super::Checker;
use crate::front::names::Literal;
use crate::front::tree::{ExprId, ExprKind};
use crate::front::types::{Integer, Ty};
use crate::source::Span;

enum Number {
    Integer(u64, Integer),
    Float(f64, Ty),
    Imaginary,
}

impl Checker<'_> {
    pub fn number(&mut self, literal: Literal, span: Span) -> ExprId {
        let spelling = self.program.names.spelling(literal);
        match read(spelling, self.is_sysy()) {
            // SysY has no wider type: `0xffffffff` is minus one, and `-2147483648` an `int`.
            Ok(Number::Integer(value, _)) if self.is_sysy() && value <= u32::MAX.into() => {
                self.integer((value as i32).into(), Ty::INT, span)
            }
            Ok(Number::Integer(value, integer)) => {
                self.integer(value as i64, Ty::of(integer), span)
            }
            Ok(Number::Float(_, Ty::LONG_DOUBLE)) => {
                self.unsupported_expr("`long double`", Ty::LONG_DOUBLE, span)
            }
            Ok(Number::Float(value, ty)) => self.add(ExprKind::Float(value), ty, span),
            Ok(Number::Imaginary) => self.invalid(span, "`_Complex` is not supported"),
            Err(fault) => {
                let shown = String::from_utf8_lossy(&spelling[..spelling.len().min(64)]);
                self.invalid(span, format!("the number `{shown}` {fault}"))
            }
        }
    }
}

fn read(spelling: &[u8], single_precision: bool) -> Result<Number, &'static str> {
    let (radix, rest) = match spelling {
        [b'0', b'x' | b'X', rest @ ..] => (16, rest),
        [b'0', b'b' | b'B', rest @ ..] => (2, rest),
        [b'0', ..] => (8, spelling),
        _ => (10, spelling),
    };
    let (digits, suffix) = split_digits(rest, radix.max(10));
    match (radix, suffix.first()) {
        (8 | 10, Some(b'.' | b'e' | b'E')) => return read_float(rest, 10, single_precision),
        (16, Some(b'.' | b'p' | b'P')) => return read_float(rest, 16, single_precision),
        _ if digits.is_empty() => return Err("has no digits"),
        _ => {}
    }
    let mut value = 0u64;
    for &digit in digits {
        let digit = char::from(digit).to_digit(radix).ok_or("has an invalid digit")?;
        let next = value.checked_mul(radix.into()).and_then(|high| high.checked_add(digit.into()));
        value = next.ok_or("is too large for any integer type")?;
    }
    let (unsigned, length) = match suffix {
        [b'u' | b'U', length @ ..] | [length @ .., b'u' | b'U'] => (true, length),
        length => (false, length),
    };
    use Integer::*;
    let candidates: &[Integer] = match length {
        b"" => &[Int, UInt, Long, ULong],
        b"l" | b"L" => &[Long, ULong],
        b"ll" | b"LL" => &[LongLong, ULongLong],
        b"i" | b"j" => return Ok(Number::Imaginary),
        _ => return Err("has an invalid suffix"),
    };
    let allowed = |ty: Integer| if ty.is_signed() { !unsigned } else { unsigned || radix != 10 };
    let fitting = candidates.iter().find(|&&ty| allowed(ty) && ty.holds(value.into()));
    Ok(Number::Integer(value, *fitting.unwrap_or(&candidates[candidates.len() - 1])))
}

fn split_digits(text: &[u8], radix: u32) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count())
}

fn read_float(text: &[u8], radix: u32, single_precision: bool) -> Result<Number, &'static str> {
    let (whole, rest) = split_digits(text, radix);
    let (fraction, rest) =
        rest.strip_prefix(b".").map_or((&[][..], rest), |r| split_digits(r, radix));
    let (exponent, suffix) = match (radix, rest) {
        (10, [b'e' | b'E', rest @ ..]) | (16, [b'p' | b'P', rest @ ..]) => read_exponent(rest)?,
        (16, _) => return Err("needs a binary exponent"),
        _ => (0, rest),
    };
    if whole.is_empty() && fraction.is_empty() {
        return Err("has no digits");
    }
    let ty = match suffix {
        b"" if single_precision => Ty::FLOAT,
        b"" | b"f64" | b"F64" => Ty::DOUBLE,
        b"f" | b"F" | b"f32" | b"F32" => Ty::FLOAT,
        b"l" | b"L" => Ty::LONG_DOUBLE,
        b"i" | b"j" | b"if" | b"fi" | b"iF" | b"Fi" | b"iL" | b"Li" => {
            return Ok(Number::Imaginary);
        }
        _ => return Err("has an invalid suffix"),
    };
    let decimal = || str::from_utf8(&text[..text.len() - suffix.len()]).unwrap_or_default();
    let value = match (radix, ty) {
        (16, Ty::FLOAT) => Ok(hexadecimal(whole, fraction, exponent, 24, -149) as f32 as f64),
        (16, _) => Ok(hexadecimal(whole, fraction, exponent, 53, -1074)),
        (_, Ty::FLOAT) => decimal().parse::<f32>().map(f64::from),
        _ => decimal().parse(),
    };
    value.map(|value| Number::Float(value, ty)).map_err(|_| "is malformed")
}

fn read_exponent(text: &[u8]) -> Result<(i64, &[u8]), &'static str> {
    let (sign, text) = match text {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] | rest => (1, rest),
    };
    let (digits, suffix) = split_digits(text, 10);
    let size =
        digits.iter().fold(0, |sum, digit| (sum * 10 + i64::from(digit - b'0')).min(1 << 40));
    if digits.is_empty() { Err("has no digits in its exponent") } else { Ok((sign * size, suffix)) }
}

/// Rounds to nearest, ties to even, at `precision` bits, none of them below 2^`lowest`.
fn hexadecimal(whole: &[u8], fraction: &[u8], exponent: i64, precision: i64, lowest: i64) -> f64 {
    let (mut mantissa, mut exponent) = (0u128, exponent - 4 * fraction.len() as i64);
    for digit in whole.iter().chain(fraction).filter_map(|&digit| char::from(digit).to_digit(16)) {
        if mantissa >> 96 == 0 {
            mantissa = mantissa << 4 | u128::from(digit);
        } else {
            // Far below the last place, it matters only whether anything is there.
            mantissa |= u128::from(digit != 0);
            exponent += 4;
        }
    }
    let length = i64::from(128 - mantissa.leading_zeros());
    let dropped = (length - precision).max(lowest - exponent).max(0);
    if mantissa == 0 || dropped > length {
        return 0.0;
    }
    let (kept, rest, unit) = (mantissa >> dropped, mantissa % (1 << dropped), 1u128 << dropped);
    let rounded = kept + u128::from(2 * rest > unit || (2 * rest == unit && kept % 2 == 1));
    // Two steps keep each power of two normal.
    let scale = (exponent + dropped).min(2000);
    let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
    rounded as f64 * power(scale / 2) * power(scale - scale / 2)
}
