//! From allocated instructions to bytes and a listing.

mod asm;
mod control;
mod encode;
mod flags;
mod instruction;
mod opcodes;
mod print;
mod routines;
#[cfg(test)]
mod tests;
mod threads;
mod x87;

pub use control::jump_size;
pub use encode::{Emitter, State};
