//! Dispatch of directives, and the simple ones.

use super::conditional::Test;
use super::state::{Preprocessor, Result, error};
use super::substitute::unescape;
use crate::front::lex::{Lexeme, spell};
use crate::front::names::Name;
use crate::front::token::TokenKind;
use crate::source::{Diagnostic, LineMark, Span};

/// What is left to do once the directive's line is over.
pub enum Sequel {
    Nothing,
    /// Skip the group that follows.
    Skip,
    Enter(super::headers::Found, Span),
}

impl Preprocessor<'_> {
    /// Obeys the directive whose `#` has just been read.
    #[inline(never)]
    pub fn directive(&mut self, hash: Span) {
        self.frame.lexer.in_directive = true;
        let sequel = self.dispatch(hash).unwrap_or_else(|error| {
            self.expansion.abandon();
            self.report(*error);
            Sequel::Nothing
        });
        if matches!(sequel, Sequel::Skip) {
            self.skip_groups();
        }
        self.frame.lexer.skip_line(&self.frame.file.text);
        self.frame.lexer.in_directive = false;
        if let Sequel::Enter(found, span) = sequel {
            self.include(found, span);
        }
    }

    fn dispatch(&mut self, hash: Span) -> Result<Sequel> {
        let token = self.lex();
        let span = token.span;
        let name = match token.kind {
            TokenKind::Identifier(name) => self.names.bytes(name),
            TokenKind::End => return Ok(Sequel::Nothing),
            // In assembly, what is no directive is a comment.
            TokenKind::Number(_) if self.is_assembly => return Ok(Sequel::Nothing),
            TokenKind::Number(_) => return self.line(token, true).map(|()| Sequel::Nothing),
            _ if self.is_assembly => return Ok(Sequel::Nothing),
            _ => return error(span, "expected the name of a directive"),
        };
        match name {
            b"define" | b"undef" if self.options.preprocessed => {}
            b"define" => {
                let (name, span) = self.macro_name()?;
                self.define(name, span);
            }
            b"undef" => {
                let (name, _) = self.macro_name()?;
                self.macros.bind(name, None);
                self.expect_end_of_line();
            }
            b"if" => return Ok(self.open_conditional(Test::Expression, hash, span)),
            b"ifdef" => return Ok(self.open_conditional(Test::Defined, hash, span)),
            b"ifndef" => return Ok(self.open_conditional(Test::Undefined, hash, span)),
            b"elif" | b"elifdef" | b"elifndef" => return self.next_group(false, span),
            b"else" => return self.next_group(true, span),
            b"endif" => self.close_conditional(span)?,
            b"include" => return self.include_directive(false),
            b"include_next" => return self.include_directive(true),
            b"embed" => return self.embed_directive(),
            b"line" => {
                let number = self.next();
                self.line(number, false)?;
            }
            b"pragma" => {
                let tokens = self.rest_of_line();
                self.pragma(&tokens, span)?;
            }
            b"error" => return error(span, self.message("#error")),
            b"warning" => {
                let message = self.message("#warning");
                self.warn_anywhere(Diagnostic::warning("cpp", span, message));
            }
            b"ident" | b"sccs" => {}
            _ if self.is_assembly => {}
            _ => return error(span, format!("unknown directive `#{}`", token.text(&self.names))),
        }
        Ok(Sequel::Nothing)
    }

    pub fn macro_name(&mut self) -> Result<(Name, Span)> {
        let token = self.lex();
        self.refuse_poisoned(token)?;
        match token.name() {
            Some(name) if name != self.known.defined => Ok((name, token.span)),
            Some(_) => error(token.span, "`defined` cannot be the name of a macro"),
            None => self.unexpected(token, "the name of a macro"),
        }
    }

    #[cold]
    pub fn unexpected<T>(&self, token: Lexeme, expected: &str) -> Result<T> {
        super::expression::unexpected(token, expected, &self.names)
    }

    /// Drops what is left of the line, with a warning if that is anything.
    pub fn expect_end_of_line(&mut self) {
        if self.frame.system && self.expansion.pending.is_empty() {
            return;
        }
        let token = self.expansion.pending.pop().unwrap_or_else(|| self.lex());
        self.expansion.abandon();
        if !token.is_end() {
            let message = "extra tokens at the end of the directive";
            self.warn(Diagnostic::warning("extra-tokens", token.span, message));
        }
    }

    fn rest_of_line(&mut self) -> Vec<Lexeme> {
        std::iter::from_fn(|| Some(self.lex()).filter(|token| !token.is_end())).collect()
    }

    fn message(&mut self, directive: &str) -> String {
        let text = spell(&self.rest_of_line(), &self.names);
        format!("{directive} {}", String::from_utf8_lossy(&text)).trim_end().to_owned()
    }

    /// Handles `#line 7 "name"`, or the line marker `# 7 "name" flags`.
    fn line(&mut self, number: Lexeme, is_marker: bool) -> Result<()> {
        let line = number.text(&self.names).replace('\'', "").parse::<u32>().ok();
        let Some(line) = line.filter(|&line| i32::try_from(line).is_ok()) else {
            return self.unexpected(number, "a line number up to 2147483647");
        };
        let mut mark = self.frame.file.mark(self.frame.lexer.at);
        let name = self.next();
        match name.kind {
            TokenKind::End => {}
            TokenKind::String(literal) => {
                mark.name = String::from_utf8_lossy(&unescape(self.names.spelling(literal))).into();
            }
            _ => return self.unexpected(name, "a file name in quotes"),
        }
        if is_marker {
            const SYSTEM_FLAG: &[u8] = b"3";
            let flags = self.rest_of_line();
            mark.system = flags.iter().any(|flag| flag.spelling(&self.names) == SYSTEM_FLAG);
        }
        self.expect_end_of_line();
        self.mark_next_line(LineMark { line, ..mark });
        Ok(())
    }

    /// Puts `mark` in force from the line after the current directive.
    pub fn mark_next_line(&mut self, mark: LineMark) {
        let frame = &mut self.frame;
        let mut lexer = frame.lexer;
        lexer.skip_line(&frame.file.text);
        frame.system = mark.system;
        if lexer.at < frame.file.text.len() {
            frame.file.add_mark(LineMark { offset: lexer.at as u32 + 1, ..mark });
            if let Some(printer) = &mut self.printer {
                printer.line_marker(&frame.file, lexer.at + 1, "");
            }
        }
    }
}
