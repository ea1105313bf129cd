//! The stack protector: a secret word above the locals, which is checked before each return.

use super::CallLowering;
use crate::ir::{
    Access, BlockId, Call, CallResult, Cond, Op, Operand, SlotId, SymbolId, Terminator, Test,
    UnaryOp,
};
use crate::machine::SlotKind;

#[derive(Clone, Copy)]
pub(super) struct Guard {
    slot: SlotId,
    failed: BlockId,
    secret: Option<SymbolId>,
}

impl CallLowering<'_> {
    /// Volatile, so that the secret is read again rather than kept where it could be overwritten.
    fn guard_access(&self) -> Access {
        Access { volatile: true, ..Access::plain(self.module.address_type()) }
    }

    fn load_secret(&mut self, guard: Guard) -> Operand {
        let address = match self.module.machine.abi.thread_guard {
            Some(offset) => self.code.unary(
                UnaryOp::ThreadAddress,
                self.module.address_type(),
                Operand::Const(offset.into()),
            ),
            None => Operand::Global(guard.secret.expect("helpers are declared"), 0),
        };
        self.code.load(self.guard_access(), address, 0)
    }

    pub(super) fn place_guard(&mut self) {
        let helpers = self.helpers;
        let (size, entry) = (self.module.machine.pointer_size(), self.code.block);
        let slot = self.new_slot(size.into(), size, SlotKind::Guard);
        let guard =
            Guard { slot, failed: self.code.function.new_block(), secret: helpers.guard_value };
        let secret = self.load_secret(guard);
        self.code.store(self.guard_access(), Operand::Slot(slot, 0), 0, secret);

        self.code.block = guard.failed;
        let callee = Operand::Global(helpers.guard_failed.expect("helpers are declared"), 0);
        self.code.effect(Op::Call(Box::new(Call::new(callee, Vec::new(), CallResult::Void))));
        self.code.terminate(Terminator::Trap);
        (self.code.block, self.guard) = (entry, Some(guard));
    }

    pub(super) fn check_guard(&mut self) {
        let Some(guard) = self.guard else { return };
        let (lhs, rhs) = (
            self.code.load(self.guard_access(), Operand::Slot(guard.slot, 0), 0),
            self.load_secret(guard),
        );
        let test = Test { cond: Cond::Eq, ty: self.module.address_type(), lhs, rhs };
        let intact = self.code.function.new_block();
        self.code.terminate(Terminator::Branch {
            test,
            if_true: intact,
            if_false: guard.failed,
            expect: Some(true),
        });
        self.code.block = intact;
    }
}
