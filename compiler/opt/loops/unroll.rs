//! Loop unrolling, of innermost loops that a counter ends.
//!
//! A loop with a few iterations, known now, is replaced by that many copies of its body. A short
//! loop of one block gets a second loop before it, which runs several copies for each test while
//! that many iterations are left; the original then does the rest.

use rustc_hash::FxHashMap;

use super::counted::Limit;
use super::{Loop, Nest};
use crate::analysis::Definitions;
use crate::ir::Operand::Const;
use crate::ir::decision::Verdict;
use crate::ir::{
    BinaryOp, BlockId, Builder, Cond, Conversion, Function, Op, Operand, Terminator, Test, Type,
    eval,
};
use crate::opt::edit::copy_phi_inputs;
use crate::opt::{Context, ssa};

const MAX_FULL_COPIES: usize = 16;
/// The most instructions that all copies together may have.
const MAX_FULL_SIZE: usize = 72;
const MAX_PARTIAL_SIZE: usize = 40;
const PARTIAL_COPIES: usize = 4;

pub fn fully(function: &mut Function, context: &mut Context) -> bool {
    unroll_each(function, context, |function, it, limit| {
        // The counter's step and test go.
        let size = it.size(function).saturating_sub(2).max(1);
        let copies = trip_count(limit, MAX_FULL_COPIES)
            .filter(|&it| it == 1 || it * size <= MAX_FULL_SIZE)?;
        let (first, last) = chain_copies(function, it, limit, copies);
        function.blocks[it.preheader].terminator = Terminator::Jump(first);
        function.blocks[last].terminator = Terminator::Jump(limit.exit);
        Some(Verdict::Unrolled { copies, fully: true })
    })
}

pub fn partly(function: &mut Function, context: &mut Context) -> bool {
    unroll_each(function, context, |function, it, limit| {
        let body = &function.blocks[it.header];
        let is_simple =
            it.blocks.len() == 1 && !body.insts.iter().any(|inst| matches!(inst.op, Op::Call(_)));
        if !is_simple
            || PARTIAL_COPIES * body.size() > MAX_PARTIAL_SIZE
            || trip_count(limit, 2 * PARTIAL_COPIES).is_some()
        {
            return None;
        }
        let reserve = Reserve::of(function, it, limit)?;
        add_main_loop(function, it, limit, reserve);
        Some(Verdict::Unrolled { copies: PARTIAL_COPIES, fully: false })
    })
}

fn unroll_each(
    function: &mut Function,
    context: &mut Context,
    unroll: impl Fn(&mut Function, &Loop, &Limit) -> Option<Verdict>,
) -> bool {
    let nest = Nest::new(function, context);
    if nest.ids.is_empty() {
        return false;
    }
    let definitions = Definitions::new(function);
    let mut changed = false;
    for it in nest.loops().filter(Loop::is_innermost) {
        let counters = it.counters(function, &definitions);
        let Some(limit) = it.limit(function, &definitions, &counters) else { continue };
        if let Some(verdict) = unroll(function, &it, &limit) {
            context.decide(function.blocks[limit.latch].terminator_origin, || verdict);
            changed = true;
        }
    }
    if changed {
        ssa::repair_after_copying(function, context);
    }
    changed
}

/// The number of iterations, if it is known and at most `most`.
fn trip_count(limit: &Limit, most: usize) -> Option<usize> {
    let (ty, bound) = (limit.counter.ty, limit.bound);
    let op = if limit.counter.is_pointer { BinaryOp::PtrAdd } else { BinaryOp::Add };
    let mut value = limit.counter.start;
    for trips in 1..=most {
        let next = eval::fold(&Op::binary(op, ty, value, Const(limit.step)))?;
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
            for &exit in it.shape.cfg.successors(id).iter().filter(|&&to| !it.contains(to)) {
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
enum Reserve {
    /// Against a nearer bound, in 64 bits, where that cannot overflow.
    NearerBound(Cond),
    /// By the distance to the bound.
    Distance,
}

impl Reserve {
    fn of(function: &Function, it: &Loop, limit: &Limit) -> Option<Reserve> {
        // Addresses are positive, so their signed and unsigned orders agree.
        if (limit.counter.is_pointer || limit.widens())
            && (limit.approaches() || limit.cond == Cond::Ne)
        {
            let includes_bound =
                matches!(limit.cond, Cond::SLe | Cond::SGe | Cond::ULe | Cond::UGe);
            let upward = if includes_bound { Cond::SLe } else { Cond::SLt };
            return Some(Reserve::NearerBound(if limit.step > 0 {
                upward
            } else {
                upward.swapped()
            }));
        }
        limit.meets_bound(function, it).then_some(Reserve::Distance)
    }
}

fn add_main_loop(function: &mut Function, it: &Loop, limit: &Limit, reserve: Reserve) {
    let (first, last) = chain_copies(function, it, limit, PARTIAL_COPIES);
    let (ty, origin) = (limit.counter.ty, function.blocks[limit.latch].terminator_origin);
    let margin = (PARTIAL_COPIES as i64 - 1) * limit.step;
    let widen = |builder: &mut Builder, value| match ty {
        Type::I32 => builder.convert(Conversion::SignExtend, ty, Type::I64, value),
        _ => value,
    };
    let mut builder = Builder::new(function, it.preheader, origin);
    let bound = widen(&mut builder, limit.bound);
    let add = if limit.counter.is_pointer { BinaryOp::PtrAdd } else { BinaryOp::Add };
    let nearer = builder.binary(add, Type::I64, bound, Const(-margin));
    let enough_left = |builder: &mut Builder, value: Operand| match reserve {
        Reserve::NearerBound(cond) => {
            Test { cond, ty: Type::I64, lhs: widen(builder, value), rhs: nearer }
        }
        Reserve::Distance => {
            let (from, to) =
                if limit.step > 0 { (value, limit.bound) } else { (limit.bound, value) };
            Test {
                cond: Cond::UGt,
                ty,
                lhs: builder.binary(BinaryOp::Sub, ty, to, from),
                rhs: Const(margin.abs()),
            }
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
    for index in 0..function.blocks[first].phis.len() {
        let carried = function.blocks[it.header].phis[index].input_from(limit.latch);
        function.blocks[first].phis[index].inputs.push((last, carried));
    }
}
