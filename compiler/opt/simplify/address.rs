//! Rules for addresses. Constants move outward until an access takes them as its offset, so that
//! `a[i]`, `a[i + 1]` and `a[i].field` share one computed pointer.

use super::Rule::*;
use super::{Binary, Rewrite, Simplifier, binary, copy};
use crate::ir::BinaryOp::{Add, Mul, PtrAdd, Sub};
use crate::ir::Conversion::SignExtend;
use crate::ir::Operand::Const;
use crate::ir::Type::I32;
use crate::ir::{Op, Operand, Overflow, eval};

/// How deep in an index a constant is sought. `a[(i + 1) * n + j + 1]` needs about this many.
const DEPTH: u32 = 5;

impl Simplifier<'_> {
    pub(super) fn pointer_add(&mut self, Binary { ty, lhs, rhs, .. }: Binary) -> Rewrite {
        let inner = self.with_constant(lhs, PtrAdd);
        if let Const(bytes) = rhs {
            if bytes == 0 {
                return copy(PtrAddZero, ty, lhs);
            }
            let (pointer, first) = inner?;
            let total = first.wrapping_add(bytes);
            return binary(PtrAddAdd, PtrAdd, ty, pointer, Const(total))
                .filter(|_| self.machine.takes_offset(total));
        }
        let (pointer, start) =
            inner.filter(|it| self.machine.takes_offset(it.1)).unwrap_or((lhs, 0));
        let within = self.constant_part(rhs, false, DEPTH);
        let total = start.wrapping_add(within);
        if (start, within) == (0, 0)
            || !self.machine.takes_offset(total)
            || !self.machine.takes_offset(within)
        {
            return None;
        }
        let index = self.variable_part(rhs, false, DEPTH);
        let moved = self.emit_binary(PtrAdd, ty, pointer, index);
        binary(OffsetOutward, PtrAdd, ty, moved, Const(total))
    }

    /// The operation that gives `value`, if it distributes over the extension to an address.
    fn linear(&self, value: Operand, is_narrow: bool, depth: u32) -> Option<Binary> {
        self.as_binary(value)
            .filter(|it| depth > 0 && (!is_narrow || it.overflow == Overflow::Never))
    }

    /// The constant term of an index, which `is_narrow` if it is sign-extended from 32 bits.
    fn constant_part(&self, value: Operand, is_narrow: bool, depth: u32) -> i64 {
        if let Const(bits) = value {
            return bits;
        }
        if let Some(narrow) = self.converted(value, SignExtend) {
            return self.constant_part(narrow, true, depth);
        }
        let Some(it) = self.linear(value, is_narrow, depth) else { return 0 };
        let part = |side| self.constant_part(side, is_narrow, depth - 1);
        // Taking a shared sum apart would compute it twice.
        let is_free = || it.rhs.constant().is_some() || self.is_used_once(value);
        match it.op {
            Add if is_free() => part(it.lhs).wrapping_add(part(it.rhs)),
            Sub if is_free() => part(it.lhs).wrapping_sub(part(it.rhs)),
            _ => self.scaled(value).map_or(0, |(_, factor)| part(it.lhs).wrapping_mul(factor)),
        }
    }

    /// The rest of the index, as wide as an address.
    fn variable_part(&mut self, value: Operand, is_narrow: bool, depth: u32) -> Operand {
        let ty = self.function.address_type;
        if value.constant().is_some() {
            return Const(0);
        }
        if self.constant_part(value, is_narrow, depth) == 0 {
            return if is_narrow { self.emit_convert(SignExtend, I32, ty, value) } else { value };
        }
        if let Some(narrow) = self.converted(value, SignExtend) {
            return self.variable_part(narrow, true, depth);
        }
        let it = self.as_binary(value).expect("a constant part comes from an operation");
        let lhs = self.variable_part(it.lhs, is_narrow, depth - 1);
        match self.scaled(value) {
            Some((_, factor)) => self.emit_immediate(Mul, ty, lhs, factor),
            None => {
                let rhs = self.variable_part(it.rhs, is_narrow, depth - 1);
                self.emit_binary(it.op, ty, lhs, rhs)
            }
        }
    }

    /// A load or a store.
    pub(super) fn access(&mut self, op: &Op) -> Rewrite {
        let (Op::Load { access, address, offset } | Op::Store { access, address, offset, .. }) =
            *op
        else {
            return None;
        };
        let at = |rule, address, offset| match *op {
            Op::Store { value, .. } => Some((rule, Op::Store { access, address, offset, value })),
            _ => Some((rule, Op::Load { access, address, offset })),
        };
        if offset != 0
            && let Some(fixed) = eval::displace(address, offset.into())
        {
            return at(OffsetIntoSymbol, fixed, 0);
        }
        if let Some((pointer, bytes)) = self.with_constant(address, PtrAdd)
            && let total = bytes.saturating_add(offset.into())
            && self.machine.takes_offset(total)
        {
            return at(OffsetIntoAccess, pointer, total as i32);
        }
        let Op::Store { value, .. } = *op else { return None };
        let value = self.demand(value, I32, access.ty.unsigned()?.extend(-1))?;
        StoreDemanded.gives(Op::Store { access, address, offset, value })
    }
}
