//! Removes moves and constants that put into a register what it already holds.
//!
//! The usual case is an argument that is copied to a callee-saved register and then passed on to
//! the first call. A value is in one register at a time, so colouring cannot see that. Contents
//! are numbered in one forward sweep, which knows nothing where a cycle closes.

use rustc_hash::FxHashMap;

use crate::index::{Id, IndexVec, define_id};
use crate::ir::BlockId;
use crate::machine::{Constant, Function, Instruction, Op, Reg, RegSet};

define_id!(Number, "#");

/// Registers with the same number hold the same bits.
#[derive(Clone)]
struct Contents {
    /// Only these have a number.
    known: RegSet,
    numbers: [Number; Reg::PHYSICAL],
}

impl Contents {
    fn unknown() -> Self {
        Contents { known: RegSet::EMPTY, numbers: [Number::new(0); Reg::PHYSICAL] }
    }

    fn get(&self, reg: Reg) -> Option<Number> {
        self.known.contains(reg).then(|| self.numbers[reg.index()])
    }

    /// Returns whether that changes anything.
    fn set(&mut self, reg: Reg, number: Number) -> bool {
        let before = self.get(reg);
        self.known.insert(reg);
        self.numbers[reg.index()] = number;
        before != Some(number)
    }

    fn meet(&mut self, other: &Contents) {
        let agrees = |reg: &Reg| self.numbers[reg.index()] == other.numbers[reg.index()];
        self.known = (self.known & other.known).iter().filter(agrees).collect();
    }
}

pub fn remove_redundant<I: Instruction>(function: &mut Function<I>) {
    let cfg = function.cfg();
    let allocatable = function.allocatable();
    let mut numbers = (0..).map(Number::new);
    let mut fresh = || numbers.next().expect("the range has no end");
    let mut constants: FxHashMap<Constant, Number> = FxHashMap::default();
    let mut entries: IndexVec<BlockId, Option<Box<Contents>>> =
        IndexVec::filled(None, function.blocks.len());
    for &block in cfg.order() {
        let mut contents = entries[block].take().unwrap_or_else(|| Box::new(Contents::unknown()));
        function.blocks[block].insts.retain(|inst| match inst.op {
            Op::Move { dest, source }
                if allocatable.contains(dest) && allocatable.contains(source) =>
            {
                let number = contents.get(source).unwrap_or_else(&mut fresh);
                contents.set(source, number);
                contents.set(dest, number)
            }
            Op::Constant { dest, value } if allocatable.contains(dest) => {
                contents.set(dest, *constants.entry(value).or_insert_with(&mut fresh))
            }
            _ => {
                if !contents.known.is_empty() {
                    contents.known -= inst.op.writes() | inst.op.clobbers();
                }
                true
            }
        });
        for &next in cfg.successors(block).iter().filter(|&&next| !cfg.closes_cycle(next)) {
            match &mut entries[next] {
                Some(entry) => entry.meet(&contents),
                entry => *entry = Some(contents.clone()),
            }
        }
    }
}
