//! How many registers are still to be had at each contested point.

use std::ops::Range;

use super::Pressure;
use super::pressure::Contest;
use crate::machine::RegSet;
use crate::regalloc::ranges::{LinearCode, Point, Segment};

pub struct FreeRegisters<'a> {
    pressure: &'a Pressure,
    left: Vec<i32>,
    /// A bit for each contest at which nothing is left.
    full: Vec<u64>,
    /// A bit for each word of `full` that is not zero, so that a long range is searched quickly.
    summary: Vec<u64>,
}

impl<'a> FreeRegisters<'a> {
    pub fn new(code: &LinearCode, pressure: &'a Pressure, regs: RegSet) -> Self {
        let count = |contest: &Contest| (regs - code.fixed[contest.point]).len() as i32;
        let left: Vec<i32> = pressure.contests.iter().map(count).collect();
        let words = left.len().div_ceil(64);
        let (full, summary) = (vec![0; words], vec![0; words / 64 + 1]);
        let mut free = FreeRegisters { pressure, left, full, summary };
        for at in 0..free.left.len() {
            if free.left[at] == 0 {
                free.flip(at);
            }
        }
        free
    }

    #[inline]
    fn flip(&mut self, at: usize) {
        let word = at / 64;
        self.full[word] ^= 1 << (at % 64);
        self.summary[word / 64] &= !(1 << (word % 64));
        self.summary[word / 64] |= u64::from(self.full[word] != 0) << (word % 64);
    }

    #[inline]
    fn first_full(&self, segment: Segment) -> Option<usize> {
        let Range { start, end } = self.pressure.contests_in(segment);
        let second_word = start / 64 + 1;
        first_bit(&self.full, start..end.min(64 * second_word)).or_else(|| {
            let word = first_bit(&self.summary, second_word..end.div_ceil(64))?;
            first_bit(&self.full, 64 * word..end)
        })
    }

    #[inline]
    pub fn is_blocked(&self, segment: Segment) -> bool {
        self.first_full(segment).is_some()
    }

    /// The first point of `range` at which nothing is left.
    pub fn first_blocked(&self, range: &[Segment]) -> Option<Point> {
        let at = range.iter().find_map(|&segment| self.first_full(segment))?;
        Some(self.pressure.contests[at].point)
    }

    /// Returns the least that is then left at any contested point of `segment`.
    #[inline]
    pub fn take(&mut self, segment: Segment) -> i32 {
        let mut least = i32::MAX;
        for at in self.pressure.contests_in(segment) {
            self.left[at] -= 1;
            least = least.min(self.left[at]);
            if self.left[at] == 0 {
                self.flip(at);
            }
        }
        least
    }

    #[inline]
    pub fn release(&mut self, segment: Segment) {
        for at in self.pressure.contests_in(segment) {
            self.left[at] += 1;
            if self.left[at] == 1 {
                self.flip(at);
            }
        }
    }
}

#[inline]
fn first_bit(words: &[u64], Range { mut start, end }: Range<usize>) -> Option<usize> {
    while start < end {
        let bits = words[start / 64] >> (start % 64);
        if bits != 0 {
            return Some(start + bits.trailing_zeros() as usize).filter(|&at| at < end);
        }
        start = (start / 64 + 1) * 64;
    }
    None
}
