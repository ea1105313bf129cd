//! Puts a function into SSA form, for the first time or again.
//!
//! It takes the variables that break the rule, by several assignments or by a use that the
//! assignment does not dominate. Each gets a phi in its iterated dominance frontier wherever it
//! is live (Cytron and others), and a walk of the dominator tree renames it. Existing phis count
//! as assignments, so a pass may copy blocks without renaming anything and then call [`repair`].
//! A variable that is read unset reads as zero. Assumes that every block is reachable.

use super::{Context, FlowGraph, control_flow, debug};
use crate::analysis::solver::{self, UseDef};
use crate::analysis::{Adjacency, Dominators, scalar_params};
use crate::index::{IndexVec, define_id};
use crate::ir::{BlockId, Function, Operand, Phi, Var};

define_id!(
    /// A variable that needs renaming.
    Name,
    "name"
);

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let was_ssa = function.ssa;
    if !was_ssa {
        repair(function, context);
    }
    !was_ssa
}

/// Ends a pass that has copied blocks and changed edges.
pub fn repair_after_copying(function: &mut Function, context: &mut Context) {
    control_flow::prune(function, context);
    repair(function, context);
    control_flow::run(function, context);
}

pub fn repair(function: &mut Function, context: &mut Context) {
    let was_ssa = std::mem::replace(&mut function.ssa, true);
    let graph = context.graph(function);
    let broken = Broken::find(function, graph.dominators());
    if !broken.vars.is_empty() {
        place_phis(function, &graph, &broken);
        let originals = rename(function, graph.dominators(), &broken);
        debug::rename(function, &graph, &originals);
    } else if !was_ssa {
        debug::rename(function, &graph, &[]);
    }
}

struct Broken {
    names: IndexVec<Var, Option<Name>>,
    vars: IndexVec<Name, Var>,
}

impl Broken {
    fn find(function: &Function, dominators: &Dominators) -> Self {
        let mut broken =
            Broken { names: IndexVec::filled(None, function.vars.len()), vars: IndexVec::new() };
        // In preorder, an assignment that dominates a use is met before it.
        let mut homes: IndexVec<Var, Option<BlockId>> = IndexVec::filled(None, function.vars.len());
        scalar_params(function).for_each(|var| homes[var] = Some(function.entry()));
        let strays = |homes: &IndexVec<Var, Option<BlockId>>, operand: Operand, at: BlockId| {
            let is_dominated = |home| home == at || dominators.dominates(home, at);
            operand.var().filter(|&var| !homes[var].is_some_and(is_dominated))
        };
        for id in dominators.preorder() {
            let block = &function.blocks[id];
            for phi in &block.phis {
                broken.add(homes[phi.dest].replace(id).and(Some(phi.dest)));
            }
            for inst in &block.insts {
                inst.op.for_each_operand(|operand| broken.add(strays(&homes, operand, id)));
                inst.results().for_each(|dest| broken.add(homes[dest].replace(id).and(Some(dest))));
            }
            block.terminator.for_each_operand(|operand| broken.add(strays(&homes, operand, id)));
        }
        let phis = function.blocks.iter().flat_map(|block| &block.phis);
        for &(from, value) in phis.flat_map(|phi| &phi.inputs) {
            broken.add(strays(&homes, value, from));
        }
        broken
    }

    #[inline]
    fn add(&mut self, var: Option<Var>) {
        if let Some(var) = var.filter(|&var| self.names[var].is_none()) {
            self.names[var] = Some(self.vars.push(var));
        }
    }

    #[inline]
    fn name(&self, var: Option<Var>) -> Option<Name> {
        *self.names.get(var?)?
    }
}

