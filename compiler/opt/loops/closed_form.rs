//! Computes the last values of counters directly, and removes loops that do nothing else.
//!
//! A counter that moves by one until it meets its bound ends as that bound, so later code need
//! not keep it alive. The number of iterations then gives the last value of any other counter. A
//! loop without effects goes if it surely ends and leaves only such values.

use super::counted::{Counter, Limit};
use super::{Loop, Nest};
use crate::analysis::{Definitions, Memory};
use crate::ir::decision::PassRemark;
use crate::ir::{BinaryOp, BlockId, Builder, Conversion, Function, Op, Operand, Terminator, Var};
use crate::opt::Context;
use crate::opt::edit::split_edge;

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let nest = Nest::new(function, context);
    let definitions = Definitions::new(function);
    let outlives = nest.outliving(function, &definitions);
    let mut plans = Vec::new();
    for it in nest.loops() {
        let counters = it.counters(function, &definitions);
        let Some(limit) = it.limit(function, &definitions, &counters) else { continue };
        let meets_bound = limit.meets_bound(function, &it);
        let ends = meets_bound || (limit.counter.is_exact && limit.approaches());
        let is_known = |var| {
            meets_bound
                && counters.iter().any(|it| {
                    (it.phi == var || it.next == var) && it.ty.bits() <= limit.counter.ty.bits()
                })
        };
        if ends && is_idle(function, context, &it, &limit, |var| !outlives[var] || is_known(var)) {
            plans.push((it, limit, if meets_bound { counters } else { Vec::new() }, true));
        } else if meets_bound
            && !limit.counter.is_pointer
            && (outlives[limit.counter.next] || outlives[limit.counter.phi])
        {
            plans.push((it, limit, vec![limit.counter], false));
        }
    }
    for (it, limit, counters, is_removed) in &plans {
        let origin = function.blocks[limit.latch].terminator_origin;
        let exit = split_edge(function, limit.latch, limit.exit);
        let mut builder = Builder::new(function, exit, origin.moved());
        counters.iter().for_each(|counter| assign_last_values(&mut builder, limit, counter));
        if *is_removed {
            context.decide(origin, || PassRemark::RemovedLoop);
            function.blocks[it.preheader].terminator = Terminator::Jump(exit);
        }
    }
    !plans.is_empty()
}

/// Whether the loop has one exit, no other cycle and no effect, and all that it assigns `may_go`.
fn is_idle(
    function: &Function,
    context: &Context,
    it: &Loop,
    limit: &Limit,
    may_go: impl Fn(Var) -> bool,
) -> bool {
    it.blocks.iter().all(|&id: &BlockId| {
        let block = &function.blocks[id];
        (id == it.header || !it.graph.cfg.closes_cycle(id))
            && (id == limit.latch || !it.is_exiting(id))
            && block.phis.iter().all(|phi| may_go(phi.dest))
            && block.insts.iter().all(|inst| {
                Memory::is_removable(&inst.op, context.program.effects)
                    && inst.results().all(&may_go)
            })
    })
}

/// Assigns the counter's variables again, for SSA repair to sort out.
fn assign_last_values(builder: &mut Builder, limit: &Limit, counter: &Counter) {
    let Counter { phi, next, ty, start, step, is_pointer, .. } = *counter;
    let (tested, add) = (limit.counter, counter.add());
    if ty.bits() > tested.ty.bits() {
        return;
    }
    let last = if phi == tested.phi && !is_pointer {
        Op::Copy { ty, value: limit.bound }
    } else {
        let mut trips = builder.value(limit.distance_from(tested.start));
        if ty != tested.ty {
            trips = builder.convert(Conversion::Truncate, tested.ty, ty, trips);
        }
        Op::binary(add, ty, start, builder.binary(BinaryOp::Mul, ty, trips, step))
    };
    builder.assign(next, last);
    let back = builder.binary(BinaryOp::Sub, ty, Operand::Const(0), step);
    builder.assign(phi, Op::binary(add, ty, next.into(), back));
}
