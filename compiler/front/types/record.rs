//! Structs and unions, laid out as gcc does on both targets.

use super::{Entry, Length, Scalar, Ty, TypeKind, Types};
use crate::front::names::Name;
use crate::index::{Id, define_id};
use crate::source::Span;
use std::ops::Range;

/// The least size of the blocks in which gcc counts a member's offset.
const LAYOUT_BLOCK: u32 = 16;

define_id!(RecordId, "record");
define_id!(MemberId, "member");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Declared,
    BeingDefined,
    Complete,
}

#[derive(Debug)]
pub struct Record {
    pub tag: Option<Name>,
    pub span: Span,
    pub is_union: bool,
    pub progress: Progress,
    members: Range<usize>,
    pub size: u64,
    pub align: u32,
    pub(super) depth: u32,
    /// How deep its anonymous members nest.
    pub anonymous_depth: u32,
    /// Some member, at any depth, is `const`.
    pub has_const: bool,
    /// An argument of any member's type converts to this union.
    pub transparent: bool,
    pub may_alias: bool,
    pub may_go_unused: bool,
}

impl Record {
    pub fn is_complete(&self) -> bool {
        self.progress == Progress::Complete
    }

    pub fn members(&self) -> impl DoubleEndedIterator<Item = MemberId> + use<> {
        self.members_from(MemberId::new(self.members.start))
    }

