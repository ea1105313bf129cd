//! Places in the code, once its blocks are laid end to end.
//!
//! Each block starts with a step that is no instruction, its label, so a value is live into a
//! block exactly if it covers the label. Each step has two points: at the first it reads, at the
//! second it writes. Spill code goes between steps.

use std::ops::Range;

use crate::index::Id;

/// An instruction or a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StepId(u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point(u32);

/// The points from `start` up to, but without, `end`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Segment {
    pub start: Point,
    pub end: Point,
}

macro_rules! position {
    ($name:ident) => {
        impl Id for $name {
            #[inline]
            fn new(index: usize) -> Self {
                $name(index as u32)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl $name {
            #[inline]
            pub fn next(self) -> Self {
                $name(self.0 + 1)
            }

            #[inline]
            pub fn previous(self) -> Self {
                $name(self.0 - 1)
            }
        }
    };
}
position!(StepId);
position!(Point);

impl StepId {
    /// Its line in the listing that `explain` shows.
    pub fn line(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn read(self) -> Point {
        Point(2 * self.0)
    }

    #[inline]
    pub fn write(self) -> Point {
        Point(2 * self.0 + 1)
    }

    #[inline]
    pub fn span(self) -> Segment {
        Segment::new(self.read(), self.next().read())
    }
}

impl Point {
    #[inline]
    pub fn step(self) -> StepId {
        StepId(self.0 / 2)
    }

    #[inline]
    pub fn span(self) -> Segment {
        Segment::new(self, self.next())
    }
}

impl Segment {
    #[inline]
    pub fn new(start: Point, end: Point) -> Self {
        Segment { start, end }
    }

    #[inline]
    pub fn indices(self) -> Range<usize> {
        self.start.index()..self.end.index()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.start >= self.end
    }

    /// The points that both have, which may be none.
    #[inline]
    pub fn within(self, other: Segment) -> Segment {
        Segment::new(self.start.max(other.start), self.end.min(other.end))
    }
}

// The functions below take ranges: ascending segments that do not overlap.

/// Adds a segment that starts no earlier than the last one does.
#[inline]
pub fn extend(range: &mut Vec<Segment>, segment: Segment) {
    match range.last_mut() {
        Some(last) if last.end >= segment.start => last.end = last.end.max(segment.end),
        _ => range.push(segment),
    }
}

/// The segment that has `point`.
pub fn segment_at(range: &[Segment], point: Point) -> Option<Segment> {
    let segment = range.get(range.partition_point(|segment| segment.end <= point))?;
    (segment.start <= point).then_some(*segment)
}

/// The points of `range` that `hole` lacks. Each segment of `hole` lies in one of `range`.
pub fn without(range: &[Segment], hole: &[Segment]) -> Vec<Segment> {
    let (mut rest, mut holes) = (Vec::new(), hole.iter().peekable());
    for segment in range {
        let mut start = segment.start;
        while let Some(hole) = holes.next_if(|hole| hole.start < segment.end) {
            rest.push(Segment::new(start, hole.start));
            start = hole.end;
        }
        rest.push(Segment::new(start, segment.end));
    }
    rest.retain(|segment| !segment.is_empty());
    rest
}
