//! Random statements and control flow. Every loop is bounded.

use super::memory::COUNTER_LIMIT;
use super::{Generator, constant, emit, name, temp};
use crate::ir::Type;

const MAX_NESTING: u32 = 3;
/// Loops do not nest beyond this many iterations in all.
const MAX_REPEATS: u32 = 150;

/// A loop's variable, which is below `COUNTER_LIMIT` and not negative in the body.
#[derive(Clone)]
pub struct Counter {
    pub name: String,
    pub ty: Type,
}

impl Generator<'_> {
    pub fn statements(&mut self, most: u32) {
        self.scope.nesting += 1;
        for _ in 0..self.rng.u32(most.div_ceil(3)..=most) {
            self.optional(Self::statement);
        }
        self.scope.nesting -= 1;
    }

    fn statement(&mut self) {
        self.scope.cost += self.scope.repeats;
        let may_nest = self.scope.nesting <= MAX_NESTING;
        let may_loop = may_nest && self.scope.repeats * COUNTER_LIMIT <= MAX_REPEATS;
        let may_store = !self.scope.is_pure;
        match self.rng.u32(..40) {
            0..=3 if may_nest => self.conditional(),
            4..=7 if may_loop => self.counted_loop(),
            8 if may_nest => self.switch(),
            9 if may_loop => self.tangle(),
            10..=11 => self.early_exit(),
            12..=15 => self.call(),
            16..=22 if may_store => self.store(),
            23..=25 if may_store => self.other_memory_statement(),
            26..=27 => self.rotate_variables(),
            28..=30 => {
                let ty = self.any_type();
                let value = self.value(ty);
                self.hash(ty, &value);
            }
            _ => {
                let ty = self.any_type();
                let value = self.value(ty);
                emit!(self, "{} = copy.{} {value}", self.variable(ty), name(ty));
            }
        }
    }

    /// In a loop this makes phis that feed each other.
    fn rotate_variables(&mut self) {
        let ty = self.any_type();
        let (t, mut last) = (name(ty), self.variable(ty));
        let saved = temp!(self, "copy.{t} {last}");
        for _ in 0..self.rng.u32(1..4) {
            let next = self.variable(ty);
            emit!(self, "{last} = copy.{t} {next}");
            last = next;
        }
        emit!(self, "{last} = copy.{t} {saved}");
    }

    pub fn counter(&mut self) -> Option<Counter> {
        self.rng.choice(&self.scope.counters).cloned()
    }

    pub fn continue_at(&mut self, label: &str) {
        emit!(self, "jump {label}");
        emit!(self, "{label}:");
    }

    /// Ends the block. What follows is unreachable.
    pub fn leave_with(&mut self, terminator: &str) {
        emit!(self, "{terminator}");
        emit!(self, "{}:", self.fresh("dead"));
    }

    pub fn only_if(&mut self, test: &str, body: impl FnOnce(&mut Self)) {
        let (then, done) = (self.fresh("then"), self.fresh("done"));
        let hint = self.pick(&["", "", "", "", " likely", " unlikely"]);
        emit!(self, "branch {test}, {then}, {done}{hint}");
        emit!(self, "{then}:");
        body(self);
        self.continue_at(&done);
    }

    /// A branch, or now and then a `goto` to the same effect.
    fn fork(&mut self, test: &str, [yes, no]: [&str; 2]) {
        if !self.chance(6) {
            return emit!(self, "branch {test}, {yes}, {no}");
        }
        let stem = format!("@.L{}_", self.text.len());
        let [first, second] = [(); 2].map(|()| self.fresh(&stem));
        self.scope.declarations.extend([&first, &second].map(|label| format!("label {label}")));
        let address = temp!(self, "select.i64 {test}, {first}, {second}");
        emit!(self, "goto {address} {{ {first}: {yes}, {second}: {no} }}");
    }

    fn conditional(&mut self) {
        let test = self.test();
        let [yes, no, done] = ["yes", "no", "done"].map(|label| self.fresh(label));
        if self.chance(25) {
            let second = self.fresh("also");
            emit!(self, "branch {test}, {second}, {}", self.pick(&[&yes, &no]));
            emit!(self, "{second}:");
            emit!(self, "branch {}, {yes}, {no}", self.test());
        } else {
            self.fork(&test, [&yes, &no]);
        }
        let flag = self.fresh("%flag");
        for (value, label) in [yes, no].into_iter().enumerate() {
            emit!(self, "{label}:");
            let most = self.rng.u32(..4);
            self.statements(most);
            emit!(self, "{flag} = copy.i32 {value}");
            emit!(self, "jump {done}");
        }
        emit!(self, "{done}:");
        // A second test that the first decides, or that only seems so.
        if self.chance(25) {
            let again = if self.chance(50) { test } else { format!("ne.i32 {flag}, 0") };
            self.only_if(&again, |this| this.statements(2));
        }
    }

    fn switch(&mut self) {
        let ty = self.integer_type();
        let (t, value) = (name(ty), self.value(ty));
        let low = self.pick(&[0, 0, 1, -3, 2040, i64::from(i32::MIN), i64::from(i32::MAX) - 100]);
        let small = temp!(self, "and.{t} {value}, 15");
        let value = temp!(self, "add.{t} {small}, {low}");
        let arms: Vec<String> = (0..self.rng.u32(2..6)).map(|_| self.fresh("arm")).collect();
        let (mut cases, mut next, gap) = (String::new(), low, self.pick(&[1, 1, 2, 6]));
        for _ in 0..self.rng.u32(..12) {
            let first = next + self.rng.i64(..).rem_euclid(gap);
            next = first + self.pick(&[1, 1, 1, 3]);
            cases += &format!("{first} to {}: {}, ", next - 1, self.pick(&arms));
        }
        let done = self.fresh("done");
        emit!(self, "switch.{t} {value} {{ {cases}default: {} }}", self.pick(&arms));
        for (index, arm) in arms.iter().enumerate() {
            emit!(self, "{arm}:");
            self.statements(1);
            let falls_to = arms.get(index + 1).filter(|_| self.chance(25));
            emit!(self, "jump {}", falls_to.unwrap_or(&done));
        }
        emit!(self, "{done}:");
    }

    fn counted_loop(&mut self) {
        let ty = self.integer_type();
        let t = name(ty);
        let (low, step) = (self.rng.i64(0..3), self.pick(&[1, 1, 1, 2, 3]));
        let high = match self.chance(50) {
            true => self.rng.u32(..COUNTER_LIMIT).to_string(),
            false => temp!(self, "and.{t} {}, 7", self.variable(ty)),
        };
        // A bias puts the counter near the places where it would wrap.
        let top = i64::MAX >> (64 - ty.bits());
        let bias = self.pick(&[0, 0, 0, 0, 0, -5, top - 16, -top + 8]);
        let low = constant(ty, low + bias);
        let high = if bias == 0 { high } else { temp!(self, "add.{t} {high}, {bias}") };
        let (first, last, step, condition) = match self.rng.u32(..8) {
            0 => (&high, &low, -step, "sgt"),
            1 => (&high, &low, -step, "sge"),
            2 => (&low, &high, step, "sle"),
            3 if bias != -5 => (&low, &high, step, self.pick(&["ult", "ule"])),
            _ => (&low, &high, step, "slt"),
        };
        let counter = temp!(self, "copy.{t} {first}");
        let [head, body, next, done] =
            ["head", "body", "next", "done"].map(|name| self.fresh(name));
        let test = format!("branch {condition}.{t} {counter}, {last}, {body}, {done}");
        self.continue_at(&head);
        emit!(self, "{test}");
        emit!(self, "{body}:");
        let name =
            if bias == 0 { counter.clone() } else { temp!(self, "sub.{t} {counter}, {bias}") };
        self.scope.counters.push(Counter { name, ty });
        self.repeated_body(COUNTER_LIMIT, &[next.clone(), done.clone()], 5);
        self.scope.counters.pop();
        self.continue_at(&next);
        emit!(self, "{counter} = add.{t} {counter}, {step}{}", self.maybe(60, " no_overflow"));
        match self.rng.u32(..4) {
            0 if step == 1 && condition == "slt" => {
                emit!(self, "branch ne.{t} {counter}, {last}, {body}, {done}");
            }
            0..=1 => emit!(self, "{test}"),
            _ => emit!(self, "jump {head}"),
        }
        emit!(self, "{done}:");
        if self.chance(30) {
            self.hash(ty, &counter);
        }
    }

    fn repeated_body(&mut self, times: u32, exits: &[String], most: u32) {
        self.scope.repeats *= times;
        self.scope.exits.extend_from_slice(exits);
        self.statements(most);
        self.scope.exits.truncate(self.scope.exits.len() - exits.len());
        self.scope.repeats /= times;
    }

    /// Blocks that jump to each other at random, which makes irreducible loops.
    fn tangle(&mut self) {
        let knots: Vec<String> = (0..self.rng.u32(2..6)).map(|_| self.fresh("knot")).collect();
        let (fuel, done) = (temp!(self, "copy.i32 {COUNTER_LIMIT}"), self.fresh("done"));
        for knot in &knots {
            let test = self.test();
            let (yes, no) = (self.pick(&knots), self.pick(&knots));
            self.fork(&test, [&yes, &no]);
            let rest = self.fresh("rest");
            emit!(self, "{knot}:");
            emit!(self, "{fuel} = sub.i32 {fuel}, 1");
            emit!(self, "branch slt.i32 {fuel}, 0, {done}, {rest}");
            emit!(self, "{rest}:");
            self.repeated_body(COUNTER_LIMIT, &knots, 2);
        }
        emit!(self, "jump {}", self.pick(&knots));
        emit!(self, "{done}:");
    }

    fn early_exit(&mut self) {
        let Some(exit) = self.rng.choice(&self.scope.exits).cloned() else { return };
        let (test, stay) = (self.test(), self.fresh("stay"));
        self.fork(&test, [&exit, &stay]);
        emit!(self, "{stay}:");
    }
}
