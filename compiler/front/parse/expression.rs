//! Expressions, by precedence climbing. A chain of binary operators is a loop.

use super::{Parser, Result, is_punct};
use crate::front::check::{Operator, Part, SpecialForm, Specifiers, UnaryOperator, Written};
use crate::front::names::Name;
use crate::front::token::{Keyword, Punct, TokenKind};
use crate::front::tree::{BinaryOp, Connective, ExprId, Relation};
use crate::front::types::{Integer, Twin, Ty};
use crate::source::Span;
use smallvec::SmallVec;

/// The operator and its precedence, from one up.
#[inline]
fn binary_operator(punct: Punct) -> Option<(Operator, u8)> {
    use Operator::{Arithmetic, Compare, Logical};
    Some(match punct {
        Punct::PipePipe => (Logical(Connective::Or), 1),
        Punct::AmpAmp => (Logical(Connective::And), 2),
        Punct::Pipe => (Arithmetic(BinaryOp::Or), 3),
        Punct::Caret => (Arithmetic(BinaryOp::Xor), 4),
        Punct::Amp => (Arithmetic(BinaryOp::And), 5),
        Punct::EqualEqual => (Compare(Relation::Equal), 6),
        Punct::BangEqual => (Compare(Relation::NotEqual), 6),
        Punct::Less => (Compare(Relation::Less), 7),
        Punct::LessEqual => (Compare(Relation::LessEqual), 7),
        Punct::Greater => (Compare(Relation::Greater), 7),
        Punct::GreaterEqual => (Compare(Relation::GreaterEqual), 7),
        Punct::ShiftLeft => (Arithmetic(BinaryOp::ShiftLeft), 8),
        Punct::ShiftRight => (Arithmetic(BinaryOp::ShiftRight), 8),
        Punct::Plus => (Arithmetic(BinaryOp::Add), 9),
        Punct::Minus => (Arithmetic(BinaryOp::Subtract), 9),
        Punct::Star => (Arithmetic(BinaryOp::Multiply), 10),
        Punct::Slash => (Arithmetic(BinaryOp::Divide), 10),
        Punct::Percent => (Arithmetic(BinaryOp::Remainder), 10),
        _ => return None,
    })
}

fn compound_assignment(punct: Punct) -> Option<BinaryOp> {
    Some(match punct {
        Punct::PlusEqual => BinaryOp::Add,
        Punct::MinusEqual => BinaryOp::Subtract,
        Punct::StarEqual => BinaryOp::Multiply,
        Punct::SlashEqual => BinaryOp::Divide,
        Punct::PercentEqual => BinaryOp::Remainder,
        Punct::AmpEqual => BinaryOp::And,
        Punct::PipeEqual => BinaryOp::Or,
        Punct::CaretEqual => BinaryOp::Xor,
        Punct::ShiftLeftEqual => BinaryOp::ShiftLeft,
        Punct::ShiftRightEqual => BinaryOp::ShiftRight,
        _ => return None,
    })
}

fn unary_operator(punct: Punct) -> Option<UnaryOperator> {
    Some(match punct {
        Punct::Plus => UnaryOperator::Plus,
        Punct::Minus => UnaryOperator::Minus,
        Punct::Tilde => UnaryOperator::Complement,
        Punct::Bang => UnaryOperator::Not,
        Punct::Star => UnaryOperator::Deref,
        Punct::Amp => UnaryOperator::Address,
        _ => return None,
    })
}

