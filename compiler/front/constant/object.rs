//! What is known of the objects behind constant addresses: identity, alignment and contents.

use super::{Base, Constant, Evaluator, Objects, Wide, convert};
use crate::front::attributes::Flag;
use crate::front::tree::{Definition, Expr, ExprId, ExprKind, Item};
use crate::front::types::{Integer, Scalar};

impl<'a> Evaluator<'a> {
    /// Whether two bases are one object, unless only the linker can tell.
    pub(super) fn is_same(&self, left: Base, right: Base) -> Option<bool> {
        let program = self.program;
        match (left, right) {
            (Base::Global(a), Base::Global(b)) if a != b => {
                let may_be_shared = |id| {
                    let global = &program.globals[id];
                    let attributes = global.attributes;
                    attributes.has(Flag::Weak)
                        || attributes.target.is_some()
                        || global.asm_label.is_some()
                };
                (!may_be_shared(a) && !may_be_shared(b)).then_some(false)
            }
            (Base::Global(_), Base::Global(_)) => Some(true),
            (Base::String(a), Base::String(b)) => Some(program.strings[a] == program.strings[b]),
            (Base::Local(a), Base::Local(b)) => Some(a == b),
            _ => Some(false),
        }
    }

    pub(super) fn distance(&self, left: Constant, right: Constant) -> Option<i64> {
        match (left, right) {
            (Constant::Integer(left), Constant::Integer(right)) => Some(left.wrapping_sub(right)),
            (Constant::Address(a, left), Constant::Address(b, right)) => {
                self.is_same(a, b)?.then_some(left.wrapping_sub(right))
            }
            _ => None,
        }
    }

    pub(super) fn alignment(&self, base: Base) -> u32 {
        let Base::Global(global) = base else { return 1 };
        let global = &self.program.globals[global];
        match global.attributes.align {
            0 => self.program.types.align(global.ty),
            asked => asked,
        }
    }

    /// The values in a `const` object or a compound literal, and its size.
    fn contents(&self, base: Base) -> Option<(&'a [Item], u64)> {
        let program = self.program;
        let (initializer, ty) = match base {
            _ if self.objects == Objects::Opaque => return None,
            Base::Global(global) => {
                let global = &program.globals[global];
                let Definition::Data(initializer) = global.definition else { return None };
                let is_fixed = (global.ty.is_const() || global.name.is_none())
                    && !global.attributes.has(Flag::Weak);
                (is_fixed.then_some(initializer)?, global.ty)
            }
            Base::Local(local) => (program.locals[local].initializer?, program.locals[local].ty),
            Base::String(_) => return None,
        };
        let initializer = &program.initializers[initializer];
        Some((
            &initializer.items,
            program.types.size(ty)?.saturating_add(initializer.flexible_size),
        ))
    }

    /// Where `place` lies, unless it is volatile.
    fn locate(&mut self, place: &Expr) -> Option<(Base, u64)> {
        match self.address(place).filter(|_| !place.ty.is_volatile())? {
            Constant::Address(base, offset) => Some((base, offset.try_into().ok()?)),
            _ => None,
        }
    }

    /// The value of a scalar inside a string or inside an object that never changes.
    pub(super) fn read(&mut self, place: &Expr) -> Option<Constant> {
        if self.objects == Objects::Opaque {
            return None;
        }
        let types = &self.program.types;
        if types.is_long_double(place.ty) {
            return self.read_wide(place);
        }
        let (scalar, (base, offset)) = (types.scalar(place.ty)?, self.locate(place)?);
        let bit_field = match place.kind {
            ExprKind::Member(_, member) => types.members[member].bit_field,
            _ => None,
        };
        let size = types.size(place.ty)?;
        let (shift, width) =
            bit_field.map_or((0, size * 8), |bits| (bits.shift.into(), bits.width.into()));
        self.read_bits(base, offset.checked_mul(8)?.checked_add(shift)?, width, scalar)
    }

