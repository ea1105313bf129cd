//! Scalar expressions. An integer narrower than `int` is always held extended by its own sign.

use super::abi::value_type;
use super::assign::Usage;
use super::debug::Tracker;
use super::function::FunctionLowering;
use crate::front::tree::{self, Expr, ExprId, ExprKind, Relation};
use crate::front::types::{Integer, Scalar, Ty};
use crate::ir::{BinaryOp, Cond, Conversion, Op, Operand, Overflow, Test, Type, UnaryOp};
use crate::source::Span;
use smallvec::SmallVec;
use std::cmp::Ordering;

pub const NO_VALUE: Operand = Operand::Const(0);

pub fn test(relation: Relation, scalar: Scalar, lhs: Operand, rhs: Operand) -> Test {
    let [signed, unsigned, float] = match relation {
        Relation::Equal => [Cond::Eq, Cond::Eq, Cond::FEq],
        Relation::NotEqual => [Cond::Ne, Cond::Ne, Cond::FNe],
        Relation::Less => [Cond::SLt, Cond::ULt, Cond::FLt],
        Relation::LessEqual => [Cond::SLe, Cond::ULe, Cond::FLe],
        Relation::Greater => [Cond::SGt, Cond::UGt, Cond::FGt],
        Relation::GreaterEqual => [Cond::SGe, Cond::UGe, Cond::FGe],
    };
    let cond = match scalar {
        Scalar::Integer(integer) if integer.is_signed() => signed,
        Scalar::Integer(_) => unsigned,
        Scalar::Float | Scalar::Double => float,
    };
    Test { cond, ty: value_type(scalar), lhs, rhs }
}

pub fn operation(op: tree::BinaryOp, scalar: Scalar) -> BinaryOp {
    use BinaryOp::*;
    let [signed, unsigned, float] = match op {
        tree::BinaryOp::Add => [Add, Add, FAdd],
        tree::BinaryOp::Subtract => [Sub, Sub, FSub],
        tree::BinaryOp::Multiply => [Mul, Mul, FMul],
        tree::BinaryOp::Divide => [SDiv, UDiv, FDiv],
        tree::BinaryOp::Remainder => [SRem, URem, SRem],
        tree::BinaryOp::And => [And; 3],
        tree::BinaryOp::Or => [Or; 3],
        tree::BinaryOp::Xor => [Xor; 3],
        tree::BinaryOp::ShiftLeft => [Shl; 3],
        tree::BinaryOp::ShiftRight => [SShr, UShr, SShr],
    };
    match scalar {
        Scalar::Integer(integer) if integer.is_signed() => signed,
        Scalar::Integer(_) => unsigned,
        Scalar::Float | Scalar::Double => float,
    }
}

impl FunctionLowering<'_, '_> {
    #[inline]
    pub fn value(&mut self, id: ExprId) -> Operand {
        let expr = &self.program.exprs[id];
        match expr.kind {
            ExprKind::Integer(value) => {
                Operand::Const(self.value_type(expr.ty, expr.span).normalize(value))
            }
            _ => self.nested(expr.span, NO_VALUE, |this| this.compute(id, expr)),
        }
    }

