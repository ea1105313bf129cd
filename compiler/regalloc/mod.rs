//! Register allocation by graph colouring.

use crate::ir::{Level, Observer};
use crate::machine::{Function, Instruction};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub level: Level,
    /// Hand out only this many registers of each class.
    pub register_limit: Option<usize>,
}

/// Replaces every virtual register by a physical one, adding spill slots and the moves, spills,
/// reloads and constants that it needs. Moves from a register to itself are removed.
pub fn allocate<I: Instruction>(
    _function: &mut Function<I>,
    _settings: Settings,
    _observer: &Observer,
) {
    unimplemented!("register allocation")
}
