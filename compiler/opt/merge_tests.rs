//! Joins two branches that together test one interval, as `c >= '0' && c <= '9'` does.
//!
//! The second must be alone in its block and share a target with the first. Intervals are taken
//! round the circle of all values, so signed and unsigned tests, equalities and their opposites
//! are all of one form: `x - start <= span`, unsigned. Assumes SSA form.

use super::{Context, control_flow};
use crate::ir::decision::Verdict;
use crate::ir::{BinaryOp, BlockId, Builder, Cond, Function, Operand, Phi, Terminator, Test, Type};

/// Joins wider than this are not searched.
const MAX_EDGES: usize = 64;

/// The values from `start` on, `span` more of them, wrapping round. Never all values.
#[derive(Clone, Copy)]
struct Interval {
    start: u64,
    span: u64,
}

impl Interval {
    /// The values of the left operand for which `test` gives `holds`.
    fn of(test: &Test, holds: bool) -> Option<Interval> {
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

    /// Both together, if `other` starts within or right after this one and they leave a gap.
    fn followed_by(self, other: Interval, ty: Type) -> Option<Interval> {
        let all = ty.unsigned(-1);
        let distance = other.start.wrapping_sub(self.start) & all;
        let span = distance.checked_add(other.span)?.max(self.span);
        (distance <= self.span + 1 && span < all).then_some(Interval { span, ..self })
    }
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let shape = context.shape(function);
    let mut changed = false;
    for &second in shape.cfg.order() {
        let &[first] = shape.cfg.predecessors(second) else { continue };
        let Some((interval, shared, other, value)) = joint_test(function, first, second) else {
            continue;
        };
        let agrees = |phi: &Phi| phi.input_from(first) == phi.input_from(second);
        if shape.cfg.predecessors(shared).len() > MAX_EDGES
            || !function.blocks[shared].phis.iter().all(agrees)
        {
            continue;
        }
        // The first block now falls into the second, which makes the whole test.
        let (ty, origin) = (value.1, function.blocks[first].terminator_origin);
        context.decide(origin, || Verdict::MergedTests);
        function.blocks[first].terminator = Terminator::Jump(second);
        let all = ty.unsigned(-1);
        let (interval, inside, outside) = match interval.span > all / 2 {
            true => (
                Interval {
                    start: interval.start.wrapping_add(interval.span + 1),
                    span: all - interval.span - 1,
                },
                other,
                shared,
            ),
            false => (interval, shared, other),
        };
        let constant = |bits: u64| Operand::Const(ty.normalize(bits as i64));
        let mut builder = Builder::new(function, second, origin);
        let lhs = builder.binary(BinaryOp::Sub, ty, value.0, constant(interval.start));
        builder.branch(
            Test { cond: Cond::ULe, ty, lhs, rhs: constant(interval.span) },
            inside,
            outside,
        );
        changed = true;
    }
    if changed {
        control_flow::tidy(function, context);
    }
    changed
}

/// The values that reach the shared target, that target, the other one, and what is tested.
fn joint_test(
    function: &Function,
    first: BlockId,
    second: BlockId,
) -> Option<(Interval, BlockId, BlockId, (Operand, Type))> {
    let branch = |id: BlockId| match function.blocks[id].terminator {
        Terminator::Branch { test, if_true, if_false, expect: None } if if_true != if_false => {
            Some((test, if_true, if_false))
        }
        _ => None,
    };
    let block = &function.blocks[second];
    if block.size() > 0 || !block.phis.is_empty() {
        return None;
    }
    let ((early, early_true, early_false), (late, late_true, late_false)) =
        branch(first).zip(branch(second))?;
    let shared = if early_true == second { early_false } else { early_true };
    if (early.lhs, early.ty) != (late.lhs, late.ty) || (shared != late_true && shared != late_false)
    {
        return None;
    }
    let (a, b) =
        (Interval::of(&early, shared == early_true)?, Interval::of(&late, shared == late_true)?);
    let both = a.followed_by(b, late.ty).or(b.followed_by(a, late.ty))?;
    Some((
        both,
        shared,
        if shared == late_true { late_false } else { late_true },
        (late.lhs, late.ty),
    ))
}
