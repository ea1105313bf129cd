//! The C preprocessor.

use super::names::Names;
use super::options::Options;
use super::token::Token;
use crate::source::{Diagnostic, SourceFile, SourceMap};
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
    let _ = (sources, file, options, features);
    todo!()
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
    let _ = (sources, file, options, features, form);
    todo!()
}
