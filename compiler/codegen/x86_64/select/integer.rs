//! Integer arithmetic.

use super::{Selector, immediate};
use crate::codegen::x86_64::inst::{Alu, BitOp, X86};
use crate::codegen::x86_64::operand::{Address, Scale, Size, Source};
use crate::codegen::x86_64::registers::{RAX, RCX, RDX};
use crate::ir::{BinaryOp, Conversion, MemType, Op, Operand, Type, UnaryOp};
use crate::machine::Reg;

pub fn alu(op: BinaryOp) -> Option<Alu> {
    Some(match op {
        BinaryOp::Add | BinaryOp::PtrAdd => Alu::Add,
        BinaryOp::Sub => Alu::Sub,
        BinaryOp::Mul => Alu::Mul,
        BinaryOp::And => Alu::And,
        BinaryOp::Or => Alu::Or,
        BinaryOp::Xor => Alu::Xor,
        BinaryOp::Shl => Alu::Shl,
        BinaryOp::UShr => Alu::Shr,
        BinaryOp::SShr => Alu::Sar,
        BinaryOp::RotateLeft => Alu::Rol,
        _ => return None,
    })
}

impl Selector<'_> {
    pub(super) fn integer_unary(&mut self, op: UnaryOp, ty: Type, dest: Reg, value: Operand) {
        let size = Size::from(ty);
        let mut bits = |op, dest| {
            let source = self.reg(value, ty);
            self.emit(X86::Bits { op, size, dest, source });
        };
        match op {
            UnaryOp::SwapBytes => bits(BitOp::SwapBytes, dest),
            UnaryOp::CountOnes => bits(BitOp::CountOnes, dest),
            UnaryOp::TrailingZeros => bits(BitOp::Lowest, dest),
            UnaryOp::LeadingZeros => {
                bits(BitOp::Highest, dest);
                self.emit(X86::update(Alu::Xor, Size::Dword, dest, ty.bits() as i32 - 1));
            }
            UnaryOp::Extend8 => self.extend(MemType::I8, ty == Type::I64, dest, value, ty),
            UnaryOp::Extend16 => self.extend(MemType::I16, ty == Type::I64, dest, value, ty),
            _ => unreachable!("{op:?} is expanded, or takes a float"),
        }
    }

    pub(super) fn integer_binary(
        &mut self,
        op: BinaryOp,
        ty: Type,
        dest: Reg,
        lhs: Operand,
        rhs: Operand,
    ) {
        match (alu(op), rhs) {
            (None, _) if op.is_integer_division() => self.divide(op, ty, dest, lhs, rhs),
            (None, _) => self.multiply_high(op == BinaryOp::SMulHigh, dest, lhs, rhs),
            (Some(Alu::Sub), Operand::Const(term)) => {
                let negated = Operand::Const(ty.normalize(term.wrapping_neg()));
                self.commutative(Alu::Add, ty, dest, lhs, negated);
            }
            (Some(Alu::Sub), _) => self.subtract(ty, dest, lhs, rhs),
            (Some(op), _) if op.is_shift() => self.shift(op, ty, dest, lhs, rhs),
            (Some(op), _) if lhs.constant().is_some() => self.commutative(op, ty, dest, rhs, lhs),
            (Some(op), _) => self.commutative(op, ty, dest, lhs, rhs),
        }
    }

    /// Whether a 32-bit operation on this operand has an upper half to clear.
    fn widens(&self, operand: Operand) -> bool {
        operand.constant().is_none() && self.analysis.width(operand) > 32
    }

    fn commutative(&mut self, op: Alu, ty: Type, dest: Reg, mut lhs: Operand, mut rhs: Operand) {
        let mut size = Size::from(ty);
        match (op, rhs) {
            (Alu::Add, _)
                if let Some(&Op::Binary {
                    op: BinaryOp::Sub, lhs: Operand::Const(0), rhs, ..
                }) = self.sole_def(rhs) =>
            {
                return self.subtract(ty, dest, lhs, rhs);
            }
            (Alu::Add, _) if self.try_lea(ty, dest, lhs, rhs) => return,
            (Alu::Mul, Operand::Const(factor)) if self.try_scaling(ty, dest, lhs, factor) => return,
            (Alu::And, Operand::Const(0xff)) => {
                return self.extend(MemType::U8, false, dest, lhs, ty);
            }
            (Alu::And, Operand::Const(0xffff)) => {
                return self.extend(MemType::U16, false, dest, lhs, ty);
            }
            (Alu::And, Operand::Const(0xffff_ffff)) => {
                return self.extend(MemType::I32, false, dest, lhs, ty);
            }
            (Alu::And, Operand::Const(0..0xffff_ffff)) => size = Size::Dword,
            _ => {}
        }
        let is_in_memory = |operand| self.whole_load(operand, ty).is_some();
        if immediate(rhs, size).is_none() && is_in_memory(lhs) && !is_in_memory(rhs) {
            (lhs, rhs) = (rhs, lhs);
        }
        let widens = size != ty.into() || self.widens(lhs) || self.widens(rhs);
        let lhs = self.reg(lhs, ty);
        let rhs = immediate(rhs, size).map_or_else(|| self.place(rhs, ty), Source::Imm);
        self.emit(X86::Binary { op, size, widens, dest, lhs, rhs });
    }

    fn subtract(&mut self, ty: Type, dest: Reg, lhs: Operand, rhs: Operand) {
        let size = Size::from(ty);
        if lhs == Operand::Const(0) {
            let value = self.reg(rhs, ty);
            return self.emit(X86::binary(Alu::Mul, size, dest, value, -1));
        }
        let value = self.source(rhs, ty);
        let result = if value.mentions(dest) { self.int_temp() } else { dest };
        self.start_from(result, lhs, ty);
        let widens = self.analysis.width(lhs) > 32;
        self.emit(X86::Update { op: Alu::Sub, size, widens, place: result.into(), value });
        self.copy(dest, result);
    }

    /// Puts the left operand of a two-address instruction in its place.
    fn start_from(&mut self, dest: Reg, operand: Operand, ty: Type) {
        if operand.var().is_none() {
            return self.assign(dest, operand, ty);
        }
        match self.place(operand, ty) {
            Source::Reg(source) => self.copy(dest, source),
            memory => self.emit(X86::load(ty, dest, memory)),
        }
    }

    fn shift(&mut self, mut op: Alu, ty: Type, dest: Reg, value: Operand, count: Operand) {
        let (size, mask) = (Size::from(ty), i64::from(ty.bits() - 1));
        let widens = self.analysis.width(value) > 32;
        if let Operand::Const(count) = count {
            let (lhs, rhs) = (self.reg(value, ty), Source::Imm((count & mask) as i32));
            return self.emit(X86::Binary { op, size, widens, dest, lhs, rhs });
        }
        let (mut count, mut count_type) = self.low_bits(count, ty, mask);
        if let Some(&Op::Binary { op: BinaryOp::Sub, lhs: Operand::Const(from), rhs, .. }) =
            self.near_def(count)
            && op == Alu::Rol
            && from & mask == 0
        {
            op = Alu::Ror;
            (count, count_type) = self.low_bits(rhs, count_type, mask);
        }
        let count = self.reg(count, count_type);
        let result = if count == dest { self.int_temp() } else { dest };
        self.start_from(result, value, ty);
        self.copy(RCX, count);
        self.emit(X86::Update { op, size, widens, place: result.into(), value: RCX.into() });
        self.copy(dest, result);
    }

    /// Skips the operations that leave the bits of `mask`, a shift count's, as they are.
    pub(super) fn low_bits(&self, mut count: Operand, mut ty: Type, mask: i64) -> (Operand, Type) {
        use Conversion::{SignExtend, Truncate, ZeroExtend};
        for _ in 0..3 {
            (count, ty) = match self.near_def(count) {
                Some(&Op::Binary { op: BinaryOp::And, lhs, rhs: Operand::Const(kept), .. })
                    if kept & mask == mask && self.uses(count) == 1 =>
                {
                    (lhs, ty)
                }
                Some(&Op::Convert {
                    op: SignExtend | ZeroExtend | Truncate, from, value, ..
                }) => (value, from),
                _ => break,
            };
        }
        (count, ty)
    }

    /// Multiplies by one or two instructions of one cycle each, where `imul` takes three cycles.
    fn try_scaling(&mut self, ty: Type, dest: Reg, value: Operand, factor: i64) -> bool {
        let Some((first, second)) = Step::plan(factor) else { return false };
        let (size, original) = (Size::from(ty), self.reg(value, ty));
        let mut partial = original;
        for (step, is_last) in [(first, second.is_none())].into_iter().chain(second.zip(Some(true)))
        {
            let result = if is_last { dest } else { self.int_temp() };
            let lea = |base, scale| {
                let address = Address::at(base, 0).indexed(partial, scale);
                X86::Lea { size, dest: result, address }
            };
            match step {
                Step::Shift(count) => {
                    self.emit(X86::binary(Alu::Shl, size, result, partial, count))
                }
                Step::AddSelf(scale) => self.emit(lea(partial, scale)),
                Step::AddOriginal(scale) => self.emit(lea(original, scale)),
                Step::SubtractOriginal => {
                    self.emit(X86::update(Alu::Sub, size, partial, original));
                    self.copy(result, partial);
                }
            }
            partial = result;
        }
        true
    }

    fn multiply_high(&mut self, signed: bool, dest: Reg, lhs: Operand, rhs: Operand) {
        let (factor, other) = (self.place(lhs, Type::I64), self.reg(rhs, Type::I64));
        self.copy(RAX, other);
        self.emit(X86::MultiplyWide { signed, factor });
        self.copy(dest, RDX);
    }

    fn divide(&mut self, op: BinaryOp, ty: Type, dest: Reg, lhs: Operand, rhs: Operand) {
        let divisor = self.place(rhs, ty);
        self.start_from(RAX, lhs, ty);
        let signed = matches!(op, BinaryOp::SDiv | BinaryOp::SRem);
        self.emit(X86::Divide { signed, size: ty.into(), divisor });
        self.copy(dest, if matches!(op, BinaryOp::SDiv | BinaryOp::UDiv) { RAX } else { RDX });
    }
}

