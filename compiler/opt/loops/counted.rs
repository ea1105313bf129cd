//! Recognizes the counters of a loop, and the test that ends it.

use super::Loop;
use crate::analysis::{Definitions, Outcomes, Range};
use crate::ir::{
    BinaryOp, BlockId, Builder, Cond, Conversion, Function, Op, Operand, Overflow, Terminator,
    Test, Type, Var,
};
use crate::opt::edit::has_edge;

/// How many dominators are searched for the test that guards a loop. It is nearly always the
/// one that rotation put just above the preheader.
const MAX_GUARD_DISTANCE: usize = 12;
/// Steps below this, times any 32-bit count, are far from overflowing an address.
pub const MAX_STEP: u64 = 1 << 20;

/// A phi of the header that grows by the same step in each iteration.
#[derive(Clone, Copy, Debug)]
pub struct Counter {
    pub phi: Var,
    /// The phi plus the step.
    pub next: Var,
    pub ty: Type,
    pub start: Operand,
    pub step: Operand,
    pub is_pointer: bool,
    /// It never overflows as a signed number.
    pub is_exact: bool,
}

/// The loop goes on while `counter.next cond bound` at the end of its only latch.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub counter: Counter,
    pub step: i64,
    pub cond: Cond,
    pub bound: Operand,
    pub latch: BlockId,
    pub exit: BlockId,
}

impl Loop<'_> {
    pub(super) fn counters(&self, function: &Function, definitions: &Definitions) -> Vec<Counter> {
        let Some(latch) = self.only_latch() else { return Vec::new() };
        let phis = function.blocks[self.header].phis.iter();
        phis.filter_map(|phi| {
            let next = phi.input_from(latch);
            let &Op::Binary { op: op @ (BinaryOp::Add | BinaryOp::PtrAdd), ty, overflow, lhs, rhs } = definitions.op(function, next)? else {
                return None;
            };
            let step = match phi.dest.into() {
                own if lhs == own => rhs,
                own if rhs == own && op == BinaryOp::Add => lhs,
                _ => return None,
            };
            self.is_invariant(definitions, step).then_some(Counter {
                phi: phi.dest,
                next: next.var()?,
                ty,
                start: phi.input_from(self.preheader),
                step,
                is_pointer: op == BinaryOp::PtrAdd,
                is_exact: overflow == Overflow::Never,
            })
        })
        .collect()
    }

    pub(super) fn limit(
        &self,
        function: &Function,
        definitions: &Definitions,
        counters: &[Counter],
    ) -> Option<Limit> {
        let latch = self.only_latch()?;
        let Terminator::Branch { test, if_true, if_false, .. } = function.blocks[latch].terminator
        else {
            return None;
        };
        let (cond, exit) = if if_true == self.header {
            (test.cond, if_false)
        } else {
            (test.cond.negated()?, if_true)
        };
        let sides = [(test.lhs, cond, test.rhs), (test.rhs, cond.swapped(), test.lhs)];
        let (tested, cond, mut bound) =
            sides.into_iter().find(|side| self.is_invariant(definitions, side.2))?;
        let counter =
            *counters.iter().find(|it| tested == it.next.into() || tested == it.phi.into())?;
        let step =
            counter.step.constant().filter(|step| (1..MAX_STEP).contains(&step.unsigned_abs()))?;
        if tested == counter.phi.into() {
            let moved = bound.constant()?.checked_add(step)?;
            let is_same = counter.ty.normalize(moved) == moved
                && (cond == Cond::Ne || (counter.is_exact && is_signed(cond)));
            bound = is_same.then_some(Operand::Const(moved))?;
        }
        (!self.contains(exit)).then_some(Limit { counter, step, cond, bound, latch, exit })
    }

    /// Whether `test` surely holds on entry.
    fn is_guarded_by(&self, function: &Function, mut test: Test) -> bool {
        if test.lhs.constant().is_some() {
            test = Test { cond: test.cond.swapped(), lhs: test.rhs, rhs: test.lhs, ..test };
        }
        let range = |operand| Range::of_operand(operand, test.ty);
        let mut outcomes = range(test.lhs).against(range(test.rhs));
        let above =
            std::iter::successors(Some(self.preheader), |&id| self.graph.dominators().parent(id));
        for block in above.take(MAX_GUARD_DISTANCE) {
            // An earlier loop's change may have led this edge elsewhere.
            if let [from] = *self.graph.cfg.predecessors(block)
                && has_edge(function, from, block)
            {
                let terminator = &function.blocks[from].terminator;
                outcomes = outcomes.and(Outcomes::on_edge(&test, terminator, block));
            }
        }
        outcomes.decide(test.cond) == Some(true)
    }
}

fn is_signed(cond: Cond) -> bool {
    matches!(cond, Cond::SLt | Cond::SLe | Cond::SGt | Cond::SGe)
}

impl Counter {
    /// The operation that adds its step.
    pub fn add(&self) -> BinaryOp {
        if self.is_pointer { BinaryOp::PtrAdd } else { BinaryOp::Add }
    }
}

impl Limit {
    /// How far the counter has to go from `value` to the bound, as an unsigned number.
    pub fn distance_from(&self, value: Operand) -> Op {
        let (from, to) = if self.step > 0 { (value, self.bound) } else { (self.bound, value) };
        Op::binary(BinaryOp::Sub, self.counter.ty, to, from)
    }

    /// The number of iterations after the first, as wide as an address. The counter must start
    /// within its bound, and stop at it.
    pub fn further_trips(&self, builder: &mut Builder) -> Operand {
        let (ty, word) = (self.counter.ty, builder.function.address_type);
        let is_strict = !matches!(self.cond, Cond::SLe | Cond::SGe | Cond::ULe | Cond::UGe);
        let mut distance = builder.value(self.distance_from(self.counter.start));
        distance = builder.immediate(BinaryOp::Sub, ty, distance, is_strict.into());
        if ty != word {
            distance = builder.convert(Conversion::ZeroExtend, ty, word, distance);
        }
        builder.immediate(BinaryOp::UDiv, word, distance, self.step.abs())
    }

    /// Whether the test means the same of the sign-extended counter, where no nearby value overflows.
    pub fn widens(&self) -> bool {
        self.counter.ty == Type::I32
            && self.counter.is_exact
            && (is_signed(self.cond) || self.cond == Cond::Ne)
    }

    /// Whether the counter moves by one and the loop ends exactly when it meets the bound.
    pub(super) fn meets_bound(&self, function: &Function, it: &Loop) -> bool {
        match (self.step, self.cond) {
            (1 | -1, Cond::Ne) => true,
            (1, Cond::SLt | Cond::ULt) | (-1, Cond::SGt | Cond::UGt) => {
                self.holds_at_start(function, it)
            }
            _ => false,
        }
    }

    /// Whether the test surely holds for the counter's first value too.
    pub(super) fn holds_at_start(&self, function: &Function, it: &Loop) -> bool {
        let Counter { ty, start, .. } = self.counter;
        it.is_guarded_by(function, Test { cond: self.cond, ty, lhs: start, rhs: self.bound })
    }

    /// Whether the test is an order that the step moves towards breaking.
    pub fn approaches(&self) -> bool {
        use Cond::*;
        matches!(
            (self.step > 0, self.cond),
            (true, SLt | SLe | ULt | ULe) | (false, SGt | SGe | UGt | UGe)
        )
    }
}
