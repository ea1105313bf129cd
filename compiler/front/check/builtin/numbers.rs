//! The builtins that classify floats and detect overflow.

use super::Class;
use crate::front::check::convert::Destination;
use crate::front::check::{Checker, Operator};
use crate::front::tree::{BinaryOp, Connective, ExprId, ExprKind, Intrinsic, Relation};
use crate::front::types::{Integer, Scalar, Ty};
use crate::source::Span;

impl Checker<'_> {
    /// Whether neither is a NaN and the relation holds; without a relation, whether one is a NaN.
    /// Only equality is tested on a NaN, since an ordering would raise an exception.
    pub(super) fn compare_quietly(
        &mut self,
        relation: Option<Relation>,
        args: &[ExprId],
        span: Span,
    ) -> ExprId {
        self.reusing(args[0], |this, a| {
            this.reusing(args[1], |this, b| {
                let (itself, both) = match relation {
                    Some(_) => (Relation::Equal, Connective::And),
                    None => (Relation::NotEqual, Connective::Or),
                };
                let [x, y] =
                    [a, b].map(|it| this.binary_at(Operator::Compare(itself), it, it, span));
                let guard = this.binary(Operator::Logical(both), x, y);
                relation.map_or(guard, |relation| {
                    let holds = this.binary_at(Operator::Compare(relation), a, b, span);
                    this.binary(Operator::Logical(Connective::And), guard, holds)
                })
            })
        })
    }

    /// Like those comparisons, it orders no NaN.
    pub(super) fn classify(&mut self, class: Class, args: &[ExprId], span: Span) -> ExprId {
        let operand = args[args.len() - 1];
        let ty = self.type_of(operand).unqualified();
        let (smallest, bits_type) = match self.types().scalar(ty) {
            Some(Scalar::Float) => (f32::MIN_POSITIVE.into(), Ty::INT),
            Some(Scalar::Double) => (f64::MIN_POSITIVE, Ty::LONG),
            None if self.types().is_arithmetic(ty) => {
                return self.conversion(operand, Ty::INT, span);
            }
            _ => return self.mismatch(operand, "a floating-point number"),
        };
        self.reusing(operand, |this, value| {
            let size = this.intrinsic(Intrinsic::FloatAbs, &[value], ty, span);
            let mut test = |relation, operand, bound: f64| {
                let bound = this.add(ExprKind::Float(bound), ty, span);
                this.binary_at(Operator::Compare(relation), operand, bound, span)
            };
            let infinite = test(Relation::Equal, size, f64::INFINITY);
            let bounded = test(Relation::NotEqual, size, f64::INFINITY);
            let large = test(Relation::GreaterEqual, size, smallest);
            let zero = test(Relation::Equal, value, 0.0);
            let negative = test(Relation::Less, value, 0.0);
            let nan = this.binary_at(Operator::Compare(Relation::NotEqual), value, value, span);
            let number = this.binary_at(Operator::Compare(Relation::Equal), value, value, span);
            let finite = this.binary(Operator::Arithmetic(BinaryOp::And), number, bounded);
            match class {
                Class::Finite => finite,
                Class::Infinite => infinite,
                Class::Nan => nan,
                Class::Normal => this.binary(Operator::Logical(Connective::And), finite, large),
                Class::InfiniteSign => {
                    let [minus, plus, none] =
                        [-1, 1, 0].map(|value| this.integer(value, Ty::INT, span));
                    let sign = this.conditional(negative, Some(minus), plus);
                    this.conditional(infinite, Some(sign), none)
                }
                Class::Negative => {
                    let bits = this.intrinsic(Intrinsic::FloatBits, &[value], bits_type, span);
                    let zero = this.integer(0, bits_type, span);
                    this.binary(Operator::Compare(Relation::Less), bits, zero)
                }
                Class::Any => {
                    [(zero, args[4]), (large, args[2]), (infinite, args[1]), (nan, args[0])]
                        .into_iter()
                        .fold(args[3], |otherwise, (test, class)| {
                            this.conditional(test, Some(class), otherwise)
                        })
                }
            }
        })
    }

    pub(super) fn overflows(
        &mut self,
        op: BinaryOp,
        demanded: Option<Ty>,
        args: &[ExprId],
        span: Span,
    ) -> ExprId {
        let mut operands = [args[0], args[1], self.value(args[2])];
        for (index, operand) in operands[..2].iter_mut().enumerate() {
            let value = match demanded {
                Some(ty) => self.coerce(*operand, ty, Destination::Argument(index)),
                None => self.value(*operand),
            };
            let Some(integer) = self.types().integer(self.type_of(value)) else {
                return self.mismatch(value, "an integer");
            };
            *operand = self
                .convert(value, if integer.holds(u64::MAX.into()) { Ty::ULONG } else { Ty::LONG });
        }
        let result = self.types().pointee(self.type_of(operands[2])).filter(|ty| !ty.is_const());
        if result.and_then(|ty| self.types().integer(ty)).is_none_or(|ty| ty == Integer::Bool) {
            return self.mismatch(operands[2], "a pointer to an integer");
        }
        self.intrinsic(Intrinsic::Overflows(op), &operands, Ty::of(Integer::Bool), span)
    }
}
