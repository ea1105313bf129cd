//! The `.cfi_` directives, and the `.eh_frame` and `.debug_frame` that they make.
//!
//! A rule is encoded as it is read. Only the advances between rules wait for layout.

use gimli::constants::*;
use object::elf::{
    R_RISCV_SET6, R_RISCV_SET8, R_RISCV_SET16, R_RISCV_SET32, R_RISCV_SUB6, R_RISCV_SUB8,
    R_RISCV_SUB16, R_RISCV_SUB32,
};

use super::assembler::Assembler;
use super::cursor::Cursor;
use super::data::leb128;
use super::expression::Value;
use super::symbols::SymbolId;
use super::{Parsed, riscv, x86};
use crate::source::Span;

const RELATIVE_WORD: u8 = DW_EH_PE_pcrel.0 | DW_EH_PE_sdata4.0;

/// An address, and the `DW_EH_PE` encoding in which to write it.
type Pointer = (u8, Value);

/// What frames must agree on to share a common information entry.
#[derive(Clone, Copy, PartialEq)]
struct Common {
    personality: Option<Pointer>,
    data_encoding: Option<u8>,
    return_column: u8,
    is_signal: bool,
    /// It does not start with the rules of a function's entry.
    is_simple: bool,
}

struct Frame {
    common: Common,
    language_data: Option<Pointer>,
    start: SymbolId,
    end: SymbolId,
    rules: Vec<u8>,
    /// Where the rules from each offset on take effect.
    steps: Vec<(usize, SymbolId)>,
    /// The offset of the canonical frame address, and the remembered ones.
    offset: i64,
    remembered: Vec<i64>,
    span: Span,
}

#[derive(Default)]
pub struct Frames {
    open: Option<Frame>,
    closed: Vec<Frame>,
    omits_eh_frame: bool,
    has_debug_frame: bool,
}

impl Frames {
    pub fn open_frame(&self) -> Option<Span> {
        self.open.as_ref().map(|frame| frame.span)
    }
}

impl Frame {
    /// An operation with unsigned operands.
    fn rule(&mut self, operation: DwCfa, operands: &[i64]) {
        self.rules.push(operation.0);
        self.rules.extend(operands.iter().flat_map(|&operand| leb128(operand, false)));
    }

    fn signed_rule(&mut self, operation: DwCfa, register: &[i64], offset: i64) {
        self.rule(operation, register);
        self.rules.extend(leb128(offset, true));
    }
}

