//! The values that pass a comparison with a constant.
//!
//! Intervals are taken round the circle of all values, so signed and unsigned tests, equalities
//! and their opposites are all of one form: `x - start <= span`, unsigned.

use crate::ir::{Cond, Operand, Test, Type};

/// The values from `start` on, `span` more of them, wrapping round. Never all values.
#[derive(Clone, Copy)]
pub struct Interval {
    start: u64,
    span: u64,
}

impl Interval {
    /// The values of the left operand for which `test` gives `holds`.
    pub fn of(test: &Test, holds: bool) -> Option<Interval> {
        let (bound, all) = (test.ty.unsigned(test.rhs.constant()?), test.ty.unsigned(-1));
        let least = match test.cond {
            Cond::SLt | Cond::SLe | Cond::SGt | Cond::SGe => test.ty.unsigned(test.ty.signed_min()),
            _ => 0,
        };
        let (below, above) =
            (bound.wrapping_sub(least) & all, least.wrapping_sub(1).wrapping_sub(bound) & all);
        let (start, span) = match if holds { test.cond } else { test.cond.negated()? } {
            Cond::Eq => (bound, 0),
            Cond::Ne => (bound.wrapping_add(1), all - 1),
            Cond::SLt | Cond::ULt => (least, below.checked_sub(1)?),
            Cond::SLe | Cond::ULe => (least, below),
            Cond::SGt | Cond::UGt => (bound.wrapping_add(1), above.checked_sub(1)?),
            Cond::SGe | Cond::UGe => (bound, above),
            _ => return None,
        };
        (span < all).then_some(Interval { start: start & all, span })
    }

    /// The values in either, if those are an interval.
    pub fn union(self, other: Interval, ty: Type) -> Option<Interval> {
        self.followed_by(other, ty).or(other.followed_by(self, ty))
    }

    /// The cheaper of this interval and its complement, as `x - start <= span`, and whether that
    /// is this one.
    pub fn as_test(self, ty: Type) -> (Operand, Operand, bool) {
        let all = ty.unsigned(-1);
        let is_same = self.span <= all / 2;
        let (start, span) = match is_same {
            true => (self.start, self.span),
            false => (self.start.wrapping_add(self.span + 1), all - self.span - 1),
        };
        let constant = |bits: u64| Operand::Const(ty.normalize(bits as i64));
        (constant(start), constant(span), is_same)
    }

    /// Both together, if `other` starts within or right after this one and they leave a gap.
    fn followed_by(self, other: Interval, ty: Type) -> Option<Interval> {
        let all = ty.unsigned(-1);
        let distance = other.start.wrapping_sub(self.start) & all;
        let span = distance.checked_add(other.span)?.max(self.span);
        (distance <= self.span + 1 && span < all).then_some(Interval { span, ..self })
    }
}
