//! A set of typed indices that stores only the 64-bit words that are not zero.
//!
//! Dataflow sets are small and clustered, even where their universe is huge. This form costs
//! about what a dense set does in a small function, and stays linear in a large one.

use std::marker::PhantomData;

use smallvec::SmallVec;

use crate::index::Id;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Word {
    number: u32,
    bits: u64,
}

pub struct BitSet<I> {
    /// Ascending by number.
    words: SmallVec<[Word; 2]>,
    id: PhantomData<fn(I)>,
}

fn split(id: impl Id) -> (u32, u64) {
    ((id.index() / 64) as u32, 1 << (id.index() % 64))
}

impl<I: Id> BitSet<I> {
    pub fn new() -> Self {
        BitSet { words: SmallVec::new(), id: PhantomData }
    }

    #[inline]
    fn find(&self, number: u32) -> Result<usize, usize> {
        match self.words.last() {
            Some(last) if last.number == number => Ok(self.words.len() - 1),
            Some(last) if last.number > number => {
                self.words.binary_search_by_key(&number, |word| word.number)
            }
            _ => Err(self.words.len()),
        }
    }

    #[inline]
    pub fn contains(&self, id: I) -> bool {
        let (number, bit) = split(id);
        self.find(number).is_ok_and(|at| self.words[at].bits & bit != 0)
    }

    /// Returns whether `id` is new.
    #[inline]
    pub fn insert(&mut self, id: I) -> bool {
        let (number, bit) = split(id);
        match self.find(number) {
            Ok(at) => {
                let bits = &mut self.words[at].bits;
                let new = *bits & bit == 0;
                *bits |= bit;
                new
            }
            Err(at) if at == self.words.len() => {
                self.words.push(Word { number, bits: bit });
                true
            }
            Err(at) => {
                self.words.insert(at, Word { number, bits: bit });
                true
            }
        }
    }

    /// Returns whether `id` was there.
    #[inline]
    pub fn remove(&mut self, id: I) -> bool {
        let (number, bit) = split(id);
        let Ok(at) = self.find(number) else { return false };
        let bits = self.words[at].bits;
        if bits == bit {
            self.words.remove(at);
        } else {
            self.words[at].bits = bits & !bit;
        }
        bits & bit != 0
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub fn len(&self) -> usize {
        self.words.iter().map(|word| word.bits.count_ones() as usize).sum()
    }

    /// The members, ascending.
    pub fn iter(&self) -> impl Iterator<Item = I> + '_ {
        self.words.iter().flat_map(|&word| members(word))
    }

    /// The members that `other` has too, ascending.
    pub fn common<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = I> + 'a {
        let (few, many) =
            if self.words.len() <= other.words.len() { (self, other) } else { (other, self) };
        few.words.iter().flat_map(|word| {
            let bits = many.find(word.number).map_or(0, |at| word.bits & many.words[at].bits);
            members(Word { number: word.number, bits })
        })
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        let mut theirs = other.words.iter();
        self.words.iter().all(|word| {
            let same = theirs.find(|it| it.number >= word.number);
            same.is_some_and(|it| it.number == word.number && word.bits & !it.bits == 0)
        })
    }

    pub fn union_with(&mut self, other: &Self) {
        if self.is_empty() {
            return self.clone_from(other);
        }
        let (mine, mut at, mut missing) = (&mut self.words[..], 0, 0);
        for word in &other.words {
            while at < mine.len() && mine[at].number < word.number {
                at += 1;
            }
            match mine.get_mut(at) {
                Some(same) if same.number == word.number => same.bits |= word.bits,
                _ => missing += 1,
            }
        }
        if missing > 0 {
            self.add_missing_words(other, missing);
        }
    }

    /// Merges from the back, in place.
    fn add_missing_words(&mut self, other: &Self, missing: usize) {
        let mut unmoved = self.words.len();
        let mut free = unmoved + missing;
        self.words.resize(free, Word { number: 0, bits: 0 });
        let mine = &mut self.words[..];
        for word in other.words.iter().rev() {
            while unmoved > 0 && mine[unmoved - 1].number > word.number {
                (unmoved, free) = (unmoved - 1, free - 1);
                mine[free] = mine[unmoved];
            }
            if unmoved == 0 || mine[unmoved - 1].number != word.number {
                free -= 1;
                mine[free] = *word;
            }
        }
    }

    pub fn intersect_with(&mut self, other: &Self) {
        self.mask_by(other, |mine, theirs| mine & theirs);
    }

    pub fn subtract(&mut self, other: &Self) {
        if !other.is_empty() {
            self.mask_by(other, |mine, theirs| mine & !theirs);
        }
    }

    #[inline]
    fn mask_by(&mut self, other: &Self, mask: impl Fn(u64, u64) -> u64) {
        let (mine, mut theirs, mut kept) = (&mut self.words[..], &other.words[..], 0);
        for at in 0..mine.len() {
            let Word { number, bits } = mine[at];
            if theirs.first().is_some_and(|word| word.number < number) {
                theirs = &theirs[1..];
                if theirs.first().is_some_and(|word| word.number < number) {
                    theirs = &theirs[theirs.partition_point(|word| word.number < number)..];
                }
            }
            let same = theirs.first().filter(|word| word.number == number);
            let bits = mask(bits, same.map_or(0, |word| word.bits));
            mine[kept] = Word { number, bits };
            kept += usize::from(bits != 0);
        }
        self.words.truncate(kept);
    }

    /// Drops the whole words that lie below `id`.
    pub fn forget_before(&mut self, id: I) {
        let (Ok(at) | Err(at)) = self.find(split(id).0);
        self.words.drain(..at);
    }

    /// Drops the lowest members until at most `limit` are left, and says whether any went.
    #[inline]
    pub fn keep_last(&mut self, limit: usize) -> bool {
        if self.words.len() * 64 <= limit {
            return false;
        }
        let mut count = 0;
        let excess = self.words.iter().rposition(|word| {
            count += word.bits.count_ones() as usize;
            count > limit
        });
        excess.map(|last| self.words.drain(..=last)).is_some()
    }
}

