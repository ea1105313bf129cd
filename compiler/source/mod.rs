//! Source files, positions in them, and diagnostics that point at them.

mod diagnostic;
mod map;
mod render;

pub use diagnostic::{Diagnostic, Severity};
pub use map::{Position, SourceFile, SourceMap, Span};
pub use render::render;
