//! Finds the extensions and truncations that change nothing.
//!
//! An `I32` is kept sign-extended in its register, as the psABI and the comparisons want it,
//! unless none of its uses looks at the upper half. A backward sweep finds which those are. A
//! forward sweep then bounds the leading zeros and sign bits of each register.

use super::Selector;
use super::immediate::low_mask_width;
use crate::index::IndexVec;
use crate::ir::{BinaryOp, Conversion, Level, MemType, Op, Operand, Overflow, Type, UnaryOp, Var};

/// Lower bounds on the leading bits of a 64-bit register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Leading {
    zeros: u8,
    /// Bits that equal the highest, which counts too.
    signs: u8,
}

impl Leading {
    const UNKNOWN: Leading = Leading::signed(64);
    const WORD: Leading = Leading::signed(32);

    const fn signed(width: u8) -> Leading {
        Leading { zeros: 0, signs: 65 - width }
    }

    fn unsigned(width: u8) -> Leading {
        Leading::new(64 - i32::from(width), 1)
    }

    fn new(zeros: i32, signs: i32) -> Leading {
        Leading { zeros: zeros.clamp(0, 64) as u8, signs: signs.max(zeros).clamp(1, 64) as u8 }
    }

    fn of_type(ty: Type) -> Leading {
        if ty == Type::I32 { Leading::WORD } else { Leading::UNKNOWN }
    }

    fn is_word(self) -> bool {
        self.signs >= Leading::WORD.signs
    }

    /// After the register is cut to a `ty`, and extended again.
    fn wrapped(self, ty: Type) -> Leading {
        if ty == Type::I32 && !self.is_word() { Leading::WORD } else { self }
    }

    fn meet(self, other: Leading) -> Leading {
        Leading { zeros: self.zeros.min(other.zeros), signs: self.signs.min(other.signs) }
    }
}

#[derive(Clone, Copy)]
struct Fact {
    leading: Leading,
    /// Some use reads the upper half of this `I32`.
    needs_sign: bool,
    is_zero_extended: bool,
    /// How many loads and stores it is the address of.
    accesses: u32,
}

/// Empty when not optimizing.
#[derive(Default)]
pub struct Facts(IndexVec<Var, Fact>);

impl Facts {
    pub fn new(selector: &Selector) -> Self {
        if selector.options.level == Level::O0 {
            return Facts::default();
        }
        let function = selector.function;
        let facts = function.vars.entries().map(|(var, info)| Fact {
            leading: Leading::of_type(info.ty),
            needs_sign: !selector.has_one_def(var),
            is_zero_extended: false,
            accesses: 0,
        });
        let mut facts = Facts(facts.collect());
        let blocks = || selector.cfg.order().iter().map(|&block| &function.blocks[block]);

        let phi_inputs = blocks().flat_map(|block| &block.phis).flat_map(|phi| &phi.inputs);
        phi_inputs.for_each(|&(_, input)| facts.demand_sign(input));
        for block in blocks().rev() {
            block.terminator.for_each_operand(|operand| facts.demand_sign(operand));
            block.insts.iter().rev().for_each(|inst| facts.demand(inst.dest, &inst.op));
        }

        // A second sweep brings what the first has learnt around the loops.
        let sweeps = if function.ssa && selector.cfg.has_cycle() { 2 } else { 1 };
        for block in (0..sweeps).flat_map(|_| blocks()) {
            for phi in block.phis.iter().filter(|_| function.ssa) {
                let inputs = phi.inputs.iter().map(|&(_, input)| facts.leading(input));
                facts.0[phi.dest].leading =
                    inputs.reduce(Leading::meet).unwrap_or(Leading::UNKNOWN);
            }
            for inst in &block.insts {
                if let Some(dest) = inst.dest.filter(|&dest| selector.has_one_def(dest)) {
                    facts.0[dest].leading =
                        facts.result(dest, &inst.op).unwrap_or(facts.0[dest].leading);
                }
            }
        }
        facts
    }

    fn demand_sign(&mut self, operand: Operand) {
        if let Operand::Var(var) = operand {
            self.0[var].needs_sign = true;
        }
    }

    /// Records what `op` reads of its operands.
    fn demand(&mut self, dest: Option<Var>, op: &Op) {
        use BinaryOp::{And, Or, Xor};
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
        self.0.get(var).is_none_or(|fact| fact.needs_sign)
    }

    /// Whether a load of this `I32` is to fill the upper half with zeros.
    pub fn prefers_zeros(&self, var: Var) -> bool {
        self.0.get(var).is_some_and(|fact| fact.is_zero_extended && !fact.needs_sign)
    }

    /// How many loads and stores are known to have this address.
    pub fn accesses(&self, address: Operand) -> u32 {
        address.var().and_then(|var| self.0.get(var)).map_or(0, |fact| fact.accesses)
    }

    /// Whether the register of `operand` holds a sign-extended `I32`.
    pub fn is_word(&self, operand: Operand) -> bool {
        self.leading(operand).is_word()
    }

