//! The allocator's record, under the names of the source.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::explain::notation::Namer;
use crate::explain::study::Study;
use crate::explain::text::{count, list, quoted};
use crate::explain::{Action, Instruction, Node, Registers, Segment, Step, Value, Variable};
use crate::index::{Id, IndexVec};
use crate::ir::allocation::{
    self, Allocation, Event, Location, NodeId, Refusal, SpillCode, SplitCause, ValueId,
};
use crate::ir::{Function, LocalId, SymbolId};

/// A value that holds more variables is named after the first few.
const MAX_NAMESAKES: usize = 3;

pub struct Record<'e> {
    study: &'e Study<'e>,
    /// As optimized.
    function: &'e Function,
    pub allocation: &'e Allocation,
    /// The names of `function`'s locals.
    pub locals: IndexVec<LocalId, String>,
    pub values: IndexVec<ValueId, String>,
    /// The value of each virtual register.
    owners: FxHashMap<&'e str, ValueId>,
    nodes: IndexVec<NodeId, String>,
    pieces: IndexVec<ValueId, Vec<usize>>,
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
    Some(Registers {
        integer: owned(&allocation.registers[0]),
        float: owned(&allocation.registers[1]),
        callee_saved: owned(&allocation.callee_saved),
        instructions: allocation.listing.iter().map(|line| record.instruction(line)).collect(),
        variables: record.variables(),
        values: allocation.values.ids().map(|id| record.value(id)).collect(),
        nodes: allocation.nodes.entries().map(node).collect(),
        edges: allocation.edges.iter().map(|edge| edge.map(Id::index)).collect(),
        steps: allocation.events.iter().map(|&event| record.step(event)).collect(),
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

        let mut pieces: IndexVec<ValueId, Vec<usize>> = values.iter().map(|_| vec![]).collect();
        allocation.nodes.entries().for_each(|(id, node)| pieces[node.value].push(id.index()));
        let name = |(id, node): (NodeId, &allocation::Node)| match &pieces[node.value][..] {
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
        Some(Record { study, function, allocation, locals, values, owners, nodes, pieces })
    }

    /// Where the code on a line of the listing comes from, in the function's own text.
    pub fn source_line(&self, line: &allocation::Line) -> Option<u32> {
        self.study.case.text.line(self.study.fate.own_span(line.origin))
    }

    fn on_line(&self, index: u32) -> String {
        let line = self.source_line(&self.allocation.listing[index as usize]);
        line.map(|line| format!(" on line {line}")).unwrap_or_default()
    }

    fn instruction(&self, line: &allocation::Line) -> Instruction {
        Instruction {
            text: self.renamed(&line.text),
            line: self.source_line(line),
            removed: line.is_removed,
            pressure: line.pressure,
        }
    }

    /// Puts names for the numbers of virtual registers (`%3`) and symbols (`@3`).
    fn renamed(&self, mut rest: &str) -> String {
        let mut text = String::new();
        while let Some(start) = rest.find(['%', '@']) {
            let digits = rest[start + 1..].bytes().take_while(u8::is_ascii_digit).count();
            let (word, after) = rest[start..].split_at(1 + digits);
            text += &rest[..start];
            text += match (word.strip_prefix('@').map(str::parse), self.owners.get(word)) {
                (Some(Ok(symbol)), _) => self.study.case.name(SymbolId::new(symbol)),
                (_, Some(&value)) => &self.values[value],
                _ => word,
            };
            rest = after;
        }
        text + rest
    }

    /// Where a variable is while `value` holds it, within `points`.
    pub fn locations(&self, variable: &allocation::Variable, points: &Range<u32>) -> Vec<String> {
        let stays = &self.allocation.values[variable.value].locations;
        let mut found = Vec::new();
        for run in &variable.range {
            let (start, end) = (run.start.max(points.start), run.end.min(points.end));
            let first = stays.partition_point(|(stay, _)| stay.end <= start);
            let overlapping =
                stays[first..].iter().take_while(|it| start < end && it.0.start < end);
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
        // The locals of inlined callees follow the function's own, and matter only if they are left.
        let own = self.study.function.locals.len();
        let listed = variables.into_vec().into_iter().enumerate();
        listed
            .filter(|(index, it)| *index < own || !it.locations.is_empty())
            .map(|it| it.1)
            .collect()
    }

    fn value(&self, id: ValueId) -> Value {
        let value = &self.allocation.values[id];
        let segment = |(run, at): &(Range<u32>, Location)| Segment {
            start: run.start,
            end: run.end,
            location: location(*at),
        };
        Value {
            name: self.values[id].clone(),
            float: value.is_float,
            segments: value.locations.iter().map(segment).collect(),
            spill: self.spill(id),
        }
    }

    /// Why a value was split, and what that costs.
    pub fn spill(&self, id: ValueId) -> Option<String> {
        let Allocation { values, listing, registers, .. } = self.allocation;
        let (split, class) = (values[id].split.as_ref()?, usize::from(values[id].is_float));
        let place = self.on_line(split.point / 2);
        let reason = match split.cause {
            SplitCause::Pressure => {
                let live = listing[split.point as usize / 2].pressure[class] as usize;
                let supply = count(registers[class].len(), "register");
                let taken =
                    if live > registers[class].len() { "" } else { ", not all of them free" };
                format!(
                    "{} live{place} for {supply}{taken}, and the others gain more by one",
                    if live == 1 { "1 value is".to_owned() } else { format!("{live} values are") }
                )
            }
            SplitCause::Call => format!(
                "it lives across the call{place}, and no register that the call preserves is left"
            ),
            SplitCause::CheaperThanSaving => format!(
                "it lives across the call{place}, and spilling it costs less than saving a \
                 callee-saved register"
            ),
            SplitCause::IdleInLoop => {
                format!("the loop{place} is short of registers, and never mentions it")
            }
            SplitCause::Frame => {
                format!("it changes registers{place}, so that an early exit needs no frame")
            }
            SplitCause::NoColour => {
                "its neighbours in the interference graph took every register".to_owned()
            }
        };
        let kinds = [
            (SpillCode::Store, "store"),
            (SpillCode::Load, "load"),
            (SpillCode::Remake, "remade constant"),
            (SpillCode::Move, "move"),
            (SpillCode::Fold, "folded operand"),
        ];
        let costs = kinds.into_iter().filter_map(|(kind, noun)| {
            let number = split.code.iter().filter(|code| code.1 == kind).count();
            (number > 0).then(|| count(number, noun))
        });
        let runs: f32 = split.code.iter().map(|code| listing[code.0 as usize].frequency).sum();
        Some(match list(costs) {
            none if none.is_empty() => reason,
            costs => format!("{reason}; that takes {costs}, run about {runs:.0} times a call"),
        })
    }

    fn step(&self, event: Event) -> Step {
        let name = |node: NodeId| quoted(&self.nodes[node]);
        let (action, nodes, message) = match event {
            Event::Merge { line } => {
                let text = &self.allocation.listing[line as usize].text;
                let sides: Vec<_> = text.split(" = ").map(quoted).collect();
                let value = text.split(" = ").find_map(|side| self.owners.get(side));
                let value = value.map_or("one value".to_owned(), |&it| quoted(&self.values[it]));
                let place = self.on_line(line);
                let message = format!("the move{place} goes: {} are both {value}", list(sides));
                (Action::Merge, Vec::new(), message)
            }
            Event::Spill { value } => {
                let reason = self.spill(value).unwrap_or_default();
                let message = format!("{} is split: {reason}", quoted(&self.values[value]));
                (Action::Spill, self.pieces[value].clone(), message)
            }
            Event::Coalesce { nodes, line, refusal } => {
                let (pair, place) = (list(nodes.map(name)), self.on_line(line));
                let outcome = match refusal {
                    None => &format!("become one node, so the move{place} goes"),
                    Some(Refusal::Interference) => "stay apart: they are live at the same time",
                    Some(Refusal::Degree) => "stay apart: together they might get no colour",
                    Some(Refusal::Registers) => "stay apart: they want different registers",
                };
                let action = if refusal.is_some() { Action::Refuse } else { Action::Coalesce };
                (action, nodes.map(Id::index).into(), format!("{pair} {outcome}"))
            }
            Event::Simplify { node, degree, is_optimistic } => {
                let outlook = if is_optimistic {
                    "too many to be sure of a colour, but it is the cheapest to lose"
                } else {
                    "so a colour is sure to be left"
                };
                let neighbours = count(degree as usize, "neighbour");
                let message =
                    format!("{} leaves the graph with {neighbours}, {outlook}", name(node));
                (Action::Simplify, vec![node.index()], message)
            }
            Event::Select { node, register } => {
                let outcome = register.unwrap_or("no register: its neighbours took them all");
                (Action::Select, vec![node.index()], format!("{} gets {outcome}", name(node)))
            }
        };
        let register = if let Event::Select { register, .. } = event { register } else { None };
        Step { action, nodes, register: register.map(str::to_owned), message }
    }
}

fn location(location: Location) -> Option<String> {
    match location {
        Location::Register(register) => Some(register.to_owned()),
        Location::Slot(slot) => Some(format!("slot {}", slot.index())),
        Location::Nowhere => None,
    }
}
