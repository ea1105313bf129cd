//! Mini-C and SysY, from text to IR.

mod attributes;
mod check;
mod constant;
mod lex;
mod library;
mod limits;
mod lower;
mod names;
mod options;
mod parse;
mod pool;
pub mod preprocess;
#[cfg(test)]
mod tests;
mod token;
mod tree;
mod types;

pub use options::*;

use crate::ir::{Level, Module, Observer};
use crate::source::{Diagnostic, Severity, SourceFile, SourceMap};
use preprocess::{Dependency, Features, Preprocessed};
use std::sync::Arc;

/// The attributes and builtins that the front end knows.
pub const FEATURES: Features =
    Features { has_attribute: attributes::Attribute::is_supported, has_builtin: check::is_builtin };

/// What the front end makes of one source file.
#[derive(Debug)]
pub struct Unit {
    /// `None` after an error.
    pub module: Option<Module>,
    /// The same at every level: each local that can be is a variable, and no function is left out.
    pub written: Option<Module>,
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
    let Preprocessed { output: tokens, names, mut diagnostics, dependencies } =
        observer.run("preprocess", &file.name, || {
            preprocess::preprocess(sources, file, options, FEATURES)
        });
    let is_error = |diagnostic: &Diagnostic| diagnostic.severity == Severity::Error;
    let (mut module, mut written) = (None, None);
    if !diagnostics.iter().any(is_error) {
        let (program, found) =
            observer.run("parse", &file.name, || parse::parse(tokens, names, sources, options));
        diagnostics.extend(found);
        if !diagnostics.iter().any(is_error) {
            match observer.run("lower", &file.name, || lower::lower(&program, sources, options)) {
                Ok(lowered) => module = Some(lowered),
                Err(refusals) => diagnostics.extend(refusals),
            }
            if options.as_written && module.is_some() {
                // A function that nothing reaches may hold C that cannot be lowered.
                written = [true, false].into_iter().find_map(|keep_unreachable| {
                    let (level, debug_info) = (Level::O1, false);
                    let options =
                        Options { level, keep_unreachable, debug_info, ..options.clone() };
                    observer
                        .run("lower", &file.name, || lower::lower(&program, sources, &options))
                        .ok()
                });
            }
        }
    }
    Unit { module, written, diagnostics, dependencies }
}
