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
use crate::ir::{self, Linkage, Module, Symbol};

/// What diagnostics call the library's object.
pub const NAME: &str = "<kempe>/runtime";

/// The function that the start-up routine calls.
pub const START: &str = "__kempe_start";

/// What a program asks of the library.
pub struct Needs<'a> {
    pub imports: Vec<&'a str>,
    /// The allocator's functions that the program brings, and that the library must then call.
    pub replaced: Vec<&'a str>,
}

impl<'a> Needs<'a> {
    pub fn new(imports: impl Iterator<Item = &'a str>, defines: impl Fn(&str) -> bool) -> Self {
        let replaced = ALLOCATOR.iter().copied().filter(|name| defines(name)).collect();
        Needs { imports: imports.collect(), replaced }
    }
}

impl Session<'_> {
    pub fn runtime_object(&mut self, needs: &Needs<'_>) -> Step<Vec<u8>> {
        self.apart(|session| {
            let module = session.optimized_runtime(needs)?;
            session.object(NAME, &module)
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
        let parts = self.gather(needs)?.into_iter().map(Reach::prune).collect();
        let mut module = ir::link(parts).map_err(|errors| self.reject(errors))?;
        let imports: FxHashSet<_> = needs.imports.iter().copied().collect();
        keep_exports(&mut module, |symbol| imports.contains(&*symbol.name));
        // The library calls `main` and perhaps the allocator, so it is not a whole program.
        self.optimize(&mut module, false);
        Ok(module)
    }

    fn gather(&mut self, needs: &Needs<'_>) -> Step<Vec<Reach>> {
        let has_own_library = self.options.target.uses_system_library();
        let mut parts: Vec<Reach> = Vec::new();
        let mut positions = FxHashMap::default();
        let mut wanted: Vec<Box<str>> = needs.imports.iter().map(|&name| name.into()).collect();
        while let Some(name) = wanted.pop() {
            let Some(file) = LibraryFile::providing(&name) else { continue };
            if needs.replaced.contains(&&*name) || has_own_library && !file.is_sysy() {
                continue;
            }
            let mut roots = Vec::new();
            let position = *positions.entry(file).or_insert(parts.len());
            if position == parts.len() {
                let input = Input::memory(format!("<kempe>/{}", file.name()), file.text());
                let module = self.translate(&input)?;
                let hooks = module.constructors.iter().chain(&module.destructors);
                roots.extend(hooks.map(|hook| hook.function));
                parts.push(Reach::new(module));
            }
            let part = &mut parts[position];
            let symbols = &part.module().symbols;
            roots.extend(symbols.ids().find(|&id| symbols[id].name == name));
            let mut enter = |symbol: &Symbol| {
                if !symbol.defined || symbol.linkage == Linkage::InlineOnly {
                    wanted.push(symbol.name.clone());
                }
                symbol.linkage == Linkage::Internal || !needs.replaced.contains(&&*symbol.name)
            };
            roots.into_iter().for_each(|root| part.mark(root, &mut enter));
        }
        Ok(parts)
    }
}
