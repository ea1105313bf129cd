//! The arithmetic of `#if`, in which every integer is 64 bits wide.

use super::limits;
use super::state::{Result, error};
use crate::front::lex::{Decoder, Lexeme, split_literal, without_separators};
use crate::front::names::Names;
use crate::front::options::{Options, Standard};
use crate::front::token::{Punct, TokenKind};
use crate::source::{Severity, Span};

#[derive(Clone, Copy)]
struct Value {
    bits: i64,
    unsigned: bool,
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Value { bits: truth.into(), unsigned: false }
    }
}

/// `tokens` are expanded already, and the last is `End`.
pub fn evaluate(tokens: &[Lexeme], names: &Names, options: &Options) -> Result<i128> {
    let mut evaluator = Evaluator { tokens, names, options, depth: 0 };
    let value = evaluator.sequence(true)?;
    match evaluator.tokens[0] {
        end if end.is_end() => {
            Ok(if value.unsigned { (value.bits as u64).into() } else { value.bits.into() })
        }
        other => unexpected(other, "an operator", names),
    }
}

#[cold]
pub fn unexpected<T>(token: Lexeme, expected: &str, names: &Names) -> Result<T> {
    match token.kind {
        TokenKind::End => {
            error(token.span, format!("expected {expected} before the end of the line"))
        }
        TokenKind::Stray(text) => {
            error(token.span, crate::front::lex::describe_stray(names.spelling(text)))
        }
        _ => error(token.span, format!("expected {expected}, found `{}`", token.text(names))),
    }
}

/// Each method takes `live`, which is false in an operand that is not evaluated.
struct Evaluator<'a> {
    tokens: &'a [Lexeme],
    names: &'a Names,
    options: &'a Options,
    depth: usize,
}

impl Evaluator<'_> {
    fn take(&mut self, punct: Punct) -> bool {
        let found = self.tokens[0].is(punct);
        self.tokens = &self.tokens[usize::from(found)..];
        found
    }

    fn expect(&mut self, punct: Punct) -> Result<()> {
        if self.take(punct) {
            return Ok(());
        }
        unexpected(self.tokens[0], &format!("`{}`", punct.spelling()), self.names)
    }

    fn nested(&mut self, live: bool, parse: fn(&mut Self, bool) -> Result<Value>) -> Result<Value> {
        if self.depth == limits::NESTING {
            let message = format!("the condition is nested more than {} deep", limits::NESTING);
            return error(self.tokens[0].span, message);
        }
        self.depth += 1;
        let value = parse(self, live);
        self.depth -= 1;
        value
    }

    fn sequence(&mut self, live: bool) -> Result<Value> {
        loop {
            let value = self.choice(live)?;
            if !self.take(Punct::Comma) {
                return Ok(value);
            }
        }
    }

    fn choice(&mut self, live: bool) -> Result<Value> {
        let condition = self.binary(0, live)?;
        if !self.take(Punct::Question) {
            return Ok(condition);
        }
        let holds = condition.bits != 0;
        let then = self.nested(live && holds, Self::sequence)?;
        self.expect(Punct::Colon)?;
        let otherwise = self.nested(live && !holds, Self::choice)?;
        let bits = if holds { then.bits } else { otherwise.bits };
        Ok(Value { bits, unsigned: then.unsigned || otherwise.unsigned })
    }

    /// Operators that bind tighter than `floor`.
    fn binary(&mut self, floor: u8, live: bool) -> Result<Value> {
        let mut left = self.unary(live)?;
        while let Lexeme { kind: TokenKind::Punct(operator), span, .. } = self.tokens[0]
            && precedence(operator) > floor
        {
            self.tokens = &self.tokens[1..];
            let is_decided = match operator {
                Punct::AmpAmp => left.bits == 0,
                Punct::PipePipe => left.bits != 0,
                _ => false,
            };
            let right = self.binary(precedence(operator), live && !is_decided)?;
            if live && right.bits == 0 && matches!(operator, Punct::Slash | Punct::Percent) {
                return error(span, "division by zero in a condition");
            }
            left = apply(operator, left, right);
        }
        Ok(left)
    }

    fn unary(&mut self, live: bool) -> Result<Value> {
        let token = self.tokens[0];
        self.tokens = &self.tokens[usize::from(!token.is_end())..];
        match token.kind {
            TokenKind::Number(literal) => integer(self.names.spelling(literal), token.span),
            TokenKind::Char(literal) => {
                character(self.names.spelling(literal), self.options.signed_char, token.span)
            }
            TokenKind::Identifier(name) if self.tokens[0].is(Punct::LeftParen) => {
                let name = self.names.text(name);
                error(token.span, format!("`{name}` is not a function-like macro"))
            }
            TokenKind::Identifier(name) => Ok((self.options.standard >= Standard::C23
                && self.names.bytes(name) == b"true")
                .into()),
            TokenKind::Punct(Punct::LeftParen) => {
                let value = self.nested(live, Self::sequence)?;
                self.expect(Punct::RightParen).map(|()| value)
            }
            TokenKind::Punct(
                operator @ (Punct::Plus | Punct::Minus | Punct::Tilde | Punct::Bang),
            ) => {
                let value = self.nested(live, Self::unary)?;
                Ok(match operator {
                    Punct::Minus => Value { bits: value.bits.wrapping_neg(), ..value },
                    Punct::Tilde => Value { bits: !value.bits, ..value },
                    Punct::Bang => (value.bits == 0).into(),
                    _ => value,
                })
            }
            _ => unexpected(token, "an integer expression", self.names),
        }
    }
}

