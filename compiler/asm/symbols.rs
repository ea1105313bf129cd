//! Symbols, and the directives that define and describe them.

use std::fmt;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use object::elf::{self, SymbolBind, SymbolType, SymbolVisibility};
use rustc_hash::FxHashMap;

use super::assembler::Assembler;
use super::cursor::{Cursor, is_word};
use super::expression::{Operator, Value};
use super::sections::Place;
use super::{Parsed, limits};
use crate::index::{IndexVec, define_id};
use crate::source::Span;

define_id!(SymbolId, "symbol");

#[derive(Clone, Debug)]
pub enum Definition {
    Undefined,
    Label(Place),
    Equated(Value),
    Operation(Box<(Operator, Value, Value)>),
    /// Read anew at each use: the expression of an `.eqv`, or an x86 register.
    Text(Arc<[u8]>),
    Common {
        align: u64,
    },
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: Option<Arc<str>>,
    pub definition: Definition,
    /// `None` unless a directive gave it.
    pub binding: Option<SymbolBind>,
    pub kind: SymbolType,
    pub visibility: SymbolVisibility,
    pub size: Option<u64>,
    /// Where it is defined, or else first named.
    pub span: Span,
    /// An expression names it.
    pub is_mentioned: bool,
    /// A `.weakref` names it.
    pub is_weakly_mentioned: bool,
    /// It goes into the object only if a relocation needs it.
    pub is_temporary: bool,
}

impl Symbol {
    pub fn is_defined(&self) -> bool {
        !matches!(self.definition, Definition::Undefined)
    }

    pub fn is_exported(&self) -> bool {
        self.binding.is_some_and(|binding| binding != elf::STB_LOCAL)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => write!(f, "`{name}`"),
            None => f.write_str("a numeric label"),
        }
    }
}

/// What a `.symver` asks for.
struct Version {
    symbol: SymbolId,
    name: String,
    removes_original: bool,
}

#[derive(Default)]
pub struct Symbols {
    pub all: IndexVec<SymbolId, Symbol>,
    by_name: FxHashMap<Arc<str>, SymbolId>,
    /// For each numeric label, its latest definition and its next.
    numeric: FxHashMap<u64, [Option<SymbolId>; 2]>,
    sizes: Vec<(SymbolId, Value, Span)>,
    versions: Vec<Version>,
}

impl Index<SymbolId> for Symbols {
    type Output = Symbol;

    #[inline]
    fn index(&self, id: SymbolId) -> &Symbol {
        &self.all[id]
    }
}

impl IndexMut<SymbolId> for Symbols {
    #[inline]
    fn index_mut(&mut self, id: SymbolId) -> &mut Symbol {
        &mut self.all[id]
    }
}

impl Symbols {
    pub fn find(&self, name: &str) -> Option<SymbolId> {
        self.by_name.get(name).copied()
    }

    pub fn nameless(&mut self, definition: Definition, span: Span) -> SymbolId {
        self.all.push(Symbol {
            name: None,
            definition,
            binding: None,
            kind: elf::STT_NOTYPE,
            visibility: elf::STV_DEFAULT,
            size: None,
            span,
            is_mentioned: false,
            is_weakly_mentioned: false,
            is_temporary: true,
        })
    }

    pub fn named(&mut self, name: &str, span: Span) -> SymbolId {
        self.find(name).unwrap_or_else(|| {
            let (id, name) = (self.nameless(Definition::Undefined, span), Arc::<str>::from(name));
            self[id].is_temporary = name.starts_with(".L");
            self[id].name = Some(Arc::clone(&name));
            self.by_name.insert(name, id);
            id
        })
    }

    pub fn numeric(&mut self, number: u64, is_next: bool, span: Span) -> Parsed<SymbolId> {
        match self.numeric.get(&number).and_then(|pair| pair[usize::from(is_next)]) {
            Some(id) => Ok(id),
            None if is_next => {
                let id = self.nameless(Definition::Undefined, span);
                self.numeric.entry(number).or_default()[1] = Some(id);
                Ok(id)
            }
            None => Err(format!("no label `{number}` comes before this")),
        }
    }

    /// A new symbol takes over the name, and what was said before keeps the old value.
    fn renew(&mut self, old: SymbolId) -> SymbolId {
        let new = self.all.push(Symbol { definition: Definition::Undefined, ..self[old].clone() });
        (self[old].binding, self[old].is_temporary) = (None, true);
        self.by_name.extend(self[old].name.clone().map(|name| (name, new)));
        new
    }
}

