//! The grammar of C, by recursive descent. SysY is the part of it that SysY's keywords can reach.
//!
//! C cannot be parsed without knowing which names are types, so the parser hands each construct
//! to the checker as soon as it is read. After a syntax error it skips to the end of the
//! statement, member or declaration, and goes on.

mod asm;
mod attribute;
mod declaration;
mod declarator;
mod expression;
mod initializer;
mod placement;
mod recover;
mod specifier;
mod standard_attribute;
mod statement;
mod tag;

use super::check::{Checker, Derivation, join};
use super::limits;
use super::names::{Name, Names};
use super::options::Options;
use super::preprocess::Stream;
use super::token::{Keyword, Punct, Token, TokenKind, ends_unit};
use super::tree::Program;
use crate::ir::Visibility;
use crate::source::{Diagnostic, SourceMap, Span};

/// A syntax error has been reported.
struct Reported;

type Result<T> = std::result::Result<T, Reported>;

/// Gives the next batch of tokens, and adds its names to the table.
pub type Feed<'a> = dyn FnMut(&mut Names) -> Vec<Token> + 'a;

/// A guess at the length of a unit that has several batches, for the tree's capacity.
const GUESSED_BATCHES: usize = 16;

/// What the pragmas so far have set.
#[derive(Clone, Copy, Default)]
struct Pragmas {
    pack: Option<u8>,
    visibility: Option<Visibility>,
}

struct Parser<'a> {
    /// The last is `End`, which is never passed, or a `;` that has not been reached.
    tokens: Vec<Token>,
    feed: &'a mut Feed<'a>,
    at: usize,
    /// The token at `at`, and its keyword.
    token: Token,
    keyword: Option<Keyword>,
    check: Checker<'a>,
    depth: u32,
    /// The state after each pragma, with the index of the next token.
    pragmas: Vec<(usize, Pragmas)>,
    /// The pragmas that hold for the whole unit.
    symbol_pragmas: Vec<Token>,
    /// Those of the declarators that are open.
    derivations: Vec<Derivation>,
}

pub fn parse(
    mut names: Names,
    feed: &mut Feed,
    sources: &SourceMap,
    options: &Options,
) -> (Program, Vec<Diagnostic>) {
    let feed = &mut |names: &mut Names| standard_attribute::mark_lists(feed(names), names);
    let (mut tokens, mut pragmas, mut symbol_pragmas) = (feed(&mut names), Vec::new(), Vec::new());
    remove_pragmas(&mut tokens, 0, &mut pragmas, &mut symbol_pragmas);
    let length =
        tokens.len() + if ends_unit(&tokens) { 0 } else { GUESSED_BATCHES * Stream::BATCH };
    let mut parser = Parser {
        token: tokens[0],
        tokens,
        feed,
        at: 0,
        keyword: None,
        check: Checker::new(names, length, sources, options),
        depth: 0,
        pragmas,
        symbol_pragmas,
        derivations: Vec::new(),
    };
    parser.seek(0);
    parser.translation_unit();
    parser.check.apply_symbol_pragmas(&parser.symbol_pragmas);
    parser.check.finish()
}

/// `start` is the index that the batch's first token gets.
fn remove_pragmas(
    batch: &mut Vec<Token>,
    start: usize,
    pragmas: &mut Vec<(usize, Pragmas)>,
    symbol_pragmas: &mut Vec<Token>,
) {
    let mut next = start;
    batch.retain(|token| {
        let before = || pragmas.last().map_or_else(Pragmas::default, |&(_, state)| state);
        let state = match token.kind {
            TokenKind::Pack(pack) => Pragmas { pack, ..before() },
            TokenKind::Visibility(visibility) => Pragmas { visibility, ..before() },
            TokenKind::Weak(_) | TokenKind::Rename(_) => {
                symbol_pragmas.push(*token);
                return false;
            }
            _ => {
                next += 1;
                return true;
            }
        };
        pragmas.push((next, state));
        false
    });
}

impl Parser<'_> {
    #[inline]
    fn seek(&mut self, at: usize) {
        self.at = at;
        if at + 1 >= self.tokens.len() {
            self.reach_last_token();
        }
        self.token = self.tokens[self.at];
        self.keyword = self.keyword_of(self.token);
    }

    #[cold]
    fn reach_last_token(&mut self) {
        while self.at + 1 >= self.tokens.len() && !ends_unit(&self.tokens) {
            let mut batch = (self.feed)(&mut self.check.program.names);
            remove_pragmas(
                &mut batch,
                self.tokens.len(),
                &mut self.pragmas,
                &mut self.symbol_pragmas,
            );
            self.tokens.append(&mut batch);
        }
        self.at = self.at.min(self.tokens.len() - 1);
    }

    /// Between external declarations, where nothing else holds an index, this frees the room of
    /// the tokens that were passed, but for the last.
    fn forget_passed_tokens(&mut self) {
        if self.at > self.tokens.len() / 2 && !ends_unit(&self.tokens) {
            let passed = self.at - 1;
            self.tokens.drain(..passed);
            self.at = 1;
            let over = self.pragmas.partition_point(|&(from, _)| from <= passed);
            self.pragmas.drain(..over.saturating_sub(1));
            self.pragmas.iter_mut().for_each(|(from, _)| *from = from.saturating_sub(passed));
        }
    }

    fn pragmas_here(&self) -> Pragmas {
        let passed = self.pragmas.partition_point(|&(from, _)| from <= self.at);
        self.pragmas[..passed].last().map_or_else(Pragmas::default, |&(_, state)| state)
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

    /// Passes any `__extension__`, after which what ISO C lacks draws no warning.
    #[inline]
    fn extended<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let mut first = None;
        while self.eat_keyword(Keyword::Extension) {
            first = Some(self.check.diagnostic_count());
        }
        let parsed = parse(self);
        first.into_iter().for_each(|first| self.check.excuse_extensions(first));
        parsed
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
