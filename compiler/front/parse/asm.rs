//! `asm`, as a statement and outside functions.

use super::{Parser, Result};
use crate::front::check::{AsmSyntax, OperandSyntax};
use crate::front::token::{Keyword, Punct, TokenKind};

impl Parser<'_> {
    pub(super) fn file_asm(&mut self) -> Result<()> {
        self.bump();
        self.eat_keyword(Keyword::Volatile);
        let text = self.parenthesized(Self::string)?;
        self.check.file_asm(text);
        self.expect(Punct::Semicolon).map(drop)
    }

    /// Up to its `;`.
    pub(super) fn asm_statement(&mut self) -> Result<()> {
        let start = self.bump();
        let (mut is_volatile, mut is_goto) = (false, false);
        // `inline` asks the inliner to take the text for short, as it always does.
        while let Some(word @ (Keyword::Volatile | Keyword::Inline | Keyword::Goto)) = self.keyword
        {
            is_volatile |= word == Keyword::Volatile;
            is_goto |= word == Keyword::Goto;
            self.bump();
        }
        let syntax = self.parenthesized(|this| {
            let template = this.string()?;
            let is_basic = this.is(Punct::RightParen);
            let outputs = this.asm_section(Self::asm_operand)?;
            let inputs = this.asm_section(Self::asm_operand)?;
            let clobbers = this.asm_section(Self::string)?;
            let labels = if is_goto { this.asm_section(Self::expect_name)? } else { Vec::new() };
            if is_goto && labels.is_empty() {
                return this.expected("the labels of `asm goto`");
            }
            Ok(AsmSyntax { template, is_basic, is_volatile, outputs, inputs, clobbers, labels })
        })?;
        self.check.asm_statement(syntax, self.since(start));
        Ok(())
    }

    /// A colon and a list, unless the sections have ended.
    fn asm_section<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        let mut more = self.eat(Punct::Colon)
            && !matches!(self.token.kind, TokenKind::Punct(Punct::Colon | Punct::RightParen));
        while more {
            items.push(item(self)?);
            more = self.eat(Punct::Comma);
        }
        Ok(items)
    }

    fn asm_operand(&mut self) -> Result<OperandSyntax> {
        let mut name = None;
        if self.eat(Punct::LeftBracket) {
            name = Some(self.expect_name()?);
            self.expect(Punct::RightBracket)?;
        }
        let constraint = self.string()?;
        let expr = self.nested(|this| this.parenthesized(Self::expression))?;
        Ok(OperandSyntax { name, constraint, expr })
    }
}
