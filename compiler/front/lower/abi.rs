//! C's types as the IR and the calling conventions see them.

use super::UnitLowering;
use crate::front::types::{BitField, Integer, Length, RecordId, Scalar, Ty, TypeKind, Unsupported};
use crate::ir::{Arch, Field, Layout, LayoutId, MemType, Type};

/// No convention passes a larger aggregate in registers, unless it has at most two leaves.
const LARGEST_IN_REGISTERS: u64 = 16;

#[inline]
pub fn value_type(scalar: Scalar) -> Type {
    match scalar {
        Scalar::Integer(integer) if integer.size() == 8 => Type::I64,
        Scalar::Integer(_) => Type::I32,
        Scalar::Float => Type::F32,
        Scalar::Double => Type::F64,
    }
}

#[inline]
pub fn memory_type(scalar: Scalar) -> MemType {
    let Scalar::Integer(integer) = scalar else { return value_type(scalar).into() };
    match (integer.size(), integer.is_signed()) {
        (1, true) => MemType::I8,
        (1, false) => MemType::U8,
        (2, true) => MemType::I16,
        (2, false) => MemType::U16,
        _ => value_type(scalar).into(),
    }
}

pub fn unsigned(size: u32) -> Scalar {
    Scalar::Integer(Integer::with_size(size, false))
}

/// Why the leaves of an aggregate were not all listed.
#[derive(Clone, Copy)]
pub enum Stop {
    TooMany,
    Unsupported(Unsupported),
}

impl UnitLowering<'_> {
    pub(super) fn layout(&mut self, id: RecordId) -> Result<LayoutId, Unsupported> {
        if let Some(&layout) = self.layouts.get(&id) {
            return Ok(layout);
        }
        let record = &self.program.types.records[id];
        let layout = match self.flattened(id) {
            Ok(layout) => with_fields_inside(layout),
            Err(Stop::Unsupported(kind))
                if record.size <= LARGEST_IN_REGISTERS || kind != Unsupported::LongDouble =>
            {
                return Err(kind);
            }
            Err(_) => without_fields(record.size, record.align),
        };
        let layout = self.module.layouts.push(layout);
        self.layouts.insert(id, layout);
        Ok(layout)
    }

    /// Remembered, since unions of unions would otherwise take exponential time.
    fn flattened(&mut self, id: RecordId) -> Result<Layout, Stop> {
        if let Some(known) = self.flattened.get(&id) {
            return known.clone();
        }
        let (types, record) = (&self.program.types, &self.program.types.records[id]);
        let mut layout =
            Layout { opaque: record.is_union, ..without_fields(record.size, record.align) };
        let listed =
            record.members().map(|member| &types.members[member]).try_for_each(
                |member| match member.bit_field {
                    Some(bits) if record.is_union => Self::flatten_in_union(bits, &mut layout),
                    Some(bits) => self.flatten_bit_field(bits, member.offset, &mut layout),
                    None => self.flatten(member.ty, member.offset, &mut layout),
                },
            );
        self.flattened.entry(id).or_insert(listed.map(|()| layout)).clone()
    }

    fn flatten(&mut self, ty: Ty, offset: u64, layout: &mut Layout) -> Result<(), Stop> {
        let types = &self.program.types;
        layout.opaque |= matches!(types.kind(ty), TypeKind::Pointer(..));
        match (types.kind(ty), types.scalar(ty)) {
            (_, Some(scalar)) => add_field(layout, offset, memory_type(scalar)),
            (TypeKind::Unsupported(kind), _) => Err(Stop::Unsupported(kind)),
            (TypeKind::Array(_, Length::Unknown), _) => {
                layout.opaque = true;
                Ok(())
            }
            _ if types.size(ty) == Some(0) => Ok(()),
            (TypeKind::Record(id), _) => {
                let inner = self.flattened(id)?;
                layout.opaque |= inner.opaque;
                let mut fields = inner.fields.into_iter();
                fields.try_for_each(|field| {
                    add_field(layout, offset + u64::from(field.offset), field.ty)
                })
            }
            (TypeKind::Array(element, Length::Fixed(count)), _) => {
                let stride = types.size(element).unwrap_or(0);
                (0..count.min(LARGEST_IN_REGISTERS)).try_for_each(|index| {
                    let known = layout.fields.len();
                    self.flatten(element, offset + index * stride, layout)?;
                    if index > 0 && self.options.arch == Arch::X86_64 {
                        forgive_misalignment(layout, known)?;
                    }
                    Ok(())
                })
            }
            _ => Ok(()),
        }
    }

    /// As gcc has it on x86-64: the smallest integer that holds the bits, even if there are none.
    /// RISC-V does not look inside a union.
    fn flatten_in_union(bits: BitField, layout: &mut Layout) -> Result<(), Stop> {
        let size = u32::from(bits.width.div_ceil(8)).next_power_of_two();
        if layout.size == 0 { Ok(()) } else { add_field(layout, 0, memory_type(unsigned(size))) }
    }

    fn flatten_bit_field(
        &self,
        bits: BitField,
        offset: u64,
        layout: &mut Layout,
    ) -> Result<(), Stop> {
        if bits.width == 0 {
            return Ok(());
        }
        let [first, last] =
            [bits.shift, bits.shift + bits.width - 1].map(|bit| offset + u64::from(bit / 8));
        if self.options.arch == Arch::X86_64 {
            // Every eightbyte that it touches is an integer, however it is aligned.
            add_field(layout, first, MemType::U8)?;
            return if first / 8 == last / 8 {
                Ok(())
            } else {
                add_field(layout, last, MemType::U8)
            };
        }
        let size = (last - first + 1).next_power_of_two().min(8);
        add_field(layout, first, memory_type(unsigned(size as u32)))
    }
}

/// gcc checks the alignment of an array's first element alone. A later one is misaligned only if
/// it is packed around a narrow integer, so its leaves, from `start` on, count as integers.
fn forgive_misalignment(layout: &mut Layout, start: usize) -> Result<(), Stop> {
    let is_misaligned = |field: &mut Field| !field.offset.is_multiple_of(field.ty.size());
    for Field { offset, ty } in Vec::from_iter(layout.fields.extract_if(start.., is_misaligned)) {
        add_field(layout, offset.into(), MemType::U8)?;
        add_field(layout, (offset + ty.size() - 1).into(), MemType::U8)?;
    }
    Ok(())
}

/// The integer that stands for a bit-field may reach past the end of a packed record. It then
/// shrinks, and the back end adds the bytes that are left.
fn with_fields_inside(mut layout: Layout) -> Layout {
    for field in &mut layout.fields {
        let room = layout.size - u64::from(field.offset);
        if u64::from(field.ty.size()) > room {
            field.ty = memory_type(unsigned(1 << room.ilog2()));
        }
    }
    layout
}

pub fn without_fields(size: u64, align: u32) -> Layout {
    Layout { size, align, fields: Vec::new(), opaque: false }
}

fn add_field(layout: &mut Layout, offset: u64, ty: MemType) -> Result<(), Stop> {
    let field = Field { offset: offset.try_into().map_err(|_| Stop::TooMany)?, ty };
    if layout.size > LARGEST_IN_REGISTERS && layout.fields.len() == 2 {
        return Err(Stop::TooMany);
    }
    if !layout.fields.contains(&field) {
        layout.fields.push(field);
    }
    Ok(())
}
