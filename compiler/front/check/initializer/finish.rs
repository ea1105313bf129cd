//! What follows the cursor: constant values, overriding, and compound literals.

use super::{InitializerBuilder, Step};
use crate::front::check::Checker;
use crate::front::constant::{Base, Constant, Evaluator, Objects};
use crate::front::tree::{
    BinaryOp, Definition, Expr, ExprId, ExprKind, Global, Initializer, InitializerId, Item, Linkage,
};
use crate::front::types::{Length, Ty, TypeKind};
use crate::source::Span;
use std::collections::BTreeMap;

impl Checker<'_> {
    /// Sets a part of a static object.
    pub(super) fn set_constant(&mut self, builder: &mut InitializerBuilder, item: Item) {
        let Expr { kind, ty, span } = self.program.exprs[item.value];
        if self.is_number(item.value) || matches!(kind, ExprKind::String(_)) {
            return self.push_item(builder, item);
        }
        if let Some(constant) = Evaluator::new(&self.program, Objects::Readable).value(item.value)
            && (item.bit_field.is_none() || !matches!(constant, Constant::Address(..)))
        {
            let value = self.constant_expr(constant, item.value);
            return self.push_item(builder, Item { value, ..item });
        }
        if let Some(source) = self.constant_aggregate(item.value) {
            builder.clear(item.offset, self.types().size(ty).unwrap_or(0));
            let parts = self.program.initializers[source].items.clone();
            if self.may_copy_initializers(parts.len() as u64, span) {
                for part in parts {
                    self.set_constant(builder, Item { offset: item.offset + part.offset, ..part });
                }
            }
        } else if let Some(name) = self.unsupported_type_in(item.value) {
            self.error(span, format!("`{name}` is not supported"));
        } else if !ty.is_error() {
            self.error(span, "the initializer is not constant");
        }
    }

    /// The simplest expression for the value of `original`, so that reading it again is cheap.
    fn constant_expr(&mut self, constant: Constant, original: ExprId) -> ExprId {
        let Expr { kind, ty, span } = self.program.exprs[original];
        let (place, offset) = match constant {
            Constant::Integer(value) => return self.integer(value, ty, span),
            Constant::Float(value) => return self.add(ExprKind::Float(value), ty, span),
            Constant::Address(_, 0) if matches!(kind, ExprKind::Address(_)) => return original,
            Constant::Address(Base::Global(global), offset) => (ExprKind::Global(global), offset),
            Constant::Address(Base::String(bytes), offset) => (ExprKind::String(bytes), offset),
        };
        let place = self.add(place, Ty::VOID, span);
        let address = self.add(ExprKind::Address(place), Ty::VOID_POINTER, span);
        let offset = self.integer(offset, Ty::LONG, span);
        self.add(ExprKind::Binary(BinaryOp::Add, address, offset), Ty::VOID_POINTER, span)
    }

    /// The initializer of the compound literal or `const` object that `value` copies.
    fn constant_aggregate(&self, mut value: ExprId) -> Option<InitializerId> {
        self.types().record(self.type_of(value))?;
        while let ExprKind::Convert(inner) = self.kind_of(value) {
            value = inner;
        }
        let global = match self.kind_of(value) {
            ExprKind::CompoundLiteral(_, initializer) => return Some(initializer),
            ExprKind::Global(global) => &self.program.globals[global],
            _ => return None,
        };
        let Definition::Data(initializer) = global.definition else { return None };
        let size = self.types().size(global.ty)?;
        let fits = self.program.initializers[initializer]
            .items
            .last()
            .is_none_or(|last| self.program.item_bits(last).end <= size * 8);
        ((global.name.is_none() || global.ty.is_const()) && fits).then_some(initializer)
    }

    fn unsupported_type_in(&self, mut value: ExprId) -> Option<&'static str> {
        loop {
            if let TypeKind::Unsupported(kind) = self.types().kind(self.type_of(value)) {
                return Some(kind.spelling());
            }
            match self.kind_of(value) {
                ExprKind::Convert(inner)
                | ExprKind::Binary(_, inner, _)
                | ExprKind::Compare(_, inner, _) => value = inner,
                _ => return None,
            }
        }
    }

    /// The initializer, and the object's type with any unknown length filled in.
    pub(in crate::front::check) fn end_initializer(
        &mut self,
        builder: InitializerBuilder,
        span: Span,
    ) -> (InitializerId, Ty) {
        let InitializerBuilder { mut ty, steps, is_ordered, length, has_ranges, .. } = builder;
        let as_item = |step| if let Step::Set(item) = step { Some(item) } else { None };
        let items = if is_ordered {
            steps.into_iter().filter_map(as_item).collect()
        } else {
            self.surviving_items(steps)
        };
        if let TypeKind::Array(element, Length::Unknown) = self.types().kind(ty) {
            let complete =
                self.program.types.array_of(element.with(ty.qualifiers()), Length::Fixed(length));
            ty = self.limit_type(complete, span);
        }
        (self.program.initializers.push(Initializer { items, has_ranges }), ty)
    }

    /// Sorts the items, without those that a later step covers.
    fn surviving_items(&self, steps: Vec<Step>) -> Vec<Item> {
        // By first bit, and then the longest first, which is also the earliest.
        let mut items = BTreeMap::new();
        for step in steps {
            let (bits, item) = match step {
                Step::Set(item) => (self.program.item_bits(&item), Some(item)),
                Step::Clear(bits) => (bits, None),
            };
            if !bits.is_empty() {
                let key = (bits.start, std::cmp::Reverse(bits.end));
                let covered = key..(bits.end, std::cmp::Reverse(u64::MAX));
                items.extract_if(covered, |_, _| true).for_each(drop);
                items.extend(item.map(|item| (key, item)));
            }
        }
        items.into_values().collect()
    }

    pub fn begin_compound_literal(&mut self, ty: Ty, span: Span) -> InitializerBuilder {
        self.initializer_for(ty, !self.function.is_open(), span)
    }

    pub fn compound_literal(&mut self, builder: InitializerBuilder, span: Span) -> ExprId {
        let is_static = builder.is_static;
        let (initializer, ty) = self.end_initializer(builder, span);
        let kind = if is_static {
            let global = Global::new(None, ty, span, Linkage::None);
            ExprKind::Global(
                self.program
                    .globals
                    .push(Global { definition: Definition::Data(initializer), ..global }),
            )
        } else {
            ExprKind::CompoundLiteral(self.new_local(None, ty, span), initializer)
        };
        self.add(kind, ty, span)
    }
}
