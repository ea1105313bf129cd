//! Replaces loops that fill or copy memory by calls to `memset` and `memcpy`.
//!
//! The loop is one block whose only effect is a store that moves by its own size. It stores a
//! constant of equal bytes, an invariant byte, or what it has just loaded from another object. A
//! copy of the block runs once, for its first addresses, and gives the counters their last values.
//! The loop stays for short runs, unless its length is known.

use super::counted::{Counter, Limit};
use super::{Loop, Nest};
use crate::analysis::{Definitions, Memory};
use crate::ir::BinaryOp::{Add, Mul, PtrAdd, Shl, Sub};
use crate::ir::Conversion::{SignExtend, Truncate, ZeroExtend};
use crate::ir::Operand::Const;
use crate::ir::Type::I32;
use crate::ir::decision::PassRemark;
use crate::ir::{
    AbiType, Arg, Block, Builder, Call, CallResult, Cond, Function, Op, Operand, Overflow,
    SymbolId, Terminator, Test, eval,
};
use crate::opt::Context;
use crate::opt::edit::{copy_path, copy_phi_inputs};

/// A call is worth it above this many iterations, or above half as many if it takes no test.
/// The number is an estimate of what the call and the library's dispatch on the size cost.
const SHORT: i64 = 32;
/// The most operations between a counter and an address. The search may double with each.
const MAX_CHAIN: u32 = 6;

/// An address in the first iteration.
#[derive(Clone, Copy)]
struct Start {
    address: Operand,
    offset: i32,
}

#[derive(Clone, Copy)]
enum Source {
    Byte(Operand),
    Memory(Start),
}

struct Plan {
    callee: SymbolId,
    to: Start,
    source: Source,
    /// In bytes. It is negative if the loop runs downward.
    stride: i64,
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let nest = Nest::new(function, context);
    let mut candidates = nest.loops().filter(|it| only_stores_once(function, it)).peekable();
    if candidates.peek().is_none() {
        return false;
    }
    let (definitions, memory) = (Definitions::new(function), context.memory(function));
    let outlives = nest.outliving(function, &definitions);
    let mut plans = Vec::new();
    for it in candidates {
        let counters = it.counters(function, &definitions);
        let Some(limit) = it.limit(function, &definitions, &counters) else { continue };
        let block = &function.blocks[it.header];
        let may_go =
            |var| !outlives[var] || counters.iter().any(|it| it.next == var || it.phi == var);
        if counters.len() == block.phis.len()
            && counters.iter().all(|it| it.ty.bits() <= function.address_type.bits())
            && block.insts.iter().flat_map(|inst| inst.results()).all(may_go)
            && is_long_and_countable(function, &it, &limit)
            && let Some(plan) =
                (Matcher { function, definitions: &definitions, it, counters: &counters, limit })
                    .plan(context, &memory)
        {
            plans.push((it, limit, counters, plan));
        }
    }
    for (it, limit, counters, plan) in &plans {
        let origin = function.blocks[limit.latch].terminator_origin;
        let is_copy = matches!(plan.source, Source::Memory(_));
        context.decide(origin, || PassRemark::BecameCall { is_copy });
        replace(function, it, limit, counters, plan);
    }
    !plans.is_empty()
}

fn only_stores_once(function: &Function, it: &Loop) -> bool {
    let insts = || function.blocks[it.header].insts.iter().map(|inst| &inst.op);
    let mut effects = insts().filter(|op| op.may_write());
    it.blocks.len() == 1
        && matches!((effects.next(), effects.next()), (Some(Op::Store { .. }), None))
        && !insts().any(Op::is_volatile)
}

fn known_trips(limit: &Limit) -> Option<i64> {
    let Counter { ty, start, .. } = limit.counter;
    eval::fold(&Op::binary(Sub, ty, limit.bound, start))?.constant()?.checked_div(limit.step)
}

/// Whether [`Limit::further_trips`] is right for this loop, and may be more than a few.
fn is_long_and_countable(function: &Function, it: &Loop, limit: &Limit) -> bool {
    let is_pointer = limit.counter.is_pointer;
    let stops_at_bound = match limit.cond {
        Cond::Ne => is_pointer,
        _ => {
            (is_pointer || limit.widens())
                && limit.approaches()
                && limit.holds_at_start(function, it)
        }
    };
    known_trips(limit).is_none_or(|trips| trips > SHORT / 2)
        && limit.step.unsigned_abs().is_power_of_two()
        && (stops_at_bound || limit.meets_bound(function, it))
}

struct Matcher<'a> {
    function: &'a Function,
    definitions: &'a Definitions,
    it: Loop<'a>,
    counters: &'a [Counter],
    limit: Limit,
}

