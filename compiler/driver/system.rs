//! The `-gnu` targets: the system's headers, and its `cc` to link.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use object::LittleEndian;
use object::read::elf::ElfFile64;
use object::{Object, ObjectSymbol, SymbolKind};
use rustc_hash::FxHashSet;

use super::embedded::LibraryFile;
use super::input::Content;
use super::link_flags::has_flag;
use super::program::Program;
use super::runtime::Needs;
use super::session::{Session, Step};
use super::{Input, Language, Options, Target};
use crate::source::{Diagnostic, Span};

/// Set for the linker, to notice when `cc` is kempe under another name.
const RECURSION_MARK: &str = "KEMPE_IS_LINKING";

/// Linux takes at least 128 KiB of arguments and environment. More than this go into a file.
const MAX_ARGUMENT_BYTES: usize = 1 << 16;

pub fn header_dirs(options: &Options) -> Vec<PathBuf> {
    let target = options.target;
    let root = options.sysroot.as_deref().unwrap_or(Path::new("/"));
    let mut dirs = if target.is_foreign() && options.sysroot.is_none() {
        let cross = root.join(format!("usr/{target}/include"));
        // Without the target's own headers in front, the host's would describe the wrong machine.
        if !cross.exists() {
            return Vec::new();
        }
        vec![cross]
    } else {
        vec![root.join("usr/local/include")]
    };
    dirs.extend([root.join(format!("usr/include/{target}")), root.join("usr/include")]);
    dirs
}

/// Says what to install if a header is missing because all of the C library's are.
pub fn explain_missing_headers(options: &Options, diagnostics: &mut [Diagnostic]) {
    let target = options.target;
    let is_missing = |it: &&mut Diagnostic| it.message.starts_with("cannot find the header");
    if let Some(error) = diagnostics.iter_mut().find(is_missing)
        && target.uses_system_library()
        && options.standard_headers
        && !header_dirs(options).iter().any(|dir| dir.join("stdio.h").exists())
    {
        let note = format!("the C library's headers are missing; {}", remedy(target));
        error.notes.push((Span::NONE, note));
    }
}

fn remedy(target: Target) -> String {
    let packages = match target {
        _ if !target.is_foreign() => "gcc and libc6-dev",
        Target::Riscv64Gnu => "gcc-riscv64-linux-gnu and libc6-dev-riscv64-cross",
        _ => "gcc-x86-64-linux-gnu and libc6-dev-amd64-cross",
    };
    format!("install {packages}, or use `--target {}`, which needs neither", target.embedded())
}

pub fn link(session: &mut Session<'_>, inputs: &[Input]) -> Step<Vec<u8>> {
    if env::var_os(RECURSION_MARK).is_some() {
        return Err(session.error("`cc` leads back to kempe, which needs gcc or clang to link"));
    }
    let mut objects = BTreeMap::new();
    for Program { position, name, module } in session.programs(inputs)? {
        objects
            .insert(position, session.object(&name, &module, &inputs[position].assembler_flags)?);
    }
    let sysy_library = sysy_library(session, inputs, objects.values().map(|it| &**it).collect())?;

    let mut words = Vec::new();
    for (position, input) in inputs.iter().enumerate() {
        words.extend(match &input.content {
            // The object of merged sources stands where the first of them did.
            _ if input.language.is_some() => objects.remove(&position).map(Word::Object),
            Content::File(path) => Some(Word::Text(unlike_a_flag(path).into())),
            Content::Memory { bytes, .. } => Some(Word::Object(bytes.clone())),
            Content::LinkFlag(flag) => Some(Word::Text(flag.clone())),
        });
    }
    words.extend(libraries_among_sources(inputs));
    words.extend(sysy_library.map(Word::Object));

    let (options, linker_output) = (session.options, &mut session.linker_output);
    let linked =
        session.observer.run("link", "the program", || run_cc(options, words, linker_output));
    linked.map_err(|error| session.error(error.to_string()))
}

/// The libraries that stand between sources, once more, so that they serve the later sources too.
fn libraries_among_sources(inputs: &[Input]) -> impl Iterator<Item = Word> {
    let is_source = |input: &Input| input.language.is_some();
    let ends = inputs.iter().position(is_source).zip(inputs.iter().rposition(is_source));
    let takes_all =
        inputs.iter().any(|it| it.flag().is_some() && it.name().contains("whole-archive"));
    let among = ends.filter(|_| !takes_all).map_or(&[][..], |(first, last)| &inputs[first..last]);
    among.iter().filter_map(|input| match &input.content {
        Content::LinkFlag(flag) if flag.as_encoded_bytes().starts_with(b"-l") => {
            Some(Word::Text(flag.clone()))
        }
        Content::File(path)
            if input.is_binary() && [".a", ".so"].iter().any(|it| input.name().ends_with(it)) =>
        {
            Some(Word::Text(unlike_a_flag(path).into()))
        }
        _ => None,
    })
}

/// An argument for `cc`.
enum Word {
    Text(OsString),
    Object(Vec<u8>),
}

