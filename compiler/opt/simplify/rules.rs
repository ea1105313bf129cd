//! The name and the identity of every rule.
//!
//! `x`, `y`, `z` and `m` are values, `p` an address, `a` and `b` constants, `t` a test, and `W` the
//! width. Signed operators end in `s`, unsigned ones in `u`, and those on floats in a dot.

use super::Rewrite;
use crate::ir::Op;

macro_rules! rules {
    ($($name:ident: $identity:literal,)*) => {
        #[derive(Clone, Copy, Debug)]
        pub enum Rule {
            $(#[doc = concat!("`", $identity, "`")] $name,)*
        }
    };
}

impl Rule {
    pub fn gives(self, op: impl Into<Op>) -> Rewrite {
        Some((self, op.into()))
    }
}

rules! {
    // mod.rs
    Fold: "a op b => its value; likewise for one operand, and for a load of constant data",
    Commute: "a op x => x op a, if op commutes",
    NoOverflow: "x op y => x op y no_overflow, if the ranges show it",
    SingleValue: "x op y => a, if its range holds only a",
    TrivialPhi: "phi(x, x, itself) => x",
    // arithmetic.rs
    AddZero: "x + 0 => x",
    AddAdd: "(x + a) + b => x + (a + b)",
    AddToDifference: "(a - x) + b => (a + b) - x",
    AddNegation: "x + (0 - y) => x - y",
    AddCancels: "x + (y - x) => y",
    AddSelf: "x + x => x << 1",
    GatherConstants: "(x + a) op (y + b) => (x op y) + (a op b), for + and -",
    SubSelf: "x - x => 0",
    SubConstant: "x - a => x + -a",
    SubAddend: "(x + y) - x => y",
    SubMinuend: "(x - y) - x => 0 - y",
    SubNegation: "x - (0 - y) => x + y",
    SubOwnDifference: "x - (x - y) => y",
    SubOwnSum: "x - (x + y) => 0 - y",
    SubSum: "a - (x + b) => (a - b) - x",
    MulZero: "x * 0 => 0",
    MulOne: "x * 1 => x",
    MulMinusOne: "x * -1 => 0 - x",
    MulPower: "x * 2^a => x << a",
    MulMul: "(x * a) * b => x * (a * b), where either may be a left shift",
    // division.rs
    SmallDividend: "x / y => 0 and x % y => x, if 0 <= x < y",
    DivUnsigned: "x /s y => x /u y, if neither is negative; likewise for %",
    DivOne: "x / 1 => x",
    RemOne: "x % 1 => 0",
    UDivPower: "x /u 2^a => x >>u a",
    URemPower: "x %u 2^a => x & (2^a - 1)",
    DivProduct: "(x * (a * b)) /s b => x * a, if the product cannot overflow",
    SDivPower: "x /s 2^a => (x + y) >>s a, where y is 2^a - 1 for a negative x, else 0",
    SRemPower: "x %s 2^a => ((x + y) & (2^a - 1)) - y, with the same y",
    DivReciprocal: "x / a => (x * (2^b / a + 1)) >> b, and 1 more for a negative x",
    RemFromQuotient: "x % y => x - (x / y) * y",
    // bitwise.rs
    Idempotent: "x & x => x and x | x => x",
    AndKeepsAll: "x & a => x, if x has no bit outside a",
    AndKeepsNone: "x & a => 0, if x has no bit in a",
    JoinMasks: "(x op a) op b => x op (a op b), for &, | and ^",
    AndSignedShift: "(x >>s a) & (-1 >>u a) => x >>u a",
    AndDemanded: "x & a => y & a, if a cheaper y agrees with x on a",
    XorSelf: "x ^ x => 0",
    XorCancels: "(x ^ y) ^ x => y",
    OrZero: "x | 0 => x and x ^ 0 => x",
    OrOnes: "x | -1 => -1",
    NegateCompare: "t ^ 1 => !t",
    FactorMask: "(m & x) op (m & y) => m & (x op y), for | and ^",
    MaskedMerge: "(m & x) op (~m & y) => ((x ^ y) & m) ^ y, for | and ^",
    Rotate: "(x << y) | (x >>u (W - y)) => rotl(x, y); also with ^ or + for a constant y",
    ShiftOfZero: "0 shift x => 0",
    ShiftUnsigned: "x >>s y => x >>u y, if x is not negative",
    CountDemanded: "x shift y => x shift z, if a cheaper z agrees with y modulo W",
    ShiftByZero: "x shift 0 => x",
    WrapCount: "x shift a => x shift (a & (W - 1))",
    SShrSShr: "(x >>s a) >>s b => x >>s min(a + b, W - 1)",
    UShrUShr: "(x >>u a) >>u b => x >>u (a + b), if a + b < W",
    ShiftsToMask: "(x << a) >>u a => x & (-1 >>u a) and (x >> a) << a => x & (-1 << a)",
    ShiftsCancel: "(x << a) >>s a => x, if the left shift cannot overflow",
    MaskShiftedOut: "(x & a) << b => x << b, if ~a << b is 0",
    // convert.rs
    Involution: "f(f(x)) => x, for negating a float, swapping bytes and a bitcast",
    ExtendFits: "extend8(x) => x, if x fits; likewise for extend16",
    ExtendLoad: "extend8(load.u8 p) => load.i8 p and load.i8 p & 255 => load.u8 p; also for 16",
    ExtendDemanded: "extend8(x) => extend8(y), if a cheaper y has the same low bits; also for 16",
    ExtendTruncated: "ext(trunc(x)) => x, if x fits",
    CheaperExtension: "zext(x) => sext(x), or the reverse, if x is not negative",
    NonNegativeToFloat: "utof(x) => stof(x), if x is not negative",
    ExtendedToFloat: "stof(sext(x)) => stof(x)",
    TruncateExtended: "trunc(ext(x)) => x",
    TruncateOperation: "trunc(ext(x) op ext(y)) => x op y, for +, -, *, &, | and ^",
    TruncateDemanded: "trunc(x) => trunc(y), if a cheaper y has the same low half",
    // float.rs
    FloatIdentity: "x *. 1 => x and x /. 1 => x and x -. 0 => x",
    FloatDouble: "x *. 2 => x +. x",
    FloatReciprocal: "x /. a => x *. (1 / a), if a is a power of two, or under -ffast-math",
    NarrowWidened: "narrow(widen(x)) => x",
    NarrowOperation: "narrow(widen(x) op widen(y)) => x op y; likewise for one operand",
    // compare.rs
    Decided: "t => 1 or 0, if its operands, their ranges or the tests above decide it",
    TestOfTest: "(t ? a : b) cond c => t or !t, for a constant c that tells a from b",
    SwapTest: "a < x => x > a, for every condition",
    TestWidened: "widen(x) cond widen(y) => x cond y",
    TestExtended: "ext(x) cond ext(y) => x cond y, which is unsigned after zext",
    TestNearZero: "x >=s 1 => x >s 0 and x <u 1 => x == 0, and their like",
    TestDifference: "x - y cond 0 => x cond y, for == and !=, or if it cannot overflow",
    TestSingleBit: "x == 2^a => x != 0, if x has no other bit",
    TestSum: "x + a == b => x == b - a",
    TestXor: "x ^ y == 0 => x == y and x ^ a == b => x == a ^ b",
    TestSignBit: "x & 2^(W - 1) == 0 => x >=s 0",
    TestShiftedBits: "(x >> a) & b == 0 => x & (b << a) == 0, if no bit of b is lost",
    TestRemainder: "x %s 2^a == b => x & (2^a - 1) == b, with the sign bit in the mask if b > 0",
    InvertedTest: "!t => t ^ 1, for a test of floats that has no opposite",
    TestOfBit: "x != 0 => x and x == 0 => x ^ 1, if x is 0 or 1",
    SimplerTest: "t => what the other rules make of it, in a comparison or a select",
    JoinTests: "(x >= a) & (x <= b) => x - a <=u b - a, and any two that test one interval",
    SelectDecided: "1 ? x : y => x and 0 ? x : y => y and t ? x : x => x",
    SelectBit: "t ? 1 : 0 => t and t ? 0 : 1 => t ^ 1",
    SelectMagnitude: "x <s 0 ? -x : x => max(x, -x), and its like, where that is one instruction",
    DropCases: "switch x => the same, without the cases outside the range of x",
    SwitchToBranch: "switch x { a } => branch x == a",
    // address.rs and transfer.rs
    PtrAddZero: "p + 0 => p",
    PtrAddAdd: "(p + a) + b => p + (a + b)",
    OffsetOutward: "(p + a) + (x + b) => (p + x) + (a + b), through extensions and factors",
    OffsetIntoSymbol: "[symbol, a] => [symbol + a, 0]; likewise for a slot",
    OffsetIntoAccess: "[p + a, b] => [p, a + b]",
    StoreDemanded: "store.i8 x => store.i8 y, if a cheaper y has the same low bits; also for 16",
    ShortTransfer: "memcpy(p, x, a) => copy and memset(p, b, a) => fill, for a small a",
}
