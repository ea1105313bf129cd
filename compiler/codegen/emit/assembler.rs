//! Collects the bytes of a function, and all that goes with them.

use std::fmt::{self, Write};

use object::elf::RelocationType;
use rustc_hash::FxHashMap;

use crate::codegen::Options;
use crate::index::{Id, IndexVec};
use crate::ir::{BlockId, Module, Origin, SymbolId};
use crate::machine::code::{
    Fragment, FunctionCode, INLINE_MARKS, Relocation, RelocationTarget, UnwindStep,
};
use crate::machine::data::DataSection;
use crate::machine::{Frame, Reg, RegSet, TableId};
use crate::source::Span;

/// Jumps are put in later, so an offset in the text is good only for code without one in between.
pub struct Assembler<'a> {
    pub module: &'a Module,
    pub options: &'a Options,
    pub frame: &'a Frame,
    /// All code of the module lies within 1 MiB.
    pub is_small_module: bool,
    pub(super) code: FunctionCode,
    pub(super) tables: IndexVec<TableId, u32>,
    literals: FxHashMap<(u128, usize), u32>,
}

/// A local label in the listing.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    function: SymbolId,
    kind: char,
    number: u32,
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, ".L{}{}_{}", self.kind, self.function.index(), self.number)
    }
}

impl<'a> Assembler<'a> {
    pub fn new(module: &'a Module, options: &'a Options, frame: &'a Frame, of: SymbolId) -> Self {
        let code = FunctionCode {
            symbol: of,
            text: Fragment::default(),
            labels: Vec::new(),
            pool: Fragment { align: 1, ..Fragment::default() },
            pool_section: DataSection::ReadOnly,
            pool_listing: 0,
            shared_routines: None,
            has_short_calls: false,
            scratch: RegSet::EMPTY,
            unwind: Vec::new(),
            origins: Vec::new(),
            snapshots: None,
            listed_origins: Vec::new(),
            inline_assembly: Vec::new(),
            errors: Vec::new(),
            listing: options.listing.then(String::new),
        };
        let (tables, literals) = Default::default();
        Assembler { module, options, frame, is_small_module: false, code, tables, literals }
    }

    /// Whether a call to `callee` may take a form that reaches 1 MiB. If so, it is taken to.
    pub fn claim_short_call(&mut self, callee: SymbolId) -> bool {
        let is_near = self.is_small_module
            && self.options.relocation_model.is_final(&self.module.symbols[callee]);
        self.code.has_short_calls |= is_near;
        is_near
    }

    /// Notes that the code changes a register which is no operand.
    #[inline]
    pub fn use_scratch(&mut self, reg: Reg) -> Reg {
        self.code.scratch.insert(reg);
        reg
    }

    pub fn share_routines(&mut self, text: String) {
        self.code.shared_routines = Some(text);
    }

    pub fn finish(self) -> FunctionCode {
        self.code
    }

