//! Atomic accesses and fences, by the psABI's mapping, so that they order with other compilers'.

use super::Selector;
use super::encode::{Encoder, list, r_type};
use super::inst::Inst;
use super::opcode::Opcode;
use super::registers::{ZERO, name};
use crate::arch::riscv::{B_TYPE, scatter};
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
        let accesses = |before: u32, after: u32| Opcode::Fence.bits() | before << 24 | after << 20;
        let (reads, writes) = (2, 1);
        let (text, bits) = match fence {
            Fence::Acquire => ("fence r, rw", accesses(reads, reads | writes)),
            Fence::Release => ("fence rw, w", accesses(reads | writes, writes)),
            Fence::TotalStoreOrder => ("fence.tso", Opcode::FenceTso.bits()),
            Fence::Full => ("fence rw, rw", accesses(reads | writes, reads | writes)),
        };
        list!(self, "{text}");
        self.word(bits);
    }

    pub fn exchange(&mut self, it: Exchange) {
        let Exchange { ordering, dest, value, expected, .. } = it;
        let order = [ordering.acquires(), ordering.releases()];
        let forms = match it.op {
            AtomicOp::Add => [Opcode::AmoaddW, Opcode::AmoaddD],
            AtomicOp::Swap => [Opcode::AmoswapW, Opcode::AmoswapD],
            AtomicOp::Xor => [Opcode::AmoxorW, Opcode::AmoxorD],
            AtomicOp::Or => [Opcode::AmoorW, Opcode::AmoorD],
            AtomicOp::And => [Opcode::AmoandW, Opcode::AmoandD],
            _ => {
                let scratch = self.scratch();
                self.0.label(1);
                let is_total = ordering == Ordering::SequentiallyConsistent;
                self.ordered(&it, [Opcode::LrW, Opcode::LrD], [order[0], is_total], dest, None);
                list!(self, "bne {}, {}, 2f", name(dest), name(expected));
                self.word(r_type(Opcode::Bne.bits(), ZERO, dest, expected) | scatter(12, B_TYPE));
                self.ordered(
                    &it,
                    [Opcode::ScW, Opcode::ScD],
                    [false, order[1]],
                    scratch,
                    Some(value),
                );
                list!(self, "bnez {}, 1b", name(scratch));
                self.word(r_type(Opcode::Bne.bits(), ZERO, scratch, ZERO) | scatter(-12, B_TYPE));
                return self.0.label(2);
            }
        };
        self.ordered(&it, forms, order, dest, Some(value));
    }

    fn ordered(
        &mut self,
        it: &Exchange,
        forms: [Opcode; 2],
        [acquires, releases]: [bool; 2],
        dest: Reg,
        value: Option<Reg>,
    ) {
        let order = usize::from(acquires) << 1 | usize::from(releases);
        let (op, suffix) = (forms[usize::from(it.is_wide)], ["", ".rl", ".aq", ".aqrl"][order]);
        let stored = || value.map(|reg| format!("{}, ", name(reg))).unwrap_or_default();
        list!(self, "{}{suffix} {}, {}({})", op.mnemonic(), name(dest), stored(), name(it.address));
        let bits = op.bits() | (order as u32) << 25;
        self.word(r_type(bits, dest, it.address, value.unwrap_or(ZERO)));
    }
}
