//! The parser's position in the tokens, and the readers of keywords and numbers.

use super::keywords::{Keyword, quiet_nan};
use super::lexer::{Kind, Token, token_at, unquote};
use crate::ir::{Operand, Type};
use crate::source::{Diagnostic, SourceFile, Span};

pub type Parsed<T> = Result<T, Diagnostic>;

pub struct Cursor<'t> {
    file: &'t SourceFile,
    pub token: Token<'t>,
    previous_end: usize,
}

impl<'t> Cursor<'t> {
    pub fn new(file: &'t SourceFile) -> Self {
        Cursor { file, token: token_at(&file.text, 0), previous_end: 0 }
    }

    pub fn advance(&mut self) -> Token<'t> {
        self.previous_end = self.token.end;
        let next = self.lookahead();
        std::mem::replace(&mut self.token, next)
    }

    pub fn lookahead(&self) -> Token<'t> {
        token_at(&self.file.text, self.token.end)
    }

    pub fn span(&self, token: Token) -> Span {
        self.file.span(token.start, token.end)
    }

    /// From `first` to the last token that was taken.
    pub fn span_from(&self, first: Token) -> Span {
        self.file.span(first.start, self.previous_end.max(first.start))
    }

    pub fn error<T>(&self, token: Token, message: impl Into<String>) -> Parsed<T> {
        Err(Diagnostic::error(self.span(token), message))
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        let found = match self.token.kind {
            Kind::Newline => "the end of the line".to_owned(),
            Kind::End => "the end of the file".to_owned(),
            Kind::String => "a string".to_owned(),
            Kind::Invalid => match self.file.text[self.token.start] {
                b'"' => "a string that is unclosed or not UTF-8".to_owned(),
                byte => format!("`{}`", byte.escape_ascii()),
            },
            _ => format!("`{:.40}`", self.token.text),
        };
        self.error(self.token, format!("expected {what}, found {found}"))
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.token.text == text;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn take(&mut self, kind: Kind, what: &str) -> Parsed<Token<'t>> {
        if self.token.kind == kind { Ok(self.advance()) } else { self.expected(what) }
    }

    pub fn eat_keyword<K: Keyword>(&mut self) -> Option<K> {
        let is_word = self.token.kind == Kind::Word;
        let keyword = K::from_keyword(self.token.text).filter(|_| is_word)?;
        self.advance();
        Some(keyword)
    }

    pub fn keyword<K: Keyword>(&mut self, what: &str) -> Parsed<K> {
        self.eat_keyword().map_or_else(|| self.expected(what), Ok)
    }

    /// A string of UTF-8.
    pub fn string(&mut self) -> Parsed<Box<str>> {
        let token = self.take(Kind::String, "a string")?;
        let text = unquote(token.text).and_then(|bytes| String::from_utf8(bytes).ok());
        text.map_or_else(|| self.error(token, "the string is not valid"), |text| Ok(text.into()))
    }

    pub fn skip_newlines(&mut self) {
        while self.token.kind == Kind::Newline {
            self.advance();
        }
    }

    /// Whether a statement ends here. A closing brace ends one as a newline does.
    pub fn at_line_end(&self) -> bool {
        matches!(self.token.kind, Kind::Newline | Kind::End) || self.token.text == "}"
    }

    pub fn end_line(&mut self) -> Parsed<()> {
        if !self.at_line_end() {
            return self.expected("the end of the line");
        }
        self.skip_newlines();
        Ok(())
    }

    /// Moves to the next entry of a list in braces, whose entries are parted by commas or newlines.
    /// False once it has taken the closing brace.
    pub fn next_entry(&mut self) -> bool {
        self.eat(",");
        self.skip_newlines();
        !self.eat("}")
    }

    /// An integer that fits `N`.
    pub fn number<N: TryFrom<i128>>(&mut self) -> Parsed<N> {
        let first = self.token;
        let value = self.integer()?;
        N::try_from(value).map_err(|_| self.out_of_range(first))
    }

    /// The number after `name`, if `name` comes next.
    pub fn option<N: TryFrom<i128>>(&mut self, name: &str) -> Parsed<Option<N>> {
        self.eat(name).then(|| self.number()).transpose()
    }

    /// An optional `+N` or `-N`.
    pub fn offset<N: TryFrom<i128> + Default>(&mut self) -> Parsed<N> {
        if self.eat("+") || self.token.text == "-" { self.number() } else { Ok(N::default()) }
    }

    /// An integer that fits `bits` bits as a signed or an unsigned number.
    pub fn bit_pattern(&mut self, bits: u32) -> Parsed<i64> {
        let first = self.token;
        let value = self.integer()?;
        let fits = (-1 << (bits - 1)..1 << bits).contains(&value);
        if fits { Ok(value as i64) } else { Err(self.out_of_range(first)) }
    }

    /// The normalized bits of a constant.
    pub fn constant(&mut self, ty: Type) -> Parsed<i64> {
        if !ty.is_float() || self.eat("bits") {
            return Ok(ty.normalize(self.bit_pattern(ty.bits())?));
        }
        if self.eat("nan") {
            return Ok(quiet_nan(ty));
        }
        let sign = i64::from(self.eat("-")) << (ty.bits() - 1);
        let text = self.token.text;
        let magnitude = match ty {
            _ if text != "inf" && !text.starts_with(|c: char| c.is_ascii_digit()) => None,
            Type::F32 => text.parse().ok().map(Operand::f32),
            _ => text.parse().ok().map(Operand::f64),
        };
        let Some(Operand::Const(bits)) = magnitude else { return self.expected("a float") };
        self.advance();
        Ok(ty.normalize(bits | sign))
    }

    fn integer(&mut self) -> Parsed<i128> {
        let sign = if self.eat("-") { -1 } else { 1 };
        let text = self.token.text;
        let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16));
        if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
            return self.expected("an integer");
        }
        self.advance();
        Ok(sign * i128::from_str_radix(digits, radix).unwrap_or(i128::MAX))
    }

    fn out_of_range(&self, first: Token) -> Diagnostic {
        Diagnostic::error(self.span_from(first), "the number is out of range")
    }
}
