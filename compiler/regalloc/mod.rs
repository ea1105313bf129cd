//! Register allocation by graph colouring. Each stage is a folder, and
//! `docs/register-allocation.md` explains the terms.
//!
//! 1. [`ranges`] reads each value's live range from the live and dead marks.
//! 2. [`spill`] splits the ranges into live intervals, until the pressure fits at every point.
//! 3. [`graph`] finds which intervals interfere, and which would like to share a register.
//! 4. [`colour`] coalesces and colours the graph, and splits again what is left without a colour.
//! 5. [`rewrite`] puts the registers into the code, and connects the intervals with spill code.
//! 6. [`check`] proves the result right, under `--verify`.
//!
//! The stages before rewriting only make a plan, so nothing is analysed twice.

mod check;
mod colour;
mod graph;
mod log;
mod pool;
mod ranges;
mod record;
mod rewrite;
mod spill;
#[cfg(test)]
mod tests;
mod union_find;

use self::check::Claims;
use self::graph::Graph;
use self::log::Log;
use self::pool::RegisterPool;
use self::ranges::{Edges, LinearCode, Ranges, StepId, Value, liveness, webs};
use self::rewrite::{Plan, copies, resolve, slots};
use self::spill::{CUT_BUDGET, Placer, Pressure, frameless};
use crate::ir::decision::{Decision, PassRemark};
use crate::ir::{Level, Observer};
use crate::machine::{Class, Function, Instruction};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub level: Level,
    /// Hand out only this many registers of each class, unless one instruction needs more.
    pub register_limit: Option<usize>,
}

/// Replaces every virtual register by a physical one, adding spill slots and the moves, spills,
/// reloads and constants that it needs. Dead instructions and moves from a register to itself are
/// removed.
pub fn allocate<I: Instruction>(
    function: &mut Function<I>,
    settings: Settings,
    observer: &Observer,
) {
    if !observer.verify {
        return run(function, settings, observer, None);
    }
    let (original, mut claims) = (function.clone(), Claims::default());
    run(function, settings, observer, Some(&mut claims));
    if let Err(fault) = check::check(&original, function, &claims) {
        panic!("wrong register allocation: {fault}");
    }
}

/// What the planning stages know of the function.
struct Context<'a> {
    code: &'a LinearCode,
    ranges: &'a Ranges,
    /// Whether an instruction can take a value from its slot, or as a constant.
    can_fold: &'a dyn Fn(StepId, Value) -> bool,
}

fn run<I: Instruction>(
    function: &mut Function<I>,
    Settings { level, register_limit }: Settings,
    observer: &Observer,
    claims: Option<&mut Claims>,
) {
    let mut pool = RegisterPool::new(function, register_limit);
    let mut log = Log::new(observer.record_decisions);
    let mut code = LinearCode::new(function);
    let marks = liveness::mark(&mut code);
    let segments = liveness::read_marks(&code, &marks);
    // After a second return a dead value comes back to life, so no other may have had its slot.
    let leaders =
        if function.returns_twice { None } else { webs::merge(&mut code, &segments, &mut log) };
    let ranges = Ranges::new(&code, &segments, leaders.as_ref());
    let pressures = Class::ALL.map(|class| Pressure::measure(&code, &ranges, &pool, class));
    let edges = pressures.iter().any(Option::is_some).then(|| Edges::new(function, &code.cfg));
    let can_wrap = level > Level::O0
        && !function.returns_twice
        && !function.dynamic_frame
        && !function.shares_prologue;
    let frame_weight = edges
        .as_ref()
        .filter(|_| can_wrap)
        .and_then(|edges| frameless::mark(&mut code, edges, &pressures));

    let code = &code;
    let can_fold = |step, value| {
        let (op, any_slot) = (&code.inst(function, step).op, || function.slots.next_id());
        rewrite::folded(function, code, op, value, any_slot).is_some()
    };
    let context = Context { code, ranges: &ranges, can_fold: &can_fold };
    let mut placer = edges.map(|edges| Placer::new(code, edges));
    let mut intervals = spill::spill(
        &context,
        placer.as_mut(),
        &pressures,
        &mut pool,
        frame_weight,
        function.shares_prologue,
    );

    let mut graph = Graph::new(&context, &intervals, &pool);
    if let Some(placer) = placer.as_ref().filter(|_| frame_weight.is_some()) {
        graph.add_frame_borders(code, &placer.edges, &intervals);
    }
    let failed = colour::colour(&context, &mut graph, &mut intervals, &pool, level, &mut log);
    if !failed.is_empty() {
        let placer =
            placer.get_or_insert_with(|| Placer::new(code, Edges::new(function, &code.cfg)));
        colour::repair(&context, &pool, placer, &mut intervals, &failed);
    }

    if level > Level::O0 {
        colour::favour_compact(&context, &mut intervals, &pool, &mut log);
    }

    let edges = placer.as_ref().map(|placer| &placer.edges);
    let transfers = edges.map_or_else(Vec::new, |edges| resolve::plan(&context, edges, &intervals));
    let slots = &slots::assign(function, code, &ranges, &intervals, &transfers);

    let decision = |remark| {
        let origin = function.blocks[function.entry()].insts[0].origin;
        Decision { function: function.symbol, pass: "allocate", origin, remark }
    };
    if placer.as_ref().is_some_and(|placer| placer.gave_up) {
        let what = "spilled values for each block";
        observer.decide(|| decision(PassRemark::GaveUp { what, limit: CUT_BUDGET }));
    }
    let (segments, ranges, intervals, transfers) = (&segments, &ranges, &intervals, &transfers);
    let plan = Plan { code, segments, ranges, intervals, slots, transfers, edges };
    let record = || Box::new(plan.record(function, &pool, &marks, &log));
    observer.decide(|| decision(PassRemark::Allocated(record())));
    rewrite::rewrite(function, &plan, claims);
    if level > Level::O0 {
        copies::remove_redundant(function);
    }
}
