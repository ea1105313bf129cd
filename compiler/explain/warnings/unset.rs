//! Variables that may be read before they are set.
//!
//! A local that is live at the entry, and is no parameter, is a suspect. It is reported if a path
//! that a run could take leads to the read. Whatever is given a local's address counts as setting
//! it, and a local in memory is reported only if nothing at all can have set it.

use rustc_hash::FxHashSet;

use super::paths::{Goal, Paths, Step};
use super::{MAYBE_UNINITIALIZED, Subject, UNINITIALIZED};
use crate::analysis::liveness::Storage;
use crate::analysis::{Base, Spot};
use crate::ir::{BinaryOp, Inst, Op, Operand, Param};
use crate::source::Diagnostic;

impl Subject<'_> {
    pub fn unset_reads(&self, paths: &mut Paths) -> Vec<Diagnostic> {
        let params = self.function.params.iter().map(|&param| match param {
            Param::Scalar(var) => self.liveness.name(Storage::Var(var)),
            Param::Aggregate(_, slot) => self.liveness.name(Storage::Slot(slot)),
        });
        let mut suspects = self.live.entry[self.function.entry()].clone();
        params.for_each(|param| _ = suspects.remove(param));
        suspects
            .iter()
            .filter_map(|name| self.unset_read(self.liveness.storage(name), paths))
            .collect()
    }

    fn unset_read(&self, storage: Storage, paths: &mut Paths) -> Option<Diagnostic> {
        let local = &self.function.locals[self.local(storage)?];
        let name = self.liveness.name(storage);
        let path = paths.find(Goal {
            step: &|spot| self.step(storage, spot),
            may_enter: &|block| self.live.entry[block].contains(name),
        })?;
        let block = &self.function.blocks[path.end.0];
        let span = block.insts.get(path.end.1).map_or(block.terminator_origin, |it| it.origin).span;
        let (kind, verb) = match (self.may_be_set(storage, path.end, paths)?, storage) {
            (false, _) => (UNINITIALIZED, "is"),
            (true, Storage::Var(_)) => (MAYBE_UNINITIALIZED, "may be"),
            (true, Storage::Slot(_)) => return None,
        };
        let message = format!("`{}` {verb} read before it is set", local.name);
        let declared = format!("`{}` is declared here without a value", local.name);
        let warning = Diagnostic::warning(kind, span, message).with_note(local.span, declared);
        Some(if kind == UNINITIALIZED {
            warning
        } else {
            self.with_path(warning, &path, local.span)
        })
    }

    fn step(&self, storage: Storage, (block, index): Spot) -> Step {
        let block = &self.function.blocks[block];
        let mut reads = false;
        match (block.insts.get(index), storage) {
            (None, Storage::Var(var)) => {
                block.terminator.for_each_operand(|it| reads |= it == var.into())
            }
            // `int x = x;` is how C programs ask for silence.
            (Some(Inst { dest, op: Op::Copy { value, .. }, .. }), _) if value.var() == *dest => {}
            (Some(inst), Storage::Var(var)) => inst.op.for_each_use(|it| reads |= it == var),
            (Some(&Inst { op: Op::Load { address, .. }, origin, .. }), Storage::Slot(slot)) => {
                // Storing to a bit-field loads its neighbours, as part of the same expression.
                let rest = block.insts[index..].iter().take_while(|it| it.origin == origin);
                reads = self.memory.pointers.base(address) == Base::Slot(slot)
                    && !rest.into_iter().any(|inst| self.may_set(storage, inst));
            }
            (_, Storage::Slot(_)) => {}
        }
        match block.insts.get(index) {
            _ if reads => Step::Arrive,
            Some(inst) if self.may_set(storage, inst) => Step::Stop,
            _ => Step::Pass,
        }
    }

    fn may_set(&self, storage: Storage, inst: &Inst) -> bool {
        let slot = match storage {
            Storage::Var(var) => return inst.dest == Some(var),
            Storage::Slot(slot) => slot,
        };
        let leads_there = |it: Operand| self.memory.pointers.base(it) == Base::Slot(slot);
        let only_points =
            matches!(inst.op, Op::Copy { .. } | Op::Binary { op: BinaryOp::PtrAdd, .. })
                && inst.dest.is_some_and(|dest| leads_there(dest.into()));
        let mut mentions = false;
        inst.op.for_each_operand(|operand| mentions |= leads_there(operand));
        mentions && !only_points && !matches!(inst.op, Op::Load { .. })
    }

    /// Whether any path to `spot` may set the variable. `None` if the budget is spent.
    fn may_be_set(&self, storage: Storage, spot: Spot, paths: &mut Paths) -> Option<bool> {
        let (mut seen, mut work) = (FxHashSet::default(), vec![spot]);
        while let Some((block, before)) = work.pop() {
            let insts = &self.function.blocks[block].insts;
            paths.spend(1 + insts.len())?;
            if insts.iter().take(before).any(|inst| self.may_set(storage, inst)) {
                return Some(true);
            }
            let unseen = self.cfg.predecessors(block).iter().filter(|&&from| seen.insert(from));
            work.extend(unseen.map(|&from| (from, usize::MAX)));
        }
        Some(false)
    }
}
