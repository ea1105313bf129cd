//! The routines that stand in for operations which a machine lacks. They have libgcc's names, so
//! that code from other compilers shares them.

use rustc_hash::FxHashMap;

use super::{
    BinaryOp, Callbacks, Cond, Linkage, Module, Purity, Symbol, SymbolId, SymbolKind, Traits, Type,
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
    /// An operation on floats, or a division or remainder of integers.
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
}

impl Routine {
    pub fn name(self) -> String {
        let unsigned = |holds, word| if holds { word } else { "" };
        match self {
            Routine::Binary(op, Mode(mode)) => {
                let verb = match op {
                    BinaryOp::FAdd => "add",
                    BinaryOp::FSub => "sub",
                    BinaryOp::FMul => "mul",
                    BinaryOp::FDiv | BinaryOp::SDiv => "div",
                    BinaryOp::UDiv => "udiv",
                    BinaryOp::SRem => "mod",
                    BinaryOp::URem => "umod",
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
        }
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
                let (purity, callbacks) = (Purity::Const, Callbacks::None);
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
