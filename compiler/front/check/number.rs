//! Integer and floating constants.

use super::Checker;
use crate::front::constant::Wide;
use crate::front::lex::without_separators;
use crate::front::names::Literal;
use crate::front::tree::{ExprId, ExprKind};
use crate::front::types::{Integer, Twin, Ty};
use crate::source::Span;

/// More digits than this would make the exact conversion of a wide constant slow.
const MOST_WIDE_DIGITS: usize = 20_000;

enum Number {
    Integer(u64, Integer),
    Float(f64, Ty),
    /// Its text without the suffix, and its type.
    Wide(String, Ty),
    Imaginary(Box<Number>),
    Lacking(&'static str),
}

impl Checker<'_> {
    pub fn number(&mut self, literal: Literal, span: Span) -> ExprId {
        let spelling = self.program.names.spelling(literal);
        let digits =
            without_separators(spelling).ok_or("has a separator that is not between digits");
        match digits
            .and_then(|digits| read(&digits, self.is_sysy(), self.options.machine.pointer_bits))
        {
            Ok(number) => self.number_value(number, span),
            Err(fault) => {
                let shown = String::from_utf8_lossy(&spelling[..spelling.len().min(64)]);
                self.invalid(span, format!("the number `{shown}` {fault}"))
            }
        }
    }

    fn number_value(&mut self, number: Number, span: Span) -> ExprId {
        match number {
            // SysY has no wider type: `0xffffffff` is minus one, and `-2147483648` an `int`.
            Number::Integer(value, _) if self.is_sysy() && value <= u32::MAX.into() => {
                self.integer((value as i32).into(), Ty::INT, span)
            }
            Number::Integer(value, integer) => self.integer(value as i64, Ty::of(integer), span),
            Number::Float(value, ty) => self.add(ExprKind::Float(value), ty, span),
            Number::Wide(text, ty) => {
                match self.types().wide_format(ty).and_then(|format| Wide::parse(&text, format)) {
                    Some(value) => self.wide(value, ty, span),
                    None => self.invalid(span, "the number is malformed"),
                }
            }
            Number::Imaginary(factor) => {
                let factor = self.number_value(*factor, span);
                self.imaginary(factor, span)
            }
            Number::Lacking(ty) => self.invalid(span, format!("`{ty}` is not supported")),
        }
    }
}

fn read(spelling: &[u8], single_precision: bool, long_bits: u32) -> Result<Number, &'static str> {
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
        b"" if long_bits == 32 => &[Int, UInt, LongLong, ULongLong],
        b"" => &[Int, UInt, Long, ULong],
        b"l" | b"L" if long_bits == 32 => &[NarrowLong, NarrowULong, LongLong, ULongLong],
        b"l" | b"L" => &[Long, ULong],
        b"ll" | b"LL" => &[LongLong, ULongLong],
        b"i" | b"j" | b"I" | b"J" => return Ok(Number::Lacking("_Complex int")),
        b"wb" | b"WB" => return Ok(Number::Lacking("_BitInt")),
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
    let wide = |ty| {
        if whole.len() + fraction.len() > MOST_WIDE_DIGITS {
            return Err("has too many digits");
        }
        let (start, mark) = if radix == 16 { ("0x", 'p') } else { ("", 'e') };
        let (whole, fraction) = (whole.escape_ascii(), fraction.escape_ascii());
        let exponent = exponent.clamp(-1 << 17, 1 << 17);
        Ok(Number::Wide(format!("{start}0{whole}.{fraction}0{mark}{exponent}"), ty))
    };
    let ty = match suffix {
        b"" if single_precision => Ty::FLOAT,
        b"" => Ty::DOUBLE,
        b"f" | b"F" => Ty::FLOAT,
        b"f32" | b"F32" => Twin::Float32.ty(),
        b"f32x" | b"F32x" => Twin::Float32x.ty(),
        b"f64" | b"F64" => Twin::Float64.ty(),
        b"f64x" | b"F64x" => return wide(Twin::Float64x.ty()),
        b"l" | b"L" => return wide(Ty::LONG_DOUBLE),
        b"f128" | b"F128" | b"q" | b"Q" => return wide(Twin::Float128.ty()),
        [b'i' | b'j' | b'I' | b'J', rest @ ..] | [rest @ .., b'i' | b'j' | b'I' | b'J']
            if !rest.iter().any(|letter| b"ijIJ".contains(letter)) =>
        {
            let real = [&text[..text.len() - suffix.len()], rest].concat();
            return Ok(Number::Imaginary(Box::new(read_float(&real, radix, false)?)));
        }
        _ => return Err("has an invalid suffix"),
    };
    let decimal = || str::from_utf8(&text[..text.len() - suffix.len()]).unwrap_or_default();
    let value = match (radix, ty == Ty::FLOAT || ty == Twin::Float32.ty()) {
        (16, true) => Ok(hexadecimal(whole, fraction, exponent, 24, -149) as f32 as f64),
        (16, _) => Ok(hexadecimal(whole, fraction, exponent, 53, -1074)),
        (_, true) => decimal().parse::<f32>().map(f64::from),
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
