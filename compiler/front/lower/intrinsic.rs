//! The builtins that are operations of their own.

use super::abi::value_type;
use super::function::FunctionLowering;
use super::place::{Memory, Place};
use super::value::NO_VALUE;
use crate::front::pool::List;
use crate::front::tree::{self, BitOp, Expr, ExprId, Intrinsic};
use crate::front::types::{Integer, Ty};
use crate::ir::{Access, BinaryOp, Cond, Conversion, Op, Operand, Terminator, Test, Type, UnaryOp};
use crate::source::Span;

impl FunctionLowering<'_, '_> {
    pub fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        operands: List<ExprId>,
        expr: &Expr,
    ) -> Operand {
        let (operands, span) = (&self.program.expr_lists[operands], expr.span);
        let (first, ty) = match operands.first() {
            Some(&first) if self.program.types.is_long_double(self.program.exprs[first].ty) => {
                debug_assert_eq!(intrinsic, Intrinsic::FloatBits);
                return self.sign_and_exponent(first, span);
            }
            Some(&first) => {
                (self.value(first), self.value_type(self.program.exprs[first].ty, span))
            }
            None => (NO_VALUE, Type::I32),
        };
        match intrinsic {
            Intrinsic::Alloca => return self.code.value(Op::StackAlloc { ty, size: first }, span),
            Intrinsic::Bits(op) => return self.bit_operation(op, first, ty, expr),
            Intrinsic::FloatAbs => {
                return self.code.value(Op::Unary { op: UnaryOp::FAbs, ty, value: first }, span);
            }
            Intrinsic::FloatBits => {
                let to = self.value_type(expr.ty, span);
                return self.code.value(
                    Op::Convert { op: Conversion::Bitcast, from: ty, to, value: first },
                    span,
                );
            }
            Intrinsic::Overflows(op) => return self.overflows(op, first, ty, operands, span),
            Intrinsic::VaArg => {
                let ty = self.value_type(expr.ty, span);
                return self.code.value(Op::VaArg { list: first, ty }, span);
            }
            Intrinsic::Prefetch => self.code.effect(Op::Prefetch { address: first }, span),
            Intrinsic::VaStart => self.code.effect(Op::VaStart { list: first }, span),
            Intrinsic::VaCopy => {
                let machine = &self.unit.module.machine;
                let (size, align) = (machine.va_list_size(), machine.pointer_size() as u8);
                let from = self.value(operands[1]);
                self.code.effect(Op::MemCopy { to: first, from, size, align }, span);
            }
            Intrinsic::Trap => self.code.terminate(Terminator::Trap, span),
            Intrinsic::Unreachable => self.code.terminate(Terminator::Unreachable, span),
        }
        NO_VALUE
    }

    /// Above the first, this trusts each function to keep a frame pointer.
    pub fn frame_address(&mut self, level: u16, span: Span) -> Operand {
        let access = Access::plain(self.address_type());
        let offset = self.unit.module.machine.abi.saved_frame_pointer;
        let own = self.code.value(Op::FrameAddress(self.address_type()), span);
        (0..level)
            .fold(own, |address, _| self.code.value(Op::Load { access, address, offset }, span))
    }

    pub fn aggregate_va_arg(&mut self, expr: &Expr, operands: List<ExprId>, to: Memory) {
        let (list, layout) =
            (self.value(self.program.expr_lists[operands][0]), self.layout(expr.ty, expr.span));
        let to = self.pointer(to.address, expr.span);
        self.code.effect(Op::VaArgAggregate { list, layout, to }, expr.span);
    }

    fn bit_operation(&mut self, op: BitOp, value: Operand, ty: Type, expr: &Expr) -> Operand {
        let op = match op {
            BitOp::LeadingZeros => UnaryOp::LeadingZeros,
            BitOp::TrailingZeros => UnaryOp::TrailingZeros,
            BitOp::CountOnes => UnaryOp::CountOnes,
            BitOp::SwapBytes => UnaryOp::SwapBytes,
        };
        let (result, span) = (self.code.value(Op::Unary { op, ty, value }, expr.span), expr.span);
        if self.program.types.size(expr.ty) == Some(2) {
            return self.with_constant(BinaryOp::UShr, ty, result, 16, span);
        }
        let to = self.value_type(expr.ty, span);
        self.resize(result, ty, to, false, span)
    }

    /// Computes the exact result in two words, and compares it with what was stored.
    fn overflows(
        &mut self,
        op: tree::BinaryOp,
        a: Operand,
        word: Type,
        operands: &[ExprId],
        span: Span,
    ) -> Operand {
        let (types, type_of) =
            (&self.program.types, |index: usize| self.program.exprs[operands[index]].ty);
        let (is_signed, stored) = (
            |ty| types.integer(ty).is_some_and(Integer::is_signed),
            types.pointee(type_of(2)).unwrap_or(Ty::INT),
        );
        let signs = [is_signed(type_of(0)), is_signed(type_of(1))];
        let b = self.value(operands[1]);
        let upper = |this: &mut Self, value, signed| match signed {
            true => this.with_constant(BinaryOp::SShr, word, value, (word.bits() - 1).into(), span),
            false => Operand::Const(0),
        };
        let compare = |this: &mut Self, cond, lhs, rhs| {
            this.code.value(Op::Compare(Test { cond, ty: word, lhs, rhs }), span)
        };
        let (low, high) = if op == tree::BinaryOp::Multiply {
            let both_signed = signs == [true, true];
            let mut high = self.binary(
                if both_signed { BinaryOp::SMulHigh } else { BinaryOp::UMulHigh },
                word,
                a,
                b,
                span,
            );
            if signs[0] != signs[1] {
                let (signed, unsigned) = if signs[0] { (a, b) } else { (b, a) };
                let negative = upper(self, signed, true);
                let excess = self.binary(BinaryOp::And, word, negative, unsigned, span);
                high = self.binary(BinaryOp::Sub, word, high, excess, span);
            }
            (self.binary(BinaryOp::Mul, word, a, b, span), high)
        } else {
            let op = if op == tree::BinaryOp::Add { BinaryOp::Add } else { BinaryOp::Sub };
            let low = self.binary(op, word, a, b, span);
            let carry = if op == BinaryOp::Add {
                compare(self, Cond::ULt, low, a)
            } else {
                compare(self, Cond::ULt, a, b)
            };
            let carry = self.resize(carry, Type::I32, word, false, span);
            let (a, b) = (upper(self, a, signs[0]), upper(self, b, signs[1]));
            let high = self.binary(op, word, a, b, span);
            (low, self.binary(op, word, high, carry, span))
        };
        let (computed, scalar) = (self.scalar(type_of(0), span), self.scalar(stored, span));
        let wrapped = self.convert(low, computed, scalar, span);
        let memory = self.pointee(operands[2]);
        let place =
            Place::Memory(Memory { align: memory.align.min(types.align(stored)), ..memory });
        self.store(place, stored, wrapped, span);
        let kept_low = self.resize(wrapped, value_type(scalar), word, is_signed(stored), span);
        let kept_high = upper(self, kept_low, is_signed(stored));
        let (low_differs, high_differs) =
            (compare(self, Cond::Ne, low, kept_low), compare(self, Cond::Ne, high, kept_high));
        self.binary(BinaryOp::Or, Type::I32, low_differs, high_differs, span)
    }
}
