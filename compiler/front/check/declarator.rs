//! The types that specifiers and declarators spell, and parameter lists.

use super::Checker;
use super::scope::{Entity, Namespace, OpenScope};
use crate::arch::LongDouble;
use crate::front::attributes::{Attributes, Notice, Retype};
use crate::front::limits;
use crate::front::names::Name;
use crate::front::options::Standard;
use crate::front::pool::List;
use crate::front::tree::{ExprId, ExprKind};
use crate::front::types::{
    Integer, Length, LocalId, Qualifiers, Signature, Twin, Ty, Types, Unsupported,
};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Typedef,
    Extern,
    Static,
    Auto,
    Register,
}

#[derive(Clone, Copy)]
pub struct Specifiers {
    pub ty: Ty,
    pub storage: Option<Storage>,
    pub attributes: Attributes,
    pub span: Span,
    /// `auto` or `__auto_type`: the initializer gives the type, and `ty` only its qualifiers.
    pub is_inferred: bool,
    pub is_constexpr: bool,
    /// The type was written with `struct`, `union` or `enum`.
    pub has_tag_keyword: bool,
    /// The typedef name or tag, if it is deprecated or unavailable.
    pub notice: Option<(Name, Notice)>,
}

#[derive(Clone, Copy)]
pub enum ArraySize {
    Absent,
    /// `[*]`.
    Unspecified,
    Given(ExprId),
}

#[derive(Clone, Copy)]
pub struct Parameters {
    pub locals: List<LocalId>,
    pub variadic: bool,
    pub prototyped: bool,
    /// What computes the lengths in the parameters' types.
    pub(super) lengths: List<ExprId>,
    /// A range of `Scopes::closed_prototypes`.
    pub(super) bindings: (u32, u32),
}

