//! Finds registers for the intervals that select left without one.
//!
//! The pressure fits, so at each point of such an interval some register is free, only not the same
//! one throughout. The interval is split against the register that is in its way least. What
//! remains is treated in the same way, down to single instructions.

use crate::analysis::Adjacency;
use crate::index::{Id, IndexVec};
use crate::ir::allocation::SplitCause;
use crate::machine::{Class, Reg, RegSet};
use crate::regalloc::Context;
use crate::regalloc::pool::RegisterPool;
use crate::regalloc::ranges::{Cost, Point, Segment, Tie, TieEnd, UsePosition, Value};
use crate::regalloc::ranges::{points, union};
use crate::regalloc::spill::{IntervalId, Intervals, Placer, SpillCosts, Split, SplitId};

/// How often the rest of an interval is split again, before each use position gets an interval of
/// its own. Each round costs a minimum cut and leaves less to gain; the figure is a heuristic.
const MAX_DEPTH: u32 = 3;

struct SplitTask {
    split: SplitId,
    range: Vec<Segment>,
    depth: u32,
}

struct Repairer<'a, 'code> {
    context: &'a Context<'a>,
    pool: &'a RegisterPool,
    placer: &'a mut Placer<'code>,
    intervals: &'a mut Intervals,
    taken: IndexVec<Point, RegSet>,
    /// The registers in use so far.
    paid: RegSet,
    /// The physical registers that a value is moved to or from, and where.
    hints: Adjacency<Value, (Point, Reg)>,
    tasks: Vec<SplitTask>,
}

/// `failed` has the most valuable interval last.
pub fn repair(
    context: &Context,
    pool: &RegisterPool,
    placer: &mut Placer,
    intervals: &mut Intervals,
    failed: &[IntervalId],
) {
    let code = context.code;
    let hint = |tie: &Tie| match (tie.dest, tie.source) {
        (TieEnd::Value(value), TieEnd::Physical(reg)) => Some((value, (tie.step.write(), reg))),
        (TieEnd::Physical(reg), TieEnd::Value(value)) => Some((value, (tie.step.read(), reg))),
        _ => None,
    };
    let hints: Vec<_> = code.ties.iter().filter_map(hint).collect();
    let (hints, taken) = (Adjacency::new(code.values.len(), &hints), code.fixed.clone());
    let (paid, tasks) = (RegSet::EMPTY, Vec::new());
    let mut repairer = Repairer { context, pool, placer, intervals, taken, paid, hints, tasks };
    for interval in repairer.intervals.list.ids() {
        if let Some(reg) = repairer.intervals.list[interval].register {
            repairer.assign(interval, reg);
        }
    }
    failed.iter().for_each(|&interval| repairer.enqueue(interval));
    while let Some(task) = repairer.tasks.pop() {
        repairer.run(task);
    }
    repairer.intervals.sort_segments(|interval| interval.register.is_some());
    repairer.intervals.splits.ids().for_each(|split| repairer.close_gaps(split));
    intervals.sort_segments(|interval| interval.register.is_some());
}

impl Repairer<'_, '_> {
    fn enqueue(&mut self, interval: IntervalId) {
        let range = self.intervals.range(interval).to_vec();
        let value = self.intervals.list[interval].value;
        let split = self.intervals.split(value, SplitCause::NoColour, range[0].start);
        self.tasks.push(SplitTask { split, range, depth: 0 });
    }

    fn assign(&mut self, interval: IntervalId, reg: Reg) {
        self.intervals.list[interval].register = Some(reg);
        self.paid.insert(reg);
        for segment in self.intervals.range(interval) {
            (*self.taken)[segment.indices()].iter_mut().for_each(|taken| taken.insert(reg));
        }
    }

    fn add(&mut self, split: SplitId, range: &[Segment], reg: Reg) {
        let interval = self.intervals.add_interval(split, range);
        self.assign(interval, reg);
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
        let inside = hints.iter().take_while(|&&(point, _)| point < range[range.len() - 1].end);
        let inside = inside.filter(|&&(point, _)| points::segment_at(range, point).is_some());
        let hinted = inside.map(|&(_, reg)| reg).find(|&reg| free.contains(reg));
        hinted.or_else(|| self.pool.cheapest(self.class(value), free, self.paid))
    }

