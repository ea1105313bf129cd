//! Natural loops and how they nest.
//!
//! A header is a block that dominates one of its predecessors. Headers are taken innermost first,
//! and each claims what reaches its back edges. A cycle with several entries is no loop here.

use super::{Cfg, Dominators};
use crate::index::{IndexVec, define_id};
use crate::ir::BlockId;

define_id!(
    /// Inner loops have smaller ids than the loops around them.
    LoopId,
    "loop"
);

#[derive(Clone, Copy, Debug)]
struct Loop {
    header: BlockId,
    parent: Option<LoopId>,
    depth: u32,
    is_innermost: bool,
    /// Its blocks are `size` places of `Loops::blocks`, from `start` on.
    start: u32,
    size: u32,
}

#[derive(Clone, Debug)]
pub struct Loops {
    loops: IndexVec<LoopId, Loop>,
    innermost: IndexVec<BlockId, Option<LoopId>>,
    blocks: Vec<BlockId>,
}

impl Loops {
    pub fn new(cfg: &Cfg, dominators: &Dominators) -> Self {
        let innermost = IndexVec::filled(None, cfg.block_count());
        let mut forest = Loops { loops: IndexVec::new(), innermost, blocks: Vec::new() };
        if cfg.has_cycle() {
            forest.discover(cfg, dominators);
            forest.arrange(cfg);
        }
        forest
    }

    fn discover(&mut self, cfg: &Cfg, dominators: &Dominators) {
        let mut work = Vec::new();
        // A union-find forest that leads from a loop to the outermost one found around it so far.
        let mut around: IndexVec<LoopId, LoopId> = IndexVec::new();
        for &header in cfg.order().iter().rev().filter(|&&block| cfg.closes_cycle(block)) {
            let predecessors = cfg.predecessors(header).iter();
            work.extend(predecessors.filter(|&&from| dominators.dominates(header, from)));
            if work.is_empty() {
                continue;
            }
            let mut found =
                Loop { header, parent: None, depth: 1, is_innermost: true, start: 0, size: 1 };
            let id = around.push(self.loops.next_id());
            self.innermost[header] = Some(id);
            while let Some(block) = work.pop() {
                let Some(mut inner) = self.innermost[block] else {
                    self.innermost[block] = Some(id);
                    found.size += 1;
                    work.extend(cfg.predecessors(block));
                    continue;
                };
                while around[inner] != inner {
                    around[inner] = around[around[inner]];
                    inner = around[inner];
                }
                if inner != id {
                    around[inner] = id;
                    self.loops[inner].parent = Some(id);
                    found.size += self.loops[inner].size;
                    found.is_innermost = false;
                    work.extend(cfg.predecessors(self.loops[inner].header));
                }
            }
            self.loops.push(found);
        }
    }

    /// Lays the blocks out so that each loop is one run, and a block follows its dominators.
    fn arrange(&mut self, cfg: &Cfg) {
        let mut next_free: IndexVec<LoopId, u32> = IndexVec::filled(0, self.loops.len());
        for &block in cfg.order() {
            let Some(id) = self.innermost[block] else { continue };
            let Loop { header, parent, size, .. } = self.loops[id];
            if block == header {
                if let Some(parent) = parent {
                    next_free[id] = next_free[parent];
                    next_free[parent] += size;
                    self.loops[id].depth = self.loops[parent].depth + 1;
                } else {
                    next_free[id] = self.blocks.len() as u32;
                    self.blocks.resize(self.blocks.len() + size as usize, header);
                }
                self.loops[id].start = next_free[id];
            }
            self.blocks[next_free[id] as usize] = block;
            next_free[id] += 1;
        }
    }

    /// All loops, inner ones first.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = LoopId> + ExactSizeIterator + use<> {
        self.loops.ids()
    }

    pub fn header(&self, id: LoopId) -> BlockId {
        self.loops[id].header
    }

    pub fn parent(&self, id: LoopId) -> Option<LoopId> {
        self.loops[id].parent
    }

    pub fn is_innermost(&self, id: LoopId) -> bool {
        self.loops[id].is_innermost
    }

    /// The header first, and the blocks of inner loops too, each after its dominators.
    pub fn blocks(&self, id: LoopId) -> &[BlockId] {
        let Loop { start, size, .. } = self.loops[id];
        &self.blocks[start as usize..][..size as usize]
    }

    /// The innermost loop around a block. One made after the analysis is in none.
    #[inline]
    pub fn around(&self, block: BlockId) -> Option<LoopId> {
        self.innermost.get(block).copied().flatten()
    }

    /// The number of loops around a block.
    #[inline]
    pub fn depth(&self, block: BlockId) -> u32 {
        self.around(block).map_or(0, |id| self.loops[id].depth)
    }

    #[inline]
    pub fn contains(&self, id: LoopId, block: BlockId) -> bool {
        let Loop { start, size, .. } = self.loops[id];
        self.around(block).is_some_and(|inner| self.loops[inner].start.wrapping_sub(start) < size)
    }

    pub fn is_header(&self, block: BlockId) -> bool {
        self.around(block).is_some_and(|id| self.header(id) == block)
    }
}
