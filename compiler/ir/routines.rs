//! The routines that stand in for operations which a machine lacks. They have libgcc's names, so
//! that code from other compilers shares them.

use rustc_hash::FxHashMap;

use super::{
    AtomicOp, BinaryOp, Callbacks, Cond, Conversion, Linkage, Module, Purity, Symbol, SymbolId,
    SymbolKind, Traits, Type,
};
use crate::arch::LongDouble;
use crate::source::Span;

/// A type as those names spell it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mode(&'static str);

impl From<Type> for Mode {
    fn from(ty: Type) -> Mode {
        Mode(match ty {
            Type::I32 => "si",
            Type::I64 => "di",
            Type::I128 => "ti",
            Type::F32 => "sf",
            Type::F64 => "df",
            Type::V128 => unreachable!("nothing computes with a vector"),
        })
    }
}

impl From<LongDouble> for Mode {
    fn from(format: LongDouble) -> Mode {
        Mode(if format == LongDouble::X87 { "xf" } else { "tf" })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Routine {
    /// An operation on floats, or a product, quotient, remainder or shift of integers.
    Binary(BinaryOp, Mode),
    /// Gives a word that relates to zero as the operands do to each other.
    Compare(Cond, Mode),
    IntegerToFloat {
        from: Mode,
        to: Mode,
        is_unsigned: bool,
    },
    FloatToInteger {
        from: Mode,
        to: Mode,
        is_unsigned: bool,
    },
    Extend {
        from: Mode,
        to: Mode,
    },
    Round {
        from: Mode,
        to: Mode,
    },
    SquareRoot(Type),
    /// An atomic change of this many bytes.
    Atomic(AtomicOp, u32),
}

impl Routine {
    /// That of a conversion to or from a float.
    pub fn conversion(op: Conversion, source: Type, result: Type) -> Routine {
        let is_unsigned = matches!(op, Conversion::UnsignedToFloat | Conversion::FloatToUnsigned);
        let (from, to) = (source.into(), result.into());
        match (source.is_float(), result.is_float()) {
            (false, _) => Routine::IntegerToFloat { from, to, is_unsigned },
            (_, false) => Routine::FloatToInteger { from, to, is_unsigned },
            _ if source.bits() < result.bits() => Routine::Extend { from, to },
            _ => Routine::Round { from, to },
        }
    }

    pub fn name(self) -> String {
        let unsigned = |holds, word| if holds { word } else { "" };
        match self {
            Routine::Binary(op, Mode(mode)) => {
                let verb = match op {
                    BinaryOp::FAdd => "add",
                    BinaryOp::FSub => "sub",
                    BinaryOp::FMul | BinaryOp::Mul => "mul",
                    BinaryOp::FDiv | BinaryOp::SDiv => "div",
                    BinaryOp::UDiv => "udiv",
                    BinaryOp::SRem => "mod",
                    BinaryOp::URem => "umod",
                    BinaryOp::Shl => "ashl",
                    BinaryOp::UShr => "lshr",
                    BinaryOp::SShr => "ashr",
                    _ => unreachable!("{op:?} has no routine"),
                };
                format!("__{verb}{mode}3")
            }
            Routine::Compare(cond, Mode(mode)) => {
                let relation = match cond {
                    Cond::FEq => "eq",
                    Cond::FNe => "ne",
                    Cond::FLt => "lt",
                    Cond::FLe => "le",
                    Cond::FGt => "gt",
                    Cond::FGe => "ge",
                    _ => unreachable!("{cond:?} has no routine"),
                };
                format!("__{relation}{mode}2")
            }
            Routine::IntegerToFloat { from: Mode(from), to: Mode(to), is_unsigned } => {
                format!("__float{}{from}{to}", unsigned(is_unsigned, "un"))
            }
            Routine::FloatToInteger { from: Mode(from), to: Mode(to), is_unsigned } => {
                format!("__fix{}{from}{to}", unsigned(is_unsigned, "uns"))
            }
            Routine::Extend { from: Mode(from), to: Mode(to) } => format!("__extend{from}{to}2"),
            Routine::Round { from: Mode(from), to: Mode(to) } => format!("__trunc{from}{to}2"),
            Routine::SquareRoot(ty) => if ty == Type::F32 { "sqrtf" } else { "sqrt" }.into(),
            Routine::Atomic(op, size) => {
                let verb = match op {
                    AtomicOp::Load => "load",
                    AtomicOp::Store => "store",
                    AtomicOp::Swap => "exchange",
                    AtomicOp::CompareSwap => "compare_exchange",
                    AtomicOp::Add => "fetch_add",
                    AtomicOp::Sub => "fetch_sub",
                    AtomicOp::And => "fetch_and",
                    AtomicOp::Nand => "fetch_nand",
                    AtomicOp::Or => "fetch_or",
                    AtomicOp::Xor => "fetch_xor",
                };
                format!("__atomic_{verb}_{size}")
            }
        }
    }

    /// Whether some routine of libgcc or libatomic may have this name.
    pub fn may_be_named(name: &str) -> bool {
        let stem = name.trim_end_matches(['2', '3']);
        let has_mode = ["si", "di", "ti", "sf", "df"].iter().any(|mode| stem.ends_with(mode));
        name.starts_with("__") && has_mode || name.starts_with("__atomic_")
    }
}

/// The symbols of the routines that one module calls.
#[derive(Default)]
pub struct Routines(FxHashMap<Routine, SymbolId>);

impl Routines {
    /// Declares the routine, unless the module has its name already.
    pub fn symbol(&mut self, module: &mut Module, routine: Routine) -> SymbolId {
        *self.0.entry(routine).or_insert_with(|| {
            let name = routine.name().into();
            let known = module.symbols.ids().find(|&id| module.symbols[id].name == name);
            known.unwrap_or_else(|| {
                let (purity, callbacks) = match routine {
                    Routine::Atomic(..) | Routine::SquareRoot(_) => Default::default(),
                    _ => (Purity::Const, Callbacks::None),
                };
                module.symbols.push(Symbol {
                    name,
                    kind: SymbolKind::Function,
                    linkage: Linkage::External,
                    defined: false,
                    traits: Traits { purity, callbacks, ..Traits::default() },
                    span: Span::NONE,
                })
            })
        })
    }
}
