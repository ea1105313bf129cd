//! The expressions of a script, which have C's operators, and the assignments that hold them.

use super::cursor::{Cursor, Parsed, is_in_section_name, is_in_symbol, unsupported};
use super::{Action, Assignment, Name};
use crate::source::{Diagnostic, Span};

/// In one expression. It bounds how deep anything recurses.
const MAX_OPERANDS: usize = 1000;

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Number(u64),
    /// Also the location counter.
    Symbol(String),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    /// A question about a section, a region or a symbol.
    Query(Builtin, Name),
    Assert(Box<Expr>, String),
    HeadersSize,
    PageSize,
}

#[derive(Clone, Copy)]
pub enum Unary {
    Negate,
    Not,
    Complement,
    Absolute,
    Log2Ceiling,
    /// The location counter, rounded up to a multiple of the operand.
    AlignDot,
    /// The location counter, moved to the same place in the next page of this size.
    NextPage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    And,
    Xor,
    Or,
    Both,
    Either,
    Align,
    Max,
    Min,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Address,
    LoadAddress,
    Size,
    Alignment,
    Origin,
    Length,
    Defined,
}

/// With their precedence. An operator comes before those that it starts with.
#[rustfmt::skip]
const OPERATORS: [(&str, Binary, u8); 18] = {
    use Binary::*;
    [
        ("||", Either, 1), ("&&", Both, 2), ("|", Or, 3), ("^", Xor, 4), ("&", And, 5),
        ("==", Equal, 6), ("!=", NotEqual, 6), ("<<", ShiftLeft, 8), (">>", ShiftRight, 8),
        ("<=", LessEqual, 7), (">=", GreaterEqual, 7), ("<", Less, 7), (">", Greater, 7),
        ("+", Add, 9), ("-", Subtract, 9), ("*", Multiply, 10), ("/", Divide, 10), ("%", Remainder, 10),
    ]
};

impl Expr {
    pub fn for_each_symbol<'e>(&'e self, visit: &mut impl FnMut(&'e str)) {
        let operands = match &self.kind {
            ExprKind::Symbol(name) => return visit(name),
            ExprKind::Unary(_, only) | ExprKind::Assert(only, _) => std::slice::from_ref(&**only),
            ExprKind::Binary(_, both) => &both[..],
            ExprKind::Conditional(all) => &all[..],
            ExprKind::Number(_)
            | ExprKind::Query(..)
            | ExprKind::HeadersSize
            | ExprKind::PageSize => &[],
        };
        operands.iter().for_each(|operand| operand.for_each_symbol(visit));
    }
}

impl Cursor {
    pub fn expression(&mut self) -> Parsed<Expr> {
        Parser { cursor: self, operands: 0 }.conditional()
    }

    /// An assignment or an `ASSERT`, if one comes next.
    pub fn action(&mut self) -> Parsed<Option<Action>> {
        if self.clone().eat_keyword("ASSERT") {
            let check = Parser { cursor: self, operands: 0 }.operand()?;
            return Ok(Some(Action::Check(check)));
        }
        // Nothing can look into a static executable, so hiding a symbol changes nothing.
        let is_provided = self.eat_keyword("PROVIDE") || self.eat_keyword("PROVIDE_HIDDEN");
        if is_provided || self.eat_keyword("HIDDEN") {
            let assignment = self.parenthesized(|this| {
                this.assignment()?.map_or_else(|| this.expected("an assignment"), Ok)
            })?;
            return Ok(Some(Action::Assign(Assignment { is_provided, ..assignment })));
        }
        let Some(assignment) = self.assignment()? else { return Ok(None) };
        if !self.eat(",") {
            self.expect(";")?;
        }
        Ok(Some(Action::Assign(assignment)))
    }

    pub fn assignment(&mut self) -> Parsed<Option<Assignment>> {
        let mut ahead = self.clone();
        let Some(target) = ahead.word(is_in_symbol) else { return Ok(None) };
        let compound = OPERATORS.iter().find(|(text, _, precedence)| {
            matches!(precedence, 3..=5 | 8..) && ahead.eat(&format!("{text}="))
        });
        if compound.is_none() && !ahead.eat("=") {
            return Ok(None);
        }
        *self = ahead;
        let mut value = self.expression()?;
        if let Some(&(_, op, _)) = compound {
            let old = Expr { kind: ExprKind::Symbol(target.text.clone()), span: target.span };
            let kind = ExprKind::Binary(op, Box::new([old, value]));
            value = Expr { kind, span: self.since(target.span) };
        }
        Ok(Some(Assignment { target, value, is_provided: false }))
    }
}

struct Parser<'c> {
    cursor: &'c mut Cursor,
    operands: usize,
}

