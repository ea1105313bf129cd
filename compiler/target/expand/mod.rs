//! Rewrites a function into the IR that selection takes.

mod arithmetic;
mod expander;
mod memory;

pub use expander::Expander;
