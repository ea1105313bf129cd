//! Stage 5: carries out the plan.
//!
//! Resolution finds the transfers (loads, stores and moves) that connect the intervals of each
//! split value, and spilled values get slots. Each operand then becomes its interval's register,
//! and the transfers go between instructions or on edges. Last, redundant copies are removed.

pub mod copies;
mod locate;
pub mod resolve;
pub mod slots;

use std::mem::swap;

use smallvec::SmallVec;

pub use self::resolve::{InsertionPoint, Transfer, TransferKind};
use crate::index::IndexVec;
use crate::ir::{BlockId, Origin, SlotId};
use crate::machine::{Function, Inst, Instruction, Op, Reg, Role};
use crate::regalloc::check::{Claim, Claims};
use crate::regalloc::ranges::{Edges, LinearCode, Ranges, StepId, Value, ValueSegment};
use crate::regalloc::spill::{Coverage, Intervals};

/// The operation with `value` taken from `slot` or, if it is a constant, built in.
pub fn folded<I: Instruction>(
    function: &Function<I>,
    code: &LinearCode,
    op: &Op<I>,
    value: Value,
    slot: impl FnOnce() -> SlotId,
) -> Option<Op<I>> {
    if !matches!(op, Op::Target(_) | Op::Branch(_) | Op::Move { .. }) {
        return None;
    }
    let (mut op, name) = (op.clone(), code.values[value].reg);
    op.for_each_operand_mut(|reg, _| {
        if reg.is_virtual() && code.value(*reg) == value {
            *reg = name;
        }
    });
    match function.info(name).constant {
        Some(constant) => op.fold_constant(name, constant),
        None => op.fold_slot(name, slot()),
    }
}

/// All that the earlier stages decided.
pub struct Plan<'a> {
    pub code: &'a LinearCode,
    pub segments: &'a [ValueSegment],
    pub ranges: &'a Ranges,
    pub intervals: &'a Intervals,
    pub slots: &'a IndexVec<Value, Option<SlotId>>,
    pub transfers: &'a [Transfer],
    pub edges: Option<&'a Edges>,
}

pub fn rewrite<I: Instruction>(
    function: &mut Function<I>,
    plan: &Plan,
    claims: Option<&mut Claims>,
) {
    plan.locate_variables(function);
    let &Plan { code, intervals, slots, transfers, edges, .. } = plan;
    Rewriter { function, code, intervals, slots, claims, scratch: None }.run(transfers, edges);
}

struct Rewriter<'a, I> {
    function: &'a mut Function<I>,
    code: &'a LinearCode,
    intervals: &'a Intervals,
    slots: &'a IndexVec<Value, Option<SlotId>>,
    claims: Option<&'a mut Claims>,
    /// The slot that breaks cycles of moves.
    scratch: Option<SlotId>,
}

