//! Passes over the IR, and the table that orders them.

use crate::ir::{Arch, Level, Module, Observer};

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub level: Level,
    pub arch: Arch,
    /// The module is a whole executable, so only start-up code calls `main`.
    pub whole_program: bool,
}

pub fn optimize(_module: &mut Module, _options: &Options, _observer: &Observer) {}

pub fn pass_names() -> Vec<&'static str> {
    Vec::new()
}
