//! Mini-C and SysY, from text to IR.

mod attributes;
mod check;
mod constant;
mod headers;
mod lex;
mod library;
mod limits;
mod lower;
mod names;
mod options;
mod parse;
mod pool;
pub mod preprocess;
mod read;
#[cfg(test)]
mod tests;
mod token;
mod tree;
mod types;

pub use options::*;

use crate::ir::{CodeOptions, Level, Module, Observer};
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
    let Preprocessed { output: program, mut diagnostics, dependencies, forbids_contraction } =
        read::read(sources, file, options, observer);
    let (mut module, mut written) = (None, None);
    if let Some(program) = &program {
        let lower = |options: &Options| {
            observer.run("lower", &file.name, || lower::lower(program, sources, options))
        };
        module = lower(options).map_err(|refusals| diagnostics.extend(refusals)).ok();
        if let Some(module) = module.as_mut().filter(|_| forbids_contraction) {
            module.machine.features.fused_multiply_add = false;
        }
        if (options.as_written || sources.warnings.turns_any_on()) && module.is_some() {
            // A function that nothing reaches may hold C that cannot be lowered.
            written = [true, false].into_iter().find_map(|keep_unreachable| {
                let (level, debug_info) = (Level::O1, false);
                let code = CodeOptions { fill_locals: None, ..options.code };
                lower(&Options { level, keep_unreachable, debug_info, code, ..options.clone() })
                    .ok()
            });
        }
    }
    Unit { module, written, diagnostics, dependencies }
}

fn has_error(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
}
