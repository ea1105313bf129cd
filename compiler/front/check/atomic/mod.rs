//! `_Atomic` and its operators. They and the builtins are spelled out in ordinary expressions,
//! around operations on unsigned integers and calls to libatomic.

mod access;
mod builtin;

pub use builtin::AtomicBuiltin;

use super::Checker;
use super::steps::Steps;
use crate::front::pool::List;
use crate::front::tree::{BinaryOp, ExprId, ExprKind, Loop, Stmt, StmtKind};
use crate::front::types::{Integer, Qualifiers, Ty};
use crate::ir::{AtomicOp, Ordering};
use crate::source::Span;
use access::Access;

impl Checker<'_> {
    pub fn atomic(&mut self, ty: Ty, span: Span) -> Ty {
        if self.types().element(ty).is_some() || self.types().is_function(ty) {
            self.error(span, format!("`{}` cannot be `_Atomic`", self.show(ty)));
            return Ty::ERROR;
        }
        ty.with(Qualifiers::ATOMIC)
    }

    /// The access that an operator makes. It takes the address even of a `register` variable.
    fn operator_access(
        &mut self,
        steps: &mut Steps,
        op: AtomicOp,
        place: ExprId,
        span: Span,
    ) -> Access {
        let ty = self.type_of(place);
        let pointer = self.program.types.pointer_to(ty);
        let address = self.add(ExprKind::Address(place), pointer, span);
        let (object, ordering) = (self.hold(steps, address), Ordering::SequentiallyConsistent);
        Access { op, object, ty: ty.unqualified(), ordering, failure: ordering, span }
    }

    #[cold]
    pub(super) fn atomic_value(&mut self, place: ExprId) -> ExprId {
        if self.types().size(self.type_of(place)).is_none() || self.type_of(place).is_error() {
            return place;
        }
        let (mut steps, span) = (Steps::new(), self.span_of(place));
        let load = self.operator_access(&mut steps, AtomicOp::Load, place, span);
        let value = self.access_by_value(&mut steps, load, None, None);
        self.after(steps, value, span)
    }

    pub(super) fn atomic_assign(&mut self, target: ExprId, value: ExprId, span: Span) -> ExprId {
        let mut steps = Steps::new();
        let value = self.hold(&mut steps, value);
        let store = self.operator_access(&mut steps, AtomicOp::Store, target, span);
        let store = self.access_by_value(&mut steps, store, Some(value), None);
        steps.push(store);
        self.after(steps, value, span)
    }

    /// The operands are those of [`ExprKind::Modify`].
    pub(super) fn atomic_modify(
        &mut self,
        op: BinaryOp,
        target: ExprId,
        operand: ExprId,
        yields_old: bool,
        span: Span,
    ) -> ExprId {
        let mut steps = Steps::new();
        let operand = self.hold(&mut steps, operand);
        let load = self.operator_access(&mut steps, AtomicOp::Load, target, span);
        let result = match self.single_operation(op, load.ty, operand) {
            Some((op, operand)) => {
                self.fetch(&mut steps, Access { op, ..load }, operand, yields_old)
            }
            None => {
                let [old, new] = self.retry(&mut steps, load, &[(op, operand)]);
                if yields_old { old } else { new }
            }
        };
        self.after(steps, result, span)
    }

    /// The operation on the bits of a `ty` that has the effect of `op`, and its operand.
    fn single_operation(
        &mut self,
        op: BinaryOp,
        ty: Ty,
        operand: ExprId,
    ) -> Option<(AtomicOp, ExprId)> {
        let op = match op {
            BinaryOp::Add => AtomicOp::Add,
            BinaryOp::Subtract => AtomicOp::Sub,
            BinaryOp::And => AtomicOp::And,
            BinaryOp::Or => AtomicOp::Or,
            BinaryOp::Xor => AtomicOp::Xor,
            _ => return None,
        };
        let (types, bits) = (self.types(), self.bits_of_word(ty)?);
        types
            .integer(self.type_of(operand))
            .filter(|_| types.integer(ty) != Some(Integer::Bool))?;
        let Some(element) = types.pointee(ty) else { return Some((op, operand)) };
        let (stride, span) = (types.size(element)?, self.span_of(operand));
        let (count, stride) =
            (self.convert(operand, bits), self.integer(stride as i64, bits, span));
        Some((
            op,
            self.add_folded(
                ExprKind::Binary(BinaryOp::Multiply, count, stride),
                bits,
                span,
                &[count, stride],
            ),
        ))
    }

    /// Computes the new value until a compare-and-swap stores it, by applying each of `changes` to
    /// the old one. Gives the old and the new.
    fn retry(
        &mut self,
        steps: &mut Steps,
        load: Access,
        changes: &[(BinaryOp, ExprId)],
    ) -> [ExprId; 2] {
        let Access { ty, span, .. } = load;
        let [old, new] = [(); 2].map(|()| self.temporary(ty, span));
        let (expected, desired) = (self.address_of(old, span), self.address_of(new, span));
        let guess = Access { op: AtomicOp::Load, ordering: Ordering::Relaxed, ..load };
        let guess = self.access_by_address(steps, guess, &[expected]);
        steps.push(guess);

        let mut attempt = vec![self.store(new, old)];
        attempt.extend(changes.iter().map(|&(op, by)| self.modification(op, new, by, false, span)));
        let swap = Access { op: AtomicOp::CompareSwap, failure: Ordering::Relaxed, ..load };
        let succeeds = self.access_by_address(&mut attempt, swap, &[expected, desired]);
        let fails = self.add(ExprKind::Not(succeeds), Ty::INT, span);
        let condition = Some(self.after(attempt, fails, span));
        let body = self.program.stmts.push(Stmt { kind: StmtKind::Block(List::EMPTY), span });
        let repeat = Loop { condition, step: None, body, tests_first: false, has_label: false };
        steps.push(self.statement_as_expression(StmtKind::Loop(repeat), span));
        [old, new]
    }
}
