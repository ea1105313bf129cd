//! Builds the IR that stands in for one instruction.

use std::marker::PhantomData;

use rustc_hash::FxHashMap;

use super::calls::CallState;
use crate::codegen::isa::Target;
use crate::index::IndexVec;
use crate::ir::{
    Access, BinaryOp, BlockId, Conversion, Function, Inst, MemType, Module, Op, Operand, Origin,
    Param, Phi, Slot, SlotId, SymbolId, Terminator, Test, Type, UnaryOp, Var,
};
use crate::machine::SlotKind;

/// A cursor at the end of a block. What it appends is expanded in turn, if need be.
pub struct Expander<'a, T> {
    pub module: &'a Module,
    /// What the address of each symbol is surely aligned to.
    pub(super) symbol_aligns: &'a IndexVec<SymbolId, u32>,
    pub(super) strict_align: bool,
    pub(super) has_jump_tables: bool,
    pub(super) function: Function,
    pub(super) slot_kinds: IndexVec<SlotId, SlotKind>,
    pub(super) calls: CallState,
    /// The slots that live at a computed address.
    pub(super) homes: FxHashMap<SlotId, Operand>,
    pub(super) block: BlockId,
    pub(super) origin: Origin,
    pub(super) target: PhantomData<T>,
}

impl<T: Target> Expander<'_, T> {
    /// Appends a `Load` or a pure operation.
    pub fn value(&mut self, op: Op) -> Operand {
        if op.is_pure() && !T::supports(&op) {
            return self.expand_pure(&op);
        }
        let dest = self.function.new_temp(op.result_type().expect("the operation has a result"));
        self.push(Inst { dest: Some(dest), op, origin: self.origin });
        dest.into()
    }

    pub(super) fn effect(&mut self, op: Op) {
        self.push(Inst { dest: None, op, origin: self.origin });
    }

    #[inline]
    pub(super) fn push(&mut self, inst: Inst) {
        self.function.blocks[self.block].insts.push(inst);
    }

    pub fn unary(&mut self, op: UnaryOp, ty: Type, value: Operand) -> Operand {
        self.value(Op::Unary { op, ty, value })
    }

    pub fn binary(&mut self, op: BinaryOp, ty: Type, lhs: Operand, rhs: Operand) -> Operand {
        self.value(Op::binary(op, ty, lhs, rhs))
    }

    /// A binary operation with a constant on the right.
    pub fn immediate(&mut self, op: BinaryOp, ty: Type, lhs: Operand, rhs: i64) -> Operand {
        self.binary(op, ty, lhs, Operand::Const(ty.normalize(rhs)))
    }

    pub fn convert(&mut self, op: Conversion, from: Type, to: Type, value: Operand) -> Operand {
        self.value(Op::Convert { op, from, to, value })
    }

    pub fn load(&mut self, ty: impl Into<MemType>, address: Operand, offset: i32) -> Operand {
        self.value(Op::Load { access: Access::plain(ty), address, offset })
    }

    pub fn store(&mut self, ty: impl Into<MemType>, address: Operand, offset: i32, value: Operand) {
        self.effect(Op::Store { access: Access::plain(ty), address, offset, value });
    }

    pub fn new_slot(&mut self, size: u64, align: u32, kind: SlotKind) -> SlotId {
        self.slot_kinds.push(kind);
        self.function.slots.push(Slot { size, align, local: None })
    }

    /// The value on entry of the first argument register of `ty`'s class that is not yet taken.
    pub fn next_argument_register(&mut self, ty: Type) -> Operand {
        let var = self.function.new_temp(ty);
        self.function.params.push(Param::Scalar(var));
        var.into()
    }

    pub(super) fn new_block(&mut self) -> BlockId {
        self.function.new_block()
    }

    /// Ends the current block. The cursor stays until `block` is set.
    pub(super) fn terminate(&mut self, terminator: Terminator) {
        let block = &mut self.function.blocks[self.block];
        block.terminator = terminator;
        block.terminator_origin = self.origin;
    }

    pub(super) fn branch(&mut self, test: Test, if_true: BlockId, if_false: BlockId) {
        self.expected_branch(test, if_true, if_false, None);
    }

    pub(super) fn expected_branch(
        &mut self,
        test: Test,
        if_true: BlockId,
        if_false: BlockId,
        expect: Option<bool>,
    ) {
        self.terminate(if if_true == if_false {
            Terminator::Jump(if_true)
        } else {
            Terminator::Branch { test, if_true, if_false, expect }
        });
    }

    /// Makes `dest` the name of `value`, which was built since the function had `mark` variables.
    pub(super) fn define(&mut self, dest: Var, value: Operand, mark: Var) {
        let block = &mut self.function.blocks[self.block];
        let last = match block.insts.last_mut() {
            Some(inst) => inst.dest.as_mut(),
            None => block.phis.last_mut().map(|phi| &mut phi.dest),
        };
        match last {
            Some(last) if *last >= mark && value == Operand::Var(*last) => *last = dest,
            _ => {
                let op = Op::Copy { ty: self.function.vars[dest].ty, value };
                self.push(Inst { dest: Some(dest), op, origin: self.origin });
            }
        }
    }

    /// Runs `if_true` or `if_false`, and gives the result of that one.
    pub fn choose(
        &mut self,
        test: Test,
        ty: Type,
        if_true: impl FnOnce(&mut Self) -> Operand,
        if_false: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let [first, second, join] = [(); 3].map(|()| self.new_block());
        self.branch(test, first, second);
        let inputs = vec![self.arm(first, if_true, join), self.arm(second, if_false, join)];
        let dest = self.function.new_temp(ty);
        self.function.blocks[join].phis.push(Phi { dest, inputs });
        self.block = join;
        dest.into()
    }

    fn arm(
        &mut self,
        start: BlockId,
        body: impl FnOnce(&mut Self) -> Operand,
        join: BlockId,
    ) -> (BlockId, Operand) {
        self.block = start;
        let value = body(self);
        self.terminate(Terminator::Jump(join));
        (self.block, value)
    }
}
