//! Source files, positions in them, and diagnostics that point at them.

mod control;
mod diagnostic;
mod encoding;
mod map;
mod render;

pub use control::{RegionId, Settings, Treatment};
pub use diagnostic::{Diagnostic, Severity};
pub use map::{LineMark, Position, SourceFile, SourceMap, Span};
pub use render::render;
