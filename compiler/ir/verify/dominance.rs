//! Dominators by Lengauer and Tarjan, with path compression. The verifier has its own, so that a
//! fault in the optimizer's cannot hide itself.

use std::ops::Range;

use crate::index::IndexVec;
use crate::ir::{BlockId, Function};

pub type Predecessors = IndexVec<BlockId, Vec<BlockId>>;

pub struct Dominance {
    /// The preorder numbers of each block's subtree of the dominator tree. Empty if unreachable.
    subtrees: IndexVec<BlockId, Range<usize>>,
}

impl Dominance {
    pub fn new(function: &Function, predecessors: &Predecessors) -> Self {
        let search = Search::new(function);
        let dominators = search.immediate_dominators(predecessors);
        let count = dominators.len();
        let mut sizes = vec![1; count];
        for node in (1..count).rev() {
            sizes[dominators[node]] += sizes[node];
        }
        let mut subtrees = IndexVec::filled(0..0, function.blocks.len());
        subtrees[function.entry()] = 0..count;
        let mut next_child = vec![1; count];
        for node in 1..count {
            let start = next_child[dominators[node]];
            next_child[dominators[node]] += sizes[node];
            next_child[node] = start + 1;
            subtrees[search.blocks[node]] = start..start + sizes[node];
        }
        Dominance { subtrees }
    }

    pub fn reaches(&self, block: BlockId) -> bool {
        !self.subtrees[block].is_empty()
    }

    /// `block` must be reachable.
    pub fn dominates(&self, dominator: BlockId, block: BlockId) -> bool {
        self.subtrees[dominator].contains(&self.subtrees[block].start)
    }
}

/// A depth-first search. A node is a reachable block's number in it.
struct Search {
    blocks: Vec<BlockId>,
    parents: Vec<usize>,
    nodes: IndexVec<BlockId, Option<usize>>,
}

impl Search {
    fn new(function: &Function) -> Self {
        let mut nodes = IndexVec::filled(None, function.blocks.len());
        let (mut blocks, mut parents) = (Vec::new(), Vec::new());
        let mut stack = vec![(function.entry(), 0)];
        while let Some((block, parent)) = stack.pop() {
            if nodes[block].is_none() {
                let node = blocks.len();
                nodes[block] = Some(node);
                blocks.push(block);
                parents.push(parent);
                let terminator = &function.blocks[block].terminator;
                terminator.for_each_successor(|target| stack.push((target, node)));
            }
        }
        Search { blocks, parents, nodes }
    }

    fn immediate_dominators(&self, predecessors: &Predecessors) -> Vec<usize> {
        let count = self.blocks.len();
        let mut forest = Forest {
            ancestors: vec![None; count],
            least: (0..count).collect(),
            semidominators: (0..count).collect(),
        };
        let mut dominators = vec![0; count];
        let mut buckets = vec![Vec::new(); count];
        for node in (1..count).rev() {
            for from in predecessors[self.blocks[node]].iter().filter_map(|&from| self.nodes[from])
            {
                let least = forest.least_on_path(from);
                let semidominators = &mut forest.semidominators;
                semidominators[node] = semidominators[node].min(semidominators[least]);
            }
            let parent = self.parents[node];
            buckets[forest.semidominators[node]].push(node);
            forest.ancestors[node] = Some(parent);
            for waiting in std::mem::take(&mut buckets[parent]) {
                let least = forest.least_on_path(waiting);
                let is_lower = forest.semidominators[least] < forest.semidominators[waiting];
                dominators[waiting] = if is_lower { least } else { parent };
            }
        }
        for node in 1..count {
            if dominators[node] != forest.semidominators[node] {
                dominators[node] = dominators[dominators[node]];
            }
        }
        dominators
    }
}

struct Forest {
    ancestors: Vec<Option<usize>>,
    least: Vec<usize>,
    semidominators: Vec<usize>,
}

impl Forest {
    /// The node with the least semidominator between `start` and its root, the root left out.
    fn least_on_path(&mut self, start: usize) -> usize {
        let mut path = Vec::new();
        let mut node = start;
        while let Some(above) = self.ancestors[node].filter(|&up| self.ancestors[up].is_some()) {
            path.push((node, above));
            node = above;
        }
        for (node, above) in path.into_iter().rev() {
            if self.semidominators[self.least[above]] < self.semidominators[self.least[node]] {
                self.least[node] = self.least[above];
            }
            self.ancestors[node] = self.ancestors[above];
        }
        self.least[start]
    }
}
