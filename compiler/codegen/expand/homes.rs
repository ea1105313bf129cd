//! Slots that live at an address computed on entry, rather than at a fixed place in the frame:
//! over-aligned ones, parameters passed by reference, and the result that the caller has room for.

use rustc_hash::FxHashMap;

use super::Expander;
use crate::codegen::isa::Target;
use crate::ir::{AbiType, Function, Layout, Op, Operand, Param, SlotId, Terminator};
use crate::machine::STACK_ALIGN;

impl<T: Target> Expander<'_, T> {
    pub(super) fn align_slots(&mut self) {
        for slot in self.function.slots.ids() {
            if u64::from(self.function.slots[slot].align) > STACK_ALIGN {
                let home = self.realign(slot);
                self.homes.insert(slot, home);
            }
        }
    }

    /// Lets a slot live in memory of the caller's, if that suits it. Returns whether it does.
    pub(super) fn borrow(&mut self, slot: SlotId, address: Operand, layout: &Layout) -> bool {
        let own = self.function.slots[slot];
        let suits = own.size <= layout.size && own.align <= layout.align;
        // Outside SSA form, a debugger is to find each variable in its slot.
        let borrows = self.function.ssa && suits && !self.homes.contains_key(&slot);
        if borrows {
            self.homes.insert(slot, address);
        }
        borrows
    }

    /// Builds the result in place, if every return gives the same slot.
    pub(super) fn borrow_for_result(&mut self, original: &Function, address: Operand) {
        let Some(AbiType::Aggregate(layout)) = original.result else { return };
        let mut results = original.blocks.iter().filter_map(|block| match block.terminator {
            Terminator::Return(value) => value,
            _ => None,
        });
        if let Some(first @ Operand::Slot(slot, 0)) = results.next()
            && results.all(|other| other == first)
            && !original
                .params
                .iter()
                .any(|it| matches!(*it, Param::Aggregate(_, own) if own == slot))
        {
            self.borrow(slot, address, &self.module.layouts[layout]);
        }
    }

    /// The function with the homes in place of their slots, if there are any.
    pub(super) fn moved_to_homes(&mut self, original: &Function) -> Option<Function> {
        if self.homes.is_empty() {
            return None;
        }
        let mut moved = original.clone();
        for inst in moved.blocks.iter_mut().flat_map(|block| &mut block.insts) {
            if let Op::Load { address, offset, .. } | Op::Store { address, offset, .. } =
                &mut inst.op
                && let Operand::Slot(slot, at) = *address
                && let (Some(&home), Some(sum)) = (self.homes.get(&slot), at.checked_add(*offset))
            {
                (*address, *offset) = (home, sum);
            }
        }
        let mut addresses = FxHashMap::default();
        moved.for_each_operand_mut(|operand| {
            if let Operand::Slot(slot, offset) = *operand
                && let Some(&home) = self.homes.get(&slot)
            {
                let address = addresses.entry((slot, offset));
                *operand = *address.or_insert_with(|| self.displace(home, offset.into()));
            }
        });
        for (id, block) in moved.blocks.entries() {
            self.function.blocks[id].phis.clone_from(&block.phis);
        }
        Some(moved)
    }
}
