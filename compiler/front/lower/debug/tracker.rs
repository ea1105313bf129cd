//! Follows the scopes of a function as it is lowered, and gives each instruction its state.
//!
//! A state lasts from one sequence point to the next, so a statement shows the values that it
//! started with, whichever of its instructions is left to stop at. A call is also seen from its
//! callee, by when its arguments have had their effects, so its state leaves out what they changed.

use smallvec::SmallVec;

use crate::index::IndexVec;
use crate::ir::Operand;
use crate::ir::debug::{
    Binding, Form, Instance, MAX_BINDINGS, Scope, ScopeId, State, StateId, Tracking, Variable,
    VariableId,
};

/// Deeper scopes are not described, since each lists the code of all those inside it.
const MAX_DEPTH: usize = 128;

#[derive(Clone, Copy)]
struct OpenBlock {
    scope: ScopeId,
    /// Counts the blocks that declare something, up to this one.
    depth: usize,
    /// How much was visible before it.
    visible: usize,
}

pub struct Tracker {
    scopes: IndexVec<ScopeId, Scope>,
    variables: IndexVec<VariableId, Variable>,
    tracking: Tracking,
    visible: Vec<Binding<Operand>>,
    blocks: Vec<OpenBlock>,
    state: Option<StateId>,
    /// The variables and slots that were written since the last sequence point.
    changed: SmallVec<[Operand; 4]>,
}

impl Tracker {
    pub fn new() -> Self {
        Tracker {
            scopes: vec![Scope::default()].into(),
            variables: IndexVec::new(),
            tracking: Tracking::default(),
            visible: Vec::new(),
            blocks: Vec::new(),
            state: None,
            changed: SmallVec::new(),
        }
    }

    fn scope(&self) -> ScopeId {
        self.blocks.last().map_or(ScopeId::outermost(), |block| block.scope)
    }

    pub fn open_block(&mut self, declares: bool) {
        let mut scope = self.scope();
        let depth = self.blocks.last().map_or(0, |outer| outer.depth + usize::from(declares));
        if declares && (1..=MAX_DEPTH).contains(&depth) {
            scope = self.scopes.push(Scope { outer: Some(scope), variables: Vec::new() });
        }
        self.blocks.push(OpenBlock { scope, depth, visible: self.visible.len() });
        self.sequence_point();
    }

    /// The function's own block stays open, for the return at its closing brace.
    pub fn close_block(&mut self) {
        if let [_, .., OpenBlock { visible, .. }] = self.blocks[..] {
            self.blocks.pop();
            self.visible.truncate(visible);
        }
        self.sequence_point();
    }

    pub fn declare(&mut self, variable: Variable, binding: Option<(Form, Operand)>) -> VariableId {
        let (id, scope) = (self.variables.push(variable), self.scope());
        if self.blocks.last().is_none_or(|block| block.depth <= MAX_DEPTH) {
            self.scopes[scope].variables.push(id);
            let variable = Instance { inlined: None, id };
            self.visible.extend(binding.map(|(form, value)| Binding { variable, form, value }));
        }
        id
    }

    pub fn sequence_point(&mut self) {
        self.state = None;
        self.changed.clear();
    }

    /// Takes a variable, or an address that was stored to.
    pub fn note_write(&mut self, target: Operand) {
        let target =
            if let Operand::Slot(slot, _) = target { Operand::Slot(slot, 0) } else { target };
        if self.shown().iter().any(|it| it.value == target) && !self.changed.contains(&target) {
            self.changed.push(target);
        }
    }

    fn shown(&self) -> &[Binding<Operand>] {
        &self.visible[self.visible.len().saturating_sub(MAX_BINDINGS)..]
    }

    /// The state of the next instruction. The code that receives the parameters has none.
    pub fn state(&mut self, is_call: bool) -> Option<StateId> {
        let is_outdated = self.state.is_none() || is_call && !self.changed.is_empty();
        if is_outdated && !self.blocks.is_empty() {
            let unchanged = self.shown().iter().filter(|it| !self.changed.contains(&it.value));
            let state = State { scope: self.scope(), bindings: unchanged.copied().collect() };
            self.state = Some(self.tracking.states.push(state));
        }
        self.state
    }

    pub fn finish(self) -> (IndexVec<ScopeId, Scope>, IndexVec<VariableId, Variable>, Tracking) {
        (self.scopes, self.variables, self.tracking)
    }
}
