//! From an input to a module.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::session::{Session, Step};
use super::{Header, Input, Language, Options, assemble, search_path, system};
use crate::explain::warnings;
use crate::front::preprocess::{TextForm, preprocess_to_text};
use crate::front::{self, Dialect, Library, Unit};
use crate::ir::{self, Module, debug};
use crate::source::{Diagnostic, SourceFile, Span};
use crate::{legalize, threads};

impl Session<'_> {
    pub fn preprocess(&mut self, input: &Input, form: TextForm) -> Step<Vec<u8>> {
        let file = self.load(input).map_err(|message| self.error(message))?;
        if input.language == Some(Language::Ir) {
            return Ok(file.text.clone());
        }
        let options = front_options(self.options, input);
        let preprocessed = self.observer.run("preprocess", &file.name, || {
            preprocess_to_text(&self.sources, &file, &options, front::FEATURES, form, false)
        });
        self.accept(preprocessed.diagnostics, preprocessed.dependencies)?;
        Ok(preprocessed.output.0)
    }

    pub fn translate(&mut self, input: &Input) -> Step<Module> {
        self.accept_unit(self.unit(input))
    }

    /// The module, and the program as written.
    pub fn translate_twice(&mut self, input: &Input) -> Step<(Module, Module)> {
        let mut unit = self.unit(input);
        let written = unit.written.take();
        let module = self.accept_unit(unit)?;
        Ok((module, written.expect("what can be lowered once can be lowered again")))
    }

    /// Translates in parallel, and reports on every input before it fails.
    pub fn translate_all(&mut self, inputs: &[&Input]) -> Step<Vec<Module>> {
        let translate = || inputs.par_iter().map(|input| self.unit(input)).collect();
        let units: Vec<_> = threads::widened(inputs.len(), self.options.threads, translate);
        let modules: Vec<_> = units.into_iter().map(|unit| self.accept_unit(unit)).collect();
        modules.into_iter().collect()
    }

    pub fn load(&self, input: &Input) -> Result<Arc<SourceFile>, String> {
        input.check_language()?;
        if !input.assembler_flags.is_empty() {
            assemble::Settings::new(self.options, &input.assembler_flags)?;
        }
        Ok(self.sources.add(&input.name(), input.read()?.into_owned()))
    }

    fn unit(&self, input: &Input) -> Unit {
        let mut unit = self.nameless_unit(input);
        if let Some(module) = unit.module.as_mut().filter(|_| self.options.debug_info) {
            let described = module.debug.pop().unwrap_or_else(|| debug::Unit::of_functions(module));
            module.debug.push(debug::Unit { name: input.name().into(), ..described });
        }
        unit
    }

    fn nameless_unit(&self, input: &Input) -> Unit {
        let unlocated = |message| Err(Diagnostic::error(Span::NONE, message));
        let module = match (self.load(input), input.language) {
            (Err(message), _) => unlocated(message),
            (Ok(file), None) => unlocated(format!(
                "`{}` is not a source: its name must end in .c, .i, .s, .S, .sy or .kir, or -x must \
                 give its language",
                file.name
            )),
            _ if input.is_assembly() => unlocated(assemble::has_no_ir(input)),
            (Ok(file), Some(Language::Ir)) => self
                .observer
                .run("parse", &file.name, || ir::text::parse(&file, self.options.machine())),
            (Ok(file), Some(_)) => return self.compile_c(&file, input),
        };
        let diagnostics = module.as_ref().err().into_iter().cloned().collect();
        let module = module.ok();
        let written = module.as_ref().filter(|_| self.explains).cloned();
        Unit { module, written, diagnostics, dependencies: Vec::new() }
    }

    fn compile_c(&self, file: &Arc<SourceFile>, input: &Input) -> Unit {
        let warns = warnings::NAMES.iter().any(|name| self.policy.shows(name));
        let options = front::Options {
            as_written: warns || self.explains,
            // States would tell apart origins that `explain` takes for the same.
            debug_info: self.options.debug_info && !self.explains,
            ..front_options(self.options, input)
        };
        let mut unit = front::compile(&self.sources, file, &options, &self.observer);
        let warns = warns || self.sources.warnings.turns_any_on();
        if let Some(written) = unit.written.as_ref().filter(|_| warns) {
            let find = || warnings::find(&self.sources, written);
            unit.diagnostics.extend(self.observer.run("warnings", &file.name, find));
        }
        if let Some(module) = &mut unit.module {
            if module.machine.register_bits == 64 {
                self.observer.run("lower", &file.name, || legalize::split_wide_integers(module));
            }
            if self.options.verify {
                self.observer.run("verify", &file.name, || {
                    if let Err(fault) = ir::verify::verify_module(module) {
                        panic!("the front end made invalid IR: {}", fault.message);
                    }
                });
            }
        }
        unit
    }

    fn accept_unit(&mut self, unit: Unit) -> Step<Module> {
        self.accept(unit.diagnostics, unit.dependencies)?;
        Ok(unit.module.expect("a unit without errors has a module"))
    }

    pub fn accept(&mut self, mut diagnostics: Vec<Diagnostic>, headers: Vec<Header>) -> Step<()> {
        self.headers.extend(headers);
        system::explain_missing_headers(self.options, &mut diagnostics);
        self.report(diagnostics)
    }
}

pub fn front_options(options: &Options, input: &Input) -> front::Options {
    let language = input.language.unwrap_or(Language::C);
    let defaults = front::Options::new(options.machine());
    let is_gnu = options.target.uses_system_library();
    front::Options {
        dialect: if language == Language::SysY { Dialect::SysY } else { Dialect::C },
        standard: options.standard,
        gnu: options.gnu_extensions,
        level: options.level,
        library: if is_gnu { Library::Glibc } else { Library::Embedded },
        pic: options.pic,
        code: options.code,
        main_path: input.path().map(Path::to_owned),
        include_dirs: search_path::include_dirs(options),
        macro_prefixes: options.macro_prefixes.clone(),
        macros: options.macros.clone(),
        forced_includes: options.forced_includes.clone(),
        preprocessed: language == Language::PreprocessedC,
        source_date_epoch: options.source_date_epoch,
        strict_aliasing: options.strict_aliasing,
        wrapv: options.wrapv,
        builtins: options.builtins,
        no_builtins: options.no_builtins.clone(),
        signed_char: options.signed_char.unwrap_or(defaults.signed_char),
        threads: options.threads,
        ..defaults
    }
}
