//! x86-64 instructions in AT&T syntax.
//!
//! `forms` looks a mnemonic up in iced-x86's tables. Each form that takes the operands is encoded,
//! and the shortest wins, with ties broken as GNU as breaks them.

mod encode;
mod forms;
mod operand;
mod spelling;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use object::elf::{self, RelocationType};
use rustc_hash::FxHashMap;

use super::Parsed;
use super::assembler::Assembler;
use super::cursor::{Cursor, is_word, lowercase};
use super::expression::fits_signed;
use super::fixups::Field;
use super::layout::{self, GapKind};
use encode::{Encoded, Prefixes};
use forms::{Form, Slot};
pub use operand::dwarf_register;
use operand::{Kind, Operand};

/// The relocations for a distance, in fields of 1, 2, 4 and 8 bytes.
pub const RELATIVE: [RelocationType; 4] =
    [elf::R_X86_64_PC8, elf::R_X86_64_PC16, elf::R_X86_64_PC32, elf::R_X86_64_PC64];

#[derive(Default)]
pub struct State {
    /// The forms of each mnemonic that has been met.
    forms: FxHashMap<Box<str>, Rc<[Form]>>,
}

/// The relocation that `@modifier` means in a field of `size` bytes.
pub fn modified_relocation(modifier: &str, size: u8) -> Parsed<RelocationType> {
    Ok(match (&*lowercase(modifier), size) {
        ("plt", 4) => elf::R_X86_64_PLT32,
        ("pltoff", 8) => elf::R_X86_64_PLTOFF64,
        ("got", 4) => elf::R_X86_64_GOT32,
        ("got", 8) => elf::R_X86_64_GOT64,
        ("gotoff", 8) => elf::R_X86_64_GOTOFF64,
        ("gotpcrel", 4) => elf::R_X86_64_GOTPCREL,
        ("gotpcrel", 8) => elf::R_X86_64_GOTPCREL64,
        ("tpoff", 4) => elf::R_X86_64_TPOFF32,
        ("tpoff", 8) => elf::R_X86_64_TPOFF64,
        ("dtpoff", 4) => elf::R_X86_64_DTPOFF32,
        ("dtpoff", 8) => elf::R_X86_64_DTPOFF64,
        ("gottpoff", 4) => elf::R_X86_64_GOTTPOFF,
        ("tlsgd", 4) => elf::R_X86_64_TLSGD,
        ("tlsld", 4) => elf::R_X86_64_TLSLD,
        ("size", 4) => elf::R_X86_64_SIZE32,
        ("size", 8) => elf::R_X86_64_SIZE64,
        _ => return Err(format!("`@{modifier}` is not supported in a field of {size} bytes")),
    })
}

pub fn is_thread_local(kind: RelocationType) -> bool {
    (elf::R_X86_64_DTPMOD64.0..=elf::R_X86_64_TPOFF32.0).contains(&kind.0)
}

/// What a relocation becomes if it names `_GLOBAL_OFFSET_TABLE_`.
pub fn table_relocation(kind: RelocationType) -> Parsed<RelocationType> {
    match kind {
        elf::R_X86_64_PC32 | elf::R_X86_64_GOTPC32 => Ok(elf::R_X86_64_GOTPC32),
        elf::R_X86_64_PC64 | elf::R_X86_64_GOTPC64 => Ok(elf::R_X86_64_GOTPC64),
        _ => Err("`_GLOBAL_OFFSET_TABLE_` is supported only as a distance".into()),
    }
}

/// A `jmp`, or a conditional jump, by the opcode of its short form.
#[derive(Clone, Copy)]
pub struct Jump(u8);

impl Jump {
    const ALWAYS: u8 = 0xeb;

    pub fn size(self, distance: Option<i64>) -> u64 {
        match distance {
            Some(distance) if fits_signed(distance.wrapping_sub(2), 8) => 2,
            _ if self.0 == Jump::ALWAYS => 5,
            _ => 6,
        }
    }

