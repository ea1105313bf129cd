//! Rules for conversions and the other unary operations.

use super::Rule::*;
use super::{Rewrite, Simplifier, Stage, binary, copy};
use crate::analysis::Range;
use crate::ir::BinaryOp::{Add, And, Mul, Or, Sub, Xor};
use crate::ir::Conversion::{
    Bitcast, FloatToFloat, SignExtend, SignedToFloat, Truncate, UnsignedToFloat, ZeroExtend,
};
use crate::ir::Type::{I32, I64};
use crate::ir::{Access, Conversion, MemType, Op, Operand, Type, UnaryOp};

impl Simplifier<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, ty: Type, value: Operand) -> Rewrite {
        let narrow = match op {
            UnaryOp::Extend8 => MemType::I8,
            UnaryOp::Extend16 => MemType::I16,
            UnaryOp::FNeg | UnaryOp::SwapBytes => {
                return match *self.definition(value)? {
                    Op::Unary { op: inner, value, .. } if inner == op => {
                        copy(Involution, ty, value)
                    }
                    _ => None,
                };
            }
            _ => return None,
        };
        if self.range(value, ty).is_within(Range::of_load(narrow)) {
            return copy(ExtendFits, ty, value);
        }
        let same_size = |loaded: MemType| (loaded.size() == narrow.size()).then_some(narrow);
        self.reloaded(value, ty, same_size).or_else(|| {
            let value = self.demand(value, ty, narrow.unsigned()?.extend(-1))?;
            ExtendDemanded.gives(Op::Unary { op, ty, value })
        })
    }

    /// If `value` is the load just before, and only needed here: that load with another type.
    pub(super) fn reloaded(
        &self,
        value: Operand,
        ty: Type,
        retype: impl Fn(MemType) -> Option<MemType>,
    ) -> Rewrite {
        let last = self.function.blocks[self.block].insts.last()?;
        match last.op {
            Op::Load { access, address, offset }
                if last.dest == value.var()
                    && ty == I32
                    && !access.volatile
                    && self.is_used_once(value) =>
            {
                let access = Access { ty: retype(access.ty)?, ..access };
                let access = access.aligned_to(access.align.into());
                ExtendLoad.gives(Op::Load { access, address, offset })
            }
            _ => None,
        }
    }

    /// The 32-bit value that `value` extends, and whether it does so with copies of the sign.
    pub(super) fn extended(&self, value: Operand) -> Option<(Operand, bool)> {
        match *self.definition(value)? {
            Op::Convert { op: SignExtend, value, .. } => Some((value, true)),
            Op::Convert { op: ZeroExtend, value, .. } => Some((value, false)),
            _ => None,
        }
    }

    pub(super) fn convert(
        &mut self,
        op: Conversion,
        from: Type,
        to: Type,
        value: Operand,
    ) -> Rewrite {
        let instead = |rule, op| Some((rule, Op::Convert { op, from, to, value }));
        match op {
            SignExtend | ZeroExtend => {
                let is_non_negative = self.range(value, I32).is_non_negative();
                let kept = if op == SignExtend { Range::full(I32) } else { Range::U32 };
                if let Some(wide) = self.converted(value, Truncate)
                    && self.range(wide, I64).is_within(kept)
                {
                    return copy(ExtendTruncated, I64, wide);
                }
                let zeros_are_free =
                    self.stage == Stage::Final && self.machine.features.zero_extends;
                let best = if zeros_are_free { ZeroExtend } else { SignExtend };
                instead(CheaperExtension, best).filter(|_| is_non_negative && op != best)
            }
            Truncate => self.truncate(value),
            Bitcast => copy(Involution, to, self.converted(value, Bitcast)?),
            UnsignedToFloat => instead(NonNegativeToFloat, SignedToFloat)
                .filter(|_| self.range(value, from).is_non_negative()),
            SignedToFloat if from == I64 => {
                let value = self.converted(value, SignExtend)?;
                ExtendedToFloat.gives(Op::Convert { op, from: I32, to, value })
            }
            FloatToFloat if to == Type::F32 && from == Type::F64 => self.narrow_float(value),
            _ => None,
        }
    }

    fn truncate(&mut self, value: Operand) -> Rewrite {
        if let Some((narrow, _)) = self.extended(value) {
            return copy(TruncateExtended, I32, narrow);
        }
        if let Some(it) = self.as_binary(value)
            && matches!(it.op, Add | Sub | Mul | And | Or | Xor)
            && self.is_used_once(value)
        {
            let narrow = |side| match side {
                Operand::Const(bits) => Some(Operand::Const(I32.normalize(bits))),
                _ => self.extended(side).map(|(narrow, _)| narrow),
            };
            if let Some((lhs, rhs)) = narrow(it.lhs).zip(narrow(it.rhs)) {
                return binary(TruncateOperation, it.op, I32, lhs, rhs);
            }
        }
        let value = self.demand(value, I64, u32::MAX.into())?;
        TruncateDemanded.gives(Op::Convert { op: Truncate, from: I64, to: I32, value })
    }
}
