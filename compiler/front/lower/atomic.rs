//! Atomic operations, which the checker has reduced to those of the IR.

use super::abi::memory_type;
use super::assign::Usage;
use super::function::FunctionLowering;
use super::value::NO_VALUE;
use crate::front::pool::List;
use crate::front::tree::{Expr, ExprId};
use crate::ir::{Atomic, AtomicOp, Op, Operand, Ordering};

impl FunctionLowering<'_, '_> {
    pub fn atomic(
        &mut self,
        op: AtomicOp,
        ordering: Ordering,
        operands: List<ExprId>,
        expr: &Expr,
        usage: Usage,
    ) -> Operand {
        let operands = &self.program.expr_lists[operands];
        let bits = operands.get(1).map_or(expr.ty, |&value| self.program.exprs[value].ty);
        let ty = memory_type(self.scalar(bits, expr.span));
        let [address, value, expected] =
            [0, 1, 2].map(|at| operands.get(at).map_or(NO_VALUE, |&operand| self.value(operand)));
        let atomic = Op::Atomic(Box::new(Atomic { op, ty, ordering, address, value, expected }));
        if usage == Usage::Value && op != AtomicOp::Store {
            return self.code.value(atomic, expr.span);
        }
        self.code.effect(atomic, expr.span);
        NO_VALUE
    }
}
