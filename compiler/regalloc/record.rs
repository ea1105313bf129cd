//! Turns the finished plan into the plain data that `explain` renders.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::analysis::marks::Mark;
use crate::index::{Id, IndexVec};
use crate::ir::allocation::{self, Allocation, Line, LineKind, LiveRange, ValueLocation};
use crate::ir::allocation::{Event, SpillCode, SplitCause, ValueId, ValueMark, Variable};
use crate::machine::{Class, Function, Instruction, Op, Reg, RegSet};
use crate::regalloc::log::Log;
use crate::regalloc::pool::RegisterPool;
use crate::regalloc::ranges::{Marks, Point, Segment, StepId, Value, points};
use crate::regalloc::rewrite::{InsertionPoint, Plan, Transfer, TransferKind};
use crate::regalloc::spill::{Coverage, IntervalId, LiveInterval};

fn run(segment: Segment) -> Range<u32> {
    segment.start.index() as u32..segment.end.index() as u32
}

fn live_range(range: &[Segment]) -> LiveRange {
    range.iter().copied().map(run).collect()
}

impl Plan<'_> {
    /// Runs before the function is rewritten.
    pub fn record<I: Instruction>(
        &self,
        function: &Function<I>,
        pool: &RegisterPool,
        marks: &Marks,
        log: &Log,
    ) -> Allocation {
        let &Plan { code, intervals, segments, .. } = self;
        let mut values = IndexVec::new();
        let add = |it| (!self.ranges.of(it).is_empty()).then(|| values.push(self.value::<I>(it)));
        let ids: IndexVec<Value, Option<ValueId>> = code.values.ids().map(add).collect();
        let id = |value: Value| ids[code.value(code.values[value].reg)];
        let live_id = |value| id(value).expect("a value with a range was recorded");
        for (value, info) in code.values.entries() {
            id(value).into_iter().for_each(|id| values[id].names.push(format!("{:?}", info.reg)));
        }
        for (value, step, kind) in self.spill_code() {
            let split = values[live_id(value)].split.as_mut().expect("its value is split");
            split.code.push((step.line(), kind));
        }

        let mut variables: BTreeMap<_, Vec<Segment>> = BTreeMap::new();
        for &(value, segment) in segments {
            if let Some(local) = function.info(code.values[value].reg).local {
                points::extend(variables.entry((local, live_id(value))).or_default(), segment);
            }
        }
        let variable =
            |((local, value), range)| Variable { local, value, range: live_range(range) };
        let node_of = |(id, interval): (IntervalId, &LiveInterval)| allocation::Node {
            value: live_id(interval.value),
            range: live_range(intervals.range(id)),
            register: interval.register.map(I::REGISTERS.name),
        };
        let mark = |&Mark { at, name, live }: &Mark<Value, Point>| {
            // An unused def dies where the next step starts, but the mark belongs to the def.
            let is_label = at.index() < code.fixed.len() && code.block_at(at).span.start == at;
            let step = if live || is_label { at.step() } else { at.previous().step() };
            ValueMark { line: step.line(), point: at.index() as u32, live, value: live_id(name) }
        };
        let mut marks: Vec<_> = marks.iter().map(mark).collect();
        marks.sort_unstable();
        let names = |class, regs: RegSet| pool.in_order(class, regs).map(I::REGISTERS.name);
        Allocation {
            registers: Class::ALL.map(|class| names(class, pool.usable()).collect()).into(),
            callee_saved: pool.callee_saved.iter().map(I::REGISTERS.name).collect(),
            listing: self.listing(function),
            marks,
            variables: variables.iter().map(|(&key, range)| variable((key, &range[..]))).collect(),
            nodes: intervals.list.entries().take(log.nodes).map(node_of).collect(),
            edges: log.edges.clone(),
            events: self.events::<I>(log, live_id),
            values,
        }
    }

    fn listing<I: Instruction>(&self, function: &Function<I>) -> Vec<Line> {
        let code = self.code;
        let mut changes = vec![[0i32; Class::COUNT]; 2 * code.steps.len() + 1];
        for (value, info) in code.values.entries() {
            for segment in self.ranges.of(value) {
                changes[segment.start.index()][info.reg.class() as usize] += 1;
                changes[segment.end.index()][info.reg.class() as usize] -= 1;
            }
        }
        let mut live = [0; Class::COUNT];
        let line = |step: StepId| {
            let pressure = (0..Class::COUNT).map(|class| {
                let reading = live[class] + changes[step.read().index()][class];
                live[class] = reading + changes[step.write().index()][class];
                reading.max(live[class]) as u32
            });
            let (pressure, info) = (pressure.collect(), code.steps[step]);
            let (block, frequency) = (info.block, function.blocks[info.block].frequency);
            let is_label = code.blocks[block].label() == step;
            let inst = code.inst(function, if is_label { step.next() } else { step });
            let (kind, text) = match inst.op {
                _ if is_label => (LineKind::Label, format!("{block:?}:")),
                Op::TailCall(_) => (LineKind::TailCall, inst.op.to_string()),
                _ if code.blocks[block].terminator() == step => {
                    (LineKind::Exit, function.blocks[block].exit_text())
                }
                Op::Move { .. } => (LineKind::Move, inst.op.to_string()),
                _ => (LineKind::Other, inst.op.to_string()),
            };
            let (origin, is_removed) = (inst.origin, info.is_dropped);
            Line { kind, text, origin, frequency, is_removed, pressure }
        };
        code.steps.ids().map(line).collect()
    }

    fn value<I: Instruction>(&self, value: Value) -> allocation::Value {
        let (intervals, range) = (self.intervals, self.ranges.of(value));
        let (held, split): (Vec<Segment>, _) = match intervals.coverage[value] {
            Coverage::Split(split) => {
                let split = &intervals.splits[split];
                let (cause, point) = (split.cause, split.point.index() as u32);
                let record = allocation::Split { cause, point, code: Vec::new() };
                (split.segments.iter().map(|held| held.segment).collect(), Some(record))
            }
            _ => (range.to_vec(), None),
        };
        let slot = self.slots.get(value).copied().flatten();
        let location = |segment: &Segment| match intervals.register_at(value, segment.start) {
            Some(reg) => ValueLocation::Register((I::REGISTERS.name)(reg)),
            None => slot.map_or(ValueLocation::Nowhere, ValueLocation::Slot),
        };
        let mut segments = [points::without(range, &held), held].concat();
        segments.sort_unstable();
        allocation::Value {
            names: Vec::new(),
            class: self.code.values[value].reg.class() as usize,
            locations: segments.iter().map(|segment| (run(*segment), location(segment))).collect(),
            split,
        }
    }

    /// In the order of the listing. Code on an edge counts as coming before the edge's target.
    fn spill_code(&self) -> Vec<(Value, StepId, SpillCode)> {
        let code = self.code;
        let added = self.transfers.iter().filter_map(|&Transfer { site, kind, value }| {
            let step = match site {
                InsertionPoint::Before(step) => step,
                InsertionPoint::Edge(edge) => code.blocks[self.edges?.list[edge].to].label(),
            };
            let is_constant = code.values[value].remat_cost.is_some();
            let kind = match kind {
                TransferKind::Store { .. } => SpillCode::Store,
                TransferKind::Move { .. } => SpillCode::Move,
                TransferKind::Load { .. } if is_constant => SpillCode::Rematerialize,
                TransferKind::Load { .. } => SpillCode::Load,
            };
            Some((value, step, kind))
        });
        let folds = self.intervals.folds.iter().map(|(&at, &value)| (value, at, SpillCode::Fold));
        let mut all: Vec<_> = added.chain(folds).collect();
        all.sort_by_key(|&(_, step, _)| step);
        all
    }

    fn events<I: Instruction>(&self, log: &Log, id: impl Fn(Value) -> ValueId) -> Vec<Event> {
        let name = I::REGISTERS.name;
        let select =
            |&(node, reg): &(_, Option<Reg>)| Event::Select { node, register: reg.map(name) };
        let spills = |after_select: bool| {
            let splits = self.intervals.splits.iter();
            splits
                .filter(move |split| (split.cause == SplitCause::NoColour) == after_select)
                .map(|split| Event::Spill { value: id(split.value) })
        };
        let merges = log.events.partition_point(|event| matches!(event, Event::Merge { .. }));
        let (before, after) = log.events.split_at(merges);
        let colouring = after.iter().copied().chain(log.colours.iter().map(select));
        before.iter().copied().chain(spills(false)).chain(colouring).chain(spills(true)).collect()
    }
}
