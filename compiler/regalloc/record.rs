//! Turns the finished plan into the plain data that `explain` renders.

use std::collections::BTreeMap;
use std::ops::Range;

use super::code::{Code, Edges, Value};
use super::liveness::Stretch;
use super::log::{Event, Log};
use super::palette::Palette;
use super::pieces::{Home, Piece, PieceId, Pieces};
use super::points::{self, Segment, Step};
use super::ranges::Ranges;
use super::transfers::{Action, Site, Transfer};
use crate::index::{Id, IndexVec};
use crate::ir::SlotId;
use crate::ir::allocation::{self, Allocation, Line, LineKind, LiveRange, Location, NodeId};
use crate::ir::allocation::{SpillCode, SplitCause, ValueId, Variable};
use crate::machine::{Class, Function, Instruction, Op, RegSet};

pub struct Recorder<'a, I> {
    /// Not yet rewritten.
    pub function: &'a Function<I>,
    pub code: &'a Code,
    pub ranges: &'a Ranges,
    pub pieces: &'a Pieces,
    pub slots: &'a IndexVec<Value, Option<SlotId>>,
    pub edges: Option<&'a Edges>,
}

fn run(segment: Segment) -> Range<u32> {
    segment.start.index() as u32..segment.end.index() as u32
}

fn live_range(range: &[Segment]) -> LiveRange {
    range.iter().copied().map(run).collect()
}

fn node(piece: PieceId) -> NodeId {
    NodeId::new(piece.index())
}