    #[inline]
    pub fn offset(&self) -> u32 {
        self.code.text.bytes.len() as u32
    }

    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.code.text.bytes.extend_from_slice(bytes);
    }

    /// The bytes so far, for an encoder that appends to a vector of its own accord.
    #[inline]
    pub fn text_mut(&mut self) -> &mut Vec<u8> {
        &mut self.code.text.bytes
    }

    pub fn relocate(
        &mut self,
        offset: u32,
        kind: RelocationType,
        target: RelocationTarget,
        addend: i64,
    ) {
        self.code.text.relocations.push(Relocation { offset, kind, target, addend });
    }

    #[inline]
    pub fn is_listing(&self) -> bool {
        self.code.listing.is_some()
    }

    /// Adds an instruction or a directive to the listing, if there is one.
    #[inline]
    pub fn line(&mut self, text: fmt::Arguments) {
        if let Some(listing) = &mut self.code.listing {
            _ = writeln!(listing, "\t{text}");
        }
    }

    #[inline]
    pub fn label(&mut self, label: impl fmt::Display) {
        if let Some(listing) = &mut self.code.listing {
            _ = writeln!(listing, "{label}:");
        }
    }

    /// Adds the text of an `asm` statement to the listing.
    pub fn inline_text(&mut self, text: &str, span: Span) {
        self.code.inline_assembly.push(span);
        if let (Some(listing), [start, end]) = (&mut self.code.listing, INLINE_MARKS) {
            _ = write!(listing, "{start}\t{text}\n{end}");
        }
    }

    /// A number that no other `asm` statement of the module has.
    pub fn unique_number(&self) -> usize {
        self.code.inline_assembly.len() * self.module.symbols.len() + self.code.symbol.index()
    }

    /// Changes the unwinding rules for the instructions that follow.
    pub fn unwind(&mut self, step: UnwindStep) {
        self.code.unwind.push((self.offset(), step));
        match step {
            UnwindStep::FrameAddress { register, offset } => {
                self.line(format_args!(".cfi_def_cfa {}, {offset}", register.0))
            }
            UnwindStep::Saved { register, offset } => {
                self.line(format_args!(".cfi_offset {}, {offset}", register.0))
            }
            UnwindStep::Restored(register) => {
                self.line(format_args!(".cfi_restore {}", register.0))
            }
        }
    }

    pub(super) fn set_origin(&mut self, origin: Origin) {
        let offset = self.offset();
        if self.code.origins.last().is_none_or(|&(_, last)| last != origin) {
            self.code.origins.push((offset, origin));
            self.code.listed_origins.extend(self.code.listing.as_ref().map(|it| it.len() as u32));
        }
    }

    /// The offset in the pool of a constant of 4, 8 or 16 bytes, aligned to its size.
    pub fn literal(&mut self, bytes: &[u8]) -> u32 {
        let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
        let pool = &mut self.code.pool;
        *self.literals.entry((bits, bytes.len())).or_insert_with(|| {
            let offset = pool.bytes.len().next_multiple_of(bytes.len());
            pool.align = pool.align.max(bytes.len() as u32);
            pool.bytes.resize(offset, 0);
            pool.bytes.extend_from_slice(bytes);
            offset as u32
        })
    }

    /// The offset in the pool of a jump table.
    pub fn table(&self, table: TableId) -> u32 {
        self.tables[table]
    }

    /// What the listing calls a symbol, or a place in the pool.
    pub fn name(&self, target: RelocationTarget) -> impl fmt::Display + use<'a> {
        let (module, function) = (self.module, self.code.symbol);
        fmt::from_fn(move |f| match target {
            RelocationTarget::Symbol(symbol) => write_symbol(f, module.name(symbol)),
            RelocationTarget::Text(number) => {
                write!(f, "{}", Label { function, kind: 'T', number })
            }
            RelocationTarget::Pool(number) => {
                write!(f, "{}", Label { function, kind: 'P', number })
            }
        })
    }

    pub fn block_label(&self, block: BlockId) -> Label {
        Label { function: self.code.symbol, kind: 'B', number: block.index() as u32 }
    }

    /// Lists the literals, by ascending offset.
    pub(super) fn list_literals(&mut self) {
        let mut literals: Vec<_> = self.literals.iter().map(|(&key, &at)| (at, key)).collect();
        literals.sort_unstable();
        for (offset, (bits, size)) in literals {
            self.line(format_args!(".balign {size}"));
            self.label(self.name(RelocationTarget::Pool(offset)));
            let directive = match size {
                4 => ".long",
                8 => ".quad",
                _ => ".octa",
            };
            self.line(format_args!("{directive} {bits:#x}"));
        }
    }
}

/// GNU as takes a name with unusual characters only in quotes.
fn write_symbol(f: &mut fmt::Formatter<'_>, name: &str) -> fmt::Result {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.';
    if name.chars().all(is_plain) && !name.starts_with(|c: char| c.is_ascii_digit()) {
        f.write_str(name)
    } else {
        write!(f, "\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
    }
}
