//! Binary operators, assignments and the conditional operator.

use super::convert::Destination;
use super::{Checker, join};
use crate::front::tree::{BinaryOp, Connective, ExprId, ExprKind, Relation};
use crate::front::types::{Ty, TypeKind};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Arithmetic(BinaryOp),
    Compare(Relation),
    Logical(Connective),
}

impl Checker<'_> {
    pub fn binary(&mut self, operator: Operator, left: ExprId, right: ExprId) -> ExprId {
        self.binary_at(operator, left, right, join(self.span_of(left), self.span_of(right)))
    }

    pub(super) fn binary_at(
        &mut self,
        operator: Operator,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        let (left, right) = (self.value(left), self.value(right));
        let result = match operator {
            Operator::Arithmetic(op) => self.arithmetic(op, left, right, span),
            Operator::Compare(relation) => self.comparison(relation, left, right, span),
            Operator::Logical(connective) => Some(self.logical(connective, left, right, span)),
        };
        result.unwrap_or_else(|| self.invalid_operands(left, right, span))
    }

    #[cold]
    fn invalid_operands(&mut self, left: ExprId, right: ExprId, span: Span) -> ExprId {
        let (left, right) = (self.type_of(left), self.type_of(right));
        if left.is_error() || right.is_error() {
            return self.poison(span);
        }
        let (left, right) = (self.show(left.unqualified()), self.show(right.unqualified()));
        self.invalid(span, format!("invalid operands `{left}` and `{right}`"))
    }

    /// The type in which `op` computes on two numbers, if it takes them.
    fn computation_type(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Option<Ty> {
        use BinaryOp::*;
        let (types, a, b) = (self.types(), self.type_of(left), self.type_of(right));
        let integers = types.is_integer(a) && types.is_integer(b);
        let ty = match op {
            ShiftLeft | ShiftRight if integers => types.promoted(a),
            _ if integers => types.common(a, b),
            Add | Subtract | Multiply | Divide
                if types.is_arithmetic(a) && types.is_arithmetic(b) =>
            {
                types.common(a, b)
            }
            _ => return None,
        };
        if integers
            && matches!((op, self.kind_of(right)), (Divide | Remainder, ExprKind::Integer(0)))
        {
            self.warn("div-by-zero", self.span_of(right), "division by zero");
        }
        Some(ty)
    }

    fn arithmetic(
        &mut self,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Option<ExprId> {
        if let Some(ty) = self.computation_type(op, left, right) {
            if self.types().is_complex(ty) {
                return Some(self.complex_arithmetic(op, left, right, span));
            }
            let (left, right) = (self.convert(left, ty), self.convert(right, ty));
            return Some(self.add_folded(
                ExprKind::Binary(op, left, right),
                ty,
                span,
                &[left, right],
            ));
        }
        let (types, a, b) = (self.types(), self.type_of(left), self.type_of(right));
        match (op, types.pointee(a), types.pointee(b)) {
            (BinaryOp::Add | BinaryOp::Subtract, Some(_), None) if types.is_integer(b) => {
                Some(self.offset_pointer(op, left, right, span))
            }
            (BinaryOp::Add, None, Some(_)) if types.is_integer(a) => {
                Some(self.offset_pointer(op, right, left, span))
            }
            (BinaryOp::Subtract, Some(a), Some(b)) => {
                if !self.program.types.compatible(a.unqualified(), b.unqualified()) {
                    return None;
                }
                if self.types().size(a) == Some(0) {
                    return Some(self.invalid(span, "cannot subtract pointers to an empty type"));
                }
                if !self.can_step(left, span) {
                    return Some(self.poison(span));
                }
                Some(self.add_folded(
                    ExprKind::Difference(left, right),
                    Ty::PTRDIFF,
                    span,
                    &[left, right],
                ))
            }
            _ => None,
        }
    }

    pub(super) fn offset_pointer(
        &mut self,
        op: BinaryOp,
        pointer: ExprId,
        index: ExprId,
        span: Span,
    ) -> ExprId {
        if !self.can_step(pointer, span) {
            return self.poison(span);
        }
        let (index, ty) = (self.convert(index, Ty::PTRDIFF), self.type_of(pointer).unqualified());
        self.add_folded(ExprKind::Binary(op, pointer, index), ty, span, &[pointer, index])
    }

    /// Whether arithmetic on `pointer` has a meaning.
    fn can_step(&mut self, pointer: ExprId, span: Span) -> bool {
        self.refuse_nullptr(pointer);
        let (types, ty) = (self.types(), self.type_of(pointer));
        let Some(pointee) = types.pointee(ty).filter(|&pointee| !types.is_complete(pointee)) else {
            return true;
        };
        let steps_by_bytes = types.is_void(pointee) || types.is_function(pointee);
        let shown = self.show(ty.unqualified());
        if steps_by_bytes {
            self.warn("pointer-arith", span, format!("ISO C forbids arithmetic on `{shown}`"));
        } else {
            self.error(
                span,
                format!("arithmetic on `{shown}`, which points to an incomplete type"),
            );
        }
        steps_by_bytes
    }

    fn comparison(
        &mut self,
        relation: Relation,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Option<ExprId> {
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        if !is_equality {
            [left, right].into_iter().for_each(|operand| self.refuse_nullptr(operand));
        }
        let (types, a, b) = (self.types(), self.type_of(left), self.type_of(right));
        let has_null = self.is_null_pointer(left) || self.is_null_pointer(right);
        let ty = match (types.pointee(a), types.pointee(b)) {
            (None, None) if types.is_arithmetic(a) && types.is_arithmetic(b) => match types
                .common(a, b)
            {
                ty if types.is_complex(ty) => {
                    return is_equality.then(|| self.compare_complex(relation, left, right, span));
                }
                ty => ty,
            },
            (Some(to_a), Some(to_b)) => {
                let is_generic = is_equality && (types.is_void(to_a) || types.is_void(to_b));
                if !is_generic
                    && !self.program.types.compatible(to_a.unqualified(), to_b.unqualified())
                {
                    let message = format!(
                        "comparing `{}` with `{}` needs a cast",
                        self.show(a),
                        self.show(b)
                    );
                    self.tolerate("compare-distinct-pointer-types", span, message);
                }
                let kind = ExprKind::Compare(relation, left, right);
                return Some(self.add_folded(kind, Ty::INT, span, &[left, right]));
            }
            (Some(_), None) | (None, Some(_)) if types.is_integer(a) || types.is_integer(b) => {
                let (pointer, integer) = if types.is_integer(a) { (b, left) } else { (a, right) };
                if !has_null || !self.is_null_pointer(integer) {
                    self.tolerate(
                        "pointer-integer-compare",
                        span,
                        "comparing a pointer with an integer",
                    );
                } else if !is_equality {
                    self.pedantic(span, "ordering a pointer and zero");
                }
                pointer
            }
            _ => return None,
        };
        let (left, right) = (self.convert(left, ty), self.convert(right, ty));
        Some(self.add_folded(
            ExprKind::Compare(relation, left, right),
            Ty::INT,
            span,
            &[left, right],
        ))
    }

    fn logical(
        &mut self,
        connective: Connective,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        let (left, right) = (self.condition(left), self.condition(right));
        if self.type_of(left).is_error() || self.type_of(right).is_error() {
            return self.poison(span);
        }
        let decides = self.truth(left) == Some(connective == Connective::Or);
        if decides {
            self.excuse_unevaluated(right);
        }
        let needed = if decides { &[left][..] } else { &[left, right] };
        let result =
            self.add_folded(ExprKind::Logical(connective, left, right), Ty::INT, span, needed);
        self.note_operands(result, &[right]);
        result
    }

    pub(super) fn truth(&self, condition: ExprId) -> Option<bool> {
        match self.kind_of(condition) {
            ExprKind::Integer(value) => Some(value != 0),
            ExprKind::Integer128(_) => Some(true),
            ExprKind::Float(value) => Some(value != 0.0),
            _ => None,
        }
    }

    pub fn comma(&mut self, left: ExprId, right: ExprId) -> ExprId {
        self.comma_at(left, right, join(self.span_of(left), self.span_of(right)))
    }

    pub(super) fn comma_at(&mut self, left: ExprId, right: ExprId, span: Span) -> ExprId {
        let (left, right) = (self.value(left), self.value(right));
        self.add(ExprKind::Comma(left, right), self.type_of(right).unqualified(), span)
    }

    /// Without `if_true`, the condition's own value is the result.
    pub fn conditional(
        &mut self,
        condition: ExprId,
        if_true: Option<ExprId>,
        if_false: ExprId,
    ) -> ExprId {
        let span = join(self.span_of(condition), self.span_of(if_false));
        let mut condition = self.value(condition);
        let if_true = match if_true {
            Some(if_true) => self.value(if_true),
            None if self.is_number(condition) => condition,
            None => {
                let saved;
                (condition, saved) = self.save(condition);
                saved
            }
        };
        let (condition, if_false) = (self.condition(condition), self.value(if_false));
        let Some(ty) = self.conditional_type(if_true, if_false, span) else {
            return self.invalid_operands(if_true, if_false, span);
        };
        if self.type_of(condition).is_error() {
            return condition;
        }
        if let Some(truth) = self.truth(condition) {
            self.excuse_unevaluated(if truth { if_false } else { if_true });
            let chosen = self.conversion(if truth { if_true } else { if_false }, ty, span);
            self.note_operands(chosen, &[condition, if_true, if_false]);
            return chosen;
        }
        let (if_true, if_false) = (self.convert(if_true, ty), self.convert(if_false, ty));
        self.add(ExprKind::Conditional(condition, if_true, if_false), ty, span)
    }

    /// The assignment of a value to a hidden local, and that local.
    pub(super) fn save(&mut self, value: ExprId) -> (ExprId, ExprId) {
        let (ty, span) = (self.type_of(value).unqualified(), self.span_of(value));
        let local = self.new_local(None, ty, span);
        self.program.locals[local].constant = self.static_value(value);
        let saved = self.add(ExprKind::Local(local), ty, span);
        (self.add(ExprKind::Assign(saved, value), ty, span), saved)
    }

    fn conditional_type(&mut self, left: ExprId, right: ExprId, span: Span) -> Option<Ty> {
        let (a, b) = (self.type_of(left).unqualified(), self.type_of(right).unqualified());
        let types = self.types();
        if types.is_arithmetic(a) && types.is_arithmetic(b) {
            return Some(types.common(a, b));
        }
        match (types.kind(a), types.kind(b)) {
            (TypeKind::Error, _) | (_, TypeKind::Error) => None,
            (TypeKind::Void, TypeKind::Void) => Some(Ty::VOID),
            (TypeKind::Void, _) | (_, TypeKind::Void) => {
                self.pedantic(span, "a conditional expression with only one `void` side");
                Some(Ty::VOID)
            }
            (TypeKind::Record(left), TypeKind::Record(right)) => (left == right).then_some(a),
            (TypeKind::Pointer(_), _) if self.is_null_pointer(right) => Some(a),
            (_, TypeKind::Pointer(_)) if self.is_null_pointer(left) => Some(b),
            (TypeKind::Pointer(to_a), TypeKind::Pointer(to_b)) => {
                let is_generic = types.is_void(to_a) || types.is_void(to_b);
                let composite =
                    self.program.types.composite(to_a.unqualified(), to_b.unqualified());
                if composite.is_none() && !is_generic {
                    let message =
                        format!("the two sides are `{}` and `{}`", self.show(a), self.show(b));
                    self.warn("incompatible-pointer-types", span, message);
                }
                let both = to_a.qualifiers() | to_b.qualifiers();
                let pointee =
                    composite.map_or(Ty::VOID.with(both.without_atomic()), |ty| ty.with(both));
                Some(self.program.types.pointer_to(pointee))
            }
            (TypeKind::Pointer(_), _) | (_, TypeKind::Pointer(_))
                if types.is_integer(a) || types.is_integer(b) =>
            {
                let pointer = if types.is_integer(a) { b } else { a };
                self.warn(
                    "int-conversion",
                    span,
                    "one side is a pointer, and the other an integer",
                );
                Some(pointer)
            }
            _ => None,
        }
    }

    /// Reports why `target` cannot be assigned to, if it cannot.
    pub(super) fn is_modifiable(&mut self, target: ExprId) -> bool {
        let (types, ty) = (self.types(), self.type_of(target));
        let fault = match types.kind(ty) {
            TypeKind::Error => return false,
            TypeKind::Array(..) => "an array",
            TypeKind::Function(_) => "a function",
            _ if !self.is_lvalue(target) => "an expression that is not an lvalue",
            _ if ty.is_const() => "a `const` object",
            TypeKind::Record(id) if types.records[id].has_const => {
                "an object with a `const` member"
            }
            _ if !types.is_complete(ty) => "an object of incomplete type",
            _ => return true,
        };
        self.error(self.span_of(target), format!("cannot assign to {fault}"));
        false
    }

    pub fn assign(&mut self, target: ExprId, source: ExprId) -> ExprId {
        let span = join(self.span_of(target), self.span_of(source));
        if !self.is_modifiable(target) {
            return self.poison(span);
        }
        let ty = self.type_of(target).unqualified();
        let value = self.coerce(source, ty, Destination::Assignment);
        if self.type_of(target).is_atomic() {
            return self.atomic_assign(target, value, span);
        }
        self.add(ExprKind::Assign(target, value), ty, span)
    }

    pub fn compound_assign(&mut self, op: BinaryOp, target: ExprId, operand: ExprId) -> ExprId {
        self.modify(op, target, operand, false, join(self.span_of(target), self.span_of(operand)))
    }

    /// `++` or `--`.
    pub fn step(&mut self, op: BinaryOp, target: ExprId, is_postfix: bool, span: Span) -> ExprId {
        let one = self.integer(1, Ty::INT, span);
        self.modify(op, target, one, is_postfix, span)
    }

    fn modify(
        &mut self,
        op: BinaryOp,
        target: ExprId,
        operand: ExprId,
        yields_old: bool,
        span: Span,
    ) -> ExprId {
        if !self.is_modifiable(target) {
            return self.poison(span);
        }
        let (current, operand) = (self.value(target), self.value(operand));
        let ty = self.type_of(target).unqualified();
        let steps = matches!(op, BinaryOp::Add | BinaryOp::Subtract)
            && self.types().pointee(ty).is_some()
            && self.types().is_integer(self.type_of(operand));
        let operand = match self.computation_type(op, current, operand) {
            Some(computation) if self.types().is_complex(computation) => operand,
            Some(computation) => self.convert(operand, computation),
            None if steps && self.can_step(target, span) => self.convert(operand, Ty::PTRDIFF),
            None if steps => return self.poison(span),
            None => return self.invalid_operands(current, operand, span),
        };
        if self.type_of(target).is_atomic() {
            return self.atomic_modify(op, target, operand, yields_old, span);
        }
        self.modification(op, target, operand, yields_old, span)
    }
}
