//! Selects arithmetic and conversions.
//!
//! A constant that fits no instruction is asked for in a register, which costs nothing in a loop.
//! If it is not hoisted, `Inst::fold_constant` finds the best sequence without it.

use super::Selector;
use super::immediate::{low_mask_width, small};
use super::inst::Inst;
use super::opcode::Extension;
use super::opcode::Opcode::{self, *};
use super::registers::ZERO;
use crate::codegen::select::Fused;
use crate::ir::{BinaryOp, Conversion, MemType, Op, Operand, Type, UnaryOp};
use crate::machine::{Class, Reg};

/// `(value >> shift) & mask`, by a shift of the whole register.
#[derive(Clone, Copy)]
struct Field {
    value: Operand,
    shift: u32,
    mask: i64,
}

/// `is_narrow` says that the type is half of a register, or the narrower float.
fn register_form(op: BinaryOp, is_narrow: bool) -> Opcode {
    let (narrow, wide) = match op {
        BinaryOp::Add | BinaryOp::PtrAdd => (Addw, Add),
        BinaryOp::Sub => (Subw, Sub),
        BinaryOp::Mul => (Mulw, Mul),
        BinaryOp::SMulHigh => (Mulh, Mulh),
        BinaryOp::UMulHigh => (Mulhu, Mulhu),
        BinaryOp::SDiv => (Divw, Div),
        BinaryOp::UDiv => (Divuw, Divu),
        BinaryOp::SRem => (Remw, Rem),
        BinaryOp::URem => (Remuw, Remu),
        BinaryOp::And => (And, And),
        BinaryOp::Or => (Or, Or),
        BinaryOp::Xor => (Xor, Xor),
        BinaryOp::Shl => (Sllw, Sll),
        BinaryOp::UShr => (Srlw, Srl),
        BinaryOp::SShr => (Sraw, Sra),
        BinaryOp::FAdd => (FaddS, FaddD),
        BinaryOp::FSub => (FsubS, FsubD),
        BinaryOp::FMul => (FmulS, FmulD),
        BinaryOp::FDiv => (FdivS, FdivD),
        BinaryOp::RotateLeft => (Rolw, Rol),
    };
    if is_narrow { narrow } else { wide }
}

fn immediate_form(op: BinaryOp, ty: Type, is_narrow: bool, value: i64) -> Option<(Opcode, i16)> {
    let sized = |narrow, wide| if is_narrow { narrow } else { wide };
    let count = (value & i64::from(ty.bits() - 1)) as i16;
    Some(match op {
        BinaryOp::Add | BinaryOp::PtrAdd => (sized(Addiw, Addi), small(value)?),
        BinaryOp::And => (Andi, small(value)?),
        BinaryOp::Or => (Ori, small(value)?),
        BinaryOp::Xor => (Xori, small(value)?),
        BinaryOp::Shl => (sized(Slliw, Slli), count),
        BinaryOp::UShr => (sized(Srliw, Srli), count),
        BinaryOp::SShr => (sized(Sraiw, Srai), count),
        BinaryOp::RotateLeft => (sized(Roriw, Rori), -count & (ty.bits() - 1) as i16),
        _ => return None,
    })
}

