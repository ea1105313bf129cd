//! What happened to each line and why, in sentences.

mod blame;
mod calls;
mod code;
mod decisions;
mod lives;
mod paths;
mod subjects;
mod unavailable;
mod wording;

use rustc_hash::{FxHashMap, FxHashSet};

use super::chains::Chains;
use super::evidence::{Case, Fate};
use super::study::Study;
use super::{Question, Remark, Topic};
use crate::analysis::Spot;
use crate::index::IndexVec;
use crate::ir::allocation::LineKind;
use crate::ir::decision::{Decision, PassRemark};
use crate::ir::{Op, Origin, SymbolId, Terminator, Var};
use crate::source::Span;

/// A decision about a function's code: in itself, or where it was inlined.
#[derive(Clone, Copy)]
struct Ruling<'e> {
    decision: &'e Decision,
    /// The function that the code was in at the time.
    host: Fate<'e>,
}

/// What the remarks on all functions draw on.
struct Index<'e> {
    chains: &'e Chains<'e>,
    /// By the function whose text they concern.
    rulings: FxHashMap<&'e str, Vec<Ruling<'e>>>,
    /// The source of every store, as written.
    stores: FxHashSet<Span>,
    /// The source of all that is left after optimization.
    survivors: FxHashSet<Span>,
    /// The same for each inlined copy, in the function that holds it.
    inlined_survivors: FxHashSet<(SymbolId, Origin)>,
    /// The calls that became jumps.
    tail_calls: FxHashSet<(SymbolId, Origin)>,
    code: code::ByLine<'e>,
}

/// Collects the remarks on one function.
struct Writer<'e> {
    study: &'e Study<'e>,
    index: &'e Index<'e>,
    only_line: Option<u32>,
    /// The instructions, as written, that each piece of source became.
    spots: FxHashMap<Span, Vec<Spot>>,
    /// Where each variable is assigned, ascending.
    assignments: IndexVec<Var, Vec<Spot>>,
    remarks: Vec<Remark>,
    said: FxHashSet<(u32, String)>,
}

/// A remark before it has a line.
struct Sentence {
    kind: &'static str,
    message: String,
    related: Vec<Span>,
    instructions: Vec<String>,
}

fn say(kind: &'static str, message: impl Into<String>) -> Sentence {
    Sentence { kind, message: message.into(), related: Vec::new(), instructions: Vec::new() }
}

impl Sentence {
    fn citing(self, spans: impl IntoIterator<Item = Span>) -> Self {
        Sentence { related: spans.into_iter().collect(), ..self }
    }
}

pub fn collect(
    case: &Case,
    chains: &Chains,
    studies: &[Study],
    question: &Question,
) -> Vec<Remark> {
    if !question.asks(Topic::Decisions) {
        return Vec::new();
    }
    let in_detail = question.line.is_some() || question.is_page();
    let index = Index::new(case, chains, in_detail);
    let mut remarks = Vec::new();
    for study in studies {
        // A page opens at the line, and has the others too.
        let mut writer = Writer::new(study, &index, question.line.filter(|_| !question.is_page()));
        let lives = lives::Lives::new(study);
        let dead = lives.as_ref().map(lives::Lives::dead_assignments).unwrap_or_default();
        writer.decisions(&dead, in_detail);
        writer.unavailable(&dead);
        writer.registers(in_detail);
        if in_detail {
            writer.calls();
            lives.iter().for_each(|lives| writer.live_variables(lives));
            writer.code();
        }
        remarks.append(&mut writer.remarks);
    }
    remarks.sort_by_key(|remark| remark.line);
    remarks
}

impl<'e> Index<'e> {
    fn new(case: &'e Case<'e>, chains: &'e Chains<'e>, in_detail: bool) -> Self {
        let evidence = case.evidence;
        let mut rulings: FxHashMap<&str, Vec<Ruling>> = FxHashMap::default();
        let mut tail_calls = FxHashSet::default();
        for decision in &evidence.observations.decisions {
            if let PassRemark::Allocated(allocation) = &decision.remark {
                let jumps = allocation.listing.iter().filter(|it| it.kind == LineKind::TailCall);
                tail_calls.extend(jumps.map(|line| (decision.function, line.origin)));
            }
            let host = case.fate(case.name(decision.function));
            let owner =
                host.calls_to(decision.origin).last().map_or(decision.function, |it| it.callee);
            rulings.entry(case.name(owner)).or_default().push(Ruling { decision, host });
        }
        let written = evidence.written.functions.iter().flat_map(|function| function.insts());
        let stores = written.filter(|inst| matches!(inst.op, Op::Store { .. }));
        let (mut survivors, mut inlined_survivors) = (FxHashSet::default(), FxHashSet::default());
        for function in &evidence.optimized.functions {
            let exits =
                function.blocks.iter().filter(|it| !matches!(it.terminator, Terminator::Jump(_)));
            let origins = function.insts().map(|inst| inst.origin);
            for origin in origins.chain(exits.map(|block| block.terminator_origin)) {
                survivors.insert(origin.span);
                inlined_survivors.extend(origin.inlined.map(|_| (function.symbol, origin)));
            }
        }
        Index {
            chains,
            rulings,
            stores: stores.map(|inst| inst.origin.span).collect(),
            survivors,
            inlined_survivors,
            tail_calls,
            code: if in_detail { code::by_line(case) } else { Default::default() },
        }
    }
}

impl<'e> Writer<'e> {
    fn new(study: &'e Study<'e>, index: &'e Index<'e>, only_line: Option<u32>) -> Self {
        let mut spots: FxHashMap<Span, Vec<Spot>> = FxHashMap::default();
        let mut assignments = IndexVec::filled(Vec::new(), study.function.vars.len());
        for (id, block) in study.function.blocks.entries() {
            for (position, inst) in block.insts.iter().enumerate() {
                spots.entry(inst.origin.span).or_default().push((id, position));
                inst.results().for_each(|dest| assignments[dest].push((id, position)));
            }
        }
        Writer {
            study,
            index,
            only_line,
            spots,
            assignments,
            remarks: Vec::new(),
            said: FxHashSet::default(),
        }
    }

    fn rulings(&self) -> &'e [Ruling<'e>] {
        self.index.rulings.get(self.study.name).map_or(&[], Vec::as_slice)
    }

    /// Whether any of the code that a ruling is about is still there in the end.
    fn is_left(&self, Ruling { decision, host }: Ruling) -> bool {
        match decision.origin.inlined.and(host.optimized) {
            Some(_) => self.index.inlined_survivors.contains(&(decision.function, decision.origin)),
            None => self.index.survivors.contains(&decision.origin.span),
        }
    }

    fn wants(&self, line: u32) -> bool {
        self.only_line.is_none_or(|only| only == line)
    }

    /// The line of `origin`, if remarks on it are wanted.
    fn wanted_line(&self, origin: Origin) -> Option<u32> {
        self.study.line(origin).filter(|&line| self.wants(line))
    }

    fn add(&mut self, line: u32, pass: Option<&'static str>, sentence: Sentence) {
        let Sentence { kind, message, related, instructions } = sentence;
        if self.wants(line) && self.said.insert((line, message.clone())) {
            let lines = related.into_iter().filter_map(|span| self.study.case.text.line(span));
            let mut related: Vec<u32> = lines.collect();
            let mut seen = FxHashSet::from_iter([line]);
            related.retain(|&it| seen.insert(it));
            let function = self.study.name.to_owned();
            self.remarks.push(Remark {
                line,
                function,
                kind,
                pass,
                message,
                related,
                instructions,
            });
        }
    }
}
