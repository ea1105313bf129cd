//! The instructions that selection chooses from.

use super::atomic::{Exchange, Fence};
use super::immediate::{low_mask_width, recipe, small};
use super::opcode::Opcode;
use super::registers::{REGISTERS, ZERO};
use crate::codegen::isa::ThreadPlace;
use crate::ir::{AtomicOp, SlotId, SymbolId};
use crate::machine::{Constant, Instruction, MemoryEffects, Reg, RegisterFile, Role};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Address {
    /// The offset fits twelve bits.
    Base(Reg, i16),
    Slot(SlotId, i32),
    /// Takes an `auipc` or a `lui` first.
    Symbol(SymbolId, i32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Inst {
    Binary {
        op: Opcode,
        dest: Reg,
        lhs: Reg,
        rhs: Reg,
    },
    Immediate {
        op: Opcode,
        dest: Reg,
        source: Reg,
        value: i16,
    },
    /// Two operations with immediates, the second on the result of the first.
    Chain {
        steps: [(Opcode, i16); 2],
        dest: Reg,
        source: Reg,
    },
    /// Keeps the low `width` bits, by two shifts.
    LowBits {
        dest: Reg,
        source: Reg,
        width: u8,
    },
    /// `(source << shift) op source`, which multiplies by a neighbour of a power of two.
    ShiftAdd {
        op: Opcode,
        dest: Reg,
        source: Reg,
        shift: u8,
    },
    /// `(source >> shift) & mask`, where `mask` holds a small number shifted left by `scale`.
    Field {
        dest: Reg,
        source: Reg,
        mask: Reg,
        shift: u8,
        scale: u8,
    },
    /// The same without the register: `((source >> shift) & mask) << scale`.
    Extract {
        dest: Reg,
        source: Reg,
        shift: u8,
        mask: i16,
        scale: u8,
    },
    /// The product of the first two sources and the third, with the signs that `op` gives them.
    Fused {
        op: Opcode,
        dest: Reg,
        sources: [Reg; 3],
    },
    Unary {
        op: Opcode,
        dest: Reg,
        source: Reg,
    },
    Load {
        op: Opcode,
        dest: Reg,
        address: Address,
        volatile: bool,
    },
    Store {
        op: Opcode,
        source: Reg,
        address: Address,
    },
    Branch {
        op: Opcode,
        lhs: Reg,
        rhs: Reg,
    },
    Fence(Fence),
    Exchange(Exchange),
    ThreadAddress {
        dest: Reg,
        place: ThreadPlace,
    },
}

impl Inst {
    pub fn as_branch(self) -> (Opcode, Reg, Reg) {
        let Inst::Branch { op, lhs, rhs } = self else { unreachable!("{self:?} is no branch") };
        (op, lhs, rhs)
    }

    /// `dest = source op value` in no more instructions than it takes to make `value`, plus one.
    fn with_constant(op: Opcode, dest: Reg, source: Reg, value: i64) -> Option<Inst> {
        use Opcode::*;
        let steps = match op {
            And => {
                return Some(Inst::LowBits { dest, source, width: low_mask_width(value)? as u8 });
            }
            Add | Addw => {
                let first = value.clamp(-2048, 2047);
                [
                    (Addi, first as i16),
                    (if op == Add { Addi } else { Addiw }, small(value - first)?),
                ]
            }
            Mul | Mulw if value > 2 => {
                let (below, above) = (value as u64 - 1, value as u64 + 1);
                let (op, power) = match op {
                    Mul if below.is_power_of_two() => (Add, below),
                    Mul => (Sub, above),
                    _ if below.is_power_of_two() => (Addw, below),
                    _ => (Subw, above),
                };
                let shift = power.trailing_zeros() as u8;
                return power.is_power_of_two().then_some(Inst::ShiftAdd {
                    op,
                    dest,
                    source,
                    shift,
                });
            }
            _ => return None,
        };
        Some(Inst::Chain { steps, dest, source })
    }
}

impl Address {
    fn with_base(self, reg: Reg, value: Constant) -> Option<Address> {
        let Address::Base(base, offset) = self else { return None };
        match value {
            _ if base != reg => None,
            Constant::Symbol(symbol, at) => {
                Some(Address::Symbol(symbol, at.checked_add(offset.into())?))
            }
            Constant::Slot(slot, at) => Some(Address::Slot(slot, at.checked_add(offset.into())?)),
            _ => None,
        }
    }
}

impl Instruction for Inst {
    const REGISTERS: &'static RegisterFile = &REGISTERS;

    #[inline]
    fn visit_operands(&mut self, mut visit: impl FnMut(&mut Reg, Role)) {
        let (first, second, dest) = match self {
            Inst::Binary { dest, lhs, rhs, .. }
            | Inst::Field { dest, source: lhs, mask: rhs, .. } => {
                (Some(lhs), Some(rhs), Some(dest))
            }
            Inst::Immediate { dest, source, .. }
            | Inst::Chain { dest, source, .. }
            | Inst::LowBits { dest, source, .. }
            | Inst::ShiftAdd { dest, source, .. }
            | Inst::Extract { dest, source, .. }
            | Inst::Unary { dest, source, .. }
            | Inst::Load { dest, address: Address::Base(source, _), .. } => {
                (Some(source), None, Some(dest))
            }
            Inst::Load { dest, .. } | Inst::ThreadAddress { dest, .. } => (None, None, Some(dest)),
            Inst::Fence(_) => return,
            Inst::Fused { dest, sources: [first, second, third], .. } => {
                visit(first, Role::Use);
                (Some(second), Some(third), Some(dest))
            }
            Inst::Exchange(Exchange {
                op: AtomicOp::CompareSwap,
                dest,
                address,
                value,
                expected,
                ..
            }) => {
                [address, value, expected].into_iter().for_each(|reg| visit(reg, Role::Use));
                return visit(dest, Role::EarlyDef);
            }
            Inst::Exchange(Exchange { dest, address, value, .. }) => {
                (Some(address), Some(value), Some(dest))
            }
            Inst::Store { source: lhs, address: Address::Base(rhs, _), .. }
            | Inst::Branch { lhs, rhs, .. } => (Some(lhs), Some(rhs), None),
            Inst::Store { source, .. } => (Some(source), None, None),
        };
        if let Some(reg) = first {
            visit(reg, Role::Use);
        }
        if let Some(reg) = second {
            visit(reg, Role::Use);
        }
        if let Some(reg) = dest {
            visit(reg, Role::Def);
        }
    }

    /// Compressed arithmetic writes to one of its operands.
    #[inline]
    fn for_each_tie(&self, mut visit: impl FnMut(Reg, Reg)) {
        use Opcode::*;
        match *self {
            Inst::Binary { op: Add | Addw | And | Or | Xor, dest, lhs, rhs } => {
                visit(dest, lhs);
                visit(dest, rhs);
            }
            Inst::Binary { op: Sub | Subw, dest, lhs: source, .. }
            | Inst::Immediate { op: Slli | Srli | Srai, dest, source, .. }
            | Inst::Immediate { op: Addi | Addiw | Andi, dest, source, value: -32..32 }
            | Inst::LowBits { dest, source, .. }
            | Inst::Chain { dest, source, .. } => visit(dest, source),
            _ => {}
        }
    }

    #[inline]
    fn slot(&self) -> Option<SlotId> {
        match *self {
            Inst::Load { address: Address::Slot(slot, _), .. }
            | Inst::Store { address: Address::Slot(slot, _), .. } => Some(slot),
            _ => None,
        }
    }

    #[inline]
    fn memory(&self) -> MemoryEffects {
        match *self {
            Inst::Load { volatile, .. } => MemoryEffects { volatile, ..MemoryEffects::READS },
            Inst::Store { .. } => MemoryEffects::WRITES,
            Inst::Fence(_) | Inst::Exchange(_) => MemoryEffects::UPDATES,
            Inst::ThreadAddress { .. }
            | Inst::Binary { .. }
            | Inst::Immediate { .. }
            | Inst::Chain { .. }
            | Inst::LowBits { .. }
            | Inst::ShiftAdd { .. }
            | Inst::Field { .. }
            | Inst::Extract { .. }
            | Inst::Fused { .. }
            | Inst::Unary { .. }
            | Inst::Branch { .. } => MemoryEffects::NONE,
        }
    }

    fn fold_constant(&self, reg: Reg, value: Constant) -> Option<Self> {
        match (*self, value) {
            (Inst::Load { op, dest, address, volatile }, _) => {
                Some(Inst::Load { op, dest, address: address.with_base(reg, value)?, volatile })
            }
            (Inst::Store { op, source, address }, _) if source != reg => {
                Some(Inst::Store { op, source, address: address.with_base(reg, value)? })
            }
            (Inst::Binary { op, dest, lhs, rhs }, Constant::Bits(_, bits))
                if rhs == reg && lhs != reg =>
            {
                Inst::with_constant(op, dest, lhs, bits)
            }
            (Inst::Field { dest, source, mask, shift, scale }, Constant::Bits(_, bits))
                if mask == reg && source != reg =>
            {
                let (shift, mask) = (shift + scale, small(bits >> scale)?);
                Some(Inst::Extract { dest, source, shift, mask, scale })
            }
            (_, Constant::Bits(ty, 0)) if !ty.is_float() => {
                let mut folded = *self;
                folded.visit_operands(|operand, role| {
                    if *operand == reg && role == Role::Use {
                        *operand = ZERO;
                    }
                });
                Some(folded)
            }
            _ => None,
        }
    }

    fn constant_cost(value: Constant) -> u32 {
        match value {
            Constant::Bits(_, 0) | Constant::Slot(..) => 1,
            Constant::Bits(ty, bits)
                if !ty.is_float() && matches!(recipe(bits), Some((_, None))) =>
            {
                1
            }
            _ => 2,
        }
    }
}
