//! The directives that emit numbers, strings and padding.

use smallvec::SmallVec;

use super::assembler::Assembler;
use super::cursor::{Cursor, integer, is_word};
use super::expression::{Value, fits};
use super::fixups::Field;
use super::layout::GapKind;
use super::sections::Place;
use super::symbols::Definition;
use super::{Parsed, limits, x86};

/// Bytes to fill with.
pub type Pattern = SmallVec<[u8; 8]>;

impl Assembler<'_> {
    pub fn data_directive(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<bool> {
        let is_riscv = self.is_riscv();
        match name {
            ".byte" | ".dc.b" => self.integers(cursor, 1),
            ".short" | ".hword" | ".2byte" | ".half" | ".value" | ".dc.w" => {
                self.integers(cursor, 2)
            }
            ".word" => self.integers(cursor, if is_riscv { 4 } else { 2 }),
            ".long" | ".int" | ".4byte" | ".dc.l" => self.integers(cursor, 4),
            ".quad" | ".8byte" | ".dword" => self.integers(cursor, 8),
            ".dc.a" => self.integers(cursor, self.address_size()),
            ".octa" => self.list(cursor, Self::octa),
            ".float" | ".single" => {
                self.list(cursor, |this, it| this.emit(&float::<f32>(it)?.to_le_bytes()))
            }
            ".double" => self.list(cursor, |this, it| this.emit(&float::<f64>(it)?.to_le_bytes())),
            ".uleb128" => self.list(cursor, |this, it| this.leb128(it, false)),
            ".sleb128" => self.list(cursor, |this, it| this.leb128(it, true)),
            ".ascii" => self.list(cursor, |this, it| this.string(it, 1, false)),
            ".asciz" | ".string" | ".string8" => {
                self.list(cursor, |this, it| this.string(it, 1, true))
            }
            ".string16" => self.list(cursor, |this, it| this.string(it, 2, true)),
            ".string32" => self.list(cursor, |this, it| this.string(it, 4, true)),
            ".zero" | ".space" | ".skip" => {
                let count = self.expression(cursor)?;
                let byte = self.optional_constant(cursor)?.unwrap_or(0);
                self.fill_later(count, pattern(byte, 1))
            }
            ".fill" => {
                let count = self.expression(cursor)?;
                let size = self.optional_constant(cursor)?.unwrap_or(1).clamp(0, 8);
                let value = self.optional_constant(cursor)?.unwrap_or(0);
                self.fill_later(count, pattern(i64::from(value as u32), size as usize))
            }
            ".org" => {
                let target = self.expression(cursor)?;
                let byte = self.optional_constant(cursor)?.unwrap_or(0);
                self.advance_to(target, byte as u8)
            }
            ".align" => self.alignment_directive(cursor, is_riscv, 1),
            ".balign" => self.alignment_directive(cursor, false, 1),
            ".balignw" => self.alignment_directive(cursor, false, 2),
            ".balignl" => self.alignment_directive(cursor, false, 4),
            ".p2align" => self.alignment_directive(cursor, true, 1),
            ".p2alignw" => self.alignment_directive(cursor, true, 2),
            ".p2alignl" => self.alignment_directive(cursor, true, 4),
            ".incbin" => self.include_bytes(cursor),
            _ => return Ok(false),
        }?;
        Ok(true)
    }

    /// Items between commas. There may be none.
    pub fn list(
        &mut self,
        cursor: &mut Cursor,
        mut item: impl FnMut(&mut Self, &mut Cursor) -> Parsed,
    ) -> Parsed {
        let mut has_more = !cursor.is_empty();
        while has_more {
            item(self, cursor)?;
            has_more = cursor.eat(b',');
        }
        Ok(())
    }

    fn integers(&mut self, cursor: &mut Cursor, size: u8) -> Parsed {
        self.list(cursor, |this, cursor| match this.modified(cursor)? {
            (value, None) => this.integer(value, size),
            (_, Some(modifier)) if this.is_riscv() => {
                Err(format!("`@{modifier}` is not supported"))
            }
            (value, Some(modifier)) => {
                let relocation = x86::modified_relocation(modifier, size)?;
                this.field(Field::Linker(relocation), value, size)
            }
        })
    }

    pub fn integer(&mut self, value: Value, size: u8) -> Parsed {
        match value.constant() {
            Some(number) if fits(number, 8 * u32::from(size)) => {
                self.emit(&number.to_le_bytes()[..size.into()])
            }
            _ => self.field(Field::Integer { size, is_signed: false }, value, size),
        }
    }

    /// Emits `size` bytes that are filled in later.
    pub fn field(&mut self, field: Field, value: Value, size: u8) -> Parsed {
        self.fix(0, field, value)?;
        self.emit(&[0; 8][..size.into()])
    }

    fn octa(&mut self, cursor: &mut Cursor) -> Parsed {
        let mut after = *cursor;
        let is_negative = after.eat(b'-');
        let number = match integer(after.word()) {
            Some(number) if matches!(after.peek(), None | Some(b',')) => {
                *cursor = after;
                if is_negative { number.wrapping_neg() } else { number }
            }
            _ => i128::from(self.constant(cursor)?) as u128,
        };
        self.emit(&number.to_le_bytes())
    }

    fn leb128(&mut self, cursor: &mut Cursor, is_signed: bool) -> Parsed {
        let value = self.expression(cursor)?;
        match value.constant() {
            Some(number) => self.emit(&leb128(number, is_signed)),
            None => self.leave_gap(GapKind::Leb128 { value, is_signed }),
        }
    }

    /// Strings that stand side by side are one.
    fn string(&mut self, cursor: &mut Cursor, width: usize, is_terminated: bool) -> Parsed {
        let mut bytes = cursor.string()?;
        while cursor.peek() == Some(b'"') {
            bytes.extend(cursor.string()?);
        }
        bytes.extend(is_terminated.then_some(0));
        match width {
            1 => self.emit(&bytes),
            _ => bytes.iter().try_for_each(|&byte| self.emit(&pattern(byte.into(), width))),
        }
    }

    fn fill_later(&mut self, count: Value, pattern: Pattern) -> Parsed {
        match count.constant() {
            Some(count @ ..0) => Err(format!("the count {count} is negative")),
            Some(count) => self.fill(count as u64, &pattern),
            None => self.leave_gap(GapKind::Fill { count, pattern }),
        }
    }

    /// Fills up to a label's place, or to an offset in the section.
    pub fn advance_to(&mut self, target: Value, byte: u8) -> Parsed {
        let section = self.sections.current().parent.unwrap_or(self.sections.current);
        self.sections.all[section].is_measured.set(true);
        let start = Definition::Label(Place { section, gaps: 0, offset: 0 });
        let start = self.symbols.nameless(start, self.span);
        self.leave_gap(GapKind::Origin { target, start, byte })
    }

    fn alignment_directive(&mut self, cursor: &mut Cursor, is_power: bool, width: usize) -> Parsed {
        let align = match is_power {
            true => 1 << self.constant_in(cursor, 0, limits::ALIGNMENT.ilog2().into())?,
            false => alignment(self.constant(cursor)?)?,
        };
        let fill = self.optional_constant(cursor)?;
        let most = self.optional_constant(cursor)?.unwrap_or(0).max(0) as u64;
        // To ask x86 code for its one-byte no-op is to ask for any.
        let is_nop = !self.is_riscv() && self.sections.current().is_code() && width == 1;
        let fill = fill.filter(|&fill| !(is_nop && fill == 0x90));
        self.align(align, fill.map(|fill| pattern(fill, width)), most)
    }

    /// Pads to a multiple of `align`, unless that takes over `most` bytes and `most` is not zero.
    pub fn align(&mut self, align: u64, fill: Option<Pattern>, most: u64) -> Parsed {
        let section = self.sections.current();
        let growth = align.saturating_sub(section.align);
        section.align += growth;
        let is_settled = section.gaps.is_empty() && section.parent.is_none();
        let (size, is_code) = (padding(section.size(), align, most), section.is_code());
        if section.has_contents() {
            self.reserve(growth)?;
        }
        if self.sections.current().shrinks && align > self.least_instruction() {
            if fill.is_none() && most == 0 {
                return self.leave_alignment_to_linker(align);
            }
            self.sections.current().is_measured.set(true);
        }
        match fill.or_else(|| (!is_code).then(|| pattern(0, 1))) {
            Some(fill) if is_settled && fill.len() == 1 => self.fill(size, &fill),
            _ if align == 1 || is_settled && size == 0 => Ok(()),
            fill => self.leave_gap(GapKind::Align { align, most, fill }),
        }
    }

    fn include_bytes(&mut self, cursor: &mut Cursor) -> Parsed {
        let (path, bytes) = self.read_file(&cursor.text()?, limits::CONTENTS)?;
        let skipped = self.optional_constant(cursor)?.unwrap_or(0) as usize;
        let count = self.optional_constant(cursor)?.filter(|&count| count != 0);
        let rest = bytes.get(skipped..);
        let part = rest.and_then(|rest| count.map_or(Some(rest), |it| rest.get(..it as usize)));
        let part = part.ok_or_else(|| format!("`{path}` has only {} bytes", bytes.len()))?;
        self.reserve((bytes.len() - part.len()) as u64)?;
        self.fill(1, part)
    }
}

