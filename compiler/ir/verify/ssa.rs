//! The rules of SSA: one assignment that dominates its uses, and phis that match the edges.
//!
//! Assumes that all ids are in range. Uses in unreachable blocks are exempt from dominance.

use super::dominance::{Dominance, Predecessors};
use super::function::{Checker, Place};
use super::{Checked, ensure};
use crate::index::IndexVec;
use crate::ir::{BlockId, Operand, Param, Phi, Var};
use crate::source::Diagnostic;

type Point = (BlockId, Place);

pub fn verify(checker: &Checker) -> Result<(), Diagnostic> {
    let function = checker.function;
    let mut predecessors = Predecessors::filled(Vec::new(), function.blocks.len());
    for (id, block) in function.blocks.entries() {
        block.terminator.for_each_successor(|target| {
            if predecessors[target].last() != Some(&id) {
                predecessors[target].push(id);
            }
        });
    }
    let dominance = Dominance::new(function, &predecessors);
    let uses = Uses { checker, definitions: definitions(checker)?, dominance };
    for (id, block) in function.blocks.entries() {
        let at = |place| move |fault| checker.locate(id, place, fault);
        for (index, phi) in block.phis.iter().enumerate() {
            uses.phi(phi, &predecessors[id]).map_err(at(Place::Phi(index)))?;
        }
        for (index, inst) in block.insts.iter().enumerate() {
            let place = Place::Inst(index);
            uses.all((id, place), |visit| inst.op.for_each_operand(visit)).map_err(at(place))?;
        }
        uses.all((id, Place::Terminator), |visit| block.terminator.for_each_operand(visit))
            .map_err(at(Place::Terminator))?;
        if id == function.entry() && !block.phis.is_empty() {
            return Err(at(Place::Phi(0))("the entry block can have no phis".to_owned()));
        }
    }
    Ok(())
}

fn definitions(checker: &Checker) -> Result<IndexVec<Var, Option<Point>>, Diagnostic> {
    let function = checker.function;
    let mut definitions = IndexVec::filled(None, function.vars.len());
    for param in &function.params {
        if let Param::Scalar(var) = *param {
            definitions[var] = Some((function.entry(), Place::Phi(0)));
        }
    }
    for (id, block) in function.blocks.entries() {
        let phis = block.phis.iter().enumerate().map(|(at, phi)| (phi.dest, Place::Phi(at)));
        let insts = block.insts.iter().enumerate();
        let insts =
            insts.flat_map(|(at, inst)| inst.results().map(move |var| (var, Place::Inst(at))));
        for (var, place) in phis.chain(insts) {
            if definitions[var].replace((id, place)).is_some() {
                let fault = format!("`{}` is assigned twice in SSA", checker.var_name(var));
                return Err(checker.locate(id, place, fault));
            }
        }
    }
    Ok(definitions)
}

struct Uses<'c> {
    checker: &'c Checker<'c>,
    definitions: IndexVec<Var, Option<Point>>,
    dominance: Dominance,
}

impl Uses<'_> {
    /// `predecessors` ascend.
    fn phi(&self, phi: &Phi, predecessors: &[BlockId]) -> Checked {
        let mut sources: Vec<BlockId> = phi.inputs.iter().map(|&(from, _)| from).collect();
        sources.sort_unstable();
        ensure!(sources == predecessors, "the phi needs one input from each of {predecessors:?}");
        phi.inputs.iter().try_for_each(|&(from, value)| self.one((from, Place::Terminator), value))
    }

    fn all(&self, point: Point, operands: impl FnOnce(&mut dyn FnMut(Operand))) -> Checked {
        let mut checked = Ok(());
        operands(&mut |operand| {
            if checked.is_ok() {
                checked = self.one(point, operand);
            }
        });
        checked
    }

    fn one(&self, (block, place): Point, operand: Operand) -> Checked {
        let Some(var) = operand.var().filter(|_| self.dominance.reaches(block)) else {
            return Ok(());
        };
        let dominated = self.definitions[var].is_some_and(|(home, at)| {
            if home == block { at < place } else { self.dominance.dominates(home, block) }
        });
        ensure!(dominated, "no assignment of `{}` dominates this use", self.checker.var_name(var));
        Ok(())
    }
}