impl Parser<'_> {
    fn conditional(&mut self) -> Parsed<Expr> {
        let condition = self.binary(0)?;
        if !self.cursor.eat("?") {
            return Ok(condition);
        }
        let (first, if_true) = (condition.span, self.conditional()?);
        self.cursor.expect(":")?;
        let kind = ExprKind::Conditional(Box::new([condition, if_true, self.conditional()?]));
        Ok(Expr { kind, span: self.cursor.since(first) })
    }

    /// Takes the operators that bind more tightly than `floor`.
    fn binary(&mut self, floor: u8) -> Parsed<Expr> {
        let mut left = self.operand()?;
        while let Some(&(text, op, precedence)) = OPERATORS.iter().find(|it| self.cursor.sees(it.0))
            && precedence > floor
            && !self.cursor.sees("/DISCARD/")
        {
            self.cursor.advance(text.len());
            let first = left.span;
            let kind = ExprKind::Binary(op, Box::new([left, self.binary(precedence)?]));
            left = Expr { kind, span: self.cursor.since(first) };
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let first = self.cursor.here();
        self.operands += 1;
        if self.operands > MAX_OPERANDS {
            let message = format!("the expression has more than {MAX_OPERANDS} operands");
            return Err(Diagnostic::error(first, message));
        }
        let prefixes = [("-", Unary::Negate), ("!", Unary::Not), ("~", Unary::Complement)];
        let kind = if let Some((_, op)) = prefixes.into_iter().find(|it| self.cursor.eat(it.0)) {
            ExprKind::Unary(op, Box::new(self.operand()?))
        } else if self.cursor.eat("+") {
            self.operand()?.kind
        } else if self.cursor.eat("(") {
            let inside = self.conditional()?;
            self.cursor.expect(")").map(|()| inside.kind)?
        } else {
            let is_number = self.cursor.rest().first().is_some_and(u8::is_ascii_digit);
            let name = self.cursor.name(is_in_symbol, "an expression")?;
            match &*name.text {
                text if is_number => ExprKind::Number(number(text).ok_or_else(|| {
                    Diagnostic::error(name.span, "this is no number of at most 64 bits")
                })?),
                "SIZEOF_HEADERS" | "sizeof_headers" => ExprKind::HeadersSize,
                _ if self.cursor.sees("(") && self.cursor.clone().usage().is_none() => {
                    self.call(&name)?
                }
                _ => ExprKind::Symbol(name.text),
            }
        };
        Ok(Expr { kind, span: self.cursor.since(first) })
    }

    fn call(&mut self, function: &Name) -> Parsed<ExprKind> {
        self.cursor.expect("(")?;
        let mut query =
            |builtin| Ok(ExprKind::Query(builtin, self.cursor.name(is_in_section_name, "a name")?));
        let kind = match &*function.text {
            "ADDR" => query(Builtin::Address),
            "LOADADDR" => query(Builtin::LoadAddress),
            "SIZEOF" => query(Builtin::Size),
            "ALIGNOF" => query(Builtin::Alignment),
            "ORIGIN" => query(Builtin::Origin),
            "LENGTH" => query(Builtin::Length),
            "DEFINED" => query(Builtin::Defined),
            "CONSTANT" => match self.cursor.name(is_in_symbol, "a name")? {
                name if matches!(&*name.text, "MAXPAGESIZE" | "COMMONPAGESIZE") => {
                    Ok(ExprKind::PageSize)
                }
                name => unsupported(&name),
            },
            "ASSERT" => {
                let condition = self.conditional()?;
                self.cursor.expect(",")?;
                Ok(ExprKind::Assert(
                    Box::new(condition),
                    self.cursor.name(is_in_symbol, "a message")?.text,
                ))
            }
            // `-Ttext` and its kin place sections by name, so the default always holds.
            "SEGMENT_START" => {
                self.cursor.name(is_in_symbol, "a name")?;
                self.cursor.expect(",")?;
                Ok(self.conditional()?.kind)
            }
            _ => self.arithmetic(function),
        }?;
        self.cursor.expect(")").map(|()| kind)
    }

    fn arithmetic(&mut self, function: &Name) -> Parsed<ExprKind> {
        let first = self.conditional()?;
        let second = self.cursor.eat(",").then(|| self.conditional()).transpose()?;
        Ok(match (&*function.text, second) {
            ("ALIGN" | "BLOCK" | "NEXT", None) => ExprKind::Unary(Unary::AlignDot, Box::new(first)),
            ("ABSOLUTE", None) => ExprKind::Unary(Unary::Absolute, Box::new(first)),
            ("LOG2CEIL", None) => ExprKind::Unary(Unary::Log2Ceiling, Box::new(first)),
            ("DATA_SEGMENT_ALIGN", Some(_)) => ExprKind::Unary(Unary::NextPage, Box::new(first)),
            ("DATA_SEGMENT_END", None) => first.kind,
            ("DATA_SEGMENT_RELRO_END", Some(second)) => second.kind,
            ("ALIGN", Some(second)) => ExprKind::Binary(Binary::Align, Box::new([first, second])),
            ("MAX", Some(second)) => ExprKind::Binary(Binary::Max, Box::new([first, second])),
            ("MIN", Some(second)) => ExprKind::Binary(Binary::Min, Box::new([first, second])),
            _ => return unsupported(function),
        })
    }
}

/// As in C, but the radix may also be a suffix, and `K` and `M` scale.
fn number(text: &str) -> Option<u64> {
    let text = text.to_ascii_lowercase();
    let scaled = [("k", 1 << 10), ("m", 1 << 20), ("", 1)];
    let (text, scale) =
        scaled.into_iter().find_map(|(it, scale)| Some((text.strip_suffix(it)?, scale)))?;
    let suffixed = [('h', 16), ('o', 8), ('b', 2), ('d', 10)];
    let (digits, radix) = text
        .strip_prefix("0x")
        .map(|digits| (digits, 16))
        .or_else(|| {
            suffixed.into_iter().find_map(|(it, radix)| Some((text.strip_suffix(it)?, radix)))
        })
        .unwrap_or((text, if text.starts_with('0') { 8 } else { 10 }));
    u64::from_str_radix(digits, radix).ok()?.checked_mul(scale)
}
