//! Chooses the decisions that still hold in the end.
//!
//! A pass may run several times, and on several copies of the code. So a refusal counts only if
//! nothing overturned it later, and a removal only if no copy is left.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lives::DeadAssignments;
use super::{Ruling, Sentence, Writer, say};
use crate::explain::text::list;
use crate::ir::decision::{Decision, NoInlineReason, Operation, PassRemark};
use crate::ir::{Origin, SymbolId};
use crate::source::Span;

/// One piece of code: its function, and its origin there.
type Site = (SymbolId, Origin);

fn site(decision: &Decision) -> Site {
    (decision.function, decision.origin)
}

impl Writer<'_> {
    pub fn decisions(&mut self, dead: &DeadAssignments, in_detail: bool) {
        let is_wanted = |it: &&Ruling| self.wanted_line(it.decision.origin).is_some();
        let rulings: Vec<Ruling> = self.rulings().iter().filter(is_wanted).copied().collect();
        let is_promotion = |it: &&Ruling| matches!(it.decision.remark, PassRemark::Promoted { .. });
        let promoted: FxHashSet<Site> =
            self.rulings().iter().filter(is_promotion).map(|it| site(it.decision)).collect();

        let mut settled: FxHashSet<Site> = FxHashSet::default();
        let mut rotated: FxHashSet<Site> = FxHashSet::default();
        let mut values: FxHashMap<(Site, Operation), Vec<String>> = FxHashMap::default();
        let mut removals: FxHashMap<Span, &Decision> = FxHashMap::default();
        for &Ruling { decision, .. } in &rulings {
            match decision.remark {
                PassRemark::Reused { operation: Operation::Load, .. }
                | PassRemark::Hoisted { operation: Operation::Load } => {
                    _ = settled.insert(site(decision))
                }
                PassRemark::TailCall { is_loop: true } => _ = settled.insert(site(decision)),
                PassRemark::Rotated => _ = rotated.insert(site(decision)),
                PassRemark::Folded { operation, ty, value } => {
                    let (known, value) = (
                        values.entry((site(decision), operation)).or_default(),
                        self.value(ty, value),
                    );
                    known.extend((!known.contains(&value)).then_some(value));
                }
                PassRemark::RemovedAssignment { variable: Some(_), .. }
                | PassRemark::RemovedStore { .. }
                | PassRemark::Propagated => {
                    _ = removals.entry(decision.origin.span).or_insert(decision)
                }
                _ => {}
            }
        }

        for (&span, dead) in dead {
            if let Some(line) = self.wanted_line(span.into()) {
                let removal = removals.get(&span);
                self.add(line, removal.map(|it| it.pass), self.dead(dead, removal.copied()));
            }
        }
        let mut copies = Vec::new();
        for ruling in rulings.into_iter().filter(|it| !dead.contains_key(&it.decision.origin.span))
        {
            let decision = ruling.decision;
            let sentence = match decision.remark {
                PassRemark::LoadedAgain { .. }
                | PassRemark::NotHoisted { .. }
                | PassRemark::NotHoistedMayTrap
                    if settled.contains(&site(decision)) || !self.is_left(ruling) =>
                {
                    None
                }
                PassRemark::LoadedAgain { culprit, .. }
                | PassRemark::NotHoisted { culprit, .. }
                    if promoted.contains(&(decision.function, culprit.origin)) =>
                {
                    None
                }
                PassRemark::FoldedBranch
                    if rotated.contains(&site(decision)) && self.is_left(ruling) =>
                {
                    let test = self.quote(decision.origin.span);
                    Some(say(
                        "folded",
                        format!(
                            "a copy of the loop's test {test} was removed: its outcome is known"
                        ),
                    ))
                }
                PassRemark::NotInlined { .. } if settled.contains(&site(decision)) => None,
                PassRemark::NotInlined { reason: NoInlineReason::NoBody, .. } if !in_detail => None,
                PassRemark::Folded { operation, .. } => {
                    self.folded(ruling, operation, &values[&(site(decision), operation)])
                }
                _ => self.sentence(ruling),
            };
            let Some((line, sentence)) = self.study.line(decision.origin).zip(sentence) else {
                continue;
            };
            match decision.origin.inlined {
                Some(_) => copies.push((line, ruling, sentence)),
                None => self.add(line, Some(decision.pass).filter(|it| !it.is_empty()), sentence),
            }
        }
        self.add_for_copies(copies);
    }

    /// Says once what holds for several inlined copies, and not at all if it holds for the original.
    fn add_for_copies(&mut self, copies: Vec<(u32, Ruling, Sentence)>) {
        let case = self.study.case;
        let mut calls: FxHashMap<(u32, String), BTreeMap<&str, Vec<Span>>> = FxHashMap::default();
        for (line, Ruling { decision, host }, sentence) in &copies {
            let callers = calls.entry((*line, sentence.message.clone())).or_default();
            callers
                .entry(case.name(decision.function))
                .or_default()
                .push(host.own_span(decision.origin));
        }
        for (line, ruling, mut sentence) in copies {
            let key = (line, sentence.message);
            if let Some(callers) = calls.remove(&key).filter(|_| !self.said.contains(&key)) {
                let places = callers.iter().map(|(caller, calls)| {
                    format!("in `{caller}` on {}", case.text.places(calls.iter().copied()))
                });
                sentence.message = format!("inlined {}: {}", list(places), key.1);
                sentence.related.extend(callers.into_values().flatten());
                self.add(line, Some(ruling.decision.pass), sentence);
            }
        }
    }
}
