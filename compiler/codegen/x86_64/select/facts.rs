//! What selection must know of a variable beyond its range: whether the upper half of its register
//! is clear, and whether it needs a register at all.

use super::Selector;
use crate::analysis::{Adjacency, Range, ValueRanges, scalar_params};
use crate::index::IndexVec;
use crate::ir::{BinaryOp, Conversion, Function, Level, MemType, Op, Operand, Type, UnaryOp, Var};

/// Empty without optimization, where nothing is assumed.
#[derive(Default)]
pub struct RegisterContents {
    values: ValueRanges,
    /// It is an `I32` with zeros above it.
    is_clean: IndexVec<Var, bool>,
    /// Some use needs the value in a register of its own.
    is_computed: IndexVec<Var, bool>,
}

impl RegisterContents {
    pub fn new(selector: &Selector) -> Self {
        if selector.options.level == Level::O0 {
            return RegisterContents::default();
        }
        let function = selector.function;
        let mut contents = RegisterContents {
            values: ValueRanges::everywhere(function, selector.cfg, |it| selector.has_one_def(it)),
            is_clean: find_clean(function),
            is_computed: IndexVec::filled(false, function.vars.len()),
        };
        contents.find_computed(function);
        contents
    }

    /// How many low bits of the register that holds an `I32` may be set.
    #[inline]
    pub fn width(&self, operand: Operand) -> u32 {
        match operand {
            Operand::Var(var) if self.is_clean.get(var) == Some(&true) => {
                self.values.of(operand, Type::I32).width().min(32)
            }
            _ => Range::of_operand(operand, Type::I64).width(),
        }
    }

    /// Whether an `I32` is surely what extending a `narrow` gives.
    pub fn fits(&self, operand: Operand, narrow: MemType) -> bool {
        narrow.size() < 4 && self.values.of(operand, Type::I32).is_within(Range::of_load(narrow))
    }

    /// The operand of `op`, if its register holds the result already.
    pub fn unchanged_by(&self, op: &Op) -> Option<Var> {
        let &Op::Convert { op, value, .. } = op else { return None };
        value.var().filter(|_| match op {
            Conversion::Truncate => true,
            Conversion::ZeroExtend => self.width(value) <= 32,
            Conversion::SignExtend => self.width(value) < 32,
            _ => false,
        })
    }

    /// Whether it only ever goes into addresses, so that it need not be computed at all.
    #[inline]
    pub fn only_addresses(&self, operand: Operand) -> bool {
        operand.var().and_then(|var| self.is_computed.get(var)) == Some(&false)
    }

    /// One pass from the end, which sees most uses before their definitions. It only guides
    /// choices, so the rest do no harm.
    fn find_computed(&mut self, function: &Function) {
        for phi in function.blocks.iter().flat_map(|block| &block.phis) {
            phi.inputs.iter().for_each(|&(_, value)| self.compute(value));
        }
        for block in function.blocks.iter().rev() {
            block.terminator.for_each_operand(|operand| self.compute(operand));
            for inst in block.insts.iter().rev() {
                use BinaryOp::{Add, PtrAdd, Shl};
                match inst.op {
                    Op::Load { .. } | Op::MemCopy { .. } | Op::MemFill { .. } => {}
                    Op::Store { value, .. } => self.compute(value),
                    Op::Binary { op: Add | PtrAdd | Shl, .. }
                        if inst.dest.is_some_and(|dest| !self.is_computed[dest]) => {}
                    ref op => op.for_each_operand(|operand| self.compute(operand)),
                }
            }
        }
    }

    fn compute(&mut self, operand: Operand) {
        if let Operand::Var(var) = operand {
            self.is_computed[var] = true;
        }
    }
}

/// Most instructions clear the upper half, but a parameter, a call's result and a truncation leave
/// it as it comes, and copies and phis pass that on.
fn find_clean(function: &Function) -> IndexVec<Var, bool> {
    let mut is_clean = IndexVec::filled(false, function.vars.len());
    let (mut copies, mut dirty) = (Vec::new(), Vec::from_iter(scalar_params(function)));
    let mut assign = |dest: Var, op: &Op| {
        is_clean[dest] = function.vars[dest].ty == Type::I32;
        match *op {
            _ if !is_clean[dest] => {}
            Op::Copy { value: Operand::Var(source), .. } => copies.push((source, dest)),
            Op::Unary { op: UnaryOp::TrailingZeros, .. }
            | Op::Convert { op: Conversion::Truncate, .. } => dirty.push(dest),
            Op::Copy { value: Operand::Const(0..), .. } | Op::Load { .. } | Op::Compare(_) => {}
            Op::Unary { .. } | Op::Binary { .. } | Op::Convert { .. } | Op::Select(_) => {}
            _ => dirty.push(dest),
        }
    };
    for phi in function.blocks.iter().flat_map(|block| &block.phis) {
        phi.inputs.iter().for_each(|it| assign(phi.dest, &Op::Copy { ty: Type::I32, value: it.1 }));
    }
    function.insts().for_each(|inst| inst.results().for_each(|it| assign(it, &inst.op)));
    dirty.extend(copies.iter().filter(|copy| !is_clean[copy.0]).map(|copy| copy.1));
    let copies = Adjacency::new(function.vars.len(), &copies);
    while let Some(var) = dirty.pop() {
        if std::mem::take(&mut is_clean[var]) {
            dirty.extend(copies.of(var));
        }
    }
    is_clean
}
