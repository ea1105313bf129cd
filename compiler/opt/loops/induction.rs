//! Strength reduction of addresses, widening of counters, and replacement of the exit test.
//!
//! A value is *linear* if it comes from one counter and invariants by sums, products and
//! extensions that cannot overflow. A linear address gets a counter of its own, whose start and
//! step are the same operations, done once in the preheader and as wide as an address. Where the
//! target scales an index for free, a narrow index is widened instead. If only the exit test still
//! needs the old counter, it tests a new one.

use rustc_hash::FxHashMap;

use super::counted::{Counter, Limit, MAX_STEP};
use super::{Loop, Nest};
use crate::analysis::{Definitions, count_uses};
use crate::arch::Machine;
use crate::index::IndexVec;
use crate::ir::BinaryOp::{Add, Mul, PtrAdd, Shl, Sub};
use crate::ir::Conversion::{SignExtend, Truncate, ZeroExtend};
use crate::ir::Operand::Const;
use crate::ir::Type::I32;
use crate::ir::decision::{Operation, PassRemark};
use crate::ir::{
    BinaryOp, BlockId, Builder, Cond, Conversion, Function, Op, Operand, Overflow, Phi, Terminator,
    Test, Var, eval,
};
use crate::opt::Context;
use crate::opt::edit::{Substitution, assign};

/// The most operations between a counter and an address. An index into three dimensions fits.
const MAX_CHAIN: u8 = 10;
/// A loop with more counters than this has no registers for new ones.
const MAX_COUNTERS: usize = 16;

#[derive(Clone, Copy)]
struct Linear {
    /// A position among the loop's counters.
    counter: usize,
    length: u8,
    /// Its 32-bit value, sign-extended, is what the same operations give at full width.
    is_exact: bool,
}

/// What is kept from loop to loop. Instructions keep their positions until the end.
struct Progress {
    definitions: Definitions,
    /// How often each variable is used. It is not kept exact, and only says what pays.
    uses: IndexVec<Var, u32>,
    substitution: Substitution,
    /// Widened counters: the header, the narrow phi and the wide one.
    widened: Vec<(BlockId, Var, Var)>,
    changed: bool,
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let nest = Nest::new(function, context);
    let mut progress = Progress {
        definitions: Definitions::new(function),
        uses: count_uses(function),
        substitution: Substitution::default(),
        widened: Vec::new(),
        changed: false,
    };
    for it in nest.loops() {
        let counters = it.counters(function, &progress.definitions);
        if (1..=MAX_COUNTERS).contains(&counters.len()) {
            let limit = it.limit(function, &progress.definitions, &counters);
            let (progress, linear) = (&mut progress, FxHashMap::default());
            Reducer { function, context, it, progress, limit, counters, linear }.run();
        }
    }
    for (header, narrow, wide) in progress.widened {
        let header = &mut function.blocks[header];
        header.phis.retain(|phi| phi.dest != narrow);
        let op =
            Op::Convert { op: Truncate, from: function.address_type, to: I32, value: wide.into() };
        header.insts.insert(0, assign(narrow, op, header.terminator_origin.moved()));
    }
    progress.substitution.apply(function);
    progress.changed
}

struct Reducer<'a> {
    function: &'a mut Function,
    context: &'a Context<'a>,
    it: Loop<'a>,
    progress: &'a mut Progress,
    counters: Vec<Counter>,
    limit: Option<Limit>,
    linear: FxHashMap<Var, Linear>,
}

