//! Operators that bind or compare otherwise than they seem to.

use crate::front::check::{Checker, Operator};
use crate::front::token::{Punct, Token, TokenKind};
use crate::front::tree::{BinaryOp, Connective, ExprId, ExprKind, Relation};
use crate::source::{Diagnostic, Span};

/// An operand, and what folding may have erased of how it was written.
#[derive(Clone, Copy)]
pub struct Written {
    pub expr: ExprId,
    /// Its outermost binary operator, or without one its first token. That may be `(`.
    pub head: Token,
    pub operator: Option<Operator>,
}

/// Whether people tend to misjudge how `inner` binds in an operand of `outer`.
fn is_misread(outer: Operator, inner: Operator) -> bool {
    use BinaryOp::*;
    use Operator::*;
    matches!(
        (outer, inner),
        (Logical(Connective::Or), Logical(Connective::And))
            | (Arithmetic(ShiftLeft | ShiftRight | And | Xor | Or), Arithmetic(Add | Subtract))
            | (Arithmetic(Xor | Or), Arithmetic(And))
            | (Arithmetic(Or), Arithmetic(Xor))
            | (Arithmetic(And | Xor | Or) | Compare(_), Compare(_))
    )
}

fn spelling(token: Token) -> &'static str {
    if let TokenKind::Punct(punct) = token.kind { punct.spelling() } else { "" }
}

impl Checker<'_> {
    #[inline]
    pub fn question_binary(
        &mut self,
        operator: Operator,
        at: Token,
        left: Written,
        right: Written,
    ) {
        for operand in [left, right] {
            if operand.operator.is_some_and(|inner| is_misread(operator, inner)) {
                self.question_precedence(operator, at, operand);
            }
        }
        if left.head.kind == TokenKind::Punct(Punct::Bang) {
            self.question_negation(operator, at, left, right);
        }
        match operator {
            Operator::Compare(relation) => {
                self.question_literal(at, left, right);
                self.question_signs(relation, at, left.expr, right.expr);
            }
            Operator::Arithmetic(BinaryOp::Divide) => self.question_count(left.expr, right.expr),
            _ => {}
        }
    }

    #[cold]
    fn suspect(&mut self, tokens: &[Token], warning: Diagnostic, note: &str) {
        if tokens.iter().all(|&token| self.is_written(token)) {
            self.report(warning.with_note(Span::NONE, note));
        }
    }

    #[cold]
    fn question_precedence(&mut self, operator: Operator, at: Token, operand: Written) {
        let (outer, inner) = (spelling(at), spelling(operand.head));
        let (message, note) = match operator {
            Operator::Compare(_) => (
                format!("`{outer}` compares the result of `{inner}`, which is 0 or 1"),
                "join two comparisons with `&&`, or add parentheses if this is meant",
            ),
            _ => (format!("`{inner}` binds tighter than `{outer}`"), "say so with parentheses"),
        };
        let warning = Diagnostic::warning("parentheses", self.span_of(operand.expr), message);
        self.suspect(&[at, operand.head], warning, note);
    }

    /// `!a == b` and `!a & b`.
    fn question_negation(&mut self, operator: Operator, at: Token, left: Written, right: Written) {
        let name = match operator {
            Operator::Compare(_) => "logical-not-parentheses",
            Operator::Arithmetic(BinaryOp::And) => "parentheses",
            _ => return,
        };
        let ExprKind::Not(negated) = self.kind_of(left.expr) else { return };
        let may_be_truth = |expr| {
            use ExprKind::*;
            matches!(
                self.kind_of(expr),
                Not(_) | Compare(..) | Logical(..) | Convert(_) | Binary(..)
            ) || matches!(self.kind_of(expr), Integer(0 | 1))
                || self.types().size(self.type_of(expr)) == Some(1)
        };
        if !may_be_truth(negated) && !may_be_truth(right.expr) {
            let message = format!("`!` applies only to the left side of `{}`", spelling(at));
            let warning = Diagnostic::warning(name, self.span_of(left.expr), message);
            self.suspect(&[at, left.head], warning, "say what is negated with parentheses");
        }
    }

    /// For a condition that is an assignment, without parentheses of its own.
    pub fn question_assignment(&mut self, at: Token) {
        let warning = Diagnostic::warning("parentheses", at.span, "the condition is an assignment");
        self.suspect(&[at], warning, "`==` compares; add parentheses if `=` is meant");
    }

    #[inline]
    fn question_literal(&mut self, at: Token, left: Written, right: Written) {
        for (literal, other) in [(left, right), (right, left)] {
            if matches!(literal.head.kind, TokenKind::String(_))
                && matches!(self.kind_of(literal.expr), ExprKind::String(_))
                && !self.is_number(other.expr)
            {
                let message = format!("`{}` compares addresses, not characters", spelling(at));
                let warning = Diagnostic::warning("address", self.span_of(literal.expr), message);
                return self.suspect(&[at, literal.head], warning, "`strcmp` compares strings");
            }
        }
    }

    #[inline]
    fn question_signs(&mut self, relation: Relation, at: Token, left: ExprId, right: ExprId) {
        let promoted = |expr| self.types().integer(self.type_of(expr)).map(|it| it.promoted());
        let (Some(a), Some(b)) = (promoted(left), promoted(right)) else { return };
        if a.is_signed() == b.is_signed() || a.common(b).is_signed() {
            return;
        }
        let (signed, unsigned) = if a.is_signed() { (left, right) } else { (right, left) };
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        // gcc narrows or folds these, and then sees no danger.
        let is_spared = self.bit_field_width(unsigned).is_some()
            || matches!(self.kind_of(unsigned), ExprKind::Convert(_))
            || is_equality && (self.is_number(unsigned) || self.type_of(unsigned).is_const());
        if !is_spared && self.may_be_negative(signed) {
            let [from, to] = [signed, unsigned].map(|it| self.show(self.type_of(it).unqualified()));
            let message = format!("comparing the signed `{from}` with the unsigned `{to}`");
            let warning = Diagnostic::warning("sign-compare", self.span_of(signed), message);
            self.suspect(&[at], warning, "a negative value would count as a very large one");
        }
    }

    /// False in doubt.
    fn may_be_negative(&self, mut expr: ExprId) -> bool {
        use ExprKind::*;
        loop {
            let ty = self.type_of(expr);
            if !self.types().integer(ty).is_some_and(|it| it.is_signed()) {
                return false;
            }
            expr = match self.kind_of(expr) {
                Integer(value) => return value < 0,
                Local(_) | Global(_) => return !ty.is_const(),
                Member(..) | Deref(_) | Difference(..) => return true,
                Call(callee, _) => {
                    let Address(function) = self.kind_of(callee) else { return true };
                    return self.library_name(function).is_none();
                }
                Convert(inner) | Binary(BinaryOp::Add | BinaryOp::Subtract, inner, _) => inner,
                _ => return false,
            };
        }
    }
}
