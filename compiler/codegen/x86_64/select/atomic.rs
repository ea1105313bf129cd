//! Atomic accesses. Every load acquires, every store releases, and a locked instruction is a fence.

use super::Selector;
use crate::codegen::x86_64::inst::X86;
use crate::codegen::x86_64::registers::RAX;
use crate::ir::{Access, Atomic, AtomicOp, Ordering};
use crate::machine::Reg;

impl Selector<'_> {
    pub(in crate::codegen::x86_64) fn atomic(&mut self, dest: Option<Reg>, atomic: &Atomic) {
        let Atomic { op, ty, ordering, address, value, expected } = *atomic;
        let (access, size) = (Access { volatile: true, ..Access::plain(ty) }, ty.into());
        let op = match op {
            AtomicOp::Load => {
                let dest = dest.unwrap_or_else(|| self.int_temp());
                return self.load(dest, access, address, 0);
            }
            AtomicOp::Store if ordering != Ordering::SequentiallyConsistent => {
                return self.store(access, address, 0, value);
            }
            AtomicOp::Store => AtomicOp::Swap,
            other => other,
        };
        let (to, own) = (self.address(address, 0), self.int_temp());
        self.assign(own, value, ty.value_type());
        let found = if op == AtomicOp::CompareSwap { RAX } else { own };
        if op == AtomicOp::CompareSwap {
            self.assign(RAX, expected, ty.value_type());
        }
        self.emit(X86::Locked { op, size, to, value: own });
        dest.into_iter().for_each(|dest| self.emit(X86::load(ty, dest, found)));
    }
}
