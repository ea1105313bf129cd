//! Spells out an operation in simpler ones, with each operand evaluated once.

use super::{Checker, Operator};
use crate::front::tree::{BinaryOp, ExprId, ExprKind};
use crate::source::Span;

/// What is evaluated, in order, before a result.
pub type Steps = Vec<ExprId>;

impl Checker<'_> {
    /// The commas nest to the left, where a long chain needs no recursion.
    pub(super) fn after(&mut self, steps: Steps, result: ExprId, span: Span) -> ExprId {
        let join = |first, last| {
            self.add(ExprKind::Comma(first, last), self.type_of(last).unqualified(), span)
        };
        steps.into_iter().chain([result]).reduce(join).unwrap_or(result)
    }

    /// A hidden local that has `value` from now on.
    pub(super) fn saved(&mut self, steps: &mut Steps, value: ExprId) -> ExprId {
        let (assignment, saved) = self.save(value);
        steps.push(assignment);
        saved
    }

    /// `value` as an expression without effects, to be repeated before anything else is assigned.
    pub(super) fn repeatable(&mut self, steps: &mut Steps, value: ExprId) -> ExprId {
        let is_variable = self.object_around(value).is_some_and(|_| {
            let whole = self.whole_object(value);
            !self.type_of(value).is_volatile()
                && !matches!(self.kind_of(whole), ExprKind::CompoundLiteral(..))
        });
        if is_variable || self.is_number(value) { value } else { self.saved(steps, value) }
    }

    fn whole_object(&self, mut place: ExprId) -> ExprId {
        while let ExprKind::Member(record, _) = self.kind_of(place) {
            place = record;
        }
        place
    }

    /// The same for an lvalue, which stays one.
    fn repeatable_place(&mut self, steps: &mut Steps, place: ExprId) -> ExprId {
        let whole = self.whole_object(place);
        // Nothing else refers to these nodes yet, so the innermost is replaced where it stands.
        self.program.exprs[whole].kind = match self.kind_of(whole) {
            ExprKind::Deref(pointer) => ExprKind::Deref(self.saved(steps, pointer)),
            literal @ ExprKind::CompoundLiteral(local, _) => {
                steps.push(self.add(literal, self.type_of(whole), self.span_of(whole)));
                ExprKind::Local(local)
            }
            variable => variable,
        };
        place
    }

    /// An [`ExprKind::Modify`], or an assignment in its place if it computes in memory.
    pub(super) fn modification(
        &mut self,
        op: BinaryOp,
        target: ExprId,
        operand: ExprId,
        yields_old: bool,
        span: Span,
    ) -> ExprId {
        let (types, ty) = (self.types(), self.type_of(target).unqualified());
        if !types.is_number_in_memory(self.type_of(operand)) && !types.is_complex(ty) {
            return self.add(ExprKind::Modify { op, target, operand, yields_old }, ty, span);
        }
        // The operand comes first, since a call in it may change the target.
        let mut steps = Steps::new();
        let operand = self.repeatable_number(&mut steps, operand);
        let target = self.repeatable_place(&mut steps, target);
        let current = self.value(target);
        let old = if yields_old { self.saved(&mut steps, current) } else { current };
        let new = self.binary_at(Operator::Arithmetic(op), old, operand, span);
        let new = self.convert(new, ty);
        let assignment = self.add(ExprKind::Assign(target, new), ty, span);
        steps.extend(yields_old.then_some(assignment));
        self.after(steps, if yields_old { old } else { assignment }, span)
    }
}
