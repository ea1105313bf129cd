//! Replaces variables of an SSA function by other values, all in one sweep.

use crate::index::IndexVec;
use crate::ir::{Function, Operand, Var};
use crate::opt::debug;

#[derive(Debug, Default)]
pub struct Substitution {
    values: IndexVec<Var, Option<Operand>>,
}

impl Substitution {
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// `value` must dominate the uses of `var`. A temporary takes over the source's name for it.
    pub fn insert(&mut self, function: &mut Function, var: Var, mut value: Operand) {
        self.resolve(&mut value);
        debug_assert_ne!(value, var.into());
        if self.values.get(var).is_none() {
            self.values.resize(function.vars.len(), None);
        }
        self.values[var] = Some(value);
        debug::replace(function, var, value);
        if let Operand::Var(heir) = value {
            function.vars[heir].local = function.vars[heir].local.or(function.vars[var].local);
        }
    }

    #[inline]
    fn replaces(&self, var: Var) -> Option<Operand> {
        self.values.get(var).copied().flatten()
    }

    #[inline]
    pub fn resolve(&self, operand: &mut Operand) {
        while let Some(value) = operand.var().and_then(|var| self.replaces(var)) {
            *operand = value;
        }
    }

    /// Rewrites every use, and removes the assignments to the replaced variables.
    pub fn apply(&self, function: &mut Function) {
        if self.is_empty() {
            return;
        }
        for block in function.blocks.iter_mut() {
            block.phis.retain(|phi| self.replaces(phi.dest).is_none());
            block.insts.retain(|inst| inst.dest.is_none_or(|dest| self.replaces(dest).is_none()));
            block.for_each_operand_mut(|operand| self.resolve(operand));
        }
    }

    /// For a pass that has resolved all other operands on its way.
    pub fn apply_to_phis(&self, function: &mut Function) {
        let phis = function.blocks.iter_mut().flat_map(|block| &mut block.phis);
        phis.flat_map(|phi| &mut phi.inputs).for_each(|(_, value)| self.resolve(value));
    }
}
