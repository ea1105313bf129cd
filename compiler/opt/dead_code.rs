//! Removes assignments whose targets are not strongly live, and stores to dead slots.
//!
//! Each block is walked backward from its OUT set. A dead assignment goes if its right side has
//! no effect; otherwise the effect stays and the result is dropped. In SSA form a variable has one
//! assignment, so following operands back from the instructions with effects finds the same.

use super::{Context, debug};
use crate::analysis::liveness::{Live, Liveness, Storage};
use crate::analysis::{Base, Definitions, Memory, Site};
use crate::index::IndexVec;
use crate::ir::decision::PassRemark;
use crate::ir::{Function, Inst, Op, Operand, Var};

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    if function.ssa {
        sweep_unmarked(function, context)
    } else {
        sweep_by_liveness(function, context)
    }
}

/// In SSA form this removes only stores.
pub fn sweep_by_liveness(function: &mut Function, context: &mut Context) -> bool {
    let graph = context.graph(function);
    let memory = context.memory(function);
    let liveness = Liveness::new(function, &memory);
    let mut solution = liveness.strongly_live(&graph.cfg);
    let (mut unneeded, mut unused, mut stale) = (Vec::new(), Vec::new(), Vec::new());
    let mut dead_states = debug::DeadStates::default();
    let mut start_run = |origin, live: &Live| {
        dead_states.note(function, origin, |storage| live.contains(liveness.name(storage)));
    };
    for &id in graph.cfg.order() {
        let live = &mut solution.exit[id];
        liveness.add_final_reads(id, live);
        let mut next = function.blocks[id].terminator_origin;
        for (index, inst) in function.blocks[id].insts.iter().enumerate().rev() {
            if inst.origin.state != next.state {
                start_run(std::mem::replace(&mut next, inst.origin), live);
            }
            if !liveness.is_needed(inst, live) {
                match liveness.stored_slot(&inst.op) {
                    Some((slot, _)) => context.decide(inst.origin, || PassRemark::RemovedStore {
                        place: Base::Slot(slot).place(function),
                    }),
                    None => report(context, function, inst, false),
                }
                let slot = liveness.stored_slot(&inst.op).map(|(slot, _)| Storage::Slot(slot));
                stale.extend(slot.into_iter().chain(inst.results().map(Storage::Var)));
                unneeded.push((id, index));
                continue;
            }
            let is_dead = |dest| !live.contains(liveness.name(Storage::Var(dest)));
            if !function.ssa && inst.dest.is_some_and(is_dead) && may_drop_result(&inst.op) {
                report(context, function, inst, true);
                stale.extend(inst.dest.map(Storage::Var));
                unused.push((id, index));
            }
            liveness.step_back(inst, live);
        }
        start_run(next, live);
    }
    stale.into_iter().for_each(|storage| dead_states.hide(function, storage));
    unused.iter().for_each(|&(id, index)| function.blocks[id].insts[index].dest = None);
    for run in unneeded.chunk_by(|a, b| a.0 == b.0) {
        super::edit::remove_insts(&mut function.blocks[run[0].0], run.iter().rev().map(|at| at.1));
    }
    !unneeded.is_empty() || !unused.is_empty()
}

fn sweep_unmarked(function: &mut Function, context: &Context) -> bool {
    let effects = context.program.effects;
    let definitions = Definitions::new(function);
    let mut live: IndexVec<Var, bool> = IndexVec::filled(false, function.vars.len());
    let mut work = Vec::with_capacity(64);
    let mut mark = |work: &mut Vec<Var>, operand: Operand| {
        work.extend(operand.var().filter(|&var| !std::mem::replace(&mut live[var], true)));
    };
    for block in function.blocks.iter() {
        for inst in block.insts.iter().filter(|inst| !Memory::is_removable(&inst.op, effects)) {
            inst.op.for_each_operand(|operand| mark(&mut work, operand));
        }
        block.terminator.for_each_operand(|operand| mark(&mut work, operand));
        while let Some(var) = work.pop() {
            match definitions.site(var) {
                Site::Entry => {}
                Site::Phi(block, index) => {
                    let inputs = &function.blocks[block].phis[index as usize].inputs;
                    inputs.iter().for_each(|&(_, value)| mark(&mut work, value));
                }
                Site::Inst(block, index) => {
                    let op = &function.blocks[block].insts[index as usize].op;
                    op.for_each_operand(|operand| mark(&mut work, operand));
                }
            }
        }
    }

    let mut changed = false;
    let mut blocks = std::mem::take(&mut function.blocks);
    for block in blocks.iter_mut() {
        let count = block.phis.len() + block.insts.len();
        block.phis.retain(|phi| live[phi.dest]);
        block.insts.retain_mut(|inst| {
            if inst.results().any(|dest| live[dest]) {
                return true;
            }
            let stays = !Memory::is_removable(&inst.op, effects);
            if !stays || (inst.dest.is_some() && may_drop_result(&inst.op)) {
                report(context, function, inst, stays);
                debug::salvage(function, inst);
                inst.dest = None;
            }
            stays
        });
        changed |= count != block.phis.len() + block.insts.len();
    }
    function.blocks = blocks;
    changed
}

fn may_drop_result(op: &Op) -> bool {
    matches!(op, Op::Call(_) | Op::VaArg { .. } | Op::Atomic(_))
}

fn report(context: &Context, function: &Function, inst: &Inst, effect_stays: bool) {
    context.decide(inst.origin, || {
        let variable = inst.dest.and_then(|dest| function.local_name(function.vars[dest].local));
        PassRemark::RemovedAssignment { variable, effect_stays }
    });
}
