//! The preprocessor's state, and how it reports.

use super::conditional::Conditional;
use super::expand::Expansion;
use super::headers::{HeaderId, Headers};
use super::macros::Macros;
use super::pragma::Pragmas;
use super::print::Printer;
use super::{Features, Preprocessed, limits};
use crate::front::lex::{Lexeme, Lexer, describe_stray};
use crate::front::names::{Literal, Name, Names};
use crate::front::options::Options;
use crate::front::token::TokenKind;
use crate::source::{Diagnostic, SourceFile, SourceMap, Span};
use std::sync::Arc;

/// An error is large and rare.
pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

#[cold]
pub fn error<T>(span: Span, message: impl Into<String>) -> Result<T> {
    Err(Box::new(Diagnostic::error(span, message)))
}

/// A file that is being read.
pub struct Frame {
    pub header: HeaderId,
    pub file: Arc<SourceFile>,
    pub lexer: Lexer,
    /// Where `#include_next` goes on with the search.
    pub next_dir: usize,
    /// How many conditionals were open when the file was entered.
    pub outer_conditionals: usize,
    /// The offset in the source map of the first token.
    pub first_token: u32,
    pub system: bool,
}

/// The names and literals that the preprocessor itself needs.
pub struct Known {
    pub defined: Name,
    pub va_args: Name,
    pub va_opt: Name,
    pub zero: Literal,
    pub one: Literal,
}

pub struct Preprocessor<'a> {
    pub sources: &'a SourceMap,
    pub options: &'a Options,
    pub features: Features,
    pub names: Names,
    pub known: Known,
    pub macros: Macros,
    pub headers: Headers<'a>,
    pub frame: Frame,
    /// The files that wait for the end of `frame`, the main file first.
    pub includers: Vec<Frame>,
    pub conditionals: Vec<Conditional>,
    pub expansion: Expansion,
    pub pragmas: Pragmas,
    /// The next value of `__COUNTER__`.
    pub counter: u64,
    /// Present under `-E`.
    pub printer: Option<Printer>,
    /// What would be an error in C may be a comment or an operand, and passes through.
    pub is_assembly: bool,
    /// After a fatal error, all input reads as `End`.
    pub stopped: bool,
    diagnostics: Vec<Diagnostic>,
    errors: usize,
}

impl<'a> Preprocessor<'a> {
    pub fn new(
        sources: &'a SourceMap,
        file: &Arc<SourceFile>,
        options: &'a Options,
        features: Features,
        printer: Option<Printer>,
    ) -> Self {
        let mut names = Names::new(options);
        let known = Known {
            defined: names.intern("defined"),
            va_args: names.intern("__VA_ARGS__"),
            va_opt: names.intern("__VA_OPT__"),
            zero: names.add_literal(b"0"),
            one: names.add_literal(b"1"),
        };
        let mut headers = Headers::new(sources, options);
        let main = headers.add_main(file);
        let mut preprocessor = Preprocessor {
            sources,
            options,
            features,
            names,
            known,
            macros: Macros::new(),
            frame: Frame::new(main, &headers[main], 0, 0),
            headers,
            includers: Vec::new(),
            conditionals: Vec::new(),
            expansion: Expansion::default(),
            pragmas: Pragmas::default(),
            counter: 0,
            is_assembly: printer.as_ref().is_some_and(Printer::is_assembly),
            printer,
            stopped: false,
            diagnostics: Vec::new(),
            errors: 0,
        };
        preprocessor.frame.lexer.is_assembly = preprocessor.is_assembly;
        preprocessor.start();
        preprocessor
    }

    pub fn finish(self) -> Preprocessed<Names> {
        let Preprocessor { names, diagnostics, headers, pragmas, .. } = self;
        let (dependencies, forbids_contraction) =
            (headers.dependencies, pragmas.forbids_contraction);
        Preprocessed { output: names, diagnostics, dependencies, forbids_contraction }
    }

    /// The next token of the current file, as it is written.
    #[inline]
    pub fn lex(&mut self) -> Lexeme {
        self.frame.lexer.next(&self.frame.file.text, &mut self.names)
    }

    pub fn truth(&self, value: bool, span: Span) -> Lexeme {
        Lexeme::new(TokenKind::Number(if value { self.known.one } else { self.known.zero }), span)
    }

    #[cold]
    pub fn report(&mut self, error: Diagnostic) {
        if self.stopped {
            return;
        }
        self.diagnostics.push(error);
        self.errors += 1;
        if self.errors == limits::ERRORS {
            self.stop(Diagnostic::error(Span::NONE, "too many errors"));
        }
    }

    /// Reports an error after which nothing more is read.
    #[cold]
    pub fn stop(&mut self, error: Diagnostic) {
        if !std::mem::replace(&mut self.stopped, true) {
            self.diagnostics.push(error);
        }
        self.expansion.abandon();
        self.frame.lexer.at = self.frame.file.text.len();
    }

    #[cold]
    pub fn warn(&mut self, warning: Diagnostic) {
        if !self.frame.system {
            self.warn_anywhere(warning);
        }
    }

    /// For a warning that a system header asks for.
    pub fn warn_anywhere(&mut self, warning: Diagnostic) {
        if !self.stopped && self.diagnostics.len() < limits::WARNINGS {
            self.diagnostics.push(warning);
        }
    }

    #[cold]
    pub fn report_stray(&mut self, stray: Lexeme) {
        let spelling = stray.spelling(&self.names);
        let error = Diagnostic::error(stray.span, describe_stray(spelling));
        let is_binary = spelling[0] < b' ' && self.frame.file.text.contains(&0);
        if is_binary {
            self.stop(error.with_note(Span::NONE, "the file holds binary data, not source code"));
        } else {
            self.report(error);
        }
    }
}
