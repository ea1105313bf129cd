//! Character constants and string literals. Narrow text keeps the bytes of the source.

use super::{Checker, join};
use crate::front::lex::{Decoder, split_literal};
use crate::front::names::Literal;
use crate::front::token::{Token, TokenKind};
use crate::front::tree::{ExprId, ExprKind};
use crate::front::types::{Integer, Length, Ty};
use crate::source::Span;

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

impl Checker<'_> {
    pub fn character(&mut self, literal: Literal, span: Span) -> ExprId {
        let (prefix, text) = split_literal(self.program.names.spelling(literal));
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
                Some((split_literal(self.program.names.spelling(literal)), token.span))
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
