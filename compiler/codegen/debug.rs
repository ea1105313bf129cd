//! Takes the states of debug information into machine code, and settles them once it is laid out.
//!
//! An instruction without a state, such as spill code or one that was moved, is seen as being
//! about to run the next one that has a state. What it does itself is undone to find the values.

use super::calls::Lowered;
use super::tune::{Layout, Placed};
use crate::index::{Id, IndexVec};
use crate::ir::debug::{Binding, Form, ScopeId, State, StateId};
use crate::ir::{self, Operand, Type, Var};
use crate::machine::debug::{Held, Holder, Snapshot, Snapshots, Tracking};
use crate::machine::{Constant, Frame, Function, Instruction, Op, Reg};

/// The states of `source`, given the virtual register of each variable.
pub fn select(
    source: &ir::Function,
    lowered: &Lowered,
    reg: impl Fn(Var) -> Reg,
) -> Option<Tracking> {
    let tracking = source.debug.as_ref()?;
    let holder = |binding: Binding<Operand>| {
        let mut value = tracking.heirs.current(binding.value);
        // The place of an over-aligned object follows from its slot.
        if let Operand::Slot(slot, offset) = value
            && let Some(&address) = lowered.indirect_slots.get(&slot)
            && source.slots[slot].align == lowered.function.slots[slot].align
        {
            value = (offset == 0).then_some(address)?;
        }
        Some(match value {
            Operand::Var(var) => Holder::Reg(reg(var)),
            Operand::Const(bits) => Holder::Constant(Constant::Bits(Type::I64, bits)),
            Operand::Slot(slot, offset) => Holder::Constant(Constant::Slot(slot, offset)),
            Operand::Global(symbol, offset) => Holder::Constant(Constant::Symbol(symbol, offset)),
        })
    };
    let states = tracking.states.iter().map(|state| state.map(holder)).collect();
    Some(Tracking { states, is_ssa: source.ssa })
}

/// Gives every instruction a snapshot in place of its state.
pub fn settle<I: Instruction>(
    function: &mut Function<I>,
    layout: &Layout,
    frame: &Frame,
) -> Option<Snapshots> {
    let tracking = function.debug.take()?;
    let mut all = IndexVec::new();
    for placed in &layout.blocks {
        let snapshots = snapshots_of_block(function, &tracking, placed, frame);
        for (inst, snapshot) in function.blocks[placed.block].insts.iter_mut().zip(snapshots) {
            if all.last() != Some(&snapshot) {
                all.push(snapshot);
            }
            inst.origin.state = Some(StateId::new(all.len() - 1));
        }
    }
    let slots = function.slots.ids().map(|slot| frame.distance_from_caller(slot)).collect();
    Some(Snapshots { all, slots, dwarf: I::REGISTERS.dwarf })
}

fn snapshots_of_block<I: Instruction>(
    function: &Function<I>,
    tracking: &Tracking,
    placed: &Placed,
    frame: &Frame,
) -> impl Iterator<Item = Snapshot> + use<I> {
    let insts = &function.blocks[placed.block].insts;
    let is_entry = placed.block == function.entry();
    let body_start = insts.iter().position(|inst| !is_entry || inst.origin.state.is_some());
    let changes_frame = |op: &Op<I>| matches!(op, Op::Prologue | Op::Epilogue);
    let mut has_frame =
        insts.iter().fold(placed.has_frame, |has_frame, it| has_frame != changes_frame(&it.op));

    // What follows the last state stays in its scope, and knows no values.
    let mut next =
        insts.iter().map(|it| it.origin).rfind(|it| it.state.is_some()).unwrap_or_default();
    let scope = next.state.map_or(ScopeId::outermost(), |id| tracking.states[id].scope);
    let (mut state, mut is_statement) = (State { scope, bindings: Vec::new() }, false);
    let mut snapshots = Vec::with_capacity(insts.len());
    for (index, inst) in insts.iter().enumerate().rev() {
        has_frame ^= changes_frame(&inst.op);
        let overwrites = overwritten_by(&inst.op, frame);
        if let Some(id) = inst.origin.state {
            state.scope = tracking.states[id].scope;
            state.bindings.clone_from(&tracking.states[id].bindings);
            (next, is_statement) = (inst.origin, true);
        } else {
            state.update(|binding| undo(&inst.op, binding, overwrites(binding.value)));
            is_statement &= inst.origin == next.moved();
        }
        let mut held = state.map(|Binding { value: holder, .. }| {
            let is_overwritten = overwrites(holder);
            (has_frame || !needs_frame(holder, frame)).then_some(Held { holder, is_overwritten })
        });
        if inst.origin.inlined != next.inlined || body_start.is_none_or(|start| index < start) {
            held.scope = ScopeId::outermost();
        }
        snapshots.push(Snapshot {
            state: held,
            is_statement,
            follows_label: index == 0 && placed.is_jump_target,
            // Such a function keeps its parameters in slots, so they must have been stored.
            is_in_entry: is_entry || function.returns_twice,
        });
    }
    snapshots.into_iter().rev()
}

/// Where a value is before `op`, given where it is afterwards.
fn undo<I: Instruction>(op: &Op<I>, binding: Binding<Holder>, is_lost: bool) -> Option<Holder> {
    match (op, binding.value) {
        (&Op::Move { dest, source }, Holder::Reg(reg)) if reg == dest => Some(Holder::Reg(source)),
        (&Op::Reload { dest, slot }, Holder::Reg(reg)) if reg == dest => Some(Holder::Spill(slot)),
        (&Op::Spill { source, slot }, Holder::Spill(own)) if own == slot => {
            Some(Holder::Reg(source))
        }
        (Op::Target(_) | Op::Call(_) | Op::Asm(_), _) if binding.form == Form::Address => {
            (op.is_removable() && !is_lost).then_some(binding.value)
        }
        (_, holder) => (!is_lost).then_some(holder),
    }
}

fn overwritten_by<I: Instruction>(op: &Op<I>, frame: &Frame) -> impl Fn(Holder) -> bool {
    let changed = op.writes() | op.clobbers();
    move |holder| match (op, holder) {
        (Op::Epilogue, _) => needs_frame(holder, frame),
        (Op::Entry { .. }, _) | (_, Holder::Constant(_)) => false,
        (_, Holder::Reg(reg)) => changed.contains(reg),
        (_, Holder::Spill(slot)) => op.slot() == Some(slot) && !op.is_removable(),
    }
}

fn needs_frame(holder: Holder, frame: &Frame) -> bool {
    match holder {
        Holder::Reg(reg) => frame.saved.iter().any(|&(saved, _)| saved == reg),
        Holder::Spill(_) | Holder::Constant(Constant::Slot(..)) => !frame.is_empty(),
        Holder::Constant(_) => false,
    }
}
