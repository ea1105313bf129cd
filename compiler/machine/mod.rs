//! Machine IR, and everything about it that the targets share.

pub mod code;
mod function;
mod inst;
mod print;
mod reg;

pub use function::*;
pub use inst::*;
pub use reg::*;