/// One instruction of a multiplication by a constant. It starts from the result so far.
#[derive(Clone, Copy)]
enum Step {
    Shift(i32),
    /// Scales it and adds it to itself.
    AddSelf(Scale),
    /// Scales it and adds the multiplicand.
    AddOriginal(Scale),
    SubtractOriginal,
}

impl Step {
    fn single(factor: i64) -> Option<Step> {
        if factor > 1 && factor.count_ones() == 1 {
            return Some(Step::Shift(factor.trailing_zeros() as i32));
        }
        Scale::of(factor - 1).map(Step::AddSelf)
    }

    fn plan(factor: i64) -> Option<(Step, Option<Step>)> {
        if !(2..i64::MAX).contains(&factor) {
            return None;
        }
        if let Some(only) = Step::single(factor) {
            return Some((only, None));
        }
        let part = |whole: i64, by: i64| Step::single(whole / by).filter(|_| whole % by == 0);
        for scale in [Scale::Two, Scale::Four, Scale::Eight, Scale::One] {
            if let Some(rest) = part(factor, scale as i64 + 1) {
                return Some((Step::AddSelf(scale), Some(rest)));
            }
            if let Some(first) = part(factor - 1, scale as i64) {
                return Some((first, Some(Step::AddOriginal(scale))));
            }
        }
        Step::single(factor + 1).map(|first| (first, Some(Step::SubtractOriginal)))
    }
}
