//! RISC-V instructions. The table is the back end's, and the register width is a parameter.

mod aliases;
mod compress;
mod csr;
mod insn;
mod isa;
mod jump;
mod operands;
mod relax;
mod sequences;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use object::elf::{self, RelocationType};
use rustc_hash::FxHashMap;

use super::assembler::Assembler;
use super::cursor::Cursor;
use super::expression::Value;
use super::fixups::Field;
use super::{Parsed, layout};
use crate::codegen::riscv::opcode::{AMO, Extension, Opcode, ROWS, Row, Widths};
pub use isa::State;
pub use jump::{Jump, pad, patch};
pub use operands::dwarf_register;

/// The relocations that add and subtract an address, in fields of 1, 2, 4 and 8 bytes.
pub const DIFFERENCE: [[RelocationType; 2]; 4] = [
    [elf::R_RISCV_ADD8, elf::R_RISCV_SUB8],
    [elf::R_RISCV_ADD16, elf::R_RISCV_SUB16],
    [elf::R_RISCV_ADD32, elf::R_RISCV_SUB32],
    [elf::R_RISCV_ADD64, elf::R_RISCV_SUB64],
];

pub fn is_thread_local(kind: RelocationType) -> bool {
    use elf::*;
    matches!(kind, R_RISCV_TLS_GOT_HI20 | R_RISCV_TLS_GD_HI20 | R_RISCV_TLS_DTPREL32)
        || matches!(kind, R_RISCV_TLS_DTPREL64 | R_RISCV_TPREL_HI20 | R_RISCV_TPREL_ADD)
        || matches!(kind, R_RISCV_TPREL_LO12_I | R_RISCV_TPREL_LO12_S)
}

/// One way to write an instruction.
#[derive(Clone, Copy)]
struct Form {
    row: Row,
    bits: u32,
}

static FORMS: LazyLock<FxHashMap<&str, Vec<Form>>> = LazyLock::new(|| {
    let mut forms = FxHashMap::<_, Vec<_>>::default();
    for &row in ROWS {
        let own = forms.entry(row.op.mnemonic()).or_default();
        own.push(Form { row, bits: row.op.bits() });
        if let Some(operands) = aliases::with_symbol(row) {
            own.push(Form { row: Row { operands, ..row }, bits: row.op.bits() });
        }
    }
    for &(name, operands, op, bits) in aliases::ALIASES {
        let row = Row { operands, ..ROWS[op as usize] };
        forms.entry(name).or_default().push(Form { row, bits: op.bits() | bits });
    }
    forms
});

/// An instruction whose operands have been read.
#[derive(Clone, Copy)]
struct Parts {
    word: u32,
    open: Option<Open>,
}

/// An operand that is not yet known.
#[derive(Clone, Copy)]
enum Open {
    Field(RelocationType, Value),
    Target(Value),
    /// An address that takes an `auipc` first, with the relocation of its low bits.
    Address(RelocationType, Value),
}

impl Assembler<'_> {
    pub fn riscv_instruction(&mut self, name: &str, cursor: &mut Cursor) -> Parsed {
        if let Some(name) = name.strip_prefix("c.") {
            return self.compressed_instruction(name, cursor);
        }
        if self.sequence(name, cursor)? {
            return Ok(());
        }
        let (forms, ordering) = match FORMS.get(name) {
            Some(forms) => (forms, 0),
            None => {
                ordered(name).ok_or_else(|| format!("the instruction `{name}` is not supported"))?
            }
        };
        let (row, mut parts) = self.choose_form(name, forms, cursor)?;
        parts.word |= ordering;
        let may_compress = compress::is_allowed(name, row, parts.word, self.riscv.isa.bits);
        self.emit_parts(may_compress.then_some(row.op), parts)
    }

    /// The first form that fits, or the complaint of the one that got furthest.
    fn choose_form(
        &mut self,
        name: &str,
        forms: &[Form],
        cursor: &mut Cursor,
    ) -> Parsed<(Row, Parts)> {
        let mut failure: Option<(usize, String)> = None;
        for &Form { row, bits } in forms {
            let mut attempt = *cursor;
            let outcome = self.operands(row.operands, bits, &mut attempt);
            let outcome = outcome
                .and_then(|parts| self.require(name, row.extension, row.widths).map(|()| parts));
            match outcome {
                Ok(parts) => {
                    *cursor = attempt;
                    return Ok((row, parts));
                }
                Err(message) if failure.as_ref().is_none_or(|it| attempt.rest().len() < it.0) => {
                    failure = Some((attempt.rest().len(), message));
                }
                Err(_) => {}
            }
        }
        Err(failure.map(|(_, message)| message).unwrap_or_default())
    }

    fn require(&self, name: &str, extension: Extension, widths: Widths) -> Parsed {
        match (widths, self.riscv.isa.bits) {
            (Widths::Rv32, bits @ 64) | (Widths::Rv64, bits @ 32) => {
                Err(format!("RV{bits} has no `{name}`"))
            }
            _ if self.riscv.isa.has(extension) => Ok(()),
            _ => Err(format!("`{name}` needs the extension {extension:?}, which is not enabled")),
        }
    }

    /// Without `op`, the instruction is not compressed.
    fn emit_parts(&mut self, op: Option<Opcode>, Parts { word, open }: Parts) -> Parsed {
        let op = op.filter(|_| self.riscv.isa.has(Extension::C));
        self.start_instruction();
        match open {
            None => {
                if let Some(half) =
                    op.and_then(|op| compress::compress(op, word, self.riscv.isa.bits))
                {
                    return self.emit(&half.to_le_bytes());
                }
            }
            Some(Open::Field(kind, value)) => self.fix(0, Field::Bits(kind), value)?,
            Some(Open::Address(low, value)) => {
                return self.relative([elf::R_RISCV_PCREL_HI20, low], value, word);
            }
            Some(Open::Target(target)) => {
                let jump = Jump::new(word, op.is_some(), self.riscv.isa.bits);
                return self
                    .leave_gap(layout::GapKind::Jump { jump: layout::Jump::Riscv(jump), target });
            }
        }
        self.emit(&word.to_le_bytes())
    }

    fn start_instruction(&mut self) {
        let align = if self.riscv.isa.has(Extension::C) { 2 } else { 4 };
        let section = self.sections.current();
        if section.is_code() {
            section.align = section.align.max(align);
        }
    }
}

/// An atomic instruction with a suffix such as `.aq`, and the bits of that.
fn ordered(name: &str) -> Option<(&'static Vec<Form>, u32)> {
    let (stem, suffix) = name.rsplit_once('.')?;
    let ordering = ["rl", "aq", "aqrl"].iter().position(|&it| it == suffix)? as u32 + 1;
    FORMS.get(stem).filter(|forms| forms[0].bits & 0x7f == AMO).map(|forms| (forms, ordering << 25))
}
