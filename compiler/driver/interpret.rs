//! Runs a program and the embedded library in the IR interpreter.

use std::ffi::OsString;
use std::io::{Read, Write};

use super::program::Program;
use super::runtime::{Needs, START, has_long_floats};
use super::session::{Session, Step};
use super::{Input, link_flags};
use crate::ir::interpret::{self, Ending, Streams};
use crate::ir::{self, Level, Linkage, Module, Reach};

/// What a shell adds to the number of the signal that ended a program.
const SIGNALLED: u8 = 128;

/// The surroundings of an interpreted program.
#[non_exhaustive]
pub struct Process<'a> {
    /// `argv`, with the program's name first.
    pub arguments: Vec<OsString>,
    /// What the program reads.
    pub stdin: &'a mut (dyn Read + Send),
    /// What it writes.
    pub stdout: &'a mut (dyn Write + Send),
    /// What it writes as errors.
    pub stderr: &'a mut (dyn Write + Send),
    /// The streams pass for a terminal, so that output comes line by line.
    pub is_interactive: bool,
    /// A heap block that nothing points to at the end is an error.
    pub finds_leaks: bool,
    /// So is signed overflow. The program then is not optimized.
    pub finds_overflow: bool,
}

impl<'a> Process<'a> {
    /// A program with these streams, and only a name for arguments.
    pub fn new(
        stdin: &'a mut (dyn Read + Send),
        stdout: &'a mut (dyn Write + Send),
        stderr: &'a mut (dyn Write + Send),
    ) -> Self {
        Process {
            arguments: vec!["program".into()],
            stdin,
            stdout,
            stderr,
            is_interactive: false,
            finds_leaks: false,
            finds_overflow: false,
        }
    }
}

pub fn interpret(session: &mut Session<'_>, inputs: &[Input], process: Process<'_>) -> Step<u8> {
    let target = session.options.target;
    if session.options.machine().pointer_bits < 64 || target.is_bare_metal() {
        let message = format!("the interpreter runs programs for riscv64 and x86_64, not {target}");
        return Err(session.error(message));
    }
    session.stops_at_ir = true;
    let is_usable =
        |input: &&Input| input.language.is_some() || link_flags::is_closed(input, target);
    if let Some(input) = inputs.iter().find(|input| !is_usable(input)) {
        return Err(
            session.error(format!("only sources can be interpreted, not `{}`", input.name()))
        );
    }
    let Some(Program { name, module, .. }) = session.programs(inputs)?.pop() else {
        return Err(session.error("there is no source to interpret"));
    };
    let module = with_library(session, module)?;

    let Process { arguments, stdin, stdout, stderr, .. } = process;
    let sources = &session.sources;
    let is_embedded = |span| sources.file(span).is_some_and(|it| it.name.starts_with("<kempe>/"));
    let options = interpret::Options {
        checks_alignment: session.options.verify && module.machine.strict_align,
        tracks_unset: session.options.level == Level::O0,
        checks_overflow: process.finds_overflow,
        finds_leaks: process.finds_leaks,
        is_interactive: process.is_interactive,
        is_library: &|span| is_embedded(span) || sources.is_system(span),
        args: arguments.into_iter().map(OsString::into_encoded_bytes).collect(),
        max_steps: u64::MAX,
    };
    let run = || interpret::run(&module, &options, Streams { stdin, stdout, stderr }, &mut ());
    match session.observer.run("interpret", &name, run) {
        Ending::Exit(status) => Ok(status),
        Ending::Signal(signal) => Ok(SIGNALLED.wrapping_add(signal)),
        Ending::Fault(fault) => Err(session.reject([fault])),
        Ending::Leaks(leaks) => Err(session.reject(leaks)),
    }
}

fn with_library(session: &mut Session<'_>, module: Module) -> Step<Module> {
    let mut imports = vec![START.into(), interpret::FLUSH_HOOK.into()];
    let roots = module.symbols.ids().filter(|&id| module.symbols[id].defined).collect();
    let mut reach = Reach::new(module);
    reach.mark(roots, |symbol| {
        if !symbol.defined || symbol.linkage == Linkage::InlineOnly {
            imports.push(symbol.name.clone());
        }
        true
    });
    let module = reach.prune_for_linking();
    let defines = |name: &str| {
        let mut symbols = module.symbols.iter();
        symbols.any(|it| &*it.name == name && it.defined && it.linkage != Linkage::Internal)
    };
    let mut needs =
        Needs::new(imports.iter().map(|it| &**it).collect(), session.options.target, defines);
    needs.replaced.extend(interpret::PROVIDED.into_iter().filter(|name| !defines(name)));
    needs.has_long_floats = has_long_floats(&module);
    let library = session.runtime_module(&needs)?;
    ir::link(vec![module, library]).map_err(|errors| session.reject(errors))
}
