//! Removes stores that nothing can observe.
//!
//! A store to a slot goes if the slot is dead. A store to a global that nothing reads goes. Any
//! other goes if its block overwrites it before anything may read it or leave. Assumes SSA form.

use super::edit::remove_insts;
use super::{Context, dead_code, debug};
use crate::analysis::{Base, Location, Mode};
use crate::ir::Function;
use crate::ir::decision::PassRemark;

/// How many later stores are remembered. Each access is checked against all of them.
const MAX_PENDING: usize = 16;

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let mut changed = !function.slots.is_empty() && dead_code::sweep_by_liveness(function, context);
    let memory = context.memory(function);
    let is_never_read = |base| {
        matches!(base, Base::Global(global) if !memory.effects.exposure(global).read)
            && !memory.is_exposed(base)
    };
    // Each with the position of the earliest store that it makes dead, or else with its own.
    let mut overwritten: Vec<(Location, usize)> = Vec::new();
    let mut dead = Vec::new();
    for id in function.blocks.ids() {
        overwritten.clear();
        for (index, inst) in function.blocks[id].insts.iter().enumerate().rev() {
            if let Some(stored) = memory.pointers.plain_store(&inst.op) {
                let later = overwritten.iter_mut().find(|it| it.0.covers(&stored));
                if later.is_some() || is_never_read(stored.base) {
                    let place = || stored.base.place(function);
                    context.decide(inst.origin, || PassRemark::RemovedStore { place: place() });
                    let until = later.map_or(index, |it| std::mem::replace(&mut it.1, index));
                    dead.push((index, until, stored.base));
                    continue;
                }
                if overwritten.len() == MAX_PENDING {
                    overwritten.remove(0);
                }
                // The earlier store may have any tag.
                overwritten.push((stored.untagged(), index));
            }
            if !memory.passes_quietly(&inst.op) {
                overwritten.clear();
            } else if !overwritten.is_empty() {
                memory.for_each_touch(&inst.op, Mode::Read, |read| {
                    overwritten.retain(|(location, _)| !memory.reaches(&read, location));
                });
            }
        }
        if !dead.is_empty() {
            for &(index, until, base) in dead.iter().filter(|it| !is_never_read(it.2)) {
                debug::hide_stale(function, &memory, base, (id, index + 1..=until));
            }
            remove_insts(&mut function.blocks[id], dead.drain(..).rev().map(|it| it.0));
            changed = true;
        }
    }
    changed
}
