//! The allocator's steps and its reasons for spilling, in sentences.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::registers::Record;
use crate::explain::text::{count, list, quoted};
use crate::explain::{Action, Step};
use crate::index::Id;
use crate::ir::allocation::{
    Allocation, Event, LineKind, NodeId, Refusal, SpillCode, Split, SplitCause, ValueId,
    ValueLocation,
};
use crate::source::Span;

fn is_slot((_, location): &(Range<u32>, ValueLocation)) -> bool {
    matches!(location, ValueLocation::Slot(_))
}

impl Record<'_> {
    pub fn steps(&self) -> Vec<Step> {
        // An instruction may suggest the same pair several times.
        let mut refused = FxHashSet::default();
        let is_news = |event: &&Event| match **event {
            Event::Coalesce { nodes: [a, b], refusal: Some(_), .. } => {
                refused.insert((a.min(b), a.max(b)))
            }
            _ => true,
        };
        self.allocation.events.iter().filter(is_news).map(|&event| self.step(event)).collect()
    }

    /// "`x` is spilled because ...", with what that costs.
    pub fn spill(&self, id: ValueId) -> Option<String> {
        let value = &self.allocation.values[id];
        let split = value.split.as_ref()?;
        let has = |kind| split.code.iter().any(|code| code.1 == kind);
        let fate = if value.locations.iter().any(is_slot) {
            "is spilled"
        } else if has(SpillCode::Rematerialize) || has(SpillCode::Fold) {
            "is a constant, and is made again"
        } else {
            "changes registers"
        };
        let reason = self.cause(split, value.class);
        Some(format!("{} {fate} because {reason}{}", self.introduce(id), self.cost(id, split)))
    }

    /// A value's name. That of a temporary says nothing, so it comes with the source that made it.
    fn introduce(&self, id: ValueId) -> String {
        let (value, text) = (&self.allocation.values[id], &self.study.case.text);
        let name = quoted(&self.values[id]);
        let starts = value.locations.iter().map(|it| it.0.start);
        // Results are written at odd points.
        let made = starts.filter(|point| point % 2 == 1).map(|point| point as usize / 2).next();
        let span = made.map_or(Span::NONE, |line| self.allocation.listing[line].origin.span);
        if self.values[id] != value.names[0]
            || span == Span::NONE
            || span == self.study.function.span
        {
            return name;
        }
        format!("{name}, a temporary of `{}` on {},", text.snippet(span), text.place(span))
    }

    fn cause(&self, split: &Split, class: usize) -> String {
        let Allocation { listing, registers, callee_saved, .. } = self.allocation;
        let (place, registers) = (self.on_line(split.point / 2), &registers[class]);
        let across = |problem| format!("it lives across the call{place}, and {problem}");
        match split.cause {
            SplitCause::Pressure => {
                let live = listing[split.point as usize / 2].pressure[class] as usize;
                let supply = count(registers.len(), "register");
                let shortage = if live > registers.len() {
                    format!("{live} values are live{place} for {supply}")
                } else {
                    format!("the code{place} needs certain registers for itself")
                };
                format!("{shortage}, and the other values gain more from a register")
            }
            SplitCause::Call if registers.iter().any(|it| callee_saved.contains(it)) => {
                across("other values hold the registers that the call preserves")
            }
            SplitCause::Call => across("the call preserves no register that it could have"),
            SplitCause::CheaperThanSaving => {
                across("saving a callee-saved register would cost more")
            }
            SplitCause::IdleInLoop => {
                format!("the loop{place} is short of registers, and never mentions it")
            }
            SplitCause::Frame => "an early exit then needs no frame".to_owned(),
            SplitCause::NoColour => {
                "its neighbours in the interference graph took every register".to_owned()
            }
        }
    }

    fn cost(&self, id: ValueId, split: &Split) -> String {
        // A move that takes the slot or the constant itself is no longer a move.
        let is_in_slot = self.allocation.values[id].locations.iter().any(is_slot);
        let true_kind = |&(line, kind): &(u32, SpillCode)| {
            let line = &self.allocation.listing[line as usize];
            let dest = line.text.split(" = ").next().and_then(|it| self.owners.get(it));
            match (kind, line.kind) {
                (SpillCode::Fold, LineKind::Move) if !is_in_slot => SpillCode::Rematerialize,
                (SpillCode::Fold, LineKind::Move) if dest == Some(&id) => SpillCode::Store,
                (SpillCode::Fold, LineKind::Move) => SpillCode::Load,
                _ => kind,
            }
        };
        let kinds = [
            (SpillCode::Store, "store"),
            (SpillCode::Load, "load"),
            (SpillCode::Rematerialize, "constant"),
            (SpillCode::Move, "move"),
            (SpillCode::Fold, if is_in_slot { "memory operand" } else { "immediate operand" }),
        ];
        let costs = kinds.into_iter().filter_map(|(kind, noun)| {
            let number = split.code.iter().filter(|code| true_kind(code) == kind).count();
            (number > 0).then(|| count(number, noun))
        });
        let frequency =
            |code: &(u32, SpillCode)| self.allocation.listing[code.0 as usize].frequency;
        let runs = match split.code.iter().map(frequency).sum::<f32>().round() as usize {
            0 => "rarely run".to_owned(),
            1 => "run about once in each call".to_owned(),
            runs => format!("run about {} in each call", count(runs, "time")),
        };
        match list(costs) {
            none if none.is_empty() => none,
            costs => format!(" ({costs}; {runs})"),
        }
    }

    fn step(&self, event: Event) -> Step {
        let name = |node: NodeId| quoted(&self.nodes[node]);
        let mut chosen = None;
        let (action, nodes, message) = match event {
            Event::Merge { line } => {
                let text = &self.allocation.listing[line as usize].text;
                let value = text.split(" = ").find_map(|side| self.owners.get(side));
                let value = value.map_or("one value".to_owned(), |&it| quoted(&self.values[it]));
                let message =
                    format!("the move at instruction {line} goes: both its sides are {value}");
                (Action::Merge, Vec::new(), message)
            }
            Event::Spill { value } => (
                Action::Spill,
                self.intervals[value].clone(),
                self.spill(value).unwrap_or_default(),
            ),
            Event::Coalesce { nodes, line, refusal } => {
                let outcome = match (refusal, self.allocation.listing[line as usize].kind) {
                    (None, LineKind::Move) => {
                        &format!("become one node, so the move at instruction {line} goes")
                    }
                    (None, LineKind::Other) => {
                        &format!("become one node, so instruction {line} can overwrite its operand")
                    }
                    (None, LineKind::Label | LineKind::Exit | LineKind::TailCall) => {
                        "become one node, so no move joins them"
                    }
                    (Some(Refusal::Interference), _) => {
                        "stay apart: they are live at the same time"
                    }
                    (Some(Refusal::Degree), _) => "stay apart: together they might get no colour",
                    (Some(Refusal::Registers), _) => "stay apart: they want different registers",
                };
                let action = if refusal.is_some() { Action::Refuse } else { Action::Coalesce };
                (
                    action,
                    nodes.map(Id::index).into(),
                    format!("{} {outcome}", list(nodes.map(name))),
                )
            }
            Event::Simplify { node, degree, is_optimistic } => {
                let outlook = if is_optimistic {
                    "which may take every register open to it, but it is the cheapest to spill"
                } else {
                    "so a register is sure to be left"
                };
                let neighbours = count(degree as usize, "neighbour");
                let message =
                    format!("{} leaves the graph with {neighbours}, {outlook}", name(node));
                (Action::Simplify, vec![node.index()], message)
            }
            Event::Select { node, register } => {
                chosen = register.map(str::to_owned);
                let outcome = register.unwrap_or("no register: its neighbours took them all");
                (Action::Select, vec![node.index()], format!("{} gets {outcome}", name(node)))
            }
        };
        Step { action, nodes, register: chosen, message }
    }
}
