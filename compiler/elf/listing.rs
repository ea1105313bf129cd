//! Writes a whole file for GNU as: the directives and data around each function's listing.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use object::elf;
use rustc_hash::FxHashMap;

use super::placement::{self, DataSection, Section, Sections};
use super::{Compiled, Sources, dwarf};
use crate::index::{Id, IndexVec};
use crate::ir::{
    Arch, Content, Data, Distance, Function, Linkage, Module, SymbolId, SymbolKind, Visibility,
};
use crate::machine::code::{FunctionCode, INLINE_MARKS, RelocationTarget};
use crate::source::Position;

const BYTES_PER_LINE: usize = 64;

/// The code must have been compiled with listings.
pub fn write_listing(compiled: Compiled<'_>) -> String {
    Listing(compiled, Sections::new(compiled), Origins::Lines).to_string()
}

/// A listing for our own assembler, with an [`origin_label`] in the place of each `.loc`.
pub fn labelled_listing(compiled: Compiled<'_>) -> String {
    Listing(compiled, Sections::new(compiled), Origins::Labels).to_string()
}

/// Number zero is the function's start. Its origins follow, and then its end.
pub fn origin_label(function: SymbolId, number: usize) -> impl Display {
    fmt::from_fn(move |out| write!(out, ".LO{}_{number}", function.index()))
}

struct Listing<'a>(Compiled<'a>, Sections<'a>, Origins);

/// How a listing says where code comes from, if debug information is wanted.
#[derive(Clone, Copy, PartialEq)]
enum Origins {
    Lines,
    Labels,
}

impl Display for Listing<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Compiled { name, options, module, code, sources } = self.0;
        writeln!(out, "\t.file {}", Quoted(name.rsplit('/').next().unwrap_or(name).as_bytes()))?;
        if module.machine.arch == Arch::Riscv {
            let (isa, align) = (module.machine.isa(), module.machine.abi.stack_align);
            writeln!(out, "\t.attribute arch, \"{isa}\"\n\t.attribute stack_align, {align}")?;
        }
        if !options.unwind_tables && (sources.is_none() || module.machine.is_bare_metal) {
            writeln!(out, "\t.cfi_sections .debug_frame")?;
        }
        for asm in &module.assembly {
            write!(out, "{}{}\n{}", INLINE_MARKS[0], asm.text, INLINE_MARKS[1])?;
        }
        let mut lines = sources.map(|sources| LineDirectives::new(sources, module));
        code.iter().try_for_each(|code| self.function(out, code, lines.as_mut()))?;
        let routines: BTreeSet<_> =
            code.iter().filter_map(|it| it.shared_routines.as_ref()).collect();
        routines.into_iter().try_for_each(|text| write!(out, "\n{text}"))?;

        let mut current = None;
        for (kind, data) in placement::data_by_section(module, options) {
            if kind == DataSection::Common {
                self.visibility(out, data.symbol)?;
                let (size, align) = (placement::room_for(data), data.align.max(1));
                writeln!(out, "\t.comm {}, {size}, {align}", self.name(data.symbol))?;
                continue;
            }
            let section = self.1.of_data(kind, data);
            if current.as_ref() != Some(&section) {
                write!(out, "\n{section}")?;
            }
            self.data(out, current.insert(section), data)?;
        }
        for (array, function) in placement::hooks(module) {
            let (size, address) = (module.machine.pointer_size(), self.address_directive());
            writeln!(out, "\n{array}\t.balign {size}\n\t{address} {}", self.name(function))?;
        }
        for alias in &module.aliases {
            self.describe(out, alias.symbol, alias.is_ifunc)?;
            writeln!(out, "\t.set {}, {}", self.name(alias.symbol), self.name(alias.target))?;
        }
        self.declarations(out)?;
        writeln!(out, "\n\t.section .note.GNU-stack,\"\",@progbits")
    }
}

