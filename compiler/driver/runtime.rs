//! Compiles the part of the embedded library that a program needs.
//!
//! Starting from the program's imports, a file is translated when a reached function names one of
//! its symbols, and only reached functions go on to the optimizer. The result exports the imports
//! and nothing else. So a program may define `abs` or `exit` as it likes: the library keeps its own.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::embedded::LibraryFile;
use super::program::{ALLOCATOR, keep_exports};
use super::reach::Reach;
use super::session::{Session, Step};
use super::{Input, Options};
use crate::ir::{self, AbiType, Arg, CodeOptions, Function, Linkage, Module, Op, Symbol};

/// What diagnostics call the library's object.
pub const NAME: &str = "<kempe>/runtime";

/// The function that the start-up routine calls.
pub const START: &str = "__kempe_start";

/// The larger part of `printf`. Where no float is ever a variadic argument, nothing can reach it.
const PRINT_FLOAT: &str = "__kempe_print_float";

/// What a program asks of the library.
pub struct Needs<'a> {
    pub imports: Vec<&'a str>,
    /// The allocator's functions that the program brings, and that the library must then call.
    pub replaced: Vec<&'a str>,
    /// Whether it may pass a float as a variadic argument.
    pub passes_floats: bool,
}

impl<'a> Needs<'a> {
    pub fn new(imports: impl Iterator<Item = &'a str>, defines: impl Fn(&str) -> bool) -> Self {
        let replaced = ALLOCATOR.iter().copied().filter(|name| defines(name)).collect();
        Needs { imports: imports.collect(), replaced, passes_floats: true }
    }
}

impl Session<'_> {
    pub fn runtime_object(&mut self, needs: &Needs<'_>) -> Step<Vec<u8>> {
        self.apart(|session| {
            let module = session.optimized_runtime(needs)?;
            session.object(NAME, &module, &[])
        })
    }

    pub fn runtime_module(&mut self, needs: &Needs<'_>) -> Step<Module> {
        self.apart(|session| session.optimized_runtime(needs))
    }

    /// Runs `work` in a session that the user's macros, warnings and dumps do not touch.
    fn apart<T>(&mut self, work: impl FnOnce(&mut Session<'_>) -> Step<T>) -> Step<T> {
        let Options { target, level, pic, verify, threads, .. } = *self.options;
        let options = Options {
            target,
            level,
            pic,
            verify,
            threads,
            code: CodeOptions {
                strict_align: self.options.code.strict_align,
                ..CodeOptions::default()
            },
            sysroot: self.options.sysroot.clone(),
            disabled_passes: self.options.disabled_passes.clone(),
            no_warnings: true,
            ..Options::default()
        };
        let mut session = Session::new(&options, Arc::clone(&self.sources));
        let output = self.observer.run("runtime", NAME, || work(&mut session));
        self.report(session.into_diagnostics())?;
        output
    }

    fn optimized_runtime(&mut self, needs: &Needs<'_>) -> Step<Module> {
        let mut selection = Selection::default();
        selection.skipped.extend(&needs.replaced);
        selection.skipped.push(PRINT_FLOAT);
        selection.add(self, &needs.imports)?;

        let mut stand_in = None;
        if selection.missed.contains(PRINT_FLOAT) {
            if needs.passes_floats || selection.modules().any(passes_variadic_float) {
                selection.skipped.pop();
                selection.add(self, &[PRINT_FLOAT])?;
            } else {
                let source = format!("void {PRINT_FLOAT}(void *printer, double value) {{}}");
                stand_in = Some(self.translate(&Input::memory("<kempe>/no_floats.c", source))?);
            }
        }
        let parts = selection.parts.into_iter().map(Reach::prune).chain(stand_in).collect();
        let mut module = ir::link(parts).map_err(|errors| self.reject(errors))?;
        let imports: FxHashSet<_> = needs.imports.iter().copied().collect();
        keep_exports(&mut module, |symbol| imports.contains(&*symbol.name));
        self.optimize_library(&mut module);
        Ok(module)
    }
}

/// The files that have been translated, and what is reached in each.
#[derive(Default)]
struct Selection<'a> {
    parts: Vec<Reach>,
    positions: FxHashMap<LibraryFile, usize>,
    /// Symbols whose definitions are not wanted.
    skipped: Vec<&'a str>,
    /// Those of them that were asked for.
    missed: FxHashSet<Box<str>>,
}

impl Selection<'_> {
    fn modules(&self) -> impl Iterator<Item = &Module> {
        self.parts.iter().map(Reach::module)
    }

    /// Takes in the definitions of `names`, and all that they reach.
    fn add(&mut self, session: &mut Session<'_>, names: &[&str]) -> Step<()> {
        let has_own_library = session.options.target.uses_system_library();
        let mut wanted: Vec<Box<str>> = names.iter().map(|&name| name.into()).collect();
        while let Some(name) = wanted.pop() {
            let file = LibraryFile::providing(&name);
            let Some(file) = file.filter(|file| !has_own_library || file.is_sysy()) else {
                continue;
            };
            if self.skipped.contains(&&*name) {
                self.missed.insert(name);
                continue;
            }
            let mut roots = Vec::new();
            let position = *self.positions.entry(file).or_insert(self.parts.len());
            if position == self.parts.len() {
                let input = Input::memory(format!("<kempe>/{}", file.name()), file.text());
                let module = session.translate(&input)?;
                let hooks = module.constructors.iter().chain(&module.destructors);
                roots.extend(hooks.map(|hook| hook.function));
                self.parts.push(Reach::new(module));
            }
            let part = &mut self.parts[position];
            let symbols = &part.module().symbols;
            roots.extend(symbols.ids().find(|&id| symbols[id].name == name));
            let mut enter = |symbol: &Symbol| {
                if !symbol.defined || symbol.linkage == Linkage::InlineOnly {
                    wanted.push(symbol.name.clone());
                }
                symbol.linkage == Linkage::Internal || !self.skipped.contains(&&*symbol.name)
            };
            roots.into_iter().for_each(|root| part.mark(root, &mut enter));
        }
        Ok(())
    }
}

/// Whether a variadic or unprototyped call has a floating-point argument.
pub fn passes_variadic_float(module: &Module) -> bool {
    let is_float = |arg: &Arg| matches!(arg.ty, AbiType::Scalar(ty) if ty.is_float());
    module.functions.iter().flat_map(Function::insts).any(|inst| {
        matches!(&inst.op, Op::Call(call) if call.named_args.is_some() && call.args.iter().any(is_float))
    })
}