    pub fn members_from(
        &self,
        first: MemberId,
    ) -> impl DoubleEndedIterator<Item = MemberId> + use<> {
        (first.index()..self.members.end).map(MemberId::new)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Member {
    /// `None` for an anonymous struct or union, and for a bit-field that only pads.
    pub name: Option<Name>,
    pub ty: Ty,
    pub span: Span,
    pub offset: u64,
    pub align: u32,
    pub bit_field: Option<BitField>,
}

impl Member {
    pub fn is_padding(&self) -> bool {
        self.name.is_none() && self.bit_field.is_some()
    }
}

/// Bits `shift..shift + width` of the `bytes` bytes at the member's offset. Those bytes hold
/// nothing but bit-fields and padding, so a store may rewrite them all.
#[derive(Clone, Copy, Debug)]
pub struct BitField {
    pub shift: u8,
    pub width: u8,
    pub bytes: u8,
}

/// A member as it was declared.
#[derive(Clone, Copy, Debug)]
pub struct MemberDeclaration {
    pub name: Option<Name>,
    pub ty: Ty,
    pub span: Span,
    pub width: Option<u8>,
    /// Zero if none was asked for.
    pub align: u32,
    pub packed: bool,
}

/// What attributes and pragmas ask of a whole record.
#[derive(Clone, Copy, Debug, Default)]
pub struct Packing {
    pub packed: bool,
    /// Zero if none was asked for.
    pub align: u32,
    /// From `#pragma pack`.
    pub cap: Option<u8>,
}

impl Types {
    pub fn new_record(&mut self, tag: Option<Name>, is_union: bool, span: Span) -> Ty {
        let id = self.records.push(Record {
            tag,
            span,
            is_union,
            progress: Progress::Declared,
            members: 0..0,
            size: 0,
            align: 1,
            depth: 0,
            anonymous_depth: 0,
            has_const: false,
            transparent: false,
            may_alias: false,
            may_go_unused: false,
        });
        self.add(Entry::new(TypeKind::Record(id), None, 0))
    }

    /// The member called `name`, or the anonymous member that holds it.
    pub fn find_member(&self, record: RecordId, name: Name) -> Option<MemberId> {
        self.member_names.get(&(record, name)).copied()
    }

    /// The scalar that travels in place of a transparent union: its first member.
    pub fn passed_member(&self, ty: Ty) -> Option<MemberId> {
        let record = self.record(ty).filter(|record| record.transparent && record.is_union)?;
        record.members().next().filter(|&first| {
            let Member { ty, bit_field, .. } = self.members[first];
            matches!(self.scalar(ty), Some(Scalar::Integer(_)))
                && bit_field.is_none()
                && self.size(ty) == Some(record.size)
        })
    }

    /// The flexible array that ends a struct.
    pub fn flexible_member(&self, ty: Ty) -> Option<&Member> {
        let last = &self.members[self.record(ty)?.members().next_back()?];
        matches!(self.kind(last.ty), TypeKind::Array(_, Length::Unknown)).then_some(last)
    }

    /// Completes a record, and returns the names that it declares twice. Sizes saturate.
    pub fn define_record(
        &mut self,
        id: RecordId,
        declarations: &[MemberDeclaration],
        packing: Packing,
    ) -> Vec<(Name, Span)> {
        let first = self.members.len();
        let (mut end_bit, mut align) = (0u128, packing.align.max(1));
        let (mut depth, mut has_const) = (0, false);
        let mut duplicates = Vec::new();
        for declaration in declarations {
            let next_bit = if self.records[id].is_union { 0 } else { end_bit };
            let (member, member_end) = self.place(declaration, next_bit, packing);
            end_bit = end_bit.max(member_end);
            if !member.is_padding() {
                align = align.max(member.align);
            }
            depth = depth.max(self.depth(member.ty) + 1);
            has_const |= member.ty.is_const()
                || self.record(self.innermost(member.ty)).is_some_and(|inner| inner.has_const);
            if let Some(inner) = self.record(member.ty).filter(|_| member.name.is_none()) {
                self.records[id].anonymous_depth =
                    self.records[id].anonymous_depth.max(inner.anonymous_depth + 1);
            }
            let member = self.members.push(member);
            self.enter_names(id, member, member, &mut duplicates);
        }
        let size = end_bit.div_ceil(8).next_multiple_of(align.into());
        let record = &mut self.records[id];
        record.members = first..self.members.len();
        record.size = size.try_into().unwrap_or(u64::MAX);
        (record.align, record.depth, record.has_const) = (align, depth, has_const);
        record.progress = Progress::Complete;
        if declarations.iter().any(|declaration| declaration.width.is_some()) {
            self.widen_bit_fields(id);
        }
        duplicates
    }

    /// For a record beyond the limits, whose tag can still be used. No later arithmetic on its
    /// size or on its members' offsets can then overflow.
    pub fn abandon_layout(&mut self, id: RecordId) {
        self.records[id].size = 1;
        for index in self.records[id].members.clone() {
            let member = &mut self.members[MemberId::new(index)];
            *member = Member { ty: Ty::ERROR, offset: 0, bit_field: None, ..*member };
        }
    }

    /// Puts a member at or after `next_bit`, and gives the bit after it.
    fn place(
        &self,
        declared: &MemberDeclaration,
        next_bit: u128,
        packing: Packing,
    ) -> (Member, u128) {
        let &MemberDeclaration { name, ty, span, width, .. } = declared;
        let (size, natural) = (u128::from(self.size(ty).unwrap_or(0)), self.align(ty));
        let packed = packing.packed || declared.packed;
        let capped = |align: u32| packing.cap.map_or(align, |cap| align.min(cap.into()));
        let aligned = |bit: u128, align: u32| bit.next_multiple_of(u128::from(align.max(1)) * 8);
        let keeps_natural = !packed || (width.is_some() && packing.cap.is_some());
        let mut align = capped(declared.align.max(if keeps_natural { natural } else { 1 }));
        let start = match width {
            None => aligned(next_bit, align),
            Some(0) => aligned(next_bit, natural.max(declared.align)),
            Some(width) => {
                let asked = declared.align != 0;
                let start =
                    if asked { aligned(next_bit, capped(declared.align)) } else { next_bit };
                let unit = u128::from(natural) * 8;
                let straddles = (start % unit + u128::from(width)).div_ceil(unit) > size * 8 / unit;
                // One that could be an ordinary integer where it stands is laid out as that.
                let is_whole = matches!(width, 8 | 16 | 32 | 64 | 128)
                    && next_bit.is_multiple_of(width.into());
                if is_whole && !packed {
                    align = align.max(capped(u32::from(width) / 8));
                }
                let may_straddle = is_whole || packed || packing.cap.is_some();
                // gcc rounds only what lies beyond the last full block, which matters if the type is
                // aligned to more than a block.
                let block = packing.align.max(LAYOUT_BLOCK);
                let base = if capped(declared.align) >= block {
                    start
                } else {
                    next_bit - next_bit % (u128::from(block) * 8)
                };
                if straddles && !may_straddle {
                    base + aligned(start - base, natural)
                } else {
                    start
                }
            }
        };
        let shift = (start % 8) as u8;
        let bit_field =
            width.map(|width| BitField { shift, width, bytes: (shift + width).div_ceil(8) });
        let member = Member { name, ty, span, offset: (start / 8) as u64, align, bit_field };
        (member, start + width.map_or(size * 8, u128::from))
    }

    /// Gives each bit-field the widest aligned unit, up to its type's size, that holds it and
    /// touches no ordinary member, which another thread may be writing.
    fn widen_bit_fields(&mut self, id: RecordId) {
        let record = &self.records[id];
        let is_ordinary = |member: &Member| member.bit_field.is_none_or(|bits| bits.width == 0);
        let (mut free, mut at) = (0..record.size, record.members.start);
        for index in record.members.clone() {
            let member = self.members[MemberId::new(index)];
            let size = self.size(member.ty).unwrap_or(0);
            let Some(bits) = member.bit_field.filter(|bits| bits.width != 0) else {
                if !record.is_union {
                    let size = if member.bit_field.is_some() { 0 } else { size };
                    free.start = member.offset.saturating_add(size);
                }
                continue;
            };
            if at <= index && !record.is_union {
                let is_next = |&next: &usize| is_ordinary(&self.members[MemberId::new(next)]);
                let next = (index..record.members.end).find(is_next);
                free.end =
                    next.map_or(record.size, |next| self.members[MemberId::new(next)].offset);
                at = next.unwrap_or(record.members.end);
            }
            let unit = [8, 4, 2, 1].into_iter().filter(|&unit| unit <= size).find(|&unit| {
                let start = member.offset / unit * unit;
                let end = start.saturating_add(unit);
                free.start <= start
                    && end <= free.end
                    && member.offset - start + u64::from(bits.bytes) <= unit
            });
            if let Some(unit) = unit {
                let shift = bits.shift + (member.offset % unit) as u8 * 8;
                let member = &mut self.members[MemberId::new(index)];
                member.offset -= member.offset % unit;
                member.bit_field = Some(BitField { shift, width: bits.width, bytes: unit as u8 });
            }
        }
    }

    fn enter_names(
        &mut self,
        record: RecordId,
        outermost: MemberId,
        member: MemberId,
        duplicates: &mut Vec<(Name, Span)>,
    ) {
        let Member { name, ty, span, .. } = self.members[member];
        if let Some(name) = name {
            if self.member_names.insert((record, name), outermost).is_some() {
                duplicates.push((name, span));
            }
        } else if let Some(inner) = self.record(ty).map(Record::members) {
            inner.for_each(|member| self.enter_names(record, outermost, member, duplicates));
        }
    }
}
