//! Stage 4: optimistic colouring, after Chaitin and Briggs.
//!
//! Coalescing merges the nodes of an affinity where that is safe. Simplify takes the nodes out of
//! the graph one by one, and select gives them registers in the reverse order. Repair splits the
//! intervals for which no register was left, so there is no second round.

mod coalesce;
mod repair;
mod select;
mod simplify;

use std::cell::OnceCell;
use std::cmp::Reverse;

use smallvec::SmallVec;

pub use self::repair::repair;
use crate::index::IndexVec;
use crate::ir::Level;
use crate::machine::{Class, Reg, RegSet};
use crate::regalloc::Context;
use crate::regalloc::graph::Graph;
use crate::regalloc::log::Log;
use crate::regalloc::pool::RegisterPool;
use crate::regalloc::ranges::{Cost, union};
use crate::regalloc::spill::{IntervalId, Intervals};

/// Gives the intervals their registers. Returns those that got none, the most valuable last.
pub fn colour(
    context: &Context,
    graph: &mut Graph,
    intervals: &mut Intervals,
    pool: &RegisterPool,
    level: Level,
    log: &mut Log,
) -> Vec<IntervalId> {
    let Context { code, ranges, .. } = context;
    log.note_graph(graph.nodes.len(), graph.edges());
    let leaders = if level > Level::O0 { coalesce::coalesce(graph, log) } else { None };
    let leader = |interval| leaders.as_ref().map_or(interval, |leaders| leaders[interval]);
    let weight =
        |id| intervals.positions(ranges, id).map(|it| code.weight(it.step())).sum::<Cost>();

    let mut nodes: Vec<IntervalId> = intervals.list.ids().filter(|&it| leader(it) == it).collect();
    if level > Level::O0 {
        // The first to choose are those with a hint, then those that are used most densely,
        // so that these get the compact registers.
        nodes.sort_by_cached_key(|&interval| {
            let node = &graph.nodes[interval];
            let density = node.positions as f32 / node.length as f32;
            (node.hint.map_or(0, |(_, gain)| gain), density.to_bits())
        });
    }
    let costs = OnceCell::new();
    let spill_cost = |interval: IntervalId| {
        let costs = costs.get_or_init(|| {
            let mut costs: IndexVec<IntervalId, f32> = IndexVec::filled(0.0, intervals.list.len());
            intervals.list.ids().for_each(|id| costs[leader(id)] += weight(id) as f32);
            costs
        });
        // Spilling an interval that lasts from one instruction to the next frees nothing.
        if graph.nodes[interval].length <= 2 { f32::MAX } else { costs[interval] }
    };
    let order = simplify::simplify(graph, &nodes, spill_cost, log);
    let colours = select::select(graph, &order, pool, log);
    let failed = intervals.list.ids().filter(|&id| colours[leader(id)].is_none());
    let mut failed: Vec<IntervalId> = failed.collect();
    failed.sort_by_cached_key(|&interval| weight(interval));
    intervals.list.entries_mut().for_each(|(id, interval)| interval.register = colours[leader(id)]);
    failed
}

/// Swaps callee-saved registers, which are all alike, so that the most used are compact.
pub fn favour_compact(
    context: &Context,
    intervals: &mut Intervals,
    pool: &RegisterPool,
    log: &mut Log,
) {
    let (mut used, mut positions) = (RegSet::EMPTY, [0; Reg::PHYSICAL]);
    for (id, interval) in intervals.list.entries() {
        if let Some(reg) = interval.register.filter(|&reg| pool.callee_saved.contains(reg)) {
            used.insert(reg);
            positions[reg.index()] += intervals.position_count(context.ranges, id);
        }
    }
    if used.len() < 2 {
        return;
    }
    used -= union(context.code.fixed.iter());
    let mut swaps: [Reg; Reg::PHYSICAL] = std::array::from_fn(Reg::physical);
    for class in Class::ALL {
        let mut regs: SmallVec<[Reg; 16]> = pool.in_order(class, used).collect();
        regs.sort_by_key(|reg| Reverse(positions[reg.index()]));
        regs.iter().zip(pool.in_order(class, used)).for_each(|(old, new)| swaps[old.index()] = new);
    }
    let selected = log.colours.iter_mut().map(|(_, colour)| colour);
    let planned = intervals.list.iter_mut().map(|interval| &mut interval.register);
    planned.chain(selected).flatten().for_each(|reg| *reg = swaps[reg.index()]);
}
