//! Initializers. A cursor walks the object's type as braces, designators and values arrive, and
//! leaves a flat list of values by offset, whose length does not depend on the object's size.

mod designator;
mod finish;

use super::Checker;
use super::convert::Destination;
use crate::front::limits;

use crate::front::tree::{ExprId, ExprKind, Item, Selection};
use crate::front::types::{Length, MemberId, RecordId, Ty, TypeKind};
use crate::index::Id;
use crate::source::Span;
use smallvec::{SmallVec, smallvec};
use std::ops::Range;

#[derive(Clone, Copy)]
enum Position {
    /// The frame's own object: the whole, or a scalar in braces.
    Itself(Option<MemberId>),
    Element(u64),
    Member(MemberId),
    End,
}

/// An object whose parts are being initialized.
#[derive(Clone, Copy)]
struct Frame {
    ty: Ty,
    offset: u64,
    next: Position,
    /// A frame without braces ends when it is full.
    braced: bool,
}

#[derive(Clone, Copy)]
struct Subobject {
    ty: Ty,
    offset: u64,
    bit_field: Option<MemberId>,
}

#[derive(Clone)]
enum Step {
    Set(Item),
    /// Takes back what was set in these bits.
    Clear(Range<u64>),
    /// Takes back the value of the union, if another member held it.
    Select(Selection),
}

/// `[low ... high]`. The value goes to the last element, and is then copied to the others.
struct OpenRange {
    other_elements: u64,
    stride: u64,
    first_step: usize,
    /// Nothing was set in the range before.
    is_fresh: bool,
}

pub struct InitializerBuilder {
    ty: Ty,
    is_static: bool,
    is_constexpr: bool,
    frames: SmallVec<[Frame; 4]>,
    steps: Vec<Step>,
    /// The end of the highest bit that is set.
    high_water: u64,
    is_ordered: bool,
    /// The offset of the array whose length is to be found: the whole, or its flexible member.
    open_array: Option<u64>,
    /// The elements of that array.
    length: u64,
    ranges: Vec<OpenRange>,
    has_ranges: bool,
}

impl InitializerBuilder {
    fn top(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the frame of the whole stays")
    }

    /// Goes back to the object of the innermost braces, where designators start.
    pub fn begin_designation(&mut self) {
        while !self.top().braced {
            self.frames.pop();
        }
    }

    pub fn make_constexpr(&mut self) {
        self.is_constexpr = true;
    }

    pub fn open_ranges(&self) -> usize {
        self.ranges.len()
    }

    fn select(&mut self, selection: Selection) {
        self.is_ordered &= selection.offset * 8 >= self.high_water;
        self.steps.push(Step::Select(selection));
    }

    fn clear(&mut self, offset: u64, size: u64) {
        if offset * 8 < self.high_water || !self.ranges.is_empty() {
            self.steps.push(Step::Clear(offset * 8..(offset + size) * 8));
            self.is_ordered = false;
        }
    }
}

