//! Orders the instructions of each block for a core that issues them in order.
//!
//! It runs twice. Before allocation it hides latency as far as the registers allow, which also
//! gives the values that now overlap different registers. Afterwards it fits in the spill code, the
//! copies and the tails that layout has appended.
//!
//! A block is cut into *regions* at each instruction that nothing may cross: a call, inline
//! assembly, an atomic operation, a fence, a change of the frame, and whatever else the target does
//! not describe. Volatile accesses keep their order. A region changes only if it gets faster.

mod clock;
mod debug;
mod graph;
mod list;
mod pressure;
mod reach;

use std::ops::Range;

use smallvec::SmallVec;

pub use reach::{Objects, Reaches};

use super::isa::Target;
use super::profile::Profile;
use crate::arch::Machine;
use crate::arch::tuning::{Kind, Pipeline};
use crate::ir::decision::PassRemark;
use crate::ir::{BlockId, Origin, SlotId, SymbolId};
use crate::machine::{Class, Constant, Function, Inst, Instruction, Op, Reg, Role, Virtual};
use clock::Clock;
use graph::{Graph, NodeId};
use list::Counts;
use pressure::Pressure;

/// Each access is compared with all before it in its region, so a longer one is cut.
const MAX_REGION: usize = 256;
/// A block that runs less often than this is left as it is.
const COLD_FREQUENCY: f32 = 1e-4;
/// A wait of this many cycles, in a block that runs this often, is reported.
const NOTABLE_STALL: (u32, f32) = (2, 2.0);

/// What the scheduler knows of an instruction that may move. It has one result at most, and no
/// effect but its one access.
#[derive(Clone, Copy)]
pub struct Description {
    /// `None` if it takes no time.
    pub kind: Option<Kind>,
    /// The cycles from the issue of its first hardware instruction to that of its last.
    pub lead: u8,
    pub place: Option<Place>,
}

