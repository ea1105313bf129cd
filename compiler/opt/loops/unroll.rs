//! Loop unrolling, of innermost loops that a counter ends.
//!
//! A loop with a few iterations, known now, is replaced by that many copies of its body. A short
//! loop of one block gets a second loop before it, which runs several copies for each test while
//! that many iterations are left; the original then does the rest, unless there is none.

use rustc_hash::FxHashMap;

use super::counted::{Counter, Limit};
use super::{Loop, Nest};
use crate::analysis::Definitions;
use crate::ir::Operand::Const;
use crate::ir::decision::PassRemark;
use crate::ir::{
    BinaryOp, BlockId, Builder, Cond, Conversion, Function, Op, Operand, Terminator, Test, Type,
    eval,
};
use crate::opt::Context;
use crate::opt::edit::copy_phi_inputs;

/// Counting the iterations takes a step for each, and longer loops would rarely fit the budget.
const MAX_FULL_COPIES: usize = 16;
/// The most instructions that all copies together may have, by depth: without a profile, only
/// nesting says that a loop is hot. The numbers trade code size against the loop's own test and step.
const FULL_BUDGET: [usize; 3] = [24, 64, 96];
const PARTIAL_BUDGET: [usize; 3] = [0, 20, 36];

fn budget(it: &Loop, by_depth: [usize; 3]) -> usize {
    by_depth[it.graph.loops().depth(it.header).min(3) as usize - 1]
}

pub fn fully(function: &mut Function, context: &mut Context) -> bool {
    unroll_each(function, context, |function, it, limit| {
        let budget = budget(it, FULL_BUDGET);
        // The counter's step and test go.
        let size = it.size(function).saturating_sub(2).max(1);
        let copies =
            trip_count(limit, MAX_FULL_COPIES).filter(|&it| it == 1 || it * size <= budget)?;
        let (first, last) = chain_copies(function, it, limit, copies);
        function.blocks[it.preheader].terminator = Terminator::Jump(first);
        function.blocks[last].terminator = Terminator::Jump(limit.exit);
        Some(PassRemark::Unrolled { copies, fully: true })
    })
}

pub fn partly(function: &mut Function, context: &mut Context) -> bool {
    unroll_each(function, context, |function, it, limit| {
        let body = &function.blocks[it.header];
        if it.blocks.len() > 1 || body.insts.iter().any(|inst| inst.op.is_call()) {
            return None;
        }
        let budget = budget(it, PARTIAL_BUDGET);
        let copies = [4, 2].into_iter().find(|copies| copies * body.size() <= budget)?;
        match known_trips(limit) {
            Some(trips) if trips % copies as u64 == 0 => {
                replace_by_copies(function, it, limit, copies)
            }
            Some(trips) if trips < 4 * copies as u64 => return None,
            // Two copies do not repay a second loop.
            _ if copies < 4 => return None,
            _ => add_main_loop(function, it, limit, copies, Guard::of(function, it, limit)?),
        }
        Some(PassRemark::Unrolled { copies, fully: false })
    })
}

/// The number of iterations, if the counter's start is a known number of steps from its bound.
fn known_trips(limit: &Limit) -> Option<u64> {
    let Counter { ty, start, .. } = limit.counter;
    let distance = eval::fold(&Op::binary(BinaryOp::Sub, ty, limit.bound, start))?.constant()?;
    let is_strict =
        matches!(limit.cond, Cond::SLt | Cond::SGt | Cond::ULt | Cond::UGt) && limit.approaches();
    let is_entered = limit.counter.is_pointer
        || eval::test(Test { cond: limit.cond, ty, lhs: start, rhs: limit.bound })?;
    let meets_bound = (is_strict || limit.cond == Cond::Ne)
        && is_entered
        && distance.checked_rem(limit.step)? == 0;
    u64::try_from(distance / limit.step).ok().filter(|&trips| meets_bound && trips > 0)
}

/// For a number of iterations that `copies` divides: only the last copy tests.
fn replace_by_copies(function: &mut Function, it: &Loop, limit: &Limit, copies: usize) {
    let (first, last) = chain_copies(function, it, limit, copies);
    function.blocks[it.preheader].terminator = Terminator::Jump(first);
    function.blocks[last].terminator.redirect(last, first);
    close_chain(function, it, limit, first, last);
}