    fn run(&mut self, SplitTask { split, range, depth }: SplitTask) {
        let Context { code, ranges, .. } = self.context;
        let value = self.intervals.splits[split].value;
        let positions = range.iter().flat_map(|&segment| ranges.positions_in(value, segment));
        let positions: Vec<UsePosition> = positions.copied().collect();
        let regs = self.pool.usable() & RegSet::of_class(self.class(value));
        let free = range.iter().fold(regs, |free, &segment| free - self.taken_in(segment));
        match positions[..] {
            [] => return,
            [only] if range == [only.span] => return self.place_position(split, &only),
            _ => {}
        }
        if let Some(reg) = self.choose(value, &range, free) {
            return self.add(split, &range, reg);
        }

        // A move goes between steps, so an interval that another may follow holds whole steps.
        let widened = |position: &UsePosition| {
            let around = points::segment_at(&range, position.span.start).unwrap_or(position.span);
            UsePosition { span: position.step().span().within(around), ..*position }
        };
        let mut covered: Vec<UsePosition> = positions.iter().map(widened).collect();
        let hottest = covered.iter().max_by_key(|position| code.weight(position.step()));
        let choices = hottest.map_or(RegSet::EMPTY, |position| regs - self.taken_in(position.span));
        let least = self.least_in_the_way(&range, choices);
        let Some(reg) = self.choose(value, &range, least).filter(|_| depth < MAX_DEPTH) else {
            return positions.iter().for_each(|position| self.place_position(split, position));
        };
        let taken = &self.taken;
        let is_blocked = |segment: Segment| {
            let is_inside = points::segment_at(&range, segment.start)
                .is_some_and(|around| segment.end <= around.end);
            !segment.is_empty()
                && (!is_inside || (**taken)[segment.indices()].iter().any(|set| set.contains(reg)))
        };
        covered.retain(|position| !is_blocked(position.span));
        let costs = SpillCosts::of(code, value, ranges.positions(value));
        let resident = self.placer.place(&range, &covered, costs, is_blocked);
        self.add(split, &resident, reg);
        let rest = self.placer.components(&points::without(&range, &resident));
        let depth = depth + 1;
        self.tasks.extend(rest.into_iter().map(|range| SplitTask { split, range, depth }));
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
        let unpaid = self.pool.callee_saved - self.paid;
        let save_cost = 2 * code.weight(Point::default().step());
        unpaid.iter().for_each(|reg| conflicts[reg.index()] += save_cost);
        let least = choices.iter().map(|reg| conflicts[reg.index()]).min();
        choices.iter().filter(|reg| Some(conflicts[reg.index()]) == least).collect()
    }

    /// Undoes spills that freed a register for an interval which then went elsewhere: a value keeps
    /// its register through each gap that has this register on all sides, and in which it is free.
    fn close_gaps(&mut self, split: SplitId) {
        let Context { code, ranges, .. } = self.context;
        let Split { value, ref segments, cause, .. } = self.intervals.splits[split];
        let segments: Vec<Segment> = segments.iter().map(|held| held.segment).collect();
        let range = ranges.of(value);
        if matches!(cause, SplitCause::NoColour | SplitCause::Frame)
            || !self.placer.can_afford(range)
        {
            return;
        }
        let mut closed = Vec::new();
        for gap in self.placer.components(&points::without(range, &segments)) {
            let sides = self.placer.points_around(&gap, range);
            let mut regs = sides.iter().map(|&point| self.intervals.register_at(value, point));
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
            for position in gap.iter().flat_map(|&segment| ranges.positions_in(value, segment)) {
                self.intervals.folds.remove(&position.step());
            }
            self.add(split, &gap, reg);
        }
    }

    /// Serves one instruction alone.
    fn place_position(&mut self, split: SplitId, position: &UsePosition) {
        let value = self.intervals.splits[split].value;
        if self.intervals.try_fold(self.context, value, position) {
            return;
        }
        let range = [position.span];
        let free = RegSet::of_class(self.class(value)) - self.taken_in(position.span);
        let reg = self
            .choose(value, &range, free & self.pool.usable())
            .or_else(|| self.choose(value, &range, free & self.pool.allocatable))
            .unwrap_or_else(|| self.evict(self.class(value), position));
        self.add(split, &range, reg);
    }

    /// Frees a register whose value only passes by. That is needed when an operand spans both
    /// points of its step, and a different register is free at each.
    fn evict(&mut self, class: Class, position: &UsePosition) -> Reg {
        let (code, step) = (self.context.code, position.step());
        let regs = RegSet::of_class(class) - code.fixed_in(step.span());
        let passes_by = |&interval: &IntervalId| {
            let value = self.intervals.list[interval].value;
            self.intervals.list[interval].register.is_some_and(|reg| regs.contains(reg))
                && points::segment_at(self.intervals.range(interval), step.read())
                    .is_some_and(|segment| segment.end > step.write())
                && code.operands(step).iter().all(|operand| operand.value != value)
        };
        let victim = self.intervals.list.ids().find(passes_by);
        let victim = victim.expect("an instruction has fewer operands than there are registers");
        let reg = self.intervals.list[victim].register.take().expect("the victim has a register");
        for at in self.intervals.range(victim).iter().flat_map(|it| it.indices()).map(Point::new) {
            self.taken[at].remove(reg);
            self.taken[at] |= code.fixed[at];
        }
        self.enqueue(victim);
        reg
    }
}
