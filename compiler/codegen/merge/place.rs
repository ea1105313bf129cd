//! Addresses as sums, so that two that differ by a constant are known to be neighbours.

use crate::index::IndexVec;
use crate::ir::{BinaryOp, Function, Op, Operand, Type, Var};

/// The operands of each 64-bit addition.
pub struct Sums(IndexVec<Var, Option<[Operand; 2]>>);

/// An address, as terms and a constant.
#[derive(Clone, Copy)]
pub struct Place {
    pub terms: [Option<Operand>; 2],
    /// What the access itself adds to the terms.
    pub offset: i64,
    /// The access's own operand, and what that adds to the terms.
    address: (Operand, i64),
}

impl Place {
    /// An operand and an offset for the terms plus `offset`.
    pub fn at(&self, offset: i64) -> Option<(Operand, i32)> {
        let (address, own) = self.address;
        Some((address, (offset - own).try_into().ok()?))
    }
}

impl Sums {
    pub fn new(function: &Function) -> Sums {
        let mut sums = IndexVec::filled(None, function.vars.len());
        for inst in function.insts() {
            if let Op::Binary { op: BinaryOp::Add | BinaryOp::PtrAdd, ty, lhs, rhs, .. } = inst.op
                && let (Some(dest), Type::I64) = (inst.dest, ty)
            {
                sums[dest] = Some([lhs, rhs]);
            }
        }
        Sums(sums)
    }

    pub fn place(&self, address: Operand, offset: i32) -> Place {
        let mut own = 0;
        let whole = self.without_constants(address, &mut own);
        let terms = match self.parts(whole) {
            Some(parts) => parts.map(|part| Some(self.without_constants(part, &mut own))),
            None => [Some(whole), None],
        };
        Place { terms, offset: own + i64::from(offset), address: (address, own) }
    }

    fn parts(&self, operand: Operand) -> Option<[Operand; 2]> {
        *self.0.get(operand.var()?)?
    }

    fn without_constants(&self, mut operand: Operand, total: &mut i64) -> Operand {
        const MAX_STEPS: usize = 8;
        for _ in 0..MAX_STEPS {
            let Some([rest, Operand::Const(term)]) = self.parts(operand) else { break };
            let Ok(term) = i32::try_from(term) else { break };
            (operand, *total) = (rest, *total + i64::from(term));
        }
        if let Operand::Slot(_, offset) | Operand::Global(_, offset) = &mut operand {
            *total += i64::from(std::mem::take(offset));
        }
        operand
    }
}
