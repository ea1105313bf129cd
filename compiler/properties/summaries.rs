//! A function's summary covers all that the interpreter sees a call to it do.

use std::collections::BTreeSet;

use super::for_all_programs;
use super::host::interpret;
use crate::analysis::{Callee, Effects, Mode};
use crate::ir::interpret::{Owner, Watch};
use crate::ir::{Module, SymbolId};

struct Auditor<'a> {
    module: &'a Module,
    effects: Effects,
    calls: Vec<SymbolId>,
    uncovered: BTreeSet<String>,
}

impl Auditor<'_> {
    /// Ids beyond the module's belong to the code around it.
    fn is_ours(&self, symbol: SymbolId) -> bool {
        self.module.symbols.get(symbol).is_some_and(|symbol| symbol.defined)
    }

    fn audit(&mut self, mode: Mode, owner: Owner) {
        for (depth, &function) in self.calls.iter().enumerate() {
            if !self.is_ours(function) {
                continue;
            }
            let summary = self.effects.summary(Callee::Symbol(function));
            let footprint = if mode == Mode::Write { &summary.writes } else { &summary.reads };
            let has_pointers = !footprint.through_pointer.is_empty();
            let is_covered = match owner {
                Owner::Symbol(global) if self.is_ours(global) => {
                    footprint.names(global)
                        || has_pointers && self.effects.exposure(global).is_exposed()
                }
                Owner::Call(owner) => owner >= depth || has_pointers,
                Owner::Symbol(_) | Owner::Kernel => summary.calls_unknown && summary.acts,
            };
            if !is_covered {
                let name = self.module.name(function);
                self.uncovered.insert(format!("`{name}` makes a {mode:?} of {owner:?}"));
            }
        }
    }
}

impl Watch for Auditor<'_> {
    fn enter(&mut self, function: SymbolId) {
        self.calls.push(function);
    }

    fn leave(&mut self) {
        self.calls.pop();
    }

    fn read(&mut self, owner: Owner) {
        self.audit(Mode::Read, owner);
    }

    fn write(&mut self, owner: Owner) {
        self.audit(Mode::Write, owner);
    }
}

#[test]
fn summaries_cover_every_observed_effect() {
    for_all_programs(
        "summary",
        150,
        |seed| vec![seed % 2 == 0],
        |module, &whole_program| {
            let effects = Effects::new(module, whole_program);
            let mut auditor =
                Auditor { module, effects, calls: Vec::new(), uncovered: BTreeSet::new() };
            interpret(module, &mut auditor)?;
            auditor.uncovered.pop_first().map_or(Ok(()), Err)
        },
    );
}
