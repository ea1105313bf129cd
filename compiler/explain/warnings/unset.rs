//! Variables that may be read before they are set.
//!
//! A local that is live at the entry, and is no parameter, is a suspect. It is reported if a path
//! that a run could take leads to the read. Whatever is given a local's address counts as setting
//! it, and a load from a local in memory is reported only if nothing at all can have set its bytes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::paths::{Goal, Paths, Step};
use super::{MAYBE_UNINITIALIZED, Subject, UNINITIALIZED};
use crate::analysis::liveness::{Live, Storage};
use crate::analysis::{Base, Location, Spot};
use crate::ir::{BinaryOp, BlockId, Inlining, Inst, Local, Op, Operand, Param, Var};
use crate::source::Diagnostic;

/// Only the first few loads of the same bytes are looked into.
const MAX_LOADS: u32 = 4;

impl Subject<'_> {
    pub fn unset_reads(&self, paths: &mut Paths) -> Vec<Diagnostic> {
        let params = self.function.params.iter().map(|&param| match param {
            Param::Scalar(var) => self.liveness.name(Storage::Var(var)),
            Param::Aggregate(_, slot) => self.liveness.name(Storage::Slot(slot)),
        });
        let mut suspects = self.live.entry[self.function.entry()].clone();
        params.for_each(|param| suspects.remove(param));
        let variables = suspects.iter().filter_map(|name| match self.liveness.storage(name) {
            Storage::Var(var) => self.unset_variable(var, paths),
            Storage::Slot(_) => None,
        });
        let mut warnings: Vec<_> = variables.collect();
        warnings.extend(self.unset_memory(suspects, paths));
        warnings
    }

    fn unset_variable(&self, var: Var, paths: &mut Paths) -> Option<Diagnostic> {
        let local = &self.function.locals[self.local(Storage::Var(var))?];
        let name = self.liveness.name(Storage::Var(var));
        let is_unset = |block| self.live.entry[block].contains(name);
        let goal = Goal { step: &|spot| self.step(var, spot), may_enter: &is_unset };
        let path = paths.find(&goal)?;
        Some(
            match self.may_precede(path.end, paths, |inst| inst.results().any(|it| it == var))? {
                false => self.surely_unset("", local, path.end, paths),
                true => {
                    let warning = self.unset(MAYBE_UNINITIALIZED, "", local, path.end);
                    self.with_path(warning, &path, &goal, local.span)
                }
            },
        )
    }

    fn step(&self, var: Var, (block, index): Spot) -> Step {
        let block = &self.function.blocks[block];
        let (inst, mut reads) = (block.insts.get(index), false);
        match inst {
            None => block.terminator.for_each_operand(|it| reads |= it == var.into()),
            // `int x = x;` is how C programs ask for silence.
            Some(Inst { dest, op: Op::Copy { value, .. }, .. }) if value.var() == *dest => {}
            Some(inst) => inst.op.for_each_use(|it| reads |= it == var),
        }
        match inst {
            _ if reads => Step::Arrive,
            Some(inst) if inst.results().any(|it| it == var) => Step::Stop,
            _ => Step::Pass,
        }
    }

    fn unset_memory(&self, mut suspects: Live, paths: &mut Paths) -> Vec<Diagnostic> {
        let (mut warnings, mut loads) = (Vec::new(), FxHashMap::default());
        for &block in self.cfg.order() {
            let insts = &self.function.blocks[block].insts;
            for (index, inst) in insts.iter().enumerate() {
                let Op::Load { access, address, offset } = inst.op else { continue };
                let bytes = self.memory.pointers.location(access, address, offset);
                let Base::Slot(slot) = bytes.base else { continue };
                let name = self.liveness.name(Storage::Slot(slot));
                let Some(local) = self.function.slots[slot].local else { continue };
                let count =
                    loads.entry((slot, bytes.offset)).and_modify(|it| *it += 1).or_insert(1);
                if *count > MAX_LOADS || !suspects.contains(name) {
                    continue;
                }
                // Storing to a bit-field loads its neighbours, as part of the same expression.
                let mut rest = insts[index..].iter().take_while(|it| it.origin == inst.origin);
                let sets = |inst: &Inst| self.may_set(&bytes, inst);
                let step = |spot| if spot == (block, index) { Step::Arrive } else { Step::Pass };
                let asks_for_silence = insts.get(index + 1).is_some_and(|next| {
                    matches!(next.op, Op::Store { address: to, offset: at, value, .. }
                        if (to, at, value.var()) == (address, offset, inst.dest))
                });
                if !asks_for_silence
                    && !rest.any(sets)
                    && self.may_precede((block, index), paths, sets) == Some(false)
                    && paths.find(&Goal { step: &step, may_enter: &|_| true }).is_some()
                {
                    let is_whole = bytes.size == self.function.slots[slot].size;
                    let (part, local) =
                        (if is_whole { "" } else { "part of " }, &self.function.locals[local]);
                    warnings.push(self.surely_unset(part, local, (block, index), paths));
                    suspects.remove(name);
                }
            }
        }
        warnings
    }

    fn may_set(&self, bytes: &Location, inst: &Inst) -> bool {
        let pointers = &self.memory.pointers;
        let leads_there = |it: Operand| pointers.base(it) == bytes.base;
        let only_points =
            matches!(inst.op, Op::Copy { .. } | Op::Binary { op: BinaryOp::PtrAdd, .. })
                && inst.dest.is_some_and(|dest| leads_there(dest.into()));
        let stores_beside = pointers.plain_store(&inst.op).is_some_and(|it| {
            bytes.pointer.is_none()
                && it.has_anchor_of(bytes)
                && (it.end() <= bytes.offset || bytes.end() <= it.offset)
        });
        let mut mentions = 0;
        inst.op.for_each_operand(|operand| mentions += usize::from(leads_there(operand)));
        mentions > usize::from(stores_beside) && !only_points && !matches!(inst.op, Op::Load { .. })
    }

    /// Whether any path to `spot` has an instruction that `sets`. `None` if the budget is spent.
    fn may_precede(
        &self,
        spot: Spot,
        paths: &mut Paths,
        sets: impl Fn(&Inst) -> bool,
    ) -> Option<bool> {
        let (mut seen, mut work) = (FxHashSet::default(), vec![spot]);
        while let Some((block, before)) = work.pop() {
            paths.spend(1)?;
            for inst in self.function.blocks[block].insts.iter().take(before).rev() {
                paths.spend(1)?;
                if sets(inst) {
                    return Some(true);
                }
            }
            let unseen = self.cfg.predecessors(block).iter().filter(|&&from| seen.insert(from));
            work.extend(unseen.map(|&from| (from, usize::MAX)));
        }
        Some(false)
    }

    /// Nothing sets the local before `spot`. But the read is surely a fault only if every call
    /// reaches it and uses the value, and the function is not an inline one that nothing may call.
    fn surely_unset(&self, part: &str, local: &Local, spot: Spot, paths: &mut Paths) -> Diagnostic {
        let reader = self.function.blocks[spot.0].insts.get(spot.1);
        let doubtful = reader.is_some_and(|inst| discards_operand(&inst.op))
            || matches!(self.function.inlining, Inlining::Hint | Inlining::Always)
            || self.can_avoid(spot.0, paths).unwrap_or(true);
        Diagnostic { doubtful, ..self.unset(UNINITIALIZED, part, local, spot) }
    }

    /// Whether control can leave the function without entering `avoided`. `None` if the budget is
    /// spent.
    fn can_avoid(&self, avoided: BlockId, paths: &mut Paths) -> Option<bool> {
        let (mut seen, mut work) = (FxHashSet::from_iter([avoided]), vec![self.function.entry()]);
        while let Some(block) = work.pop() {
            paths.spend(1)?;
            if seen.insert(block) {
                match self.cfg.successors(block) {
                    [] => return Some(true),
                    next => work.extend(next),
                }
            }
        }
        Some(false)
    }

    fn unset(&self, kind: &'static str, part: &str, local: &Local, spot: Spot) -> Diagnostic {
        let block = &self.function.blocks[spot.0];
        let span = block.insts.get(spot.1).map_or(block.terminator_origin, |it| it.origin).span;
        let verb = if kind == UNINITIALIZED { "is" } else { "may be" };
        let message = format!("{part}`{}` {verb} read before it is set", local.name);
        let declared = format!("`{}` is declared here without a value", local.name);
        Diagnostic::warning(kind, span, message).with_note(local.span, declared)
    }
}

/// As in `x & 0` and `x ^ x`.
fn discards_operand(op: &Op) -> bool {
    match *op {
        Op::Binary { op: BinaryOp::And | BinaryOp::Mul, lhs, rhs, .. } => {
            [lhs, rhs].contains(&Operand::Const(0))
        }
        Op::Binary { op: BinaryOp::Xor | BinaryOp::Sub, lhs, rhs, .. } => lhs == rhs,
        _ => false,
    }
}
