//! What the text of a character constant or a string literal stands for.

use crate::source::{Diagnostic, Span};

/// The prefix, and what is between the quotes.
pub fn split_literal(spelling: &[u8]) -> (&[u8], &[u8]) {
    let quote = spelling.iter().position(|byte| matches!(byte, b'"' | b'\'')).unwrap_or(0);
    (&spelling[..quote], &spelling[quote + 1..spelling.len() - 1])
}

/// Writes code units of `unit` bytes: UTF-8, UTF-16 or UTF-32.
pub struct Decoder {
    unit: usize,
    pub bytes: Vec<u8>,
    pub faults: Vec<Diagnostic>,
}

impl Decoder {
    pub fn new(unit: usize) -> Self {
        Decoder { unit, bytes: Vec::new(), faults: Vec::new() }
    }

    pub fn decode(&mut self, mut text: &[u8], span: Span) {
        self.bytes.reserve((text.len() + 1) * self.unit);
        while let Some(backslash) = memchr::memchr(b'\\', text) {
            self.push_text(&text[..backslash]);
            text = self.escape(&text[backslash + 1..], span);
        }
        self.push_text(text);
    }

    pub fn push_unit(&mut self, value: u32) {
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