impl Reducer<'_> {
    fn run(&mut self) {
        let machine = self.context.machine();
        let derived = self.classify();
        let roots = self.roots(&derived, machine);
        let mut budget = (machine.tuning.loop_registers / 2).saturating_sub(self.counters.len());
        // A step costs what a sum does, but an access need not wait for it.
        let least_cost = u32::from(!machine.tuning.overlaps_iterations);
        let latch = self.it.spine_end();
        for index in 0..self.counters.len() {
            let mut own: Vec<Var> =
                roots.iter().copied().filter(|it| self.linear[it].counter == index).collect();
            let always_runs = |it: &Var| {
                self.progress
                    .definitions
                    .block((*it).into())
                    .is_some_and(|home| self.it.graph.dominators().dominates(home, latch))
            };
            let sometimes = own.iter().filter(|it| !always_runs(it)).count();
            let replaces_counter =
                own.len() <= budget + 1 && sometimes <= 1 && self.is_freed(index, &own, &derived);
            if !replaces_counter {
                own.retain(|it| always_runs(it) && self.chain_cost((*it).into()) > least_cost);
                own.truncate(budget);
            }
            budget = (budget + usize::from(replaces_counter)).saturating_sub(own.len());
            own.iter().for_each(|&root| self.reduce(root));
            let is_tested = self.limit.is_some_and(|it| it.counter.phi == self.counters[index].phi);
            if is_tested && replaces_counter {
                self.replace_test();
            } else if machine.features.scaled_index && !replaces_counter {
                self.widen(index, &derived);
            }
        }
        for block in [self.it.preheader, self.it.header, latch] {
            self.progress.definitions.refresh(self.function, block);
        }
    }

    fn op(&self, value: Operand) -> Option<&Op> {
        self.progress.definitions.op(self.function, value)
    }

    fn as_linear(&self, value: Operand) -> Option<Linear> {
        self.linear.get(&value.var()?).copied()
    }

    /// Finds the linear values, and returns those that instructions compute, in order.
    fn classify(&mut self) -> Vec<Var> {
        for (counter, it) in self.counters.iter().enumerate() {
            self.linear.insert(it.phi, Linear { counter, length: 0, is_exact: it.is_exact });
        }
        let mut derived = Vec::new();
        for &id in self.it.blocks.iter().filter(|&&id| self.it.owns(id)) {
            for inst in &self.function.blocks[id].insts {
                if let Some((dest, from)) =
                    inst.dest.zip(self.derive(&inst.op)).filter(|it| it.1.length < MAX_CHAIN)
                {
                    self.linear.insert(dest, Linear { length: from.length + 1, ..from });
                    derived.push(dest);
                }
            }
        }
        derived
    }

    fn derive(&self, op: &Op) -> Option<Linear> {
        let is_invariant = |value| self.it.is_invariant(&self.progress.definitions, value);
        match *op {
            Op::Binary { op: op @ (Add | PtrAdd | Sub | Mul | Shl), ty, overflow, lhs, rhs } => {
                let is_count =
                    rhs.constant().is_some_and(|count| (0..ty.bits().into()).contains(&count));
                let from = match (self.as_linear(lhs), self.as_linear(rhs)) {
                    (Some(from), None) if is_invariant(rhs) && (op != Shl || is_count) => from,
                    (None, Some(from)) if is_invariant(lhs) && op != Shl => from,
                    _ => return None,
                };
                Some(Linear { is_exact: from.is_exact && overflow == Overflow::Never, ..from })
            }
            Op::Convert { to, .. } if to != self.function.address_type => None,
            Op::Convert { op: SignExtend, value, .. } => {
                self.as_linear(value).filter(|from| from.is_exact)
            }
            Op::Convert { op: ZeroExtend, value, .. } => {
                self.as_linear(value).filter(|_| self.never_wraps(value))
            }
            _ => None,
        }
    }

    /// Whether `value` is an unsigned counter that the exit test stops before it wraps.
    fn never_wraps(&self, value: Operand) -> bool {
        self.limit.is_some_and(|limit| {
            let starts_low = limit.counter.start.constant().is_some_and(|start| start >= 0);
            value == limit.counter.phi.into()
                && (limit.step, limit.cond) == (1, Cond::ULt)
                && (starts_low || limit.holds_at_start(self.function, &self.it))
        })
    }

    /// The linear addresses that more than other linear values use, and that are not free.
    fn roots(&self, derived: &[Var], machine: &Machine) -> Vec<Var> {
        let mut inner_uses: FxHashMap<Var, u32> = FxHashMap::default();
        for op in derived.iter().filter_map(|&var| self.op(var.into())) {
            op.for_each_use(|var| *inner_uses.entry(var).or_default() += 1);
        }
        let is_root = |var: &Var| {
            let Some(&Op::Binary { op: PtrAdd, rhs, .. }) = self.op((*var).into()) else {
                return false;
            };
            let is_free = match self.as_linear(rhs) {
                Some(_) => machine.features.scaled_index && self.is_plain_index(rhs),
                // A pointer that is a counter already, plus an invariant.
                None => self.linear[var].length <= 2,
            };
            !is_free && self.progress.uses[*var] > inner_uses.get(var).copied().unwrap_or(0)
        };
        derived.iter().copied().filter(is_root).collect()
    }

    /// A counter, perhaps extended, times one, two, four or eight.
    fn is_plain_index(&self, mut index: Operand) -> bool {
        if let Some(&Op::Binary { op: Shl, ty, lhs, rhs: Const(0..=3), .. }) = self.op(index)
            && ty == self.function.address_type
        {
            index = lhs;
        }
        if let Some(&Op::Convert { value, .. }) = self.op(index) {
            index = value;
        }
        self.as_linear(index).is_some_and(|it| it.length == 0)
    }

    /// The instructions from the counter to `value`. Extending the sign is taken to be free.
    fn chain_cost(&self, value: Operand) -> u32 {
        let Some(op) = self.op(value).filter(|_| self.as_linear(value).is_some()) else { return 0 };
        let mut cost = u32::from(!matches!(op, Op::Convert { op: SignExtend, .. }));
        op.for_each_operand(|operand| cost += self.chain_cost(operand));
        cost
    }

    /// Whether, without `roots`, nothing but its own step and the exit test would use a counter.
    fn is_freed(&self, index: usize, roots: &[Var], derived: &[Var]) -> bool {
        let Counter { phi, next, .. } = self.counters[index];
        let mut lost: FxHashMap<Var, u32> = FxHashMap::default();
        lost.insert(next, 1);
        if let Some(limit) = self.limit.filter(|it| it.counter.phi == phi) {
            self.function.blocks[limit.latch].terminator.for_each_operand(|it| {
                it.var().into_iter().for_each(|var| *lost.entry(var).or_default() += 1);
            });
        }
        for &var in derived.iter().rev().filter(|it| self.linear[it].counter == index) {
            if roots.contains(&var)
                || lost.get(&var).copied().unwrap_or(0) >= self.progress.uses[var]
            {
                self.op(var.into())
                    .into_iter()
                    .for_each(|op| op.for_each_use(|it| *lost.entry(it).or_default() += 1));
            }
        }
        lost.get(&phi).is_some_and(|&lost| lost >= self.progress.uses[phi])
    }

    /// Computes `op` in the preheader.
    fn emit(&mut self, op: Op) -> Operand {
        match op {
            _ if let Some(value) = eval::fold(&op) => return value,
            Op::Binary { op: Add | PtrAdd | Sub, lhs, rhs: Const(0), .. }
            | Op::Binary { op: Mul, lhs, rhs: Const(1), .. } => return lhs,
            _ => {}
        }
        op.for_each_use(|var| self.progress.uses[var] += 1);
        let origin = self.function.blocks[self.it.preheader].terminator_origin.moved();
        let value = Builder::new(self.function, self.it.preheader, origin).value(op);
        self.progress.uses.resize(self.function.vars.len(), 0);
        value
    }

    fn wide(&mut self, op: BinaryOp, lhs: Operand, rhs: Operand) -> Operand {
        self.emit(Op::binary(op, self.function.address_type, lhs, rhs))
    }

    fn extend(&mut self, extension: Option<Conversion>, value: Operand) -> Operand {
        let to = self.function.address_type;
        extension.map_or(value, |op| self.emit(Op::Convert { op, from: I32, to, value }))
    }

    /// The first value and the step of a linear value or an invariant, under an extension.
    fn start_and_step(
        &mut self,
        value: Operand,
        extension: Option<Conversion>,
    ) -> (Operand, Operand) {
        let Some(linear) = self.as_linear(value) else {
            return (self.extend(extension, value), Const(0));
        };
        match self.op(value) {
            Some(&Op::Convert { op, value, .. }) => self.start_and_step(value, Some(op)),
            Some(&Op::Binary { op, lhs, rhs, .. }) => {
                let ((a, a_step), (b, b_step)) =
                    (self.start_and_step(lhs, extension), self.start_and_step(rhs, extension));
                let step = match (op, self.as_linear(lhs).is_some()) {
                    (Add | PtrAdd | Sub, true) => a_step,
                    (Add | PtrAdd, false) => b_step,
                    (Sub, false) => self.wide(Sub, Const(0), b_step),
                    (_, true) => self.wide(op, a_step, b),
                    (_, false) => self.wide(op, a, b_step),
                };
                (self.wide(op, a, b), step)
            }
            _ => {
                let Counter { start, step, .. } = self.counters[linear.counter];
                (self.extend(extension, start), self.extend(extension, step))
            }
        }
    }

    /// Makes a counter that takes the values of the linear `var`.
    fn add_counter(&mut self, var: Var, is_pointer: bool) -> Counter {
        let (start, step) = self.start_and_step(var.into(), None);
        let ty = self.function.address_type;
        let (phi, next) = (self.function.new_temp(ty), self.function.new_temp(ty));
        let latch = self.it.spine_end();
        let inputs = vec![(self.it.preheader, start), (latch, next.into())];
        self.function.blocks[self.it.header].phis.push(Phi { dest: phi, inputs });
        let op = Op::binary(if is_pointer { PtrAdd } else { Add }, ty, phi.into(), step);
        let latch = &mut self.function.blocks[latch];
        latch.insts.push(assign(next, op, latch.terminator_origin.moved()));
        // Used by at least itself and what it replaces.
        self.progress.uses.resize(self.function.vars.len(), 2);
        [start, step]
            .into_iter()
            .filter_map(Operand::var)
            .for_each(|var| self.progress.uses[var] += 1);
        self.progress.changed = true;
        Counter { phi, next, ty, start, step, is_pointer, is_exact: false }
    }

    fn replace(&mut self, var: Var, counter: Var) {
        if let Some(inst) = self.progress.definitions.inst(self.function, var.into()) {
            let remark = || PassRemark::StrengthReduced { operation: Operation::of(&inst.op) };
            self.context.decide(inst.origin, remark);
        }
        self.progress.substitution.insert(self.function, var, counter.into());
    }

    fn reduce(&mut self, root: Var) {
        let counter = self.add_counter(root, true);
        self.replace(root, counter.phi);
        self.counters.push(counter);
    }

    /// Counts at the width of an address, if the counter is extended in the loop.
    fn widen(&mut self, index: usize, derived: &[Var]) {
        let narrow = self.counters[index];
        let extensions: Vec<(Var, Conversion)> = (derived.iter())
            .filter_map(|&var| match self.op(var.into()) {
                Some(&Op::Convert { op, value, .. }) if value == narrow.phi.into() => {
                    Some((var, op))
                }
                _ => None,
            })
            .collect();
        let Some(&(extended, extension)) = extensions.first() else { return };
        let wide = self.add_counter(extended, false);
        for &(var, _) in extensions.iter().filter(|it| it.1 == extension) {
            self.replace(var, wide.phi);
        }
        if let Some(limit) = self
            .limit
            .filter(|it| it.counter.phi == narrow.phi && (extension == ZeroExtend || it.widens()))
        {
            let rhs = self.extend(Some(extension), limit.bound);
            self.set_test(
                &limit,
                Test { cond: limit.cond, ty: wide.ty, lhs: wide.next.into(), rhs },
            );
        }
        self.progress.widened.push((self.it.header, narrow.phi, wide.phi));
    }

    /// Tests a pointer against its last value, in place of the counter.
    fn replace_test(&mut self) -> Option<()> {
        let limit = self.limit?;
        let Counter { start, ty, phi, .. } = limit.counter;
        let usable = self
            .counters
            .iter()
            .rev()
            .filter(|it| it.is_pointer && it.phi != phi && self.progress.uses[it.phi] > 1);
        let mut strides = usable.filter_map(|it| Some((*it, it.step.constant()?)));
        let (pointer, stride) = strides
            .find(|&(_, it)| it % limit.step == 0 && (1..MAX_STEP).contains(&it.unsigned_abs()))?;
        let scale = stride / limit.step;
        let is_narrow = ty.bits() < pointer.ty.bits();
        let (cond, distance) = if is_narrow && limit.widens() {
            let (bound, start) =
                (self.extend(Some(SignExtend), limit.bound), self.extend(Some(SignExtend), start));
            let cond = if scale < 0 { limit.cond.swapped() } else { limit.cond };
            (cond, self.wide(Sub, bound, start))
        } else if ty.bits() > pointer.ty.bits() || !limit.meets_bound(self.function, &self.it) {
            return None;
        } else if is_narrow {
            let mut count = self.emit(limit.distance_from(start));
            // A counter that starts at its bound goes all the way round.
            let slack = i64::from(!limit.holds_at_start(self.function, &self.it));
            count = self.emit(Op::binary(Sub, I32, count, Const(slack)));
            count = self.extend(Some(ZeroExtend), count);
            count = self.wide(Add, count, Const(slack));
            (Cond::Ne, self.wide(Mul, count, Const(limit.step)))
        } else if scale.abs() == 1 || self.runs_to_the_end(limit.latch) {
            (Cond::Ne, self.wide(Sub, limit.bound, start))
        } else {
            return None;
        };
        let bytes = self.wide(Mul, distance, Const(scale));
        let end = self.wide(PtrAdd, pointer.start, bytes);
        self.set_test(&limit, Test { cond, ty: pointer.ty, lhs: pointer.next.into(), rhs: end });
        Some(())
    }

    /// Whether the loop has no other way out, so that a count which wraps the pointer round would
    /// have taken for ever.
    fn runs_to_the_end(&self, latch: BlockId) -> bool {
        self.it.blocks.iter().all(|&id| {
            let calls = self.function.blocks[id].insts.iter().any(|inst| inst.op.is_call());
            !calls && (id == latch || !self.it.is_exiting(id))
        })
    }

    fn set_test(&mut self, limit: &Limit, mut new: Test) {
        let latch = &mut self.function.blocks[limit.latch];
        self.context.decide(latch.terminator_origin, || PassRemark::ReplacedExitTest);
        if let Terminator::Branch { test, if_true, .. } = &mut latch.terminator {
            if *if_true == limit.exit {
                new.cond = new.cond.negated().expect("the test is of integers");
            }
            *test = new;
        }
        new.rhs.var().into_iter().for_each(|var| self.progress.uses[var] += 1);
        self.progress.changed = true;
    }
}
