//! Keeps the states of debug information true through the few edits that bear on them.

mod dead;
mod memory;
mod rename;

pub use dead::DeadStates;
pub use memory::{forget_unread_globals, hide_stale, hide_stale_globals};
pub use rename::rename;

use crate::index::IndexVec;
use crate::ir::debug::{Binding, Form, StateId, Tracking};
use crate::ir::{Conversion, Function, Inst, Op, Operand, SlotId, Var};

/// In SSA form: the low bytes of `value` stand for `var` from now on.
#[inline]
pub fn replace(function: &mut Function, var: Var, value: Operand) {
    if let Some(tracking) = &mut function.debug {
        tracking.heirs.insert(var, value);
    }
}

/// Call it before a dead instruction of SSA form goes.
#[inline]
pub fn salvage(function: &mut Function, inst: &Inst) {
    if let Op::Copy { value, .. } | Op::Convert { op: Conversion::Truncate, value, .. } = inst.op
        && let Some(dest) = inst.dest
    {
        replace(function, dest, value);
    }
}

/// Gives each value of each state in use a new one, or none. The other states keep only a scope.
pub fn rewrite(function: &mut Function, new: impl Fn(Operand) -> Option<Operand>) {
    let Some(tracking) = &mut function.debug else { return };
    let mut is_used = IndexVec::filled(false, tracking.states.len());
    let origins = function.blocks.iter_mut().flat_map(|block| block.origins_mut());
    origins.filter_map(|origin| origin.state).for_each(|state| is_used[state] = true);
    let heirs = std::mem::take(&mut tracking.heirs);
    for (id, state) in tracking.states.entries_mut() {
        if is_used[id] {
            state.update(|binding| new(heirs.current(binding.value)));
        } else {
            state.bindings = Vec::new();
        }
    }
}

/// Binds the variables that live in split slots to their parts instead.
pub fn split_slots(function: &mut Function, parts: impl Fn(SlotId) -> Vec<(Form, Var)>) {
    rewrite(function, Some);
    let Some(tracking) = &mut function.debug else { return };
    let parts: IndexVec<SlotId, _> = function.slots.ids().map(parts).collect();
    for state in tracking.states.iter_mut() {
        for binding in std::mem::take(&mut state.bindings) {
            match (binding.form, binding.value) {
                (Form::Address, Operand::Slot(slot, _)) if !parts[slot].is_empty() => {
                    let part =
                        |&(form, var): &(_, Var)| Binding { form, value: var.into(), ..binding };
                    state.bindings.extend(parts[slot].iter().map(part));
                }
                // Memory does not follow the parts.
                (_, Operand::Slot(slot, _)) if !parts[slot].is_empty() => {}
                _ => state.bindings.push(binding),
            }
        }
        state.limit();
    }
}

/// Outside SSA form: binds the variables that are known to be constants to those.
pub fn fold_constants(
    tracking: &mut Tracking,
    state: StateId,
    resolve: impl Fn(&mut Operand) -> bool,
) {
    for binding in &mut tracking.states[state].bindings {
        let mut value = binding.value;
        if resolve(&mut value) && value.var().is_none() {
            binding.value = value;
        }
    }
}
