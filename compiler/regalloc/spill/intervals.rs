//! Live intervals: the parts of live ranges that get one register each. Where none of its
//! intervals covers it, a value is in its slot, or is rematerialized.

use rustc_hash::FxHashMap;

use crate::index::{IndexVec, define_id};
use crate::ir::allocation::{NodeId, SplitCause};
use crate::machine::Reg;
use crate::regalloc::Context;
use crate::regalloc::ranges::{LinearCode, Point, Ranges, Segment, StepId, UsePosition, Value};

/// The intervals are the nodes of the interference graph.
pub type IntervalId = NodeId;
define_id!(SplitId, "split");

#[derive(Clone, Copy)]
pub struct LiveInterval {
    pub value: Value,
    /// Its part of `Intervals::segments`.
    bounds: (u32, u32),
    /// An interval that ends up without one is no part of the plan.
    pub register: Option<Reg>,
}

/// Which intervals cover a value's live range.
#[derive(Clone, Copy)]
pub enum Coverage {
    Empty,
    /// One interval covers the whole range.
    Whole(IntervalId),
    Split(SplitId),
}

#[derive(Clone, Copy)]
pub struct IntervalSegment {
    pub segment: Segment,
    pub interval: IntervalId,
}

pub struct Split {
    pub value: Value,
    /// Ascending, once [`Intervals::sort_segments`] has run.
    pub segments: Vec<IntervalSegment>,
    pub cause: SplitCause,
    /// Where the cause lies.
    pub point: Point,
}

impl Split {
    pub fn interval_at(&self, point: Point) -> Option<IntervalId> {
        let held =
            self.segments.get(self.segments.partition_point(|it| it.segment.end <= point))?;
        (held.segment.start <= point).then_some(held.interval)
    }
}

pub struct Intervals {
    pub list: IndexVec<IntervalId, LiveInterval>,
    segments: Vec<Segment>,
    pub coverage: IndexVec<Value, Coverage>,
    pub splits: IndexVec<SplitId, Split>,
    /// The value that a step takes without a register.
    pub folds: FxHashMap<StepId, Value>,
}

impl Intervals {
    pub fn new(code: &LinearCode) -> Self {
        Intervals {
            list: Vec::with_capacity(code.values.len()).into(),
            segments: Vec::with_capacity(code.steps.len()),
            coverage: IndexVec::filled(Coverage::Empty, code.values.len()),
            splits: IndexVec::new(),
            folds: FxHashMap::default(),
        }
    }

    #[inline]
    pub fn range(&self, interval: IntervalId) -> &[Segment] {
        let (first, end) = self.list[interval].bounds;
        &self.segments[first as usize..end as usize]
    }

    pub fn positions<'a>(
        &'a self,
        ranges: &'a Ranges,
        interval: IntervalId,
    ) -> impl Iterator<Item = &'a UsePosition> {
        let value = self.list[interval].value;
        self.range(interval).iter().flat_map(move |&segment| ranges.positions_in(value, segment))
    }

    #[inline]
    pub fn position_count(&self, ranges: &Ranges, interval: IntervalId) -> u32 {
        let value = self.list[interval].value;
        match self.coverage[value] {
            Coverage::Whole(_) => ranges.positions(value).len() as u32,
            _ => self.positions(ranges, interval).count() as u32,
        }
    }

    #[inline]
    fn push(&mut self, value: Value, range: &[Segment]) -> IntervalId {
        let first = self.segments.len() as u32;
        match range {
            [only] => self.segments.push(*only),
            _ => self.segments.extend_from_slice(range),
        }
        let bounds = (first, self.segments.len() as u32);
        self.list.push(LiveInterval { value, bounds, register: None })
    }

    #[inline]
    pub fn add_whole(&mut self, value: Value, range: &[Segment]) {
        self.coverage[value] = Coverage::Whole(self.push(value, range));
    }

    /// Makes `value` a split one, if it is none yet. An interval that covered it all is forgotten.
    pub fn split(&mut self, value: Value, cause: SplitCause, point: Point) -> SplitId {
        if let Coverage::Split(split) = self.coverage[value] {
            return split;
        }
        let split = self.splits.push(Split { value, segments: Vec::new(), cause, point });
        self.coverage[value] = Coverage::Split(split);
        split
    }

    pub fn add_interval(&mut self, split: SplitId, range: &[Segment]) -> IntervalId {
        let interval = self.push(self.splits[split].value, range);
        let held = range.iter().map(|&segment| IntervalSegment { segment, interval });
        self.splits[split].segments.extend(held);
        interval
    }

    /// Returns whether the instruction will do without a register for `value`.
    pub fn try_fold(&mut self, context: &Context, value: Value, position: &UsePosition) -> bool {
        let step = position.step();
        let folds = !self.folds.contains_key(&step) && (context.can_fold)(step, value);
        if folds {
            self.folds.insert(step, value);
        }
        folds
    }

    /// Orders the segments of each split value, and keeps only those whose interval passes `keep`.
    pub fn sort_segments(&mut self, keep: impl Fn(&LiveInterval) -> bool) {
        for split in self.splits.iter_mut() {
            split.segments.retain(|held| keep(&self.list[held.interval]));
            split.segments.sort_unstable_by_key(|held| held.segment.start);
        }
    }

    #[inline]
    pub fn interval_at(&self, value: Value, point: Point) -> Option<IntervalId> {
        match self.coverage[value] {
            Coverage::Empty => None,
            Coverage::Whole(interval) => Some(interval),
            Coverage::Split(split) => self.splits[split].interval_at(point),
        }
    }

    #[inline]
    pub fn register_at(&self, value: Value, point: Point) -> Option<Reg> {
        self.list[self.interval_at(value, point)?].register
    }
}
