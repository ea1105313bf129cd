//! Compiles the part of the embedded library that a program needs.
//!
//! Starting from the program's imports, a file is translated when a reached function names one of
//! its symbols, and only reached functions go on to the optimizer. The result exports the imports
//! and nothing else. So a program may define `abs` or `exit` as it likes: the library keeps its own.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::embedded::LibraryFile;
use super::program::{keep_exports, replaceable};
use super::session::{Session, Step};
use super::{Emit, Input, Options, Target};
use crate::front::MacroOption;
use crate::ir::{
    self, AbiType, Arg, CodeOptions, Content, Function, Layout, Level, Linkage, Module, Op, Reach,
    Symbol,
};

/// What diagnostics call the library's object.
pub const NAME: &str = "<kempe>/runtime";

/// The function that the start-up routine calls.
pub const START: &str = "__kempe_start";

/// The larger part of `printf`. Where no float is ever a variadic argument, nothing can reach it.
const PRINT_FLOAT: &str = "__kempe_print_float";
const PRINT_LONG_FLOAT: &str = "__kempe_print_long_float";
const SCAN_LONG_FLOAT: &str = "__kempe_scan_long_float";

/// What only some programs can reach, each with the definition that stands in for it in the others.
const OPTIONAL: [(&str, &str); 3] = [
    (PRINT_FLOAT, "int __kempe_print_float(void *printer, double value) { return 0; }"),
    (PRINT_LONG_FLOAT, "int __kempe_print_long_float(void *printer, void *list) { return 0; }"),
    (SCAN_LONG_FLOAT, "int __kempe_scan_long_float(char *text, void *value) { return 0; }"),
];

/// What a program asks of the library.
pub struct Needs<'a> {
    pub imports: Vec<&'a str>,
    /// The library's functions that are there already, and that the library must then call.
    pub replaced: Vec<&'a str>,
    /// Whether it may pass a float as a variadic argument.
    pub passes_floats: bool,
    /// Whether it may print or scan a long float.
    pub has_long_floats: bool,
    pub placement: Placement,
}

/// What the library's code must know of the link.
#[derive(Clone, Copy, Default)]
pub struct Placement {
    /// The layout is that for QEMU's `virt` board.
    pub is_for_virt: bool,
    /// Sections that nothing reaches will be dropped.
    pub collects_sections: bool,
}

impl<'a> Needs<'a> {
    pub fn new(imports: Vec<&'a str>, target: Target, defines: impl Fn(&str) -> bool) -> Self {
        let replaced = replaceable(target).chain(LibraryFile::routines());
        let replaced = replaced.filter(|name| defines(name)).collect();
        Needs {
            imports,
            replaced,
            passes_floats: true,
            has_long_floats: true,
            placement: Placement::default(),
        }
    }
}

