//! Fields whose values were not known when they were emitted. Each becomes bytes or a relocation.

use object::elf::{self, RelocationType};

use super::assembler::Assembler;
use super::cursor::Cursor;
use super::expression::{Value, fits, fits_signed};
use super::sections::Place;
use super::symbols::{Definition, SymbolId};
use super::{Parsed, riscv, x86};
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub enum Field {
    /// A number or an address, in little-endian bytes.
    Integer { size: u8, is_signed: bool },
    /// On x86-64, the distance from the field itself.
    Relative { size: u8, relocation: RelocationType },
    /// On RISC-V, the bits of an instruction that this relocation would fill.
    Bits(RelocationType),
    /// Left to the linker, whatever is known here.
    Linker(RelocationType),
    /// A `.reloc`, for the place that this symbol stands for.
    Explicit(RelocationType, SymbolId),
}

#[derive(Clone, Copy, Debug)]
pub struct Fixup {
    pub at: Place,
    pub field: Field,
    pub value: Value,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Relocation {
    pub offset: u64,
    pub kind: RelocationType,
    pub symbol: Option<SymbolId>,
    pub addend: i64,
    /// The symbol's section and an offset would do as well as the symbol.
    pub is_plain: bool,
}

impl Assembler<'_> {
    /// Notes a field that starts `within` bytes of the current place.
    pub fn fix(&mut self, within: usize, field: Field, value: Value) -> Parsed {
        let (mut at, span, section) = (self.sections.place(), self.span, self.sections.current());
        if !section.has_contents() {
            return Err(format!("`{}` can hold only zeros", section.key.name));
        }
        at.offset += within as u64;
        section.fixups.push(Fixup { at, field, value, span });
        self.invite_relaxation(at, field, value);
        Ok(())
    }

    /// `.reloc place, type, value`
    pub fn explicit_relocation(&mut self, cursor: &mut Cursor) -> Parsed {
        let mut place = self.expression(cursor)?;
        if place.constant().is_some() {
            let start = Place { gaps: 0, offset: 0, ..self.sections.place() };
            place.plus = Some(self.symbols.nameless(Definition::Label(start), self.span));
        }
        cursor.expect(b',')?;
        let name = cursor.name()?;
        let names = if self.is_riscv() { &elf::NAMES_R_RISCV } else { &elf::NAMES_R_X86_64 };
        let size = name.strip_prefix("BFD_RELOC_").and_then(|bits| bits.parse::<u8>().ok());
        let kind = match size {
            Some(bits @ (8 | 16 | 32 | 64)) => self.absolute_relocation(bits / 8, false).ok(),
            _ if name == "BFD_RELOC_NONE" => Some(RelocationType(0)),
            _ => (0..256).map(RelocationType).find(|&kind| names.name(kind) == Some(&*name)),
        };
        let kind = kind.ok_or_else(|| format!("the relocation `{name}` is not supported"))?;
        if self.is_riscv() && matches!(kind, elf::R_RISCV_RELAX | elf::R_RISCV_ALIGN) {
            return Err(format!("`{name}` is for the assembler alone to make"));
        }
        let value = if cursor.eat(b',') { self.expression(cursor)? } else { 0.into() };
        let place = self.symbols.nameless(Definition::Equated(place), self.span);
        self.fix(0, Field::Explicit(kind, place), value)
    }

    pub fn resolve_fixups(&mut self) {
        for id in self.sections.all.ids() {
            for fixup in std::mem::take(&mut self.sections.all[id].fixups) {
                let outcome = self.resolve(fixup);
                self.check(fixup.span, outcome);
            }
        }
    }

    fn resolve(&mut self, Fixup { at, field, value, .. }: Fixup) -> Parsed {
        let value = self.evaluate(value)?;
        // Where code may shrink, only the linker knows how far a jump goes.
        let is_loose = self.sections.all[at.section].shrinks && value.offset == 0;
        let distance = match field {
            Field::Relative { .. } | Field::Bits(_) if !is_loose => self.local_distance(at, value),
            _ => None,
        };
        if is_loose
            && let (Field::Bits(kind), Some(distance)) =
                (field, self.reach(at.section, at.offset, value))
        {
            // A jump that is written short may not reach, and the error is better given here.
            riscv::patch(&mut [0; 4], kind, None, Some(distance))?;
        }
        match (field, value.constant(), distance) {
            (Field::Integer { size, is_signed }, Some(number), _) => {
                self.patch(at, size, is_signed, number)
            }
            (Field::Integer { size, .. }, ..) if value.minus.is_some() => {
                self.difference(at, size, value)
            }
            (Field::Integer { size, is_signed }, ..) => {
                self.relocate(at, self.absolute_relocation(size, is_signed)?, value, true)
            }
            (Field::Relative { size, .. }, _, Some(distance)) => {
                self.patch(at, size, true, distance)
            }
            (Field::Relative { relocation, .. }, ..) => {
                // A local label needs no entry in the procedure linkage table.
                let is_direct =
                    relocation == elf::R_X86_64_PLT32 && self.local_place(value).is_some();
                self.relocate(
                    at,
                    if is_direct { elf::R_X86_64_PC32 } else { relocation },
                    value,
                    true,
                )
            }
            (Field::Bits(kind), constant, distance) => {
                let bytes = &mut self.sections.all[at.section].bytes[at.offset as usize..];
                match riscv::patch(bytes, kind, constant, distance)? {
                    true => Ok(()),
                    false => self.relocate(at, kind, value, false),
                }
            }
            (Field::Linker(kind), ..) => self.relocate(at, kind, value, false),
            (Field::Explicit(kind, place), ..) => match self.symbols[place].definition {
                Definition::Label(at) if at.offset <= self.sections.all[at.section].size() => {
                    self.relocate(at, kind, value, false)
                }
                _ => Err("this relocation is not within a section".into()),
            },
        }
    }

