//! Parses a file's top level: layouts, declarations, data and function headers.

use super::body::Body;
use super::cursor::{Cursor, Parsed};
use super::keywords::flags;
use super::lexer::{Kind, unquote};
use super::scope::{FunctionScope, ModuleScope, Name};
use super::{DEFAULT_ALIGN, VERSION};
use crate::arch::Machine;
use crate::ir::verify::{MAX_DATA_SIZE, check_layout, verify_module};
use crate::ir::{
    AbiType, Alias, Chunk, Content, Data, Distance, Field, FieldKind, Hook, Layout, LayoutId,
    MemType, Module, ModuleAsm, Param, SymbolId, SymbolKind,
};
use crate::source::{Diagnostic, SourceFile};

/// Parses and verifies a `.kir` file. It stops at the first error.
pub fn parse(file: &SourceFile, machine: Machine) -> Result<Module, Diagnostic> {
    let mut parser = Parser { cursor: Cursor::new(file), scope: ModuleScope::new(machine) };
    parser.version()?;
    while parser.cursor.token.kind != Kind::End {
        parser.item()?;
        parser.cursor.end_line()?;
    }
    let module = parser.scope.finish()?;
    verify_module(&module)?;
    Ok(module)
}

pub(super) struct Parser<'t> {
    pub cursor: Cursor<'t>,
    pub scope: ModuleScope<'t>,
}

