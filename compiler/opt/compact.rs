//! Renumbers the variables and slots that are still in use, so that tables over them stay small.

use crate::index::IndexVec;
use crate::ir::{Function, Operand, Param, SlotId, Var};

pub fn compact(function: &mut Function) {
    let (old_vars, old_slots) =
        (std::mem::take(&mut function.vars), std::mem::take(&mut function.slots));
    let Function { params, blocks, vars, slots, .. } = function;
    let mut var_ids: IndexVec<Var, Option<Var>> = IndexVec::filled(None, old_vars.len());
    let mut slot_ids: IndexVec<SlotId, Option<SlotId>> = IndexVec::filled(None, old_slots.len());
    let mut var =
        |it: &mut Var| *it = *var_ids[*it].get_or_insert_with(|| vars.push(old_vars[*it]));
    let mut slot =
        |it: &mut SlotId| *it = *slot_ids[*it].get_or_insert_with(|| slots.push(old_slots[*it]));
    for param in params {
        match param {
            Param::Scalar(it) => var(it),
            Param::Aggregate(_, it) => slot(it),
        }
    }
    for block in blocks.iter_mut() {
        block.phis.iter_mut().for_each(|phi| var(&mut phi.dest));
        block.insts.iter_mut().flat_map(|inst| inst.results_mut()).for_each(&mut var);
        block.for_each_operand_mut(|operand| match operand {
            Operand::Var(it) => var(it),
            Operand::Slot(it, _) => slot(it),
            Operand::Global(..) | Operand::Const(_) => {}
        });
    }
    super::debug::rewrite(function, |value| match value {
        Operand::Var(it) => var_ids[it].map(Operand::Var),
        Operand::Slot(it, offset) => Some(Operand::Slot(slot_ids[it]?, offset)),
        Operand::Global(..) | Operand::Const(_) => Some(value),
    });
}
