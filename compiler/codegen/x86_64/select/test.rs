//! Comparisons, and the instructions that read their flags.

use super::{Selector, immediate};
use crate::codegen::x86_64::inst::{Alu, FloatOp, X86};
use crate::codegen::x86_64::operand::{Condition, Size, Source, Test, TestKind};
use crate::ir::{self, BinaryOp, Cond, MemType, Op, Operand, Select, Type, UnaryOp};
use crate::machine::Reg;

impl Selector<'_> {
    pub(super) fn set(&mut self, dest: Reg, test: ir::Test) {
        let test = self.test(test);
        self.emit(X86::Set { test, dest });
    }

    pub(super) fn choose(&mut self, dest: Reg, &Select { test, ty, if_true, if_false }: &Select) {
        let size = Size::from(ty);
        if test.ty == ty && matches!(test.cond, Cond::FLt | Cond::FGt) {
            let is_in_order = (if_true, if_false) == (test.lhs, test.rhs);
            if is_in_order || (if_true, if_false) == (test.rhs, test.lhs) {
                let takes_less = is_in_order == (test.cond == Cond::FLt);
                let op = if takes_less { FloatOp::Min } else { FloatOp::Max };
                return self.float(op, ty, dest, if_true, if_false);
            }
        }

        let mut test = self.test(test);
        if let (Some(yes), Some(no)) = (immediate(if_true, size), immediate(if_false, size))
            && !ty.is_float()
            && yes.abs_diff(no) == 1
        {
            let test = if yes > no { test } else { test.negated() };
            let (least, flag) = (yes.min(no), self.int_temp());
            self.emit(X86::Set { test, dest: if least == 0 { dest } else { flag } });
            if least != 0 {
                self.emit(X86::binary(Alu::Add, size, dest, flag, least));
            }
            return;
        }
        if test.needs_parity() {
            let flag = self.int_temp();
            self.emit(X86::Set { test, dest: flag });
            test = compare(Cond::Ne, Size::Dword, flag.into(), 0.into());
        }
        let (if_true, if_false) = (self.reg(if_true, ty), self.reg(if_false, ty));
        self.emit(X86::Select { test, size, dest, if_true, if_false });
    }

    pub(in crate::codegen::x86_64) fn test(&mut self, test: ir::Test) -> Test {
        if let (Cond::Eq | Cond::Ne, Operand::Const(0)) = (test.cond, test.rhs)
            && let Some(&Op::Compare(inner)) = self.sole_def(test.lhs)
        {
            let inner = self.direct_test(inner);
            return if test.cond == Cond::Ne { inner } else { inner.negated() };
        }
        self.direct_test(test)
    }

    fn direct_test(&mut self, ir::Test { cond, ty, lhs, rhs }: ir::Test) -> Test {
        match (lhs, rhs) {
            _ if ty.is_float() => self.float_test(cond, ty, lhs, rhs),
            (_, Operand::Const(value)) => self.constant_test(cond, ty, lhs, value),
            (Operand::Const(value), _) => self.constant_test(cond.swapped(), ty, rhs, value),
            _ if self.sole_load(rhs).is_some() => self.variable_test(cond.swapped(), ty, rhs, lhs),
            _ => self.variable_test(cond, ty, lhs, rhs),
        }
    }

    /// Only the "above" conditions are false for a NaN, so the greater operand goes first.
    fn float_test(&mut self, cond: Cond, ty: Type, lhs: Operand, rhs: Operand) -> Test {
        let swaps = match cond {
            Cond::FEq | Cond::FNe => self.sole_load(lhs).is_some(),
            _ => matches!(cond, Cond::FLt | Cond::FLe),
        };
        let (lhs, rhs) = if swaps { (rhs, lhs) } else { (lhs, rhs) };
        let condition = match cond {
            Cond::FEq if lhs == rhs => Condition::NoParity,
            Cond::FNe if lhs == rhs => Condition::Parity,
            _ => condition(cond),
        };
        let (lhs, rhs) = (self.reg(lhs, ty).into(), self.place(rhs, ty));
        Test { kind: TestKind::Float, size: ty.into(), condition, lhs, rhs }
    }

    /// Only `lhs` may be read from memory.
    fn variable_test(&mut self, cond: Cond, ty: Type, lhs: Operand, rhs: Operand) -> Test {
        let loaded = self.sole_load(lhs).map(|load| load.access.ty);
        if let Some(narrow) = loaded.filter(|&narrow| self.analysis.fits(rhs, narrow)) {
            let is_signed = matches!(narrow, MemType::I8 | MemType::I16);
            let cond = if is_signed { cond } else { unsigned(cond) };
            let (lhs, rhs) = (self.low_part(lhs, ty, narrow.into()), self.reg(rhs, ty));
            return compare(cond, narrow.into(), lhs, rhs.into());
        }
        let (lhs, rhs) = (self.place(lhs, ty), self.reg(rhs, ty));
        compare(cond, ty.into(), lhs, rhs.into())
    }

    fn constant_test(&mut self, cond: Cond, ty: Type, lhs: Operand, value: i64) -> Test {
        let (cond, value) = match (cond, value) {
            (Cond::SGt, -1) => (Cond::SGe, 0),
            (Cond::SLe, -1) => (Cond::SLt, 0),
            (Cond::SLt, 1) => (Cond::SLe, 0),
            (Cond::SGe, 1) => (Cond::SGt, 0),
            (Cond::UGt, 0) | (Cond::UGe, 1) => (Cond::Ne, 0),
            (Cond::ULe, 0) | (Cond::ULt, 1) => (Cond::Eq, 0),
            _ => (cond, value),
        };
        let def = self.sole_def(lhs);
        if let Some(&Op::Binary { op: BinaryOp::And, lhs: word, rhs: mask, .. }) = def
            && matches!(cond, Cond::Eq | Cond::Ne)
        {
            let is_whole_mask = mask == Operand::Const(value) && value.count_ones() == 1;
            if value == 0 || is_whole_mask {
                let any_set = self.mask_test(ty, word, mask);
                return if (cond == Cond::Ne) == (value == 0) {
                    any_set
                } else {
                    any_set.negated()
                };
            }
        }

        // An extended value is compared in its own width, if the constant fits there.
        let narrow = match (self.sole_load(lhs), def) {
            (Some(load), _) => Some(load.access.ty),
            (_, Some(Op::Unary { op: UnaryOp::Extend8, .. })) => Some(MemType::I8),
            (_, Some(Op::Binary { op: BinaryOp::And, rhs: Operand::Const(0xff), .. })) => {
                Some(MemType::U8)
            }
            _ => None,
        };
        let (cond, size) = match (narrow, value) {
            (Some(MemType::I8), -0x80..0x80) => (cond, Size::Byte),
            (Some(MemType::U8), 0..0x100) => (unsigned(cond), Size::Byte),
            // A 16-bit immediate stalls the decoder, so only a byte will do.
            (Some(MemType::I16), -0x80..0x80) => (cond, Size::Word),
            (Some(MemType::U16), 0..0x80) => (unsigned(cond), Size::Word),
            _ => (cond, ty.into()),
        };
        let lhs =
            if size == ty.into() { self.place(lhs, ty) } else { self.low_part(lhs, ty, size) };
        compare(cond, size, lhs, self.simple(Operand::Const(value), ty, size))
    }

    /// Holds if `word & mask` is not zero.
    fn mask_test(&mut self, ty: Type, word: Operand, mask: Operand) -> Test {
        let shift = |operand| match self.sole_def(operand) {
            Some(&Op::Binary { op, lhs, rhs, .. }) if rhs.var().is_some() => Some((op, lhs, rhs)),
            _ => None,
        };
        let bit = match (shift(word), shift(mask), mask) {
            (_, Some((BinaryOp::Shl, Operand::Const(1), position)), _) => Some((word, position)),
            (Some((BinaryOp::Shl, Operand::Const(1), position)), ..) => Some((mask, position)),
            (Some((BinaryOp::UShr | BinaryOp::SShr, word, position)), _, Operand::Const(1)) => {
                Some((word, position))
            }
            (.., Operand::Const(bit)) if bit.count_ones() == 1 && bit.trailing_zeros() >= 32 => {
                Some((word, Operand::Const(bit.trailing_zeros().into())))
            }
            _ => None,
        };
        if let Some((word, position)) = bit {
            let (position, position_type) = self.low_bits(position, ty, i64::from(ty.bits() - 1));
            let (size, lhs) = (ty.into(), self.reg(word, ty).into());
            let rhs = self.simple(position, position_type, size);
            return Test { kind: TestKind::Bit, size, condition: Condition::Below, lhs, rhs };
        }

        let (word, mask) = if self.sole_load(mask).is_some() { (mask, word) } else { (word, mask) };
        let size = match mask {
            Operand::Const(0..=0xff) => Size::Byte,
            Operand::Const(0x100..=0xffff_ffff) => Size::Dword,
            _ => ty.into(),
        };
        let (lhs, rhs) = (self.low_part(word, ty, size), self.simple(mask, ty, size));
        Test { kind: TestKind::And, size, condition: Condition::NotEqual, lhs, rhs }
    }
}

