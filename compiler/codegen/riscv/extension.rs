//! Finds the extensions and truncations that change nothing.
//!
//! An `I32` is kept sign-extended in its register, as the psABI and the comparisons want it,
//! unless none of its uses looks at the upper half. A backward sweep finds which those are. A
//! register then has the range of its value, except where the upper half was left as it came.
//! On RV32 there is no such half, which comes to the same as one that always has the sign.

use super::Selector;
use super::immediate::low_mask_width;
use crate::analysis::{Range, ValueRanges};
use crate::index::IndexVec;
use crate::ir::BinaryOp::{And, Or, Xor};
use crate::ir::{Conversion, Level, MemType, Op, Operand, Type, UnaryOp, Var};

#[derive(Clone, Copy)]
struct Register {
    /// Of all its 64 bits.
    range: Range,
    /// Some use reads the upper half of this `I32`.
    needs_sign: bool,
    is_zero_extended: bool,
    /// How many loads and stores it is the address of.
    accesses: u32,
}

/// Empty when not optimizing.
#[derive(Default)]
pub struct Extensions(IndexVec<Var, Register>);

impl Extensions {
    pub fn new(selector: &Selector) -> Self {
        if selector.options.level == Level::O0 {
            return Extensions::default();
        }
        let function = selector.function;
        let values = ValueRanges::everywhere(function, selector.cfg, |it| selector.has_one_def(it));
        let registers = function.vars.entries().map(|(var, info)| Register {
            range: values.of(var.into(), info.ty),
            needs_sign: !selector.has_one_def(var) || selector.xlen() == 32,
            is_zero_extended: false,
            accesses: 0,
        });
        let mut all = Extensions(registers.collect());
        let blocks = || selector.cfg.order().iter().map(|&block| &function.blocks[block]);

        let phi_inputs = blocks().flat_map(|block| &block.phis).flat_map(|phi| &phi.inputs);
        phi_inputs.for_each(|&(_, input)| all.demand_sign(input));
        for block in blocks().rev() {
            block.terminator.for_each_operand(|operand| all.demand_sign(operand));
            block.insts.iter().rev().for_each(|inst| all.demand(inst.dest, &inst.op));
        }
        for inst in blocks().flat_map(|block| &block.insts) {
            if let Some(dest) = inst.dest.filter(|&dest| !all.needs_sign(dest))
                && let Some(range) = all.unextended(dest, &inst.op)
            {
                all.0[dest].range = range;
            }
        }
        all
    }

    /// The range of the register, if `op` gives an `I32` without extending its sign.
    fn unextended(&self, dest: Var, op: &Op) -> Option<Range> {
        match *op {
            Op::Copy { ty: Type::I32, value }
            | Op::Convert { op: Conversion::Truncate, value: value @ Operand::Var(_), .. } => {
                Some(self.range(value))
            }
            Op::Binary { op: op @ (And | Or | Xor), ty: Type::I32, lhs, rhs, .. } => {
                let range = Range::of(&Op::binary(op, Type::I64, lhs, rhs), |it, _| self.range(it));
                Some(range.unwrap_or(Range::full(Type::I64)))
            }
            Op::Load { access, .. } if access.ty == MemType::I32 && self.prefers_zeros(dest) => {
                Some(Range::U32)
            }
            _ => None,
        }
    }

    fn demand_sign(&mut self, operand: Operand) {
        if let Operand::Var(var) = operand {
            self.0[var].needs_sign = true;
        }
    }

    /// Records what `op` reads of its operands.
    fn demand(&mut self, dest: Option<Var>, op: &Op) {
        let reads_upper_half = match *op {
            Op::Binary { op: And, rhs: Operand::Const(0..), .. } => false,
            Op::Binary { op: And | Or | Xor, .. } | Op::Copy { .. } => {
                let is_zero_extended = dest.is_some_and(|dest| self.0[dest].is_zero_extended);
                op.for_each_use(|var| self.0[var].is_zero_extended |= is_zero_extended);
                dest.is_some_and(|dest| self.needs_sign(dest))
            }
            Op::Convert { op: Conversion::ZeroExtend, value: Operand::Var(var), .. } => {
                self.0[var].is_zero_extended = true;
                false
            }
            Op::Convert { op, .. } => op == Conversion::SignExtend,
            Op::Load { address, .. } | Op::Store { address, .. } => {
                address.var().into_iter().for_each(|var| self.0[var].accesses += 1);
                false
            }
            Op::Binary { .. } | Op::Unary { .. } => false,
            _ => true,
        };
        if reads_upper_half {
            op.for_each_operand(|operand| self.demand_sign(operand));
        }
    }

    /// Whether the upper half of this `I32` must be copies of its sign.
    pub fn needs_sign(&self, var: Var) -> bool {
        self.0.get(var).is_none_or(|it| it.needs_sign)
    }

    /// Whether a load of this `I32` is to fill the upper half with zeros.
    pub fn prefers_zeros(&self, var: Var) -> bool {
        self.0.get(var).is_some_and(|it| it.is_zero_extended && !it.needs_sign)
    }

    /// How many loads and stores are known to have this address.
    pub fn accesses(&self, address: Operand) -> u32 {
        address.var().and_then(|var| self.0.get(var)).map_or(0, |it| it.accesses)
    }

    /// Whether the register of `operand` holds a sign-extended `I32`.
    pub fn is_word(&self, operand: Operand) -> bool {
        self.fits(operand, MemType::I32)
    }

    /// How many of the highest bits of the register are known to be zero.
    pub fn leading_zeros(&self, operand: Operand) -> u32 {
        64 - self.range(operand).width()
    }

    fn fits(&self, operand: Operand, narrow: MemType) -> bool {
        self.range(operand).is_within(Range::of_load(narrow))
    }

    fn range(&self, operand: Operand) -> Range {
        let register = operand.var().and_then(|var| self.0.get(var));
        register.map_or(Range::of_operand(operand, Type::I64), |it| it.range)
    }

    /// The operand whose register will do for the result of `op`.
    pub fn identity(&self, dest: Var, op: &Op) -> Option<Var> {
        let (value, is_unchanged) = match *op {
            Op::Convert { op: Conversion::SignExtend, value, .. } => (value, true),
            Op::Convert { op: Conversion::ZeroExtend, value, .. } => {
                (value, self.leading_zeros(value) >= 32)
            }
            Op::Convert { op: Conversion::Truncate, value, .. } => {
                (value, self.is_word(value) || !self.needs_sign(dest))
            }
            Op::Unary { op: UnaryOp::Extend8, value, .. } => (value, self.fits(value, MemType::I8)),
            Op::Unary { op: UnaryOp::Extend16, value, .. } => {
                (value, self.fits(value, MemType::I16))
            }
            Op::Binary { op: And, lhs, rhs: Operand::Const(mask), .. } => {
                (lhs, low_mask_width(mask)? + self.leading_zeros(lhs) >= 64)
            }
            _ => return None,
        };
        value.var().filter(|_| is_unchanged)
    }
}