/// Gives the first copy's phis their inputs from the last.
fn close_chain(function: &mut Function, it: &Loop, limit: &Limit, first: BlockId, last: BlockId) {
    for index in 0..function.blocks[first].phis.len() {
        let carried = function.blocks[it.header].phis[index].input_from(limit.latch);
        function.blocks[first].phis[index].inputs.push((last, carried));
    }
}

fn unroll_each(
    function: &mut Function,
    context: &mut Context,
    unroll: impl Fn(&mut Function, &Loop, &Limit) -> Option<PassRemark>,
) -> bool {
    let nest = Nest::new(function, context);
    let definitions = Definitions::new(function);
    let mut changed = false;
    for it in nest.loops().filter(Loop::is_innermost) {
        if !it.blocks.iter().all(|&id| function.blocks[id].terminator.may_be_copied()) {
            continue;
        }
        let counters = it.counters(function, &definitions);
        let Some(limit) = it.limit(function, &definitions, &counters) else { continue };
        if let Some(remark) = unroll(function, &it, &limit) {
            context.decide(function.blocks[limit.latch].terminator_origin, || remark);
            changed = true;
        }
    }
    changed
}

/// The number of iterations, if it is known and at most `most`.
fn trip_count(limit: &Limit, most: usize) -> Option<usize> {
    let (ty, bound) = (limit.counter.ty, limit.bound);
    let mut value = limit.counter.start;
    for trips in 1..=most {
        let next = eval::fold(&Op::binary(limit.counter.add(), ty, value, Const(limit.step)))?;
        let has_wrapped = (next > value) != (limit.step > 0);
        if has_wrapped {
            return None;
        }
        value = next;
        if !eval::test(Test { cond: limit.cond, ty, lhs: value, rhs: bound })? {
            return Some(trips);
        }
    }
    None
}

/// Copies the body, each copy leading to the next without the test. Returns the first header, whose
/// phis have their inputs from the preheader, and the last latch, which the caller must end.
fn chain_copies(
    function: &mut Function,
    it: &Loop,
    limit: &Limit,
    copies: usize,
) -> (BlockId, BlockId) {
    let first = function.blocks.next_id();
    let mut previous = it.preheader;
    for _ in 0..copies {
        let ids: FxHashMap<BlockId, BlockId> =
            it.blocks.iter().map(|&id| (id, function.new_block())).collect();
        for &id in it.blocks {
            let mut block = function.blocks[id].clone();
            block.terminator.for_each_successor_mut(|to| *to = ids.get(to).copied().unwrap_or(*to));
            for phi in &mut block.phis {
                if id == it.header {
                    let edge = if previous == it.preheader { it.preheader } else { limit.latch };
                    phi.inputs = vec![(previous, phi.input_from(edge))];
                } else {
                    phi.inputs.iter_mut().for_each(|(from, _)| *from = ids[from]);
                }
            }
            function.blocks[ids[&id]] = block;
            for &exit in it.graph.cfg.successors(id).iter().filter(|&&to| !it.contains(to)) {
                copy_phi_inputs(function, exit, id, ids[&id]);
            }
        }
        if previous != it.preheader {
            function.blocks[previous].terminator = Terminator::Jump(ids[&it.header]);
        }
        previous = ids[&limit.latch];
    }
    (first, previous)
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
    fn of(function: &Function, it: &Loop, limit: &Limit) -> Option<Guard> {
        // A 64-bit address has bits to spare: it is positive, and holds more than any narrow counter.
        if function.address_type == Type::I64
            && (limit.counter.is_pointer || limit.widens())
            && (limit.approaches() || limit.cond == Cond::Ne)
        {
            let includes_bound =
                matches!(limit.cond, Cond::SLe | Cond::SGe | Cond::ULe | Cond::UGe);
            let upward = if includes_bound { Cond::SLe } else { Cond::SLt };
            let cond = if limit.step > 0 { upward } else { upward.swapped() };
            return Some(Guard::NearerBound(cond));
        }
        limit.meets_bound(function, it).then_some(Guard::Distance)
    }
}

fn add_main_loop(function: &mut Function, it: &Loop, limit: &Limit, copies: usize, guard: Guard) {
    let (first, last) = chain_copies(function, it, limit, copies);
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
    builder.branch(test, first, it.header);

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
}