impl Session<'_> {
    pub fn runtime_object(&mut self, needs: &Needs<'_>) -> Step<Vec<u8>> {
        self.apart(needs.placement, |session| {
            let module = session.optimized_runtime(needs)?;
            session.object(NAME, &module, &[])
        })
    }

    pub fn entry_object(&mut self, placement: Placement) -> Step<Vec<u8>> {
        self.apart(placement, |it| it.compile_assembly(&LibraryFile::entry().input(), Emit::Object))
    }

    pub fn runtime_module(&mut self, needs: &Needs<'_>) -> Step<Module> {
        self.apart(needs.placement, |session| session.optimized_runtime(needs))
    }

    /// Runs `work` in a session that the user's macros, warnings and dumps do not touch.
    fn apart<T>(
        &mut self,
        placement: Placement,
        work: impl FnOnce(&mut Session<'_>) -> Step<T>,
    ) -> Step<T> {
        let Options { target, level, pic, code, verify, threads, .. } = *self.options;
        let macros = [
            (placement.is_for_virt, "__KEMPE_VIRT"),
            (self.stops_at_ir, "__KEMPE_INTERPRETED"),
            (code.optimize_size, "__OPTIMIZE_SIZE__"),
        ];
        let options = Options {
            macros: macros
                .iter()
                .filter(|it| it.0)
                .map(|it| MacroOption::Define(it.1.into()))
                .collect(),
            target,
            isa: self.options.isa.clone(),
            cpu: self.options.cpu.clone(),
            tune: self.options.tune.clone(),
            abi: self.options.abi.clone(),
            // This runs faster in the interpreter, and does nothing that the source does not.
            level: if self.stops_at_ir { level.max(Level::O1) } else { level },
            pic,
            verify,
            threads,
            code: CodeOptions {
                strict_align: code.strict_align,
                optimize_size: code.optimize_size,
                save_restore: code.save_restore,
                relax: code.relax,
                small_data_limit: code.small_data_limit,
                low_addresses: code.low_addresses,
                function_sections: placement.collects_sections,
                data_sections: placement.collects_sections,
                unwind_tables: code.unwind_tables || !target.is_bare_metal(),
                ..CodeOptions::default()
            },
            sysroot: self.options.sysroot.clone(),
            disabled_passes: self.options.disabled_passes.clone(),
            no_warnings: true,
            ..Options::default()
        };
        let mut session = Session::new(&options, Arc::clone(&self.sources));
        session.stops_at_ir = self.stops_at_ir;
        let output = self.observer.run("runtime", NAME, || work(&mut session));
        self.report(session.into_diagnostics())?;
        output
    }

    fn optimized_runtime(&mut self, needs: &Needs<'_>) -> Step<Module> {
        let mut selection = Selection::default();
        selection.skipped.extend(&needs.replaced);
        selection.skipped.extend(OPTIONAL.map(|(name, _)| name));
        selection.add(self, &needs.imports)?;

        let mut stand_ins = String::new();
        for (name, stand_in) in OPTIONAL {
            if !selection.missed.contains(name) {
                continue;
            }
            let is_reached = match name {
                PRINT_FLOAT => {
                    needs.passes_floats || selection.modules().any(passes_variadic_float)
                }
                _ => needs.has_long_floats,
            };
            if is_reached {
                selection.skipped.retain(|&skipped| skipped != name);
                selection.add(self, &[name])?;
            } else {
                stand_ins += stand_in;
            }
        }

        let stand_in = (!stand_ins.is_empty())
            .then(|| self.translate(&Input::memory("<kempe>/stand_ins.c", stand_ins)))
            .transpose()?;
        let parts =
            selection.parts.into_iter().map(Reach::prune_for_linking).chain(stand_in).collect();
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
            let file = LibraryFile::providing(&name, session.options.target);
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
                let module = session.translate(&file.input())?;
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
            roots.into_iter().for_each(|root| part.mark(vec![root], &mut enter));
        }
        Ok(())
    }
}

/// Whether a variadic or unprototyped call has a floating-point argument.
pub fn passes_variadic_float(module: &Module) -> bool {
    let is_float = |arg: &Arg| matches!(arg.ty, AbiType::Scalar(ty) if ty.is_float());
    module.passed_soft_floats || module.functions.iter().flat_map(Function::insts).any(|inst| {
        matches!(&inst.op, Op::Call(call) if call.named_args.is_some() && call.args.iter().any(is_float))
    })
}

/// Whether it computes with long floats, passes them, or spells a conversion such as `%Lf`.
pub fn has_long_floats(module: &Module) -> bool {
    let is_conversion = |&[before, size, letter]: &[u8; 3]| {
        size == b'L' && b"%*$0123456789".contains(&before) && b"aefgAEFG".contains(&letter)
    };
    let mut contents = module.data.iter().flat_map(|data| &data.chunks).map(|it| &it.content);
    module.layouts.iter().any(Layout::has_long_float)
        || module
            .functions
            .iter()
            .flat_map(Function::insts)
            .any(|it| matches!(it.op, Op::LongFloat(_)))
        || contents
            .any(|it| matches!(it, Content::Bytes(text) if text.array_windows().any(is_conversion)))
}

/// Whether a format among `texts` converts a float, and whether one converts a long float.
pub fn float_conversions<'a>(texts: impl Iterator<Item = &'a [u8]>) -> (bool, bool) {
    let mut found = (false, false);
    for rest in texts.flat_map(|text| text.split(|&byte| byte == b'%').skip(1)) {
        let start = rest.iter().position(|byte| !b"-+ #'.*$0123456789l".contains(byte));
        let is_float = |letter| b"aefgAEFG".contains(letter);
        match &rest[start.unwrap_or(rest.len())..] {
            [b'L', letter, ..] => found.1 |= is_float(letter),
            [letter, ..] => found.0 |= is_float(letter),
            [] => {}
        }
    }
    found
}

/// Whether it is one of the routines that libgcc has.
pub fn is_routine(name: &str, target: Target) -> bool {
    LibraryFile::providing(name, target).is_some_and(|file| file.holds_routine(name))
}
