//! Stack memory that a plain slot cannot give: more alignment, or a size known only at run time.

use super::CallLowering;
use crate::codegen::abi::{ArgLocation, ArgPart, Signature};
use crate::ir::{AbiType, BinaryOp, Call, Op, Operand, SlotId};
use crate::machine::SlotKind;

impl CallLowering<'_> {
    /// The address of a new slot, whatever its alignment.
    pub(super) fn new_aligned_temporary(&mut self, size: u64, align: u32) -> Operand {
        let slot = self.new_slot(size, align, SlotKind::Object);
        if align > self.stack_align() { self.realign(slot) } else { Operand::Slot(slot, 0) }
    }

    /// Pads an over-aligned slot, and gives the aligned address within it.
    pub(super) fn realign(&mut self, id: SlotId) -> Operand {
        let (given, slot) = (self.stack_align(), &mut self.code.function.slots[id]);
        let align = std::mem::replace(&mut slot.align, given);
        let padding = u64::from(align - given);
        slot.size += padding;
        let highest = self.code.displace(Operand::Slot(id, 0), padding as i64);
        self.code.align_down(highest, align)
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
                match (arg.ty, &placement.parts[..]) {
                    (
                        AbiType::Aggregate(layout),
                        [ArgPart { location: ArgLocation::Stack(_), .. }],
                    ) if !placement.by_reference => Some(self.module.layouts[layout].align),
                    _ => None,
                }
            });
        let align = aligns.max().filter(|&align| {
            align > self.stack_align() && self.convention.aligns_stack_arguments
        })?;
        let top = self.stack_pointer();
        let mark = self.code.align_down(top, align);
        self.code.effect(Op::StackRestore { mark });
        Some(top)
    }

    /// The arguments of calls stay at the stack pointer, so new memory lies above room for them.
    pub(super) fn allocate(&mut self, size: Operand) -> Operand {
        let top = self.stack_pointer();
        let bottom = self.code.binary(BinaryOp::Sub, self.module.address_type(), top, size);
        let mark = self.code.align_down(bottom, self.stack_align());
        self.code.effect(Op::StackRestore { mark });
        let outgoing = self.outgoing_slot(0);
        self.code.displace(mark, self.code.function.slots[outgoing].size as i64)
    }

    pub(super) fn stack_pointer(&mut self) -> Operand {
        self.code.value(Op::StackSave(self.module.address_type()))
    }
}
