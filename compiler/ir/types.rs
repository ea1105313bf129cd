//! The types of values, of memory accesses and of arguments.

use super::LongFloat;
use crate::index::define_id;

/// The type of a variable. An address is an `I64`; narrow integers exist only in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    I32,
    I64,
    /// Only the front end has it. It is split into halves before any pass runs.
    I128,
    F32,
    F64,
    /// All of a vector register. Only the back end has it, to load, pass and store.
    V128,
}

impl Type {
    /// The narrowest integer that has this many bits.
    pub fn integer(bits: u32) -> Type {
        match bits {
            ..=32 => Type::I32,
            33..=64 => Type::I64,
            _ => Type::I128,
        }
    }

    /// A vector counts, since it lies in the same registers and is no integer.
    pub fn is_float(self) -> bool {
        matches!(self, Type::F32 | Type::F64 | Type::V128)
    }

    pub fn bits(self) -> u32 {
        match self {
            Type::I32 | Type::F32 => 32,
            Type::I64 | Type::F64 => 64,
            Type::I128 | Type::V128 => 128,
        }
    }

    pub fn size(self) -> u32 {
        self.bits() / 8
    }

    /// The least signed constant of this width.
    pub fn signed_min(self) -> i64 {
        if self.bits() == 32 { i32::MIN.into() } else { i64::MIN }
    }

    /// The greatest signed constant of this width.
    pub fn signed_max(self) -> i64 {
        !self.signed_min()
    }

    /// The one way to write a constant of this type: 32-bit patterns are sign-extended. An `I128`
    /// is the sign extension of its constant.
    pub fn normalize(self, bits: i64) -> i64 {
        if self.bits() == 32 { i64::from(bits as i32) } else { bits }
    }

    /// A constant's bits read as an unsigned number.
    pub fn unsigned(self, bits: i64) -> u64 {
        if self.bits() == 32 { u64::from(bits as u32) } else { bits as u64 }
    }
}

/// How a value lies in memory. Loads extend narrow integers to `I32`; stores truncate them and
/// ignore the sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum MemType {
    I8,
    U8,
    I16,
    U16,
    I32,
    I64,
    I128,
    F32,
    F64,
    V128,
}

impl MemType {
    pub fn size(self) -> u32 {
        match self {
            MemType::I8 | MemType::U8 => 1,
            MemType::I16 | MemType::U16 => 2,
            MemType::I32 | MemType::F32 => 4,
            MemType::I64 | MemType::F64 => 8,
            MemType::I128 | MemType::V128 => 16,
        }
    }

    /// The constant that a load gives, where the low bytes of `bits` lie in memory.
    pub fn extend(self, bits: i64) -> i64 {
        match self {
            MemType::I8 => (bits as i8).into(),
            MemType::U8 => (bits as u8).into(),
            MemType::I16 => (bits as i16).into(),
            MemType::U16 => (bits as u16).into(),
            _ => self.value_type().normalize(bits),
        }
    }

    /// The unsigned type of the same size, for a narrow integer.
    pub fn unsigned(self) -> Option<MemType> {
        match self {
            MemType::I8 | MemType::U8 => Some(MemType::U8),
            MemType::I16 | MemType::U16 => Some(MemType::U16),
            _ => None,
        }
    }

    pub fn value_type(self) -> Type {
        match self {
            MemType::I8 | MemType::U8 | MemType::I16 | MemType::U16 | MemType::I32 => Type::I32,
            MemType::I64 => Type::I64,
            MemType::F32 => Type::F32,
            MemType::F64 => Type::F64,
            MemType::I128 => Type::I128,
            MemType::V128 => Type::V128,
        }
    }
}

impl From<Type> for MemType {
    fn from(ty: Type) -> Self {
        match ty {
            Type::I32 => MemType::I32,
            Type::I64 => MemType::I64,
            Type::F32 => MemType::F32,
            Type::F64 => MemType::F64,
            Type::I128 => MemType::I128,
            Type::V128 => MemType::V128,
        }
    }
}

