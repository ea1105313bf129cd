//! Splits IR text into tokens, and writes and reads quoted strings.

use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword, a label, a number or `...`.
    Word,
    String,
    Var,
    Slot,
    Symbol,
    Layout,
    Punctuation,
    Newline,
    End,
    Invalid,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'t> {
    pub kind: Kind,
    /// With its sigil and quotes. Empty if the token is invalid.
    pub text: &'t str,
    pub start: usize,
    pub end: usize,
}

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

pub fn is_symbol_byte(byte: u8) -> bool {
    is_name_byte(byte) || byte == b'.' || byte == b'$'
}

/// The first token at or after `at`.
pub fn token_at(text: &[u8], at: usize) -> Token<'_> {
    let mut start = skip(text, at, |byte| matches!(byte, b' ' | b'\t' | b'\r'));
    if text.get(start) == Some(&b';') {
        start = skip(text, start, |byte| byte != b'\n');
    }
    let (kind, end) = match text.get(start) {
        None => (Kind::End, Some(start)),
        Some(b'\n') => (Kind::Newline, Some(start + 1)),
        Some(b'"') => (Kind::String, string_end(text, start)),
        Some(b'%') => (Kind::Var, name_end(text, start + 1)),
        Some(b'$') => (Kind::Slot, name_end(text, start + 1)),
        Some(b'@') => (Kind::Symbol, name_end(text, start + 1)),
        Some(b'#') => (Kind::Layout, name_end(text, start + 1)),
        Some(b'-') if text.get(start + 1) == Some(&b'>') => (Kind::Punctuation, Some(start + 2)),
        Some(byte) if b"(){}[],:=+-".contains(byte) => (Kind::Punctuation, Some(start + 1)),
        Some(&byte) if is_symbol_byte(byte) => (Kind::Word, Some(word_end(text, start))),
        Some(_) => (Kind::Invalid, None),
    };
    match end.and_then(|end| str::from_utf8(&text[start..end]).ok()) {
        Some(text) => Token { kind, text, start, end: start + text.len() },
        None => Token { kind: Kind::Invalid, text: "", start, end: start + 1 },
    }
}

fn skip(text: &[u8], at: usize, wanted: impl Fn(u8) -> bool) -> usize {
    at + text[at..].iter().take_while(|&&byte| wanted(byte)).count()
}

fn word_end(text: &[u8], start: usize) -> usize {
    let end = skip(text, start, is_symbol_byte);
    let is_decimal = |digits: &[u8]| digits.iter().all(|&c| c.is_ascii_digit() || c == b'.');
    match (&text[start..end], text.get(end)) {
        ([digits @ .., b'e' | b'E'], Some(b'+' | b'-')) if is_decimal(digits) => {
            skip(text, end + 1, is_symbol_byte)
        }
        _ => end,
    }
}

fn name_end(text: &[u8], start: usize) -> Option<usize> {
    let at = if text.get(start) == Some(&b'"') { string_end(text, start)? } else { start };
    let end = skip(text, at, |byte| is_symbol_byte(byte) || byte == b'\'');
    (end > start).then_some(end)
}

fn string_end(text: &[u8], start: usize) -> Option<usize> {
    let mut at = start + 1;
    loop {
        match *text.get(at)? {
            b'"' => return Some(at + 1),
            b'\n' => return None,
            b'\\' if text.get(at + 1) != Some(&b'\n') => at += 2,
            _ => at += 1,
        }
    }
}

pub fn quote(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for &byte in bytes {
        match byte {
            b'"' => text.push_str("\\\""),
            b'\\' => text.push_str("\\\\"),
            b'\n' => text.push_str("\\n"),
            b'\t' => text.push_str("\\t"),
            0 => text.push_str("\\0"),
            b' '..=b'~' => text.push(char::from(byte)),
            _ => _ = write!(text, "\\x{byte:02x}"),
        }
    }
    text + "\""
}

/// The bytes that a quoted string stands for. `None` if it has a bad escape.
pub fn unquote(text: &str) -> Option<Vec<u8>> {
    let mut rest = text.strip_prefix('"')?.strip_suffix('"')?.bytes();
    let mut bytes = Vec::with_capacity(text.len());
    while let Some(byte) = rest.next() {
        bytes.push(match byte {
            b'\\' => match rest.next()? {
                b'n' => b'\n',
                b't' => b'\t',
                b'0' => 0,
                b'x' => {
                    let mut digit = || char::from(rest.next()?).to_digit(16);
                    (digit()? * 16 + digit()?) as u8
                }
                quoted @ (b'"' | b'\\') => quoted,
                _ => return None,
            },
            _ => byte,
        });
    }
    Some(bytes)
}
