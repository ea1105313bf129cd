//! Links with the built-in linker and the embedded library.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::embedded::LibraryFile;
use super::link_command::{LinkCommand, Operand as LinkOperand, Refusal, Source};
use super::program::Program;
use super::runtime::{self, Needs, Placement};
use super::session::{Rejected, Session, Step};
use super::{Header, Input, Target};
use crate::elf::link::script::{Reader, Script};
use crate::elf::link::{LinkError, Linked, Linker, default_script};
use crate::host::os_str;
use crate::ir::{Module, Operand, SymbolId};
use crate::source::{Diagnostic, Span};
use crate::{asm, codegen};

/// The libraries that the embedded one stands in for, beside libgcc.
const C_LIBRARIES: [&str; 7] = ["c", "m", "pthread", "dl", "rt", "c_nano", "nosys"];

/// The library's code may call routines, and those others in turn, which shows only once it is made.
const MAX_LIBRARY_ROUNDS: usize = 8;

/// With `-u` and this name of newlib's, `printf` takes floats whatever formats the objects hold.
const FORCES_FLOATS: &str = "_printf_float";

/// How much of the embedded library a link may take.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Allowance {
    Nothing,
    /// What compiled code calls of its own accord.
    Routines,
    All,
}

/// An object or an archive.
struct File<'a> {
    /// That of its input, by which files are ordered.
    position: usize,
    name: String,
    bytes: Cow<'a, [u8]>,
    is_whole: bool,
}

pub fn link(session: &mut Session<'_>, inputs: &[Input]) -> Step<Vec<u8>> {
    let target = session.options.target;
    let mut command = LinkCommand::parse(inputs).map_err(|refusal| {
        session.error(match refusal {
            Refusal::Invalid(message) => message,
            Refusal::Unsupported(flag) => match with_system_library(target) {
                Some(gnu) => format!("`{flag}` needs the system's linker: use `--target {gnu}`"),
                None => format!("the built-in linker does not support `{flag}`"),
            },
        })
    })?;
    let script = read_scripts(session, &mut command, inputs.len())?;
    let (mut files, allowance) = binaries(&command).map_err(|message| session.error(message))?;
    let has_binaries = !files.is_empty();
    let programs = session.programs(inputs)?;
    for &Program { position, ref name, ref module } in &programs {
        let bytes = session.object(name, module, &inputs[position].assembler_flags)?.into();
        files.push(File { position, name: name.clone(), bytes, is_whole: false });
    }
    if files.is_empty() {
        return Err(session.error("there is nothing to link"));
    }
    files.sort_by_key(|file| file.position);

    let fail = |session: &mut Session<'_>, errors| explain(session, errors, &programs, allowance);
    let placement = Placement {
        is_for_virt: command.scripts.is_empty() && command.settings.section_starts.is_empty(),
        collects_sections: command.settings.collects_sections,
    };
    let (entry, startup, prologues, libraries): (_, _, _, [OnceCell<Vec<u8>>; MAX_LIBRARY_ROUNDS]);
    libraries = Default::default();
    let mut linker =
        load(target, &script, &command, None, &files).map_err(|it| fail(session, vec![it]))?;
    if target.is_bare_metal() && !command.omits_start && !linker.has_entry() {
        // A board starts at the first address, so this goes before all other code.
        entry = session.entry_object(placement)?;
        linker = load(target, &script, &command, Some(&entry), &files)
            .map_err(|it| fail(session, vec![it]))?;
    }
    if !command.omits_start {
        linker.require("main");
    }
    linker.search_archives();
    // Bare metal has only `setjmp` and `longjmp` from there, and no room to waste.
    let needs_routines = !target.is_bare_metal() || linker.imports().any(|it| it.ends_with("jmp"));
    if allowance == Allowance::All && needs_routines {
        startup = startup_object(session, !command.omits_start && !target.is_bare_metal())?;
        linker.add(runtime::NAME, &startup, false).map_err(|error| fail(session, vec![error]))?;
    }
    let saves_registers =
        |name: &str| ["__riscv_save_", "__riscv_restore_"].iter().any(|it| name.starts_with(it));
    if allowance >= Allowance::Routines && linker.imports().any(saves_registers) {
        let text = codegen::riscv::shared_frames::all_routines(&session.options.machine());
        prologues = session.run_assembler(runtime::NAME, &[], |session, options| {
            asm::assemble(text.as_bytes(), &[], &session.sources, options)
        })?;
        linker.add(runtime::NAME, &prologues, false).map_err(|error| fail(session, vec![error]))?;
    }
    let is_allowed = |name: &&str| {
        allowance == Allowance::All && LibraryFile::providing(name, target).is_some()
            || allowance == Allowance::Routines && runtime::is_routine(name, target)
    };
    let (binary_floats, binary_long_floats) = if !target.is_bare_metal() {
        (has_binaries, has_binaries)
    } else if command.settings.undefined.iter().any(|name| name == FORCES_FLOATS) {
        (true, true)
    } else {
        // Objects do not show what they pass, and a small memory has no room for every chance.
        runtime::float_conversions(linker.data().filter(|_| has_binaries))
    };
    let mut asked = FxHashSet::default();
    for library in &libraries {
        let mut imports: Vec<_> =
            linker.imports().filter(is_allowed).filter(|it| !asked.contains(it)).collect();
        // Routines wait until all their callers are there, so that they share their code.
        if imports.iter().any(|name| !runtime::is_routine(name, target)) {
            imports.retain(|name| !runtime::is_routine(name, target));
        } else if imports.is_empty() {
            break;
        }
        asked.extend(imports.iter().copied());
        let mut needs = Needs::new(imports, target, |name| linker.defines(name));
        needs.placement = placement;
        needs.passes_floats =
            binary_floats || programs.iter().any(|it| runtime::passes_variadic_float(&it.module));
        needs.has_long_floats =
            binary_long_floats || programs.iter().any(|it| runtime::has_long_floats(&it.module));
        let object = session.runtime_object(&needs)?;
        let object = library.get_or_init(|| object);
        linker.add(runtime::NAME, object, false).map_err(|error| fail(session, vec![error]))?;
    }
    let linked = session
        .observer
        .run("link", "the program", || linker.finish())
        .map_err(|it| fail(session, it))?;
    let read = files
        .iter()
        .map(|file| Path::new(&file.name))
        .chain(session.headers.iter().map(|it| &*it.path));
    let overwrites =
        command.map_file.as_ref().filter(|map| read.clone().any(|it| is_same_file(it, map)));
    match overwrites {
        Some(map) => {
            Err(session.error(format!("the map would overwrite the input `{}`", map.display())))
        }
        None => deliver(session, &command, linked),
    }
}

