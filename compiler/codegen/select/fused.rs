//! Finds the sums that may be fused with a product, and so rounded only once.

use super::Selector;
use crate::codegen::isa::Target;
use crate::ir::BinaryOp::{FAdd, FMul, FSub};
use crate::ir::{Contraction, Op, Operand, Type, UnaryOp};

/// `±(factors[0] * factors[1]) ± addend`
pub struct Fused {
    pub ty: Type,
    pub factors: [Operand; 2],
    pub addend: Operand,
    pub negates_product: bool,
    pub negates_addend: bool,
    /// Something else uses the product too.
    pub is_shared: bool,
}

impl<T: Target> Selector<'_, T> {
    pub fn as_fused(&self, op: &Op) -> Option<Fused> {
        let Op::Binary { op: op @ (FAdd | FSub), ty, lhs, rhs, .. } = *op else { return None };
        // `p - p` must stay zero.
        if self.options.code.contraction == Contraction::Off
            || lhs == rhs
            || !self.module.machine.features.fused_multiply_add
        {
            return None;
        }
        // A product that nothing else uses goes first, and then the later one, which is likely to
        // be what the sum waits for.
        let sides = [(rhs, lhs, op == FSub, false), (lhs, rhs, false, op == FSub)];
        let fused =
            sides.into_iter().filter_map(|(value, addend, negates_product, negates_addend)| {
                let (product, is_negated) = match *self.near_def(value)? {
                    Op::Unary { op: UnaryOp::FNeg, value, .. } => (value, true),
                    _ => (value, false),
                };
                let (factors, negates_product) =
                    (self.factors(product)?, negates_product != is_negated);
                let is_shared = self.uses(value).max(self.uses(product)) > 1;
                Some(Fused { ty, factors, addend, negates_product, negates_addend, is_shared })
            });
        fused.min_by_key(|it| it.is_shared)
    }

    /// Those of a product that the current sum may take in.
    fn factors(&self, product: Operand) -> Option<[Operand; 2]> {
        let Op::Binary { op: FMul, lhs, rhs, .. } = *self.near_def(product)? else { return None };
        let def = self.values[product.var()?].def?;
        let (inner, outer) =
            (self.function.blocks[def.block].insts[def.index as usize].origin, self.origin);
        // Equal spans may be separate statements of one macro.
        let is_part = inner.inlined == outer.inlined
            && inner.span != outer.span
            && outer.span.start <= inner.span.start
            && inner.span.end <= outer.span.end;
        let is_allowed = is_part || self.options.code.contraction == Contraction::Fast;
        (is_allowed && def.block == self.position.block).then_some([lhs, rhs])
    }
}