impl Assembler<'_> {
    /// What offsets are multiples of.
    fn data_factor(&self) -> i64 {
        if self.is_riscv() { -4 } else { -8 }
    }

    fn factored(&self, offset: i64) -> Parsed<i64> {
        let factor = self.data_factor();
        match offset % factor {
            0 => Ok(offset / factor),
            _ => Err(format!("the offset {offset} is not a multiple of {}", -factor)),
        }
    }

    pub fn frame_directive(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<bool> {
        let Some(name) = name.strip_prefix(".cfi_") else { return Ok(false) };
        match (name, self.frames.open.take()) {
            ("sections", open) => {
                (self.frames.open, self.frames.omits_eh_frame) = (open, true);
                self.list(cursor, Self::frame_section)?;
            }
            ("startproc", None) => self.start_frame(cursor)?,
            (_, None) => return Err(format!("`.cfi_{name}` has no `.cfi_startproc`")),
            ("endproc", Some(frame)) => {
                self.check_frame_section(&frame)?;
                let end = self.here();
                self.frames.closed.push(Frame { end, ..frame });
            }
            (_, Some(mut frame)) => {
                let outcome = self.frame_rule(&mut frame, name, cursor);
                self.frames.open = Some(frame);
                outcome?;
            }
        }
        Ok(true)
    }

    fn frame_section(&mut self, cursor: &mut Cursor) -> Parsed {
        match &*cursor.name()? {
            ".eh_frame" => self.frames.omits_eh_frame = false,
            ".debug_frame" => self.frames.has_debug_frame = true,
            other => return Err(format!("`{other}` is not supported in `.cfi_sections`")),
        }
        Ok(())
    }

    fn start_frame(&mut self, cursor: &mut Cursor) -> Parsed {
        let is_simple = cursor.rest() == b"simple" && !cursor.take_rest().is_empty();
        let (return_column, pushed) = if self.is_riscv() { (1, 0) } else { (16, 8) };
        let common = Common {
            personality: None,
            data_encoding: None,
            return_column,
            is_signal: false,
            is_simple,
        };
        let start = self.here();
        self.frames.open = Some(Frame {
            common,
            language_data: None,
            start,
            end: start,
            rules: Vec::new(),
            steps: Vec::new(),
            offset: if is_simple { 0 } else { pushed },
            remembered: Vec::new(),
            span: self.span,
        });
        Ok(())
    }

    fn check_frame_section(&self, frame: &Frame) -> Parsed {
        match self.label_place(frame.start).section == self.sections.current {
            true => Ok(()),
            false => Err("this is not in the section of its `.cfi_startproc`".into()),
        }
    }

    fn frame_rule(&mut self, frame: &mut Frame, name: &str, cursor: &mut Cursor) -> Parsed {
        self.check_frame_section(frame)?;
        let place = self.sections.place();
        if frame.steps.last().is_none_or(|&(_, label)| self.label_place(label) != place) {
            frame.steps.push((frame.rules.len(), self.here()));
        }
        match name {
            "def_cfa" | "offset" | "rel_offset" | "val_offset" => {
                let register = self.frame_register(cursor)?;
                cursor.expect(b',')?;
                let offset = self.constant(cursor)?;
                self.register_rule(frame, name, register, offset)?;
            }
            "def_cfa_offset" | "adjust_cfa_offset" => {
                let base = if name == "def_cfa_offset" { 0 } else { frame.offset };
                frame.offset = base.wrapping_add(self.constant(cursor)?);
                match frame.offset {
                    offset @ 0.. => frame.rule(DW_CFA_def_cfa_offset, &[offset]),
                    offset => {
                        frame.signed_rule(DW_CFA_def_cfa_offset_sf, &[], self.factored(offset)?)
                    }
                }
            }
            "def_cfa_register" | "restore" | "undefined" | "same_value" => {
                self.list(cursor, |this, cursor| {
                    match (name, this.frame_register(cursor)?) {
                        ("restore", low @ ..64) => frame.rules.push(DW_CFA_restore.0 | low as u8),
                        ("restore", register) => frame.rule(DW_CFA_restore_extended, &[register]),
                        ("undefined", register) => frame.rule(DW_CFA_undefined, &[register]),
                        ("same_value", register) => frame.rule(DW_CFA_same_value, &[register]),
                        (_, register) => frame.rule(DW_CFA_def_cfa_register, &[register]),
                    }
                    Ok(())
                })?;
            }
            "register" => {
                let saved = self.frame_register(cursor)?;
                cursor.expect(b',')?;
                frame.rule(DW_CFA_register, &[saved, self.frame_register(cursor)?]);
            }
            "remember_state" => {
                frame.remembered.push(frame.offset);
                frame.rule(DW_CFA_remember_state, &[]);
            }
            "restore_state" => {
                frame.offset = frame.remembered.pop().ok_or("this has no `.cfi_remember_state`")?;
                frame.rule(DW_CFA_restore_state, &[]);
            }
            "escape" => self.list(cursor, |this, cursor| {
                this.constant_in(cursor, -128, 255).map(|byte| frame.rules.push(byte as u8))
            })?,
            "return_column" => frame.common.return_column = self.frame_register(cursor)? as u8,
            "signal_frame" => frame.common.is_signal = true,
            "personality" => frame.common.personality = self.pointer(cursor)?,
            "lsda" => {
                frame.language_data = self.pointer(cursor)?;
                frame.common.data_encoding = frame.language_data.map(|(encoding, _)| encoding);
            }
            "startproc" => return Err("the frame before this one has no `.cfi_endproc`".into()),
            _ => return Err(format!("the directive `.cfi_{name}` is not supported")),
        }
        Ok(())
    }

    fn register_rule(&self, frame: &mut Frame, name: &str, register: i64, offset: i64) -> Parsed {
        let offset = if name == "rel_offset" { offset.wrapping_sub(frame.offset) } else { offset };
        if name == "def_cfa" {
            frame.offset = offset;
            if offset >= 0 {
                frame.rule(DW_CFA_def_cfa, &[register, offset]);
                return Ok(());
            }
        }
        match (name, register, self.factored(offset)?) {
            ("def_cfa", _, offset) => frame.signed_rule(DW_CFA_def_cfa_sf, &[register], offset),
            ("val_offset", _, offset) => {
                frame.signed_rule(DW_CFA_val_offset_sf, &[register], offset)
            }
            (_, ..64, offset @ 0..) => {
                frame.rule(DwCfa(DW_CFA_offset.0 | register as u8), &[offset])
            }
            (_, _, offset) => frame.signed_rule(DW_CFA_offset_extended_sf, &[register], offset),
        }
        Ok(())
    }

    fn frame_register(&mut self, cursor: &mut Cursor) -> Parsed<i64> {
        let mut after = *cursor;
        after.eat(b'%');
        let by_name = if self.is_riscv() { riscv::dwarf_register } else { x86::dwarf_register };
        let Some(number) = by_name(after.word()) else {
            return self.constant_in(cursor, 0, u16::MAX.into());
        };
        *cursor = after;
        Ok(number.into())
    }

    fn pointer(&mut self, cursor: &mut Cursor) -> Parsed<Option<Pointer>> {
        let encoding = self.constant_in(cursor, 0, 255)? as u8;
        if encoding == DW_EH_PE_omit.0 {
            return Ok(None);
        }
        if encoding & 0x60 != 0 || !matches!(encoding & 7, 0 | 2..=4) {
            return Err(format!("the pointer encoding {encoding:#x} is not supported"));
        }
        cursor.expect(b',')?;
        Ok(Some((encoding, self.expression(cursor)?)))
    }

    fn pointer_size(&self, encoding: u8) -> u8 {
        if encoding & 7 == 0 { self.address_size() } else { 1 << ((encoding & 7) - 1) }
    }

    fn emit_pointer(&mut self, (encoding, mut value): Pointer) -> Parsed {
        if encoding & DW_EH_PE_pcrel.0 != 0 {
            value.minus = Some(self.here());
        }
        self.integer(value, self.pointer_size(encoding))
    }

    pub fn add_frame_tables(&mut self) -> Parsed {
        let frames = std::mem::take(&mut self.frames.closed);
        let tables = [
            (".eh_frame", !self.frames.omits_eh_frame),
            (".debug_frame", self.frames.has_debug_frame),
        ];
        for (name, _) in tables.into_iter().filter(|table| table.1 && !frames.is_empty()) {
            self.in_section(name, 0, |this| this.frame_table(&frames, name == ".eh_frame"))?;
        }
        Ok(())
    }

    fn frame_table(&mut self, frames: &[Frame], is_eh: bool) -> Parsed {
        let (size, section) = (self.address_size(), self.sections.current());
        section.align = section.align.max(size.into());
        let mut written: Vec<(Common, SymbolId)> = Vec::new();
        for frame in frames {
            self.span = frame.span;
            // Only the latest few are looked at, which keeps this linear.
            let shared = written.iter().rev().take(16).find(|it| it.0 == frame.common);
            let common = match shared {
                Some(&(_, common)) => common,
                None => {
                    let common = self.here();
                    written.push((frame.common, common));
                    self.entry(is_eh, |this| this.common_entry(frame.common, is_eh))?;
                    common
                }
            };
            self.entry(is_eh, |this| this.frame_entry(frame, common, is_eh))?;
        }
        Ok(())
    }

    fn entry(&mut self, is_eh: bool, contents: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        let align = if is_eh { 4 } else { self.address_size().into() };
        self.with_length(|this| {
            contents(this)?;
            let size = super::data::padding(this.sections.place().offset, align, 0);
            this.fill(size, &[DW_CFA_nop.0])
        })
    }

    fn common_entry(&mut self, common: Common, is_eh: bool) -> Parsed {
        let letters = [
            (b'z', is_eh),
            (b'P', is_eh && common.personality.is_some()),
            (b'L', is_eh && common.data_encoding.is_some()),
            (b'R', is_eh),
            (b'S', common.is_signal),
        ];
        let mut bytes = vec![if is_eh { 0 } else { 0xff }; 4];
        bytes.push(1);
        bytes.extend(letters.iter().filter(|it| it.1).map(|it| it.0));
        bytes.extend([0, 1, self.data_factor() as u8 & 0x7f, common.return_column]);
        self.emit(&bytes)?;
        if is_eh {
            let personality = common.personality.map_or(0, |it| 1 + self.pointer_size(it.0));
            self.emit(&[personality + u8::from(common.data_encoding.is_some()) + 1])?;
            if let Some(pointer) = common.personality {
                self.emit(&[pointer.0])?;
                self.emit_pointer(pointer)?;
            }
            self.emit(common.data_encoding.as_slice())?;
            self.emit(&[RELATIVE_WORD])?;
        }
        match (common.is_simple, self.is_riscv()) {
            (true, _) => Ok(()),
            (_, true) => self.emit(&[DW_CFA_def_cfa.0, 2, 0]),
            (_, false) => self.emit(&[DW_CFA_def_cfa.0, 7, 8, DW_CFA_offset.0 | 16, 1]),
        }
    }

    fn frame_entry(&mut self, frame: &Frame, common: SymbolId, is_eh: bool) -> Parsed {
        let mut at = frame.start;
        if is_eh {
            let back = self.sections.place().offset - self.label_place(common).offset;
            self.integer((back as i64).into(), 4)?;
            self.emit_pointer((RELATIVE_WORD, frame.start.into()))?;
            self.code_length(frame, 4)?;
            self.emit(&[frame.language_data.map_or(0, |it| self.pointer_size(it.0))])?;
            frame.language_data.map_or(Ok(()), |pointer| self.emit_pointer(pointer))?;
        } else {
            self.integer(common.into(), 4)?;
            self.integer(frame.start.into(), self.address_size())?;
            self.code_length(frame, self.address_size())?;
        }
        let mut copied = 0;
        for &(start, label) in &frame.steps {
            self.emit(&frame.rules[std::mem::replace(&mut copied, start)..start])?;
            self.advance(std::mem::replace(&mut at, label), label)?;
        }
        self.emit(&frame.rules[copied..])
    }

    fn code_length(&mut self, frame: &Frame, size: u8) -> Parsed {
        if self.shrinks_at(frame.start) {
            self.fix_distance(riscv::DIFFERENCE[size.ilog2() as usize], frame.start, frame.end)?;
            return self.integer(0.into(), size);
        }
        let length = self.label_place(frame.end).offset - self.label_place(frame.start).offset;
        self.integer((length as i64).into(), size)
    }

    fn advance(&mut self, from: SymbolId, to: SymbolId) -> Parsed {
        let advance = self.label_place(to).offset - self.label_place(from).offset;
        let (operation, size, kinds) = match advance {
            0 => return Ok(()),
            1..0x40 => (DW_CFA_advance_loc, 0, [R_RISCV_SET6, R_RISCV_SUB6]),
            0x40..0x100 => (DW_CFA_advance_loc1, 1, [R_RISCV_SET8, R_RISCV_SUB8]),
            0x100..0x1_0000 => (DW_CFA_advance_loc2, 2, [R_RISCV_SET16, R_RISCV_SUB16]),
            _ => (DW_CFA_advance_loc4, 4, [R_RISCV_SET32, R_RISCV_SUB32]),
        };
        // The shortest form has its operand in the operation's own byte.
        let own = [operation.0 | advance as u8];
        if size > 0 {
            self.emit(&[operation.0])?;
        }
        if self.shrinks_at(from) {
            self.fix_distance(kinds, from, to)?;
        }
        let operand = advance.to_le_bytes();
        self.emit(if size > 0 { &operand[..size] } else { &own })
    }
}