impl Listing<'_> {
    fn name(&self, symbol: SymbolId) -> Name<'_> {
        Name(self.0.module.name(symbol))
    }

    fn address_directive(&self) -> &'static str {
        if self.0.module.machine.pointer_bits == 32 { ".long" } else { ".quad" }
    }

    fn function(
        &self,
        out: &mut Formatter<'_>,
        code: &FunctionCode,
        lines: Option<&mut LineDirectives>,
    ) -> fmt::Result {
        write!(out, "\n{}", self.1.of_code(code.symbol))?;
        self.label(out, code.symbol, code.text.align)?;
        let listing = code.listing.as_deref().expect("listings were asked for");
        let has_pool = !code.pool.bytes.is_empty();
        let (body, pool) =
            listing.split_at(if has_pool { code.pool_listing } else { listing.len() });
        match lines {
            Some(_) if self.2 == Origins::Labels => label_origins(out, code, body)?,
            Some(lines) => lines.interleave(out, code, body)?,
            None => out.write_str(body)?,
        }
        writeln!(out, "\t.size {0}, .-{0}", self.name(code.symbol))?;
        if has_pool {
            write!(out, "{}{pool}", self.1.of_kind(code.pool_section, code.symbol))?;
        }
        Ok(())
    }

    fn data(&self, out: &mut Formatter<'_>, section: &Section, data: &Data) -> fmt::Result {
        self.label(out, data.symbol, data.align)?;
        let (mut end, address) = (0, self.address_directive());
        for chunk in if section.is_zero_filled() { &[][..] } else { &data.chunks } {
            zeros(out, chunk.offset - end)?;
            match chunk.content {
                Content::Bytes(ref bytes) => {
                    for line in bytes.chunks(BYTES_PER_LINE) {
                        writeln!(out, "\t.ascii {}", Quoted(line))?;
                    }
                }
                Content::Address(to, 0) => writeln!(out, "\t{address} {}", self.name(to))?,
                Content::Address(to, offset) => {
                    writeln!(out, "\t{address} {}{offset:+}", self.name(to))?
                }
                Content::Distance(Distance { to, offset, from, size }) => {
                    let directive = ["byte", "short", "long", "quad"][size.ilog2() as usize];
                    let (to, from) = (self.name(to), self.name(from));
                    writeln!(out, "\t.{directive} {to}-{from}{offset:+}")?
                }
            }
            end = chunk.end(&self.0.module.machine);
        }
        zeros(out, placement::room_for(data) - end)?;
        if !placement::is_private_label(self.0.module.name(data.symbol)) {
            writeln!(out, "\t.size {}, {}", self.name(data.symbol), data.size)?;
        }
        Ok(())
    }

    fn label(&self, out: &mut Formatter<'_>, id: SymbolId, align: u32) -> fmt::Result {
        self.describe(out, id, false)?;
        if align > 1 {
            writeln!(out, "\t.balign {align}")?;
        }
        writeln!(out, "{}:", self.name(id))
    }

    /// The binding and the type of a definition.
    fn describe(&self, out: &mut Formatter<'_>, id: SymbolId, is_ifunc: bool) -> fmt::Result {
        let (symbol, name) = (&self.0.module.symbols[id], self.name(id));
        if symbol.linkage == Linkage::External {
            writeln!(out, "\t.globl {name}")?;
        }
        self.binding(out, id)?;
        let kind = match symbol.kind {
            _ if placement::is_private_label(&symbol.name) => return Ok(()),
            _ if is_ifunc => "gnu_indirect_function",
            SymbolKind::Function | SymbolKind::Label => "function",
            SymbolKind::Data => "object",
        };
        writeln!(out, "\t.type {name}, @{kind}")
    }

    /// The directives that definitions and declarations have in common.
    fn binding(&self, out: &mut Formatter<'_>, id: SymbolId) -> fmt::Result {
        if self.0.module.symbols[id].linkage == Linkage::Weak {
            writeln!(out, "\t.weak {}", self.name(id))?;
        }
        self.visibility(out, id)
    }

    fn visibility(&self, out: &mut Formatter<'_>, id: SymbolId) -> fmt::Result {
        let symbol = &self.0.module.symbols[id];
        let directive = match symbol.traits.visibility {
            _ if symbol.linkage == Linkage::Internal => return Ok(()),
            Visibility::Default => return Ok(()),
            Visibility::Protected => "protected",
            Visibility::Hidden => "hidden",
            Visibility::Internal => "internal",
        };
        writeln!(out, "\t.{directive} {}", self.name(id))
    }

    /// Declares the symbols that are used here and defined elsewhere.
    fn declarations(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Compiled { module, code, .. } = self.0;
        let mut used = IndexVec::filled(false, module.symbols.len());
        for relocation in code.iter().flat_map(|code| &code.text.relocations) {
            if let RelocationTarget::Symbol(symbol) = relocation.target {
                used[symbol] = true;
            }
        }
        module.data.iter().flat_map(|data| data.symbols()).for_each(|symbol| used[symbol] = true);
        let mut imports = module.symbols.entries().filter(|&(id, it)| used[id] && !it.defined);
        imports.try_for_each(|(id, _)| self.binding(out, id))
    }
}

