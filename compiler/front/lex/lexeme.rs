//! A token with what only the preprocessor needs to know of it.

use super::quote::scan_edition;
use super::scan::{LexemeKind, character_at};
use crate::front::names::{Name, Names};
use crate::front::token::{Punct, Token, TokenKind};
use crate::source::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(4))]
pub struct Flags {
    /// White space comes before the token.
    pub spaced: bool,
    /// The token is the first of its line, and does not come from a macro.
    pub line_start: bool,
    /// The token named a macro inside that macro's own expansion, and is never expanded.
    pub painted: bool,
    pub digraph: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub kind: TokenKind,
    pub span: Span,
    pub flags: Flags,
}

impl Lexeme {
    #[inline]
    pub fn new(kind: TokenKind, span: Span) -> Self {
        Lexeme { kind, span, flags: Flags::default() }
    }

    /// `None` unless `spelling` is exactly one token.
    pub fn from_spelling(spelling: &[u8], span: Span, names: &mut Names) -> Option<Self> {
        let (shape, length) = scan_edition(spelling, 0, names.is_c23);
        let is_token = !matches!(
            shape,
            LexemeKind::BlockComment
                | LexemeKind::LineComment
                | LexemeKind::Unterminated
                | LexemeKind::Stray
        );
        (is_token && length == spelling.len()).then(|| {
            let kind = kind_of(shape, spelling, names);
            let digraph = is_digraph(kind, spelling[0]);
            Lexeme { kind, span, flags: Flags { digraph, ..Flags::default() } }
        })
    }

    #[inline]
    pub fn token(self) -> Token {
        Token { kind: self.kind, span: self.span }
    }

    #[inline]
    pub fn is(self, punct: Punct) -> bool {
        matches!(self.kind, TokenKind::Punct(own) if own == punct)
    }

    #[inline]
    pub fn is_end(self) -> bool {
        matches!(self.kind, TokenKind::End)
    }

    #[inline]
    pub fn name(self) -> Option<Name> {
        match self.kind {
            TokenKind::Identifier(name) => Some(name),
            _ => None,
        }
    }

    pub fn spelling(self, names: &Names) -> &[u8] {
        match self.kind {
            TokenKind::Identifier(name) => names.bytes(name),
            TokenKind::Punct(punct) => {
                digraph(punct).filter(|_| self.flags.digraph).unwrap_or(punct.spelling()).as_bytes()
            }
            TokenKind::Number(literal)
            | TokenKind::Char(literal)
            | TokenKind::String(literal)
            | TokenKind::Stray(literal) => names.spelling(literal),
            TokenKind::Pack(_)
            | TokenKind::Visibility(_)
            | TokenKind::Weak(_)
            | TokenKind::Rename(_)
            | TokenKind::End => b"",
        }
    }

    /// The spelling, for a message.
    pub fn text(self, names: &Names) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(self.spelling(names))
    }
}

#[inline(always)]
pub(super) fn kind_of(shape: LexemeKind, spelling: &[u8], names: &mut Names) -> TokenKind {
    match shape {
        LexemeKind::Identifier => TokenKind::Identifier(names.intern_bytes(spelling)),
        LexemeKind::EscapedIdentifier => TokenKind::Identifier(names.intern(&unescape(spelling))),
        LexemeKind::Punct(punct) | LexemeKind::Digraph(punct) => TokenKind::Punct(punct),
        LexemeKind::Number => TokenKind::Number(names.add_literal(spelling)),
        LexemeKind::Char => TokenKind::Char(names.add_literal(spelling)),
        LexemeKind::String => TokenKind::String(names.add_literal(spelling)),
        _ => TokenKind::Stray(names.add_literal(spelling)),
    }
}

/// Tells by the first byte of its spelling.
#[inline(always)]
pub(super) fn is_digraph(kind: TokenKind, first: u8) -> bool {
    matches!((first, kind), (b'<' | b':' | b'%', TokenKind::Punct(punct)) if digraph(punct).is_some())
}

/// The tokens' spellings, with one space wherever there was any between them.
pub fn spell(tokens: &[Lexeme], names: &Names) -> Vec<u8> {
    let mut text = Vec::new();
    for token in tokens {
        if token.flags.spaced && !text.is_empty() {
            text.push(b' ');
        }
        text.extend_from_slice(token.spelling(names));
    }
    text
}

fn digraph(punct: Punct) -> Option<&'static str> {
    Some(match punct {
        Punct::LeftBracket => "<:",
        Punct::RightBracket => ":>",
        Punct::LeftBrace => "<%",
        Punct::RightBrace => "%>",
        Punct::Hash => "%:",
        Punct::HashHash => "%:%:",
        _ => return None,
    })
}

#[cold]
fn unescape(spelling: &[u8]) -> String {
    let mut text = String::new();
    let mut at = 0;
    while let Some((character, length)) = character_at(spelling, at) {
        text.push(character);
        at += length;
    }
    text
}
