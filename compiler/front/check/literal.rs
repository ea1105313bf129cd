//! Character constants and string literals. Narrow text keeps the bytes of the source.

use super::{Checker, join};
use crate::front::names::Literal;
use crate::front::token::{Token, TokenKind};
use crate::front::tree::{ExprId, ExprKind};
use crate::front::types::{Integer, Length, Ty};
use crate::source::{Diagnostic, Span};

/// The type of a literal's code units, and their size.
fn unit_of(prefix: &[u8], is_c23: bool) -> (Ty, usize) {
    match prefix {
        b"u8" if is_c23 => (Ty::of(Integer::UChar), 1),
        b"L" => (Ty::INT, 4),
        b"U" => (Ty::UINT, 4),
        b"u" => (Ty::of(Integer::UShort), 2),
        _ => (Ty::CHAR, 1),
    }
}

/// The prefix, and what is between the quotes.
fn split(spelling: &[u8]) -> (&[u8], &[u8]) {
    let quote = spelling.iter().position(|byte| matches!(byte, b'"' | b'\'')).unwrap_or(0);
    (&spelling[..quote], &spelling[quote + 1..spelling.len() - 1])
}

impl Checker<'_> {
    pub fn character(&mut self, literal: Literal, span: Span) -> ExprId {
        let (prefix, text) = split(self.program.names.spelling(literal));
        let (ty, unit) = unit_of(prefix, self.options.is_c23());
        let mut decoder = Decoder::new(unit);
        decoder.decode(text, span);
        let Decoder { bytes, faults, .. } = decoder;
        faults.into_iter().for_each(|fault| self.report(fault));
        let append = |value: i64, &byte: &u8| value << 8 | i64::from(byte);
        if bytes.len() > unit && ty != Ty::INT && ty != Ty::CHAR && self.options.is_c23() {
            return self.invalid(span, "the character constant needs more than one code unit");
        } else if bytes.len() > unit {
            self.warn("multichar", span, "the character constant holds several characters");
        }
        let (value, stored) = match bytes.len() {
            0 => return self.invalid(span, "empty character constant"),
            2.. if unit == 1 => (bytes.iter().fold(0, append), Ty::INT),
            _ => (bytes.iter().rev().take(unit).fold(0, append), ty),
        };
        let value = self.types().integer(stored).map_or(value, |integer| integer.wrap(value));
        self.integer(value, if ty == Ty::CHAR { Ty::INT } else { ty }, span)
    }

    /// Adjacent string literals, as one.
    pub fn string(&mut self, tokens: &[Token]) -> ExprId {
        let span = join(tokens[0].span, tokens[tokens.len() - 1].span);
        let pieces = tokens.iter().filter_map(|token| match token.kind {
            TokenKind::String(literal) => {
                Some((split(self.program.names.spelling(literal)), token.span))
            }
            _ => None,
        });
        let mut prefixes = pieces.clone().map(|((prefix, _), _)| prefix).filter(|p| !p.is_empty());
        let prefix = prefixes.next().unwrap_or_default();
        if prefixes.any(|other| other != prefix) {
            return self.invalid(span, "string literals with different prefixes cannot be joined");
        }
        let (ty, unit) = unit_of(prefix, self.options.is_c23());
        let mut decoder = Decoder::new(unit);
        pieces.for_each(|((_, text), span)| decoder.decode(text, span));
        decoder.push_unit(0);
        decoder.faults.into_iter().for_each(|fault| self.report(fault));
        self.string_of(&decoder.bytes, ty, span)
    }

    /// `bytes` includes the terminator.
    pub(super) fn string_of(&mut self, bytes: &[u8], unit: Ty, span: Span) -> ExprId {
        let count = bytes.len() as u64 / self.types().size(unit).unwrap_or(1);
        let ty = self.program.types.array_of(unit, Length::Fixed(count));
        let bytes = self.program.strings.add(bytes.iter().copied());
        self.add(ExprKind::String(bytes), ty, span)
    }

    /// The text of a narrow string literal.
    pub fn string_text(&self, expr: ExprId) -> String {
        let ExprKind::String(bytes) = self.kind_of(expr) else { return String::new() };
        String::from_utf8_lossy(&self.program.strings[bytes][..bytes.len() - 1]).into_owned()
    }
}