/// The bytes that a load or a store names.
#[derive(Clone, Copy)]
pub struct Place {
    pub base: Base,
    pub offset: i32,
    pub size: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Base {
    Reg(Reg),
    Slot(SlotId),
    Symbol(SymbolId),
}

impl From<Kind> for Description {
    fn from(kind: Kind) -> Self {
        Description { kind: Some(kind), lead: 0, place: None }
    }
}

/// Takes apart the instructions that stand for several.
pub fn split_sequences<T: Target>(function: &mut Function<T::Inst>, machine: &Machine) {
    let is_sequence = |inst: &Inst<T::Inst>| matches!(&inst.op, Op::Target(it) if T::describe(it).is_some_and(|it| it.lead > 0));
    for id in function.blocks.ids() {
        if !function.blocks[id].insts.iter().any(is_sequence) {
            continue;
        }
        for inst in std::mem::take(&mut function.blocks[id].insts) {
            let temp = || function.new_reg(Virtual::temporary(Class::Int));
            let steps = if let Op::Target(it) = &inst.op {
                T::split(machine, it, temp)
            } else {
                SmallVec::new()
            };
            let insts = &mut function.blocks[id].insts;
            insts.extend(steps.iter().map(|&step| Inst::new(Op::Target(step), inst.origin)));
            insts.extend(steps.is_empty().then_some(inst));
        }
    }
}

pub fn before_allocation<T: Target>(
    function: &mut Function<T::Inst>,
    pipeline: &'static Pipeline,
    profile: &Profile,
) {
    let mut scheduler = Scheduler::new(function, pipeline, true);
    let mut pressure = None;
    for &id in profile.cfg.order() {
        let regions = scheduler.regions::<T>(function, id);
        if regions.is_empty() {
            continue;
        }
        let pressure = pressure.get_or_insert_with(|| Pressure::new(function, profile));
        pressure.enter(function, profile, id);
        let (ties, mut end) = (ties(function, id), function.blocks[id].insts.len());
        for region in regions.into_iter().rev() {
            let insts = &function.blocks[id].insts;
            insts[region.end..end].iter().rev().for_each(|inst| pressure.step_back(&inst.op));
            let (insts, descriptions) =
                (&insts[region.clone()], &scheduler.descriptions[region.clone()]);
            scheduler.graph.build(insts, descriptions, &ties, |reg| pressure.is_live(reg));
            insts.iter().rev().for_each(|inst| pressure.step_back(&inst.op));
            end = region.start;
            scheduler.reorder(function, id, region, pressure.spare);
        }
    }
}

/// Tells `report`, if there is one, of the long waits that remain in loops.
pub fn after_allocation<T: Target>(
    function: &mut Function<T::Inst>,
    pipeline: &'static Pipeline,
    blocks: impl Iterator<Item = BlockId>,
    report: Option<&dyn Fn(Origin, PassRemark)>,
) {
    const UNLIMITED: Counts = [i32::MAX / 2; Class::COUNT];
    let mut scheduler = Scheduler::new(function, pipeline, false);
    for id in blocks {
        for region in scheduler.regions::<T>(function, id) {
            let descriptions = &mut scheduler.descriptions[region.clone()];
            let insts = &mut function.blocks[id].insts[region.clone()];
            if !function.is_for_size {
                bypass_copies(insts, descriptions);
            }
            scheduler.graph.build(insts, descriptions, &[], |_| true);
            let insts = &function.blocks[id].insts[region.clone()];
            let report = report.filter(|_| function.blocks[id].frequency >= NOTABLE_STALL.1);
            let origins: Vec<_> = report.iter().flat_map(|_| insts).map(|it| it.origin).collect();
            let order = scheduler.reorder(function, id, region, UNLIMITED);
            if let Some(report) = report {
                let order = order.unwrap_or_else(|| (0..origins.len()).collect());
                report_stalls(&scheduler.graph, &order, &origins, report);
            }
        }
    }
}

/// Lets instructions read the source of a copy, so that they need not wait for it.
fn bypass_copies<I: Instruction>(insts: &mut [Inst<I>], descriptions: &mut [Description]) {
    let mut copies: SmallVec<[(Reg, Reg); 4]> = SmallVec::new();
    for (inst, description) in insts.iter_mut().zip(descriptions) {
        if let Op::Target(_) = inst.op
            && !copies.is_empty()
        {
            let original = |reg| copies.iter().find(|it| it.0 == reg).map_or(reg, |it| it.1);
            inst.op.for_each_operand_mut(|reg, role| {
                if role == Role::Use {
                    *reg = original(*reg);
                }
            });
            if let Some(Place { base: Base::Reg(reg), .. }) = &mut description.place {
                *reg = original(*reg);
            }
        }
        if !copies.is_empty() {
            let written = inst.op.writes();
            copies.retain(|it| !written.contains(it.0) && !written.contains(it.1));
        }
        if let Op::Move { dest, source } = inst.op {
            copies.push((dest, source));
        }
    }
}

fn report_stalls(
    graph: &Graph,
    order: &[NodeId],
    origins: &[Origin],
    report: &dyn Fn(Origin, PassRemark),
) {
    let mut clock = Clock::new(graph);
    for &id in order {
        let (node, next_cycle) = (&graph.nodes[id], clock.now + 1);
        let ready = |&(from, cycles): &(u16, u16)| {
            (clock.issued[usize::from(from)] + u32::from(cycles), usize::from(from))
        };
        if let Some((ready, cause)) = node.needs.iter().map(ready).max()
            && ready >= next_cycle + NOTABLE_STALL.0
            && let Some(kind) = graph.nodes[cause].kind
        {
            report(origins[cause].moved(), PassRemark::Stalls { kind, cycles: ready - next_cycle });
        }
        clock.issue(id);
    }
}

/// The copies for phis that follow a block: each a variable, and its next value.
fn ties<I: Instruction>(function: &Function<I>, id: BlockId) -> SmallVec<[(Reg, Reg); 8]> {
    const MAX_TIES: usize = 32;
    let blocks = [id].into_iter().chain(function.blocks[id].successors.iter().copied().take(2));
    let copies = blocks.flat_map(|id| {
        function.blocks[id].body().iter().rev().take(MAX_TIES).map_while(|inst| match inst.op {
            Op::Move { dest, source } => Some(Some((dest, source))),
            Op::Constant { .. } => Some(None),
            _ => None,
        })
    });
    copies.flatten().collect()
}

struct Scheduler {
    graph: Graph,
    /// Of the current block. They count only within its regions.
    descriptions: Vec<Description>,
    is_before_allocation: bool,
}

impl Scheduler {
    fn new<I: Instruction>(
        function: &Function<I>,
        pipeline: &'static Pipeline,
        is_before_allocation: bool,
    ) -> Self {
        let registers = if is_before_allocation { function.reg_count() } else { Reg::PHYSICAL };
        let graph = Graph::new(pipeline, registers);
        Scheduler { graph, descriptions: Vec::new(), is_before_allocation }
    }