impl Matcher<'_> {
    fn plan(&self, context: &Context, memory: &Memory) -> Option<Plan> {
        let insts = &self.function.blocks[self.it.header].insts;
        let store = insts.iter().find(|inst| matches!(inst.op, Op::Store { .. }))?;
        let Op::Store { access, address, offset, value } = store.op else { return None };
        let size = i64::from(access.ty.size());
        let stride =
            self.stride(address, false, MAX_CHAIN).filter(|it| it.unsigned_abs() == size as u64)?;
        let is_invariant = self.it.is_invariant(self.definitions, value);
        let source = match (value, self.definitions.op(self.function, value)) {
            (Const(bits), _) => {
                let bytes = &bits.to_le_bytes()[..size as usize];
                bytes.iter().all(|&it| it == bytes[0]).then_some(())?;
                Source::Byte(Const(bytes[0].into()))
            }
            _ if is_invariant => (size == 1).then_some(Source::Byte(value))?,
            (_, Some(&Op::Load { access: read, address: from, offset })) => {
                let [a, b] = [address, from].map(|it| memory.pointers.bytes(it, 0));
                let is_apart = a.base != b.base && !memory.may_alias(&a, &b);
                let moves_alike = read.ty.size() == access.ty.size()
                    && self.stride(from, false, MAX_CHAIN) == Some(stride);
                (is_apart && moves_alike)
                    .then_some(Source::Memory(Start { address: from, offset }))?
            }
            _ => return None,
        };
        let library = context.program.library;
        let callee = if let Source::Byte(_) = source { library.memset } else { library.memcpy };
        Some(Plan { callee: callee?, to: Start { address, offset }, source, stride })
    }

    /// By how much `value` grows in each iteration. If it `is_narrow`, its sign-extension does too.
    fn stride(&self, value: Operand, is_narrow: bool, depth: u32) -> Option<i64> {
        if self.it.is_invariant(self.definitions, value) {
            return Some(0);
        }
        if let Some(counter) = self.counters.iter().find(|it| value == it.phi.into()) {
            return counter.step.constant().filter(|_| counter.is_exact || !is_narrow);
        }
        let depth = depth.checked_sub(1)?;
        let of = |side| self.stride(side, is_narrow, depth);
        match *self.definitions.op(self.function, value)? {
            Op::Convert { op: SignExtend, value, .. } => self.stride(value, true, depth),
            Op::Convert { op: ZeroExtend, value, .. } => {
                let Limit { counter, step, cond, .. } = self.limit;
                (value == counter.phi.into() && (step, cond) == (1, Cond::ULt)).then_some(1)
            }
            Op::Binary { overflow: Overflow::Wraps, .. } if is_narrow => None,
            Op::Binary { op: Add | PtrAdd, lhs, rhs, .. } => of(lhs)?.checked_add(of(rhs)?),
            Op::Binary { op: Sub, lhs, rhs, .. } => of(lhs)?.checked_sub(of(rhs)?),
            Op::Binary { op: Mul, lhs, rhs: Const(factor), .. } => of(lhs)?.checked_mul(factor),
            Op::Binary { op: Shl, lhs, rhs: Const(count @ 0..31), .. } => {
                of(lhs)?.checked_mul(1 << count)
            }
            _ => None,
        }
    }
}

fn replace(function: &mut Function, it: &Loop, limit: &Limit, counters: &[Counter], plan: &Plan) {
    let origin = function.blocks[limit.latch].terminator_origin.moved();
    let word = function.address_type;
    let long = function.blocks.push(Block::new(Terminator::Jump(it.header), origin));
    copy_phi_inputs(function, it.header, it.preheader, long);
    let mut builder = Builder::new(function, it.preheader, origin);
    let more = limit.further_trips(&mut builder);
    let least = if known_trips(limit).is_some() { 0 } else { SHORT };
    let is_long = Test { cond: Cond::UGe, ty: word, lhs: more, rhs: Const(least) };
    builder.branch(is_long, long, it.header);

    let once = function.blocks.next_id();
    copy_path(function, &[long], &[it.header], Some(limit.exit));
    function.blocks[once].insts.retain(|inst| !matches!(inst.op, Op::Store { .. }));
    function.blocks[once].origins_mut().for_each(|origin| *origin = origin.moved());
    let builder = &mut Builder::new(function, once, origin);
    let way = builder.binary(Mul, word, more, Const(plan.stride.abs()));
    let size = builder.binary(Add, word, way, Const(plan.stride.abs()));
    let back = builder.binary(Sub, word, Const(0), if plan.stride < 0 { way } else { Const(0) });
    let mut lowest = |Start { address, offset }| {
        let first = builder.binary(PtrAdd, word, address, Const(offset.into()));
        (word, builder.binary(PtrAdd, word, first, back))
    };
    let source = match plan.source {
        Source::Byte(byte) => (I32, byte),
        Source::Memory(start) => lowest(start),
    };
    let args = [lowest(plan.to), source, (word, size)];
    let args = args.map(|(ty, value)| Arg { ty: AbiType::Scalar(ty), value }).into();
    let call = Call::new(Operand::Global(plan.callee, 0), args, CallResult::Scalar(word));
    builder.effect(Op::Call(Box::new(call)));

    // SSA repair sorts out these second assignments.
    for counter @ &Counter { phi, next, ty, start, step, .. } in counters {
        let more = if ty == word { more } else { builder.convert(Truncate, word, ty, more) };
        let way = builder.binary(Mul, ty, more, step);
        builder.assign(phi, Op::binary(counter.add(), ty, start, way));
        builder.assign(next, Op::binary(counter.add(), ty, phi.into(), step));
    }
}
