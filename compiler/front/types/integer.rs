//! The integer types, and their arithmetic conversions.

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
    Long,
    ULong,
    LongLong,
    ULongLong,
}

use Integer::*;

impl Integer {
    pub(super) const ALL: [Integer; 13] = [
        Bool,
        PlainSigned,
        PlainUnsigned,
        SChar,
        UChar,
        Short,
        UShort,
        Int,
        UInt,
        Long,
        ULong,
        LongLong,
        ULongLong,
    ];

    pub fn with_size(size: u32, signed: bool) -> Integer {
        let (if_signed, if_unsigned) = match size {
            1 => (SChar, UChar),
            2 => (Short, UShort),
            4 => (Int, UInt),
            _ => (Long, ULong),
        };
        if signed { if_signed } else { if_unsigned }
    }

    #[inline]
    pub fn size(self) -> u32 {
        match self {
            Bool | PlainSigned | PlainUnsigned | SChar | UChar => 1,
            Short | UShort => 2,
            Int | UInt => 4,
            Long | ULong | LongLong | ULongLong => 8,
        }
    }

    pub fn bits(self) -> u32 {
        self.size() * 8
    }

    #[inline]
    pub fn is_signed(self) -> bool {
        matches!(self, PlainSigned | SChar | Short | Int | Long | LongLong)
    }

    pub fn is_character(self) -> bool {
        self.size() == 1 && self != Bool
    }

    pub fn promoted(self) -> Integer {
        self.max(Int)
    }

    pub fn common(self, other: Integer) -> Integer {
        match (self.min(other), self.max(other)) {
            (ULong, LongLong) => ULongLong,
            (_, higher) => higher.promoted(),
        }
    }

    /// `value` converted to this type, and extended to 64 bits by this type's sign.
    #[inline]
    pub fn wrap(self, value: i64) -> i64 {
        let spare = 64 - self.bits();
        match self {
            Bool => i64::from(value != 0),
            _ if self.is_signed() => value << spare >> spare,
            _ => ((value as u64) << spare >> spare) as i64,
        }
    }

    /// The number that a wrapped value stands for.
    pub fn exact(self, value: i64) -> i128 {
        if self.is_signed() { value.into() } else { (value as u64).into() }
    }

    pub fn holds(self, value: i128) -> bool {
        self.exact(self.wrap(value as i64)) == value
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
            Long => "long",
            ULong => "unsigned long",
            LongLong => "long long",
            ULongLong => "unsigned long long",
        }
    }
}
