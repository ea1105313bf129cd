//! Finds the slots that are filled only to be passed, so that a callee which takes an aggregate by
//! reference needs no copy of them.
//!
//! All mentions of such a slot are in one block and end with the argument, and that block writes
//! every byte first, so nothing can see what the callee leaves behind.

use rustc_hash::{FxHashMap, FxHashSet};

use super::CallLowering;
use crate::ir::{AbiType, BlockId, CallResult, Function, Layout, Module, Op, Operand, SlotId};

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// This block has written all of it that comes before this offset.
    Filling(BlockId, u64),
    Passed,
    Other,
}

pub fn find(module: &Module, function: &Function) -> FxHashSet<SlotId> {
    let passes = |op: &Op| matches!(op, Op::Call(call) if call.passes_aggregates());
    if !function.ssa || !function.insts().any(|inst| passes(&inst.op)) {
        return FxHashSet::default();
    }
    let mut states = FxHashMap::default();
    let mut step = |operand, next: &dyn Fn(Option<State>) -> State| {
        if let Operand::Slot(slot, _) = operand {
            states.insert(slot, next(states.get(&slot).copied()));
        }
    };
    for (id, block) in function.blocks.entries() {
        let written = |address: Operand, offset: i32, size: u64| {
            let at = if let Operand::Slot(_, at) = address { at } else { 0 };
            let start = (i64::from(at) + i64::from(offset)) as u64;
            move |state: Option<State>| match state.unwrap_or(State::Filling(id, 0)) {
                State::Filling(own, end) if own == id && start <= end => {
                    State::Filling(id, end.max(start + size))
                }
                State::Filling(own, end) if own == id => State::Filling(id, end),
                _ => State::Other,
            }
        };
        let passed = |size| {
            move |state| {
                if state == Some(State::Filling(id, size)) { State::Passed } else { State::Other }
            }
        };
        let other = |_| State::Other;
        for inst in &block.insts {
            match inst.op {
                Op::Store { access, address, offset, value } => {
                    step(address, &written(address, offset, access.ty.size().into()));
                    step(value, &other);
                }
                Op::MemCopy { to, from, size, .. } => {
                    step(from, &other);
                    step(to, &written(to, 0, size.into()));
                }
                Op::Call(ref call) => {
                    step(call.callee, &other);
                    for arg in &call.args {
                        match arg.ty {
                            AbiType::Aggregate(layout) => {
                                step(arg.value, &passed(module.layouts[layout].size))
                            }
                            AbiType::Scalar(_) => step(arg.value, &other),
                        }
                    }
                    if let CallResult::Aggregate { to, layout } = call.result {
                        step(to, &written(to, 0, module.layouts[layout].size));
                    }
                }
                ref op => op.for_each_operand(|operand| step(operand, &other)),
            }
        }
        block.terminator.for_each_operand(|operand| step(operand, &other));
        block.phis.iter().flat_map(|phi| &phi.inputs).for_each(|input| step(input.1, &other));
    }
    states.into_iter().filter(|it| it.1 == State::Passed).map(|it| it.0).collect()
}

impl CallLowering<'_> {
    pub(super) fn is_temporary(&self, address: Operand, layout: &Layout) -> bool {
        let Operand::Slot(slot, 0) = address else { return false };
        let own = self.code.function.slots[slot];
        self.temporaries.contains(&slot) && own.size == layout.size && own.align >= layout.align
    }
}
