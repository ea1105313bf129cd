//! Variadic functions: the register save area, and the `va_list` that walks it and the stack.

use super::abi::{Classification, Eightbyte};
use crate::codegen::abi::Signature;
use crate::codegen::calls::CallLowering;
use crate::ir::BinaryOp::{Add, Or, PtrAdd, Sub};
use crate::ir::{AbiType, Builder, Cond, Conversion, Operand, SlotId, Test, Type};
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
    Section { ty: Type::V128, cursor: 4, start: 48, end: 176, stride: 16 },
];

impl Section {
    fn offset(&self, register: usize) -> i32 {
        self.start + self.stride * register as i32
    }
}

pub fn save_registers(callee: &mut CallLowering, signature: &Signature) -> SlotId {
    let area = callee.new_slot(SECTIONS[Class::Float as usize].end as u64, 16, SlotKind::Object);
    for (section, used) in SECTIONS.iter().zip(signature.used_registers) {
        for offset in (section.offset(used)..section.end).step_by(section.stride as usize) {
            let value = callee.next_argument_register(section.ty);
            callee.code.store(section.ty, Operand::Slot(area, 0), offset, value);
        }
    }
    area
}

pub fn start(callee: &mut CallLowering, list: Operand, signature: &Signature, area: SlotId) {
    let rest = callee.new_slot(0, 8, SlotKind::Incoming(signature.stack_size as i32));
    let code = &mut callee.code;
    for (section, used) in SECTIONS.iter().zip(signature.used_registers) {
        code.store(Type::I32, list, section.cursor, Operand::Const(section.offset(used).into()));
    }
    code.store(Type::I64, list, STACK_CURSOR, Operand::Slot(rest, 0));
    code.store(Type::I64, list, SAVE_AREA, Operand::Slot(area, 0));
}

/// Steps over an argument, and gives its address.
pub fn next(callee: &mut CallLowering, list: Operand, ty: AbiType) -> Operand {
    let classes = Classification::of(callee.module, ty);
    let parts = match classes.eightbytes.as_deref() {
        None => return from_stack(&mut callee.code, list, &classes),
        // None of its bytes means anything, so any that may be read will do.
        Some([]) => return list,
        Some(parts) => parts,
    };

    // Two registers are not neighbours in the save area, so their contents are put together.
    let joined =
        (classes.size > parts[0].size.max(8)).then(|| callee.new_slot(16, 16, SlotKind::Object));
    let code = &mut callee.code;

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
        Type::I64,
        |code| from_registers(code, list, joined, parts),
        |code| from_stack(code, list, &classes),
    )
}

fn from_registers(
    code: &mut Builder,
    list: Operand,
    joined: Option<SlotId>,
    parts: &[Eightbyte],
) -> Operand {
    let Some(joined) = joined else { return next_register(code, list, parts[0].class) };
    let whole = Operand::Slot(joined, 0);
    for part in parts {
        let saved = next_register(code, list, part.class);
        let bits = code.load(Type::I64, saved, 0);
        code.store(Type::I64, whole, part.offset as i32, bits);
    }
    whole
}

fn next_register(code: &mut Builder, list: Operand, class: Class) -> Operand {
    let section = &SECTIONS[class as usize];
    let area = code.load(Type::I64, list, SAVE_AREA);
    let cursor = code.load(Type::I32, list, section.cursor);
    let advanced = code.immediate(Add, Type::I32, cursor, section.stride.into());
    code.store(Type::I32, list, section.cursor, advanced);
    let offset = code.convert(Conversion::ZeroExtend, Type::I32, Type::I64, cursor);
    code.binary(PtrAdd, Type::I64, area, offset)
}

fn from_stack(code: &mut Builder, list: Operand, classes: &Classification) -> Operand {
    let mut address = code.load(Type::I64, list, STACK_CURSOR);
    if classes.align > 8 {
        address = code.align_up(address, classes.align);
    }
    let advanced = code.displace(address, classes.size.next_multiple_of(8).into());
    code.store(Type::I64, list, STACK_CURSOR, advanced);
    address
}
