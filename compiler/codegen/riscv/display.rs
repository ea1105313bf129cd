//! Instructions before emission, as text for people: `%3 = addw %1, a0`.

use std::fmt;

use super::inst::{Address, Inst};
use super::registers::REGISTERS;
use crate::machine::displaced;

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (base, offset) = match *self {
            Address::Base(base, offset) => (REGISTERS.show(base), offset.into()),
            Address::Slot(slot, offset) => (format!("{slot:?}"), offset),
            Address::Symbol(symbol, offset) => (format!("{symbol:?}"), offset),
        };
        write!(f, "[{}]", displaced(base, offset))
    }
}

impl fmt::Display for Inst {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |reg| REGISTERS.show(reg);
        match *self {
            Inst::Binary { op, dest, lhs, rhs } => {
                write!(f, "{} = {} {}, {}", show(dest), op.mnemonic(), show(lhs), show(rhs))
            }
            Inst::Immediate { op, dest, source, value } => {
                write!(f, "{} = {} {}, {value}", show(dest), op.mnemonic(), show(source))
            }
            Inst::Chain { steps, dest, source } => {
                let [(first, a), (second, b)] = steps.map(|(op, value)| (op.mnemonic(), value));
                write!(f, "{} = {second} ({first} {}, {a}), {b}", show(dest), show(source))
            }
            Inst::LowBits { dest, source, width } => {
                write!(f, "{} = low {width} bits of {}", show(dest), show(source))
            }
            Inst::ShiftAdd { op, dest, source, shift } => {
                let source = show(source);
                write!(f, "{} = {} {source} << {shift}, {source}", show(dest), op.mnemonic())
            }
            Inst::Field { dest, source, mask, shift, .. } => {
                write!(f, "{} = and {} >> {shift}, {}", show(dest), show(source), show(mask))
            }
            Inst::Extract { dest, source, shift, mask, scale } => {
                write!(f, "{} = (andi {} >> {shift}, {mask}) << {scale}", show(dest), show(source))
            }
            Inst::Fused { op, dest, sources } => {
                write!(f, "{} = {} {}", show(dest), op.mnemonic(), sources.map(show).join(", "))
            }
            Inst::Unary { op, dest, source } => {
                write!(f, "{} = {} {}", show(dest), op.mnemonic(), show(source))
            }
            Inst::Load { op, dest, address, .. } => {
                write!(f, "{} = {} {address}", show(dest), op.mnemonic())
            }
            Inst::Store { op, source, address } => {
                write!(f, "{address} = {} {}", op.mnemonic(), show(source))
            }
            Inst::Fence(fence) => write!(f, "fence {fence:?}"),
            Inst::Exchange(it) => {
                let (dest, address, value) = (show(it.dest), show(it.address), show(it.value));
                write!(f, "{dest} = atomic {:?} [{address}], {value}", it.op)
            }
            Inst::ThreadAddress { dest, place } => write!(f, "{} = tp + {place:?}", show(dest)),
            Inst::Branch { op, lhs, rhs } => {
                write!(f, "{} {}, {}", op.mnemonic(), show(lhs), show(rhs))
            }
        }
    }
}
