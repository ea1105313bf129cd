//! The command line: `flags` turns arguments into a `Request`, and one command carries it out.

mod arguments;
mod board;
mod build;
mod completions;
mod console;
#[cfg(target_os = "linux")]
mod debug;
mod depfile;
mod environment;
mod explain;
mod features;
mod flags;
mod harmless;
mod launch;
mod locations;
mod manual;
mod output;
mod request;
mod run;
mod test;
mod tools;

use std::ffi::{OsStr, OsString};
use std::process::ExitCode;

use console::{Console, Stop};
use request::{Command, Query, Request};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// What `__GNUC__` and its two companions say.
const GCC_VERSION: &str = "9.5.0";

pub fn main(program: &OsStr, mut arguments: Vec<OsString>) -> ExitCode {
    console::silence_panics();
    let mut console = Console::default();
    if let Some(run) = tools::chosen(program, &mut arguments) {
        return run(arguments, console)
            .map_or_else(|stop| console.explain(stop), |()| ExitCode::SUCCESS);
    }
    let outcome = arguments::parse(program, arguments).and_then(|request| {
        console = Console::new(&request);
        carry_out(&request, console)
    });
    outcome.unwrap_or_else(|stop| console.explain(stop))
}

fn carry_out(request: &Request, console: Console) -> Result<ExitCode, Stop> {
    if let Some(query) = &request.query {
        output::to_stdout(answer(query, request, console)?.as_bytes())?;
        return Ok(ExitCode::SUCCESS);
    }
    if request.verbose {
        console.print(&format!("kempe version {VERSION}\nTarget: {}\n", request.options.target));
        if request.sources().next().is_some() {
            console.print(&locations::search_list(&request.options));
        }
    }
    if !request.options.no_warnings {
        console.print(&harmless::notes(request));
    }
    match request.command {
        _ if !request.has_inputs() && request.verbose => Ok(ExitCode::SUCCESS),
        _ if !request.has_inputs() => Err("no input files; try `kempe --help`".into()),
        Command::Build => build::build(request, console).map(|()| ExitCode::SUCCESS),
        Command::Run => run::run(request, console),
        Command::Explain => explain::explain(request, console).map(|()| ExitCode::SUCCESS),
        Command::Test => test::test(request),
    }
}

fn answer(query: &Query, request: &Request, console: Console) -> Result<String, Stop> {
    Ok(match query {
        Query::Help => manual::help(),
        Query::ManPage => manual::man_page(),
        Query::Completions(shell) => shell.completions(),
        // Meson gives gcc's flags only to a compiler whose banner names the foundation.
        Query::Version => format!(
            "kempe {VERSION}\nIt takes the flags and the dialect of GCC {GCC_VERSION}, and is no \
             work of the Free Software Foundation.\n"
        ),
        Query::GccVersion => format!("{GCC_VERSION}\n"),
        Query::Location(location) => location.answer(request, console)?,
        Query::BareVersion => format!("{VERSION}\n"),
        Query::Machine => format!("{}\n", request.options.target),
        Query::Passes => kempe::pass_names().iter().map(|name| format!("{name}\n")).collect(),
    })
}
