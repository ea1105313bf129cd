//! `.if` and its kin.

use super::Parsed;
use super::assembler::Assembler;
use super::cursor::Cursor;
use crate::source::Span;

/// An `.if` that is still open.
pub struct Condition {
    pub span: Span,
    is_active: bool,
    /// No later branch can be taken.
    is_decided: bool,
    has_else: bool,
}

impl Assembler<'_> {
    #[inline]
    pub fn is_skipping(&self) -> bool {
        self.conditions.last().is_some_and(|it| !it.is_active)
    }

    /// Obeys the directive if it is a conditional one, which counts in skipped text too.
    pub fn conditional(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<bool> {
        match name {
            ".endif" => _ = self.conditions.pop().ok_or("this has no `.if`")?,
            ".else" | ".elseif" => {
                let open = self.conditions.last_mut().ok_or("this has no `.if`")?;
                if std::mem::replace(&mut open.has_else, name == ".else") {
                    return Err(format!("`{name}` comes after `.else`"));
                }
                self.branch(if name == ".else" { name } else { ".if" }, cursor)?;
            }
            _ if name.starts_with(".if") && !self.macros.defines(name) => {
                let (span, is_decided) = (self.span, self.is_skipping());
                self.conditions.push(Condition {
                    span,
                    is_active: false,
                    is_decided,
                    has_else: false,
                });
                self.branch(name, cursor)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Enters the next branch of the innermost condition. After an error, none is taken.
    fn branch(&mut self, name: &str, cursor: &mut Cursor) -> Parsed {
        let last = self.conditions.len() - 1;
        self.conditions[last].is_active = false;
        if std::mem::replace(&mut self.conditions[last].is_decided, true) {
            return Ok(());
        }
        let holds = self.test(name, cursor)?;
        (self.conditions[last].is_active, self.conditions[last].is_decided) = (holds, holds);
        cursor.end()
    }

    fn test(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<bool> {
        Ok(match name {
            ".else" => true,
            ".if" | ".ifne" => self.constant(cursor)? != 0,
            ".ifeq" => self.constant(cursor)? == 0,
            ".ifgt" => self.constant(cursor)? > 0,
            ".ifge" => self.constant(cursor)? >= 0,
            ".iflt" => self.constant(cursor)? < 0,
            ".ifle" => self.constant(cursor)? <= 0,
            ".ifdef" | ".ifndef" | ".ifnotdef" => {
                let symbol = self.symbols.find(&cursor.name()?);
                symbol.is_some_and(|id| self.symbols[id].is_defined()) == (name == ".ifdef")
            }
            ".ifb" | ".ifnb" => cursor.take_rest().is_empty() == (name == ".ifb"),
            ".ifc" | ".ifnc" => {
                let first = cursor.take_while(|byte| byte != b',').trim_end();
                cursor.expect(b',')?;
                (first.as_bytes() == cursor.take_rest()) == (name == ".ifc")
            }
            ".ifeqs" | ".ifnes" => {
                let first = cursor.string()?;
                cursor.expect(b',')?;
                (first == cursor.string()?) == (name == ".ifeqs")
            }
            _ => return Err(format!("the directive `{name}` is not supported")),
        })
    }
}