impl Checker<'_> {
    pub fn initializer_for(
        &mut self,
        mut ty: Ty,
        is_static: bool,
        span: Span,
    ) -> InitializerBuilder {
        if self.types().is_variable_length(ty) {
            self.error(span, "a variable-length array cannot have an initializer, except `{}`");
            ty = Ty::ERROR;
        } else if let TypeKind::Array(element, Length::Unknown) = self.types().kind(ty) {
            ty = if self.require_complete(element, span).is_error() { Ty::ERROR } else { ty };
        } else {
            ty = self.require_complete(ty, span);
        }
        let open_array = match self.types().flexible_member(ty) {
            Some(member) => is_static.then_some(member.offset),
            None => self.is_open_array(ty).then_some(0),
        };
        InitializerBuilder {
            ty,
            open_array,
            is_static,
            is_constexpr: false,
            frames: smallvec![Frame { ty, offset: 0, next: Position::Itself(None), braced: true }],
            steps: Vec::new(),
            high_water: 0,
            is_ordered: true,
            length: 0,
            ranges: Vec::new(),
            has_ranges: false,
        }
    }

    fn is_open_array(&self, ty: Ty) -> bool {
        matches!(self.types().kind(ty), TypeKind::Array(_, Length::Unknown))
    }

    /// Whether the array of unknown length at `offset` has room for values.
    fn may_grow(&mut self, builder: &InitializerBuilder, offset: u64, span: Span) -> bool {
        if builder.open_array != Some(offset) {
            self.error(span, "only the flexible array of a static struct can have an initializer");
        }
        builder.open_array == Some(offset)
    }

    /// Takes back all values of `object`, which is about to be initialized as a whole.
    fn restart(&self, builder: &mut InitializerBuilder, object: Subobject) {
        if let Some(size) = self.types().size(object.ty) {
            builder.clear(object.offset, size);
        } else if builder.open_array == Some(object.offset) {
            builder.clear(object.offset, builder.high_water.div_ceil(8));
            builder.length = 0;
        }
    }

    /// The first member from `first` on that takes a value.
    fn member_position(&self, record: RecordId, first: Option<MemberId>) -> Position {
        let (types, record) = (self.types(), &self.types().records[record]);
        let first = first.or_else(|| record.members().next());
        let found = first.and_then(|first| {
            record.members_from(first).find(|&id| !types.members[id].is_padding())
        });
        found.map_or(Position::End, Position::Member)
    }

    fn enter(&self, builder: &mut InitializerBuilder, object: Subobject, braced: bool) {
        let next = match self.types().kind(object.ty) {
            TypeKind::Array(..) => Position::Element(0),
            TypeKind::Record(record) => self.member_position(record, None),
            _ => Position::Itself(object.bit_field),
        };
        builder.frames.push(Frame { ty: object.ty, offset: object.offset, next, braced });
    }

    fn advance(&self, builder: &mut InitializerBuilder) {
        let frame = builder.top();
        frame.next = match (frame.next, self.types().kind(frame.ty)) {
            (position, TypeKind::Error) => position,
            (Position::Element(index), _) => Position::Element(index + 1),
            (Position::Member(member), TypeKind::Record(id))
                if !self.types().records[id].is_union =>
            {
                self.member_position(id, Some(MemberId::new(member.index() + 1)))
            }
            _ => Position::End,
        };
    }

    /// The subobject at the innermost frame's position, which is about to be initialized.
    fn claim(&self, builder: &mut InitializerBuilder) -> Option<Subobject> {
        let (types, Frame { ty, offset, next, .. }) = (self.types(), *builder.top());
        match (next, types.kind(ty)) {
            (Position::Itself(bit_field), _) => Some(Subobject { ty, offset, bit_field }),
            (Position::Element(index), TypeKind::Array(element, length)) => {
                let start = offset
                    + index * types.size(element).filter(|&size| size <= limits::OBJECT_SIZE)?;
                if matches!(length, Length::Fixed(count) if index >= count)
                    || start > limits::OBJECT_SIZE
                {
                    return None;
                }
                if length == Length::Unknown {
                    builder.length = builder.length.max(index + 1);
                }
                Some(Subobject { ty: element, offset: start, bit_field: None })
            }
            (Position::Member(id), TypeKind::Record(record)) => {
                if types.records[record].is_union {
                    builder.select(Selection { offset, union: record, member: id });
                }
                let member = &types.members[id];
                Some(Subobject {
                    ty: member.ty,
                    offset: offset + member.offset,
                    bit_field: member.bit_field.map(|_| id),
                })
            }
            _ => None,
        }
    }

    /// Leaves the frames that are full. Past the end of the braces, gives an object of error type.
    fn next_subobject(&mut self, builder: &mut InitializerBuilder, span: Span) -> Subobject {
        let nowhere = Subobject { ty: Ty::ERROR, offset: 0, bit_field: None };
        loop {
            if let Some(object) = self.claim(builder) {
                let Frame { ty, offset, next, .. } = *builder.top();
                let grows = matches!(next, Position::Element(_)) && self.is_open_array(ty);
                return if grows && !self.may_grow(builder, offset, span) {
                    nowhere
                } else {
                    object
                };
            }
            if builder.top().braced {
                self.excess(builder.top().ty, span);
                return nowhere;
            }
            builder.frames.pop();
            self.advance(builder);
        }
    }

    fn excess(&mut self, ty: Ty, span: Span) {
        self.tolerate(
            "excess-initializers",
            span,
            format!("too many initializers for `{}`", self.show(ty)),
        );
    }

    pub fn open_brace(&mut self, builder: &mut InitializerBuilder, span: Span) {
        let object = self.next_subobject(builder, span);
        if !self.types().is_scalar(object.ty) && !object.ty.is_error() {
            self.restart(builder, object);
        }
        self.enter(builder, object, true);
    }

    pub fn close_brace(&mut self, builder: &mut InitializerBuilder) {
        builder.begin_designation();
        builder.frames.pop();
        self.advance(builder);
    }

    /// After a faulty designator, what follows goes nowhere.
    fn derail(&self, builder: &mut InitializerBuilder) {
        self.enter(builder, Subobject { ty: Ty::ERROR, offset: 0, bit_field: None }, false);
    }

    pub fn initial_value(&mut self, builder: &mut InitializerBuilder, expr: ExprId) {
        let (span, frame) = (self.span_of(expr), *builder.top());
        if frame.braced
            && matches!(frame.next, Position::Element(0))
            && self.string_fits(frame.ty, expr)
        {
            builder.top().next = Position::End;
            return self.set_string(builder, frame.ty, frame.offset, expr);
        }
        loop {
            let object = self.next_subobject(builder, span);
            let is_whole = builder.frames.len() == 1;
            let types = self.types();
            let is_same_record = types
                .record_id(object.ty)
                .is_some_and(|id| types.record_id(self.type_of(expr)) == Some(id));
            match types.kind(object.ty) {
                _ if object.ty.is_error() || self.type_of(expr).is_error() => {
                    self.derail_if_nested(builder)
                }
                TypeKind::Array(..) if self.string_fits(object.ty, expr) => {
                    self.set_string(builder, object.ty, object.offset, expr);
                }
                TypeKind::Array(..) if builder.is_static && self.literal_fits(object.ty, expr) => {
                    self.set_array(builder, object, expr);
                }
                TypeKind::Array(..) if is_whole => {
                    self.error(
                        span,
                        format!(
                            "the initializer of `{}` must be a list in braces",
                            self.show(object.ty)
                        ),
                    );
                }
                TypeKind::Array(element, _)
                    if self.types().is_integer(element)
                        && matches!(self.kind_of(expr), ExprKind::String(_)) =>
                {
                    self.error(
                        span,
                        format!("this string cannot initialize `{}`", self.show(object.ty)),
                    );
                }
                TypeKind::Array(..) | TypeKind::Record(_) if !is_whole && !is_same_record => {
                    if self.types().size(object.ty) != Some(0) {
                        self.enter(builder, object, false);
                        continue;
                    }
                    self.excess(object.ty, span);
                }
                _ => {
                    let value = self.coerce(expr, object.ty, Destination::Initializer);
                    let item = Item { offset: object.offset, value, bit_field: object.bit_field };
                    if !builder.is_constexpr || self.suits_constexpr(expr, item) {
                        self.set(builder, item);
                    }
                }
            }
            return self.advance(builder);
        }
    }

    /// An error may have stood for any number of values, so the rest of its list goes unchecked.
    fn derail_if_nested(&self, builder: &mut InitializerBuilder) {
        if builder.frames.len() > 1 && !builder.top().ty.is_error() {
            self.derail(builder);
        }
    }

    /// Whether `expr` is a compound literal of the type of `array`.
    fn literal_fits(&mut self, array: Ty, expr: ExprId) -> bool {
        let is_literal = match self.kind_of(expr) {
            ExprKind::Global(global) => self.program.globals[global].name.is_none(),
            kind => matches!(kind, ExprKind::CompoundLiteral(..)),
        };
        let given = self.type_of(expr).unqualified();
        is_literal && self.program.types.compatible(array.unqualified(), given)
    }

    fn set_array(&mut self, builder: &mut InitializerBuilder, array: Subobject, literal: ExprId) {
        self.restart(builder, array);
        if self.is_open_array(array.ty)
            && let TypeKind::Array(_, Length::Fixed(given)) =
                self.types().kind(self.type_of(literal))
        {
            if !self.may_grow(builder, array.offset, self.span_of(literal)) {
                return;
            }
            builder.length = given;
        }
        self.set_constant(builder, Item { offset: array.offset, value: literal, bit_field: None });
    }

    fn string_fits(&self, array: Ty, expr: ExprId) -> bool {
        let unit = |ty| self.types().element(ty).and_then(|element| self.types().integer(element));
        matches!(self.kind_of(expr), ExprKind::String(_))
            && unit(array).zip(unit(self.type_of(expr))).is_some_and(|(own, given)| {
                own == given || (own.is_character() && given.is_character())
            })
    }

    fn set_string(
        &mut self,
        builder: &mut InitializerBuilder,
        array: Ty,
        offset: u64,
        string: ExprId,
    ) {
        let span = self.span_of(string);
        let (TypeKind::Array(unit, wanted), TypeKind::Array(_, Length::Fixed(given))) =
            (self.types().kind(array), self.types().kind(self.type_of(string)))
        else {
            return;
        };
        let mut value = string;
        self.restart(builder, Subobject { ty: array, offset, bit_field: None });
        if let Length::Fixed(wanted) = wanted {
            if wanted + 1 < given {
                self.warn(
                    "excess-initializers",
                    span,
                    format!("the string is too long for `{}`", self.show(array)),
                );
            }
            if wanted < given {
                let cut = self.program.types.array_of(unit, Length::Fixed(wanted));
                value = self.add(self.kind_of(string), cut, span);
            }
        } else if self.may_grow(builder, offset, span) {
            builder.length = given;
        } else {
            return;
        }
        self.push_item(builder, Item { offset, value, bit_field: None });
    }

    fn set(&mut self, builder: &mut InitializerBuilder, item: Item) {
        match self.kind_of(item.value) {
            // Only a conversion to an unsupported type is not folded, and zero needs no such arithmetic.
            ExprKind::Convert(from)
                if matches!(self.kind_of(from), ExprKind::Integer(0))
                    && self.types().is_arithmetic(self.type_of(item.value)) =>
            {
                builder
                    .clear(item.offset, self.types().size(self.type_of(item.value)).unwrap_or(0));
            }
            ExprKind::Complex(real, imaginary)
                if self.is_number(real) && self.is_number(imaginary) =>
            {
                self.set_parts(builder, item, [real, imaginary]);
            }
            _ if builder.is_static || builder.is_constexpr => self.set_constant(builder, item),
            _ => self.push_item(builder, item),
        }
    }

    fn push_item(&self, builder: &mut InitializerBuilder, item: Item) {
        let bits = self.program.item_bits(&item);
        builder.is_ordered &= bits.start >= builder.high_water;
        builder.high_water = builder.high_water.max(bits.end);
        builder.steps.push(Step::Set(item));
    }
}