    /// The place of the label in `value`, if no other file can define that.
    fn local_place(&self, value: Value) -> Option<Place> {
        let symbol = &self.symbols[value.plus?];
        let Definition::Label(place) = symbol.definition else { return None };
        let is_local = !symbol.is_exported() && symbol.kind != elf::STT_GNU_IFUNC;
        (is_local && value.minus.is_none()).then_some(place)
    }

    fn local_distance(&self, from: Place, to: Value) -> Option<i64> {
        Some(self.sections.distance(from, self.local_place(to)?)?.wrapping_add(to.offset))
    }

    fn patch(&mut self, at: Place, size: u8, is_signed: bool, number: i64) -> Parsed {
        let (bits, size) = (8 * u32::from(size), usize::from(size));
        if !if is_signed { fits_signed(number, bits) } else { fits(number, bits) } {
            return Err(format!("{number} does not fit in {bits} bits"));
        }
        let bytes = &mut self.sections.all[at.section].bytes[at.offset as usize..];
        bytes[..size].copy_from_slice(&number.to_le_bytes()[..size]);
        Ok(())
    }

    fn absolute_relocation(&self, size: u8, is_signed: bool) -> Parsed<RelocationType> {
        Ok(match (self.is_riscv(), size) {
            (true, 4) => elf::R_RISCV_32,
            (true, 8) => elf::R_RISCV_64,
            (true, _) => return Err(format!("an address does not fit in {} bits", 8 * size)),
            (false, 1) => elf::R_X86_64_8,
            (false, 2) => elf::R_X86_64_16,
            (false, 4) if is_signed => elf::R_X86_64_32S,
            (false, 4) => elf::R_X86_64_32,
            (false, _) => elf::R_X86_64_64,
        })
    }

    /// The difference of two symbols that are not in one section.
    fn difference(&mut self, at: Place, size: u8, value: Value) -> Parsed {
        let position = size.ilog2() as usize;
        let from_field = value.minus.and_then(|id| match self.symbols[id].definition {
            Definition::Label(place) => self.sections.distance(place, at),
            _ => None,
        });
        let added = Value { minus: None, ..value };
        match from_field {
            Some(distance) if !self.is_riscv() => {
                self.relocate(at, x86::RELATIVE[position], added.displaced(distance), true)
            }
            Some(distance) if size == 4 => {
                self.relocate(at, elf::R_RISCV_32_PCREL, added.displaced(distance), false)
            }
            _ if self.is_riscv() => {
                let [add, subtract] = riscv::DIFFERENCE[position];
                self.relocate(at, add, added, false)?;
                self.relocate(at, subtract, Value { plus: value.minus, ..0.into() }, false)
            }
            _ => Err("only a label of this section can be subtracted from an address".into()),
        }
    }

    fn relocate(
        &mut self,
        at: Place,
        mut kind: RelocationType,
        value: Value,
        is_plain: bool,
    ) -> Parsed {
        if value.minus.is_some() {
            return Err("no relocation can express this value".into());
        }
        if let Some(id) = value.plus {
            let (is_riscv, symbol) = (self.is_riscv(), &mut self.symbols[id]);
            if !symbol.is_defined() && symbol.is_temporary && !symbol.is_exported() {
                return Err(format!("the local label {symbol} is not defined"));
            }
            if if is_riscv { riscv::is_thread_local(kind) } else { x86::is_thread_local(kind) } {
                symbol.kind = elf::STT_TLS;
            }
            if !is_riscv && symbol.name.as_deref() == Some("_GLOBAL_OFFSET_TABLE_") {
                kind = x86::table_relocation(kind)?;
            }
        }
        let (offset, symbol, addend) = (at.offset, value.plus, value.offset);
        let is_plain = is_plain && !self.is_riscv() && self.local_place(value).is_some();
        let relocation = Relocation { offset, kind, symbol, addend, is_plain };
        self.sections.all[at.section].relocations.push(relocation);
        Ok(())
    }
}
