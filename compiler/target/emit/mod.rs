//! From allocated machine code to bytes.

mod assembler;

pub use assembler::{Assembler, Label};

/// A jump within a function, once its size is settled.
#[derive(Clone, Copy, Debug)]
pub struct Jump {
    pub size: u32,
    /// From the start of the jump to its target.
    pub distance: i64,
    pub label: Label,
}
