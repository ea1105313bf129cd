//! Finds room for the pieces that select left without a register, so that one round is enough.
//!
//! The pressure fits, so at each point of such a piece some register is free, only not the same
//! one throughout. The piece is split against the register that is in its way least. What remains
//! is treated in the same way, down to single instructions.

use super::Context;
use super::code::{Cost, End, Tie, Value, union};
use super::palette::Palette;
use super::pieces::{Piece, PieceId, Pieces, Split, SplitId};
use super::placement::{Placer, Prices};
use super::points::{self, Point, Segment};
use super::ranges::Mention;
use crate::analysis::Adjacency;
use crate::index::{Id, IndexVec};
use crate::ir::allocation::SplitCause;
use crate::machine::{Class, Reg, RegSet};

/// How often the rest of a piece is split again, before each mention gets a piece of its own.
const MAX_DEPTH: u32 = 3;

struct Task {
    split: SplitId,
    range: Vec<Segment>,
    depth: u32,
}

struct Repairer<'a, 'code> {
    context: &'a Context<'a>,
    palette: &'a Palette,
    placer: &'a mut Placer<'code>,
    pieces: &'a mut Pieces,
    taken: IndexVec<Point, RegSet>,
    /// The registers in use so far.
    paid: RegSet,
    /// The physical registers that a value is moved to or from, and where.
    hints: Adjacency<Value, (Point, Reg)>,
    tasks: Vec<Task>,
}

/// `failed` has the most valuable piece last.
pub fn repair(
    context: &Context,
    palette: &Palette,
    placer: &mut Placer,
    pieces: &mut Pieces,
    failed: &[PieceId],
) {
    let code = context.code;
    let hint = |tie: &Tie| match (tie.dest, tie.source) {
        (End::Value(value), End::Physical(reg)) => Some((value, (tie.step.write(), reg))),
        (End::Physical(reg), End::Value(value)) => Some((value, (tie.step.read(), reg))),
        _ => None,
    };
    let hints: Vec<_> = code.ties.iter().filter_map(hint).collect();
    let (hints, taken) = (Adjacency::new(code.values.len(), &hints), code.fixed.clone());
    let (paid, tasks) = (RegSet::EMPTY, Vec::new());
    let mut repairer = Repairer { context, palette, placer, pieces, taken, paid, hints, tasks };
    for piece in repairer.pieces.list.ids() {
        if let Some(reg) = repairer.pieces.list[piece].register {
            repairer.assign(piece, reg);
        }
    }
    failed.iter().for_each(|&piece| repairer.enqueue(piece));
    while let Some(task) = repairer.tasks.pop() {
        repairer.run(task);
    }
    let has_register = |piece: &Piece| piece.register.is_some();
    repairer.pieces.sort_stays(has_register);
    repairer.pieces.splits.ids().for_each(|split| repairer.close_gaps(split));
    pieces.sort_stays(has_register);
}

impl Repairer<'_, '_> {
    fn enqueue(&mut self, piece: PieceId) {
        let range = self.pieces.range(piece).to_vec();
        let value = self.pieces.list[piece].value;
        let split = self.pieces.split(value, SplitCause::NoColour, range[0].start);
        self.tasks.push(Task { split, range, depth: 0 });
    }

    fn assign(&mut self, piece: PieceId, reg: Reg) {
        self.pieces.list[piece].register = Some(reg);
        self.paid.insert(reg);
        for segment in self.pieces.range(piece) {
            (*self.taken)[segment.indices()].iter_mut().for_each(|taken| taken.insert(reg));
        }
    }

    fn add(&mut self, split: SplitId, range: &[Segment], reg: Reg) {
        let piece = self.pieces.add_piece(split, range);
        self.assign(piece, reg);
    }

    fn taken_in(&self, segment: Segment) -> RegSet {
        union((*self.taken)[segment.indices()].iter())
    }

    fn class(&self, value: Value) -> Class {
        self.context.code.values[value].reg.class()
    }

    /// The best of `free` for `range`: one that spares a move, if there is one.
    fn choose(&self, value: Value, range: &[Segment], free: RegSet) -> Option<Reg> {
        let hints = self.hints.of(value);
        let hints = &hints[hints.partition_point(|&(point, _)| point < range[0].start)..];
        let hinted =
            hints.iter().take_while(|&&(point, _)| point < range[range.len() - 1].end).find(
                |&&(point, reg)| free.contains(reg) && points::segment_at(range, point).is_some(),
            );
        let hinted = hinted.map(|&(_, reg)| reg);
        hinted.or_else(|| self.palette.cheapest(self.class(value), free, self.paid))
    }

