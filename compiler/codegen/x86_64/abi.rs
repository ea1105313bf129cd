//! Where the System V ABI puts arguments and results.

use smallvec::{SmallVec, smallvec};

use super::microsoft::MICROSOFT;
use super::registers::{FLOAT_ARGS, FLOAT_RESULTS, INT_ARGS, INT_RESULTS, R11, RAX, RDI};
use super::variadic;
use crate::codegen::abi::{ArgLocation, ArgPart, Convention, Placement, Signature};
use crate::ir::{AbiType, Field, FieldKind, Layout, Module};
use crate::machine::{Class, Reg};

pub const CONVENTION: Convention = Convention {
    arguments: [&INT_ARGS, &FLOAT_ARGS],
    results: [&INT_RESULTS, &FLOAT_RESULTS],
    float_count: Some(RAX),
    tail_callee: R11,
    returns_result_address: true,
    argument_counts: |_| CONVENTION.arguments.map(<[_]>::len),
    aligns_stack_arguments: true,
    extends_stack_arguments: false,
    classify,
    microsoft: Some(MICROSOFT),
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
    /// How many registers of the x87 it takes as a result.
    stacked: u32,
}

/// The part of a value that one register carries.
#[derive(Clone, Copy)]
pub struct Eightbyte {
    pub offset: u32,
    pub size: u32,
    pub class: Class,
}

/// The psABI's class of an eightbyte. `X87` stands for both halves of a long float.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Padding,
    Integer,
    Sse,
    SseUp,
    X87,
    Memory,
}

impl Kind {
    /// With a long float the order of merging matters, and it is that of the leaves.
    fn of(layout: &Layout, offset: u32) -> Kind {
        let of_leaf = |leaf: &Field| match leaf.kind {
            _ if leaf.offset >= offset + 8 || leaf.offset + leaf.size() <= offset => Kind::Padding,
            FieldKind::LongFloat => Kind::X87,
            FieldKind::Vector if leaf.offset < offset => Kind::SseUp,
            FieldKind::Vector => Kind::Sse,
            _ if leaf.is_float() => Kind::Sse,
            _ => Kind::Integer,
        };
        layout.fields.iter().map(of_leaf).fold(Kind::Padding, Kind::merge)
    }

    fn merge(self, other: Kind) -> Kind {
        match (self, other) {
            (Kind::Padding, kind) | (kind, Kind::Padding) => kind,
            _ if self == other => self,
            (Kind::Memory, _) | (_, Kind::Memory) => Kind::Memory,
            (Kind::Integer, _) | (_, Kind::Integer) => Kind::Integer,
            (Kind::X87, _) | (_, Kind::X87) => Kind::Memory,
            _ => Kind::Sse,
        }
    }
}

impl Classification {
    pub fn of(module: &Module, ty: AbiType) -> Classification {
        let layout = match ty {
            AbiType::Scalar(ty) => {
                let (size, class) = (ty.bits() / 8, Class::of(ty));
                let eightbytes = Some(smallvec![Eightbyte { offset: 0, size, class }]);
                return Classification { size, align: 8, eightbytes, stacked: 0 };
            }
            AbiType::Aggregate(layout) => &module.layouts[layout],
        };
        let size = layout.size as u32;
        let is_aligned = !layout.fields.iter().any(|field| field.is_misaligned());
        let kinds = match layout.size <= 16 && is_aligned {
            true => [0, 8].map(|offset| Kind::of(layout, offset)),
            false => [Kind::Memory; 2],
        };
        let is_vector = kinds == [Kind::Sse, Kind::SseUp];
        let eightbyte = |(kind, offset): (Kind, u32)| {
            let class = if kind == Kind::Integer { Class::Int } else { Class::Float };
            let size = match (class, (size - offset).min(8)) {
                _ if is_vector => size,
                (Class::Float, ..8) => 4,
                (_, size) => size,
            };
            Eightbyte { offset, size, class }
        };
        let parts = kinds.into_iter().zip([0, 8]).take(if is_vector { 1 } else { 2 });
        let parts = parts.filter(|&(kind, _)| kind != Kind::Padding);
        let fits_registers = !kinds.iter().any(|kind| matches!(kind, Kind::X87 | Kind::Memory));
        Classification {
            size,
            align: layout.align.max(8),
            eightbytes: fits_registers.then(|| parts.map(eightbyte).collect()),
            stacked: match layout.fields[..] {
                [Field { kind: FieldKind::LongComplex, .. }] => 2,
                _ => (kinds == [Kind::X87; 2]).into(),
            },
        }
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
    let result = result.map(|ty| Classification::of(module, ty));
    let stacked_results = result.as_ref().map_or(0, |it| it.stacked);
    let result =
        result.filter(|it| it.stacked == 0).map_or_else(Placement::default, |classified| {
            classified.in_registers(CONVENTION.results, &mut [0; Class::COUNT]).unwrap_or_else(
                || {
                    used_registers[Class::Int as usize] = 1;
                    Placement::reference(ArgLocation::Reg(RDI))
                },
            )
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
    Signature { arguments, result, stacked_results, used_registers, stack_size }
}