fn pattern(value: i64, size: usize) -> Pattern {
    value.to_le_bytes()[..size].into()
}

pub fn alignment(bytes: i64) -> Parsed<u64> {
    match bytes as u64 {
        0 => Ok(1),
        align if align.is_power_of_two() && align <= limits::ALIGNMENT => Ok(align),
        _ => Err(format!("{bytes} is not a power of two up to {}", limits::ALIGNMENT)),
    }
}

pub fn padding(offset: u64, align: u64, most: u64) -> u64 {
    let size = offset.wrapping_neg() & (align - 1);
    if most != 0 && size > most { 0 } else { size }
}

pub fn leb128(mut number: i64, is_signed: bool) -> SmallVec<[u8; 16]> {
    let mut bytes = SmallVec::new();
    loop {
        let byte = number as u8 & 0x7f;
        number = if is_signed { number >> 7 } else { (number as u64 >> 7) as i64 };
        if number == -i64::from(is_signed && byte & 0x40 != 0) {
            bytes.push(byte);
            return bytes;
        }
        bytes.push(byte | 0x80);
    }
}

/// A decimal number, which may have a prefix such as `0f` or `0d`.
fn float<T: std::str::FromStr>(cursor: &mut Cursor) -> Parsed<T> {
    let text = cursor.take_while(|byte| is_word(byte) || b"+- ".contains(&byte)).replace(' ', "");
    let digits = match text.as_bytes() {
        [b'0', b'f' | b'F' | b'd' | b'D' | b'r' | b'R', ..] => &text[2..],
        _ => &text,
    };
    digits.parse().map_err(|_| format!("`{text}` is not a decimal floating-point number"))
}
