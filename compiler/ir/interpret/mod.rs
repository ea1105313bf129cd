//! Runs a linked program: the reference for what the IR means.
//!
//! It stands in for the start-up code and for the kernel. Every object has its own bounds, so a
//! stray access is a located fault. A run is deterministic, and touches nothing but its streams.

mod arithmetic;
mod call;
mod image;
mod kernel;
mod long_float;
mod machine;
mod memory;
#[cfg(test)]
mod tests;

use std::io::{Read, Write};

use super::{Module, SymbolId};
use crate::source::Diagnostic;

pub use memory::Owner;

#[derive(Clone, Debug)]
pub struct Options {
    /// An access that is less aligned than it promises is a fault.
    pub checks_alignment: bool,
    /// The first is the program's name.
    pub args: Vec<Vec<u8>>,
    /// How many instructions may run before the program counts as hung.
    pub max_steps: u64,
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
    Fault(Box<str>),
}

type Step<T = ()> = Result<T, Stop>;

#[cold]
fn fault<T>(message: impl Into<Box<str>>) -> Step<T> {
    Err(Stop::Fault(message.into()))
}
