//! C's aliasing rules, as tags on loads and stores.

use super::UnitLowering;
use crate::front::types::{Member, RecordId, Ty, TypeKind};
use crate::ir::AliasTag;

/// Declared characters, `_Bool` and bit-fields.
const BYTE: u8 = 1 << 0;
const SHORT: u8 = 1 << 1;
const INT: u8 = 1 << 2;
const LONG: u8 = 1 << 3;
const FLOAT: u8 = 1 << 4;
const DOUBLE: u8 = 1 << 5;
const POINTER: u8 = 1 << 6;

/// How an lvalue was reached, which decides what else may name the same bytes.
#[derive(Clone, Copy)]
pub enum Path {
    /// Through a pointer or a subscript. A character may then be part of anything.
    Indirect,
    /// A variable, or a member of a struct, as `AliasTag::member` numbers them.
    Declared { member: u8 },
    /// Inside a union or a `may_alias` type, whose tag holds for all its parts.
    Inside(AliasTag),
}

#[derive(Clone, Copy, Default)]
pub struct Leaves {
    classes: u8,
    has_struct: bool,
}

impl UnitLowering<'_> {
    #[inline]
    pub(super) fn alias_tag(&self, path: Path, ty: Ty, is_bit_field: bool) -> AliasTag {
        let types = &self.program.types;
        match path {
            _ if !self.options.strict_aliasing || types.may_alias(ty) => AliasTag::ANY,
            Path::Inside(tag) => tag,
            _ if is_bit_field => AliasTag { classes: BYTE, member: 0 },
            Path::Declared { member } => AliasTag { classes: self.class(ty), member },
            Path::Indirect if types.integer(ty).is_some_and(|integer| integer.is_character()) => {
                AliasTag::ANY
            }
            Path::Indirect => AliasTag { classes: self.class(ty), member: 0 },
        }
    }

    fn class(&self, ty: Ty) -> u8 {
        let types = &self.program.types;
        match (types.kind(types.real(ty)), types.integer(ty).map(|integer| integer.size())) {
            (TypeKind::Pointer(_), _) => POINTER,
            (TypeKind::Float, _) => FLOAT,
            (TypeKind::Double, _) => DOUBLE,
            (_, Some(2)) => SHORT,
            (_, Some(4)) => INT,
            (_, Some(8)) => LONG,
            _ => BYTE,
        }
    }

    pub(super) fn member_path(&mut self, path: Path, record: Ty, member: &Member) -> Path {
        let types = &self.program.types;
        match (path, types.record_id(record)) {
            _ if types.may_alias(record) => Path::Inside(AliasTag::ANY),
            (Path::Inside(_), _) => path,
            // A complex number is laid out as an array.
            (_, None) => Path::Indirect,
            (_, Some(id)) if !types.records[id].is_union => {
                Path::Declared { member: (member.offset % 255) as u8 + 1 }
            }
            (_, Some(id)) => {
                let Leaves { classes, has_struct } = self.leaves(id);
                let member = if let (Path::Declared { member }, false) = (path, has_struct) {
                    member
                } else {
                    0
                };
                Path::Inside(AliasTag { classes, member })
            }
        }
    }

    pub(super) fn element_path(&self, array: Path, element: Ty) -> Path {
        let is_character =
            self.program.types.integer(element).is_some_and(|integer| integer.is_character());
        if matches!(array, Path::Inside(_)) && !is_character { array } else { Path::Indirect }
    }

    fn leaves(&mut self, id: RecordId) -> Leaves {
        if let Some(&leaves) = self.leaves.get(&id) {
            return leaves;
        }
        let types = &self.program.types;
        let mut all = Leaves { classes: 0, has_struct: !types.records[id].is_union };
        for member in types.records[id].members().map(|member| &types.members[member]) {
            let ty = types.innermost(member.ty);
            let own = match types.record_id(ty) {
                Some(inner) => self.leaves(inner),
                None if member.bit_field.is_some() => Leaves { classes: BYTE, has_struct: false },
                None => Leaves { classes: self.class(ty), has_struct: false },
            };
            all = Leaves {
                classes: all.classes | own.classes,
                has_struct: all.has_struct || own.has_struct,
            };
        }
        self.leaves.insert(id, all);
        all
    }
}
