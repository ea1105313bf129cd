//! What selection must know of a variable beyond its definition.

use crate::index::IndexVec;
use crate::ir::{
    BinaryOp, Conversion, Function, Level, MemType, Op, Operand, Param, Type, UnaryOp, Var,
};

/// Empty without optimization, where nothing is assumed.
#[derive(Default)]
pub struct Facts {
    vars: IndexVec<Var, Fact>,
}

#[derive(Clone, Copy, Default)]
struct Fact {
    /// See [`Facts::width`]. Zero until a definition is seen.
    width: u8,
    /// Some use needs the value in a register of its own.
    is_computed: bool,
    /// What its only definition loads.
    loaded: Option<MemType>,
}

const WHOLE: u8 = 64;

impl Facts {
    pub fn new(function: &Function, level: Level) -> Facts {
        if level == Level::O0 {
            return Facts::default();
        }
        let mut facts = Facts { vars: IndexVec::filled(Fact::default(), function.vars.len()) };
        facts.find_widths(function);
        facts.find_computed(function);
        facts
    }

    /// How many low bits of the register that holds an `I32` may be set. Most instructions clear
    /// the upper half, but a parameter, a call's result and a truncation leave it as it comes.
    #[inline]
    pub fn width(&self, operand: Operand) -> u8 {
        match operand {
            Operand::Var(var) => match self.vars.get(var) {
                Some(fact) if fact.width > 0 => fact.width,
                _ => WHOLE,
            },
            Operand::Const(bits) => (64 - bits.leading_zeros() as u8).max(1),
            Operand::Slot(..) | Operand::Global(..) => WHOLE,
        }
    }

    /// Whether an `I32` is surely what extending a `narrow` gives.
    pub fn fits(&self, operand: Operand, narrow: MemType) -> bool {
        let loaded = operand.var().and_then(|var| self.vars.get(var)?.loaded);
        match narrow {
            MemType::U8 | MemType::U16 => u32::from(self.width(operand)) <= 8 * narrow.size(),
            MemType::I8 | MemType::I16 => loaded == Some(narrow),
            _ => false,
        }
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
        operand.var().and_then(|var| self.vars.get(var)).is_some_and(|fact| !fact.is_computed)
    }

    /// Each variable gets the widest of its definitions. Widths flow on through copies and phis,
    /// and since there are few of them, each variable rises only a few times.
    fn find_widths(&mut self, function: &Function) {
        for param in &function.params {
            if let Param::Scalar(var) = *param {
                self.vars[var].width = WHOLE;
            }
        }
        let is_narrow = |var: Var| function.vars[var].ty == Type::I32;
        let mut copies: Vec<(Var, Var)> = Vec::new();
        let mut is_copy = IndexVec::filled(false, function.vars.len());
        for block in function.blocks.iter() {
            let mut copy = |facts: &mut Facts, dest: Var, value: Operand| match value {
                Operand::Var(source) => {
                    copies.push((source, dest));
                    is_copy[dest] = true;
                }
                _ => _ = facts.raise(dest, facts.width(value)),
            };
            for phi in block.phis.iter().filter(|phi| is_narrow(phi.dest)) {
                phi.inputs.iter().for_each(|&(_, value)| copy(self, phi.dest, value));
            }
            for inst in &block.insts {
                if let (Some(dest), Op::Load { access, .. }, true) =
                    (inst.dest, &inst.op, function.ssa)
                {
                    self.vars[dest].loaded = Some(access.ty);
                }
                match (inst.dest.filter(|&dest| is_narrow(dest)), &inst.op) {
                    (Some(dest), &Op::Copy { value, .. }) => copy(self, dest, value),
                    (Some(dest), op) => _ = self.raise(dest, result_width(op)),
                    (None, _) => {}
                }
            }
        }

        copies.sort_unstable();
        let mut pending: Vec<Var> = copies.iter().map(|&(source, _)| source).collect();
        pending.dedup();
        while let Some(source) = pending.pop() {
            let is_undefined = self.vars[source].width == 0 && !is_copy[source];
            let width = if is_undefined { WHOLE } else { self.vars[source].width };
            let first = copies.partition_point(|copy| copy.0 < source);
            for &(_, dest) in copies[first..].iter().take_while(|copy| copy.0 == source) {
                if self.raise(dest, width) {
                    pending.push(dest);
                }
            }
        }
    }

    /// Rounds up to a width that makes a difference to selection, and says whether it rose.
    fn raise(&mut self, var: Var, width: u8) -> bool {
        let width = match width {
            0 => 0,
            1..=8 => 8,
            9..=16 => 16,
            17..=31 => 31,
            32 => 32,
            _ => WHOLE,
        };
        let rises = width > self.vars[var].width;
        if rises {
            self.vars[var].width = width;
        }
        rises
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
                        if inst.dest.is_some_and(|dest| !self.vars[dest].is_computed) => {}
                    ref op => op.for_each_operand(|operand| self.compute(operand)),
                }
            }
        }
    }

    fn compute(&mut self, operand: Operand) {
        if let Operand::Var(var) = operand {
            self.vars[var].is_computed = true;
        }
    }
}

/// Of an operation that gives an `I32`.
fn result_width(op: &Op) -> u8 {
    match *op {
        Op::Compare(_) => 1,
        Op::Load { access, .. } => match access.ty {
            MemType::U8 => 8,
            MemType::U16 => 16,
            _ => 32,
        },
        Op::Binary { op: BinaryOp::And, rhs: Operand::Const(mask @ 0..), .. } => {
            64 - (mask | 1).leading_zeros() as u8
        }
        Op::Binary { op: BinaryOp::UShr, rhs: Operand::Const(count), .. } => 32 - count as u8 % 32,
        Op::Unary { op: UnaryOp::TrailingZeros, .. }
        | Op::Convert { op: Conversion::Truncate, .. } => WHOLE,
        Op::Unary { .. } | Op::Binary { .. } | Op::Convert { .. } | Op::Select(_) => 32,
        _ => WHOLE,
    }
}
