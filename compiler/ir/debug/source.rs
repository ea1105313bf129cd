//! The declarations of one source file.

use crate::index::{Id, IndexVec, define_id};
use crate::ir::{Linkage, Module, SlotId, SymbolId};
use crate::source::Span;

define_id!(TypeId, "type");
define_id!(VariableId, "variable");
define_id!(
    /// A block of a routine that declares something.
    ScopeId,
    "scope"
);

impl ScopeId {
    /// The scope of the parameters and of the routine's own block.
    pub fn outermost() -> Self {
        ScopeId::new(0)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unit {
    pub name: Box<str>,
    pub types: IndexVec<TypeId, Type>,
    /// The types that are wanted even if nothing refers to them.
    pub declared: Vec<TypeId>,
    pub routines: Vec<Routine>,
    pub globals: Vec<Variable>,
}

/// A function as it was written, whether or not it has code of its own in the end.
#[derive(Clone, Debug, PartialEq)]
pub struct Routine {
    pub symbol: SymbolId,
    pub name: Box<str>,
    pub span: Span,
    pub is_external: bool,
    /// `None` if the source has no types to tell of.
    pub signature: Option<Signature>,
    pub scopes: IndexVec<ScopeId, Scope>,
    pub variables: IndexVec<VariableId, Variable>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scope {
    pub outer: Option<ScopeId>,
    pub variables: Vec<VariableId>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: Option<Box<str>>,
    pub span: Span,
    pub ty: MaybeVoid,
    pub kind: VariableKind,
    pub home: Home,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKind {
    Parameter,
    Private,
    External,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// Only the states can say where it is.
    None,
    Symbol(SymbolId),
    /// A slot of a function that is not optimized.
    Slot(SlotId),
    /// Such a slot holds its address.
    Behind(SlotId),
}

pub type MaybeVoid = Option<TypeId>;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Base { name: &'static str, size: u64, encoding: Encoding },
    Pointer(MaybeVoid),
    Const(MaybeVoid),
    Volatile(MaybeVoid),
    Restrict(MaybeVoid),
    Atomic(MaybeVoid),
    Alias { name: Box<str>, target: MaybeVoid },
    Array { element: MaybeVoid, count: Count },
    Function(Signature),
    Record(Record),
    Enum { name: Option<Box<str>>, underlying: MaybeVoid, values: Vec<(Box<str>, i128)> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Boolean,
    Signed,
    Unsigned,
    SignedCharacter,
    UnsignedCharacter,
    Float,
    Complex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Unknown,
    Fixed(u64),
    /// In a slot of a function that is not optimized.
    Stored(SlotId),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    pub result: MaybeVoid,
    pub params: Vec<MaybeVoid>,
    pub is_variadic: bool,
    pub is_prototyped: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub name: Option<Box<str>>,
    pub span: Span,
    pub is_union: bool,
    /// `None` if it is incomplete.
    pub size: Option<u64>,
    pub members: Vec<Member>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub name: Option<Box<str>>,
    pub ty: MaybeVoid,
    pub offset: u64,
    /// The first bit from `offset` on, and the width, of a bit-field.
    pub bits: Option<(u8, u8)>,
}

impl Unit {
    /// Describes only the functions, for a module that was read from IR text.
    pub fn of_functions(module: &Module) -> Self {
        let routines = module.functions.iter().map(|function| Routine {
            symbol: function.symbol,
            name: module.name(function.symbol).into(),
            span: function.span,
            is_external: module.symbols[function.symbol].linkage != Linkage::Internal,
            signature: None,
            scopes: vec![Scope::default()].into(),
            variables: IndexVec::new(),
        });
        Unit { routines: routines.collect(), ..Unit::default() }
    }

    /// The globals, and the variables of all routines.
    pub fn variables_mut(&mut self) -> impl Iterator<Item = &mut Variable> {
        let locals = self.routines.iter_mut().flat_map(|routine| routine.variables.iter_mut());
        self.globals.iter_mut().chain(locals)
    }

    /// Gives each symbol a new id, and drops the definitions that `is_kept` refuses by that id.
    pub fn renumber(
        &mut self,
        symbols: &IndexVec<SymbolId, SymbolId>,
        is_kept: impl Fn(SymbolId) -> bool,
    ) {
        self.routines.iter_mut().for_each(|routine| routine.symbol = symbols[routine.symbol]);
        for variable in self.variables_mut() {
            if let Home::Symbol(symbol) = &mut variable.home {
                *symbol = symbols[*symbol];
            }
        }
        self.routines.retain(|routine| is_kept(routine.symbol));
        self.globals.retain(|global| !matches!(global.home, Home::Symbol(it) if !is_kept(it)));
    }
}
