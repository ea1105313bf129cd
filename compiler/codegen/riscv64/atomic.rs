//! Atomic accesses and fences, by the psABI's mapping, so that they order with other compilers'.

use super::Selector;
use super::encode::{Encoder, list, r_type};
use super::inst::Inst;
use super::registers::{SCRATCH, ZERO, name};
use crate::ir::{Access, Atomic, AtomicOp, MemType, Ordering};
use crate::machine::{Class, Reg};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fence {
    /// Earlier reads, before all that follows.
    Acquire,
    /// All that came before, before later writes.
    Release,
    /// Both of those.
    TotalStoreOrder,
    Full,
}

/// An `amo` instruction, or the loop of a compare-and-swap. That is one instruction to the
/// allocator, since nothing may be spilled between `lr` and `sc`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exchange {
    pub op: AtomicOp,
    pub is_wide: bool,
    pub ordering: Ordering,
    pub dest: Reg,
    pub address: Reg,
    pub value: Reg,
    pub expected: Reg,
}

impl Selector<'_> {
    pub(super) fn fence(&mut self, ordering: Ordering) {
        self.emit(Inst::Fence(match ordering {
            Ordering::Relaxed => return,
            Ordering::Acquire => Fence::Acquire,
            Ordering::Release => Fence::Release,
            Ordering::AcquireRelease => Fence::TotalStoreOrder,
            Ordering::SequentiallyConsistent => Fence::Full,
        }));
    }

    pub(super) fn atomic(&mut self, dest: Option<Reg>, atomic: &Atomic) {
        let Atomic { op, ty, ordering, address, value, expected } = *atomic;
        let access = Access { volatile: true, ..Access::plain(ty) };
        let fence_if =
            |this: &mut Self, holds: bool, fence| holds.then(|| this.emit(Inst::Fence(fence)));
        let is_total = ordering == Ordering::SequentiallyConsistent;
        match op {
            AtomicOp::Load => {
                fence_if(self, is_total, Fence::Full);
                let dest = dest.unwrap_or_else(|| self.temp(Class::Int));
                self.load(dest, access, address, 0);
                fence_if(self, ordering.acquires(), Fence::Acquire);
            }
            AtomicOp::Store => {
                fence_if(self, ordering.releases(), Fence::Release);
                self.store(access, address, 0, value);
                fence_if(self, is_total, Fence::Full);
            }
            _ => {
                let address = self.reg(address, self.function.address_type);
                let [value, expected] = [value, expected].map(|it| self.reg(it, ty.value_type()));
                let found = if dest.is_some() || op == AtomicOp::CompareSwap {
                    self.temp(Class::Int)
                } else {
                    ZERO
                };
                let is_wide = ty == MemType::I64;
                self.emit(Inst::Exchange(Exchange {
                    op,
                    is_wide,
                    ordering,
                    dest: found,
                    address,
                    value,
                    expected,
                }));
                dest.into_iter().for_each(|dest| self.copy(dest, found));
            }
        }
    }
}

impl Encoder<'_, '_> {
    pub fn fence(&mut self, fence: Fence) {
        let (text, bits) = match fence {
            Fence::Acquire => ("fence r, rw", 0x0230_000f),
            Fence::Release => ("fence rw, w", 0x0310_000f),
            Fence::TotalStoreOrder => ("fence.tso", 0x8330_000f),
            Fence::Full => ("fence rw, rw", 0x0330_000f),
        };
        list!(self, "{text}");
        self.word(bits);
    }

    pub fn exchange(&mut self, it: Exchange) {
        let Exchange { ordering, dest, value, expected, .. } = it;
        let order = [ordering.acquires(), ordering.releases()];
        let (stem, function) = match it.op {
            AtomicOp::Add => ("amoadd", 0),
            AtomicOp::Swap => ("amoswap", 1),
            AtomicOp::Xor => ("amoxor", 4),
            AtomicOp::Or => ("amoor", 8),
            AtomicOp::And => ("amoand", 12),
            _ => {
                self.0.label(1);
                let is_total = ordering == Ordering::SequentiallyConsistent;
                self.ordered(&it, ("lr", 2), [order[0], is_total], dest, None);
                list!(self, "bne {}, {}, 2f", name(dest), name(expected));
                self.word(r_type(0x1063 | 12 << 7, ZERO, dest, expected));
                self.ordered(&it, ("sc", 3), [false, order[1]], SCRATCH, Some(value));
                list!(self, "bnez {}, 1b", name(SCRATCH));
                self.word(r_type(0xfe00_1ae3, ZERO, SCRATCH, ZERO));
                return self.0.label(2);
            }
        };
        self.ordered(&it, (stem, function), order, dest, Some(value));
    }

    fn ordered(
        &mut self,
        it: &Exchange,
        (stem, function): (&str, u32),
        [acquires, releases]: [bool; 2],
        dest: Reg,
        value: Option<Reg>,
    ) {
        let order = usize::from(acquires) << 1 | usize::from(releases);
        let (width, suffix) =
            (if it.is_wide { 'd' } else { 'w' }, ["", ".rl", ".aq", ".aqrl"][order]);
        let stored = || value.map(|reg| format!("{}, ", name(reg))).unwrap_or_default();
        list!(self, "{stem}.{width}{suffix} {}, {}({})", name(dest), stored(), name(it.address));
        let bits = function << 27 | (order as u32) << 25 | (2 + u32::from(it.is_wide)) << 12 | 0x2f;
        self.word(r_type(bits, dest, it.address, value.unwrap_or(ZERO)));
    }
}
