//! Turns a short `if` that only chooses values into selects.
//!
//! Both arms then always run, so they must be cheap and unable to trap. A target without
//! conditional moves gains only where the choice is between one and zero, is a minimum or
//! a maximum that it has an instruction for, or counts the outcomes of a test. Assumes SSA form.

use std::cmp::Ordering;

use super::Context;
use super::edit::{MAX_EDGES, assign};
use crate::arch::Features;
use crate::ir::decision::PassRemark;
use crate::ir::{
    BinaryOp, BlockId, Builder, Cond, Conversion, Function, Inst, Op, Operand, Select, Terminator,
    Test, Type,
};

/// The most instructions in both arms together, and the most selects. They always run, so they
/// must cost less than a branch that is sometimes mispredicted.
const MAX_SPECULATED: usize = 3;
const MAX_SELECTS: usize = 2;
/// How far before the branch the operations that it chooses between are sought.
const MAX_RECENT: usize = 4;

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let counts = context.machine().tuning.overlaps_iterations;
    convert(function, context, counts, |_| true)
}

/// Only choices between the operands of the test. These go first, before threading can take them
/// apart: their branches are the ones that predict worst.
pub fn min_and_max(function: &mut Function, context: &mut Context) -> bool {
    let is_extreme = |it: &Select| {
        [(it.if_true, it.if_false), (it.if_false, it.if_true)].contains(&(it.test.lhs, it.test.rhs))
    };
    let features = context.machine().features;
    (features.conditional_move || features.min_max) && convert(function, context, false, is_extreme)
}

/// The same choice as a minimum or a maximum, if it is one in disguise. `work` is what the arms and
/// the end of the branch's block compute.
fn as_extreme<'a>(mut choice: Select, mut work: impl Iterator<Item = &'a Inst>) -> Option<Select> {
    use Cond::*;
    let Test { cond, ty, lhs, rhs } = choice.test;
    let (limit, other) = match (choice.if_true, choice.if_false) {
        (Operand::Const(limit), other) | (other, Operand::Const(limit)) => (Some(limit), other),
        (first, second) => (None, if first == lhs { second } else { first }),
    };
    let made = work.find(|inst| inst.dest.is_some() && inst.dest == other.var()).map(|it| &it.op);
    // `x < 0 ? -x : x` is `x < -x ? -x : x`, even for the least integer.
    if let Some(&Op::Binary { op: BinaryOp::Sub, lhs: Operand::Const(0), rhs: value, .. }) = made
        && (value, rhs) == (lhs, Operand::Const(0))
        && matches!(cond, SLt | SLe | SGt | SGe)
    {
        choice.test.rhs = other;
        return choice.extreme().map(|_| choice);
    }
    // `x < 256 ? x : 255`
    let (limit, bound) = limit.zip(rhs.constant())?;
    let cond = match (cond, limit.checked_sub(bound)?) {
        (_, 0) => cond,
        (SLt, -1) => SLe,
        (SGe, -1) => SGt,
        (SLe, 1) => SLt,
        (SGt, 1) => SGe,
        _ => return None,
    };
    choice.test = Test { cond, ty, lhs, rhs: Operand::Const(limit) };
    // `x < 0 ? 0 : min(x, 255)`, where the test may as well be of the minimum.
    if let Some(Op::Select(inner)) = made
        && let (true, Operand::Const(far)) = (inner.test.lhs == lhs, inner.test.rhs)
        && matches!(cond, SLt | SLe | SGt | SGe)
        && matches!(
            (inner.extreme()?, far.cmp(&limit)),
            (SLt | SLe, Ordering::Greater) | (SGt | SGe, Ordering::Less)
        )
    {
        choice.test.lhs = other;
    }
    choice.extreme().map(|_| choice)
}

/// Turns `if (t) x += 1` into `x += t`, and likewise for other powers of two, for `-`, `|` and `^`.
/// The one instruction of the arms must be all that they differ in.
fn count_outcome(
    function: &mut Function,
    test: Test,
    [id, from_true, from_false]: [BlockId; 3],
    join: BlockId,
) -> Option<()> {
    use BinaryOp::{Add, Or, Shl, Sub, Xor};
    let (arm, other, cond) = match function.blocks[from_true].size() {
        1 if from_true != id => (from_true, from_false, test.cond),
        _ => (from_false, from_true, test.cond.negated()?),
    };
    let Inst { dest, op: Op::Binary { op, ty, lhs, rhs: Operand::Const(step), .. }, origin } =
        *function.blocks[arm].insts.first()?
    else {
        return None;
    };
    let (op, step) = if op == Add && step < 0 { (Sub, step.checked_neg()?) } else { (op, step) };
    let mut differing = (function.blocks[join].phis.iter())
        .map(|phi| (phi.input_from(arm), phi.input_from(other)))
        .filter(|inputs| inputs.0 != inputs.1);
    let is_alone = differing.next() == Some((dest?.into(), lhs)) && differing.next().is_none();
    // A test of the value itself would lengthen the chain through it.
    (is_alone && test.lhs != lhs && test.rhs != lhs).then_some(())?;
    (matches!(op, Add | Sub | Or | Xor) && step > 0 && step.count_ones() == 1).then_some(())?;

    let mut builder = Builder::new(function, id, origin.moved());
    let mut flag = builder.value(Op::Compare(Test { cond, ..test }));
    if ty != Type::I32 {
        flag = builder.convert(Conversion::ZeroExtend, Type::I32, ty, flag);
    }
    let step = builder.immediate(Shl, ty, flag, step.trailing_zeros().into());
    let value = builder.binary(op, ty, lhs, step);
    builder.terminate(Terminator::Jump(join));
    for phi in &mut function.blocks[join].phis {
        let input = phi.input_from(arm);
        phi.inputs.retain(|input| input.0 != arm && input.0 != other);
        phi.inputs.push((id, if input.var() == dest { value } else { input }));
    }
    Some(())
}

