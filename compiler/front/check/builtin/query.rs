//! The builtins that ask about an operand without evaluating it, or about their own place.

use super::Builtin;
use crate::front::attributes::Flag;
use crate::front::check::Checker;
use crate::front::tree::{BinaryOp, Connective, Definition, ExprId, ExprKind};
use crate::front::types::{Qualifiers, Ty, TypeKind, Unsupported};
use crate::source::Span;

impl Checker<'_> {
    /// Bit 0 of `kind` asks for the innermost member, and bit 1 for a lower bound.
    pub(super) fn object_size(&mut self, pointer: ExprId, kind: ExprId, span: Span) -> ExprId {
        let kind = match self.integer_constant(kind, "the kind") {
            Some(kind @ 0..=3) => kind,
            Some(_) => return self.invalid(span, "the kind must be between 0 and 3"),
            None => return self.poison(span),
        };
        let pointer = self.value(pointer);
        let unknown = if kind & 2 != 0 { 0 } else { -1 };
        self.integer(self.bytes_after(pointer, kind & 1 != 0).unwrap_or(unknown), Ty::SIZE, span)
    }

    /// Whether it is a number, or would be one if `x && 0` and `x || 1` were folded as gcc does.
    pub(super) fn is_decided(&self, mut expr: ExprId) -> bool {
        while let ExprKind::Conditional(condition, if_true, if_false) = self.kind_of(expr)
            && let Some(holds) = self.forced_truth(condition)
        {
            expr = if holds { if_true } else { if_false };
        }
        self.is_number(expr) || self.forced_truth(expr).is_some()
    }

    fn forced_truth(&self, expr: ExprId) -> Option<bool> {
        let ExprKind::Logical(connective, left, right) = self.kind_of(expr) else { return None };
        let is_variable = matches!(self.kind_of(left), ExprKind::Local(_) | ExprKind::Global(_))
            && !self.type_of(left).is_volatile();
        let holds = self.try_integer_constant(right)? != 0;
        (is_variable && holds == (connective == Connective::Or)).then_some(holds)
    }

    /// Follows `pointer` through casts, members and constant steps to the object that it names.
    fn bytes_after(&self, pointer: ExprId, in_member: bool) -> Option<i64> {
        let types = self.types();
        let left =
            |size: u64, offset: i64| if offset < 0 { 0 } else { (size as i64 - offset).max(0) };
        let (mut offset, mut member_rest) = (0i64, None);
        let (mut expr, mut is_place) = (pointer, false);
        let size = loop {
            let ty = self.type_of(expr);
            (expr, is_place) = match (self.kind_of(expr), is_place) {
                (ExprKind::Address(place), false) => (place, true),
                (ExprKind::Deref(pointer), true) => (pointer, false),
                (ExprKind::Convert(inner), false) if types.pointee(ty).is_some() => (inner, false),
                (ExprKind::Binary(op, base, index), false) => {
                    let stride = types.size(types.pointee(ty)?).unwrap_or(1) as i128;
                    let step = i64::try_from(self.try_integer_constant(index)? * stride).ok()?;
                    offset = if op == BinaryOp::Add {
                        offset.checked_add(step)
                    } else {
                        offset.checked_sub(step)
                    }?;
                    (base, false)
                }
                (ExprKind::Member(record, member), true) => {
                    if in_member && member_rest.is_none() {
                        member_rest = types.size(ty).map(|size| left(size, offset));
                    }
                    offset = offset.checked_add(types.members[member].offset as i64)?;
                    (record, true)
                }
                (
                    ExprKind::Local(_) | ExprKind::CompoundLiteral(..) | ExprKind::String(_),
                    true,
                ) => {
                    break types.size(ty)?;
                }
                (ExprKind::Global(id), true) => {
                    let global = &self.program.globals[id];
                    let size =
                        types.size(global.ty).filter(|_| !global.attributes.has(Flag::Weak))?;
                    break match global.definition {
                        Definition::Data(own) => {
                            size + self.program.initializers[own].flexible_size
                        }
                        _ => types.flexible_member(global.ty).is_none().then_some(size)?,
                    };
                }
                _ => return None,
            };
        };
        Some(left(size, offset).min(member_rest.unwrap_or(i64::MAX)))
    }

    /// The numbers are those of gcc's `typeclass.h`, after the default argument promotions.
    pub(super) fn classify_type(&mut self, operand: ExprId, span: Span) -> ExprId {
        let (types, ty) = (self.types(), self.type_of(operand));
        let class = match types.kind(ty) {
            TypeKind::Void => return self.mismatch(operand, "a value"),
            TypeKind::Pointer(_) | TypeKind::Array(..) | TypeKind::Function(_) => 5,
            TypeKind::Complex(_) | TypeKind::Unsupported(Unsupported::ComplexInteger) => 9,
            TypeKind::Unsupported(Unsupported::Vector) => -1,
            TypeKind::Record(id) if types.records[id].is_union => 13,
            TypeKind::Record(_) => 12,
            _ if types.is_integer(ty) => 1,
            _ => 8,
        };
        self.integer(class, Ty::INT, span)
    }

    pub(super) fn source_place(&mut self, builtin: Builtin, span: Span) -> ExprId {
        let Some(position) = self.sources.position(span) else { return self.poison(span) };
        let text = match builtin {
            Builtin::Line => return self.integer(position.line.into(), Ty::INT, span),
            Builtin::Function => self.function_name().to_owned(),
            _ => {
                let renamed = self.options.macro_prefixes.iter().rev().find_map(|(old, new)| {
                    Some(format!("{new}{}", position.file.strip_prefix(old.as_str())?))
                });
                renamed.unwrap_or_else(|| position.file.to_string())
            }
        };
        let string =
            self.string_of((text + "\0").as_bytes(), Ty::CHAR.with(Qualifiers::CONST), span);
        self.value(string)
    }
}
