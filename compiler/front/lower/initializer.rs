//! The initialization of automatic objects.

use super::alias::Path;
use super::function::FunctionLowering;
use super::place::{Memory, Place};
use crate::front::constant::Wide;
use crate::front::tree::{ExprKind, Initializer, InitializerId, Item};
use crate::front::types::{LocalId, Qualifiers, Ty};
use crate::ir::{AliasTag, Op, Operand};
use crate::source::Span;
use rustc_hash::FxHashMap;

/// More constants than this are copied from read-only data, not stored one by one.
const MOST_STORES: usize = 16;
/// Unless zeros would make up too much of that data.
const MOST_BYTES_PER_CONSTANT: u64 = 32;

impl FunctionLowering<'_, '_> {
    pub fn initialize_local(&mut self, id: LocalId, initializer: InitializerId, span: Span) {
        let (local, initializer) =
            (&self.program.locals[id], &self.program.initializers[initializer]);
        let last = initializer.items.last().map(|item| item.value);
        match self.local_place(id) {
            Place::Memory(memory) if self.program.types.scalar(local.ty).is_none() => {
                self.initialize(memory, local.ty, initializer, !local.address_taken, span);
            }
            place => {
                let value = last.map_or(Operand::Const(0), |value| self.value(value));
                self.store(place, local.ty, value, span);
            }
        }
    }

    /// `is_private` says that no pointer reaches the object.
    fn initialize(
        &mut self,
        object: Memory,
        ty: Ty,
        initializer: &Initializer,
        is_private: bool,
        span: Span,
    ) {
        let (program, items) = (self.program, &initializer.items[..]);
        let size = program.types.size(ty).unwrap_or(0);
        let object = Memory { path: Path::Inside(AliasTag::ANY), ..object };
        let is_zero = |item: &Item| match program.exprs[item.value].kind {
            ExprKind::Integer(value) => value == 0,
            ExprKind::Float(value) => value.to_bits() == 0,
            ExprKind::Wide(value) => program.wides[value] == Wide::ZERO,
            _ => false,
        };
        let stores = items.iter().filter(|item| !is_zero(item)).count();
        if stores > MOST_STORES
            && size / MOST_BYTES_PER_CONSTANT <= stores as u64
            && items.iter().all(|item| program.exprs[item.value].kind.is_number())
        {
            let chunks = self.unit.chunks(items);
            let template = self.unit.constant_data(".Linit", size, object.align, chunks);
            return self.copy(
                object,
                Memory::untyped(Operand::Global(template, 0), object.align),
                size,
                span,
            );
        }
        // A bit-field's store reads its neighbours, which must then be set.
        let covered = items.iter().try_fold(0, |end, item| {
            let bits = program.item_bits(item);
            (bits.start <= end && item.bit_field.is_none()).then_some(bits.end.max(end))
        });
        let clears = size > 0 && (covered != Some(size * 8) || items.len() - stores > MOST_STORES);
        if clears {
            let (to, size) = (self.pointer(object.address, span), self.copy_size(size, span));
            self.code
                .effect(Op::MemFill { to, byte: 0, size, align: object.align.min(16) as u8 }, span);
        }
        let (mut shared, mut written) = (FxHashMap::default(), 0);
        for item in items {
            let (expr, bits) = (&program.exprs[item.value], program.item_bits(item));
            let overrides = bits.start < written;
            written = written.max(bits.end);
            if clears && is_zero(item) && !overrides {
                continue;
            }
            let member = item.bit_field.map(|member| &program.types.members[member]);
            let part = Memory {
                bit_field: member.and_then(|member| member.bit_field),
                ..self.part(object, item.offset, span)
            };
            if program.types.is_scalar(expr.ty) && !program.types.is_number_in_memory(expr.ty) {
                let value = match initializer.has_ranges {
                    true => *shared.entry(item.value).or_insert_with(|| self.value(item.value)),
                    false => self.value(item.value),
                };
                let volatile =
                    if ty.is_volatile() { Qualifiers::VOLATILE } else { Qualifiers::NONE };
                self.store(
                    Place::Memory(part),
                    expr.ty.unqualified().with(volatile),
                    value,
                    expr.span,
                );
            } else if let Some(&first) = shared.get(&item.value) {
                self.copy(part, Memory::untyped(first, 1), (bits.end - bits.start) / 8, expr.span);
            } else {
                self.initialize_aggregate(part, item, is_private);
                if initializer.has_ranges {
                    shared.insert(item.value, self.pointer(part.address, span));
                }
            }
        }
    }

    fn initialize_aggregate(&mut self, part: Memory, item: &Item, is_private: bool) {
        let expr = &self.program.exprs[item.value];
        match expr.kind {
            ExprKind::CompoundLiteral(_, inner) if is_private => {
                self.nested(expr.span, (), |this| {
                    this.initialize(
                        part,
                        expr.ty,
                        &this.program.initializers[inner],
                        true,
                        expr.span,
                    );
                })
            }
            ExprKind::Call(..) if is_private && part.align >= self.program.types.align(expr.ty) => {
                self.evaluate_into(item.value, part);
            }
            _ if self.writes_last(item.value) => self.evaluate_into(item.value, part),
            _ => {
                let from = self.memory(item.value);
                self.copy(part, from, self.program.types.size(expr.ty).unwrap_or(0), expr.span);
            }
        }
    }
}
