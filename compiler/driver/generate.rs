//! From a module to an object or a listing.

use rustc_hash::FxHashMap;

use super::session::{Session, Step};
use crate::codegen::{self, RelocationModel};
use crate::elf::{self, Compiled, Sources};
use crate::front::Pic;
use crate::ir::{ForbiddenCall, Function, Inst, Linkage, Module, Op, Visibility};
use crate::machine::code::FunctionCode;
use crate::source::{Diagnostic, Severity};
use crate::{asm, opt, threads};

/// A thread pays for its start once it has about this many instructions to work on.
const INSTRUCTIONS_PER_THREAD: usize = 1000;

impl Session<'_> {
    pub fn optimize(&mut self, module: &mut Module, whole_program: bool) -> Step<()> {
        self.optimize_with(module, whole_program, self.options.allows_library_calls());
        self.report(forbidden_calls(module))
    }

    /// The library calls `main`, so it is no whole program, and has only the parts that it named.
    pub fn optimize_library(&self, module: &mut Module) {
        self.optimize_with(module, false, false);
    }

    fn optimize_with(&self, module: &mut Module, whole_program: bool, has_library: bool) {
        let (level, code) = (self.options.level, self.options.code);
        if self.options.pic == Pic::Library && code.semantic_interposition {
            mark_interposable(module);
        }
        codegen::declare_helpers(module);
        let options = opt::Options { level, code, whole_program, has_library };
        let optimize = |module: &mut Module| {
            opt::optimize(module, &options, &self.observer);
            if !self.stops_at_ir {
                opt::fit_to_machine(module, &options, &self.observer);
            }
        };
        threads::widened(useful_threads(module), self.options.threads, || optimize(module));
    }

    pub fn object(
        &mut self,
        name: &str,
        module: &Module,
        assembler_flags: &[String],
    ) -> Step<Vec<u8>> {
        let has_text = codegen::Options::needs_assembler(module, &self.options.code);
        let code = self.code(module, has_text)?;
        if !has_text {
            return self.write_object(name, module, &code);
        }
        self.run_assembler(name, assembler_flags, |session, options| {
            // The module describes its own lines.
            let options = asm::Options { describe_lines: false, ..options.clone() };
            session.write(name, module, &code, |it| {
                elf::assemble_object(it, &session.sources, &options)
            })
        })
    }

    pub fn write_object(
        &mut self,
        name: &str,
        module: &Module,
        code: &[FunctionCode],
    ) -> Step<Vec<u8>> {
        let object = self.write(name, module, code, elf::write_object);
        object.map_err(|error| self.reject([error]))
    }

    pub fn listing(&mut self, name: &str, module: &Module) -> Step<Vec<u8>> {
        let code = self.code(module, true)?;
        Ok(self.write(name, module, &code, elf::write_listing).into_bytes())
    }

    fn write<T>(
        &self,
        name: &str,
        module: &Module,
        code: &[FunctionCode],
        writer: impl FnOnce(Compiled<'_>) -> T,
    ) -> T {
        let directory =
            (!module.debug.is_empty()).then(|| std::env::current_dir().unwrap_or(".".into()));
        let (map, prefixes) = (&self.sources, &self.options.debug_prefixes[..]);
        let sources = directory.as_ref().map(|directory| Sources { map, directory, prefixes });
        let compiled = Compiled { name, options: &self.options.code, module, code, sources };
        self.observer.run("write", name, || writer(compiled))
    }

    pub fn code(&mut self, module: &Module, listing: bool) -> Step<Vec<FunctionCode>> {
        let options = codegen::Options {
            level: self.options.level,
            relocation_model: match self.options.pic {
                Pic::Off => RelocationModel::Static,
                Pic::Executable => RelocationModel::Pie,
                Pic::Library => RelocationModel::Pic,
            },
            code: self.options.code,
            listing,
            debug: self.explains || self.options.debug_info,
            register_limit: self.options.registers.map(usize::from),
        };
        let compile = || codegen::compile_module(module, &options, &self.observer);
        let code = threads::widened(useful_threads(module), self.options.threads, compile);
        self.report(in_order(code.iter().flat_map(|code| code.errors.clone()).collect()))?;
        Ok(code)
    }
}

/// A diagnostic for each call that is left of a function with the attribute `error` or `warning`.
fn forbidden_calls(module: &Module) -> Vec<Diagnostic> {
    let forbidden: FxHashMap<_, _> =
        module.forbidden_calls.iter().map(|it| (it.callee, it)).collect();
    let functions = module.functions.iter().filter(|_| !forbidden.is_empty());
    let diagnose = |inst: &Inst| {
        let Op::Call(call) = &inst.op else { return None };
        let ForbiddenCall { callee, severity, message } = forbidden.get(&call.direct_callee()?)?;
        let message = format!("`{}` must not be called: {message}", module.name(*callee));
        Some(match severity {
            Severity::Error => Diagnostic::error(inst.origin.span, message),
            _ => Diagnostic::warning("attribute-warning", inst.origin.span, message),
        })
    };
    in_order(functions.flat_map(Function::insts).filter_map(diagnose).collect())
}

/// Inlining and unrolling make copies of a fault.
fn in_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by_key(|it| it.span);
    diagnostics.dedup();
    diagnostics
}

/// The dynamic linker takes the first definition that it finds of what a library exports.
fn mark_interposable(module: &mut Module) {
    for symbol in
        module.symbols.iter_mut().filter(|it| it.defined && it.linkage == Linkage::External)
    {
        symbol.traits.opaque |= symbol.traits.visibility == Visibility::Default;
    }
}

fn useful_threads(module: &Module) -> usize {
    let blocks = module.functions.iter().flat_map(|function| function.blocks.iter());
    let instructions: usize = blocks.map(|block| block.insts.len() + 1).sum();
    (instructions / INSTRUCTIONS_PER_THREAD).min(module.functions.len())
}
