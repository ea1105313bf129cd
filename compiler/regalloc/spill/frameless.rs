//! Finds the blocks that can run before the frame is set up, such as an early exit.
//!
//! Values are split where control leaves these blocks. The arguments then stay in their own
//! registers there, and the prologue can move past them.

use super::Pressure;
use crate::index::IndexVec;
use crate::ir::BlockId;
use crate::regalloc::ranges::{Cost, Edges, LinearCode};

/// Marks the frameless blocks, if control often stays within them. Returns how often the frame
/// is set up in that case.
pub fn mark(code: &mut LinearCode, edges: &Edges, pressures: &[Option<Pressure>]) -> Option<Cost> {
    for contest in pressures.iter().flatten().flat_map(|pressure| &pressure.contests) {
        code.blocks[code.steps[contest.point.step()].block].needs_frame = true;
    }
    let (cfg, entry) = (&code.cfg, code.cfg.order()[0]);
    if code.blocks[entry].needs_frame {
        return None;
    }
    // A block that follows one with a frame has a frame too, unless it only leads out.
    let mut follows: IndexVec<BlockId, bool> = IndexVec::filled(false, code.blocks.len());
    let mut precedes = follows.clone();
    let needing = || cfg.order().iter().copied().filter(|&block| code.blocks[block].needs_frame);
    spread(&mut follows, needing().collect(), |block| cfg.successors(block));
    spread(&mut precedes, needing().collect(), |block| cfg.predecessors(block));
    let mut framed: IndexVec<BlockId, bool> =
        follows.ids().map(|block| follows[block] && precedes[block]).collect();
    // Nothing is gained by waiting where every way leads into the frame.
    for &block in cfg.order().iter().rev() {
        let successors = cfg.successors(block);
        framed[block] |= !successors.is_empty() && successors.iter().all(|&next| framed[next]);
    }
    if framed[entry] {
        return None;
    }
    let mut reached = framed.clone();
    spread(&mut reached, vec![entry], |block| cfg.successors(block));
    let is_frameless = |block: BlockId| reached[block] && !framed[block];

    let entries = edges.list.iter().filter(|edge| is_frameless(edge.from) && framed[edge.to]);
    let weight: Cost = entries.map(|edge| edge.weight).sum();
    // A heuristic: the moves of splitting are paid only if one call in eight skips the frame.
    if weight * 8 > code.blocks[entry].weight * 7 {
        return None;
    }
    code.blocks.entries_mut().for_each(|(block, info)| info.is_frameless = is_frameless(block));
    Some(weight)
}

/// Marks `work`, and all that can be reached from there through blocks without a mark.
fn spread<'a>(
    marks: &mut IndexVec<BlockId, bool>,
    mut work: Vec<BlockId>,
    neighbours: impl Fn(BlockId) -> &'a [BlockId],
) {
    while let Some(block) = work.pop() {
        if !std::mem::replace(&mut marks[block], true) {
            work.extend(neighbours(block));
        }
    }
}
