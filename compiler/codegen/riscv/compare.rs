//! Selects comparisons, as values and as branches.

use super::Selector;
use super::immediate::{low_mask_width, small};
use super::inst::Inst;
use super::opcode::Opcode::{self, *};
use super::registers::ZERO;
use crate::ir::{BinaryOp, Cond, Op, Operand, Test};
use crate::machine::{Class, Constant, Instruction, Reg};

/// Puts a constant on the right.
fn oriented(test: Test) -> Test {
    if test.lhs.constant().is_some() {
        return Test { cond: test.cond.swapped(), lhs: test.rhs, rhs: test.lhs, ..test };
    }
    test
}

/// The same ordering with the neighbouring constant: `x <= 4` for `x < 5`, and the reverse.
fn with_neighbour(test: Test) -> Option<Test> {
    let value = test.rhs.constant()?;
    let (cond, step) = match test.cond {
        Cond::SLt => (Cond::SLe, -1),
        Cond::SGe => (Cond::SGt, -1),
        Cond::ULt => (Cond::ULe, -1),
        Cond::UGe => (Cond::UGt, -1),
        Cond::SLe => (Cond::SLt, 1),
        Cond::SGt => (Cond::SGe, 1),
        Cond::ULe => (Cond::ULt, 1),
        Cond::UGt => (Cond::UGe, 1),
        _ => return None,
    };
    let next = test.ty.normalize(value.wrapping_add(step));
    let order =
        if is_unsigned(cond) { (next as u64).cmp(&(value as u64)) } else { next.cmp(&value) };
    (order as i64 == step).then_some(Test { cond, rhs: Operand::Const(next), ..test })
}

fn is_unsigned(cond: Cond) -> bool {
    matches!(cond, Cond::ULt | Cond::ULe | Cond::UGt | Cond::UGe)
}

/// Of the two ways to write an ordering with a constant, the one whose constant costs less.
fn cheapest(test: Test) -> Test {
    let cost = |test: &Test| match test.rhs {
        Operand::Const(0) => 0,
        Operand::Const(bits) => Inst::constant_cost(Constant::Bits(test.ty, bits)),
        _ => 1,
    };
    with_neighbour(test).filter(|other| cost(other) < cost(&test)).unwrap_or(test)
}

