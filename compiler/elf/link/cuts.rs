//! The bytes that the linker takes out of an input section.

use std::ops::Range;

/// Disjoint and ascending.
#[derive(Clone, Default, PartialEq)]
pub struct Cuts(Vec<Cut>);

#[derive(Clone, PartialEq)]
struct Cut {
    bytes: Range<u64>,
    /// The size of this and all earlier cuts.
    total: u64,
}

impl Cuts {
    /// One that overlaps the last is left out, since only a damaged object asks for that.
    pub fn push(&mut self, start: u64, size: u64) {
        if size > 0 && self.0.last().is_none_or(|last| last.bytes.end <= start) {
            self.0.push(Cut { bytes: start..start + size, total: self.total() + size });
        }
    }

    pub fn total(&self) -> u64 {
        self.0.last().map_or(0, |last| last.total)
    }

    fn last_before(&self, end: u64) -> Option<&Cut> {
        self.0[..self.0.partition_point(|cut| cut.bytes.start < end)].last()
    }

    /// Where the byte at `offset` ends up. One that is cut gives way to the next that is not.
    pub fn moved(&self, offset: u64) -> u64 {
        self.last_before(offset).map_or(offset, |cut| offset.max(cut.bytes.end) - cut.total)
    }

    pub fn covers(&self, offset: u64) -> bool {
        self.last_before(offset + 1).is_some_and(|cut| cut.bytes.contains(&offset))
    }

    /// Copies the bytes that stay.
    pub fn copy(&self, from: &[u8], to: &mut [u8]) {
        let ends = self.0.iter().map(|cut| cut.bytes.start).chain([from.len() as u64]);
        let starts = [0].into_iter().chain(self.0.iter().map(|cut| cut.bytes.end));
        for (start, end) in starts.zip(ends) {
            let run = &from[start as usize..end as usize];
            to[self.moved(start) as usize..][..run.len()].copy_from_slice(run);
        }
    }
}

/// Of starts and sizes.
impl FromIterator<(u64, u64)> for Cuts {
    fn from_iter<I: IntoIterator<Item = (u64, u64)>>(all: I) -> Self {
        let mut cuts = Cuts::default();
        all.into_iter().for_each(|(start, size)| cuts.push(start, size));
        cuts
    }
}
