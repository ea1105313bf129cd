//! Mini-C and SysY, from text to IR.

mod lex;
mod names;
mod options;
pub mod preprocess;
mod token;

pub use options::*;

use crate::ir::{Module, Observer};
use crate::source::{Diagnostic, SourceFile, SourceMap, Span};
use preprocess::{Dependency, Features};
use std::sync::Arc;

/// The attributes and builtins that the front end knows.
pub const FEATURES: Features = Features { has_attribute: |_| false, has_builtin: |_| false };

/// What the front end makes of one source file.
#[derive(Debug)]
pub struct Unit {
    /// `None` after an error.
    pub module: Option<Module>,
    /// Every warning is here, whatever `-W` flags were given, unless it lies in a system header.
    pub diagnostics: Vec<Diagnostic>,
    pub dependencies: Vec<Dependency>,
}

pub fn compile(
    sources: &SourceMap,
    file: &Arc<SourceFile>,
    options: &Options,
    observer: &Observer,
) -> Unit {
    let preprocessed = observer
        .run("preprocess", &file.name, || preprocess::preprocess(sources, file, options, FEATURES));
    let mut diagnostics = preprocessed.diagnostics;
    diagnostics.push(Diagnostic::error(Span::NONE, "the parser is missing"));
    Unit { module: None, diagnostics, dependencies: preprocessed.dependencies }
}
