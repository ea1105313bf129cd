//! Builds a macro's replacement from its body and its arguments, with `#` and `##`.

use super::expand::{Argument, Expansion, Invocation};
use super::limits;
use super::macros::{Item, Role};
use super::state::Preprocessor;
use crate::front::lex::Lexeme;
use crate::front::token::{Punct, TokenKind};
use crate::source::{Diagnostic, Span};
use std::ops::Range;

impl Preprocessor<'_> {
    /// Puts the invocation's replacement on top of the pending tokens.
    #[inline]
    pub fn push_replacement(&mut self, invocation: Invocation) {
        if invocation.body.plain {
            return self.push_plain_replacement(invocation);
        }
        self.expansion.replacement.clear();
        self.substitute(invocation, invocation.body.items());
        self.expansion.pending.extend(self.expansion.replacement.iter().rev());
    }

    /// With nothing to join, a replacement can be written backwards, straight into its place.
    fn push_plain_replacement(
        &mut self,
        Invocation { span, body, first_argument, .. }: Invocation,
    ) {
        let Expansion { pending, arguments, argument_tokens, .. } = &mut self.expansion;
        let below = pending.len();
        for item in self.macros.items[body.items()].iter().rev() {
            let Role::Expanded(parameter) = item.role else {
                pending.push(Lexeme { span, ..item.lexeme });
                continue;
            };
            let argument = &arguments[first_argument + usize::from(parameter)];
            let tokens = &argument_tokens[argument.expanded.clone().unwrap_or_default()];
            pending.extend(tokens.iter().rev());
            if let Some(first) = pending[below..].last_mut() {
                // An empty argument hands the space before it on to the next token.
                let keeps_own = tokens.is_empty() && first.flags.spaced;
                first.flags.spaced = keeps_own || item.lexeme.flags.spaced;
            }
            if pending.len() - below > limits::INVOCATION_WORK {
                break;
            }
        }
        let work = body.items().len() + 1 + pending.len() - below;
        self.charge(work, span);
    }

    /// Appends what the body's `items` stand for to the replacement.
    fn substitute(&mut self, invocation: Invocation, mut items: Range<usize>) {
        self.charge(items.len() + 1, invocation.span);
        // Where the run of operands that `##` joins began. An empty operand adds nothing to it.
        let mut run = self.expansion.replacement.len();
        // An empty operand hands the space before it on to the next token.
        let mut spaced = false;
        while let Some(index) = items.next().filter(|_| !self.stopped) {
            let item = self.macros.items[index];
            let start = self.expansion.replacement.len();
            self.append(invocation, item, &mut items);
            if item.stringified {
                self.stringify(start, invocation.span);
            }
            if !item.pasted {
                run = start;
                spaced |= item.lexeme.flags.spaced;
            }
            let is_comma_elision = item.pasted && self.is_comma_elision(invocation, index);
            let replacement = &mut self.expansion.replacement;
            if is_comma_elision {
                if invocation.variadic_omitted {
                    replacement.pop();
                }
            } else if let Some(first) = replacement.get_mut(start) {
                first.flags.spaced = std::mem::take(&mut spaced);
                if run < start {
                    self.paste(start, invocation.span);
                }
            }
        }
    }

    /// Appends one item. `rest` is the items after it, from which `__VA_OPT__` takes its own.
    #[inline]
    fn append(&mut self, invocation: Invocation, item: Item, rest: &mut Range<usize>) {
        let expansion = &mut self.expansion;
        let argument = |index| &expansion.arguments[invocation.first_argument + usize::from(index)];
        let tokens = match item.role {
            Role::Token => {
                return expansion.replacement.push(Lexeme { span: invocation.span, ..item.lexeme });
            }
            Role::Written(index) => argument(index).written.clone(),
            Role::Expanded(index) => argument(index).expanded.clone().unwrap_or_default(),
            Role::Optional(length) => {
                let content = rest.start..rest.start + length as usize;
                rest.start = content.end;
                if let Some(Argument { expanded: Some(tokens), .. }) = expansion.arguments.last()
                    && !tokens.is_empty()
                {
                    self.substitute(invocation, content);
                }
                return;
            }
        };
        expansion.replacement.extend_from_slice(&expansion.argument_tokens[tokens.clone()]);
        self.charge(tokens.len(), invocation.span);
    }

    /// Whether the item is the operand in GNU C's `, ## __VA_ARGS__`, which pastes nothing, and
    /// drops the comma if the argument is left out.
    fn is_comma_elision(&self, Invocation { body, .. }: Invocation, index: usize) -> bool {
        let (left, right) = (self.macros.items[index - 1], self.macros.items[index]);
        let is_last = |parameter| body.parameters == Some(parameter + 1);
        body.variadic
            && matches!(right.role, Role::Written(parameter) if is_last(parameter))
            && !right.stringified
            && left.lexeme.is(Punct::Comma)
    }

    /// Replaces the tokens from `start` on with a string of their spellings.
    fn stringify(&mut self, start: usize, span: Span) {
        let mut text = vec![b'"'];
        for index in start..self.expansion.replacement.len() {
            let token = self.expansion.replacement[index];
            let spelling = token.spelling(&self.names);
            if token.flags.spaced && index > start {
                text.push(b' ');
            }
            match token.kind {
                TokenKind::String(_) | TokenKind::Char(_) => escape(spelling, &mut text),
                _ => text.extend_from_slice(spelling),
            }
            self.charge(spelling.len(), span);
            if self.stopped {
                break;
            }
        }
        text.push(b'"');
        let string = Lexeme::from_spelling(&text, span, &mut self.names).unwrap_or_else(|| {
            self.report(Diagnostic::error(span, "`#` does not give a valid string"));
            self.truth(false, span)
        });
        self.expansion.replacement.truncate(start);
        self.expansion.replacement.push(string);
    }

    /// Joins the token at `index` to the one before it.
    fn paste(&mut self, index: usize, span: Span) {
        let [left, right] = [index - 1, index].map(|index| self.expansion.replacement[index]);
        let mut text = smallvec::SmallVec::<[u8; 64]>::from_slice(left.spelling(&self.names));
        text.extend_from_slice(right.spelling(&self.names));
        if text.is_empty() {
            return;
        }
        self.charge(text.len(), span);
        let Some(mut joined) = Lexeme::from_spelling(&text, span, &mut self.names) else {
            if self.is_assembly {
                self.expansion.replacement[index].flags.spaced = false;
                return;
            }
            let (left, right) = (left.text(&self.names), right.text(&self.names));
            let message = format!("pasting `{left}` and `{right}` does not give one token");
            return self.report(Diagnostic::error(span, message));
        };
        joined.flags.spaced = left.flags.spaced;
        self.expansion.replacement[index - 1] = joined;
        self.expansion.replacement.remove(index);
    }
}

/// Appends `bytes` as they are written inside a string literal.
pub fn escape(bytes: &[u8], text: &mut Vec<u8>) {
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => text.extend([b'\\', byte]),
            b'\n' => text.extend(b"\\n"),
            _ => text.push(byte),
        }
    }
}

/// The content of a string literal, with the work of [`escape`] undone.
pub fn unescape(literal: &[u8]) -> Vec<u8> {
    let open = literal.iter().position(|&byte| byte == b'"').unwrap_or(0);
    let mut bytes = literal[open + 1..literal.len() - 1].iter().copied().peekable();
    std::iter::from_fn(|| match bytes.next()? {
        b'\\' => bytes.next_if(|next| matches!(next, b'"' | b'\\')).or(Some(b'\\')),
        byte => Some(byte),
    })
    .collect()
}
