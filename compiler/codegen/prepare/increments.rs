//! Lets a loop variable and its next value share a register.
//!
//! They cannot while the old value is read after the new one is made, and the loop then pays for a
//! copy. So an increment moves down to its first use. Reads that still come later take the new value
//! instead, where the step can be subtracted for free or on a rarer path.
//!
//! On a core that issues in order, the next iteration would then wait for its first address. So there
//! a pointer's increment moves up again, past the accesses that can take the new value instead.

use smallvec::SmallVec;

use crate::analysis::count_uses;
use crate::arch::Machine;
use crate::codegen::profile::Profile;
use crate::index::IndexVec;
use crate::ir::{
    BinaryOp, Block, BlockId, Cond, Function, Inst, Op, Operand, Origin, Overflow, Terminator, Var,
    VarInfo,
};

/// How many increments wait in a block at one time, and how many old values it makes again.
const MAX_AT_ONCE: usize = 16;

/// `next = variable + step`
#[derive(Clone, Copy)]
struct Increment {
    next: Var,
    step: i64,
    block: BlockId,
}

#[derive(Clone, Copy, Default)]
struct Role {
    /// The depth of the loop in which it is a phi.
    phi_depth: u32,
    /// The depth of the deepest loop in which it is the input of a phi.
    input_depth: u32,
    /// The increment that the walk has met, if it is such a phi.
    increment: Option<Increment>,
}

struct Walk<'a> {
    profile: &'a Profile,
    roles: IndexVec<Var, Role>,
}

pub fn delay_increments(function: &mut Function, profile: &Profile, machine: &Machine) {
    if profile.loops.ids().len() == 0 {
        return;
    }
    let mut walk = Walk { profile, roles: IndexVec::filled(Role::default(), function.vars.len()) };
    for (id, block) in function.blocks.entries() {
        let depth = profile.loops.depth(id);
        for phi in block.phis.iter().filter(|_| depth > 0) {
            walk.roles[phi.dest].phi_depth = depth;
            for input in phi.inputs.iter().filter_map(|input| input.1.var()) {
                walk.roles[input].input_depth = depth.max(walk.roles[input].input_depth);
            }
        }
    }
    for &id in profile.cfg.order() {
        walk.delay(&mut function.blocks[id]);
    }
    if machine.tuning.overlaps_iterations {
        walk.advance(function);
    }
    for &id in profile.cfg.order() {
        walk.reread(id, &mut function.blocks[id], &mut function.vars);
    }
    for &id in profile.cfg.order() {
        let mut phis = std::mem::take(&mut function.blocks[id].phis);
        for (from, value) in phis.iter_mut().flat_map(|phi| &mut phi.inputs) {
            if let Some(increment) = walk.passed_more_often(*value, *from) {
                let block = &mut function.blocks[*from];
                block.insts.push(undo(increment, &mut function.vars, block.terminator_origin));
                *value = block.insts.last().and_then(|inst| inst.dest).map_or(*value, Operand::Var);
            }
        }
        function.blocks[id].phis = phis;
    }
}

/// Makes the old value again, in a new variable.
fn undo(
    Increment { next, step, .. }: Increment,
    vars: &mut IndexVec<Var, VarInfo>,
    origin: Origin,
) -> Inst {
    let ty = vars[next].ty;
    let op = Op::binary(
        BinaryOp::Add,
        ty,
        next.into(),
        Operand::Const(ty.normalize(step.wrapping_neg())),
    );
    Inst { dest: Some(vars.push(VarInfo { ty, local: None })), op, origin }
}

