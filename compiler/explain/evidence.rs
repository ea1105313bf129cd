//! What one compilation left behind, and the ways to look things up in it.
//!
//! The program as written and the program that was optimized are separate modules, whose ids mean
//! nothing to each other. They meet by the names of functions and by spans.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::notation::symbol_names;
use super::text::Text;
use crate::index::{Id, IndexVec};
use crate::ir::allocation::Allocation;
use crate::ir::decision::{Decision, PassRemark};
use crate::ir::{
    Dump, Function, InlineId, InlinedCall, Level, Module, Observations, Origin, SymbolId,
};
use crate::machine::code::FunctionCode;
use crate::source::{SourceFile, SourceMap, Span};

pub struct Evidence {
    pub sources: Arc<SourceMap>,
    pub file: Arc<SourceFile>,
    pub target: String,
    pub level: Level,
    /// Before any pass, with every function that the file defines.
    pub written: Module,
    pub optimized: Module,
    /// With listings and origins.
    pub code: Vec<FunctionCode>,
    pub observations: Observations,
}

/// What became of one function.
#[derive(Clone, Copy, Default)]
pub struct Fate<'e> {
    /// `None` if nothing called it in the end.
    pub optimized: Option<&'e Function>,
    pub code: Option<&'e FunctionCode>,
    pub allocation: Option<&'e Allocation>,
    pub decisions: &'e [Decision],
    pub dumps: &'e [Dump],
    /// The calls that were inlined into it.
    inlined_calls: Option<&'e IndexVec<InlineId, InlinedCall>>,
    /// Some call of it was inlined.
    pub was_inlined: bool,
}

/// The evidence, indexed.
pub struct Case<'e> {
    pub evidence: &'e Evidence,
    pub text: Text<'e>,
    /// The names of the symbols of the program as written.
    pub symbols: IndexVec<SymbolId, String>,
    optimized_symbols: IndexVec<SymbolId, String>,
    written: FxHashMap<&'e str, &'e Function>,
    written_symbols: FxHashMap<(&'e str, Span), SymbolId>,
    fates: FxHashMap<&'e str, Fate<'e>>,
}

impl<'e> Case<'e> {
    pub fn new(evidence: &'e Evidence) -> Self {
        let Evidence { written, optimized, observations, .. } = evidence;
        let mut fates: FxHashMap<&str, Fate> = FxHashMap::default();
        let mut note = |symbol, change: &dyn Fn(&mut Fate<'e>)| {
            change(fates.entry(optimized.source_name(symbol)).or_default());
        };
        for function in &optimized.functions {
            note(function.symbol, &|fate| fate.optimized = Some(function));
        }
        evidence.code.iter().for_each(|code| note(code.symbol, &|fate| fate.code = Some(code)));
        for dumps in observations.dumps.chunk_by(|a, b| a.function == b.function) {
            note(dumps[0].function, &|fate| fate.dumps = dumps);
        }
        for decisions in observations.decisions.chunk_by(|a, b| a.function == b.function) {
            note(decisions[0].function, &|fate| fate.decisions = decisions);
        }
        for Decision { function, remark, .. } in &observations.decisions {
            match remark {
                PassRemark::Allocated(it) => note(*function, &|fate| fate.allocation = Some(it)),
                PassRemark::InlinedCalls(it) => {
                    note(*function, &|fate| fate.inlined_calls = Some(it))
                }
                PassRemark::Inlined { callee, .. } => {
                    note(*callee, &|fate| fate.was_inlined = true)
                }
                _ => {}
            }
        }
        let identity = |id| ((written.source_name(id), written.symbols[id].span), id);
        Case {
            evidence,
            text: Text::new(&evidence.sources, &evidence.file),
            symbols: symbol_names(written),
            optimized_symbols: symbol_names(optimized),
            written: written
                .functions
                .iter()
                .map(|it| (written.source_name(it.symbol), it))
                .collect(),
            written_symbols: written.symbols.ids().map(identity).collect(),
            fates,
        }
    }

    pub fn written(&self, name: &str) -> Option<&'e Function> {
        self.written.get(name).copied()
    }

    /// The counterpart in the program as written of a symbol of the optimized one.
    pub fn written_symbol(&self, symbol: SymbolId) -> Option<SymbolId> {
        let optimized = &self.evidence.optimized;
        let identity = (optimized.source_name(symbol), optimized.symbols[symbol].span);
        self.written_symbols.get(&identity).copied()
    }

    /// The name of a symbol of the optimized program.
    pub fn name(&self, symbol: SymbolId) -> &'e str {
        self.evidence.optimized.source_name(symbol)
    }

    /// Machine code with names for the numbers of symbols (`@3`), and of the virtual registers
    /// (`%3`) that `register` knows.
    pub fn with_names<'n>(
        &self,
        mut rest: &str,
        register: impl Fn(&str) -> Option<&'n str>,
    ) -> String {
        let mut text = String::new();
        while let Some(start) = rest.find(['%', '@']) {
            let digits = rest[start + 1..].bytes().take_while(u8::is_ascii_digit).count();
            let (word, after) = rest[start..].split_at(1 + digits);
            let number = word.strip_prefix('@').and_then(|it| it.parse().ok());
            let symbol = number.and_then(|it| self.optimized_symbols.get(SymbolId::new(it)));
            text += &rest[..start];
            text += symbol.map(String::as_str).or(register(word)).unwrap_or(word);
            rest = after;
        }
        text + rest
    }

    pub fn fate(&self, name: &str) -> Fate<'e> {
        self.fates.get(name).copied().unwrap_or_default()
    }
}

impl Fate<'_> {
    /// The inlined calls that brought `origin` into the function, outermost first.
    pub fn calls_to(&self, origin: Origin) -> Vec<InlinedCall> {
        let call = |origin: Origin| self.inlined_calls?.get(origin.inlined?).copied();
        let mut calls: Vec<_> = std::iter::successors(call(origin), |it| call(it.site)).collect();
        calls.reverse();
        calls
    }

    /// The lines of the assembly without its directives, each instruction with its origin.
    pub fn assembly(&self) -> Vec<(String, Option<Origin>)> {
        let Some(code) = self.code else { return Vec::new() };
        let listing = code.listing.as_deref().unwrap_or_default();
        let (mut lines, mut offset) = (Vec::new(), 0);
        for line in listing.lines().take_while(|line| line.trim() != ".cfi_endproc") {
            let started = code.listed_origins.partition_point(|&start| start as usize <= offset);
            offset += line.len() + 1;
            match line.strip_prefix('\t') {
                None => lines.push((line.to_owned(), None)),
                Some(directive) if directive.starts_with('.') => {}
                Some(inst) => {
                    let origin = started
                        .checked_sub(1)
                        .map_or_else(Origin::default, |it| code.origins[it].1);
                    lines.push((inst.replace('\t', " "), Some(origin)));
                }
            }
        }
        lines
    }

    /// The place in the function's own text that `origin` goes back to.
    pub fn own_span(&self, origin: Origin) -> Span {
        self.calls_to(origin).first().map_or(origin.span, |call| call.site.span)
    }
}
