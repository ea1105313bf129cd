//! Puts a spill slot or a constant in the place of a register operand, for the allocator.

use super::inst::{Alu, Conversion, X86};
use super::operand::{Address, Base, Size, Source, Test, TestKind};
use crate::ir::{SlotId, Type};
use crate::machine::{Constant, Instruction, Reg};

/// How far from a symbol an address may point: the small code model keeps 16 MiB to spare.
const SYMBOL_REACH: i32 = 1 << 24;

pub fn slot(inst: X86, reg: Reg, slot: SlotId) -> Option<X86> {
    let home = Source::Mem(Address::slot(slot, 0));
    // A 32-bit operation on memory leaves the slot's upper half as it was.
    let in_place = |op, size, widens: bool, value: Source| {
        let fits = op != Alu::Mul && !value.is_memory() && (size == Size::Qword || !widens);
        fits.then_some(X86::Update { op, size, widens, place: home, value })
    };
    let folded = match inst {
        X86::Update { op, size, widens, place, value } if place == reg.into() => {
            in_place(op, size, widens, value)
        }
        X86::Binary { op, size, widens, dest, lhs, rhs } if dest == reg => {
            if lhs == reg {
                in_place(op, size, widens, rhs)
            } else if rhs == reg.into() {
                in_place(op, size, widens, lhs.into())
            } else {
                None
            }
        }
        _ => read_from(inst, reg, home),
    };
    folded.filter(|&inst| !mentions(inst, reg))
}

pub fn constant(mut inst: X86, reg: Reg, value: Constant) -> Option<X86> {
    let folded = match (value, inst) {
        (Constant::Bits(_, bits), X86::Store { size, to, value }) if value == reg.into() => {
            Some(X86::Store { size, to, value: size.immediate(bits)?.into() })
        }
        (Constant::Bits(Type::F32 | Type::F64, bits), _) => {
            read_from(inst, reg, Source::literal(bits))
        }
        (Constant::Slot(slot, offset), _) => {
            let address = inst.address_mut().filter(|address| address.base == Base::Reg(reg))?;
            address.base = Base::Slot(slot);
            address.offset = address.offset.checked_add(offset).filter(|&sum| is_near(sum))?;
            Some(inst)
        }
        (Constant::Symbol(symbol, offset), _) => {
            let address = inst.address_mut()?;
            let sum = address.offset.checked_add(offset).filter(|&sum| is_near(sum))?;
            (*address == Address::at(reg, address.offset)).then_some(())?;
            *address = Address::new(Base::Symbol(symbol), sum);
            Some(inst)
        }
        _ => None,
    };
    folded.filter(|&inst| !mentions(inst, reg))
}

pub fn is_near(offset: i32) -> bool {
    (-SYMBOL_REACH..SYMBOL_REACH).contains(&offset)
}

fn mentions(mut inst: X86, reg: Reg) -> bool {
    let mut found = false;
    inst.visit_operands(|operand, _| found |= *operand == reg);
    found
}

/// The instruction with one read of `reg` made from `memory` instead.
fn read_from(mut inst: X86, reg: Reg, memory: Source) -> Option<X86> {
    let wanted = Source::Reg(reg);
    let source = match &mut inst {
        X86::Binary { lhs, rhs, .. } => commuted(lhs, rhs, reg),
        X86::Float { op, lhs, rhs, .. } if op.takes_memory() => {
            if op.is_commutative() {
                commuted(lhs, rhs, reg)
            } else {
                rhs
            }
        }
        X86::Update { op, place: Source::Reg(_), value, .. } if !op.is_shift() => value,
        X86::Convert { op: Conversion::Transfer, .. } => return None,
        X86::Fused { lhs, rhs, .. } => commuted(lhs, rhs, reg),
        X86::Load { source, .. }
        | X86::Convert { source, .. }
        | X86::MultiplyWide { factor: source, .. }
        | X86::Divide { divisor: source, .. } => source,
        X86::Set { test, .. } | X86::Select { test, .. } | X86::Test(test) => {
            test_operand(test, reg)?
        }
        _ => return None,
    };
    (*source == wanted).then(|| *source = memory)?;
    Some(inst)
}

/// The right operand, after moving `reg` there if it is on the left.
fn commuted<'a>(lhs: &mut Reg, rhs: &'a mut Source, reg: Reg) -> &'a mut Source {
    if let (Source::Reg(other), true) = (&mut *rhs, *lhs == reg) {
        std::mem::swap(lhs, other);
    }
    rhs
}

/// The operand of `test` that may be in memory and is the likeliest to be `reg`.
fn test_operand(test: &mut Test, reg: Reg) -> Option<&mut Source> {
    if test.lhs.is_memory() || test.rhs.is_memory() {
        return None;
    }
    match test.kind {
        TestKind::Compare if test.lhs == reg.into() => Some(&mut test.lhs),
        TestKind::Compare | TestKind::Float => Some(&mut test.rhs),
        TestKind::And => {
            if test.rhs == reg.into() {
                std::mem::swap(&mut test.lhs, &mut test.rhs);
            }
            Some(&mut test.lhs)
        }
        TestKind::Bit => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codegen::x86_64::inst::FloatOp;
    use crate::index::Id;
    use crate::machine::Class;

    const A: Reg = Reg::new(Reg::PHYSICAL, Class::Int);
    const B: Reg = Reg::new(Reg::PHYSICAL + 1, Class::Int);

    fn spill(inst: X86, reg: Reg) -> Option<X86> {
        slot(inst, reg, SlotId::new(0))
    }

    fn home() -> Address {
        Address::slot(SlotId::new(0), 0)
    }

    #[test]
    fn a_spilled_operand_moves_to_the_right() {
        let folded = spill(X86::binary(Alu::Xor, Size::Dword, B, A, B), A);
        assert_eq!(folded, Some(X86::binary(Alu::Xor, Size::Dword, B, B, home())));
    }

    #[test]
    fn only_a_register_has_its_upper_half_cleared() {
        let add = |size| spill(X86::binary(Alu::Add, size, A, B, A), A);
        assert_eq!(add(Size::Qword), Some(X86::update(Alu::Add, Size::Qword, home(), B)));
        assert_eq!(add(Size::Dword), None);
    }

    #[test]
    fn a_register_that_would_remain_is_not_folded() {
        assert_eq!(spill(X86::binary(Alu::Add, Size::Qword, A, A, A), A), None);
        assert_eq!(spill(X86::binary(Alu::Add, Size::Qword, B, A, Address::at(B, 0)), A), None);
    }

    #[test]
    fn a_sign_mask_stays_in_its_register() {
        let [dest, mask] = [2, 3].map(|at| Reg::new(Reg::PHYSICAL + at, Class::Float));
        let float = |op| X86::Float { op, size: Size::Qword, dest, lhs: dest, rhs: mask.into() };
        let fold = |op| constant(float(op), mask, Constant::Bits(Type::F64, i64::MIN));
        assert!(fold(FloatOp::Mul).is_some());
        assert_eq!(fold(FloatOp::Xor), None);
    }
}
