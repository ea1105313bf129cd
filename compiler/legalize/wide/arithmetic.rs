//! Arithmetic on halves. None of it branches, since ciphers count on taking constant time.

use super::{Halves, Splitter};
use crate::ir::BinaryOp::{Add, And, Mul, Or, SMulHigh, SShr, Shl, Sub, UMulHigh, UShr, Xor};
use crate::ir::{BinaryOp, Cond, Conversion, Op, Operand, Select, Test, Type, UnaryOp, eval};

const ZERO: Operand = Operand::Const(0);

impl Splitter<'_> {
    /// An operation on words. Many halves are zero, and `-O0` has no simplifier to notice.
    pub(super) fn word(&mut self, op: BinaryOp, lhs: Operand, rhs: Operand) -> Operand {
        match (op, lhs, rhs) {
            (Add | Sub | Or | Xor | Shl | UShr | SShr, other, ZERO)
            | (Add | Or | Xor, ZERO, other) => other,
            (And | Mul | UMulHigh, _, ZERO) | (And | Mul | UMulHigh | Shl | UShr, ZERO, _) => ZERO,
            _ => {
                let op = Op::binary(op, self.half, lhs, rhs);
                eval::fold(&op).unwrap_or_else(|| self.out.code.value(op))
            }
        }
    }

    /// One if the condition holds of two words, else zero.
    pub(super) fn truth(&mut self, cond: Cond, lhs: Operand, rhs: Operand) -> Operand {
        self.out.code.value(Op::Compare(Test { cond, ty: self.half, lhs, rhs }))
    }

    /// The same as a word, for `lhs < rhs` without a sign.
    fn borrow(&mut self, lhs: Operand, rhs: Operand) -> Operand {
        if rhs == ZERO {
            return ZERO;
        }
        let truth = self.truth(Cond::ULt, lhs, rhs);
        self.out.code.value(self.resized(Conversion::ZeroExtend, Type::I32, self.half, truth))
    }

    fn last_bit(&self) -> Operand {
        Operand::Const((self.half.bits() - 1).into())
    }

    /// All ones if the word is negative, else zero.
    pub(super) fn sign(&mut self, word: Operand) -> Operand {
        self.word(SShr, word, self.last_bit())
    }

    pub(super) fn unary(&mut self, op: UnaryOp, value: Halves) -> Halves {
        let ty = self.half;
        let (first, second) = match op {
            UnaryOp::LeadingZeros => (value.high, value.low),
            UnaryOp::TrailingZeros => (value.low, value.high),
            UnaryOp::Extend8 | UnaryOp::Extend16 => {
                let low = self.out.code.unary(op, ty, value.low);
                return Halves { low, high: self.sign(low) };
            }
            _ => {
                let [a, b] = [value.low, value.high].map(|half| self.out.code.unary(op, ty, half));
                return match op {
                    UnaryOp::SwapBytes => Halves { low: b, high: a },
                    _ => Halves::unsigned(self.word(Add, a, b)),
                };
            }
        };
        let is_empty = self.mask(Test { cond: Cond::Eq, ty, lhs: first, rhs: ZERO });
        let rest = self.word(And, second, is_empty);
        let (counted, skipped) = (
            self.word(Or, first, rest),
            self.word(And, is_empty, Operand::Const(ty.bits().into())),
        );
        let zeros = self.out.code.unary(op, ty, counted);
        Halves::unsigned(self.word(Add, zeros, skipped))
    }

    /// All ones if the test holds, else zero.
    fn mask(&mut self, test: Test) -> Operand {
        let truth = self.out.code.value(Op::Compare(test));
        let truth =
            self.out.code.value(self.resized(Conversion::ZeroExtend, Type::I32, self.half, truth));
        self.word(Sub, ZERO, truth)
    }

    pub(super) fn select(&mut self, Select { test, if_true, if_false, .. }: Select) -> Halves {
        let (test, a, b) = (self.test(test), self.halves(if_true), self.halves(if_false));
        let mask = self.mask(test);
        Halves { low: self.blend(mask, a.low, b.low), high: self.blend(mask, a.high, b.high) }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, a: Halves, b: Halves) -> Halves {
        match op {
            And | Or | Xor => {
                Halves { low: self.word(op, a.low, b.low), high: self.word(op, a.high, b.high) }
            }
            // A small negative number would add ones to the high half.
            Add if let (Operand::Const(low @ ..0), Operand::Const(-1)) = (b.low, b.high) => {
                let amount = Operand::Const(self.half.normalize(low.wrapping_neg()));
                self.binary(Sub, a, Halves::unsigned(amount))
            }
            Add | Sub => {
                let low = self.word(op, a.low, b.low);
                let carry = self.borrow(if op == Add { low } else { a.low }, b.low);
                let high = self.word(op, a.high, b.high);
                Halves { low, high: self.word(op, high, carry) }
            }
            Mul => {
                let Halves { low, high } = self.product(UMulHigh, a.low, b.low);
                let crossed = [self.word(Mul, a.low, b.high), self.word(Mul, a.high, b.low)];
                let crossed = self.word(Add, crossed[0], crossed[1]);
                Halves { low, high: self.word(Add, high, crossed) }
            }
            UMulHigh => self.upper_product(a, b),
            // Read without its sign, a negative factor adds the other one to the upper product.
            SMulHigh => {
                let unsigned = self.upper_product(a, b);
                [(a, b), (b, a)].into_iter().fold(unsigned, |product, (factor, other)| {
                    let sign = self.sign(factor.high);
                    let excess = self.binary(And, other, Halves { low: sign, high: sign });
                    self.binary(Sub, product, excess)
                })
            }
            Shl | UShr | SShr => self.shift(op, a, b.low),
            BinaryOp::RotateLeft => {
                let back = self.word(Sub, ZERO, b.low);
                let (up, down) = (self.shift(Shl, a, b.low), self.shift(UShr, a, back));
                self.binary(Or, up, down)
            }
            _ => unreachable!("no wide {op:?} comes here"),
        }
    }

    /// The whole product of two words. `upper` gives its high half.
    pub(super) fn product(&mut self, upper: BinaryOp, a: Operand, b: Operand) -> Halves {
        Halves { high: self.word(upper, a, b), low: self.word(Mul, a, b) }
    }

    /// Long multiplication, in which no sum overflows.
    fn upper_product(&mut self, a: Halves, b: Halves) -> Halves {
        let lowest = self.word(UMulHigh, a.low, b.low);
        let mut step = |x, y, carry| {
            let product = self.product(UMulHigh, x, y);
            self.binary(Add, product, Halves::unsigned(carry))
        };
        let first = step(a.high, b.low, lowest);
        let second = step(a.low, b.high, first.low);
        let top = step(a.high, b.high, first.high);
        self.binary(Add, top, Halves::unsigned(second.high))
    }

    /// Bits move from the half that *leads* into the one that *trails*.
    fn shift(&mut self, op: BinaryOp, value: Halves, count: Operand) -> Halves {
        let (leading, trailing, onward, back) = match op {
            Shl => (value.low, value.high, Shl, UShr),
            _ => (value.high, value.low, UShr, Shl),
        };
        let bits = i64::from(self.half.bits());
        let vacated = |this: &mut Self| if op == SShr { this.sign(value.high) } else { ZERO };
        let (leading, trailing) = match count.constant().map(|count| count & (2 * bits - 1)) {
            Some(0) => (leading, trailing),
            Some(count) if count >= bits => {
                (vacated(self), self.word(op, leading, Operand::Const(count - bits)))
            }
            Some(count) => {
                let crossing = self.word(back, leading, Operand::Const(bits - count));
                let staying = self.word(onward, trailing, Operand::Const(count));
                (self.word(op, leading, Operand::Const(count)), self.word(Or, staying, crossing))
            }
            None => {
                // In two steps, since a count of zero would need a shift by the whole width.
                let crossing = self.word(back, leading, Operand::Const(1));
                let rest = self.word(Xor, count, self.last_bit());
                let crossing = self.word(back, crossing, rest);
                let staying = self.word(onward, trailing, count);
                let (near, moved) =
                    (self.word(Or, staying, crossing), self.word(op, leading, count));
                let to_sign = Operand::Const(bits - 1 - i64::from(bits.ilog2()));
                let is_far = self.word(Shl, count, to_sign);
                let (is_far, vacated) = (self.sign(is_far), vacated(self));
                (self.blend(is_far, vacated, moved), self.blend(is_far, moved, near))
            }
        };
        match op {
            Shl => Halves { low: leading, high: trailing },
            _ => Halves { low: trailing, high: leading },
        }
    }

    /// The bits of `if_set` where `mask` has ones, and elsewhere those of `if_clear`.
    fn blend(&mut self, mask: Operand, if_set: Operand, if_clear: Operand) -> Operand {
        let difference = self.word(Xor, if_set, if_clear);
        let change = self.word(And, difference, mask);
        self.word(Xor, if_clear, change)
    }
}
