//! ELF: relocatable objects, the assembly that stands for them, and the static linker.

mod assembled;
mod dwarf;
pub mod link;
mod listing;
mod object;
mod placement;
mod platform;
mod unwind;

pub use self::object::write_object;
pub use assembled::assemble_object;
pub use dwarf::Sources;
pub use listing::write_listing;

use crate::ir::{CodeOptions, Module};
use crate::machine::code::FunctionCode;

/// The most bytes that an object or an executable may hold. Zero-filled data does not count.
pub const MAX_FILE_SIZE: u64 = 1 << 30;

/// A module with the machine code of its functions.
#[derive(Clone, Copy)]
pub struct Compiled<'a> {
    /// The file that it came from.
    pub name: &'a str,
    pub options: &'a CodeOptions,
    pub module: &'a Module,
    pub code: &'a [FunctionCode],
    /// Given if debug information is wanted.
    pub sources: Option<Sources<'a>>,
}
