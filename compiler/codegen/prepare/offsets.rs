//! Shares the addition that brings a far field within reach of an instruction's offset.
//!
//! Accesses that need the same multiple of the reach added to the same base use one sum. It is made
//! where it dominates them all, and before any loop that the base outlives, if that runs less often
//! than they do. Otherwise each block makes its own.

use rustc_hash::FxHashMap;

use crate::codegen::profile::Profile;
use crate::index::IndexVec;
use crate::ir::{BinaryOp, BlockId, Function, Inst, Op, Operand, Var};

/// A base, and what is added to it.
type Key = (Var, i32);

struct Group {
    dominator: BlockId,
    /// Of the blocks with an access.
    frequency: f32,
    latest: BlockId,
    /// The sum, and whether it serves all blocks.
    sum: Option<(Var, bool)>,
}

fn key_of(op: &Op, bits: u32) -> Option<Key> {
    let (Op::Load { address, offset, .. } | Op::Store { address, offset, .. }) = *op else {
        return None;
    };
    let high =
        offset.checked_sub(offset << (32 - bits) >> (32 - bits)).filter(|&high| high != 0)?;
    Some((address.var()?, high))
}

/// An offset is a signed number of `bits` bits.
pub fn share_far_offsets(function: &mut Function, profile: &Profile, bits: u32) {
    let mut groups: FxHashMap<Key, Group> = FxHashMap::default();
    let mut keys = Vec::new();
    for &id in profile.cfg.order() {
        let frequency = profile.estimates[id].frequency;
        for key in function.blocks[id].insts.iter().filter_map(|inst| key_of(&inst.op, bits)) {
            let group = groups.entry(key).or_insert_with(|| {
                keys.push(key);
                Group { dominator: id, frequency, latest: id, sum: None }
            });
            if std::mem::replace(&mut group.latest, id) != id {
                group.dominator = profile.dominators.common(group.dominator, id);
                group.frequency += frequency;
            }
        }
    }
    if keys.is_empty() {
        return;
    }

    let mut homes = IndexVec::filled(function.entry(), function.vars.len());
    for (id, block) in function.blocks.entries() {
        let defs =
            block.phis.iter().map(|phi| phi.dest).chain(block.insts.iter().flat_map(Inst::results));
        defs.for_each(|var| homes[var] = id);
    }
    let mut due: FxHashMap<BlockId, Vec<Key>> = FxHashMap::default();
    for key in keys {
        let group = groups.get_mut(&key).expect("each key has a group");
        while let Some(around) = profile.loops.around(group.dominator)
            && !profile.loops.contains(around, homes[key.0])
            && let Some(entry) = profile.dominators.parent(profile.loops.header(around))
        {
            group.dominator = entry;
        }
        if group.frequency > 1.25 * profile.estimates[group.dominator].frequency {
            due.entry(group.dominator).or_default().push(key);
        }
    }

    for &id in profile.cfg.order() {
        let due_here = due.remove(&id).unwrap_or_default();
        let block = &mut function.blocks[id];
        if due_here.is_empty() && block.insts.iter().all(|inst| key_of(&inst.op, bits).is_none()) {
            continue;
        }
        let (old, origin) = (std::mem::take(&mut block.insts), block.terminator_origin);
        let mut insts = Vec::with_capacity(old.len() + 2);
        let mut sum_for = |key: Key, insts: &mut Vec<Inst>, origin| {
            let group = groups.get_mut(&key).expect("each key has a group");
            if let Some((sum, _)) = group.sum.filter(|sum| sum.1 || group.latest == id) {
                return sum;
            }
            let sum = function.new_temp(function.address_type);
            let op = Op::binary(
                BinaryOp::Add,
                function.address_type,
                key.0.into(),
                Operand::Const(key.1.into()),
            );
            insts.push(Inst { dest: Some(sum), op, origin });
            (group.sum, group.latest) = (Some((sum, group.dominator == id)), id);
            sum
        };
        for mut inst in old {
            if let Some(key) = key_of(&inst.op, bits)
                && let Op::Load { address, offset, .. } | Op::Store { address, offset, .. } =
                    &mut inst.op
            {
                (*address, *offset) =
                    (sum_for(key, &mut insts, inst.origin).into(), *offset - key.1);
            }
            insts.push(inst);
        }
        due_here.into_iter().for_each(|key| _ = sum_for(key, &mut insts, origin));
        function.blocks[id].insts = insts;
    }
}
