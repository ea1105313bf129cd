//! Conversions: of an operand to its value, as if by assignment, and by a cast.

use super::Checker;
use crate::front::constant::{Evaluator, Objects};
use crate::front::tree::{Expr, ExprId, ExprKind, Initializer, Item};
use crate::front::types::{Integer, Qualifiers, Ty, TypeKind};
use crate::source::Span;

/// Where a value is converted as if by assignment.
#[derive(Clone, Copy)]
pub enum Destination {
    Assignment,
    Initializer,
    /// Counted from zero.
    Argument(usize),
    Return,
}

impl std::fmt::Display for Destination {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Destination::Assignment => f.write_str("the assignment"),
            Destination::Initializer => f.write_str("the initializer"),
            Destination::Argument(index) => write!(f, "argument {}", index + 1),
            Destination::Return => f.write_str("the result"),
        }
    }
}

impl Checker<'_> {
    /// `expr` as an operand: arrays and functions decay, and narrow bit-fields become `int`.
    #[inline]
    pub fn value(&mut self, expr: ExprId) -> ExprId {
        let Expr { kind, ty, span } = self.program.exprs[expr];
        match self.types().kind(ty) {
            TypeKind::Array(element, _) => self.decay(expr, element.with(ty.qualifiers())),
            TypeKind::Function(_) => self.decay(expr, ty),
            TypeKind::Record(_) | TypeKind::Enum(_) if !self.types().is_complete(ty) => {
                self.invalid(span, format!("the type `{}` is incomplete", self.show(ty)))
            }
            _ if ty.is_const() && self.is_constexpr(expr) => {
                let promoted = self.promote_bit_field(expr);
                self.read_named_constant(promoted)
            }
            _ if ty.is_atomic() => self.atomic_value(expr),
            TypeKind::Integer(_) | TypeKind::Enum(_)
                if matches!(
                    kind,
                    ExprKind::Member(..) | ExprKind::Assign(..) | ExprKind::Modify { .. }
                ) =>
            {
                self.promote_bit_field(expr)
            }
            TypeKind::LongDouble | TypeKind::Complex(_) if ty.is_volatile() => {
                self.add(ExprKind::Convert(expr), ty.unqualified(), span)
            }
            _ if ty.is_const() && self.is_sysy() => self.read_named_constant(expr),
            _ => expr,
        }
    }

    fn decay(&mut self, expr: ExprId, pointee: Ty) -> ExprId {
        self.take_address(expr);
        let pointer = self.program.types.pointer_to(pointee);
        self.add(ExprKind::Address(expr), pointer, self.span_of(expr))
    }

    /// Notes that the object around `place` needs an address.
    pub(super) fn take_address(&mut self, place: ExprId) {
        let place = self.outermost(place);
        if let ExprKind::Local(id) | ExprKind::CompoundLiteral(id, _) = self.kind_of(place) {
            let local = &mut self.program.locals[id];
            local.address_taken = true;
            if local.is_register {
                self.error(self.span_of(place), "a `register` variable has no address");
            }
        }
    }

    pub(super) fn bit_field_width(&self, place: ExprId) -> Option<u8> {
        let ExprKind::Member(_, member) = self.kind_of(place) else { return None };
        self.types().members[member].bit_field.map(|bits| bits.width)
    }

    /// As in gcc, a bit-field as wide as an integer type has that type, which is promoted later.
    fn promote_bit_field(&mut self, expr: ExprId) -> ExprId {
        let place = match self.kind_of(expr) {
            ExprKind::Assign(target, _) | ExprKind::Modify { target, .. } => target,
            _ => expr,
        };
        let (Some(width), Some(own)) =
            (self.bit_field_width(place), self.types().integer(self.type_of(expr)))
        else {
            return expr;
        };
        match u32::from(width) {
            width if own == Integer::Bool || width == own.bits() => expr,
            width @ (8 | 16 | 32 | 64) => {
                self.convert(expr, Ty::of(Integer::with_size(width / 8, own.is_signed())))
            }
            ..32 => self.convert(expr, Ty::INT),
            _ => expr,
        }
    }

    /// For `constexpr` objects, and in SysY for `const` variables and their elements.
    fn read_named_constant(&mut self, expr: ExprId) -> ExprId {
        let Expr { ty, span, .. } = self.program.exprs[expr];
        if self.types().is_complex(ty) {
            let [real, imaginary] = self.select_parts(expr).map(|it| self.read_named_constant(it));
            return self.add(ExprKind::Complex(real, imaginary), ty.unqualified(), span);
        }
        let value = Evaluator::new(&self.program, Objects::Readable).value(expr);
        value.and_then(|value| self.constant_number(value, ty.unqualified(), span)).unwrap_or(expr)
    }

    /// Converts a value, which the caller has checked to be convertible.
    #[inline]
    pub(super) fn convert(&mut self, value: ExprId, to: Ty) -> ExprId {
        let (from, to) = (self.type_of(value).unqualified(), to.unqualified());
        let is_same = from == to
            || self
                .types()
                .integer(from)
                .is_some_and(|from| Some(from) == self.types().integer(to));
        if is_same { value } else { self.conversion(value, to, self.span_of(value)) }
    }

    /// Always makes a new expression, which is no lvalue.
    pub(super) fn conversion(&mut self, value: ExprId, to: Ty, span: Span) -> ExprId {
        if to.is_error() || self.type_of(value).is_error() {
            return self.poison(span);
        }
        let types = self.types();
        if types.is_complex(to) || (types.is_complex(self.type_of(value)) && !types.is_void(to)) {
            return self.convert_complex(value, to.unqualified(), span);
        }
        self.add_folded(ExprKind::Convert(value), to.unqualified(), span, &[value])
    }

    pub(super) fn promote(&mut self, value: ExprId) -> ExprId {
        self.convert(value, self.types().promoted(self.type_of(value)))
    }

    /// A value that is compared with zero.
    pub fn condition(&mut self, expr: ExprId) -> ExprId {
        let value = self.value(expr);
        match self.type_of(value) {
            ty if self.types().is_number_in_memory(ty) => {
                self.convert(value, Ty::of(Integer::Bool))
            }
            ty if self.types().is_scalar(ty) => value,
            _ => self.mismatch(value, "a number or a pointer"),
        }
    }

    pub(super) fn is_null_pointer(&self, value: ExprId) -> bool {
        let (types, ty) = (self.types(), self.type_of(value));
        types.is_nullptr(ty)
            || matches!(self.kind_of(value), ExprKind::Integer(0))
                && self.is_regular(value)
                && types.pointee(ty).is_none_or(|pointee| {
                    types.is_void(pointee) && pointee.qualifiers() == Qualifiers::NONE
                })
    }

    /// Converts as if by assignment.
    pub(super) fn coerce(&mut self, expr: ExprId, to: Ty, destination: Destination) -> ExprId {
        let value = self.value(expr);
        self.check_nullptr_conversion(value, to);
        if let Some(pointee) = self.types().pointee(to) {
            self.question_allocation(value, pointee);
        }
        let (from, to) = (self.type_of(value).unqualified(), to.unqualified());
        let (types, span) = (self.types(), self.span_of(value));
        if from == to && !types.is_void(to) {
            return value;
        }
        if (types.is_arithmetic(from) && types.is_arithmetic(to))
            || from.is_error()
            || to.is_error()
        {
            return self.convert(value, to);
        }
        let fault = match (types.pointee(from), types.pointee(to)) {
            (Some(from), Some(to)) => self.pointer_fault(from, to),
            (None, Some(_)) if self.is_null_pointer(value) => None,
            (Some(_), None) if types.integer(to) == Some(Integer::Bool) => None,
            (None, Some(_)) if types.is_integer(from) => Some(("int-conversion", "needs a cast")),
            (Some(_), None) if types.is_integer(to) => Some(("int-conversion", "needs a cast")),
            _ if types.record_id(to).is_some_and(|id| types.record_id(from) == Some(id)) => {
                return value;
            }
            _ => {
                if matches!(destination, Destination::Argument(_))
                    && types.record(to).is_some_and(|record| record.transparent)
                    && let Some(union) = self.wrap_in_union(value, to, Some(destination))
                {
                    return union;
                }
                let (from, to) = (self.show(from), self.show(to));
                return self
                    .invalid(span, format!("{destination} cannot convert `{from}` to `{to}`"));
            }
        };
        if let Some((name, fault)) = fault {
            let (from, to) = (self.show(from), self.show(to));
            self.tolerate(
                name,
                span,
                format!("converting `{from}` to `{to}` in {destination} {fault}"),
            );
        }
        self.convert(value, to)
    }

    /// What is wrong with taking a pointer to `from` for a pointer to `to`.
    fn pointer_fault(&mut self, from: Ty, to: Ty) -> Option<(&'static str, &'static str)> {
        let is_sysy = self.is_sysy();
        let types = &mut self.program.types;
        if is_sysy && types.innermost(from).unqualified() == types.innermost(to).unqualified() {
            return None;
        }
        if types.is_void(from)
            || types.is_void(to)
            || (from.is_atomic() == to.is_atomic()
                && types.compatible(from.unqualified(), to.unqualified()))
        {
            let keeps_qualifiers = to.qualifiers().contains(from.qualifiers().without_atomic());
            return (!keeps_qualifiers).then_some(("discarded-qualifiers", "discards qualifiers"));
        }
        match (types.integer(from), types.integer(to)) {
            _ if from.is_atomic() != to.is_atomic() => {
                Some(("incompatible-pointer-types", "mixes atomic and ordinary objects"))
            }
            (Some(from), Some(to)) if from.size() == to.size() && from.longs() == to.longs() => {
                Some(("pointer-sign", "changes the signedness of the target"))
            }
            _ => Some(("incompatible-pointer-types", "mixes incompatible pointer types")),
        }
    }

    /// A union whose first member that can take `value` holds it.
    fn wrap_in_union(
        &mut self,
        value: ExprId,
        union: Ty,
        as_argument: Option<Destination>,
    ) -> Option<ExprId> {
        let Expr { ty: from, span, .. } = self.program.exprs[value];
        let members: Vec<_> =
            self.types().record(union).filter(|record| record.is_union)?.members().collect();
        let mut find = |tolerated: Option<&str>| {
            members.iter().copied().find(|&member| {
                let to = self.types().members[member].ty;
                match (self.types().pointee(from), self.types().pointee(to)) {
                    (Some(from), Some(to)) if as_argument.is_some() => {
                        self.pointer_fault(from, to).map(|(name, _)| name) == tolerated
                    }
                    (None, Some(_)) if as_argument.is_some() => self.is_null_pointer(value),
                    _ => self.program.types.compatible(from.unqualified(), to.unqualified()),
                }
            })
        };
        let member = find(None).or_else(|| find(Some("discarded-qualifiers")))?;
        let declared = self.types().members[member];
        let value =
            self.coerce(value, declared.ty, as_argument.unwrap_or(Destination::Initializer));
        let items = vec![Item {
            offset: declared.offset,
            value,
            bit_field: declared.bit_field.map(|_| member),
        }];
        let initializer =
            self.program.initializers.push(Initializer { items, ..Initializer::default() });
        let local = self.new_local(None, union.unqualified(), span);
        self.program.locals[local].initializer = Some(initializer);
        let literal = self.add(ExprKind::CompoundLiteral(local, initializer), union, span);
        Some(self.conversion(literal, union, span))
    }

    pub fn cast(&mut self, expr: ExprId, to: Ty, span: Span) -> ExprId {
        let value = self.value(expr);
        self.check_nullptr_conversion(value, to);
        let (types, from) = (self.types(), self.type_of(value));
        let is_floating = |ty| types.is_arithmetic(ty) && !types.is_integer(ty);
        let mixes = |float, pointer| is_floating(float) && types.pointee(pointer).is_some();
        let is_scalar_cast =
            types.is_scalar(from) && types.is_scalar(to) && !mixes(from, to) && !mixes(to, from);
        if is_scalar_cast || types.is_void(to) || from.is_error() || to.is_error() {
            return self.conversion(value, to, span);
        }
        if types.record_id(to).is_some_and(|id| types.record_id(from) == Some(id)) {
            self.pedantic(span, "a cast of a struct or union to its own type");
            return self.conversion(value, to, span);
        }
        if let Some(union) = self.wrap_in_union(value, to, None) {
            self.pedantic(span, "a cast to a union");
            return union;
        }
        self.invalid(span, format!("cannot cast `{}` to `{}`", self.show(from), self.show(to)))
    }
}
