//! `kempe run`: builds a program and becomes it.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

use kempe::Process;

use super::console::{Console, Stop};
#[cfg(target_os = "linux")]
use super::debug::debug;
use super::launch::Program;
use super::request::Request;

pub fn run(request: &Request, console: Console) -> Result<ExitCode, Stop> {
    let inputs = request.link_inputs()?;
    let name = request.paths().next().unwrap_or(Path::new("")).with_extension("");
    if request.interpret {
        let (mut stdin, mut stdout, mut stderr) = (io::stdin(), io::stdout(), io::stderr());
        let mut process = Process::new(&mut stdin, &mut stdout, &mut stderr);
        process.is_interactive = io::stdout().is_terminal();
        request.prepare(&mut process, name);
        return console.show(kempe::interpret(&inputs, &request.options, process)).map(Into::into);
    }
    let image = console.show(kempe::link(&inputs, &request.options))?;
    if request.under_debugger {
        return Err(debug(&image, &name, request).into());
    }
    let mut program = Program::new(&image, &name, request)?;
    let status = program.run().map_err(|error| program.explain(&error))?;
    Ok(status.code().map_or(ExitCode::FAILURE, |code| (code as u8).into()))
}

#[cfg(not(target_os = "linux"))]
fn debug(_: &[u8], _: &Path, _: &Request) -> &'static str {
    "`--debug` needs a Linux host"
}
