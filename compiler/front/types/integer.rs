//! The integer types, and their arithmetic conversions.

use std::cmp::Ordering;

/// In the order of rank, each unsigned type after its signed one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Integer {
    Bool,
    /// `char`, where it is signed.
    PlainSigned,
    PlainUnsigned,
    SChar,
    UChar,
    Short,
    UShort,
    Int,
    UInt,
    /// `long`, where it has 32 bits.
    NarrowLong,
    NarrowULong,
    Long,
    ULong,
    LongLong,
    ULongLong,
    Int128,
    UInt128,
}

use Integer::*;

impl Integer {
    pub(super) const ALL: [Integer; 17] = [
        Bool,
        PlainSigned,
        PlainUnsigned,
        SChar,
        UChar,
        Short,
        UShort,
        Int,
        UInt,
        NarrowLong,
        NarrowULong,
        Long,
        ULong,
        LongLong,
        ULongLong,
        Int128,
        UInt128,
    ];

    pub fn with_size(size: u32, signed: bool) -> Integer {
        let (if_signed, if_unsigned) = match size {
            1 => (SChar, UChar),
            2 => (Short, UShort),
            4 => (Int, UInt),
            16 => (Int128, UInt128),
            _ => (Long, ULong),
        };
        if signed { if_signed } else { if_unsigned }
    }

    #[inline]
    pub fn size(self) -> u32 {
        match self {
            Bool | PlainSigned | PlainUnsigned | SChar | UChar => 1,
            Short | UShort => 2,
            Int | UInt | NarrowLong | NarrowULong => 4,
            Long | ULong | LongLong | ULongLong => 8,
            Int128 | UInt128 => 16,
        }
    }

    pub fn bits(self) -> u32 {
        self.size() * 8
    }

    #[inline]
    pub fn is_signed(self) -> bool {
        matches!(self, PlainSigned | SChar | Short | Int | NarrowLong | Long | LongLong | Int128)
    }

    /// Whether it has more bits than an `i64`.
    #[inline]
    pub fn is_wide(self) -> bool {
        self >= Int128
    }

    /// How often its name has `long`.
    pub fn longs(self) -> usize {
        self.spelling().matches("long").count()
    }

    pub fn is_character(self) -> bool {
        self.size() == 1 && self != Bool
    }

    pub fn promoted(self) -> Integer {
        self.max(Int)
    }

    pub fn common(self, other: Integer) -> Integer {
        match (self.min(other), self.max(other)) {
            (UInt, NarrowLong) => NarrowULong,
            (ULong, LongLong) => ULongLong,
            (_, higher) => higher.promoted(),
        }
    }

    /// `value` converted to this type, and extended to 64 bits by this type's sign. For a wide
    /// type, an `i64` stands for its sign extension.
    #[inline]
    pub fn wrap(self, value: i64) -> i64 {
        let spare = 64_u32.saturating_sub(self.bits());
        match self {
            Bool => i64::from(value != 0),
            _ if self.is_signed() => value << spare >> spare,
            _ => ((value as u64) << spare >> spare) as i64,
        }
    }

    /// The number that a wrapped value stands for. Of an `unsigned __int128` these are its bits.
    pub fn exact(self, value: i64) -> i128 {
        if self.is_signed() || self.is_wide() { value.into() } else { (value as u64).into() }
    }

    pub fn holds(self, value: i128) -> bool {
        self.wrap_exactly(value) == value && (value >= 0 || self.is_signed())
    }

    /// `value` converted to this type, as `exact` gives it.
    pub fn wrap_exactly(self, value: i128) -> i128 {
        if self.is_wide() { value } else { self.exact(self.wrap(value as i64)) }
    }

    /// Orders two results of `exact`.
    pub fn order(self, left: i128, right: i128) -> Ordering {
        if self.is_signed() { left.cmp(&right) } else { (left as u128).cmp(&(right as u128)) }
    }

    pub fn spelling(self) -> &'static str {
        match self {
            Bool => "_Bool",
            PlainSigned | PlainUnsigned => "char",
            SChar => "signed char",
            UChar => "unsigned char",
            Short => "short",
            UShort => "unsigned short",
            Int => "int",
            UInt => "unsigned int",
            NarrowLong | Long => "long",
            NarrowULong | ULong => "unsigned long",
            LongLong => "long long",
            ULongLong => "unsigned long long",
            Int128 => "__int128",
            UInt128 => "unsigned __int128",
        }
    }
}
