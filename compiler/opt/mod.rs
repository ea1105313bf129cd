//! Passes over the IR. `pipeline.rs` orders them; this file takes a module through it.

mod arguments;
mod compact;
mod constants;
mod context;
mod control_flow;
mod cse;
mod dead_code;
mod dead_stores;
mod debug;
mod edit;
mod if_convert;
mod inline;
mod interval;
mod library;
mod loops;
mod merge_tests;
mod pipeline;
mod propagate;
mod reassociate;
mod simplify;
mod sink;
mod sroa;
mod ssa;
mod state_machines;
mod tail_calls;
#[cfg(test)]
mod tests;
mod thread;
mod unused_symbols;

use rustc_hash::FxHashSet;

use crate::analysis::{Callee, Effects, MAX_SUMMARY_GLOBALS};
use crate::index::IndexVec;
use crate::ir::decision::{Decision, PassRemark};
use crate::ir::text::Printer;
use crate::ir::verify::verify_function;
use crate::ir::{CodeOptions, Function, Inlining, Level, Module, Observer, Op, Routine};
use crate::{legalize, parallel};
use constants::ConstantData;
use context::{Context, FlowGraph, Program};
use inline::Candidates;
use library::Library;
use pipeline::Step;

const EFFECTS: &str = "effects";
const NARROW: &str = "narrow";
const ROUTINES: &str = "routines";
/// What an internal error names in place of a function.
const MODULE: &str = "the module";

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub level: Level,
    pub code: CodeOptions,
    /// The module is a whole executable, so only start-up code calls `main`.
    pub whole_program: bool,
    /// `memset` and `memcpy` are the C library's, unless the module defines them.
    pub has_library: bool,
}

pub fn optimize(module: &mut Module, options: &Options, observer: &Observer) {
    for function in module.functions.iter_mut().filter(|function| function.is_naked) {
        // Its assembly takes the arguments and returns, which nothing here can see.
        (module.symbols[function.symbol].traits.opaque, function.inlining) =
            (true, Inlining::Never);
    }
    let inlines_later = options.level == Level::O2 && observer.is_enabled(inline::NAME);
    inline::demanded::run(module, inlines_later, observer);
    if options.level == Level::O0 {
        return;
    }
    forget_tail_calls(module);
    let symbols = module.symbols.len();
    if options.level == Level::O1 {
        run_on_each(pipeline::O1, module, options, Library::default(), observer);
    } else {
        if observer.is_enabled(arguments::NAME) {
            observer.run(arguments::NAME, MODULE, || {
                arguments::run(module, options.whole_program, observer)
            });
        }
        let library =
            if options.has_library { Library::declare(module) } else { Library::default() };
        run_callees_first(pipeline::O2_EARLY, module, options, library, observer);
        unused_symbols::remove(module, options.whole_program);
        run_on_each(pipeline::O2_LATE, module, options, library, observer);
        debug::hide_stale_globals(module);
    }
    unused_symbols::remove(module, options.whole_program);
    // A decision may name a call that has since gone.
    if !observer.record_decisions {
        Library::retract(module, symbols);
    }
}

/// Rewrites the types and the arithmetic that the machine lacks, and cleans up after that.
pub fn fit_to_machine(module: &mut Module, options: &Options, observer: &Observer) {
    if legalize::is_complete(&module.machine) {
        return;
    }
    forget_tail_calls(module);
    let changed = observer.run(NARROW, MODULE, || legalize::narrow_types(module));
    let changed: FxHashSet<_> = changed.into_iter().collect();
    let clean_up = |module: &mut Module, steps, is_wanted: &(dyn Fn(&Function) -> bool + Sync)| {
        run_on_some(steps, module, options, Library::default(), observer, is_wanted)
    };
    show_and_check(NARROW, module, observer);
    if options.level > Level::O0 && !changed.is_empty() {
        let steps = if options.level == Level::O1 { pipeline::O1 } else { pipeline::O2_NARROWED };
        clean_up(module, steps, &|function| changed.contains(&function.symbol));
    }
    observer.run(ROUTINES, MODULE, || legalize::call_routines(module, &options.code));
    show_and_check(ROUTINES, module, observer);
    if options.level == Level::O2 {
        clean_up(module, pipeline::O2_FITTED, &|_| true);
    }
    if observer.record_decisions {
        report_routines(module, observer);
    }
}

