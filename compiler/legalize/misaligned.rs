//! Accesses of odd sizes, and those that may be misaligned, as several narrower ones.

use super::Legalizer;
use super::transfer::accesses;
use crate::ir::{
    Access, BinaryOp, Builder, Conversion, MemType, Operand, Slot, Type, UnaryOp, align_at,
};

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

    /// Each with its place among these bytes.
    fn halves(self) -> [(i32, Bytes); 2] {
        let size = self.size / 2;
        let half = Bytes { size, align: self.align.min(size), ..self };
        [0, size as i32].map(|at| (at, Bytes { offset: self.offset + at, ..half }))
    }

    fn access(self, at: i32, ty: MemType) -> Access {
        let access = Access { volatile: self.volatile, ..Access::plain(ty) };
        access.aligned_to(align_at(self.align, at as u64))
    }
}

impl Legalizer<'_> {
    /// The widest access that may start at an address which is promised to be aligned to `align`.
    /// What is known of the address itself counts more, since a load may have been speculated.
    #[inline]
    pub(super) fn widest_access(&self, address: Operand, offset: i32, align: u32) -> u32 {
        const WIDEST: u32 = 8;
        let (base, start) = match address {
            _ if !self.machine.strict_align => return WIDEST,
            Operand::Var(_) => return align.clamp(1, WIDEST),
            Operand::Const(address) => (WIDEST, address),
            Operand::Global(symbol, start) => (self.symbol_aligns[symbol], start.into()),
            Operand::Slot(slot, start) => (self.code.function.slots[slot].align, start.into()),
        };
        let known = align_at(base, start.wrapping_add(offset.into()) as u64);
        (if known < base { known } else { known.max(align) }).min(WIDEST)
    }

    /// The same, after giving a slot the alignment that `size` bytes can use.
    pub(super) fn widen_access(
        &mut self,
        address: Operand,
        offset: i32,
        size: u32,
        align: u32,
    ) -> u32 {
        if let (Operand::Slot(slot, _), true) = (address, self.machine.strict_align) {
            let own = &mut self.code.function.slots[slot].align;
            *own = size.clamp(1, self.machine.abi.stack_align.min(8)).next_power_of_two().max(*own);
        }
        self.widest_access(address, offset, align)
    }

    /// The bytes of a load or store that must be split, and how many may move at a time.
    pub(super) fn misaligned(
        &mut self,
        access: Access,
        address: Operand,
        offset: i32,
    ) -> Option<(Bytes, u32)> {
        let (size, volatile) = (access.ty.size(), access.volatile);
        let unit = self.widen_access(address, offset, size, access.align.into());
        let stays_whole = volatile && access.align == 0;
        (unit < size && !stays_whole).then(|| {
            let is_far = offset.checked_add_unsigned(size).is_none();
            let address = if is_far { self.code.displace(address, offset.into()) } else { address };
            (
                Bytes {
                    address,
                    offset: if is_far { 0 } else { offset },
                    size,
                    align: unit,
                    volatile,
                },
                unit,
            )
        })
    }

    pub(super) fn load_misaligned(&mut self, ty: MemType, bytes: Bytes, unit: u32) -> Operand {
        let value = load_bytes(&mut self.code, ty.value_type(), bytes, unit);
        if ty == MemType::I16 {
            self.code.unary(UnaryOp::Extend16, Type::I32, value)
        } else {
            value
        }
    }
}

/// A float that is wider than any integer is put together in memory.
fn aligned_copy(code: &mut Builder, ty: Type) -> Operand {
    let slot = Slot { size: ty.size().into(), align: ty.size(), local: None };
    Operand::Slot(code.function.slots.push(slot), 0)
}

/// Reads the bytes into the low end of a `ty`, at most `unit` at a time, and touches no other.
pub fn load_bytes(code: &mut Builder, ty: Type, bytes: Bytes, unit: u32) -> Operand {
    let Bytes { address, offset, size, .. } = bytes;
    if size == ty.size() && size <= unit {
        return code.load(bytes.access(0, ty.into()), address, offset);
    }
    if ty.bits() > code.function.address_type.bits() {
        let (aligned, word) = (aligned_copy(code, ty), code.function.address_type);
        for (at, half) in bytes.halves() {
            let value = load_bytes(code, word, half, unit);
            code.store(word, aligned, at, value);
        }
        return code.load(ty, aligned, 0);
    }
    let (integer, mut whole) = (Type::integer(ty.bits()), None);
    for (at, narrow) in accesses(size, unit.min(4)) {
        let mut part = code.load(bytes.access(at, narrow), address, offset + at);
        if integer != Type::I32 {
            part = code.convert(Conversion::ZeroExtend, Type::I32, integer, part);
        }
        whole = Some(whole.map_or(part, |low| {
            let high = code.immediate(BinaryOp::Shl, integer, part, (8 * at).into());
            code.binary(BinaryOp::Or, integer, low, high)
        }));
    }
    code.reinterpret(integer, ty, whole.unwrap_or(Operand::Const(0)))
}

/// Writes the low bytes of a `ty`, at most `unit` at a time.
pub fn store_bytes(code: &mut Builder, ty: Type, bytes: Bytes, unit: u32, value: Operand) {
    let Bytes { address, offset, size, .. } = bytes;
    if size == ty.size() && size <= unit {
        return code.store(bytes.access(0, ty.into()), address, offset, value);
    }
    if ty.bits() > code.function.address_type.bits() {
        let (aligned, word) = (aligned_copy(code, ty), code.function.address_type);
        code.store(ty, aligned, 0, value);
        for (at, half) in bytes.halves() {
            let value = code.load(word, aligned, at);
            store_bytes(code, word, half, unit, value);
        }
        return;
    }
    let integer = Type::integer(ty.bits());
    let bits = code.reinterpret(ty, integer, value);
    for (at, narrow) in accesses(size, unit.min(4)) {
        let mut part = bits;
        if let Operand::Const(bits) = bits {
            part = Operand::Const(narrow.extend(bits >> (8 * at)));
        } else {
            if at > 0 {
                part = code.immediate(BinaryOp::UShr, integer, part, (8 * at).into());
            }
            if integer != Type::I32 {
                part = code.convert(Conversion::Truncate, integer, Type::I32, part);
            }
        }
        code.store(bytes.access(at, narrow), address, offset + at, part);
    }
}