fn step_of(punct: Punct) -> BinaryOp {
    if punct == Punct::PlusPlus { BinaryOp::Add } else { BinaryOp::Subtract }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<ExprId> {
        let mut left = self.assignment()?;
        while self.eat(Punct::Comma) {
            let right = self.assignment()?;
            left = self.check.comma(left, right);
        }
        Ok(left)
    }

    pub(super) fn assignment(&mut self) -> Result<ExprId> {
        let target = self.conditional()?;
        let TokenKind::Punct(punct) = self.token.kind else { return Ok(target) };
        let op = compound_assignment(punct);
        if op.is_none() && punct != Punct::Equal {
            return Ok(target);
        }
        let token = self.token;
        self.bump();
        let source = self.nested(Self::assignment)?;
        if let Some(op) = op {
            return Ok(self.check.compound_assign(op, target, source));
        }
        let assignment = self.check.assign(target, source);
        self.bare_assignment = Some((assignment, token));
        Ok(assignment)
    }

    pub(super) fn conditional(&mut self) -> Result<ExprId> {
        let first = self.operand()?;
        let Written { expr: condition, .. } =
            if self.operator_above(0).is_some() { self.binary_chain(first, 0)? } else { first };
        if !self.eat(Punct::Question) {
            return Ok(condition);
        }
        let if_true =
            if self.is(Punct::Colon) { None } else { Some(self.nested(Self::expression)?) };
        self.expect(Punct::Colon)?;
        let if_false = self.nested(Self::conditional)?;
        Ok(self.check.conditional(condition, if_true, if_false))
    }

    #[inline]
    fn operator_above(&self, floor: u8) -> Option<(Operator, u8)> {
        let TokenKind::Punct(punct) = self.token.kind else { return None };
        binary_operator(punct).filter(|&(_, precedence)| precedence > floor)
    }

    /// Extends `left` with the operators whose precedence is above `floor`.
    fn binary_chain(&mut self, mut left: Written, floor: u8) -> Result<Written> {
        while let Some((operator, precedence)) = self.operator_above(floor) {
            let head = self.token;
            self.bump();
            let mut right = self.operand()?;
            if self.operator_above(precedence).is_some() {
                right = self.binary_chain(right, precedence)?;
            }
            self.check.question_binary(operator, head, left, right);
            let expr = self.check.binary(operator, left.expr, right.expr);
            left = Written { expr, head, operator: Some(operator) };
        }
        Ok(left)
    }

    #[inline]
    fn operand(&mut self) -> Result<Written> {
        let head = self.token;
        Ok(Written { expr: self.unary()?, head, operator: None })
    }

    /// A cast or a unary expression.
    fn unary(&mut self) -> Result<ExprId> {
        let start = self.token.span;
        let primary = match (self.token.kind, self.keyword) {
            (TokenKind::Identifier(name), None) => self.identifier(name)?,
            (TokenKind::Number(literal), _) => {
                self.bump();
                self.check.number(literal, start)
            }
            (TokenKind::Char(literal), _) => {
                self.bump();
                self.check.character(literal, start)
            }
            (TokenKind::String(_), _) => self.string()?,
            (TokenKind::Punct(punct), _) => {
                return self.nested(|this| this.after_punctuator(punct, start));
            }
            (_, Some(keyword)) => return self.nested(|this| this.after_keyword(keyword, start)),
            _ => return self.expected("an expression"),
        };
        self.postfix(primary)
    }

    fn after_punctuator(&mut self, punct: Punct, start: Span) -> Result<ExprId> {
        match punct {
            Punct::LeftParen if self.starts_specifiers(self.peek(1)) => {
                let lengths = self.check.pending_length_count();
                let (ty, specifiers) = self.parenthesized_type()?;
                let expr = if self.is(Punct::LeftBrace) {
                    self.compound_literal(ty, &specifiers, start)?
                } else {
                    let operand = self.unary()?;
                    self.check.cast(operand, ty, self.since(start))
                };
                Ok(self.check.after_lengths(lengths, expr))
            }
            Punct::LeftParen => {
                let is_block = is_punct(self.peek(1), Punct::LeftBrace);
                let inner = self.parenthesized(if is_block {
                    Self::statement_expression
                } else {
                    Self::expression
                })?;
                self.bare_assignment = None;
                let primary = self.check.parenthesized(inner, self.since(start));
                self.postfix(primary)
            }
            Punct::PlusPlus | Punct::MinusMinus => {
                self.bump();
                let target = self.unary()?;
                Ok(self.check.step(step_of(punct), target, false, self.since(start)))
            }
            Punct::AmpAmp => {
                self.bump();
                let (name, _) = self.expect_name()?;
                Ok(self.check.label_address(name, self.since(start)))
            }
            _ => {
                let Some(operator) = unary_operator(punct) else {
                    return self.expected("an expression");
                };
                self.bump();
                let outer = self.is_addressed;
                self.is_addressed |= operator == UnaryOperator::Address;
                let operand = self.unary();
                self.is_addressed = outer;
                Ok(self.check.unary(operator, operand?, self.since(start)))
            }
        }
    }

    fn after_keyword(&mut self, keyword: Keyword, start: Span) -> Result<ExprId> {
        match keyword {
            Keyword::Extension => self.extended(Self::unary),
            Keyword::Sizeof | Keyword::Alignof => self.measurement(keyword == Keyword::Sizeof),
            Keyword::Generic => {
                self.bump();
                let chosen = self.parenthesized(|this| this.generic_selection(start))?;
                self.postfix(chosen)
            }
            Keyword::False | Keyword::Nullptr | Keyword::True => {
                self.bump();
                let ty = if keyword == Keyword::Nullptr {
                    Twin::Nullptr.ty()
                } else {
                    Ty::of(Integer::Bool)
                };
                let constant = self.check.integer((keyword == Keyword::True).into(), ty, start);
                self.postfix(constant)
            }
            Keyword::Real | Keyword::Imag => {
                self.bump();
                let part = if keyword == Keyword::Real { Part::Real } else { Part::Imaginary };
                let operand = self.unary()?;
                Ok(self.check.complex_part(part, operand, self.since(start)))
            }
            _ => self.expected("an expression"),
        }
    }

    /// `sizeof` or `_Alignof`.
    fn measurement(&mut self, is_size: bool) -> Result<ExprId> {
        let (start, lengths) = (self.bump(), self.check.pending_length_count());
        let mut ty = None;
        if self.is(Punct::LeftParen) && self.starts_specifiers(self.peek(1)) {
            ty = Some(self.parenthesized_type()?);
        }
        let operand = match ty {
            Some((ty, specifiers)) if self.is(Punct::LeftBrace) => {
                Ok(self.compound_literal(ty, &specifiers, start)?)
            }
            Some((ty, _)) => Err(ty),
            None => Ok(self.unary()?),
        };
        let span = self.since(start);
        let result = match (operand, is_size) {
            (Ok(operand), true) => self.check.size_of_expr(operand, span),
            (Ok(operand), false) => self.check.align_of_expr(operand, span),
            (Err(ty), true) => {
                self.check.refuse_missing_type(ty, span);
                self.check.size_of_type(ty, span)
            }
            (Err(ty), false) => self.check.align_of_type(ty, span),
        };
        if is_size {
            self.check.note_measurement(result, operand);
        }
        Ok(self.check.after_lengths(lengths, result))
    }

    /// With the postfix operators after it.
    fn compound_literal(&mut self, ty: Ty, specifiers: &Specifiers, start: Span) -> Result<ExprId> {
        let mut builder = self.check.begin_compound_literal(ty, specifiers, self.since(start));
        self.initializer(&mut builder)?;
        let literal = self.check.compound_literal(builder, specifiers, self.since(start));
        self.postfix(literal)
    }

    fn statement_expression(&mut self) -> Result<ExprId> {
        let (start, first) = (self.token.span, self.check.statement_count());
        if !self.check.is_in_function() {
            return self.fail(start, "a statement expression must be inside a function");
        }
        let has_value = self.scoped(|this| {
            this.check.begin_statement_expression(start);
            this.block_items()
        })?;
        Ok(self.check.end_statement_expression(first, has_value, self.since(start)))
    }

    fn generic_selection(&mut self, start: Span) -> Result<ExprId> {
        let control = self.assignment()?;
        let mut associations = Vec::new();
        while self.eat(Punct::Comma) {
            let span = self.token.span;
            let ty =
                if self.eat_keyword(Keyword::Default) { None } else { Some(self.type_name()?) };
            self.expect(Punct::Colon)?;
            associations.push((ty, self.assignment()?, span));
        }
        Ok(self.check.generic(control, &associations, start))
    }

    pub(super) fn string(&mut self) -> Result<ExprId> {
        let rest = &self.tokens[self.at..];
        let count =
            rest.iter().take_while(|token| matches!(token.kind, TokenKind::String(_))).count();
        if count == 0 {
            return self.expected("a string");
        }
        let string = self.check.string(&rest[..count]);
        self.seek(self.at + count);
        Ok(string)
    }

    fn identifier(&mut self, name: Name) -> Result<ExprId> {
        let span = self.bump();
        let is_called = self.is(Punct::LeftParen);
        if is_called && self.check.may_be_builtin(name) {
            if let Some(form) = SpecialForm::named(self.check.text(name)) {
                return self
                    .nested(|this| this.parenthesized(|this| this.special_form(form, span)));
            }
            if let Some(builtin) = self.check.builtin_named(name) {
                let args = self.nested(Self::arguments)?;
                return Ok(self.check.builtin_call(builtin, &args, self.since(span)));
            }
        }
        Ok(self.check.identifier(name, span, is_called))
    }

    fn special_form(&mut self, form: SpecialForm, span: Span) -> Result<ExprId> {
        if form == SpecialForm::VaArg {
            let (list, lengths) = (self.assignment()?, self.check.pending_length_count());
            self.expect(Punct::Comma)?;
            let ty = self.type_name()?;
            let argument = self.check.va_arg(list, ty, self.since(span));
            return Ok(self.check.after_lengths(lengths, argument));
        }
        let ty = self.type_name()?;
        self.expect(Punct::Comma)?;
        if form == SpecialForm::TypesCompatible {
            let other = self.type_name()?;
            let compatible =
                self.check.program.types.compatible(ty.unqualified(), other.unqualified());
            return Ok(self.check.integer(compatible.into(), Ty::INT, self.since(span)));
        }
        let record = self.check.offsetof_base(ty, span);
        let (name, end) = self.expect_name()?;
        let member = self.check.member(record, name, false, end);
        let place = self.postfix(member)?;
        self.check.excuse_unevaluated(place);
        Ok(self.check.offsetof(place, self.since(span)))
    }

    pub(super) fn arguments(&mut self) -> Result<SmallVec<[ExprId; 8]>> {
        self.parenthesized(|this| {
            let mut args = SmallVec::new();
            let mut more = !this.is(Punct::RightParen);
            while more {
                args.push(this.assignment()?);
                more = this.eat(Punct::Comma);
            }
            Ok(args)
        })
    }

    #[inline]
    fn postfix(&mut self, mut expr: ExprId) -> Result<ExprId> {
        use Punct::{Arrow, Dot, LeftBracket, LeftParen, MinusMinus, PlusPlus};
        while let TokenKind::Punct(
            punct @ (LeftBracket | LeftParen | Dot | Arrow | PlusPlus | MinusMinus),
        ) = self.token.kind
        {
            expr = self.nested(|this| this.postfix_operator(punct, expr))?;
        }
        Ok(expr)
    }

    fn postfix_operator(&mut self, punct: Punct, operand: ExprId) -> Result<ExprId> {
        if punct == Punct::LeftParen {
            let mut args = self.arguments()?;
            return Ok(self.check.call(operand, &mut args, self.tokens[self.at - 1].span));
        }
        self.bump();
        Ok(match punct {
            Punct::LeftBracket => {
                let index = self.expression()?;
                self.check.question_index(operand, index, self.token, self.is_addressed);
                let end = self.expect(Punct::RightBracket)?;
                self.check.subscript(operand, index, end)
            }
            Punct::Dot | Punct::Arrow => {
                let (name, end) = self.expect_name()?;
                self.check.member(operand, name, punct == Punct::Arrow, end)
            }
            _ => self.check.step(
                step_of(punct),
                operand,
                true,
                self.since(self.check.span_of(operand)),
            ),
        })
    }
}
