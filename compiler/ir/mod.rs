//! The intermediate representation: integers, floats, addresses, stack slots and calls.
//!
//! A variable may be assigned many times. SSA is a property of a function, not a second IR.
//! Nothing here knows of C or of an instruction set.

pub mod allocation;
mod asm;
mod atomic;
mod builder;
mod config;
pub mod debug;
pub mod decision;
mod effects;
pub mod eval;
mod function;
mod inst;
pub mod interpret;
mod link;
mod long_float;
mod module;
mod observer;
mod operator;
mod reach;
mod routines;
mod terminator;
pub mod text;
mod types;
pub mod verify;

pub use asm::*;
pub use atomic::*;
pub use builder::Builder;
pub use config::*;
pub use function::*;
pub use inst::*;
pub use link::link;
pub use long_float::LongFloat;
pub use module::*;
pub use observer::*;
pub use operator::*;
pub use reach::Reach;
pub use routines::*;
pub use terminator::*;
pub use types::*;
