//! Conditions, which become branches without ever being values.

use super::code::Target;
use super::function::FunctionLowering;
use super::value::test;
use crate::front::tree::{Connective, Expr, ExprId, ExprKind, Relation};
use crate::front::types::{Integer, Scalar};
use crate::ir::{Operand, Type};
use crate::source::Span;
use smallvec::SmallVec;

impl FunctionLowering<'_, '_> {
    /// Goes to the first target if `id` is not zero, and else to the second.
    pub fn branch(&mut self, id: ExprId, targets: [Target; 2], expect: Option<bool>) {
        let expr = &self.program.exprs[id];
        self.nested(expr.span, (), |this| this.branch_on(id, expr, targets, expect));
    }

    fn branch_on(&mut self, id: ExprId, expr: &Expr, targets: [Target; 2], expect: Option<bool>) {
        let (exprs, span, [if_true, if_false]) = (&self.program.exprs, expr.span, targets);
        let mut inverted =
            |operand| self.branch(operand, [if_false, if_true], expect.map(|likely| !likely));
        match expr.kind {
            ExprKind::Not(operand) => inverted(operand),
            ExprKind::Compare(Relation::Equal, left, right)
                if is_zero_test(&exprs[left], &exprs[right]) =>
            {
                inverted(left)
            }
            ExprKind::Compare(Relation::NotEqual, left, right)
                if is_zero_test(&exprs[left], &exprs[right]) =>
            {
                self.branch(left, targets, expect);
            }
            ExprKind::Integer(value) => {
                self.code.jump(if value != 0 { if_true } else { if_false }, span)
            }
            ExprKind::Expect(operand, likely) => self.branch(operand, targets, Some(likely)),
            ExprKind::Convert(operand) if self.keeps_truth(&exprs[operand], expr) => {
                self.branch(operand, targets, expect)
            }
            ExprKind::Logical(connective, ..) => {
                self.branch_on_chain(id, connective, targets, expect)
            }
            ExprKind::Comma(first, last) => {
                self.effect(first);
                self.branch(last, targets, expect);
            }
            ExprKind::Conditional(condition, first, second) => {
                self.choose(condition, [first, second], span, |this, arm| {
                    this.branch(arm, targets, expect)
                });
            }
            ExprKind::Compare(relation, left, right)
                if !self.program.types.is_long_double(exprs[left].ty) =>
            {
                let (lhs, rhs, scalar) =
                    (self.value(left), self.value(right), self.scalar(exprs[left].ty, span));
                self.code.branch(test(relation, scalar, lhs, rhs), targets, expect, span);
            }
            _ => {
                let (value, scalar) = (self.value(id), self.scalar(expr.ty, span));
                self.code.branch(
                    test(Relation::NotEqual, scalar, value, Operand::Const(0)),
                    targets,
                    expect,
                    span,
                );
            }
        }
    }

    /// Whether a conversion gives zero for zero alone.
    fn keeps_truth(&self, from: &Expr, to: &Expr) -> bool {
        match (self.program.types.scalar(from.ty), self.program.types.scalar(to.ty)) {
            (Some(_), Some(Scalar::Integer(Integer::Bool))) => true,
            (Some(Scalar::Integer(from)), Some(Scalar::Integer(to))) => from.size() <= to.size(),
            _ => false,
        }
    }

    fn branch_on_chain(
        &mut self,
        mut id: ExprId,
        connective: Connective,
        targets: [Target; 2],
        expect: Option<bool>,
    ) {
        let mut later = SmallVec::<[ExprId; 8]>::new();
        while let ExprKind::Logical(own, left, right) = self.program.exprs[id].kind
            && own == connective
        {
            later.push(right);
            id = left;
        }
        for following in later.into_iter().rev() {
            let next = self.code.new_target();
            let early =
                if connective == Connective::And { [next, targets[1]] } else { [targets[0], next] };
            self.branch(id, early, expect);
            self.code.place(next, self.program.exprs[following].span);
            id = following;
        }
        self.branch(id, targets, expect);
    }

    /// Lowers one of two arms, which meet afterwards.
    pub fn choose<Arm>(
        &mut self,
        condition: ExprId,
        arms: [Arm; 2],
        span: Span,
        mut lower: impl FnMut(&mut Self, Arm),
    ) {
        let (targets, end) =
            ([self.code.new_target(), self.code.new_target()], self.code.new_target());
        self.branch(condition, targets, None);
        for (target, arm) in targets.into_iter().zip(arms) {
            self.code.place(target, span);
            lower(self, arm);
            self.code.jump(end, span);
        }
        self.code.place(end, span);
    }

    pub fn truth_value(&mut self, condition: ExprId, span: Span) -> Operand {
        let result = self.code.function.new_temp(Type::I32);
        self.choose(condition, [1, 0], span, |this, truth| {
            this.code.assign(result, Operand::Const(truth), span)
        });
        result.into()
    }

    /// `&&` or `||` as a statement.
    pub fn logical_effect(&mut self, id: ExprId) {
        let Expr { kind: ExprKind::Logical(connective, left, right), span, .. } =
            self.program.exprs[id]
        else {
            unreachable!("the caller matched it");
        };
        let (next, end) = (self.code.new_target(), self.code.new_target());
        self.branch(
            left,
            if connective == Connective::And { [next, end] } else { [end, next] },
            None,
        );
        self.code.place(next, span);
        self.effect(right);
        self.code.place(end, span);
    }
}

/// Whether this compares zero with what is itself a condition.
fn is_zero_test(left: &Expr, right: &Expr) -> bool {
    use ExprKind::{Compare, Expect, Integer, Logical, Not};
    matches!((left.kind, right.kind), (Expect(..) | Logical(..) | Not(_) | Compare(..), Integer(0)))
}