/// One step from a type to the type that is declared.
#[derive(Clone, Copy)]
pub enum Derivation {
    Pointer(Qualifiers),
    /// The qualifiers in the brackets are for the pointer that a parameter becomes.
    Array(ArraySize, Qualifiers),
    Function(Parameters),
    /// Attributes inside a declarator. An `align` of zero asks for nothing.
    Attributed {
        mode: Option<Retype>,
        align: u32,
        may_alias: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Declarator {
    pub name: Option<Name>,
    /// That of the name, or of where it would be.
    pub span: Span,
    pub ty: Ty,
    /// With those of the specifiers.
    pub attributes: Attributes,
    pub asm_label: Option<Name>,
    pub last_derivation: Option<Derivation>,
}

/// A parameter list that is being read.
pub struct OpenParameters {
    scope: OpenScope,
    first_length: usize,
}

impl Checker<'_> {
    pub fn derive(&mut self, from: Ty, derivation: Derivation, span: Span) -> Ty {
        if from.is_error() && !matches!(derivation, Derivation::Function(_)) {
            return from;
        }
        let ty = match derivation {
            Derivation::Pointer(qualifiers) => self.program.types.pointer_to(from).with(qualifiers),
            Derivation::Array(size, _) => self.array_type(from, size, span),
            Derivation::Function(parameters) => self.function_type(from, parameters, span),
            Derivation::Attributed { mode, align, may_alias } => {
                let ty = mode.map_or(from, |mode| self.retype(from, mode, span));
                let ty = self.program.types.aligned(ty, align);
                if may_alias { self.program.types.aliasing_anything(ty) } else { ty }
            }
        };
        self.limit_type(ty, span)
    }

    pub(super) fn limit_type(&mut self, ty: Ty, span: Span) -> Ty {
        if self.types().depth(ty) > limits::NESTING {
            let message = format!("the type is nested more than {} deep", limits::NESTING);
            self.give_up(Diagnostic::error(span, message));
        } else if self.types().size(ty).is_some_and(|size| size > self.largest_size()) {
            self.error(span, format!("the type is larger than {} bytes", self.largest_size()));
        } else {
            return ty;
        }
        Ty::ERROR
    }

    fn array_type(&mut self, element: Ty, size: ArraySize, span: Span) -> Ty {
        if !self.types().is_complete(element) {
            let kind = if self.types().is_function(element) { "function" } else { "incomplete" };
            self.error(
                span,
                format!("an array cannot hold the {kind} type `{}`", self.show(element)),
            );
            return Ty::ERROR;
        }
        let align = self.types().align(element);
        if self.types().size(element).is_some_and(|size| !size.is_multiple_of(align.into())) {
            let message = format!(
                "an array cannot hold `{}`, whose size is no multiple of its alignment",
                self.show(element)
            );
            self.error(span, message);
            return Ty::ERROR;
        }
        let length = match size {
            ArraySize::Absent => Some(Length::Unknown),
            ArraySize::Unspecified => Some(Length::Variable(self.new_local(None, Ty::SIZE, span))),
            ArraySize::Given(size) => self.array_length(size),
        };
        length.map_or(Ty::ERROR, |length| self.program.types.array_of(element, length))
    }

    fn array_length(&mut self, size: ExprId) -> Option<Length> {
        let (size, span) = (self.value(size), self.span_of(size));
        if !self.types().is_integer(self.type_of(size)) {
            self.mismatch(size, "an integer for the array's length");
            return None;
        }
        let fault = match self.try_integer_constant(size) {
            Some(length @ 0..) => return Some(Length::Fixed(length as u64)),
            Some(_) => "the length of an array cannot be negative",
            None if self.scopes.is_file_scope() => "the length of an array must be constant here",
            None => {
                let size = self.convert(size, Ty::SIZE);
                let local = self.new_local(None, Ty::SIZE, span);
                let length = self.add(ExprKind::Local(local), Ty::SIZE, span);
                let assignment = self.add(ExprKind::Assign(length, size), Ty::SIZE, span);
                self.pending_lengths.push(assignment);
                return Some(Length::Variable(local));
            }
        };
        self.error(span, fault);
        None
    }

    pub fn is_file_scope(&self) -> bool {
        self.scopes.is_file_scope()
    }

    /// Whether `name` is `_Float32` or the like, which are words of a type, as `float` is.
    pub fn names_builtin_type(&self, name: Name) -> bool {
        self.scopes.visible(name, Namespace::Ordinary).is_some_and(|it| it.span == Span::NONE)
    }

    pub fn pending_length_count(&self) -> usize {
        self.pending_lengths.len()
    }

    /// Computes the lengths that a type name left pending after the first `kept`, and then `expr`.
    pub fn after_lengths(&mut self, kept: usize, mut expr: ExprId) -> ExprId {
        while self.pending_lengths.len() > kept {
            let length = self.pending_lengths.pop().expect("one is pending");
            if !self.is_number(expr) || self.types().is_variably_modified(self.type_of(expr)) {
                expr = self.comma_at(length, expr, self.span_of(expr));
            }
        }
        expr
    }

    fn function_type(&mut self, mut result: Ty, parameters: Parameters, span: Span) -> Ty {
        let types = self.types();
        if types.is_function(result) || types.element(result).is_some() {
            self.error(span, format!("a function cannot return `{}`", self.show(result)));
            result = Ty::ERROR;
        }
        let Parameters { locals, variadic, prototyped, .. } = parameters;
        let program = &mut self.program;
        let locals = if prototyped { &program.local_lists[locals] } else { &[] };
        let params =
            program.types.params.add(locals.iter().map(|&id| program.locals[id].ty.unqualified()));
        program.types.function(Signature {
            result: result.unqualified(),
            params,
            variadic,
            prototyped,
            ms_abi: false,
        })
    }

    /// Qualifiers mean nothing on a function's type, so they are dropped.
    pub fn qualified(&mut self, ty: Ty, qualifiers: Qualifiers, span: Span) -> Ty {
        let types = self.types();
        if qualifiers.contains(Qualifiers::RESTRICT)
            && types.pointee(types.innermost(ty)).is_none()
            && !ty.is_error()
        {
            self.error(span, format!("`restrict` needs a pointer, not `{}`", self.show(ty)));
        }
        if self.types().is_function(ty) { ty } else { ty.with(qualifiers) }
    }

    /// The type for `auto` that `value` gives. `pattern` was declared with `int` in its place, and
    /// may have pointers around that, as clang allows.
    pub fn inferred_type(&mut self, pattern: Ty, value: ExprId) -> Ty {
        let (mut pattern, mut given) = (pattern, self.type_of(value).unqualified());
        let mut pointers = Vec::new();
        while let Some((inner, pointee)) =
            self.types().pointee(pattern).zip(self.types().pointee(given))
        {
            pointers.push(pattern.qualifiers());
            (pattern, given) = (inner, pointee);
        }
        if !self.types().is_integer(pattern) {
            self.mismatch(value, "a type that suits the declarator");
            return Ty::ERROR;
        }
        let pointer_to = |ty, qualifiers| self.program.types.pointer_to(ty).with(qualifiers);
        pointers.into_iter().rev().fold(given.with(pattern.qualifiers()), pointer_to)
    }

    /// What specifiers without a type stand for.
    pub fn missing_type(&mut self, span: Span) -> Ty {
        if self.options.standard > Standard::C89 {
            self.tolerate("implicit-int", span, "the declaration has no type");
        }
        Ty::INT
    }

    pub fn asm_label(&mut self, string: ExprId) -> Option<Name> {
        let text = self.string_text(string);
        if text.is_empty() || text.starts_with(".L") || text.contains(|c: char| c.is_control()) {
            self.error(self.span_of(string), "this is not a valid name for a symbol");
            return None;
        }
        Some(self.program.names.intern(&text))
    }

    /// The difference of two pointers into an object must have a value.
    fn largest_size(&self) -> u64 {
        (1 << (self.options.machine.pointer_bits - 1)) - 1
    }

    /// No integer is wider than two registers.
    pub fn if_it_fits(&mut self, integer: Ty, span: Span) -> Ty {
        if self.types().size(integer) <= Some((2 * self.options.machine.register_size()).into()) {
            return integer;
        }
        self.error(span, "`__int128` is not supported on a machine of 32 bits");
        Ty::ERROR
    }

    /// Applies `mode` or `vector_size`.
    pub fn retype(&mut self, ty: Ty, retype: Retype, span: Span) -> Ty {
        if let Retype::IntegerMode(size) = retype
            && self.if_it_fits(Ty::of(Integer::with_size(size.into(), true)), span).is_error()
        {
            return Ty::ERROR;
        }
        let types = &mut self.program.types;
        let retyped = match (retype, types.integer(ty)) {
            (Retype::IntegerMode(size), _) if types.pointee(ty).is_some() => {
                (types.size(ty) == Some(size.into())).then_some(ty)
            }
            _ if !types.is_arithmetic(ty) => None,
            (Retype::IntegerMode(size), integer) => {
                integer.map(|integer| Ty::of(Integer::with_size(size.into(), integer.is_signed())))
            }
            (Retype::FloatMode(_) | Retype::ComplexMode(_), Some(_)) => None,
            (Retype::FloatMode(size), _) => float_of_size(types, size),
            (Retype::ComplexMode(size), _) => {
                float_of_size(types, size).and_then(|real| types.complex_of(real))
            }
            (Retype::Vector(size), _) => {
                Some(types.unsupported(Unsupported::Vector, size.into(), size.min(16).into()))
            }
        };
        if retyped.is_none() && !ty.is_error() {
            self.error(span, format!("the attribute does not apply to `{}`", self.show(ty)));
        }
        retyped.unwrap_or(Ty::ERROR).with(ty.qualifiers())
    }

    /// The value of `_Alignas` or `aligned`. Zero asks for nothing.
    pub fn alignment(&mut self, expr: ExprId) -> u32 {
        let Some(value) = self.integer_constant(expr, "an alignment") else { return 0 };
        let valid =
            |&align: &u32| align == 0 || (align.is_power_of_two() && align <= limits::ALIGNMENT);
        u32::try_from(value).ok().filter(valid).unwrap_or_else(|| {
            let message =
                format!("an alignment must be a power of two, up to {}", limits::ALIGNMENT);
            self.error(self.span_of(expr), message);
            0
        })
    }

    pub fn open_parameters(&mut self) -> OpenParameters {
        OpenParameters { scope: self.open_scope(), first_length: self.pending_lengths.len() }
    }

    pub fn close_parameters(
        &mut self,
        open: OpenParameters,
        locals: &[LocalId],
        variadic: bool,
        prototyped: bool,
    ) -> Parameters {
        Parameters {
            locals: self.program.local_lists.add(locals.iter().copied()),
            variadic,
            prototyped: prototyped || self.is_sysy(),
            lengths: self.program.expr_lists.add(self.pending_lengths.drain(open.first_length..)),
            bindings: self.close_prototype(open.scope),
        }
    }

    /// A name in an identifier list, which is an `int` until it is declared.
    pub fn untyped_parameter(&mut self, name: Name, span: Span) -> LocalId {
        self.bind_parameter(Some(name), Ty::INT, span)
    }

    pub fn parameter(&mut self, specifiers: &Specifiers, declarator: &Declarator) -> LocalId {
        let ty = self.parameter_type(specifiers, declarator);
        let local = self.bind_parameter(declarator.name, ty, declarator.span);
        self.describe_parameter(local, specifiers, declarator);
        local
    }

    pub(super) fn describe_parameter(
        &mut self,
        id: LocalId,
        specifiers: &Specifiers,
        declarator: &Declarator,
    ) {
        let &Declarator { name, span, attributes, .. } = declarator;
        let local = &mut self.program.locals[id];
        local.is_register = specifiers.storage == Some(Storage::Register);
        local.is_array_parameter = self.program.types.element(declarator.ty).is_some();
        local.align = attributes.align;
        self.ignore_misplaced(attributes, span);
        if let Some(name) = name {
            self.attach_notice(name, Namespace::Ordinary, attributes);
        }
    }

    fn bind_parameter(&mut self, name: Option<Name>, ty: Ty, span: Span) -> LocalId {
        let local = self.new_local(name, ty, span);
        self.program.locals[local].uses += 1;
        if let Some(name) = name {
            self.bind_unique(name, Entity::Local(local), span);
        }
        local
    }

    pub(super) fn parameter_type(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
    ) -> Ty {
        if specifiers.storage.is_some_and(|storage| storage != Storage::Register)
            || specifiers.is_constexpr
            || specifiers.is_inferred
        {
            self.error(specifiers.span, "the only storage class for a parameter is `register`");
        }
        let (types, ty) = (&mut self.program.types, declarator.ty);
        match (types.element(ty), declarator.last_derivation) {
            (Some(element), Some(Derivation::Array(_, qualifiers))) => {
                types.pointer_to(element).with(qualifiers)
            }
            (Some(element), _) => types.pointer_to(element),
            _ if types.is_function(ty) => types.pointer_to(ty),
            _ if types.is_void(ty) => {
                self.error(declarator.span, "a parameter cannot have the type `void`");
                Ty::ERROR
            }
            _ => ty,
        }
    }
}

/// The floating type whose format has `size` bytes, without padding.
fn float_of_size(types: &Types, size: u8) -> Option<Ty> {
    match (size, types.wide_format(Ty::LONG_DOUBLE)?) {
        (4, _) => Some(Ty::FLOAT),
        (8, _) => Some(Ty::DOUBLE),
        (10, LongDouble::X87) | (16, LongDouble::Binary128) => Some(Ty::LONG_DOUBLE),
        (16, _) => Some(Twin::Float128.ty()),
        _ => None,
    }
}
