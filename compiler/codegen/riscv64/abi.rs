//! The lp64d calling convention.

use super::Expander;
use super::registers::{A, FA, T1};
use crate::codegen::abi::{Convention, Home, Piece, Placement, Signature};
use crate::ir::{AbiType, BinaryOp, Field, Layout, Module, Operand, SlotId, Type};
use crate::machine::{Class, SlotKind};

pub const CONVENTION: Convention = Convention {
    arguments: [&A, &FA],
    results: [&[A[0], A[1]], &[FA[0], FA[1]]],
    float_count: None,
    tail_callee: T1,
    returns_result_address: false,
    extends_stack_arguments: true,
};

/// Larger aggregates are passed by reference, unless they fit the float registers.
const MAX_DIRECT_SIZE: u64 = 16;

/// The registers and the stack that are taken so far.
#[derive(Default)]
struct Cursor {
    used: [usize; 2],
    stack: u32,
}

pub fn classify(
    module: &Module,
    arguments: &[AbiType],
    named: usize,
    result: Option<AbiType>,
) -> Signature {
    let result =
        result.map_or_else(Placement::default, |ty| Cursor::default().place(module, ty, true));
    let mut cursor = Cursor { used: [usize::from(result.by_reference), 0], stack: 0 };
    let arguments = arguments.iter().enumerate();
    let arguments = arguments.map(|(index, &ty)| cursor.place(module, ty, index < named)).collect();
    Signature { arguments, result, used_registers: cursor.used, stack_size: cursor.stack }
}

impl Cursor {
    fn free(&self, class: Class) -> usize {
        A.len() - self.used[class as usize]
    }

    /// The next register of a class, or else room on the stack.
    fn take(&mut self, class: Class) -> Home {
        if self.free(class) == 0 {
            return self.take_stack(8, 8);
        }
        self.used[class as usize] += 1;
        Home::Reg(CONVENTION.arguments[class as usize][self.used[class as usize] - 1])
    }

    fn take_stack(&mut self, size: u32, align: u32) -> Home {
        let offset = self.stack.next_multiple_of(align.clamp(8, 16));
        self.stack = offset + size.next_multiple_of(8);
        Home::Stack(offset)
    }

    fn place(&mut self, module: &Module, ty: AbiType, is_named: bool) -> Placement {
        match ty {
            AbiType::Scalar(ty) => {
                let is_float = ty.is_float() && is_named && self.free(Class::Float) > 0;
                let home = self.take(if is_float { Class::Float } else { Class::Int });
                Placement::whole(ty.bits() / 8, home)
            }
            AbiType::Aggregate(layout) => {
                let layout = &module.layouts[layout];
                let flattened = if is_named { self.flatten(layout) } else { None };
                flattened.unwrap_or_else(|| self.place_as_integers(layout, is_named))
            }
        }
    }

    /// One or two floats, or a float and an integer, each in a register of its own class.
    fn flatten(&mut self, layout: &Layout) -> Option<Placement> {
        let floats = layout.fields.iter().filter(|field| field.is_float()).count();
        let fits = floats <= self.free(Class::Float)
            && layout.fields.len() - floats <= self.free(Class::Int);
        if layout.opaque || layout.fields.len() > 2 || floats == 0 || !fits {
            return None;
        }
        let pieces = layout.fields.iter().map(|&field @ Field { offset, .. }| {
            if field.is_float() {
                return Piece { offset, size: field.size(), home: self.take(Class::Float) };
            }
            // An integer takes the padding after it along, which spares cutting out a bit-field.
            let later = layout.fields.iter().map(|it| it.offset).filter(|&start| start > offset);
            let end = later.min().unwrap_or(layout.size as u32);
            Piece { offset, size: (end - offset).min(8), home: self.take(Class::Int) }
        });
        Some(Placement { by_reference: false, pieces: pieces.collect() })
    }

    fn place_as_integers(&mut self, layout: &Layout, is_named: bool) -> Placement {
        if layout.size > MAX_DIRECT_SIZE {
            return Placement::reference(self.take(Class::Int));
        }
        let size = layout.size as u32;
        if size == 0 {
            return Placement::default();
        }
        if !is_named && layout.align >= 16 {
            self.used[Class::Int as usize] = self.used[Class::Int as usize].next_multiple_of(2);
        }
        if self.free(Class::Int) == 0 {
            return Placement::whole(size, self.take_stack(size, layout.align));
        }
        let piece =
            |offset| Piece { offset, size: (size - offset).min(8), home: self.take(Class::Int) };
        let pieces = (0..size).step_by(8).map(piece).collect();
        Placement { by_reference: false, pieces }
    }
}

/// The registers go right below the arguments on the stack, so that all form one array. The slot
/// starts at the first variadic argument.
pub fn save_variadic_registers(code: &mut Expander, signature: &Signature) -> SlotId {
    let count = (A.len() - signature.used_registers[Class::Int as usize]) as i32;
    let start = if count > 0 { -8 * count } else { signature.stack_size as i32 };
    let slot = code.new_slot(8 * count as u64, 8, SlotKind::Incoming(start));
    for index in 0..count {
        let value = code.next_argument_register(Type::I64);
        code.store(Type::I64, Operand::Slot(slot, 0), 8 * index, value);
    }
    slot
}

/// A `va_list` is the address of the next argument.
pub fn va_arg(code: &mut Expander, list: Operand, ty: AbiType) -> Operand {
    let (size, align) = match ty {
        AbiType::Scalar(_) => (8, 8),
        AbiType::Aggregate(id) => (code.module.layouts[id].size, code.module.layouts[id].align),
    };
    let by_reference = size > MAX_DIRECT_SIZE;
    let mut address = code.load(Type::ADDRESS, list, 0);
    if !by_reference && size > 0 && align >= 16 {
        address = code.displace(address, 15);
        address = code.immediate(BinaryOp::And, Type::ADDRESS, address, -16);
    }
    let next =
        code.displace(address, if by_reference { 8 } else { size.next_multiple_of(8) as i64 });
    code.store(Type::ADDRESS, list, 0, next);
    if by_reference { code.load(Type::ADDRESS, address, 0) } else { address }
}
