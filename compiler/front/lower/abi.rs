//! C's types as the IR and the calling conventions see them.

use rustc_hash::FxHashSet;

use super::UnitLowering;
use crate::front::types::{BitField, Integer, Length, RecordId, Scalar, Ty, TypeKind, Unsupported};
use crate::ir::{Field, FieldKind, Layout, LayoutId, MemType, Type};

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
    pub(super) fn layout(&mut self, id: RecordId, align: u32) -> Result<LayoutId, Unsupported> {
        if let Some(&layout) = self.layouts.get(&(id, align)) {
            return Ok(layout);
        }
        let record = &self.program.types.records[id];
        let layout = match self.flattened(id) {
            Ok(layout) => layout,
            Err(Stop::Unsupported(kind)) => return Err(kind),
            Err(Stop::TooMany) => without_fields(record.size, record.align),
        };
        let layout = self.module.layouts.push(Layout { align, ..layout });
        self.layouts.insert((id, align), layout);
        Ok(layout)
    }

    pub(super) fn number_layout(&mut self, ty: Ty, align: u32) -> LayoutId {
        let types = &self.program.types;
        let size = types.size(ty).unwrap_or(0);
        *self.number_layouts.entry((size, align)).or_insert_with(|| {
            let whole = |kind| vec![Field { offset: 0, kind }];
            let fields = match types.scalar(types.real(ty)).map(memory_type) {
                Some(part) => {
                    [0, align].map(|offset| Field { offset, kind: FieldKind::Scalar(part) }).into()
                }
                None if types.is_complex(ty) => whole(FieldKind::LongComplex),
                None => whole(FieldKind::LongFloat),
            };
            self.module.layouts.push(Layout { fields, ..without_fields(size, align) })
        })
    }

    /// Remembered, since unions of unions would otherwise take exponential time.
    fn flattened(&mut self, id: RecordId) -> Result<Layout, Stop> {
        if let Some(known) = self.flattened.get(&id) {
            return known.clone();
        }
        let (types, record) = (&self.program.types, &self.program.types.records[id]);
        let mut layout =
            Layout { opaque: record.is_union, ..without_fields(record.size, record.align) };
        let listed = record.members().map(|member| &types.members[member]).try_for_each(|member| {
            match member.bit_field {
                Some(bits) if record.is_union => flatten_in_union(bits, &mut layout),
                Some(bits) => flatten_bit_field(bits, member.offset, &mut layout),
                None => self.flatten(member.ty, member.offset, &mut layout),
            }?;
            if record.is_union {
                remove_repeats(&mut layout.fields);
            }
            Ok(())
        });
        self.flattened.entry(id).or_insert(listed.map(|()| layout)).clone()
    }

    fn flatten(&mut self, ty: Ty, offset: u64, layout: &mut Layout) -> Result<(), Stop> {
        let types = &self.program.types;
        layout.opaque |= matches!(types.kind(ty), TypeKind::Pointer(..));
        match (types.kind(ty), types.scalar(ty)) {
            (_, Some(scalar)) => add_field(layout, offset, FieldKind::Scalar(memory_type(scalar))),
            (TypeKind::LongDouble, _) => add_field(layout, offset, FieldKind::LongFloat),
            _ if let Some(parts) = types.parts(ty) => parts.into_iter().try_for_each(|part| {
                self.flatten(types.members[part].ty, offset + types.members[part].offset, layout)
            }),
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
                    add_field(layout, offset + u64::from(field.offset), field.kind)
                })
            }
            (TypeKind::Array(element, Length::Fixed(count)), _) => {
                let stride = types.size(element).unwrap_or(0);
                (0..count.min(LARGEST_IN_REGISTERS)).try_for_each(|index| {
                    let known = layout.fields.len();
                    self.flatten(element, offset + index * stride, layout)?;
                    // Only the first element's alignment counts, as in gcc.
                    let later = layout.fields[known..].iter_mut().filter(|_| index > 0);
                    for field in later.filter(|field| field.is_misaligned()) {
                        field.kind = FieldKind::Bytes(field.size() as u8);
                    }
                    Ok(())
                })
            }
            _ => Ok(()),
        }
    }
}

/// As gcc has it: the smallest integer that holds the bits, even if there are none.
fn flatten_in_union(bits: BitField, layout: &mut Layout) -> Result<(), Stop> {
    let size = u32::from(bits.width.div_ceil(8)).next_power_of_two();
    let kind = match u64::from(size) <= layout.size {
        true => FieldKind::Scalar(memory_type(unsigned(size))),
        false => FieldKind::Bytes(layout.size as u8),
    };
    if layout.size == 0 { Ok(()) } else { add_field(layout, 0, kind) }
}

fn flatten_bit_field(bits: BitField, offset: u64, layout: &mut Layout) -> Result<(), Stop> {
    let (first, end) = (bits.shift / 8, (bits.shift + bits.width).div_ceil(8));
    match bits.width {
        0 => Ok(()),
        _ => add_field(layout, offset + u64::from(first), FieldKind::Bytes(end - first)),
    }
}

fn remove_repeats(fields: &mut Vec<Field>) {
    let mut seen = FxHashSet::default();
    fields.retain(|&field| seen.insert(field));
}

pub fn without_fields(size: u64, align: u32) -> Layout {
    Layout { size, align, fields: Vec::new(), opaque: false }
}

fn add_field(layout: &mut Layout, offset: u64, kind: FieldKind) -> Result<(), Stop> {
    if layout.size > LARGEST_IN_REGISTERS && layout.fields.len() == 2 {
        return Err(Stop::TooMany);
    }
    layout.fields.push(Field { offset: offset.try_into().map_err(|_| Stop::TooMany)?, kind });
    Ok(())
}
