//! Reads the arguments against the table of flags.

use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use kempe::{Options, Target};

use super::console::Stop;
use super::environment;
use super::flags::{self, Action, Flag};
use super::harmless::is_harmless;
use super::request::{Command, Operand, Request, STANDARD_STREAM, Stage};
use crate::host::os_str;

/// These stop a response file that names itself, or one without an end.
const MAX_RESPONSE_FILES: usize = 1000;
const MAX_RESPONSE_BYTES: u64 = 1 << 26;

pub fn parse(program: &OsStr, arguments: Vec<OsString>) -> Result<Request, Stop> {
    let mut parser = Parser {
        pending: arguments.into(),
        request: Request::default(),
        response_files: 0,
        response_bytes: 0,
    };
    let target = &mut parser.request.options.target;
    *target = target_of(program).unwrap_or(*target);
    parser.command();
    while let Some(argument) = parser.pending.pop_front() {
        parser.argument(&argument)?;
    }
    let mut request = parser.request;
    follow_width(&mut request.options);
    request.features.apply(&mut request.options);
    if !request.options.code.relax && request.options.target == Target::Riscv64Gnu {
        request.operands.push(Operand::LinkFlag("-Wl,--no-relax".into()));
    }
    request.options.debug_info |= request.under_debugger;
    let is_watched = request.under_debugger || request.interpret;
    if is_watched && request.features.goal.is_none() || request.sanitizers.is_some() {
        request.options.level = kempe::Level::O0;
    }
    check_command(&request)?;
    environment::apply(&mut request)?;
    Ok(request)
}

struct Parser {
    pending: VecDeque<OsString>,
    request: Request,
    response_files: usize,
    response_bytes: u64,
}

impl Parser {
    fn command(&mut self) {
        self.request.command = match self.pending.front().and_then(|word| word.to_str()) {
            Some("run") => Command::Run,
            Some("test") => Command::Test,
            Some("explain") => Command::Explain,
            _ => return,
        };
        self.pending.pop_front();
    }

    fn argument(&mut self, argument: &OsStr) -> Result<(), String> {
        match argument.as_encoded_bytes() {
            b"--" if self.request.command == Command::Run => {
                self.request.program_arguments.extend(self.pending.drain(..));
            }
            b"--" => std::mem::take(&mut self.pending).iter().for_each(|path| self.file(path)),
            b"--param" => {
                let setting = self.pending.pop_front().ok_or("`--param` needs a value")?;
                self.flag(&OsString::from_iter(["--param=".as_ref(), &*setting]))?;
            }
            [b'@', path @ ..] => self.response_file(os_str(path))?,
            [b'-', b'W', b'p', b',', flags @ ..] => self.preprocessor_flags(flags),
            [b'-', _, ..] => self.flag(argument)?,
            _ => self.file(argument),
        }
        Ok(())
    }

    fn file(&mut self, path: &OsStr) {
        self.request.operands.push(Operand::File(path.into(), self.request.language));
    }

    fn flag(&mut self, argument: &OsStr) -> Result<(), String> {
        let shown = argument.to_string_lossy();
        let is_unmet = self.request.unmet.record(&shown);
        let candidates =
            flags::all().filter_map(|flag| Some((flag, glued_value(flag, argument, &shown)?)));
        let found = candidates.max_by_key(|(flag, _)| flag.name.len());
        let Some((flag, glued)) = found else {
            return if is_unmet || is_harmless(&shown) {
                Ok(())
            } else {
                Err(unknown_flag(&shown))
            };
        };
        let (set, value) = match flag.action {
            Action::Switch(set) => {
                set(&mut self.request);
                return Ok(());
            }
            Action::Toggle(set) => {
                set(&mut self.request, flags::polarity(&shown).1);
                return Ok(());
            }
            Action::Valued(_, set) if argument == flag.name => {
                (set, self.pending.pop_front().ok_or(format!("`{shown}` needs a value"))?)
            }
            Action::Valued(_, set) | Action::Glued(_, set) => (set, glued.to_owned()),
        };
        set(&mut self.request, &value).map_err(|reason| {
            format!("`{}` is not a value for `{}`: {reason}", value.display(), flag.name)
        })
    }

    /// In `-Wp,-MD,FILE` the flag takes a file, which it otherwise does not.
    fn preprocessor_flags(&mut self, flags: &[u8]) {
        let mut words = Vec::new();
        for word in flags.split(|&byte| byte == b',') {
            words.push(os_str(word).to_owned());
            if matches!(word, b"-MD" | b"-MMD") {
                words.push("-MF".into());
            }
        }
        self.insert(words);
    }

    fn response_file(&mut self, path: &OsStr) -> Result<(), String> {
        let mut text = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_RESPONSE_BYTES + 1).read_to_end(&mut text))
            .map_err(|error| format!("cannot read `{}`: {error}", path.display()))?;
        self.response_files += 1;
        self.response_bytes += text.len() as u64;
        if self.response_files > MAX_RESPONSE_FILES || self.response_bytes > MAX_RESPONSE_BYTES {
            return Err(format!("`@{}` names itself, or is too large", path.display()));
        }
        self.insert(split_words(text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text)));
        Ok(())
    }

    fn insert(&mut self, words: Vec<OsString>) {
        words.into_iter().rev().for_each(|word| self.pending.push_front(word));
    }
}

