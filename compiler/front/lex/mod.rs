//! From bytes to preprocessing tokens.
//!
//! Tokens are scanned in place, as if there were no line splices; the rare token that a splice
//! touches is scanned again from a joined copy. The lexer reports nothing: text that is no token
//! is an error only if it survives preprocessing.

mod escape;
mod lexeme;
mod quote;
mod scan;
mod splice;
mod stray;
mod trigraph;

pub use escape::{Decoder, split_literal};
pub use lexeme::{Flags, Lexeme, spell};
pub use quote::without_separators;
pub use stray::describe_stray;
pub use trigraph::replace_trigraphs;

use super::names::Names;
use super::token::{Punct, TokenKind};
use crate::source::Span;
use lexeme::{is_digraph, kind_of};
use quote::{number_around, scan_edition};
use scan::{LexemeKind, STARTS, Start, byte_at, may_extend, quoted, run_end, scan, word_end};
use splice::{scan_spliced, splice_end, splice_start};
use std::mem::{replace, take};

/// A position in a text, which each method is given again. A copy of it is a checkpoint.
#[derive(Clone, Copy, Debug)]
pub struct Lexer {
    pub at: usize,
    /// In a directive, the end of the line reads as `End`.
    pub in_directive: bool,
    /// In assembly, a `$` marks an immediate and starts no identifier.
    pub is_assembly: bool,
    /// The opening of a comment that runs to the end of the text.
    pub unclosed_comment: Option<Span>,
    /// The text's offset in the source map.
    base: u32,
    /// What lies between the last token and `at`.
    spaced: bool,
    line_start: bool,
}

impl Lexer {
    pub fn new(base: u32) -> Self {
        Lexer {
            at: 0,
            in_directive: false,
            is_assembly: false,
            unclosed_comment: None,
            base,
            spaced: false,
            line_start: true,
        }
    }

    /// A lexer for the rest of the line at `at`.
    pub fn for_line(base: u32, at: usize) -> Self {
        Lexer { at, in_directive: true, line_start: false, ..Self::new(base) }
    }

    #[inline]
    fn span(&self, start: usize, end: usize) -> Span {
        Span { start: self.base + start as u32, end: self.base + end as u32 }
    }

    /// Plain identifiers and lone punctuators, which are most tokens, take a short path.
    #[inline(always)]
    pub fn next_inlined(&mut self, text: &[u8], names: &mut Names) -> Lexeme {
        if !self.skip_blanks(text) {
            return Lexeme::new(TokenKind::End, self.span(self.at, self.at));
        }
        let start = self.at;
        let mut digraph = false;
        let kind = match STARTS[usize::from(text[start])] {
            Start::Lone(punct) => {
                self.at += 1;
                TokenKind::Punct(punct)
            }
            Start::Short(punct) if !may_extend(byte_at(text, start + 1)) => {
                self.at += 1;
                TokenKind::Punct(punct)
            }
            Start::Word
                if let end = word_end(text, start + 1)
                    && !matches!(byte_at(text, end), b'"' | b'\'' | b'\\' | 0x80..) =>
            {
                self.at = end;
                TokenKind::Identifier(names.intern_start(&text[start..], end - start))
            }
            _ => {
                let kind = self.take_any_token(text, names);
                digraph = is_digraph(kind, text[start]);
                kind
            }
        };
        let (spaced, line_start) = (take(&mut self.spaced), take(&mut self.line_start));
        let flags = Flags { spaced, line_start, painted: false, digraph };
        Lexeme { kind, span: self.span(start, self.at), flags }
    }

    #[inline(never)]
    pub fn next(&mut self, text: &[u8], names: &mut Names) -> Lexeme {
        self.next_inlined(text, names)
    }

    /// Moves past a token of any shape.
    #[inline(never)]
    fn take_any_token(&mut self, text: &[u8], names: &mut Names) -> TokenKind {
        let is_mark = self.is_assembly && text[self.at] == b'$';
        let (shape, end) = if is_mark {
            (LexemeKind::Stray, self.at + 1)
        } else {
            scan_edition(text, self.at, names.is_c23)
        };
        let may_be_spliced = match shape {
            _ if is_mark => false,
            LexemeKind::Unterminated => true,
            // These two may be the start of `...` and `%:%:`.
            LexemeKind::Punct(Punct::Dot) | LexemeKind::Digraph(_)
                if byte_at(text, end + 1) == b'\\' =>
            {
                true
            }
            _ => byte_at(text, end) == b'\\',
        };
        if may_be_spliced {
            let (shape, spelling, end) = scan_spliced(text, self.at, names.is_c23);
            self.at = end;
            return kind_of(shape, &spelling, names);
        }
        kind_of(shape, &text[replace(&mut self.at, end)..end], names)
    }

