//! The floats that are wider than `double`. Their values stay in memory. The IR has operations on
//! the x87's format, and routines compute with binary128.

use super::function::FunctionLowering;
use super::place::{Memory, Place};
use super::value::{operation, test};
use super::{UnitLowering, abi::value_type};
use crate::arch::LongDouble;
use crate::front::constant::Wide;
use crate::front::tree::{Expr, ExprId, ExprKind, Intrinsic, Relation};
use crate::front::types::{Integer, Scalar, Ty};
use crate::ir::{
    AbiType, Arg, BinaryOp, Call, CallResult, Chunk, Content, LongFloat, Op, Operand, Routine, Type,
};
use crate::source::Span;

/// The type as which the sign and the exponent are accessed.
const TOP: Ty = Ty::of(Integer::Short);
const SIGN_BIT: i64 = 0x8000;

fn is_unsigned(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Integer(integer) if !integer.promoted().is_signed())
}

impl UnitLowering<'_> {
    fn format(&self, ty: Ty) -> LongDouble {
        self.program.types.wide_format(ty).expect("a wide float")
    }

    pub(super) fn wide_constant(&mut self, value: Wide, ty: Ty) -> Memory {
        let bytes = value.encode(self.format(ty));
        let symbol = self.wide_constants.get(&bytes).copied().unwrap_or_else(|| {
            let chunks = vec![Chunk { offset: 0, content: Content::Bytes(bytes.into()) }];
            self.constant_data(".Lwide", LongFloat::SIZE.into(), LongFloat::SIZE, chunks)
        });
        self.wide_constants.insert(bytes, symbol);
        Memory::untyped(Operand::Global(symbol, 0), LongFloat::SIZE)
    }

    /// The program may go on to declare the same name.
    fn routine(&mut self, routine: Routine) -> Operand {
        let symbol = self.routines.symbol(&mut self.module, routine);
        let name = self.program.names.find(self.module.name(symbol));
        self.linked_symbols.extend(name.map(|name| (name, symbol)));
        Operand::Global(symbol, 0)
    }
}

impl FunctionLowering<'_, '_> {
    /// Whether it is an operation that writes a wide float once it has read all its operands.
    pub fn is_wide_operation(&self, expr: &Expr) -> bool {
        let format = |ty| self.program.types.wide_format(ty);
        match expr.kind {
            ExprKind::Binary(..) => format(expr.ty).is_some(),
            ExprKind::Convert(from) => {
                format(expr.ty).is_some() && format(expr.ty) != format(self.program.exprs[from].ty)
            }
            _ => false,
        }
    }

    /// `to` is aligned.
    pub fn wide_operation(&mut self, expr: &Expr, to: Memory) {
        let (span, format) = (expr.span, self.unit.format(expr.ty));
        let args = match expr.kind {
            ExprKind::Binary(_, left, right) => {
                vec![self.typed_argument(left), self.typed_argument(right)]
            }
            ExprKind::Convert(operand) => vec![self.typed_argument(operand)],
            _ => unreachable!("it is a wide operation"),
        };
        let (to, value, has_x87) =
            (self.pointer(to.address, span), args[0].value, format == LongDouble::X87);
        let (op, routine) = match (expr.kind, args[0].ty) {
            (ExprKind::Binary(op, ..), _) => {
                let op = operation(op, Scalar::Double);
                let direct = LongFloat::Binary { op, to, lhs: value, rhs: args[1].value };
                (Some(direct), Routine::Binary(op, format.into()))
            }
            (ExprKind::Convert(operand), AbiType::Scalar(ty)) => {
                let is_unsigned = is_unsigned(self.scalar(self.program.exprs[operand].ty, span));
                let direct = LongFloat::From { from: ty, is_unsigned, to, value };
                let (from, to) = (ty.into(), format.into());
                let routine = match ty.is_float() {
                    true => Routine::Extend { from, to },
                    false => Routine::IntegerToFloat { from, to, is_unsigned },
                };
                ((ty != Type::I128).then_some(direct), routine)
            }
            _ if has_x87 => {
                (None, Routine::Round { from: LongDouble::Binary128.into(), to: format.into() })
            }
            _ => (None, Routine::Extend { from: LongDouble::X87.into(), to: format.into() }),
        };
        let op = match op.filter(|_| has_x87) {
            Some(op) => Op::LongFloat(Box::new(op)),
            None => {
                let result = CallResult::Aggregate { layout: self.layout(expr.ty, span), to };
                self.call_of(routine, args, result)
            }
        };
        self.code.effect(op, span);
    }

