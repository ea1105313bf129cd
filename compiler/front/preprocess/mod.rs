//! The C preprocessor.
//!
//! Most of a typical unit is system headers, and most of those is comments, excluded lines and
//! macros that nothing uses. So none of these is ever turned into tokens, and a header whose
//! guard is defined is not entered again.

mod builtin;
mod conditional;
mod directive;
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
use super::token::{Token, TokenKind};
use crate::source::{Diagnostic, SourceFile, SourceMap};
use print::Printer;
use state::Preprocessor;
use std::path::PathBuf;
use std::sync::Arc;

/// A header that was read from disk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dependency {
    pub path: PathBuf,
    pub system: bool,
}

/// What the preprocessor makes of one source file.
#[derive(Debug)]
pub struct Preprocessed<T> {
    pub output: T,
    pub names: Names,
    /// After an error, the output is not worth parsing.
    pub diagnostics: Vec<Diagnostic>,
    pub dependencies: Vec<Dependency>,
}

/// Answers `__has_attribute` and `__has_builtin`.
#[derive(Clone, Copy)]
pub struct Features {
    /// Takes the name without the underscores that may surround it.
    pub has_attribute: fn(&str) -> bool,
    pub has_builtin: fn(&str) -> bool,
}

/// The tokens of `file`, the last of which is `End`.
pub fn preprocess(
    sources: &SourceMap,
    file: &Arc<SourceFile>,
    options: &Options,
    features: Features,
) -> Preprocessed<Vec<Token>> {
    /// Room for the common system headers. What is not used is never touched.
    const HEADER_TOKENS: usize = 1 << 15;
    let mut preprocessor = Preprocessor::new(sources, file, options, features, None);
    let mut tokens = Vec::with_capacity(HEADER_TOKENS + file.text.len() / 2);
    loop {
        let lexeme = preprocessor.next_expanded();
        match lexeme.kind {
            TokenKind::End if preprocessor.leave_file() => {}
            TokenKind::End => {
                tokens.push(lexeme.token());
                return preprocessor.finish(tokens);
            }
            TokenKind::Stray(_) => preprocessor.report_stray(lexeme),
            _ => tokens.push(lexeme.token()),
        }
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

/// The text of `file` after preprocessing.
pub fn preprocess_to_text(
    sources: &SourceMap,
    file: &Arc<SourceFile>,
    options: &Options,
    features: Features,
    form: TextForm,
) -> Preprocessed<Vec<u8>> {
    let printer = Printer::new(form);
    let mut preprocessor = Preprocessor::new(sources, file, options, features, Some(printer));
    let text = preprocessor.print_all();
    preprocessor.finish(text)
}
