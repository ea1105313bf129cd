//! Branch relaxation: every jump starts at its shortest, and grows until all of them reach.

use super::Assembler;
use super::splice::Mark;
use crate::arch::Machine;
use crate::codegen::isa::Target;
use crate::index::IndexVec;
use crate::ir::BlockId;

/// A chain of jumps can push each other out of range, one a round. After this many rounds
/// distances are overstated, more each time, which ends any chain soon.
const EXACT_ROUNDS: u32 = 8;

/// A place in the draft where bytes may be put in.
pub struct Gap<I> {
    pub mark: Mark,
    pub kind: GapKind<I>,
    pub size: u32,
}

#[derive(Clone, Copy)]
pub enum GapKind<I> {
    /// Padding, and then the start of a block.
    Block {
        block: BlockId,
        align: u32,
    },
    Jump {
        branch: Option<I>,
        to: BlockId,
    },
}

impl<I> Gap<I> {
    pub fn new(draft: &Assembler, kind: GapKind<I>) -> Self {
        Gap { mark: Mark::end_of(&draft.code), kind, size: 0 }
    }
}

/// If the first gap starts a hot innermost loop that fits in a fetch line, its size and the line's.
pub fn short_loop<I>(gaps: &[Gap<I>], fetch_line: Option<u32>) -> Option<(u32, u32)> {
    let (line, (first, rest)) = (fetch_line?, gaps.split_first()?);
    let GapKind::Block { block: top, align: 2.. } = first.kind else { return None };
    let (mut jumps, mut size) = (0, None);
    for gap in rest {
        match gap.kind {
            GapKind::Block { align: 2.., .. } => break,
            GapKind::Block { .. } => {}
            GapKind::Jump { to, .. } => {
                jumps += gap.size;
                let end = gap.mark.bytes - first.mark.bytes + jumps;
                if end > line {
                    break;
                }
                size = if to == top { Some(end) } else { size };
            }
        }
    }
    size.zip(Some(line))
}

/// Gives each gap its size, and returns the offset of each block.
pub fn settle<T: Target>(
    gaps: &mut [Gap<T::Inst>],
    blocks: usize,
    machine: &Machine,
) -> IndexVec<BlockId, u32> {
    for gap in gaps.iter_mut() {
        if let GapKind::Jump { branch, .. } = &gap.kind {
            gap.size = T::jump_size(machine, branch.as_ref(), 0);
        }
    }
    let fetch_line = machine.tuning.fetch_line;
    let mut offsets = IndexVec::filled(0, blocks);
    for round in 0u32.. {
        let mut added = 0;
        for at in 0..gaps.len() {
            if let GapKind::Block { block, align } = gaps[at].kind {
                let start = gaps[at].mark.bytes + added;
                let mut offset = start.next_multiple_of(align);
                if let Some((size, line)) = short_loop(&gaps[at..], fetch_line)
                    && offset % line + size > line
                {
                    offset = offset.next_multiple_of(line);
                }
                (offsets[block], gaps[at].size) = (offset, offset - start);
            }
            added += gaps[at].size;
        }

        let margin = round.saturating_sub(EXACT_ROUNDS).min(64);
        let (mut added, mut has_grown) = (0, false);
        for gap in gaps.iter_mut() {
            let start = gap.mark.bytes + added;
            added += gap.size;
            if let GapKind::Jump { branch, to } = &gap.kind {
                let distance = i64::from(offsets[*to]) - i64::from(start);
                let size = T::jump_size(
                    machine,
                    branch.as_ref(),
                    distance + distance * i64::from(margin) / 4,
                );
                has_grown |= size > gap.size;
                gap.size = gap.size.max(size);
            }
        }
        if !has_grown {
            break;
        }
    }
    offsets
}
