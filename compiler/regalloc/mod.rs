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
mod frameless;
mod graph;
mod idle;
mod liveness;
mod log;
mod min_cut;
mod palette;
mod pieces;
mod placement;
mod points;
mod pressure;
mod ranges;
mod region;
mod repair;
mod rewrite;
mod sets;
mod slots;
mod spill;
#[cfg(test)]
mod tests;
mod transfers;
mod webs;

use self::check::Witness;
use self::code::{Code, Cost, Edges, ONCE, Value};
use self::graph::Graph;
use self::log::Log;
use self::palette::Palette;
use self::pieces::{CanFold, PieceId, Pieces};
use self::placement::{CUT_BUDGET, Placer};
use self::points::{Segment, Step};
use self::pressure::Pressure;
use self::ranges::Ranges;
use self::rewrite::Rewriter;
use self::spill::Spiller;
use self::transfers::{Action, Transfer};
use crate::index::IndexVec;
use crate::ir::decision::{Decision, Verdict};
use crate::ir::{Level, Observer};
use crate::machine::{Class, Function, Instruction, Op};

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
    can_fold: CanFold<'a>,
    is_call: &'a dyn Fn(Step) -> bool,
}

fn run<I: Instruction>(
    function: &mut Function<I>,
    settings: Settings,
    observer: &Observer,
    witness: Option<&mut Witness>,
) {
    let mut palette = Palette::new(function, settings.register_limit);
    let mut log = Log::new(observer.record_decisions);
    let mut code = Code::new(function);
    let stretches = liveness::analyse(&mut code);
    // After a second return a dead value comes back to life, so no other may have had its slot.
    let leaders =
        if function.returns_twice { None } else { webs::merge(&mut code, &stretches, |_| {}) };
    let ranges = Ranges::new(&code, &stretches, leaders.as_ref());
    let pressures = Class::ALL.map(|class| Pressure::measure(&code, &ranges, &palette, class));

    let mut edges = pressures.iter().any(Option::is_some).then(|| Edges::new(function, &code.cfg));
    let mut frame_weight = None;
    if let Some(edges) = &edges
        && settings.level > Level::O0
        && !function.returns_twice
        && !function.dynamic_frame
    {
        for contest in pressures.iter().flatten().flat_map(|pressure| &pressure.contests) {
            code.blocks[code.steps[contest.point.step()].block].needs_frame = true;
        }
        frame_weight = frameless::mark(&mut code, edges);
    }

    let code = &code;
    let op = |step| &function.blocks[code.steps[step].block].insts[code.place_in_block(step)].op;
    let any_slot = || function.slots.next_id();
    let can_fold =
        |step, value| rewrite::folded(function, code, op(step), value, any_slot).is_some();
    let is_call =
        |step: Step| code.block_at(step.read()).label() != step && matches!(op(step), Op::Call(_));
    let context = Context { code, ranges: &ranges, can_fold: &can_fold, is_call: &is_call };
    let mut placer = edges.take().map(|edges| Placer::new(code, edges));
    let mut pieces = spill(&context, placer.as_mut(), &pressures, &mut palette, frame_weight);

    let mut graph = Graph::new(code, &pieces, &palette);
    if let Some(placer) = placer.as_ref().filter(|_| frame_weight.is_some()) {
        graph.add_frame_borders(code, &placer.edges, &pieces);
    }
    let failed = colour(&context, &mut graph, &mut pieces, &palette, settings.level, &mut log);
    if !failed.is_empty() {
        let placer =
            placer.get_or_insert_with(|| Placer::new(code, Edges::new(function, &code.cfg)));
        repair::repair(&context, &palette, placer, &mut pieces, &failed);
        pieces.sort_stays(|piece| piece.register.is_some());
    }

    let edges = placer.as_ref().map(|placer| &placer.edges);
    let transfers = edges.map_or_else(Vec::new, |edges| transfers::plan(&context, edges, &pieces));
    let spilled = spilled_values(&context, &pieces, &transfers);
    let slots = slots::assign(function, code.values.len(), spilled);
    if placer.as_ref().is_some_and(|placer| placer.gave_up) {
        observer.decide(|| Decision {
            function: function.symbol,
            pass: "regalloc",
            origin: function.blocks[function.entry()].insts[0].origin,
            verdict: Verdict::GaveUp { what: "spilled values in each block", limit: CUT_BUDGET },
        });
    }
    Rewriter { function, code, pieces: &pieces, slots: &slots, witness, scratch: None }
        .run(&transfers, edges);
}

