//! What the compiler hands back.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

pub use crate::front::preprocess::Dependency as Header;
pub use crate::ir::InternalError;
use crate::source::{self, Severity, SourceMap, Span};

/// The output of a call, and all that the compiler had to say.
#[derive(Debug)]
#[must_use]
#[non_exhaustive]
pub struct Report<T = Vec<u8>> {
    /// What was asked for, or why there is none.
    pub output: Result<T, Failure>,
    /// Errors and warnings, in the order of the inputs.
    pub diagnostics: Vec<Diagnostic>,
    /// What the linker printed.
    pub linker_output: String,
    /// The start of that, which it printed to standard output, such as a map.
    pub linker_stdout: String,
    /// The headers that were read from disk, and the scripts that the built-in linker read.
    pub headers: Vec<Header>,
    /// What [`Options::print_after`](super::Options::print_after) asked for, function by function.
    pub dumps: Vec<Dump>,
    /// The time of each pass, summed over threads, if that was asked for.
    pub times: Vec<(&'static str, Duration)>,
}

/// Why there is no output.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The input or the options are at fault. At least one diagnostic is an error.
    #[error("the input has errors")]
    Rejected,
    /// The compiler is at fault.
    #[error(transparent)]
    Internal(InternalError),
}

/// A function as one pass left it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dump {
    /// The name of the pass.
    pub pass: &'static str,
    /// IR or machine IR.
    pub text: String,
}

/// A place in a source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The name of the input or the header, or what `#line` made of it.
    pub file: String,
    /// From one.
    pub line: u32,
    /// In bytes, from one.
    pub column: u32,
    /// How many bytes it covers, perhaps beyond the line.
    pub length: u32,
}

/// An error or a warning. It displays as the command line shows it.
#[derive(Clone)]
pub struct Diagnostic {
    pub(super) inner: source::Diagnostic,
    pub(super) sources: Arc<SourceMap>,
}

impl Diagnostic {
    /// `Error` also for a warning that the options made into one.
    pub fn severity(&self) -> Severity {
        self.inner.severity
    }

    /// One line, without the place.
    pub fn message(&self) -> &str {
        &self.inner.message
    }

    /// The name that follows `-W` for a warning.
    pub fn warning_name(&self) -> Option<&str> {
        self.inner.warning_name
    }

    /// `None` if no source is at fault.
    pub fn location(&self) -> Option<Location> {
        self.locate(self.inner.span)
    }

    /// Further remarks, each perhaps about a place of its own.
    pub fn notes(&self) -> impl Iterator<Item = (Option<Location>, &str)> {
        self.inner.notes.iter().map(|(span, note)| (self.locate(*span), note.as_str()))
    }

    /// The message with its source line and a caret, in ANSI colours if asked.
    pub fn render(&self, colour: bool) -> String {
        source::render(&self.sources, &self.inner, colour)
    }

    fn locate(&self, span: Span) -> Option<Location> {
        let position = self.sources.position(span)?;
        let file = position.file.to_string();
        Some(Location {
            file,
            line: position.line,
            column: position.column,
            length: span.end.saturating_sub(span.start),
        })
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.render(false).trim_end())
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = out.debug_struct("Diagnostic");
        fields.field("severity", &self.severity()).field("message", &self.message());
        fields.field("location", &self.location()).finish_non_exhaustive()
    }
}
