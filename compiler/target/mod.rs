//! The back end: what all instruction sets share, and a folder for each.

mod abi;
mod emit;
mod expand;
mod isa;
mod options;
mod select;
mod x86_64;

pub use options::{Options, RelocationModel};

use crate::ir::{Arch, Module, Observer};
use crate::machine::code::FunctionCode;

/// The code of each function that the module defines, in its order. `InlineOnly` ones have none.
pub fn compile_module(_module: &Module, _options: &Options, _: &Observer) -> Vec<FunctionCode> {
    unimplemented!("code generation")
}

/// `_start`, `__kempe_syscall`, `setjmp` and `longjmp`, with a module that has only their symbols.
pub fn startup_routines(_arch: Arch) -> (Module, Vec<FunctionCode>) {
    unimplemented!("code generation")
}

pub fn pass_names() -> Vec<&'static str> {
    Vec::new()
}
