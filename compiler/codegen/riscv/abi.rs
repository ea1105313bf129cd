//! The psABI's calling conventions. They differ in the width of a register, in the widest float
//! that gets a float register, and in how many registers `ilp32e` can spare.

use super::registers::{A, FA, T1};
use crate::arch::Machine;
use crate::codegen::abi::{ArgLocation, ArgPart, Convention, Placement, Signature};
use crate::codegen::calls::CallLowering;
use crate::ir::{AbiType, Field, Layout, Module, Operand, SlotId};
use crate::machine::{Class, SlotKind};

pub const CONVENTION: Convention = Convention {
    arguments: [&A, &FA],
    argument_counts,
    results: [&[A[0], A[1]], &[FA[0], FA[1]]],
    float_count: None,
    tail_callee: T1,
    returns_result_address: false,
    extends_stack_arguments: true,
    aligns_stack_arguments: false,
    classify,
    microsoft: None,
    save_registers,
    va_start,
    va_arg,
};

fn argument_counts(machine: &Machine) -> [usize; Class::COUNT] {
    let floats = if machine.abi.float_bits > 0 { FA.len() } else { 0 };
    [if machine.abi.is_embedded { 6 } else { A.len() }, floats]
}

/// Where an argument may start on the stack. A variadic one also skips registers, as if those lay
/// there too, so that `va_arg` finds it.
fn boundary(machine: &Machine, align: u32) -> u32 {
    align.clamp(machine.register_size(), machine.abi.stack_align)
}

/// The registers and the stack that are taken so far.
struct Cursor<'a> {
    module: &'a Module,
    word: u32,
    used: [usize; Class::COUNT],
    stack: u32,
}

fn classify(
    module: &Module,
    arguments: &[AbiType],
    named: usize,
    result: Option<AbiType>,
) -> Signature {
    let word = module.machine.register_size();
    let after = |taken| Cursor { module, word, used: [taken, 0], stack: 0 };
    let result = result.map_or_else(Placement::default, |ty| after(0).place(ty, true));
    let mut cursor = after(usize::from(result.by_reference));
    let arguments = arguments.iter().enumerate();
    let arguments = arguments.map(|(index, &ty)| cursor.place(ty, index < named)).collect();
    Signature {
        arguments,
        result,
        stacked_results: 0,
        used_registers: cursor.used,
        stack_size: cursor.stack,
    }
}

