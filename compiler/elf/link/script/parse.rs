//! The commands of a script, all but the descriptions of sections.

use std::sync::Arc;

use object::elf;

use super::cursor::{Cursor, Parsed, is_in_pattern, is_in_section_name, is_in_symbol, unsupported};
use super::{Action, ExprKind, Region, Script, Segment, Statement};
use crate::source::{Diagnostic, SourceFile};

/// As in GNU ld.
const MAX_INCLUDE_DEPTH: usize = 10;
const MAX_INCLUDES: usize = 1000;

/// Finds and reads the script of a name, given the folders of `SEARCH_DIR` so far.
pub type Includer<'a> = &'a dyn Fn(&str, &[String]) -> Result<Arc<SourceFile>, String>;

pub struct Reader<'a> {
    pub script: Script,
    includer: Includer<'a>,
    depth: usize,
    includes: usize,
}

impl<'a> Reader<'a> {
    pub fn new(includer: Includer<'a>) -> Self {
        Reader { script: Script::default(), includer, depth: 0, includes: 0 }
    }

    pub fn read(&mut self, file: Arc<SourceFile>) -> Parsed<()> {
        self.entries(&mut Cursor::new(file), None, &mut Self::command)
    }

    /// What follows `--defsym`.
    pub fn read_definition(&mut self, file: Arc<SourceFile>) -> Parsed<()> {
        let cursor = &mut Cursor::new(file);
        let Some(assignment) = cursor.assignment()? else { return cursor.expected("`NAME=VALUE`") };
        self.script.statements.push(Statement::Action(Action::Assign(assignment)));
        if cursor.rest().is_empty() { Ok(()) } else { cursor.expected("an operator") }
    }

    pub(super) fn block(
        &mut self,
        cursor: &mut Cursor,
        entry: &mut dyn FnMut(&mut Self, &mut Cursor) -> Parsed<()>,
    ) -> Parsed<()> {
        cursor.expect("{")?;
        self.entries(cursor, Some("}"), entry)
    }

    /// Reads up to `end`, or else to the end of the file. An included file holds more of the same.
    fn entries(
        &mut self,
        cursor: &mut Cursor,
        end: Option<&str>,
        entry: &mut dyn FnMut(&mut Self, &mut Cursor) -> Parsed<()>,
    ) -> Parsed<()> {
        while !end.map_or(cursor.rest().is_empty(), |end| cursor.eat(end)) {
            if cursor.rest().is_empty() {
                return cursor.expected("`}`");
            } else if cursor.eat_keyword("INCLUDE") {
                let name = cursor.name(is_in_pattern, "a file's name")?;
                let located = |message| Diagnostic::error(name.span, message);
                (self.depth, self.includes) = (self.depth + 1, self.includes + 1);
                if self.depth > MAX_INCLUDE_DEPTH || self.includes > MAX_INCLUDES {
                    return Err(located("scripts are included too deeply, or too often".into()));
                }
                let file =
                    (self.includer)(&name.text, &self.script.search_dirs).map_err(located)?;
                self.entries(&mut Cursor::new(file), None, entry)?;
                self.depth -= 1;
            } else if !cursor.eat(";") && !cursor.eat(",") {
                entry(self, cursor)?;
            }
        }
        Ok(())
    }

    /// An action or an `ENTRY`, which may stand both outside and inside of `SECTIONS`.
    fn common_statement(&mut self, cursor: &mut Cursor) -> Parsed<bool> {
        if cursor.eat_keyword("ENTRY") {
            self.script.entry = Some(cursor.parenthesized(|it| it.name(is_in_symbol, "a symbol"))?);
            return Ok(true);
        }
        let action = cursor.action()?;
        Ok(action.map(|action| self.script.statements.push(Statement::Action(action))).is_some())
    }

    fn command(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        if self.common_statement(cursor)? {
            return Ok(());
        }
        let (name, script) = (cursor.name(is_in_symbol, "a command")?, &mut self.script);
        match &*name.text {
            "SECTIONS" => self.block(cursor, &mut |this, cursor| {
                if !this.common_statement(cursor)? {
                    let output = this.output(cursor)?;
                    this.script.statements.push(Statement::Output(Box::new(output)));
                }
                Ok(())
            })?,
            "MEMORY" => self.block(cursor, &mut Self::region)?,
            "PHDRS" => self.block(cursor, &mut Self::segment)?,
            "EXTERN" => script.externs.extend(cursor.list()?.into_iter().map(|it| it.text)),
            "SEARCH_DIR" => script.search_dirs.extend(cursor.list()?.into_iter().map(|it| it.text)),
            "INPUT" | "GROUP" => script.inputs.extend(cursor.list()?),
            // Further formats are for `-EB` and `-EL`.
            "OUTPUT_ARCH" | "OUTPUT_FORMAT" => {
                script.formats.extend(cursor.list()?.into_iter().take(1))
            }
            "REGION_ALIAS" => match <[_; 2]>::try_from(cursor.list()?) {
                Ok([alias, region]) => script.region_aliases.push((alias.text, region)),
                Err(_) => {
                    return Err(Diagnostic::error(name.span, "`REGION_ALIAS` takes two names"));
                }
            },
            // Common symbols always get their room.
            "FORCE_COMMON_ALLOCATION" => {}
            _ => return unsupported(&name),
        }
        Ok(())
    }

    fn region(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let name = cursor.name(is_in_section_name, "the name of a region")?;
        if self.script.region(&name.text).is_some() {
            return Err(Diagnostic::error(
                name.span,
                format!("there already is a region `{}`", name.text),
            ));
        }
        let mut attributes = String::new();
        for letters in if cursor.sees("(") { cursor.list()? } else { Vec::new() } {
            attributes += &letters.text.to_ascii_lowercase();
            if !attributes.chars().all(|letter| "rwxail!".contains(letter)) {
                return Err(Diagnostic::error(
                    letters.span,
                    "the attributes are r, w, x, a, i, l and !",
                ));
            }
        }
        cursor.expect(":")?;
        let mut setting = |spellings: [&str; 3]| {
            cursor.eat(",");
            if !spellings.into_iter().any(|it| cursor.eat_keyword(it)) {
                return cursor.expected(&format!("`{}`", spellings[0]));
            }
            cursor.expect("=").and_then(|()| cursor.expression())
        };
        let (origin, length) = (setting(["ORIGIN", "org", "o"])?, setting(["LENGTH", "len", "l"])?);
        self.script.regions.push(Region { name, attributes, origin, length });
        Ok(())
    }

    fn segment(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let name = cursor.name(is_in_section_name, "the name of a segment")?.text;
        let kind = match cursor.name(is_in_symbol, "the type of the segment")? {
            kind if kind.text == "PT_NULL" => elf::PT_NULL,
            kind if kind.text == "PT_LOAD" => elf::PT_LOAD,
            kind if kind.text == "PT_NOTE" => elf::PT_NOTE,
            kind if kind.text == "PT_TLS" => elf::PT_TLS,
            kind if kind.text == "PT_GNU_STACK" => elf::PT_GNU_STACK,
            kind => return unsupported(&kind),
        };
        let mut flags = None;
        if cursor.eat_keyword("FLAGS") {
            let value = cursor.parenthesized(Cursor::expression)?;
            let ExprKind::Number(bits) = value.kind else {
                return Err(Diagnostic::error(value.span, "the flags must be a plain number"));
            };
            flags = Some(bits as u32);
        }
        if let Some(other) = cursor.word(is_in_symbol) {
            return unsupported(&other);
        }
        self.script.segments.push(Segment { name, kind, flags });
        cursor.expect(";")
    }
}
