//! Places prologues and epilogues, so that paths which need no frame do not pay for one.
//!
//! A block runs without the frame if no block that needs it can come before, or if none can come
//! after and the block is reached from one that runs without. The edges between the two kinds
//! get the prologues and epilogues. The allocator keeps callee-saved registers out of early exits.

use crate::analysis::{Cfg, Dominators};
use crate::index::IndexVec;
use crate::ir::BlockId;
use crate::machine::{Block, Frame, Function, Inst, Instruction, Op, RegSet};

/// How many saves and restores the copies of the prologue and the epilogue may add.
const MAX_EXTRA_SAVES: usize = 12;
/// The share of calls that must avoid the frame.
const MIN_GAIN: f32 = 0.04;

type BlockSet = IndexVec<BlockId, bool>;

/// Sets the frame up on entry.
pub fn place_frame<I: Instruction>(function: &mut Function<I>, frame: &Frame) {
    if !frame.is_empty() {
        insert(function, &IndexVec::filled(true, function.blocks.len()));
    }
}

pub fn shrink_wrap<I: Instruction>(function: &mut Function<I>, frame: &Frame) {
    if frame.is_empty() || function.returns_twice || function.dynamic_frame {
        return place_frame(function, frame);
    }
    let mut guarded: RegSet = frame.saved.iter().map(|&(reg, _)| reg).collect();
    guarded.insert(I::REGISTERS.stack_pointer);
    let entry = &function.blocks[function.entry()];
    if entry.insts.iter().any(|inst| needs_frame(&inst.op, guarded)) {
        return place_frame(function, frame);
    }
    match choose_blocks(function, frame, guarded) {
        Some(framed) => insert(function, &framed),
        None => place_frame(function, frame),
    }
}

fn needs_frame<I: Instruction>(op: &Op<I>, guarded: RegSet) -> bool {
    let (reads, writes) = op.reads_and_writes();
    matches!(op, Op::Call(_) | Op::Asm(_))
        || op.slot().is_some()
        || !((reads | writes) & guarded).is_empty()
}

/// The blocks that run with the frame, if it pays to have any that do not.
fn choose_blocks<I: Instruction>(
    function: &Function<I>,
    frame: &Frame,
    guarded: RegSet,
) -> Option<BlockSet> {
    let cfg = function.cfg();
    let needs = |block: &Block<I>| block.insts.iter().any(|inst| needs_frame(&inst.op, guarded));
    let mut needy: Vec<BlockId> =
        cfg.order().iter().copied().filter(|&id| needs(&function.blocks[id])).collect();
    for _ in 0..2 {
        let framed = framed_blocks(&cfg, &needy);
        if framed[function.entry()] {
            return None;
        }
        let is_border =
            |&id: &BlockId| cfg.predecessors(id).iter().any(|&it| framed[it] != framed[id]);
        let borders: Vec<BlockId> = cfg.order().iter().copied().filter(is_border).collect();
        let is_return = |&&id: &&BlockId| {
            matches!(function.blocks[id].terminator().op, Op::Return { .. } | Op::TailCall(_))
        };
        let returns = || cfg.order().iter().filter(is_return);
        let copies = borders.len() + returns().filter(|&&id| framed[id]).count();
        let extra = copies.saturating_sub(1 + returns().count());
        let saves = frame.saved.len() + 1;
        if extra * saves <= if function.is_for_size { 0 } else { MAX_EXTRA_SAVES.max(saves) } {
            let mut entering = 0.0;
            for &id in cfg.order().iter().filter(|&&id| !framed[id]) {
                let edges = function.blocks[id].successors.iter().enumerate();
                for (edge, _) in edges.filter(|(_, to)| framed[**to]) {
                    entering += function.edge_frequency(id, edge);
                }
            }
            return (entering < 1.0 - MIN_GAIN).then_some(framed);
        }
        let dominators = Dominators::new(&cfg);
        let entries = borders.into_iter().filter(|&id| framed[id]);
        needy.extend(entries.reduce(|a, b| dominators.common(a, b)));
    }
    None
}

fn framed_blocks(cfg: &Cfg, needy: &[BlockId]) -> BlockSet {
    let closure = |neighbours: fn(&Cfg, BlockId) -> &[BlockId]| {
        let mut reached = IndexVec::filled(false, cfg.block_count());
        let mut work = needy.to_vec();
        while let Some(block) = work.pop() {
            if !std::mem::replace(&mut reached[block], true) {
                work.extend_from_slice(neighbours(cfg, block));
            }
        }
        reached
    };
    let (mut framed, leads_to_need) = (closure(Cfg::successors), closure(Cfg::predecessors));
    let mut work: Vec<BlockId> = cfg.order().iter().copied().filter(|&id| !framed[id]).collect();
    while let Some(block) = work.pop() {
        for &next in cfg.successors(block) {
            if !leads_to_need[next] && std::mem::take(&mut framed[next]) {
                work.push(next);
            }
        }
    }
    framed
}

fn insert<I: Instruction>(function: &mut Function<I>, framed: &BlockSet) {
    let entry = function.entry();
    if framed[entry] {
        let insts = &mut function.blocks[entry].insts;
        insts.insert(1, Inst::new(Op::Prologue, insts[0].origin));
    }
    // The block that changes the frame on the way to each block.
    let mut gates: IndexVec<BlockId, Option<BlockId>> = IndexVec::filled(None, framed.len());
    for id in framed.ids() {
        let Inst { ref op, origin, .. } = *function.blocks[id].terminator();
        if framed[id] && matches!(op, Op::Return { .. } | Op::TailCall(_)) {
            function.blocks[id].append(Inst::new(Op::Epilogue, origin));
        }
        for edge in 0..function.blocks[id].successors.len() {
            let to = function.blocks[id].successors[edge];
            if framed[to] != framed[id] {
                let gate = *gates[to].get_or_insert_with(|| {
                    let origin = origin.moved();
                    let mut gate = Block { frequency: 0.0, ..Block::jump(to, origin) };
                    gate.append(Inst::new(
                        if framed[to] { Op::Prologue } else { Op::Epilogue },
                        origin,
                    ));
                    function.blocks.push(gate)
                });
                function.blocks[gate].frequency += function.edge_frequency(id, edge);
                function.blocks[id].successors[edge] = gate;
            }
        }
    }
}
