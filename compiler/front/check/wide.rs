//! Constants of `long double` and `_Float128`.
//!
//! No code can be made for these types, but their constant expressions are computed exactly, in the
//! target's format. One that ends in a narrower type is then an ordinary number.

use super::Checker;
use crate::front::tree::{BinaryOp, Expr, ExprId, ExprKind, Relation};
use crate::front::types::{Integer, Scalar, Ty, TypeKind, Unsupported};
use crate::source::Span;
use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert};

/// It holds every value of both formats.
pub type Wide = Quad;

#[derive(Clone, Copy)]
pub enum Format {
    X87,
    Binary128,
}

impl Format {
    fn parse(self, text: &str) -> Option<Wide> {
        match self {
            Format::X87 => text.parse::<X87DoubleExtended>().ok().map(convert),
            Format::Binary128 => text.parse().ok(),
        }
    }

    fn round(self, value: Wide) -> Wide {
        match self {
            Format::X87 => convert(convert::<_, X87DoubleExtended>(value)),
            Format::Binary128 => value,
        }
    }

    fn compute(self, op: BinaryOp, left: Wide, right: Wide) -> Option<Wide> {
        match self {
            Format::X87 => {
                compute::<X87DoubleExtended>(op, convert(left), convert(right)).map(convert)
            }
            Format::Binary128 => compute(op, left, right),
        }
    }
}

fn convert<From: FloatConvert<To>, To: Float>(value: From) -> To {
    value.convert(&mut false).value
}

fn compute<F: Float>(op: BinaryOp, left: F, right: F) -> Option<F> {
    let result = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left * right,
        BinaryOp::Divide => left / right,
        _ => return None,
    };
    Some(result.value)
}

pub fn widen(value: f64) -> Wide {
    convert(Double::from_bits(value.to_bits().into()))
}

fn narrow(value: Wide, to: Scalar) -> ExprKind {
    match to {
        Scalar::Float => {
            ExprKind::Float(f32::from_bits(convert::<_, Single>(value).to_bits() as u32).into())
        }
        Scalar::Double => {
            ExprKind::Float(f64::from_bits(convert::<_, Double>(value).to_bits() as u64))
        }
        Scalar::Integer(Integer::Bool) => ExprKind::Integer((!value.is_zero()).into()),
        Scalar::Integer(to) if to.is_signed() => {
            ExprKind::Integer(value.to_i128(to.bits() as usize).value as i64)
        }
        Scalar::Integer(to) => ExprKind::Integer(value.to_u128(to.bits() as usize).value as i64),
    }
}

impl Checker<'_> {
    #[inline]
    pub(super) fn wide_format(&self, ty: Ty) -> Option<Format> {
        match self.types().kind(ty) {
            TypeKind::Unsupported(Unsupported::LongDouble)
                if self.options.machine().abi.long_double_is_x87 =>
            {
                Some(Format::X87)
            }
            TypeKind::Unsupported(Unsupported::LongDouble | Unsupported::Float128) => {
                Some(Format::Binary128)
            }
            _ => None,
        }
    }

    /// `text` is a floating constant without a suffix.
    pub(super) fn wide_literal(&mut self, text: &str, ty: Ty, span: Span) -> ExprId {
        match self.wide_format(ty).and_then(|format| format.parse(text)) {
            Some(value) => self.wide_constant(value, ty, span),
            None => self.invalid(span, "the number is malformed"),
        }
    }

    pub(super) fn wide_constant(&mut self, value: Wide, ty: Ty, span: Span) -> ExprId {
        let constant = self.unsupported_expr(&format!("`{}`", self.show(ty)), ty, span);
        self.wide_constants.insert(constant, value);
        constant
    }

    /// Adds an operation on wide operands, or its result if that is an ordinary number.
    #[cold]
    pub(super) fn add_wide(&mut self, expr: Expr) -> ExprId {
        let kind = self.narrow_result(&expr).unwrap_or(expr.kind);
        let id = self.add(kind, expr.ty, expr.span);
        if let Some(value) = self.wide_result(&expr) {
            self.wide_constants.insert(id, value);
        }
        id
    }

    pub(super) fn wide_value(&self, expr: ExprId) -> Option<Wide> {
        let (format, kind) = (self.wide_format(self.type_of(expr))?, self.kind_of(expr));
        let ExprKind::Convert(from) = kind else { return self.wide_constants.get(&expr).copied() };
        Some(format.round(match (self.kind_of(from), self.types().integer(self.type_of(from))) {
            (ExprKind::Integer(value), Some(ty)) => Wide::from_i128(ty.exact(value)).value,
            (ExprKind::Float(value), _) => widen(value),
            _ => *self.wide_constants.get(&expr)?,
        }))
    }

    fn wide_result(&self, expr: &Expr) -> Option<Wide> {
        let format = self.wide_format(expr.ty)?;
        match expr.kind {
            ExprKind::Convert(operand) => Some(format.round(self.wide_value(operand)?)),
            ExprKind::Negate(operand) => Some(-self.wide_value(operand)?),
            ExprKind::Binary(op, left, right) => {
                format.compute(op, self.wide_value(left)?, self.wide_value(right)?)
            }
            _ => None,
        }
    }

    fn narrow_result(&self, expr: &Expr) -> Option<ExprKind> {
        let holds = match expr.kind {
            ExprKind::Convert(operand) => {
                return Some(narrow(self.wide_value(operand)?, self.types().scalar(expr.ty)?));
            }
            ExprKind::Not(operand) => self.wide_value(operand)?.is_zero(),
            ExprKind::Compare(relation, left, right) => {
                let (left, right) = (self.wide_value(left)?, self.wide_value(right)?);
                match relation {
                    Relation::Equal => left == right,
                    Relation::NotEqual => left != right,
                    Relation::Less => left < right,
                    Relation::LessEqual => left <= right,
                    Relation::Greater => left > right,
                    Relation::GreaterEqual => left >= right,
                }
            }
            _ => return None,
        };
        Some(ExprKind::Integer(holds.into()))
    }
}