    fn compute(&mut self, id: ExprId, expr: &Expr) -> Operand {
        let (types, &Expr { ty, span, .. }) = (&self.program.types, expr);
        match expr.kind {
            ExprKind::Error => unreachable!("a program with errors is not lowered"),
            ExprKind::Integer(_) => self.value(id),
            ExprKind::Integer128(value) => {
                self.constant(Type::I128, self.program.integers[value], span)
            }
            ExprKind::Float(value) if types.scalar(ty) == Some(Scalar::Float) => {
                Operand::f32(crate::front::constant::single(value))
            }
            ExprKind::Float(value) => Operand::f64(value),
            ExprKind::Wide(_) | ExprKind::Complex(..) => {
                // Only those of a type that is refused are asked for as scalars.
                self.scalar(ty, span);
                NO_VALUE
            }
            ExprKind::String(_)
            | ExprKind::Global(_)
            | ExprKind::Local(_)
            | ExprKind::CompoundLiteral(..)
            | ExprKind::Deref(_)
            | ExprKind::Member(..) => {
                let place = self.place(id);
                self.load(place, ty, span)
            }
            ExprKind::Address(_) | ExprKind::Binary(..) if types.pointee(ty).is_some() => {
                let pointee = self.pointee(id);
                self.pointer(pointee.address, span)
            }
            ExprKind::Address(_) => unreachable!("an address is a pointer"),
            ExprKind::Binary(..) | ExprKind::Compare(..) | ExprKind::Convert(_) => self.chain(id),
            ExprKind::Negate(operand) => match (self.value(operand), self.scalar(ty, span)) {
                (value, scalar @ Scalar::Integer(_)) => {
                    self.arithmetic(tree::BinaryOp::Subtract, scalar, NO_VALUE, value, span)
                }
                (value, scalar) => self
                    .code
                    .value(Op::Unary { op: UnaryOp::FNeg, ty: value_type(scalar), value }, span),
            },
            ExprKind::Not(operand) => {
                let (value, scalar) =
                    (self.value(operand), self.scalar(self.program.exprs[operand].ty, span));
                self.code.value(
                    Op::Compare(test(Relation::Equal, scalar, value, Operand::Const(0))),
                    span,
                )
            }
            ExprKind::Difference(left, right) => self.difference(left, right, span),
            ExprKind::Logical(..) => self.truth_value(id, span),
            ExprKind::Conditional(condition, if_true, if_false) => {
                let ty = self.value_type(ty, span);
                let result = self.code.function.new_temp(ty);
                self.choose(condition, [if_true, if_false], span, |this, arm| {
                    let value = this.value(arm);
                    this.code.assign(result, value, this.program.exprs[arm].span);
                });
                result.into()
            }
            ExprKind::Comma(first, last) => {
                self.effect(first);
                self.value(last)
            }
            ExprKind::Assign(target, source) => self.assign(target, source, Usage::Value, span),
            ExprKind::Modify { .. } => self.modify(expr, Usage::Value),
            ExprKind::Call(callee, args) => self.call(expr, callee, args, None, Usage::Value),
            ExprKind::SizeOf(measured) => self.size_of(measured, span),
            ExprKind::Statements(statements, result) => {
                let marks = self.open_block(statements);
                let (value, ty) = (
                    result.map_or(NO_VALUE, |result| self.value(result)),
                    self.value_type(ty, span),
                );
                // The statements of another operand may assign to a variable that is the result.
                let copy = self.code.function.new_temp(ty);
                self.code.assign(copy, value, span);
                self.close_block(marks, span);
                copy.into()
            }
            ExprKind::Expect(operand, _) => self.value(operand),
            ExprKind::Intrinsic(intrinsic, operands) => self.intrinsic(intrinsic, operands, expr),
            ExprKind::Atomic(op, ordering, operands) => {
                self.atomic(op, ordering, operands, expr, Usage::Value)
            }
            ExprKind::Fence(ordering) => {
                self.code.effect(Op::Fence(ordering), span);
                NO_VALUE
            }
            ExprKind::FrameAddress(level) => self.frame_address(level, span),
            ExprKind::Unsupported(what) => {
                self.error(span, format!("{} is not supported", self.program.names.text(what)));
                NO_VALUE
            }
        }
    }

    /// Evaluates an expression of any type for its effects alone.
    pub fn effect(&mut self, mut id: ExprId) {
        let exprs = &self.program.exprs;
        let mut later = SmallVec::<[ExprId; 4]>::new();
        while let ExprKind::Comma(first, last) = exprs[id].kind {
            later.push(last);
            id = first;
        }
        for id in std::iter::once(id).chain(later.into_iter().rev()) {
            self.nested(exprs[id].span, (), |this| this.discard(id, &exprs[id]));
            self.code.track(Tracker::sequence_point);
        }
    }

