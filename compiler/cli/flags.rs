//! The table of flags, which drives parsing, `--help`, the man page and the completions.
//!
//! Build systems speak gcc's dialect, with long names behind one dash and values glued on, which
//! no argument-parsing crate accepts.

use std::ffi::OsStr;
use std::num::{NonZeroU32, NonZeroUsize};
use std::str::FromStr;
use std::time::Duration;

use kempe::explain::{Format, Topic};
use kempe::{Emit, HeaderDir, Language, Macro, Standard};

use super::completions::Shell;
use super::depfile::Headers;
use super::features;
use super::locations::Location;
use super::request::{Operand, Query, Request, Stage};

pub struct Group {
    pub title: &'static str,
    pub flags: &'static [Flag],
}

pub struct Flag {
    pub name: &'static str,
    pub action: Action,
    /// Empty for a synonym or a rarity, which `--help` leaves out.
    pub help: &'static str,
}

/// The strings name the value in the manual.
#[derive(Clone, Copy)]
pub enum Action {
    Switch(fn(&mut Request)),
    /// Both `-fNAME` and `-fno-NAME`, or the same with `-m`. The function is told which.
    Toggle(fn(&mut Request, bool)),
    /// The value follows the name directly.
    Glued(&'static str, Setter),
    /// The value is glued on (to a `--name` with `=`), or is the next argument.
    Valued(&'static str, Setter),
}

type Setter = fn(&mut Request, &OsStr) -> Outcome;
pub type Outcome = Result<(), String>;

pub fn all() -> impl Iterator<Item = &'static Flag> {
    GROUPS.iter().flat_map(|group| group.flags)
}

/// The two parts of `flag` around any `no-`, and whether it has none.
pub fn polarity(flag: &str) -> ([&str; 2], bool) {
    let (kind, name) = flag.split_at_checked("-f".len()).unwrap_or((flag, ""));
    let negated = name.strip_prefix("no-").filter(|_| matches!(kind, "-f" | "-m"));
    ([kind, negated.unwrap_or(name)], negated.is_none())
}

pub const fn switch(name: &'static str, help: &'static str, set: fn(&mut Request)) -> Flag {
    Flag { name, action: Action::Switch(set), help }
}

/// `name` is the form that `help` describes.
pub const fn toggle(name: &'static str, help: &'static str, set: fn(&mut Request, bool)) -> Flag {
    Flag { name, action: Action::Toggle(set), help }
}

pub const fn glued(
    name: &'static str,
    value: &'static str,
    help: &'static str,
    set: Setter,
) -> Flag {
    Flag { name, action: Action::Glued(value, set), help }
}

const fn valued(name: &'static str, value: &'static str, help: &'static str, set: Setter) -> Flag {
    Flag { name, action: Action::Valued(value, set), help }
}

/// A switch that is handed to the linker as it is.
macro_rules! for_linker {
    ($name:literal, $help:literal) => {
        switch($name, $help, |it| it.operands.push(Operand::LinkFlag($name.into())))
    };
}

pub const GROUPS: &[Group] = &[
    Group { title: "Output", flags: OUTPUT },
    Group { title: "Target and language", flags: TARGET },
    Group { title: "Code", flags: features::FLAGS },
    Group { title: "Preprocessor", flags: PREPROCESSOR },
    Group { title: "Diagnostics", flags: DIAGNOSTICS },
    Group { title: "Linking", flags: LINKING },
    Group { title: "Running and testing", flags: RUNNING },
    Group { title: "Explaining", flags: EXPLAINING },
    Group { title: "Looking inside", flags: INSPECTION },
    Group { title: "About kempe", flags: QUERIES },
];

#[rustfmt::skip]
const OUTPUT: &[Flag] = &[
    valued("-o", "FILE", "Write to FILE; - is standard output", |it, path| set(&mut it.output, Some(path.into()))),
    switch("-c", "Write an object for each source", |it| it.stop_at(Stage::Object)),
    switch("-S", "Write assembly for GNU as", |it| it.stop_at(Stage::Assembly)),
    switch("-E", "Print the preprocessed source", |it| it.stop_at(Stage::Preprocess)),
    valued("--emit", "ir", "Print the optimized IR", emit),
    switch("-fsyntax-only", "Check the sources and write nothing", |it| it.stop_at(Stage::Check)),
    valued("-x", "c|cpp-output|assembler|assembler-with-cpp|sysy|ir|none", "The language of the files that follow", language),
    glued("-Wa,", "FLAGS", "Give FLAGS, between commas, to the assembler", assembler_flags),
];

#[rustfmt::skip]
const TARGET: &[Flag] = &[
    valued("--target", "riscv64|x86_64|riscv64-linux-gnu|x86_64-linux-gnu", "The processor and C library; the default is the host's -gnu triple", target),
    valued("-target", "", "", target),
    switch("-g", "Add debug information; the code stays the same", |it| it.options.debug_info = true),
    glued("-g", "", "", debug_format),
    glued("-fdebug-prefix-map=", "OLD=NEW", "In debug information, write NEW where a path starts with OLD", debug_prefix),
    glued("-fmacro-prefix-map=", "OLD=NEW", "The same in __FILE__", macro_prefix),
    glued("-ffile-prefix-map=", "OLD=NEW", "Both of these", |it, map| debug_prefix(it, map).and(macro_prefix(it, map))),
    glued("-std=", "c89|c99|c11|c17|c23|gnu89|gnu99|gnu11|gnu17|gnu23", "The edition of C; the default is gnu17", standard),
    glued("--std=", "", "", standard),
    switch("-ansi", "", |it| _ = standard(it, "c89".as_ref())),
    glued("-march=", "ISA", "The instruction set, such as rv32imc, rv64gc_zba_zbb or x86-64-v3", |it, isa| set(&mut it.options.isa, Some(text(isa)?))),
    glued("-mcpu=", "CORE", "A RISC-V core such as sifive-u74, for its ISA and its tuning", |it, core| set(&mut it.options.cpu, Some(text(core)?))),
    glued("-mtune=", "CORE", "The core that the code should suit, such as rocket or generic-ooo", |it, core| set(&mut it.options.tune, Some(text(core)?))),
    glued("-mabi=", "ABI", "The calling convention, such as ilp32 or lp64d", |it, abi| set(&mut it.options.abi, Some(text(abi)?))),
    valued("--threads", "N", "Use at most N threads; the output is the same", |it, count| set(&mut it.options.threads, Some(positive(count)?))),
];

#[rustfmt::skip]
const PREPROCESSOR: &[Flag] = &[
    valued("-D", "NAME[=BODY]", "Define a macro", |it, body| add(&mut it.options.macros, Macro::Define(text(body)?))),
    valued("-U", "NAME", "Undefine a macro", |it, name| add(&mut it.options.macros, Macro::Undefine(text(name)?))),
    valued("-I", "DIR", "Search DIR for headers", |it, dir| add(&mut it.options.header_dirs, HeaderDir::User(dir.into()))),
    valued("-iquote", "DIR", "Search DIR for headers in quotes", |it, dir| add(&mut it.options.header_dirs, HeaderDir::Quote(dir.into()))),
    valued("-isystem", "DIR", "Search DIR for system headers", |it, dir| add(&mut it.options.header_dirs, HeaderDir::System(dir.into()))),
    valued("-idirafter", "DIR", "Search DIR after the C library's headers", |it, dir| add(&mut it.options.header_dirs, HeaderDir::Last(dir.into()))),
    valued("--embed-dir", "DIR", "Search DIR for the files of #embed", |it, dir| add(&mut it.options.header_dirs, HeaderDir::Embed(dir.into()))),
    valued("-include", "FILE", "Include FILE first", |it, file| add(&mut it.options.forced_includes, file.into())),
    switch("-nostdinc", "Do not search the C library's headers", |it| it.options.standard_headers = false),
    valued("--sysroot", "DIR", "Find the system's headers and libraries under DIR", |it, dir| set(&mut it.options.sysroot, Some(dir.into()))),
    switch("-P", "With -E, leave out the line markers", |it| _ = it.text_form.get_or_insert(Emit::PreprocessedPlain)),
    switch("-dM", "With -E, print the macros in place of the code", |it| it.text_form = Some(Emit::Macros)),
    switch("-MD", "Also write a make rule that lists the headers", |it| it.depfile.headers = Some(Headers::All)),
    switch("-MMD", "The same, without system headers", |it| it.depfile.headers = Some(Headers::User)),
    switch("-M", "Print only the rule of -MD", |it| only_rule(it, Headers::All)),
    switch("-MM", "Print only the rule of -MMD", |it| only_rule(it, Headers::User)),
    valued("-MF", "FILE", "Write the rule to FILE", |it, path| set(&mut it.depfile.path, Some(path.into()))),
    valued("-MT", "NAME", "Name the rule's target", |it, name| add(&mut it.depfile.targets, name.into())),
    valued("-MQ", "NAME", "The same, quoted for make", |it, name| add(&mut it.depfile.targets, super::depfile::quote(name))),
    switch("-MP", "Add an empty rule for each header", |it| it.depfile.phony_headers = true),
];

#[rustfmt::skip]
const DIAGNOSTICS: &[Flag] = &[
    switch("-Wall", "Turn on all warnings", |it| it.options.warnings.push("all".into())),
    glued("-W", "[no-]NAME", "Turn one warning on or off", |it, name| add(&mut it.options.warnings, text(name)?)),
    glued("-Werror", "[=NAME]", "Make all warnings, or one, into errors", |it, rest| add(&mut it.options.warnings, format!("error{}", text(rest)?))),
    switch("-pedantic", "", |it| it.options.warnings.push("pedantic".into())),
    switch("-pedantic-errors", "", |it| it.options.warnings.push("error=pedantic".into())),
    switch("-w", "Show no warnings", |it| it.options.no_warnings = true),
    glued("-fmax-errors=", "N", "Show at most N errors; the default is 50, and 0 shows all", max_errors),
    glued("-ferror-limit=", "", "", max_errors),
    switch("-Wfatal-errors", "", |it| it.max_errors = Some(NonZeroUsize::MIN)),
    glued("-fdiagnostics-color=", "auto|always|never", "When to colour diagnostics", colour),
    toggle("-fdiagnostics-color", "", |it, on| it.colour = Some(on)),
    toggle("-fcolor-diagnostics", "", |it, on| it.colour = Some(on)),
    switch("-fdiagnostics-plain-output", "", |it| it.colour = Some(false)),
];

#[rustfmt::skip]
const LINKING: &[Flag] = &[
    valued("-l", "NAME", "Link with the library NAME", |it, name| link_flag(it, "-l", name)),
    valued("-L", "DIR", "Search DIR for libraries", |it, dir| link_flag(it, "-L", dir)),
    glued("-Wl,", "ARGS", "Pass the comma-separated ARGS to the linker", |it, args| link_flag(it, "-Wl,", args)),
    valued("-Xlinker", "ARG", "Pass ARG to it, with any commas", linker_argument),
    valued("-T", "SCRIPT", "Lay the program out by a linker script", |it, path| link_flag(it, "-T", path)),
    valued("-Ttext", "", "", |it, address| section_start(it, "-Ttext", address)),
    valued("-Tdata", "", "", |it, address| section_start(it, "-Tdata", address)),
    valued("-Tbss", "", "", |it, address| section_start(it, "-Tbss", address)),
    valued("-e", "SYMBOL", "Start the program at SYMBOL", |it, name| link_flag(it, "-Wl,-e,", name)),
    valued("-u", "SYMBOL", "Link SYMBOL in, though nothing uses it", |it, name| link_flag(it, "-Wl,-u,", name)),
    glued("-fuse-ld=", "bfd|lld", "Choose the system's linker", |it, name| link_flag(it, "-fuse-ld=", name)),
    for_linker!("-shared", "Make a shared library"),
    for_linker!("-static", "Make a static executable"),
    for_linker!("-static-pie", ""),
    for_linker!("-static-libgcc", ""),
    for_linker!("-pie", ""),
    for_linker!("-no-pie", "Make an executable with a fixed address"),
    for_linker!("-rdynamic", "Export every symbol of the executable"),
    for_linker!("-nostdlib", "Link neither start-up code nor the C library"),
    for_linker!("-nostartfiles", "Link no start-up code"),
    for_linker!("-nodefaultlibs", ""),
    for_linker!("--specs=nano.specs", ""),
    for_linker!("--specs=nosys.specs", ""),
    for_linker!("-specs=nano.specs", ""),
    for_linker!("-specs=nosys.specs", ""),
    for_linker!("-r", ""),
    for_linker!("-s", ""),
    switch("-pthread", "Compile and link for POSIX threads", pthread),
];

#[rustfmt::skip]
const RUNNING: &[Flag] = &[
    switch("--debug", "Run under gdb, stopped at main; at -O0 unless a level is given", |it| it.under_debugger = true),
    switch("--interpret", "Run in the interpreter, which finds mistakes with memory; at -O0 unless a level is given", |it| it.interpret = true),
    glued("-fsanitize=", "address|leak|signed-integer-overflow", "What --interpret also looks for, at -O0", sanitize),
    switch("--qemu", "Use QEMU for the host's processor too", |it| it.always_qemu = true),
    valued("--timeout", "SECONDS", "The time that test allows each program; the default is 60", timeout),
];

#[rustfmt::skip]
const EXPLAINING: &[Flag] = &[
    valued("--function", "NAME", "Explain only this function", |it, name| set(&mut it.question().function, Some(text(name)?))),
    valued("--line", "N", "Say what happened to line N, and why", |it, line| set(&mut it.question().line, Some(positive::<NonZeroU32>(line)?.get()))),
    valued("--show", "liveness|available|effects|registers|decisions", "Show only these topics, with commas between them", topics),
    switch("--iterations", "Show each round of the solver, and each step of the allocator", |it| it.question().iterations = true),
    switch("--whole-program", "Explain an executable, where only main is exported, not an object", |it| it.question().whole_program = true),
    valued("--format", "text|json|dot|html", "The form of the explanation; the default is text", format),
];

#[rustfmt::skip]
const INSPECTION: &[Flag] = &[
    valued("--print-after", "PASS", "Print each function after PASS, or after all", |it, names| passes(&mut it.options.print_after, names)),
    valued("--disable", "PASS", "Skip PASS", |it, names| passes(&mut it.options.disabled_passes, names)),
    switch("--time-passes", "Print the time that each pass takes", |it| it.options.time_passes = true),
    switch("--verify", "Check the IR after each pass, and each register allocation", |it| it.options.verify = true),
    valued("--registers", "K", "Allocate only K registers of each class", |it, count| set(&mut it.options.registers, Some(positive(count)?))),
];

#[rustfmt::skip]
const QUERIES: &[Flag] = &[
    switch("--help", "Print this summary", |it| it.query = Some(Query::Help)),
    switch("-h", "", |it| it.query = Some(Query::Help)),
    switch("--version", "Print the version", |it| it.query = Some(Query::Version)),
    switch("-V", "", |it| it.query = Some(Query::Version)),
    switch("-dumpversion", "", |it| _ = it.query.get_or_insert(Query::BareVersion)),
    switch("-dumpfullversion", "Print the version of gcc that __GNUC__ claims", |it| it.query = Some(Query::GccVersion)),
    switch("-dumpmachine", "Print the target", |it| it.query = Some(Query::Machine)),
    glued("-print-", "file-name=NAME|search-dirs", "Print where the linker finds things; gcc's other -print flags work too", location),
    glued("--print-", "", "", location),
    switch("--list-passes", "Print the names of the passes", |it| it.query = Some(Query::Passes)),
    switch("--man", "Print the man page", |it| it.query = Some(Query::ManPage)),
    valued("--completions", "bash|zsh|fish", "Print the completions for a shell", completions),
    switch("-v", "Show the version, the folders of headers, and the linker's command", verbose),
];

pub fn set<T>(field: &mut T, value: T) -> Outcome {
    *field = value;
    Ok(())
}

pub fn add<T>(list: &mut Vec<T>, item: T) -> Outcome {
    list.push(item);
    Ok(())
}

pub fn text(value: &OsStr) -> Result<String, String> {
    value.to_str().map(str::to_owned).ok_or_else(|| "it is not UTF-8".to_owned())
}

fn positive<N: FromStr>(value: &OsStr) -> Result<N, String> {
    text(value)?.parse().map_err(|_| "expected a positive whole number".to_owned())
}

pub fn choose<T: Copy>(value: &OsStr, choices: &[(&str, T)]) -> Result<T, String> {
    let chosen = choices.iter().find(|(name, _)| value == *name).map(|&(_, choice)| choice);
    chosen.ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
        format!("the choices are {}", names.join(", "))
    })
}