/// The directive that switches to the section.
impl Display for Section<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &*self.name {
            ".text" => return writeln!(out, "\t.text"),
            name @ (".data" | ".bss" | ".rodata") => return writeln!(out, "\t.section {name}"),
            _ => {}
        }
        let letters = [(elf::SHF_WRITE, "w"), (elf::SHF_EXECINSTR, "x"), (elf::SHF_TLS, "T")];
        let flags: String =
            letters.into_iter().filter(|it| self.flags.contains(it.0)).map(|it| it.1).collect();
        let kind = match self.kind {
            elf::SHT_NOBITS => "nobits",
            elf::SHT_NOTE => "note",
            elf::SHT_INIT_ARRAY => "init_array",
            elf::SHT_FINI_ARRAY => "fini_array",
            elf::SHT_PREINIT_ARRAY => "preinit_array",
            _ => "progbits",
        };
        writeln!(out, "\t.section {},\"a{flags}\",@{kind}", Name(&self.name))
    }
}

/// Writes `.file` and `.loc`, from which the assembler makes a line table.
struct LineDirectives<'a> {
    sources: Sources<'a>,
    functions: FxHashMap<SymbolId, &'a Function>,
    files: FxHashMap<Arc<str>, usize>,
}

impl<'a> LineDirectives<'a> {
    fn new(sources: Sources<'a>, module: &'a Module) -> Self {
        let functions = module.functions.iter().map(|it| (it.symbol, it)).collect();
        LineDirectives { sources, functions, files: FxHashMap::default() }
    }

    fn interleave(
        &mut self,
        out: &mut Formatter<'_>,
        code: &FunctionCode,
        listing: &str,
    ) -> fmt::Result {
        let mut written = 0;
        for row in dwarf::rows(self.sources.map, self.functions[&code.symbol], code) {
            let Position { file, line, column } = row.position;
            let start = code.listed_origins[row.origin] as usize;
            out.write_str(&listing[std::mem::replace(&mut written, start)..start])?;
            let next = self.files.len() + 1;
            let number = *self.files.entry(Arc::clone(&file)).or_insert(next);
            if number == next {
                writeln!(
                    out,
                    "\t.file {number} {}",
                    Quoted(self.sources.rename(&file).as_bytes())
                )?;
            }
            let (is_stmt, end) = (u8::from(row.is_statement), row.ends_prologue);
            let end = if end { " prologue_end" } else { "" };
            writeln!(out, "\t.loc {number} {line} {column} is_stmt {is_stmt}{end}")?;
        }
        out.write_str(&listing[written..])
    }
}

fn label_origins(out: &mut Formatter<'_>, code: &FunctionCode, body: &str) -> fmt::Result {
    let inner = code.listed_origins.iter().map(|&at| at as usize);
    let mut written = 0;
    for (number, at) in [0].into_iter().chain(inner).chain([body.len()]).enumerate() {
        let before = &body[std::mem::replace(&mut written, at)..at];
        writeln!(out, "{before}{}:", origin_label(code.symbol, number))?;
    }
    Ok(())
}

fn zeros(out: &mut Formatter<'_>, count: u64) -> fmt::Result {
    if count == 0 { Ok(()) } else { writeln!(out, "\t.zero {count}") }
}

/// A symbol's name, in quotes if the assembler would not read it as one word.
struct Name<'a>(&'a str);

impl Display for Name<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "_.$".contains(c) || !c.is_ascii();
        if self.0.chars().all(is_plain) && !self.0.starts_with(|c: char| c.is_ascii_digit()) {
            out.write_str(self.0)
        } else {
            Quoted(self.0.as_bytes()).fmt(out)
        }
    }
}

struct Quoted<'a>(&'a [u8]);

impl Display for Quoted<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("\"")?;
        for &byte in self.0 {
            match byte {
                b'"' | b'\\' => write!(out, "\\{}", byte as char)?,
                b'\n' => out.write_str("\\n")?,
                b' '..=b'~' => write!(out, "{}", byte as char)?,
                _ => write!(out, "\\{byte:03o}")?,
            }
        }
        out.write_str("\"")
    }
}
