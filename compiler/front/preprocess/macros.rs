//! The table of macros, and the form in which their bodies are expanded.

use super::builtin::Builtin;
use super::headers::HeaderId;
use super::limits;
use super::state::{Known, Preprocessor, Result, error};
use crate::front::lex::{Lexeme, Lexer, spell};
use crate::front::names::{Name, Names};
use crate::front::token::{Punct, TokenKind};
use crate::index::{Id, IndexVec, define_id};
use crate::source::{Diagnostic, Span};
use smallvec::SmallVec;

define_id!(
    /// One definition. It outlives `#undef`, since an expansion may be under way.
    MacroId,
    "macro"
);

#[derive(Clone, Copy)]
pub struct Macro {
    /// The name in the definition.
    pub span: Span,
    pub header: HeaderId,
    pub form: Form,
    /// Its expansion is being rescanned.
    pub active: bool,
}

#[derive(Clone, Copy)]
pub enum Form {
    /// Only the name has been read.
    Unparsed,
    Parsed(Body),
    Builtin(Builtin),
}

#[derive(Clone, Copy)]
pub struct Body {
    /// `None` for an object-like macro. The variadic parameter counts.
    pub parameters: Option<u16>,
    pub variadic: bool,
    /// It has no `#`, `##` or `__VA_OPT__`.
    pub plain: bool,
    /// A range of `Macros::items`.
    start: u32,
    end: u32,
}

impl Body {
    fn empty(start: u32) -> Self {
        Body { parameters: None, variadic: false, plain: true, start, end: start }
    }

    pub fn items(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy)]
pub struct Item {
    pub role: Role,
    pub lexeme: Lexeme,
    /// `#` comes before it.
    pub stringified: bool,
    /// `##` comes before it.
    pub pasted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Token,
    /// An argument after its expansion.
    Expanded(u16),
    /// An argument as it is written: an operand of `#` or `##`.
    Written(u16),
    /// `__VA_OPT__`, whose content is the next so many items.
    Optional(u32),
}

pub struct Macros {
    by_name: IndexVec<Name, Option<MacroId>>,
    pub definitions: IndexVec<MacroId, Macro>,
    pub items: Vec<Item>,
}

impl Macros {
    /// With room for the common system headers, so that nothing is copied as the tables grow.
    pub fn new() -> Self {
        const ROOM: usize = 1 << 13;
        let (by_name, definitions) =
            (Vec::with_capacity(ROOM).into(), Vec::with_capacity(ROOM).into());
        Macros { by_name, definitions, items: Vec::with_capacity(ROOM) }
    }

    #[inline]
    pub fn get(&self, name: Name) -> Option<MacroId> {
        self.by_name.get(name).copied().flatten()
    }

    pub fn bind(&mut self, name: Name, definition: Option<MacroId>) {
        if name.index() >= self.by_name.len() {
            self.by_name.resize((name.index() + 1).next_power_of_two(), None);
        }
        self.by_name[name] = definition;
    }

    pub fn define(&mut self, name: Name, span: Span, header: HeaderId, form: Form) -> MacroId {
        let id = self.definitions.push(Macro { span, header, form, active: false });
        self.bind(name, Some(id));
        id
    }

    pub fn defined(&self) -> impl Iterator<Item = (Name, MacroId)> {
        self.by_name.entries().filter_map(|(name, id)| Some((name, (*id)?)))
    }
}

