//! Warnings that need the flow of control. They look at the program as written, so they are the
//! same at every level.

mod facts;
mod paths;
mod unread;
mod unset;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::liveness::{Live, Liveness};
use crate::analysis::solver::{self, Solution};
use crate::analysis::{Cfg, Effects, Memory};
use crate::ir::{Function, Module, Operand, SymbolId, Terminator};
use crate::parallel;
use crate::source::{Diagnostic, SourceMap};
use paths::{Goal, Paths, Step};

const UNINITIALIZED: &str = "uninitialized";
const MAYBE_UNINITIALIZED: &str = "maybe-uninitialized";
const UNUSED_ASSIGNMENT: &str = "unused-assignment";
const RETURN_TYPE: &str = "return-type";

/// What follows `-W` for each.
pub const NAMES: [&str; 4] = [UNINITIALIZED, MAYBE_UNINITIALIZED, UNUSED_ASSIGNMENT, RETURN_TYPE];

/// One function, with its live variables.
struct Subject<'m> {
    sources: &'m SourceMap,
    module: &'m Module,
    function: &'m Function,
    cfg: &'m Cfg,
    memory: &'m Memory<'m>,
    liveness: Liveness<'m>,
    live: Solution<Live>,
    /// The functions that have no `return`, whatever they declare.
    never_return: &'m FxHashSet<SymbolId>,
    /// The functions that always return the same constant.
    results: &'m FxHashMap<SymbolId, i64>,
}

/// `module` must come straight from the front end.
pub fn find(sources: &SourceMap, module: &Module) -> Vec<Diagnostic> {
    let effects = Effects::new(module, false);
    let returns =
        |it: &Function| it.blocks.iter().any(|it| matches!(it.terminator, Terminator::Return(_)));
    let never_return =
        module.functions.iter().filter(|it| !returns(it)).map(|it| it.symbol).collect();
    let results =
        module.functions.iter().filter_map(|it| Some((it.symbol, constant_result(it)?))).collect();
    let functions = module.functions.iter().filter(|function| !sources.is_system(function.span));
    let found = parallel::map(
        functions.collect(),
        |it| it.size(),
        |function| {
            let (cfg, memory) = (&Cfg::of(function), &Memory::new(module, &effects, function));
            let liveness = Liveness::new(function, memory);
            let live = solver::solve(cfg, &mut liveness.use_def());
            Subject {
                sources,
                module,
                function,
                cfg,
                memory,
                liveness,
                live,
                never_return: &never_return,
                results: &results,
            }
            .warnings()
        },
    );
    let mut warnings: Vec<Diagnostic> = found.into_iter().flatten().collect();
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by(|a, b| (a.span, &a.message) == (b.span, &b.message));
    warnings
}

fn constant_result(function: &Function) -> Option<i64> {
    let mut results = function.blocks.iter().filter_map(|block| match block.terminator {
        Terminator::Return(result) => result,
        _ => None,
    });
    let Operand::Const(bits) = results.next()? else { return None };
    results.all(|it| it == Operand::Const(bits)).then_some(bits)
}

impl Subject<'_> {
    fn warnings(&self) -> Vec<Diagnostic> {
        let mut paths = Paths::new(self);
        let mut warnings = Vec::from_iter(self.missing_return(&mut paths));
        // After `setjmp`, control arrives by edges that the graph does not have.
        if !self.module.calls_setjmp(self.function) {
            warnings.extend(self.unset_reads(&mut paths));
            warnings.extend(self.unread_assignments());
        }
        warnings
    }

    fn missing_return(&self, paths: &mut Paths) -> Option<Diagnostic> {
        self.function.result?;
        // The front end has spoken of a `return` without a value. What is left is the last brace.
        let blocks = &self.function.blocks;
        let end = blocks.ids().find(|&id| {
            let span = blocks[id].terminator_origin.span;
            blocks[id].terminator == Terminator::Return(None)
                && !self.with_source(span, |it| it.starts_with(b"return"))
        })?;
        let step =
            |(block, index): (_, usize)| match block == end && index == blocks[end].insts.len() {
                true => Step::Arrive,
                false => Step::Pass,
            };
        let goal = Goal { step: &step, may_enter: &|_| true };
        let path = paths.find(&goal)?;
        let name = self.module.name(self.function.symbol);
        let message = format!("control reaches the end of `{name}`, which must return a value");
        let warning = Diagnostic::warning(RETURN_TYPE, blocks[end].terminator_origin.span, message);
        Some(self.with_path(warning, &path, &goal, self.function.span))
    }
}
