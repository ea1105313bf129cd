//! Writes random IR programs that end, and do nothing undefined or unspecified.
//!
//! A function works on a pool of variables that are all set on entry, so any statement may follow
//! any other. Each optional part draws from its own stream of random numbers. Leaving one out
//! therefore keeps the program valid and the rest much as it was, which is how failures shrink.

mod call;
mod control;
mod expression;
mod function;
mod memory;

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::ir::Type;
use call::{Aggregate, Signature};
use function::Scope;
use memory::Object;

pub use expression::{constant, edge_values, name};

const TYPES: [Type; 4] = [Type::I32, Type::I64, Type::F32, Type::F64];

fn position(ty: Type) -> usize {
    TYPES.iter().position(|&it| it == ty).expect("no random value is wide")
}

/// Names a part of a program that can be left out.
pub type Part = u64;

pub struct Program {
    pub text: String,
    /// Each comes before the parts inside it.
    pub parts: Vec<Part>,
}

pub fn program(seed: u64, omitted: &BTreeSet<Part>) -> Program {
    let mut rng = Rng::with_seed(seed);
    let style = Style {
        floats: rng.u32(..3) * 20,
        constants: rng.u32(15..60),
        pool: [2, 3, 4, 8, 20][rng.usize(..5)],
        depth: rng.u32(1..4),
    };
    let mut generator = Generator {
        rng,
        style,
        omitted,
        parts: Vec::new(),
        text: "kir 1\ndeclare function @report\ndeclare function @call_back\n".to_owned(),
        globals: Vec::new(),
        aggregates: Vec::new(),
        functions: Vec::new(),
        scope: Scope::default(),
    };
    generator.define_aggregates();
    generator.define_globals();
    generator.define_functions();
    Program { text: generator.text, parts: generator.parts }
}

/// What a program is fond of. Varying this finds more than one fixed mix does.
struct Style {
    /// Percent of the statements.
    floats: u32,
    /// Percent of the operands.
    constants: u32,
    /// The most variables of one type.
    pool: usize,
    /// Of expressions.
    depth: u32,
}

struct Generator<'a> {
    rng: Rng,
    style: Style,
    omitted: &'a BTreeSet<Part>,
    parts: Vec<Part>,
    text: String,
    globals: Vec<Object>,
    aggregates: Vec<Aggregate>,
    /// Those that are finished, and so can be called.
    functions: Vec<Signature>,
    scope: Scope,
}

/// Appends a line to the body of the current function.
macro_rules! emit {
    ($generator:expr, $($line:tt)*) => {{
        let line = format!($($line)*);
        $generator.scope.body.push(line);
    }};
}
use emit;

/// Assigns an instruction's result to a new temporary, and gives its name.
macro_rules! temp {
    ($generator:expr, $($instruction:tt)*) => {{
        let instruction = format!($($instruction)*);
        let name = $generator.fresh("%");
        $generator.scope.body.push(format!("{name} = {instruction}"));
        name
    }};
}
use temp;

impl Generator<'_> {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    /// `text` or nothing.
    fn maybe(&mut self, percent: u32, text: &'static str) -> &'static str {
        if self.chance(percent) { text } else { "" }
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.scope.names += 1;
        format!("{prefix}{}", self.scope.names)
    }

    fn optional(&mut self, write: impl FnOnce(&mut Self)) {
        let part = self.rng.u64(..);
        if !self.omitted.contains(&part) {
            self.parts.push(part);
            let outer = std::mem::replace(&mut self.rng, Rng::with_seed(part));
            write(self);
            self.rng = outer;
        }
    }

    fn integer_type(&mut self) -> Type {
        if self.chance(60) { Type::I32 } else { Type::I64 }
    }

    fn float_type(&mut self) -> Type {
        self.pick(&[Type::F32, Type::F64])
    }

    fn any_type(&mut self) -> Type {
        if self.chance(self.style.floats) { self.float_type() } else { self.integer_type() }
    }
}
