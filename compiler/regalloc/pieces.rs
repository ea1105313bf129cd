//! The plan: which pieces of which live ranges get a register. They are the nodes of the
//! interference graph. Where none of its pieces is, a value is in its slot, or is remade.

use rustc_hash::FxHashMap;

use super::Context;
use super::code::{Code, Value};
use super::points::{Point, Segment, Step};
use super::ranges::{Mention, Ranges};
use crate::index::{IndexVec, define_id};
use crate::ir::allocation::SplitCause;
use crate::machine::Reg;

define_id!(PieceId, "p");
define_id!(SplitId, "split");

#[derive(Clone, Copy)]
pub struct Piece {
    pub value: Value,
    /// Its part of `Pieces::segments`.
    bounds: (u32, u32),
    /// A piece that ends up without one is no part of the plan.
    pub register: Option<Reg>,
}

#[derive(Clone, Copy)]
pub enum Home {
    Nowhere,
    /// One piece covers the whole range.
    Whole(PieceId),
    Split(SplitId),
}

#[derive(Clone, Copy)]
pub struct Stay {
    pub segment: Segment,
    pub piece: PieceId,
}

pub struct Split {
    pub value: Value,
    /// Ascending, once [`Pieces::sort_stays`] has run.
    pub stays: Vec<Stay>,
    pub cause: SplitCause,
    /// Where the cause lies.
    pub point: Point,
}

impl Split {
    pub fn piece_at(&self, point: Point) -> Option<PieceId> {
        let stay = self.stays.get(self.stays.partition_point(|stay| stay.segment.end <= point))?;
        (stay.segment.start <= point).then_some(stay.piece)
    }
}

pub struct Pieces {
    pub list: IndexVec<PieceId, Piece>,
    segments: Vec<Segment>,
    pub homes: IndexVec<Value, Home>,
    pub splits: IndexVec<SplitId, Split>,
    /// The value that a step takes without a register.
    pub folds: FxHashMap<Step, Value>,
}

impl Pieces {
    pub fn new(code: &Code) -> Self {
        Pieces {
            list: Vec::with_capacity(code.values.len()).into(),
            segments: Vec::with_capacity(code.steps.len()),
            homes: IndexVec::filled(Home::Nowhere, code.values.len()),
            splits: IndexVec::new(),
            folds: FxHashMap::default(),
        }
    }

    #[inline]
    pub fn range(&self, piece: PieceId) -> &[Segment] {
        let (first, end) = self.list[piece].bounds;
        &self.segments[first as usize..end as usize]
    }

    pub fn mentions<'a>(
        &'a self,
        ranges: &'a Ranges,
        piece: PieceId,
    ) -> impl Iterator<Item = &'a Mention> {
        let value = self.list[piece].value;
        self.range(piece).iter().flat_map(move |&segment| ranges.mentions_in(value, segment))
    }

    #[inline]
    pub fn mention_count(&self, ranges: &Ranges, piece: PieceId) -> u32 {
        let value = self.list[piece].value;
        match self.homes[value] {
            Home::Whole(_) => ranges.mentions(value).len() as u32,
            _ => self.mentions(ranges, piece).count() as u32,
        }
    }

    #[inline]
    fn push(&mut self, value: Value, range: &[Segment]) -> PieceId {
        let first = self.segments.len() as u32;
        match range {
            [only] => self.segments.push(*only),
            _ => self.segments.extend_from_slice(range),
        }
        self.list.push(Piece { value, bounds: (first, self.segments.len() as u32), register: None })
    }

    #[inline]
    pub fn add_whole(&mut self, value: Value, range: &[Segment]) {
        self.homes[value] = Home::Whole(self.push(value, range));
    }

    /// Makes `value` a split one, if it is none yet. A piece that covered it all is forgotten.
    pub fn split(&mut self, value: Value, cause: SplitCause, point: Point) -> SplitId {
        if let Home::Split(split) = self.homes[value] {
            return split;
        }
        let split = self.splits.push(Split { value, stays: Vec::new(), cause, point });
        self.homes[value] = Home::Split(split);
        split
    }

    pub fn add_piece(&mut self, split: SplitId, range: &[Segment]) -> PieceId {
        let piece = self.push(self.splits[split].value, range);
        self.splits[split].stays.extend(range.iter().map(|&segment| Stay { segment, piece }));
        piece
    }

    /// Returns whether the instruction will do without a register for `value`.
    pub fn try_fold(&mut self, context: &Context, value: Value, mention: &Mention) -> bool {
        let step = mention.step();
        let folds = !self.folds.contains_key(&step) && (context.can_fold)(step, value);
        if folds {
            self.folds.insert(step, value);
        }
        folds
    }

    /// Orders the stays of each split value, and keeps only those whose piece passes `keep`.
    pub fn sort_stays(&mut self, keep: impl Fn(&Piece) -> bool) {
        for split in self.splits.iter_mut() {
            split.stays.retain(|stay| keep(&self.list[stay.piece]));
            split.stays.sort_unstable_by_key(|stay| stay.segment.start);
        }
    }

    #[inline]
    pub fn piece_at(&self, value: Value, point: Point) -> Option<PieceId> {
        match self.homes[value] {
            Home::Nowhere => None,
            Home::Whole(piece) => Some(piece),
            Home::Split(split) => self.splits[split].piece_at(point),
        }
    }

    #[inline]
    pub fn register_at(&self, value: Value, point: Point) -> Option<Reg> {
        self.list[self.piece_at(value, point)?].register
    }
}
