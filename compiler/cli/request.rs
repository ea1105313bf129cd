//! What the command line asks for.

use std::ffi::OsString;
use std::io::Read;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use kempe::explain::Question;
use kempe::{Emit, Input, Language, Options, Process};

use super::completions::Shell;
use super::console::Stop;
use super::depfile::DepfileRequest;
use super::features::Features;
use super::harmless::Unmet;
use super::locations::Location;

/// The name that stands for standard input, or after `-o` for standard output.
pub const STANDARD_STREAM: &str = "-";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Command {
    #[default]
    Build,
    Run,
    Test,
    Explain,
}

/// A question about kempe itself, which replaces the command.
#[derive(Clone, Debug)]
pub enum Query {
    Help,
    ManPage,
    Completions(Shell),
    Version,
    BareVersion,
    GccVersion,
    Location(Location),
    Machine,
    Passes,
}

/// Where a build stops. Given several, the earliest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Preprocess,
    Check,
    Ir,
    Assembly,
    Object,
    #[default]
    Link,
}

/// Files and the linker's flags keep their order, since it matters to the linker.
#[derive(Clone, Debug)]
pub enum Operand {
    File(PathBuf, Option<Language>),
    LinkFlag(OsString),
}

/// What the interpreter looks for only on request.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sanitizers {
    pub leaks: bool,
    pub overflow: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub command: Command,
    pub query: Option<Query>,
    pub options: Options,
    pub features: Features,
    pub unmet: Unmet,
    pub operands: Vec<Operand>,
    /// The `-x` in force.
    pub language: Option<Language>,
    pub stage: Stage,
    /// What `-E` writes, if not the usual.
    pub text_form: Option<Emit>,
    pub output: Option<PathBuf>,
    pub depfile: DepfileRequest,
    /// The words of every `-Wa,`.
    pub assembler_flags: Vec<String>,
    pub colour: Option<bool>,
    pub max_errors: Option<NonZeroUsize>,
    pub verbose: bool,
    pub interpret: bool,
    /// `None` without `-fsanitize`.
    pub sanitizers: Option<Sanitizers>,
    pub always_qemu: bool,
    pub under_debugger: bool,
    pub timeout: Option<Duration>,
    /// `None` unless a flag of `explain` was given.
    pub question: Option<Question>,
    pub program_arguments: Vec<OsString>,
}

impl Request {
    pub fn stop_at(&mut self, stage: Stage) {
        self.stage = self.stage.min(stage);
    }

    pub fn question(&mut self) -> &mut Question {
        self.question.get_or_insert_default()
    }

    /// Gives the interpreter its checks, and the program its arguments.
    pub fn prepare(&self, process: &mut Process<'_>, name: PathBuf) {
        let Sanitizers { leaks, overflow } = self.sanitizers.unwrap_or_default();
        (process.finds_leaks, process.finds_overflow) = (leaks, overflow);
        process.arguments = [&[name.into()], &self.program_arguments[..]].concat();
    }

    pub fn files(&self) -> impl Iterator<Item = (&Path, Option<Language>)> {
        self.operands.iter().filter_map(|operand| match operand {
            Operand::File(path, language) => Some((path.as_path(), *language)),
            Operand::LinkFlag(_) => None,
        })
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files().map(|(path, _)| path)
    }

    /// The linker needs no file if it has a library, or a question such as `-Wl,--version`.
    pub fn has_inputs(&self) -> bool {
        let links = self.command == Command::Build && self.stage == Stage::Link;
        self.operands.iter().any(|operand| match operand {
            Operand::File(..) => true,
            Operand::LinkFlag(flag) => {
                links && matches!(flag.as_encoded_bytes(), [b'-', b'l' | b'W', ..])
            }
        })
    }

    pub fn sources(&self) -> impl Iterator<Item = &Path> {
        let is_source = |&(path, language): &(&Path, Option<Language>)| {
            language.or(Language::of(path)).is_some() || path == Path::new(STANDARD_STREAM)
        };
        self.files().filter(is_source).map(|(path, _)| path)
    }

    pub fn link_flags(&self) -> impl Iterator<Item = Input> {
        self.operands.iter().filter_map(|operand| match operand {
            Operand::File(..) => None,
            Operand::LinkFlag(flag) => Some(Input::link_flag(flag)),
        })
    }

    pub fn link_inputs(&self) -> Result<Vec<Input>, Stop> {
        let inputs = self.operands.iter().map(|operand| match operand {
            Operand::File(path, language) => self.open(path, *language),
            Operand::LinkFlag(flag) => Ok(Input::link_flag(flag)),
        });
        inputs.collect()
    }

    pub fn open(&self, path: &Path, language: Option<Language>) -> Result<Input, Stop> {
        let flags = self.assembler_flags.clone();
        Ok(open(path, language)?.with_assembler_flags(flags))
    }
}

pub fn open(path: &Path, language: Option<Language>) -> Result<Input, Stop> {
    if path != Path::new(STANDARD_STREAM) {
        let input = Input::file(path);
        return Ok(match language {
            Some(language) => input.with_language(language),
            None => input,
        });
    }
    let mut text = Vec::new();
    // One byte more than the limit, so that the compiler sees the excess and reports it.
    let mut stdin = std::io::stdin().take(Input::MAX_SIZE + 1);
    stdin.read_to_end(&mut text).map_err(|error| format!("cannot read standard input: {error}"))?;
    Ok(Input::memory("<stdin>", text).with_language(language.unwrap_or(Language::C)))
}