/// Writes code units of `unit` bytes: UTF-8, UTF-16 or UTF-32.
struct Decoder {
    unit: usize,
    bytes: Vec<u8>,
    faults: Vec<Diagnostic>,
}

impl Decoder {
    fn new(unit: usize) -> Self {
        Decoder { unit, bytes: Vec::new(), faults: Vec::new() }
    }

    fn decode(&mut self, mut text: &[u8], span: Span) {
        self.bytes.reserve((text.len() + 1) * self.unit);
        while let Some(backslash) = memchr::memchr(b'\\', text) {
            self.push_text(&text[..backslash]);
            text = self.escape(&text[backslash + 1..], span);
        }
        self.push_text(text);
    }

    fn push_unit(&mut self, value: u32) {
        self.bytes.extend_from_slice(&value.to_le_bytes()[..self.unit]);
    }

    fn push_char(&mut self, character: char) {
        match self.unit {
            1 => self.bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
            2 => character
                .encode_utf16(&mut [0; 2])
                .iter()
                .for_each(|&unit| self.push_unit(unit.into())),
            _ => self.push_unit(character.into()),
        }
    }

    fn push_text(&mut self, text: &[u8]) {
        if self.unit == 1 {
            return self.bytes.extend_from_slice(text);
        }
        for chunk in text.utf8_chunks() {
            chunk.valid().chars().for_each(|character| self.push_char(character));
            chunk.invalid().iter().for_each(|&byte| self.push_unit(byte.into()));
        }
    }

    /// Decodes what follows a backslash, and gives the rest.
    fn escape<'t>(&mut self, text: &'t [u8], span: Span) -> &'t [u8] {
        let digits = |start: usize, most: usize, radix: u32| {
            let digits =
                text[start..].iter().take(most).map_while(|&d| char::from(d).to_digit(radix));
            digits.fold((0u128, start), |(value, end), digit| {
                let value = value * u128::from(radix) + u128::from(digit);
                (value as u64 as u128 | u128::from(value >> 64 != 0) << 63, end + 1)
            })
        };
        let (value, length) = match text.first().copied().unwrap_or(b'\\') {
            b'0'..=b'7' => digits(0, 3, 8),
            b'x' if !text.get(1).is_some_and(u8::is_ascii_hexdigit) => {
                self.fault(Diagnostic::error(span, "`\\x` needs hexadecimal digits"));
                (0, 1)
            }
            b'x' => digits(1, usize::MAX, 16),
            letter @ (b'u' | b'U') => {
                let wanted = if letter == b'u' { 4 } else { 8 };
                let (value, length) = digits(1, wanted, 16);
                match char::from_u32(value as u32).filter(|_| length == wanted + 1) {
                    Some(character) => self.push_char(character),
                    None => self.fault(Diagnostic::error(span, "invalid universal character name")),
                }
                return &text[length..];
            }
            letter @ (b'\\' | b'\'' | b'"' | b'?') => (letter.into(), 1),
            letter => match b"abeEfnrtv".iter().position(|&known| known == letter) {
                Some(at) => (b"\x07\x08\x1b\x1b\x0c\n\r\t\x0b"[at].into(), 1),
                None => {
                    let message = format!("unknown escape sequence `\\{}`", letter.escape_ascii());
                    self.fault(Diagnostic::warning("unknown-escape-sequence", span, message));
                    return text;
                }
            },
        };
        if value >> (8 * self.unit) != 0 {
            self.fault(Diagnostic::warning(
                "overflow",
                span,
                "the escape sequence is out of range",
            ));
        }
        self.push_unit(value as u32);
        text.get(length..).unwrap_or_default()
    }

    /// One remark of each severity is enough for a literal.
    fn fault(&mut self, fault: Diagnostic) {
        if self.faults.iter().all(|known| known.severity != fault.severity) {
            self.faults.push(fault);
        }
    }
}
