//! Register allocation by graph colouring.
//!
//! 1. Liveness gives each value a range, and values that moves connect merge into webs.
//! 2. The spiller splits ranges into pieces until the pressure fits at every point.
//! 3. The pieces form the interference graph, which is coalesced and coloured.
//! 4. A piece that is left without a colour is split again, against the registers as they stand.
//! 5. Loads, stores and moves connect the pieces.
//!
//! The function changes only in the last stage, so nothing is analysed twice.

mod check;
mod coalesce;
mod code;
mod colour;
mod copies;
mod frameless;
mod graph;
mod idle;
mod liveness;
mod locate;
mod log;
mod min_cut;
mod palette;
mod pieces;
mod placement;
mod points;
mod pressure;
mod ranges;
mod record;
mod region;
mod repair;
mod rewrite;
mod room;
mod select;
mod sets;
mod simplify;
mod slots;
mod spill;
#[cfg(test)]
mod tests;
mod transfers;
mod webs;

use self::check::Witness;
use self::code::{Code, Edges, Value};
use self::graph::Graph;
use self::locate::Locator;
use self::log::Log;
use self::palette::Palette;
use self::placement::{CUT_BUDGET, Placer};
use self::points::Step;
use self::pressure::Pressure;
use self::ranges::Ranges;
use self::record::Recorder;
use self::rewrite::Rewriter;
use crate::ir::decision::{Decision, Verdict};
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
    let (original, mut witness) = (function.clone(), Witness::default());
    run(function, settings, observer, Some(&mut witness));
    if let Err(fault) = check::check(&original, function, &witness) {
        panic!("wrong register allocation: {fault}");
    }
}

/// What the planning stages know of the function.
struct Context<'a> {
    code: &'a Code,
    ranges: &'a Ranges,
    /// Whether an instruction can take a value from its slot, or as a constant.
    can_fold: &'a dyn Fn(Step, Value) -> bool,
}

fn run<I: Instruction>(
    function: &mut Function<I>,
    Settings { level, register_limit }: Settings,
    observer: &Observer,
    witness: Option<&mut Witness>,
) {
    let mut palette = Palette::new(function, register_limit);
    let mut log = Log::new(observer.record_decisions);
    let mut code = Code::new(function);
    let stretches = liveness::analyse(&mut code);
    // After a second return a dead value comes back to life, so no other may have had its slot.
    let leaders =
        if function.returns_twice { None } else { webs::merge(&mut code, &stretches, &mut log) };
    let ranges = Ranges::new(&code, &stretches, leaders.as_ref());
    let pressures = Class::ALL.map(|class| Pressure::measure(&code, &ranges, &palette, class));
    let edges = pressures.iter().any(Option::is_some).then(|| Edges::new(function, &code.cfg));
    let can_wrap = level > Level::O0 && !function.returns_twice && !function.dynamic_frame;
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
    let mut pieces =
        spill::spill(&context, placer.as_mut(), &pressures, &mut palette, frame_weight);

    let mut graph = Graph::new(&context, &pieces, &palette);
    if let Some(placer) = placer.as_ref().filter(|_| frame_weight.is_some()) {
        graph.add_frame_borders(code, &placer.edges, &pieces);
    }
    let failed = colour::colour(&context, &mut graph, &mut pieces, &palette, level, &mut log);
    if !failed.is_empty() {
        let placer =
            placer.get_or_insert_with(|| Placer::new(code, Edges::new(function, &code.cfg)));
        repair::repair(&context, &palette, placer, &mut pieces, &failed);
    }

    if level > Level::O0 {
        colour::favour_compact(&context, &mut pieces, &palette, &mut log);
    }

    let edges = placer.as_ref().map(|placer| &placer.edges);
    let transfers = edges.map_or_else(Vec::new, |edges| transfers::plan(&context, edges, &pieces));
    let spilled = slots::spilled_values(&context, &pieces, &transfers);
    let slots = &slots::assign(function, code.values.len(), spilled);

    let decision = |verdict| {
        let origin = function.blocks[function.entry()].insts[0].origin;
        Decision { function: function.symbol, pass: "allocate", origin, verdict }
    };
    if placer.as_ref().is_some_and(|placer| placer.gave_up) {
        let what = "spilled values for each block";
        observer.decide(|| decision(Verdict::GaveUp { what, limit: CUT_BUDGET }));
    }
    let pieces = &pieces;
    observer.decide(|| {
        let recorder = Recorder { function, code, ranges: &ranges, pieces, slots, edges };
        let allocation = recorder.record(&palette, &stretches, &transfers, &log);
        decision(Verdict::Allocated(Box::new(allocation)))
    });
    Locator { code, pieces, slots, stretches: &stretches, transfers: &transfers, edges }
        .run(function);
    Rewriter { function, code, pieces, slots, witness, scratch: None }.run(&transfers, edges);
    if level > Level::O0 {
        copies::remove_redundant(function);
    }
}
