//! A translation unit: symbols, and the functions and data that define some of them.

use super::{Function, Layout, LayoutId, ModuleAsm, TlsModel, Type, Visibility, debug};
use crate::arch::Machine;
use crate::index::{IndexVec, define_id};
use crate::source::{Severity, Span};

define_id!(SymbolId, "@");

#[derive(Clone, Debug, PartialEq)]
pub struct Module {
    pub machine: Machine,
    pub symbols: IndexVec<SymbolId, Symbol>,
    pub layouts: IndexVec<LayoutId, Layout>,
    pub functions: Vec<Function>,
    pub data: Vec<Data>,
    /// Functions that run before `main`.
    pub constructors: Vec<Hook>,
    /// Functions that run at exit.
    pub destructors: Vec<Hook>,
    pub aliases: Vec<Alias>,
    pub assembly: Vec<ModuleAsm>,
    /// They are reported after optimization, and are no part of the text form.
    pub forbidden_calls: Vec<ForbiddenCall>,
    /// It passed a float as a variadic argument, before that became an integer.
    pub passed_soft_floats: bool,
    /// One for each source, if debug information is wanted. It is no part of the text form.
    pub debug: Vec<debug::Unit>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Symbol {
    /// Unique in the module. Names that start with `.L` stay out of the symbol table.
    pub name: Box<str>,
    pub kind: SymbolKind,
    pub linkage: Linkage,
    /// Whether a function or data of this module defines it.
    pub defined: bool,
    pub traits: Traits,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Function,
    Data,
    /// A place in the code of a function.
    Label,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    Internal,
    External,
    /// Another definition may replace this one. An undefined weak symbol may be null.
    Weak,
    /// The body is here for inlining only; the symbol itself is defined elsewhere.
    InlineOnly,
}

/// What a declaration promises or demands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traits {
    pub visibility: Visibility,
    /// Nothing may be assumed of its definition here, since another may take its place.
    pub opaque: bool,
    /// Each thread has its own copy of this data, reached as this model says or more cheaply.
    pub thread_local: Option<TlsModel>,
    /// Kept even if nothing refers to it.
    pub used: bool,
    pub no_return: bool,
    /// Like `setjmp`. Its callers are not optimized, and share no stack slots.
    pub returns_twice: bool,
    /// Calls to it are unlikely.
    pub cold: bool,
    /// A bound on what a function defined elsewhere does.
    pub purity: Purity,
    /// A bound on what a function defined elsewhere calls.
    pub callbacks: Callbacks,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purity {
    #[default]
    Unknown,
    /// Returns, and changes nothing.
    ReadOnly,
    /// Returns a result that depends on its arguments alone, and changes nothing.
    Const,
}

/// How a function defined elsewhere may come to run this module's. Later kinds promise more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Callbacks {
    #[default]
    Any,
    /// Only through what the program has put into the C library: an allocator, or a stream's
    /// functions.
    Hooks,
    None,
}

impl Symbol {
    /// Whether the definition in this module is the one that every reference means.
    pub fn is_final(&self) -> bool {
        self.defined
            && matches!(self.linkage, Linkage::Internal | Linkage::External)
            && !self.traits.opaque
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Data {
    pub symbol: SymbolId,
    pub size: u64,
    pub align: u32,
    pub read_only: bool,
    pub section: Option<Box<str>>,
    /// It is weak and all zeros, and the linker merges it with its namesakes into the largest.
    pub is_common: bool,
    /// Disjoint and ascending. Bytes that no chunk covers are zero.
    pub chunks: Vec<Chunk>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Chunk {
    pub offset: u64,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Bytes(Vec<u8>),
    /// The address of a symbol, plus an offset.
    Address(SymbolId, i64),
    Distance(Distance),
}

/// The low `size` bytes of `to + offset - from`, for two labels of one function.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Distance {
    pub to: SymbolId,
    pub offset: i64,
    pub from: SymbolId,
    pub size: u8,
}

impl Distance {
    pub fn bytes(&self, address: impl Fn(SymbolId) -> i64) -> Vec<u8> {
        let value = (address(self.to) - address(self.from)).wrapping_add(self.offset);
        value.to_le_bytes()[..self.size.into()].to_vec()
    }
}

impl Data {
    /// The symbols that it refers to.
    pub fn symbols(&self) -> impl Iterator<Item = SymbolId> {
        let symbols = self.chunks.iter().flat_map(|chunk| match chunk.content {
            Content::Bytes(_) => [None, None],
            Content::Address(symbol, _) => [Some(symbol), None],
            Content::Distance(Distance { to, from, .. }) => [Some(to), Some(from)],
        });
        symbols.flatten()
    }
}

impl Chunk {
    pub fn end(&self, machine: &Machine) -> u64 {
        match &self.content {
            Content::Bytes(bytes) => self.offset + bytes.len() as u64,
            Content::Address(..) => self.offset + u64::from(machine.pointer_size()),
            Content::Distance(distance) => self.offset + u64::from(distance.size),
        }
    }
}

/// A constructor or destructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hook {
    pub function: SymbolId,
    /// Low priorities construct first and destruct last; `None` counts as the highest.
    pub priority: Option<u16>,
}

/// Another name that the object defines. To the optimizer `symbol` is a mere declaration, and
/// `target` a definition that is `used`. Either may name the memory of the other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Alias {
    pub symbol: SymbolId,
    pub target: SymbolId,
    /// `target` is a function that the loader calls to learn what `symbol` stands for.
    pub is_ifunc: bool,
}

/// A function whose calls draw a diagnostic, unless the optimizer removes them.
#[derive(Clone, Debug, PartialEq)]
pub struct ForbiddenCall {
    pub callee: SymbolId,
    pub severity: Severity,
    pub message: Box<str>,
}

impl Module {
    pub fn new(machine: Machine) -> Self {
        Module {
            machine,
            symbols: IndexVec::new(),
            layouts: IndexVec::new(),
            functions: Vec::new(),
            data: Vec::new(),
            constructors: Vec::new(),
            destructors: Vec::new(),
            aliases: Vec::new(),
            assembly: Vec::new(),
            forbidden_calls: Vec::new(),
            passed_soft_floats: false,
            debug: Vec::new(),
        }
    }

    #[cfg(test)]
    pub fn on(self, arch: crate::arch::Arch) -> Self {
        Module { machine: Machine::baseline(arch), ..self }
    }

    pub fn address_type(&self) -> Type {
        Type::integer(self.machine.pointer_bits)
    }

    /// The widest integer that one register holds.
    pub fn register_type(&self) -> Type {
        Type::integer(self.machine.register_bits)
    }

    /// Control comes back into such a function along edges that its graph does not show.
    pub fn calls_setjmp(&self, function: &Function) -> bool {
        let returns_twice = |callee: SymbolId| self.symbols[callee].traits.returns_twice;
        function.insts().any(|inst| {
            matches!(&inst.op, super::Op::Call(call) if call.direct_callee().is_some_and(returns_twice))
        })
    }

    /// A symbol's name without the number that keeps a static local apart from its namesakes.
    pub fn source_name(&self, symbol: SymbolId) -> &str {
        let name = self.name(symbol);
        match name.rsplit_once('.') {
            Some((stem, number)) if !stem.is_empty() && number.parse::<u32>().is_ok() => stem,
            _ => name,
        }
    }

    pub fn name(&self, symbol: SymbolId) -> &str {
        &self.symbols[symbol].name
    }
}
