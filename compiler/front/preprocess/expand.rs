//! Macro expansion.
//!
//! The tokens that wait to be rescanned lie on one stack, the next on top. A macro is active from
//! when its replacement is pushed until a token below that is read, and its name is painted if it
//! is read meanwhile. An argument is expanded by pushing it above an `End` and reading up to that.
//! Arguments live on stacks too, so that an expansion allocates nothing.

use super::limits;
use super::macros::{Body, Form, MacroId, Role};
use super::state::{Preprocessor, Result, error};
use crate::front::lex::Lexeme;
use crate::front::token::{Punct, TokenKind};
use crate::source::{Diagnostic, Span};
use std::ops::Range;

/// Ranges of `Expansion::argument_tokens`.
#[derive(Clone)]
pub struct Argument {
    pub written: Range<usize>,
    /// Known from the start if the argument names no macro.
    pub expanded: Option<Range<usize>>,
}

/// An invocation whose arguments have been read.
#[derive(Clone, Copy)]
pub struct Invocation {
    pub span: Span,
    pub body: Body,
    /// The index in `Expansion::arguments` of the first.
    pub first_argument: usize,
    /// There is no variadic argument, not even an empty one.
    pub variadic_omitted: bool,
}

#[derive(Default)]
pub struct Expansion {
    pub pending: Vec<Lexeme>,
    /// The active macros, each with the height of `pending` below its replacement.
    active: Vec<(MacroId, usize)>,
    pub argument_tokens: Vec<Lexeme>,
    pub arguments: Vec<Argument>,
    /// The replacement that is being built.
    pub replacement: Vec<Lexeme>,
    /// How many arguments and operands are being expanded, one inside the other.
    pub depth: usize,
    work: usize,
    /// What `work` was when the outermost invocation began.
    work_before: usize,
}

impl Expansion {
    pub fn abandon(&mut self) {
        self.pending.clear();
    }
}