    /// Describes a block, and gives the regions in it that have more than one order.
    fn regions<T: Target>(
        &mut self,
        function: &Function<T::Inst>,
        id: BlockId,
    ) -> SmallVec<[Range<usize>; 4]> {
        let (block, mut regions) = (&function.blocks[id], SmallVec::new());
        if block.insts.len() < 3 || block.frequency < COLD_FREQUENCY {
            return regions;
        }
        self.descriptions.clear();
        let (mut start, mut movable) = (0, 0);
        for (at, inst) in block.insts.iter().enumerate() {
            let description = self.describe::<T>(function, &inst.op);
            let kind = description.and_then(|it| it.kind);
            self.descriptions.push(description.unwrap_or(Kind::Simple.into()));
            movable += usize::from(kind.is_some_and(|kind| kind != Kind::Branch));
            if description.is_none() || kind == Some(Kind::Branch) || at + 1 - start == MAX_REGION {
                regions
                    .extend((movable > 1).then(|| start..at + usize::from(description.is_some())));
                (start, movable) = (at + 1, 0);
            }
        }
        regions
    }

    fn describe<T: Target>(
        &self,
        function: &Function<T::Inst>,
        op: &Op<T::Inst>,
    ) -> Option<Description> {
        // Before allocation a physical register must stay close to what wants it. Afterwards, one
        // that is not allocated may be the stack pointer.
        let (allocatable, mut is_pinned) = (function.allocatable(), false);
        op.for_each_operand(|reg, role| {
            is_pinned |= match allocatable.contains(reg) {
                true => self.is_before_allocation,
                false => role.writes() && !reg.is_virtual(),
            };
        });
        let spill = |kind: Kind, slot| {
            let place = Some(Place { base: Base::Slot(slot), offset: 0, size: 0 });
            Description { place, ..kind.into() }
        };
        Some(match *op {
            _ if is_pinned => return None,
            Op::Target(ref inst) => T::describe(inst)?,
            Op::Move { .. } if self.is_before_allocation => {
                Description { kind: None, lead: 0, place: None }
            }
            Op::Move { dest, .. } if dest.class() == Class::Int => Kind::Simple.into(),
            Op::Move { .. } => Kind::FloatMove.into(),
            Op::Constant { value, .. } => {
                let lead = T::Inst::constant_cost(value).saturating_sub(1) as u8;
                let kind = match value {
                    Constant::Bits(ty, _) if ty.is_float() => Kind::FloatMove,
                    Constant::Got(_) => Kind::Load,
                    _ => Kind::Simple,
                };
                Description { lead, ..kind.into() }
            }
            Op::Spill { slot, .. } => spill(Kind::Store, slot),
            Op::Reload { slot, .. } => spill(Kind::Load, slot),
            Op::Branch(_) | Op::JumpTable { .. } | Op::Goto { .. } => Kind::Branch.into(),
            _ => return None,
        })
    }

    /// Schedules the region whose graph is built, and gives its order if that has changed.
    fn reorder<I: Instruction>(
        &self,
        function: &mut Function<I>,
        id: BlockId,
        region: Range<usize>,
        spare: Counts,
    ) -> Option<Vec<NodeId>> {
        let order = list::schedule(&self.graph, spare)?;
        let insts = &mut function.blocks[id].insts[region];
        if let Some(tracking) = &mut function.debug {
            debug::follow(tracking, insts, &order);
        }
        let old = insts.to_vec();
        insts.iter_mut().zip(&order).for_each(|(inst, &from)| *inst = old[from].clone());
        Some(order)
    }
}