/// Cuts the ranges into pieces that fit. There is a placer if any point is contested.
fn spill(
    context: &Context,
    placer: Option<&mut Placer>,
    pressures: &[Option<Pressure>; 2],
    palette: &mut Palette,
    frame_weight: Option<Cost>,
) -> Pieces {
    let Context { code, ranges, .. } = context;
    let mut pieces = Pieces::new(code);
    let Some(placer) = placer else {
        for value in code.values.ids().filter(|&value| !ranges.of(value).is_empty()) {
            pieces.add_whole(value, ranges.of(value));
        }
        return pieces;
    };
    let mut spiller = Spiller { context, placer, pieces: &mut pieces };
    for pressure in pressures.iter().flatten() {
        spiller.fit(pressure, palette, 2 * frame_weight.unwrap_or(ONCE));
    }
    spiller.keep_the_rest(pressures, frame_weight.is_some());
    pieces.sort_stays(|_| true);
    pieces
}

/// Gives the pieces their registers. Returns those that got none, the most valuable last.
fn colour(
    context: &Context,
    graph: &mut Graph,
    pieces: &mut Pieces,
    palette: &Palette,
    level: Level,
    log: &mut Log,
) -> Vec<PieceId> {
    let Context { code, ranges, .. } = context;
    let leaders = if level > Level::O0 { coalesce::coalesce(graph, log) } else { None };
    let leader = |piece| leaders.as_ref().map_or(piece, |leaders| leaders[piece]);
    let mentions = |piece: PieceId| {
        let value = pieces.list[piece].value;
        pieces.range(piece).iter().flat_map(move |&segment| ranges.mentions_in(value, segment))
    };
    let weight = |piece| -> Cost { mentions(piece).map(|it| code.weight(it.step())).sum() };

    let mut nodes: Vec<PieceId> = pieces.list.ids().filter(|&it| leader(it) == it).collect();
    if level > Level::O0 {
        // The first to choose are those with a wish, then those that are mentioned most densely,
        // which so get the compact registers.
        nodes.sort_by_cached_key(|&piece| {
            let node = &graph.nodes[piece];
            (node.wish.map_or(0, |(_, gain)| gain), std::cmp::Reverse(node.length))
        });
    }
    let costs = std::cell::OnceCell::new();
    let spill_cost = |piece: PieceId| {
        let costs = costs.get_or_init(|| {
            let mut costs: IndexVec<PieceId, f32> = IndexVec::filled(0.0, pieces.list.len());
            pieces.list.ids().for_each(|piece| costs[leader(piece)] += weight(piece) as f32);
            costs
        });
        // Spilling a piece that lasts from one instruction to the next frees nothing.
        if graph.nodes[piece].length <= 2 { f32::MAX } else { costs[piece] }
    };
    let order = colour::simplify(graph, &nodes, spill_cost, log);
    let colours = colour::select(graph, &order, palette, log);
    let mut failed: Vec<PieceId> =
        pieces.list.ids().filter(|&piece| colours[leader(piece)].is_none()).collect();
    failed.sort_by_cached_key(|&piece| weight(piece));
    pieces.list.entries_mut().for_each(|(id, piece)| piece.register = colours[leader(id)]);
    failed
}

/// The values that need a slot, with the extent of their ranges.
fn spilled_values(
    context: &Context,
    pieces: &Pieces,
    transfers: &[Transfer],
) -> Vec<(Segment, Value)> {
    let in_memory = transfers.iter().filter(|it| !matches!(it.action, Action::Move { .. }));
    let values = in_memory.map(|transfer| transfer.value).chain(pieces.folds.values().copied());
    let extent = |value| {
        let range = context.ranges.of(value);
        Segment::new(range[0].start, range[range.len() - 1].end)
    };
    let variables = values.filter(|&value| context.code.values[value].remake.is_none());
    variables.map(|value| (extent(value), value)).collect()
}
