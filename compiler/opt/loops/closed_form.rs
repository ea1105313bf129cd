//! Computes the last values of counters directly, and removes loops that do nothing else.
//!
//! A counter that moves by one until it meets its bound ends as that bound, so later code need
//! not keep it alive. The number of iterations then gives the last value of any other counter. A
//! loop without effects goes if it surely ends and leaves only such values. So does one that
//! clears the lowest bit of a word until none is left, if the machine can count those.

use super::counted::{Counter, Limit};
use super::{Loop, Nest};
use crate::analysis::{Definitions, Memory};
use crate::ir::decision::PassRemark;
use crate::ir::{
    BinaryOp, BlockId, Builder, Cond, Conversion, Function, Op, Operand, Terminator, Test, Type,
    UnaryOp, Var,
};
use crate::opt::Context;
use crate::opt::edit::split_edge;

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let nest = Nest::new(function, context);
    let definitions = Definitions::new(function);
    let outlives = nest.outliving(function, &definitions);
    let (mut plans, mut bit_loops) = (Vec::new(), Vec::new());
    for it in nest.loops() {
        let counters = it.counters(function, &definitions);
        let Some(limit) = it.limit(function, &definitions, &counters) else {
            let may_go =
                |var| !outlives[var] || counters.iter().any(|it| it.phi == var || it.next == var);
            if context.machine().features.count_ones
                && let Some(found) = clears_bits(function, &definitions, &it)
                && is_idle(function, context, &it, it.header, may_go)
            {
                bit_loops.push((it, found, counters));
            }
            continue;
        };
        let meets_bound = limit.meets_bound(function, &it);
        let ends = meets_bound || (limit.counter.is_exact && limit.approaches());
        // Without an instruction for a product, this loop may be the routine that computes one.
        let scales = |it: &&Counter| {
            context.machine().features.multiply || matches!(it.step, Operand::Const(_))
        };
        let is_known = |var| {
            meets_bound
                && counters.iter().filter(scales).any(|it| {
                    (it.phi == var || it.next == var) && it.ty.bits() <= limit.counter.ty.bits()
                })
        };
        if ends
            && is_idle(function, context, &it, limit.latch, |var| !outlives[var] || is_known(var))
        {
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
    for (it, (word, ty, exit), counters) in &bit_loops {
        let origin = function.blocks[it.header].terminator_origin;
        context.decide(origin, || PassRemark::RemovedLoop);
        let exit = split_edge(function, it.header, *exit);
        function.blocks[it.preheader].terminator = Terminator::Jump(exit);
        count_bits(&mut Builder::new(function, exit, origin.moved()), *word, *ty, counters);
    }
    !plans.is_empty() || !bit_loops.is_empty()
}

/// For one block that repeats until `x &= x - 1` gives zero: the first `x`, its type and the exit.
fn clears_bits(
    function: &Function,
    definitions: &Definitions,
    it: &Loop,
) -> Option<(Operand, Type, BlockId)> {
    let block = &function.blocks[it.header];
    let Terminator::Branch { test, if_true, if_false, .. } = block.terminator else { return None };
    let exit = match (test.cond, test.rhs) {
        (Cond::Ne, Operand::Const(0)) if if_true == it.header => if_false,
        (Cond::Eq, Operand::Const(0)) if if_false == it.header => if_true,
        _ => return None,
    };
    let Op::Binary { op: BinaryOp::And, lhs, rhs, .. } = *definitions.op(function, test.lhs)?
    else {
        return None;
    };
    let is_less = |value, word| {
        matches!(definitions.op(function, value),
        Some(&Op::Binary { op: BinaryOp::Add, lhs, rhs: Operand::Const(-1), .. }) if lhs == word)
    };
    let (word, _) =
        [(lhs, rhs), (rhs, lhs)].into_iter().find(|&(word, less)| is_less(less, word))?;
    let phi = block.phis.iter().find(|phi| word == phi.dest.into())?;
    (it.blocks.len() == 1 && exit != it.header && phi.input_from(it.header) == test.lhs)
        .then(|| (phi.input_from(it.preheader), test.ty, exit))
}

/// Assigns the counters of a loop that runs once for each bit of `word`, and at least once.
fn count_bits(builder: &mut Builder, word: Operand, ty: Type, counters: &[Counter]) {
    let is_zero =
        builder.value(Op::Compare(Test { cond: Cond::Eq, ty, lhs: word, rhs: Operand::Const(0) }));
    let mut bits = builder.unary(UnaryOp::CountOnes, ty, word);
    if ty != Type::I32 {
        bits = builder.convert(Conversion::Truncate, ty, Type::I32, bits);
    }
    let trips = builder.binary(BinaryOp::Add, Type::I32, bits, is_zero);
    for counter @ &Counter { ty, start, step, .. } in counters {
        let trips = if ty == Type::I32 {
            trips
        } else {
            builder.convert(Conversion::ZeroExtend, Type::I32, ty, trips)
        };
        let last =
            Op::binary(counter.add(), ty, start, builder.binary(BinaryOp::Mul, ty, trips, step));
        assign_counter(builder, counter, last);
    }
}

/// Whether the loop has one exit, no other cycle and no effect, and all that it assigns `may_go`.
fn is_idle(
    function: &Function,
    context: &Context,
    it: &Loop,
    latch: BlockId,
    may_go: impl Fn(Var) -> bool,
) -> bool {
    it.blocks.iter().all(|&id: &BlockId| {
        let block = &function.blocks[id];
        (id == it.header || !it.graph.cfg.closes_cycle(id))
            && (id == latch || !it.is_exiting(id))
            && block.phis.iter().all(|phi| may_go(phi.dest))
            && block.insts.iter().all(|inst| {
                Memory::is_removable(&inst.op, context.program.effects)
                    && inst.results().all(&may_go)
            })
    })
}

/// Assigns the counter's variables again, for SSA repair to sort out.
fn assign_last_values(builder: &mut Builder, limit: &Limit, counter: &Counter) {
    let Counter { phi, ty, start, step, is_pointer, .. } = *counter;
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
    assign_counter(builder, counter, last);
}

fn assign_counter(builder: &mut Builder, counter: &Counter, last: Op) {
    let Counter { phi, next, ty, step, .. } = *counter;
    builder.assign(next, last);
    let back = builder.binary(BinaryOp::Sub, ty, Operand::Const(0), step);
    builder.assign(phi, Op::binary(counter.add(), ty, next.into(), back));
}
