//! Long floats, computed exactly in the x87's format.

use std::cmp::Ordering::{Equal, Greater, Less};

use rustc_apfloat::ieee::{Double, Single, X87DoubleExtended as Long};
use rustc_apfloat::{Float, FloatConvert};

use super::machine::Machine;
use super::{Step, Watch};
use crate::ir::{BinaryOp, Cond, LongFloat, Operand, Type};

impl<W: Watch> Machine<'_, '_, W> {
    /// Gives zero if the operation has no result.
    pub fn long_float(&mut self, op: &LongFloat) -> Step<i64> {
        match *op {
            LongFloat::Binary { op, to, lhs, rhs } => {
                let (lhs, rhs) = (self.load_long(lhs)?, self.load_long(rhs)?);
                let result = match op {
                    BinaryOp::FAdd => lhs + rhs,
                    BinaryOp::FSub => lhs - rhs,
                    BinaryOp::FMul => lhs * rhs,
                    _ => lhs / rhs,
                };
                self.store_long(to, result.value).map(|()| 0)
            }
            LongFloat::Compare { cond, lhs, rhs } => {
                let order = self.load_long(lhs)?.partial_cmp(&self.load_long(rhs)?);
                Ok(i64::from(match cond {
                    Cond::FEq => order == Some(Equal),
                    Cond::FLt => order == Some(Less),
                    Cond::FGt => order == Some(Greater),
                    Cond::FLe => matches!(order, Some(Less | Equal)),
                    Cond::FGe => matches!(order, Some(Greater | Equal)),
                    _ => order != Some(Equal),
                }))
            }
            LongFloat::From { from, is_unsigned, to, value } => {
                let signed = self.value(value);
                let bits = from.unsigned(signed).into();
                let result = match from {
                    Type::F32 => convert(Single::from_bits(bits)),
                    Type::F64 => convert(Double::from_bits(bits)),
                    _ if is_unsigned => Long::from_u128(bits).value,
                    _ => Long::from_i128(signed.into()).value,
                };
                self.store_long(to, result).map(|()| 0)
            }
            LongFloat::Give { .. } | LongFloat::Take { .. } => {
                unreachable!("only the back end has {op:?}")
            }
            LongFloat::To { to, is_unsigned, from } => {
                let (value, width) = (self.load_long(from)?, to.bits() as usize);
                Ok(to.normalize(match to {
                    Type::F32 => convert::<_, Single>(value).to_bits() as i64,
                    Type::F64 => convert::<_, Double>(value).to_bits() as i64,
                    _ if is_unsigned => value.to_u128(width).value as i64,
                    _ => value.to_i128(width).value as i64,
                }))
            }
        }
    }

    fn load_long(&mut self, address: Operand) -> Step<Long> {
        let (address, size) = (self.aligned(address, 0, LongFloat::SIZE as u8)?, Long::BITS / 8);
        let mut bytes = [0; LongFloat::SIZE as usize];
        bytes[..size].copy_from_slice(self.memory.read(address, size as u64)?);
        Ok(Long::from_bits(u128::from_le_bytes(bytes)))
    }

    fn store_long(&mut self, address: Operand, value: Long) -> Step {
        let address = self.aligned(address, 0, LongFloat::SIZE as u8)?;
        self.memory.store_bytes(address, &value.to_bits().to_le_bytes())
    }
}

fn convert<F: FloatConvert<T>, T: Float>(value: F) -> T {
    value.convert(&mut false).value
}
