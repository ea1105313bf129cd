//! Hides variables and slots that lose a dead assignment.
//!
//! Such a variable is still right wherever it is live. Elsewhere it holds an older value, which a
//! later pass may keep alive, so its bindings there are dropped now.

use rustc_hash::FxHashMap;

use crate::analysis::liveness::Storage;
use crate::ir::debug::{Binding, Form, StateId};
use crate::ir::{Function, Operand, Origin};

/// The states in which each is dead.
#[derive(Default)]
pub struct DeadStates(FxHashMap<Storage, Vec<StateId>>);

impl DeadStates {
    /// Takes the origin at the start of a run, and what is live there.
    #[inline]
    pub fn note(&mut self, function: &Function, at: Origin, is_live: impl Fn(Storage) -> bool) {
        let Some((tracking, state)) = function.debug.as_ref().zip(at.state) else { return };
        for storage in tracking.states[state].bindings.iter().filter_map(storage_of) {
            if (!function.ssa || matches!(storage, Storage::Slot(_))) && !is_live(storage) {
                self.0.entry(storage).or_default().push(state);
            }
        }
    }

    /// Hides `storage` wherever it is dead, because an assignment to it goes.
    #[inline]
    pub fn hide(&mut self, function: &mut Function, storage: Storage) {
        let Some(tracking) = &mut function.debug else { return };
        for state in self.0.remove(&storage).into_iter().flatten() {
            tracking.states[state].bindings.retain(|it| storage_of(it) != Some(storage));
        }
    }
}

fn storage_of(binding: &Binding<Operand>) -> Option<Storage> {
    match (binding.form, binding.value) {
        (_, Operand::Var(var)) => Some(Storage::Var(var)),
        (Form::Address, Operand::Slot(slot, _)) => Some(Storage::Slot(slot)),
        _ => None,
    }
}
