//! Instruction selection.

mod selector;
mod values;

pub use selector::{Load, Selector};