    fn run(&mut self, Task { split, range, depth }: Task) {
        let Context { code, ranges, .. } = self.context;
        let value = self.pieces.splits[split].value;
        let mentions = range.iter().flat_map(|&segment| ranges.mentions_in(value, segment));
        let mentions: Vec<Mention> = mentions.copied().collect();
        let regs = self.palette.usable() & RegSet::of_class(self.class(value));
        let free = range.iter().fold(regs, |free, &segment| free - self.taken_in(segment));
        match mentions[..] {
            [] => return,
            [only] if range == [only.span] => return self.place_mention(split, &only),
            _ => {}
        }
        if let Some(reg) = self.choose(value, &range, free) {
            return self.add(split, &range, reg);
        }

        // A move goes between steps, so a piece that another may follow holds whole steps.
        let widened = |mention: &Mention| {
            let around = points::segment_at(&range, mention.span.start).unwrap_or(mention.span);
            Mention { span: mention.step().span().within(around), ..*mention }
        };
        let mut covered: Vec<Mention> = mentions.iter().map(widened).collect();
        let hottest = covered.iter().max_by_key(|mention| code.weight(mention.step()));
        let choices = hottest.map_or(RegSet::EMPTY, |mention| regs - self.taken_in(mention.span));
        let least = self.least_in_the_way(&range, choices);
        let Some(reg) = self.choose(value, &range, least).filter(|_| depth < MAX_DEPTH) else {
            return mentions.iter().for_each(|mention| self.place_mention(split, mention));
        };
        let taken = &self.taken;
        let is_blocked = |segment: Segment| {
            let is_inside = points::segment_at(&range, segment.start)
                .is_some_and(|around| segment.end <= around.end);
            !segment.is_empty()
                && (!is_inside || (**taken)[segment.indices()].iter().any(|set| set.contains(reg)))
        };
        covered.retain(|mention| !is_blocked(mention.span));
        let prices = Prices::of(code, value, ranges.mentions(value));
        let resident = self.placer.place(&range, &covered, prices, is_blocked);
        self.add(split, &resident, reg);
        let rest = self.placer.components(&points::without(&range, &resident));
        self.tasks.extend(rest.into_iter().map(|range| Task { split, range, depth: depth + 1 }));
    }

    /// Those of `choices` that are taken in the least of `range`, by weight.
    fn least_in_the_way(&self, range: &[Segment], choices: RegSet) -> RegSet {
        let code = self.context.code;
        let mut conflicts: [Cost; Reg::PHYSICAL] = [0; Reg::PHYSICAL];
        for &(mut rest) in range {
            while !rest.is_empty() {
                let block = code.block_at(rest.start);
                let taken = self.taken_in(rest.within(block.span)) & choices;
                taken.iter().for_each(|reg| conflicts[reg.index()] += block.weight);
                rest.start = block.span.end;
            }
        }
        let unpaid = self.palette.callee_saved - self.paid;
        let save_cost = 2 * code.weight(Point::default().step());
        unpaid.iter().for_each(|reg| conflicts[reg.index()] += save_cost);
        let least = choices.iter().map(|reg| conflicts[reg.index()]).min();
        choices.iter().filter(|reg| Some(conflicts[reg.index()]) == least).collect()
    }

    /// Undoes spills that made room for a piece which then went elsewhere: a value keeps its
    /// register through each gap that has this register on all sides, and in which it is free.
    fn close_gaps(&mut self, split: SplitId) {
        let Context { code, ranges, .. } = self.context;
        let Split { value, ref stays, cause, .. } = self.pieces.splits[split];
        let stays: Vec<Segment> = stays.iter().map(|stay| stay.segment).collect();
        let range = ranges.of(value);
        if matches!(cause, SplitCause::NoColour | SplitCause::Frame)
            || !self.placer.can_afford(range)
        {
            return;
        }
        let mut closed = Vec::new();
        for gap in self.placer.components(&points::without(range, &stays)) {
            let sides = self.placer.points_around(&gap, range);
            let mut regs = sides.iter().map(|&point| self.pieces.register_at(value, point));
            if let Some(Some(reg)) = regs.next()
                && regs.all(|other| other == Some(reg))
                && gap[0].start != range[0].start
                && gap.iter().all(|&segment| !self.taken_in(segment).contains(reg))
                && !code.block_at(gap[0].start).is_frameless
            {
                closed.push((gap, reg));
            }
        }
        for (gap, reg) in closed {
            for mention in gap.iter().flat_map(|&segment| ranges.mentions_in(value, segment)) {
                self.pieces.folds.remove(&mention.step());
            }
            self.add(split, &gap, reg);
        }
    }

    /// Serves one instruction alone.
    fn place_mention(&mut self, split: SplitId, mention: &Mention) {
        let value = self.pieces.splits[split].value;
        if self.pieces.try_fold(self.context, value, mention) {
            return;
        }
        let range = [mention.span];
        let free = RegSet::of_class(self.class(value)) - self.taken_in(mention.span);
        let reg = self
            .choose(value, &range, free & self.palette.usable())
            .or_else(|| self.choose(value, &range, free & self.palette.allocatable))
            .unwrap_or_else(|| self.evict(self.class(value), mention));
        self.add(split, &range, reg);
    }

    /// Frees a register whose value only passes by. That is needed when an operand spans both
    /// points of its step, and a different register is free at each.
    fn evict(&mut self, class: Class, mention: &Mention) -> Reg {
        let (code, step) = (self.context.code, mention.step());
        let regs = RegSet::of_class(class) - code.fixed_in(step.span());
        let passes_by = |&piece: &PieceId| {
            let value = self.pieces.list[piece].value;
            self.pieces.list[piece].register.is_some_and(|reg| regs.contains(reg))
                && points::segment_at(self.pieces.range(piece), step.read())
                    .is_some_and(|segment| segment.end > step.write())
                && code.operands(step).iter().all(|operand| operand.value != value)
        };
        let victim = self.pieces.list.ids().find(passes_by);
        let victim = victim.expect("an instruction has fewer operands than there are registers");
        let reg = self.pieces.list[victim].register.take().expect("the victim has a register");
        for point in self.pieces.range(victim).iter().flat_map(|it| it.indices()).map(Point::new) {
            self.taken[point].remove(reg);
            self.taken[point] |= code.fixed[point];
        }
        self.enqueue(victim);
        reg
    }
}