impl Assembler<'_> {
    /// A nameless label for the current place.
    pub fn here(&mut self) -> SymbolId {
        self.symbols.nameless(Definition::Label(self.sections.place()), self.span)
    }

    pub fn define_label(&mut self, name: &str) -> Parsed {
        let definition = Definition::Label(self.sections.place());
        let Ok(number) = name.parse() else { return self.redefine(name, definition) };
        let id = self.symbols.numeric(number, true, self.span)?;
        self.symbols.numeric.insert(number, [Some(id), None]);
        self.define(id, definition)
    }

    fn define(&mut self, id: SymbolId, definition: Definition) -> Parsed {
        let symbol = &mut self.symbols[id];
        if symbol.is_defined() {
            return Err(format!("{symbol} is already defined"));
        }
        (symbol.definition, symbol.span) = (definition, self.span);
        Ok(())
    }

    /// What follows `name =` or `.set name,`.
    pub fn assignment(&mut self, name: &str, cursor: &mut Cursor) -> Parsed {
        if cursor.eat(b'=') {
            let id = self.symbols.named(name, self.span);
            return self.define(id, Definition::Text(cursor.take_rest().into()));
        }
        if let Some(register) = self.register_text(cursor) {
            return self.redefine(name, Definition::Text(register));
        }
        let value = self.expression(cursor)?;
        if name == "." { self.advance_to(value, 0) } else { self.assign(name, value) }
    }

    pub fn assign(&mut self, name: &str, value: Value) -> Parsed {
        // A counter that starts at a label must not become a chain of symbols.
        let is_counter = value.plus.is_some() && value.plus == self.symbols.find(name);
        let value = if is_counter { self.evaluate(value).unwrap_or(value) } else { value };
        self.redefine(name, Definition::Equated(value))
    }

    fn redefine(&mut self, name: &str, definition: Definition) -> Parsed {
        let mut id = self.symbols.named(name, self.span);
        if matches!(self.symbols[id].definition, Definition::Equated(_) | Definition::Text(_)) {
            id = self.symbols.renew(id);
        }
        self.define(id, definition)
    }

    pub fn symbol(&mut self, cursor: &mut Cursor) -> Parsed<SymbolId> {
        Ok(self.symbols.named(&cursor.name()?, self.span))
    }

    pub fn symbol_directive(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<bool> {
        match name {
            ".globl" | ".global" => self.describe(cursor, |symbol| {
                let stronger = symbol.binding.filter(|&binding| binding != elf::STB_LOCAL);
                symbol.binding = stronger.or(Some(elf::STB_GLOBAL));
            }),
            ".weak" => self.describe(cursor, |it| it.binding = Some(elf::STB_WEAK)),
            ".local" => self.describe(cursor, |it| it.binding = Some(elf::STB_LOCAL)),
            ".hidden" => self.describe(cursor, |it| it.visibility = elf::STV_HIDDEN),
            ".protected" => self.describe(cursor, |it| it.visibility = elf::STV_PROTECTED),
            ".internal" => self.describe(cursor, |it| it.visibility = elf::STV_INTERNAL),
            ".extern" => self.describe(cursor, |_| {}),
            ".type" => self.symbol_type(cursor),
            ".set" | ".equ" => {
                let name = cursor.name()?;
                cursor.expect(b',')?;
                self.assignment(&name, cursor)
            }
            ".size" | ".equiv" | ".eqv" | ".weakref" | ".comm" | ".lcomm" | ".symver" => {
                let id = self.symbol(cursor)?;
                cursor.expect(b',')?;
                self.directive_about(id, name, cursor)
            }
            _ => return Ok(false),
        }?;
        Ok(true)
    }

    fn directive_about(&mut self, id: SymbolId, name: &str, cursor: &mut Cursor) -> Parsed {
        match name {
            ".size" => {
                let size = self.sizing_symbol(|this| this.expression(cursor))?;
                self.symbols.sizes.push((id, size, self.span));
                Ok(())
            }
            ".equiv" => {
                self.expression(cursor).and_then(|it| self.define(id, Definition::Equated(it)))
            }
            ".eqv" => self.define(id, Definition::Text(cursor.take_rest().into())),
            ".weakref" => {
                let target = self.symbol(cursor)?;
                self.symbols[target].is_weakly_mentioned = true;
                self.symbols[id].is_temporary = true;
                self.define(id, Definition::Equated(target.into()))
            }
            ".symver" => self.version(id, cursor),
            _ => self.common(id, name == ".lcomm", cursor),
        }
    }

    fn describe(&mut self, cursor: &mut Cursor, change: impl Fn(&mut Symbol)) -> Parsed {
        loop {
            let id = self.symbol(cursor)?;
            change(&mut self.symbols[id]);
            if !cursor.eat(b',') || cursor.is_empty() {
                return Ok(());
            }
        }
    }

    fn symbol_type(&mut self, cursor: &mut Cursor) -> Parsed {
        let id = self.symbol(cursor)?;
        cursor.eat(b',');
        _ = cursor.eat(b'@') || cursor.eat(b'%');
        let symbol = &mut self.symbols[id];
        symbol.kind = match &*cursor.name()? {
            "function" | "STT_FUNC" => elf::STT_FUNC,
            "object" | "STT_OBJECT" | "common" | "STT_COMMON" => elf::STT_OBJECT,
            "tls_object" | "STT_TLS" => elf::STT_TLS,
            "notype" | "STT_NOTYPE" => elf::STT_NOTYPE,
            "gnu_indirect_function" | "STT_GNU_IFUNC" => elf::STT_GNU_IFUNC,
            "gnu_unique_object" => {
                symbol.binding = Some(elf::STB_GNU_UNIQUE);
                elf::STT_OBJECT
            }
            other => return Err(format!("`{other}` is not a type of symbol")),
        };
        Ok(())
    }

    fn common(&mut self, id: SymbolId, is_local: bool, cursor: &mut Cursor) -> Parsed {
        let size = self.constant_in(cursor, 0, limits::ZERO_FILL as i64)? as u64;
        let is_local = is_local || self.symbols[id].binding == Some(elf::STB_LOCAL);
        let natural = match is_local {
            true => 1 << size.clamp(1, 8).ilog2(),
            false => size.next_power_of_two().min(16),
        };
        let given = self.optional_constant(cursor)?.filter(|&align| align != 0);
        let align = given.map_or(Ok(natural), super::data::alignment)?;
        let symbol = &mut self.symbols[id];
        (symbol.kind, symbol.size) = (elf::STT_OBJECT, symbol.size.max(Some(size)));
        if let Definition::Common { align: before } = &mut symbol.definition {
            *before = align.max(*before);
            return Ok(());
        }
        if !is_local {
            symbol.binding = Some(elf::STB_GLOBAL);
            return self.define(id, Definition::Common { align });
        }
        self.in_section(".bss", 1, |this| {
            this.align(align, None, 0)?;
            this.define(id, Definition::Label(this.sections.place()))?;
            this.fill(size, &[0])
        })
    }

    fn version(&mut self, symbol: SymbolId, cursor: &mut Cursor) -> Parsed {
        let name = match cursor.peek() {
            Some(b'"') => cursor.text()?,
            _ => cursor.take_while(|byte| is_word(byte) || byte == b'@').to_owned(),
        };
        if !name.contains('@') {
            return Err(format!("`{name}` has no `@` and version"));
        }
        let mut removes_original = name.contains("@@@");
        match if cursor.eat(b',') { cursor.word() } else { "" } {
            "" => {}
            "remove" => removes_original = true,
            other => return Err(format!("`{other}` is not supported in `.symver`")),
        }
        self.symbols.versions.push(Version { symbol, name, removes_original });
        Ok(())
    }

    /// After layout: gives each symbol its size, and makes a label of each alias of one.
    pub fn settle_symbols(&mut self) {
        for (id, size, span) in std::mem::take(&mut self.symbols.sizes) {
            let outcome = self.sizing_symbol(|this| this.number(size));
            let outcome = outcome.map(|size| self.symbols[id].size = Some(size as u64));
            self.check(span, outcome);
        }
        for id in self.symbols.all.ids() {
            let outcome = self.settle(id);
            self.check(self.symbols[id].span, outcome);
        }
        std::mem::take(&mut self.symbols.versions).into_iter().for_each(|it| self.add_version(it));
    }

    fn settle(&mut self, id: SymbolId) -> Parsed {
        let symbol = &self.symbols[id];
        let value = match symbol.definition {
            Definition::Equated(value) => self.evaluate(value)?,
            Definition::Undefined if symbol.name.is_none() => {
                return Err("the numeric label that this looks forward to never comes".into());
            }
            Definition::Text(_) if symbol.is_exported() => {
                return Err(format!("{symbol} stands for text, so it cannot be exported"));
            }
            _ => return Ok(()),
        };
        let target =
            value.plus.filter(|_| value.minus.is_none()).map(|id| self.symbols[id].clone());
        let symbol = &mut self.symbols[id];
        match target {
            Some(Symbol { definition: Definition::Label(place), kind, size, .. }) => {
                let offset = place.offset.wrapping_add_signed(value.offset);
                symbol.definition = Definition::Label(Place { offset, ..place });
                symbol.size = symbol.size.or(size);
                symbol.kind = if symbol.kind == elf::STT_NOTYPE { kind } else { symbol.kind };
            }
            _ if value.constant().is_none() && symbol.is_exported() => {
                return Err(format!("{symbol} is exported, but its value is not defined here"));
            }
            _ => symbol.definition = Definition::Equated(value),
        }
        Ok(())
    }

    /// A definition gets a second name. A reference is renamed.
    fn add_version(&mut self, Version { symbol: id, name, removes_original }: Version) {
        let original = self.symbols[id].clone();
        let name = name.replace("@@@", if original.is_defined() { "@@" } else { "@" });
        let renamed = Symbol { name: Some(name.into()), is_temporary: false, ..original };
        if removes_original || !renamed.is_defined() {
            self.symbols[id] = renamed;
        } else {
            self.symbols.all.push(renamed);
        }
    }
}