impl Walk<'_> {
    /// The variable and the step, if `inst` adds to a phi for another phi of the same loop.
    fn as_increment(&self, inst: &Inst) -> Option<(Var, Operand)> {
        let Op::Binary {
            op: BinaryOp::Add | BinaryOp::PtrAdd, lhs: Operand::Var(old), rhs, ..
        } = inst.op
        else {
            return None;
        };
        let depth = self.roles[old].phi_depth;
        (depth > 0 && self.roles[inst.dest?].input_depth >= depth).then_some((old, rhs))
    }

    fn passed(&self, operand: Operand, block: BlockId) -> Option<Increment> {
        let increment = self.roles.get(operand.var()?)?.increment?;
        self.profile.dominators.dominates(increment.block, block).then_some(increment)
    }

    fn passed_more_often(&self, operand: Operand, block: BlockId) -> Option<Increment> {
        let frequency = |block: BlockId| self.profile.estimates[block].frequency;
        self.passed(operand, block).filter(|it| frequency(block) < 0.4 * frequency(it.block))
    }

    fn delay(&self, block: &mut Block) {
        if block.insts.iter().all(|inst| self.as_increment(inst).is_none()) {
            return;
        }
        let mut delayed: SmallVec<[Inst; 4]> = SmallVec::new();
        let mut insts: Vec<Inst> = Vec::with_capacity(block.insts.len());
        for inst in block.insts.drain(..) {
            inst.op.for_each_use(|var| {
                if let Some(at) = delayed.iter().position(|waiting| waiting.dest == Some(var)) {
                    insts.push(delayed.remove(at));
                }
            });
            // A step that is computed close by would only live longer.
            let is_fresh = |step| insts.iter().rev().take(8).any(|it| it.dest == Some(step));
            let waits =
                self.as_increment(&inst).is_some_and(|(_, step)| !step.var().is_some_and(is_fresh));
            if waits && delayed.len() < MAX_AT_ONCE {
                delayed.push(inst)
            } else {
                let is_overtaken = |it: &&mut Inst| it.origin.state != inst.origin.state;
                delayed
                    .iter_mut()
                    .filter(is_overtaken)
                    .for_each(|it| it.origin = it.origin.moved());
                insts.push(inst)
            }
        }
        // The one that the branch tests goes last, where it may set the condition.
        delayed.sort_by_key(|inst| {
            matches!(block.terminator, Terminator::Branch { test, .. } if test.lhs.var() == inst.dest)
        });
        insts.extend(delayed);
        block.insts = insts;
    }

    /// Moves the increments of innermost loops into their headers, to just after the last read
    /// there that is no store's address.
    fn advance(&self, function: &mut Function) {
        let (loops, uses) = (&self.profile.loops, count_uses(function));
        for it in loops.ids().filter(|&it| loops.is_innermost(it)) {
            let (header, blocks) = (loops.header(it), loops.blocks(it));
            for phi in 0..function.blocks[header].phis.len().min(MAX_AT_ONCE) {
                let old = function.blocks[header].phis[phi].dest;
                let (mut increment, mut position, mut seen, mut addresses) = (None, 0, 0, 0);
                for &id in blocks {
                    for (index, inst) in function.blocks[id].insts.iter().enumerate() {
                        let mut reads = 0;
                        inst.op.for_each_use(|var| reads += u32::from(var == old));
                        let is_address = matches!(inst.op,
                            Op::Load { address, offset: -1024..1024, .. } | Op::Store { address, offset: -1024..1024, .. }
                            if address == old.into() && reads == 1);
                        addresses += u32::from(is_address);
                        match self.as_increment(inst) {
                            _ if reads == 0 => continue,
                            Some((_, Operand::Const(-1024..1024))) if increment.is_none() => {
                                increment = Some((id, index))
                            }
                            _ if is_address && (id != header || inst.op.may_write()) => {}
                            _ if id == header => position = index + 1,
                            _ => continue,
                        }
                        seen += reads;
                    }
                }
                if let Some((id, index)) = increment
                    && (seen, addresses > 0) == (uses[old], true)
                    && (id != header || position < index)
                    && self.profile.estimates[id].frequency
                        > 0.5 * self.profile.estimates[header].frequency
                {
                    let inst = function.blocks[id].insts.remove(index);
                    function.blocks[header]
                        .insts
                        .insert(position, Inst { origin: inst.origin.moved(), ..inst });
                }
            }
        }
    }

    /// Rewrites the reads in one block that come after their variable's increment.
    fn reread(&mut self, id: BlockId, block: &mut Block, vars: &mut IndexVec<Var, VarInfo>) {
        let origin = block.terminator_origin.moved();
        let mut rematerialized: SmallVec<[(Operand, Inst); 2]> = SmallVec::new();
        let mut rematerialize = |walk: &Self, operand: &mut Operand| {
            let Some(increment) = walk.passed_more_often(*operand, id) else { return };
            if rematerialized.len() < MAX_AT_ONCE
                && rematerialized.iter().all(|(old, _)| old != operand)
            {
                rematerialized.push((*operand, undo(increment, vars, origin)));
            }
            if let Some(new) =
                rematerialized.iter().find(|(old, _)| old == operand).and_then(|it| it.1.dest)
            {
                *operand = new.into();
            }
        };

        for inst in &mut block.insts {
            let own = self.as_increment(inst).zip(inst.dest);
            match &mut inst.op {
                Op::Load { address, offset: offset @ -1024..1024, .. }
                | Op::Store { address, offset: offset @ -1024..1024, .. } => {
                    if let Some(Increment { next, step: step @ -1024..1024, .. }) =
                        self.passed(*address, id)
                    {
                        (*address, *offset) = (next.into(), *offset - step as i32);
                    }
                }
                Op::Binary {
                    op: BinaryOp::Add | BinaryOp::PtrAdd,
                    ty,
                    overflow,
                    lhs,
                    rhs: Operand::Const(addend),
                } => {
                    if let Some(Increment { next, step, .. }) = self.passed(*lhs, id) {
                        (*lhs, *overflow) = (next.into(), Overflow::Wraps);
                        *addend = ty.normalize(addend.wrapping_sub(step));
                    }
                    if let Some(((old, Operand::Const(step)), next)) = own {
                        // The last value may overflow, and is now used.
                        *overflow = Overflow::Wraps;
                        self.roles[old].increment = Some(Increment { next, step, block: id });
                    }
                }
                _ => {}
            }
            inst.op.for_each_operand_mut(|operand| rematerialize(self, operand));
        }
        if let Terminator::Branch { test, .. } = &mut block.terminator
            && let (Cond::Eq | Cond::Ne, Operand::Const(limit)) = (test.cond, test.rhs)
            && let Some(Increment { next, step, .. }) = self.passed(test.lhs, id)
        {
            (test.lhs, test.rhs) =
                (next.into(), Operand::Const(test.ty.normalize(limit.wrapping_add(step))));
        }
        block.terminator.for_each_operand_mut(|operand| rematerialize(self, operand));
        if !rematerialized.is_empty() {
            block.insts.splice(0..0, rematerialized.into_iter().map(|(_, inst)| inst));
        }
    }
}