fn load<'a>(
    target: Target,
    script: &'a Script,
    command: &'a LinkCommand<'_>,
    entry: Option<&'a [u8]>,
    files: &'a [File<'_>],
) -> Result<Linker<'a>, LinkError> {
    let mut linker = Linker::new(target.arch(), script, &command.settings);
    entry.map_or(Ok(()), |entry| linker.add(runtime::NAME, entry, false))?;
    files.iter().try_for_each(|file| linker.add(&file.name, &file.bytes, file.is_whole))?;
    Ok(linker)
}

/// The `-gnu` target for the same machine, if there is one.
fn with_system_library(target: Target) -> Option<Target> {
    format!("{target}-linux-gnu").parse().ok().filter(|it: &Target| it.uses_system_library())
}

fn is_same_file(first: &Path, second: &Path) -> bool {
    first.canonicalize().is_ok_and(|first| second.canonicalize().is_ok_and(|it| it == first))
}

fn deliver(session: &mut Session<'_>, command: &LinkCommand<'_>, linked: Linked) -> Step<Vec<u8>> {
    if let Some(path) = &command.map_file {
        std::fs::write(path, &linked.map).map_err(|error| {
            session.error(format!("cannot write `{}`: {error}", path.display()))
        })?;
    }
    let [stdout, stderr] = &mut session.linker_output;
    stdout.extend(command.prints_map.then_some(linked.map));
    stdout.extend(command.prints_memory_usage.then_some(linked.memory_usage));
    stderr.extend(command.prints_unused_sections.then_some(linked.unused_sections));
    Ok(linked.executable)
}

