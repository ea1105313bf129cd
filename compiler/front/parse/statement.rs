//! Statements. Runs of labels and chains of `else if` are loops, so they may be of any length.

use super::declaration::Context;
use super::{Parser, Result, is_punct};
use crate::front::options::Standard;
use crate::front::token::{Keyword, Punct, Token};
use crate::front::tree::{ExprId, Loop, StmtId, StmtKind};
use crate::source::Span;
use smallvec::SmallVec;

impl Parser<'_> {
    /// A block, in the scope that is open. Tells whether it ends in an expression statement.
    pub(super) fn block_items(&mut self) -> Result<bool> {
        self.expect(Punct::LeftBrace)?;
        let mut ends_in_expression = false;
        while !self.is(Punct::RightBrace) && !self.at_end() {
            self.recovering(|this| {
                this.block_item().map(|is_expression| ends_in_expression = is_expression)
            });
        }
        self.expect(Punct::RightBrace)?;
        Ok(ends_in_expression)
    }

    fn block_item(&mut self) -> Result<bool> {
        let is_labeled = self.labels()?;
        self.extended(|this| this.unlabeled_item(is_labeled))
    }

    fn unlabeled_item(&mut self, is_labeled: bool) -> Result<bool> {
        let is_declaration = self.starts_declaration();
        let is_last = self.is(Punct::RightBrace);
        if is_labeled && (is_declaration || is_last) && self.check.options.standard < Standard::C23
        {
            self.check.pedantic(self.token.span, "a label without a statement before C23");
        }
        match self.keyword {
            _ if is_declaration => self.declaration(Context::Block)?,
            _ if is_last && is_labeled => {}
            Some(Keyword::StaticAssert) => self.static_assert()?,
            Some(Keyword::Label) => self.local_labels()?,
            _ => return self.unlabeled_statement(),
        }
        Ok(false)
    }

    fn starts_declaration(&self) -> bool {
        match self.keyword {
            Some(Keyword::Attribute) => !is_punct(self.peek_past_attributes(0), Punct::Semicolon),
            _ => self.starts_specifiers(self.token) || self.is_unknown_type(true),
        }
    }

    fn local_labels(&mut self) -> Result<()> {
        self.bump();
        self.comma_list(Punct::Semicolon, |this| {
            this.expect_name().map(|(name, span)| this.check.declare_local_label(name, span))
        })
    }

    /// Tells whether there were any.
    fn labels(&mut self) -> Result<bool> {
        let first = self.at;
        loop {
            let start = self.token.span;
            if self.eat_keyword(Keyword::Case) {
                let low = self.conditional()?;
                let high = if self.eat(Punct::Ellipsis) { Some(self.conditional()?) } else { None };
                self.check.case(low, high, self.since(start));
                self.expect(Punct::Colon)?;
            } else if self.eat_keyword(Keyword::Default) {
                self.expect(Punct::Colon)?;
                self.check.default(start);
            } else if let Some(name) =
                self.name_of(self.token).filter(|_| is_punct(self.peek(1), Punct::Colon))
            {
                self.seek(self.at + 2);
                if !self.at_standard_attributes() {
                    self.inert_attributes()?;
                }
                self.check.label(name, start);
            } else if self.at_statement_attributes() {
                self.inert_attributes()?;
            } else {
                return Ok(self.at > first);
            }
        }
    }

    /// C99 made blocks of selections, loops and their bodies.
    fn scoped_since_c99<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        if self.check.options.standard == Standard::C89 { parse(self) } else { self.scoped(parse) }
    }

    /// The body of a selection or a loop. It is there, though empty, after an error too.
    /// `guard` is the keyword before it, unless another keyword follows.
    fn substatement(&mut self, guard: Option<Token>) -> (StmtId, Result<()>) {
        let (body, first) = (self.token, self.check.statement_count());
        let parsed =
            self.scoped_since_c99(|this| this.labels().and_then(|_| this.unlabeled_statement()));
        if let Some(guard) = guard.filter(|_| parsed.is_ok() && !is_punct(body, Punct::LeftBrace)) {
            self.question_layout(guard, body);
        }
        (self.check.take_statement(first, self.since(body.span)), parsed.map(drop))
    }

    /// Tells whether it is an expression statement.
    fn unlabeled_statement(&mut self) -> Result<bool> {
        let start = self.token.span;
        let compound = match self.keyword {
            Some(Keyword::If) => Self::if_chain,
            Some(Keyword::Switch) => Self::switch,
            Some(Keyword::While) => Self::while_loop,
            Some(Keyword::Do) => Self::do_loop,
            Some(Keyword::For) => Self::for_loop,
            None if self.is(Punct::LeftBrace) => Self::block,
            _ => {
                let is_expression = self.simple_statement(start)?;
                self.expect(Punct::Semicolon)?;
                return Ok(is_expression);
            }
        };
        let declares = self.keyword == Some(Keyword::For) && self.starts_specifiers(self.peek(2));
        let is_block = declares || self.is(Punct::LeftBrace);
        self.nested(|this| {
            if is_block { this.scoped(compound) } else { this.scoped_since_c99(compound) }
        })?;
        Ok(false)
    }

    /// A statement that holds no other, up to its `;`.
    fn simple_statement(&mut self, start: Span) -> Result<bool> {
        if self.eat_keyword(Keyword::Return) {
            let value = self.optional_expression(Punct::Semicolon)?;
            self.check.return_statement(value, self.since(start));
        } else if self.eat_keyword(Keyword::Break) {
            self.check.break_statement(start);
        } else if self.eat_keyword(Keyword::Continue) {
            self.check.continue_statement(start);
        } else if self.eat_keyword(Keyword::Goto) {
            if self.eat(Punct::Star) {
                let target = self.expression()?;
                self.check.computed_goto(target, self.since(start));
            } else {
                let (name, span) = self.expect_name()?;
                self.check.goto(name, span, self.since(start));
            }
        } else if self.keyword == Some(Keyword::Asm) {
            self.asm_statement()?;
        } else if self.keyword == Some(Keyword::Attribute) {
            self.inert_attributes()?;
        } else if let Some(expr) = self.dropped_expression(Punct::Semicolon)? {
            self.check.expression_statement(expr, self.since(start));
            return Ok(true);
        }
        Ok(false)
    }

    fn optional_expression(&mut self, end: Punct) -> Result<Option<ExprId>> {
        if self.is(end) { Ok(None) } else { self.expression().map(Some) }
    }

    fn condition(&mut self) -> Result<ExprId> {
        let condition = self.parenthesized(Self::expression)?;
        Ok(self.tested(condition))
    }

    fn tested(&mut self, condition: ExprId) -> ExprId {
        if let Some((_, token)) = self.bare_assignment.filter(|it| it.0 == condition) {
            self.check.question_assignment(token);
        }
        self.check.condition(condition)
    }

    fn dropped_expression(&mut self, end: Punct) -> Result<Option<ExprId>> {
        let (token, first) = (self.token, self.check.next_expr());
        let expr = self.optional_expression(end)?;
        Ok(expr.inspect(|&expr| self.check.question_dropped_value(expr, first, token)))
    }

    fn block(&mut self) -> Result<()> {
        let (start, first) = (self.token.span, self.check.statement_count());
        self.block_items()?;
        self.check.end_block(first, self.since(start));
        Ok(())
    }

    fn if_chain(&mut self) -> Result<()> {
        let mut arms = SmallVec::<[_; 4]>::new();
        let otherwise = loop {
            let (guard, start) = (self.token, self.bump());
            let condition = self.condition()?;
            let holds_if = self.keyword == Some(Keyword::If);
            self.last_else = None;
            let (body, parsed) = self.substatement(Some(guard));
            parsed?;
            arms.push((condition, body, start));
            let token = self.token;
            if !self.eat_keyword(Keyword::Else) {
                if let Some((inner, _)) =
                    self.last_else.take().filter(|it| holds_if && it.1 == self.at)
                {
                    self.question_else(guard, inner);
                }
                break None;
            }
            if self.keyword != Some(Keyword::If) {
                let (body, parsed) = self.substatement(Some(token));
                self.last_else = Some((token, self.at));
                break parsed.map(|()| Some(body))?;
            }
        };
        self.check.if_chain(&arms, otherwise);
        Ok(())
    }

    fn switch(&mut self) -> Result<()> {
        let start = self.bump();
        let value = self.parenthesized(Self::expression)?;
        let header = self.since(start);
        self.check.begin_switch(value);
        let (body, parsed) = self.substatement(None);
        self.check.end_switch(body, header);
        parsed
    }

    fn loop_body(&mut self, guard: Option<Token>) -> Result<Loop> {
        let open = self.check.begin_loop_body();
        let (body, parsed) = self.substatement(guard);
        let bare = self.check.end_loop_body(open, body);
        parsed.map(|()| bare)
    }

    fn while_loop(&mut self) -> Result<()> {
        let (guard, start) = (self.token, self.bump());
        let condition = Some(self.condition()?);
        let header = self.since(start);
        let bare = self.loop_body(Some(guard))?;
        self.check.emit(StmtKind::Loop(Loop { condition, ..bare }), header);
        Ok(())
    }

    fn do_loop(&mut self) -> Result<()> {
        let start = self.bump();
        let bare = self.loop_body(None)?;
        if !self.eat_keyword(Keyword::While) {
            return self.expected("`while`");
        }
        let condition = Some(self.condition()?);
        self.check.emit(StmtKind::Loop(Loop { condition, tests_first: false, ..bare }), start);
        self.expect(Punct::Semicolon).map(drop)
    }

    fn for_loop(&mut self) -> Result<()> {
        let (guard, start, first) = (self.token, self.bump(), self.check.statement_count());
        self.expect(Punct::LeftParen)?;
        while self.eat_keyword(Keyword::Extension) {}
        if self.keyword == Some(Keyword::StaticAssert) {
            self.static_assert()?;
        } else if self.starts_declaration() {
            self.declaration(Context::For)?;
        } else {
            if let Some(expr) = self.dropped_expression(Punct::Semicolon)? {
                self.check.expression_statement(expr, self.check.span_of(expr));
            }
            self.expect(Punct::Semicolon)?;
        }
        let condition = self.optional_expression(Punct::Semicolon)?.map(|expr| self.tested(expr));
        self.expect(Punct::Semicolon)?;
        let step = self.dropped_expression(Punct::RightParen)?.map(|expr| self.check.value(expr));
        self.expect(Punct::RightParen)?;
        let header = self.since(start);
        let bare = self.loop_body(Some(guard))?;
        self.check.emit(StmtKind::Loop(Loop { condition, step, ..bare }), header);
        self.check.end_block(first, self.since(start));
        Ok(())
    }
}