    /// Appends the bytes, and gives the field in the last four if that is still open.
    pub fn encode(self, size: u64, distance: Option<i64>, bytes: &mut Vec<u8>) -> Option<Field> {
        let from_end = distance.and_then(|it| i32::try_from(it.wrapping_sub(size as i64)).ok());
        let field = from_end.unwrap_or(0).to_le_bytes();
        match size {
            2 => bytes.extend([self.0, field[0]]),
            5 => bytes.extend([0xe9].into_iter().chain(field)),
            _ => bytes.extend([0x0f, self.0 + 0x10].into_iter().chain(field)),
        }
        from_end.is_none().then_some(Field::Relative { size: 4, relocation: elf::R_X86_64_PLT32 })
    }
}

impl Assembler<'_> {
    /// `name` is empty if the statement starts with a pseudo-prefix such as `{vex}`.
    pub fn x86_instruction(&mut self, name: &str, cursor: &mut Cursor) -> Parsed {
        let (mut name, mut prefixes) = (std::borrow::Cow::Borrowed(name), Prefixes::default());
        let names_vex = name.is_empty();
        if names_vex {
            match cursor.take_while(|byte| is_word(byte) || b"{}".contains(&byte)) {
                "{vex}" | "{vex2}" => name = lowercase(cursor.word()),
                other => return Err(format!("`{other}` is not supported")),
            }
        }
        while prefixes.add(&name) {
            if cursor.is_empty() {
                return prefixes.bytes().try_for_each(|byte| self.emit(&[byte]));
            }
            name = lowercase(cursor.word());
        }
        let forms = self.forms(&name)?;
        if forms[0].needs_vex_named() && !names_vex {
            return Err(format!("without `{{vex}}`, `{name}` is AVX-512, which is not supported"));
        }
        let operands = self.x86_operands(cursor)?;
        let (form, encoded) = self.choose(&name, &forms, &operands, prefixes)?;
        if let ([Slot::Target(1)], &[Operand { kind: Kind::Memory(address), .. }]) =
            (&form.slots[..], &operands[..])
            && matches!(form.opcode, 0x70..=0x7f | 0xeb)
        {
            prefixes.bytes().try_for_each(|byte| self.emit(&[byte]))?;
            let (jump, target) =
                (layout::Jump::X86(Jump(form.opcode as u8)), address.displacement.value);
            return self.leave_gap(GapKind::Jump { jump, target });
        }
        for &(within, field, value) in &encoded.fields {
            self.fix(within, field, value)?;
        }
        self.emit(&encoded.bytes)
    }

    fn forms(&mut self, name: &str) -> Parsed<Rc<[Form]>> {
        if let Some(forms) = self.x86.forms.get(name) {
            return Ok(Rc::clone(forms));
        }
        let forms: Rc<[Form]> = spelling::forms_of(name).into();
        if forms.is_empty() {
            return Err(format!("the instruction `{name}` is not supported"));
        }
        self.x86.forms.insert(name.into(), Rc::clone(&forms));
        Ok(forms)
    }

    fn choose<'f>(
        &mut self,
        name: &str,
        forms: &'f [Form],
        operands: &[Operand],
        prefixes: Prefixes,
    ) -> Parsed<(&'f Form, Encoded)> {
        let (mut best, mut failure, mut is_ambiguous) = (None::<(_, &Form, Encoded)>, None, false);
        let shape = forms::shape(operands);
        for form in forms.iter().filter(|form| form.takes(operands, shape)) {
            match encode::encode(form, operands, prefixes) {
                Ok(encoded) => {
                    let rank = (form.unlikeliness, encoded.bytes.len(), form.tie_break);
                    is_ambiguous |=
                        best.as_ref().is_some_and(|it| it.1.is_told_by_suffix_from(form));
                    if best.as_ref().is_none_or(|best| rank < best.0) {
                        best = Some((rank, form, encoded));
                    }
                }
                Err(message) => failure = Some(message),
            }
        }
        let Some((_, form, encoded)) = best else {
            return Err(failure.unwrap_or_else(|| format!("`{name}` cannot take these operands")));
        };
        if is_ambiguous && operands.iter().any(|it| matches!(it.kind, Kind::Memory(_))) {
            let suffix = form.suffix;
            self.warn(format!(
                "nothing gives the size of `{name}`, so it is taken for `{name}{suffix}`"
            ));
        }
        Ok((form, encoded))
    }
}