impl Preprocessor<'_> {
    /// Handles `#define`, after the name.
    pub fn define(&mut self, name: Name, span: Span) {
        let previous = self.macros.get(name);
        let id = self.macros.define(name, span, self.frame.header, Form::Unparsed);
        if self.frame.system {
            return;
        }
        let body = self.parse_macro(id);
        self.refuse_poisoned_in(body);
        let Some(previous) = previous else { return };
        let old_spelling = self.spell(previous);
        // `#pragma pop_macro` can bring a long definition back any number of times.
        self.charge(old_spelling.as_ref().map_or(0, Vec::len), span);
        if old_spelling != self.spell(id) {
            let message = format!("the macro `{}` is redefined", self.names.text(name));
            let mut warning = Diagnostic::warning("macro-redefined", span, message);
            let previous = self.macros.definitions[previous].span;
            if previous != Span::NONE {
                warning = warning.with_note(previous, "the previous definition is here");
            }
            self.warn(warning);
        }
    }

    /// The text of a macro's file, and a lexer that stands after the macro's name.
    fn reader(&mut self, id: MacroId) -> Reader<'_> {
        let definition = self.macros.definitions[id];
        let file = &self.headers[definition.header].file;
        let mut lexer = Lexer::for_line(file.base, (definition.span.end - file.base) as usize);
        lexer.is_assembly = self.is_assembly;
        Reader {
            text: &file.text,
            lexer,
            names: &mut self.names,
            known: &self.known,
            items: &mut self.macros.items,
            parameters: SmallVec::new(),
        }
    }

    /// A macro with an error in its definition expands to nothing.
    pub fn parse_macro(&mut self, id: MacroId) -> Body {
        let body = self.reader(id).definition().unwrap_or_else(|error| {
            self.report(*error);
            Body::empty(0)
        });
        self.macros.definitions[id].form = Form::Parsed(body);
        body
    }

    /// What follows the name in a definition, in a form that is equal for equal definitions.
    pub fn spell(&mut self, id: MacroId) -> Option<Vec<u8>> {
        if matches!(self.macros.definitions[id].form, Form::Builtin(_)) {
            return None;
        }
        let mut reader = self.reader(id);
        let mut tokens: Vec<_> =
            std::iter::from_fn(|| Some(reader.next()).filter(|token| !token.is_end())).collect();
        let mut head = 0;
        if tokens.first().is_some_and(|&first| opens_parameters(first)) {
            head =
                tokens.iter().position(|token| token.is(Punct::RightParen)).map_or(0, |at| at + 1);
        }
        tokens[..head].iter_mut().for_each(|token| token.flags.spaced = false);
        Some([spell(&tokens[..head], &self.names), spell(&tokens[head..], &self.names)].join(&b' '))
    }
}

fn opens_parameters(token: Lexeme) -> bool {
    token.is(Punct::LeftParen) && !token.flags.spaced
}

/// Parses one definition.
struct Reader<'a> {
    text: &'a [u8],
    lexer: Lexer,
    names: &'a mut Names,
    known: &'a Known,
    items: &'a mut Vec<Item>,
    /// Sorted by name, each with its position.
    parameters: SmallVec<[(Name, u16); 8]>,
}