    fn discard(&mut self, id: ExprId, expr: &Expr) {
        let (types, &Expr { ty, span, .. }) = (&self.program.types, expr);
        match expr.kind {
            ExprKind::Comma(..) => self.effect(id),
            ExprKind::Convert(operand) => self.effect(operand),
            ExprKind::Assign(target, source) if types.is_number_in_memory(ty) => {
                _ = self.assign_number(target, source, Usage::Discarded, span);
            }
            ExprKind::Assign(target, source) if types.is_scalar(ty) => {
                _ = self.assign(target, source, Usage::Discarded, span);
            }
            ExprKind::Modify { .. } => _ = self.modify(expr, Usage::Discarded),
            ExprKind::Call(callee, args) => {
                _ = self.call(expr, callee, args, None, Usage::Discarded);
            }
            ExprKind::Conditional(condition, if_true, if_false) => {
                self.choose(condition, [if_true, if_false], span, Self::effect)
            }
            ExprKind::Logical(..) => self.logical_effect(id),
            ExprKind::Atomic(op, ordering, operands) => {
                _ = self.atomic(op, ordering, operands, expr, Usage::Discarded);
            }
            ExprKind::Statements(statements, result) => {
                let marks = self.open_block(statements);
                result.into_iter().for_each(|result| self.effect(result));
                self.close_block(marks, span);
            }
            ExprKind::Global(_) | ExprKind::Local(_)
                if !ty.is_volatile() || !types.is_scalar(ty) => {}
            ExprKind::Deref(_) | ExprKind::Member(..)
                if !ty.is_volatile() || !types.is_scalar(ty) =>
            {
                _ = self.memory(id);
            }
            _ if types.is_number_in_memory(ty) => _ = self.read_number(id),
            _ if types.record_id(ty).is_some() || types.element(ty).is_some() => {
                _ = self.memory(id);
            }
            _ => _ = self.value(id),
        }
    }

    /// Works up from the leftmost operand, so that a chain of operators needs no recursion.
    fn chain(&mut self, mut id: ExprId) -> Operand {
        let (exprs, types) = (&self.program.exprs, &self.program.types);
        let mut operations = SmallVec::<[ExprId; 8]>::new();
        let mut value = loop {
            let left = match exprs[id].kind {
                ExprKind::Binary(_, left, _) if types.pointee(exprs[id].ty).is_none() => left,
                ExprKind::Compare(_, left, _) | ExprKind::Convert(left) => left,
                _ => break self.value(id),
            };
            if types.is_long_double(exprs[left].ty) {
                break self.narrowing(&exprs[id]);
            }
            operations.push(std::mem::replace(&mut id, left));
        };
        let mut scalar = self.scalar(exprs[id].ty, exprs[id].span);
        for &Expr { kind, ty, span } in operations.into_iter().rev().map(|id| &exprs[id]) {
            let result = self.scalar(ty, span);
            value = match kind {
                ExprKind::Binary(op, _, right) => {
                    let right = self.value(right);
                    self.arithmetic(op, result, value, right, span)
                }
                ExprKind::Compare(relation, _, right) => {
                    let right = self.value(right);
                    self.code.value(Op::Compare(test(relation, scalar, value, right)), span)
                }
                _ => self.convert(value, scalar, result, span),
            };
            scalar = result;
        }
        value
    }

    /// An operation whose signed overflow is undefined.
    pub fn signed(
        &mut self,
        op: BinaryOp,
        ty: Type,
        lhs: Operand,
        rhs: Operand,
        span: Span,
    ) -> Operand {
        let overflow = if self.unit.options.wrapv { Overflow::Wraps } else { Overflow::Never };
        self.code.value(Op::Binary { op, ty, overflow, lhs, rhs }, span)
    }

