//! Runs a loop on constants alone, to learn how often it runs and what its copies would fold to.
//!
//! Each iteration walks the body once. A branch that the constants do not decide takes both ways,
//! and an inner loop is run in turn. The trial fails if the test at the end of any loop is not
//! decided, or if the copies grow too large.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cost;
use crate::analysis::{Definitions, LoopId};
use crate::ir::BinaryOp::{Add, Mul, PtrAdd, Shl, Sub};
use crate::ir::{BlockId, Conversion, Function, Inst, Op, Operand, Terminator, Var};
use crate::opt::Context;
use crate::opt::loops::Loop;

/// The steps and the test of one iteration.
const OVERHEAD: usize = 2;
/// Past this many iterations, unrolling a part would save most of that.
const FEW_TRIPS: usize = 4;
/// How many instructions are tried for each that may remain.
const FUEL: usize = 8;

pub struct Outcome {
    pub trips: usize,
    /// The instructions of all copies.
    pub size: usize,
    /// Those that the loop executes and the copies would not.
    pub saved: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Fixed(Operand),
    /// A constant away from an invariant, so that an address takes it for free.
    Displaced,
    Unknown,
}

pub struct Trial<'a> {
    function: &'a Function,
    definitions: &'a Definitions,
    context: &'a Context<'a>,
    it: &'a Loop<'a>,
    values: FxHashMap<Var, Value>,
    /// The edges that may have been taken to blocks that the walk has yet to reach.
    arrivals: FxHashMap<BlockId, SmallVec<[BlockId; 2]>>,
    outcome: Outcome,
    max_trips: usize,
    max_size: usize,
    fuel: usize,
}

impl<'a> Trial<'a> {
    pub fn run(
        function: &'a Function,
        context: &'a Context<'a>,
        definitions: &'a Definitions,
        it: &'a Loop<'a>,
        (max_trips, max_size): (usize, usize),
    ) -> Option<Outcome> {
        let (values, arrivals) = Default::default();
        let (outcome, fuel) = (Outcome { trips: 0, size: 0, saved: 0 }, FUEL * max_size);
        let mut trial = Trial {
            function,
            definitions,
            context,
            it,
            values,
            arrivals,
            outcome,
            max_trips,
            max_size,
            fuel,
        };
        trial.arrive(it.preheader, it.header);
        let trips = trial.run_loop(it.id)?;
        Some(Outcome { trips, ..trial.outcome })
    }

    fn value(&self, operand: Operand) -> Value {
        match operand {
            Operand::Var(_) if self.it.is_invariant(self.definitions, operand) => Value::Displaced,
            Operand::Var(var) => self.values.get(&var).copied().unwrap_or(Value::Unknown),
            fixed => Value::Fixed(fixed),
        }
    }

    fn known(&self, operand: Operand) -> Operand {
        if let Value::Fixed(value) = self.value(operand) { value } else { operand }
    }

    fn arrive(&mut self, from: BlockId, to: BlockId) {
        self.arrivals.entry(to).or_default().push(from);
    }

    /// Gives the number of iterations.
    fn run_loop(&mut self, id: LoopId) -> Option<usize> {
        let (cfg, loops) = (&self.it.graph.cfg, self.it.graph.loops());
        let (header, blocks) = (loops.header(id), loops.blocks(id));
        let &[_, latch] = cfg.predecessors(header) else { return None };
        (loops.around(latch) == Some(id)).then_some(())?;
        let mut trips = 0;
        while self.arrivals.contains_key(&header) {
            trips += 1;
            (trips <= self.max_trips).then_some(())?;
            self.outcome.saved += if trips <= FEW_TRIPS || blocks.len() > 1 { OVERHEAD } else { 0 };
            for &block in blocks {
                let around = loops.around(block)?;
                if !self.arrivals.contains_key(&block) {
                    continue;
                } else if around != id {
                    (loops.header(around) == block).then_some(())?;
                    self.run_loop(around)?;
                } else {
                    (block == header || !cfg.closes_cycle(block)).then_some(())?;
                    let is_decided = self.run_block(block)?;
                    (is_decided || block != latch).then_some(())?;
                }
            }
        }
        // What the loop leaves behind depends on the iteration that has left it.
        let has_exit = |&it: &BlockId| cfg.successors(it).iter().any(|&to| !loops.contains(id, to));
        if blocks.iter().any(|it| *it != latch && has_exit(it)) {
            for block in blocks.iter().map(|&it| &self.function.blocks[it]) {
                let phis = block.phis.iter().map(|phi| phi.dest);
                let vars = phis.chain(block.insts.iter().flat_map(Inst::results));
                vars.for_each(|var| _ = self.values.remove(&var));
            }
        }
        Some(trips)
    }

