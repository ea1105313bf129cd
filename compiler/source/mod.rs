//! Source files, positions in them, and diagnostics that point at them.

mod diagnostic;
mod encoding;
mod map;
mod render;

pub use diagnostic::{Diagnostic, Severity};
pub use map::{LineMark, Position, SourceFile, SourceMap, Span};
pub use render::render;
