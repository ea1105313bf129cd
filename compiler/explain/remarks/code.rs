//! What a line became in the end: its registers, its spills and its instructions.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Sentence, Writer, say};
use crate::explain::evidence::Case;
use crate::explain::tables::registers::Record;
use crate::explain::tables::why_no_code;
use crate::explain::text::{count, list};
use crate::ir::Origin;
use crate::ir::allocation::{Split, SplitCause};

/// A remark quotes this many instructions.
const MAX_QUOTED: usize = 24;
/// A line's code is shown in this many of the functions that it was inlined in.
const MAX_HOSTS: usize = 8;
/// Registers are named for each line only if lines times variables is less than this.
const MAX_PAIRS: usize = 4_000_000;

/// The instructions of each line of each function, by the function that holds them in the end.
/// Those of an inlined body count for the line of the call too.
pub type ByLine<'e> = FxHashMap<(&'e str, u32), BTreeMap<&'e str, Vec<String>>>;

pub fn by_line<'e>(case: &Case<'e>) -> ByLine<'e> {
    let mut lines = ByLine::default();
    for name in case.evidence.code.iter().map(|code| case.name(code.symbol)) {
        let fate = case.fate(name);
        for (text, origin) in fate.assembly().into_iter().filter_map(|it| Some((it.0, it.1?))) {
            let calls = fate.calls_to(origin);
            let owners = [name].into_iter().chain(calls.iter().map(|call| case.name(call.callee)));
            let origins = calls.iter().map(|call| call.site).chain([origin]);
            let place = |(owner, origin): (_, Origin)| Some((owner, case.text.line(origin.span)?));
            let mut own: Vec<_> = owners.zip(origins).filter_map(place).collect();
            own.dedup();
            for line in own {
                lines.entry(line).or_default().entry(name).or_default().push(text.clone());
            }
        }
    }
    lines
}

impl Writer<'_> {
    pub fn code(&mut self) {
        let (study, index) = (self.study, self.index);
        let mut lines = Vec::new();
        for block in study.function.blocks.iter() {
            let end = (!study.ends_unspoken(block)).then_some(block.terminator_origin);
            let origins = block.insts.iter().map(|inst| inst.origin).chain(end);
            lines.extend(origins.filter_map(|origin| self.wanted_line(origin)));
        }
        let extent = study.case.text.extent(study.function).into_iter().flatten();
        let code = |line| index.code.get(&(study.name, line));
        lines.extend(extent.filter(|&line| self.wants(line) && code(line).is_some()));
        lines.sort_unstable();
        lines.dedup();
        for line in lines {
            let Some(hosts) = code(line) else {
                let sentence = match study.fate.code {
                    None if !study.fate.was_inlined => say("code", why_no_code(study)),
                    _ => say("code", "no instruction is left for this line"),
                };
                self.add(line, Some("emit"), sentence);
                continue;
            };
            let others = hosts.iter().filter(|it| *it.0 != study.name);
            for (host, insts) in
                hosts.get_key_value(study.name).into_iter().chain(others).take(MAX_HOSTS)
            {
                let place =
                    if *host == study.name { String::new() } else { format!("in `{host}` ") };
                let instructions = insts[..insts.len().min(MAX_QUOTED)].to_vec();
                let rest = if insts.len() > MAX_QUOTED { ", which start with these" } else { "" };
                let size = count(insts.len(), "instruction");
                let sentence = say("code", format!("{place}the line became {size}{rest}"));
                self.add(line, Some("emit"), Sentence { instructions, ..sentence });
            }
        }
    }

    pub fn registers(&mut self, in_detail: bool) {
        let Some(record) = Record::new(self.study) else { return };
        let allocation = record.allocation;
        for (id, value) in allocation.values.entries() {
            let is_news = |split: &&Split| in_detail || split.cause != SplitCause::Frame;
            let Some(split) = value.split.as_ref().filter(is_news) else { continue };
            // In detail, the lines that pay for a spill have its reason too.
            let code = split.code.iter().map(|code| code.0).filter(|_| in_detail);
            let lines = code.chain([split.point / 2]).filter_map(|it| record.line_at(it));
            let lines: BTreeSet<u32> = lines.filter(|&line| self.wants(line)).collect();
            let message = lines.first().and_then(|_| record.spill(id));
            for (line, message) in lines.into_iter().zip(message.iter().cycle()) {
                self.add(line, Some("allocate"), say("spilled", message));
            }
        }
        if !in_detail {
            return;
        }
        let mut points: BTreeMap<u32, Vec<Range<u32>>> = BTreeMap::new();
        for (index, inst) in (0..).zip(&allocation.listing) {
            if let Some(line) = record.source_line(inst).filter(|&line| self.wants(line)) {
                let runs = points.entry(line).or_default();
                match runs.last_mut() {
                    Some(last) if last.end == 2 * index => last.end += 2,
                    _ => runs.push(2 * index..2 * index + 2),
                }
            }
        }
        if points.values().map(Vec::len).sum::<usize>() * allocation.variables.len() > MAX_PAIRS {
            return;
        }
        for (line, runs) in points {
            let mut homes: BTreeMap<&str, Vec<String>> = BTreeMap::new();
            for variable in allocation.variables.iter().filter(|it| record.is_own(it.local)) {
                for location in runs.iter().flat_map(|run| record.locations(variable, run)) {
                    let known = homes.entry(&record.locals[variable.local]).or_default();
                    known.extend((!known.contains(&location)).then_some(location));
                }
            }
            if !homes.is_empty() {
                let homes = homes
                    .iter()
                    .map(|(name, all)| format!("`{name}` is in {}", all.join(" then ")));
                self.add(line, Some("allocate"), say("registers", list(homes)));
            }
        }
    }
}
