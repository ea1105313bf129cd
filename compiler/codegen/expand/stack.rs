//! Stack memory that a plain slot cannot give: more alignment, or a size known only at run time.

use super::Expander;
use crate::codegen::abi::{Home, Piece, Signature};
use crate::codegen::isa::Target;
use crate::ir::{AbiType, BinaryOp, Call, Op, Operand, SlotId, Type};
use crate::machine::{STACK_ALIGN, SlotKind};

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

    /// Lowers the stack pointer if an argument on the stack wants more alignment than it has.
    /// Gives the mark to restore after the call.
    pub(super) fn align_arguments(
        &mut self,
        call: &Call,
        signature: &Signature,
    ) -> Option<Operand> {
        let aligns =
            call.args.iter().zip(&signature.arguments).filter_map(|(arg, placement)| {
                match (arg.ty, &placement.pieces[..]) {
                    (AbiType::Aggregate(layout), [Piece { home: Home::Stack(_), .. }])
                        if !placement.by_reference =>
                    {
                        Some(self.module.layouts[layout].align)
                    }
                    _ => None,
                }
            });
        let align = aligns.max().filter(|&align| u64::from(align) > STACK_ALIGN)?;
        let top = self.value(Op::StackSave);
        let mark = self.immediate(BinaryOp::And, Type::ADDRESS, top, -i64::from(align));
        self.effect(Op::StackRestore { mark });
        Some(top)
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
