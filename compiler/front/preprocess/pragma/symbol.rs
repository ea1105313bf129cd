//! The pragmas that say what a name is to the linker. The checker applies them at the unit's end.

use crate::front::lex::Lexeme;
use crate::front::names::Literal;
use crate::front::preprocess::state::{Preprocessor, Result, error};
use crate::front::token::{Punct, TokenKind};

impl Preprocessor<'_> {
    pub(super) fn weak_pragma(&mut self, tokens: &[Lexeme]) -> Result<()> {
        let names = match tokens[1..] {
            [name] => self.join_names(&[name]),
            [name, equal, target] if equal.is(Punct::Equal) => self.join_names(&[name, target]),
            _ => None,
        };
        let Some(names) = names else {
            return error(tokens[0].span, "expected `#pragma weak NAME`, or `NAME = TARGET`");
        };
        self.expansion.pending.push(Lexeme::new(TokenKind::Weak(names), tokens[1].span));
        Ok(())
    }

    pub(super) fn rename_pragma(&mut self, tokens: &[Lexeme]) -> Result<()> {
        let operands = self.expanded(&tokens[1..]);
        let Some(names) = self.join_names(&operands).filter(|_| operands.len() == 2) else {
            return error(tokens[0].span, "expected `#pragma redefine_extname NAME SYMBOL`");
        };
        self.expansion.pending.push(Lexeme::new(TokenKind::Rename(names), tokens[1].span));
        Ok(())
    }

    /// `None` unless all are names.
    fn join_names(&mut self, tokens: &[Lexeme]) -> Option<Literal> {
        let names = tokens.iter().map(|token| Some(self.names.bytes(token.name()?)));
        let text = names.collect::<Option<Vec<_>>>()?.join(&b' ');
        Some(self.names.add_literal(&text))
    }
}
