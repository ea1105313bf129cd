//! Declarations of structs, unions and enums.

use super::scope::{Binding, Entity, Namespace};
use super::{Checker, Declarator, Specifiers};
use crate::front::attributes::{Attributes, Flag, Retype};
use crate::front::limits;
use crate::front::names::Name;
use crate::front::tree::ExprId;
use crate::front::types::{
    EnumId, Integer, Length, MemberDeclaration, Packing, Progress, Ty, TypeKind,
};
use crate::source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

/// How many different definitions of its tag a new one is compared with, the latest first.
const MOST_NAMESAKES: usize = 64;

/// What C23's rule for repeated definitions needs to know.
#[derive(Default)]
pub struct History {
    /// The different types that each tag has had, in any scope.
    definitions: FxHashMap<Name, Vec<Ty>>,
    /// For a definition that is being read, the one in the same scope which it must repeat.
    repeated: FxHashMap<Ty, (Ty, Span)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TagKind {
    Struct,
    Union,
    Enum,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TagUse {
    Reference,
    /// `struct tag;`
    Declaration,
    Definition,
}

/// The enumerators so far.
pub struct EnumBuilder {
    id: EnumId,
    ty: Ty,
    /// The type that follows its colon.
    fixed: Option<Integer>,
    /// That of the last value that was written.
    last_type: Integer,
    next: i128,
    lowest: i128,
    highest: i128,
}

impl Checker<'_> {
    pub fn tag(&mut self, kind: TagKind, name: Option<Name>, usage: TagUse, span: Span) -> Ty {
        let previous = name.and_then(|name| match usage {
            TagUse::Reference => self.scopes.visible(name, Namespace::Tags),
            _ => self.scopes.in_innermost(name, Namespace::Tags),
        });
        let mut repeated = None;
        if let Some(previous) = previous
            && let Entity::Tag(ty) = previous.entity
        {
            let (earlier, is_defined) = match self.types().record(ty) {
                Some(record) if record.is_union => {
                    (TagKind::Union, record.progress != Progress::Declared)
                }
                Some(record) => (TagKind::Struct, record.progress != Progress::Declared),
                None => (
                    TagKind::Enum,
                    self.enum_id(ty)
                        .is_some_and(|id| !self.types().enums[id].enumerators.is_empty()),
                ),
            };
            let may_repeat = self.options.is_c23() && self.types().is_complete(ty);
            let fault = match usage {
                _ if earlier != kind => Some("is declared as another kind of tag"),
                TagUse::Definition if is_defined => (!may_repeat).then_some("is already defined"),
                _ => return ty,
            };
            if let Some(fault) = fault {
                self.conflict(
                    span,
                    format!("`{}` {fault}", self.text(previous.name)),
                    previous.span,
                );
            } else {
                repeated = Some((ty, previous.span));
            }
            if usage != TagUse::Definition {
                return Ty::ERROR;
            }
        }
        let ty = match kind {
            TagKind::Enum => self.program.types.new_enum(name),
            _ => self.program.types.new_record(name, kind == TagKind::Union, span),
        };
        if let Some(name) = name {
            self.scopes.bind(name, Entity::Tag(ty), span);
        }
        self.tags.repeated.extend(repeated.map(|earlier| (ty, earlier)));
        self.note_file_type(ty, span);
        ty
    }

    /// In C23, a definition that repeats an earlier one gives the same type.
    pub fn end_tag(&mut self, name: Name, ty: Ty, span: Span) {
        if !self.options.is_c23() || ty.is_error() {
            return;
        }
        let types = &mut self.program.types;
        if let Some((earlier, place)) = self.tags.repeated.remove(&ty) {
            if !types.unify(ty, earlier) {
                let message = format!("`{}` is already defined differently", self.text(name));
                self.conflict(span, message, place);
            }
            return;
        }
        let namesakes = self.tags.definitions.entry(name).or_default();
        if !namesakes.iter().rev().take(MOST_NAMESAKES).any(|&earlier| types.unify(ty, earlier)) {
            namesakes.push(ty);
        }
    }

    fn enum_id(&self, ty: Ty) -> Option<EnumId> {
        if let TypeKind::Enum(id) = self.types().kind(ty) { Some(id) } else { None }
    }

    /// Takes note of the type that an enum's definition or declaration has after a colon.
    pub fn fix_enum(&mut self, ty: Ty, fixed: Option<Ty>, span: Span) {
        let Some(id) = self.enum_id(ty) else { return };
        let fixed = match fixed.map(|fixed| (fixed, self.types().kind(fixed))) {
            None => None,
            Some((_, TypeKind::Integer(integer))) if !integer.is_wide() => Some(integer),
            Some((_, TypeKind::Error)) => return,
            Some((other, _)) => {
                return self
                    .error(span, format!("an enum cannot have the type `{}`", self.show(other)));
            }
        };
        match self.types().enums[id].underlying {
            Some(earlier) if Some(earlier) != fixed => {
                let message =
                    format!("the enum was declared with the type `{}`", earlier.spelling());
                self.error(span, message);
            }
            _ => self.program.types.enums[id].underlying = fixed,
        }
    }

    /// A debugger's expressions may name a type, or its enumerators, though no variable has it.
    pub(super) fn note_file_type(&mut self, ty: Ty, span: Span) {
        if self.options.debug_info && self.scopes.is_file_scope() {
            self.program.file_types.push((ty, span));
        }
    }

    pub fn begin_record(&mut self, record: Ty, span: Span) {
        if let Some(id) = self.types().record_id(record) {
            let record = &mut self.program.types.records[id];
            (record.progress, record.span) = (Progress::BeingDefined, span);
        }
    }

    pub fn member_declaration(
        &mut self,
        declarator: &Declarator,
        width: Option<ExprId>,
    ) -> MemberDeclaration {
        let &Declarator { name, mut ty, span, attributes, .. } = declarator;
        self.ignore_misplaced(attributes, span);
        if let (Some(name), Some(notice)) = (name, attributes.use_notice) {
            self.notices.insert((name, span), notice);
        }
        // It follows the width of a bit-field.
        if let Some(mode) = attributes.retype {
            ty = self.retype(ty, mode, span);
        }
        let types = self.types();
        let fault = match types.kind(ty) {
            TypeKind::Function(_) => Some("function"),
            _ if types.is_variably_modified(ty) => Some("variably modified"),
            TypeKind::Array(_, Length::Unknown) => None,
            _ => (!types.is_complete(ty)).then_some("incomplete"),
        };
        if let Some(fault) = fault {
            self.error(span, format!("a member cannot have the {fault} type `{}`", self.show(ty)));
            ty = Ty::ERROR;
        }
        let width = width.and_then(|width| self.bit_field_declaration(name, ty, width));
        MemberDeclaration {
            name,
            ty,
            span,
            width,
            align: attributes.align,
            packed: attributes.has(Flag::Packed),
        }
    }

    /// A member declaration without a declarator.
    pub fn anonymous_member(&mut self, specifiers: &Specifiers) -> Option<MemberDeclaration> {
        let &Specifiers { ty, span, attributes, has_tag_keyword, .. } = specifiers;
        let record = self.types().record(ty);
        if has_tag_keyword
            && record.is_some_and(|record| record.tag.is_none() && record.is_complete())
        {
            if record.is_some_and(|record| record.anonymous_depth >= limits::ANONYMOUS_NESTING) {
                let message = format!(
                    "anonymous members are nested more than {} deep",
                    limits::ANONYMOUS_NESTING
                );
                self.give_up(Diagnostic::error(span, message));
                return None;
            }
            // With nothing declared, gcc has nothing to give attributes to.
            self.ignore_misplaced(attributes, span);
            let (align, packed) =
                (if attributes.has(Flag::Alignas) { attributes.align } else { 0 }, false);
            return Some(MemberDeclaration { name: None, ty, span, width: None, align, packed });
        }
        if !ty.is_error() {
            self.warn("missing-declarations", span, "the declaration declares no member");
        }
        None
    }

    fn bit_field_declaration(&mut self, name: Option<Name>, ty: Ty, width: ExprId) -> Option<u8> {
        let span = self.span_of(width);
        let width =
            self.integer_constant(width, "the width of a bit-field").filter(|_| !ty.is_error())?;
        let most = self
            .types()
            .integer(ty)
            .filter(|_| !ty.is_atomic())
            .map(|ty| if ty == Integer::Bool { 1 } else { ty.bits().into() });
        let fault = match most {
            None => format!("a bit-field cannot have the type `{}`", self.show(ty)),
            Some(_) if width == 0 && name.is_some() => {
                "a bit-field of width zero cannot have a name".into()
            }
            Some(most) if (0..=most).contains(&width) => return Some(width as u8),
            Some(most) => format!("the width of this bit-field must be between 0 and {most}"),
        };
        self.error(span, fault);
        None
    }

    pub fn end_record(
        &mut self,
        ty: Ty,
        members: &[MemberDeclaration],
        attributes: Attributes,
        cap: Option<u8>,
    ) -> Ty {
        let Some(id) = self.types().record_id(ty) else { return Ty::ERROR };
        let (is_union, span) = (self.types().records[id].is_union, self.types().records[id].span);
        if members.is_empty() {
            self.pedantic(span, "a struct or union without members");
        }
        for (index, member) in members.iter().enumerate() {
            let is_flexible =
                matches!(self.types().kind(member.ty), TypeKind::Array(_, Length::Unknown));
            if is_flexible && (is_union || index == 0 || index + 1 != members.len()) {
                self.error(
                    member.span,
                    "a flexible array must be the last of several members of a struct",
                );
            }
        }
        self.refuse_attribute(attributes, span);
        let packing =
            Packing { packed: attributes.has(Flag::Packed), align: attributes.type_align, cap };
        for (name, span) in self.program.types.define_record(id, members, packing) {
            self.error(span, format!("duplicate member `{}`", self.text(name)));
        }
        let limited = self.limit_type(ty, span);
        let record = &mut self.program.types.records[id];
        record.transparent = attributes.has(Flag::TransparentUnion);
        record.may_alias = attributes.has(Flag::MayAlias);
        record.may_go_unused = attributes.has(Flag::Unused);
        if limited.is_error() {
            self.program.types.abandon_layout(id);
        }
        limited
    }

    pub fn begin_enum(&mut self, ty: Ty) -> EnumBuilder {
        let id = self.enum_id(ty).expect("a definition makes its type");
        let fixed = self.types().enums[id].underlying;
        EnumBuilder { id, ty, fixed, last_type: Integer::Int, next: 0, lowest: 0, highest: 0 }
    }

    pub fn enumerator(
        &mut self,
        builder: &mut EnumBuilder,
        name: Name,
        value: Option<ExprId>,
        span: Span,
    ) {
        let given =
            value.and_then(|value| self.integer_constant(value, "the value of an enumerator"));
        if let Some(own) = value.and_then(|value| self.types().integer(self.type_of(value))) {
            builder.last_type = own.min(Integer::ULongLong);
        }
        let value = given.unwrap_or(builder.next);
        builder.next = value.saturating_add(1);
        (builder.lowest, builder.highest) = (builder.lowest.min(value), builder.highest.max(value));
        let fits_all = |ty: Integer| ty.holds(builder.lowest) && ty.holds(builder.highest);
        let wide =
            [Integer::UInt, Integer::ULong, Integer::Long].into_iter().find(|&ty| fits_all(ty));
        let ty = if Integer::Int.holds(value) {
            Some(Integer::Int)
        } else if builder.last_type.holds(value) {
            Some(builder.last_type)
        } else {
            wide
        };
        match builder.fixed {
            Some(fixed) if !fixed.holds(value) => {
                self.error(span, format!("`{}` cannot hold the value {value}", fixed.spelling()))
            }
            None if wide.is_none() => {
                self.error(span, "no integer type holds all values of this enum")
            }
            _ => {}
        }
        let ty = if builder.fixed.is_some() { builder.ty } else { ty.map_or(Ty::ERROR, Ty::of) };
        if self.tags.repeated.contains_key(&builder.ty) {
            self.scopes.bind(name, Entity::Enumerator(ty, value as i64), span);
        } else {
            self.bind_unique(name, Entity::Enumerator(ty, value as i64), span);
        }
        self.program.types.enums[builder.id].enumerators.push((name, value as i64));
    }

    pub fn end_enum(&mut self, builder: EnumBuilder, attributes: Attributes, span: Span) {
        self.ignore_misplaced(attributes, span);
        if builder.fixed.is_some() {
            return;
        }
        let least = match attributes.retype {
            Some(Retype::IntegerMode(size)) => size.into(),
            _ if attributes.has(Flag::Packed) => 1,
            _ => 4,
        };
        let sizes = [1, 2, 4, 8].into_iter().filter(|&size| size >= least);
        let mut candidates = sizes.map(|size| Integer::with_size(size, builder.lowest < 0));
        let underlying =
            candidates.find(|ty| ty.holds(builder.lowest) && ty.holds(builder.highest));
        if attributes.retype.is_some_and(|mode| {
            underlying.is_none_or(|ty| mode != Retype::IntegerMode(ty.size() as u8))
        }) {
            self.error(span, "the attribute `mode` does not suit this enum");
        }
        let underlying = underlying.unwrap_or(Integer::Long);
        self.program.types.enums[builder.id].underlying = Some(underlying);
        // An enumerator that is no `int` now has the type of the whole. In C23 all then have.
        let has_only_ints =
            Integer::Int.holds(builder.lowest) && Integer::Int.holds(builder.highest);
        let retypes_all = self.options.is_c23() && !has_only_ints;
        for &(name, value) in &self.program.types.enums[builder.id].enumerators {
            if let Some(Binding { entity: Entity::Enumerator(ty, _), span, .. }) =
                self.scopes.in_innermost(name, Namespace::Ordinary)
                && (ty != Ty::INT || retypes_all)
                && !ty.is_error()
            {
                self.scopes.bind(name, Entity::Enumerator(Ty::of(underlying), value), span);
            }
        }
    }
}
