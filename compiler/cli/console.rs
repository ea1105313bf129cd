//! What kempe says on standard error, and the status that it ends with.

use std::io::{IsTerminal, Write};
use std::process::ExitCode;
use std::time::Duration;

use kempe::{Diagnostic, Failure, Report, Severity};

use super::VERSION;
use super::request::Request;

/// `EX_SOFTWARE`, which tells a fault in kempe from a fault in its input.
const INTERNAL_ERROR_STATUS: u8 = 70;
const DEFAULT_MAX_ERRORS: usize = 50;
const MAX_WARNINGS: usize = 1000;

/// Why a command ends early.
#[derive(Debug)]
pub enum Stop {
    Error(String),
    /// The diagnostics have been shown.
    Failed(Failure),
}

impl From<String> for Stop {
    fn from(message: String) -> Self {
        Stop::Error(message)
    }
}

impl From<&str> for Stop {
    fn from(message: &str) -> Self {
        Stop::Error(message.to_owned())
    }
}

/// The library hands its panics over as internal errors, so Rust need not report them as well.
pub fn silence_panics() {
    if std::env::var_os("RUST_BACKTRACE").is_none_or(|value| value == "0") {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if std::thread::current().name() == Some("main") {
                report(panic);
            }
        }));
    }
}

#[derive(Clone, Copy, Default)]
pub struct Console {
    colour: Option<bool>,
    max_errors: Option<usize>,
}

impl Console {
    pub fn new(request: &Request) -> Self {
        Console { colour: request.colour, max_errors: request.max_errors.map(usize::from) }
    }

    pub fn print(self, text: &str) {
        // There is nowhere left to report a failure to write here.
        _ = std::io::stderr().write_all(text.as_bytes());
    }

    /// Shows all that the compiler had to say, and passes on its output.
    pub fn show<T>(self, report: Report<T>) -> Result<T, Stop> {
        for dump in &report.dumps {
            self.print(&format!("; after {}\n{}\n", dump.pass, dump.text));
        }
        if !report.linker_stdout.is_empty() {
            super::output::to_stdout(report.linker_stdout.as_bytes())?;
        }
        self.print(&report.linker_output[report.linker_stdout.len()..]);
        self.show_diagnostics(&report.diagnostics);
        self.show_times(&report.times);
        report.output.map_err(Stop::Failed)
    }

    pub fn explain(self, stop: Stop) -> ExitCode {
        match stop {
            Stop::Error(message) => self.error(&message),
            Stop::Failed(Failure::Internal(error)) => {
                self.error(&error.to_string());
                self.print(&format!(
                    "This is a fault in kempe {VERSION}, not in your program. Please report it to \
                     the project's issue tracker,\nwith this message, the command line, and what \
                     the same command prints with -E.\n"
                ));
                return ExitCode::from(INTERNAL_ERROR_STATUS);
            }
            Stop::Failed(_) => {}
        }
        ExitCode::FAILURE
    }

    fn error(self, message: &str) {
        let label = if self.uses_colour() { "\x1b[1;91merror\x1b[0m" } else { "error" };
        self.print(&format!("{label}: {message}\n"));
    }

    fn uses_colour(self) -> bool {
        self.uses_colour_on(std::io::stderr())
    }

    pub fn uses_colour_on(self, stream: impl IsTerminal) -> bool {
        self.colour.unwrap_or_else(|| {
            stream.is_terminal()
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                && std::env::var_os("TERM").is_some_and(|name| name != "dumb")
        })
    }

    fn show_diagnostics(self, diagnostics: &[Diagnostic]) {
        let max_errors = self.max_errors.unwrap_or(DEFAULT_MAX_ERRORS);
        let (mut errors, mut warnings) = (0, 0);
        for diagnostic in diagnostics {
            let (count, limit) = match diagnostic.severity() {
                Severity::Error => (&mut errors, max_errors),
                _ => (&mut warnings, MAX_WARNINGS),
            };
            *count += 1;
            if *count <= limit {
                self.print(&(diagnostic.render(self.uses_colour()) + "\n"));
            }
        }
        if warnings > MAX_WARNINGS {
            self.print(&format!("{} more warnings are not shown\n", warnings - MAX_WARNINGS));
        }
        if errors > max_errors {
            self.error(&format!("{} more errors are not shown", errors - max_errors));
        }
    }

    fn show_times(self, times: &[(&str, Duration)]) {
        let total: Duration = times.iter().map(|&(_, time)| time).sum();
        let summary = (!times.is_empty()).then_some(("total", total));
        for (pass, time) in times.iter().copied().chain(summary) {
            let (milliseconds, share) = (time.as_secs_f64() * 1e3, time.div_duration_f64(total));
            self.print(&format!("{pass:<24}{milliseconds:>10.3} ms{:>7.1}%\n", share * 100.0));
        }
    }
}