    /// Says whether the block can end in only one way.
    fn run_block(&mut self, id: BlockId) -> Option<bool> {
        let (block, sources) = (&self.function.blocks[id], self.arrivals.remove(&id)?);
        self.fuel = self.fuel.checked_sub(1 + block.size() + block.phis.len() * sources.len())?;
        let merged = block.phis.iter().map(|phi| {
            let mut inputs = sources.iter().map(|&from| self.value(phi.input_from(from)));
            let is_one = |first: &Value| sources.len() == 1 || *first != Value::Displaced;
            let first = inputs.next().filter(is_one).filter(|&first| inputs.all(|it| it == first));
            (phi.dest, first.unwrap_or(Value::Unknown))
        });
        let merged: SmallVec<[_; 8]> = merged.collect();
        self.values.extend(merged);
        for inst in &block.insts {
            let value = self.run_op(&inst.op);
            self.values.extend(inst.dest.map(|dest| (dest, value)));
        }
        let target = match block.terminator {
            Terminator::Jump(target) => Some(target),
            Terminator::Branch { mut test, if_true, if_false, .. } => {
                (test.lhs, test.rhs) = (self.known(test.lhs), self.known(test.rhs));
                self.context
                    .program
                    .constants
                    .decide(&test)
                    .map(|holds| if holds { if_true } else { if_false })
            }
            Terminator::Switch(ref switch) => {
                self.known(switch.value).constant().map(|value| switch.target_of(value))
            }
            _ => None,
        };
        let successors = self.it.graph.cfg.successors(id);
        match target {
            Some(target) => {
                let is_latch = successors.iter().any(|&to| self.it.graph.cfg.closes_cycle(to));
                self.outcome.saved += usize::from(successors.len() > 1 && !is_latch);
                self.arrive(id, target);
            }
            None => {
                self.outcome.size += successors.len() - 1;
                successors.iter().for_each(|&to| self.arrive(id, to));
            }
        }
        (self.outcome.size <= self.max_size).then_some(target.is_some())
    }

    fn run_op(&mut self, op: &Op) -> Value {
        // Strength reduction would take these out of the loop as well.
        let is_linear = matches!(
            op,
            Op::Binary { op: Add | PtrAdd | Sub, .. }
                | Op::Binary { op: Mul | Shl, rhs: Operand::Const(_), .. }
                | Op::Convert { op: Conversion::SignExtend, .. }
        );
        let cost = cost(self.context.machine(), op);
        let (mut is_fixed, mut is_displaced) = (true, true);
        op.for_each_use(|var| {
            is_fixed &= matches!(self.value(var.into()), Value::Fixed(_));
            is_displaced &= self.value(var.into()) != Value::Unknown;
        });
        if is_fixed && (op.is_pure() || matches!(op, Op::Load { .. })) {
            let mut op = op.clone();
            op.for_each_operand_mut(|operand| *operand = self.known(*operand));
            if let Some(value) = self.context.program.constants.fold(&op) {
                self.outcome.saved += if is_linear { 0 } else { cost };
                return Value::Fixed(value);
            }
        }
        let scales = matches!(*op, Op::Binary { op: Mul, lhs, rhs, .. }
            if self.known(lhs).var().is_none() || self.known(rhs).var().is_none());
        if is_displaced && is_linear {
            return Value::Displaced;
        }
        self.outcome.size += cost;
        if is_displaced && scales { Value::Displaced } else { Value::Unknown }
    }
}
