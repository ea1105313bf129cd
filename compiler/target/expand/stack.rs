//! Stack memory that a plain slot cannot give: more alignment, or a size known only at run time.

use rustc_hash::FxHashMap;

use super::Expander;
use crate::index::IndexVec;
use crate::ir::{BinaryOp, Function, Op, Operand, Param, SlotId, Type};
use crate::machine::{STACK_ALIGN, SlotKind};
use crate::target::isa::Target;

impl<T: Target> Expander<'_, T> {
    /// Pads each over-aligned slot, and computes the aligned addresses within it on entry. Gives
    /// the function that uses those instead, if there are any.
    pub(super) fn with_aligned_slots(&mut self, original: &Function) -> Option<Function> {
        let is_over_aligned = |slot: SlotId| u64::from(original.slots[slot].align) > STACK_ALIGN;
        if !original.slots.ids().any(is_over_aligned) {
            return None;
        }
        let bases: IndexVec<SlotId, Option<Operand>> =
            original.slots.ids().map(|id| is_over_aligned(id).then(|| self.realign(id))).collect();
        for &param in &original.params {
            if let Param::Aggregate(_, slot) = param {
                self.calls.realigned_params.extend(bases[slot].map(|base| (slot, base)));
            }
        }

        let mut realigned = original.clone();
        let mut addresses = FxHashMap::default();
        realigned.for_each_operand_mut(|operand| {
            if let Operand::Slot(slot, offset) = *operand
                && let Some(base) = bases[slot]
            {
                let address = addresses.entry((slot, offset));
                *operand = *address.or_insert_with(|| self.displace(base, offset.into()));
            }
        });
        for (id, block) in realigned.blocks.entries() {
            self.function.blocks[id].phis.clone_from(&block.phis);
        }
        Some(realigned)
    }

    /// The address of a new slot, whatever its alignment.
    pub fn new_aligned_temporary(&mut self, size: u64, align: u32) -> Operand {
        let slot = self.new_slot(size, align, SlotKind::Object);
        if u64::from(align) > STACK_ALIGN { self.realign(slot) } else { Operand::Slot(slot, 0) }
    }

    fn realign(&mut self, id: SlotId) -> Operand {
        let slot = &mut self.function.slots[id];
        let align = std::mem::replace(&mut slot.align, STACK_ALIGN as u32);
        let padding = u64::from(align) - STACK_ALIGN;
        slot.size += padding;
        let highest = self.displace(Operand::Slot(id, 0), padding as i64);
        self.immediate(BinaryOp::And, Type::ADDRESS, highest, -i64::from(align))
    }

    /// The arguments of calls stay at the stack pointer, so new memory lies above room for them.
    pub(super) fn allocate(&mut self, size: Operand) -> Operand {
        let top = self.value(Op::StackSave);
        let bottom = self.binary(BinaryOp::Sub, Type::ADDRESS, top, size);
        let mark = self.immediate(BinaryOp::And, Type::ADDRESS, bottom, -(STACK_ALIGN as i64));
        self.effect(Op::StackRestore { mark });
        self.displace(mark, self.calls.outgoing_size.into())
    }
}
