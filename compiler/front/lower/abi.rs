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
        Scalar::Integer(integer) => Type::integer(integer.bits()),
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
        let is_vector = self.is_vector(types.real(ty));
        *self.number_layouts.entry((size, align, is_vector)).or_insert_with(|| {
            let whole = |kind| vec![Field { offset: 0, kind }];
            let fields = match types.scalar(types.real(ty)).map(memory_type) {
                Some(part) => {
                    [0, align].map(|offset| Field { offset, kind: FieldKind::Scalar(part) }).into()
                }
                None if is_vector && types.is_complex(ty) => Vec::new(),
                None if is_vector => whole(FieldKind::Vector),
                None if types.is_complex(ty) => whole(FieldKind::LongComplex),
                None => whole(FieldKind::LongFloat),
            };
            self.module.layouts.push(Layout { fields, ..without_fields(size, align) })
        })
    }

    /// Whether it is a wide float in another format than `long double`.
    fn is_vector(&self, ty: Ty) -> bool {
        let own = self.module.machine.abi.long_double;
        self.program.types.wide_format(ty).is_some_and(|format| format != own)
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
            let earlier = layout.fields.len();
            match member.bit_field {
                Some(bits) if record.is_union => flatten_in_union(bits, &mut layout),
                Some(bits) => flatten_bit_field(bits, member.offset, &mut layout),
                None => self.flatten(member.ty, member.offset, &mut layout),
            }?;
            if record.is_union {
                merge_member(&mut layout.fields, earlier);
            }
            Ok(())
        });
        self.flattened.entry(id).or_insert(listed.map(|()| layout)).clone()
    }

    fn flatten(&mut self, ty: Ty, offset: u64, layout: &mut Layout) -> Result<(), Stop> {
        let types = &self.program.types;
        layout.opaque |= matches!(types.kind(ty), TypeKind::Pointer(..));
        match (types.kind(ty), types.scalar(ty)) {
            (_, Some(scalar)) => add_scalar(layout, offset, memory_type(scalar)),
            _ if self.is_vector(ty) => add_field(layout, offset, FieldKind::Vector),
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

/// As gcc has it: the smallest integer that holds the bits, even if there are none, and even if
/// it is wider than a packed union.
fn flatten_in_union(bits: BitField, layout: &mut Layout) -> Result<(), Stop> {
    let size = u32::from(bits.width.div_ceil(8)).next_power_of_two();
    if layout.size == 0 { Ok(()) } else { add_scalar(layout, 0, memory_type(unsigned(size))) }
}

fn flatten_bit_field(bits: BitField, offset: u64, layout: &mut Layout) -> Result<(), Stop> {
    let (first, end) = (bits.shift / 8, (bits.shift + bits.width).div_ceil(8));
    let start = offset + u64::from(first);
    match bits.width {
        0 => Ok(()),
        1..=64 => add_field(layout, start, FieldKind::Bytes(end - first)),
        _ => add_field(layout, start, FieldKind::Bytes(8))
            .and_then(|()| add_field(layout, start + 8, FieldKind::Bytes(end - first - 8))),
    }
}

/// Orders the leaves of a union, whose latest member's start at `earlier`.
///
/// System V merges a member's leaves with each other before it merges them with the rest. In a word
/// an integer wins, unless a long float and another float have clashed before it. So a member's
/// integers go first, and a member that clashes in itself stands for the whole union.
fn merge_member(fields: &mut Vec<Field>, earlier: usize) {
    if clashes(&fields[earlier..]) {
        fields.drain(..earlier);
        fields.insert(0, Field { offset: 0, kind: FieldKind::Vector });
        fields.insert(0, Field { offset: 0, kind: FieldKind::LongFloat });
    } else {
        fields[earlier..].sort_by_key(|&field| !is_integer(field));
    }
    let mut seen = FxHashSet::default();
    fields.retain(|&field| seen.insert(field));
}

fn is_integer(field: Field) -> bool {
    matches!(field.kind, FieldKind::Scalar(_) | FieldKind::Bytes(_)) && !field.is_float()
}

/// Whether a long float shares its bytes with other leaves, and no integer wins some word of it.
fn clashes(fields: &[Field]) -> bool {
    let is_long = |field: &Field| field.kind == FieldKind::LongFloat;
    let integer_wins = |word: u32| {
        let inside =
            fields.iter().filter(|it| it.offset < word + 8 && word < it.offset + it.size());
        let mut before = inside.clone().take_while(|&&it| !is_integer(it));
        inside.clone().any(|&it| is_integer(it))
            && (before.clone().all(is_long) || !before.any(is_long))
    };
    fields.iter().any(is_long)
        && !fields.iter().all(is_long)
        && !(integer_wins(0) && integer_wins(8))
}

/// A wide integer is two leaves.
fn add_scalar(layout: &mut Layout, offset: u64, ty: MemType) -> Result<(), Stop> {
    if ty != MemType::I128 {
        return add_field(layout, offset, FieldKind::Scalar(ty));
    }
    [0, 8].into_iter().try_for_each(|half| add_scalar(layout, offset + half, MemType::I64))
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
