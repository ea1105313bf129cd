//! Carries a stored value into the next iteration, in place of loading it there.
//!
//! In `a[i] = a[i - 1] + x`, the load reads what the iteration before stored. If both accesses run
//! in every iteration and nothing between them may change those bytes, the load becomes a phi, whose
//! first value is loaded before the loop. A load that became a phi passes its value on in turn,
//! as to `a[i - 2]`.

use super::hoist::certain_blocks;
use super::streams::{Stream, Streams};
use super::{Loop, Nest};
use crate::analysis::{Definitions, Memory, Mode, Touch};
use crate::ir::decision::PassRemark;
use crate::ir::{BlockId, Builder, Function, Op, Operand, Phi};
use crate::opt::Context;
use crate::opt::edit::stored_and_loaded;

/// Each load is tried against each store, and each such pair against all writes.
const MAX_ACCESSES: usize = 48;
/// Each holds a register through the loop.
const MAX_CARRIED: usize = 4;

/// An instruction that is not pure, as it was before the pass.
struct Step {
    place: (BlockId, usize),
    op: Op,
    stream: Option<Stream>,
    /// What its bytes hold just after it, if it runs in every iteration and may pass that on.
    value: Option<Operand>,
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let nest = Nest::new(function, context);
    let is_candidate = |it: &Loop| {
        let ops = || it.blocks.iter().flat_map(|&id| &function.blocks[id].insts).map(|it| &it.op);
        it.is_innermost()
            && it.blocks[1..].iter().all(|&id| !it.graph.cfg.closes_cycle(id))
            && ops().any(|op| matches!(op, Op::Store { .. }))
            && ops().any(|op| matches!(op, Op::Load { .. }))
            && ops().filter(|op| !op.is_pure()).count() <= MAX_ACCESSES
    };
    let candidates: Vec<_> = nest.loops().filter(is_candidate).collect();
    if candidates.is_empty() {
        return false;
    }
    let (definitions, memory) = (Definitions::new(function), context.memory(function));
    let mut changed = false;
    for it in &candidates {
        let counters = it.counters(function, &definitions);
        let streams = Streams { it, definitions: &definitions, counters: &counters };
        changed |= carry_all(function, context, &memory, streams).is_some_and(|count| count > 0);
    }
    changed
}

fn carry_all(
    function: &mut Function,
    context: &Context,
    memory: &Memory,
    streams: Streams,
) -> Option<usize> {
    let (it, latch) = (streams.it, streams.it.only_latch()?);
    let always_runs = |block| it.graph.dominators().dominates(block, latch);
    let mut steps = Vec::new();
    for &id in it.blocks {
        let insts = function.blocks[id].insts.iter().enumerate();
        steps.extend(insts.filter(|(_, inst)| !inst.op.is_pure()).map(|(index, inst)| Step {
            place: (id, index),
            op: inst.op.clone(),
            stream: streams.of(function, &inst.op),
            value: match inst.op {
                Op::Store { value, .. } if always_runs(id) => Some(value),
                _ => None,
            },
        }));
    }
    // The first load moves before the loop, so the first iteration must be sure to reach it.
    let certain = certain_blocks(function, memory, it);
    let is_certain =
        |step: &&Step| certain.contains(&step.place.0) && memory.passes_quietly(&step.op);
    let quiet = steps.iter().take_while(is_certain).count();

    for count in 0..MAX_CARRIED {
        let mut loads = (0..quiet)
            .filter(|&at| matches!(steps[at].op, Op::Load { .. }) && steps[at].value.is_none());
        let Some((load, carried)) = loads.find_map(|at| Some((at, source(memory, &steps, at)?)))
        else {
            return Some(count);
        };
        let Step { place: (block, index), op: Op::Load { access, address, offset }, .. } =
            steps[load]
        else {
            unreachable!("it was chosen as a load")
        };
        let origin = function.blocks[block].insts[index].origin;
        context.decide(origin, || PassRemark::Carried);
        let mut builder = Builder::new(function, it.preheader, origin.moved());
        let address = streams.first_value(&mut builder, address);
        let inputs = vec![(it.preheader, builder.load(access, address, offset)), (latch, carried)];
        let dest = function.new_temp(access.ty.value_type());
        function.blocks[it.header].phis.push(Phi { dest, inputs });
        function.blocks[block].insts[index].op = stored_and_loaded(access.ty, dest.into());
        steps[load].value = Some(dest.into());
    }
    Some(MAX_CARRIED)
}

/// The value of the previous iteration that the load at position `at` reads.
fn source(memory: &Memory, steps: &[Step], at: usize) -> Option<Operand> {
    let (Op::Load { access, address, offset }, Some(read)) = (&steps[at].op, &steps[at].stream)
    else {
        return None;
    };
    // How far the load is ahead of a step that ran this many iterations before.
    let gap = |step: &Step, earlier: i64| {
        Some(read.lead_over(step.stream.as_ref()?)? + earlier * read.stride)
    };
    let from = steps.iter().rposition(|step| {
        let (Op::Load { access: own, .. } | Op::Store { access: own, .. }) = step.op else {
            return false;
        };
        step.value.is_some()
            && gap(step, 1) == Some(0)
            && (own.ty.size(), own.ty.value_type()) == (access.ty.size(), access.ty.value_type())
    })?;
    let location = memory.pointers.location(*access, *address, *offset);
    let clobbers = |(step, earlier): (&Step, i64)| {
        if let Some((gap, stream)) = gap(step, earlier).zip(step.stream.as_ref()) {
            return step.op.may_write() && read.overlaps(stream, gap);
        }
        let mut clobbers = false;
        memory.for_each_touch(&step.op, Mode::Write, |write| {
            clobbers |= match write {
                Touch::At(written) => memory.may_share_object(&written, &location),
                Touch::Call(_) => memory.reaches(&write, &location),
            }
        });
        clobbers
    };
    let (after, before) = (steps[from + 1..].iter(), steps[..at].iter());
    let mut between = after.map(|step| (step, 1)).chain(before.map(|step| (step, 0)));
    steps[from].value.filter(|_| !between.any(clobbers))
}
