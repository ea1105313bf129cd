//! The grammar of C, by recursive descent. SysY is the part of it that SysY's keywords can reach.
//!
//! C cannot be parsed without knowing which names are types, so the parser hands each construct
//! to the checker as soon as it is read. After a syntax error it skips to the end of the
//! statement, member or declaration, and goes on.

mod attribute;
mod declaration;
mod declarator;
mod expression;
mod initializer;
mod recover;
mod specifier;
mod statement;
mod tag;

use super::check::{Checker, Derivation, join};
use super::limits;
use super::names::{Name, Names};
use super::options::Options;
use super::token::{Keyword, Punct, Token, TokenKind};
use super::tree::Program;
use crate::source::{Diagnostic, SourceMap, Span};

/// A syntax error has been reported.
struct Reported;

type Result<T> = std::result::Result<T, Reported>;

struct Parser<'a> {
    /// The last is `End`, which is never passed.
    tokens: &'a [Token],
    at: usize,
    /// The token at `at`, and its keyword.
    token: Token,
    keyword: Option<Keyword>,
    check: Checker<'a>,
    depth: u32,
    /// Each `#pragma pack`, with the index of the token after it.
    packs: Vec<(usize, Option<u8>)>,
    /// Those of the declarators that are open.
    derivations: Vec<Derivation>,
}

pub fn parse(
    mut tokens: Vec<Token>,
    names: Names,
    sources: &SourceMap,
    options: &Options,
) -> (Program, Vec<Diagnostic>) {
    let has_pragmas = tokens.iter().any(|token| matches!(token.kind, TokenKind::Pack(_)));
    let packs = if has_pragmas { remove_pragmas(&mut tokens) } else { Vec::new() };
    let check = Checker::new(names, tokens.len(), sources, options);
    let mut parser = Parser {
        tokens: &tokens,
        at: 0,
        token: tokens[0],
        keyword: None,
        check,
        depth: 0,
        packs,
        derivations: Vec::new(),
    };
    parser.seek(0);
    parser.translation_unit();
    parser.check.finish()
}

fn remove_pragmas(tokens: &mut Vec<Token>) -> Vec<(usize, Option<u8>)> {
    let (mut packs, mut kept) = (Vec::new(), 0);
    tokens.retain(|token| {
        if let TokenKind::Pack(cap) = token.kind {
            packs.push((kept, cap));
            return false;
        }
        kept += 1;
        true
    });
    packs
}

impl Parser<'_> {
    #[inline]
    fn seek(&mut self, at: usize) {
        self.at = at.min(self.tokens.len() - 1);
        self.token = self.tokens[self.at];
        self.keyword = self.keyword_of(self.token);
    }

    #[inline]
    fn keyword_of(&self, token: Token) -> Option<Keyword> {
        let TokenKind::Identifier(name) = token.kind else { return None };
        self.check.program.names.keyword(name)
    }

    /// Passes a token, and gives its span.
    #[inline]
    fn bump(&mut self) -> Span {
        let span = self.token.span;
        self.seek(self.at + 1);
        span
    }

    #[inline]
    fn peek(&self, distance: usize) -> Token {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    /// From `start` through the last token that was passed.
    fn since(&self, start: Span) -> Span {
        join(start, self.tokens[self.at.saturating_sub(1)].span)
    }

    fn at_end(&self) -> bool {
        matches!(self.token.kind, TokenKind::End) || self.check.has_given_up()
    }

    #[inline]
    fn is(&self, punct: Punct) -> bool {
        is_punct(self.token, punct)
    }

    #[inline]
    fn eat(&mut self, punct: Punct) -> bool {
        let found = self.is(punct);
        if found {
            self.bump();
        }
        found
    }

    #[inline]
    fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        let found = self.keyword == Some(keyword);
        if found {
            self.bump();
        }
        found
    }

    #[inline]
    fn expect(&mut self, punct: Punct) -> Result<Span> {
        if self.is(punct) { Ok(self.bump()) } else { self.missing(punct) }
    }

    /// The name in `token`, unless it is a keyword.
    #[inline]
    fn name_of(&self, token: Token) -> Option<Name> {
        let TokenKind::Identifier(name) = token.kind else { return None };
        self.check.program.names.keyword(name).is_none().then_some(name)
    }

    fn expect_name(&mut self) -> Result<(Name, Span)> {
        match self.name_of(self.token) {
            Some(name) => Ok((name, self.bump())),
            None => self.expected("a name"),
        }
    }

    fn parenthesized<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect(Punct::LeftParen)?;
        let inside = parse(self)?;
        self.expect(Punct::RightParen)?;
        Ok(inside)
    }

    /// Every cycle in the grammar passes through here.
    #[inline]
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= limits::NESTING {
            return self.too_deep();
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    #[cold]
    fn too_deep<T>(&mut self) -> Result<T> {
        let message = format!("the program is nested more than {} deep", limits::NESTING);
        self.check.give_up(Diagnostic::error(self.token.span, message));
        Err(Reported)
    }

    fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.check.open_scope();
        let parsed = parse(self);
        self.check.close_scope(scope);
        parsed
    }
}

#[inline]
fn is_punct(token: Token, punct: Punct) -> bool {
    matches!(token.kind, TokenKind::Punct(own) if own == punct)
}
