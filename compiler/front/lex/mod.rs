//! From bytes to preprocessing tokens.
//!
//! Tokens are scanned in place, as if there were no line splices; the rare token that a splice
//! touches is scanned again from a joined copy. The lexer reports nothing: text that is no token
//! is an error only if it survives preprocessing.

mod lexeme;
mod scan;
mod splice;
mod stray;
mod trigraph;

pub use lexeme::{Flags, Lexeme, spell};
pub use scan::character_at;
pub use stray::describe_stray;
pub use trigraph::replace_trigraphs;

use super::names::Names;
use super::token::{Punct, TokenKind};
use crate::source::Span;
use scan::{Shape, byte_at, quoted, scan};
use splice::{scan_spliced, splice_end, splice_start};

/// A position in a text, which each method is given again. A copy of it is a checkpoint.
#[derive(Clone, Copy, Debug)]
pub struct Lexer {
    pub at: usize,
    /// In a directive, the end of the line reads as `End`.
    pub in_directive: bool,
    /// The opening of a comment that runs to the end of the text.
    pub unclosed_comment: Option<Span>,
    /// The text's offset in the source map.
    base: u32,
    /// The flags of the next token.
    flags: Flags,
}

impl Lexer {
    pub fn new(base: u32) -> Self {
        let flags = Flags { line_start: true, ..Flags::default() };
        Lexer { at: 0, in_directive: false, unclosed_comment: None, base, flags }
    }

    /// A lexer for the rest of the line at `at`.
    pub fn for_line(base: u32, at: usize) -> Self {
        Lexer { at, in_directive: true, flags: Flags::default(), ..Self::new(base) }
    }

    #[inline]
    fn span(&self, start: usize, end: usize) -> Span {
        Span { start: self.base + start as u32, end: self.base + end as u32 }
    }

    #[inline(always)]
    pub fn next_inlined(&mut self, text: &[u8], names: &mut Names) -> Lexeme {
        if !self.skip_blanks(text) {
            return Lexeme::new(TokenKind::End, self.span(self.at, self.at));
        }
        let start = self.at;
        let (shape, end) = scan(text, start);
        let may_be_spliced = match shape {
            Shape::Unterminated => true,
            // These two may be the start of `...` and `%:%:`.
            Shape::Punct(Punct::Dot) | Shape::Digraph(_) if byte_at(text, end + 1) == b'\\' => true,
            _ => byte_at(text, end) == b'\\',
        };
        if may_be_spliced {
            return self.next_spliced(text, names);
        }
        self.at = end;
        let flags = std::mem::take(&mut self.flags);
        Lexeme::from_shape(shape, &text[start..end], self.span(start, end), flags, names)
    }

    #[inline(never)]
    pub fn next(&mut self, text: &[u8], names: &mut Names) -> Lexeme {
        self.next_inlined(text, names)
    }

    #[cold]
    fn next_spliced(&mut self, text: &[u8], names: &mut Names) -> Lexeme {
        let (shape, spelling, end) = scan_spliced(text, self.at);
        let span = self.span(self.at, end);
        self.at = end;
        Lexeme::from_shape(shape, &spelling, span, std::mem::take(&mut self.flags), names)
    }

    /// Skips white space and comments. Tells whether a token follows.
    #[inline(always)]
    pub fn skip_blanks(&mut self, text: &[u8]) -> bool {
        while let Some(&byte) = text.get(self.at) {
            if byte > b' ' && byte != b'/' && byte != b'\\' {
                return true;
            }
            match byte {
                b' ' | b'\t' | b'\r' | 0x0b | 0x0c => self.at += 1,
                b'\n' if self.in_directive => return false,
                b'\n' => {
                    self.at += 1;
                    self.flags.line_start = true;
                }
                b'/' if self.skip_comment(text) => {}
                _ => {
                    let Some(end) = splice_end(text, self.at) else { return true };
                    self.at = end;
                    continue;
                }
            }
            self.flags.spaced = true;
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
        static MATTERS: [bool; 256] = {
            let mut table = [false; 256];
            table[b'\n' as usize] = true;
            table[b'/' as usize] = true;
            table[b'\\' as usize] = true;
            table[b'"' as usize] = true;
            table[b'\'' as usize] = true;
            table
        };
        loop {
            let rest = &text[self.at..];
            self.at += rest.iter().position(|&b| MATTERS[usize::from(b)]).unwrap_or(rest.len());
            match text.get(self.at) {
                None | Some(b'\n') => return,
                Some(b'/') => self.at += usize::from(!self.skip_comment(text)),
                Some(b'\\') => self.at = splice_end(text, self.at).unwrap_or(self.at + 1),
                Some(_) => {
                    self.at = match quoted(text, self.at) {
                        (Shape::Unterminated, _) => scan_spliced(text, self.at).2,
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
