//! Describes the types that declarations reach. A queue does it, since records may chain far.

use rustc_hash::FxHashMap;

use crate::front::lower::UnitLowering;
use crate::front::lower::place::LocalStorage;
use crate::front::types::{
    Integer, Length, Qualifiers, RecordId, Signature, Twin, Ty, TypeKind, Types, Unsupported,
};
use crate::index::IndexVec;
use crate::ir::Level;
use crate::ir::debug::{self, Count, Encoding, MaybeVoid, Member, Record, Type, TypeId};

#[derive(Default)]
pub struct TypeTable {
    ids: FxHashMap<Ty, TypeId>,
    wanted: IndexVec<TypeId, Ty>,
}

impl TypeTable {
    pub fn id(&mut self, types: &Types, ty: Ty) -> MaybeVoid {
        let is_bare = ty.qualifiers() == Qualifiers::NONE && types.typedef_of(ty).is_none();
        let is_void = is_bare && matches!(types.kind(ty), TypeKind::Void | TypeKind::Error);
        (!is_void).then(|| *self.ids.entry(ty).or_insert_with(|| self.wanted.push(ty)))
    }

    pub fn signature(&mut self, types: &Types, signature: Signature) -> debug::Signature {
        debug::Signature {
            result: self.id(types, signature.result),
            params: types.params[signature.params].iter().map(|&ty| self.id(types, ty)).collect(),
            is_variadic: signature.variadic,
            is_prototyped: signature.prototyped,
        }
    }

    pub fn finish(mut self, unit: &UnitLowering) -> IndexVec<TypeId, Type> {
        let mut described = IndexVec::new();
        while let Some(&ty) = self.wanted.get(described.next_id()) {
            described.push(self.describe(unit, ty));
        }
        described
    }

    fn describe(&mut self, unit: &UnitLowering, ty: Ty) -> Type {
        let (types, names) = (&unit.program.types, &unit.program.names);
        let typedef = types.typedef_of(ty);
        // The qualifiers of an array are its elements'.
        if typedef.is_some() || types.element(ty).is_none() {
            let wrappers: [(_, fn(_) -> _); 4] = [
                (Qualifiers::CONST, Type::Const),
                (Qualifiers::VOLATILE, Type::Volatile),
                (Qualifiers::RESTRICT, Type::Restrict),
                (Qualifiers::ATOMIC, Type::Atomic),
            ];
            let mut present = wrappers.into_iter().filter(|it| ty.qualifiers().contains(it.0));
            if let Some((_, wrap)) = present.next() {
                let inner = present.fold(ty.unqualified(), |inner, it| inner.with(it.0));
                return wrap(self.id(types, inner));
            }
        }
        if let Some((name, target)) = typedef {
            return Type::Alias { name: names.text(name).into(), target: self.id(types, target) };
        }
        let is_quad = |ty| types.twin(ty) == Some(Twin::Float128);
        let base =
            |name, encoding| Type::Base { name, size: types.size(ty).unwrap_or(0), encoding };
        match types.kind(ty) {
            TypeKind::Void | TypeKind::Error => unreachable!("void has no id"),
            TypeKind::Integer(integer) => base(integer.spelling(), encoding(integer)),
            TypeKind::Float => base("float", Encoding::Float),
            TypeKind::Double => base("double", Encoding::Float),
            // A debugger tells the two formats of this size apart by name.
            TypeKind::LongDouble if is_quad(ty) => base("_Float128", Encoding::Float),
            TypeKind::LongDouble => base("long double", Encoding::Float),
            TypeKind::Complex(real) => base(
                match types.kind(types.members[real].ty) {
                    TypeKind::Float => "complex float",
                    TypeKind::Double => "complex double",
                    _ if is_quad(types.real(ty)) => "complex _Float128",
                    _ => "complex long double",
                },
                Encoding::Complex,
            ),
            TypeKind::Unsupported(kind) => base(
                kind.spelling(),
                match kind {
                    Unsupported::ComplexInteger => Encoding::Complex,
                    Unsupported::Vector => Encoding::Unsigned,
                },
            ),
            TypeKind::Pointer(pointee) => Type::Pointer(self.id(types, pointee)),
            TypeKind::Array(element, length) => Type::Array {
                element: self.id(types, element.with(ty.qualifiers())),
                count: match length {
                    Length::Fixed(count) => Count::Fixed(count),
                    Length::Variable(local)
                        if unit.options.level == Level::O0
                            && let Some(LocalStorage::Slot(slot)) = unit.homes[local] =>
                    {
                        Count::Stored(slot)
                    }
                    Length::Variable(_) | Length::Unknown => Count::Unknown,
                },
            },
            TypeKind::Function(signature) => Type::Function(self.signature(types, signature)),
            TypeKind::Record(id) => Type::Record(self.record(unit, id)),
            TypeKind::Enum(id) => {
                let (own, integer) = (&types.enums[id], types.enums[id].underlying);
                let exact = |value| integer.unwrap_or(Integer::Long).exact(value);
                let values = own.enumerators.iter();
                Type::Enum {
                    name: unit.text(own.tag),
                    underlying: integer.and_then(|integer| self.id(types, Ty::of(integer))),
                    values: values.map(|it| (names.text(it.0).into(), exact(it.1))).collect(),
                }
            }
        }
    }

    fn record(&mut self, unit: &UnitLowering, id: RecordId) -> Record {
        let (types, record) = (&unit.program.types, &unit.program.types.records[id]);
        let members = record.members().map(|id| &types.members[id]).filter(|it| !it.is_padding());
        let members = members.map(|member| Member {
            name: unit.text(member.name),
            ty: self.id(types, member.ty),
            offset: member.offset,
            bits: member.bit_field.map(|bits| (bits.shift, bits.width)),
        });
        Record {
            name: unit.text(record.tag),
            span: record.span,
            is_union: record.is_union,
            size: record.is_complete().then_some(record.size),
            members: members.collect(),
        }
    }
}

fn encoding(integer: Integer) -> Encoding {
    match (integer.is_character(), integer.is_signed()) {
        _ if integer == Integer::Bool => Encoding::Boolean,
        (true, true) => Encoding::SignedCharacter,
        (true, false) => Encoding::UnsignedCharacter,
        (false, true) => Encoding::Signed,
        (false, false) => Encoding::Unsigned,
    }
}
