//! Rewrites a function into the IR that selection takes, in which:
//!
//! - parameters and arguments are scalars that fill the argument registers of their class in
//!   order, and whatever travels in memory is loaded and stored like anything else;
//! - a tail call ends its block, whose terminator is `Unreachable`;
//! - a `Switch` is a jump table, with a case for every value that can occur, from zero up;
//! - a block with phis is reached only by jumps, and phis occur outside SSA form too;
//! - no slot is aligned to more than the stack, and no access is misaligned unless that is allowed;
//! - the only other operations are loads, stores, `StackSave`, `StackRestore`, and the copies,
//!   fills and pure operations that the target supports.

mod arithmetic;
mod calls;
mod expander;
mod homes;
mod memory;
mod misaligned;
mod stack;
mod switch;

use std::marker::PhantomData;

use rustc_hash::FxHashMap;

pub use calls::Pairs;
pub use expander::Expander;

use super::isa::Target;
use super::pipeline::Context;
use crate::analysis::Adjacency;
use crate::index::IndexVec;
use crate::ir::{AbiType, Block, BlockId, Function, Inst, Op, Operand, SlotId, Terminator};
use crate::machine::SlotKind;

pub struct Expanded {
    pub function: Function,
    pub slot_kinds: IndexVec<SlotId, SlotKind>,
    pub pairs: Pairs,
    /// The addresses that stand for some slots.
    pub homes: FxHashMap<SlotId, Operand>,
}

/// An edge of the original function, and the block that now jumps along it.
#[derive(Clone, Copy)]
struct Edge {
    from: BlockId,
    jump: BlockId,
}

pub fn expand<T: Target>(context: Context, original: &Function) -> Expanded {
    let Context { module, options, symbol_aligns, .. } = context;
    let hollow = |block: &Block| Block {
        phis: block.phis.clone(),
        insts: Vec::with_capacity(block.insts.len()),
        ..Block::new(Terminator::Unreachable, block.terminator_origin)
    };
    let function = Function {
        blocks: original.blocks.iter().map(hollow).collect(),
        vars: original.vars.clone(),
        slots: original.slots.clone(),
        params: Vec::new(),
        locals: IndexVec::new(),
        inlined_calls: IndexVec::new(),
        debug: None,
        ..*original
    };
    let mut code = Expander::<T> {
        module,
        symbol_aligns,
        strict_align: module.machine.strict_align,
        has_jump_tables: options.code.jump_tables,
        slot_kinds: IndexVec::filled(SlotKind::Object, function.slots.len()),
        block: function.entry(),
        origin: function.span.into(),
        function,
        calls: Default::default(),
        homes: Default::default(),
        target: PhantomData,
    };
    code.align_slots();
    code.enter(original);
    let moved = code.moved_to_homes(original);
    let original = moved.as_ref().unwrap_or(original);

    let mut edges = Vec::new();
    let mut latest_edge = IndexVec::filled(None, original.blocks.len());
    for (id, block) in original.blocks.entries() {
        if id != original.entry() {
            code.block = id;
        }
        if block.insts.iter().all(|inst| code.instruction(inst)) {
            code.origin = block.terminator_origin;
            let mut terminator = block.terminator.clone();
            code.isolate_edges(id, &mut terminator, &mut edges, &mut latest_edge);
            code.terminator(terminator, has_dead_default(original, block));
        }
    }
    let Expander { mut function, slot_kinds, calls, homes, .. } = code;
    rename_phi_inputs(&mut function, &edges, original.blocks.len());
    Expanded { function, slot_kinds, pairs: calls.pairs, homes }
}

