//! What follows the cursor: constant values, overriding, and compound literals.

use super::{InitializerBuilder, Step};
use crate::front::attributes::Flag;
use crate::front::check::declare::Declared;
use crate::front::check::{Checker, Specifiers, Storage};
use crate::front::constant::{Base, Constant, Evaluator, Objects};
use crate::front::tree::{
    BinaryOp, Definition, Expr, ExprId, ExprKind, Global, Initializer, InitializerId, Item,
    Linkage, Selection, StmtKind,
};
use crate::front::types::{Length, Ty, TypeKind};
use crate::source::Span;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

impl Checker<'_> {
    /// Sets a part of a static object.
    pub(super) fn set_constant(&mut self, builder: &mut InitializerBuilder, item: Item) {
        let Expr { kind, ty, span } = self.program.exprs[item.value];
        if self.is_number(item.value) || matches!(kind, ExprKind::String(_)) {
            return self.push_item(builder, item);
        }
        let bits = self.program.item_bits(&item);
        let holds_address = bits.start.is_multiple_of(8)
            && bits.end - bits.start == u64::from(self.options.machine.pointer_bits);
        let value = self.static_value(item.value);
        if let Some(ExprKind::Complex(real, imaginary)) = value.map(|value| self.kind_of(value)) {
            return self.set_parts(builder, item, [real, imaginary]);
        }
        if let Some(value) = value
            && (holds_address || self.is_number(value))
        {
            return self.push_item(builder, Item { value, ..item });
        }
        let mut evaluator = Evaluator::new(&self.program, Objects::Readable);
        if item.bit_field.is_none() && evaluator.label_distance(item.value).is_some() {
            self.push_item(builder, item);
        } else if let Some(parts) = evaluator.parts(item.value) {
            builder.clear(item.offset, self.types().size(ty).unwrap_or(0));
            let selections = self.selections_in(item.value).to_vec();
            if self.may_copy_initializers((parts.len() + selections.len()) as u64, span) {
                for own in selections {
                    builder.select(Selection { offset: item.offset + own.offset, ..own });
                }
                for part in parts {
                    self.set_constant(builder, Item { offset: item.offset + part.offset, ..part });
                }
            }
        } else if let Some(name) = self.unsupported_in(item.value) {
            self.error(span, format!("{name} is not supported"));
        } else if !ty.is_error() {
            self.error(span, "the initializer is not constant");
        }
    }

    /// Sets a complex number as two real ones, which can then be read as constants.
    pub(super) fn set_parts(
        &mut self,
        builder: &mut InitializerBuilder,
        item: Item,
        parts: [ExprId; 2],
    ) {
        let size = self.types().size(self.type_of(parts[0])).unwrap_or(0);
        for (value, offset) in parts.into_iter().zip([item.offset, item.offset + size]) {
            self.push_item(builder, Item { value, offset, ..item });
        }
    }

    /// The simplest expression for the value that `original` has in a static initializer, so that
    /// reading it again is cheap.
    pub(in crate::front::check) fn static_value(&mut self, original: ExprId) -> Option<ExprId> {
        let Expr { kind, ty, span } = self.program.exprs[original];
        if self.types().is_complex(ty) {
            let [real, imaginary] = self.select_parts(original).map(|part| self.static_value(part));
            return Some(self.add(ExprKind::Complex(real?, imaginary?), ty, span));
        }
        let (place, offset) = match Evaluator::new(&self.program, Objects::Readable)
            .value(original)?
        {
            _ if self.is_number(original) => return Some(original),
            Constant::Address(Base::Local(_), _) => return None,
            Constant::Address(_, 0) if matches!(kind, ExprKind::Address(_)) => {
                return Some(original);
            }
            Constant::Address(Base::Global(global), offset) => (ExprKind::Global(global), offset),
            Constant::Address(Base::String(bytes), offset) => (ExprKind::String(bytes), offset),
            number => return self.constant_number(number, ty, span),
        };
        let place = self.add(place, Ty::VOID, span);
        let address = self.add(ExprKind::Address(place), Ty::VOID_POINTER, span);
        let offset = self.integer(offset, Ty::PTRDIFF, span);
        Some(self.add(ExprKind::Binary(BinaryOp::Add, address, offset), Ty::VOID_POINTER, span))
    }

    fn selections_in(&self, aggregate: ExprId) -> &[Selection] {
        let initializer = match self.kind_of(aggregate) {
            ExprKind::CompoundLiteral(_, initializer) => initializer,
            ExprKind::Global(id)
                if let Definition::Data(own) = self.program.globals[id].definition =>
            {
                own
            }
            _ => return &[],
        };
        &self.program.initializers[initializer].selections
    }

    fn unsupported_in(&self, mut value: ExprId) -> Option<String> {
        loop {
            if let TypeKind::Unsupported(kind) = self.types().kind(self.type_of(value)) {
                return Some(format!("`{}`", kind.spelling()));
            }
            match self.kind_of(value) {
                ExprKind::Convert(inner)
                | ExprKind::Binary(_, inner, _)
                | ExprKind::Compare(_, inner, _) => value = inner,
                ExprKind::Unsupported(what) => return Some(self.text(what).into()),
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
        let as_selection =
            |step: &Step| if let Step::Select(own) = *step { Some(own) } else { None };
        let selections = steps.iter().filter_map(as_selection).collect();
        let items = if is_ordered {
            steps.into_iter().filter_map(as_item).collect()
        } else {
            self.surviving_items(steps)
        };
        if let TypeKind::Array(element, Length::Unknown) = self.types().kind(ty) {
            let complete =
                self.program.types.array_of(element.with(ty.qualifiers()), Length::Fixed(length));
            let align = self.types().align(ty);
            let align = if align == self.types().align(complete) { 0 } else { align };
            let complete = self.program.types.aligned(complete, align);
            ty = self.limit_type(complete, span);
        }
        let types = self.types();
        let element = types.flexible_member(ty).and_then(|member| types.element(member.ty));
        let flexible_size =
            element.and_then(|ty| types.size(ty)).unwrap_or(0).saturating_mul(length);
        (
            self.program.initializers.push(Initializer {
                items,
                has_ranges,
                flexible_size,
                selections,
            }),
            ty,
        )
    }

    /// Sorts the items, without those that a later step covers.
    fn surviving_items(&self, steps: Vec<Step>) -> Vec<Item> {
        // By first bit, and then the longest first, which is also the earliest.
        let mut items = BTreeMap::new();
        let mut selected = FxHashMap::default();
        for step in steps {
            let (bits, item) = match step {
                Step::Set(item) => (self.program.item_bits(&item), Some(item)),
                Step::Clear(bits) => (bits, None),
                Step::Select(Selection { offset, union, member }) => {
                    if selected.insert((offset, union), member).is_none_or(|old| old == member) {
                        continue;
                    }
                    (offset * 8..(offset + self.types().records[union].size) * 8, None)
                }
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

    /// The empty initializer of a variable-length array that has just been declared.
    pub fn clear_array(&mut self, declared: Declared, span: Span) {
        let Declared::Automatic(id) = declared else { return };
        let ty = self.program.locals[id].ty;
        let array = self.add(ExprKind::Local(id), ty, span);
        let start = self.cast(array, Ty::VOID_POINTER, span);
        let mut args = [start, self.integer(0, Ty::INT, span), self.size_of_type(ty, span)];
        let memset = self.program.names.intern("__builtin_memset");
        let memset = self.identifier(memset, span, true);
        let call = self.call(memset, &mut args, span);
        self.emit(StmtKind::Expr(call), span);
    }

    pub fn begin_compound_literal(
        &mut self,
        ty: Ty,
        specifiers: &Specifiers,
        span: Span,
    ) -> InitializerBuilder {
        let is_static = !self.function.is_open() || specifiers.storage == Some(Storage::Static);
        let is_allowed = match specifiers.storage {
            Some(Storage::Typedef | Storage::Extern | Storage::Auto) => false,
            Some(Storage::Register) if is_static => false,
            _ => is_static || !specifiers.attributes.has(Flag::ThreadLocal),
        };
        if !is_allowed || specifiers.is_inferred {
            self.error(specifiers.span, "a compound literal cannot have this storage class here");
        }
        if self.types().is_variable_length(ty) {
            self.error(span, "a compound literal cannot be a variable-length array");
            return self.initializer_for(Ty::ERROR, is_static, span);
        }
        let builder = self.initializer_for(ty, is_static, span);
        InitializerBuilder { is_constexpr: specifiers.is_constexpr, ..builder }
    }

    pub fn compound_literal(
        &mut self,
        builder: InitializerBuilder,
        specifiers: &Specifiers,
        span: Span,
    ) -> ExprId {
        let is_static = builder.is_static;
        let (initializer, ty) = self.end_initializer(builder, span);
        let kind = if is_static {
            let mut global = Global::new(None, ty, span, Linkage::None);
            if specifiers.attributes.has(Flag::ThreadLocal) {
                global.attributes.set(Flag::ThreadLocal);
            }
            ExprKind::Global(
                self.program
                    .globals
                    .push(Global { definition: Definition::Data(initializer), ..global }),
            )
        } else {
            let local = self.new_local(None, ty, span);
            self.program.locals[local].initializer = Some(initializer);
            self.program.locals[local].is_register = specifiers.storage == Some(Storage::Register);
            ExprKind::CompoundLiteral(local, initializer)
        };
        let literal = self.add(kind, ty, span);
        self.constexpr_objects
            .extend(self.object_around(literal).filter(|_| specifiers.is_constexpr));
        literal
    }
}
