//! Loop unrolling. A loop with a few iterations, known now, is unrolled [`fully`].
//!
//! A short innermost loop that a counter ends gets a second loop before it, which runs several
//! copies for each test while that many iterations are left; the original then does the rest,
//! unless there is none. For a core that issues in order, an estimate of its cycles chooses how
//! many copies of a single block there are, and their stores are delayed so that the scheduler can
//! overlap them. Only for such a core is a body with branches copied.

mod full;
mod overlap;
mod rate;
mod trial;

use std::cell::OnceCell;

use super::accumulators::may_split;
use super::counted::{Counter, Limit};
use super::streams::Streams;
use super::{Loop, Nest, is_long};
use crate::analysis::{Definitions, Memory};
use crate::arch::Machine;
use crate::arch::tuning::Pipeline;
use crate::ir::Operand::Const;
use crate::ir::decision::PassRemark;
use crate::ir::{
    BinaryOp, Block, BlockId, Builder, Cond, Conversion, Function, Op, Operand, Terminator, Test,
    Type, eval,
};
use crate::opt::Context;
use crate::opt::edit::copy_phi_inputs;
use overlap::Overlap;
use rate::Rate;

pub use full::fully;

/// The most instructions that all copies together may have, by depth: without a profile, only
/// nesting says that a loop is hot. The numbers trade code size against the loop's own test and step.
const BUDGET: [usize; 3] = [0, 20, 36];
const OVERLAPPED_BUDGET: [usize; 3] = [96, 128, 160];
const BRANCHING_BUDGET: [usize; 3] = [48, 80, 80];
/// A larger function is not made several times larger, which all later passes would pay for.
const MAX_FUNCTION: usize = 16_000;
/// The largest body that is copied only so that its sum can have several accumulators.
const SUM_SIZE: usize = 16;
/// A second loop must cut the cycles to this share, and more copies in it to that.
const WORTHWHILE: f32 = 0.87;
const WORTH_MORE: f32 = 0.92;

fn budget(it: &Loop, by_depth: [usize; 3]) -> usize {
    by_depth[it.graph.loops().depth(it.header).min(3) as usize - 1]
}

fn runs_once(function: &Function, context: &Context, it: &Loop) -> bool {
    it.graph.loops().depth(it.header) == 1 && context.program.module.name(function.symbol) == "main"
}

/// About how many instructions of the machine an operation takes.
fn cost(machine: &Machine, op: &Op) -> usize {
    match *op {
        // Each part is shifted and joined.
        Op::Load { access, .. } | Op::Store { access, .. } if machine.strict_align => {
            3 * access.ty.size().div_ceil(access.align.max(1).into()) as usize - 2
        }
        Op::Binary { op, .. } if op.is_integer_division() => 4,
        _ if is_long(op) => 6,
        _ => 1,
    }
}

/// The same for a block, without its last jump.
fn size(machine: &Machine, block: &Block) -> usize {
    let cases = if let Terminator::Switch(it) = &block.terminator { it.cases.len() } else { 0 };
    cases + block.insts.iter().map(|inst| cost(machine, &inst.op)).sum::<usize>()
}

fn may_be_copied(function: &Function, it: &Loop) -> bool {
    it.blocks.iter().all(|&id| function.blocks[id].terminator.may_be_copied())
}