impl<T: Target> Expander<'_, T> {
    /// Returns whether control goes on to the next instruction.
    fn instruction(&mut self, inst: &Inst) -> bool {
        self.origin = inst.origin;
        let mark = self.function.vars.next_id();
        let value = match inst.op {
            Op::Call(ref call) => return self.call(inst.dest, call),
            Op::Load { access, address, offset }
                if let Some(bytes) = self.misaligned(access, address, offset) =>
            {
                Some(self.load_misaligned(access.ty, bytes))
            }
            Op::Store { access, address, offset, value }
                if let Some(bytes) = self.misaligned(access, address, offset) =>
            {
                self.store_bytes(access.ty.value_type(), bytes, value);
                None
            }
            Op::MemCopy { to, from, size, align } => {
                self.copy_memory(to, from, size, align.into());
                None
            }
            Op::MemFill { to, byte, size, align } => {
                self.fill_memory(to, byte, size, align.into());
                None
            }
            Op::StackAlloc { size } => Some(self.allocate(size)),
            Op::VaStart { list } => {
                self.va_start(list);
                None
            }
            Op::VaArg { list, ty } => {
                let address = T::va_arg(self, list, AbiType::Scalar(ty));
                Some(self.load(ty, address, 0))
            }
            Op::VaArgAggregate { list, layout, to } => {
                let from = T::va_arg(self, list, AbiType::Aggregate(layout));
                let layout = &self.module.layouts[layout];
                self.copy_memory(to, from, layout.size as u32, layout.align);
                None
            }
            ref op if op.is_pure() && !matches!(op, Op::Copy { .. }) && !T::supports(op) => {
                Some(self.expand_pure(op))
            }
            _ => {
                self.push(inst.clone());
                None
            }
        };
        if let (Some(dest), Some(value)) = (inst.dest, value) {
            self.define(dest, value, mark);
        }
        true
    }

    /// Gives each edge that leads to phis a block of its own, for the copies.
    fn isolate_edges(
        &mut self,
        from: BlockId,
        terminator: &mut Terminator,
        edges: &mut Vec<(BlockId, Edge)>,
        latest_edge: &mut IndexVec<BlockId, Option<Edge>>,
    ) {
        let is_jump = matches!(terminator, Terminator::Jump(_));
        terminator.for_each_successor_mut(|to| {
            if self.function.blocks[*to].phis.is_empty() {
                return;
            }
            if is_jump {
                return edges.push((*to, Edge { from, jump: self.block }));
            }
            let edge = latest_edge[*to].filter(|edge| edge.from == from).unwrap_or_else(|| {
                let jump = self
                    .function
                    .blocks
                    .push(Block::new(Terminator::Jump(*to), self.origin.moved()));
                edges.push((*to, Edge { from, jump }));
                Edge { from, jump }
            });
            latest_edge[*to] = Some(edge);
            *to = edge.jump;
        });
    }

    /// `is_total` says of a switch that its default is never reached.
    fn terminator(&mut self, terminator: Terminator, is_total: bool) {
        match terminator {
            Terminator::Branch { test, if_true, if_false, expect } => {
                self.expected_branch(test, if_true, if_false, expect)
            }
            Terminator::Switch(switch) => self.switch(&switch, is_total),
            Terminator::Return(value) => self.leave(value),
            _ => self.terminate(terminator),
        }
    }
}

fn has_dead_default(function: &Function, block: &Block) -> bool {
    let Terminator::Switch(switch) = &block.terminator else { return false };
    let default = &function.blocks[switch.default];
    default.insts.is_empty() && default.terminator == Terminator::Unreachable
}

/// Makes the phis of the first `count` blocks name their new predecessors.
fn rename_phi_inputs(function: &mut Function, edges: &[(BlockId, Edge)], count: usize) {
    if function.blocks.iter().all(|block| block.phis.is_empty()) {
        return;
    }
    let edges = Adjacency::new(count, edges);
    let mut jumps: IndexVec<BlockId, Option<BlockId>> = IndexVec::filled(None, count);
    for (id, block) in function.blocks.entries_mut().take(count) {
        edges.of(id).iter().for_each(|edge| jumps[edge.from] = Some(edge.jump));
        for phi in &mut block.phis {
            phi.inputs.retain_mut(|(from, _)| jumps[*from].map(|jump| *from = jump).is_some());
        }
        edges.of(id).iter().for_each(|edge| jumps[edge.from] = None);
    }
}
