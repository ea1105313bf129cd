//! The dominator tree, by the iterative algorithm of Cooper, Harvey and Kennedy.

use super::{Adjacency, Cfg};
use crate::index::IndexVec;
use crate::ir::BlockId;

#[derive(Clone, Copy, Debug)]
struct Node {
    parent: Option<BlockId>,
    /// The subtree is `size` places of a preorder, from `start` on. Unreachable blocks have none.
    start: u32,
    size: u32,
}

#[derive(Clone, Debug)]
pub struct Dominators {
    nodes: IndexVec<BlockId, Node>,
}

impl Dominators {
    pub fn new(cfg: &Cfg) -> Self {
        let order = cfg.order();
        let parents = parent_positions(cfg);
        let mut sizes = vec![1u32; order.len()];
        for position in (1..order.len()).rev() {
            sizes[parents[position] as usize] += sizes[position];
        }
        let unreachable = Node { parent: None, start: u32::MAX, size: 0 };
        let mut nodes = IndexVec::filled(unreachable, cfg.block_count());
        nodes[order[0]] = Node { parent: None, start: 0, size: sizes[0] };
        // Once a block is placed, its entry in `sizes` is reused as its next child's start.
        sizes[0] = 1;
        for position in 1..order.len() {
            let parent = parents[position] as usize;
            let (start, size) = (sizes[parent], sizes[position]);
            nodes[order[position]] = Node { parent: Some(order[parent]), start, size };
            sizes[parent] += size;
            sizes[position] = start + 1;
        }
        Dominators { nodes }
    }

    /// The immediate dominator.
    #[inline]
    pub fn parent(&self, block: BlockId) -> Option<BlockId> {
        self.nodes[block].parent
    }

    /// A block dominates itself.
    #[inline]
    pub fn dominates(&self, above: BlockId, below: BlockId) -> bool {
        let above = self.nodes[above];
        self.nodes[below].start.wrapping_sub(above.start) < above.size
    }

    /// The nearest block that dominates both, which must be reachable.
    pub fn common(&self, mut a: BlockId, b: BlockId) -> BlockId {
        while !self.dominates(a, b) {
            a = self.parent(a).expect("the entry dominates every reachable block");
        }
        a
    }

    /// The reachable blocks, each directly followed by those that it dominates.
    pub fn preorder(&self) -> Vec<BlockId> {
        let (entry, root) = self.nodes.entries().next().expect("there is an entry block");
        let mut order = vec![entry; root.size as usize];
        for (block, node) in self.nodes.entries().filter(|(_, node)| node.size > 0) {
            order[node.start as usize] = block;
        }
        order
    }

    /// For each block, the joins where its dominance ends.
    pub fn frontiers(&self, cfg: &Cfg) -> Adjacency<BlockId, BlockId> {
        let mut pairs = Vec::new();
        let mut last_join: IndexVec<BlockId, _> = IndexVec::filled(None, cfg.block_count());
        for &join in cfg.order().iter().filter(|&&block| cfg.predecessors(block).len() > 1) {
            for &predecessor in cfg.predecessors(join) {
                let mut runner = Some(predecessor);
                while let Some(block) = runner
                    && runner != self.parent(join)
                    && last_join[block].replace(join) != Some(join)
                {
                    pairs.push((block, join));
                    runner = self.parent(block);
                }
            }
        }
        Adjacency::new(cfg.block_count(), &pairs)
    }
}

/// The immediate dominator of each block, both as positions in reverse postorder.
fn parent_positions(cfg: &Cfg) -> Vec<u32> {
    const UNKNOWN: u32 = u32::MAX;
    let mut parents = vec![UNKNOWN; cfg.order().len()];
    parents[0] = 0;
    loop {
        let mut changed = false;
        for (position, &block) in cfg.order().iter().enumerate().skip(1) {
            let mut parent = UNKNOWN;
            // Latest first, so that a long ladder of early exits is climbed only once.
            for &predecessor in cfg.predecessors(block).iter().rev() {
                let mut other = cfg.position(predecessor) as u32;
                if parents[other as usize] == UNKNOWN {
                    continue;
                }
                if parent == UNKNOWN {
                    parent = other;
                }
                while parent != other {
                    let deeper = if parent > other { &mut parent } else { &mut other };
                    *deeper = parents[*deeper as usize];
                }
            }
            changed |= std::mem::replace(&mut parents[position], parent) != parent;
        }
        if !changed || !cfg.has_cycle() {
            return parents;
        }
    }
}
