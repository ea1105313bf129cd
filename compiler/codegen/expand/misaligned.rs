//! Accesses of odd sizes, and those that may be misaligned, as several that are aligned.

use super::Expander;
use super::memory::accesses;
use crate::codegen::isa::Target;
use crate::ir::{Access, BinaryOp, Conversion, MemType, Op, Operand, Type, UnaryOp, align_at};

/// Some bytes of memory, at an address with an offset.
#[derive(Clone, Copy)]
pub struct Bytes {
    pub address: Operand,
    pub offset: i32,
    pub size: u32,
    pub align: u32,
    pub volatile: bool,
}

impl Bytes {
    /// `size` bytes at `offset` in an object that is aligned to `align`.
    pub fn within(address: Operand, align: u32, offset: u32, size: u32) -> Self {
        let align = align_at(align, offset.into());
        Bytes { address, offset: offset as i32, size, align, volatile: false }
    }
}

fn integer_of(ty: Type) -> Type {
    if ty.bits() == 64 { Type::I64 } else { Type::I32 }
}

impl<T: Target> Expander<'_, T> {
    /// The widest access that may start at an address which is promised to be aligned to `align`.
    /// What is known of the address itself counts more, and a slot is given what `size` bytes need.
    pub(super) fn widest_access(
        &mut self,
        address: Operand,
        offset: i32,
        size: u32,
        align: u32,
    ) -> u32 {
        if !self.strict_align {
            return 8;
        }
        let wanted = size.clamp(1, 8).next_power_of_two();
        let (base, start) = match address {
            Operand::Var(_) => return align.clamp(1, 8),
            Operand::Const(address) => (8, address),
            Operand::Global(symbol, start) => (self.symbol_aligns[symbol], start.into()),
            Operand::Slot(slot, start) => {
                let own = &mut self.function.slots[slot].align;
                *own = wanted.max(*own);
                (*own, start.into())
            }
        };
        let known = align_at(base, start.wrapping_add(offset.into()) as u64);
        if known < base { known.min(8) } else { known.max(align).min(8) }
    }

    /// The bytes of a load or store, if one instruction must not access them.
    pub(super) fn misaligned(
        &mut self,
        access: Access,
        address: Operand,
        offset: i32,
    ) -> Option<Bytes> {
        let (size, align, volatile) = (access.ty.size(), access.align.into(), access.volatile);
        let stays_whole = volatile && align == 0;
        (!stays_whole && self.widest_access(address, offset, size, align) < size).then(|| {
            let is_far = offset.checked_add(8).is_none();
            let address = if is_far { self.displace(address, offset.into()) } else { address };
            Bytes { address, offset: if is_far { 0 } else { offset }, size, align, volatile }
        })
    }

    pub(super) fn load_misaligned(&mut self, ty: MemType, bytes: Bytes) -> Operand {
        let value = self.load_bytes(ty.value_type(), bytes);
        match ty {
            MemType::I16 => self.unary(UnaryOp::Extend16, Type::I32, value),
            _ => value,
        }
    }

    /// Reads the bytes into the low end of a `ty`, and touches no other.
    pub(super) fn load_bytes(&mut self, ty: Type, bytes: Bytes) -> Operand {
        let Bytes { address, offset, size, align, volatile } = bytes;
        let unit = self.widest_access(address, offset, size, align);
        if size == ty.bits() / 8 && size <= unit {
            return self.load(ty, address, offset);
        }
        let (integer, mut whole) = (integer_of(ty), None);
        for (at, piece) in accesses(size, unit.min(4)) {
            let access = Access { volatile, ..Access::plain(piece) };
            let mut part = self.value(Op::Load { access, address, offset: offset + at });
            if integer == Type::I64 {
                part = self.convert(Conversion::ZeroExtend, Type::I32, integer, part);
            }
            whole = Some(whole.map_or(part, |low| {
                let high = self.immediate(BinaryOp::Shl, integer, part, (8 * at).into());
                self.binary(BinaryOp::Or, integer, low, high)
            }));
        }
        self.reinterpret(integer, ty, whole.unwrap_or(Operand::Const(0)))
    }

    /// Writes the low bytes of a `ty`.
    pub(super) fn store_bytes(&mut self, ty: Type, bytes: Bytes, value: Operand) {
        let Bytes { address, offset, size, align, volatile } = bytes;
        let unit = self.widest_access(address, offset, size, align);
        if size == ty.bits() / 8 && size <= unit {
            return self.store(ty, address, offset, value);
        }
        let integer = integer_of(ty);
        let bits = self.reinterpret(ty, integer, value);
        for (at, piece) in accesses(size, unit.min(4)) {
            let value = if let Operand::Const(bits) = bits {
                Operand::Const(piece.extend(bits >> (8 * at)))
            } else {
                let mut part = bits;
                if at > 0 {
                    part = self.immediate(BinaryOp::UShr, integer, part, (8 * at).into());
                }
                if integer == Type::I64 {
                    part = self.convert(Conversion::Truncate, integer, Type::I32, part);
                }
                part
            };
            let access = Access { volatile, ..Access::plain(piece) };
            self.effect(Op::Store { access, address, offset: offset + at, value });
        }
    }

    fn reinterpret(&mut self, from: Type, to: Type, value: Operand) -> Operand {
        let is_same = from == to || value.constant().is_some();
        if is_same { value } else { self.convert(Conversion::Bitcast, from, to, value) }
    }
}
