//! The edges of the interference graph, as adjacency lists in one allocation.

use crate::index::{Id, IndexVec};
use crate::regalloc::spill::IntervalId;

/// Each node's neighbours, each of them once.
pub struct Neighbours {
    bounds: IndexVec<IntervalId, (u32, u32)>,
    items: Vec<IntervalId>,
}

impl Neighbours {
    pub fn new(count: usize, pairs: &[[IntervalId; 2]]) -> Self {
        let mut bounds: IndexVec<IntervalId, (u32, u32)> = IndexVec::filled((0, 0), count);
        pairs.as_flattened().iter().for_each(|&interval| bounds[interval].1 += 1);
        let mut total = 0;
        for bounds in bounds.iter_mut() {
            total += std::mem::replace(bounds, (total, total)).1;
        }
        let mut items = vec![IntervalId::new(0); total as usize];
        for &[a, b] in pairs {
            for (from, to) in [(a, b), (b, a)] {
                items[bounds[from].1 as usize] = to;
                bounds[from].1 += 1;
            }
        }
        let mut seen_from: IndexVec<IntervalId, Option<IntervalId>> = IndexVec::filled(None, count);
        for (interval, (first, end)) in bounds.entries_mut() {
            let (list, mut kept) = (&mut items[*first as usize..*end as usize], 0);
            for at in 0..list.len() {
                let other = list[at];
                list[kept] = other;
                kept += usize::from(seen_from[other].replace(interval) != Some(interval));
            }
            *end = *first + kept as u32;
        }
        Neighbours { bounds, items }
    }

    #[inline]
    pub fn of(&self, interval: IntervalId) -> &[IntervalId] {
        let (first, end) = self.bounds[interval];
        &self.items[first as usize..end as usize]
    }

    /// Each edge once.
    pub fn pairs(&self) -> impl Iterator<Item = [IntervalId; 2]> {
        self.bounds
            .ids()
            .flat_map(move |a| self.of(a).iter().filter(move |&&b| b < a).map(move |&b| [a, b]))
    }
}
