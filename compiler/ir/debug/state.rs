//! The values of the source's variables at the points of one function.

use std::collections::BTreeSet;

use super::{ScopeId, VariableId};
use crate::index::{Id, IndexVec, define_id};
use crate::ir::{InlineId, Operand, SymbolId, Var};

define_id!(StateId, "state");

/// A state tells of this many variables at most, the latest to be declared.
pub const MAX_BINDINGS: usize = 128;

/// The source at one point. `V` says where a value is: an operand here, a register later on.
///
/// Instructions that follow each other in a block with the same state form a *run*, and the state
/// describes the start of that run. A variable that it does not bind is optimized out.
#[derive(Clone, Debug, PartialEq)]
pub struct State<V> {
    /// In the routine that the instruction comes from.
    pub scope: ScopeId,
    /// Those of the routines that it was inlined into come first. Parts of a variable ascend.
    pub bindings: Vec<Binding<V>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Binding<V> {
    pub variable: Instance,
    pub form: Form,
    /// This is no use: it keeps nothing alive, and its definition may be gone.
    pub value: V,
}

/// A variable of the function itself, or of one call that was inlined into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub inlined: Option<InlineId>,
    pub id: VariableId,
}

/// What a bound value is to its variable. Only its low bytes count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Whole,
    Part { offset: u32, size: u8 },
    Address,
}

impl<V: Copy> State<V> {
    /// The same state with other values, and without the bindings that get none.
    #[inline]
    pub fn map<W>(&self, mut new: impl FnMut(Binding<V>) -> Option<W>) -> State<W> {
        let mut bindings = Vec::with_capacity(self.bindings.len());
        for &binding @ Binding { variable, form, .. } in &self.bindings {
            if let Some(value) = new(binding) {
                bindings.push(Binding { variable, form, value });
            }
        }
        State { scope: self.scope, bindings }
    }

    /// The same in place.
    #[inline]
    pub fn update(&mut self, mut new: impl FnMut(Binding<V>) -> Option<V>) {
        self.bindings.retain_mut(|binding| new(*binding).map(|it| binding.value = it).is_some());
    }

    pub fn limit(&mut self) {
        self.bindings.drain(..self.bindings.len().saturating_sub(MAX_BINDINGS));
    }
}

/// The states of a function, and what passes have done that bears on them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tracking {
    pub states: IndexVec<StateId, State<Operand>>,
    pub heirs: Heirs,
    /// Globals to which a store was dropped or delayed.
    pub stale_globals: BTreeSet<SymbolId>,
    /// What may be called, if that is known, while such a global is behind.
    pub stale_calls: Vec<(Option<SymbolId>, SymbolId)>,
}

/// The values to which variables of SSA form have given way, and of which states do not yet know.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heirs(IndexVec<Var, Option<Operand>>);

impl Heirs {
    pub fn insert(&mut self, var: Var, heir: Operand) {
        self.0.resize(self.0.len().max(var.index() + 1), None);
        self.0[var] = Some(heir);
    }

    /// What the value of a binding has become.
    #[inline]
    pub fn current(&self, mut value: Operand) -> Operand {
        while let Some(&Some(heir)) = value.var().and_then(|var| self.0.get(var)) {
            value = heir;
        }
        value
    }
}