/// With `counts`, it also takes what [`count_outcome`] does.
fn convert(
    function: &mut Function,
    context: &mut Context,
    counts: bool,
    is_wanted: fn(&Select) -> bool,
) -> bool {
    let graph = context.graph(function);
    let Features { conditional_move: has_moves, min_max, .. } = context.machine().features;
    let word = context.machine().register_bits;
    let mut changed = false;
    for &id in graph.cfg.order() {
        let Terminator::Branch { test, if_true, if_false, expect: None } =
            function.blocks[id].terminator
        else {
            continue;
        };
        // An arm is a block of its own or just the edge: the join's predecessor, and the join.
        let arm = |target: BlockId| match function.blocks[target].terminator {
            Terminator::Jump(join)
                if graph.cfg.predecessors(target) == [id]
                    && function.blocks[target].phis.is_empty() =>
            {
                (target, join)
            }
            _ => (id, target),
        };
        let ((from_true, join), (from_false, other)) = (arm(if_true), arm(if_false));
        if join != other
            || from_true == from_false
            || graph.cfg.predecessors(join).len() > MAX_EDGES
        {
            continue;
        }
        let arms = || [from_true, from_false].into_iter().filter(|&arm| arm != id);
        let size: usize = arms().map(|arm| function.blocks[arm].size()).sum();
        let is_cheap = |op: &Op| {
            context.may_speculate(op)
                && !op.result_type().is_some_and(|ty| ty.is_float())
                && !matches!(op, Op::Binary { op, .. } if op.is_integer_division())
        };
        if counts
            && size == 1
            && graph.cfg.has_cycle()
            && graph.loops().depth(id) > 0
            && count_outcome(function, test, [id, from_true, from_false], join).is_some()
        {
            context.decide(function.blocks[id].terminator_origin, || PassRemark::BecameSelect);
            changed = true;
            continue;
        }
        let work = || arms().flat_map(|arm| &function.blocks[arm].insts);
        if size > if has_moves { MAX_SPECULATED } else { min_max.into() }
            || !work().all(|inst| is_cheap(&inst.op))
        {
            continue;
        }
        let recent = function.blocks[id].insts.iter().rev().take(MAX_RECENT);
        let choices: Vec<Select> = (function.blocks[join].phis.iter())
            .map(|phi| Select {
                test,
                ty: function.vars[phi.dest].ty,
                if_true: phi.input_from(from_true),
                if_false: phi.input_from(from_false),
            })
            .map(|choice| {
                as_extreme(choice, work().chain(recent.clone()))
                    .filter(|_| min_max)
                    .unwrap_or(choice)
            })
            .collect();
        let mut real = choices.iter().filter(|it| it.if_true != it.if_false);
        let is_flag = |it: &Select| {
            matches!(
                (it.if_true, it.if_false),
                (Operand::Const(0), Operand::Const(1)) | (Operand::Const(1), Operand::Const(0))
            )
        };
        let is_legal = |it: &Select| {
            has_moves
                || size == 0 && is_flag(it)
                || min_max && it.ty.bits() <= word && it.extreme().is_some()
        };
        if real.clone().count() > MAX_SELECTS
            || !real.all(|it| !it.ty.is_float() && is_wanted(it) && is_legal(it))
        {
            continue;
        }

        let origin = function.blocks[id].terminator_origin;
        context.decide(origin, || PassRemark::BecameSelect);
        for arm in arms() {
            let mut insts = std::mem::take(&mut function.blocks[arm].insts);
            insts.iter_mut().for_each(|inst| inst.origin = inst.origin.moved());
            function.blocks[id].insts.append(&mut insts);
        }
        for (index, choice) in choices.into_iter().enumerate() {
            let mut value = choice.if_true;
            if value != choice.if_false {
                let dest =
                    function.vars.push(function.vars[function.blocks[join].phis[index].dest]);
                function.blocks[id].insts.push(assign(dest, Op::Select(Box::new(choice)), origin));
                value = dest.into();
            }
            let inputs = &mut function.blocks[join].phis[index].inputs;
            inputs.retain(|input| input.0 != from_true && input.0 != from_false);
            inputs.push((id, value));
        }
        function.blocks[id].terminator = Terminator::Jump(join);
        changed = true;
    }
    changed
}
