//! Names, and the operators that take one operand or select from one.

use super::scope::{Entity, Namespace};
use super::{Checker, Operator, join};
use crate::front::attributes::Flag;
use crate::front::library;
use crate::front::names::Name;
use crate::front::tree::{BinaryOp, Expr, ExprId, ExprKind, GlobalId, Linkage};
use crate::front::types::{MemberId, Qualifiers, Ty};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UnaryOperator {
    Plus,
    Minus,
    Complement,
    Not,
    Deref,
    Address,
}

impl Checker<'_> {
    pub fn identifier(&mut self, name: Name, span: Span, is_called: bool) -> ExprId {
        let binding = self.scopes.visible(name, Namespace::Ordinary);
        if let Some(binding) = binding {
            self.check_use(name, binding.span, span);
        }
        match binding.map(|binding| binding.entity) {
            Some(Entity::Local(id)) => {
                let local = &mut self.program.locals[id];
                local.uses += 1;
                let ty = local.ty;
                self.add(ExprKind::Local(id), ty, span)
            }
            Some(Entity::Global(id)) => self.use_global(id, span),
            Some(Entity::Enumerator(ty, value)) => self.integer(value, ty, span),
            Some(_) => self.invalid(span, format!("`{}` is a type, not a value", self.text(name))),
            None => self.undeclared(name, span, is_called),
        }
    }

    fn undeclared(&mut self, name: Name, span: Span, is_called: bool) -> ExprId {
        if matches!(self.text(name), "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") {
            let text = [self.function_name().as_bytes(), b"\0"].concat();
            return self.string_of(&text, Ty::CHAR.with(Qualifiers::CONST), span);
        }
        if is_called && let Some(function) = self.declare_implicitly(name, span) {
            return self.use_global(function, span);
        }
        self.scopes.bind(name, Entity::Enumerator(Ty::ERROR, 0), span);
        let message = format!("`{}` is not declared", self.text(name));
        self.report_unknown(Diagnostic::error(span, message), name, false);
        self.poison(span)
    }

    pub(super) fn use_global(&mut self, id: GlobalId, span: Span) -> ExprId {
        if !std::mem::replace(&mut self.program.globals[id].used, true) {
            self.recognize_library_function(id);
        }
        let global = &self.program.globals[id];
        if let (Some(name), Some(notice)) = (global.name, global.attributes.use_notice) {
            self.report_notice(name, notice, span);
        }
        let global = &self.program.globals[id];
        self.function.calls_returns_twice |= global.attributes.has(Flag::ReturnsTwice);
        self.add(ExprKind::Global(id), global.ty, span)
    }

    fn recognize_library_function(&mut self, id: GlobalId) {
        let is_sysy = self.is_sysy();
        let global = &mut self.program.globals[id];
        let (Some(name), Linkage::External) = (global.name, global.linkage) else { return };
        if is_sysy || !self.program.types.is_function(global.ty) {
            return;
        }
        let name = self.program.names.text(name);
        if library::returns_twice(name) {
            global.attributes.set(Flag::ReturnsTwice);
        }
        if self.options.is_builtin(name) && global.library.is_none() {
            global.library = library::c_function(name);
        }
    }

    pub fn unary(&mut self, operator: UnaryOperator, operand: ExprId, span: Span) -> ExprId {
        if operator == UnaryOperator::Address {
            return self.address_of(operand, span);
        }
        let value = self.value(operand);
        let (types, ty) = (self.types(), self.type_of(value));
        match operator {
            UnaryOperator::Deref => match types.pointee(ty).filter(|_| !types.is_nullptr(ty)) {
                Some(pointee) => self.add(ExprKind::Deref(value), pointee, span),
                None => self.mismatch(value, "a pointer"),
            },
            UnaryOperator::Not if types.is_scalar(ty) => {
                let value = self.condition(value);
                self.add_folded(ExprKind::Not(value), Ty::INT, span, &[value])
            }
            UnaryOperator::Complement | UnaryOperator::Minus if types.is_complex(ty) => {
                self.negate_complex(value, operator == UnaryOperator::Complement, span)
            }
            UnaryOperator::Not => self.mismatch(value, "a number or a pointer"),
            UnaryOperator::Complement if types.is_integer(ty) => {
                let ones = self.integer(-1, Ty::INT, span);
                self.binary_at(Operator::Arithmetic(BinaryOp::Xor), value, ones, span)
            }
            UnaryOperator::Complement => self.mismatch(value, "an integer"),
            _ if !types.is_arithmetic(ty) => self.mismatch(value, "a number"),
            UnaryOperator::Minus => {
                let value = self.promote(value);
                self.negation(value, span)
            }
            _ => self.conversion(value, types.promoted(ty), span),
        }
    }

    pub(super) fn negation(&mut self, value: ExprId, span: Span) -> ExprId {
        self.add_folded(ExprKind::Negate(value), self.type_of(value).unqualified(), span, &[value])
    }

    /// The record that `place` is a member of, at any depth, or else `place`.
    pub(super) fn outermost(&self, mut place: ExprId) -> ExprId {
        while let ExprKind::Member(record, _) = self.kind_of(place) {
            place = record;
        }
        place
    }

    pub(super) fn is_lvalue(&self, expr: ExprId) -> bool {
        use ExprKind::*;
        matches!(
            self.kind_of(self.outermost(expr)),
            Global(_) | Local(_) | Deref(_) | String(_) | CompoundLiteral(..)
        )
    }

    pub(super) fn address_of(&mut self, place: ExprId, span: Span) -> ExprId {
        let ty = self.type_of(place);
        if ty.is_error() {
            return place;
        }
        if !self.is_lvalue(place) {
            return self.invalid(span, "only an lvalue has an address");
        }
        if self.bit_field_width(place).is_some() {
            return self.invalid(span, "a bit-field has no address");
        }
        self.take_address(place);
        let pointer = self.program.types.pointer_to(ty);
        self.add(ExprKind::Address(place), pointer, span)
    }

    /// Lets a parenthesized expression's span cover the parentheses.
    pub fn parenthesized(&mut self, expr: ExprId, span: Span) -> ExprId {
        self.program.exprs[expr].span = span;
        expr
    }

    pub fn subscript(&mut self, base: ExprId, index: ExprId, end: Span) -> ExprId {
        let span = join(self.span_of(base), end);
        let (mut base, mut index) = (self.value(base), self.value(index));
        if self.types().is_integer(self.type_of(base))
            && self.types().pointee(self.type_of(index)).is_some()
        {
            (base, index) = (index, base);
        }
        let Some(element) = self.types().pointee(self.type_of(base)) else {
            return self.mismatch(base, "an array or a pointer");
        };
        if !self.types().is_integer(self.type_of(index)) || self.types().is_function(element) {
            let is_function = self.types().is_function(element);
            return if is_function {
                self.mismatch(base, "an array")
            } else {
                self.mismatch(index, "an integer")
            };
        }
        let address = self.offset_pointer(BinaryOp::Add, base, index, span);
        if self.type_of(address).is_error() {
            address
        } else {
            self.add(ExprKind::Deref(address), element, span)
        }
    }

    pub fn member(&mut self, base: ExprId, name: Name, through_pointer: bool, end: Span) -> ExprId {
        let span = join(self.span_of(base), end);
        let mut place = base;
        if through_pointer {
            let pointer = self.value(base);
            let pointee = self.types().pointee(self.type_of(pointer));
            match pointee.filter(|&pointee| self.types().record_id(pointee).is_some()) {
                Some(record) => {
                    place = self.add(ExprKind::Deref(pointer), record, self.span_of(base))
                }
                None if pointee.is_some_and(Ty::is_error) => return self.poison(span),
                None => return self.mismatch(pointer, "a pointer to a struct or union"),
            }
        } else if self.types().record_id(self.type_of(base)).is_none() {
            return self.mismatch(base, "a struct or union");
        }
        loop {
            let record = self.type_of(place);
            let Some(id) = self.find_member(record, name, end) else { return self.poison(span) };
            let member = self.types().members[id];
            let ty = member.ty.with(record.qualifiers().without_atomic());
            place = self.add(ExprKind::Member(place, id), ty, span);
            if member.name.is_some() {
                self.check_use(name, member.span, end);
                return place;
            }
        }
    }

    /// The member called `name`, or the anonymous member that holds it.
    pub(super) fn find_member(&mut self, record: Ty, name: Name, span: Span) -> Option<MemberId> {
        let member =
            self.types().record_id(record).and_then(|id| self.types().find_member(id, name));
        if member.is_none() && !record.is_error() {
            let (shown, text) = (self.show(record.unqualified()), self.text(name));
            let incomplete =
                if self.types().is_complete(record) { "" } else { "the incomplete type " };
            let message = format!("{incomplete}`{shown}` has no member `{text}`");
            self.report_unknown_member(Diagnostic::error(span, message), record, name);
        }
        member
    }

    pub fn size_of_type(&mut self, ty: Ty, span: Span) -> ExprId {
        let types = self.types();
        match types.size(ty) {
            _ if ty.is_error() => self.poison(span),
            Some(size) => self.integer(size as i64, Ty::SIZE, span),
            None if types.is_variable_length(ty) => self.add(ExprKind::SizeOf(ty), Ty::SIZE, span),
            None if types.is_void(ty) || types.is_function(ty) => {
                self.warn(
                    "pointer-arith",
                    span,
                    format!("`{}` has no size in ISO C", self.show(ty)),
                );
                self.integer(1, Ty::SIZE, span)
            }
            None => {
                self.invalid(span, format!("the incomplete type `{}` has no size", self.show(ty)))
            }
        }
    }

    pub fn size_of_expr(&mut self, operand: ExprId, span: Span) -> ExprId {
        if self.bit_field_width(operand).is_some() {
            return self.invalid(span, "a bit-field has no size");
        }
        let size = self.size_of_type(self.type_of(operand), span);
        if self.types().is_variable_length(self.type_of(operand)) {
            return self.comma_at(operand, size, span);
        }
        self.excuse_unevaluated(operand);
        size
    }

    /// The type of an operand of `typeof`, which is evaluated only for the lengths of its arrays.
    pub fn type_of_operand(&mut self, operand: ExprId) -> Ty {
        let ty = self.type_of(operand);
        if self.types().is_variably_modified(ty) {
            self.pending_lengths.push(operand);
        } else {
            self.excuse_unevaluated(operand);
        }
        ty
    }

    pub fn align_of_type(&mut self, ty: Ty, span: Span) -> ExprId {
        let types = self.types();
        let element = types.innermost(ty);
        if !types.is_complete(element) && !types.is_void(ty) && !types.is_function(ty) {
            return self.invalid(
                span,
                format!("the incomplete type `{}` has no alignment", self.show(ty)),
            );
        }
        self.integer(types.align(ty).into(), Ty::SIZE, span)
    }

    pub fn align_of_expr(&mut self, operand: ExprId, span: Span) -> ExprId {
        self.excuse_unevaluated(operand);
        let Expr { kind, ty, .. } = self.program.exprs[operand];
        let declared = match kind {
            ExprKind::Member(_, member) => self.types().members[member].align,
            ExprKind::Local(local) => self.program.locals[local].align,
            ExprKind::Global(global) => self.program.globals[global].attributes.align,
            _ => 0,
        };
        if declared == 0 {
            self.align_of_type(ty, span)
        } else {
            self.integer(declared.into(), Ty::SIZE, span)
        }
    }

    /// The choice of `_Generic`. An association without a type is the default.
    pub fn generic(
        &mut self,
        control: ExprId,
        associations: &[(Option<Ty>, ExprId, Span)],
        span: Span,
    ) -> ExprId {
        self.excuse_unevaluated(control);
        let control = self.value(control);
        let actual = self.type_of(control).unqualified();
        let (mut chosen, mut default) = (None, None);
        for &(ty, expr, span) in associations {
            let repeats = match ty {
                None => default.replace(expr).is_some(),
                Some(ty) if ty.is_error() || actual.is_error() => return self.poison(span),
                Some(ty) if self.types().size(ty).is_none() => {
                    return self.invalid(span, "`_Generic` selects among complete object types");
                }
                Some(ty) => {
                    self.program.types.compatible(ty, actual) && chosen.replace(expr).is_some()
                }
            };
            if repeats {
                return self
                    .invalid(span, "an earlier association of `_Generic` covers the same type");
            }
        }
        match chosen.or(default) {
            Some(expr) => expr,
            None => self.invalid(
                span,
                format!("`_Generic` has no association for `{}`", self.show(actual)),
            ),
        }
    }
}
