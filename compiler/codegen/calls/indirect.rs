//! Slots that live at an address computed on entry, rather than at a fixed place in the frame:
//! over-aligned ones, parameters passed by reference, and the result that the caller has room for.

use rustc_hash::FxHashMap;

use super::CallLowering;
use crate::ir::{AbiType, Function, Layout, Op, Operand, Param, SlotId, Terminator, align_at};

impl CallLowering<'_> {
    pub(super) fn align_slots(&mut self) {
        for slot in self.code.function.slots.ids() {
            if self.code.function.slots[slot].align > self.stack_align() {
                let start = self.realign(slot);
                self.indirect_slots.insert(slot, start);
            }
        }
    }

    /// Lets a slot live in memory of the caller's, if that suits it. Returns whether it does.
    pub(super) fn borrow(&mut self, slot: SlotId, address: Operand, layout: &Layout) -> bool {
        let own = self.code.function.slots[slot];
        let suits = own.size <= layout.size && own.align <= layout.align;
        // Outside SSA form, a debugger is to find each variable in its slot.
        let borrows = self.code.function.ssa && suits && !self.indirect_slots.contains_key(&slot);
        if borrows {
            self.indirect_slots.insert(slot, address);
        }
        borrows
    }

    /// Builds the result in place, if every return gives the same slot.
    pub(super) fn borrow_for_result(&mut self, source: &Function, address: Operand) {
        let Some(AbiType::Aggregate(layout)) = source.result else { return };
        let mut results = source.blocks.iter().filter_map(|block| match block.terminator {
            Terminator::Return(value) => value,
            _ => None,
        });
        if let Some(first @ Operand::Slot(slot, 0)) = results.next()
            && results.all(|other| other == first)
            && !source
                .params
                .iter()
                .any(|it| matches!(*it, Param::Aggregate(_, own) if own == slot))
        {
            self.borrow(slot, address, &self.module.layouts[layout]);
        }
    }

    /// The function with computed addresses in place of these slots, if there are any.
    pub(super) fn with_indirect_slots(&mut self, source: &Function) -> Option<Function> {
        if self.indirect_slots.is_empty() {
            return None;
        }
        let mut moved = source.clone();
        for inst in moved.blocks.iter_mut().flat_map(|block| &mut block.insts) {
            if let Op::Load { access, address, offset } | Op::Store { access, address, offset, .. } =
                &mut inst.op
                && let Operand::Slot(slot, at) = *address
                && let (Some(&start), Some(sum)) =
                    (self.indirect_slots.get(&slot), at.checked_add(*offset))
            {
                // The legalizer will no longer see the slot, and so its alignment.
                let known = align_at(source.slots[slot].align.max(1), sum as u64);
                *access = access.aligned_to(known.max(access.align.into()));
                (*address, *offset) = (start, sum);
            }
        }
        let mut addresses = FxHashMap::default();
        moved.for_each_operand_mut(|operand| {
            if let Operand::Slot(slot, offset) = *operand
                && let Some(&start) = self.indirect_slots.get(&slot)
            {
                let address = addresses.entry((slot, offset));
                *operand = *address.or_insert_with(|| self.code.displace(start, offset.into()));
            }
        });
        for (id, block) in moved.blocks.entries() {
            self.code.function.blocks[id].phis.clone_from(&block.phis);
        }
        Some(moved)
    }
}