    /// Skips white space and comments. Tells whether a token follows.
    #[inline(always)]
    pub fn skip_blanks(&mut self, text: &[u8]) -> bool {
        let is_plain = |byte| byte > b' ' && byte != b'/' && byte != b'\\';
        match text[self.at..] {
            [byte, ..] if is_plain(byte) => true,
            [b' ', byte, ..] if is_plain(byte) => {
                self.at += 1;
                self.spaced = true;
                true
            }
            _ => self.skip_any_blanks(text),
        }
    }

    #[inline(never)]
    fn skip_any_blanks(&mut self, text: &[u8]) -> bool {
        while let Some(&byte) = text.get(self.at) {
            match byte {
                b' ' | b'\t' | b'\r' | 0x0b | 0x0c => {
                    self.at = run_end(text, self.at, |next| next == byte);
                }
                b'\n' if self.in_directive => return false,
                b'\n' => {
                    self.at += 1;
                    self.line_start = true;
                }
                b'/' if self.skip_comment(text) => {}
                b'\\' => {
                    let Some(end) = splice_end(text, self.at) else { return true };
                    self.at = end;
                    continue;
                }
                _ => return true,
            }
            self.spaced = true;
        }
        false
    }

    /// Skips the comment that the slash here opens, if it opens one.
    fn skip_comment(&mut self, text: &[u8]) -> bool {
        let mut second = self.at + 1;
        while let Some(end) = splice_end(text, second) {
            second = end;
        }
        self.at = match byte_at(text, second) {
            b'/' => line_comment_end(text, second + 1),
            b'*' => block_comment_end(text, second + 1).unwrap_or_else(|| {
                self.unclosed_comment = Some(self.span(self.at, second + 1));
                text.len()
            }),
            _ => return false,
        };
        true
    }

    /// Moves to the newline that ends this logical line, without making tokens.
    pub fn skip_line(&mut self, text: &[u8]) {
        let is_inert = |byte| b"\n/\\\"'".iter().fold(true, |all, &mark| all & (byte != mark));
        loop {
            self.at = run_end(text, self.at, is_inert);
            match text.get(self.at) {
                None | Some(b'\n') => return,
                Some(b'/') => self.at += usize::from(!self.skip_comment(text)),
                Some(b'\\') => self.at = splice_end(text, self.at).unwrap_or(self.at + 1),
                Some(b'\'') if let Some(end) = number_around(text, self.at) => self.at = end,
                Some(_) => {
                    self.at = match quoted(text, self.at) {
                        (LexemeKind::Unterminated, _) => scan_spliced(text, self.at, false).2,
                        (_, end) => end,
                    }
                }
            }
        }
    }

    /// Leaves this line, and moves past the `#` of the next directive. False if there is none.
    pub fn skip_to_directive(&mut self, text: &[u8], names: &mut Names) -> bool {
        loop {
            self.skip_line(text);
            self.in_directive = false;
            if !self.skip_blanks(text) {
                return false;
            }
            self.in_directive = true;
            if matches!(text[self.at], b'#' | b'%') && self.next(text, names).is(Punct::Hash) {
                return true;
            }
        }
    }

    /// Takes a `<name>` or `"name"`, if one is next. In it, nothing is an escape or a comment.
    pub fn header_name<'t>(&mut self, text: &'t [u8]) -> Option<(&'t [u8], Span)> {
        self.skip_blanks(text);
        let start = self.at;
        let close = match byte_at(text, start) {
            b'<' => b'>',
            b'"' => b'"',
            _ => return None,
        };
        let last = start + 1 + memchr::memchr2(close, b'\n', &text[start + 1..])?;
        (text[last] == close).then(|| {
            self.at = last + 1;
            (&text[start..self.at], self.span(start, self.at))
        })
    }
}

/// Whether the token at the start of `text` is longer than `length` bytes.
pub fn runs_past(text: &[u8], length: usize) -> bool {
    scan(text, 0).1 > length
}

fn block_comment_end(text: &[u8], body: usize) -> Option<usize> {
    // Slashes are rarer than stars in comments.
    let mut slashes = memchr::memchr_iter(b'/', &text[body..]).map(|slash| body + slash);
    let closes = |&slash: &usize| {
        let mut end = slash;
        while let Some(start) = splice_start(text, end) {
            end = start;
        }
        end > body && text[end - 1] == b'*'
    };
    slashes.find(closes).map(|slash| slash + 1)
}

fn line_comment_end(text: &[u8], mut line: usize) -> usize {
    while let Some(length) = memchr::memchr(b'\n', &text[line..]) {
        let newline = line + length;
        // The second byte of a character in GBK or Shift JIS may look like a backslash.
        let is_trail_byte = |at: usize| {
            at > line && !text[at - 1].is_ascii() && str::from_utf8(&text[line..at]).is_err()
        };
        if splice_start(text, newline + 1).is_none_or(is_trail_byte) {
            return newline;
        }
        line = newline + 1;
    }
    text.len()
}