/// A front end's promise about which accesses never touch the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AliasTag {
    /// A set of classes, one a bit. Accesses with no class in common are disjoint.
    pub classes: u8,
    /// Accesses with different non-zero members are disjoint.
    pub member: u8,
}

impl AliasTag {
    /// No promise.
    pub const ANY: AliasTag = AliasTag { classes: u8::MAX, member: 0 };

    pub fn may_overlap(self, other: AliasTag) -> bool {
        self.classes & other.classes != 0
            && (self.member == other.member || self.member == 0 || other.member == 0)
    }
}

/// The alignment that is left `offset` bytes past an address that is aligned to `align`.
pub fn align_at(align: u32, offset: u64) -> u32 {
    1 << (u64::from(align) | offset).trailing_zeros()
}

/// What a load or store moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub ty: MemType,
    /// A volatile access is never removed, repeated or moved past another.
    pub volatile: bool,
    /// A power of two, at most the size, that the address with its offset is a multiple of. Zero
    /// if IR text states none: that promises what one does, but keeps a volatile access whole.
    pub align: u8,
    pub tag: AliasTag,
}

impl Access {
    /// An access that is aligned to its size.
    pub fn plain(ty: impl Into<MemType>) -> Self {
        let ty = ty.into();
        Access { ty, volatile: false, align: ty.size() as u8, tag: AliasTag::ANY }
    }

    pub fn aligned_to(self, align: u32) -> Self {
        Access { align: align.min(self.ty.size()) as u8, ..self }
    }
}

impl From<MemType> for Access {
    fn from(ty: MemType) -> Self {
        Access::plain(ty)
    }
}

impl From<Type> for Access {
    fn from(ty: Type) -> Self {
        Access::plain(ty)
    }
}

define_id!(LayoutId, "layout");

/// What a calling convention needs to know of an aggregate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    pub size: u64,
    pub align: u32,
    /// The scalar leaves in order, with nested records and arrays flattened. Empty if the
    /// aggregate is over 16 bytes and has more than two: no convention looks inside those.
    pub fields: Vec<Field>,
    /// Some part is a union, a pointer or a flexible array. RISC-V then uses no float registers.
    pub opaque: bool,
}

impl Layout {
    pub fn has_long_float(&self) -> bool {
        self.fields
            .iter()
            .any(|field| matches!(field.kind, FieldKind::LongFloat | FieldKind::LongComplex))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub offset: u32,
    pub kind: FieldKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FieldKind {
    Scalar(MemType),
    /// This many bytes of an integer that no convention expects to be aligned, such as a bit-field.
    Bytes(u8),
    LongFloat,
    /// A complex number of two long floats that is the whole aggregate, and no member of one.
    LongComplex,
    /// Sixteen bytes that fill a vector register, such as a binary128 that is not the long float.
    Vector,
}

impl Field {
    pub fn size(self) -> u32 {
        match self.kind {
            FieldKind::Scalar(ty) => ty.size(),
            FieldKind::Bytes(count) => count.into(),
            FieldKind::LongFloat => LongFloat::SIZE,
            FieldKind::Vector => Type::V128.size(),
            FieldKind::LongComplex => 2 * LongFloat::SIZE,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self.kind, FieldKind::Scalar(MemType::F32 | MemType::F64))
    }

    pub fn is_misaligned(self) -> bool {
        !matches!(self.kind, FieldKind::Bytes(_)) && !self.offset.is_multiple_of(self.size())
    }
}

/// The type of an argument or a result. An operand of aggregate type is the object's address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AbiType {
    Scalar(Type),
    Aggregate(LayoutId),
}

impl AbiType {
    pub fn operand_type(self, address: Type) -> Type {
        match self {
            AbiType::Scalar(ty) => ty,
            AbiType::Aggregate(_) => address,
        }
    }
}
