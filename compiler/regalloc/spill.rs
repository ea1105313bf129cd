//! Spilling: takes values out of registers until the pressure fits at every point.
//!
//! Every operand first reserves a register at its own instruction, so no later choice can fail.
//! The values that pass a contested point are then served in order of what they would lose for
//! each such point that they occupy. One that fits keeps a register throughout. Any other is
//! split around the points that are full by then.

use std::cmp::Reverse;

use super::Context;
use super::code::{Cost, ONCE, Value};
use super::idle::{self, Bans};
use super::palette::Palette;
use super::pieces::{Home, Pieces};
use super::placement::{Placer, Prices};
use super::points::{Point, Segment};
use super::pressure::Pressure;
use super::room::Room;
use crate::ir::allocation::SplitCause;
use crate::machine::RegSet;

#[derive(Clone, Copy)]
struct Candidate {
    value: Value,
    /// An estimate of the spill code that it needs if it gets no register at any contested point.
    loss: Cost,
    priority: f32,
}

struct Spiller<'a, 'code> {
    context: &'a Context<'a>,
    placer: &'a mut Placer<'code>,
    pieces: &'a mut Pieces,
}

/// Cuts the ranges into pieces that fit. There is a placer if any point is contested.
pub fn spill(
    context: &Context,
    placer: Option<&mut Placer>,
    pressures: &[Option<Pressure>; 2],
    palette: &mut Palette,
    frame_weight: Option<Cost>,
) -> Pieces {
    let Context { code, ranges, .. } = context;
    let mut pieces = Pieces::new(code);
    let Some(placer) = placer else {
        for value in code.values.ids().filter(|&value| !ranges.of(value).is_empty()) {
            pieces.add_whole(value, ranges.of(value));
        }
        return pieces;
    };
    // A save and a restore, and a little for the further copies of the epilogue.
    let save_cost = frame_weight.unwrap_or(ONCE) * 5 / 2;
    let mut spiller = Spiller { context, placer, pieces: &mut pieces };
    for pressure in pressures.iter().flatten() {
        spiller.fit(pressure, palette, save_cost);
    }
    spiller.keep_the_rest(pressures, frame_weight.is_some());
    pieces.sort_stays(|_| true);
    pieces
}

impl Spiller<'_, '_> {
    /// Plans the contested values of one class, and opens the callee-saved registers that they
    /// need. Saving and restoring one costs `save_cost`.
    fn fit(&mut self, pressure: &Pressure, palette: &mut Palette, save_cost: Cost) {
        let queue = self.candidates(pressure);
        let class = RegSet::of_class(pressure.class);
        let count = self.registers_worth_saving(pressure, &queue, palette, save_cost);
        palette.opened |= palette.first(pressure.class, palette.callee_saved, count);
        let regs = (palette.caller_saved | palette.opened) & class;

        let last_first = queue.iter().rev().map(|candidate| candidate.value);
        let bans = idle::choose(self.context, &self.placer.edges, pressure, regs, last_first);
        let mut room = self.reserve(pressure, &queue, regs);
        for candidate in &queue {
            self.serve(candidate.value, &mut room, &bans, palette);
        }
    }

    fn candidates(&self, pressure: &Pressure) -> Vec<Candidate> {
        let Context { code, ranges, .. } = self.context;
        let mut queue = Vec::new();
        for (value, info) in code.values.entries() {
            if info.reg.class() != pressure.class
                || !matches!(self.pieces.homes[value], Home::Nowhere)
            {
                continue;
            }
            let occupied = pressure.weight(ranges.of(value));
            if occupied > 0 {
                let (everywhere, around) = self.losses(value, pressure, occupied);
                let loss = everywhere.min(around);
                let priority = (loss as f32 + everywhere as f32 / 64.0) / occupied as f32;
                queue.push(Candidate { value, loss, priority });
            }
        }
        queue.sort_unstable_by_key(|entry| (Reverse(entry.priority.to_bits()), entry.value));
        queue
    }

    /// The costs of spill code at each mention, and around each contested point.
    fn losses(&self, value: Value, pressure: &Pressure, occupied: Cost) -> (Cost, Cost) {
        let Context { code, ranges, .. } = self.context;
        let start = ranges.of(value)[0].start;
        let remake = code.values[value].remake.map(Cost::from);
        let (mut loads, mut stores) = (0, 0);
        // Since `held` the value has been in a register anyway, as often as `held_weight` says.
        let (mut held, mut held_weight) = (start, code.weight(start.step()));
        for mention in ranges.mentions(value) {
            let step = mention.step();
            let weight = code.weight(step);
            // A load or a store takes the place of a move, and is only a little slower.
            let saved = if code.steps[step].is_move { weight - weight / 4 } else { 0 };
            let is_held = weight <= held_weight
                && pressure.contests_in(Segment::new(held, mention.span.start)).is_empty();
            if mention.reads && (remake.is_some() || !is_held || stores == 0) {
                loads += weight * remake.unwrap_or(1).max(1) - saved;
            }
            if mention.writes {
                stores += weight - saved;
            }
            (held, held_weight) = (mention.span.end, weight);
        }
        match remake {
            // Making a constant waits for nothing, so it counts for less than a load.
            Some(cost) => {
                ((loads * 5 / 8 - cost * code.weight(start.step())).max(0), cost * occupied * 5 / 8)
            }
            None => (loads + stores, occupied + occupied.min(stores)),
        }
    }

