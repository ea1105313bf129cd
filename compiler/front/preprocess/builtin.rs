//! Macros whose replacement is computed.

use super::macros::Form;
use super::state::{Frame, Preprocessor, Result, error};
use super::substitute::{escape, unescape};
use crate::front::lex::Lexeme;
use crate::front::token::{Punct, TokenKind};
use crate::source::{Position, Span};
use std::time::{SystemTime, UNIX_EPOCH};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Line,
    File,
    FileName,
    BaseFile,
    IncludeLevel,
    Counter,
    Date,
    Time,
    Timestamp,
    Pragma,
    HasInclude,
    HasIncludeNext,
    HasEmbed,
    HasAttribute,
    HasStandardAttribute,
    HasFunction,
    /// A name in `#pragma GCC poison`.
    Poisoned,
}

const BUILTINS: [(&str, Builtin); 16] = [
    ("__LINE__", Builtin::Line),
    ("__FILE__", Builtin::File),
    ("__FILE_NAME__", Builtin::FileName),
    ("__BASE_FILE__", Builtin::BaseFile),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("__COUNTER__", Builtin::Counter),
    ("__DATE__", Builtin::Date),
    ("__TIME__", Builtin::Time),
    ("__TIMESTAMP__", Builtin::Timestamp),
    ("_Pragma", Builtin::Pragma),
    ("__has_include", Builtin::HasInclude),
    ("__has_include_next", Builtin::HasIncludeNext),
    ("__has_attribute", Builtin::HasAttribute),
    ("__has_c_attribute", Builtin::HasStandardAttribute),
    ("__has_embed", Builtin::HasEmbed),
    ("__has_builtin", Builtin::HasFunction),
];

const STANDARD_ATTRIBUTES: [&str; 8] = [
    "deprecated",
    "fallthrough",
    "maybe_unused",
    "nodiscard",
    "noreturn",
    "_Noreturn",
    "reproducible",
    "unsequenced",
];

/// What `__has_c_attribute` says of each of those.
const STANDARD_ATTRIBUTES_DATE: u64 = 202_311;

