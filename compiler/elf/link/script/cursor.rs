//! Reads the text of a script. What makes a word depends on where it stands, so there are no tokens.

use std::sync::Arc;

use super::Name;
use crate::source::{Diagnostic, SourceFile, Span};

pub type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone)]
pub struct Cursor {
    file: Arc<SourceFile>,
    /// Past any white space and comments.
    at: usize,
    /// Where the last thing that was read ends.
    last_end: usize,
}

pub fn is_in_symbol(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'$' | 0x80..)
}

/// Also in the name of a file.
pub fn is_in_pattern(byte: u8) -> bool {
    byte > b' ' && !b"(){};,\"".contains(&byte)
}

pub fn is_in_section_name(byte: u8) -> bool {
    is_in_pattern(byte) && !b":=>".contains(&byte)
}

impl Cursor {
    pub fn new(file: Arc<SourceFile>) -> Self {
        let mut cursor = Cursor { file, at: 0, last_end: 0 };
        cursor.advance(0);
        cursor
    }

    pub fn rest(&self) -> &[u8] {
        &self.file.text[self.at..]
    }

    /// A comment without an end stays, and is then an error wherever it stands.
    pub fn advance(&mut self, count: usize) {
        self.at += count;
        self.last_end = self.at;
        loop {
            self.at += match self.rest() {
                [byte, ..] if byte.is_ascii_whitespace() => 1,
                [b'/', b'*', rest @ ..] if let Some(end) = memchr::memmem::find(rest, b"*/") => {
                    end + 4
                }
                // The preprocessor leaves these.
                rest @ [b'#', ..] => memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
                _ => return,
            };
        }
    }

    pub fn here(&self) -> Span {
        let word = self.rest().iter().take_while(|&&byte| is_in_symbol(byte)).count();
        self.file.span(self.at, self.at + word.max(1).min(self.rest().len()))
    }

    pub fn since(&self, first: Span) -> Span {
        Span { start: first.start, end: self.file.span(0, self.last_end).end.max(first.start) }
    }

    pub fn sees(&self, text: &str) -> bool {
        self.rest().starts_with(text.as_bytes())
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.sees(text);
        if is_there {
            self.advance(text.len());
        }
        is_there
    }

    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        !self.rest().get(keyword.len()).is_some_and(|&next| is_in_symbol(next)) && self.eat(keyword)
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        let message = match self.rest() {
            [b'/', b'*', ..] => "this comment has no end".to_owned(),
            [] => format!("expected {what} before the end of the script"),
            _ => format!("expected {what}"),
        };
        Err(Diagnostic::error(self.here(), message))
    }

    /// A run of the bytes that `belongs` allows, or anything in quotes.
    pub fn word(&mut self, belongs: fn(u8) -> bool) -> Option<Name> {
        let (rest, first) = (self.rest(), self.here());
        let (text, length) = match rest {
            [b'"', inside @ ..] => {
                memchr::memchr(b'"', inside).map(|end| (&inside[..end], end + 2))?
            }
            _ => {
                let continues = |&at: &usize| belongs(rest[at]) && !rest[at..].starts_with(b"/*");
                let length = (0..rest.len()).take_while(continues).count();
                (length > 0).then_some((&rest[..length], length))?
            }
        };
        let text = String::from_utf8_lossy(text).into_owned();
        self.advance(length);
        Some(Name { text, span: self.since(first) })
    }

    pub fn name(&mut self, belongs: fn(u8) -> bool, what: &str) -> Parsed<Name> {
        self.word(belongs).map_or_else(|| self.expected(what), Ok)
    }

    pub fn parenthesized<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect("(")?;
        let inside = read(self)?;
        self.expect(")").map(|()| inside)
    }

    /// Words in parentheses, perhaps with commas between them.
    pub fn list(&mut self) -> Parsed<Vec<Name>> {
        self.parenthesized(|this| {
            let next = || this.word(is_in_pattern).inspect(|_| _ = this.eat(","));
            Ok(std::iter::from_fn(next).collect())
        })
    }
}

pub fn unsupported<T>(name: &Name) -> Parsed<T> {
    Err(Diagnostic::error(name.span, format!("`{}` is not supported here", name.text)))
}
