//! Complex numbers. Every operation is spelled out here in operations on their parts.
//!
//! A real operand stays real, as C11's Annex G asks: giving it an imaginary zero would change the
//! signs of zeros, and make NaNs of infinities.

use super::steps::Steps;
use super::{Checker, Operator};
use crate::arch::LongDouble;
use crate::front::constant::{Evaluator, Objects};
use crate::front::tree::{BinaryOp, Connective, ExprId, ExprKind, Relation};
use crate::front::types::{Integer, Ty, Unsupported};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Real,
    Imaginary,
}

impl Checker<'_> {
    /// The type `_Complex real`.
    pub fn complex(&mut self, real: Ty) -> Ty {
        let types = &mut self.program.types;
        let (size, align) = (types.size(real).unwrap_or(1), types.align(real));
        types
            .complex_of(real)
            .unwrap_or_else(|| types.unsupported(Unsupported::ComplexInteger, size * 2, align))
    }

    /// The parts have one floating type.
    fn pair(&mut self, steps: Steps, [real, imaginary]: [ExprId; 2], span: Span) -> ExprId {
        let Some(ty) = self.types().complex_of(self.type_of(real)) else {
            return self.refuse_operand(self.type_of(real), span);
        };
        let pair = self.add(ExprKind::Complex(real, imaginary), ty, span);
        self.after(steps, pair, span)
    }

    fn refuse_operand(&mut self, ty: Ty, span: Span) -> ExprId {
        self.unsupported_expr(&format!("`{}`", self.show(ty)), ty, span)
    }

    fn zero(&mut self, ty: Ty, span: Span) -> ExprId {
        let zero = self.integer(0, Ty::INT, span);
        self.convert(zero, ty)
    }

    /// The value of a constant such as `2.0i`.
    pub(super) fn imaginary(&mut self, number: ExprId, span: Span) -> ExprId {
        let zero = self.zero(self.type_of(number), span);
        self.pair(Steps::new(), [zero, number], span)
    }

    /// `__builtin_complex`.
    pub(super) fn make_complex(&mut self, args: &[ExprId], span: Span) -> ExprId {
        let parts = [args[0], args[1]].map(|arg| self.value(arg));
        match parts.map(|part| self.types().complex_of(self.type_of(part))) {
            [Some(first), Some(second)] if first == second => self.pair(Steps::new(), parts, span),
            _ => self.invalid(span, "the parts must have the same real floating type"),
        }
    }

    /// The two members of a complex expression.
    pub(super) fn select_parts(&mut self, complex: ExprId) -> [ExprId; 2] {
        let (ty, span) = (self.type_of(complex), self.span_of(complex));
        let real = self.types().real(ty).with(ty.qualifiers().without_atomic());
        let members = self.types().parts(ty).expect("a complex number");
        members.map(|member| self.add(ExprKind::Member(complex, member), real, span))
    }

    /// The parts of a number as values of type `to`, which have no effects. A real one has one.
    fn split(&mut self, steps: &mut Steps, mut number: ExprId, to: Ty) -> (ExprId, Option<ExprId>) {
        if !self.types().is_complex(self.type_of(number)) {
            let real = self.convert(number, to);
            return (self.repeatable(steps, real), None);
        }
        while let ExprKind::Comma(first, last) = self.kind_of(number) {
            steps.push(first);
            number = last;
        }
        let parts = match self.kind_of(number) {
            ExprKind::Complex(real, imaginary) => [real, imaginary],
            _ => {
                let whole = self.repeatable(steps, number);
                self.select_parts(whole)
            }
        };
        let [real, imaginary] = parts.map(|part| {
            let part = self.convert(part, to);
            self.repeatable(steps, part)
        });
        (real, Some(imaginary))
    }

    /// The same, with a zero for the part that a real number lacks.
    fn both_parts(&mut self, steps: &mut Steps, number: ExprId, to: Ty) -> [ExprId; 2] {
        let (real, imaginary) = self.split(steps, number, to);
        [real, imaginary.unwrap_or_else(|| self.zero(to, self.span_of(number)))]
    }

    /// Like `repeatable`, but keeps the parts of a complex number out of memory.
    pub(super) fn repeatable_number(&mut self, steps: &mut Steps, number: ExprId) -> ExprId {
        match self.split(steps, number, self.types().real(self.type_of(number))) {
            (real, Some(imaginary)) => {
                self.pair(Steps::new(), [real, imaginary], self.span_of(number))
            }
            (real, None) => real,
        }
    }

    /// `__real__` or `__imag__`, which gives an lvalue for one.
    pub fn complex_part(&mut self, part: Part, operand: ExprId, span: Span) -> ExprId {
        let ty = self.type_of(operand);
        if !self.types().is_arithmetic(ty) {
            return self.mismatch(operand, "a number");
        }
        let is_complex = self.types().is_complex(ty);
        if !is_complex
            && self.types().integer(ty).is_none()
            && self.types().complex_of(ty).is_none()
        {
            return self.refuse_operand(ty, span);
        }
        if !is_complex && part == Part::Real {
            return operand;
        }
        if is_complex && self.is_lvalue(operand) && !ty.is_atomic() {
            let place = self.select_parts(operand)[part as usize];
            return self.parenthesized(place, span);
        }
        let (value, real) = (self.value(operand), self.types().real(ty));
        let mut steps = Steps::new();
        let chosen = self.both_parts(&mut steps, value, real)[part as usize];
        let chosen = self.conversion(chosen, real, span);
        self.after(steps, chosen, span)
    }

    /// A conversion between numbers, of which one at least is complex.
    #[cold]
    pub(super) fn convert_complex(&mut self, value: ExprId, to: Ty, span: Span) -> ExprId {
        if self.types().integer(to) == Some(Integer::Bool) {
            let zero = self.integer(0, Ty::INT, span);
            let truth = self.compare_complex(Relation::NotEqual, value, zero, span);
            return self.conversion(truth, to, span);
        }
        if !self.types().is_complex(to) {
            let real = self.complex_part(Part::Real, value, span);
            let real = self.value(real);
            return self.conversion(real, to, span);
        }
        let mut steps = Steps::new();
        let parts = self.both_parts(&mut steps, value, self.types().real(to));
        self.pair(steps, parts, span)
    }

    /// `-z`, or with `keeps_real` the conjugate.
    pub(super) fn negate_complex(&mut self, value: ExprId, keeps_real: bool, span: Span) -> ExprId {
        let (mut steps, ty) = (Steps::new(), self.types().real(self.type_of(value)));
        let [real, imaginary] = self.both_parts(&mut steps, value, ty);
        let real = if keeps_real { real } else { self.negation(real, span) };
        let imaginary = self.negation(imaginary, span);
        self.pair(steps, [real, imaginary], span)
    }

    fn common_real(&self, left: ExprId, right: ExprId) -> Ty {
        self.types().real(self.types().common(self.type_of(left), self.type_of(right)))
    }

    /// `==` or `!=`.
    pub(super) fn compare_complex(
        &mut self,
        relation: Relation,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        let (mut steps, ty) = (Steps::new(), self.common_real(left, right));
        let [[a, b], [c, d]] = [left, right].map(|it| self.both_parts(&mut steps, it, ty));
        let [real, imaginary] =
            [(a, c), (b, d)].map(|(x, y)| self.binary_at(Operator::Compare(relation), x, y, span));
        let both = if relation == Relation::Equal { Connective::And } else { Connective::Or };
        let result = self.binary_at(Operator::Logical(both), real, imaginary, span);
        self.after(steps, result, span)
    }

    /// `a + bi` and `c + di`, of which one may be real.
    #[cold]
    pub(super) fn complex_arithmetic(
        &mut self,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        use BinaryOp::{Add, Divide, Multiply, Subtract};
        let (mut steps, ty) = (Steps::new(), self.common_real(left, right));
        let [(a, b), (c, d)] = [left, right].map(|it| self.split(&mut steps, it, ty));
        let apply = |this: &mut Self, x, y| this.binary_at(Operator::Arithmetic(op), x, y, span);
        let imaginary = match (op, b, d) {
            (Add | Subtract, Some(b), Some(d)) => apply(self, b, d),
            (Add | Subtract, Some(only), None) | (Add, None, Some(only)) => only,
            (Subtract, None, Some(d)) => self.negation(d, span),
            (Multiply | Divide, Some(b), None) => apply(self, b, c),
            (Multiply, None, Some(d)) => apply(self, a, d),
            _ => {
                let [b, d] = [b, d].map(|part| part.unwrap_or_else(|| self.zero(ty, span)));
                return self.complex_product(steps, op, [a, b, c, d], span);
            }
        };
        let real = apply(self, a, c);
        self.pair(steps, [real, imaginary], span)
    }

    /// The library divides. It multiplies only where the plain formula gives two NaNs, which may
    /// stand for an infinity.
    fn complex_product(
        &mut self,
        mut steps: Steps,
        op: BinaryOp,
        parts @ [a, b, c, d]: [ExprId; 4],
        span: Span,
    ) -> ExprId {
        let ty = self.type_of(a).unqualified();
        let folded = Evaluator::new(&self.program, Objects::Opaque).complex_product(op, parts, ty);
        if let Some([Some(real), Some(imaginary)]) =
            folded.map(|parts| parts.map(|part| self.constant_number(part, ty, span)))
        {
            return self.pair(steps, [real, imaginary], span);
        }
        let exact = self.call_complex_routine(op, parts, span);
        if op == BinaryOp::Divide || !self.types().is_complex(self.type_of(exact)) {
            return self.after(steps, exact, span);
        }
        let mut apply = |op, x, y| self.binary_at(Operator::Arithmetic(op), x, y, span);
        let [ac, bd, ad, bc] = [(a, c), (b, d), (a, d), (b, c)].map(|(x, y)| apply(op, x, y));
        let plain = [apply(BinaryOp::Subtract, ac, bd), apply(BinaryOp::Add, ad, bc)];
        let result = plain.map(|part| self.saved(&mut steps, part));

        let mut repair = Steps::new();
        let exact = self.both_parts(&mut repair, exact, ty);
        let [real, imaginary] =
            [0, 1].map(|at| self.add(ExprKind::Assign(result[at], exact[at]), ty, span));
        repair.push(real);
        let repair = self.after(repair, imaginary, span);
        let [x, y] =
            result.map(|it| self.add(ExprKind::Compare(Relation::NotEqual, it, it), Ty::INT, span));
        let is_lost = self.add(ExprKind::Logical(Connective::And, x, y), Ty::INT, span);
        let is_lost = self.add(ExprKind::Expect(is_lost, false), Ty::INT, span);
        let nothing = self.integer(0, Ty::INT, span);
        steps.push(self.add(ExprKind::Conditional(is_lost, repair, nothing), Ty::VOID, span));
        self.pair(steps, result, span)
    }

    /// The letter for a real type in the names of libgcc's routines.
    pub(super) fn float_mode(&self, real: Ty) -> char {
        match (self.types().wide_format(real), self.types().size(real)) {
            (Some(LongDouble::X87), _) => 'x',
            (Some(LongDouble::Binary128), _) => 't',
            (None, Some(4)) => 's',
            (None, _) => 'd',
        }
    }

    /// One of libgcc's, such as `__muldc3`.
    fn call_complex_routine(&mut self, op: BinaryOp, parts: [ExprId; 4], span: Span) -> ExprId {
        let (types, real) = (self.types(), self.type_of(parts[0]));
        let Some(ty) = types.complex_of(real) else {
            return self.refuse_operand(real, span);
        };
        let mode = self.float_mode(real);
        let verb = if op == BinaryOp::Multiply { "mul" } else { "div" };
        let result = self.call_runtime(&format!("__{verb}{mode}c3"), &parts, ty, span);
        self.convert(result, ty)
    }
}
