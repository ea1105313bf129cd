//! The assembler, for the syntax of GNU as on RISC-V and on x86-64.
//!
//! It reads the text once. What has a known size goes into a section's draft at once, with a
//! *fixup* for each field that is not yet known. Jumps, padding and the like leave a *gap*. `layout`
//! then sizes the gaps and closes them, the unwind and line tables are appended, and each fixup
//! becomes bytes or a relocation.

mod assembler;
mod cfi;
mod conditions;
mod cursor;
mod data;
mod expression;
mod fixups;
mod layout;
mod limits;
mod lines;
mod macros;
mod output;
mod riscv;
mod sections;
mod symbols;
#[cfg(test)]
mod tests;
mod x86;

use std::ops::Range;
use std::path::PathBuf;

use object::write::{self, Object};

use crate::arch::Machine;
use crate::index::IndexVec;
use crate::source::{Diagnostic, SourceMap, Span};
use assembler::Assembler;
use sections::SectionId;
use symbols::{Definition, SymbolId, Symbols};

/// Why a statement is refused. Whoever runs the statement knows where it stands.
type Parsed<T = ()> = Result<T, String>;

#[derive(Clone, Debug)]
pub struct Options {
    pub machine: Machine,
    /// Where `.include` and `.incbin` look, after the working directory.
    pub include_dirs: Vec<PathBuf>,
    /// Symbols that are defined before the first line.
    pub symbols: Vec<(String, i64)>,
    /// RISC-V's `la` goes through the global offset table.
    pub pic: bool,
    /// A RISC-V ISA string, in place of the machine's.
    pub isa: Option<String>,
    /// Adds `.note.GNU-stack`, which says whether the stack must be executable.
    pub executable_stack: Option<bool>,
    /// Keeps `.L` labels in the symbol table.
    pub keep_labels: bool,
    /// Makes a line table from the spans of the instructions, unless the text has a `.file` number.
    pub describe_lines: bool,
    /// The working directory, for debug information.
    pub directory: String,
    /// Starts of paths, and what debug information has in their place.
    pub prefixes: Vec<(String, String)>,
}

impl Options {
    pub fn new(machine: Machine) -> Self {
        Options {
            machine,
            include_dirs: Vec::new(),
            symbols: Vec::new(),
            pic: false,
            isa: None,
            executable_stack: None,
            keep_labels: false,
            describe_lines: false,
            directory: String::new(),
            prefixes: Vec::new(),
        }
    }
}

/// Assembles `text`, or gives the errors and warnings.
///
/// `blame` lists ranges of the text, ascending and disjoint, each with the span at which to report
/// a statement that starts there. If a range holds the very text of its span, the report narrows to
/// the statement. Other statements are reported at [`Span::NONE`],
/// and quoted. Included files are added to `sources`.
pub fn assemble(
    text: &[u8],
    blame: &[(Range<usize>, Span)],
    sources: &SourceMap,
    options: &Options,
) -> Result<Assembly, Vec<Diagnostic>> {
    let attempt = |options| {
        let mut assembler = Assembler::new(sources, options);
        assembler.run_text(text, blame);
        assembler.finish()
    };
    let assembly = attempt(options)?;
    if !assembly.relies_on_distances {
        return Ok(assembly);
    }
    let machine = Machine { invites_relaxation: false, ..options.machine };
    attempt(&Options { machine, ..options.clone() })
}

/// A number as the assembler reads one, with or without a minus sign.
pub fn integer(text: &str) -> Option<i64> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
    Some((u64::try_from(cursor::integer(digits)?).ok()? as i64).wrapping_mul(sign))
}

/// An object that is complete, but not yet written, so that sections can still be added.
pub struct Assembly {
    pub object: Object<'static>,
    pub warnings: Vec<Diagnostic>,
    /// The files that `.include` and `.incbin` read.
    pub included: Vec<PathBuf>,
    /// The text has used a distance that the linker could change.
    relies_on_distances: bool,
    symbols: Symbols,
    section_ids: IndexVec<SectionId, Option<write::SectionId>>,
    symbol_ids: IndexVec<SymbolId, Option<write::SymbolId>>,
}

impl Assembly {
    /// The section and the offset of any label, also of one that starts with `.L`.
    pub fn label(&self, name: &str) -> Option<(write::SectionId, u64)> {
        match self.symbols[self.symbols.find(name)?].definition {
            Definition::Label(place) => Some((self.section_ids[place.section]?, place.offset)),
            _ => None,
        }
    }

    /// The symbol of this name, if the object has one.
    pub fn symbol(&self, name: &str) -> Option<write::SymbolId> {
        *self.symbol_ids.get(self.symbols.find(name)?)?
    }

    pub fn write(&self) -> Vec<u8> {
        self.object.write().expect("every symbol and section has its ELF flags")
    }
}
