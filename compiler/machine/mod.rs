//! Machine IR, and everything about it that the targets share.

pub mod asm;
pub mod code;
pub mod data;
pub mod debug;
mod frame;
mod function;
mod inst;
mod print;
mod reg;
pub mod verify;

pub use frame::*;
pub use function::*;
pub use inst::*;
pub use print::displaced;
pub use reg::*;