fn compare(cond: Cond, size: Size, lhs: Source, rhs: Source) -> Test {
    // Unlike "less", the sign flag is also right after an addition that overflows.
    let condition = match (cond, rhs) {
        (Cond::SLt, Source::Imm(0)) => Condition::Sign,
        (Cond::SGe, Source::Imm(0)) => Condition::NoSign,
        _ => condition(cond),
    };
    Test { kind: TestKind::Compare, size, condition, lhs, rhs }
}

/// The same comparison of two values that are not negative, whatever their width.
fn unsigned(cond: Cond) -> Cond {
    match cond {
        Cond::SLt => Cond::ULt,
        Cond::SLe => Cond::ULe,
        Cond::SGt => Cond::UGt,
        Cond::SGe => Cond::UGe,
        _ => cond,
    }
}

/// For a float ordering, this assumes that the operand that should be greater comes first.
pub(super) fn condition(cond: Cond) -> Condition {
    match cond {
        Cond::Eq | Cond::FEq => Condition::Equal,
        Cond::Ne | Cond::FNe => Condition::NotEqual,
        Cond::SLt => Condition::Less,
        Cond::SLe => Condition::LessOrEqual,
        Cond::SGt => Condition::Greater,
        Cond::SGe => Condition::GreaterOrEqual,
        Cond::ULt => Condition::Below,
        Cond::ULe => Condition::BelowOrEqual,
        Cond::UGt | Cond::FGt | Cond::FLt => Condition::Above,
        Cond::UGe | Cond::FGe | Cond::FLe => Condition::AboveOrEqual,
    }
}
