//! Which bits were never set, in memory and in values.
//!
//! Copying such bits is no mistake, since padding and half-filled arrays are copied all the time.
//! So they flow through each operation, as exactly as is cheap, until a branch or an address
//! depends on them.

use std::ops::Range;

use super::arithmetic::{binary, compare, convert, unary};
use super::fault::{Birth, Fault};
use super::machine::Machine;
use super::{Step, Watch};
use crate::index::Id;
use crate::ir::{BinaryOp, Cond, Conversion, MemType, Op, Operand, Test, Type, UnaryOp};

/// The unset bits of a value, extended as the value is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unset {
    pub bits: i64,
    /// Where one of them comes from.
    pub source: Birth,
}

impl Unset {
    fn or(self, other: Unset) -> Unset {
        let source = if self.bits != 0 { self.source } else { other.source };
        Unset { bits: self.bits | other.bits, source }
    }

    fn map(self, change: impl FnOnce(i64) -> i64) -> Unset {
        if self.bits == 0 { self } else { Unset { bits: change(self.bits), ..self } }
    }

    /// As a load of `ty` extends them.
    pub fn extended(self, ty: MemType) -> Unset {
        let padding = if matches!(ty, MemType::U8 | MemType::U16) { 0 } else { 64 - 8 * ty.size() };
        self.map(|bits| bits << padding >> padding)
    }
}

/// The unset bits of an object.
#[derive(Default)]
pub struct Shadow {
    /// A mask for each byte. Empty if all are set. Zeros cost nothing until they are touched.
    set_bits: Vec<u8>,
    /// For each grain, where its unset bits were copied from. `System` is the object itself.
    sources: Vec<Birth>,
}

impl Shadow {
    /// So many bytes share a source.
    pub const GRAIN: usize = 4;

    /// Follows an object from the size `old` to `new`. What it gains is unset.
    pub fn resize(&mut self, old: usize, new: usize) {
        if old == 0 && self.set_bits.capacity() < new {
            self.set_bits = vec![0; new];
        } else {
            self.set_bits.resize(old, u8::MAX);
            self.set_bits.resize(new, 0);
        }
        self.sources.truncate(old.min(new).div_ceil(Self::GRAIN));
    }

    pub fn clear(&mut self, capacity: usize) {
        self.set_bits.clear();
        self.set_bits.shrink_to(capacity);
        self.sources = Vec::new();
    }

    #[inline]
    pub fn set(&mut self, range: Range<usize>) {
        if let Some(masks) = self.set_bits.get_mut(range) {
            masks.fill(u8::MAX);
        }
    }

    #[inline]
    pub fn get(&self, range: Range<usize>, own: Birth) -> Unset {
        let masks = self.set_bits.get(range.clone()).unwrap_or_default();
        let bits = masks.iter().rev().fold(0, |bits, &mask| bits << 8 | i64::from(!mask));
        if bits == 0 {
            return Unset::default();
        }
        let first = range.start + bits.trailing_zeros() as usize / 8;
        let copied = self.sources.get(first / Self::GRAIN).filter(|&&it| it != Birth::System);
        Unset { bits, source: copied.copied().unwrap_or(own) }
    }

    /// `size` is the object's.
    pub fn put(&mut self, range: Range<usize>, unset: Unset, size: usize) {
        self.set_bits.resize(size, u8::MAX);
        for (at, bits) in range.zip(unset.bits.to_le_bytes()).filter(|it| it.1 != 0) {
            self.set_bits[at] = !bits;
            let grain = at / Self::GRAIN;
            self.sources.resize(self.sources.len().max(grain + 1), Birth::System);
            self.sources[grain] = unset.source;
        }
    }
}

impl<W: Watch> Machine<'_, '_, W> {
    #[inline]
    pub fn unset(&self, operand: Operand) -> Unset {
        match operand {
            Operand::Var(var) if self.options.tracks_unset => {
                self.unset[self.base.values + var.index()]
            }
            _ => Unset::default(),
        }
    }

    /// `what` is that which must not depend on unset bits, such as "a branch".
    #[inline]
    pub fn require_set(&self, unset: Unset, what: &'static str) -> Step {
        if unset.bits == 0 { Ok(()) } else { Fault::Unset { what, source: unset.source }.raise() }
    }

    /// What is unset in the result of an operation that touches no memory.
    pub fn spread(&self, op: &Op) -> Unset {
        match *op {
            Op::Copy { value, .. } => self.unset(value),
            Op::Unary { op, ty, value } => self.unset(value).map(|bits| match op {
                UnaryOp::Extend8 | UnaryOp::Extend16 | UnaryOp::SwapBytes => unary(op, ty, bits),
                _ => -1,
            }),
            Op::Binary { op, ty, lhs, rhs, .. } => self.spread_binary(op, ty, lhs, rhs),
            Op::Convert { op, from, to, value } => self.unset(value).map(|bits| {
                use Conversion::*;
                let keeps_bits = matches!(op, SignExtend | ZeroExtend | Truncate | Bitcast);
                if keeps_bits { convert(op, from, to, bits) } else { -1 }
            }),
            Op::Compare(ref test) => self.doubt(test),
            Op::Select(ref select) => {
                let chosen =
                    if self.holds(&select.test) { select.if_true } else { select.if_false };
                self.doubt(&select.test).map(|_| -1).or(self.unset(chosen))
            }
            _ => Unset::default(),
        }
    }

    fn spread_binary(&self, op: BinaryOp, ty: Type, lhs: Operand, rhs: Operand) -> Unset {
        use BinaryOp::*;
        let (left, right) = (self.unset(lhs), self.unset(rhs));
        left.or(right).map(|either| match op {
            // A bit that is set can decide these by itself.
            And => either & (left.bits | self.value(lhs)) & (right.bits | self.value(rhs)),
            Or => either & (left.bits | !self.value(lhs)) & (right.bits | !self.value(rhs)),
            Xor => either,
            Shl | UShr | SShr | RotateLeft if right.bits == 0 => {
                binary(op, ty, left.bits, self.value(rhs)).unwrap_or(-1)
            }
            // Carries go only upwards.
            Add | PtrAdd | Sub | Mul => either | either.wrapping_neg(),
            _ => -1,
        })
    }

    /// Has its lowest bit unset if unset bits could change the outcome.
    #[inline]
    pub fn doubt(&self, &Test { cond, ty, lhs, rhs }: &Test) -> Unset {
        let (left, right) = (self.unset(lhs), self.unset(rhs));
        left.or(right).map(|either| {
            let (lhs, rhs) = (self.value(lhs), self.value(rhs));
            // The extremes in the signed order have the sign bit the other way.
            let is_signed = matches!(cond, Cond::SLt | Cond::SLe | Cond::SGt | Cond::SGe);
            let sign = if is_signed { -1 << (ty.bits() - 1) } else { 0 };
            let least = |value: i64, bits: i64| value & !bits | bits & sign;
            let most = |value: i64, bits: i64| value & !bits | bits & !sign;
            i64::from(match cond {
                _ if ty.is_float() => true,
                Cond::Eq | Cond::Ne => (lhs ^ rhs) & !either == 0,
                _ => {
                    compare(cond, ty, least(lhs, left.bits), most(rhs, right.bits))
                        != compare(cond, ty, most(lhs, left.bits), least(rhs, right.bits))
                }
            })
        })
    }
}
