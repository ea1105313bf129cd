//! Reorders chains of one associative integer operation, so that what is ready last joins last.
//!
//! In an unrolled sum `s + a + b + c + d`, each addition waits for the one before, and the next
//! round for all four. As `s + (a + b + c + d)` the round has an accumulator of its own, and the
//! next waits for one addition. Only blocks of loops are taken. Assumes SSA form.

use smallvec::SmallVec;

use super::Context;
use super::edit::assign;
use crate::analysis::count_uses;
use crate::index::IndexVec;
use crate::ir::decision::PassRemark;
use crate::ir::{BinaryOp, BlockId, Function, Inst, Op, Operand, Var};

/// The operands of a longer chain would all be waiting in registers.
const MAX_OPERANDS: usize = 9;
/// The cycles of a load or a product, where other operations take one.
const SLOW: u32 = 3;
/// When an accumulator counts as ready.
const LAST: u32 = u32::MAX / 2;

/// Where and when a block computes a variable.
#[derive(Clone, Copy)]
struct Computed {
    block: BlockId,
    index: usize,
    time: u32,
}

struct Chains {
    uses: IndexVec<Var, u32>,
    computed: IndexVec<Var, Option<Computed>>,
    /// It is used only by the next link of its chain.
    is_link: IndexVec<Var, bool>,
}

fn operator(op: &Op) -> Option<(BinaryOp, [Operand; 2])> {
    use BinaryOp::{Add, And, Or, Xor};
    match *op {
        Op::Binary { op: op @ (Add | And | Or | Xor), lhs, rhs, .. } => Some((op, [lhs, rhs])),
        _ => None,
    }
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let graph = context.graph(function);
    let (count, mut changed) = (function.vars.len(), false);
    let mut chains = Chains {
        uses: count_uses(function),
        computed: IndexVec::filled(None, count),
        is_link: IndexVec::filled(false, count),
    };
    for &id in graph.cfg.order().iter().filter(|&&id| graph.loops().around(id).is_some()) {
        chains.survey(function, id);
        let (mut links, mut added) = (Vec::new(), Vec::new());
        for root in 0..function.blocks[id].insts.len() {
            chains.reorder(function, context, (id, root), &mut links, &mut added);
        }
        if links.is_empty() {
            continue;
        }
        links.sort_unstable();
        added.sort_by_key(|it| it.0);
        let mut added = added.into_iter().peekable();
        for (index, inst) in std::mem::take(&mut function.blocks[id].insts).into_iter().enumerate()
        {
            let insts = &mut function.blocks[id].insts;
            insts.extend(std::iter::from_fn(|| added.next_if(|it| it.0 == index).map(|it| it.1)));
            insts.extend(links.binary_search(&index).is_err().then_some(inst));
        }
        changed = true;
    }
    changed
}

impl Chains {
    fn computed(&self, value: Operand, block: BlockId) -> Option<Computed> {
        self.computed.get(value.var()?)?.filter(|it| it.block == block)
    }

    fn survey(&mut self, function: &Function, block: BlockId) {
        let insts = &function.blocks[block].insts;
        for (index, inst) in insts.iter().enumerate() {
            let (mut start, own) = (0, operator(&inst.op).map(|it| it.0));
            inst.op.for_each_use(|var| {
                let Some(earlier) = self.computed(var.into(), block) else { return };
                start = start.max(earlier.time);
                let is_same =
                    own.is_some() && operator(&insts[earlier.index].op).map(|it| it.0) == own;
                self.is_link[var] = is_same && self.uses[var] == 1;
            });
            let is_slow = matches!(inst.op, Op::Load { .. } | Op::Binary { op: BinaryOp::Mul, .. });
            if let Some(dest) = inst.dest {
                let time = start + if is_slow { SLOW } else { 1 };
                self.computed[dest] = Some(Computed { block, index, time });
            }
        }
    }

    /// If the instruction at `root` ends a chain that can be faster, notes the positions of the
    /// chain's `links`, and what is `added` in their place, each before a position.
    fn reorder(
        &self,
        function: &mut Function,
        context: &Context,
        (id, root): (BlockId, usize),
        links: &mut Vec<usize>,
        added: &mut Vec<(usize, Inst)>,
    ) -> Option<()> {
        let block = &function.blocks[id];
        let Inst { dest, ref op, origin } = block.insts[root];
        let (dest, (operator_here, sides)) = (dest.filter(|&it| !self.is_link[it])?, operator(op)?);
        // A core that issues in order starts no round before the last has ended.
        let overlaps_rounds = context.machine().tuning.pipeline.is_none();
        let is_accumulator = |value: Operand| {
            let mut phis = block.phis.iter().take(2 * MAX_OPERANDS);
            overlaps_rounds
                && phis.any(|it| value == it.dest.into() && it.inputs.contains(&(id, dest.into())))
        };
        // Each operand with its time, and the position from which it is there.
        let mut operands: SmallVec<[(u32, usize, Operand); MAX_OPERANDS]> = SmallVec::new();
        let mut own_links: SmallVec<[usize; MAX_OPERANDS]> = SmallVec::new();
        let mut work: SmallVec<[_; MAX_OPERANDS]> =
            sides.into_iter().rev().map(|it| (it, 1)).collect();
        let mut old_time = 0;
        while let Some((value, depth)) = work.pop() {
            let computed = self.computed(value, id);
            if let Some(link) = computed.filter(|_| value.var().is_some_and(|it| self.is_link[it]))
            {
                own_links.push(link.index);
                let sides = operator(&block.insts[link.index].op)?.1;
                work.extend(sides.into_iter().rev().map(|it| (it, depth + 1)));
                (own_links.len() < MAX_OPERANDS - 1).then_some(())?;
                continue;
            }
            let time = if is_accumulator(value) { LAST } else { computed.map_or(0, |it| it.time) };
            operands.push((time, computed.map_or(0, |it| it.index + 1), value));
            old_time = old_time.max(time + depth);
        }
        operands.sort_by_key(|it| (it.0, it.2.constant().is_some()));
        let new_time = operands[1..].iter().fold(operands[0].0, |time, it| time.max(it.0) + 1);
        (new_time < old_time).then_some(())?;

        context.decide(origin, || PassRemark::Reassociated);
        let (ty, last) = (function.vars[dest].ty, operands.pop()?.2);
        own_links.sort_unstable();
        let (_, mut position, mut sum) = operands[0];
        for (&(_, from, value), &link) in operands[1..].iter().zip(&own_links) {
            let partial = function.new_temp(ty);
            position = position.max(from).max(link);
            added.push((
                position,
                assign(partial, Op::binary(operator_here, ty, sum, value), origin.moved()),
            ));
            sum = partial.into();
        }
        function.blocks[id].insts[root].op = Op::binary(operator_here, ty, last, sum);
        links.extend(own_links);
        Some(())
    }
}
