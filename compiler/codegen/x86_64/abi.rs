//! Where the System V ABI puts arguments and results.

use smallvec::{SmallVec, smallvec};

use super::registers::{FLOAT_ARGS, FLOAT_RESULTS, INT_ARGS, INT_RESULTS, R11, RAX, RDI};
use super::variadic;
use crate::codegen::abi::{ArgLocation, ArgPart, Convention, Placement, Signature};
use crate::ir::{AbiType, Field, Module};
use crate::machine::{Class, Reg};

pub const CONVENTION: Convention = Convention {
    arguments: [&INT_ARGS, &FLOAT_ARGS],
    results: [&INT_RESULTS, &FLOAT_RESULTS],
    float_count: Some(RAX),
    tail_callee: R11,
    returns_result_address: true,
    extends_stack_arguments: false,
    classify,
    save_registers: variadic::save_registers,
    va_start: variadic::start,
    va_arg: variadic::next,
};

/// How a value travels.
pub struct Classification {
    pub size: u32,
    /// On the stack.
    pub align: u32,
    /// `None` if it never travels in registers.
    pub eightbytes: Option<SmallVec<[Eightbyte; 2]>>,
}

/// The part of a value that one register carries.
#[derive(Clone, Copy)]
pub struct Eightbyte {
    pub offset: u32,
    pub size: u32,
    pub class: Class,
}

impl Classification {
    pub fn of(module: &Module, ty: AbiType) -> Classification {
        let layout = match ty {
            AbiType::Scalar(ty) => {
                let (size, class) = (ty.bits() / 8, Class::of(ty));
                let eightbytes = Some(smallvec![Eightbyte { offset: 0, size, class }]);
                return Classification { size, align: 8, eightbytes };
            }
            AbiType::Aggregate(layout) => &module.layouts[layout],
        };
        let size = layout.size as u32;
        let eightbyte = |offset: u32| {
            let touches = |it: &&Field| it.offset < offset + 8 && offset < it.offset + it.size();
            let fields = layout.fields.iter().filter(touches);
            let classes = fields.map(|it| if it.is_float() { Class::Float } else { Class::Int });
            // One integer field makes it an integer. Mere padding takes no register.
            let class = classes.min_by_key(|&class| class != Class::Int)?;
            let size = match (class, (size - offset).min(8)) {
                (Class::Float, ..8) => 4,
                (_, size) => size,
            };
            Some(Eightbyte { offset, size, class })
        };
        let is_aligned = !layout.fields.iter().any(|field| field.is_misaligned());
        let eightbytes = (layout.size <= 16 && is_aligned)
            .then(|| (0..size).step_by(8).filter_map(eightbyte).collect());
        Classification { size, align: layout.align.max(8), eightbytes }
    }

    /// Takes a register for every eightbyte, or none at all.
    fn in_registers(
        &self,
        registers: [&[Reg]; Class::COUNT],
        used: &mut [usize; Class::COUNT],
    ) -> Option<Placement> {
        let (mut next, mut placement) = (*used, Placement::default());
        for &Eightbyte { offset, size, class } in self.eightbytes.as_ref()? {
            let reg = *registers[class as usize].get(next[class as usize])?;
            next[class as usize] += 1;
            placement.parts.push(ArgPart { offset, size, location: ArgLocation::Reg(reg) });
        }
        *used = next;
        Some(placement)
    }
}

fn classify(
    module: &Module,
    arguments: &[AbiType],
    _named: usize,
    result: Option<AbiType>,
) -> Signature {
    let (mut used_registers, mut stack_size) = ([0; Class::COUNT], 0u32);
    let result = result.map_or_else(Placement::default, |ty| {
        Classification::of(module, ty)
            .in_registers(CONVENTION.results, &mut [0; Class::COUNT])
            .unwrap_or_else(|| {
                used_registers[Class::Int as usize] = 1;
                Placement::reference(ArgLocation::Reg(RDI))
            })
    });
    let place = |&ty: &AbiType| {
        let classified = Classification::of(module, ty);
        classified.in_registers(CONVENTION.arguments, &mut used_registers).unwrap_or_else(|| {
            let offset = stack_size.next_multiple_of(classified.align);
            stack_size = offset + classified.size.next_multiple_of(8);
            Placement::whole(classified.size, ArgLocation::Stack(offset))
        })
    };
    let arguments = arguments.iter().map(place).collect();
    Signature { arguments, result, used_registers, stack_size }
}
