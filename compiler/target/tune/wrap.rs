//! Places prologues and epilogues, so that paths which need no frame do not pay for one.
//!
//! A block runs without the frame if no block that needs it can come before, or if none can come
//! after and the block is reached from one that runs without. The edges between the two kinds
//! get the prologues and epilogues.
//!
//! Allocation copies arguments to callee-saved registers on entry, which would make every path
//! need the frame. So those copies first sink toward the blocks that need it anyway.

use smallvec::SmallVec;

use super::cfg_of;
use super::liveness::{effects, liveness};
use crate::analysis::{Cfg, Dominators};
use crate::index::IndexVec;
use crate::ir::BlockId;
use crate::machine::{Block, Frame, Function, Inst, Instruction, Op, Reg, RegSet, Role};

/// How many saves and restores the copies of the prologue and the epilogue may add.
const MAX_EXTRA_SAVES: usize = 12;
/// How many blocks the copies of arguments sink through.
const MAX_SUNK_BLOCKS: usize = 24;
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
    let is_fixed = |inst: &Inst<I>| matches!(inst.op, Op::Call(_)) || inst.op.slot().is_some();
    if function.blocks[function.entry()].insts.iter().any(is_fixed) {
        return place_frame(function, frame);
    }

    let mut trial = Trial { function, originals: Vec::new(), guarded };
    let block_count = trial.function.blocks.len();
    trial.sink_copies();
    match choose_blocks(trial.function, frame, guarded) {
        Some(framed) => insert(function, &framed),
        None => {
            let Trial { function, originals, .. } = trial;
            originals.into_iter().rev().for_each(|(id, block)| function.blocks[id] = block);
            function.blocks.resize(block_count, Block::empty());
            place_frame(function, frame);
        }
    }
}

fn needs_frame<I: Instruction>(op: &Op<I>, guarded: RegSet) -> bool {
    let (reads, writes) = op.reads_and_writes();
    matches!(op, Op::Call(_)) || op.slot().is_some() || !((reads | writes) & guarded).is_empty()
}

/// Changes to a function that can be taken back.
struct Trial<'a, I> {
    function: &'a mut Function<I>,
    originals: Vec<(BlockId, Block<I>)>,
    guarded: RegSet,
}

impl<I: Instruction> Trial<'_, I> {
    fn edit(&mut self, id: BlockId) -> &mut Block<I> {
        self.originals.push((id, self.function.blocks[id].clone()));
        &mut self.function.blocks[id]
    }

    fn sink_copies(&mut self) {
        let cfg = cfg_of(self.function);
        let live = liveness(self.function, &cfg);
        let mut work = std::collections::VecDeque::from([self.function.entry()]);
        for _ in 0..MAX_SUNK_BLOCKS {
            let Some(id) = work.pop_front() else { break };
            let block = &self.function.blocks[id];
            let Some((insts, copies)) = self.without_saved_registers(block, live.exit[id]) else {
                continue;
            };
            if !copies.is_empty() && block.successors.len() > 2 {
                continue;
            }
            let origin = block.terminator().origin;
            self.edit(id).insts = insts;
            for edge in 0..self.function.blocks[id].successors.len() {
                let mut to = self.function.blocks[id].successors[edge];
                let wanted = copies.iter().filter(|&&(dest, _)| live.entry[to].contains(dest));
                let moves: SmallVec<[Inst<I>; 8]> = wanted
                    .map(|&(dest, source)| Inst { op: Op::Move { dest, source }, origin })
                    .collect();
                if cfg.predecessors(to).len() == 1 {
                    work.push_back(to);
                } else if !moves.is_empty() {
                    to = self.function.split_edge(id, edge);
                }
                if !moves.is_empty() {
                    self.edit(to).insts.splice(0..0, moves);
                }
            }
        }
    }

    /// Rewrites a block so that it leaves the saved registers alone. Gives its instructions, and
    /// the copies to saved registers that must follow them.
    fn without_saved_registers(
        &self,
        block: &Block<I>,
        live_out: RegSet,
    ) -> Option<(Vec<Inst<I>>, SmallVec<[(Reg, Reg); 8]>)> {
        let mut busy = live_out;
        for inst in &block.insts {
            let (reads, writes) = effects(&inst.op);
            busy |= reads | writes;
        }
        let file = I::REGISTERS;
        let mut spare = self.function.allocatable() - file.callee_saved - busy;
        let mut take_spare = |like: Reg| {
            let reg =
                *file.order[like.class() as usize].iter().find(|&&reg| spare.contains(reg))?;
            spare.remove(reg);
            Some(reg)
        };

        // Each saved register, and the register that holds its value for now.
        let mut holders: SmallVec<[(Reg, Reg); 8]> = SmallVec::new();
        let mut insts = Vec::with_capacity(block.insts.len());
        for inst in &block.insts {
            let mut inst = inst.clone();
            let writes = inst.op.writes();
            for (_, holder) in holders.iter_mut().filter(|pair| writes.contains(pair.1)) {
                let dest = take_spare(*holder)?;
                insts.push(Inst { op: Op::Move { dest, source: *holder }, origin: inst.origin });
                *holder = dest;
            }
            inst.op.for_each_operand_mut(|reg, role| {
                if let (Role::Use, Some(pair)) = (role, holders.iter().find(|pair| pair.0 == *reg))
                {
                    *reg = pair.1;
                }
            });
            holders.retain(|pair| !writes.contains(pair.0));
            if let Some(saved) = (writes & self.guarded & file.callee_saved).iter().next() {
                if let Op::Move { source, .. } = inst.op
                    && !self.guarded.contains(source)
                {
                    holders.push((saved, source));
                    continue;
                }
                let holder = take_spare(saved)?;
                inst.op.for_each_operand_mut(|reg, role| {
                    if *reg == saved && !role.reads() {
                        *reg = holder;
                    }
                });
                holders.push((saved, holder));
            }
            if needs_frame(&inst.op, self.guarded) {
                return None;
            }
            insts.push(inst);
        }
        Some((insts, holders))
    }
}

/// The blocks that run with the frame, if it pays to have any that do not.
fn choose_blocks<I: Instruction>(
    function: &Function<I>,
    frame: &Frame,
    guarded: RegSet,
) -> Option<BlockSet> {
    let cfg = cfg_of(function);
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
        if extra * (frame.saved.len() + 1) <= MAX_EXTRA_SAVES.max(frame.saved.len() + 1) {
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
        insts.insert(1, Inst { op: Op::Prologue, origin: insts[0].origin });
    }
    // The block that changes the frame on the way to each block.
    let mut gates: IndexVec<BlockId, Option<BlockId>> = IndexVec::filled(None, framed.len());
    for id in framed.ids() {
        let Inst { ref op, origin } = *function.blocks[id].terminator();
        if framed[id] && matches!(op, Op::Return { .. } | Op::TailCall(_)) {
            function.blocks[id].append(Inst { op: Op::Epilogue, origin });
        }
        for edge in 0..function.blocks[id].successors.len() {
            let to = function.blocks[id].successors[edge];
            if framed[to] != framed[id] {
                let gate = *gates[to].get_or_insert_with(|| {
                    let mut gate = Block { frequency: 0.0, ..Block::jump(to, origin) };
                    gate.append(Inst {
                        op: if framed[to] { Op::Prologue } else { Op::Epilogue },
                        origin,
                    });
                    function.blocks.push(gate)
                });
                function.blocks[gate].frequency += function.edge_frequency(id, edge);
                function.blocks[id].successors[edge] = gate;
            }
        }
    }
}
