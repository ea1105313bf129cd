//! Stage 2: splits live ranges into intervals, until the pressure fits at every point.
//!
//! Every operand first reserves a register at its own instruction, so no later choice can fail.
//! The values that are live at a contested point then take turns, those first whose spill cost is
//! highest for the contested points that they cover. A value keeps a register throughout if one is
//! left at each of these points. Otherwise it is split around the points that are full by then.

pub mod frameless;
mod free;
mod idle;
mod intervals;
mod min_cut;
mod placement;
mod pressure;
mod region;

use std::cmp::Reverse;

use self::free::FreeRegisters;
use self::idle::Bans;
pub use self::intervals::{Coverage, IntervalId, Intervals, LiveInterval, Split, SplitId};
pub use self::min_cut::{MinCut, Vertex};
pub use self::placement::{Borders, CUT_BUDGET, Placer, SpillCosts};
pub use self::pressure::Pressure;
pub use self::region::{LiveRegion, PartId};
use crate::ir::allocation::SplitCause;
use crate::machine::{Class, Reg, RegSet};
use crate::regalloc::Context;
use crate::regalloc::pool::RegisterPool;
use crate::regalloc::ranges::{Cost, ONCE, Point, Segment, Value};

#[derive(Clone, Copy)]
struct SpillCandidate {
    value: Value,
    /// An estimate of the spill code that it needs if it gets no register at any contested point.
    loss: Cost,
    priority: f32,
}

struct Spiller<'a, 'code> {
    context: &'a Context<'a>,
    placer: &'a mut Placer<'code>,
    intervals: &'a mut Intervals,
}

/// Cuts the ranges into intervals that fit. There is a placer if any point is contested.
pub fn spill(
    context: &Context,
    placer: Option<&mut Placer>,
    pressures: &[Option<Pressure>; Class::COUNT],
    pool: &mut RegisterPool,
    frame_weight: Option<Cost>,
    shares_prologue: bool,
) -> Intervals {
    let Context { code, ranges, .. } = context;
    let mut intervals = Intervals::new(code);
    let Some(placer) = placer else {
        for value in code.values.ids().filter(|&value| !ranges.of(value).is_empty()) {
            intervals.add_whole(value, ranges.of(value));
        }
        return intervals;
    };
    // A save and a restore, and a little for the further copies of the epilogue.
    let save_cost = if shares_prologue { ONCE / 8 } else { frame_weight.unwrap_or(ONCE) * 5 / 2 };
    let mut spiller = Spiller { context, placer, intervals: &mut intervals };
    for pressure in pressures.iter().flatten() {
        spiller.fit(pressure, pool, save_cost);
    }
    spiller.keep_the_rest(pressures, frame_weight.is_some());
    intervals.sort_segments(|_| true);
    intervals
}

impl Spiller<'_, '_> {
    /// Plans the contested values of one class, and opens the callee-saved registers that they
    /// need. Saving and restoring one costs `save_cost`.
    fn fit(&mut self, pressure: &Pressure, pool: &mut RegisterPool, save_cost: Cost) {
        let queue = self.candidates(pressure);
        let class = RegSet::of_class(pressure.class);
        let count = self.registers_worth_saving(pressure, &queue, pool, save_cost);
        pool.opened |= pool.first(pressure.class, pool.callee_saved, count);
        let regs = (pool.caller_saved | pool.opened) & class;

        let last_first = queue.iter().rev().map(|candidate| candidate.value);
        let bans = idle::choose(self.context, &self.placer.edges, pressure, regs, last_first);
        let mut free = self.reserve(pressure, &queue, regs);
        for candidate in &queue {
            self.serve(candidate.value, &mut free, &bans, pool);
        }
    }

    fn candidates(&self, pressure: &Pressure) -> Vec<SpillCandidate> {
        let Context { code, ranges, .. } = self.context;
        let mut queue = Vec::new();
        for (value, info) in code.values.entries() {
            if info.reg.class() != pressure.class
                || !matches!(self.intervals.coverage[value], Coverage::Empty)
            {
                continue;
            }
            let occupied = pressure.weight(ranges.of(value));
            if occupied > 0 {
                let (everywhere, around) = self.losses(value, pressure, occupied);
                let loss = everywhere.min(around);
                // The small second term breaks ties in favour of the value that is used more.
                let priority = (loss as f32 + everywhere as f32 / 64.0) / occupied as f32;
                queue.push(SpillCandidate { value, loss, priority });
            }
        }
        queue.sort_unstable_by_key(|entry| (Reverse(entry.priority.to_bits()), entry.value));
        queue
    }

    /// The costs of spill code at each use position, and around each contested point.
    fn losses(&self, value: Value, pressure: &Pressure, occupied: Cost) -> (Cost, Cost) {
        let Context { code, ranges, .. } = self.context;
        let start = ranges.of(value)[0].start;
        let remat_cost = code.values[value].remat_cost.map(Cost::from);
        let (mut loads, mut stores) = (0, 0);
        // Since `held` the value has been in a register anyway, as often as `held_weight` says.
        let (mut held, mut held_weight) = (start, code.weight(start.step()));
        for position in ranges.positions(value) {
            let step = position.step();
            let weight = code.weight(step);
            // A load or a store takes the place of a move, and is only a little slower.
            let saved = if code.steps[step].is_move { weight - weight / 4 } else { 0 };
            let is_held = weight <= held_weight
                && pressure.contests_in(Segment::new(held, position.span.start)).is_empty();
            if position.is_use && (remat_cost.is_some() || !is_held || stores == 0) {
                loads += weight * remat_cost.unwrap_or(1).max(1) - saved;
            }
            if position.is_def {
                stores += weight - saved;
            }
            (held, held_weight) = (position.span.end, weight);
        }
        match remat_cost {
            // Rematerializing waits for no memory, so it counts as 5/8 of a load. The figure is
            // a heuristic: a lower one frees more registers, at the price of more instructions.
            Some(cost) => {
                ((loads * 5 / 8 - cost * code.weight(start.step())).max(0), cost * occupied * 5 / 8)
            }
            None => (loads + stores, occupied + occupied.min(stores)),
        }
    }