    /// The room that is left when every operand has its register.
    fn reserve<'p>(&self, pressure: &'p Pressure, queue: &[Candidate], regs: RegSet) -> Room<'p> {
        let mut room = Room::new(self.context.code, pressure, regs);
        for mention in queue.iter().flat_map(|entry| self.context.ranges.mentions(entry.value)) {
            room.take(mention.span);
        }
        room
    }

    /// Serves the queue on trial, with all callee-saved registers, and credits each value's loss
    /// to the last of them that it needs. Returns the number that gains most.
    fn registers_worth_saving(
        &self,
        pressure: &Pressure,
        queue: &[Candidate],
        palette: &Palette,
        save_cost: Cost,
    ) -> usize {
        let class = RegSet::of_class(pressure.class);
        let count = (palette.callee_saved & class).len();
        if count == 0 {
            return 0;
        }
        if queue.iter().map(|candidate| candidate.loss).sum::<Cost>() < save_cost {
            return 0;
        }
        let mut room = self.reserve(pressure, queue, palette.usable() & class);
        let mut gains = [0; 33];
        for &Candidate { value, loss, .. } in queue {
            let (range, mentions) =
                (self.context.ranges.of(value), self.context.ranges.mentions(value));
            mentions.iter().for_each(|mention| room.give_back(mention.span));
            if range.iter().any(|&segment| room.is_blocked(segment)) {
                mentions.iter().for_each(|mention| _ = room.take(mention.span));
                gains[count] += loss / 4;
            } else {
                let left =
                    range.iter().fold(i32::MAX, |left, &segment| left.min(room.take(segment)));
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

    fn serve(&mut self, value: Value, room: &mut Room, bans: &Bans, palette: &Palette) {
        let Context { code, ranges, .. } = self.context;
        let (range, mentions) = (ranges.of(value), ranges.mentions(value));
        mentions.iter().for_each(|mention| room.give_back(mention.span));
        let banned = bans.of(value);
        let (cause, point) = match (room.first_blocked(range), banned.first()) {
            (None, None) => {
                range.iter().for_each(|&segment| _ = room.take(segment));
                return;
            }
            (_, Some(&header)) => (SplitCause::IdleInLoop, header),
            (Some(point), None) if !code.steps[point.step()].is_call => {
                (SplitCause::Pressure, point)
            }
            (Some(point), None) => {
                let class = RegSet::of_class(code.values[value].reg.class());
                let is_left = !((palette.callee_saved - palette.opened) & class).is_empty();
                (if is_left { SplitCause::CheaperThanSaving } else { SplitCause::Call }, point)
            }
        };
        let resident = self.split(value, cause, point, |segment| {
            let ban = banned.get(banned.partition_point(|&header| header < segment.start));
            ban.is_some_and(|&header| header < segment.end) || room.is_blocked(segment)
        });
        resident.iter().for_each(|&segment| _ = room.take(segment));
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
        let mentions = ranges.mentions(value);
        let prices = Prices::of(code, value, mentions);
        let mut resident = self.placer.place(ranges.of(value), mentions, prices, is_blocked);
        resident.retain(|&segment| match ranges.mentions_in(value, segment) {
            [only] if only.span == segment => !self.pieces.try_fold(self.context, value, only),
            _ => true,
        });
        let split = self.pieces.split(value, cause, point);
        for range in self.placer.components(&resident) {
            self.pieces.add_piece(split, &range);
        }
        resident
    }

    /// Plans the values that have a register throughout. One that passes into or out of the frame
    /// gets a piece on each side, so that it needs no callee-saved register where none is saved.
    fn keep_the_rest(&mut self, pressures: &[Option<Pressure>; 2], has_frameless: bool) {
        let Context { code, ranges, .. } = self.context;
        for (value, info) in code.values.entries() {
            let range = ranges.of(value);
            if range.is_empty() || !matches!(self.pieces.homes[value], Home::Nowhere) {
                continue;
            }
            let is_contested = || {
                let pressure = pressures[info.reg.class() as usize].as_ref();
                pressure.is_some_and(|pressure| pressure.weight(range) > 0)
            };
            let sides = if has_frameless && is_contested() {
                self.placer.components(range)
            } else {
                vec![]
            };
            if sides.len() > 1 {
                let split = self.pieces.split(value, SplitCause::Frame, range[0].start);
                sides.iter().for_each(|side| _ = self.pieces.add_piece(split, side));
            } else {
                self.pieces.add_whole(value, range);
            }
        }
    }
}