    /// How many of the highest bits of the register are known to be zero.
    pub fn leading_zeros(&self, operand: Operand) -> u32 {
        self.leading(operand).zeros.into()
    }

    fn leading(&self, operand: Operand) -> Leading {
        match operand {
            Operand::Var(var) => self.0.get(var).map_or(Leading::UNKNOWN, |fact| fact.leading),
            Operand::Const(bits) => {
                Leading::new(bits.leading_zeros() as i32, bits.leading_ones() as i32)
            }
            Operand::Slot(..) | Operand::Global(..) => Leading::UNKNOWN,
        }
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
            Op::Unary { op: UnaryOp::Extend8, value, .. } => {
                (value, self.leading(value).signs > 56)
            }
            Op::Unary { op: UnaryOp::Extend16, value, .. } => {
                (value, self.leading(value).signs > 48)
            }
            Op::Binary { op: BinaryOp::And, lhs, rhs: Operand::Const(mask), .. } => {
                (lhs, low_mask_width(mask)? + self.leading_zeros(lhs) >= 64)
            }
            _ => return None,
        };
        value.var().filter(|_| is_unchanged)
    }

    /// `None` if nothing is known beyond the type.
    fn result(&self, dest: Var, op: &Op) -> Option<Leading> {
        if let Some(same) = self.identity(dest, op) {
            return Some(self.leading(same.into()));
        }
        Some(match *op {
            Op::Copy { value, .. } => self.leading(value),
            Op::Compare(_) => Leading::unsigned(1),
            Op::Unary { op: UnaryOp::Extend8, .. } => Leading::signed(8),
            Op::Unary { op: UnaryOp::Extend16, .. } => Leading::signed(16),
            Op::Convert { op: Conversion::ZeroExtend, .. } => Leading::unsigned(32),
            Op::Load { access, .. } => match access.ty {
                MemType::I8 => Leading::signed(8),
                MemType::U8 => Leading::unsigned(8),
                MemType::I16 => Leading::signed(16),
                MemType::U16 => Leading::unsigned(16),
                MemType::I32 if self.prefers_zeros(dest) => Leading::unsigned(32),
                _ => return None,
            },
            Op::Binary { op, ty, overflow, lhs, rhs } => self.binary(op, ty, overflow, lhs, rhs)?,
            _ => return None,
        })
    }

    fn binary(
        &self,
        op: BinaryOp,
        ty: Type,
        overflow: Overflow,
        lhs: Operand,
        rhs: Operand,
    ) -> Option<Leading> {
        let (a, b) = (self.leading(lhs), self.leading(rhs));
        match op {
            BinaryOp::And => {
                return Some(Leading::new(a.zeros.max(b.zeros).into(), a.meet(b).signs.into()));
            }
            BinaryOp::Or | BinaryOp::Xor => return Some(a.meet(b)),
            _ => {}
        }
        let widen = |leading: Leading| (i32::from(leading.zeros), i32::from(leading.signs));
        let ((zeros, signs), (other_zeros, other_signs)) =
            (widen(a.wrapped(ty)), widen(b.wrapped(ty)));
        let count = rhs.constant().map(|count| (count & i64::from(ty.bits() - 1)) as i32);
        let are_positive = zeros > 0 && other_zeros > 0;
        let exact = match op {
            BinaryOp::Add => Leading::new(zeros.min(other_zeros) - 1, signs.min(other_signs) - 1),
            BinaryOp::Sub => Leading::new(0, signs.min(other_signs) - 1),
            BinaryOp::Mul => {
                let zeros = if are_positive { zeros + other_zeros - 64 } else { 0 };
                Leading::new(zeros, signs + other_signs - 65)
            }
            BinaryOp::Shl => Leading::new(zeros - count?, signs - count?),
            BinaryOp::SShr | BinaryOp::UShr if zeros > 0 => {
                Leading::new(zeros + count.unwrap_or(0), 1)
            }
            BinaryOp::SShr => Leading::new(0, signs + count.unwrap_or(0)),
            BinaryOp::UShr => {
                Leading::new(64 - ty.bits() as i32 + count.filter(|&count| count > 0)?, 1)
            }
            BinaryOp::UDiv if zeros > 0 => Leading::new(zeros, 1),
            BinaryOp::SDiv if are_positive => Leading::new(zeros, 1),
            BinaryOp::URem if other_zeros > 0 => Leading::new(other_zeros, 1),
            BinaryOp::SRem if are_positive => Leading::new(zeros.max(other_zeros), 1),
            _ => return None,
        };
        let stays_positive =
            overflow == Overflow::Never && matches!(op, BinaryOp::Add | BinaryOp::Mul);
        if ty == Type::I32 && stays_positive && are_positive && !exact.is_word() {
            return Some(Leading::unsigned(31));
        }
        Some(exact.wrapped(ty))
    }
}
