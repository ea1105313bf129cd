//! Merges a run of stores to one object, with no other access to memory between them.

use smallvec::SmallVec;

use super::bytes::{Byte, Bytes, Source, Tracker, as_range};
use super::place::{Place, Sums};
use super::{Cursor, Merger, word};
use crate::ir::{Access, Inst, Op, Operand, align_at};

const MAX_RUN: usize = 64;

#[derive(Clone, Copy)]
pub struct Store {
    cursor: Cursor,
    place: Place,
    size: i64,
    align: u32,
    value: Operand,
    bytes: Option<Bytes>,
}

impl Store {
    pub fn of(op: &Op, cursor: Cursor, sums: &Sums, tracker: &Tracker) -> Option<Store> {
        let &Op::Store { access, address, offset, value } = op else { return None };
        let (size, ty) = (access.ty.size().into(), access.ty.value_type());
        let bytes = tracker.get(value, ty).filter(|_| !ty.is_float());
        let place = sums.place(address, offset);
        (!access.volatile).then_some(Store {
            cursor,
            place,
            size,
            align: u32::from(access.align).max(1),
            value,
            bytes,
        })
    }

    /// The stores of a run do not overlap, so their order does not matter.
    pub fn continues(&self, run: &[Store]) -> bool {
        let is_apart = |other: &Store| {
            other.place.terms == self.place.terms
                && (other.end() <= self.place.offset || self.end() <= other.place.offset)
        };
        run.len() < MAX_RUN && run.iter().all(is_apart)
    }

    fn end(&self) -> i64 {
        self.place.offset + self.size
    }
}

impl Merger<'_> {
    /// Empties `run`.
    pub(super) fn merge_stores(&mut self, run: &mut Vec<Store>) {
        run.sort_unstable_by_key(|store| store.place.offset);
        let mut rest = &run[..];
        while rest.len() > 1 {
            let touching = rest.windows(2).take_while(|pair| pair[0].end() == pair[1].place.offset);
            let most = 1 + touching.take(7).count();
            let align = self.align_of(rest[0].place, run);
            let merged =
                (2..=most).rev().find(|&count| self.merge_group(&rest[..count], align).is_some());
            rest = &rest[merged.unwrap_or(1)..];
        }
        run.clear();
    }

    /// What a place is aligned to, judging by its slot and by the other stores to its object.
    fn align_of(&self, place: Place, run: &[Store]) -> u32 {
        let start = match place.terms {
            [Some(Operand::Slot(slot, _)), None] => self.function.slots[slot].align.max(1),
            _ => 1,
        };
        let known = run.iter().map(|it| (it.align, it.place.offset)).chain([(start, 0)]);
        known.map(|(align, at)| align_at(align, place.offset.abs_diff(at))).max().unwrap_or(1)
    }

    /// Replaces stores that touch by one, where the last of them was.
    fn merge_group(&mut self, group: &[Store], align: u32) -> Option<()> {
        let size: i64 = group.iter().map(|store| store.size).sum();
        let access = Access::plain(word(size)?).aligned_to(align);
        (self.is_any_address || size <= align.into()).then_some(())?;
        let ty = access.ty.value_type();
        let (address, offset) = group[0].place.at(group[0].place.offset)?;
        let cursor = group.iter().map(|store| store.cursor).max_by_key(|cursor| cursor.before)?;

        let value = if let Some(bits) = joined_constants(group) {
            // A wider constant takes an instruction of its own.
            let is_cheap = match self.is_any_address {
                true => group.len() > 2 || i32::try_from(ty.normalize(bits)).is_ok(),
                false => group.len() > 3 || i8::try_from(ty.normalize(bits)).is_ok(),
            };
            is_cheap.then_some(Operand::Const(ty.normalize(bits)))?
        } else {
            let Source::Value(var, from) = group[0].bytes.filter(|_| self.is_any_address)?.source
            else {
                return None;
            };
            let mut all: SmallVec<[Byte; 8]> = SmallVec::new();
            for store in group {
                let Bytes { source, bytes } = store.bytes?;
                matches!(source, Source::Value(other, _) if other == var).then_some(())?;
                all.extend_from_slice(&bytes[..store.size as usize]);
            }
            let (first, order) = as_range(&all)?;
            let field = self.field(var.into(), from, first, size, order, cursor);
            self.resize(field, from, ty, cursor)
        };
        let op = Op::Store { access, address, offset, value };
        self.added.push((cursor.before, Inst { dest: None, op, origin: cursor.origin.moved() }));
        let first = group.iter().map(|store| store.cursor.before).min()?;
        self.overtaking.push(first..=cursor.before);
        self.removed.extend(group.iter().map(|store| store.cursor.before));
        Some(())
    }
}

/// Of two or more stores, and eight bytes at most.
fn joined_constants(group: &[Store]) -> Option<i64> {
    group.iter().rev().try_fold(0, |high: i64, store| {
        let bits = 8 * store.size;
        Some(high << bits | store.value.constant()? & ((1 << bits) - 1))
    })
}
