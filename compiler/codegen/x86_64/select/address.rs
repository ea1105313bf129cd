//! Addressing modes: `base + index * scale + offset`, for memory operands and for `lea`.

use super::Selector;
use crate::codegen::RelocationModel;
use crate::codegen::x86_64::fold::is_near;
use crate::codegen::x86_64::inst::X86;
use crate::codegen::x86_64::operand::{Address, Base, Scale};
use crate::ir::{BinaryOp, Op, Operand, Type};
use crate::machine::Reg;

/// An address that does not have its registers yet.
#[derive(Clone, Copy)]
struct Sum {
    base: Option<Operand>,
    index: Option<(Operand, Scale)>,
    offset: i32,
}

/// How many additions of constants are looked through in a row.
const MAX_DEPTH: usize = 4;

/// Past this many uses, one register for the sum is better than keeping its two parts.
const MAX_SHARED_USES: u32 = 3;

impl<'a> Selector<'a> {
    pub(super) fn address(&mut self, operand: Operand, offset: i32) -> Address {
        let mut sum = Sum { base: None, index: None, offset };
        let base = self.without_constants(operand, 1, &mut sum.offset);
        sum.base = Some(base);
        if let Some(&Op::Binary { op: BinaryOp::Add | BinaryOp::PtrAdd, lhs, rhs, .. }) =
            self.address_def(base)
            && (self.uses(base) <= MAX_SHARED_USES || self.is_displacement(lhs))
        {
            sum = self.sum(lhs, rhs, sum.offset);
        }
        self.place_sum(sum, self.function.address_type)
    }

    /// Selects an addition as a `lea`, if that does the work of more than one instruction.
    pub(super) fn try_lea(&mut self, ty: Type, dest: Reg, lhs: Operand, rhs: Operand) -> bool {
        let sum = match super::immediate(rhs, ty.into()) {
            None => self.sum(lhs, rhs, 0),
            Some(offset) => match self.sole_def(lhs) {
                Some(&Op::Binary { op: BinaryOp::Add | BinaryOp::PtrAdd, lhs, rhs, .. })
                    if self.sole_load(lhs).or(self.sole_load(rhs)).is_none() =>
                {
                    self.sum(lhs, rhs, offset)
                }
                Some(op) if let Some((value, factor)) = multiple(op) => {
                    match (Scale::of(factor), Scale::of(factor.wrapping_sub(1))) {
                        (Some(scale), _) => Sum { base: None, index: Some((value, scale)), offset },
                        (_, Some(scale)) => {
                            Sum { base: Some(value), index: Some((value, scale)), offset }
                        }
                        (None, None) => return false,
                    }
                }
                _ => return false,
            },
        };
        let is_plain = sum.offset == 0
            && matches!(sum.index, Some((_, Scale::One)))
            && !sum.base.is_some_and(|base| self.is_displacement(base));
        if !is_plain {
            let address = self.place_sum(sum, ty);
            self.emit(X86::Lea { size: ty.into(), dest, address });
        }
        !is_plain
    }

    /// The definition of a part of an address, if taking it in makes it unnecessary.
    fn address_def(&self, operand: Operand) -> Option<&'a Op> {
        let is_unneeded = self.uses(operand) == 1 || self.analysis.only_addresses(operand);
        self.near_def(operand).filter(|_| is_unneeded)
    }

    /// Moves the constants that are added to `operand` into `offset`, multiplied by `factor`.
    fn without_constants(&self, mut operand: Operand, factor: i64, offset: &mut i32) -> Operand {
        for _ in 0..MAX_DEPTH {
            let is_unneeded = self.uses(operand) == 1 || self.analysis.only_addresses(operand);
            let Some(&Op::Binary { op, lhs, rhs: Operand::Const(term), .. }) =
                self.def(operand).filter(|_| is_unneeded)
            else {
                break;
            };
            // Out of a loop it is worth having only if it leaves no more values live.
            if self.near_def(operand).is_none() && op != BinaryOp::PtrAdd {
                break;
            }
            let term = match op {
                BinaryOp::Add | BinaryOp::PtrAdd => term.checked_mul(factor),
                BinaryOp::Sub => term.checked_mul(-factor),
                _ => None,
            };
            let total = term.and_then(|term| offset.checked_add(term.try_into().ok()?));
            let Some(total) = total else { break };
            (operand, *offset) = (lhs, total);
        }
        operand
    }

    fn sum(&self, lhs: Operand, rhs: Operand, mut offset: i32) -> Sum {
        let [lhs, rhs] = [lhs, rhs].map(|term| self.without_constants(term, 1, &mut offset));
        let scaled = |operand| {
            let (value, factor) = multiple(self.near_def(operand)?)?;
            Some((value, Scale::of(factor)?))
        };
        let (base, (index, scale)) = match (scaled(lhs), scaled(rhs)) {
            (_, Some(index)) => (lhs, index),
            (Some(index), None) => (rhs, index),
            (None, None) if self.is_displacement(rhs) => (rhs, (lhs, Scale::One)),
            (None, None) => (lhs, (rhs, Scale::One)),
        };
        let index = self.without_constants(index, scale as i64, &mut offset);
        Sum { base: Some(base), index: Some((index, scale)), offset }
    }

    /// Whether it can be added to an index without a register of its own.
    fn is_displacement(&self, operand: Operand) -> bool {
        match operand {
            Operand::Var(_) => false,
            Operand::Slot(..) => true,
            Operand::Const(value) => i32::try_from(value).is_ok(),
            Operand::Global(symbol, _) => {
                self.options.relocation_model == RelocationModel::Static && self.is_local(symbol)
            }
        }
    }

    fn place_sum(&mut self, Sum { base, index, offset }: Sum, ty: Type) -> Address {
        let total = |own: i32| own.checked_add(offset);
        let address = match base {
            None => Address::new(Base::None, offset),
            // The slot's place in the frame is yet to be added, and must not overflow.
            Some(Operand::Slot(slot, own))
                if let Some(total) = total(own).filter(|&it| is_near(it)) =>
            {
                Address::slot(slot, total)
            }
            Some(Operand::Const(own))
                if index.is_some()
                    && let Some(total) = own.try_into().ok().and_then(total) =>
            {
                Address::new(Base::None, total)
            }
            Some(base @ Operand::Global(symbol, own)) if let Some(total) = total(own) => {
                let is_direct = match index {
                    None => self.is_local(symbol),
                    Some(_) => self.is_displacement(base),
                };
                if is_direct && is_near(total) {
                    Address::new(Base::Symbol(symbol), total)
                } else {
                    Address::at(self.reg(Operand::Global(symbol, 0), ty), total)
                }
            }
            Some(base) => Address::at(self.reg(base, ty), offset),
        };
        index.map_or(address, |(index, scale)| address.indexed(self.reg(index, ty), scale))
    }
}

/// The operand and the factor of a multiplication by a constant.
fn multiple(op: &Op) -> Option<(Operand, i64)> {
    match *op {
        Op::Binary { op: BinaryOp::Mul, lhs, rhs: Operand::Const(factor), .. } => {
            Some((lhs, factor))
        }
        Op::Binary { op: BinaryOp::Shl, lhs, rhs: Operand::Const(count @ 1..=3), .. } => {
            Some((lhs, 1 << count))
        }
        _ => None,
    }
}
