//! Turns a short `if` that only chooses values into selects.
//!
//! Both arms then always run, so they must be cheap and unable to trap. A target without
//! conditional moves gains only where the choice is between one and zero. Assumes SSA form.

use super::Context;
use super::edit::{MAX_EDGES, assign};
use crate::ir::decision::PassRemark;
use crate::ir::{BlockId, Function, Op, Operand, Select, Terminator};

/// The most instructions in both arms together, and the most selects. They always run, so they
/// must cost less than a branch that is sometimes mispredicted.
const MAX_SPECULATED: usize = 3;
const MAX_SELECTS: usize = 2;

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    convert(function, context, |_| true)
}

/// Only choices between the operands of the test. These go first, before threading can take them
/// apart: their branches are the ones that predict worst.
pub fn min_and_max(function: &mut Function, context: &mut Context) -> bool {
    let is_extreme = |it: &Select| {
        [(it.if_true, it.if_false), (it.if_false, it.if_true)].contains(&(it.test.lhs, it.test.rhs))
    };
    context.machine().features.conditional_move && convert(function, context, is_extreme)
}

fn convert(function: &mut Function, context: &mut Context, is_wanted: fn(&Select) -> bool) -> bool {
    let graph = context.graph(function);
    let has_moves = context.machine().features.conditional_move;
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
        let mut work = arms().flat_map(|arm| &function.blocks[arm].insts);
        let size: usize = arms().map(|arm| function.blocks[arm].size()).sum();
        let is_cheap = |op: &Op| {
            context.may_speculate(op)
                && !op.result_type().is_some_and(|ty| ty.is_float())
                && !matches!(op, Op::Binary { op, .. } if op.is_integer_division())
        };
        if size > if has_moves { MAX_SPECULATED } else { 0 } || !work.all(|inst| is_cheap(&inst.op))
        {
            continue;
        }
        let choices: Vec<Select> = (function.blocks[join].phis.iter())
            .map(|phi| Select {
                test,
                ty: function.vars[phi.dest].ty,
                if_true: phi.input_from(from_true),
                if_false: phi.input_from(from_false),
            })
            .collect();
        let mut real = choices.iter().filter(|it| it.if_true != it.if_false);
        let is_flag = |it: &Select| {
            matches!(
                (it.if_true, it.if_false),
                (Operand::Const(0), Operand::Const(1)) | (Operand::Const(1), Operand::Const(0))
            )
        };
        if real.clone().count() > MAX_SELECTS
            || !real.all(|it| !it.ty.is_float() && is_wanted(it) && (has_moves || is_flag(it)))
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
