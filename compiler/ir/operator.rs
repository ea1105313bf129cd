//! The operators of pure instructions.

/// The operand and the result have the same type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// Sign-extends the low byte. Zero extension is an `And`.
    Extend8,
    Extend16,
    /// Unspecified for zero.
    LeadingZeros,
    /// Unspecified for zero.
    TrailingZeros,
    CountOnes,
    SwapBytes,
    FNeg,
    FAbs,
    FSqrt,
    /// The address of this thread's copy of a thread-local symbol. The operand is that symbol,
    /// which may stand nowhere else.
    ThreadAddress,
}

/// Both operands and the result have the same type. Shift counts are taken modulo the width.
/// Integer division by zero and its one overflow are undefined, and may trap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    /// Adds a byte count to an address. The result is used only to reach the object that the
    /// left operand points into, which is what lets alias analysis see through it.
    PtrAdd,
    Sub,
    Mul,
    /// The upper half of the signed product. For no type that is narrower than a register.
    SMulHigh,
    /// The upper half of the unsigned product. For no type that is narrower than a register.
    UMulHigh,
    SDiv,
    UDiv,
    SRem,
    URem,
    And,
    Or,
    Xor,
    Shl,
    /// Shifts zeros in.
    UShr,
    /// Shifts copies of the sign in.
    SShr,
    RotateLeft,
    FAdd,
    FSub,
    FMul,
    FDiv,
}

impl BinaryOp {
    pub fn is_commutative(self) -> bool {
        use BinaryOp::*;
        matches!(self, Add | Mul | SMulHigh | UMulHigh | And | Or | Xor | FAdd | FMul)
    }

    pub fn is_float(self) -> bool {
        matches!(self, BinaryOp::FAdd | BinaryOp::FSub | BinaryOp::FMul | BinaryOp::FDiv)
    }

    pub fn is_integer_division(self) -> bool {
        matches!(self, BinaryOp::SDiv | BinaryOp::UDiv | BinaryOp::SRem | BinaryOp::URem)
    }
}

/// What signed overflow of an `Add`, `Sub`, `Mul` or `Shl` gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Overflow {
    Wraps,
    /// The front end promises that no result which overflowed is ever used.
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conversion {
    SignExtend,
    ZeroExtend,
    Truncate,
    SignedToFloat,
    UnsignedToFloat,
    /// Rounds toward zero. The result is unspecified out of range, but nothing traps.
    FloatToSigned,
    FloatToUnsigned,
    FloatToFloat,
    /// Between an integer and a float of the same width.
    Bitcast,
}

/// A comparison. With a NaN operand only `FNe` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cond {
    Eq,
    Ne,
    SLt,
    SLe,
    SGt,
    SGe,
    ULt,
    ULe,
    UGt,
    UGe,
    FEq,
    FNe,
    FLt,
    FLe,
    FGt,
    FGe,
}

impl Cond {
    pub fn is_float(self) -> bool {
        use Cond::*;
        matches!(self, FEq | FNe | FLt | FLe | FGt | FGe)
    }

    /// The condition that gives the same answer with the operands exchanged.
    pub fn swapped(self) -> Cond {
        use Cond::*;
        match self {
            Eq | Ne | FEq | FNe => self,
            SLt => SGt,
            SLe => SGe,
            SGt => SLt,
            SGe => SLe,
            ULt => UGt,
            ULe => UGe,
            UGt => ULt,
            UGe => ULe,
            FLt => FGt,
            FLe => FGe,
            FGt => FLt,
            FGe => FLe,
        }
    }

    /// The opposite condition. NaN leaves the float orderings without one.
    pub fn negated(self) -> Option<Cond> {
        use Cond::*;
        Some(match self {
            Eq => Ne,
            Ne => Eq,
            SLt => SGe,
            SLe => SGt,
            SGt => SLe,
            SGe => SLt,
            ULt => UGe,
            ULe => UGt,
            UGt => ULe,
            UGe => ULt,
            FEq => FNe,
            FNe => FEq,
            FLt | FLe | FGt | FGe => return None,
        })
    }
}
