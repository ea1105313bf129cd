//! Reading and writing places.

use super::abi::{memory_type, unsigned, value_type};
use super::function::FunctionLowering;
use super::place::{Address, Memory, Place};
use crate::front::tree::{self, Expr, ExprId, ExprKind, Intrinsic};
use crate::front::types::{BitField, Integer, Scalar, Ty};
use crate::ir::{Access, BinaryOp, Op, Operand, Type, align_at};
use crate::source::Span;

/// Whether the value of an expression is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Value,
    Discarded,
}

/// One access to a bit-field: bits `shift..shift + width` of `size` bytes at `offset` are those
/// from `position` up of the field. Only a packed field needs more than one.
struct FieldPart {
    offset: u32,
    size: u32,
    shift: u32,
    width: u32,
    position: u32,
}

fn pieces(bits: BitField) -> impl Iterator<Item = FieldPart> {
    let (start, end, bytes) =
        (u32::from(bits.shift), u32::from(bits.shift + bits.width), u32::from(bits.bytes));
    [16, 8, 4, 2, 1].into_iter().filter(move |size| bytes & size != 0).map(move |size| {
        let offset = bytes & !(2 * size - 1);
        let (low, high) = (start.max(offset * 8), end.min((offset + size) * 8));
        FieldPart {
            offset,
            size,
            shift: low - offset * 8,
            width: high - low,
            position: low - start,
        }
    })
}

fn ones(count: u32) -> i128 {
    (u128::MAX >> (128 - count)) as i128
}

impl FunctionLowering<'_, '_> {
    #[inline]
    fn access(&self, memory: Memory, ty: Ty, unit: Scalar, offset: u32) -> Access {
        let tag = self.unit.alias_tag(memory.path, ty, memory.bit_field.is_some());
        let access = Access { volatile: ty.is_volatile(), tag, ..Access::plain(memory_type(unit)) };
        access.aligned_to(align_at(memory.align, offset.into()))
    }

    #[inline]
    pub fn load(&mut self, place: Place, ty: Ty, span: Span) -> Operand {
        let memory = match place {
            Place::Var(var) => return var.into(),
            Place::Register(name) => return self.read_register(name, ty, span),
            Place::Memory(memory) => memory,
        };
        let scalar = self.scalar(ty, span);
        if let (Some(bits), Scalar::Integer(integer)) = (memory.bit_field, scalar) {
            return self.load_bit_field(memory, bits, ty, integer, span);
        }
        let Address { base: address, offset } = memory.address;
        self.code
            .value(Op::Load { access: self.access(memory, ty, scalar, 0), address, offset }, span)
    }

    /// `value` may be used afterwards only if the place is in memory.
    pub fn store(&mut self, place: Place, ty: Ty, value: Operand, span: Span) {
        let memory = match place {
            Place::Var(var) => return self.code.assign(var, value, span),
            Place::Register(name) => return self.write_register(name, ty, value, span),
            Place::Memory(memory) => memory,
        };
        let scalar = self.scalar(ty, span);
        if let Some(bits) = memory.bit_field {
            return self.store_bit_field(memory, bits, ty, value, span);
        }
        let Address { base: address, offset } = memory.address;
        self.code.effect(
            Op::Store { access: self.access(memory, ty, scalar, 0), address, offset, value },
            span,
        );
    }

    fn shift(&mut self, op: BinaryOp, ty: Type, value: Operand, count: u32, span: Span) -> Operand {
        if count == 0 { value } else { self.with_constant(op, ty, value, count.into(), span) }
    }

    fn mask(&mut self, ty: Type, value: Operand, mask: i128, span: Span) -> Operand {
        let mask = self.constant(ty, mask, span);
        self.binary(BinaryOp::And, ty, value, mask, span)
    }

    /// Bits `shift..shift + width` of `value`, extended.
    fn extract(
        &mut self,
        value: Operand,
        ty: Type,
        (shift, width): (u32, u32),
        signed: bool,
        span: Span,
    ) -> Operand {
        if signed {
            let raised = self.shift(BinaryOp::Shl, ty, value, ty.bits() - shift - width, span);
            return self.shift(BinaryOp::SShr, ty, raised, ty.bits() - width, span);
        }
        let lowered = self.shift(BinaryOp::UShr, ty, value, shift, span);
        if shift + width == ty.bits() { lowered } else { self.mask(ty, lowered, ones(width), span) }
    }