    pub fn arithmetic(
        &mut self,
        op: tree::BinaryOp,
        scalar: Scalar,
        lhs: Operand,
        rhs: Operand,
        span: Span,
    ) -> Operand {
        let (op, ty) = (operation(op, scalar), value_type(scalar));
        let is_signed = matches!(scalar, Scalar::Integer(integer) if integer.is_signed());
        if is_signed && matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul) {
            self.signed(op, ty, lhs, rhs, span)
        } else {
            self.binary(op, ty, lhs, rhs, span)
        }
    }

    fn difference(&mut self, left: ExprId, right: ExprId, span: Span) -> Operand {
        let element = self.program.types.pointee(self.program.exprs[left].ty).unwrap_or(Ty::CHAR);
        let (left, right) = (self.value(left), self.value(right));
        let word = self.address_type();
        let bytes = self.binary(BinaryOp::Sub, word, left, right, span);
        match self.size_of(element, span) {
            Operand::Const(size) => {
                // The division is exact, so multiplying by the inverse modulo 2^64 does it.
                let (twos, odd) = (size.trailing_zeros(), size >> size.trailing_zeros());
                let inverse = (0..5).fold(odd, |guess, _| {
                    guess.wrapping_mul(2i64.wrapping_sub(odd.wrapping_mul(guess)))
                });
                let halved = if twos == 0 {
                    bytes
                } else {
                    self.with_constant(BinaryOp::SShr, word, bytes, twos.into(), span)
                };
                if odd == 1 {
                    halved
                } else {
                    self.with_constant(BinaryOp::Mul, word, halved, inverse, span)
                }
            }
            size => self.binary(BinaryOp::SDiv, word, bytes, size, span),
        }
    }

    #[inline]
    pub fn convert(&mut self, value: Operand, from: Scalar, to: Scalar, span: Span) -> Operand {
        if from == to { value } else { self.convert_distinct(value, from, to, span) }
    }

    fn convert_distinct(
        &mut self,
        value: Operand,
        from: Scalar,
        to: Scalar,
        span: Span,
    ) -> Operand {
        let op = match (from, to) {
            (_, Scalar::Integer(Integer::Bool)) => {
                return self.code.value(
                    Op::Compare(test(Relation::NotEqual, from, value, Operand::Const(0))),
                    span,
                );
            }
            (Scalar::Integer(source), Scalar::Integer(target)) => {
                let resized =
                    self.resize(value, value_type(from), value_type(to), source.is_signed(), span);
                let keeps_value = source == Integer::Bool
                    || (source.size() == target.size() && source.is_signed() == target.is_signed())
                    || (source.size() < target.size()
                        && (target.is_signed() || !source.is_signed()));
                return if keeps_value { resized } else { self.extend_low_bits(resized, to, span) };
            }
            (Scalar::Integer(source), _) if source.promoted().is_signed() => {
                Conversion::SignedToFloat
            }
            (Scalar::Integer(_), _) => Conversion::UnsignedToFloat,
            (_, Scalar::Integer(target)) if target.promoted().is_signed() => {
                Conversion::FloatToSigned
            }
            (_, Scalar::Integer(_)) => Conversion::FloatToUnsigned,
            _ => Conversion::FloatToFloat,
        };
        let converted = self
            .code
            .value(Op::Convert { op, from: value_type(from), to: value_type(to), value }, span);
        self.extend_low_bits(converted, to, span)
    }

    /// The low bits of `value`. Those that no operand can hold are put together from two halves.
    pub fn constant(&mut self, ty: Type, value: i128, span: Span) -> Operand {
        let [low, high] =
            [value, value >> 64].map(|half| Operand::Const(ty.normalize(half as i64)));
        if ty != Type::I128 || i64::try_from(value).is_ok() {
            return low;
        }
        let low = self.resize(low, Type::I64, ty, false, span);
        if high == Operand::Const(0) {
            return low;
        }
        let high = self.with_constant(BinaryOp::Shl, ty, high, 64, span);
        self.binary(BinaryOp::Or, ty, high, low, span)
    }

    /// Between the IR's integer types.
    pub fn resize(
        &mut self,
        value: Operand,
        from: Type,
        to: Type,
        signed: bool,
        span: Span,
    ) -> Operand {
        let op = match from.bits().cmp(&to.bits()) {
            Ordering::Less if signed => Conversion::SignExtend,
            Ordering::Less => Conversion::ZeroExtend,
            Ordering::Greater => Conversion::Truncate,
            Ordering::Equal => return value,
        };
        self.code.value(Op::Convert { op, from, to, value }, span)
    }

    /// Makes a narrow integer of the low bits of an `I32`. Other scalars are left alone.
    pub fn extend_low_bits(&mut self, value: Operand, scalar: Scalar, span: Span) -> Operand {
        match scalar {
            Scalar::Integer(integer) if integer.size() < 4 && integer.is_signed() => {
                let op = if integer.size() == 1 { UnaryOp::Extend8 } else { UnaryOp::Extend16 };
                self.code.value(Op::Unary { op, ty: Type::I32, value }, span)
            }
            Scalar::Integer(integer) if integer.size() < 4 => {
                self.with_constant(BinaryOp::And, Type::I32, value, (1 << integer.bits()) - 1, span)
            }
            _ => value,
        }
    }
}