impl Preprocessor<'_> {
    /// The next token after expansion. `End` ends a file, a directive or an argument.
    #[inline(always)]
    pub fn next_expanded(&mut self) -> Lexeme {
        let mut spaced = false;
        loop {
            let mut token = self.next_written();
            token.flags.spaced |= spaced;
            match self.macro_named(&mut token) {
                Some(id) if self.expand(id, token) => spaced = token.flags.spaced,
                _ => return token,
            }
        }
    }

    /// `next_expanded`, for all but the hottest loops.
    #[inline(never)]
    pub fn next(&mut self) -> Lexeme {
        self.next_expanded()
    }

    /// `next`, but a replacement does not inherit the space before its macro's name.
    pub fn next_as_spaced(&mut self) -> Lexeme {
        loop {
            let mut token = self.next_written();
            if !self.macro_named(&mut token).is_some_and(|id| self.expand(id, token)) {
                return token;
            }
        }
    }

    /// The next token, with directives obeyed but no macro expanded.
    #[inline(never)]
    pub fn next_unexpanded(&mut self) -> Lexeme {
        let mut token = self.next_written();
        self.macro_named(&mut token);
        token
    }

    #[inline(always)]
    fn next_written(&mut self) -> Lexeme {
        loop {
            let Expansion { pending, active, .. } = &mut self.expansion;
            while let Some((id, _)) = active.pop_if(|(_, below)| *below >= pending.len()) {
                self.macros.definitions[id].active = false;
            }
            if let Some(token) = pending.pop() {
                return token;
            }
            let token = self.frame.lexer.next_inlined(&self.frame.file.text, &mut self.names);
            if !(token.is(Punct::Hash) && token.flags.line_start) {
                return token;
            }
            self.directive(token.span);
        }
    }

    /// The macro that `token` may invoke. Paints the token if that macro is active.
    #[inline(always)]
    fn macro_named(&self, token: &mut Lexeme) -> Option<MacroId> {
        let id = self.macros.get(token.name()?)?;
        token.flags.painted |= self.macros.definitions[id].active;
        (!token.flags.painted).then_some(id)
    }

    /// Pushes the replacement of the macro at `name`. False if the name is no invocation.
    #[inline(never)]
    fn expand(&mut self, id: MacroId, name: Lexeme) -> bool {
        let expansion = &mut self.expansion;
        if expansion.active.is_empty() && expansion.depth == 0 {
            expansion.work_before = expansion.work;
        }
        let body = match self.macros.definitions[id].form {
            Form::Parsed(body) => body,
            Form::Unparsed => self.parse_macro(id),
            Form::Builtin(builtin) => return self.expand_builtin(builtin, name),
        };
        if body.parameters.is_some() && !self.take_left_paren() {
            return false;
        }
        let first_token = self.expansion.argument_tokens.len();
        let first_argument = self.expansion.arguments.len();
        let invocation =
            Invocation { span: name.span, body, first_argument, variadic_omitted: false };
        if let Err(error) = self.invoke(id, name, invocation) {
            self.report(*error);
        }
        self.expansion.argument_tokens.truncate(first_token);
        self.expansion.arguments.truncate(first_argument);
        true
    }

    fn invoke(&mut self, id: MacroId, name: Lexeme, mut invocation: Invocation) -> Result<()> {
        if let Some(parameters) = invocation.body.parameters {
            self.read_arguments(name, &mut invocation, parameters.into())?;
            let arguments = &self.expansion.arguments[invocation.first_argument..];
            if arguments.iter().any(|argument| argument.expanded.is_none()) {
                self.expand_arguments(invocation);
            }
        }
        self.expansion.active.push((id, self.expansion.pending.len()));
        self.macros.definitions[id].active = true;
        self.push_replacement(invocation);
        if self.stopped {
            self.expansion.abandon();
        }
        Ok(())
    }

    fn take_left_paren(&mut self) -> bool {
        let found = match self.expansion.pending.last() {
            Some(next) => next.is(Punct::LeftParen),
            None => {
                let (lexer, text) = (&mut self.frame.lexer, &self.frame.file.text);
                lexer.skip_blanks(text) && text[lexer.at] == b'('
            }
        };
        if found {
            self.next_unexpanded();
        }
        found
    }

    fn read_arguments(
        &mut self,
        name: Lexeme,
        invocation: &mut Invocation,
        parameters: usize,
    ) -> Result<()> {
        let variadic = invocation.body.variadic;
        let mut count = 0;
        loop {
            count += 1;
            let start = self.expansion.argument_tokens.len();
            let (end, names_macro) = self.read_argument(variadic && count == parameters);
            let written = start..self.expansion.argument_tokens.len();
            self.charge(written.len(), name.span);
            if end.is_end() {
                self.put_back(end);
                let name = name.text(&self.names);
                return error(invocation.span, format!("the arguments of `{name}` are not closed"));
            }
            let is_lone_and_empty = count == 1 && written.is_empty() && end.is(Punct::RightParen);
            if is_lone_and_empty && (parameters == 0 || variadic && parameters == 1) {
                count = 0;
                break;
            }
            let expanded = (!names_macro).then(|| written.clone());
            self.expansion.arguments.push(Argument { written, expanded });
            if end.is(Punct::RightParen) {
                break;
            }
        }
        if variadic && count + 1 == parameters {
            invocation.variadic_omitted = true;
            self.expansion.arguments.push(Argument { written: 0..0, expanded: Some(0..0) });
        } else if count != parameters {
            let (name, needed) = (name.text(&self.names), parameters - usize::from(variadic));
            let least = if variadic { "at least " } else { "" };
            let plural = if needed == 1 { "" } else { "s" };
            let message =
                format!("the macro `{name}` takes {least}{needed} argument{plural}, not {count}");
            return error(invocation.span, message);
        }
        Ok(())
    }

    /// Returns the token that ends the argument, and whether the argument may invoke a macro.
    fn read_argument(&mut self, takes_commas: bool) -> (Lexeme, bool) {
        let (mut depth, mut names_macro) = (0usize, false);
        let end = loop {
            let mut token = self.next_written();
            match token.kind {
                TokenKind::Identifier(_) => names_macro |= self.macro_named(&mut token).is_some(),
                TokenKind::End => break token,
                TokenKind::Punct(Punct::Comma) if depth == 0 && !takes_commas => break token,
                TokenKind::Punct(Punct::RightParen) if depth == 0 => break token,
                TokenKind::Punct(Punct::RightParen) => depth -= 1,
                TokenKind::Punct(Punct::LeftParen) => depth += 1,
                _ => {}
            }
            self.expansion.argument_tokens.push(token);
        };
        (end, names_macro)
    }

    /// Restores an `End` that was read too early. That of a file or a line comes again by itself.
    pub fn put_back(&mut self, end: Lexeme) {
        if end.span == Span::NONE {
            self.expansion.pending.push(end);
        }
    }

    /// Expands the arguments that the body needs in that form.
    fn expand_arguments(&mut self, invocation: Invocation) {
        for item in invocation.body.items() {
            let index = match self.macros.items[item].role {
                Role::Expanded(parameter) => invocation.first_argument + usize::from(parameter),
                Role::Optional(_) => self.expansion.arguments.len() - 1,
                Role::Token | Role::Written(_) => continue,
            };
            if let Argument { written, expanded: None } = self.expansion.arguments[index].clone() {
                let expanded = self.expand_argument(written, invocation.span);
                self.expansion.arguments[index].expanded = Some(expanded);
            }
        }
    }

    fn expand_argument(&mut self, written: Range<usize>, span: Span) -> Range<usize> {
        if !self.enter_nested(span) {
            return written;
        }
        let Expansion { pending, argument_tokens, .. } = &mut self.expansion;
        pending.push(Lexeme::new(TokenKind::End, Span::NONE));
        pending.extend(argument_tokens[written].iter().rev());
        let start = argument_tokens.len();
        loop {
            let token = self.next_expanded();
            if token.is_end() {
                break;
            }
            self.expansion.argument_tokens.push(token);
        }
        self.expansion.depth -= 1;
        start..self.expansion.argument_tokens.len()
    }

    /// Counts one more level of recursion, unless there is no room for it.
    pub fn enter_nested(&mut self, span: Span) -> bool {
        if self.expansion.depth == limits::NESTING {
            let message =
                format!("macro invocations are nested more than {} deep", limits::NESTING);
            self.stop(Diagnostic::error(span, message));
        }
        self.expansion.depth += usize::from(!self.stopped);
        !self.stopped
    }

    /// Counts tokens moved or bytes spelled against the limits.
    #[inline]
    pub fn charge(&mut self, work: usize, span: Span) {
        let expansion = &mut self.expansion;
        expansion.work += work;
        if expansion.work - expansion.work_before > limits::INVOCATION_WORK
            || expansion.work > limits::UNIT_WORK
        {
            self.stop_expanding(span);
        }
    }

    #[cold]
    fn stop_expanding(&mut self, span: Span) {
        let (one, all) = (limits::INVOCATION_WORK, limits::UNIT_WORK);
        let note = format!("the limit is {one} tokens for one invocation, and {all} for a file");
        self.stop(
            Diagnostic::error(span, "macro expansion is too large").with_note(Span::NONE, note),
        );
    }
}
