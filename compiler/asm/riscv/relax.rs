//! Marks for the linker's relaxation, which makes the distances within a section uncertain.
//!
//! Jumps, padding, and the unwind and line tables then get relocations. Any other use of a distance
//! *measures* the section. A text that does both is assembled again without marks, so every
//! expression keeps its value.

use object::elf::{self, RelocationType};

use super::pad;
use crate::arch::riscv::Extension;
use crate::asm::Parsed;
use crate::asm::assembler::Assembler;
use crate::asm::expression::Value;
use crate::asm::fixups::{Field, Fixup};
use crate::asm::sections::Place;
use crate::asm::symbols::SymbolId;

impl Assembler<'_> {
    /// Marks the field that was just noted, if it is part of a call or of an address.
    pub fn invite_relaxation(&mut self, at: Place, field: Field, value: Value) {
        use elf::*;
        let (Field::Linker(kind) | Field::Bits(kind)) = field else { return };
        let is_sequence = matches!(kind, R_RISCV_CALL_PLT | R_RISCV_HI20 | R_RISCV_PCREL_HI20)
            || matches!(kind, R_RISCV_LO12_I | R_RISCV_LO12_S)
            || matches!(kind, R_RISCV_PCREL_LO12_I | R_RISCV_PCREL_LO12_S);
        let may_mark = self.options.machine.invites_relaxation && !self.riscv.is_rigid;
        let (span, section) = (self.span, self.sections.current());
        if is_sequence && may_mark && section.is_code() && value.constant().is_none() {
            section.shrinks = true;
            section.fixups.push(Fixup { at, field: Field::Linker(R_RISCV_RELAX), value, span });
        }
    }

    /// The size of the shortest instruction that the linker may make.
    pub fn least_instruction(&self) -> u64 {
        if self.riscv.is_compressed() { 2 } else { 4 }
    }

    /// Puts in the most padding that may be needed, of which the linker keeps what is.
    pub fn leave_alignment_to_linker(&mut self, align: u64) -> Parsed {
        let (unit, mut nops) = (self.least_instruction(), Vec::new());
        self.align(unit, None, 0)?;
        pad(&mut nops, (align - unit) as usize);
        let size = Value::from(self.here()).displaced(nops.len() as i64);
        self.fix(0, Field::Linker(elf::R_RISCV_ALIGN), size)?;
        self.emit(&nops)
    }

    /// Makes the next bytes the distance between two labels, by a pair of relocations.
    pub fn fix_distance(
        &mut self,
        kinds: [RelocationType; 2],
        from: SymbolId,
        to: SymbolId,
    ) -> Parsed {
        self.fix(0, Field::Linker(kinds[0]), to.into())?;
        self.fix(0, Field::Linker(kinds[1]), from.into())
    }

    pub fn shrinks_at(&self, label: SymbolId) -> bool {
        self.sections.all[self.label_place(label).section].shrinks
    }

    pub fn sizing_symbol<T>(&mut self, compute: impl FnOnce(&mut Self) -> T) -> T {
        self.sections.is_sizing_symbol = true;
        let size = compute(self);
        self.sections.is_sizing_symbol = false;
        size
    }

    /// Padding is not marked across subsections, nor for a length of instruction that comes later.
    pub fn relies_on_distances(&self) -> bool {
        let all = &self.sections.all;
        let changes_length = self.riscv.is_compressed() && !self.options.machine.has(Extension::C);
        all.iter().any(|it| it.shrinks && (it.is_measured.get() || changes_length))
            || all
                .iter()
                .any(|it| it.parent.is_some_and(|parent| it.shrinks || all[parent].shrinks))
    }
}