impl<I: Instruction> Recorder<'_, I> {
    pub fn record(
        &self,
        palette: &Palette,
        stretches: &[Stretch],
        transfers: &[Transfer],
        log: &Log,
    ) -> Allocation {
        let Recorder { code, pieces, .. } = self;
        let mut values = IndexVec::new();
        let is_live = |value| !self.ranges.of(value).is_empty();
        let ids: IndexVec<Value, Option<ValueId>> =
            code.values.ids().map(|it| is_live(it).then(|| values.push(self.value(it)))).collect();
        let id = |value: Value| ids[code.value(code.values[value].reg)];
        let live_id = |value| id(value).expect("a value with a range was recorded");
        for (value, info) in code.values.entries() {
            id(value).into_iter().for_each(|id| values[id].names.push(format!("{:?}", info.reg)));
        }
        for (value, step, kind) in self.spill_code(transfers) {
            let split = values[live_id(value)].split.as_mut().expect("its value is split");
            split.code.push((step.index() as u32, kind));
        }

        let mut variables: BTreeMap<_, Vec<Segment>> = BTreeMap::new();
        for &Stretch { value, segment } in stretches {
            if let Some(local) = self.function.info(code.values[value].reg).local {
                points::extend(variables.entry((local, live_id(value))).or_default(), segment);
            }
        }
        let variable = |((local, value), range): (_, Vec<Segment>)| Variable {
            local,
            value,
            range: live_range(&range),
        };
        let node_of = |(id, piece): (PieceId, &Piece)| allocation::Node {
            value: live_id(piece.value),
            range: live_range(pieces.range(id)),
            register: piece.register.map(I::REGISTERS.name),
        };
        let names = |class, regs: RegSet| palette.in_order(class, regs).map(I::REGISTERS.name);
        Allocation {
            registers: Class::ALL.map(|class| names(class, palette.usable()).collect()),
            callee_saved: palette.callee_saved.iter().map(I::REGISTERS.name).collect(),
            listing: self.listing(),
            variables: variables.into_iter().map(variable).collect(),
            nodes: pieces.list.entries().take(log.nodes).map(node_of).collect(),
            edges: log.edges.iter().map(|pair| pair.map(node)).collect(),
            events: self.events(log, live_id),
            values,
        }
    }

    fn listing(&self) -> Vec<Line> {
        let Recorder { function, code, .. } = self;
        let mut changes = vec![[0i32; 2]; 2 * code.steps.len() + 1];
        for (value, info) in code.values.entries() {
            for segment in self.ranges.of(value) {
                changes[segment.start.index()][info.reg.class() as usize] += 1;
                changes[segment.end.index()][info.reg.class() as usize] -= 1;
            }
        }
        let mut live = [0; 2];
        let line = |step: Step| {
            let pressure = [0, 1].map(|class| {
                let reading = live[class] + changes[step.read().index()][class];
                live[class] = reading + changes[step.write().index()][class];
                reading.max(live[class]) as u32
            });
            let info = code.steps[step];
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
            Line {
                kind,
                text,
                origin: inst.origin,
                frequency,
                is_removed: info.is_dropped,
                pressure,
            }
        };
        code.steps.ids().map(line).collect()
    }

    fn value(&self, value: Value) -> allocation::Value {
        let (pieces, range) = (self.pieces, self.ranges.of(value));
        let (stays, split): (Vec<Segment>, _) = match pieces.homes[value] {
            Home::Split(split) => {
                let split = &pieces.splits[split];
                let (cause, point) = (split.cause, split.point.index() as u32);
                let record = allocation::Split { cause, point, code: Vec::new() };
                (split.stays.iter().map(|stay| stay.segment).collect(), Some(record))
            }
            _ => (range.to_vec(), None),
        };
        let slot = self.slots.get(value).copied().flatten();
        let location = |segment: &Segment| match pieces.register_at(value, segment.start) {
            Some(reg) => Location::Register((I::REGISTERS.name)(reg)),
            None => slot.map_or(Location::Nowhere, Location::Slot),
        };
        let mut segments = [points::without(range, &stays), stays].concat();
        segments.sort_unstable();
        allocation::Value {
            names: Vec::new(),
            is_float: self.code.values[value].reg.class() == Class::Float,
            locations: segments.iter().map(|segment| (run(*segment), location(segment))).collect(),
            split,
        }
    }

    /// In the order of the listing. Code on an edge counts as coming before the edge's target.
    fn spill_code(&self, transfers: &[Transfer]) -> Vec<(Value, Step, SpillCode)> {
        let code = self.code;
        let added = transfers.iter().filter_map(|&Transfer { site, action, value }| {
            let step = match site {
                Site::Before(step) => step,
                Site::Edge(edge) => code.blocks[self.edges?.list[edge].to].label(),
            };
            let kind = match action {
                Action::Store { .. } => SpillCode::Store,
                Action::Move { .. } => SpillCode::Move,
                Action::Load { .. } if code.values[value].remake.is_some() => SpillCode::Remake,
                Action::Load { .. } => SpillCode::Load,
            };
            Some((value, step, kind))
        });
        let folds = self.pieces.folds.iter().map(|(&step, &value)| (value, step, SpillCode::Fold));
        let mut all: Vec<_> = added.chain(folds).collect();
        all.sort_by_key(|&(_, step, _)| step);
        all
    }

    fn events(&self, log: &Log, id: impl Fn(Value) -> ValueId) -> Vec<allocation::Event> {
        let line = |step: Step| step.index() as u32;
        let convert = |event: &Event| match *event {
            Event::Merge { step } => allocation::Event::Merge { line: line(step) },
            Event::Coalesce { pieces, step, refusal } => {
                allocation::Event::Coalesce { nodes: pieces.map(node), line: line(step), refusal }
            }
            Event::Simplify { piece, degree, is_optimistic } => {
                allocation::Event::Simplify { node: node(piece), degree, is_optimistic }
            }
            Event::Select { piece, colour } => {
                let register = colour.map(I::REGISTERS.name);
                allocation::Event::Select { node: node(piece), register }
            }
        };
        let spills = |after_select: bool| {
            let splits = self.pieces.splits.iter();
            splits
                .filter(move |split| (split.cause == SplitCause::NoColour) == after_select)
                .map(|split| allocation::Event::Spill { value: id(split.value) })
        };
        let merges = log.events.partition_point(|event| matches!(event, Event::Merge { .. }));
        let (before, after) = log.events.split_at(merges);
        let (before, after) = (before.iter().map(convert), after.iter().map(convert));
        before.chain(spills(false)).chain(after).chain(spills(true)).collect()
    }
}