/// Only the calls that outlast the clean-up are worth a word.
fn report_routines(module: &Module, observer: &Observer) {
    for function in &module.functions {
        for inst in function.insts() {
            let callee = if let Op::Call(call) = &inst.op { call.direct_callee() } else { None };
            if let Some(routine) = callee.filter(|&it| Routine::may_be_named(module.name(it))) {
                let (function, origin) = (function.symbol, inst.origin);
                let remark = PassRemark::CalledRoutine(routine);
                observer.decide(|| Decision { function, pass: ROUTINES, origin, remark });
            }
        }
    }
}

fn show_and_check(pass: &'static str, module: &Module, observer: &Observer) {
    for function in &module.functions {
        observer.dump(pass, function.symbol, || Printer::new(module, function).listing());
        if observer.verify
            && let Err(fault) = verify_function(module, function)
        {
            panic!(
                "`{pass}` left invalid IR in `{}`: {}",
                module.name(function.symbol),
                fault.message
            );
        }
    }
}

pub fn pass_names() -> Vec<&'static str> {
    let passes = pipeline::passes().into_iter().map(|pass| pass.name);
    [arguments::NAME].into_iter().chain(passes).chain([NARROW, ROUTINES]).collect()
}

/// IR text may come with marks that no longer hold once its calls have moved.
fn forget_tail_calls(module: &mut Module) {
    let blocks = module.functions.iter_mut().flat_map(|function| function.blocks.iter_mut());
    for last in blocks.filter_map(|block| block.insts.last_mut()) {
        if let Op::Call(call) = &mut last.op {
            call.tail = false;
        }
    }
}

fn analyse(module: &Module, options: &Options, observer: &Observer) -> Effects {
    let effects = observer.run(EFFECTS, MODULE, || Effects::new(module, options.whole_program));
    for function in &module.functions {
        let summary = effects.summary(Callee::Symbol(function.symbol));
        if summary.writes.all_globals || summary.reads.all_globals {
            let remark =
                PassRemark::GaveUp { what: "globals in one summary", limit: MAX_SUMMARY_GLOBALS };
            observer.decide(|| Decision {
                function: function.symbol,
                pass: EFFECTS,
                origin: function.span.into(),
                remark,
            });
        }
    }
    effects
}

fn run_on_each(
    steps: &[Step],
    module: &mut Module,
    options: &Options,
    library: Library,
    observer: &Observer,
) {
    run_on_some(steps, module, options, library, observer, &|_| true);
}

fn run_on_some(
    steps: &[Step],
    module: &mut Module,
    options: &Options,
    library: Library,
    observer: &Observer,
    is_wanted: &(dyn Fn(&Function) -> bool + Sync),
) {
    let effects = &analyse(module, options, observer);
    if options.level == Level::O2 {
        debug::forget_unread_globals(module, effects);
    }
    let functions = std::mem::take(&mut module.functions);
    let constants = ConstantData::new(module, effects, options);
    let program =
        Program { module, options, observer, effects, constants, library, candidates: None };
    module.functions = parallel::map(functions, Function::size, |mut function| {
        if is_wanted(&function) {
            pipeline::run(steps, &mut function, &program);
        }
        function
    });
}

fn run_callees_first(
    steps: &[Step],
    module: &mut Module,
    options: &Options,
    library: Library,
    observer: &Observer,
) {
    let effects = &analyse(module, options, observer);
    let candidates = Candidates::new(module, effects);
    let mut waiting: IndexVec<_, _> = module.functions.drain(..).map(Some).collect();
    let constants = ConstantData::new(module, effects, options);
    let shared = Some(&candidates);
    let program =
        Program { module, options, observer, effects, constants, library, candidates: shared };
    for wave in &candidates.waves {
        let take = |id| (id, waiting[id].take().expect("a function is in one wave"));
        let functions = wave.iter().copied().map(take).collect();
        let optimize = |(id, mut function)| {
            pipeline::run(steps, &mut function, &program);
            candidates.publish(id, function, program.module);
        };
        parallel::map(functions, |(_, it)| it.size(), optimize);
    }
    let bodies = candidates.bodies.into_vec().into_iter().filter_map(|body| body.into_inner());
    module.functions = bodies.map(|candidate| candidate.function).collect();
}
