//! C23's `[[...]]`.
//!
//! Two brackets open nothing else in C, so the first becomes the keyword of attributes. The grammar
//! then takes these lists wherever it takes `__attribute__`.

use super::{Parser, Result, is_punct};
use crate::front::attributes::{Attributes, Flag};
use crate::front::names::Name;
use crate::front::token::{Keyword, Punct, TokenKind};

impl Parser<'_> {
    #[inline]
    pub(super) fn opens_standard_attributes(&self, at: usize) -> bool {
        self.keyword_of(self.tokens[at]) == Some(Keyword::Attribute)
            && matches!(self.tokens[at].kind, TokenKind::Identifier(name) if self.check.program.names.bytes(name) == b"[[")
    }

    #[inline]
    pub(super) fn at_standard_attributes(&self) -> bool {
        self.keyword == Some(Keyword::Attribute) && self.opens_standard_attributes(self.at)
    }

    /// Whether the lists here are those of a label or of a statement that is not empty.
    pub(super) fn at_statement_attributes(&self) -> bool {
        self.at_standard_attributes() && {
            let next = self.peek_past_attributes(0);
            !is_punct(next, Punct::Semicolon) && !self.starts_specifiers(next)
        }
    }

    /// The index after the list that starts at `open`.
    pub(super) fn after_standard_attributes(&self, open: usize) -> Option<usize> {
        let mut depth = 0;
        let close = (open..self.tokens.len()).find(|&at| {
            let opens =
                is_punct(self.tokens[at], Punct::LeftBracket) || self.opens_standard_attributes(at);
            depth += i32::from(opens) - i32::from(is_punct(self.tokens[at], Punct::RightBracket));
            depth == 0
        });
        close.map(|close| close + 1)
    }

    pub(super) fn standard_attribute(
        &mut self,
        first: Name,
        attributes: &mut Attributes,
    ) -> Result<()> {
        let start = self.token.span;
        let mut full_name = self.bare_text(first).to_owned();
        if is_punct(self.peek(1), Punct::Colon) && is_punct(self.peek(2), Punct::Colon) {
            self.seek(self.at + 3);
            match self.token.kind {
                TokenKind::Identifier(name) if full_name == "gnu" => {
                    return self.attribute(name, attributes);
                }
                TokenKind::Identifier(name) => full_name += &format!("::{}", self.bare_text(name)),
                _ => return self.expected("the name of an attribute"),
            }
        }
        match &*full_name {
            "deprecated" | "maybe_unused" => return self.attribute(first, attributes),
            "nodiscard" => attributes.set(Flag::WarnUnusedResult),
            "noreturn" | "_Noreturn" => attributes.set(Flag::NoReturn),
            // One steers a warning that kempe lacks, and two are promises that it leaves unused.
            "fallthrough" | "reproducible" | "unsequenced" => {}
            other => self.check.warn(
                "attributes",
                start,
                format!("the unknown attribute `{other}` is ignored"),
            ),
        }
        self.bump();
        if self.is(Punct::LeftParen) { self.skip_parenthesized() } else { Ok(()) }
    }
}
