//! Appends instructions to a function.

use super::{
    Access, BinaryOp, BlockId, Conversion, Function, Inst, Op, Operand, Origin, Phi, Terminator,
    Test, Type, UnaryOp, Var,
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

    #[inline]
    pub fn push(&mut self, dest: Option<Var>, op: Op) {
        self.function.blocks[self.block].insts.push(Inst { dest, op, origin: self.origin });
    }

    /// Makes `dest` the name of `value`, which was built since the function had `mark` variables.
    pub fn define(&mut self, dest: Var, value: Operand, mark: Var) {
        let block = &mut self.function.blocks[self.block];
        let last = match block.insts.last_mut() {
            Some(inst) => inst.dest.as_mut(),
            None => block.phis.last_mut().map(|phi| &mut phi.dest),
        };
        match last {
            Some(last) if *last >= mark && value == Operand::Var(*last) => *last = dest,
            _ => self.assign(dest, Op::Copy { ty: self.function.vars[dest].ty, value }),
        }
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

    /// The same bits as another type of that width.
    pub fn reinterpret(&mut self, from: Type, to: Type, value: Operand) -> Operand {
        let is_same = from == to || value.constant().is_some();
        if is_same { value } else { self.convert(Conversion::Bitcast, from, to, value) }
    }

    /// The address `offset` bytes further on.
    pub fn displace(&mut self, address: Operand, offset: i64) -> Operand {
        let sum = |base: i32| i32::try_from(i64::from(base) + offset).ok();
        match address {
            _ if offset == 0 => address,
            Operand::Slot(slot, base) if let Some(sum) = sum(base) => Operand::Slot(slot, sum),
            _ => self.immediate(BinaryOp::PtrAdd, self.function.address_type, address, offset),
        }
    }

    /// The highest address that is a multiple of `align`, and no higher than `address`.
    pub fn align_down(&mut self, address: Operand, align: u32) -> Operand {
        self.immediate(BinaryOp::And, self.function.address_type, address, -i64::from(align))
    }

    pub fn align_up(&mut self, address: Operand, align: u32) -> Operand {
        let beyond = self.displace(address, i64::from(align) - 1);
        self.align_down(beyond, align)
    }

    pub fn load(&mut self, access: impl Into<Access>, address: Operand, offset: i32) -> Operand {
        self.value(Op::Load { access: access.into(), address, offset })
    }

    pub fn store(
        &mut self,
        access: impl Into<Access>,
        address: Operand,
        offset: i32,
        value: Operand,
    ) {
        self.effect(Op::Store { access: access.into(), address, offset, value });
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

    /// Runs `if_true` or `if_false`, and gives the result of that one. The cursor ends in a new
    /// block.
    pub fn choose(
        &mut self,
        test: Test,
        ty: Type,
        if_true: impl FnOnce(&mut Self) -> Operand,
        if_false: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let [first, second, join] = [(); 3].map(|()| self.function.new_block());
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