fn emit(request: &mut Request, value: &OsStr) -> Outcome {
    request.stop_at(choose(value, &[("ir", Stage::Ir)])?);
    Ok(())
}

fn assembler_flags(request: &mut Request, value: &OsStr) -> Outcome {
    request.assembler_flags.extend(text(value)?.split(',').map(str::to_owned));
    Ok(())
}

fn language(request: &mut Request, value: &OsStr) -> Outcome {
    let choices = [
        ("c", Some(Language::C)),
        ("c-header", Some(Language::C)),
        ("cpp-output", Some(Language::PreprocessedC)),
        ("assembler", Some(Language::Assembly)),
        ("assembler-with-cpp", Some(Language::AssemblyWithCpp)),
        ("sysy", Some(Language::SysY)),
        ("ir", Some(Language::Ir)),
        ("none", None),
    ];
    set(&mut request.language, choose(value, &choices)?)
}

fn target(request: &mut Request, value: &OsStr) -> Outcome {
    set(&mut request.options.target, text(value)?.parse().map_err(|error| format!("{error}"))?)
}

/// Every level but zero, and every version of DWARF, gives the same.
fn debug_format(request: &mut Request, value: &OsStr) -> Outcome {
    let value = text(value)?;
    match value.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "" | "gdb" | "dwarf" | "dwarf-" | "line-tables-only" => {
            request.options.debug_info = !matches!(&*value, "0" | "gdb0")
        }
        "z" | "column-info" | "no-column-info" | "no-split-dwarf" => {}
        "record-gcc-switches" | "no-record-gcc-switches" => {}
        _ => return Err("the only format is DWARF".to_owned()),
    }
    Ok(())
}