impl Selector<'_> {
    /// The type that fills an integer register.
    #[inline]
    pub(super) fn word(&self) -> Type {
        self.function.address_type
    }

    #[inline]
    pub(super) fn xlen(&self) -> u32 {
        self.word().bits()
    }

    /// Whether the type takes the first of an operation's two forms: `addw`, or `fadd.s`.
    #[inline]
    pub(super) fn is_narrow(&self, ty: Type) -> bool {
        ty.bits() == 32 && ty != self.word()
    }

    pub(super) fn with_immediate(&mut self, op: Opcode, source: Reg, value: i16) -> Reg {
        let dest = self.temp(Class::Int);
        self.emit(Inst::Immediate { op, dest, source, value });
        dest
    }

    pub(super) fn with_registers(&mut self, op: Opcode, lhs: Reg, rhs: Reg) -> Reg {
        let dest = self.temp(Class::Int);
        self.emit(Inst::Binary { op, dest, lhs, rhs });
        dest
    }

    /// Shifts left and then right, as the two instructions that extract bits do.
    fn shift_twice(&mut self, dest: Reg, value: Operand, left: u32, op: Opcode, right: u32) {
        let mut source = self.reg(value, self.word());
        if left > 0 {
            source = self.with_immediate(Slli, source, left as i16);
        }
        self.emit(Inst::Immediate { op, dest, source, value: right as i16 });
    }

    pub(super) fn binary(&mut self, dest: Reg, op: BinaryOp, ty: Type, lhs: Operand, rhs: Operand) {
        let commutes = op.is_commutative() && !op.is_float() || op == BinaryOp::PtrAdd;
        let (lhs, rhs) = if commutes && lhs.constant().is_some() { (rhs, lhs) } else { (lhs, rhs) };
        if let (Operand::Const(value), false) = (rhs, op.is_float()) {
            return self.with_constant(dest, op, ty, lhs, value);
        }
        let (lhs, rhs) = (self.reg(lhs, ty), self.reg(self.shift_count(op, ty, rhs), ty));
        self.emit(Inst::Binary { op: register_form(op, self.is_narrow(ty)), dest, lhs, rhs });
    }

    pub(super) fn fused(&mut self, dest: Reg, it: Fused) {
        let (single, double) = match (it.negates_product, it.negates_addend) {
            (false, false) => (FmaddS, FmaddD),
            (false, true) => (FmsubS, FmsubD),
            (true, false) => (FnmsubS, FnmsubD),
            (true, true) => (FnmaddS, FnmaddD),
        };
        let sources = [it.factors[0], it.factors[1], it.addend].map(|value| self.reg(value, it.ty));
        self.emit(Inst::Fused {
            op: if it.ty == Type::F32 { single } else { double },
            dest,
            sources,
        });
    }

    /// A shift ignores the upper bits of its count by itself.
    pub(super) fn shift_count(&self, op: BinaryOp, ty: Type, count: Operand) -> Operand {
        if !matches!(op, BinaryOp::Shl | BinaryOp::UShr | BinaryOp::SShr | BinaryOp::RotateLeft) {
            return count;
        }
        let read = i64::from(ty.bits() - 1);
        let count = match self.def(count) {
            Some(&Op::Convert {
                op: Conversion::ZeroExtend | Conversion::SignExtend,
                value,
                ..
            }) => value,
            _ => count,
        };
        match self.def(count) {
            Some(&Op::Binary { op: BinaryOp::And, lhs, rhs: Operand::Const(mask), .. })
                if mask & read == read =>
            {
                lhs
            }
            _ => count,
        }
    }

    fn with_constant(&mut self, dest: Reg, op: BinaryOp, ty: Type, lhs: Operand, value: i64) {
        match op {
            BinaryOp::Sub => {
                return self.with_constant(
                    dest,
                    BinaryOp::Add,
                    ty,
                    lhs,
                    ty.normalize(value.wrapping_neg()),
                );
            }
            BinaryOp::Mul if value > 0 && value.count_ones() == 1 => {
                return self.with_constant(
                    dest,
                    BinaryOp::Shl,
                    ty,
                    lhs,
                    value.trailing_zeros().into(),
                );
            }
            BinaryOp::Shl if self.scaled_index(dest, ty, lhs, value) => return,
            BinaryOp::And if small(value).is_none() && self.wide_field(dest, lhs, value) => return,
            _ => {}
        }
        let source = self.reg(lhs, ty);
        if let Some((op, value)) = immediate_form(op, ty, self.is_narrow(ty), value) {
            // The forms for 64 bits can be compressed, and may give the same result.
            let op = match op {
                Srliw if self.analysis.leading_zeros(lhs) > 32 => Srli,
                Sraiw if self.analysis.is_word(lhs) => Srai,
                Slliw if self.analysis.leading_zeros(lhs) > 32 + value as u32 => Slli,
                _ => op,
            };
            return self.emit(Inst::Immediate { op, dest, source, value });
        }
        let rhs = self.reg(Operand::Const(value), ty);
        self.emit(Inst::Binary {
            op: register_form(op, self.is_narrow(ty)),
            dest,
            lhs: source,
            rhs,
        });
    }

    /// `value & mask`, with the shift that gives `value` if that is used only here.
    fn field(&self, value: Operand, mask: i64) -> Field {
        if let Some(&Op::Binary { op, ty, lhs, rhs: Operand::Const(count), .. }) =
            self.sole_def(value)
            && (1..ty.bits().into()).contains(&count)
        {
            let kept = (ty.unsigned(-1) >> count) as i64;
            if op == BinaryOp::UShr || op == BinaryOp::SShr && mask & !kept == 0 {
                return Field { value: lhs, shift: count as u32, mask: mask & kept };
            }
        }
        Field { value, shift: 0, mask }
    }

    /// Extracts a field too wide for `andi` by two shifts.
    fn wide_field(&mut self, dest: Reg, lhs: Operand, mask: i64) -> bool {
        let Field { value, shift: shift @ 1.., mask } = self.field(lhs, mask) else { return false };
        let Some(width) = low_mask_width(mask) else { return false };
        self.shift_twice(dest, value, self.xlen() - width - shift, Srli, self.xlen() - width);
        true
    }

    /// Merges a left shift into the mask or the zero extension that comes before it.
    fn scaled_index(&mut self, dest: Reg, ty: Type, index: Operand, count: i64) -> bool {
        let Some(count) = u32::try_from(count).ok().filter(|count| (1..32).contains(count)) else {
            return false;
        };
        let mut def = self.sole_def(index);
        let mut unextended = None;
        if let Some(&Op::Convert {
            op: op @ (Conversion::ZeroExtend | Conversion::SignExtend),
            value,
            ..
        }) = def
        {
            def = self.sole_def(value);
            let is_needed = op == Conversion::ZeroExtend && self.analysis.leading_zeros(value) < 32;
            unextended = is_needed.then_some(value);
        }
        if let Some(&Op::Binary { op: BinaryOp::And, lhs, rhs: Operand::Const(mask @ 1..), .. }) =
            def
            && mask.leading_zeros() > count + 64 - ty.bits()
        {
            let Field { value, shift, mask } = self.field(lhs, mask);
            if let (Some(scaled), 1..) = (small(mask << count), shift) {
                let mut source = self.reg(value, self.word());
                if shift != count {
                    let op = if shift > count { Srli } else { Slli };
                    source = self.with_immediate(op, source, shift.abs_diff(count) as i16);
                }
                self.emit(Inst::Immediate { op: Andi, dest, source, value: scaled });
                return true;
            }
            if shift > count && small(mask).is_some() {
                let source = self.reg(value, self.word());
                let mask = self.reg(Operand::Const(mask << count), self.word());
                let (shift, scale) = ((shift - count) as u8, count as u8);
                self.emit(Inst::Field { dest, source, mask, shift, scale });
                return true;
            }
            if let (Some(width @ 12..), 0) = (low_mask_width(mask), shift)
                && self.analysis.leading_zeros(value) < 64 - width
            {
                self.shift_twice(
                    dest,
                    value,
                    self.xlen() - width,
                    Srli,
                    self.xlen() - width - count,
                );
                return true;
            }
        }
        let Some(value) = unextended else { return false };
        if self.has(Extension::Zba) {
            let source = self.reg(value, Type::I32);
            self.emit(Inst::Immediate { op: SlliUw, dest, source, value: count as i16 });
        } else {
            self.shift_twice(dest, value, 32, Srli, 32 - count);
        }
        true
    }

    pub(super) fn unary(&mut self, dest: Reg, op: UnaryOp, ty: Type, value: Operand) {
        let op = match op {
            UnaryOp::Extend8 => return self.extend(dest, value, MemType::I8),
            UnaryOp::Extend16 => return self.extend(dest, value, MemType::I16),
            UnaryOp::FNeg => Opcode::sized(ty, FsgnjnS, FsgnjnD),
            UnaryOp::FAbs => Opcode::sized(ty, FsgnjxS, FsgnjxD),
            UnaryOp::FSqrt => Opcode::sized(ty, FsqrtS, FsqrtD),
            _ => return self.count_or_swap(dest, op, ty, value),
        };
        let source = self.reg(value, ty);
        self.emit(match op {
            FsqrtS | FsqrtD => Inst::Unary { op, dest, source },
            _ => Inst::Binary { op, dest, lhs: source, rhs: source },
        });
    }

    fn extend(&mut self, dest: Reg, value: Operand, narrow: MemType) {
        if self.narrowed_load(dest, value, narrow) {
            return;
        }
        if self.has(Extension::Zbb) {
            let (op, source) =
                (if narrow == MemType::I8 { SextB } else { SextH }, self.reg(value, Type::I32));
            self.emit(Inst::Unary { op, dest, source });
        } else {
            let unused = self.xlen() - 8 * narrow.size();
            self.shift_twice(dest, value, unused, Srai, unused);
        }
    }

    pub(super) fn convert(
        &mut self,
        dest: Reg,
        op: Conversion,
        from: Type,
        to: Type,
        value: Operand,
    ) {
        let by_width = |forms: [Opcode; 4]| {
            forms[usize::from(from.bits() == 64) * 2 + usize::from(to.bits() == 64)]
        };
        let op = match op {
            Conversion::SignExtend => return self.assign(dest, value, to),
            Conversion::ZeroExtend if self.has(Extension::Zba) => {
                let lhs = self.reg(value, from);
                return self.emit(Inst::Binary { op: AddUw, dest, lhs, rhs: ZERO });
            }
            Conversion::ZeroExtend => {
                return self.with_constant(dest, BinaryOp::And, to, value, u32::MAX.into());
            }
            Conversion::Truncate => return self.truncate(dest, value),
            Conversion::FloatToFloat if from == to => return self.assign(dest, value, to),
            Conversion::FloatToFloat => Opcode::sized(to, FcvtSD, FcvtDS),
            Conversion::SignedToFloat => by_width([FcvtSW, FcvtDW, FcvtSL, FcvtDL]),
            Conversion::UnsignedToFloat => by_width([FcvtSWu, FcvtDWu, FcvtSLu, FcvtDLu]),
            Conversion::FloatToSigned => by_width([FcvtWS, FcvtLS, FcvtWD, FcvtLD]),
            Conversion::FloatToUnsigned => by_width([FcvtWuS, FcvtLuS, FcvtWuD, FcvtLuD]),
            Conversion::Bitcast if to.is_float() => Opcode::sized(to, FmvWX, FmvDX),
            Conversion::Bitcast => Opcode::sized(to, FmvXW, FmvXD),
        };
        let source = self.reg(value, from);
        self.emit(Inst::Unary { op, dest, source });
    }

    /// The operation that gives `value` may have a form that sign-extends its result.
    fn truncate(&mut self, dest: Reg, value: Operand) {
        use BinaryOp::{Add, Mul, PtrAdd, Sub, UShr};
        match self.sole_def(value) {
            Some(&Op::Binary { op: op @ (Add | PtrAdd | Sub | Mul), lhs, rhs, .. })
                if lhs.var().is_some() && matches!(rhs, Operand::Var(_) | Operand::Const(_)) =>
            {
                let rhs =
                    rhs.constant().map_or(rhs, |bits| Operand::Const(Type::I32.normalize(bits)));
                self.binary(dest, op, Type::I32, lhs, rhs)
            }
            Some(&Op::Binary { op: UShr, lhs, rhs: Operand::Const(32), .. }) => {
                self.shift_twice(dest, lhs, 0, Srai, 32)
            }
            _ if self.narrowed_load(dest, value, MemType::I32) => {}
            _ => {
                let source = self.reg(value, self.word());
                self.emit(Inst::Immediate { op: Addiw, dest, source, value: 0 });
            }
        }
    }
}
