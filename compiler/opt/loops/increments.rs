//! Lets a counter's old and new values share a register.
//!
//! After `next = phi + c`, a use of `phi` keeps both alive, and the loop pays for a copy. The
//! addition therefore moves down its block, short of the first use of `next`, and later accesses,
//! sums and equality tests of `phi` are restated in terms of `next`.

use crate::index::IndexVec;
use crate::ir::{BinaryOp, BlockId, Cond, Function, Inst, Op, Operand, Overflow, Terminator, Var};
use crate::opt::{Context, Costs};

/// How far an addition moves.
const MAX_DISTANCE: usize = 256;

#[derive(Clone, Copy)]
struct Increment {
    block: BlockId,
    next: Var,
    step: i64,
}

fn as_increment(op: &Op) -> Option<(Var, i64)> {
    match *op {
        Op::Binary {
            op: BinaryOp::Add | BinaryOp::PtrAdd,
            lhs: Operand::Var(old),
            rhs: Operand::Const(step),
            ..
        } => Some((old, step)),
        _ => None,
    }
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let shape = context.shape(function);
    let costs = Costs::of(context.arch());
    let mut feeds_phi: IndexVec<Var, bool> = IndexVec::filled(false, function.vars.len());
    for &(_, value) in function.blocks.iter().flat_map(|it| &it.phis).flat_map(|phi| &phi.inputs) {
        value.var().into_iter().for_each(|var| feeds_phi[var] = true);
    }
    let mut is_phi: IndexVec<Var, bool> = IndexVec::filled(false, function.vars.len());
    let mut increments: IndexVec<Var, Option<Increment>> =
        IndexVec::filled(None, function.vars.len());
    let mut changed = false;
    for id in shape.dominators().preorder() {
        let block = &mut function.blocks[id];
        block.phis.iter().for_each(|phi| is_phi[phi.dest] = true);
        let steps = |inst: &Inst| {
            let ((old, step), next) = as_increment(&inst.op).zip(inst.dest)?;
            (is_phi[old] && feeds_phi[next] && costs.takes_offset(step))
                .then_some((old, Increment { block: id, next, step }))
        };
        for index in (0..block.insts.len()).rev() {
            let Some((old, Increment { next, .. })) = steps(&block.insts[index]) else { continue };
            let mut last_use = 0;
            for (distance, inst) in block.insts[index..].iter().enumerate().take(MAX_DISTANCE) {
                let (mut needs_old, mut needs_next) = (false, false);
                inst.op.for_each_use(|var| {
                    (needs_old, needs_next) = (needs_old || var == old, needs_next || var == next)
                });
                if needs_next {
                    break;
                }
                last_use = if needs_old { distance } else { last_use };
            }
            block.insts[index..=index + last_use].rotate_left(1);
            changed |= last_use > 0;
        }

        let stepped = |increments: &IndexVec<Var, Option<Increment>>, old: Operand| {
            increments[old.var()?].filter(|it| shape.dominators().dominates(it.block, id))
        };
        for inst in &mut block.insts {
            let own = steps(inst);
            match &mut inst.op {
                Op::Load { address, offset, .. } | Op::Store { address, offset, .. } => {
                    if let Some(it) = stepped(&increments, *address)
                        .filter(|it| costs.takes_offset(i64::from(*offset) - it.step))
                    {
                        (*address, *offset, changed) =
                            (it.next.into(), *offset - it.step as i32, true);
                    }
                }
                Op::Binary {
                    op: BinaryOp::Add | BinaryOp::PtrAdd,
                    ty,
                    overflow,
                    lhs,
                    rhs: Operand::Const(added),
                } => {
                    if let Some(it) = stepped(&increments, *lhs) {
                        (*lhs, *added) =
                            (it.next.into(), ty.normalize(added.wrapping_sub(it.step)));
                        (*overflow, changed) = (Overflow::Wraps, true);
                    }
                }
                _ => {}
            }
            own.into_iter().for_each(|(old, increment)| increments[old] = Some(increment));
        }
        if let Terminator::Branch { test, .. } = &mut block.terminator
            && let (Cond::Eq | Cond::Ne, Operand::Const(bound)) = (test.cond, test.rhs)
            && let Some(it) = stepped(&increments, test.lhs)
        {
            (test.lhs, test.rhs) =
                (it.next.into(), Operand::Const(test.ty.normalize(bound.wrapping_add(it.step))));
            changed = true;
        }
        // The new value now stands in where the old one was used, even if it overflowed.
        for inst in block.insts.iter_mut().filter(|inst| steps(inst).is_some()) {
            if let Op::Binary { overflow, .. } = &mut inst.op {
                *overflow = Overflow::Wraps;
            }
        }
    }
    changed
}