pub fn partly(function: &mut Function, context: &mut Context) -> bool {
    if function.size() > MAX_FUNCTION {
        context.give_up(function.span.into(), "instructions around loops to unroll", MAX_FUNCTION);
        return false;
    }
    let memory = OnceCell::new();
    unroll_each(function, context, |function, context, streams @ Streams { it, .. }, limit| {
        let (tuning, body) = (context.machine().tuning, &function.blocks[it.header]);
        let mut insts = it.blocks.iter().flat_map(|&id| &function.blocks[id].insts);
        if it.blocks.len() > 1 && !tuning.overlaps_iterations || insts.any(|it| is_long(&it.op)) {
            return None;
        }
        let trips = known_trips(function, streams, limit);
        let memory = || memory.get_or_init(|| context.memory(function));
        let (copies, overlap) = match tuning.pipeline.filter(|_| tuning.overlaps_iterations) {
            Some(_) if runs_once(function, context, it) => return None,
            Some(_) if it.blocks.len() > 1 => (with_branches(function, context, it, trips)?, None),
            Some(pipeline) => {
                let memory = memory();
                let (copies, overlap) =
                    fastest(function, context, memory, pipeline, streams, trips)?;
                (copies, overlap.map(|it| (it, memory)))
            }
            None if body.size() <= SUM_SIZE
                && body.phis.iter().any(|phi| may_split(context, (it.header, body), phi)) =>
            {
                (4, None)
            }
            None => (fewest_tests(it, body.size(), trips)?, None),
        };
        let checked = overlap.as_ref().map(|it| &it.0).filter(|it| it.checks() > 0);
        let headers = if checked.is_none() && trips.is_some_and(|it| it % copies as u64 == 0) {
            replace_by_copies(function, it, limit, copies)
        } else {
            add_main_loop(
                function,
                streams,
                limit,
                copies,
                Guard::of(function, streams, limit)?,
                checked,
            )
        };
        if let Some((overlap, memory)) = overlap.filter(|it| it.0.delays()) {
            let origin = function.blocks[limit.latch].terminator_origin;
            context.decide(origin, || PassRemark::Overlapped { checks: overlap.checks() });
            overlap.delay_stores(function, memory, &headers);
        }
        Some(PassRemark::Unrolled { copies, fully: false })
    })
}

/// The copies for a core that overlaps iterations by itself, or not at all.
fn fewest_tests(it: &Loop, size: usize, trips: Option<u64>) -> Option<usize> {
    let copies = [4, 2].into_iter().find(|copies| copies * size <= budget(it, BUDGET))?;
    let pays = match trips {
        Some(trips) if trips % copies as u64 == 0 => true,
        // Two copies do not repay a second loop.
        trips => copies == 4 && trips.is_none_or(|trips| trips >= 4 * copies as u64),
    };
    pays.then_some(copies)
}

/// The copies of a body with branches, which cannot overlap. They only share steps and a test.
fn with_branches(
    function: &Function,
    context: &Context,
    it: &Loop,
    trips: Option<u64>,
) -> Option<usize> {
    let size: usize =
        it.blocks.iter().map(|&id| size(context.machine(), &function.blocks[id]) + 1).sum();
    let fits = |copies: usize| copies * size <= budget(it, BRANCHING_BUDGET);
    let divisor =
        (2..=8).rev().find(|&it| fits(it) && trips.is_some_and(|trips| trips % it as u64 == 0));
    divisor.or((fits(4) && trips.is_none_or(|trips| trips >= 16)).then_some(4))
}

/// The copies for a core that issues in order, and how they overlap.
fn fastest(
    function: &Function,
    context: &Context,
    memory: &Memory,
    pipeline: &Pipeline,
    streams: Streams,
    trips: Option<u64>,
) -> Option<(usize, Option<Overlap>)> {
    /// What is taken for a number of iterations that is not known.
    const USUAL_TRIPS: u64 = 40;
    let it = streams.it;
    let body = &function.blocks[it.header];
    let most = (budget(it, OVERLAPPED_BUDGET) / size(context.machine(), body).max(1)).min(8);
    if most < 2 {
        return None;
    }
    let rate = Rate::new(context, pipeline, (it.header, body), streams.counters);
    let alone = rate.cycles(1, false);
    let (mut best, mut cycles) = (None, alone);
    for copies in (2..=most)
        .filter(|it| it.is_power_of_two() || trips.is_some_and(|trips| trips % *it as u64 == 0))
    {
        // A test of addresses must be repaid by more than the overlap of a few cycles.
        let pays = |it: &Overlap| {
            it.checks() == 0 || rate.cycles(copies, true) < WORTHWHILE * rate.cycles(copies, false)
        };
        let overlap = Overlap::plan(function, memory, streams, copies).filter(pays);
        let all = trips.unwrap_or(USUAL_TRIPS) as f32;
        let left = trips.map_or((copies - 1) as f32 / 2.0, |it| (it % copies as u64) as f32);
        let tests = overlap.as_ref().map_or(0, Overlap::checks) + usize::from(left > 0.0);
        let own = ((all - left) * rate.cycles(copies, overlap.is_some())
            + left * alone
            + 3.0 * tests as f32)
            / all;
        // Without a second loop, the copies cost little.
        let share = if best.is_some() { WORTH_MORE } else { WORTHWHILE };
        if own < cycles * if tests == 0 { share.sqrt() } else { share } {
            (best, cycles) = (Some((copies, overlap)), own);
        }
    }
    best
}

