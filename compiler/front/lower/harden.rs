//! The safety flags: which functions guard their frames, and filling locals that have no value.

use super::abi::memory_type;
use super::function::FunctionLowering;
use super::place::LocalStorage;
use crate::front::attributes::{Attributes, Flag};
use crate::front::tree::Local;
use crate::front::types::{Integer, LocalId, Scalar, Ty, Types};
use crate::ir::{Access, BinaryOp, Cond, MemType, Op, Operand, StackProtector, Test, Var};
use crate::source::Span;
use rustc_hash::FxHashSet;

/// The shortest array of characters that counts as a buffer.
const BUFFER_SIZE: u64 = 8;

/// The weakest setting that guards a frame with a `ty` in it.
fn exposure(types: &Types, ty: Ty) -> StackProtector {
    let (mut weakest, mut pending, mut seen) =
        (StackProtector::All, vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        if let Some(element) = types.element(ty) {
            let is_text = types.integer(element).is_some_and(Integer::is_character);
            if is_text && types.size(ty).is_none_or(|size| size >= BUFFER_SIZE) {
                return StackProtector::Buffers;
            }
            weakest = StackProtector::Strong;
        } else if let Some(id) = types.record_id(ty).filter(|&id| seen.insert(id)) {
            pending.extend(types.records[id].members().map(|member| types.members[member].ty));
        }
    }
    weakest
}

impl FunctionLowering<'_, '_> {
    pub fn note_exposure(&mut self, local: &Local) {
        let setting = self.unit.options.code.stack_protector;
        if matches!(setting, StackProtector::Buffers | StackProtector::Strong) {
            let escapes =
                local.address_taken && (local.name.is_some() || local.initializer.is_some());
            self.is_exposed |= (escapes && setting == StackProtector::Strong)
                || setting >= exposure(&self.program.types, local.ty);
        }
    }

    /// For the finished function.
    pub fn guards_stack(&self, attributes: &Attributes) -> bool {
        let setting = self.unit.options.code.stack_protector;
        let exposes = |op: &Op| match op {
            Op::Call(call) => setting >= StackProtector::Strong && call.has_aggregate_result(),
            op => setting >= StackProtector::Buffers && matches!(op, Op::StackAlloc { .. }),
        };
        match setting {
            _ if attributes.has(Flag::NoStackProtector) || attributes.has(Flag::Naked) => false,
            StackProtector::Off => false,
            StackProtector::All => true,
            _ => {
                attributes.has(Flag::StackProtect)
                    || self.is_exposed
                    || self.code.function.insts().any(|inst| exposes(&inst.op))
            }
        }
    }

    /// For a declaration without an initializer. One with an initializer has zeros for padding.
    pub fn fill_local(&mut self, id: LocalId, span: Span) {
        let (types, local) = (&self.program.types, &self.program.locals[id]);
        let Some(byte) = self.unit.options.code.fill_locals.filter(|_| !local.stays_unset) else {
            return;
        };
        match (self.home(id), types.scalar(local.ty)) {
            (LocalStorage::Register(_), _) => {}
            (_, Some(scalar)) => {
                // No pattern is a valid `_Bool`.
                let byte = if scalar == Scalar::Integer(Integer::Bool) { 0 } else { byte };
                let value =
                    Operand::Const(memory_type(scalar).extend(i64::from_le_bytes([byte; 8])));
                let place = self.local_place(id);
                self.store(place, local.ty, value, span);
            }
            (LocalStorage::Slot(slot), None) => {
                let own = self.code.function.slots[slot];
                let (size, align) = (self.copy_size(own.size, span), own.align.min(16) as u8);
                if size > 0 {
                    self.code.effect(
                        Op::MemFill { to: Operand::Slot(slot, 0), byte, size, align },
                        span,
                    );
                }
            }
            (LocalStorage::Var(start) | LocalStorage::Dynamic(start), None) => {
                let size = self.size_of(local.ty, span);
                self.fill_bytes(start, size, byte, span);
            }
        }
    }

    /// A loop, which the optimizer turns into `memset` where that may be called.
    fn fill_bytes(&mut self, start: Var, size: Operand, byte: u8, span: Span) {
        let (ty, [top, body, end]) =
            (self.address_type(), [(); 3].map(|()| self.code.new_target()));
        let index = self.code.function.new_temp(ty);
        self.code.assign(index, Operand::Const(0), span);
        if !self.code.is_reachable() {
            return;
        }
        self.code.place_header(top, span);
        let test = Test { cond: Cond::ULt, ty, lhs: index.into(), rhs: size };
        self.code.branch(test, [body, end], None, span);
        self.code.place(body, span);
        let address = self.binary(BinaryOp::PtrAdd, ty, start.into(), index.into(), span);
        let (access, value) = (Access::plain(MemType::U8), Operand::Const(byte.into()));
        self.code.effect(Op::Store { access, address, offset: 0, value }, span);
        let next = self.with_constant(BinaryOp::Add, ty, index.into(), 1, span);
        self.code.assign(index, next, span);
        self.code.jump(top, span);
        self.code.place(end, span);
    }
}