impl Cursor<'_> {
    fn free(&self, class: Class) -> usize {
        argument_counts(&self.module.machine)[class as usize] - self.used[class as usize]
    }

    /// The next register of a class, or else room on the stack.
    fn take(&mut self, class: Class) -> ArgLocation {
        if self.free(class) == 0 {
            return self.take_stack(self.word, self.word);
        }
        self.used[class as usize] += 1;
        ArgLocation::Reg(CONVENTION.arguments[class as usize][self.used[class as usize] - 1])
    }

    fn take_stack(&mut self, size: u32, align: u32) -> ArgLocation {
        let offset = self.stack.next_multiple_of(boundary(&self.module.machine, align));
        self.stack = offset + size.next_multiple_of(self.word);
        ArgLocation::Stack(offset)
    }

    fn place(&mut self, ty: AbiType, is_named: bool) -> Placement {
        match ty {
            AbiType::Scalar(ty) if ty.is_float() && is_named && self.free(Class::Float) > 0 => {
                Placement::whole(ty.size(), self.take(Class::Float))
            }
            AbiType::Scalar(ty) => self.place_as_integers(ty.size().into(), ty.size(), is_named),
            AbiType::Aggregate(layout) => {
                let layout = &self.module.layouts[layout];
                let flattened = if is_named { self.flatten(layout) } else { None };
                flattened
                    .unwrap_or_else(|| self.place_as_integers(layout.size, layout.align, is_named))
            }
        }
    }

    /// One or two floats, or a float and an integer, each in a register of its own class.
    fn flatten(&mut self, layout: &Layout) -> Option<Placement> {
        let floats = layout.fields.iter().filter(|field| field.is_float()).count();
        let widest = [self.word, self.module.machine.abi.float_bits / 8];
        let fits = layout.fields.iter().all(|it| it.size() <= widest[usize::from(it.is_float())])
            && floats <= self.free(Class::Float)
            && layout.fields.len() - floats <= self.free(Class::Int);
        if layout.opaque
            || layout.has_long_float()
            || layout.fields.len() > 2
            || floats == 0
            || !fits
        {
            return None;
        }
        let parts = layout.fields.iter().map(|&field @ Field { offset, .. }| {
            if field.is_float() {
                return ArgPart { offset, size: field.size(), location: self.take(Class::Float) };
            }
            // An integer takes the padding after it along, which spares cutting out a bit-field.
            let later = layout.fields.iter().map(|it| it.offset).filter(|&start| start > offset);
            let end = later.min().unwrap_or(layout.size as u32);
            ArgPart { offset, size: (end - offset).min(self.word), location: self.take(Class::Int) }
        });
        Some(Placement { by_reference: false, parts: parts.collect() })
    }

    fn place_as_integers(&mut self, size: u64, align: u32, is_named: bool) -> Placement {
        let word = self.word;
        if size > u64::from(2 * word) {
            return Placement::reference(self.take(Class::Int));
        }
        let size = size as u32;
        if size == 0 {
            return Placement::default();
        }
        if !is_named {
            let registers = (boundary(&self.module.machine, align) / word) as usize;
            let used = &mut self.used[Class::Int as usize];
            *used = used.next_multiple_of(registers);
        }
        if self.free(Class::Int) == 0 {
            return Placement::whole(size, self.take_stack(size, align));
        }
        let part = |offset| ArgPart {
            offset,
            size: (size - offset).min(word),
            location: self.take(Class::Int),
        };
        let parts = (0..size).step_by(word as usize).map(part).collect();
        Placement { by_reference: false, parts }
    }
}

/// The registers go right below the arguments on the stack, so that all form one array. The slot
/// starts at the first variadic argument.
fn save_registers(callee: &mut CallLowering, signature: &Signature) -> SlotId {
    let ty = callee.module.register_type();
    let (word, count) = (
        ty.size() as i32,
        (argument_counts(&callee.module.machine)[Class::Int as usize]
            - signature.used_registers[Class::Int as usize]) as i32,
    );
    let start = if count > 0 { -word * count } else { signature.stack_size as i32 };
    let slot = callee.new_slot((word * count) as u64, ty.size(), SlotKind::Incoming(start));
    for index in 0..count {
        let value = callee.next_argument_register(ty);
        callee.code.store(ty, Operand::Slot(slot, 0), word * index, value);
    }
    slot
}

/// A `va_list` is the address of the next argument.
fn va_start(callee: &mut CallLowering, list: Operand, _: &Signature, saved: SlotId) {
    callee.code.store(callee.module.address_type(), list, 0, Operand::Slot(saved, 0));
}

fn va_arg(callee: &mut CallLowering, list: Operand, ty: AbiType) -> Operand {
    let CallLowering { module, code, .. } = callee;
    let (pointer, word) = (module.address_type(), u64::from(module.machine.register_size()));
    let (size, align) = match ty {
        AbiType::Scalar(ty) => (ty.size().into(), ty.size()),
        AbiType::Aggregate(id) => (module.layouts[id].size, module.layouts[id].align),
    };
    let by_reference = size > 2 * word;
    let mut address = code.load(pointer, list, 0);
    let boundary = boundary(&module.machine, align);
    if !by_reference && size > 0 && u64::from(boundary) > word {
        address = code.align_up(address, boundary);
    }
    let next = code
        .displace(address, if by_reference { word } else { size.next_multiple_of(word) } as i64);
    code.store(pointer, list, 0, next);
    if by_reference { code.load(pointer, address, 0) } else { address }
}
