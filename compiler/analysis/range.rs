//! Intervals that hold an integer, and what one comparison says about another.

use crate::ir::{
    BinaryOp, BlockId, Cond, Conversion, MemType, Op, Operand, Overflow, Terminator, Test, Type,
    UnaryOp,
};

/// The signed values `low..=high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const U32: Range = Range { low: 0, high: u32::MAX as i64 };

    pub fn new(low: i64, high: i64) -> Range {
        Range { low, high }
    }

    pub fn exactly(value: i64) -> Range {
        Range::new(value, value)
    }

    pub fn full(ty: Type) -> Range {
        Range::new(ty.signed_min(), ty.signed_max())
    }

    /// What an operand says by itself. [`Range::of`] with this looks at one instruction alone.
    pub fn of_operand(operand: Operand, ty: Type) -> Range {
        operand.constant().map_or(Range::full(ty), Range::exactly)
    }

    pub fn of_load(ty: MemType) -> Range {
        match ty {
            MemType::I8 => Range::new(i8::MIN.into(), i8::MAX.into()),
            MemType::U8 => Range::new(0, u8::MAX.into()),
            MemType::I16 => Range::new(i16::MIN.into(), i16::MAX.into()),
            MemType::U16 => Range::new(0, u16::MAX.into()),
            _ => Range::full(ty.value_type()),
        }
    }

    pub fn constant(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn is_non_negative(self) -> bool {
        self.low >= 0
    }

    pub fn is_within(self, other: Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn union(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// An empty intersection means dead code, where any range is true.
    pub fn intersection(self, other: Range) -> Range {
        let both = Range::new(self.low.max(other.low), self.high.min(other.high));
        if both.low <= both.high { both } else { self }
    }

    /// How many low bits may be set, of 64.
    pub fn width(self) -> u32 {
        if self.low < 0 { 64 } else { 64 - self.high.leading_zeros() }
    }

    /// The bits that may be set.
    pub fn mask(self) -> i64 {
        if self.low < 0 { -1 } else { i64::MAX >> (self.high.leading_zeros() - 1) }
    }

    /// The exact bounds of a sum, difference, product or left shift, which may not fit the type.
    fn unbounded(op: BinaryOp, ty: Type, a: Range, b: Range) -> Option<(i128, i128)> {
        let [a_low, a_high, b_low, b_high] = [a.low, a.high, b.low, b.high].map(i128::from);
        let product = |low: i128, high: i128| {
            let corners = [a_low * low, a_low * high, a_high * low, a_high * high];
            corners.into_iter().min().zip(corners.into_iter().max())
        };
        match op {
            BinaryOp::Add => Some((a_low + b_low, a_high + b_high)),
            BinaryOp::Sub => Some((a_low - b_high, a_high - b_low)),
            BinaryOp::Mul => product(b_low, b_high),
            BinaryOp::Shl if b.is_within(shift_counts(ty)) => product(1 << b_low, 1 << b_high),
            _ => None,
        }
    }

    /// Whether `a op b` is an arithmetic operation that always fits.
    pub fn never_overflows(op: BinaryOp, ty: Type, a: Range, b: Range) -> bool {
        Range::unbounded(op, ty, a, b).is_some_and(|(low, high)| {
            low >= ty.signed_min().into() && high <= ty.signed_max().into()
        })
    }

    fn binary(op: BinaryOp, ty: Type, overflow: Overflow, a: Range, b: Range) -> Option<Range> {
        let full = Range::full(ty);
        if let Some((low, high)) = Range::unbounded(op, ty, a, b) {
            let clamp = |bound: i128| bound.clamp(full.low.into(), full.high.into()) as i64;
            let range = Range::new(clamp(low), clamp(high));
            let fits = (low, high) == (range.low.into(), range.high.into());
            return (fits || overflow == Overflow::Never).then_some(range);
        }
        let counts = if b.is_within(shift_counts(ty)) { b } else { shift_counts(ty) };
        let unsigned_high = if a.low < 0 { ty.unsigned(-1) } else { a.high as u64 };
        Some(match op {
            BinaryOp::And if a.low >= 0 && b.low >= 0 => {
                Range::new(0, a.high.min(b.high).min(a.mask() & b.mask()))
            }
            BinaryOp::And if a.low >= 0 => Range::new(0, a.high),
            BinaryOp::And if b.low >= 0 => Range::new(0, b.high),
            BinaryOp::Or if a.low >= 0 && b.low >= 0 => {
                Range::new(a.low.max(b.low), a.mask() | b.mask())
            }
            BinaryOp::Xor if a.low >= 0 && b.low >= 0 => Range::new(0, a.mask() | b.mask()),
            // The copies of the sign that both operands have are copies in the result too.
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => {
                let high = Range::new(0, a.high.max(b.high).max(!a.low.min(b.low))).mask();
                Range::new(!high, high)
            }
            BinaryOp::UShr if a.low < 0 && counts.low > 0 => {
                Range::new(0, (unsigned_high >> counts.low) as i64)
            }
            BinaryOp::UShr if a.low < 0 => return None,
            BinaryOp::UShr | BinaryOp::SShr => Range::new(
                (a.low >> counts.low).min(a.low >> counts.high),
                (a.high >> counts.low).max(a.high >> counts.high),
            ),
            BinaryOp::SDiv if b.low > 0 => Range::new(
                (a.low / b.low).min(a.low / b.high),
                (a.high / b.low).max(a.high / b.high),
            ),
            BinaryOp::UDiv if b.low > 1 => Range::new(0, (unsigned_high / b.low as u64) as i64),
            BinaryOp::UDiv if a.low >= 0 => Range::new(0, a.high),
            BinaryOp::SRem if b.low > 0 => {
                Range::new(a.low.clamp(1 - b.high, 0), a.high.clamp(0, b.high - 1))
            }
            BinaryOp::URem if b.low >= 0 && b.high > 0 => {
                Range::new(0, unsigned_high.min(b.high as u64 - 1) as i64)
            }
            BinaryOp::SRem | BinaryOp::URem if a.low >= 0 => Range::new(0, a.high),
            _ => return None,
        })
    }

    /// The range of an operation's result, given those of its operands. `None` says nothing.
    #[inline]
    pub fn of(op: &Op, mut operand: impl FnMut(Operand, Type) -> Range) -> Option<Range> {
        match *op {
            Op::Copy { ty, value } if !ty.is_float() => Some(operand(value, ty)),
            Op::Binary { op: BinaryOp::PtrAdd, .. } => None,
            Op::Binary { op, ty, overflow, lhs, rhs } if !op.is_float() => {
                Range::binary(op, ty, overflow, operand(lhs, ty), operand(rhs, ty))
            }
            Op::Unary { op, ty, .. } => match op {
                UnaryOp::Extend8 => Some(Range::of_load(MemType::I8)),
                UnaryOp::Extend16 => Some(Range::of_load(MemType::I16)),
                UnaryOp::CountOnes => Some(Range::new(0, ty.bits().into())),
                _ => None,
            },
            Op::Convert { op, from, to, value } => match op {
                Conversion::SignExtend => Some(operand(value, from)),
                Conversion::ZeroExtend => Some(operand(value, from))
                    .filter(|range| range.is_non_negative())
                    .or(Some(Range::U32)),
                Conversion::Truncate => {
                    Some(operand(value, from)).filter(|range| range.is_within(Range::full(to)))
                }
                _ => None,
            },
            Op::Compare(_) => Some(Range::new(0, 1)),
            Op::Select(ref select) if !select.ty.is_float() => {
                Some(operand(select.if_true, select.ty).union(operand(select.if_false, select.ty)))
            }
            Op::Load { access, .. } if access.ty.size() < 4 => Some(Range::of_load(access.ty)),
            _ => None,
        }
    }

    /// Narrows this range, knowing that `self cond other` holds.
    pub fn given(self, cond: Cond, other: Range) -> Range {
        let below = |high| Range::new(i64::MIN, high);
        let above = |low| Range::new(low, i64::MAX);
        let both_non_negative = self.low >= 0 && other.low >= 0;
        self.intersection(match cond {
            Cond::Eq => other,
            Cond::Ne if other.constant() == Some(self.low) => above(self.low.saturating_add(1)),
            Cond::Ne if other.constant() == Some(self.high) => below(self.high.saturating_sub(1)),
            Cond::SLt => below(other.high.saturating_sub(1)),
            Cond::SLe => below(other.high),
            Cond::SGt => above(other.low.saturating_add(1)),
            Cond::SGe => above(other.low),
            Cond::ULt if other.low >= 0 => Range::new(0, other.high - 1),
            Cond::ULe if other.low >= 0 => Range::new(0, other.high),
            Cond::UGt if both_non_negative => above(other.low.saturating_add(1)),
            Cond::UGe if both_non_negative => above(other.low),
            _ => self,
        })
    }

    /// The ways in which a value of this range may compare with one of `other`.
    pub fn against(self, other: Range) -> Outcomes {
        // Signed and unsigned order agree among negative values, and among the others.
        let may_be_less = |a: Range, b: Range| {
            (a.high >= 0 && a.low.max(0) < b.high) || (b.low < 0 && a.low < b.high.min(-1))
        };
        let possible = [
            (Outcomes::EQUAL, self.low <= other.high && other.low <= self.high),
            (Outcomes::LESS_BELOW, may_be_less(self, other)),
            (Outcomes::GREATER_ABOVE, may_be_less(other, self)),
            (Outcomes::LESS_ABOVE, self.low < 0 && other.high >= 0),
            (Outcomes::GREATER_BELOW, self.high >= 0 && other.low < 0),
        ];
        Outcomes(possible.iter().fold(0, |all, &(one, may)| all | if may { one } else { 0 }))
    }
}

/// The test that decides whether `terminator` goes to `target`, and its answer if it does.
pub(super) fn test_on_edge(terminator: &Terminator, target: BlockId) -> Option<(Test, bool)> {
    let Terminator::Branch { test, if_true, if_false, .. } = *terminator else { return None };
    (if_true != if_false).then_some((test, target == if_true))
}

fn shift_counts(ty: Type) -> Range {
    Range::new(0, i64::from(ty.bits()) - 1)
}

/// A set of the ways in which two values may compare. Less and greater are signed, below and
/// above unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcomes(u8);

impl Outcomes {
    const EQUAL: u8 = 1;
    const LESS_BELOW: u8 = 2;
    const LESS_ABOVE: u8 = 4;
    const GREATER_BELOW: u8 = 8;
    const GREATER_ABOVE: u8 = 16;
    const UNORDERED: u8 = 32;

    pub const ANY: Outcomes = Outcomes(63);

    /// Those under which `cond` gives `holds`.
    pub fn of(cond: Cond, holds: bool) -> Outcomes {
        let less = Self::LESS_BELOW | Self::LESS_ABOVE;
        let greater = Self::GREATER_BELOW | Self::GREATER_ABOVE;
        let below = Self::LESS_BELOW | Self::GREATER_BELOW;
        let above = Self::LESS_ABOVE | Self::GREATER_ABOVE;
        let when_true = match cond {
            Cond::Eq | Cond::FEq => Self::EQUAL,
            Cond::Ne => less | greater,
            Cond::FNe => less | greater | Self::UNORDERED,
            Cond::SLt | Cond::FLt => less,
            Cond::SLe | Cond::FLe => less | Self::EQUAL,
            Cond::SGt | Cond::FGt => greater,
            Cond::SGe | Cond::FGe => greater | Self::EQUAL,
            Cond::ULt => below,
            Cond::ULe => below | Self::EQUAL,
            Cond::UGt => above,
            Cond::UGe => above | Self::EQUAL,
        };
        let all = if cond.is_float() { Self::ANY.0 } else { Self::ANY.0 & !Self::UNORDERED };
        Outcomes(if holds { when_true } else { all & !when_true })
    }

    /// What is left for the operands of `test` once `known` has given `holds`.
    pub fn implied(test: &Test, known: &Test, holds: bool) -> Outcomes {
        if test.ty != known.ty {
            Outcomes::ANY
        } else if (test.lhs, test.rhs) == (known.lhs, known.rhs) {
            Outcomes::of(known.cond, holds)
        } else if (test.lhs, test.rhs) == (known.rhs, known.lhs) {
            Outcomes::of(known.cond.swapped(), holds)
        } else if let (Operand::Const(asked), Operand::Const(bound)) = (test.rhs, known.rhs)
            && test.lhs == known.lhs
            && !test.ty.is_float()
            && let Some(cond) = if holds { Some(known.cond) } else { known.cond.negated() }
        {
            Range::full(test.ty).given(cond, Range::exactly(bound)).against(Range::exactly(asked))
        } else {
            Outcomes::ANY
        }
    }

    /// What is left for the operands of `test` on the edge from `terminator` to `target`.
    pub fn on_edge(test: &Test, terminator: &Terminator, target: BlockId) -> Outcomes {
        let edge = test_on_edge(terminator, target);
        edge.map_or(Outcomes::ANY, |(known, holds)| Outcomes::implied(test, &known, holds))
    }

    pub fn and(self, other: Outcomes) -> Outcomes {
        Outcomes(self.0 & other.0)
    }

    /// The answer of `cond`, if all these outcomes agree on it.
    pub fn decide(self, cond: Cond) -> Option<bool> {
        [true, false].into_iter().find(|&holds| self.and(Outcomes::of(cond, !holds)).0 == 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::eval;

    /// A range near zero or near a limit, and a value in it.
    fn pick(random: &mut fastrand::Rng, ty: Type) -> (Range, i64) {
        let centres = [0, 0, 0, 30, 255, ty.signed_max(), ty.signed_min(), 1 << 30];
        let mut near =
            || ty.normalize(centres[random.usize(..centres.len())].wrapping_add(random.i64(-5..6)));
        let mut points = [near(), near(), near()];
        points.sort_unstable();
        let (low, high) = (points[random.usize(..2)], points[random.usize(1..3)]);
        (Range::new(low, high), points[1])
    }

    #[test]
    fn ranges_hold_every_result() {
        use BinaryOp::*;
        use Cond::*;
        let mut random = fastrand::Rng::with_seed(2);
        for round in 0..40_000 {
            let ty = [Type::I32, Type::I64][round % 2];
            let ((a, x), (b, y)) = (pick(&mut random, ty), pick(&mut random, ty));
            for op in [Add, Sub, Mul, SDiv, UDiv, SRem, URem, And, Or, Xor, Shl, UShr, SShr] {
                let range = Range::binary(op, ty, Overflow::Wraps, a, b);
                if let Some((range, value)) = range.zip(eval::binary(op, ty, x, y)) {
                    assert!(Range::exactly(value).is_within(range), "{x} {op:?} {y}: {range:?}");
                }
            }
            for cond in [Eq, Ne, SLt, SLe, SGt, SGe, ULt, ULe, UGt, UGe] {
                let holds = eval::compare(cond, ty, x, y);
                assert_ne!(a.against(b).decide(cond), Some(!holds), "{a:?} {cond:?} {b:?}");
                assert!(!holds || Range::exactly(x).is_within(a.given(cond, b)));
            }
        }
    }
}
