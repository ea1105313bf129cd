//! What the numbers that live in memory share. Unlike a record, one is a value: it is read where
//! it is used, and a volatile one is accessed as such.

use super::assign::Usage;
use super::function::FunctionLowering;
use super::place::{Memory, Place};
use crate::front::tree::{ExprId, ExprKind};
use crate::front::types::{Qualifiers, Ty};
use crate::source::Span;

impl FunctionLowering<'_, '_> {
    /// The checker puts a conversion around each read of a volatile number, which comes here.
    pub fn read_number(&mut self, id: ExprId) -> Memory {
        let (memory, expr) = (self.memory(id), &self.program.exprs[id]);
        if !expr.ty.is_volatile() {
            return memory;
        }
        let copy = self.temporary(expr.ty, expr.span);
        self.copy_number(copy, memory, expr.ty, expr.span);
        copy
    }

    pub fn assign_number(
        &mut self,
        target: ExprId,
        source: ExprId,
        usage: Usage,
        span: Span,
    ) -> Memory {
        let exprs = &self.program.exprs;
        let (ty, value) = (exprs[target].ty, &exprs[source]);
        if usage == Usage::Discarded
            && !ty.is_volatile()
            && matches!(exprs[target].kind, ExprKind::Local(_))
            && self.writes_last(source)
        {
            let to = self.memory(target);
            self.evaluate_into(source, to);
            return to;
        }
        // A call in another operand may change both the source and the target.
        let from = if usage == Usage::Value {
            let copy = self.temporary(value.ty, span);
            self.evaluate_into(source, copy);
            copy
        } else {
            self.memory(source)
        };
        let to = self.memory(target);
        self.copy_number(to, from, ty, span);
        from
    }

    /// Whether `evaluate_into` reads all that it needs before it writes.
    pub fn writes_last(&self, id: ExprId) -> bool {
        let (types, expr) = (&self.program.types, &self.program.exprs[id]);
        match expr.kind {
            ExprKind::Complex(..) => !types.is_long_double(types.real(expr.ty)),
            _ => self.is_wide_operation(expr),
        }
    }

    fn copy_number(&mut self, to: Memory, from: Memory, ty: Ty, span: Span) {
        let size = self.program.types.size(ty).unwrap_or(0);
        if !ty.is_volatile() {
            return self.copy(to, from, size, span);
        }
        let (word, step) = (Ty::SIZE.with(Qualifiers::VOLATILE), self.address_type().size());
        for offset in (0..size).step_by(step as usize) {
            let [to, from] = [to, from].map(|it| self.part(it.as_bytes(), offset, span));
            let value = self.load(Place::Memory(from), word, span);
            self.store(Place::Memory(to), word, value, span);
        }
    }

    /// Makes a complex number of its parts.
    pub fn join_parts(&mut self, parts: [ExprId; 2], to: Memory, span: Span) {
        let (types, ty) = (&self.program.types, self.program.exprs[parts[0]].ty.unqualified());
        let offsets = [0, types.size(ty).unwrap_or(0)];
        if types.is_long_double(ty) {
            for (part, offset) in parts.into_iter().zip(offsets) {
                let place = self.part(to, offset, span);
                self.evaluate_into(part, place);
            }
        } else {
            for (value, offset) in parts.map(|part| self.value(part)).into_iter().zip(offsets) {
                let place = self.part(to.as_bytes(), offset, span);
                self.store(Place::Memory(place), ty, value, span);
            }
        }
    }
}
