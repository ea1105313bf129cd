//! Joins two branches that together test one interval, as `c >= '0' && c <= '9'` does.
//!
//! The second must be alone in its block and share a target with the first. Assumes SSA form.

use super::Context;
use super::edit::MAX_EDGES;
use super::interval::Interval;
use crate::ir::decision::PassRemark;
use crate::ir::{BinaryOp, BlockId, Builder, Cond, Function, Operand, Phi, Terminator, Test, Type};

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let graph = context.graph(function);
    let mut changed = false;
    for &second in graph.cfg.order() {
        let &[first] = graph.cfg.predecessors(second) else { continue };
        let Some((interval, shared, other, value)) = joint_test(function, first, second) else {
            continue;
        };
        let agrees = |phi: &Phi| phi.input_from(first) == phi.input_from(second);
        if graph.cfg.predecessors(shared).len() > MAX_EDGES
            || !function.blocks[shared].phis.iter().all(agrees)
        {
            continue;
        }
        // The first block now falls into the second, which makes the whole test.
        let (ty, origin) = (value.1, function.blocks[first].terminator_origin);
        context.decide(origin, || PassRemark::MergedTests);
        function.blocks[first].terminator = Terminator::Jump(second);
        let (start, span, is_same) = interval.as_test(ty);
        let (inside, outside) = if is_same { (shared, other) } else { (other, shared) };
        let mut builder = Builder::new(function, second, origin);
        let lhs = builder.binary(BinaryOp::Sub, ty, value.0, start);
        builder.branch(Test { cond: Cond::ULe, ty, lhs, rhs: span }, inside, outside);
        changed = true;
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
    let other = if shared == late_true { late_false } else { late_true };
    Some((a.union(b, late.ty)?, shared, other, (late.lhs, late.ty)))
}
