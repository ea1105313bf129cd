//! Complex constants, which are computed a part at a time.

use super::{Constant, Evaluator, Wide};
use crate::arch::LongDouble;
use crate::front::tree::{BinaryOp, Expr, ExprId, ExprKind};
use crate::front::types::{MemberId, Ty};
use rustc_apfloat::ieee::Quad;
use rustc_apfloat::{Float, Status, StatusAnd};

impl Evaluator<'_> {
    /// The value of `selection`, which is the `member` of the number `complex`.
    pub(super) fn complex_part(
        &mut self,
        selection: &Expr,
        complex: ExprId,
        member: MemberId,
    ) -> Option<Constant> {
        let is_real = self.program.types.members[member].offset == 0;
        let chosen = match self.program.exprs[complex].kind {
            ExprKind::Complex(real, imaginary) => {
                return self.value(if is_real { real } else { imaginary });
            }
            _ if let Some(constant) = self.saved_constant(complex) => constant,
            ExprKind::Comma(steps, result) => self.run_steps(steps).map(|()| result)?,
            ExprKind::Conditional(condition, if_true, if_false) => {
                if self.condition(condition)? {
                    if_true
                } else {
                    if_false
                }
            }
            _ => return self.read(&Expr { kind: ExprKind::Member(complex, member), ..*selection }),
        };
        self.nested(|this| this.complex_part(selection, chosen, member))
    }

    /// The product or quotient of two numbers with finite parts of type `ty`, unless a step leaves
    /// the range. gcc rounds the exact result, and working in binary128 comes close to that.
    pub fn complex_product(
        &mut self,
        op: BinaryOp,
        parts: [ExprId; 4],
        ty: Ty,
    ) -> Option<[Constant; 2]> {
        let [a, b, c, d] = parts.map(|part| {
            self.widened(part, LongDouble::Binary128).map(Wide::quad).filter(|it| it.is_finite())
        });
        let (a, b, c, d) = (a?, b?, c?, d?);
        let [real, imaginary] = if op == BinaryOp::Multiply {
            [sum_of_products(a, c, -b, d)?, sum_of_products(a, d, b, c)?]
        } else {
            let norm = sum_of_products(c, c, d, d)?;
            let scaled = [sum_of_products(a, c, b, d)?, sum_of_products(b, c, -a, d)?];
            [in_range(scaled[0] / norm)?, in_range(scaled[1] / norm)?]
        };
        Some([self.rounded(Wide::of(real), ty)?, self.rounded(Wide::of(imaginary), ty)?])
    }
}

/// `a * b + c * d` by Kahan's method, which adds back what rounding the second product lost.
fn sum_of_products(a: Quad, b: Quad, c: Quad, d: Quad) -> Option<Quad> {
    let second = in_range(c * d)?;
    let (sum, lost) = (in_range(a.mul_add(b, second))?, c.mul_add(d, -second).value);
    // Adding a zero could change the sign of another.
    if lost.is_zero() { Some(sum) } else { in_range(sum + lost) }
}

fn in_range(result: StatusAnd<Quad>) -> Option<Quad> {
    Status::INEXACT.contains(result.status).then_some(result.value)
}
