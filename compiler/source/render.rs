//! Diagnostics as text, in the style of rustc.

use super::{Diagnostic, SourceMap};

/// The text ends with a newline.
pub fn render(sources: &SourceMap, diagnostic: &Diagnostic, _colour: bool) -> String {
    format!("{:?}: {}\n", sources.position(diagnostic.span), diagnostic.message)
}
