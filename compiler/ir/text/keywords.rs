//! The spelling of each keyword, stated once for the printer and the parser.

use crate::ir::{
    AtomicOp, BinaryOp, Callbacks, Cond, Conversion, Inlining, Linkage, MemType, Ordering,
    Privilege, Purity, SymbolKind, TlsModel, Traits, Type, UnaryOp, Visibility,
};

pub trait Keyword: Sized {
    /// Empty for a default, which is never written.
    fn keyword(self) -> &'static str;
    fn from_keyword(word: &str) -> Option<Self>;
}

/// The words after a semicolon appear in dumps and messages, but never in a file.
macro_rules! keywords {
    ($type:ident { $($variant:ident $word:literal),* $(,)? $(; $($inner:ident $shown:literal),*)? }) => {
        impl Keyword for $type {
            fn keyword(self) -> &'static str {
                match self {
                    $($type::$variant => $word,)*
                    $($($type::$inner => $shown,)*)?
                }
            }

            fn from_keyword(word: &str) -> Option<Self> {
                match word {
                    $($word => Some($type::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

keywords!(Type { I32 "i32", I64 "i64", F32 "f32", F64 "f64"; I128 "i128", V128 "v128" });
keywords!(MemType {
    I8 "i8", U8 "u8", I16 "i16", U16 "u16", I32 "i32", I64 "i64", F32 "f32", F64 "f64";
    I128 "i128", V128 "v128"
});
keywords!(Privilege { User "user", Supervisor "supervisor", Machine "machine" });
keywords!(UnaryOp {
    Extend8 "extend8", Extend16 "extend16", LeadingZeros "clz", TrailingZeros "ctz",
    CountOnes "popcount", SwapBytes "bswap", FNeg "fneg", FAbs "fabs", FSqrt "fsqrt",
    ThreadAddress "thread_address",
});
keywords!(BinaryOp {
    Add "add", PtrAdd "ptradd", Sub "sub", Mul "mul", SMulHigh "smulh", UMulHigh "umulh",
    SDiv "sdiv", UDiv "udiv", SRem "srem", URem "urem", And "and", Or "or", Xor "xor",
    Shl "shl", UShr "ushr", SShr "sshr", RotateLeft "rotl",
    FAdd "fadd", FSub "fsub", FMul "fmul", FDiv "fdiv",
});
keywords!(Conversion {
    SignExtend "sext", ZeroExtend "zext", Truncate "trunc", SignedToFloat "stof",
    UnsignedToFloat "utof", FloatToSigned "ftos", FloatToUnsigned "ftou", FloatToFloat "ftof",
    Bitcast "bitcast",
});
keywords!(Cond {
    Eq "eq", Ne "ne", SLt "slt", SLe "sle", SGt "sgt", SGe "sge",
    ULt "ult", ULe "ule", UGt "ugt", UGe "uge",
    FEq "feq", FNe "fne", FLt "flt", FLe "fle", FGt "fgt", FGe "fge",
});
keywords!(AtomicOp {
    Load "atomic_load", Store "atomic_store", Swap "atomic_swap", Add "atomic_add",
    Sub "atomic_sub", And "atomic_and", Or "atomic_or", Xor "atomic_xor", Nand "atomic_nand",
    CompareSwap "atomic_cas",
});
keywords!(Ordering {
    Relaxed "relaxed", Acquire "acquire", Release "release", AcquireRelease "acq_rel",
    SequentiallyConsistent "seq_cst",
});
keywords!(TlsModel {
    GlobalDynamic "thread_local", LocalDynamic "local_dynamic", InitialExec "initial_exec",
    LocalExec "local_exec",
});
keywords!(SymbolKind { Function "function", Data "data", Label "label" });
keywords!(Linkage { External "", Internal "internal", Weak "weak", InlineOnly "inline_only" });
keywords!(Visibility {
    Default "", Protected "protected", Hidden "hidden", Internal "hidden_internal",
});
keywords!(Purity { Unknown "", ReadOnly "read_only", Const "pure" });
keywords!(Callbacks { Any "", Hooks "library", None "leaf" });
keywords!(Inlining { Auto "", Never "no_inline", Hint "inline", Always "always_inline" });

/// The traits that are on or off.
pub fn flags(traits: &mut Traits) -> [(&'static str, &mut bool); 5] {
    [
        ("opaque", &mut traits.opaque),
        ("used", &mut traits.used),
        ("no_return", &mut traits.no_return),
        ("returns_twice", &mut traits.returns_twice),
        ("cold", &mut traits.cold),
    ]
}

/// The bits that `nan` stands for.
pub fn quiet_nan(ty: Type) -> i64 {
    if ty == Type::F32 { 0x7fc0_0000 } else { 0x7ff8 << 48 }
}
