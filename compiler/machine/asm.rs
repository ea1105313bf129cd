//! Inline assembly as one machine instruction.

use std::sync::Arc;

use super::{Constant, MemoryEffects, Reg, RegSet, Role};
use crate::ir::{MemType, SlotId};

#[derive(Clone, Debug, PartialEq)]
pub struct InlineAsm {
    pub template: Arc<[Segment]>,
    /// What the template's operands stand for, by number.
    pub arguments: Vec<Argument>,
    pub registers: Vec<(Reg, Role)>,
    /// Written early, so they hold no operand.
    pub clobbers: RegSet,
    /// Positions in `registers`: an early output, and the tied input that it starts as a copy of.
    pub copies: Vec<(usize, usize)>,
    /// How many labels it may jump to, and the position of the register that says to which.
    pub labels: Option<(u32, usize)>,
    pub memory: MemoryEffects,
    /// It needs no assembler, since it puts no instruction into the code.
    pub is_empty: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Segment {
    Text(Box<str>),
    Operand {
        number: usize,
        modifier: Option<char>,
    },
    Label(u32),
    /// A number that differs in each copy of the statement.
    Unique,
}

/// A register is given by its position in [`InlineAsm::registers`].
#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    Register(usize, MemType),
    /// The register holds an address, and the size is that of the object, if it has one.
    Memory(usize, u64),
    /// Memory of this size, at an offset in a slot.
    Frame(SlotId, i32, u64),
    Immediate(Constant),
    /// This far below the top of the stack of floats.
    Stacked(u8),
    /// The register gets a condition of the flags, once the template has run.
    Condition(usize, Box<str>),
}

impl InlineAsm {
    /// Whether it demands or clobbers this physical register.
    pub fn names(&self, reg: Reg) -> bool {
        self.clobbers.contains(reg) || self.registers.iter().any(|&(own, _)| own == reg)
    }
}