fn members<I: Id>(Word { number, mut bits }: Word) -> impl Iterator<Item = I> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(I::new(number as usize * 64 + lowest as usize))
    })
}

impl<I: Id> Default for BitSet<I> {
    fn default() -> Self {
        Self::new()
    }
}

impl<I> Clone for BitSet<I> {
    /// Most sets have a word or two, which are copied faster without `memcpy`.
    #[inline]
    fn clone(&self) -> Self {
        let words = match self.words[..] {
            [] => SmallVec::new(),
            [only] => SmallVec::from_buf_and_len([only; 2], 1),
            [first, second] => SmallVec::from_buf([first, second]),
            ref many => SmallVec::from_slice(many),
        };
        BitSet { words, id: PhantomData }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        if self.words.spilled() {
            self.words.clear();
            self.words.extend_from_slice(&source.words);
        } else {
            *self = source.clone();
        }
    }
}

impl<I> PartialEq for BitSet<I> {
    fn eq(&self, other: &Self) -> bool {
        self.words == other.words
    }
}

impl<I> Eq for BitSet<I> {}

impl<I: Id> FromIterator<I> for BitSet<I> {
    fn from_iter<Ids: IntoIterator<Item = I>>(ids: Ids) -> Self {
        let mut set = Self::new();
        for id in ids {
            set.insert(id);
        }
        set
    }
}

impl<I: Id> std::fmt::Debug for BitSet<I> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::ir::Var;

    #[test]
    fn agrees_with_an_ordered_set() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut pick = || -> BTreeSet<Var> {
            (0..random.usize(..40)).map(|_| Var::new(random.usize(..900))).collect()
        };
        for _ in 0..500 {
            let (a, b) = (pick(), pick());
            let other: BitSet<Var> = b.iter().rev().copied().collect();
            let check = |change: &dyn Fn(&mut BitSet<Var>), expected: BTreeSet<Var>| {
                let mut set: BitSet<Var> = a.iter().copied().collect();
                change(&mut set);
                assert_eq!(set, expected.into_iter().collect());
            };
            check(&|set| set.union_with(&other), &a | &b);
            check(&|set| set.intersect_with(&other), &a & &b);
            check(&|set| *set = set.common(&other).collect(), &a & &b);
            check(&|set| set.subtract(&other), &a - &b);
            assert!(BitSet::from_iter(&a & &b).is_subset(&other));
            assert_eq!(BitSet::from_iter(a.clone()).is_subset(&other), a.is_subset(&b));
            check(&|set| other.iter().for_each(|id| _ = set.remove(id)), &a - &b);
        }
    }
}
