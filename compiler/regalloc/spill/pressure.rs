//! Register pressure: how many values want a register at each point, and how many can have one.
//!
//! A point is contested if its values outnumber the caller-saved registers that the code leaves
//! free there. A call clobbers those, so it is contested as soon as one value lives across it.
//! Nothing is decided at other points, and most tables here skip them.

use std::ops::Range;

use crate::index::{Id, IndexVec};
use crate::machine::{Class, RegSet};
use crate::regalloc::pool::RegisterPool;
use crate::regalloc::ranges::{Cost, LinearCode, Point, Ranges, Segment};

#[derive(Clone, Copy)]
pub struct Contest {
    pub point: Point,
    /// The values that are live there.
    pub demand: i32,
}

pub struct Pressure {
    pub class: Class,
    pub contests: Vec<Contest>,
    /// How many contests come before each point.
    ranks: IndexVec<Point, u32>,
    /// The weight of all contests before each one, modulo 2^64.
    weights: Vec<Cost>,
}

impl Pressure {
    /// `None` if no point is contested.
    pub fn measure(
        code: &LinearCode,
        ranges: &Ranges,
        pool: &RegisterPool,
        class: Class,
    ) -> Option<Self> {
        let mut values = code.values.ids().filter(|&value| code.values[value].reg.class() == class);
        let first = values.next()?;
        // Holds the change in demand at each point until the point's rank replaces it.
        let mut ranks: IndexVec<Point, u32> = IndexVec::filled(0, code.fixed.len() + 1);
        for segment in std::iter::once(first).chain(values).flat_map(|value| ranges.of(value)) {
            ranks[segment.start] = ranks[segment.start].wrapping_add(1);
            ranks[segment.end] = ranks[segment.end].wrapping_sub(1);
        }
        let regs = pool.caller_saved & RegSet::of_class(class);
        let (mut contests, mut demand, supply) = (Vec::new(), 0, regs.len() as i32);
        for (index, (rank, &fixed)) in ranks.iter_mut().zip(code.fixed.iter()).enumerate() {
            demand += std::mem::replace(rank, contests.len() as u32) as i32;
            if demand > if fixed.is_empty() { supply } else { (regs - fixed).len() as i32 } {
                contests.push(Contest { point: Point::new(index), demand });
            }
        }
        if contests.is_empty() {
            return None;
        }
        ranks[Point::new(code.fixed.len())] = contests.len() as u32;
        let mut weights: Vec<Cost> = Vec::with_capacity(contests.len() + 1);
        weights.push(0);
        for (at, contest) in contests.iter().enumerate() {
            weights.push(weights[at].wrapping_add(code.weight(contest.point.step())));
        }
        Some(Pressure { class, contests, ranks, weights })
    }

    /// The places in `contests` of those in `segment`.
    #[inline]
    pub fn contests_in(&self, segment: Segment) -> Range<usize> {
        self.ranks[segment.start] as usize..self.ranks[segment.end] as usize
    }

    /// How often a contested point of `range` is passed.
    #[inline]
    pub fn weight(&self, range: &[Segment]) -> Cost {
        let contests = range.iter().map(|&segment| self.contests_in(segment));
        contests.map(|at| self.weights[at.end].wrapping_sub(self.weights[at.start])).sum()
    }
}
