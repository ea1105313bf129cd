//! Union-find, with path halving. Each set is named by one of its members, its leader.

use crate::index::{Id, IndexVec};

pub struct UnionFind<I> {
    parents: IndexVec<I, I>,
}

impl<I: Id> UnionFind<I> {
    pub fn new(count: usize) -> Self {
        UnionFind { parents: (0..count).map(I::new).collect() }
    }

    #[inline]
    pub fn find(&mut self, mut item: I) -> I {
        while self.parents[item] != item {
            self.parents[item] = self.parents[self.parents[item]];
            item = self.parents[item];
        }
        item
    }

    /// The leader of `kept` leads the union.
    #[inline]
    pub fn union(&mut self, kept: I, other: I) {
        let (kept, other) = (self.find(kept), self.find(other));
        self.parents[other] = kept;
    }

    pub fn into_leaders(mut self) -> IndexVec<I, I> {
        for item in self.parents.ids() {
            self.parents[item] = self.find(item);
        }
        self.parents
    }
}
