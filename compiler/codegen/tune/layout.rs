//! Orders the blocks so that few jumps run.
//!
//! Edges join blocks into chains, the most valuable edge first (Pettis and Hansen). The chains keep
//! their order in the function, except that cold ones go last. A jump that remains is replaced by a
//! copy of its target, if that is small for how often the jump runs. So each jump to a shared `Goto`
//! becomes an indirect jump of its own, which the processor predicts apart from the others.

use crate::analysis::Cfg;
use crate::index::IndexVec;
use crate::ir::{BlockId, Origin, SymbolId};
use crate::machine::{Block, Frame, Function, Inst, Instruction, Op};

/// What a taken branch costs beyond one that falls through, in instructions.
const TAKEN_COST: f32 = 0.05;
const COLD_FREQUENCY: f32 = 0.01;
const HOT_LOOP_FREQUENCY: f32 = 4.0;
/// The most instructions that are copied to save a jump.
const MAX_COPIED: f32 = 10.0;

#[derive(Default)]
pub struct Layout {
    pub blocks: Vec<Placed>,
    /// Each label and its block, sorted by block. One that nothing jumps to has none.
    pub labels: Vec<(Option<BlockId>, SymbolId)>,
}

#[derive(Clone, Copy)]
pub struct Placed {
    pub block: BlockId,
    /// Whether it is entered other than from the block before it.
    pub is_jump_target: bool,
    /// Whether a jump back to it is frequent enough to align it.
    pub is_hot_loop: bool,
    /// Whether the frame is set up on entry to it.
    pub has_frame: bool,
    /// It jumps even to the next block. A breakpoint on a function that starts with a loop needs
    /// an instruction that comes after the parameters are stored, and runs once.
    pub keeps_jump: bool,
}

pub fn lay_out<I: Instruction>(
    function: &mut Function<I>,
    frame: &Frame,
    optimize: bool,
) -> Layout {
    let target = |(from, edge): (BlockId, u32)| function.blocks[from].successors[edge as usize];
    let mut labels: Vec<_> =
        function.labels.iter().map(|label| (label.edge.map(target), label.symbol)).collect();
    labels.sort_unstable();

    let mut cfg = function.cfg();
    let mut order = if optimize { chains(function, &cfg) } else { cfg.order().to_vec() };
    if optimize && copy_tails(function, frame, &order) {
        cfg = function.cfg();
        order.retain(|&block| cfg.is_reachable(block));
    }

    if optimize && join_neighbours(function, &cfg, &order, &labels) {
        cfg = function.cfg();
        order.retain(|&block| cfg.is_reachable(block));
    }

    let mut positions = IndexVec::filled(0, function.blocks.len());
    order.iter().enumerate().for_each(|(position, &block)| positions[block] = position);
    let place = |block| Placed {
        block,
        is_jump_target: false,
        is_hot_loop: false,
        has_frame: false,
        keeps_jump: false,
    };
    let mut blocks: Vec<Placed> = order.into_iter().map(place).collect();
    for &id in cfg.order() {
        let (block, position) = (&function.blocks[id], positions[id]);
        let has_frame = block.insts.iter().fold(blocks[position].has_frame, |has_frame, inst| {
            matches!(inst.op, Op::Prologue) || has_frame && !matches!(inst.op, Op::Epilogue)
        });
        let is_table = matches!(block.terminator().op, Op::JumpTable { .. } | Op::Goto { .. });
        let keeps_jump = !optimize && position == 0 && block.terminator().op == Op::Jump;
        blocks[position].keeps_jump = keeps_jump;
        for (edge, &to) in block.successors.iter().enumerate() {
            let target = &mut blocks[positions[to]];
            target.has_frame = has_frame;
            target.is_jump_target |= is_table || keeps_jump || positions[to] != position + 1;
            if optimize && !is_table && positions[to] <= position {
                let frequency = function.edge_frequency(id, edge);
                target.is_hot_loop |= frequency >= HOT_LOOP_FREQUENCY
                    && frequency >= 0.5 * function.blocks[to].frequency;
            }
        }
    }
    Layout { blocks, labels }
}

impl Layout {
    pub fn labels_of(&self, block: Option<BlockId>) -> impl Iterator<Item = SymbolId> {
        let from = &self.labels[self.labels.partition_point(|label| label.0 < block)..];
        from.iter().take_while(move |label| label.0 == block).map(|label| label.1)
    }
}

/// What it saves if the successor at position `edge` comes next.
fn fall_through_gain<I: Instruction>(
    function: &Function<I>,
    cfg: &Cfg,
    from: BlockId,
    edge: usize,
) -> f32 {
    let block = &function.blocks[from];
    let frequency = function.edge_frequency(from, edge);
    match block.terminator().op {
        Op::Jump => block.frequency * (1.0 + TAKEN_COST),
        // A branch that closes a loop belongs at its bottom.
        Op::Branch(_) if cfg.position(block.successors[edge]) <= cfg.position(from) => 0.0,
        // A jump is needed on the rarer edge if neither falls through, but the other one may.
        Op::Branch(_) => 0.7 * frequency.min(block.frequency - frequency) + TAKEN_COST * frequency,
        _ => 0.0,
    }
}