    /// The registers that are left when every operand has its register.
    fn reserve<'p>(
        &self,
        pressure: &'p Pressure,
        queue: &[SpillCandidate],
        regs: RegSet,
    ) -> FreeRegisters<'p> {
        let mut free = FreeRegisters::new(self.context.code, pressure, regs);
        for position in queue.iter().flat_map(|entry| self.context.ranges.positions(entry.value)) {
            free.take(position.span);
        }
        free
    }

    /// How many callee-saved registers gain most. The queue is served on trial with all of them,
    /// and the loss that each value avoids is credited to the last register that it needs.
    fn registers_worth_saving(
        &self,
        pressure: &Pressure,
        queue: &[SpillCandidate],
        pool: &RegisterPool,
        save_cost: Cost,
    ) -> usize {
        let (ranges, class) = (self.context.ranges, RegSet::of_class(pressure.class));
        let count = (pool.callee_saved & class).len();
        if count == 0 || queue.iter().map(|candidate| candidate.loss).sum::<Cost>() < save_cost {
            return 0;
        }
        let mut free = self.reserve(pressure, queue, pool.usable() & class);
        let mut gains = [0; Reg::PER_CLASS + 1];
        for &SpillCandidate { value, loss, .. } in queue {
            let (range, positions) = (ranges.of(value), ranges.positions(value));
            positions.iter().for_each(|position| free.release(position.span));
            if range.iter().any(|&segment| free.is_blocked(segment)) {
                positions.iter().for_each(|position| _ = free.take(position.span));
                // It is split anyway, so more registers save only a part of its loss: a guess.
                gains[count] += loss / 4;
            } else {
                let left =
                    range.iter().fold(i32::MAX, |left, &segment| left.min(free.take(segment)));
                gains[count.saturating_sub(left as usize)] += loss;
            }
        }
        let (mut best, mut best_gain, mut gain) = (0, 0, 0);
        for (opened, added) in gains.iter().enumerate().take(count + 1).skip(1) {
            gain += added - save_cost;
            if gain >= best_gain {
                (best, best_gain) = (opened, gain);
            }
        }
        best
    }

    /// Gives `value` a register throughout if one is left, and splits it otherwise.
    fn serve(&mut self, value: Value, free: &mut FreeRegisters, bans: &Bans, pool: &RegisterPool) {
        let Context { code, ranges, .. } = self.context;
        let (range, positions) = (ranges.of(value), ranges.positions(value));
        positions.iter().for_each(|position| free.release(position.span));
        let banned = bans.of(value);
        let (cause, point) = match (free.first_blocked(range), banned.first()) {
            (None, None) => {
                range.iter().for_each(|&segment| _ = free.take(segment));
                return;
            }
            (_, Some(&header)) => (SplitCause::IdleInLoop, header),
            (Some(point), None) if !code.steps[point.step()].is_call => {
                (SplitCause::Pressure, point)
            }
            (Some(point), None) => {
                let class = RegSet::of_class(code.values[value].reg.class());
                let is_left = !((pool.callee_saved - pool.opened) & class).is_empty();
                (if is_left { SplitCause::CheaperThanSaving } else { SplitCause::Call }, point)
            }
        };
        let resident = self.split(value, cause, point, |segment| {
            let ban = banned.get(banned.partition_point(|&header| header < segment.start));
            ban.is_some_and(|&header| header < segment.end) || free.is_blocked(segment)
        });
        resident.iter().for_each(|&segment| _ = free.take(segment));
    }

    /// Returns where the value keeps a register.
    fn split(
        &mut self,
        value: Value,
        cause: SplitCause,
        point: Point,
        is_blocked: impl Fn(Segment) -> bool,
    ) -> Vec<Segment> {
        let Context { code, ranges, .. } = self.context;
        let positions = ranges.positions(value);
        let costs = SpillCosts::of(code, value, positions);
        let mut resident = self.placer.place(ranges.of(value), positions, costs, is_blocked);
        resident.retain(|&segment| match ranges.positions_in(value, segment) {
            [only] if only.span == segment => !self.intervals.try_fold(self.context, value, only),
            _ => true,
        });
        let split = self.intervals.split(value, cause, point);
        for range in self.placer.components(&resident) {
            self.intervals.add_interval(split, &range);
        }
        resident
    }

    /// Plans the values that have a register throughout. One that passes into or out of the frame
    /// gets an interval on each side, so that it needs no callee-saved register outside.
    fn keep_the_rest(&mut self, pressures: &[Option<Pressure>; Class::COUNT], has_frameless: bool) {
        let Context { code, ranges, .. } = self.context;
        for (value, info) in code.values.entries() {
            let range = ranges.of(value);
            if range.is_empty() || !matches!(self.intervals.coverage[value], Coverage::Empty) {
                continue;
            }
            let is_contested = || {
                let pressure = pressures[info.reg.class() as usize].as_ref();
                pressure.is_some_and(|pressure| pressure.weight(range) > 0)
            };
            let may_split = has_frameless && is_contested();
            let sides = if may_split { self.placer.components(range) } else { vec![] };
            if sides.len() > 1 {
                let split = self.intervals.split(value, SplitCause::Frame, range[0].start);
                sides.iter().for_each(|side| _ = self.intervals.add_interval(split, side));
            } else {
                self.intervals.add_whole(value, range);
            }
        }
    }
}
