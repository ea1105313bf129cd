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
mod layout;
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
use super::tree::{ExprId, Program};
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
struct Settings {
    pack: Option<u8>,
    visibility: Option<Visibility>,
}

#[derive(Default)]
struct Pragmas {
    /// The settings after each pragma, with the index of the next token.
    settings: Vec<(usize, Settings)>,
    /// Those that hold for the whole unit.
    of_symbols: Vec<Token>,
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
    pragmas: Pragmas,
    /// Those of the declarators that are open.
    derivations: Vec<Derivation>,
    /// The latest assignment with its `=`, until a parenthesis closes around it.
    bare_assignment: Option<(ExprId, Token)>,
    /// The latest `else` that ended an `if`, and the index of the token after its body.
    last_else: Option<(Token, usize)>,
    /// A `&` before the operand that is being read.
    is_addressed: bool,
}

pub fn parse(
    mut names: Names,
    feed: &mut Feed,
    sources: &SourceMap,
    options: &Options,
) -> (Program, Vec<Diagnostic>) {
    let (mut tokens, mut pragmas) = (feed(&mut names), Pragmas::default());
    prepare(&mut tokens, 0, &names, &mut pragmas);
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
        derivations: Vec::new(),
        bare_assignment: None,
        last_else: None,
        is_addressed: false,
    };
    parser.seek(0);
    parser.translation_unit();
    parser.check.apply_symbol_pragmas(&parser.pragmas.of_symbols);
    parser.check.finish()
}

/// Takes the pragmas out of a batch whose first token gets the index `start`, and makes the first
/// bracket of each `[[` a keyword. A batch ends with `;`, so no such pair is split between two.
fn prepare(batch: &mut Vec<Token>, start: usize, names: &Names, pragmas: &mut Pragmas) {
    let tokens = &mut batch[..];
    let needs_work = |at: &usize| match tokens[*at].kind {
        TokenKind::Pack(_)
        | TokenKind::Visibility(_)
        | TokenKind::Weak(_)
        | TokenKind::Rename(_) => true,
        TokenKind::Punct(Punct::LeftBracket) => {
            *at > 0 && is_punct(tokens[*at - 1], Punct::LeftBracket)
        }
        _ => false,
    };
    let Some(first) = (0..tokens.len()).find(needs_work) else { return };
    let (list_opener, mut kept) = (names.find("[["), first);
    for at in first..tokens.len() {
        let before = || pragmas.at(start + kept);
        let settings = match tokens[at].kind {
            TokenKind::Pack(pack) => Settings { pack, ..before() },
            TokenKind::Visibility(visibility) => Settings { visibility, ..before() },
            TokenKind::Weak(_) | TokenKind::Rename(_) => {
                pragmas.of_symbols.push(tokens[at]);
                continue;
            }
            _ => {
                tokens[kept] = tokens[at];
                if is_punct(tokens[at], Punct::LeftBracket)
                    && let Some((keyword, previous)) = list_opener.zip(tokens[..kept].last_mut())
                    && is_punct(*previous, Punct::LeftBracket)
                {
                    previous.kind = TokenKind::Identifier(keyword);
                }
                kept += 1;
                continue;
            }
        };
        pragmas.settings.push((start + kept, settings));
    }
    batch.truncate(kept);
}

impl Pragmas {
    /// The settings in force at the token of this index.
    fn at(&self, index: usize) -> Settings {
        let passed = self.settings.partition_point(|&(from, _)| from <= index);
        self.settings[..passed].last().map_or_else(Settings::default, |&(_, settings)| settings)
    }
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
            let names = &mut self.check.program.names;
            let mut batch = (self.feed)(names);
            prepare(&mut batch, self.tokens.len(), names, &mut self.pragmas);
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
            let settings = &mut self.pragmas.settings;
            settings
                .drain(..settings.partition_point(|&(from, _)| from <= passed).saturating_sub(1));
            settings.iter_mut().for_each(|(from, _)| *from = from.saturating_sub(passed));
        }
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

    /// One item or more, with commas between them, and then `end`.
    fn comma_list(
        &mut self,
        end: Punct,
        mut item: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        item(self)?;
        while self.eat(Punct::Comma) {
            item(self)?;
        }
        self.expect(end).map(drop)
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
