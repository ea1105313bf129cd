//! `.file` and `.loc`, and the DWARF 5 line table that they make.
//!
//! A debugger finds the table through a compilation unit, so one is added if the text has none.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use gimli::constants::*;
use rustc_hash::FxHashMap;

use super::Parsed;
use super::assembler::Assembler;
use super::cursor::Cursor;
use super::data::leb128;
use super::expression::Value;
use super::sections::{Place, SectionId};
use super::symbols::{Definition, SymbolId};
use crate::elf::Sources;

const MAX_FILE_NUMBER: i64 = 1 << 16;
const LINE_BASE: i64 = -5;
const LINE_RANGE: i64 = 14;
const OPCODE_BASE: i64 = 13;

#[derive(Clone, Copy)]
struct Row {
    label: SymbolId,
    file: i64,
    line: i64,
    column: i64,
    discriminator: i64,
    is_statement: bool,
    /// The opcodes that set a flag for this row alone, as a set of bits.
    flags: u16,
}

#[derive(Default)]
pub struct Lines {
    /// What `.file` gave without a number.
    pub source_name: Option<String>,
    directory: Option<String>,
    files: BTreeMap<i64, String>,
    /// The numbers of the files, if the rows come from spans.
    numbers: FxHashMap<Arc<str>, i64>,
    rows: Vec<Row>,
    /// How many rows before the last share its place.
    view: i64,
}