/// Zero for what is no binary operator.
fn precedence(operator: Punct) -> u8 {
    match operator {
        Punct::Star | Punct::Slash | Punct::Percent => 10,
        Punct::Plus | Punct::Minus => 9,
        Punct::ShiftLeft | Punct::ShiftRight => 8,
        Punct::Less | Punct::Greater | Punct::LessEqual | Punct::GreaterEqual => 7,
        Punct::EqualEqual | Punct::BangEqual => 6,
        Punct::Amp => 5,
        Punct::Caret => 4,
        Punct::Pipe => 3,
        Punct::AmpAmp => 2,
        Punct::PipePipe => 1,
        _ => 0,
    }
}

fn apply(operator: Punct, left: Value, right: Value) -> Value {
    let is_shift = matches!(operator, Punct::ShiftLeft | Punct::ShiftRight);
    let unsigned = left.unsigned || right.unsigned && !is_shift;
    // In 128 bits, signed and unsigned operands need no separate cases.
    let widen = |bits: i64, unsigned| if unsigned { i128::from(bits as u64) } else { bits.into() };
    let a = widen(left.bits, unsigned);
    let b = widen(right.bits, if is_shift { right.unsigned } else { unsigned });
    let bits = match operator {
        Punct::Star => a.wrapping_mul(b),
        Punct::Slash => a.checked_div(b).unwrap_or(0),
        Punct::Percent => a.checked_rem(b).unwrap_or(0),
        Punct::Plus => a + b,
        Punct::Minus => a - b,
        // A negative count shifts the other way.
        _ if is_shift && (operator == Punct::ShiftLeft) == (b >= 0) => a << b.abs().min(64),
        _ if is_shift => a >> b.abs().min(64),
        Punct::Amp => a & b,
        Punct::Caret => a ^ b,
        Punct::Pipe => a | b,
        Punct::Less => return (a < b).into(),
        Punct::Greater => return (a > b).into(),
        Punct::LessEqual => return (a <= b).into(),
        Punct::GreaterEqual => return (a >= b).into(),
        Punct::EqualEqual => return (a == b).into(),
        Punct::BangEqual => return (a != b).into(),
        Punct::AmpAmp => return (a != 0 && b != 0).into(),
        _ => return (a != 0 || b != 0).into(),
    };
    Value { bits: bits as i64, unsigned }
}

fn integer(spelling: &[u8], span: Span) -> Result<Value> {
    let spelling = &*without_separators(spelling).unwrap_or(spelling.into());
    let length = spelling.iter().take_while(|byte| !matches!(*byte | 0x20, b'u' | b'l')).count();
    let (radix, digits) = match &spelling[..length] {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits),
        [b'0', b'b' | b'B', digits @ ..] => (2, digits),
        digits @ [b'0', ..] => (8, digits),
        digits => (10, digits),
    };
    let (has_u, size) = match &spelling[length..] {
        [b'u' | b'U', size @ ..] | [size @ .., b'u' | b'U'] => (true, size),
        size => (false, size),
    };
    let value = digits.iter().try_fold(0u64, |value, &digit| {
        value.checked_mul(radix.into())?.checked_add(char::from(digit).to_digit(radix)?.into())
    });
    match (value.filter(|_| !digits.is_empty()), size) {
        (Some(value), b"" | b"l" | b"L" | b"ll" | b"LL") => {
            Ok(Value { bits: value as i64, unsigned: has_u || i64::try_from(value).is_err() })
        }
        _ => {
            error(span, format!("`{}` is not a 64-bit integer", String::from_utf8_lossy(spelling)))
        }
    }
}

fn character(spelling: &[u8], signed_char: bool, span: Span) -> Result<Value> {
    let (prefix, text) = split_literal(spelling);
    let (unit, unsigned) = match prefix {
        b"" => (1, !signed_char),
        b"u8" => (1, true),
        b"u" => (2, true),
        _ => (4, prefix == b"U"),
    };
    let mut decoder = Decoder::new(unit);
    decoder.decode(text, span);
    if let Some(fault) = decoder.faults.into_iter().find(|it| it.severity == Severity::Error) {
        return Err(Box::new(fault));
    }
    let (bytes, append) = (decoder.bytes, |all: u32, &byte: &u8| all << 8 | u32::from(byte));
    let (value, unsigned) = match bytes[..] {
        [] => return error(span, "empty character constant"),
        [byte] if !unsigned => (byte as i8 as u32, false),
        [_, _, ..] if unit == 1 => (bytes.iter().fold(0, append), false),
        _ => (bytes.iter().rev().take(unit).fold(0, append), unsigned),
    };
    Ok(Value { bits: if unsigned { value.into() } else { (value as i32).into() }, unsigned })
}
