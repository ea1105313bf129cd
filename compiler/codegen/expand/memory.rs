//! Copies and fills, as loads and stores: in a row if they are few, and otherwise in a loop.

use smallvec::SmallVec;

use super::Expander;
use crate::codegen::isa::Target;
use crate::ir::{BinaryOp, Cond, MemType, Op, Operand, Phi, Test, Type};
use crate::ir::{Terminator, Var};

/// The most accesses that are written out in a row.
const MAX_IN_A_ROW: u32 = 16;
const ACCESSES_PER_ITERATION: u32 = 8;

#[derive(Clone, Copy)]
enum Source {
    Memory(Operand),
    Byte(u8),
}

/// Cuts `size` bytes into the widest accesses of at most `unit` bytes, each with its offset.
pub(super) fn accesses(size: u32, unit: u32) -> impl Iterator<Item = (i32, MemType)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let ty = match (size - offset).min(unit) {
            0 => return None,
            1 => MemType::U8,
            2..4 => MemType::U16,
            4..8 => MemType::I32,
            _ => MemType::I64,
        };
        offset += ty.size();
        Some(((offset - ty.size()) as i32, ty))
    })
}

impl<T: Target> Expander<'_, T> {
    /// Copies between ranges that are the same or disjoint.
    pub fn copy_memory(&mut self, to: Operand, from: Operand, size: u32, align: u32) {
        let own = self.own_transfer_size(size, None);
        if own > 0 {
            self.effect(Op::MemCopy { to, from, size: own, align: 1 });
        }
        if own < size {
            let [to, from] = [to, from].map(|start| self.displace(start, own.into()));
            self.transfer(to, Source::Memory(from), size - own, align);
        }
    }

    pub(super) fn fill_memory(&mut self, to: Operand, byte: u8, size: u32, align: u32) {
        let own = self.own_transfer_size(size, Some(byte));
        if own > 0 {
            self.effect(Op::MemFill { to, byte, size: own, align: 1 });
        }
        if own < size {
            let to = self.displace(to, own.into());
            self.transfer(to, Source::Byte(byte), size - own, align);
        }
    }

    /// The address `offset` bytes further on.
    pub fn displace(&mut self, address: Operand, offset: i64) -> Operand {
        let sum = |base: i32| i32::try_from(i64::from(base) + offset).ok();
        match address {
            _ if offset == 0 => address,
            Operand::Slot(slot, base) if let Some(sum) = sum(base) => Operand::Slot(slot, sum),
            _ => self.immediate(BinaryOp::PtrAdd, Type::ADDRESS, address, offset),
        }
    }

    /// Whether a transfer needs no loop, and so no address in a register.
    pub(super) fn fits_in_a_row(&self, size: u32, align: u32) -> bool {
        size / if self.strict_align { align.clamp(1, 8) } else { 8 } <= MAX_IN_A_ROW
    }

    fn own_transfer_size(&self, size: u32, fill: Option<u8>) -> u32 {
        if self.strict_align { 0 } else { T::own_transfer_size(size, fill) }
    }

    fn transfer(&mut self, mut to: Operand, mut source: Source, mut size: u32, align: u32) {
        let mut unit = self.widest_access(to, 0, size, align);
        if let Source::Memory(from) = source {
            unit = unit.min(self.widest_access(from, 0, size, align));
        }
        if !self.fits_in_a_row(size, unit) {
            let stride = unit * ACCESSES_PER_ITERATION;
            let end = self.displace(to, (size - size % stride).into());
            let before = self.block;
            let [body, latch, after] = [(); 3].map(|()| self.new_block());
            self.terminate(Terminator::Jump(body));
            self.block = body;

            let mut cursors: SmallVec<[(Operand, Var); 2]> = SmallVec::new();
            let mut addresses: SmallVec<[&mut Operand; 2]> = SmallVec::from_iter([&mut to]);
            if let Source::Memory(from) = &mut source {
                addresses.push(from);
            }
            for address in addresses {
                let cursor = self.function.new_temp(Type::ADDRESS);
                cursors.push((std::mem::replace(address, cursor.into()), cursor));
            }
            self.transfer_in_a_row(to, source, stride, unit);
            let mut advanced: SmallVec<[Operand; 2]> = SmallVec::new();
            for (start, dest) in cursors {
                let next = self.displace(dest.into(), stride.into());
                let inputs = vec![(before, start), (latch, next)];
                self.function.blocks[body].phis.push(Phi { dest, inputs });
                advanced.push(next);
            }
            to = advanced[0];
            if let Source::Memory(from) = &mut source {
                *from = advanced[1];
            }
            let test = Test { cond: Cond::Ne, ty: Type::ADDRESS, lhs: to, rhs: end };
            self.branch(test, latch, after);
            self.block = latch;
            self.terminate(Terminator::Jump(body));
            self.block = after;
            size %= stride;
        }
        self.transfer_in_a_row(to, source, size, unit);
    }

    fn transfer_in_a_row(&mut self, to: Operand, source: Source, size: u32, unit: u32) {
        for (offset, ty) in accesses(size, unit) {
            let value = match source {
                Source::Memory(from) => self.load(ty, from, offset),
                Source::Byte(byte) => {
                    let bits = i64::from_ne_bytes([byte; 8]) >> (64 - 8 * ty.size());
                    Operand::Const(bits)
                }
            };
            self.store(ty, to, offset, value);
        }
    }
}
