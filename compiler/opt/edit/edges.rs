//! Changes to edges that keep the phis in step.

use smallvec::SmallVec;

use crate::ir::{Block, BlockId, Function, Operand, Phi, Terminator};

/// Passes leave wider joins alone: changing one edge searches the phis, so all take quadratic time.
pub const MAX_EDGES: usize = 64;

pub fn has_edge(function: &Function, from: BlockId, to: BlockId) -> bool {
    let mut found = false;
    function.blocks[from].terminator.for_each_successor(|it| found |= it == to);
    found
}

/// Puts an empty block on the edge, and returns it.
pub fn split_edge(function: &mut Function, from: BlockId, to: BlockId) -> BlockId {
    move_edges(function, &[from], to)
}

/// Sends the edges from `sources` to `target` through one new block, and returns it.
pub fn move_edges(function: &mut Function, sources: &[BlockId], target: BlockId) -> BlockId {
    let origin = function.blocks[sources[0]].terminator_origin.moved();
    let middle = function.blocks.push(Block::new(Terminator::Jump(target), origin));
    sources.iter().for_each(|&from| function.blocks[from].terminator.redirect(target, middle));
    let mut sorted = sources.to_vec();
    sorted.sort_unstable();
    let mut phis = std::mem::take(&mut function.blocks[target].phis);
    for phi in &mut phis {
        let is_moved = |input: &mut (BlockId, Operand)| sorted.binary_search(&input.0).is_ok();
        let inputs: Vec<_> = phi.inputs.extract_if(.., is_moved).collect();
        let mut value = inputs[0].1;
        if inputs.iter().any(|input| input.1 != value) {
            let dest = function.vars.push(function.vars[phi.dest]);
            function.blocks[middle].phis.push(Phi { dest, inputs });
            value = dest.into();
        }
        phi.inputs.push((middle, value));
    }
    function.blocks[target].phis = phis;
    middle
}

/// Gives the phis of `target` an input from `copy`, the same as the one from `original`.
pub fn copy_phi_inputs(function: &mut Function, target: BlockId, original: BlockId, copy: BlockId) {
    for phi in &mut function.blocks[target].phis {
        phi.inputs.push((copy, phi.input_from(original)));
    }
}

/// Gives `sources` their own copy of `path`, a run of blocks that they enter. The copy ends with a
/// jump to `target`, if there is one. It breaks SSA form, which the caller must repair.
pub fn copy_path(
    function: &mut Function,
    sources: &[BlockId],
    path: &[BlockId],
    target: Option<BlockId>,
) {
    let mut entering: SmallVec<[BlockId; 4]> = sources.into();
    for (at, &original) in path.iter().enumerate() {
        let mut copy = function.blocks[original].clone();
        for (phi, old) in copy.phis.iter_mut().zip(&mut function.blocks[original].phis) {
            phi.inputs = old.inputs.extract_if(.., |(from, _)| entering.contains(from)).collect();
        }
        if let Some(target) = target.filter(|_| at + 1 == path.len()) {
            copy.terminator = Terminator::Jump(target);
        }
        let mut targets: SmallVec<[BlockId; 2]> = SmallVec::new();
        copy.terminator.for_each_successor(|target| targets.push(target));
        targets.sort_unstable();
        targets.dedup();
        let copy = function.blocks.push(copy);
        targets.into_iter().for_each(|target| copy_phi_inputs(function, target, original, copy));
        for from in std::mem::replace(&mut entering, SmallVec::from_elem(copy, 1)) {
            function.blocks[from].terminator.redirect(original, copy);
        }
    }
}
