//! Keeps the states of debug information true through the few edits that bear on them.
//!
//! Renaming is the hard one. A state reads variables where the code does not, so a phi that it
//! would need may be missing. Below such a join the variable is unknown.

use rustc_hash::FxHashMap;

use super::Shape;
use crate::analysis::{Adjacency, Base, Effects};
use crate::index::{Id, IndexVec};
use crate::ir::debug::{Binding, Form, Home, State, StateId, Tracking};
use crate::ir::{BlockId, Conversion, Function, Inst, Module, Op, Operand, Param, SlotId, Var};

/// In SSA form: the low bytes of `value` stand for `var` from now on.
#[inline]
pub fn replace(function: &mut Function, var: Var, value: Operand) {
    if let Some(tracking) = &mut function.debug {
        tracking.replaced.insert(var, value);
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

/// Says that a store to `base` was dropped or delayed, so that memory is no longer to be believed.
pub fn spoil(function: &mut Function, base: Base) {
    match (&mut function.debug, base) {
        (Some(tracking), Base::Slot(slot)) => _ = tracking.stale_slots.insert(slot),
        (Some(tracking), Base::Global(symbol)) => _ = tracking.stale_globals.insert(symbol),
        _ => {}
    }
}

/// Hides the globals that nothing reads, since no store to them need stay.
pub fn forget_unread_globals(module: &mut Module, effects: &Effects) {
    for variable in module.debug.iter_mut().flat_map(|unit| unit.variables_mut()) {
        if let Home::Symbol(symbol) = variable.home
            && !effects.exposure(symbol).read
            && !effects.exposure(symbol).is_exposed()
        {
            variable.home = Home::None;
        }
    }
}

/// Gives each value of each state in use a new one, or none. The other states keep only a scope.
pub fn rewrite(function: &mut Function, new: impl Fn(Operand) -> Option<Operand>) {
    let Some(tracking) = &mut function.debug else { return };
    let mut is_used = IndexVec::filled(false, tracking.states.len());
    let origins = function.blocks.iter_mut().flat_map(|block| block.origins_mut());
    origins.filter_map(|origin| origin.state).for_each(|state| is_used[state] = true);
    for id in tracking.states.ids() {
        tracking.states[id] =
            tracking.states[id].map(|it| new(tracking.current(it).filter(|_| is_used[id])?));
    }
    tracking.replaced.clear();
    tracking.stale_slots.clear();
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

/// Follows the renaming of SSA construction, whose new variables are the last `originals.len()`.
pub fn rename(function: &mut Function, shape: &Shape, originals: &[Var]) {
    let Some(mut tracking) = function.debug.take() else { return };
    let first_new = function.vars.len() - originals.len();
    let original = |var: Var| var.index().checked_sub(first_new).map_or(var, |at| originals[at]);
    let joins = joins_by_block(function, shape, original);

    let mut current: IndexVec<Var, Option<Var>> = IndexVec::filled(None, first_new);
    for param in &function.params {
        if let Param::Scalar(var) = *param {
            current[var] = Some(var);
        }
    }
    let mut shadowed: Vec<(BlockId, Var, Option<Var>)> = Vec::new();
    let mut states = IndexVec::new();
    // The sites of inlined calls name states too, for their scopes.
    for site in function.inlined_calls.iter_mut().filter_map(|call| call.site.state.as_mut()) {
        *site = states.push(State { scope: tracking.states[*site].scope, bindings: Vec::new() });
    }
    for id in shape.dominators().preorder() {
        while let Some((_, var, value)) =
            shadowed.pop_if(|last| !shape.dominators().dominates(last.0, id))
        {
            current[var] = value;
        }
        let mut set = |current: &mut IndexVec<Var, _>, var, value| {
            shadowed.push((id, var, std::mem::replace(&mut current[var], value)));
        };
        let block = &mut function.blocks[id];
        joins.of(id).iter().for_each(|&var| set(&mut current, var, None));
        block.phis.iter().for_each(|phi| set(&mut current, original(phi.dest), Some(phi.dest)));
        let mut run: Option<(StateId, StateId)> = None;
        let steps = block.insts.iter_mut().map(|inst| (&mut inst.origin, inst.dest));
        for (origin, dest) in steps.chain([(&mut block.terminator_origin, None)]) {
            if let Some(old) = origin.state {
                let (_, new) = run.filter(|run| run.0 == old).unwrap_or_else(|| {
                    let renamed = tracking.states[old].map(|it| match tracking.current(it)? {
                        Operand::Var(var) => current[var].map(Operand::Var),
                        fixed => Some(fixed),
                    });
                    *run.insert((old, states.push(renamed)))
                });
                origin.state = Some(new);
            }
            dest.into_iter().for_each(|dest| set(&mut current, original(dest), Some(dest)));
        }
    }
    tracking.states = states;
    tracking.replaced.clear();
    function.debug = Some(tracking);
}

/// For each block, the renamed variables whose assignments meet there.
fn joins_by_block(
    function: &Function,
    shape: &Shape,
    original: impl Fn(Var) -> Var,
) -> Adjacency<BlockId, Var> {
    let mut assignments: FxHashMap<Var, Vec<BlockId>> = FxHashMap::default();
    for (id, block) in function.blocks.entries() {
        let phis = block.phis.iter().map(|phi| phi.dest);
        for dest in phis.chain(block.insts.iter().filter_map(|inst| inst.dest)) {
            if original(dest) != dest {
                assignments.entry(original(dest)).or_default().push(id);
            }
        }
    }
    let frontiers = shape.dominators().frontiers(&shape.cfg);
    let mut latest: IndexVec<BlockId, Option<Var>> = IndexVec::filled(None, function.blocks.len());
    let mut joins = Vec::new();
    for (var, mut work) in assignments {
        while let Some(block) = work.pop() {
            for &join in frontiers.of(block) {
                if latest[join].replace(var) != Some(var) {
                    joins.push((join, var));
                    work.push(join);
                }
            }
        }
    }
    Adjacency::new(function.blocks.len(), &joins)
}