fn chains<I: Instruction>(function: &Function<I>, cfg: &Cfg) -> Vec<BlockId> {
    let mut edges = Vec::with_capacity(2 * cfg.order().len());
    for &from in cfg.order() {
        for (edge, &to) in function.blocks[from].successors.iter().enumerate() {
            let gain = fall_through_gain(function, cfg, from, edge);
            if gain > 0.0 {
                edges.push((gain, from, to));
            }
        }
    }
    edges.sort_by(|a, b| b.0.total_cmp(&a.0));

    let count = function.blocks.len();
    let mut next: IndexVec<BlockId, Option<BlockId>> = IndexVec::filled(None, count);
    let mut is_head = IndexVec::filled(true, count);
    // For the head of a chain its tail, and for the tail its head.
    let mut far_end: IndexVec<BlockId, BlockId> = function.blocks.ids().collect();
    for (_, from, to) in edges {
        if next[from].is_none() && is_head[to] && far_end[from] != to {
            (next[from], is_head[to]) = (Some(to), false);
            let (head, tail) = (far_end[from], far_end[to]);
            (far_end[head], far_end[tail]) = (tail, head);
        }
    }

    let chain = |head: BlockId| std::iter::successors(Some(head), |&block| next[block]);
    let mut heads: Vec<BlockId> = cfg.order().iter().copied().filter(|&id| is_head[id]).collect();
    heads.sort_by_cached_key(|&head| {
        let is_cold = chain(head).all(|block| function.blocks[block].frequency < COLD_FREQUENCY);
        (is_cold, chain(head).map(|block| cfg.position(block)).min())
    });
    heads.into_iter().flat_map(chain).collect()
}

/// Makes one block of two that always run in a row, so that they are scheduled together. Copied
/// tails leave such pairs. Returns whether there were any.
fn join_neighbours<I: Instruction>(
    function: &mut Function<I>,
    cfg: &Cfg,
    order: &[BlockId],
    labels: &[(Option<BlockId>, SymbolId)],
) -> bool {
    let (mut last, mut has_joined) = (order[0], false);
    for &id in &order[1..] {
        let block = &function.blocks[last];
        if block.terminator().op != Op::Jump
            || block.successors[0] != id
            || cfg.predecessors(id).len() > 1
            || matches!(function.blocks[id].terminator().op, Op::Goto { .. })
            || labels.binary_search_by_key(&Some(id), |label| label.0).is_ok()
        {
            last = id;
            continue;
        }
        let insts = vec![Inst::new(Op::Unreachable, Origin::default())];
        let next = std::mem::replace(&mut function.blocks[id], Block { insts, ..Block::empty() });
        let block = &mut function.blocks[last];
        block.insts.pop();
        block.insts.extend(next.insts);
        (block.successors, block.taken, has_joined) = (next.successors, next.taken, true);
    }
    has_joined
}

/// Returns whether anything was copied.
fn copy_tails<I: Instruction>(
    function: &mut Function<I>,
    frame: &Frame,
    order: &[BlockId],
) -> bool {
    let size = |block: &Block<I>| {
        let sizes = block.insts.iter().map(|inst| super::size(&inst.op, frame));
        sizes.take(MAX_COPIED as usize + 1).sum::<usize>() as f32
    };
    let mut has_copied = false;
    let mut table_edges_left = 1usize << 16;
    for (position, &id) in order.iter().enumerate() {
        let next = order.get(position + 1).copied();
        for _ in 0..2 {
            let block = &function.blocks[id];
            let (Op::Jump, &[to]) = (&block.terminator().op, &block.successors[..]) else { break };
            if Some(to) == next || to == id {
                break;
            }
            let target = &function.blocks[to];
            let mut allowed = (1.0 + 10.0 * block.frequency).min(MAX_COPIED);
            match target.terminator().op {
                Op::Return { .. } | Op::TailCall(_) | Op::Trap | Op::Unreachable => {}
                Op::Goto { .. } => allowed = MAX_COPIED,
                // An interpreter's dispatch: every case is hot, though each looks rare.
                Op::JumpTable { .. } if target.successors.len() <= table_edges_left => {
                    if block.frequency > 0.002 * target.frequency && target.frequency > 2.0 {
                        allowed = MAX_COPIED;
                    }
                }
                Op::Branch(_) if target.successors.iter().any(|&it| Some(it) == next) => {
                    allowed = allowed.min(1.0 + 3.0 * block.frequency);
                }
                Op::Branch(_) => allowed = (0.5 * block.frequency).min(MAX_COPIED / 2.0),
                Op::Jump => allowed = allowed.min(1.0 + 2.0 * block.frequency),
                _ => break,
            }
            if size(target) > if function.is_for_size { allowed.min(1.0) } else { allowed } {
                break;
            }
            // Through the original, one edge stands for those to all labels.
            let successors = match target.terminator().op {
                Op::Goto { .. } if target.successors.len() > 1 => block.successors.clone(),
                _ => target.successors.clone(),
            };
            if matches!(target.terminator().op, Op::JumpTable { .. }) {
                table_edges_left -= successors.len();
            }
            let (insts, taken) = (target.insts.clone(), target.taken);
            let block = &mut function.blocks[id];
            block.insts.pop();
            block.insts.extend(insts);
            (block.successors, block.taken) = (successors, taken);
            has_copied = true;
        }
    }
    has_copied
}
