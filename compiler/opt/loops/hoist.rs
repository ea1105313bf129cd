//! Loop-invariant code motion.
//!
//! Inner loops first, an instruction whose operands come from outside moves to the preheader. A
//! load or repeatable call also needs that nothing in the loop may change what it reads. What may
//! trap, or raise a floating-point exception, moves only if the first iteration would surely have run it. A hoisted value holds a
//! register through the whole loop, so hoisting stops when the registers are taken.

use super::{Loop, Nest, promote};
use crate::analysis::{Definitions, Memory, Mode, Site, Touch};
use crate::index::IndexVec;
use crate::ir::decision::{Culprit, Operation, PassRemark};
use crate::ir::{BinaryOp, BlockId, Function, Inst, Op, Operand, Var};
use crate::opt::Context;

/// With more writes in a loop than this, no load leaves it: each is checked against them all.
pub const MAX_WRITES: usize = 256;
/// In a larger loop, what does not run in every iteration is likely to run in few. The size is
/// a guess that trades work saved against registers held for cold code.
const SMALL_LOOP: usize = 120;

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let nest = Nest::new(function, context);
    let memory = context.memory(function);
    let mut hoister = Hoister {
        context,
        memory: &memory,
        definitions: Definitions::new(function),
        hoisted_from: IndexVec::filled(None, function.vars.len()),
        counted_in: IndexVec::filled(None, function.vars.len()),
        changed: false,
    };
    nest.loops().for_each(|it| hoister.visit(function, &it));
    let Hoister { definitions, changed, .. } = hoister;
    promote::run(function, context, &nest, &memory, &definitions) || changed
}

struct Hoister<'a> {
    context: &'a Context<'a>,
    memory: &'a Memory<'a>,
    /// Only the blocks are kept up.
    definitions: Definitions,
    /// The header of the last loop that each variable left.
    hoisted_from: IndexVec<Var, Option<BlockId>>,
    /// The header of the last loop whose registers each variable was counted against.
    counted_in: IndexVec<Var, Option<BlockId>>,
    changed: bool,
}

/// What a loop does, as far as it bears on hoisting.
struct Survey<'m> {
    writes: Vec<(Touch<'m>, Culprit)>,
    /// Integer and float registers that are still free.
    room: [isize; 2],
    calls_always: bool,
}

/// The blocks that the first iteration surely reaches, with nothing observable done before.
pub(super) fn certain_blocks(function: &Function, memory: &Memory, it: &Loop) -> Vec<BlockId> {
    let (spine_end, dominators) = (it.spine_end(), it.graph.dominators());
    let mut certain = Vec::new();
    for &id in it.blocks {
        if id != it.header && it.graph.cfg.closes_cycle(id) {
            break;
        }
        if dominators.dominates(id, spine_end) {
            certain.push(id);
        }
        if it.is_exiting(id)
            || !function.blocks[id].insts.iter().all(|inst| memory.passes_quietly(&inst.op))
        {
            break;
        }
    }
    certain
}