/// The number of iterations, if the counter starts a known distance from its bound.
fn known_trips(function: &Function, streams: Streams, limit: &Limit) -> Option<u64> {
    let Counter { ty, start, is_pointer, .. } = limit.counter;
    let distance = match is_pointer {
        true => streams.distance(function, start, limit.bound)?,
        false => {
            eval::test(Test { cond: limit.cond, ty, lhs: start, rhs: limit.bound })?
                .then_some(())?;
            eval::fold(&Op::binary(BinaryOp::Sub, ty, limit.bound, start))?.constant()?
        }
    };
    let (steps, is_exact) =
        (u64::try_from(distance.checked_div(limit.step)?).ok()?, distance % limit.step == 0);
    let trips = match limit.cond {
        Cond::Ne => is_exact.then_some(steps)?,
        _ if !limit.approaches() || steps == 0 => return None,
        Cond::SLt | Cond::SGt | Cond::ULt | Cond::UGt if is_exact => steps,
        // It steps past its bound, where an integer might wrap round.
        _ => (is_pointer || limit.widens()).then_some(steps + 1)?,
    };
    (trips > 0).then_some(trips)
}

/// For a number of iterations that `copies` divides: only the last copy tests.
fn replace_by_copies(
    function: &mut Function,
    it: &Loop,
    limit: &Limit,
    copies: usize,
) -> Vec<BlockId> {
    let (headers, last) = chain_copies(function, it, limit.latch, copies);
    function.blocks[it.preheader].terminator = Terminator::Jump(headers[0]);
    function.blocks[last].terminator.redirect(headers[copies - 1], headers[0]);
    close_chain(function, it, limit, headers[0], last);
    headers
}

/// Gives the first copy's phis their inputs from the last.
fn close_chain(function: &mut Function, it: &Loop, limit: &Limit, first: BlockId, last: BlockId) {
    for index in 0..function.blocks[first].phis.len() {
        let carried = function.blocks[it.header].phis[index].input_from(limit.latch);
        function.blocks[first].phis[index].inputs.push((last, carried));
    }
}

fn unroll_each<'p>(
    function: &mut Function,
    context: &mut Context<'p>,
    unroll: impl Fn(&mut Function, &Context<'p>, Streams, &Limit) -> Option<PassRemark>,
) -> bool {
    let nest = Nest::new(function, context);
    let definitions = Definitions::new(function);
    let mut changed = false;
    for it in nest.loops().filter(Loop::is_innermost) {
        if !may_be_copied(function, &it) {
            continue;
        }
        let counters = it.counters(function, &definitions);
        let Some(limit) = it.limit(function, &definitions, &counters) else { continue };
        let streams = Streams { it: &it, definitions: &definitions, counters: &counters };
        if let Some(remark) = unroll(function, context, streams, &limit) {
            context.decide(function.blocks[limit.latch].terminator_origin, || remark);
            changed = true;
        }
    }
    changed
}

/// Copies the body, each copy leading to the next without the test. Returns the headers, of which
/// the first has its phis' inputs from the preheader, and the last latch, which the caller must end.
fn chain_copies(
    function: &mut Function,
    it: &Loop,
    latch: BlockId,
    copies: usize,
) -> (Vec<BlockId>, BlockId) {
    let (mut headers, mut previous) = (Vec::new(), it.preheader);
    for _ in 0..copies {
        let ids = it.copy_blocks(function);
        let (header, latch) = (ids[&it.header], ids[&latch]);
        let edge = if headers.is_empty() { it.preheader } else { latch };
        for phi in &mut function.blocks[header].phis {
            phi.inputs = vec![(previous, phi.input_from(edge))];
        }
        if !headers.is_empty() {
            function.blocks[previous].terminator = Terminator::Jump(header);
        }
        headers.push(header);
        previous = latch;
    }
    (headers, previous)
}

