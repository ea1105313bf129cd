//! Links with the built-in linker and the embedded library.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::link_flags::has_flag;
use super::program::Program;
use super::runtime::{self, Needs};
use super::session::{Rejected, Session, Step};
use super::{Input, Target};
use crate::codegen;
use crate::elf::link::{LinkError, Linker};
use crate::ir::{Linkage, Module, Operand, SymbolId};
use crate::source::{Diagnostic, Span};

/// The libraries that the embedded one stands in for.
const EMBEDDED_LIBRARIES: &[&str] = &["-lc", "-lm", "-lpthread", "-ldl", "-lrt", "-lgcc"];

/// Flags that ask for what this linker does anyway, or that change nothing in how a program runs.
const IMPLIED_FLAGS: &[&str] = &[
    "-static",
    "-static-libgcc",
    "-no-pie",
    "-pthread",
    "-nostdlib",
    "-s",
    "-v",
    "-Wl,--as-needed",
    "-Wl,--gc-sections",
    "-Wl,--start-group",
    "-Wl,--end-group",
    "-Wl,--no-undefined",
    "-Wl,-z,noexecstack",
];

pub fn link(session: &mut Session<'_>, inputs: &[Input]) -> Step<Vec<u8>> {
    let target = session.options.target;
    let binaries = binaries(inputs, target).map_err(|message| session.error(message))?;
    let programs = session.programs(inputs)?;

    let mut files: BTreeMap<usize, (Cow<'_, str>, Cow<'_, [u8]>)> = BTreeMap::new();
    for Program { position, name, module } in &programs {
        files.insert(
            *position,
            (name.into(), session.object(name, module, &inputs[*position].assembler_flags)?.into()),
        );
    }
    for (position, input) in &binaries {
        let bytes = input.read().map_err(|message| session.error(message))?;
        files.insert(*position, (input.name(), bytes));
    }
    let wants_library = !has_flag(inputs, "-nostdlib");
    if wants_library {
        files.insert(inputs.len(), (runtime::NAME.into(), startup_object(session)?.into()));
    }

    let fail = |session: &mut Session<'_>, errors| explain(session, errors, &programs);
    let library;
    let mut linker = Linker::new(target.arch());
    for (name, bytes) in files.values() {
        linker.add(name, bytes).map_err(|error| fail(session, vec![error]))?;
    }
    if wants_library {
        linker.require("main");
        linker.search_archives();
        let mut needs = Needs::new(linker.imports(), |name| linker.defines(name));
        needs.passes_floats = !binaries.is_empty()
            || programs.iter().any(|it| runtime::passes_variadic_float(&it.module));
        needs.has_long_floats =
            !binaries.is_empty() || programs.iter().any(|it| runtime::has_long_floats(&it.module));
        library = session.runtime_object(&needs)?;
        linker.add(runtime::NAME, &library).map_err(|error| fail(session, vec![error]))?;
    }
    if has_flag(inputs, "-s") {
        linker.strip();
    }
    session.observer.run("link", "the program", || linker.finish()).map_err(|it| fail(session, it))
}

/// `_start` and the other routines that C cannot express. They are weak, so that a program may
/// use their names.
fn startup_object(session: &mut Session<'_>) -> Step<Vec<u8>> {
    let (mut module, code) = codegen::startup_routines(session.options.target.arch());
    for symbol in module.symbols.iter_mut() {
        if symbol.defined && symbol.linkage == Linkage::External {
            symbol.linkage = Linkage::Weak;
        }
    }
    session.write_object("startup", &module, &code)
}

/// The objects and archives among `inputs`, with those that `-l` names, and their positions.
fn binaries(inputs: &[Input], target: Target) -> Result<Vec<(usize, Cow<'_, Input>)>, String> {
    let after = |flag: &'_ OsStr, prefix: &[u8]| {
        flag.as_bytes().strip_prefix(prefix).map(|rest| OsStr::from_bytes(rest).to_owned())
    };
    let dirs: Vec<_> = inputs.iter().filter_map(|input| after(input.flag()?, b"-L")).collect();
    let mut binaries = Vec::new();
    for (position, input) in inputs.iter().enumerate().filter(|(_, it)| it.language.is_none()) {
        let Some(flag) = input.flag() else {
            binaries.push((position, Cow::Borrowed(input)));
            continue;
        };
        let is_among = |flags: &[&str]| flags.iter().any(|known| flag == *known);
        if is_among(EMBEDDED_LIBRARIES) || is_among(IMPLIED_FLAGS) || after(flag, b"-L").is_some() {
            continue;
        }
        let Some(library) = after(flag, b"-l") else {
            let flag = flag.display();
            return Err(format!(
                "`{flag}` needs the system's linker: use `--target {target}-linux-gnu`"
            ));
        };
        let file = after(&library, b":")
            .unwrap_or_else(|| OsString::from_iter(["lib".as_ref(), &*library, ".a".as_ref()]));
        let found = dirs.iter().map(|dir| Path::new(dir).join(&file)).find(|path| path.exists());
        let missing = || format!("cannot find `{}` in a folder that -L names", file.display());
        binaries.push((position, Cow::Owned(Input::file(found.ok_or_else(missing)?))));
    }
    Ok(binaries)
}

fn explain(session: &mut Session<'_>, errors: Vec<LinkError>, programs: &[Program]) -> Rejected {
    let target = session.options.target;
    let first_uses: FxHashMap<_, _> =
        programs.iter().rev().flat_map(|it| first_uses(&it.module)).collect();
    session.reject(errors.into_iter().map(|error| {
        let LinkError::Undefined { name, uses } = &error else {
            return Diagnostic::error(Span::NONE, error.to_string());
        };
        let span = first_uses.get(name.as_str()).copied().unwrap_or(Span::NONE);
        let mut diagnostic = undefined_symbol(name, span, target);
        for site in uses.iter().rev().filter(|site| site.file != runtime::NAME) {
            // The merged sources go by the first one's name, which may not be where the use is.
            let is_source = programs.iter().any(|program| program.name == site.file);
            let note = if is_source {
                format!("used in `{}`", site.within)
            } else {
                format!("used {site}")
            };
            diagnostic.notes.insert(0, (Span::NONE, note));
        }
        diagnostic
    }))
}

fn undefined_symbol(name: &str, span: Span, target: Target) -> Diagnostic {
    let error = Diagnostic::error(span, format!("undefined symbol `{name}`"));
    let note = match name {
        "main" | "_start" => {
            "a program needs this function to start; -c compiles a part".to_owned()
        }
        _ => format!("if it belongs to the system's C library, use `--target {target}-linux-gnu`"),
    };
    error.with_note(Span::NONE, note)
}

/// Where `module` first uses each symbol.
fn first_uses(module: &Module) -> FxHashMap<&str, Span> {
    let mut uses = FxHashMap::default();
    let mut note = |symbol: SymbolId, span| _ = uses.entry(module.name(symbol)).or_insert(span);
    for inst in module.functions.iter().flat_map(|function| function.insts()) {
        inst.op.for_each_operand(|operand| {
            if let Operand::Global(symbol, _) = operand {
                note(symbol, inst.origin.span);
            }
        });
    }
    for data in &module.data {
        data.symbols().for_each(|symbol| note(symbol, module.symbols[data.symbol].span));
    }
    uses
}
