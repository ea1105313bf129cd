//! The control-flow graph, of IR and of machine code alike. It is a snapshot: changing an edge
//! outdates it.

use crate::index::{Id, IndexVec};
use crate::ir::{BlockId, Function};

/// A list of items for each key, all in one allocation.
#[derive(Clone, Debug)]
pub struct Adjacency<K, T> {
    starts: IndexVec<K, u32>,
    items: Vec<T>,
}

impl<K: Id, T: Copy> Adjacency<K, T> {
    /// Groups `pairs` by key, keeping their order.
    pub fn new(keys: usize, pairs: &[(K, T)]) -> Self {
        Self::of_pairs(keys, pairs.iter().copied())
    }

    pub fn of_pairs(keys: usize, pairs: impl DoubleEndedIterator<Item = (K, T)> + Clone) -> Self {
        let mut starts: IndexVec<K, u32> = IndexVec::filled(0, keys + 1);
        pairs.clone().for_each(|(key, _)| starts[key] += 1);
        let mut total = 0;
        for start in starts.iter_mut() {
            total += *start;
            *start = total;
        }
        let mut items =
            pairs.clone().next().map_or_else(Vec::new, |pair| vec![pair.1; total as usize]);
        pairs.rev().for_each(|(key, item)| {
            starts[key] -= 1;
            items[starts[key] as usize] = item;
        });
        Adjacency { starts, items }
    }

    /// Keeps what `keep` accepts. It is shown each item with its key, and with those that the key has kept.
    #[inline]
    pub fn retain(mut self, mut keep: impl FnMut(K, &mut [T], T) -> bool) -> Self {
        let (starts, items, mut kept) = (&mut (*self.starts)[..], &mut self.items[..], 0);
        for key in 0..starts.len() - 1 {
            let first = kept;
            for at in std::mem::replace(&mut starts[key], kept as u32)..starts[key + 1] {
                let item = items[at as usize];
                items[kept] = item;
                kept += usize::from(keep(K::new(key), &mut items[first..kept], item));
            }
        }
        starts[starts.len() - 1] = kept as u32;
        self
    }

    #[inline]
    pub fn of(&self, key: K) -> &[T] {
        let bounds = &(*self.starts)[key.index()..key.index() + 2];
        &self.items[bounds[0] as usize..bounds[1] as usize]
    }
}

impl<K: Id> Adjacency<K, K> {
    /// Keeps the first of the edges that join the same two nodes.
    pub fn without_parallel_edges(self) -> Self {
        let mut last_source: IndexVec<K, Option<K>> = IndexVec::filled(None, self.starts.len());
        self.retain(|from, _, to| last_source[to].replace(from) != Some(from))
    }
}

/// Block zero is the entry. Parallel edges count once, and edges from unreachable blocks not at all.
#[derive(Clone, Debug)]
pub struct Cfg {
    successors: Adjacency<BlockId, BlockId>,
    predecessors: Adjacency<BlockId, BlockId>,
    order: Vec<BlockId>,
    positions: IndexVec<BlockId, u32>,
    has_cycle: bool,
}

const UNREACHABLE: u32 = u32::MAX;

impl Cfg {
    pub fn of(function: &Function) -> Self {
        Cfg::new(function.blocks.len(), |block, successors| {
            function.blocks[block].terminator.for_each_successor(|to| successors.push(to));
        })
    }

    /// `push_successors` appends a block's successors to the vector, and changes nothing else in it.
    pub fn new(blocks: usize, mut push_successors: impl FnMut(BlockId, &mut Vec<BlockId>)) -> Self {
        let mut items = Vec::with_capacity(2 * blocks);
        let mut starts = Vec::with_capacity(blocks + 1);
        let mut may_repeat = false;
        for block in (0..blocks).map(BlockId::new) {
            let start = items.len();
            starts.push(start as u32);
            push_successors(block, &mut items);
            may_repeat |= matches!(&items[start..], [first, second, rest @ ..] if first == second || !rest.is_empty());
        }
        starts.push(items.len() as u32);
        let mut successors = Adjacency { starts: starts.into(), items };
        if may_repeat {
            successors = successors.without_parallel_edges();
        }

        let order = reverse_postorder(blocks, &successors);
        let mut positions = IndexVec::filled(UNREACHABLE, blocks);
        let mut edges = Vec::with_capacity(successors.items.len());
        let mut has_cycle = false;
        for (position, &block) in order.iter().enumerate() {
            positions[block] = position as u32;
            for &successor in successors.of(block) {
                has_cycle |= positions[successor] != UNREACHABLE;
                edges.push((successor, block));
            }
        }
        let predecessors = Adjacency::new(blocks, &edges);
        Cfg { successors, predecessors, order, positions, has_cycle }
    }

    pub fn block_count(&self) -> usize {
        self.positions.len()
    }

    #[inline]
    pub fn successors(&self, block: BlockId) -> &[BlockId] {
        self.successors.of(block)
    }

    /// In reverse postorder.
    #[inline]
    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        self.predecessors.of(block)
    }

    /// The reachable blocks in reverse postorder, with a branch's first successor first.
    #[inline]
    pub fn order(&self) -> &[BlockId] {
        &self.order
    }

    /// The place of a reachable block in [`Cfg::order`].
    #[inline]
    pub fn position(&self, block: BlockId) -> usize {
        self.positions[block] as usize
    }

    #[inline]
    pub fn is_reachable(&self, block: BlockId) -> bool {
        self.positions[block] != UNREACHABLE
    }

    pub fn has_cycle(&self) -> bool {
        self.has_cycle
    }

    /// Whether an edge comes to `block` from itself or from later in the order. Every cycle has
    /// such a block, even one that is no natural loop.
    #[inline]
    pub fn closes_cycle(&self, block: BlockId) -> bool {
        let latest = self.predecessors(block).last();
        latest.is_some_and(|&from| self.positions[from] >= self.positions[block])
    }
}

fn reverse_postorder(blocks: usize, successors: &Adjacency<BlockId, BlockId>) -> Vec<BlockId> {
    let entry = BlockId::new(0);
    let mut order = Vec::with_capacity(blocks);
    let mut seen: IndexVec<BlockId, bool> = IndexVec::filled(false, blocks);
    let mut stack = Vec::with_capacity(blocks.min(64));
    stack.push((entry, successors.of(entry)));
    seen[entry] = true;
    while let Some((block, unvisited)) = stack.last_mut() {
        if let Some(&next) = unvisited.split_off_last() {
            if !std::mem::replace(&mut seen[next], true) {
                stack.push((next, successors.of(next)));
            }
        } else {
            order.push(*block);
            stack.pop();
        }
    }
    order.reverse();
    order
}
