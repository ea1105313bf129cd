//! Merges the sources of a program, and decides how much of it is known.

use super::session::{Session, Step};
use super::{Input, Language, Target, link_flags};
use crate::ir::{self, Linkage, Module, Symbol};

/// A C program that defines these replaces the C library's, for the library's own calls too.
const ALLOCATOR: &[&str] = &[
    "malloc",
    "calloc",
    "realloc",
    "free",
    "aligned_alloc",
    "posix_memalign",
    "memalign",
    "valloc",
    "pvalloc",
    "malloc_usable_size",
];

/// The same for what the library asks of a board, under newlib's names.
const SYSTEM: &[&str] = &[
    "_write",
    "_read",
    "_sbrk",
    "_exit",
    "_open",
    "_close",
    "_lseek",
    "_unlink",
    "_isatty",
    "_getpid",
    "_kill",
    "_gettimeofday",
];

/// The functions of the embedded library that a program may replace.
pub fn replaceable(target: Target) -> impl Iterator<Item = &'static str> {
    ALLOCATOR.iter().chain(if target.is_bare_metal() { SYSTEM } else { &[] }).copied()
}

/// Variables that glibc shares with a program that defines them.
const SHARED_WITH_GLIBC: &[&str] = &["environ", "optarg", "opterr", "optind", "optopt"];
const SHARED_PREFIXES: &[&str] = &["_", "argp_", "error_", "obstack_", "program_invocation_"];

/// Neighbouring sources as one optimized module.
pub struct Program {
    /// That of the first source among the inputs.
    pub position: usize,
    /// That of the first source.
    pub name: String,
    pub module: Module,
}

impl Session<'_> {
    /// Merges sources only where the linker could not tell: it binds weak names, searches archives
    /// and orders constructors by the order of the files.
    pub fn programs(&mut self, inputs: &[Input]) -> Step<Vec<Program>> {
        inputs.iter().try_for_each(Input::check_language).map_err(|message| self.error(message))?;
        let sources: Vec<_> = inputs.iter().filter(|input| input.language.is_some()).collect();
        let target = self.options.target;
        let is_sysy = sources.iter().all(|input| input.language == Some(Language::SysY));

        let modules = self.translate_all(&sources)?;
        let is_plain = !modules.iter().any(is_for_the_linker);
        let is_whole = is_plain
            && inputs.iter().all(|it| it.language.is_some() || link_flags::is_closed(it, target));
        let mut modules = modules.into_iter();
        let mut programs = Vec::new();
        for (position, count) in
            runs_of_sources(inputs, is_plain && link_flags::allows_merging(inputs))
        {
            let name = inputs[position].name().into_owned();
            let mut module = self.merge(&name, modules.by_ref().take(count).collect())?;
            if is_whole {
                self.close(&mut module, is_sysy);
            }
            self.optimize(&mut module, is_whole)?;
            programs.push(Program { position, name, module });
        }
        Ok(programs)
    }

    fn merge(&mut self, name: &str, mut modules: Vec<Module>) -> Step<Module> {
        if modules.len() == 1 {
            return Ok(modules.remove(0));
        }
        let merged = self.observer.run("merge", name, || ir::link(modules));
        merged.map_err(|errors| self.reject(errors))
    }

    /// Hides from other code all that a whole program need not show.
    pub fn close(&self, module: &mut Module, is_sysy: bool) {
        let target = self.options.target;
        // SysY reserves no names, so its `free` need not be an allocator.
        keep_exports(module, |Symbol { name, traits, .. }| {
            &**name == "main" || traits.used || !is_sysy && is_library_hook(name, target)
        });
    }
}

/// Whether it may define or use symbols in ways that the IR does not show.
fn is_for_the_linker(module: &Module) -> bool {
    module.needs_assembler()
        || !module.aliases.is_empty()
        || module.data.iter().any(|data| data.is_common || data.section.is_some())
        || module.functions.iter().any(|function| function.section.is_some())
}

/// Where each run of sources that may be merged starts, and how many it has.
fn runs_of_sources(inputs: &[Input], merges: bool) -> Vec<(usize, usize)> {
    let (mut runs, mut is_open) = (Vec::new(), false);
    for (position, input) in inputs.iter().enumerate() {
        if input.language.is_none() {
            is_open &= !link_flags::brings_code(input);
        } else if let Some((_, count)) = runs.last_mut().filter(|_| is_open) {
            *count += 1;
        } else {
            runs.push((position, 1));
            is_open = merges;
        }
    }
    runs
}

fn is_library_hook(name: &str, target: Target) -> bool {
    let has_prefix = || SHARED_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
    replaceable(target).any(|it| it == name)
        || target.uses_system_library() && (SHARED_WITH_GLIBC.contains(&name) || has_prefix())
}

/// Makes every definition private, except those that `is_export` picks, which it marks as used.
pub fn keep_exports(module: &mut Module, is_export: impl Fn(&Symbol) -> bool) {
    for symbol in module.symbols.iter_mut().filter(|symbol| symbol.defined) {
        match symbol.linkage {
            Linkage::Internal | Linkage::InlineOnly => {}
            // The optimizer knows `main`, and makes more of it if start-up code is its only caller.
            _ if is_export(symbol) => symbol.traits.used |= &*symbol.name != "main",
            _ => symbol.linkage = Linkage::Internal,
        }
    }
}
