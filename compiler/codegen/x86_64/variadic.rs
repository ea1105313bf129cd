//! Variadic functions: the register save area, and the `va_list` that walks it and the stack.

use super::X86_64;
use super::abi::{Eightbyte, Shape};
use crate::codegen::abi::Signature;
use crate::codegen::expand::Expander;
use crate::ir::BinaryOp::{Add, And, Or, PtrAdd, Sub};
use crate::ir::{AbiType, Cond, Conversion, Operand, SlotId, Test, Type};
use crate::machine::{Class, SlotKind};

/// The fields of a `va_list` that hold addresses.
const STACK_CURSOR: i32 = 8;
const SAVE_AREA: i32 = 16;

/// The part of the save area that holds the registers of one class.
struct Section {
    ty: Type,
    /// The field of a `va_list` that has the offset of the next register in the save area.
    cursor: i32,
    start: i32,
    end: i32,
    stride: i32,
}

/// By [`Class`].
const SECTIONS: [Section; 2] = [
    Section { ty: Type::I64, cursor: 0, start: 0, end: 48, stride: 8 },
    Section { ty: Type::F64, cursor: 4, start: 48, end: 176, stride: 16 },
];

impl Section {
    fn offset(&self, register: usize) -> i32 {
        self.start + self.stride * register as i32
    }
}

pub fn save_registers(code: &mut Expander<X86_64>, signature: &Signature) -> SlotId {
    let area = code.new_slot(SECTIONS[Class::Float as usize].end as u64, 16, SlotKind::Object);
    for (section, used) in SECTIONS.iter().zip(signature.used_registers) {
        for offset in (section.offset(used)..section.end).step_by(section.stride as usize) {
            let value = code.next_argument_register(section.ty);
            code.store(section.ty, Operand::Slot(area, 0), offset, value);
        }
    }
    area
}

pub fn start(code: &mut Expander<X86_64>, list: Operand, signature: &Signature, area: SlotId) {
    for (section, used) in SECTIONS.iter().zip(signature.used_registers) {
        code.store(Type::I32, list, section.cursor, Operand::Const(section.offset(used).into()));
    }
    let rest = code.new_slot(0, 8, SlotKind::Incoming(signature.stack_size as i32));
    code.store(Type::ADDRESS, list, STACK_CURSOR, Operand::Slot(rest, 0));
    code.store(Type::ADDRESS, list, SAVE_AREA, Operand::Slot(area, 0));
}

/// Steps over an argument, and gives its address.
pub fn next(code: &mut Expander<X86_64>, list: Operand, ty: AbiType) -> Operand {
    let shape = Shape::of(code.module, ty);
    let parts = match shape.eightbytes.as_deref() {
        None => return from_stack(code, list, &shape),
        // None of its bytes means anything, so any that may be read will do.
        Some([]) => return list,
        Some(parts) => parts,
    };

    // What a class has left after this argument is negative if it does not fit.
    let mut left = None;
    for (class, section) in Class::ALL.into_iter().zip(&SECTIONS) {
        let count = parts.iter().filter(|part| part.class == class).count() as i32;
        if count > 0 {
            let last = Operand::Const((section.end - count * section.stride).into());
            let cursor = code.load(Type::I32, list, section.cursor);
            let own = code.binary(Sub, Type::I32, last, cursor);
            left = Some(left.map_or(own, |other| code.binary(Or, Type::I32, other, own)));
        }
    }
    let lhs = left.expect("the argument has a part");
    let fits = Test { cond: Cond::SGe, ty: Type::I32, lhs, rhs: Operand::Const(0) };
    code.choose(
        fits,
        Type::ADDRESS,
        |code| from_registers(code, list, &shape, parts),
        |code| from_stack(code, list, &shape),
    )
}

fn from_registers(
    code: &mut Expander<X86_64>,
    list: Operand,
    shape: &Shape,
    parts: &[Eightbyte],
) -> Operand {
    if shape.size <= 8 {
        return next_register(code, list, parts[0].class);
    }
    let whole = Operand::Slot(code.new_slot(16, 16, SlotKind::Object), 0);
    for part in parts {
        let saved = next_register(code, list, part.class);
        let bits = code.load(Type::I64, saved, 0);
        code.store(Type::I64, whole, part.offset as i32, bits);
    }
    whole
}

fn next_register(code: &mut Expander<X86_64>, list: Operand, class: Class) -> Operand {
    let section = &SECTIONS[class as usize];
    let area = code.load(Type::ADDRESS, list, SAVE_AREA);
    let cursor = code.load(Type::I32, list, section.cursor);
    let advanced = code.immediate(Add, Type::I32, cursor, section.stride.into());
    code.store(Type::I32, list, section.cursor, advanced);
    let offset = code.convert(Conversion::ZeroExtend, Type::I32, Type::I64, cursor);
    code.binary(PtrAdd, Type::ADDRESS, area, offset)
}

fn from_stack(code: &mut Expander<X86_64>, list: Operand, shape: &Shape) -> Operand {
    let mut address = code.load(Type::ADDRESS, list, STACK_CURSOR);
    if shape.align > 8 {
        let beyond = code.displace(address, i64::from(shape.align) - 1);
        address = code.immediate(And, Type::ADDRESS, beyond, -i64::from(shape.align));
    }
    let advanced = code.displace(address, shape.size.next_multiple_of(8).into());
    code.store(Type::ADDRESS, list, STACK_CURSOR, advanced);
    address
}
