//! The entries of types. Each is written when something first refers to it.

use gimli::write::{AttributeValue, UnitEntryId};

use super::UnitWriter;
use crate::index::IndexVec;
use crate::ir::SlotId;
use crate::ir::debug::{Count, Encoding, MaybeVoid, Record, Signature, Type, TypeId};

impl UnitWriter<'_> {
    /// `unit` is the position of the unit that `ty` belongs to.
    pub(super) fn set_type(&mut self, entry: UnitEntryId, unit: usize, ty: MaybeVoid) {
        if let Some(ty) = ty {
            let target = self.type_entry(unit, ty);
            self.set(entry, gimli::DW_AT_type, AttributeValue::UnitRef(target));
        }
    }

    pub(super) fn type_entry(&mut self, unit: usize, ty: TypeId) -> UnitEntryId {
        let types = &self.program.module.debug[unit].types;
        let entries = self.types.entry(unit).or_insert_with(|| IndexVec::filled(None, types.len()));
        if let Some(entry) = entries[ty] {
            return entry;
        }
        let (tag, name) = match &types[ty] {
            Type::Base { name, .. } => (gimli::DW_TAG_base_type, Some(*name)),
            Type::Pointer(_) => (gimli::DW_TAG_pointer_type, None),
            Type::Const(_) => (gimli::DW_TAG_const_type, None),
            Type::Volatile(_) => (gimli::DW_TAG_volatile_type, None),
            Type::Atomic(_) => (gimli::DW_TAG_atomic_type, None),
            Type::Restrict(_) => (gimli::DW_TAG_restrict_type, None),
            Type::Alias { name, .. } => (gimli::DW_TAG_typedef, Some(&**name)),
            Type::Array { .. } => (gimli::DW_TAG_array_type, None),
            Type::Function(_) => (gimli::DW_TAG_subroutine_type, None),
            Type::Record(it) if it.is_union => (gimli::DW_TAG_union_type, it.name.as_deref()),
            Type::Record(it) => (gimli::DW_TAG_structure_type, it.name.as_deref()),
            Type::Enum { name, .. } => (gimli::DW_TAG_enumeration_type, name.as_deref()),
        };
        let entry = *entries[ty].insert(self.unit.add(self.unit.root(), tag));
        name.into_iter().for_each(|name| self.set_string(entry, gimli::DW_AT_name, name));
        self.pending_types.push((unit, ty, entry));
        entry
    }

    /// Completes the types that were referred to. `slots` gives those of the function at hand.
    pub(super) fn finish_types(&mut self, slots: impl Fn(SlotId) -> Option<i64>) {
        while let Some((unit, ty, entry)) = self.pending_types.pop() {
            let types = &self.program.module.debug[unit].types;
            match types[ty] {
                Type::Base { size, encoding, .. } => {
                    self.set_number(entry, gimli::DW_AT_byte_size, size);
                    self.set(entry, gimli::DW_AT_encoding, attribute(encoding));
                }
                Type::Pointer(target) => {
                    self.set_number(
                        entry,
                        gimli::DW_AT_byte_size,
                        self.program.module.machine.pointer_size(),
                    );
                    self.set_type(entry, unit, target);
                }
                Type::Const(target)
                | Type::Volatile(target)
                | Type::Restrict(target)
                | Type::Atomic(target)
                | Type::Alias { target, .. } => self.set_type(entry, unit, target),
                Type::Array { element, count } => {
                    self.set_type(entry, unit, element);
                    let range = self.add(entry, gimli::DW_TAG_subrange_type, None);
                    match count {
                        Count::Fixed(count) => self.set_number(range, gimli::DW_AT_count, count),
                        Count::Stored(slot) if let Some(offset) = slots(slot) => {
                            let count = super::locations::frame_word(offset);
                            self.set(range, gimli::DW_AT_count, AttributeValue::Exprloc(count));
                        }
                        Count::Stored(_) | Count::Unknown => {}
                    }
                }
                Type::Function(ref signature) => self.signature(entry, unit, signature),
                Type::Record(ref record) => self.record(entry, unit, record),
                Type::Enum { underlying, ref values, .. } => {
                    match underlying.map(|it| &types[it]) {
                        Some(&Type::Base { size, .. }) => {
                            self.set_number(entry, gimli::DW_AT_byte_size, size)
                        }
                        _ => self.set_flag(entry, gimli::DW_AT_declaration, true),
                    }
                    self.set_type(entry, unit, underlying);
                    for &(ref name, value) in values {
                        let enumerator = self.add(entry, gimli::DW_TAG_enumerator, Some(name));
                        let value = u64::try_from(value)
                            .map_or(AttributeValue::Sdata(value as i64), AttributeValue::Udata);
                        self.set(enumerator, gimli::DW_AT_const_value, value);
                    }
                }
            }
        }
    }

    fn signature(&mut self, entry: UnitEntryId, unit: usize, signature: &Signature) {
        self.set_flag(entry, gimli::DW_AT_prototyped, signature.is_prototyped);
        self.set_type(entry, unit, signature.result);
        for &ty in &signature.params {
            let param = self.add(entry, gimli::DW_TAG_formal_parameter, None);
            self.set_type(param, unit, ty);
        }
        if signature.is_variadic {
            self.add(entry, gimli::DW_TAG_unspecified_parameters, None);
        }
    }

    fn record(&mut self, entry: UnitEntryId, unit: usize, record: &Record) {
        let Some(size) = record.size else {
            return self.set_flag(entry, gimli::DW_AT_declaration, true);
        };
        self.set_number(entry, gimli::DW_AT_byte_size, size);
        self.set_declaration(entry, record.span);
        for member in &record.members {
            let field = self.add(entry, gimli::DW_TAG_member, member.name.as_deref());
            self.set_type(field, unit, member.ty);
            if let Some((shift, width)) = member.bits {
                let first = member.offset.wrapping_mul(8).wrapping_add(shift.into());
                self.set_number(field, gimli::DW_AT_data_bit_offset, first);
                self.set_number(field, gimli::DW_AT_bit_size, width);
            } else {
                self.set_number(field, gimli::DW_AT_data_member_location, member.offset);
            }
        }
    }
}

fn attribute(encoding: Encoding) -> AttributeValue {
    AttributeValue::Encoding(match encoding {
        Encoding::Boolean => gimli::DW_ATE_boolean,
        Encoding::Signed => gimli::DW_ATE_signed,
        Encoding::Unsigned => gimli::DW_ATE_unsigned,
        Encoding::SignedCharacter => gimli::DW_ATE_signed_char,
        Encoding::UnsignedCharacter => gimli::DW_ATE_unsigned_char,
        Encoding::Float => gimli::DW_ATE_float,
        Encoding::Complex => gimli::DW_ATE_complex_float,
    })
}
