//! A summary: an upper bound on what a call can do.

use super::BitSet;
use crate::ir::{AliasTag, SymbolId};

/// A summary that would name more globals than this names all of them, which keeps
/// joining summaries over the call graph linear.
pub const MAX_SUMMARY_GLOBALS: usize = 1024;

/// A set of tags: for each class, its members modulo 64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TagSet([u64; 8]);

impl TagSet {
    pub const ALL: TagSet = TagSet([u64::MAX; 8]);

    fn rows(tag: AliasTag) -> impl Iterator<Item = (usize, u64)> {
        let members = if tag.member == 0 { u64::MAX } else { 1 << (tag.member % 64) };
        (0..8).filter(move |class| tag.classes >> class & 1 != 0).map(move |class| (class, members))
    }

    pub fn insert(&mut self, tag: AliasTag) {
        Self::rows(tag).for_each(|(class, members)| self.0[class] |= members);
    }

    #[inline]
    pub fn may_overlap(&self, tag: AliasTag) -> bool {
        Self::rows(tag).any(|(class, members)| self.0[class] & members != 0)
    }

    pub fn is_empty(&self) -> bool {
        *self == TagSet::default()
    }

    fn include(&mut self, other: &TagSet) {
        self.0.iter_mut().zip(other.0).for_each(|(mine, theirs)| *mine |= theirs);
    }
}

/// The memory that a call may read, or that it may change.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Footprint {
    /// Those that it reaches by name.
    pub globals: BitSet<SymbolId>,
    /// There were too many to list.
    pub all_globals: bool,
    /// Its accesses through pointers.
    pub through_pointer: TagSet,
    /// Its accesses by name to globals that a pointer can reach too.
    pub to_exposed: TagSet,
}

impl Footprint {
    #[inline]
    pub fn names(&self, global: SymbolId) -> bool {
        self.all_globals || self.globals.contains(global)
    }

    pub fn is_empty(&self) -> bool {
        !self.all_globals && self.globals.is_empty() && self.through_pointer.is_empty()
    }

    pub fn include(&mut self, other: &Footprint) {
        self.through_pointer.include(&other.through_pointer);
        self.to_exposed.include(&other.to_exposed);
        self.globals.union_with(&other.globals);
        self.all_globals |= other.all_globals || self.globals.len() > MAX_SUMMARY_GLOBALS;
        if self.all_globals {
            self.globals = BitSet::new();
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Summary {
    pub writes: Footprint,
    pub reads: Footprint,
    pub calls_through_pointer: bool,
    pub calls_unknown: bool,
    /// It may do input or output, make a volatile access, trap or jump away.
    pub acts: bool,
    /// It holds a loop or recursion.
    pub may_run_forever: bool,
}

impl Summary {
    pub fn include(&mut self, other: &Summary) {
        self.writes.include(&other.writes);
        self.reads.include(&other.reads);
        self.calls_through_pointer |= other.calls_through_pointer;
        self.calls_unknown |= other.calls_unknown;
        self.acts |= other.acts;
        self.may_run_forever |= other.may_run_forever;
    }

    /// A second call with the same arguments and memory gives the same result and does nothing new.
    pub fn is_repeatable(&self) -> bool {
        !self.acts && self.writes.is_empty()
    }

    pub fn surely_returns(&self) -> bool {
        !self.acts && !self.may_run_forever
    }

    /// A call whose result is unused may go.
    pub fn is_removable(&self) -> bool {
        self.surely_returns() && self.writes.is_empty()
    }
}
