//! Why a link fails.

use std::fmt;

use crate::source::Diagnostic;

#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    #[error("cannot link `{file}`: {reason}")]
    BadInput { file: String, reason: String },
    #[error("`{name}` is defined twice: in `{first}` and in `{second}`")]
    Duplicate { name: String, first: String, second: String },
    #[error("undefined symbol `{name}`")]
    Undefined { name: String, uses: Vec<Site> },
    #[error("`{name}` is out of the reach of the reference {site}")]
    OutOfReach { name: String, site: Site },
    #[error("`{name}` is used {site}, but the script discards its section")]
    Discarded { name: String, site: Site },
    #[error("{}", .0.message)]
    Script(Diagnostic),
    #[error("the executable would be too large")]
    TooLarge,
}

/// Where a reference stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    pub file: String,
    /// The function or variable around it, or else the section.
    pub within: String,
}

impl fmt::Display for Site {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "in `{}` of `{}`", self.within, self.file)
    }
}

impl LinkError {
    pub(super) fn bad_input(file: &str, reason: impl ToString) -> Self {
        LinkError::BadInput { file: file.to_owned(), reason: reason.to_string() }
    }
}

/// A name from an input, which may be any bytes, fit to be shown.
pub(super) fn shown(name: &[u8]) -> String {
    String::from_utf8_lossy(name).replace(char::is_control, "?")
}
