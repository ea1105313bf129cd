//! Stack memory that a plain slot cannot give: more alignment, or a size known only at run time.

use super::Expander;
use crate::ir::{BinaryOp, Op, Operand, SlotId, Type};
use crate::machine::{STACK_ALIGN, SlotKind};
use crate::target::isa::Target;

impl<T: Target> Expander<'_, T> {
    /// The address of a new slot, whatever its alignment.
    pub fn new_aligned_temporary(&mut self, size: u64, align: u32) -> Operand {
        let slot = self.new_slot(size, align, SlotKind::Object);
        if u64::from(align) > STACK_ALIGN { self.realign(slot) } else { Operand::Slot(slot, 0) }
    }

    /// Pads an over-aligned slot, and gives the aligned address within it.
    pub(super) fn realign(&mut self, id: SlotId) -> Operand {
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
