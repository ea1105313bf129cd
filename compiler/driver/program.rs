//! Merges the sources of a program, and decides how much of it is known.

use super::session::{Session, Step};
use super::{Input, Language, Options};
use crate::front::Pic;
use crate::ir::{self, Linkage, Module, Symbol};

/// A C program that defines these replaces the C library's, for the library's own calls too.
pub const ALLOCATOR: &[&str] = &[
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

/// Variables that glibc shares with a program that defines them.
const SHARED_WITH_GLIBC: &[&str] = &["environ", "optarg", "opterr", "optind", "optopt"];
const SHARED_PREFIXES: &[&str] = &["_", "argp_", "error_", "obstack_", "program_invocation_"];

/// The flags that bring in no code which could name a symbol of the program.
const CLOSED_FLAGS: &[&str] = &[
    "-lc",
    "-lm",
    "-ldl",
    "-lrt",
    "-lpthread",
    "-pthread",
    "-static",
    "-static-pie",
    "-pie",
    "-no-pie",
    "-s",
    "-v",
];

/// All sources as one optimized module.
pub struct Program {
    /// That of the first source.
    pub name: String,
    pub module: Module,
}

impl Session<'_> {
    /// `None` if no input is a source.
    pub fn program(&mut self, inputs: &[Input]) -> Step<Option<Program>> {
        inputs.iter().try_for_each(Input::check_language).map_err(|message| self.error(message))?;
        let sources: Vec<_> = inputs.iter().filter(|input| input.language.is_some()).collect();
        let Some(first) = sources.first() else { return Ok(None) };
        let name = first.name().into_owned();

        let mut modules = self.translate_all(&sources)?;
        let mut module = if modules.len() == 1 {
            modules.remove(0)
        } else {
            let merged = self.observer.run("merge", &name, || ir::link(modules));
            merged.map_err(|errors| self.reject(errors))?
        };
        let is_whole = inputs.iter().all(|input| input.language.is_some() || is_closed_flag(input));
        if is_whole {
            let is_sysy = sources.iter().all(|input| input.language == Some(Language::SysY));
            self.close(&mut module, is_sysy);
        }
        self.optimize(&mut module, is_whole);
        Ok(Some(Program { name, module }))
    }

    /// Hides from other code all that a whole program need not show.
    pub fn close(&self, module: &mut Module, is_sysy: bool) {
        let is_gnu = self.options.target.uses_system_library();
        // SysY reserves no names, so its `free` need not be an allocator.
        keep_exports(module, |Symbol { name, traits, .. }| {
            &**name == "main" || traits.used || !is_sysy && is_library_hook(name, is_gnu)
        });
    }
}

pub fn is_closed_flag(input: &Input) -> bool {
    input.flag().is_some_and(|flag| CLOSED_FLAGS.iter().any(|closed| flag == *closed))
}

fn is_library_hook(name: &str, is_gnu: bool) -> bool {
    let has_prefix = || SHARED_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
    ALLOCATOR.contains(&name) || is_gnu && (SHARED_WITH_GLIBC.contains(&name) || has_prefix())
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

pub fn has_flag(inputs: &[Input], flag: &str) -> bool {
    inputs.iter().any(|input| input.flag() == Some(flag.as_ref()))
}

/// The cheapest code that the linker's output can hold.
pub fn pic(inputs: &[Input], options: &Options) -> Pic {
    let has = |flag| has_flag(inputs, flag);
    if has("-shared") {
        Pic::Library
    } else if has("-r") {
        options.pic
    } else if has("-static") || has("-no-pie") || !options.target.uses_system_library() {
        Pic::Off
    } else {
        Pic::Executable
    }
}
