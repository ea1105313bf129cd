//! In C23, definitions with the same tag and the same content give compatible types (6.2.7).
//!
//! The later is made another name of the earlier, so that nothing else has to know.

use super::{EnumId, RecordId, Ty, TypeKind, Types};
use crate::index::Id;

impl Types {
    /// Makes `new`, which was just defined, the same type as `old`, if their contents agree.
    pub fn unify(&mut self, new: Ty, old: Ty) -> bool {
        let (own, other) = (self.kind(new), self.kind(old));
        let is_own = |&index: &usize| match (self.entries[index].kind, own) {
            (TypeKind::Record(a), TypeKind::Record(b)) => a == b,
            (TypeKind::Enum(a), TypeKind::Enum(b)) => a == b,
            _ => false,
        };
        let names: Vec<_> = (new.index()..self.entries.len()).filter(is_own).collect();
        // Members may point to their own record, so the two are compared as if they were one.
        names.iter().for_each(|&index| self.entries[index].kind = other);
        let agree = match (own, other) {
            (TypeKind::Record(a), TypeKind::Record(b)) => self.have_same_members(a, b),
            (TypeKind::Enum(a), TypeKind::Enum(b)) => self.have_same_enumerators(a, b),
            _ => false,
        };
        if !agree {
            names.iter().for_each(|&index| self.entries[index].kind = own);
        }
        // What is known of function types may rest on the two being one, or on their being two.
        self.composites = Default::default();
        agree
    }

    fn have_same_members(&mut self, left: RecordId, right: RecordId) -> bool {
        let outline = |id: RecordId| {
            let record = &self.records[id];
            (record.is_union, record.size, record.align, record.may_alias, record.members().count())
        };
        let mut pairs = self.records[left].members().zip(self.records[right].members());
        outline(left) == outline(right)
            && pairs.all(|(a, b)| {
                let [a, b] = [a, b].map(|id| self.members[id]);
                let [here, there] = [a, b].map(|member| {
                    let bits = member.bit_field.map(|bits| (bits.shift, bits.width));
                    (member.name, member.offset, member.align, bits)
                });
                match (a.name, self.record_id(a.ty), self.record_id(b.ty)) {
                    _ if here != there => false,
                    (None, Some(a), Some(b)) => self.have_same_members(a, b),
                    _ => self.compatible(a.ty, b.ty),
                }
            })
    }

    fn have_same_enumerators(&self, left: EnumId, right: EnumId) -> bool {
        let [left, right] = [left, right].map(|id| {
            let mut enumerators = self.enums[id].enumerators.clone();
            enumerators.sort_by_key(|&(name, _)| name.index());
            (self.enums[id].underlying, enumerators)
        });
        left == right
    }
}