impl<'t> Parser<'t> {
    pub fn name(&mut self, kind: Kind, what: &str) -> Parsed<Name<'t>> {
        let token = self.cursor.take(kind, what)?;
        Ok(Name { text: token.text, span: self.cursor.span(token) })
    }

    pub fn symbol(&mut self) -> Parsed<SymbolId> {
        let name = self.name(Kind::Symbol, "a symbol")?;
        self.scope.symbol(name)
    }

    pub fn layout(&mut self) -> Parsed<LayoutId> {
        let name = self.name(Kind::Layout, "a layout")?;
        self.scope.layouts.get(name)
    }

    pub fn abi_type(&mut self) -> Parsed<AbiType> {
        match self.cursor.token.kind {
            Kind::Layout => self.layout().map(AbiType::Aggregate),
            _ => self.cursor.keyword("a type").map(AbiType::Scalar),
        }
    }

    fn version(&mut self) -> Parsed<()> {
        self.cursor.skip_newlines();
        if !self.cursor.eat("kir") {
            return self.cursor.expected(&format!("the version line `kir {VERSION}`"));
        }
        let number = self.cursor.token;
        if self.cursor.number::<u32>()? != VERSION {
            return self.cursor.error(number, format!("this kempe reads IR version {VERSION}"));
        }
        self.cursor.end_line()
    }

    fn item(&mut self) -> Parsed<()> {
        if self.cursor.eat("layout") {
            self.layout_definition()?;
        } else if self.cursor.eat("declare") {
            let kind = self.cursor.keyword("`function` or `data`")?;
            let symbol = self.declare(kind, false)?;
            while self.symbol_attribute(symbol) {}
        } else if self.cursor.eat("data") {
            self.data()?;
        } else if self.cursor.eat("function") {
            self.function()?;
        } else if let word @ ("alias" | "ifunc") = self.cursor.token.text {
            self.cursor.advance();
            let symbol = self.symbol()?;
            self.cursor.expect("=")?;
            let alias = Alias { symbol, target: self.symbol()?, is_ifunc: word == "ifunc" };
            self.scope.module.symbols[alias.target].traits.used = true;
            self.scope.module.aliases.push(alias);
        } else if self.cursor.eat("asm") {
            let span = self.cursor.span(self.cursor.token);
            self.scope.module.assembly.push(ModuleAsm { text: self.cursor.string()?, span });
        } else if self.cursor.eat("constructor") {
            let hook = self.hook()?;
            self.scope.module.constructors.push(hook);
        } else if self.cursor.eat("destructor") {
            let hook = self.hook()?;
            self.scope.module.destructors.push(hook);
        } else {
            return self.cursor.expected(
                "`function`, `data`, `declare`, `layout`, `constructor` or `destructor`",
            );
        }
        Ok(())
    }

    fn hook(&mut self) -> Parsed<Hook> {
        Ok(Hook { function: self.symbol()?, priority: self.cursor.option("priority")? })
    }

    pub fn declare(&mut self, kind: SymbolKind, defined: bool) -> Parsed<SymbolId> {
        let name = self.name(Kind::Symbol, "a symbol")?;
        self.scope.declare(name, kind, defined)
    }

    /// Takes one attribute, if there is one.
    fn symbol_attribute(&mut self, symbol: SymbolId) -> bool {
        let symbol = &mut self.scope.module.symbols[symbol];
        let found = flags(&mut symbol.traits).into_iter().find(|(word, _)| self.cursor.eat(word));
        if let Some((_, flag)) = found {
            *flag = true;
        } else if let Some(linkage) = self.cursor.eat_keyword() {
            symbol.linkage = linkage;
        } else if let Some(visibility) = self.cursor.eat_keyword() {
            symbol.traits.visibility = visibility;
        } else if let Some(callbacks) = self.cursor.eat_keyword() {
            symbol.traits.callbacks = callbacks;
        } else if let Some(model) = self.cursor.eat_keyword() {
            symbol.traits.thread_local = Some(model);
        } else if let Some(purity) = self.cursor.eat_keyword() {
            symbol.traits.purity = purity;
        } else {
            return false;
        }
        true
    }

    fn layout_definition(&mut self) -> Parsed<()> {
        let name = self.name(Kind::Layout, "a layout's name")?;
        self.cursor.expect("size")?;
        let size = self.cursor.number()?;
        self.cursor.expect("align")?;
        let align = self.cursor.number()?;
        let opaque = self.cursor.eat("opaque");
        let mut fields = Vec::new();
        if self.cursor.eat("{") {
            while self.cursor.next_entry() {
                let kind = match self.cursor.option("bytes")? {
                    Some(count) => FieldKind::Bytes(count),
                    None if self.cursor.eat("long_float") => FieldKind::LongFloat,
                    None if self.cursor.eat("vector") => FieldKind::Vector,
                    None if self.cursor.eat("long_complex") => FieldKind::LongComplex,
                    None => FieldKind::Scalar(self.cursor.keyword("a field's type")?),
                };
                self.cursor.expect("at")?;
                fields.push(Field { kind, offset: self.cursor.number()? });
            }
        }
        let layout = Layout { size, align, fields, opaque };
        // Layouts have no span, so the verifier could not locate this.
        check_layout(&layout).map_err(|fault| Diagnostic::error(name.span, fault))?;
        self.scope.layouts.declare(name, self.scope.module.layouts.push(layout)).map(drop)
    }

    fn data(&mut self) -> Parsed<()> {
        let symbol = self.declare(SymbolKind::Data, true)?;
        let mut data = Data {
            symbol,
            size: 0,
            align: DEFAULT_ALIGN,
            read_only: false,
            section: None,
            is_common: false,
            chunks: Vec::new(),
        };
        loop {
            if let Some(align) = self.cursor.option("align")? {
                data.align = align;
            } else if self.cursor.eat("section") {
                data.section = Some(self.cursor.string()?);
            } else if self.cursor.eat("common") {
                data.is_common = true;
            } else if self.cursor.eat("constant") {
                data.read_only = true;
            } else if !self.symbol_attribute(symbol) {
                break;
            }
        }
        self.cursor.expect("{")?;
        while self.cursor.next_entry() {
            let first = self.cursor.token;
            self.data_entry(&mut data)?;
            if data.size > MAX_DATA_SIZE {
                return self.cursor.error(first, format!("data exceeds {MAX_DATA_SIZE} bytes"));
            }
        }
        self.scope.module.data.push(data);
        Ok(())
    }

    fn data_entry(&mut self, data: &mut Data) -> Parsed<()> {
        if let Some(count) = self.cursor.option("zero")? {
            data.size = data.size.saturating_add(count);
        } else if self.cursor.token.kind == Kind::Symbol {
            let content = Content::Address(self.symbol()?, self.cursor.offset()?);
            data.chunks.push(Chunk { offset: data.size, content });
            data.size += u64::from(self.scope.module.machine.pointer_size());
        } else if self.cursor.eat("distance") {
            let size = self.cursor.keyword::<MemType>("a type")?.size() as u8;
            let (to, offset) = (self.symbol()?, self.cursor.offset()?);
            self.cursor.expect("from")?;
            let content = Content::Distance(Distance { to, offset, from: self.symbol()?, size });
            data.chunks.push(Chunk { offset: data.size, content });
            data.size += u64::from(size);
        } else if self.cursor.token.kind == Kind::String {
            let string = self.cursor.advance();
            let Some(bytes) = unquote(string.text) else {
                return self.cursor.error(string, "the string has an unknown escape");
            };
            append(data, &bytes);
        } else {
            let ty: MemType = self.cursor.keyword("a type, a string, a symbol or `zero`")?;
            loop {
                let bits = match ty.size() {
                    size @ (1 | 2) => self.cursor.bit_pattern(size * 8)?,
                    _ => self.cursor.constant(ty.value_type())?,
                };
                append(data, &bits.to_le_bytes()[..ty.size() as usize]);
                if self.cursor.at_line_end() || self.cursor.token.text == "," {
                    break;
                }
            }
        }
        Ok(())
    }

    fn function(&mut self) -> Parsed<()> {
        let symbol = self.declare(SymbolKind::Function, true)?;
        let mut scope = FunctionScope::new(symbol, &self.scope.module);
        self.params(&mut scope)?;
        if self.cursor.eat("->") {
            scope.function.result = Some(self.abi_type()?);
        }
        loop {
            if let Some(inlining) = self.cursor.eat_keyword() {
                scope.function.inlining = inlining;
            } else if let Some(align) = self.cursor.option("align")? {
                scope.function.align = align;
            } else if self.cursor.eat("section") {
                scope.function.section = Some(self.cursor.string()?);
            } else if self.cursor.eat("naked") {
                scope.function.is_naked = true;
            } else if self.cursor.eat("interrupt") {
                scope.function.interrupt = Some(self.cursor.keyword("a privilege mode")?);
            } else if self.cursor.eat("ms_abi") {
                scope.function.ms_abi = true;
            } else if self.cursor.eat("guards_stack") {
                scope.function.guards_stack = true;
            } else if self.cursor.eat("ssa") {
                scope.function.ssa = true;
            } else if !self.symbol_attribute(symbol) {
                break;
            }
        }
        let function = Body::parse(self, scope)?;
        self.scope.module.functions.push(function);
        Ok(())
    }

    fn params(&mut self, scope: &mut FunctionScope<'t>) -> Parsed<()> {
        self.cursor.expect("(")?;
        while !self.cursor.eat(")") {
            if !scope.function.params.is_empty() {
                self.cursor.expect(",")?;
            }
            if self.cursor.eat("...") {
                scope.function.variadic = true;
                return self.cursor.expect(")");
            }
            let param = self.param(scope)?;
            scope.function.params.push(param);
        }
        Ok(())
    }

    fn param(&mut self, scope: &mut FunctionScope<'t>) -> Parsed<Param> {
        if self.cursor.token.kind != Kind::Slot {
            let name = self.name(Kind::Var, "a parameter")?;
            self.cursor.expect(":")?;
            return Ok(Param::Scalar(
                scope.typed_var(name, self.cursor.keyword("a scalar type")?)?,
            ));
        }
        let name = self.name(Kind::Slot, "a parameter")?;
        self.cursor.expect(":")?;
        let id = self.layout()?;
        let layout = &self.scope.module.layouts[id];
        let size = self.cursor.option("size")?.unwrap_or(layout.size);
        let align = self.cursor.option("align")?.unwrap_or(layout.align);
        Ok(Param::Aggregate(id, scope.declare_slot(name, size, align)?))
    }
}

fn append(data: &mut Data, bytes: &[u8]) {
    match data.chunks.last_mut() {
        Some(Chunk { offset, content: Content::Bytes(last) })
            if *offset + last.len() as u64 == data.size =>
        {
            last.extend_from_slice(bytes)
        }
        _ if bytes.is_empty() => {}
        _ => data.chunks.push(Chunk { offset: data.size, content: Content::Bytes(bytes.into()) }),
    }
    data.size += bytes.len() as u64;
}
