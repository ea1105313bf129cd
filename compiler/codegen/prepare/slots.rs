//! Keeps the parts of arguments and results in registers.
//!
//! The optimizer hands an aggregate over in a slot, and the convention moves it between that slot and
//! registers. So a slot that is only ever loaded and stored directly is left with loads of what
//! was just stored. Those take the value itself, and stores that nothing loads then go.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::analysis::Cfg;
use crate::codegen::profile::Profile;
use crate::index::IndexVec;
use crate::ir::{
    BinaryOp, BlockId, Conversion, Function, Inst, MemType, Op, Operand, SlotId, Type,
};
use crate::machine::SlotKind;

/// How many stores to one slot are remembered.
const MAX_KNOWN: usize = 32;

#[derive(Clone, Copy)]
struct Part {
    offset: i64,
    ty: MemType,
}

impl Part {
    fn end(self) -> i64 {
        self.offset + i64::from(self.ty.size())
    }
}

#[derive(Clone, Default)]
struct State {
    /// Its address is used for something other than a plain load or store.
    escapes: bool,
    /// The blocks that store to it, up to two.
    writers: SmallVec<[BlockId; 2]>,
    /// What the latest block to store to it has left there.
    known: Vec<(Part, Operand)>,
    known_in: Option<BlockId>,
    is_loaded: bool,
}

/// The part of a slot that `op` accesses, and the value if it is a store.
fn access_of(op: &Op) -> Option<(SlotId, Part, Option<Operand>)> {
    let (access, address, offset, value) = match *op {
        Op::Load { access, address, offset } => (access, address, offset, None),
        Op::Store { access, address, offset, value } => (access, address, offset, Some(value)),
        _ => return None,
    };
    let Operand::Slot(slot, at) = address else { return None };
    let part = Part { offset: i64::from(at) + i64::from(offset), ty: access.ty };
    (!access.volatile).then_some((slot, part, value))
}

pub fn forward_slots(
    function: &mut Function,
    kinds: &IndexVec<SlotId, SlotKind>,
    profile: &Profile,
) {
    let mut states = survey(function, kinds, &profile.cfg);
    if states.iter().all(|state| state.escapes || state.writers.is_empty()) {
        return;
    }
    let mut constants = FxHashMap::default();
    for &id in profile.cfg.order() {
        for mut inst in std::mem::take(&mut function.blocks[id].insts) {
            if let Op::Store { value, .. } = &mut inst.op {
                *value = value.var().and_then(|var| constants.get(&var).copied()).unwrap_or(*value);
            }
            if let Some((slot, part, value)) =
                access_of(&inst.op).filter(|it| !states[it.0].escapes)
            {
                let state = &mut states[slot];
                if let Some(value) = value {
                    if state.known_in.replace(id) != Some(id) || state.known.len() == MAX_KNOWN {
                        state.known.clear();
                    }
                    state
                        .known
                        .retain(|(old, _)| old.end() <= part.offset || part.end() <= old.offset);
                    state.known.push((part, value));
                } else {
                    let is_current = state.known_in == Some(id)
                        || matches!(state.writers[..], [only] if only != id && profile.dominators.dominates(only, id));
                    let covers = |(old, _): &&(Part, Operand)| {
                        old.offset <= part.offset && part.end() <= old.end()
                    };
                    let stored = state.known.iter().find(covers).filter(|_| is_current);
                    match stored.and_then(|&(whole, value)| {
                        extract(function, id, &inst, part, whole, value)
                    }) {
                        Some(op) => inst.op = op,
                        None => state.is_loaded = true,
                    }
                }
            }
            if let (Some(dest), Op::Copy { value: value @ Operand::Const(_), .. }) =
                (inst.dest, &inst.op)
            {
                constants.insert(dest, *value);
            }
            function.blocks[id].insts.push(inst);
        }
    }
    let is_wanted = |inst: &Inst| {
        access_of(&inst.op).is_none_or(|(slot, ..)| states[slot].escapes || states[slot].is_loaded)
    };
    function.blocks.iter_mut().for_each(|block| block.insts.retain(is_wanted));
}

fn survey(
    function: &Function,
    kinds: &IndexVec<SlotId, SlotKind>,
    cfg: &Cfg,
) -> IndexVec<SlotId, State> {
    let state = |&kind| State { escapes: kind != SlotKind::Object, ..State::default() };
    let mut states: IndexVec<SlotId, State> = kinds.iter().map(state).collect();
    let escape = |states: &mut IndexVec<SlotId, State>, operand| {
        if let Operand::Slot(slot, _) = operand {
            states[slot].escapes = true;
        }
    };
    for &id in cfg.order().iter().filter(|_| !kinds.is_empty()) {
        let block = &function.blocks[id];
        block
            .phis
            .iter()
            .flat_map(|phi| &phi.inputs)
            .for_each(|input| escape(&mut states, input.1));
        block.terminator.for_each_operand(|operand| escape(&mut states, operand));
        for inst in &block.insts {
            match access_of(&inst.op) {
                None => inst.op.for_each_operand(|operand| escape(&mut states, operand)),
                Some((slot, _, Some(value))) => {
                    escape(&mut states, value);
                    let writers = &mut states[slot].writers;
                    if writers.len() < 2 && !writers.contains(&id) {
                        writers.push(id);
                    }
                }
                Some(_) => {}
            }
        }
    }
    states
}

/// The operation that gives `part` of `value`, which was stored as `whole`. What it needs first is
/// appended to `block`.
fn extract(
    function: &mut Function,
    block: BlockId,
    load: &Inst,
    part: Part,
    whole: Part,
    mut value: Operand,
) -> Option<Op> {
    let (from, to) = (whole.ty.value_type(), part.ty.value_type());
    if part.ty.size() == whole.ty.size() && part.ty.size() >= 4 {
        let is_same = from == to || value.constant().is_some();
        return Some(if is_same {
            Op::Copy { ty: to, value }
        } else {
            Op::Convert { op: Conversion::Bitcast, from, to, value }
        });
    }
    if (whole.ty, part.ty) != (MemType::I64, MemType::I32) || value.var().is_none() {
        return None;
    }
    if part.offset > whole.offset {
        let op = Op::binary(
            BinaryOp::UShr,
            Type::I64,
            value,
            Operand::Const(8 * (part.offset - whole.offset)),
        );
        let dest = function.new_temp(Type::I64);
        function.blocks[block].insts.push(Inst { dest: Some(dest), op, origin: load.origin });
        value = dest.into();
    }
    Some(Op::Convert { op: Conversion::Truncate, from, to, value })
}
