//! A set whose copies share the parts in which they agree.
//!
//! Liveness cannot forget members as availability does, so thousands of names may be live in
//! thousands of blocks. But neighbouring blocks differ in only a few. Names are therefore grouped
//! into pages, and a page is copied only when it changes. The first page, which is all that an
//! ordinary function has, is held directly.

use std::sync::Arc;

use super::BitSet;
use crate::index::Id;

/// Names in a page: more than ordinary functions have, and still only 256 bytes of bits to copy.
const PAGE: usize = 2048;

#[derive(Debug)]
pub struct LiveSet<I: Id> {
    first: BitSet<I>,
    /// Ascending by number. None is empty.
    later: Vec<Page<I>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Page<I: Id> {
    number: usize,
    members: Arc<BitSet<I>>,
}

impl<I: Id> LiveSet<I> {
    pub fn new() -> Self {
        LiveSet { first: BitSet::new(), later: Vec::new() }
    }

    fn find(&self, number: usize) -> Result<usize, usize> {
        self.later.binary_search_by_key(&number, |page| page.number)
    }

    #[inline]
    pub fn contains(&self, id: I) -> bool {
        match id.index() / PAGE {
            0 => self.first.contains(id),
            number => self.find(number).is_ok_and(|at| self.later[at].members.contains(id)),
        }
    }

    #[inline]
    pub fn insert(&mut self, id: I) {
        match id.index() / PAGE {
            0 => _ = self.first.insert(id),
            number => self.insert_later(number, id),
        }
    }

    fn insert_later(&mut self, number: usize, id: I) {
        match self.find(number) {
            Ok(at) if self.later[at].members.contains(id) => {}
            Ok(at) => _ = Arc::make_mut(&mut self.later[at].members).insert(id),
            Err(at) => {
                self.later.insert(at, Page { number, members: Arc::new(BitSet::from_iter([id])) })
            }
        }
    }

    #[inline]
    pub fn remove(&mut self, id: I) {
        match id.index() / PAGE {
            0 => _ = self.first.remove(id),
            number => self.remove_later(number, id),
        }
    }

    fn remove_later(&mut self, number: usize, id: I) {
        if let Ok(at) = self.find(number)
            && self.later[at].members.contains(id)
        {
            let members = Arc::make_mut(&mut self.later[at].members);
            members.remove(id);
            if members.is_empty() {
                self.later.remove(at);
            }
        }
    }

    fn pages(&self) -> impl Iterator<Item = &BitSet<I>> {
        std::iter::once(&self.first).chain(self.later.iter().map(|page| &*page.members))
    }

    pub fn len(&self) -> usize {
        self.pages().map(BitSet::len).sum()
    }

    /// The members, ascending.
    pub fn iter(&self) -> impl Iterator<Item = I> + '_ {
        self.pages().flat_map(BitSet::iter)
    }

    pub fn union_with(&mut self, other: &Self) {
        self.first.union_with(&other.first);
        for theirs in &other.later {
            match self.find(theirs.number) {
                Err(at) => self.later.insert(at, theirs.clone()),
                Ok(at) => {
                    let mine = &mut self.later[at].members;
                    if Arc::ptr_eq(mine, &theirs.members) || mine.is_subset(&theirs.members) {
                        mine.clone_from(&theirs.members);
                    } else if !theirs.members.is_subset(mine) {
                        Arc::make_mut(mine).union_with(&theirs.members);
                    }
                }
            }
        }
    }

    pub fn subtract(&mut self, other: &Self) {
        self.first.subtract(&other.first);
        if other.later.is_empty() {
            return;
        }
        self.later.retain_mut(|Page { number, members }| {
            let Ok(at) = other.find(*number) else { return true };
            let theirs = &other.later[at].members;
            if Arc::ptr_eq(members, theirs) {
                return false;
            }
            if members.common(theirs).next().is_some() {
                Arc::make_mut(members).subtract(theirs);
            }
            !members.is_empty()
        });
    }
}

impl<I: Id> Default for LiveSet<I> {
    fn default() -> Self {
        Self::new()
    }
}

impl<I: Id> Clone for LiveSet<I> {
    fn clone(&self) -> Self {
        LiveSet { first: self.first.clone(), later: self.later.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.first.clone_from(&source.first);
        if !(self.later.is_empty() && source.later.is_empty()) {
            self.later.clone_from(&source.later);
        }
    }
}

impl<I: Id> PartialEq for LiveSet<I> {
    fn eq(&self, other: &Self) -> bool {
        self.first == other.first && self.later == other.later
    }
}

impl<I: Id> FromIterator<I> for LiveSet<I> {
    fn from_iter<Ids: IntoIterator<Item = I>>(ids: Ids) -> Self {
        let mut set = Self::new();
        ids.into_iter().for_each(|id| set.insert(id));
        set
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::ir::Var;

    #[test]
    fn copies_change_apart_and_agree_with_ordered_sets() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut sets = vec![(LiveSet::new(), BTreeSet::new()); 4];
        for _ in 0..20_000 {
            let id = Var::new(random.usize(1..5) * PAGE - 2 + random.usize(..4));
            let other = sets[random.usize(..4)].clone();
            let (set, model) = &mut sets[random.usize(..4)];
            match random.u32(..10) {
                0 => (set.clone_from(&other.0), model.clone_from(&other.1)).0,
                1 => (set.union_with(&other.0), model.extend(&other.1)).0,
                2 => (set.subtract(&other.0), model.retain(|id| !other.1.contains(id))).0,
                3 | 4 => (set.remove(id), model.remove(&id)).0,
                _ => (set.insert(id), model.insert(id)).0,
            }
            for (set, model) in &sets {
                assert!(set.iter().eq(model.iter().copied()));
                assert_eq!(*set, model.iter().copied().collect());
                assert_eq!((set.contains(id), set.len()), (model.contains(&id), model.len()));
            }
        }
    }

    #[test]
    fn a_change_copies_one_page() {
        let all: LiveSet<Var> = (0..10 * PAGE).map(Var::new).collect();
        let mut fewer = all.clone();
        fewer.remove(Var::new(5 * PAGE));
        let shared = |set: &LiveSet<Var>| {
            let pairs = set.later.iter().zip(&all.later);
            pairs.filter(|(a, b)| Arc::ptr_eq(&a.members, &b.members)).count()
        };
        assert_eq!(shared(&fewer), 8);
        fewer.union_with(&all);
        assert_eq!(shared(&fewer), 9);
    }
}
