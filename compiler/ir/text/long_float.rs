//! Parses and prints the operations on long floats.

use super::Printer;
use super::body::Body;
use super::cursor::Parsed;
use super::keywords::Keyword;
use super::print::{flag, join};
use crate::ir::{LongFloat, Type};

impl Body<'_, '_> {
    /// What follows the word `long`.
    pub(super) fn long_float(&mut self) -> Parsed<LongFloat> {
        let address = self.scope.function.address_type;
        Ok(if self.cursor().eat("from") {
            let (from, is_unsigned) = self.converted_type()?;
            LongFloat::From {
                from,
                is_unsigned,
                to: self.address()?,
                value: self.next_operand(from)?,
            }
        } else if self.cursor().eat("to") {
            let (to, is_unsigned) = self.converted_type()?;
            LongFloat::To { to, is_unsigned, from: self.address()? }
        } else if let Some(cond) = self.cursor().eat_keyword() {
            LongFloat::Compare { cond, lhs: self.address()?, rhs: self.next_operand(address)? }
        } else {
            let (op, to) = (self.cursor().keyword("an operation on long floats")?, self.address()?);
            let (lhs, rhs) = (self.next_operand(address)?, self.next_operand(address)?);
            LongFloat::Binary { op, to, lhs, rhs }
        })
    }

    fn converted_type(&mut self) -> Parsed<(Type, bool)> {
        let is_unsigned = self.cursor().eat("unsigned");
        Ok((self.cursor().keyword("a scalar type")?, is_unsigned))
    }
}

impl Printer<'_> {
    pub(super) fn long_float(&self, op: &LongFloat) -> String {
        let addresses = op.destination().into_iter().chain(op.sources());
        let addresses = join(addresses.map(|it| self.address(it)), ", ");
        let scalar =
            |ty: Type, is_unsigned| flag(is_unsigned, "unsigned ").to_owned() + ty.keyword();
        match *op {
            LongFloat::Binary { op, .. } => format!("long {} {addresses}", op.keyword()),
            LongFloat::Compare { cond, .. } => format!("long {} {addresses}", cond.keyword()),
            LongFloat::From { from, is_unsigned, value, .. } => {
                let value = self.operand(value, from);
                format!("long from {} {addresses}, {value}", scalar(from, is_unsigned))
            }
            LongFloat::Give { .. } => format!("long give {addresses}"),
            LongFloat::Take { .. } => format!("long take {addresses}"),
            LongFloat::To { to, is_unsigned, .. } => {
                format!("long to {} {addresses}", scalar(to, is_unsigned))
            }
        }
    }
}