/// Adds the folders and the files that the scripts name to `command`, the files at `position`.
fn read_scripts(
    session: &mut Session<'_>,
    command: &mut LinkCommand<'_>,
    position: usize,
) -> Step<Script> {
    let target = session.options.target;
    let (sources, opened) = (session.sources.clone(), RefCell::new(Vec::new()));
    let open = |name: &OsStr, more_dirs: &[String]| {
        let dirs = command.dirs.iter().map(PathBuf::as_path).chain(more_dirs.iter().map(Path::new));
        let path = find(name, [Path::new("")].into_iter().chain(dirs)).unwrap_or(name.into());
        let input = Input::file(&path);
        opened.borrow_mut().push(Header { path, system: false });
        Ok(sources.add(&input.name(), input.read()?.into_owned()))
    };
    let include = |name: &str, more_dirs: &[String]| open(name.as_ref(), more_dirs);
    let mut reader = Reader::new(&include);
    let mut read_all = || {
        for definition in &command.definitions {
            reader.read_definition(sources.add("--defsym", definition.clone().into()))?;
        }
        if command.scripts.is_empty() {
            reader.read(sources.add(
                "<kempe>/default.ld",
                default_script(target.arch(), target.is_bare_metal()).into(),
            ))?;
        }
        command.scripts.iter().try_for_each(|name| {
            let file = open(name, &reader.script.search_dirs);
            reader.read(file.map_err(|message| Diagnostic::error(Span::NONE, message))?)
        })
    };
    read_all().map_err(|error| session.reject([error]))?;
    let script = reader.script;
    session.headers.extend(opened.take());
    command.dirs.extend(script.search_dirs.iter().map(PathBuf::from));
    for name in script.inputs.iter().map(|name| &name.text) {
        let source = match name.strip_prefix("-l") {
            Some(library) => Source::Library(library.into()),
            None if Path::new(name).exists() => Source::File(Cow::Owned(Input::file(name))),
            None => Source::Library(format!(":{name}").into()),
        };
        command.operands.push((position, LinkOperand { source, is_whole: false }));
    }
    Ok(script)
}

fn find<'d>(name: &OsStr, dirs: impl IntoIterator<Item = &'d Path>) -> Option<PathBuf> {
    dirs.into_iter().map(|dir| dir.join(name)).find(|path| path.exists())
}

/// `_start` and the other routines that C cannot express. They are weak, so that a program may
/// use their names.
fn startup_object(session: &mut Session<'_>, has_start: bool) -> Step<Vec<u8>> {
    let (module, code) = codegen::startup_routines(session.options.machine(), has_start);
    session.write_object("startup", &module, &code)
}

/// The objects and archives of the command, and what its libraries ask of the embedded one.
fn binaries<'a>(command: &'a LinkCommand<'_>) -> Result<(Vec<File<'a>>, Allowance), String> {
    let (mut files, mut allowance) =
        (Vec::new(), if command.omits_library { Allowance::Nothing } else { Allowance::All });
    for &(position, LinkOperand { ref source, is_whole }) in &command.operands {
        let (name, bytes) = match source {
            Source::File(input) => (input.name().into(), input.read()?),
            Source::Library(library) if library == "gcc" || library == "atomic" => {
                allowance = allowance.max(Allowance::Routines);
                continue;
            }
            Source::Library(library) => {
                let file = match library.as_encoded_bytes().strip_prefix(b":") {
                    Some(name) => os_str(name).into(),
                    None => OsString::from_iter(["lib".as_ref(), &**library, ".a".as_ref()]),
                };
                // Only a link without the embedded library may bring a C library of its own.
                let is_embedded = C_LIBRARIES.iter().any(|it| library == it);
                match find(&file, command.dirs.iter().map(PathBuf::as_path))
                    .filter(|_| !is_embedded || command.omits_library)
                {
                    Some(path) => {
                        (path.display().to_string(), Input::file(path).read()?.into_owned().into())
                    }
                    None if is_embedded => {
                        allowance = Allowance::All;
                        continue;
                    }
                    None => {
                        return Err(format!(
                            "cannot find `{}` in a folder that -L names",
                            file.display()
                        ));
                    }
                }
            }
        };
        files.push(File { position, name, bytes, is_whole });
    }
    Ok((files, allowance))
}

fn explain(
    session: &mut Session<'_>,
    errors: Vec<LinkError>,
    programs: &[Program],
    allowance: Allowance,
) -> Rejected {
    let target = session.options.target;
    let first_uses: FxHashMap<_, _> =
        programs.iter().rev().flat_map(|it| first_uses(&it.module)).collect();
    session.reject(errors.into_iter().map(|error| {
        let (name, uses) = match error {
            LinkError::Undefined { name, uses } => (name, uses),
            LinkError::Script(diagnostic) => return diagnostic,
            _ => return Diagnostic::error(Span::NONE, error.to_string()),
        };
        let span = first_uses.get(name.as_str()).copied().unwrap_or(Span::NONE);
        let mut diagnostic = undefined_symbol(&name, span, target, allowance);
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

fn undefined_symbol(name: &str, span: Span, target: Target, allowance: Allowance) -> Diagnostic {
    let error = Diagnostic::error(span, format!("undefined symbol `{name}`"));
    let note = match name {
        "main" | "_start" => {
            "a program needs this function to start; -c compiles a part".to_owned()
        }
        _ if allowance == Allowance::Nothing && runtime::is_routine(name, target) => {
            "`-lgcc` brings it".to_owned()
        }
        _ if allowance < Allowance::All => return error,
        _ => match with_system_library(target) {
            Some(gnu) => format!("if it belongs to the system's C library, use `--target {gnu}`"),
            None => return error,
        },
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
