//! Passes over allocated code: tidying its flow, placing the frame, and ordering its blocks.

mod empty_blocks;
mod layout;
mod tails;
mod wrap;

pub use empty_blocks::skip_empty_blocks;
pub use layout::{Layout, Placed, lay_out};
pub use tails::merge_tails;
pub use wrap::{place_frame, shrink_wrap};

use crate::machine::{Frame, Instruction, Op};

/// About how many short instructions `op` is.
fn size<I: Instruction>(op: &Op<I>, frame: &Frame) -> usize {
    match *op {
        Op::Prologue | Op::Epilogue if frame.is_shared => 1,
        Op::Prologue | Op::Epilogue => frame.saved.len() + 1,
        Op::Constant { value, .. } => I::constant_cost(value) as usize,
        Op::Call(_) | Op::TailCall(_) => 3,
        // It may be long, and may define a label.
        Op::Asm(ref asm) if !asm.is_empty => 100,
        _ => 1,
    }
}
