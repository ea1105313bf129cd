//! What a path knows of its values: the constants that it assigned and the tests that it passed.
//!
//! This serves only to keep quiet about paths that no run takes. So a repeated test counts as the
//! same test even if it reads memory that might have changed: an error there costs a warning, never
//! a false one.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use crate::index::{Id, IndexVec};
use crate::ir::{Cond, Function, Inst, Op, Operand, SymbolId, Test, Type, Var, eval};

/// A value, named by how it is computed from variables.
#[derive(Clone, Debug, PartialEq)]
enum Term {
    Constant(i64),
    Computed { hash: u64, from: SmallVec<[Var; 2]> },
}

#[derive(Clone, Debug, PartialEq)]
struct Fact {
    lhs: Term,
    cond: Cond,
    rhs: Term,
    holds: bool,
}

#[derive(Clone, Debug, Default)]
pub struct PathCondition(Vec<Fact>);

/// The term of each variable. A temporary that is assigned once stands for its operation.
pub struct Terms<'m> {
    of_vars: IndexVec<Var, Term>,
    /// Of the functions that always return the same constant.
    results: &'m FxHashMap<SymbolId, i64>,
}

fn variable(var: Var) -> Term {
    Term::Computed { hash: FxBuildHasher.hash_one(var), from: smallvec![var] }
}

impl Term {
    fn vars(&self) -> &[Var] {
        if let Term::Computed { from, .. } = self { from } else { &[] }
    }
}

impl<'m> Terms<'m> {
    pub fn new(function: &Function, results: &'m FxHashMap<SymbolId, i64>) -> Self {
        const MAX_VARS: usize = 8;
        let mut assignments: IndexVec<Var, u32> = IndexVec::filled(0, function.vars.len());
        function.insts().flat_map(Inst::results).for_each(|dest| assignments[dest] += 1);
        let mut terms: IndexVec<Var, Term> = function.vars.ids().map(variable).collect();
        for Inst { dest, op, .. } in function.insts() {
            let is_temporary =
                |&it: &Var| assignments[it] == 1 && function.vars[it].local.is_none();
            let Some(dest) = dest.filter(is_temporary) else { continue };
            // A copy is of a value that is about to change, as in `n--`.
            if matches!(op, Op::Copy { .. }) {
                continue;
            }
            let (mut shape, mut operands, mut from) = (op.clone(), Vec::new(), SmallVec::new());
            shape.for_each_operand_mut(|operand| {
                if let Some(Term::Computed { hash, from: vars }) =
                    operand.var().map(|it| &terms[it])
                {
                    operands.push(*hash);
                    from.extend_from_slice(vars);
                    *operand = Operand::Var(Var::new(0));
                }
            });
            if from.len() <= MAX_VARS && (!from.is_empty() || !matches!(op, Op::Call(_))) {
                terms[dest] =
                    Term::Computed { hash: FxBuildHasher.hash_one((shape, operands)), from };
            }
        }
        Terms { of_vars: terms, results }
    }

    fn of(&self, operand: Operand) -> Term {
        match operand {
            Operand::Var(var) => self.of_vars[var].clone(),
            Operand::Const(bits) => Term::Constant(bits),
            address => {
                Term::Computed { hash: FxBuildHasher.hash_one(address), from: SmallVec::new() }
            }
        }
    }
}

impl PathCondition {
    /// The term of an operand, which is a constant if the path says so.
    fn resolve(&self, terms: &Terms, operand: Operand) -> Term {
        let term = terms.of(operand);
        let is_value = |it: &&Fact| {
            it.holds && it.cond == Cond::Eq && it.lhs == term && matches!(it.rhs, Term::Constant(_))
        };
        self.0.iter().find(is_value).map_or(term.clone(), |fact| fact.rhs.clone())
    }

