//! Computes the address of a load one block early, for a core that issues in order.
//!
//! A load waits longest for its address, and a short block has nothing to put in between. So the
//! few operations that give it move to the dominator, if that runs not much more often and is
//! likely to have idle slots, because it waits for a load of its own.

use smallvec::SmallVec;

use crate::analysis::{Definitions, Site};
use crate::codegen::profile::Profile;
use crate::ir::{BlockId, Function, Inst, Op, Operand};

/// A longer block hides the wait by itself.
const MAX_BLOCK: usize = 12;
/// How many blocks may lie in between. The address holds a register through them.
const MAX_BETWEEN: usize = 4;
const MAX_MOVED: usize = 5;
/// The block must follow about half of the dominator's runs, or more.
const LEAST_SHARE: f32 = 0.45;

type Positions = SmallVec<[u32; MAX_MOVED]>;

pub fn advance_addresses(function: &mut Function, profile: &Profile) {
    let mut definitions = None;
    for &id in profile.cfg.order() {
        let Some(above) = destination(function, profile, id) else { continue };
        let definitions = definitions.get_or_insert_with(|| Definitions::new(function));
        let insts = &function.blocks[id].insts;
        let mut moved = Positions::new();
        for inst in insts.iter().take_while(|it| !it.op.is_call()) {
            let mut more = moved.clone();
            if let Op::Load { address, .. } = inst.op
                && gather(insts, definitions, id, address, &mut more).is_some()
            {
                moved = more;
            }
        }
        if moved.is_empty() {
            continue;
        }
        let mut index = 0..;
        let is_moved = |_: &mut Inst| index.next().is_some_and(|it| moved.contains(&it));
        let leaving: Vec<_> = function.blocks[id].insts.extract_if(.., is_moved).collect();
        let leaving = leaving.into_iter().map(|it| Inst { origin: it.origin.moved(), ..it });
        function.blocks[above].insts.extend(leaving);
        [above, id].into_iter().for_each(|block| definitions.refresh(function, block));
    }
}

fn destination(function: &Function, profile: &Profile, id: BlockId) -> Option<BlockId> {
    let Profile { cfg, dominators, loops, estimates } = profile;
    let (above, block) = (dominators.parent(id)?, &function.blocks[id]);
    let has = |id: BlockId, test: fn(&Op) -> bool| {
        function.blocks[id].insts.iter().any(|it| test(&it.op))
    };
    let is_load = |op: &Op| matches!(op, Op::Load { .. });
    let between = &cfg.order()[cfg.position(above) + 1..cfg.position(id)];
    let is_close = || {
        cfg.predecessors(id).len() == 1
            || between.len() <= MAX_BETWEEN && !between.iter().any(|&it| has(it, Op::is_call))
    };
    let pays = (2..=MAX_BLOCK).contains(&block.insts.len())
        && cfg.successors(above).len() == 2
        && loops.around(above) == loops.around(id)
        && estimates[id].frequency >= LEAST_SHARE * estimates[above].frequency
        && has(id, is_load)
        && has(above, is_load)
        && is_close();
    pays.then_some(above)
}

/// Adds the positions of the instructions in `block` that `value` needs, if all may move.
fn gather(
    insts: &[Inst],
    definitions: &Definitions,
    block: BlockId,
    value: Operand,
    moved: &mut Positions,
) -> Option<()> {
    if definitions.block(value) != Some(block) {
        return Some(());
    }
    let Site::Inst(_, index) = definitions.site(value.var()?) else { return None };
    if moved.contains(&index) {
        return Some(());
    }
    let op = &insts[index as usize].op;
    let is_quick = match *op {
        Op::Binary { op, .. } => !op.is_float() && !op.is_integer_division(),
        Op::Convert { from, to, .. } => !from.is_float() && !to.is_float(),
        _ => false,
    };
    (is_quick && moved.len() < MAX_MOVED).then(|| moved.push(index))?;
    let mut all = Some(());
    op.for_each_operand(|it| all = all.and_then(|()| gather(insts, definitions, block, it, moved)));
    all
}