    fn load_bit_field(
        &mut self,
        memory: Memory,
        bits: BitField,
        ty: Ty,
        integer: Integer,
        span: Span,
    ) -> Operand {
        let result_type = value_type(Scalar::Integer(integer));
        let mut result = None;
        for piece in pieces(bits) {
            let (unit, Address { base: address, offset }) = (unsigned(piece.size), memory.address);
            let access = self.access(memory, ty, unit, piece.offset);
            let loaded = self
                .code
                .value(Op::Load { access, address, offset: offset + piece.offset as i32 }, span);
            let has_sign =
                integer.is_signed() && piece.position + piece.width == u32::from(bits.width);
            let part =
                self.extract(loaded, value_type(unit), (piece.shift, piece.width), has_sign, span);
            let part = self.resize(part, value_type(unit), result_type, has_sign, span);
            let part = self.shift(BinaryOp::Shl, result_type, part, piece.position, span);
            result = Some(
                result.map_or(part, |low| self.binary(BinaryOp::Or, result_type, low, part, span)),
            );
        }
        result.unwrap_or(Operand::Const(0))
    }

    fn store_bit_field(
        &mut self,
        memory: Memory,
        bits: BitField,
        ty: Ty,
        value: Operand,
        span: Span,
    ) {
        let source_type = self.value_type(ty, span);
        for piece in pieces(bits) {
            let (unit, Address { base: address, offset }) = (unsigned(piece.size), memory.address);
            let (access, offset, unit_type) = (
                self.access(memory, ty, unit, piece.offset),
                offset + piece.offset as i32,
                value_type(unit),
            );
            let mut part = if let Operand::Const(value) = value {
                let part = i128::from(value) >> piece.position & ones(piece.width);
                self.constant(unit_type, part << piece.shift, span)
            } else {
                let part =
                    self.extract(value, source_type, (piece.position, piece.width), false, span);
                let part = self.resize(part, source_type, unit_type, false, span);
                self.shift(BinaryOp::Shl, unit_type, part, piece.shift, span)
            };
            if piece.width < piece.size * 8 {
                let old = self.code.value(Op::Load { access, address, offset }, span);
                let kept = self.mask(unit_type, old, !(ones(piece.width) << piece.shift), span);
                part = self.binary(BinaryOp::Or, unit_type, kept, part, span);
            }
            self.code.effect(Op::Store { access, address, offset, value: part }, span);
        }
    }

    /// Stores `value`, and gives what the place then holds.
    fn write(&mut self, place: Place, ty: Ty, value: Operand, usage: Usage, span: Span) -> Operand {
        self.store(place, ty, value, span);
        match (place, self.program.types.integer(ty)) {
            (Place::Var(var), _) => var.into(),
            (Place::Memory(Memory { bit_field: Some(bits), .. }), Some(integer))
                if usage == Usage::Value =>
            {
                self.extract(
                    value,
                    value_type(Scalar::Integer(integer)),
                    (0, bits.width.into()),
                    integer.is_signed(),
                    span,
                )
            }
            _ => value,
        }
    }

    /// The type to convert to before an assignment to `target`. A store narrows by itself.
    fn stored_scalar(&mut self, target: &Expr, from: Scalar, usage: Usage) -> Scalar {
        let is_in_memory = match target.kind {
            ExprKind::Local(local) => matches!(self.local_place(local), Place::Memory(_)),
            kind => !matches!(kind, ExprKind::CompoundLiteral(..)),
        };
        match (from, self.scalar(target.ty, target.span)) {
            (Scalar::Integer(_), Scalar::Integer(to))
                if to != Integer::Bool && is_in_memory && usage == Usage::Discarded =>
            {
                Scalar::Integer(to.promoted())
            }
            (_, to) => to,
        }
    }

    pub fn assign(&mut self, target: ExprId, source: ExprId, usage: Usage, span: Span) -> Operand {
        let exprs = &self.program.exprs;
        let value = match exprs[source].kind {
            ExprKind::Convert(wide)
                if let Some(from @ Scalar::Integer(_)) =
                    self.program.types.scalar(exprs[wide].ty)
                    && self.program.types.scalar(exprs[source].ty)
                        == self.program.types.scalar(exprs[target].ty) =>
            {
                let to = self.stored_scalar(&exprs[target], from, usage);
                let value = self.value(wide);
                self.convert(value, from, to, exprs[source].span)
            }
            _ => self.value(source),
        };
        let place = self.place(target);
        self.write(place, exprs[target].ty, value, usage, span)
    }

