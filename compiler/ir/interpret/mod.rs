//! Runs a linked program: the reference for what the IR means.
//!
//! It stands in for the start-up code, the heap and the kernel. Every object has its own bounds, so
//! a stray access is a located fault. A run is deterministic, and touches nothing but its streams.

mod arithmetic;
mod call;
mod fault;
mod heap;
mod image;
mod kernel;
mod long_float;
mod machine;
mod memory;
mod shadow;
#[cfg(test)]
mod tests;

use std::io::{Read, Write};

use super::{Module, SymbolId};
use crate::source::{Diagnostic, Span};
use fault::Fault;

pub use memory::Owner;

/// The functions of the C library that a module may leave undefined.
pub const PROVIDED: [&str; 3] = ["memcpy", "memmove", "memset"];

/// A variable of the library, which points to a function that empties the buffers of its streams.
pub const FLUSH_HOOK: &str = "__kempe_flush_streams";

pub struct Options<'a> {
    /// An access that is less aligned than it promises is a fault.
    pub checks_alignment: bool,
    /// So is a branch or an address that depends on memory which was never set.
    pub tracks_unset: bool,
    /// So is an operation that breaks its promise not to overflow. Optimized code may do both of
    /// these where the result does not matter.
    pub checks_overflow: bool,
    /// So is a heap block that nothing points to at the end.
    pub finds_leaks: bool,
    /// The standard streams pass for a terminal.
    pub is_interactive: bool,
    /// Faults are shown outside such code.
    pub is_library: &'a dyn Fn(Span) -> bool,
    /// The first is the program's name.
    pub args: Vec<Vec<u8>>,
    /// How many instructions may run before the program counts as hung.
    pub max_steps: u64,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Options {
            checks_alignment: true,
            tracks_unset: false,
            checks_overflow: false,
            finds_leaks: false,
            is_interactive: false,
            is_library: &|_| false,
            args: Vec::new(),
            max_steps: u64::MAX,
        }
    }
}

pub struct Streams<'a> {
    pub stdin: &'a mut dyn Read,
    pub stdout: &'a mut dyn Write,
    pub stderr: &'a mut dyn Write,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    Exit(u8),
    /// The program killed itself, or reached a `trap`.
    Signal(u8),
    /// It did something undefined, or ran into a limit of the interpreter.
    Fault(Diagnostic),
    Leaks(Vec<Diagnostic>),
}

/// Sees what a program does.
pub trait Watch {
    fn enter(&mut self, _function: SymbolId) {}

    /// The function that was entered last has returned or was left by `longjmp`.
    fn leave(&mut self) {}

    fn read(&mut self, _owner: Owner) {}

    fn write(&mut self, _owner: Owner) {}

    /// Chooses the result of an operation that broke its promise not to overflow.
    fn overflow(&mut self, wrapped: i64) -> i64 {
        wrapped
    }
}

impl Watch for () {}

/// Starts at `__kempe_start` if the module has the embedded runtime, and otherwise at `main`.
pub fn run(module: &Module, options: &Options, streams: Streams, watch: &mut impl Watch) -> Ending {
    let Streams { stdin, stdout, stderr } = streams;
    machine::Machine::new(module, options, Streams { stdin, stdout, stderr }, watch).run()
}

/// Why execution cannot go on.
#[derive(Debug)]
enum Stop {
    Exit(u8),
    Signal(u8),
    Fault(Box<Fault>),
}

type Step<T = ()> = Result<T, Stop>;

#[cold]
fn fault<T>(message: impl Into<String>) -> Step<T> {
    Fault::Other(message.into()).raise()
}
