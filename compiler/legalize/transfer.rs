//! Copies and fills, as loads and stores: in a row if they are few, and otherwise in a loop.

use smallvec::SmallVec;

use super::Legalizer;
use crate::arch::Machine;
use crate::ir::{Cond, MemType, Op, Operand, Phi, Terminator, Test, Var};

/// The most accesses that are written out in a row. Beyond that, a loop is much shorter and
/// hardly slower.
pub const MAX_IN_A_ROW: u32 = 16;
/// As many as take no more bytes than a loop.
const MAX_IN_A_ROW_FOR_SIZE: u32 = 5;
/// Enough for the loop's own three instructions not to matter.
const ACCESSES_PER_ITERATION: u32 = 8;

#[derive(Clone, Copy)]
pub(super) enum Source {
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

/// Whether a copy needs no loop, and so no address in a register.
pub fn fits_in_a_row(machine: &Machine, size: u32, align: u32) -> bool {
    let word = machine.register_size();
    let unit = if machine.strict_align { align.clamp(1, word) } else { word };
    let most = match unit {
        _ if !machine.favours_size => MAX_IN_A_ROW,
        // RISC-V compresses no narrower access.
        ..4 => MAX_IN_A_ROW_FOR_SIZE / 2,
        _ => MAX_IN_A_ROW_FOR_SIZE,
    };
    size / unit <= most
}

impl Legalizer<'_> {
    pub(super) fn transfer(
        &mut self,
        mut to: Operand,
        mut source: Source,
        mut size: u32,
        align: u32,
    ) {
        let whole = self.whole_blocks(source, size);
        if whole > 0 {
            self.code.effect(match source {
                Source::Memory(from) => Op::MemCopy { to, from, size: whole, align: 1 },
                Source::Byte(byte) => Op::MemFill { to, byte, size: whole, align: 1 },
            });
            if whole == size {
                return;
            }
            (to, size) = (self.code.displace(to, whole.into()), size - whole);
            if let Source::Memory(from) = &mut source {
                *from = self.code.displace(*from, whole.into());
            }
        }
        let mut unit = self.widen_access(to, 0, size, align).min(self.machine.register_size());
        if let Source::Memory(from) = source {
            unit = unit.min(self.widen_access(from, 0, size, align));
        }
        if !fits_in_a_row(self.machine, size, unit) {
            let stride = self.stride(unit);
            (to, source) = self.transfer_in_a_loop(to, source, size - size % stride, unit);
            size %= stride;
        }
        self.transfer_in_a_row(to, source, size, unit);
    }

    /// How many leading bytes the machine moves in blocks. A short fill with anything but zeros
    /// would first have to spread its byte over a block.
    fn whole_blocks(&self, source: Source, size: u32) -> u32 {
        let block = self.machine.features.block_move_bytes.filter(|_| !self.machine.strict_align);
        block.map_or(0, |block| match source {
            Source::Byte(1..) if size / block <= MAX_IN_A_ROW => 0,
            _ => size - size % block,
        })
    }

    fn stride(&self, unit: u32) -> u32 {
        if self.machine.favours_size { unit } else { unit * ACCESSES_PER_ITERATION }
    }

    /// Gives the addresses at which it stops.
    fn transfer_in_a_loop(
        &mut self,
        to: Operand,
        source: Source,
        size: u32,
        unit: u32,
    ) -> (Operand, Source) {
        let (ty, stride) = (self.code.function.address_type, self.stride(unit));
        let (end, before) = (self.code.displace(to, size.into()), self.code.block);
        let [body, latch, after] = [(); 3].map(|()| self.code.function.new_block());
        self.code.terminate(Terminator::Jump(body));
        self.code.block = body;

        let mut starts: SmallVec<[Operand; 2]> = SmallVec::from_iter([to]);
        if let Source::Memory(from) = source {
            starts.push(from);
        }
        let at = |addresses: &[Operand]| {
            (addresses[0], addresses.get(1).map_or(source, |&from| Source::Memory(from)))
        };
        let cursors: SmallVec<[Var; 2]> =
            starts.iter().map(|_| self.code.function.new_temp(ty)).collect();
        let mut addresses: SmallVec<[Operand; 2]> = cursors.iter().map(|&it| it.into()).collect();
        let (to, source) = at(&addresses);
        self.transfer_in_a_row(to, source, stride, unit);
        for ((address, start), dest) in addresses.iter_mut().zip(starts).zip(cursors) {
            *address = self.code.displace(*address, stride.into());
            let inputs = vec![(before, start), (latch, *address)];
            self.code.function.blocks[body].phis.push(Phi { dest, inputs });
        }
        self.code.branch(Test { cond: Cond::Ne, ty, lhs: addresses[0], rhs: end }, latch, after);
        self.code.block = latch;
        self.code.terminate(Terminator::Jump(body));
        self.code.block = after;
        at(&addresses)
    }

    /// A few loads go before their stores, which nothing later could know to be allowed.
    fn transfer_in_a_row(&mut self, to: Operand, source: Source, size: u32, unit: u32) {
        let all: SmallVec<[_; 16]> = accesses(size, unit).collect();
        for group in all.chunks(self.machine.tuning.loop_registers.div_ceil(6)) {
            let value = |&(offset, ty): &(i32, MemType)| match source {
                Source::Memory(from) => self.code.load(ty, from, offset),
                Source::Byte(byte) => {
                    Operand::Const(i64::from_ne_bytes([byte; 8]) >> (64 - 8 * ty.size()))
                }
            };
            let values: SmallVec<[Operand; 4]> = group.iter().map(value).collect();
            for (&(offset, ty), value) in group.iter().zip(values) {
                self.code.store(ty, to, offset, value);
            }
        }
    }
}
