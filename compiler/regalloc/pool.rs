//! The registers that one function may use.

use crate::machine::{Class, Function, Instruction, Reg, RegSet, RegisterFile};

#[derive(Clone, Copy)]
pub struct RegisterPool {
    file: &'static RegisterFile,
    /// All that the target hands out. The limit yields only to an instruction that needs more.
    pub allocatable: RegSet,
    /// Within the limit, and free to use.
    pub caller_saved: RegSet,
    /// Within the limit. Each one that is used costs a save and a restore.
    pub callee_saved: RegSet,
    /// The callee-saved registers that the spiller found to be worth that cost.
    pub opened: RegSet,
}

impl RegisterPool {
    pub fn new<I: Instruction>(function: &Function<I>, limit: Option<usize>) -> Self {
        let (file, allocatable) = (I::REGISTERS, function.allocatable());
        let mut pool = RegisterPool {
            file,
            allocatable,
            caller_saved: allocatable - file.callee_saved,
            callee_saved: allocatable & file.callee_saved,
            opened: RegSet::EMPTY,
        };
        if let Some(limit) = limit {
            Class::ALL.into_iter().for_each(|class| pool.restrict(class, limit));
        }
        pool
    }

    /// Keeps the mix of a real machine, on which about a third of the registers survive a call.
    fn restrict(&mut self, class: Class, limit: usize) {
        let all = RegSet::of_class(class);
        let shortfall = limit.saturating_sub((self.caller_saved & all).len());
        let callee_saved = self.first(class, self.callee_saved, shortfall.max(limit / 3));
        let caller_saved = self.first(class, self.caller_saved, limit - callee_saved.len());
        self.callee_saved = (self.callee_saved - all) | callee_saved;
        self.caller_saved = (self.caller_saved - all) | caller_saved;
    }

    pub fn usable(&self) -> RegSet {
        self.caller_saved | self.callee_saved
    }

    /// The best `count` of `regs`.
    pub fn first(&self, class: Class, regs: RegSet, count: usize) -> RegSet {
        self.in_order(class, regs).take(count).collect()
    }

    /// Those of `regs` that are of this class, best first.
    #[inline]
    pub fn in_order(&self, class: Class, regs: RegSet) -> impl Iterator<Item = Reg> + use<> {
        self.file.order[class as usize].iter().copied().filter(move |&reg| regs.contains(reg))
    }

    /// The cheapest of `free`, where the callee-saved registers of `paid` cost no more.
    #[inline]
    pub fn cheapest(&self, class: Class, free: RegSet, paid: RegSet) -> Option<Reg> {
        let costless = free & (self.caller_saved | paid);
        let tiers = [free & self.caller_saved, costless, free & self.opened, free];
        let tier = tiers.into_iter().find(|tier| !tier.is_empty())?;
        let compact = tier & self.file.compact;
        self.in_order(class, if compact.is_empty() { tier } else { compact }).next()
    }
}