fn debug_prefix(request: &mut Request, value: &OsStr) -> Outcome {
    add(&mut request.options.debug_prefixes, prefix_map(value)?)
}

fn macro_prefix(request: &mut Request, value: &OsStr) -> Outcome {
    add(&mut request.options.macro_prefixes, prefix_map(value)?)
}

/// What is not UTF-8 is replaced here as it is in the names of files, so the two still match.
fn prefix_map(value: &OsStr) -> Result<(String, String), String> {
    let value = value.to_string_lossy();
    let (old, new) = value.rsplit_once('=').ok_or("expected OLD=NEW")?;
    Ok((old.to_owned(), new.to_owned()))
}

fn standard(request: &mut Request, value: &OsStr) -> Outcome {
    let name = text(value)?;
    let year = ["gnu", "c", "iso9899:"].iter().find_map(|family| name.strip_prefix(family));
    request.options.gnu_extensions = name.starts_with("gnu");
    request.features.is_c94 = year == Some("199409");
    request.options.standard = match year.unwrap_or_default() {
        "89" | "90" | "1990" | "199409" => Standard::C89,
        "99" | "9x" | "1999" => Standard::C99,
        "11" | "1x" | "2011" => Standard::C11,
        "17" | "18" | "2017" | "2018" => Standard::C17,
        "23" | "2x" | "2024" => Standard::C23,
        _ => return Err("the editions are c89, c99, c11, c17, c23, and each with gnu".to_owned()),
    };
    Ok(())
}

