//! The heap, in which each block is an object of its own, and the search for leaks.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::fault::{Birth, Fault, counted};
use super::machine::Machine;
use super::memory::{Life, Object};
use super::{Owner, Step, Watch};
use crate::index::IndexVec;
use crate::source::Diagnostic;

const SHOWN_LEAKS: usize = 20;
const SHOWN_CALLERS: usize = 3;

fn is_block(object: &Object) -> bool {
    matches!(object.birth, Birth::Heap(_))
}

impl<W: Watch> Machine<'_, '_, W> {
    /// Gives zero if there is no room.
    pub fn allocate_block(&mut self, size: u64, is_zeroed: bool) -> i64 {
        let birth = Birth::Heap(self.trace());
        let Ok(address) = self.memory.allocate(size, Owner::Kernel, birth) else { return 0 };
        if self.options.tracks_unset && !is_zeroed {
            self.memory.forget(address);
        }
        address
    }

    /// The block always moves, so that a pointer to the old one is caught.
    pub fn reallocate_block(&mut self, address: i64, size: u64) -> Step<i64> {
        self.require_block(address)?;
        let here = self.trace();
        Ok(self.memory.reallocate(address, size, here, self.options.tracks_unset).unwrap_or(0))
    }

    pub fn free_block(&mut self, address: i64) -> Step {
        self.require_block(address)?;
        let here = self.trace();
        self.memory.release(address, Life::Freed(here));
        Ok(())
    }

    fn require_block(&self, address: i64) -> Step {
        let is_live = self.memory.object_at(address).is_some_and(is_block);
        if is_live { Ok(()) } else { Fault::Free(address).raise() }
    }

    /// An error for each place that allocated blocks which no pointer reaches, the largest first.
    pub fn leaks(&self) -> Vec<Diagnostic> {
        let objects = &self.memory.objects;
        let mut is_reached: IndexVec<_, _> = objects.iter().map(|it| !is_block(it)).collect();
        let mut pending: Vec<_> = objects.ids().filter(|&id| is_reached[id]).collect();
        let mut reach = |word: i64, pending: &mut Vec<_>| {
            if let Some((id, _)) = self.memory.find(word)
                && !std::mem::replace(&mut is_reached[id], true)
            {
                pending.push(id);
            }
        };
        self.values.iter().for_each(|&word| reach(word, &mut pending));
        while let Some(id) = pending.pop() {
            // A pointer in a packed struct may lie anywhere.
            let words = objects[id].bytes.array_windows();
            words.for_each(|&word| reach(i64::from_le_bytes(word), &mut pending));
        }

        let mut lost = BTreeMap::new();
        for (_, object) in objects.entries().filter(|it| it.1.is_live() && !is_reached[it.0]) {
            let Birth::Heap(trace) = object.birth else { continue };
            let (bytes, blocks) = lost.entry(trace).or_insert((0, 0));
            (*bytes, *blocks) = (*bytes + object.size, *blocks + 1);
        }
        let mut lost = Vec::from_iter(lost);
        lost.sort_by_key(|&(_, amount)| Reverse(amount));
        let errors = lost.into_iter().take(SHOWN_LEAKS).map(|(trace, (bytes, blocks))| {
            let (bytes, blocks) = (counted(bytes, "byte"), counted(blocks, "block"));
            let message =
                format!("memory leak: {bytes} in {blocks}, allocated here and never freed");
            self.error_at(&self.traces[trace], message, SHOWN_CALLERS)
        });
        errors.collect()
    }
}