impl Assembler<'_> {
    pub fn label_place(&self, label: SymbolId) -> Place {
        match self.symbols[label].definition {
            Definition::Label(place) => place,
            _ => unreachable!("the tables make their own labels"),
        }
    }

    pub fn line_directive(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<bool> {
        match name {
            ".file" if cursor.peek() == Some(b'"') => self.lines.source_name = Some(cursor.text()?),
            ".file" => self.numbered_file(cursor)?,
            ".loc" => self.location(cursor)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// `number "directory" "name" md5 sum`
    fn numbered_file(&mut self, cursor: &mut Cursor) -> Parsed {
        if !std::mem::take(&mut self.lines.numbers).is_empty() {
            (self.lines.files, self.lines.rows) = Default::default();
        }
        let number = self.constant_in(cursor, 0, MAX_FILE_NUMBER)?;
        let mut path = cursor.text()?;
        if cursor.peek() == Some(b'"') {
            let directory = std::mem::replace(&mut path, cursor.text()?);
            if number == 0 {
                self.lines.directory = Some(directory);
            } else if !path.starts_with('/') && !directory.is_empty() {
                path = format!("{directory}/{path}");
            }
        }
        // The table has no column for sums.
        if cursor.rest().starts_with(b"md5") {
            cursor.take_rest();
        }
        match self.lines.files.entry(number).or_insert_with(|| path.clone()) {
            first if *first != path => Err(format!("file {number} is already `{first}`")),
            _ => Ok(()),
        }
    }

    fn new_row(&mut self, file: i64, line: i64) -> Row {
        let is_statement = self.lines.rows.last().is_none_or(|row| row.is_statement);
        Row { label: self.here(), file, line, column: 0, discriminator: 0, is_statement, flags: 0 }
    }

    fn location(&mut self, cursor: &mut Cursor) -> Parsed {
        let mut number = |this: &mut Self| this.constant_in(cursor, 0, u32::MAX.into());
        let (file, line) = (number(self)?, number(self)?);
        if !self.lines.files.contains_key(&file) || !self.lines.numbers.is_empty() {
            return Err(format!("no `.file` has the number {file}"));
        }
        let mut row = self.new_row(file, line);
        if cursor.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            row.column = self.constant_in(cursor, 0, u32::MAX.into())?;
        }
        let last = self.lines.rows.last().map(|row| self.label_place(row.label));
        self.lines.view = if last == Some(self.sections.place()) { self.lines.view + 1 } else { 0 };
        while !cursor.is_empty() {
            match &*cursor.name()? {
                "is_stmt" => row.is_statement = self.constant_in(cursor, 0, 1)? == 1,
                "discriminator" => {
                    row.discriminator = self.constant_in(cursor, 0, u32::MAX.into())?
                }
                "basic_block" => row.flags |= 1 << DW_LNS_set_basic_block.0,
                "prologue_end" => row.flags |= 1 << DW_LNS_set_prologue_end.0,
                "epilogue_begin" => row.flags |= 1 << DW_LNS_set_epilogue_begin.0,
                "isa" => _ = self.constant_in(cursor, 0, 0)?,
                "view" if matches!(cursor.peek(), Some(b'-' | b'0')) => {
                    self.lines.view = self.constant_in(cursor, 0, 0)?;
                }
                "view" => self.assign(&cursor.name()?, self.lines.view.into())?,
                other => return Err(format!("`{other}` is not supported in `.loc`")),
            }
        }
        self.lines.rows.push(row);
        Ok(())
    }

    /// Adds a row for the instruction in hand, if the text itself is the source to debug.
    #[inline]
    pub fn describe_instruction(&mut self) {
        if !self.options.describe_lines || self.lines.numbers.len() != self.lines.files.len() {
            return;
        }
        let span = self.macros.outermost_use.unwrap_or(self.span);
        let Some(position) = self.sources.position(span) else { return };
        let next = self.lines.numbers.len() as i64 + 1;
        let file = *self.lines.numbers.entry(Arc::clone(&position.file)).or_insert(next);
        self.lines.files.entry(file).or_insert_with(|| position.file.to_string());
        let row = self.new_row(file, position.line.into());
        self.lines.rows.push(row);
    }

    /// Emits `contents` after a word that holds their length.
    pub fn with_length(&mut self, contents: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        let section = self.sections.current();
        if !section.has_contents() {
            return Err(format!("`{}` can hold only zeros", section.key.name));
        }
        let start = section.bytes.len();
        self.emit(&[0; 4])?;
        contents(self)?;
        let bytes = &mut self.sections.current().bytes[start..];
        let length = bytes.len() as u32 - 4;
        bytes[..4].copy_from_slice(&length.to_le_bytes());
        Ok(())
    }

    pub fn add_line_table(&mut self) -> Parsed {
        let is_written = |this: &Self, name| {
            this.sections.find(name).is_some_and(|id| this.sections.all[id].size() > 0)
        };
        let has_unit = is_written(self, ".debug_info");
        let is_needed = !self.lines.rows.is_empty() || has_unit && !self.lines.files.is_empty();
        if !is_needed || is_written(self, ".debug_line") && self.lines.rows.is_empty() {
            return Ok(());
        }
        let mut sequences = BTreeMap::<SectionId, Vec<Row>>::new();
        for row in std::mem::take(&mut self.lines.rows) {
            sequences.entry(self.label_place(row.label).section).or_default().push(row);
        }
        for rows in sequences.values_mut() {
            rows.sort_by_key(|row| self.label_place(row.label).offset);
        }
        let table = self.in_section(".debug_line", 0, |this| {
            let start = this.here();
            this.with_length(|this| {
                this.emit(&[5, 0, this.address_size(), 0])?;
                this.with_length(Self::line_header)?;
                sequences.iter().try_for_each(|(&section, rows)| this.line_sequence(section, rows))
            })
            .map(|()| start)
        })?;
        if has_unit { Ok(()) } else { self.add_unit(table, &sequences) }
    }

    fn emit_path(&mut self, path: &str) -> Parsed {
        let (map, prefixes) = (self.sources, &self.options.prefixes[..]);
        let renamed = Sources { map, directory: Path::new(""), prefixes }.rename(path);
        self.emit(renamed.as_bytes()).and_then(|()| self.emit(&[0]))
    }

    fn directory(&self) -> String {
        self.lines.directory.clone().unwrap_or_else(|| self.options.directory.clone())
    }

    fn line_header(&mut self) -> Parsed {
        self.emit(&[1, 1, 1, LINE_BASE as u8, LINE_RANGE as u8, OPCODE_BASE as u8])?;
        self.emit(&[0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1])?;
        let path_format = [1, DW_LNCT_path.0 as u8, DW_FORM_string.0 as u8];
        self.emit(&[&path_format[..], &[1]].concat())?;
        self.emit_path(&self.directory())?;
        let files = self.lines.files.clone();
        let count = files.keys().next_back().map_or(0, |last| last + 1);
        self.emit(&[&path_format[..], &leb128(count, false)].concat())?;
        // A number that no `.file` gave stands for the next that one did.
        let mut names = (0..count).filter_map(|number| files.range(number..).next());
        names.try_for_each(|(_, name)| self.emit_path(name))
    }

    /// Where code may shrink, each row states its address anew.
    fn line_sequence(&mut self, section: SectionId, rows: &[Row]) -> Parsed {
        let (shrinks, end) = (self.sections.all[section].shrinks, self.end_of(section));
        let mut last = Row { file: 1, line: 1, column: 0, is_statement: true, ..rows[0] };
        let mut bytes = Vec::new();
        self.set_address(rows[0].label)?;
        for &row in rows {
            let mut advance =
                self.label_place(row.label).offset - self.label_place(last.label).offset;
            if shrinks && std::mem::take(&mut advance) > 0 {
                self.emit(&std::mem::take(&mut bytes))?;
                self.set_address(row.label)?;
            }
            encode_row(&mut bytes, std::mem::replace(&mut last, row), row, advance as i64);
        }
        self.emit(&bytes)?;
        if shrinks {
            self.set_address(end)?;
        } else {
            let rest = self.label_place(end).offset - self.label_place(last.label).offset;
            self.emit(&[&[DW_LNS_advance_pc.0], &leb128(rest as i64, false)[..]].concat())?;
        }
        self.emit(&[0, 1, DW_LNE_end_sequence.0])
    }

    fn set_address(&mut self, label: SymbolId) -> Parsed {
        self.emit(&[0, 1 + self.address_size(), DW_LNE_set_address.0])?;
        self.integer(label.into(), self.address_size())
    }

    fn end_of(&mut self, section: SectionId) -> SymbolId {
        let place = Place { section, gaps: 0, offset: self.sections.all[section].size() };
        self.symbols.nameless(Definition::Label(place), self.span)
    }

    fn add_unit(&mut self, table: SymbolId, sequences: &BTreeMap<SectionId, Vec<Row>>) -> Parsed {
        let size = self.address_size();
        let ranges = self.in_section(".debug_rnglists", 0, |this| {
            let start = this.here();
            this.with_length(|this| {
                this.emit(&[5, 0, size, 0, 0, 0, 0, 0])?;
                for (&section, rows) in sequences {
                    this.emit(&[DW_RLE_start_end.0])?;
                    for label in [rows[0].label, this.end_of(section)] {
                        this.integer(label.into(), size)?;
                    }
                }
                this.emit(&[DW_RLE_end_of_list.0])
            })
            .map(|()| start)
        })?;
        let attributes = [
            (DW_AT_stmt_list, DW_FORM_sec_offset),
            (DW_AT_ranges, DW_FORM_sec_offset),
            (DW_AT_name, DW_FORM_string),
            (DW_AT_comp_dir, DW_FORM_string),
            (DW_AT_language, DW_FORM_data2),
        ];
        let abbreviations = self.in_section(".debug_abbrev", 0, |this| {
            let start = this.here();
            let pairs = attributes.map(|(name, form)| [name.0 as u8, form.0 as u8]).concat();
            let bytes = [&[1, DW_TAG_compile_unit.0 as u8, 0], &pairs[..], &[0; 3]].concat();
            this.emit(&bytes).map(|()| start)
        })?;
        let name = self.lines.files.values().next().cloned().unwrap_or_default();
        self.in_section(".debug_info", 0, |this| {
            this.with_length(|this| {
                const RANGES_HEADER: i64 = 12;
                this.emit(&[5, 0, DW_UT_compile.0, size])?;
                this.integer(abbreviations.into(), 4)?;
                this.emit(&[1])?;
                this.integer(table.into(), 4)?;
                this.integer(Value::from(ranges).displaced(RANGES_HEADER), 4)?;
                this.emit_path(&name)?;
                this.emit_path(&this.directory())?;
                this.emit(&DW_LANG_Mips_Assembler.0.to_le_bytes())
            })
        })
    }
}

/// Appends the operations that lead from `last` to `row`, which lies `advance` bytes further.
fn encode_row(bytes: &mut Vec<u8>, last: Row, row: Row, advance: i64) {
    let mut lines = row.line - last.line;
    let is_far = !(LINE_BASE..LINE_BASE + LINE_RANGE).contains(&lines);
    let is_long = advance > (255 - OPCODE_BASE) / LINE_RANGE - 1;
    let operations = [
        (DW_LNS_set_file, row.file, row.file != last.file),
        (DW_LNS_set_column, row.column, row.column != last.column),
        (DW_LNS_advance_line, if is_far { std::mem::take(&mut lines) } else { 0 }, is_far),
        (DW_LNS_advance_pc, advance, is_long),
    ];
    for (operation, operand, _) in operations.into_iter().filter(|it| it.2) {
        bytes.push(operation.0);
        bytes.extend(leb128(operand, operation == DW_LNS_advance_line));
    }
    if row.discriminator != 0 {
        let operand = leb128(row.discriminator, false);
        bytes.extend([0, 1 + operand.len() as u8, DW_LNE_set_discriminator.0]);
        bytes.extend(operand);
    }
    bytes.extend((row.is_statement != last.is_statement).then_some(DW_LNS_negate_stmt.0));
    bytes.extend((0..16).filter(|opcode| row.flags >> opcode & 1 != 0));
    let advance = if is_long { 0 } else { advance };
    bytes.push((lines - LINE_BASE + LINE_RANGE * advance + OPCODE_BASE) as u8);
}