    pub(super) fn read_bits(
        &mut self,
        base: Base,
        start: u64,
        width: u64,
        scalar: Scalar,
    ) -> Option<Constant> {
        let (program, end) = (self.program, start.checked_add(width)?);
        if let Base::String(bytes) = base {
            return read_string(&program.strings[bytes], start, width, scalar);
        }
        let Some(item) = self.item_at(base, start, end)? else {
            return convert(Constant::Integer(0), Scalar::Integer(Integer::Int), scalar);
        };
        let (bits, value) = (program.item_bits(item), &program.exprs[item.value]);
        match value.kind {
            ExprKind::String(bytes) if bits.start <= start && end <= bits.end => {
                read_string(&program.strings[bytes], start - bits.start, width, scalar)
            }
            _ if bits != (start..end) => None,
            ExprKind::Integer(value) => truncate(value.into(), width, scalar),
            ExprKind::Integer128(value) => truncate(program.integers[value], width, scalar),
            _ if program.types.scalar(value.ty) != Some(scalar) => None,
            ExprKind::Float(value) => Some(Constant::Float(value)),
            // A local's values are not simplified, and following them could take exponential time.
            _ if matches!(base, Base::Local(_)) => None,
            _ => self.value(item.value),
        }
    }

    fn read_wide(&mut self, place: &Expr) -> Option<Constant> {
        let (program, (base, offset)) = (self.program, self.locate(place)?);
        let start = offset.checked_mul(8)?;
        let bits = start..start.checked_add(program.types.size(place.ty)? * 8)?;
        let Some(item) = self.item_at(base, bits.start, bits.end)? else {
            return Some(Constant::Wide(Wide::ZERO));
        };
        match program.exprs[item.value].kind {
            ExprKind::Wide(_) if program.item_bits(item) == bits => self.value(item.value),
            _ => None,
        }
    }

    /// The last value that is given for any of these bits of an object that never changes.
    fn item_at(&self, base: Base, start: u64, end: u64) -> Option<Option<&'a Item>> {
        let program = self.program;
        let (items, _) = self.contents(base).filter(|&(_, size)| end.div_ceil(8) <= size)?;
        let before_end =
            &items[..items.partition_point(|item| program.item_bits(item).start < end)];
        let overlaps = |item: &&Item| program.item_bits(item).end > start;
        // Only a string or a whole record can lie under later items, and it then is the last before them.
        let is_aggregate = |item: &&Item| !program.types.is_scalar(program.exprs[item.value].ty);
        let beneath = || before_end.iter().rev().find(is_aggregate).filter(overlaps);
        Some(before_end.last().filter(overlaps).or_else(beneath))
    }

    /// The values in an aggregate that never changes, with offsets from its start.
    pub fn parts(&mut self, aggregate: ExprId) -> Option<Vec<Item>> {
        let (program, expr) = (self.program, &self.program.exprs[aggregate]);
        let size = program.types.size(expr.ty).filter(|_| !program.types.is_scalar(expr.ty))?;
        let (base, offset) = self.locate(expr)?;
        let (items, _) =
            self.contents(base).filter(|&(_, whole)| offset.saturating_add(size) <= whole)?;
        let (start, end) = (offset.checked_mul(8)?, (offset + size).checked_mul(8)?);
        let from = |bit| items.partition_point(|item| program.item_bits(item).start < bit);
        let (first, last) = (from(start), from(end));
        if items[..first].last().is_some_and(|item| program.item_bits(item).end > start) {
            return None;
        }
        let shifted = |item: &Item| {
            let is_inside = program.item_bits(item).end <= end;
            is_inside.then_some(Item { offset: item.offset.checked_sub(offset)?, ..*item })
        };
        items[first..last].iter().map(shifted).collect()
    }
}

fn read_string(bytes: &[u8], start: u64, width: u64, scalar: Scalar) -> Option<Constant> {
    if !start.is_multiple_of(8) || !width.is_multiple_of(8) {
        return None;
    }
    let unit = bytes.get(usize::try_from(start / 8).ok()?..)?.get(..width as usize / 8)?;
    truncate(unit.iter().rfold(0, |value, &byte| value << 8 | i128::from(byte)), width, scalar)
}

fn truncate(value: i128, width: u64, scalar: Scalar) -> Option<Constant> {
    let (Scalar::Integer(ty), spare) = (scalar, 128 - width) else { return None };
    let high = value << spare;
    let value = if ty.is_signed() { high >> spare } else { (high as u128 >> spare) as i128 };
    Some(Constant::integer(value, ty))
}
