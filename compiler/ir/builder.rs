//! Appends instructions to a function.

use super::{
    Access, BinaryOp, BlockId, Conversion, Function, Inst, Op, Operand, Origin, Terminator, Test,
    Type, Var,
};

/// A cursor at the end of a block.
pub struct Builder<'f> {
    pub function: &'f mut Function,
    pub block: BlockId,
    /// Given to everything that is appended.
    pub origin: Origin,
}

impl<'f> Builder<'f> {
    pub fn new(function: &'f mut Function, block: BlockId, origin: Origin) -> Self {
        Builder { function, block, origin }
    }

    /// Appends `op` and gives its result a new temporary.
    pub fn value(&mut self, op: Op) -> Operand {
        let ty = op.result_type().expect("the operation has a result");
        let dest = self.function.new_temp(ty);
        self.assign(dest, op);
        dest.into()
    }

    pub fn assign(&mut self, dest: Var, op: Op) {
        self.push(Some(dest), op);
    }

    /// Appends `op` for its effect alone.
    pub fn effect(&mut self, op: Op) {
        self.push(None, op);
    }

    fn push(&mut self, dest: Option<Var>, op: Op) {
        self.function.blocks[self.block].insts.push(Inst { dest, op, origin: self.origin });
    }

    pub fn binary(&mut self, op: BinaryOp, ty: Type, lhs: Operand, rhs: Operand) -> Operand {
        self.value(Op::binary(op, ty, lhs, rhs))
    }

    pub fn convert(&mut self, op: Conversion, from: Type, to: Type, value: Operand) -> Operand {
        self.value(Op::Convert { op, from, to, value })
    }

    pub fn load(&mut self, access: Access, address: Operand, offset: i32) -> Operand {
        self.value(Op::Load { access, address, offset })
    }

    pub fn store(&mut self, access: Access, address: Operand, offset: i32, value: Operand) {
        self.effect(Op::Store { access, address, offset, value });
    }

    /// Ends the current block. The cursor stays until `block` is set.
    pub fn terminate(&mut self, terminator: Terminator) {
        let block = &mut self.function.blocks[self.block];
        block.terminator = terminator;
        block.terminator_origin = self.origin;
    }

    pub fn branch(&mut self, test: Test, if_true: BlockId, if_false: BlockId) {
        self.terminate(Terminator::Branch { test, if_true, if_false, expect: None });
    }
}