/// A new phi assigns the old variable and reads it on every edge, until renaming.
fn place_phis(function: &mut Function, graph: &FlowGraph, broken: &Broken) {
    let cfg = &graph.cfg;
    let mut sets = UseDef::new(function.blocks.len());
    let mut assignments = Vec::new();
    for (id, block) in function.blocks.entries() {
        let mut write = |sets: &mut UseDef<Name>, dest| {
            if let Some(name) = broken.name(dest) {
                sets.defs[id].insert(name);
                assignments.push((name, id));
            }
        };
        let read = |sets: &mut UseDef<Name>, operand: Operand| {
            broken.name(operand.var()).into_iter().for_each(|name| sets.read(id, name));
        };
        block.phis.iter().for_each(|phi| write(&mut sets, Some(phi.dest)));
        for inst in &block.insts {
            inst.op.for_each_operand(|operand| read(&mut sets, operand));
            inst.results().for_each(|dest| write(&mut sets, Some(dest)));
        }
        block.terminator.for_each_operand(|operand| read(&mut sets, operand));
    }
    let phis = function.blocks.iter().flat_map(|block| &block.phis);
    for &(from, value) in phis.flat_map(|phi| &phi.inputs) {
        broken.name(value.var()).into_iter().for_each(|name| sets.read(from, name));
    }
    let live = solver::solve(cfg, &mut sets).entry;

    let frontiers = graph.dominators().frontiers(cfg);
    let assignments = Adjacency::new(broken.vars.len(), &assignments);
    let mut has_phi: IndexVec<BlockId, Option<Name>> = IndexVec::filled(None, cfg.block_count());
    let mut work = Vec::new();
    for (name, &var) in broken.vars.entries() {
        work.extend_from_slice(assignments.of(name));
        while let Some(block) = work.pop() {
            for &join in frontiers.of(block) {
                if has_phi[join].replace(name) != Some(name) && live[join].contains(name) {
                    let inputs = cfg.predecessors(join).iter().map(|&from| (from, var.into()));
                    function.blocks[join].phis.push(Phi { dest: var, inputs: inputs.collect() });
                    work.push(join);
                }
            }
        }
    }
}

/// Returns the variable that each new one stands for.
fn rename(function: &mut Function, dominators: &Dominators, broken: &Broken) -> Vec<Var> {
    let mut inputs = Vec::new();
    for (id, block) in function.blocks.entries() {
        for (index, phi) in block.phis.iter().enumerate() {
            for (input, &(from, value)) in phi.inputs.iter().enumerate() {
                let place = |name| (from, (id, index as u32, input as u32, name));
                inputs.extend(broken.name(value.var()).map(place));
            }
        }
    }
    let inputs = Adjacency::new(function.blocks.len(), &inputs);

    let mut current: IndexVec<Name, Operand> =
        IndexVec::filled(Operand::Const(0), broken.vars.len());
    for param in scalar_params(function) {
        broken.name(Some(param)).into_iter().for_each(|name| current[name] = param.into());
    }
    let mut shadowed: Vec<(BlockId, Name, Operand)> = Vec::new();
    let mut originals = Vec::new();
    let Function { blocks, vars, .. } = function;
    for id in dominators.preorder() {
        while let Some((_, name, value)) = shadowed.pop_if(|last| !dominators.dominates(last.0, id))
        {
            current[name] = value;
        }
        let mut define = |current: &mut IndexVec<Name, Operand>, dest: &mut Var| {
            if let Some(name) = broken.name(Some(*dest)) {
                originals.push(*dest);
                *dest = vars.push(vars[*dest]);
                shadowed.push((id, name, std::mem::replace(&mut current[name], (*dest).into())));
            }
        };
        let read = |current: &IndexVec<Name, Operand>, operand: &mut Operand| {
            broken.name(operand.var()).into_iter().for_each(|name| *operand = current[name]);
        };
        let block = &mut blocks[id];
        block.phis.iter_mut().for_each(|phi| define(&mut current, &mut phi.dest));
        for inst in &mut block.insts {
            inst.op.for_each_operand_mut(|operand| read(&current, operand));
            inst.results_mut().for_each(|dest| define(&mut current, dest));
        }
        block.terminator.for_each_operand_mut(|operand| read(&current, operand));
        for &(join, phi, input, name) in inputs.of(id) {
            blocks[join].phis[phi as usize].inputs[input as usize].1 = current[name];
        }
    }
    originals
}
