//! Disjoint sets, by union and find.

use crate::index::{Id, IndexVec};

pub struct Sets<I> {
    parents: IndexVec<I, I>,
}

impl<I: Id> Sets<I> {
    pub fn new(count: usize) -> Self {
        Sets { parents: (0..count).map(I::new).collect() }
    }

    #[inline]
    pub fn leader(&mut self, mut item: I) -> I {
        while self.parents[item] != item {
            self.parents[item] = self.parents[self.parents[item]];
            item = self.parents[item];
        }
        item
    }

    /// The leader of `kept` leads the union.
    #[inline]
    pub fn join(&mut self, kept: I, other: I) {
        let (kept, other) = (self.leader(kept), self.leader(other));
        self.parents[other] = kept;
    }

    pub fn into_leaders(mut self) -> IndexVec<I, I> {
        for item in self.parents.ids() {
            self.parents[item] = self.leader(item);
        }
        self.parents
    }
}