/// What follows the name of `flag`, if `argument` is that flag.
fn glued_value<'a>(flag: &Flag, argument: &'a OsStr, shown: &str) -> Option<&'a OsStr> {
    if let Action::Toggle(_) = flag.action {
        return (flags::polarity(shown).0 == flags::polarity(flag.name).0)
            .then_some(OsStr::new(""));
    }
    let rest = argument.as_encoded_bytes().strip_prefix(flag.name.as_bytes())?;
    let value = match flag.action {
        _ if rest.is_empty() => rest,
        Action::Switch(_) | Action::Toggle(_) => return None,
        // Too many of gcc's other flags start with these.
        Action::Valued(..) if matches!(flag.name, "-e" | "-u") => return None,
        Action::Valued(..) if flag.name.starts_with("--") => rest.strip_prefix(b"=")?,
        Action::Valued(..) | Action::Glued(..) => rest,
    };
    Some(os_str(value))
}

fn unknown_flag(flag: &str) -> String {
    let bare = flag.trim_start_matches('-');
    let distance = |name: &str| strsim::osa_distance(bare, name.trim_start_matches('-'));
    let nearest = flags::all().map(|known| (distance(known.name), known.name)).min();
    match nearest {
        Some((distance, name)) if distance * 4 <= bare.len() => {
            format!("unknown flag `{flag}`; did you mean `{name}`?")
        }
        _ => format!("unknown flag `{flag}`; `kempe --help` lists the flags"),
    }
}

/// Splits at white space, as gcc does: quotes group, and a backslash takes the next byte as it is.
fn split_words(text: &[u8]) -> Vec<OsString> {
    let mut words = Vec::new();
    let mut word: Option<Vec<u8>> = None;
    let mut quote = None;
    let mut bytes = text.iter().copied();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => word.get_or_insert_default().extend(bytes.next()),
            _ if quote == Some(byte) => quote = None,
            b'"' | b'\'' if quote.is_none() => {
                word.get_or_insert_default();
                quote = Some(byte);
            }
            _ if quote.is_none() && byte.is_ascii_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(byte),
        }
    }
    words.into_iter().chain(word).map(|word| os_str(&word).to_owned()).collect()
}

/// One gcc serves both widths of RISC-V, so Makefiles let `-march` or `-mabi` choose.
fn follow_width(options: &mut Options) {
    let named = options.isa.as_deref().or(options.abi.as_deref()).unwrap_or_default();
    let is_narrow = named.starts_with("rv32") || named.starts_with("ilp32") || named == "rvi20u32";
    options.target = match (options.target, is_narrow) {
        (target, _) if named.is_empty() => target,
        (Target::Riscv64, true) => Target::Riscv32,
        (Target::Riscv64Elf, true) => Target::Riscv32Elf,
        (Target::Riscv32, false) => Target::Riscv64,
        (Target::Riscv32Elf, false) => Target::Riscv64Elf,
        (target, _) => target,
    };
}

/// That of a program with a name such as `riscv64-unknown-elf-gcc`.
fn target_of(program: &OsStr) -> Option<Target> {
    let name = Path::new(program).file_name()?.to_str()?;
    let (triple, _) =
        ["-gcc", "-cc", "-kempe"].into_iter().find_map(|tool| name.split_once(tool))?;
    triple.parse().ok()
}

fn check_command(request: &Request) -> Result<(), &'static str> {
    let explains = request.command == Command::Explain;
    let builds = request.command == Command::Build || explains;
    let from_stdin = request.paths().filter(|path| path.as_os_str() == STANDARD_STREAM).count();
    let writes = request.output.is_some() || request.depfile.headers.is_some();
    if builds && (request.interpret || request.always_qemu) {
        Err("`--interpret` and `--qemu` belong to `kempe run` and `kempe test`")
    } else if request.sanitizers.is_some() && !request.interpret {
        Err("`-fsanitize` is not supported in compiled code; `kempe run --interpret` obeys it")
    } else if request.under_debugger && (request.command != Command::Run || request.interpret) {
        Err("`--debug` belongs to `kempe run`, without `--interpret`; `-g` adds debug information")
    } else if request.timeout.is_some() && request.command != Command::Test {
        Err("`--timeout` belongs to `kempe test`")
    } else if !builds && (request.stage != Stage::Link || writes) {
        Err("`kempe run` and `kempe test` write no files, so they take no flags that ask for one")
    } else if request.question.is_some() && !explains {
        Err("`--function`, `--line`, `--show`, `--iterations`, `--whole-program` and `--format` \
             belong to `kempe explain`")
    } else if explains && (request.stage != Stage::Link || request.depfile.headers.is_some()) {
        Err("`kempe explain` writes only its explanation; `--format` chooses the form")
    } else if request.interpret && request.always_qemu {
        Err("`--interpret` and `--qemu` exclude each other")
    } else if from_stdin > 1 {
        Err("standard input can be read only once")
    } else {
        Ok(())
    }
}
