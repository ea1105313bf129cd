//! Calls whose result is returned at once.
//!
//! A function that calls itself so becomes a loop, also where the result is first added to or
//! multiplied by something, which an accumulator then collects. Other such calls are marked for
//! the back end. Neither is done if the callee could reach the caller's frame. Assumes SSA form.

use super::edit::assign;
use super::inline::matches_definition;
use super::{Context, control_flow};
use crate::analysis::{Pointers, scalar_params};
use crate::ir::decision::PassRemark;
use crate::ir::{
    AbiType, BinaryOp, Block, BlockId, Builder, Call, Function, Inst, Op, Operand, Terminator,
};

/// If `block` returns, itself or through a block that does nothing else: with what.
fn returned(function: &Function, block: BlockId) -> Option<Option<Operand>> {
    match function.blocks[block].terminator {
        Terminator::Return(value) => Some(value),
        Terminator::Jump(next) => {
            let next = &function.blocks[next];
            let (0, Terminator::Return(value)) = (next.size(), &next.terminator) else {
                return None;
            };
            let phi = next.phis.iter().find(|phi| *value == Some(phi.dest.into()));
            Some(phi.map_or(*value, |phi| Some(phi.input_from(block))))
        }
        _ => None,
    }
}

fn scalar_call(inst: &Inst) -> Option<&Call> {
    let Op::Call(call) = &inst.op else { return None };
    (!call.passes_aggregates() && !call.has_aggregate_result()).then_some(call)
}

fn frame_is_private(function: &Function) -> bool {
    !matches!(function.result, Some(AbiType::Aggregate(_)))
        && !function.insts().any(|inst| inst.op.exposes_frame())
        && (function.slots.is_empty() || {
            let pointers = Pointers::new(function);
            function.slots.ids().all(|slot| !pointers.slot_escapes(slot))
        })
}

pub fn mark(function: &mut Function, context: &mut Context) -> bool {
    let ends_in_call = |&id: &BlockId| {
        let Some(last) = function.blocks[id].insts.last().filter(|it| scalar_call(it).is_some())
        else {
            return false;
        };
        returned(function, id).is_some_and(|value| value == last.dest.map(Operand::Var))
    };
    let blocks: Vec<BlockId> = function.blocks.ids().filter(ends_in_call).collect();
    if blocks.is_empty() || !frame_is_private(function) {
        return false;
    }
    for id in blocks {
        let block = &mut function.blocks[id];
        let Some(Inst { dest, op: Op::Call(call), origin }) = block.insts.last_mut() else {
            continue;
        };
        context.decide(*origin, || PassRemark::TailCall { is_loop: false });
        call.tail = true;
        block.terminator = Terminator::Return(dest.map(Operand::Var));
    }
    control_flow::prune(function, context);
    true
}

/// A call of the function itself at the end of a block.
struct Recursion {
    block: BlockId,
    index: usize,
    /// What is done to the result before it is returned.
    accumulate: Option<(BinaryOp, Operand)>,
}

fn find_recursion(function: &Function, block: BlockId) -> Option<Recursion> {
    let insts = &function.blocks[block].insts;
    let index = insts.iter().rposition(|inst| !inst.op.is_pure())?;
    let call =
        scalar_call(&insts[index]).filter(|call| call.direct_callee() == Some(function.symbol))?;
    if !matches_definition(call, function) {
        return None;
    }
    let (result, value) = (insts[index].dest.map(Operand::Var), returned(function, block)?);
    let accumulate = match insts[index + 1..] {
        [] if value.is_none() || value == result => None,
        [
            Inst {
                dest: Some(dest),
                op: Op::Binary { op: op @ (BinaryOp::Add | BinaryOp::Mul), lhs, rhs, .. },
                ..
            },
        ] if value == Some(dest.into()) && (result == Some(lhs)) != (result == Some(rhs)) => {
            Some((op, if result == Some(lhs) { rhs } else { lhs }))
        }
        _ => return None,
    };
    Some(Recursion { block, index, accumulate })
}

pub fn recursion_to_loop(function: &mut Function, context: &mut Context) -> bool {
    let mut found: Vec<_> =
        function.blocks.ids().filter_map(|id| find_recursion(function, id)).collect();
    let may_be_replaced = !context.program.module.symbols[function.symbol].is_final();
    if found.is_empty() || may_be_replaced || function.variadic || !frame_is_private(function) {
        return false;
    }
    let operator = found.iter().find_map(|it| it.accumulate).map(|(op, _)| op);
    found.retain(|it| it.accumulate.is_none_or(|(op, _)| Some(op) == operator));
    let accumulator = match (operator, function.result) {
        (Some(op), Some(AbiType::Scalar(ty))) => Some((op, ty, function.new_temp(ty))),
        _ => None,
    };

    let top = function.blocks.next_id();
    let params: Vec<_> = scalar_params(function).map(|var| (var, function.vars[var].ty)).collect();
    for Recursion { block, index, accumulate } in found {
        function.blocks[block].insts.truncate(index + 1);
        let Some(Inst { op: Op::Call(call), origin, .. }) = function.blocks[block].insts.pop()
        else {
            continue;
        };
        context.decide(origin, || PassRemark::TailCall { is_loop: true });
        let mut builder = Builder::new(function, block, origin);
        if let Some(((op, ty, total), (_, term))) = accumulator.zip(accumulate) {
            builder.assign(total, Op::binary(op, ty, total.into(), term));
        }
        let args = params.iter().zip(&call.args);
        let values: Vec<_> =
            args.map(|(&(_, ty), arg)| builder.value(Op::Copy { ty, value: arg.value })).collect();
        for (&(var, ty), value) in params.iter().zip(values) {
            builder.assign(var, Op::Copy { ty, value });
        }
        builder.terminate(Terminator::Jump(top));
    }

    let (entry, origin) = (function.entry(), function.span.into());
    let body =
        std::mem::replace(&mut function.blocks[entry], Block::new(Terminator::Jump(top), origin));
    function.blocks.push(body);
    let phis = function.blocks.iter_mut().flat_map(|block| &mut block.phis);
    phis.flat_map(|phi| &mut phi.inputs)
        .filter(|input| input.0 == entry)
        .for_each(|input| input.0 = top);
    if let Some((op, ty, total)) = accumulator {
        let neutral = Operand::Const((op == BinaryOp::Mul).into());
        function.blocks[entry].insts.push(assign(total, Op::Copy { ty, value: neutral }, origin));
        for id in function.blocks.ids() {
            if let Terminator::Return(Some(value)) = function.blocks[id].terminator {
                let origin = function.blocks[id].terminator_origin;
                let mut builder = Builder::new(function, id, origin);
                let result = builder.binary(op, ty, total.into(), value);
                builder.terminate(Terminator::Return(Some(result)));
            }
        }
    }
    true
}
