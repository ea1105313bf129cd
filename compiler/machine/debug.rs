//! Where the source's variables are in machine code.

use super::code::DwarfRegister;
use super::{Constant, Reg};
use crate::index::IndexVec;
use crate::ir::SlotId;
use crate::ir::debug::{State, StateId};

/// What has a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Holder {
    Reg(Reg),
    Spill(SlotId),
    Constant(Constant),
}

/// The states that the origins of a machine function name. After allocation each describes the
/// moment before its own instruction, rather than the start of a run.
#[derive(Clone, Debug, Default)]
pub struct Tracking {
    pub states: IndexVec<StateId, State<Holder>>,
    /// A virtual register is its variable's value even where it is dead.
    pub is_ssa: bool,
}

/// The states that the origins of finished code name.
#[derive(Clone, Debug)]
pub struct Snapshots {
    pub all: IndexVec<StateId, Snapshot>,
    /// From the canonical frame address, for the slots that have room.
    pub slots: IndexVec<SlotId, Option<i64>>,
    pub dwarf: fn(Reg) -> DwarfRegister,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    pub state: State<Held>,
    /// The instruction is where the source has it, so a debugger may stop there.
    pub is_statement: bool,
    pub follows_label: bool,
    /// It runs once for each call, so it will do for a breakpoint on the function.
    pub is_in_entry: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Held {
    pub holder: Holder,
    /// The instruction destroys it, so it is good only at the instruction's first byte.
    pub is_overwritten: bool,
}
