//! Phis, as copies at the end of each predecessor.
//!
//! Each edge to a phi has a block of its own, so a copy is never seen on another path. The copies
//! of an edge happen at once: one is made only when no other still reads its destination, and a
//! cycle is broken through a temporary.

use super::Selector;
use crate::analysis::Adjacency;
use crate::codegen::isa::Target;
use crate::index::IndexVec;
use crate::ir::{BlockId, Function, Operand, Var};

#[derive(Clone, Copy, Default)]
struct Pending {
    /// The variable that has yet to be copied to this one.
    source: Option<Var>,
    /// How many copies have yet to read this one.
    readers: u32,
}

pub struct PhiCopies {
    by_predecessor: Adjacency<BlockId, (Var, Operand)>,
    pending: IndexVec<Var, Pending>,
}

impl PhiCopies {
    pub fn new(function: &Function) -> Self {
        let mut copies = Vec::new();
        for phi in function.blocks.iter().flat_map(|block| &block.phis) {
            copies.extend(phi.inputs.iter().map(|&(from, value)| (from, (phi.dest, value))));
        }
        let vars = if copies.is_empty() { 0 } else { function.vars.len() };
        PhiCopies {
            by_predecessor: Adjacency::new(function.blocks.len(), &copies),
            pending: IndexVec::filled(Pending::default(), vars),
        }
    }

    /// Selects the copies of the current block.
    pub fn select<T: Target>(&mut self, selector: &mut Selector<T>) {
        let (copies, pending) =
            (self.by_predecessor.of(selector.position.block), &mut self.pending);
        for &(dest, value) in copies {
            let source = value.var().map(|var| selector.aliases[var]);
            if let Some(source) = source.filter(|&source| source != dest) {
                selector.is_wanted[source] = true;
                pending[dest].source = Some(source);
                pending[source].readers += 1;
            }
        }
        for &(mut dest, _) in copies {
            while pending[dest].readers == 0
                && let Some(source) = pending[dest].source.take()
            {
                selector.copy(selector.register_of(dest), selector.register_of(source));
                pending[source].readers -= 1;
                dest = source;
            }
        }
        for &(start, _) in copies {
            if pending[start].source.is_none() {
                continue;
            }
            let saved = selector.temp(selector.register_of(start).class());
            selector.copy(saved, selector.register_of(start));
            let mut dest = start;
            while let Some(source) = std::mem::take(&mut pending[dest]).source {
                let value = if source == start { saved } else { selector.register_of(source) };
                selector.copy(selector.register_of(dest), value);
                dest = source;
            }
        }
        for &(dest, value) in copies.iter().filter(|(_, value)| value.var().is_none()) {
            selector.assign(selector.register_of(dest), value, selector.function.vars[dest].ty);
        }
    }
}