impl Preprocessor<'_> {
    pub fn define_builtins(&mut self) {
        for (name, builtin) in BUILTINS {
            let name = self.names.intern(name);
            self.macros.define(name, Span::NONE, self.frame.header, Form::Builtin(builtin));
        }
    }

    /// Pushes the replacement. False if the name is left for a later scan.
    pub fn expand_builtin(&mut self, builtin: Builtin, name: Lexeme) -> bool {
        // A pragma takes effect where it ends up, not where it is an argument.
        if builtin == Builtin::Pragma && (self.expansion.depth > 0 || self.frame.lexer.in_directive)
        {
            return false;
        }
        if self.enter_nested(name.span) {
            let replacement = self.evaluate_builtin(builtin, name).unwrap_or_else(|error| {
                self.report(*error);
                Some(self.truth(false, name.span))
            });
            self.expansion.depth -= 1;
            self.expansion.pending.extend(replacement);
        }
        true
    }

    fn evaluate_builtin(&mut self, builtin: Builtin, name: Lexeme) -> Result<Option<Lexeme>> {
        let span = name.span;
        Ok(Some(match builtin {
            Builtin::Poisoned => self.use_poisoned(name)?,
            Builtin::Line => self.number(self.position(span).line.into(), span),
            Builtin::File => {
                self.string(&self.file_name(&self.position(span).file, &self.frame), span)
            }
            Builtin::FileName => {
                let name = self.position(span).file;
                let path = self.exact_name(&name, &self.frame).to_vec();
                self.string(path.rsplit(|&byte| byte == b'/').next().unwrap_or_default(), span)
            }
            Builtin::BaseFile => {
                let main = self.includers.first().unwrap_or(&self.frame);
                self.string(&self.file_name(&main.file.name, main), span)
            }
            Builtin::IncludeLevel => self.number(self.includers.len() as u64, span),
            Builtin::Counter => {
                self.counter += 1;
                self.number(self.counter - 1, span)
            }
            Builtin::Date | Builtin::Time | Builtin::Timestamp => {
                let now = self.options.source_date_epoch.unwrap_or_else(|| self.clock(builtin));
                self.string(format_moment(now, builtin).as_bytes(), span)
            }
            Builtin::Pragma => {
                let operand = self.parenthesized(name, |this| Ok(this.operand()))?;
                let TokenKind::String(literal) = operand.kind else {
                    return error(span, "`_Pragma` takes a string literal");
                };
                self.pragma_operator(&unescape(self.names.spelling(literal)), span)?;
                return Ok(None);
            }
            Builtin::HasInclude | Builtin::HasIncludeNext => {
                let header = self.parenthesized(name, Self::header_name)?;
                let found = self.find_header(&header, builtin == Builtin::HasIncludeNext);
                self.truth(matches!(found, Ok(Some(_))), span)
            }
            Builtin::HasEmbed => {
                let presence = self.parenthesized(name, Self::has_embed)?;
                self.number(presence as u64, span)
            }
            Builtin::HasAttribute | Builtin::HasStandardAttribute => {
                let Some((operand, _)) = self.parenthesized(name, Self::attribute_name)? else {
                    return error(span, format!("`{}` takes a name", name.text(&self.names)));
                };
                let is_gnu = builtin == Builtin::HasAttribute;
                match operand.strip_prefix("gnu::").or(is_gnu.then_some(&operand)) {
                    Some(own) => self.truth((self.features.has_attribute)(own), span),
                    None if STANDARD_ATTRIBUTES.contains(&&*operand) => {
                        self.number(STANDARD_ATTRIBUTES_DATE, span)
                    }
                    None => self.truth(false, span),
                }
            }
            Builtin::HasFunction => {
                let operand = self.parenthesized(name, |this| Ok(this.operand()))?;
                let Some(operand) = operand.name().map(|name| self.names.text(name)) else {
                    return error(span, format!("`{}` takes a name", name.text(&self.names)));
                };
                self.truth((self.features.has_builtin)(operand), span)
            }
        }))
    }

    /// The next token, which is left unread if it is an `End`.
    pub fn operand(&mut self) -> Lexeme {
        let token = self.next();
        if token.is_end() {
            self.put_back(token);
        }
        token
    }

    /// Whether `punct` comes next. It is left unread.
    pub fn next_is(&mut self, punct: Punct) -> bool {
        let token = self.next();
        self.unread(token);
        token.is(punct)
    }

    fn unread(&mut self, token: Lexeme) {
        if token.is_end() { self.put_back(token) } else { self.expansion.pending.push(token) }
    }

    /// The `name` or `vendor::name` that comes next, without the underscores that may surround each.
    pub fn scoped_name(&mut self) -> Result<Option<(String, Span)>> {
        let bare = |this: &Self, token: Lexeme| {
            let text = this.names.text(token.name()?);
            Some(
                text.strip_prefix("__")
                    .and_then(|it| it.strip_suffix("__"))
                    .unwrap_or(text)
                    .to_owned(),
            )
        };
        let first = self.next();
        let Some(mut text) = bare(self, first) else {
            self.unread(first);
            return Ok(None);
        };
        if self.next_is(Punct::Colon) {
            let [_, colon, second] = [(); 3].map(|()| self.operand());
            match bare(self, second).filter(|_| colon.is(Punct::Colon)) {
                Some(own) => text += &format!("::{own}"),
                None => return error(first.span, "expected `::` and a name after this"),
            }
        }
        Ok(Some((text, first.span)))
    }

    /// Passes a token that is no name, too.
    fn attribute_name(&mut self) -> Result<Option<(String, Span)>> {
        let name = self.scoped_name()?;
        if name.is_none() {
            self.operand();
        }
        Ok(name)
    }

    fn parenthesized<T>(&mut self, name: Lexeme, read: fn(&mut Self) -> Result<T>) -> Result<T> {
        if self.operand().is(Punct::LeftParen) {
            let operand = read(self)?;
            if self.operand().is(Punct::RightParen) {
                return Ok(operand);
            }
        }
        error(name.span, format!("`{}` takes one operand in parentheses", name.text(&self.names)))
    }

    fn position(&self, span: Span) -> Position {
        self.sources.position(span).unwrap_or_else(|| self.frame.file.position(self.frame.lexer.at))
    }

    /// What `__FILE__` says for the file of `frame`, which calls itself `name`.
    fn file_name(&self, name: &str, frame: &Frame) -> Vec<u8> {
        let exact = self.exact_name(name, frame);
        let renamed = self.options.macro_prefixes.iter().rev().find_map(|(old, new)| {
            let rest =
                exact.strip_prefix(old.as_bytes()).or(name.strip_prefix(old).map(str::as_bytes));
            Some([new.as_bytes(), rest?].concat())
        });
        renamed.unwrap_or_else(|| exact.to_vec())
    }

    /// `name` with the bytes that are not UTF-8, unless `#line` gave it.
    fn exact_name<'n>(&'n self, name: &'n str, frame: &Frame) -> &'n [u8] {
        let path =
            self.headers[frame.header].path.as_ref().filter(|it| it.to_string_lossy() == name);
        path.map_or(name.as_bytes(), |path| path.as_os_str().as_encoded_bytes())
    }

    /// The present, or for `__TIMESTAMP__` the last change to the file, in seconds since 1970.
    fn clock(&self, builtin: Builtin) -> u64 {
        let path = self.headers[self.frame.header].path.as_ref();
        let changed = path
            .filter(|_| builtin == Builtin::Timestamp)
            .and_then(|it| it.metadata().ok()?.modified().ok());
        changed
            .unwrap_or_else(SystemTime::now)
            .duration_since(UNIX_EPOCH)
            .unwrap_or_default()
            .as_secs()
    }

    fn number(&mut self, value: u64, span: Span) -> Lexeme {
        Lexeme::new(TokenKind::Number(self.names.add_literal(value.to_string().as_bytes())), span)
    }

    fn string(&mut self, content: &[u8], span: Span) -> Lexeme {
        let mut text = vec![b'"'];
        escape(content, &mut text);
        text.push(b'"');
        self.charge(text.len(), span);
        Lexeme::new(TokenKind::String(self.names.add_literal(&text)), span)
    }
}

/// Spells a number of seconds since 1970, in UTC, as the builtin does.
fn format_moment(seconds: u64, builtin: Builtin) -> String {
    const END_OF_9999: u64 = 253_402_300_799;
    let seconds = seconds.min(END_OF_9999);
    let days = seconds / 86_400;
    let (year, month, day) = calendar_date(days);
    let time = format!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    let weekday = ["Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"][(days % 7) as usize];
    match builtin {
        Builtin::Date => format!("{month} {day:2} {year}"),
        Builtin::Time => time,
        _ => format!("{weekday} {month} {day:2} {time} {year}"),
    }
}

fn calendar_date(mut days: u64) -> (u64, &'static str, u64) {
    const MONTHS: [&str; 12] =
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let mut year = 1970u64;
    loop {
        let leap = year.is_multiple_of(if year.is_multiple_of(100) { 400 } else { 4 });
        let lengths = [31, 28 + u64::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
        for (month, length) in MONTHS.into_iter().zip(lengths) {
            if days < length {
                return (year, month, days + 1);
            }
            days -= length;
        }
        year += 1;
    }
}
