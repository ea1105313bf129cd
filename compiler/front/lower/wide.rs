//! `long double`. Its values stay in memory, and the IR computes on their addresses.

use super::function::FunctionLowering;
use super::place::{Memory, Place};
use super::value::{operation, test};
use super::{UnitLowering, abi::value_type};
use crate::arch::LongDouble;
use crate::front::constant::Wide;
use crate::front::tree::{Expr, ExprId, ExprKind, Intrinsic, Relation};
use crate::front::types::{Integer, Scalar, Ty};
use crate::ir::{BinaryOp, Chunk, Content, LongFloat, Op, Operand, Type};
use crate::source::Span;

/// The type as which the sign and the exponent are accessed.
const TOP: Ty = Ty::of(Integer::Short);
const SIGN_BIT: i64 = 0x8000;

fn is_unsigned(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Integer(integer) if !integer.promoted().is_signed())
}

impl UnitLowering<'_> {
    pub(super) fn wide_constant(&mut self, value: Wide) -> Memory {
        let symbol = self.wide_constants.get(&value).copied().unwrap_or_else(|| {
            let content = Content::Bytes(value.encode(self.module.machine.abi.long_double).into());
            let (size, chunks) = (LongFloat::SIZE, vec![Chunk { offset: 0, content }]);
            self.constant_data(".Lwide", size.into(), size, chunks)
        });
        self.wide_constants.insert(value, symbol);
        Memory::untyped(Operand::Global(symbol, 0), LongFloat::SIZE)
    }
}

impl FunctionLowering<'_, '_> {
    /// Whether it is an operation that writes a `long double` once it has read all its operands.
    pub fn is_wide_operation(&self, expr: &Expr) -> bool {
        let is_wide = |ty| self.program.types.is_long_double(ty);
        match expr.kind {
            ExprKind::Binary(..) => is_wide(expr.ty),
            ExprKind::Convert(from) => is_wide(expr.ty) && !is_wide(self.program.exprs[from].ty),
            _ => false,
        }
    }

    /// `to` is aligned.
    pub fn wide_operation(&mut self, expr: &Expr, to: Memory) {
        let span = expr.span;
        let op = match expr.kind {
            ExprKind::Binary(op, left, right) => {
                let (op, lhs, rhs) =
                    (operation(op, Scalar::Double), self.argument(left), self.argument(right));
                LongFloat::Binary { op, to: self.pointer(to.address, span), lhs, rhs }
            }
            ExprKind::Convert(operand) => {
                let (value, scalar) =
                    (self.value(operand), self.scalar(self.program.exprs[operand].ty, span));
                let (from, to) = (value_type(scalar), self.pointer(to.address, span));
                LongFloat::From { from, is_unsigned: is_unsigned(scalar), to, value }
            }
            _ => unreachable!("it is a wide operation"),
        };
        self.code.effect(Op::LongFloat(Box::new(op)), span);
    }

    /// A comparison or a conversion that makes a scalar of a `long double`.
    #[cold]
    pub fn narrowing(&mut self, expr: &Expr) -> Operand {
        let (scalar, span) = (self.scalar(expr.ty, expr.span), expr.span);
        let compare = |relation, lhs, rhs| {
            let cond = test(relation, Scalar::Double, lhs, rhs).cond;
            Op::LongFloat(Box::new(LongFloat::Compare { cond, lhs, rhs }))
        };
        let op = match expr.kind {
            ExprKind::Compare(relation, left, right) => {
                compare(relation, self.argument(left), self.argument(right))
            }
            ExprKind::Convert(operand) if scalar == Scalar::Integer(Integer::Bool) => {
                let zero = self.unit.wide_constant(Wide::ZERO).address.base;
                compare(Relation::NotEqual, self.argument(operand), zero)
            }
            ExprKind::Convert(operand) => {
                let (to, from) = (value_type(scalar), self.argument(operand));
                let op = LongFloat::To { to, is_unsigned: is_unsigned(scalar), from };
                let value = self.code.value(Op::LongFloat(Box::new(op)), span);
                return self.extend_low_bits(value, scalar, span);
            }
            _ => unreachable!("the caller matched it"),
        };
        self.code.value(op, span)
    }

    /// A negation or an absolute value. Neither is arithmetic, so a NaN stays as it is.
    pub fn change_sign(&mut self, expr: &Expr, to: Memory) {
        let (operand, op, mask) = match expr.kind {
            ExprKind::Negate(operand) => (operand, BinaryOp::Xor, SIGN_BIT),
            ExprKind::Intrinsic(Intrinsic::FloatAbs, operands) => {
                (self.program.expr_lists[operands][0], BinaryOp::And, SIGN_BIT - 1)
            }
            _ => unreachable!("the caller matched it"),
        };
        self.evaluate_into(operand, to);
        let (top, span) = (self.top_of(to, expr.span), expr.span);
        let old = self.load(top, TOP, span);
        let new = self.with_constant(op, Type::I32, old, mask, span);
        self.store(top, TOP, new, span);
    }

    pub fn sign_and_exponent(&mut self, operand: ExprId, span: Span) -> Operand {
        let number = self.memory(operand);
        let top = self.top_of(number, span);
        self.load(top, TOP, span)
    }

    fn top_of(&mut self, number: Memory, span: Span) -> Place {
        let offset = match self.unit.module.machine.abi.long_double {
            LongDouble::X87 => 8,
            LongDouble::Binary128 => 14,
        };
        Place::Memory(self.part(number.as_bytes(), offset, span))
    }
}
