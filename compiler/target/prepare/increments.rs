//! Lets a loop variable and its next value share a register.
//!
//! They cannot while the old value is read after the new one is made, and the loop then pays for a
//! copy. So an increment moves down to its first use. Reads that still come later take the new value
//! instead, where the step can be subtracted for free or outside the loop.

use smallvec::SmallVec;

use crate::index::IndexVec;
use crate::ir::{
    BinaryOp, Block, BlockId, Cond, Function, Inst, Op, Operand, Overflow, Terminator, Type, Var,
};
use crate::target::shape::Shape;

/// `next = variable + step`, where the variable is a phi of `header` and `next` one of its inputs.
#[derive(Clone, Copy)]
struct Increment {
    next: Var,
    step: i64,
    header: BlockId,
    block: BlockId,
    /// Whether the walk of its block has gone past it.
    is_passed: bool,
}

/// How many increments wait in a block at one time.
const MAX_DELAYED: usize = 16;

pub fn delay_increments(function: &mut Function, shape: &Shape) {
    if shape.loops.ids().len() == 0 {
        return;
    }
    // For each input of a loop's phi, that phi.
    let mut phi_of: IndexVec<Var, Option<(Var, BlockId)>> =
        IndexVec::filled(None, function.vars.len());
    for header in shape.loops.ids().map(|id| shape.loops.header(id)) {
        for phi in &function.blocks[header].phis {
            let inputs = phi.inputs.iter().filter_map(|input| input.1.var());
            inputs.for_each(|input| phi_of[input] = Some((phi.dest, header)));
        }
    }

    let mut increments: IndexVec<Var, Option<Increment>> =
        IndexVec::filled(None, function.vars.len());
    for &id in shape.cfg.order() {
        let mut has_increment = false;
        for inst in
            function.blocks[id].insts.iter_mut().filter(|_| shape.loops.around(id).is_some())
        {
            if let (
                Some(next),
                Op::Binary { op: BinaryOp::Add | BinaryOp::PtrAdd, lhs, rhs, overflow, .. },
            ) = (inst.dest, &mut inst.op)
                && let Some((variable, header)) = phi_of[next].filter(|phi| *lhs == phi.0.into())
            {
                has_increment = true;
                if let (Operand::Const(step), None) = (*rhs, increments[variable]) {
                    // The last value may overflow, and is now used.
                    *overflow = Overflow::Wraps;
                    increments[variable] =
                        Some(Increment { next, step, header, block: id, is_passed: false });
                }
            }
        }
        if has_increment {
            delay(&mut function.blocks[id], &phi_of);
        }
        reread(function, id, shape, &mut increments);
    }
}

fn delay(block: &mut Block, phi_of: &IndexVec<Var, Option<(Var, BlockId)>>) {
    let mut delayed: SmallVec<[Inst; 4]> = SmallVec::new();
    let mut insts = Vec::with_capacity(block.insts.len());
    for inst in block.insts.drain(..) {
        inst.op.for_each_use(|var| {
            if let Some(at) = delayed.iter().position(|waiting| waiting.dest == Some(var)) {
                insts.push(delayed.remove(at));
            }
        });
        let is_increment = match inst.op {
            Op::Binary { op: BinaryOp::Add | BinaryOp::PtrAdd, lhs, rhs, .. } => {
                let phi = inst.dest.and_then(|next| phi_of[next]);
                // A step that is computed close by would only live longer.
                let is_fresh =
                    |step| insts.iter().rev().take(8).any(|it: &Inst| it.dest == Some(step));
                phi.is_some_and(|phi| lhs == phi.0.into()) && !rhs.var().is_some_and(is_fresh)
            }
            _ => false,
        };
        if is_increment && delayed.len() < MAX_DELAYED {
            delayed.push(inst)
        } else {
            insts.push(inst)
        }
    }
    // The one that the branch tests goes last, where it may set the condition.
    delayed.sort_by_key(|inst| {
        matches!(block.terminator, Terminator::Branch { test, .. } if test.lhs.var() == inst.dest)
    });
    insts.extend(delayed);
    block.insts = insts;
}

/// Rewrites the reads in one block that come after their variable's increment.
fn reread(
    function: &mut Function,
    id: BlockId,
    shape: &Shape,
    increments: &mut IndexVec<Var, Option<Increment>>,
) {
    let Function { blocks, vars, .. } = function;
    let passed = |increments: &IndexVec<Var, Option<Increment>>, operand: Operand| {
        let increment = increments[operand.var()?]?;
        (increment.is_passed && shape.dominators.dominates(increment.block, id))
            .then_some(increment)
    };
    let has_left = |increment: &Increment| {
        shape.loops.around(increment.header).is_some_and(|it| !shape.loops.contains(it, id))
    };
    let block = &mut blocks[id];
    // Each variable that is made again for this block, under its new name.
    let mut remade: SmallVec<[(Operand, Inst); 2]> = SmallVec::new();
    let origin = block.terminator_origin;
    let mut remake = |increments: &IndexVec<Var, Option<Increment>>, operand: &mut Operand| {
        let Some(Increment { next, step, .. }) = passed(increments, *operand).filter(has_left)
        else {
            return;
        };
        if remade.len() < MAX_DELAYED && remade.iter().all(|(old, _)| old != operand) {
            let info = vars[next];
            let step = Operand::Const(info.ty.normalize(step.wrapping_neg()));
            let op = Op::binary(BinaryOp::Add, info.ty, next.into(), step);
            remade.push((*operand, Inst { dest: Some(vars.push(info)), op, origin }));
        }
        if let Some(new) = remade.iter().find(|(old, _)| old == operand).and_then(|it| it.1.dest) {
            *operand = new.into();
        }
    };

    for inst in &mut block.insts {
        if let Op::Load { address, offset, .. } | Op::Store { address, offset, .. } = &mut inst.op
            && let Some(Increment { next, step: step @ -1024..1024, .. }) =
                passed(increments, *address)
            && (-1024..1024).contains(offset)
        {
            (*address, *offset) = (next.into(), *offset - step as i32);
        }
        if let Op::Binary {
            op: BinaryOp::Add | BinaryOp::PtrAdd,
            ty,
            overflow,
            lhs,
            rhs: Operand::Const(addend),
        } = &mut inst.op
        {
            if let Some(Increment { next, step, .. }) = passed(increments, *lhs) {
                (*lhs, *overflow) = (next.into(), Overflow::Wraps);
                *addend = ty.normalize(addend.wrapping_sub(step));
            } else if let Some(increment) = lhs.var().and_then(|var| increments[var].as_mut()) {
                increment.is_passed |= inst.dest == Some(increment.next);
            }
        }
        inst.op.for_each_operand_mut(|operand| remake(increments, operand));
    }
    if let Terminator::Branch { test, .. } = &mut block.terminator
        && let (Cond::Eq | Cond::Ne, Type::I32 | Type::I64, Operand::Const(limit)) =
            (test.cond, test.ty, test.rhs)
        && let Some(Increment { next, step, .. }) = passed(increments, test.lhs)
    {
        (test.lhs, test.rhs) =
            (next.into(), Operand::Const(test.ty.normalize(limit.wrapping_add(step))));
    }
    block.terminator.for_each_operand_mut(|operand| remake(increments, operand));
    block.insts.splice(0..0, remade.into_iter().map(|(_, inst)| inst));
}