fn unlike_a_flag(path: &Path) -> PathBuf {
    let is_like_one = matches!(path.as_os_str().as_encoded_bytes(), [b'-' | b'@', ..]);
    if is_like_one { Path::new(".").join(path) } else { path.to_owned() }
}

fn run_cc(options: &Options, words: Vec<Word>, printed: &mut [String; 2]) -> io::Result<Vec<u8>> {
    let target = options.target;
    let cc = if target.is_foreign() { format!("{target}-gcc") } else { "cc".to_owned() };
    let failed = |what: &str, error| io::Error::other(format!("cannot {what}: {error}"));
    // Like gcc, pass over a `TMPDIR` that is of no use.
    let scratch = tempfile::tempdir().or_else(|_| tempfile::tempdir_in("/tmp"));
    let scratch = scratch.map_err(|error| failed("make a temporary folder", error))?;
    let output = scratch.path().join("output");

    let mut command = Command::new(&cc);
    let arguments = arguments(words, scratch.path());
    command.args(arguments.map_err(|error| failed("write a temporary file", error))?);
    if let Some(sysroot) = &options.sysroot {
        command.arg("--sysroot").arg(sysroot);
    }
    command.arg("-o").arg(&output).env(RECURSION_MARK, "1").stdin(Stdio::null());
    let finished = command.output().map_err(|error| match error.kind() {
        ErrorKind::NotFound => {
            io::Error::other(format!("linking needs `{cc}`; {}", remedy(target)))
        }
        _ => failed(&format!("run `{cc}`"), error),
    })?;
    *printed = [&finished.stdout, &finished.stderr].map(|it| String::from_utf8_lossy(it).into());
    if !finished.status.success() {
        return Err(io::Error::other(format!("linking with `{cc}` failed")));
    }
    if !output.exists() && !finished.stdout.is_empty() {
        return Ok(Vec::new());
    }
    fs::read(output).map_err(|error| failed(&format!("read what `{cc}` wrote"), error))
}

/// Writes the objects into `scratch`, and the arguments too if they are many.
fn arguments(words: Vec<Word>, scratch: &Path) -> io::Result<Vec<OsString>> {
    let mut arguments = Vec::new();
    for (position, word) in words.into_iter().enumerate() {
        arguments.push(match word {
            Word::Text(text) => text,
            Word::Object(bytes) => {
                let path = scratch.join(format!("{position}.o"));
                fs::write(&path, bytes)?;
                path.into()
            }
        });
    }
    let size: usize = arguments.iter().map(|it| it.len() + size_of::<usize>()).sum();
    if size <= MAX_ARGUMENT_BYTES {
        return Ok(arguments);
    }
    let path = scratch.join("arguments");
    fs::write(&path, response_file(&arguments))?;
    Ok(vec![OsString::from_iter(["@".as_ref(), path.as_os_str()])])
}

fn response_file(arguments: &[OsString]) -> Vec<u8> {
    let mut text = Vec::new();
    for argument in arguments {
        text.push(b'"');
        for &byte in argument.as_encoded_bytes() {
            text.extend(matches!(byte, b'"' | b'\\').then_some(b'\\'));
            text.push(byte);
        }
        text.extend(b"\"\n");
    }
    text
}

/// The SysY functions that the program uses, if any part of it was written in SysY or in the IR
/// that SysY may have become. The system has no such library.
fn sysy_library(
    session: &mut Session<'_>,
    inputs: &[Input],
    programs: Vec<&[u8]>,
) -> Step<Option<Vec<u8>>> {
    let is_object = |input: &&Input| input.is_binary() && input.name().ends_with(".o");
    let objects: Vec<_> = inputs.iter().filter(is_object).filter_map(|it| it.read().ok()).collect();
    let files = programs.into_iter().chain(objects.iter().map(|bytes| &**bytes));
    let files: Vec<_> = files.filter_map(|it| ElfFile64::<LittleEndian>::parse(it).ok()).collect();
    let symbols = || {
        let symbols = files.iter().flat_map(|file| file.symbols());
        symbols.filter_map(|symbol| Some((symbol.name().ok()?, symbol)))
    };
    let has_sysy =
        inputs.iter().any(|it| matches!(it.language, Some(Language::SysY | Language::Ir)))
            || symbols().any(|(name, it)| it.kind() == SymbolKind::File && name.ends_with(".sy"));
    if !has_sysy || has_flag(inputs, "-r") {
        return Ok(None);
    }
    let target = session.options.target;
    let is_provided = |name| LibraryFile::providing(name, target).is_some_and(LibraryFile::is_sysy);
    let relevant = symbols().filter(|(name, symbol)| symbol.is_global() && is_provided(name));
    let (used, defined): (Vec<_>, Vec<_>) = relevant.partition(|(_, symbol)| symbol.is_undefined());
    let defined: FxHashSet<_> = defined.into_iter().map(|(name, _)| name).collect();
    let imports = used.into_iter().map(|(name, _)| name).filter(|name| !defined.contains(name));
    let needs = Needs::new(imports.collect(), target, |_| false);
    (!needs.imports.is_empty()).then(|| session.runtime_object(&needs)).transpose()
}