    fn call_of(&mut self, routine: Routine, args: Vec<Arg>, result: CallResult) -> Op {
        Op::Call(Box::new(Call::new(self.unit.routine(routine), args, result)))
    }

    /// A comparison or a conversion that makes a scalar of a wide float.
    #[cold]
    pub fn narrowing(&mut self, expr: &Expr) -> Operand {
        let (scalar, span) = (self.scalar(expr.ty, expr.span), expr.span);
        let (ExprKind::Compare(_, operand, _) | ExprKind::Convert(operand)) = expr.kind else {
            unreachable!("the caller matched it");
        };
        let (source, arg) = (self.program.exprs[operand].ty, self.typed_argument(operand));
        let format = self.unit.format(source);
        if let ExprKind::Compare(relation, _, right) = expr.kind {
            let right = self.typed_argument(right);
            return self.compare_wide(relation, format, [arg, right], span);
        }
        if scalar == Scalar::Integer(Integer::Bool) {
            let zero =
                Arg { value: self.unit.wide_constant(Wide::ZERO, source).address.base, ..arg };
            return self.compare_wide(Relation::NotEqual, format, [arg, zero], span);
        }
        let (ty, is_unsigned) = (value_type(scalar), is_unsigned(scalar));
        let op = if format == LongDouble::X87 && ty != Type::I128 {
            Op::LongFloat(Box::new(LongFloat::To { to: ty, is_unsigned, from: arg.value }))
        } else {
            let (from, to) = (format.into(), ty.into());
            let routine = match ty.is_float() {
                true => Routine::Round { from, to },
                false => Routine::FloatToInteger { from, to, is_unsigned },
            };
            self.call_of(routine, vec![arg], CallResult::Scalar(ty))
        };
        let value = self.code.value(op, span);
        self.extend_low_bits(value, scalar, span)
    }

    fn compare_wide(
        &mut self,
        relation: Relation,
        format: LongDouble,
        args: [Arg; 2],
        span: Span,
    ) -> Operand {
        let [lhs, rhs] = args.map(|arg| arg.value);
        let cond = test(relation, Scalar::Double, lhs, rhs).cond;
        let op = if format == LongDouble::X87 {
            Op::LongFloat(Box::new(LongFloat::Compare { cond, lhs, rhs }))
        } else {
            let word = self.scalar(Ty::PTRDIFF, span);
            let result = CallResult::Scalar(value_type(word));
            let call = self.call_of(Routine::Compare(cond, format.into()), args.into(), result);
            Op::Compare(test(relation, word, self.code.value(call, span), Operand::Const(0)))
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
        let (top, span) = (self.top_of(to, expr.ty, expr.span), expr.span);
        let old = self.load(top, TOP, span);
        let new = self.with_constant(op, Type::I32, old, mask, span);
        self.store(top, TOP, new, span);
    }

    pub fn sign_and_exponent(&mut self, operand: ExprId, span: Span) -> Operand {
        let number = self.memory(operand);
        let top = self.top_of(number, self.program.exprs[operand].ty, span);
        self.load(top, TOP, span)
    }

    fn top_of(&mut self, number: Memory, ty: Ty, span: Span) -> Place {
        let offset = match self.unit.format(ty) {
            LongDouble::X87 => 8,
            LongDouble::Binary128 => 14,
        };
        Place::Memory(self.part(number.as_bytes(), offset, span))
    }
}
