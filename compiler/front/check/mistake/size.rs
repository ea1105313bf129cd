//! Constant indices outside their arrays, and the size of a pointer taken for that of its target.

use crate::front::check::Checker;
use crate::front::token::Token;
use crate::front::tree::{ExprId, ExprKind};
use crate::front::types::{Length, Ty, TypeKind};
use crate::source::{Diagnostic, Span};

/// A `sizeof`, which the tree holds only as a number.
#[derive(Clone, Copy)]
pub struct Measurement {
    result: ExprId,
    ty: Ty,
    /// The variable that it names, if it does.
    variable: Option<ExprId>,
}

impl Checker<'_> {
    /// `close` is the bracket. The element after the last has an address, but no value.
    #[inline]
    pub fn question_index(
        &mut self,
        array: ExprId,
        index: ExprId,
        close: Token,
        is_addressed: bool,
    ) {
        let ExprKind::Integer(value) = self.kind_of(index) else { return };
        let TypeKind::Array(element, Length::Fixed(length @ 1..)) =
            self.types().kind(self.type_of(array))
        else {
            return;
        };
        let may_end = is_addressed || self.types().element(element).is_some();
        if (value as u64) < length + u64::from(may_end)
            || self.may_run_on(array)
            || !self.is_written(close)
        {
            return;
        }
        let message =
            format!("the index {value} is outside the array, whose last is {}", length - 1);
        self.warn("array-bounds", self.span_of(index), message);
    }

    /// Programs allocate more room for an array that ends a record.
    fn may_run_on(&self, array: ExprId) -> bool {
        match self.kind_of(array) {
            ExprKind::Member(record, member) => self
                .types()
                .record(self.type_of(record))
                .is_none_or(|it| it.is_union || it.members().next_back() == Some(member)),
            _ => false,
        }
    }

    pub fn note_measurement(&mut self, result: ExprId, operand: Result<ExprId, Ty>) {
        let ty = operand.map_or_else(|ty| ty, |operand| self.type_of(operand));
        let kind = operand.ok().map(|operand| self.kind_of(operand));
        if let Some(ExprKind::Local(local)) = kind
            && let local = self.program.locals[local]
            && let Some(name) = local.name.filter(|_| local.is_array_parameter)
        {
            let message = format!("the parameter `{}` is a pointer, not an array", self.text(name));
            let warning =
                Diagnostic::warning("sizeof-array-argument", self.span_of(result), message);
            return self.report(warning.with_note(local.span, "pass its length as well"));
        }
        let is_variable = matches!(kind, Some(ExprKind::Local(_) | ExprKind::Global(_)));
        let variable = operand.ok().filter(|_| is_variable);
        self.measurements.push(Measurement { result, ty, variable });
    }

    fn measurement(&self, expr: ExprId) -> Option<Measurement> {
        let found = self.measurements.binary_search_by_key(&expr, |it| it.result);
        found.ok().map(|at| self.measurements[at])
    }

    /// `sizeof p / sizeof *p`.
    pub(super) fn question_count(&mut self, whole: ExprId, part: ExprId) {
        if let Some(pointer @ Measurement { variable: Some(_), .. }) = self.measurement(whole)
            && let Some(pointee) = self.types().pointee(pointer.ty)
            && let Some(element) = self.measurement(part)
            && self.program.types.compatible(pointee.unqualified(), element.ty.unqualified())
        {
            let message = "this divides the size of a pointer, not that of an array";
            self.warn("sizeof-pointer-div", self.span_of(whole), message);
        }
    }

    /// `memset(p, 0, sizeof p)` and the like.
    pub(in crate::front::check) fn question_byte_count(&mut self, callee: ExprId, args: &[ExprId]) {
        let (size, pointers) = match (self.library_name(callee), args) {
            (Some("memcpy" | "memmove" | "memcmp" | "strncpy" | "strncmp"), &[a, b, size]) => {
                (size, [a, b])
            }
            (Some("memset"), &[to, _, size]) | (Some("snprintf"), &[to, size, ..]) => {
                (size, [to; 2])
            }
            _ => return,
        };
        let Some(Measurement { ty, variable: Some(measured), .. }) = self.measurement(size) else {
            return;
        };
        let is_measured =
            |pointer| match [measured, self.unconverted(pointer)].map(|it| self.kind_of(it)) {
                [ExprKind::Local(a), ExprKind::Local(b)] => a == b,
                [ExprKind::Global(a), ExprKind::Global(b)] => a == b,
                _ => false,
            };
        if self.types().pointee(ty).is_some() && pointers.into_iter().any(is_measured) {
            let message = "this is the size of the pointer, not of what it points to";
            self.warn("sizeof-pointer-memaccess", self.span_of(size), message);
        }
    }

    /// `p = malloc(sizeof p)`, where `value` becomes a pointer to `pointee`.
    #[inline]
    pub(in crate::front::check) fn question_allocation(&mut self, value: ExprId, pointee: Ty) {
        if let ExprKind::Call(callee, args) = self.kind_of(self.unconverted(value))
            && let ExprKind::Address(function) = self.kind_of(callee)
            && let (Some("malloc"), &[size]) =
                (self.library_name(function), &self.program.expr_lists[args])
            && let Some(Measurement { ty, .. }) = self.measurement(size)
            && self.types().pointee(ty).is_some()
            && let (Some(got), Some(needed)) = (self.types().size(ty), self.types().size(pointee))
            && got < needed
        {
            let message = format!("`{}` needs {needed} bytes, but gets {got}", self.show(pointee));
            let warning = Diagnostic::warning("alloc-size", self.span_of(size), message);
            self.report(warning.with_note(Span::NONE, "this is the size of a pointer"));
        }
    }
}