impl<I: Instruction> Rewriter<'_, I> {
    fn run(&mut self, transfers: &[Transfer], edges: Option<&Edges>) {
        let on_edges = transfers.partition_point(|it| matches!(it.site, InsertionPoint::Before(_)));
        let (mut in_blocks, on_edges) = transfers.split_at(on_edges);
        for &block in self.code.cfg.order() {
            let end = InsertionPoint::Before(self.code.blocks[block].terminator());
            let count = in_blocks.iter().take_while(|transfer| transfer.site <= end).count();
            self.rewrite_block(block, &in_blocks[..count]);
            in_blocks = &in_blocks[count..];
        }
        for group in on_edges.chunk_by(|a, b| a.site == b.site) {
            let (InsertionPoint::Edge(id), Some(edges)) = (group[0].site, edges) else { continue };
            let edge = edges.list[id];
            let terminator = self.function.blocks[edge.from].terminator();
            let (origin, only_jumps) = (terminator.origin, terminator.op == Op::Jump);
            let mut insts = Vec::new();
            self.emit(group, origin, &mut insts);
            let (block, at) = if only_jumps {
                // The jump's state tells where values are before these transfers.
                let jump = self.function.blocks[edge.from].insts.last_mut();
                jump.into_iter().for_each(|jump| swap(&mut jump.origin, &mut insts[0].origin));
                (edge.from, self.function.blocks[edge.from].body().len())
            } else if self.code.cfg.predecessors(edge.to).len() == 1 {
                (edge.to, 0)
            } else {
                (self.function.split_edge(edge.from, edge.position as usize), 0)
            };
            self.function.blocks[block].insts.splice(at..at, insts);
        }
    }

    fn rewrite_block(&mut self, block: BlockId, mut transfers: &[Transfer]) {
        let mut insts = std::mem::take(&mut self.function.blocks[block].insts);
        let mut step = self.code.blocks[block].label();
        if transfers.is_empty() {
            insts.retain_mut(|inst| {
                step = step.next();
                self.rewrite(block, step, &mut inst.op)
            });
        } else {
            let old = std::mem::take(&mut insts);
            insts.reserve(old.len() + transfers.len());
            for mut inst in old {
                step = step.next();
                let site = InsertionPoint::Before(step);
                let count = transfers.iter().take_while(|it| it.site == site).count();
                // Nothing has a value yet before the function's first instruction.
                if count > 0 && !matches!(inst.op, Op::Entry { .. }) {
                    self.emit(&transfers[..count], inst.origin, &mut insts);
                }
                transfers = &transfers[count..];
                if self.rewrite(block, step, &mut inst.op) {
                    insts.push(inst);
                }
            }
        }
        self.function.blocks[block].insts = insts;
    }

    /// Returns whether the instruction stays.
    #[inline]
    fn rewrite(&mut self, block: BlockId, step: StepId, op: &mut Op<I>) -> bool {
        let (code, intervals) = (self.code, self.intervals);
        if code.steps[step].is_dropped {
            self.add_claim(block, step, || Claim::Dropped);
            return false;
        }
        if let Op::Constant { dest, .. } = *op
            && dest.is_virtual()
            && code.values[code.value(dest)].remat_cost.is_some()
            && matches!(intervals.coverage[code.value(dest)], Coverage::Split(_))
        {
            return false;
        }
        if !intervals.folds.is_empty()
            && let Some(&value) = intervals.folds.get(&step)
        {
            self.fold(block, step, op, value);
        } else if code.operands(step).is_empty() {
            return !matches!(op, Op::Move { dest, source } if dest == source);
        }
        op.for_each_operand_mut(|reg, role| {
            if reg.is_virtual() {
                let point = if role == Role::Def { step.write() } else { step.read() };
                let register = intervals.register_at(code.value(*reg), point);
                *reg = register.expect("an operand is in a register");
            }
        });
        !matches!(op, Op::Move { dest, source } if dest == source)
    }

    fn fold(&mut self, block: BlockId, step: StepId, op: &mut Op<I>, value: Value) {
        let code = self.code;
        self.add_claim(block, step, || {
            let mut names = SmallVec::new();
            op.for_each_operand(|reg, _| {
                names.extend((reg.is_virtual() && code.value(reg) == value).then_some(reg));
            });
            Claim::Folded(names)
        });
        let folded = folded(self.function, code, op, value, || self.slot(value));
        *op = folded.expect("the same fold succeeded when it was planned");
    }

    #[inline]
    fn add_claim(&mut self, block: BlockId, step: StepId, claim: impl FnOnce() -> Claim) {
        if let Some(claims) = &mut self.claims {
            claims.insert((block, self.code.place_in_block(step)), claim());
        }
    }

    fn slot(&self, value: Value) -> SlotId {
        self.slots[value].expect("a value that is loaded or stored has a slot")
    }

    /// Emits the transfers of one site.
    fn emit(&mut self, transfers: &[Transfer], origin: Origin, insts: &mut Vec<Inst<I>>) {
        let mut push = |op| insts.push(Inst::new(op, origin.moved()));
        let mut moves: SmallVec<[(Reg, Reg); 8]> = SmallVec::new();
        for transfer in transfers {
            match transfer.kind {
                TransferKind::Store { source } => {
                    push(Op::Spill { source, slot: self.slot(transfer.value) })
                }
                TransferKind::Move { dest, source } => moves.push((dest, source)),
                TransferKind::Load { .. } => {}
            }
        }
        self.emit_moves(&mut moves, &mut push);
        for &Transfer { kind, value, .. } in transfers {
            if let TransferKind::Load { dest } = kind {
                push(match self.function.info(self.code.values[value].reg).constant {
                    Some(value) => Op::Constant { dest, value },
                    None => Op::Reload { dest, slot: self.slot(value) },
                });
            }
        }
    }

    /// Orders moves that happen at once, given as destination and source.
    fn emit_moves(&mut self, moves: &mut SmallVec<[(Reg, Reg); 8]>, push: &mut impl FnMut(Op<I>)) {
        let mut parked = None;
        while !moves.is_empty() || parked.is_some() {
            let is_ready =
                |&(dest, _): &(Reg, Reg)| moves.iter().all(|&(_, source)| source != dest);
            if let Some(at) = moves.iter().position(is_ready) {
                let (dest, source) = moves.remove(at);
                push(Op::Move { dest, source });
            } else if let Some((dest, slot)) = parked.take() {
                push(Op::Reload { dest, slot });
            } else {
                let (dest, source) = moves.remove(0);
                let slot = *self.scratch.get_or_insert_with(|| self.function.new_spill_slot());
                push(Op::Spill { source, slot });
                parked = Some((dest, slot));
            }
        }
    }
}
