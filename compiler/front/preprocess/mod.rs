//! The C preprocessor.
//!
//! Most of a typical unit is system headers, and most of those is comments, excluded lines and
//! macros that nothing uses. So none of these is ever turned into tokens, and a header whose
//! guard is defined is not entered again.

mod builtin;
mod conditional;
mod directive;
mod embed;
mod expand;
mod expression;
mod headers;
mod include;
mod limits;
mod macros;
mod pragma;
mod predefined;
mod print;
mod state;
mod substitute;
#[cfg(test)]
mod tests;

use super::names::Names;
use super::options::Options;
use super::token::{Punct, Token, TokenKind};
use crate::source::{Diagnostic, SourceFile, SourceMap, Span};
use print::Printer;
use state::Preprocessor;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// A header that a source includes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dependency {
    /// As it was found, so relative if its folder was.
    pub path: PathBuf,
    /// It lies in a system folder.
    pub system: bool,
}

/// What the preprocessor makes of one source file.
#[derive(Debug)]
pub struct Preprocessed<T> {
    pub output: T,
    /// After an error, the output is not worth parsing.
    pub diagnostics: Vec<Diagnostic>,
    pub dependencies: Vec<Dependency>,
    /// A pragma asks for each product of floats to be rounded, in some part of the file.
    pub forbids_contraction: bool,
}

/// Answers `__has_attribute` and `__has_builtin`.
#[derive(Clone, Copy)]
pub struct Features {
    /// Takes the name without the underscores that may surround it.
    pub has_attribute: fn(&str) -> bool,
    pub has_builtin: fn(&str) -> bool,
}

/// The tokens of a unit, in batches.
pub struct Stream<'a> {
    preprocessor: Preprocessor<'a>,
    /// For the next batch. What is not used is never touched.
    capacity: usize,
}

impl<'a> Stream<'a> {
    /// More than the common system headers and an ordinary source come to.
    pub const BATCH: usize = 1 << 15;

    pub fn new(
        sources: &'a SourceMap,
        file: &Arc<SourceFile>,
        options: &'a Options,
        features: Features,
    ) -> Self {
        let preprocessor = Preprocessor::new(sources, file, options, features, None);
        Stream { preprocessor, capacity: 2 * Self::BATCH + file.text.len() / 2 }
    }

    /// The last ends with `End`. Any other ends with a `;` outside parentheses, since the parser
    /// never looks ahead past one.
    pub fn batch(&mut self) -> Vec<Token> {
        let mut tokens = Vec::with_capacity(std::mem::replace(&mut self.capacity, 2 * Self::BATCH));
        let mut open_parentheses = 0;
        loop {
            let lexeme = self.preprocessor.next_expanded();
            let is_last = match lexeme.kind {
                TokenKind::End if self.preprocessor.leave_file() => continue,
                TokenKind::End => true,
                TokenKind::Stray(_) => {
                    self.preprocessor.report_stray(lexeme);
                    continue;
                }
                TokenKind::Punct(punct) => {
                    open_parentheses += isize::from(punct == Punct::LeftParen)
                        - isize::from(punct == Punct::RightParen);
                    open_parentheses = open_parentheses.max(0);
                    tokens.len() + 1 >= Self::BATCH
                        && punct == Punct::Semicolon
                        && open_parentheses == 0
                }
                _ => false,
            };
            tokens.push(lexeme.token());
            if is_last {
                return tokens;
            }
        }
    }

    pub fn names(&self) -> &Names {
        &self.preprocessor.names
    }

    pub fn finish(self) -> Preprocessed<Names> {
        self.preprocessor.finish()
    }
}

/// What `-E` writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextForm {
    LineMarkers,
    /// `-P`.
    Plain,
    /// `-dM`: the definitions in force at the end, and no code.
    Macros,
}

/// Text, and the span that each range of it came from.
pub type Traced = (Vec<u8>, Vec<(Range<usize>, Span)>);

/// The text of `file` after preprocessing. In assembly, a line that is no directive may start with
/// `#`, and a paste need not give one token. Only assembly is traced.
pub fn preprocess_to_text(
    sources: &SourceMap,
    file: &Arc<SourceFile>,
    options: &Options,
    features: Features,
    form: TextForm,
    is_assembly: bool,
) -> Preprocessed<Traced> {
    let printer = Printer::new(form, is_assembly);
    let mut preprocessor = Preprocessor::new(sources, file, options, features, Some(printer));
    let output = preprocessor.print_all();
    let Preprocessed { diagnostics, dependencies, forbids_contraction, .. } = preprocessor.finish();
    Preprocessed { output, diagnostics, dependencies, forbids_contraction }
}
