//! Errors and warnings, as data.

use super::Span;

/// Whether a diagnostic stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    Warning,
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// [`Span::NONE`] where no source is at fault.
    pub span: Span,
    /// The name that follows `-W` for a warning.
    pub warning_name: Option<&'static str>,
    /// The warning may be false, so it fails a build only if it is asked for by name.
    pub doubtful: bool,
    /// Further remarks, each at a span or at [`Span::NONE`].
    pub notes: Vec<(Span, String)>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        let (severity, message) = (Severity::Error, message.into());
        Self { severity, message, span, warning_name: None, doubtful: false, notes: Vec::new() }
    }

    pub fn warning(name: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, warning_name: Some(name), ..Self::error(span, message) }
    }

    pub fn with_note(mut self, span: Span, note: impl Into<String>) -> Self {
        self.notes.push((span, note.into()));
        self
    }
}