    pub fn constant(&self, terms: &Terms, operand: Operand) -> Option<i64> {
        if let Term::Constant(bits) = self.resolve(terms, operand) { Some(bits) } else { None }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Forgets all but the newest.
    pub fn keep_last(&mut self, count: usize) {
        self.0.drain(..self.0.len().saturating_sub(count));
    }

    pub fn step(&mut self, terms: &Terms, inst: &Inst) {
        inst.results().for_each(|dest| self.assign(terms, dest, inst));
    }

    fn assign(&mut self, terms: &Terms, dest: Var, inst: &Inst) {
        let mut value = None;
        if inst.op.is_pure() && !inst.op.involves(Type::I128) {
            let mut op = inst.op.clone();
            op.for_each_operand_mut(|it| {
                *it = self.constant(terms, *it).map_or(*it, Operand::Const)
            });
            value = if let Op::Copy { value, .. } = op { Some(value) } else { eval::fold(&op) };
        } else if let Op::Call(call) = &inst.op {
            let result = call.direct_callee().and_then(|callee| terms.results.get(&callee));
            value = result.copied().map(Operand::Const);
        }
        let term = terms.of(dest.into());
        self.0.retain(|it| !it.lhs.vars().contains(&dest) && !it.rhs.vars().contains(&dest));
        // A constant that a loop steps would take the search round and round.
        let mut feeds_itself = false;
        inst.op.for_each_use(|var| feeds_itself |= var == dest);
        let (cond, rhs) = match value.filter(|_| !feeds_itself) {
            Some(Operand::Const(bits)) => (Cond::Eq, Term::Constant(bits)),
            Some(Operand::Slot(..) | Operand::Global(..)) => (Cond::Ne, Term::Constant(0)),
            _ => return,
        };
        self.0.push(Fact { lhs: term, cond, rhs, holds: true });
    }

    /// A test with any constant on the right, and as one that holds if it has an opposite.
    fn normalize(&self, terms: &Terms, test: Test, holds: bool) -> Fact {
        let (lhs, rhs) = (self.resolve(terms, test.lhs), self.resolve(terms, test.rhs));
        let (cond, holds) = match test.cond.negated() {
            Some(opposite) if !holds => (opposite, true),
            _ => (test.cond, holds),
        };
        match lhs {
            Term::Constant(_) => Fact { lhs: rhs, cond: cond.swapped(), rhs: lhs, holds },
            _ => Fact { lhs, cond, rhs, holds },
        }
    }

    /// The facts after a test has come out as `holds`, or `None` if it cannot.
    pub fn assuming(&self, terms: &Terms, test: Test, holds: bool) -> Option<PathCondition> {
        // An address is not null, as in `assert(!"reached")`.
        if let (Operand::Slot(..) | Operand::Global(..), Cond::Eq | Cond::Ne, Operand::Const(0)) =
            (test.lhs, test.cond, test.rhs)
        {
            return (holds == (test.cond == Cond::Ne)).then(|| self.clone());
        }
        let new = self.normalize(terms, test, holds);
        if let (Term::Constant(lhs), Term::Constant(rhs)) = (&new.lhs, &new.rhs) {
            return (eval::compare(new.cond, test.ty, *lhs, *rhs) == new.holds)
                .then(|| self.clone());
        }
        if self.0.iter().any(|known| known.contradicts(&new, test.ty)) {
            return None;
        }
        let mut facts = self.clone();
        if !facts.0.contains(&new) {
            facts.0.push(new);
        }
        Some(facts)
    }

    /// Drops what is known of variables that will not be read again.
    pub fn keep(&mut self, is_live: impl Fn(Var) -> bool) {
        self.0.retain(|it| it.lhs.vars().iter().chain(it.rhs.vars()).all(|&var| is_live(var)));
    }

    /// Whether a path with these facts can go nowhere that one with `other` cannot.
    pub fn include(&self, other: &PathCondition) -> bool {
        other.0.iter().all(|fact| self.0.contains(fact))
    }
}

impl Fact {
    fn contradicts(&self, other: &Fact, ty: Type) -> bool {
        if self.lhs != other.lhs {
            return false;
        }
        if let (Term::Constant(a), Term::Constant(b), false) =
            (&self.rhs, &other.rhs, ty.is_float() || self.cond.is_float())
        {
            // Each test holds on runs of values that end next to its constant or at an extreme.
            let near = |bound: i64| [-1, 0, 1].map(|by| ty.normalize(bound.wrapping_add(by)));
            let mut candidates = [*a, *b, 0, ty.signed_max()].into_iter().flat_map(near);
            return !candidates.any(|it| {
                eval::compare(self.cond, ty, it, *a) && eval::compare(other.cond, ty, it, *b)
            });
        }
        self.rhs == other.rhs
            && ((self.cond == other.cond && self.holds != other.holds)
                || self.cond.negated() == Some(other.cond))
    }
}