impl<'a> Hoister<'a> {
    fn survey(&mut self, function: &Function, it: &Loop) -> Survey<'a> {
        let (mut writes, mut taken, mut calls_always) = (Vec::new(), [0, 0], false);
        let class = |var: Var| usize::from(function.vars[var].ty.is_float());
        function.blocks[it.header].phis.iter().for_each(|phi| taken[class(phi.dest)] += 1);
        let spine_end = it.spine_end();
        for &id in it.blocks {
            let block = &function.blocks[id];
            for inst in block.insts.iter().filter(|inst| !inst.op.is_pure()) {
                self.memory.for_each_touch(&inst.op, Mode::Write, |write| {
                    writes.push((write, self.memory.culprit(inst)))
                });
                calls_always |= inst.op.is_call() && it.graph.dominators().dominates(id, spine_end);
            }
            let mut count = |operand: Operand| {
                if let Operand::Var(var) = operand
                    && it.is_invariant(&self.definitions, operand)
                    && self.counted_in[var].replace(it.header) != Some(it.header)
                {
                    taken[class(var)] += 1;
                }
            };
            block.insts.iter().for_each(|inst| inst.op.for_each_operand(&mut count));
            block.terminator.for_each_operand(count);
        }
        let machine = self.context.machine();
        let registers = if calls_always {
            machine.tuning.saved_registers
        } else {
            machine.tuning.loop_registers
        } as isize;
        Survey { writes, room: taken.map(|taken| registers - taken), calls_always }
    }

    fn visit(&mut self, function: &mut Function, it: &Loop) {
        let mut survey = self.survey(function, it);
        let certain = certain_blocks(function, self.memory, it);
        let (spine_end, is_small) = (it.spine_end(), it.size(function) <= SMALL_LOOP);
        let mut certain = certain.into_iter().peekable();
        for &id in it.blocks.iter().filter(|&&id| it.owns(id)) {
            let mut is_certain = certain.next_if_eq(&id).is_some();
            let always_runs = it.graph.dominators().dominates(id, spine_end);
            let leads_to_loop =
                it.graph.cfg.successors(id).iter().any(|&to| it.contains(to) && !it.owns(to));
            let has_call = function.blocks[id].insts.iter().any(|inst| inst.op.is_call());
            if !(always_runs
                || (is_small && (leads_to_loop || (!survey.calls_always && !has_call))))
            {
                continue;
            }
            let mut insts = std::mem::take(&mut function.blocks[id].insts);
            let count = insts.len();
            insts.retain(|inst| {
                let moves = self.may_hoist(function, it, &survey, inst, is_certain)
                    && self.pays(function, it, inst, &mut survey);
                is_certain &= moves || self.memory.passes_quietly(&inst.op);
                if let Some(dest) = inst.dest.filter(|_| moves) {
                    self.context.decide(inst.origin, || PassRemark::Hoisted {
                        operation: Operation::of(&inst.op),
                    });
                    let preheader = &mut function.blocks[it.preheader].insts;
                    self.definitions.set(dest, Site::Inst(it.preheader, preheader.len() as u32));
                    self.hoisted_from[dest] = Some(it.header);
                    preheader.push(Inst { origin: inst.origin.moved(), ..inst.clone() });
                }
                !moves
            });
            self.changed |= insts.len() != count;
            function.blocks[id].insts = insts;
        }
    }

    fn may_hoist(
        &self,
        function: &Function,
        it: &Loop,
        survey: &Survey,
        inst: &Inst,
        is_certain: bool,
    ) -> bool {
        let mut is_invariant = inst.dest.is_some();
        inst.op.for_each_operand(|operand| {
            is_invariant &= it.is_invariant(&self.definitions, operand)
        });
        if !is_invariant {
            return false;
        }
        let (read, is_safe) = match inst.op {
            Op::Load { access, address, offset } if !inst.op.is_volatile() => {
                let location = self.memory.pointers.location(access, address, offset);
                (
                    Some(Touch::At(location)),
                    self.context.program.constants.is_in_bounds(function, &location),
                )
            }
            Op::Call(ref call)
                if self.memory.summary(call).is_repeatable() && !call.passes_aggregates() =>
            {
                (Some(Touch::Call(&self.memory.summary(call).reads)), false)
            }
            ref op if op.is_pure() => (None, self.context.may_speculate(op)),
            _ => return false,
        };
        if let Some(read) = read {
            if survey.writes.len() > MAX_WRITES {
                self.context.give_up(inst.origin, "stores and calls in one loop", MAX_WRITES);
                return false;
            }
            if let Some(&(_, culprit)) =
                survey.writes.iter().find(|(write, _)| self.memory.clobbers(write, &read))
            {
                if let Touch::At(location) = read {
                    self.context.decide(inst.origin, || PassRemark::NotHoisted {
                        place: location.base.place(function),
                        culprit,
                    });
                }
                return false;
            }
        }
        if !is_safe && !is_certain {
            self.context.decide(inst.origin, || PassRemark::NotHoistedMayTrap);
        }
        is_safe || is_certain
    }

    /// Reserves a register for the result. If none is left, the result will be spilled, so only an
    /// operation that costs more than a reload is worth hoisting.
    fn pays(&self, function: &Function, it: &Loop, inst: &Inst, survey: &mut Survey) -> bool {
        let is_float = inst.dest.is_some_and(|dest| function.vars[dest].ty.is_float());
        let mut extends_hoisted = false;
        inst.op.for_each_use(|var| extends_hoisted |= self.hoisted_from[var] == Some(it.header));
        let is_costly = match inst.op {
            Op::Binary { op, .. } => {
                op.is_integer_division() || op.is_float() || op == BinaryOp::Mul
            }
            ref op => op.is_call(),
        };
        let room = &mut survey.room[usize::from(is_float)];
        let pays = *room > 0 || is_costly || extends_hoisted;
        *room -= isize::from(pays && !extends_hoisted);
        pays
    }
}
