//! Operations on the x87's float, which lives in memory as an aggregate does.

use super::{BinaryOp, Cond, Operand, Type};

/// The operands `to`, `lhs`, `rhs` and `from` are addresses of long floats. `to` may be the same as
/// an input. The six bytes that the format leaves over are unspecified after a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LongFloat {
    /// One of the four float operations.
    Binary { op: BinaryOp, to: Operand, lhs: Operand, rhs: Operand },
    /// Gives an `I32`: one if the float condition holds, else zero.
    Compare { cond: Cond, lhs: Operand, rhs: Operand },
    /// Converts a scalar, which is always exact.
    From { from: Type, is_unsigned: bool, to: Operand, value: Operand },
    /// Gives a scalar. An integer is rounded toward zero, and is unspecified out of range.
    To { to: Type, is_unsigned: bool, from: Operand },
    /// Pushes a result onto the x87's stack, just before a return. Only the back end has this.
    Give { from: Operand },
    /// Pops that result, just after a call. Only the back end has this.
    Take { to: Operand },
}

impl LongFloat {
    /// The size of a long float, and its alignment.
    pub const SIZE: u32 = 16;

    pub fn result_type(&self) -> Option<Type> {
        match *self {
            LongFloat::Compare { .. } => Some(Type::I32),
            LongFloat::To { to, .. } => Some(to),
            _ => None,
        }
    }

    /// The addresses that it reads.
    pub fn sources(&self) -> impl Iterator<Item = Operand> + use<> {
        let sources = match *self {
            LongFloat::Binary { lhs, rhs, .. } | LongFloat::Compare { lhs, rhs, .. } => {
                [Some(lhs), Some(rhs)]
            }
            LongFloat::To { from, .. } | LongFloat::Give { from } => [Some(from), None],
            LongFloat::From { .. } | LongFloat::Take { .. } => [None, None],
        };
        sources.into_iter().flatten()
    }

    /// The address that it writes, after it has read its sources.
    pub fn destination(&self) -> Option<Operand> {
        match *self {
            LongFloat::Binary { to, .. } | LongFloat::From { to, .. } | LongFloat::Take { to } => {
                Some(to)
            }
            LongFloat::Compare { .. } | LongFloat::To { .. } | LongFloat::Give { .. } => None,
        }
    }
}
