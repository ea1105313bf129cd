//! The back end: what all instruction sets share, and a folder for each.
//!
//! `pipeline` lists the passes, and `isa` what an instruction set supplies to them.

mod abi;
mod asm;
mod branches;
mod calls;
mod constants;
mod debug;
mod emit;
mod helpers;
mod isa;
mod likelihood;
mod merge;
mod options;
mod pipeline;
mod prepare;
mod profile;
pub mod riscv;
mod schedule;
mod select;
mod startup;
mod tune;
mod waves;
mod x86_64;

pub use helpers::declare_helpers;
pub use options::{Options, RelocationModel};

use crate::arch::Machine;
use crate::ir::{Arch, Module, Observer};
use crate::machine::code::FunctionCode;
use riscv::Riscv;
use x86_64::X86_64;

/// The code of each function that the module defines, in its order. `InlineOnly` ones have none.
pub fn compile_module(
    module: &Module,
    options: &Options,
    observer: &Observer,
) -> Vec<FunctionCode> {
    match module.machine.arch {
        Arch::Riscv => waves::compile_all::<Riscv>(module, options, observer),
        Arch::X86_64 => waves::compile_all::<X86_64>(module, options, observer),
    }
}

/// `_start`, `__kempe_syscall`, `setjmp` and `longjmp`, with a module that has only their symbols.
pub fn startup_routines(machine: Machine, has_start: bool) -> (Module, Vec<FunctionCode>) {
    match machine.arch {
        Arch::Riscv => startup::routines::<Riscv>(machine, has_start),
        Arch::X86_64 => startup::routines::<X86_64>(machine, has_start),
    }
}

pub fn pass_names() -> Vec<&'static str> {
    pipeline::pass_names::<Riscv>()
}