impl Selector<'_> {
    pub(super) fn compare(&mut self, dest: Reg, test: Test) {
        if test.cond == Cond::FNe {
            let source = self.temp(Class::Int);
            self.compare_floats(source, test);
            return self.emit(Inst::Immediate { op: Xori, dest, source, value: 1 });
        }
        if test.cond.is_float() {
            return self.compare_floats(dest, test);
        }
        let test = oriented(test);
        if let Cond::Eq | Cond::Ne = test.cond {
            let source = self.difference(test);
            return self.emit(match test.cond {
                Cond::Eq => Inst::Immediate { op: Sltiu, dest, source, value: 1 },
                _ => Inst::Binary { op: Sltu, dest, lhs: ZERO, rhs: source },
            });
        }

        // Only the strict orderings have instructions.
        let is_strict =
            |test: &Test| matches!(test.cond, Cond::SLt | Cond::SGt | Cond::ULt | Cond::UGt);
        let test = with_neighbour(test).filter(is_strict).unwrap_or(test);
        if !is_strict(&test) {
            let source = self.temp(Class::Int);
            self.compare(source, Test { cond: test.cond.negated().unwrap_or(test.cond), ..test });
            return self.emit(Inst::Immediate { op: Xori, dest, source, value: 1 });
        }
        let [with_register, with_immediate] =
            if is_unsigned(test.cond) { [Sltu, Sltiu] } else { [Slt, Slti] };
        let is_less = matches!(test.cond, Cond::SLt | Cond::ULt);
        let source = self.reg(test.lhs, test.ty);
        if let Some(value) = test.rhs.constant().and_then(small).filter(|_| is_less) {
            return self.emit(Inst::Immediate { op: with_immediate, dest, source, value });
        }
        let other = self.reg(test.rhs, test.ty);
        let (lhs, rhs) = if is_less { (source, other) } else { (other, source) };
        self.emit(Inst::Binary { op: with_register, dest, lhs, rhs });
    }

    /// A register that is zero exactly if the operands are equal.
    fn difference(&mut self, test: Test) -> Reg {
        let lhs = self.reg(test.lhs, test.ty);
        match test.rhs.constant().and_then(|value| small(value.wrapping_neg())) {
            Some(0) => lhs,
            Some(negated) => self.with_immediate(Addi, lhs, negated),
            None => {
                let rhs = self.reg(test.rhs, test.ty);
                self.with_registers(Xor, lhs, rhs)
            }
        }
    }

    /// `FNe` gives the result of `FEq`.
    fn compare_floats(&mut self, dest: Reg, Test { cond, ty, lhs, rhs }: Test) {
        let (lhs, rhs) = (self.reg(lhs, ty), self.reg(rhs, ty));
        let (lhs, rhs) =
            if matches!(cond, Cond::FGt | Cond::FGe) { (rhs, lhs) } else { (lhs, rhs) };
        let op = match cond {
            Cond::FLt | Cond::FGt => Opcode::sized(ty, FltS, FltD),
            Cond::FLe | Cond::FGe => Opcode::sized(ty, FleS, FleD),
            _ => Opcode::sized(ty, FeqS, FeqD),
        };
        self.emit(Inst::Binary { op, dest, lhs, rhs });
    }

    pub(super) fn branch_on(&mut self, test: Test) -> Inst {
        if test.cond.is_float() {
            let lhs = self.temp(Class::Int);
            self.compare_floats(lhs, test);
            return Inst::Branch {
                op: if test.cond == Cond::FNe { Beq } else { Bne },
                lhs,
                rhs: ZERO,
            };
        }
        let test = cheapest(oriented(test));
        if let Some(branch) = self.branch_on_bits(test) {
            return branch;
        }
        let (a, b) = (self.reg(test.lhs, test.ty), self.reg(test.rhs, test.ty));
        let (op, lhs, rhs) = match test.cond {
            Cond::Eq => (Beq, a, b),
            Cond::Ne => (Bne, a, b),
            Cond::ULe if b == ZERO => (Beq, a, b),
            Cond::UGt if b == ZERO => (Bne, a, b),
            Cond::SLt => (Blt, a, b),
            Cond::SGe => (Bge, a, b),
            Cond::SGt => (Blt, b, a),
            Cond::SLe => (Bge, b, a),
            Cond::ULt => (Bltu, a, b),
            Cond::UGe => (Bgeu, a, b),
            Cond::UGt => (Bltu, b, a),
            Cond::ULe => (Bgeu, b, a),
            _ => unreachable!("floats were dealt with"),
        };
        Inst::Branch { op, lhs, rhs }
    }

    /// Tests one bit, or the low or the high bits, by a shift when `andi` cannot hold the mask.
    fn branch_on_bits(&mut self, test: Test) -> Option<Inst> {
        let (Cond::Eq | Cond::Ne, Operand::Const(0)) = (test.cond, test.rhs) else { return None };
        let &Op::Binary { op: BinaryOp::And, lhs, rhs: Operand::Const(mask), .. } =
            self.sole_def(test.lhs)?
        else {
            return None;
        };
        let bits = test.ty.unsigned(mask);
        let (shift, count, if_clear) = match (low_mask_width(mask), low_mask_width(!mask)) {
            _ if small(mask).is_some() => return None,
            _ if bits.is_power_of_two() => (Slli, self.xlen() - 1 - bits.ilog2(), Bge),
            (Some(width), _) => (Slli, self.xlen() - width, Beq),
            (_, Some(width)) => (if self.is_narrow(test.ty) { Srliw } else { Srli }, width, Beq),
            _ => return None,
        };
        let value = self.reg(lhs, self.word());
        let lhs = if count == 0 { value } else { self.with_immediate(shift, value, count as i16) };
        let op = if test.cond == Cond::Eq { if_clear } else { if_clear.opposite_branch() };
        Some(Inst::Branch { op, lhs, rhs: ZERO })
    }
}