/// How to test that enough iterations are left for all the copies.
#[derive(Clone, Copy)]
enum Guard {
    /// Against a nearer bound, as wide as an address, where that cannot overflow.
    NearerBound(Cond),
    /// By the distance to the bound.
    Distance,
}

impl Guard {
    fn of(function: &Function, streams: Streams, limit: &Limit) -> Option<Guard> {
        let bound = streams.definitions.op(function, limit.bound);
        let was_widened = matches!(bound, Some(Op::Convert { op: Conversion::SignExtend, .. }))
            && matches!(limit.cond, Cond::SLt | Cond::SLe | Cond::SGt | Cond::SGe);
        // A 64-bit address has bits to spare: it is positive, and holds more than any narrow counter.
        if function.address_type == Type::I64
            && (limit.counter.is_pointer || limit.widens() || was_widened)
            && (limit.approaches() || limit.cond == Cond::Ne)
        {
            let includes_bound =
                matches!(limit.cond, Cond::SLe | Cond::SGe | Cond::ULe | Cond::UGe);
            let upward = if includes_bound { Cond::SLe } else { Cond::SLt };
            let cond = if limit.step > 0 { upward } else { upward.swapped() };
            return Some(Guard::NearerBound(cond));
        }
        limit.meets_bound(function, streams.it).then_some(Guard::Distance)
    }
}

fn add_main_loop(
    function: &mut Function,
    streams @ Streams { it, .. }: Streams,
    limit: &Limit,
    copies: usize,
    guard: Guard,
    checked: Option<&Overlap>,
) -> Vec<BlockId> {
    let (headers, last) = chain_copies(function, it, limit.latch, copies);
    let first = headers[0];
    let (ty, origin) = (limit.counter.ty, function.blocks[limit.latch].terminator_origin.moved());
    let margin = (copies as i64 - 1) * limit.step;
    let wide = ty.max(function.address_type);
    let widen = |builder: &mut Builder, value| {
        if ty == wide { value } else { builder.convert(Conversion::SignExtend, ty, wide, value) }
    };
    let mut builder = Builder::new(function, it.preheader, origin);
    let bound = widen(&mut builder, limit.bound);
    let nearer = builder.binary(limit.counter.add(), wide, bound, Const(-margin));
    let enough_left = |builder: &mut Builder, value: Operand| match guard {
        Guard::NearerBound(cond) => {
            Test { cond, ty: wide, lhs: widen(builder, value), rhs: nearer }
        }
        Guard::Distance => {
            let lhs = builder.value(limit.distance_from(value));
            Test { cond: Cond::UGt, ty, lhs, rhs: Const(margin.abs()) }
        }
    };
    let test = enough_left(&mut builder, limit.counter.start);
    let entry = if checked.is_some() { builder.function.new_block() } else { first };
    builder.branch(test, entry, it.header);
    if let Some(overlap) = checked {
        builder.block = entry;
        let blocks =
            overlap.check(&mut builder, streams, |it| limit.further_trips(it), [first, it.header]);
        for &block in &blocks {
            copy_phi_inputs(builder.function, it.header, it.preheader, block);
        }
        let phis = &mut builder.function.blocks[first].phis;
        phis.iter_mut().for_each(|phi| phi.inputs[0].0 = blocks[blocks.len() - 1]);
    }

    // After the main loop, the original's own test decides whether it runs.
    let after = builder.function.new_block();
    builder.block = last;
    let test = enough_left(&mut builder, limit.counter.next.into());
    builder.branch(test, first, after);
    let own_test = function.blocks[limit.latch].terminator.clone();
    Builder::new(function, after, origin).terminate(own_test);
    copy_phi_inputs(function, it.header, limit.latch, after);
    copy_phi_inputs(function, limit.exit, limit.latch, after);
    close_chain(function, it, limit, first, last);
    headers
}
