//! The allocator's record, under the names of the source.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::explain::notation::Namer;
use crate::explain::study::Study;
use crate::explain::{Instruction, Node, RegisterMark, Registers, Segment, Value, Variable};
use crate::index::{Id, IndexVec};
use crate::ir::allocation::{self, Allocation, LineKind, NodeId, ValueId, ValueLocation};
use crate::ir::{Function, LocalId};
use crate::machine::Class;

/// A value that holds more variables is named after the first few, to keep columns narrow.
const MAX_NAMESAKES: usize = 3;

pub struct Record<'e> {
    pub study: &'e Study<'e>,
    /// As optimized.
    function: &'e Function,
    pub allocation: &'e Allocation,
    /// The names of `function`'s locals.
    pub locals: IndexVec<LocalId, String>,
    pub values: IndexVec<ValueId, String>,
    /// The value of each virtual register.
    pub owners: FxHashMap<&'e str, ValueId>,
    pub nodes: IndexVec<NodeId, String>,
    /// The indices of each value's nodes.
    pub intervals: IndexVec<ValueId, Vec<usize>>,
}

pub fn tabulate(study: &Study) -> Option<Registers> {
    let record = Record::new(study)?;
    let allocation = record.allocation;
    let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    let node = |(id, node): (NodeId, &allocation::Node)| Node {
        name: record.nodes[id].clone(),
        value: node.value.index(),
        range: node.range.clone(),
        register: node.register.map(str::to_owned),
    };
    let mark = |mark: &allocation::ValueMark| RegisterMark {
        instruction: mark.line as usize,
        point: mark.point,
        value: mark.value.index(),
        live: mark.live,
    };
    Some(Registers {
        integer: owned(&allocation.registers[Class::Int as usize]),
        float: owned(&allocation.registers[Class::Float as usize]),
        callee_saved: owned(&allocation.callee_saved),
        instructions: allocation.listing.iter().map(|line| record.instruction(line)).collect(),
        marks: allocation.marks.iter().map(mark).collect(),
        variables: record.variables(),
        values: allocation.values.ids().map(|id| record.value(id)).collect(),
        nodes: allocation.nodes.entries().map(node).collect(),
        edges: allocation.edges.iter().map(|edge| edge.map(Id::index)).collect(),
        steps: record.steps(),
    })
}

impl<'e> Record<'e> {
    pub fn new(study: &'e Study<'e>) -> Option<Self> {
        let (function, allocation) = study.fate.optimized.zip(study.fate.allocation)?;
        let mut namer = Namer::default();
        let locals: IndexVec<LocalId, String> =
            function.locals.iter().map(|local| namer.unique(&local.name)).collect();

        let mut held: IndexVec<ValueId, Vec<&str>> =
            allocation.values.iter().map(|_| vec![]).collect();
        allocation.variables.iter().for_each(|it| held[it.value].push(&locals[it.local]));
        let mut versions: FxHashMap<String, usize> = FxHashMap::default();
        let name = |(id, value): (ValueId, &allocation::Value)| {
            let stem = held[id][..held[id].len().min(MAX_NAMESAKES)].join("/");
            match *versions.entry(stem.clone()).and_modify(|n| *n += 1).or_insert(1) {
                _ if stem.is_empty() => value.names[0].clone(),
                1 => stem,
                version => format!("{stem}.{version}"),
            }
        };
        let values: IndexVec<ValueId, String> = allocation.values.entries().map(name).collect();

        let mut intervals: IndexVec<ValueId, Vec<usize>> = values.iter().map(|_| vec![]).collect();
        allocation.nodes.entries().for_each(|(id, node)| intervals[node.value].push(id.index()));
        let name = |(id, node): (NodeId, &allocation::Node)| match &intervals[node.value][..] {
            [_] => values[node.value].clone(),
            all => {
                format!("{}#{}", values[node.value], all.partition_point(|&it| it <= id.index()))
            }
        };
        let nodes = allocation.nodes.entries().map(name).collect();
        let registers = |(id, value): (ValueId, &'e allocation::Value)| {
            value.names.iter().map(move |name| (name.as_str(), id))
        };
        let owners = allocation.values.entries().flat_map(registers).collect();
        Some(Record { study, function, allocation, locals, values, owners, nodes, intervals })
    }

    /// Where the code on a line of the listing comes from, in the function's own text.
    pub fn source_line(&self, line: &allocation::Line) -> Option<u32> {
        let span = self.study.fate.own_span(line.origin);
        self.study.case.text.line(span).filter(|_| line.kind != LineKind::Label)
    }

    /// Likewise by index, where a label counts as the code after it.
    pub fn line_at(&self, index: u32) -> Option<u32> {
        let origin = self.allocation.listing[index as usize].origin;
        self.study.case.text.line(self.study.fate.own_span(origin))
    }

    pub fn on_line(&self, index: u32) -> String {
        self.line_at(index).map(|line| format!(" on line {line}")).unwrap_or_default()
    }

    fn instruction(&self, line: &allocation::Line) -> Instruction {
        Instruction {
            text: self
                .study
                .case
                .with_names(&line.text, |it| Some(&self.values[*self.owners.get(it)?])),
            line: self.source_line(line),
            removed: line.is_removed,
            pressure: [Class::Int, Class::Float].map(|class| line.pressure[class as usize]),
        }
    }

    /// Where a variable is while `value` holds it, within `points`.
    pub fn locations(&self, variable: &allocation::Variable, points: &Range<u32>) -> Vec<String> {
        let locations = &self.allocation.values[variable.value].locations;
        let mut found = Vec::new();
        for run in &variable.range {
            let (start, end) = (run.start.max(points.start), run.end.min(points.end));
            let first = locations.partition_point(|(run, _)| run.end <= start);
            let overlapping =
                locations[first..].iter().take_while(|it| start < end && it.0.start < end);
            found.extend(overlapping.filter_map(|&(_, it)| location(it)));
        }
        found
    }

    fn variables(&self) -> Vec<Variable> {
        let variable = |name: &String| Variable { name: name.clone(), locations: Vec::new() };
        let mut variables: IndexVec<LocalId, Variable> = self.locals.iter().map(variable).collect();
        for it in &self.allocation.variables {
            variables[it.local].locations.extend(self.locations(it, &(0..u32::MAX)));
        }
        for local in self.function.slots.iter().filter_map(|slot| slot.local) {
            variables[local].locations.push("memory".to_owned());
        }
        for Variable { locations, .. } in variables.iter_mut() {
            locations.sort_unstable();
            locations.dedup();
        }
        // The locals of inlined callees matter only if they are left.
        let listed =
            variables.entries().filter(|(id, it)| self.is_own(*id) || !it.locations.is_empty());
        listed.map(|it| it.1.clone()).collect()
    }

    /// The locals of inlined callees follow the function's own.
    pub fn is_own(&self, local: LocalId) -> bool {
        local.index() < self.study.function.locals.len()
    }

    fn value(&self, id: ValueId) -> Value {
        let value = &self.allocation.values[id];
        let segment = |(run, at): &(Range<u32>, ValueLocation)| Segment {
            start: run.start,
            end: run.end,
            location: location(*at),
        };
        Value {
            name: self.values[id].clone(),
            float: value.class == Class::Float as usize,
            segments: value.locations.iter().map(segment).collect(),
            spill: self.spill(id),
        }
    }
}

fn location(location: ValueLocation) -> Option<String> {
    match location {
        ValueLocation::Register(register) => Some(register.to_owned()),
        ValueLocation::Slot(slot) => Some(format!("slot {}", slot.index())),
        ValueLocation::Nowhere => None,
    }
}