impl Reader<'_> {
    fn next(&mut self) -> Lexeme {
        self.lexer.next(self.text, self.names)
    }

    fn definition(&mut self) -> Result<Body> {
        let start = self.items.len() as u32;
        let mut body = Body::empty(start);
        let mut first = self.next();
        if opens_parameters(first) {
            body.variadic = self.parameter_list()?;
            body.parameters = Some(self.parameters.len() as u16);
            first = self.next();
        }
        first.flags.spaced = false;
        self.sequence(first, body, None)?;
        body.end = self.items.len() as u32;
        body.plain = self.items[body.items()]
            .iter()
            .all(|item| !item.pasted && matches!(item.role, Role::Token | Role::Expanded(_)));
        Ok(body)
    }

    /// Tells whether the macro is variadic.
    fn parameter_list(&mut self) -> Result<bool> {
        loop {
            let mut token = self.next();
            match token.kind {
                TokenKind::Punct(Punct::RightParen) if self.parameters.is_empty() => {
                    return Ok(false);
                }
                TokenKind::Punct(Punct::Ellipsis) => {
                    self.add_parameter(self.known.va_args, token.span)?
                }
                TokenKind::Identifier(name) => {
                    self.add_parameter(name, token.span)?;
                    token = self.next();
                }
                _ => return error(token.span, "expected the name of a macro parameter"),
            }
            let variadic = token.is(Punct::Ellipsis);
            if variadic {
                token = self.next();
            }
            if token.is(Punct::RightParen) {
                return Ok(variadic);
            } else if variadic || !token.is(Punct::Comma) {
                return error(token.span, "expected `)` after the macro's parameters");
            }
        }
    }

    fn find_parameter(&self, name: Name) -> std::result::Result<u16, usize> {
        let index = self.parameters.binary_search_by_key(&name, |&(own, _)| own)?;
        Ok(self.parameters[index].1)
    }

    fn add_parameter(&mut self, name: Name, span: Span) -> Result<()> {
        let Err(index) = self.find_parameter(name) else {
            let name = self.names.text(name);
            return error(span, format!("two macro parameters are named `{name}`"));
        };
        if self.parameters.len() == limits::MACRO_PARAMETERS {
            let limit = limits::MACRO_PARAMETERS;
            return error(span, format!("a macro may have at most {limit} parameters"));
        }
        self.parameters.insert(index, (name, self.parameters.len() as u16));
        Ok(())
    }

    /// Reads items from `token` to the end of the line, or of the `__VA_OPT__` at `optional`.
    fn sequence(&mut self, mut token: Lexeme, body: Body, optional: Option<Span>) -> Result<()> {
        let mut previous: Option<usize> = None;
        let mut paste = None;
        let mut depth = 0usize;
        loop {
            match (token.kind, optional) {
                (TokenKind::End, Some(span)) => return error(span, "`__VA_OPT__` is not closed"),
                (TokenKind::End, None) => break,
                (TokenKind::Punct(Punct::RightParen), Some(_)) if depth == 0 => break,
                (TokenKind::Punct(Punct::RightParen), Some(_)) => depth -= 1,
                (TokenKind::Punct(Punct::LeftParen), Some(_)) => depth += 1,
                _ => {}
            }
            if token.is(Punct::HashHash) {
                let Some(left) = previous else {
                    return error(token.span, "`##` has nothing on its left");
                };
                self.items[left].role = self.items[left].role.unexpanded();
                paste = Some(token.span);
            } else {
                previous = Some(self.items.len());
                self.item(token, paste.take().is_some(), body, optional.is_some())?;
            }
            token = self.next();
        }
        paste.map_or(Ok(()), |span| error(span, "`##` has nothing on its right"))
    }

    /// Whether the `#` that was just read is assembly's own, since no parameter follows it.
    fn is_comment_mark(&mut self) -> bool {
        let mut ahead = self.lexer;
        ahead.is_assembly && {
            let name = ahead.next(self.text, self.names).name();
            name.is_none_or(|name| self.find_parameter(name).is_err())
        }
    }

    fn item(&mut self, first: Lexeme, pasted: bool, body: Body, in_optional: bool) -> Result<()> {
        let stringified =
            first.is(Punct::Hash) && body.parameters.is_some() && !self.is_comment_mark();
        let mut lexeme = if stringified { self.next() } else { first };
        lexeme.flags.spaced = first.flags.spaced;
        let role = match lexeme.name().and_then(|name| self.find_parameter(name).ok()) {
            Some(index) if stringified || pasted => Role::Written(index),
            Some(index) => Role::Expanded(index),
            None if body.variadic && lexeme.name() == Some(self.known.va_opt) => Role::Optional(0),
            None if stringified => return error(first.span, "`#` must precede a macro parameter"),
            None => Role::Token,
        };
        let index = self.items.len();
        self.items.push(Item { role, lexeme, stringified, pasted });
        if role == Role::Optional(0) {
            if in_optional || !self.next().is(Punct::LeftParen) {
                return error(lexeme.span, "`__VA_OPT__` takes parentheses, and cannot be nested");
            }
            let first = self.next();
            self.sequence(first, body, Some(lexeme.span))?;
            self.items[index].role = Role::Optional((self.items.len() - index - 1) as u32);
        }
        Ok(())
    }
}

impl Role {
    fn unexpanded(self) -> Role {
        match self {
            Role::Expanded(index) => Role::Written(index),
            other => other,
        }
    }
}