fn only_rule(request: &mut Request, headers: Headers) {
    request.stop_at(Stage::Preprocess);
    request.depfile.headers = Some(headers);
    request.depfile.replaces_output = true;
}

fn max_errors(request: &mut Request, value: &OsStr) -> Outcome {
    let limit = if value == "0" { NonZeroUsize::MAX } else { positive(value)? };
    set(&mut request.max_errors, Some(limit))
}

fn colour(request: &mut Request, value: &OsStr) -> Outcome {
    let choices = [("auto", None), ("always", Some(true)), ("never", Some(false))];
    set(&mut request.colour, choose(value, &choices)?)
}

fn link_flag(request: &mut Request, name: &str, value: &OsStr) -> Outcome {
    add(&mut request.operands, Operand::LinkFlag([name.as_ref(), value].into_iter().collect()))
}

/// What is no address is the rest of the name of a script, such as `text.ld`.
fn section_start(request: &mut Request, name: &str, value: &OsStr) -> Outcome {
    let is_address = value.as_encoded_bytes().first().is_some_and(u8::is_ascii_digit);
    link_flag(request, &format!("{name}{}", if is_address { "=" } else { "" }), value)
}

fn linker_argument(request: &mut Request, value: &OsStr) -> Outcome {
    let has_comma = value.as_encoded_bytes().contains(&b',');
    link_flag(request, if has_comma { "--for-linker=" } else { "-Wl," }, value)
}

