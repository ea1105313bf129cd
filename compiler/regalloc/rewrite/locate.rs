//! Turns the virtual registers in the states of debug information into registers and slots.
//!
//! The plan says where a live value is. A dead one stays in the register where it was last seen
//! until something overwrites that, which one forward sweep follows up to where a cycle closes.

use rustc_hash::FxHashMap;

use super::{InsertionPoint, Plan, TransferKind};
use crate::analysis::Adjacency;
use crate::index::{Id, IndexVec};
use crate::ir::BlockId;
use crate::ir::debug::StateId;
use crate::machine::debug::Holder;
use crate::machine::{Function, Instruction, Op, Reg, RegSet, Role};
use crate::regalloc::ranges::{Segment, StepId, Value, points};

/// Pairs of a virtual register and the physical one that still has its value.
type LastSeen = Vec<(Reg, Reg)>;

impl Plan<'_> {
    /// Runs before the function is rewritten.
    pub fn locate_variables<I: Instruction>(&self, function: &mut Function<I>) {
        let Some(tracking) = &mut function.debug else { return };
        let (code, cfg, old) = (self.code, &self.code.cfg, std::mem::take(&mut tracking.states));
        // The ranges of single registers, where `Ranges` and `LinearCode::value` know only webs.
        let ranges: Adjacency<Value, Segment> = Adjacency::new(code.values.len(), self.segments);
        let mut values = vec![None; Reg::PHYSICAL + function.virtuals.len()];
        code.values.entries().for_each(|(value, info)| values[info.reg.index()] = Some(value));
        let is_live = |reg: Reg, step: StepId| {
            let range = values[reg.index()].map_or(&[][..], |value| ranges.of(value));
            points::segment_at(range, step.read()).is_some_and(|it| it.start < step.read())
        };
        let (before_steps, on_edges) = self.written_by_transfers();

        let mut entries: IndexVec<BlockId, Option<LastSeen>> =
            IndexVec::filled(None, function.blocks.len());
        for &block in cfg.order() {
            let mut seen = entries[block].take().unwrap_or_default();
            let (mut run, mut written_in_run) = (None, Vec::new());
            let mut step = code.blocks[block].label();
            for inst in &mut function.blocks[block].insts {
                step = step.next();
                forget(&mut seen, before_steps.get(&step).copied().unwrap_or_default());
                if let Some(id) = inst.origin.state {
                    if run.replace(id) != Some(id) {
                        written_in_run.clear();
                        seen.retain(|_| tracking.is_ssa);
                    }
                    let state = old[id].map(|binding| match binding.value {
                        Holder::Reg(reg) if written_in_run.contains(&reg) => None,
                        Holder::Reg(reg) if is_live(reg, step) => self.find(reg, step, &mut seen),
                        Holder::Reg(reg) => {
                            seen.iter().find(|it| it.0 == reg).map(|it| Holder::Reg(it.1))
                        }
                        fixed => Some(fixed),
                    });
                    if tracking.states.last() != Some(&state) {
                        tracking.states.push(state);
                    }
                    inst.origin.state = Some(StateId::new(tracking.states.len() - 1));
                }
                inst.op.for_each_operand(|reg, role| {
                    if role.writes() && reg.is_virtual() {
                        seen.retain(|it| it.0 != reg);
                        let mut bound = run.iter().flat_map(|&id| &old[id].bindings);
                        written_in_run
                            .extend(bound.any(|it| it.value == Holder::Reg(reg)).then_some(reg));
                    }
                });
                forget(&mut seen, self.changed_by(&inst.op, step));
            }
            for &next in cfg.successors(block).iter().filter(|&&next| !cfg.closes_cycle(next)) {
                let mut seen = seen.clone();
                forget(&mut seen, on_edges.get(&(block, next)).copied().unwrap_or_default());
                match &mut entries[next] {
                    Some(entry) => entry.retain(|last| seen.contains(last)),
                    entry => *entry = Some(seen),
                }
            }
        }
    }

    /// Where a live register is as `step` starts.
    fn find(&self, reg: Reg, step: StepId, seen: &mut LastSeen) -> Option<Holder> {
        let value = self.code.value(reg);
        let Some(physical) = self.intervals.register_at(value, step.read()) else {
            return self.slots.get(value).copied().flatten().map(Holder::Spill);
        };
        match seen.iter_mut().find(|it| it.0 == reg) {
            Some(last) => last.1 = physical,
            None => seen.push((reg, physical)),
        }
        Some(Holder::Reg(physical))
    }

    /// The physical registers that get new contents.
    fn changed_by<I: Instruction>(&self, op: &Op<I>, step: StepId) -> RegSet {
        let physical = |reg: Reg, role| match reg.is_virtual() {
            true => {
                let point = if role == Role::Def { step.write() } else { step.read() };
                self.intervals.register_at(self.code.value(reg), point)
            }
            false => Some(reg),
        };
        let is_idle = matches!(*op, Op::Move { dest, source }
            if physical(dest, Role::Def) == physical(source, Role::Use));
        let mut changed = op.clobbers();
        if !is_idle && !self.code.steps[step].is_dropped {
            op.for_each_operand(|reg, role| {
                changed |= physical(reg, role).filter(|_| role.writes()).into_iter().collect();
            });
        }
        changed
    }

    fn written_by_transfers(
        &self,
    ) -> (FxHashMap<StepId, RegSet>, FxHashMap<(BlockId, BlockId), RegSet>) {
        let (mut before_steps, mut on_edges) = (FxHashMap::default(), FxHashMap::default());
        for transfer in self.transfers {
            let (TransferKind::Move { dest, .. } | TransferKind::Load { dest }) = transfer.kind
            else {
                continue;
            };
            let written: &mut RegSet = match transfer.site {
                InsertionPoint::Before(step) => before_steps.entry(step).or_default(),
                InsertionPoint::Edge(id) => {
                    let edge = self.edges.expect("transfers are planned along edges").list[id];
                    on_edges.entry((edge.from, edge.to)).or_default()
                }
            };
            written.insert(dest);
        }
        (before_steps, on_edges)
    }
}

fn forget(seen: &mut LastSeen, overwritten: RegSet) {
    seen.retain(|&(_, physical)| !overwritten.contains(physical));
}
