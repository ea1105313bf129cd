//! Syntax errors, and where parsing resumes after one.

use super::{Parser, Reported, Result, is_punct};
use crate::front::token::{Keyword, Punct, TokenKind};
use crate::source::{Diagnostic, Span};

impl Parser<'_> {
    #[cold]
    pub(super) fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Result<T> {
        self.check.error(span, message);
        Err(Reported)
    }

    #[cold]
    pub(super) fn expected<T>(&mut self, what: &str) -> Result<T> {
        let found = match self.token.kind {
            TokenKind::Identifier(name) => format!("`{}`", self.check.text(name)),
            TokenKind::Punct(punct) => format!("`{}`", punct.spelling()),
            TokenKind::Number(_) => "a number".into(),
            TokenKind::Char(_) => "a character constant".into(),
            TokenKind::String(_) => "a string".into(),
            _ => {
                let message = format!("expected {what} before the end of the file");
                self.check.give_up(Diagnostic::error(self.end_of_previous(), message));
                return Err(Reported);
            }
        };
        self.fail(self.token.span, format!("expected {what}, found {found}"))
    }

    /// A semicolon that is missing at the end of a line is taken as read.
    #[cold]
    pub(super) fn missing(&mut self, punct: Punct) -> Result<Span> {
        let end = self.end_of_previous();
        let line = |span| self.check.sources.position(span).map(|position| position.line);
        let ends_line = || line(end) != line(self.token.span) || self.is(Punct::RightBrace);
        if punct == Punct::Semicolon && ends_line() {
            self.check.error(end, "expected `;`");
            return Ok(end);
        }
        self.expected(&format!("`{}`", punct.spelling()))
    }

    fn end_of_previous(&self) -> Span {
        let end = self.tokens[self.at.saturating_sub(1)].span.end;
        Span { start: end, end }
    }

    /// Parses one item of a list. After an error, skips what is left of it.
    #[inline]
    pub(super) fn recovering(&mut self, parse: impl FnOnce(&mut Self) -> Result<()>) {
        let (start, derivations) = (self.at, self.derivations.len());
        if parse(self).is_err() && !self.at_end() {
            self.derivations.truncate(derivations);
            self.skip_item(start);
        }
    }

    /// Stops after a `;` or a block, or before the `}` that ends the enclosing list.
    #[cold]
    fn skip_item(&mut self, start: usize) {
        let open = |left, right| {
            let balance =
                |&token| i64::from(is_punct(token, left)) - i64::from(is_punct(token, right));
            self.tokens[start..self.at].iter().map(balance).sum::<i64>()
        };
        let (mut braces, mut parens) =
            (open(Punct::LeftBrace, Punct::RightBrace), open(Punct::LeftParen, Punct::RightParen));
        let is_for = self.keyword_of(self.tokens[start]) == Some(Keyword::For);
        while !self.at_end() {
            let mut ends = false;
            match self.token.kind {
                TokenKind::Punct(Punct::LeftParen) => parens += 1,
                TokenKind::Punct(Punct::RightParen) => parens -= 1,
                TokenKind::Punct(Punct::LeftBrace) => braces += 1,
                TokenKind::Punct(Punct::RightBrace) if braces <= 0 && self.at > start => return,
                TokenKind::Punct(Punct::RightBrace) => {
                    braces -= 1;
                    let goes_on = [Punct::Semicolon, Punct::Comma, Punct::RightParen];
                    ends = !goes_on.into_iter().any(|punct| is_punct(self.peek(1), punct));
                }
                TokenKind::Punct(Punct::Semicolon) => ends = !is_for || parens <= 0,
                _ => {}
            }
            self.bump();
            if ends && braces <= 0 && self.keyword != Some(Keyword::Else) {
                return;
            }
        }
        // The closing braces that are now missing need no errors of their own.
        self.check.give_up_quietly();
    }

    /// Skips from a `(` through its `)`.
    pub(super) fn skip_parenthesized(&mut self) -> Result<()> {
        let end = self.after_parenthesized(self.at);
        self.expect(Punct::LeftParen)?;
        self.seek(end.unwrap_or(self.tokens.len()));
        if end.is_some() { Ok(()) } else { self.expected("`)`") }
    }

    /// The index after the `)` that closes the `(` at `open`.
    pub(super) fn after_parenthesized(&self, open: usize) -> Option<usize> {
        let mut depth = 0;
        let close = self.tokens.get(open..)?.iter().position(|&token| {
            depth += i32::from(is_punct(token, Punct::LeftParen))
                - i32::from(is_punct(token, Punct::RightParen));
            depth <= 0
        });
        close.map(|close| open + close + 1)
    }
}
