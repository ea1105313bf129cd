//! The instructions of the x87, which computes on a stack of its own.
//!
//! That stack is empty between the IR's operations, but for a result on its way from a callee to
//! its caller. So it needs no allocation, and whatever comes between two of these leaves it alone.

use std::fmt;

use super::inst::FloatOp;
use super::operand::{Address, Condition};
use super::registers::REGISTERS;
use crate::ir::Type;
use crate::machine::Reg;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum X87 {
    Push(Format, Address),
    /// Rounds as the control word says, to an integer too.
    Pop(Format, Address),
    /// Replaces the top two values by the result. The right operand is on top.
    Arithmetic(FloatOp),
    /// Pops two values, and gives one if the upper relates to the lower as an unsigned condition
    /// says. With a NaN only `NotEqual` holds.
    Compare {
        condition: Condition,
        dest: Reg,
    },
    LoadControl(Address),
    StoreControl(Address),
}

/// How a value lies in memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// An integer is signed.
    Scalar(Type),
    Extended,
}

impl X87 {
    pub fn address_mut(&mut self) -> Option<&mut Address> {
        match self {
            X87::Push(_, address)
            | X87::Pop(_, address)
            | X87::LoadControl(address)
            | X87::StoreControl(address) => Some(address),
            X87::Arithmetic(_) | X87::Compare { .. } => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Format::Scalar(ty) => f.write_str(&format!("{ty:?}").to_lowercase()),
            Format::Extended => f.write_str("f80"),
        }
    }
}

impl fmt::Display for X87 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            X87::Push(format, from) => write!(f, "fpush.{format} {from}"),
            X87::Pop(format, to) => write!(f, "{to} = fpop.{format}"),
            X87::Arithmetic(op) => f.write_str(&format!("f{op:?}p").to_lowercase()),
            X87::Compare { condition, dest } => {
                write!(f, "{} = fcompp {}", REGISTERS.show(dest), condition.relation())
            }
            X87::LoadControl(from) => write!(f, "fldcw {from}"),
            X87::StoreControl(to) => write!(f, "{to} = fnstcw"),
        }
    }
}