    pub fn modify(&mut self, expr: &Expr, usage: Usage) -> Operand {
        let Expr { kind: ExprKind::Modify { op, target, operand, yields_old }, span, .. } = *expr
        else {
            unreachable!("the caller matched it");
        };
        let (target_expr, computation) =
            (&self.program.exprs[target], self.program.exprs[operand].ty);
        // The operand comes first, since a call in it may change the target.
        let (right, place, ty) = (self.value(operand), self.place(target), target_expr.ty);
        let mut old = self.load(place, ty, target_expr.span);
        let keeps_old = yields_old && usage == Usage::Value;
        let current = old;
        if let (Place::Var(_), true) = (place, keeps_old) {
            let ty = self.value_type(ty, span);
            old = self.code.value(Op::Copy { ty, value: current }, span);
        }
        let usage = if keeps_old { Usage::Discarded } else { usage };
        let new = if self.program.types.pointee(ty).is_some() {
            let address = self.step_address(current.into(), op, ty, right, span);
            self.pointer(address, span)
        } else {
            self.modified_number(op, target_expr, computation, [current, right], usage, span)
        };
        let new = self.write(place, ty, new, usage, span);
        if keeps_old { old } else { new }
    }

    fn modified_number(
        &mut self,
        op: tree::BinaryOp,
        target: &Expr,
        computation: Ty,
        [current, right]: [Operand; 2],
        usage: Usage,
        span: Span,
    ) -> Operand {
        let (own, computation) = (self.scalar(target.ty, span), self.scalar(computation, span));
        let left = self.convert(current, own, computation, span);
        let result = self.arithmetic(op, computation, left, right, span);
        let stored = self.stored_scalar(target, computation, usage);
        self.convert(result, computation, stored, span)
    }

    pub fn assign_aggregate(&mut self, target: ExprId, source: ExprId, span: Span) -> Memory {
        let (from, to) = (self.memory(source), self.memory(target));
        self.copy(
            to,
            from,
            self.program.types.size(self.program.exprs[target].ty).unwrap_or(0),
            span,
        );
        to
    }

    pub fn copy(&mut self, to: Memory, from: Memory, size: u64, span: Span) {
        let (size, align) = (self.copy_size(size, span), to.align.min(from.align).min(16) as u8);
        if size > 0 {
            let (to, from) = (self.pointer(to.address, span), self.pointer(from.address, span));
            self.code.effect(Op::MemCopy { to, from, size, align }, span);
        }
    }

    /// Computes an aggregate in memory that nothing else can reach meanwhile.
    pub fn evaluate_into(&mut self, id: ExprId, to: Memory) {
        let expr = &self.program.exprs[id];
        self.nested(expr.span, (), |this| match expr.kind {
            // These take the place for their result to be aligned, which a packed member is not.
            ExprKind::Call(..)
            | ExprKind::Intrinsic(..)
            | ExprKind::Binary(..)
            | ExprKind::Convert(_)
                if to.align < this.abi_align(expr.ty) =>
            {
                let aligned = this.temporary(expr.ty, expr.span);
                this.evaluate_into(id, aligned);
                this.copy(to, aligned, this.program.types.size(expr.ty).unwrap_or(0), expr.span);
            }
            ExprKind::Call(callee, args) => {
                _ = this.call(expr, callee, args, Some(to), Usage::Value);
            }
            ExprKind::Conditional(condition, if_true, if_false) => {
                this.choose(condition, [if_true, if_false], expr.span, |this, arm| {
                    this.evaluate_into(arm, to)
                });
            }
            ExprKind::Intrinsic(Intrinsic::VaArg, operands) => {
                this.aggregate_va_arg(expr, operands, to)
            }
            _ if !this.program.types.is_held_in_memory(expr.ty) => _ = this.value(id),
            ExprKind::Unsupported(_) => _ = this.value(id),
            ExprKind::Complex(real, imaginary) => this.join_parts([real, imaginary], to, expr.span),
            ExprKind::Negate(_) | ExprKind::Intrinsic(Intrinsic::FloatAbs, _) => {
                this.change_sign(expr, to)
            }
            _ if this.is_wide_operation(expr) => this.wide_operation(expr, to),
            _ => {
                let from = this.memory(id);
                this.copy(to, from, this.program.types.size(expr.ty).unwrap_or(0), expr.span);
            }
        });
    }
}
