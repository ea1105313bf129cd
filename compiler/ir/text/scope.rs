//! What the names in a file and in a function stand for, while they are being parsed.

use rustc_hash::FxHashMap;

use super::cursor::Parsed;
use super::lexer::unquote;
use crate::arch::Machine;
use crate::index::{Id, IndexVec};
use crate::ir::{
    BlockId, Function, LayoutId, Linkage, Local, LocalId, Module, Slot, SlotId, Symbol, SymbolId,
    SymbolKind, Traits, Type, Var, VarInfo,
};
use crate::source::{Diagnostic, Span};

/// A name with its sigil, and where it stands.
#[derive(Clone, Copy)]
pub struct Name<'t> {
    pub text: &'t str,
    pub span: Span,
}

impl Name<'_> {
    fn error(self, complaint: &str) -> Diagnostic {
        Diagnostic::error(self.span, format!("`{:.80}` {complaint}", self.text))
    }

    /// `part` of this name without its quotes.
    fn spelling(self, part: &str) -> Parsed<String> {
        if !part.starts_with('"') {
            return Ok(part.to_owned());
        }
        let spelling = unquote(part).and_then(|bytes| String::from_utf8(bytes).ok());
        spelling.ok_or_else(|| self.error("is not a valid name"))
    }
}

/// Names that must be declared before their use.
pub struct Declared<'t, I>(FxHashMap<&'t str, I>);

impl<I> Default for Declared<'_, I> {
    fn default() -> Self {
        Declared(FxHashMap::default())
    }
}

impl<'t, I: Id> Declared<'t, I> {
    pub fn declare(&mut self, name: Name<'t>, id: I) -> Parsed<I> {
        match self.0.insert(name.text, id) {
            Some(_) => Err(name.error("is declared twice")),
            None => Ok(id),
        }
    }

    pub fn get(&self, name: Name) -> Parsed<I> {
        self.0.get(name.text).copied().ok_or_else(|| name.error("is not declared above"))
    }
}

pub struct ModuleScope<'t> {
    pub module: Module,
    pub layouts: Declared<'t, LayoutId>,
    symbols: FxHashMap<String, SymbolId>,
    /// The first use of each symbol that has no declaration yet.
    pending: IndexVec<SymbolId, Option<Name<'t>>>,
}

impl<'t> ModuleScope<'t> {
    pub fn new(machine: Machine) -> Self {
        let (layouts, symbols, pending) = Default::default();
        ModuleScope { module: Module::new(machine), layouts, symbols, pending }
    }

    pub fn symbol(&mut self, name: Name<'t>) -> Parsed<SymbolId> {
        let entry = self.symbols.entry(name.spelling(&name.text[1..])?);
        Ok(*entry.or_insert_with_key(|spelling| {
            self.pending.push(Some(name));
            self.module.symbols.push(Symbol {
                name: spelling.as_str().into(),
                kind: SymbolKind::Data,
                linkage: Linkage::External,
                defined: false,
                traits: Traits::default(),
                span: name.span,
            })
        }))
    }

    pub fn declare(&mut self, name: Name<'t>, kind: SymbolKind, defined: bool) -> Parsed<SymbolId> {
        let id = self.symbol(name)?;
        let symbol = &mut self.module.symbols[id];
        if self.pending[id].take().is_none() {
            return Err(name.error("is declared twice").with_note(symbol.span, "first here"));
        }
        (symbol.kind, symbol.defined, symbol.span) = (kind, defined, name.span);
        Ok(id)
    }

    pub fn finish(self) -> Parsed<Module> {
        match self.pending.iter().flatten().next() {
            Some(name) => Err(name.error("is neither defined nor declared")),
            None => Ok(self.module),
        }
    }
}

pub struct FunctionScope<'t> {
    pub function: Function,
    pub slots: Declared<'t, SlotId>,
    vars: FxHashMap<&'t str, Var>,
    /// The first use of each variable that has no type yet.
    untyped: IndexVec<Var, Option<Name<'t>>>,
    locals: FxHashMap<&'t str, LocalId>,
    /// Labels are numbered as they are mentioned, and renumbered by position at the end.
    labels: FxHashMap<&'t str, BlockId>,
    positions: IndexVec<BlockId, Result<BlockId, Name<'t>>>,
}

impl<'t> FunctionScope<'t> {
    pub fn new(symbol: SymbolId, module: &Module) -> Self {
        let function = Function::new(symbol, module.symbols[symbol].span, module.address_type());
        FunctionScope {
            function: Function { blocks: IndexVec::new(), ..function },
            slots: Declared::default(),
            vars: FxHashMap::default(),
            untyped: IndexVec::new(),
            locals: FxHashMap::default(),
            labels: FxHashMap::default(),
            positions: IndexVec::new(),
        }
    }

    pub fn var(&mut self, name: Name<'t>) -> Parsed<Var> {
        if let Some(&var) = self.vars.get(name.text) {
            return Ok(var);
        }
        let local = self.local(name)?;
        let var = self.function.vars.push(VarInfo { ty: Type::I32, local });
        self.untyped.push(Some(name));
        self.vars.insert(name.text, var);
        Ok(var)
    }

    pub fn typed_var(&mut self, name: Name<'t>, ty: Type) -> Parsed<Var> {
        let var = self.var(name)?;
        if self.untyped[var].take().is_none() && self.function.vars[var].ty != ty {
            return Err(name.error("already has another type"));
        }
        self.function.vars[var].ty = ty;
        Ok(var)
    }

    pub fn declare_slot(&mut self, name: Name<'t>, size: u64, align: u32) -> Parsed<SlotId> {
        let local = self.local(name)?;
        self.slots.declare(name, self.function.slots.push(Slot { size, align, local }))
    }

    /// The source variable behind a name of the form `%source'namesake.version`.
    fn local(&mut self, name: Name<'t>) -> Parsed<Option<LocalId>> {
        let text = &name.text[1..];
        if text.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            return Ok(None);
        }
        let quoted = text.rfind('"').map_or(0, |quote| quote + 1);
        let end = |stops: &[char]| text[quoted..].find(stops).map_or(text.len(), |at| quoted + at);
        let source = name.spelling(&text[..end(&['.', '\''])])?;
        let local = self.locals.entry(&text[..end(&['.'])]).or_insert_with(|| {
            self.function.locals.push(Local { name: source.into(), span: name.span })
        });
        Ok(Some(*local))
    }

    pub fn label(&mut self, name: Name<'t>) -> BlockId {
        *self.labels.entry(name.text).or_insert_with(|| self.positions.push(Err(name)))
    }

    /// Gives the name to the block that is added next.
    pub fn place_label(&mut self, name: Name<'t>) -> Parsed<()> {
        let label = self.label(name);
        match std::mem::replace(&mut self.positions[label], Ok(self.function.blocks.next_id())) {
            Ok(_) => Err(name.error("labels two blocks")),
            Err(_) => Ok(()),
        }
    }

    pub fn finish(mut self) -> Parsed<Function> {
        if let Some(name) = self.untyped.iter().flatten().next() {
            return Err(name.error("is neither assigned nor declared"));
        }
        let positions: Result<IndexVec<BlockId, _>, _> = self.positions.iter().copied().collect();
        let positions = positions.map_err(|name| name.error("labels no block"))?;
        for block in self.function.blocks.iter_mut() {
            block.terminator.for_each_successor_mut(|target| *target = positions[*target]);
            for (from, _) in block.phis.iter_mut().flat_map(|phi| &mut phi.inputs) {
                *from = positions[*from];
            }
        }
        Ok(self.function)
    }
}
