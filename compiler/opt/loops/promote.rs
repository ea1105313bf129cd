//! Keeps a location in a variable while a loop runs, and stores it at the exits.
//!
//! Its address must be invariant, and every access in the loop that may reach it must be to
//! exactly that location. The store at the exits must not be one that the program would never have
//! made, unless no other thread can see it. Outer loops go first.

use super::hoist::{MAX_WRITES, certain_blocks};
use super::{Loop, Nest};
use crate::analysis::{Base, Callee, Definitions, Location, Memory, Mode, Touch};
use crate::ir::decision::PassRemark;
use crate::ir::{Access, AliasTag, Function, Inst, Op, Operand, Origin};
use crate::opt::edit::{assign, split_edge, stored_and_loaded};
use crate::opt::{Context, debug, ssa};

/// Each exit gets a copy of each store, so this trades code size for the stores saved.
const MAX_EXITS: usize = 6;

struct Candidate {
    access: Access,
    address: Operand,
    offset: i32,
    location: Location,
    origin: Origin,
}

pub(super) fn run(
    function: &mut Function,
    context: &mut Context,
    nest: &Nest,
    memory: &Memory,
    definitions: &Definitions,
) -> bool {
    let mut changed = false;
    for it in nest.loops().rev() {
        for candidate in candidates(function, context, memory, definitions, &it) {
            context.decide(candidate.origin, || PassRemark::Promoted {
                place: candidate.location.base.place(function),
            });
            promote(function, memory, &it, &candidate);
            changed = true;
        }
    }
    if changed {
        ssa::repair_after_copying(function, context);
    }
    changed
}

fn is_same(memory: &Memory, op: &Op, candidate: &Candidate) -> bool {
    let (Op::Load { access, address, offset } | Op::Store { access, address, offset, .. }) = *op
    else {
        return false;
    };
    let location = memory.pointers.location(access, address, offset);
    !access.volatile
        && access.ty.value_type() == candidate.access.ty.value_type()
        && location.covers(&candidate.location)
        && location.size == candidate.location.size
}

fn candidates(
    function: &Function,
    context: &Context,
    memory: &Memory,
    definitions: &Definitions,
    it: &Loop,
) -> Vec<Candidate> {
    let insts = || {
        it.blocks
            .iter()
            .flat_map(|&id| function.blocks[id].insts.iter().map(move |inst| (id, inst)))
    };
    let mut stores = insts().filter_map(|(id, inst)| match inst.op {
        Op::Store { access, address, offset, .. } if it.is_invariant(definitions, address) => {
            Some((id, inst.origin, access, address, offset))
        }
        _ => None,
    });
    let Some(first) = stores.next() else { return Vec::new() };
    let acts =
        |op: &Op| matches!(op, Op::Call(call) if memory.summary(call).acts) || op.is_volatile();
    let others: Vec<&Inst> =
        insts().map(|(_, inst)| inst).filter(|inst| !inst.op.is_pure()).collect();
    let exits: usize = it
        .blocks
        .iter()
        .map(|&id| it.graph.cfg.successors(id).iter().filter(|&&to| !it.contains(to)).count())
        .sum();
    if others.len() > MAX_WRITES
        || !(1..=MAX_EXITS).contains(&exits)
        || others.iter().any(|inst| acts(&inst.op))
    {
        return Vec::new();
    }

    let certain = certain_blocks(function, memory, it);
    let all_return = others.iter().all(|inst| memory.passes_quietly(&inst.op));
    // Only unknown code can start a thread.
    let is_single_threaded = !memory.effects.summary(Callee::Pointer).calls_unknown;
    let mut found: Vec<Candidate> = Vec::new();
    for (block, origin, access, address, offset) in std::iter::once(first).chain(stores) {
        let location = memory.pointers.location(access, address, offset);
        let mut candidate = Candidate { access, address, offset, location, origin };
        let is_private = matches!(location.base, Base::Slot(_))
            || (is_single_threaded && !memory.is_constant(location.base));
        let is_safe = (all_return && certain.contains(&block))
            || (is_private && context.program.constants.is_in_bounds(function, &location));
        if !is_safe
            || !location.has_anchor_of(&location)
            || found.iter().any(|it| memory.may_alias(&it.location.for_moving_store(), &location))
        {
            continue;
        }
        let differs = |inst: &&Inst| matches!(inst.op, Op::Load { access: it, .. } | Op::Store { access: it, .. } if it.tag != access.tag);
        if others.iter().filter(|inst| is_same(memory, &inst.op, &candidate)).any(differs) {
            candidate.access.tag = AliasTag::ANY;
            candidate.location = location.untagged();
        }
        let conflicts = |inst: &&Inst| {
            let mut reached = false;
            let mut check =
                |touch: Touch, location: Location| reached |= memory.reaches(&touch, &location);
            memory.for_each_touch(&inst.op, Mode::Read, |read| check(read, candidate.location));
            memory.for_each_touch(&inst.op, Mode::Write, |write| {
                check(write, candidate.location.for_moving_store())
            });
            reached && !is_same(memory, &inst.op, &candidate)
        };
        if !others.iter().any(conflicts) {
            found.push(candidate);
        }
    }
    found.truncate(context.machine().tuning.loop_registers / 2);
    found
}

fn promote(function: &mut Function, memory: &Memory, it: &Loop, candidate: &Candidate) {
    let Candidate { access, address, offset, origin, .. } = *candidate;
    let (ty, origin) = (access.ty.value_type(), origin.moved());
    let held = function.new_temp(ty);
    function.blocks[it.preheader].insts.push(assign(
        held,
        Op::Load { access, address, offset },
        origin,
    ));
    let mut exits = Vec::new();
    for &id in it.blocks {
        let everywhere = (id, 0..=function.blocks[id].size());
        debug::hide_stale(function, memory, candidate.location.base, everywhere);
        let block = &mut function.blocks[id];
        for inst in block.insts.iter_mut().filter(|inst| is_same(memory, &inst.op, candidate)) {
            match inst.op {
                Op::Load { access, .. } => inst.op = stored_and_loaded(access.ty, held.into()),
                Op::Store { value, .. } => {
                    *inst = assign(held, Op::Copy { ty, value }, inst.origin)
                }
                _ => {}
            }
        }
        block
            .terminator
            .for_each_successor(|to| exits.extend((!it.contains(to)).then_some((id, to))));
    }
    exits.sort_unstable();
    exits.dedup();
    for (from, to) in exits {
        let exit = split_edge(function, from, to);
        let op = Op::Store { access, address, offset, value: held.into() };
        function.blocks[exit].insts.push(Inst { dest: None, op, origin });
    }
}