fn pthread(request: &mut Request) {
    request.options.macros.push(Macro::Define("_REENTRANT".to_owned()));
    request.operands.push(Operand::LinkFlag("-pthread".into()));
}

fn timeout(request: &mut Request, value: &OsStr) -> Outcome {
    let seconds: NonZeroU32 = positive(value)?;
    set(&mut request.timeout, Some(Duration::from_secs(seconds.get().into())))
}

fn topics(request: &mut Request, names: &OsStr) -> Outcome {
    let choices = [
        ("liveness", Topic::Liveness),
        ("available", Topic::Available),
        ("effects", Topic::Effects),
        ("registers", Topic::Registers),
        ("decisions", Topic::Decisions),
    ];
    let topics = &mut request.question().topics;
    text(names)?.split(',').try_for_each(|name| add(topics, choose(name.as_ref(), &choices)?))
}

fn format(request: &mut Request, value: &OsStr) -> Outcome {
    let choices = [
        ("text", Format::Text),
        ("json", Format::Json),
        ("dot", Format::Dot),
        ("html", Format::Html),
    ];
    set(&mut request.question().format, choose(value, &choices)?)
}

fn passes(list: &mut Vec<String>, names: &OsStr) -> Outcome {
    list.extend(text(names)?.split(',').map(str::to_owned));
    Ok(())
}

fn completions(request: &mut Request, value: &OsStr) -> Outcome {
    let shells = [("bash", Shell::Bash), ("zsh", Shell::Zsh), ("fish", Shell::Fish)];
    set(&mut request.query, Some(Query::Completions(choose(value, &shells)?)))
}

fn location(request: &mut Request, value: &OsStr) -> Outcome {
    set(&mut request.query, Some(Query::Location(Location::parse(&text(value)?)?)))
}

/// CMake learns where the system's libraries are from what the linker prints.
fn verbose(request: &mut Request) {
    request.verbose = true;
    request.operands.push(Operand::LinkFlag("-v".into()));
}

fn sanitize(request: &mut Request, names: &OsStr) -> Outcome {
    let sanitizers = request.sanitizers.get_or_insert_default();
    for name in text(names)?.split(',') {
        match name {
            // As for gcc, the first includes the second.
            "address" | "leak" => sanitizers.leaks = true,
            "signed-integer-overflow" => sanitizers.overflow = true,
            _ => return Err("the choices are address, leak and signed-integer-overflow".to_owned()),
        }
    }
    Ok(())
}
