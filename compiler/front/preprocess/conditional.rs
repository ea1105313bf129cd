//! Conditional inclusion, and the detection of include guards.

use super::directive::Sequel;
use super::expression::evaluate;
use super::state::{Preprocessor, Result, error};
use crate::front::lex::Lexeme;
use crate::front::names::Name;
use crate::front::token::{Punct, TokenKind};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    Expression,
    Defined,
    Undefined,
}

/// An `#if` that is not closed yet.
pub struct Conditional {
    span: Span,
    taken: bool,
    has_else: bool,
    /// The macro whose definition excludes everything from the start of the file to here.
    guard: Option<Name>,
}

impl Preprocessor<'_> {
    pub fn open_conditional(&mut self, test: Test, hash: Span, span: Span) -> Sequel {
        let guard = if hash.start == self.frame.first_token { self.guard_of(test) } else { None };
        let taken = self.holds(test);
        self.conditionals.push(Conditional { span, taken, has_else: false, guard });
        if taken { Sequel::Nothing } else { Sequel::Skip }
    }

    /// The macro, if the rest of the line tests that one macro is undefined and nothing else.
    fn guard_of(&mut self, test: Test) -> Option<Name> {
        let mut lexer = self.frame.lexer;
        let mut next = || lexer.next(&self.frame.file.text, &mut self.names);
        if test == Test::Undefined {
            return next().name();
        }
        if test == Test::Defined || !next().is(Punct::Bang) || next().name()? != self.known.defined
        {
            return None;
        }
        let mut operand = next();
        if operand.is(Punct::LeftParen) {
            operand = next();
            next();
        }
        operand.name().filter(|_| next().is_end())
    }

    /// Handles an `#elif` or `#else` that ends a group which was included.
    pub fn next_group(&mut self, is_else: bool, span: Span) -> Result<Sequel> {
        self.start_group(is_else, span)?;
        Ok(Sequel::Skip)
    }

    /// Tells whether an earlier group of the conditional was included.
    fn start_group(&mut self, is_else: bool, span: Span) -> Result<bool> {
        let directive = if is_else { "#else" } else { "#elif" };
        let Some(conditional) = self.conditionals[self.frame.outer_conditionals..].last_mut()
        else {
            return error(span, format!("`{directive}` without `#if`"));
        };
        if conditional.has_else {
            return error(span, format!("`{directive}` after `#else`"));
        }
        conditional.has_else = is_else;
        conditional.guard = None;
        let taken = conditional.taken;
        if is_else {
            self.expect_end_of_line();
        }
        Ok(taken)
    }

    pub fn close_conditional(&mut self, span: Span) -> Result<()> {
        if self.conditionals.len() == self.frame.outer_conditionals {
            return error(span, "`#endif` without `#if`");
        }
        self.expect_end_of_line();
        if let Some(guard) = self.conditionals.pop().and_then(|conditional| conditional.guard) {
            let mut lexer = self.frame.lexer;
            lexer.in_directive = false;
            if !lexer.skip_blanks(&self.frame.file.text) {
                self.headers[self.frame.header].guard = Some(guard);
            }
        }
        Ok(())
    }

    /// Reports the conditionals that the current file leaves open.
    pub fn close_remaining_conditionals(&mut self) {
        for conditional in self.conditionals.split_off(self.frame.outer_conditionals) {
            self.report(Diagnostic::error(conditional.span, "this conditional has no `#endif`"));
        }
    }

    /// Skips to the group of the innermost conditional that is included, or to its end.
    pub fn skip_groups(&mut self) {
        let mut depth = 0usize;
        while self.frame.lexer.skip_to_directive(&self.frame.file.text, &mut self.names) {
            let token = self.lex();
            let Some(name) = token.name() else { continue };
            let test = match (self.names.bytes(name), depth) {
                (b"if" | b"ifdef" | b"ifndef", _) => {
                    depth += 1;
                    continue;
                }
                (b"endif", 1..) => {
                    depth -= 1;
                    continue;
                }
                (b"endif", 0) => {
                    return self.close_conditional(token.span).unwrap_or_else(|e| self.report(*e));
                }
                (b"else", 0) => None,
                (b"elif", 0) => Some(Test::Expression),
                (b"elifdef", 0) => Some(Test::Defined),
                (b"elifndef", 0) => Some(Test::Undefined),
                _ => continue,
            };
            match self.start_group(test.is_none(), token.span) {
                Ok(false) if test.is_none_or(|test| self.holds(test)) => {
                    let innermost = self.conditionals.len() - 1;
                    self.conditionals[innermost].taken = true;
                    return;
                }
                Ok(_) => {}
                Err(error) => self.report(*error),
            }
        }
    }

    /// Reads and decides a condition. One with an error is false.
    fn holds(&mut self, test: Test) -> bool {
        let outcome = match test {
            Test::Expression => self.condition(),
            Test::Defined | Test::Undefined => self.macro_name().map(|(name, _)| {
                self.expect_end_of_line();
                self.macros.get(name).is_some() == (test == Test::Defined)
            }),
        };
        outcome.unwrap_or_else(|error| {
            self.expansion.abandon();
            self.report(*error);
            false
        })
    }

    fn condition(&mut self) -> Result<bool> {
        let mut tokens = smallvec::SmallVec::<[Lexeme; 32]>::new();
        loop {
            let mut token = self.next();
            if token.kind == TokenKind::Identifier(self.known.defined) {
                let is_defined = self.defined_operand()?;
                token = self.truth(is_defined, token.span);
            }
            tokens.push(token);
            if token.is_end() {
                return evaluate(&tokens, &self.names, self.options).map(|value| value != 0);
            }
        }
    }

    fn defined_operand(&mut self) -> Result<bool> {
        let first = self.next_unexpanded();
        let parenthesized = first.is(Punct::LeftParen);
        let operand = if parenthesized { self.next_unexpanded() } else { first };
        let Some(name) = operand.name() else {
            return self.unexpected(operand, "the name of a macro after `defined`");
        };
        if parenthesized {
            let close = self.next_unexpanded();
            if !close.is(Punct::RightParen) {
                return self.unexpected(close, "`)`");
            }
        }
        Ok(self.macros.get(name).is_some())
    }
}
