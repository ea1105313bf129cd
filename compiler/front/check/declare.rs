//! Declarations of objects, functions and typedef names: scope, linkage and definitions.

use super::scope::{Entity, Namespace};
use super::{Checker, Declarator, Derivation, InitializerBuilder, Specifiers, Storage};
use crate::front::attributes::Flag;
use crate::front::limits;
use crate::front::names::Name;
use crate::front::options::Standard;
use crate::front::tree::{Definition, ExprId, Global, GlobalId, Linkage, StmtKind};
use crate::front::types::{Length, LocalId, Ty, TypeKind};
use crate::index::Id;
use crate::source::Span;

/// What a declarator declared.
#[derive(Clone, Copy)]
pub enum Declared {
    Static(GlobalId),
    Automatic(LocalId),
    /// Something that takes no initializer.
    Other,
}

impl Checker<'_> {
    /// Forgets what an earlier declaration at file scope left behind.
    pub fn begin_external_declaration(&mut self) {
        self.scopes.closed_prototypes.clear();
        self.pending_lengths.clear();
        self.statements.clear();
    }

    /// A declaration without declarators.
    pub fn empty_declaration(&mut self, specifiers: &Specifiers) {
        if !specifiers.has_tag_keyword && !specifiers.ty.is_error() {
            self.tolerate(
                "missing-declarations",
                specifiers.span,
                "the declaration declares nothing",
            );
        }
    }

    pub fn static_assert(&mut self, condition: ExprId, message: Option<ExprId>, span: Span) {
        if self.integer_constant(condition, "the condition of `_Static_assert`") == Some(0) {
            let detail =
                message.map_or(String::new(), |text| format!(": {}", self.string_text(text)));
            self.error(span, format!("static assertion failed{detail}"));
        }
    }

    /// `first_length` is the count of pending lengths before the declaration.
    pub fn declare(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
        has_initializer: bool,
        first_length: usize,
    ) -> Declared {
        let &Declarator { name: Some(name), ty, span, attributes, .. } = declarator else {
            return Declared::Other;
        };
        self.emit_lengths(first_length);
        let (is_function, at_file_scope) =
            (self.types().is_function(ty), self.scopes.is_file_scope());
        let is_named_constant = self.is_sysy() && ty.is_const() && !is_function;
        if is_named_constant && !has_initializer {
            self.error(span, format!("the constant `{}` needs an initializer", self.text(name)));
        }
        if attributes.has(Flag::Inline) && !is_function {
            self.warn(
                "pedantic",
                span,
                format!("`{}` is not a function, so it cannot be `inline`", self.text(name)),
            );
        }
        let declared = match specifiers.storage {
            Some(Storage::Typedef) => self.declare_typedef(name, declarator),
            storage if is_function => {
                if matches!(declarator.last_derivation, Some(Derivation::Function(list)) if !list.prototyped && !list.locals.is_empty())
                {
                    self.warn(
                        "strict-prototypes",
                        span,
                        "parameter names without types belong in a definition",
                    );
                }
                self.declare_function(name, storage, declarator, false);
                Declared::Other
            }
            Some(Storage::Auto | Storage::Register) if at_file_scope => {
                self.error(specifiers.span, "`auto` and `register` are not allowed at file scope");
                Declared::Static(self.declare_linked_object(
                    name,
                    None,
                    declarator,
                    has_initializer,
                ))
            }
            storage if at_file_scope => Declared::Static(self.declare_linked_object(
                name,
                storage,
                declarator,
                has_initializer,
            )),
            storage @ Some(Storage::Extern) => {
                self.declare_linked_object(name, storage, declarator, false);
                Declared::Other
            }
            storage if storage == Some(Storage::Static) || is_named_constant => {
                let global = Global::new(Some(name), ty, span, Linkage::None);
                let id = self.program.globals.push(Global {
                    attributes,
                    definition: Definition::Tentative,
                    ..global
                });
                self.bind_unique(name, Entity::Global(id), span);
                Declared::Static(id)
            }
            storage => Declared::Automatic(self.declare_automatic(name, storage, declarator)),
        };
        if has_initializer && matches!(declared, Declared::Other) {
            self.error(span, format!("`{}` cannot have an initializer here", self.text(name)));
        }
        if self.types().is_variably_modified(ty) {
            let is_array = self.types().is_variable_length(ty);
            let has_linkage = is_function || specifiers.storage == Some(Storage::Extern);
            let takes_stack = is_array && matches!(declared, Declared::Automatic(_));
            if has_linkage
                || (is_array && (self.is_sysy() || matches!(declared, Declared::Static(_))))
            {
                self.error(span, format!("the size of `{}` must be constant", self.text(name)));
            }
            self.function.open_barrier("the scope of a variably modified type", span, takes_stack);
        }
        declared
    }

    pub(super) fn emit_lengths(&mut self, first: usize) {
        for length in self.pending_lengths.split_off(first.min(self.pending_lengths.len())) {
            self.emit(StmtKind::Expr(length), self.span_of(length));
        }
    }

    fn declare_typedef(&mut self, name: Name, declarator: &Declarator) -> Declared {
        let &Declarator { ty, span, attributes, .. } = declarator;
        self.refuse_attribute(attributes, span);
        if let Some(id) =
            self.types().record_id(ty).filter(|_| attributes.has(Flag::TransparentUnion))
        {
            self.program.types.records[id].transparent = true;
        }
        let named =
            self.program.types.typedef(name, ty, attributes.align, attributes.has(Flag::MayAlias));
        if let Some(previous) = self.scopes.in_innermost(name, Namespace::Ordinary) {
            match previous.entity {
                Entity::Typedef(earlier) if self.program.types.compatible(earlier, ty) => {}
                Entity::Typedef(earlier) => {
                    self.conflicting_types(name, ty, span, earlier, previous.span)
                }
                _ => self.redeclared(previous, span),
            }
        }
        self.scopes.bind(name, Entity::Typedef(named), span);
        Declared::Other
    }

    #[cold]
    fn conflicting_types(&mut self, name: Name, ty: Ty, span: Span, earlier: Ty, previous: Span) {
        let (name, ty, earlier) = (self.text(name), self.show(ty), self.show(earlier));
        self.conflict(
            span,
            format!("conflicting types for `{name}`: `{ty}` after `{earlier}`"),
            previous,
        );
    }

    fn declare_automatic(
        &mut self,
        name: Name,
        storage: Option<Storage>,
        declarator: &Declarator,
    ) -> LocalId {
        let &Declarator { ty, span, attributes, .. } = declarator;
        self.refuse_attribute(attributes, span);
        if attributes.has(Flag::ThreadLocal) {
            self.error(span, "`_Thread_local` in a block needs `static` or `extern`");
        }
        let id = self.new_local(Some(name), ty, span);
        let local = &mut self.program.locals[id];
        local.align = attributes.align;
        local.is_register = storage == Some(Storage::Register);
        local.used = attributes.has(Flag::Unused) || ty.is_error();
        self.bind_unique(name, Entity::Local(id), span);
        id
    }

    /// The linkage of a function, or of an `extern` object.
    fn inherited_linkage(&self, name: Name) -> Linkage {
        match self.scopes.visible(name, Namespace::Ordinary).map(|binding| binding.entity) {
            Some(Entity::Global(id)) if self.program.globals[id].linkage == Linkage::Internal => {
                Linkage::Internal
            }
            _ => Linkage::External,
        }
    }

    fn declare_linked_object(
        &mut self,
        name: Name,
        storage: Option<Storage>,
        declarator: &Declarator,
        has_initializer: bool,
    ) -> GlobalId {
        let linkage = match storage {
            Some(Storage::Static) => Linkage::Internal,
            Some(Storage::Extern) => self.inherited_linkage(name),
            _ => Linkage::External,
        };
        let id = self.declare_linked(name, linkage, declarator);
        let (definition, previous) =
            (self.program.globals[id].definition, self.program.globals[id].span);
        let repeats = match definition {
            Definition::None => false,
            _ if self.is_sysy() => true,
            _ => has_initializer && definition != Definition::Tentative,
        };
        if repeats {
            self.conflict(
                declarator.span,
                format!("`{}` is already defined", self.text(name)),
                previous,
            );
        } else if has_initializer
            || (definition == Definition::None && storage != Some(Storage::Extern))
        {
            let global = &mut self.program.globals[id];
            (global.definition, global.span) = (Definition::Tentative, declarator.span);
        }
        id
    }

    pub(super) fn declare_function(
        &mut self,
        name: Name,
        storage: Option<Storage>,
        declarator: &Declarator,
        defines: bool,
    ) -> GlobalId {
        let at_file_scope = self.scopes.is_file_scope();
        let linkage = match storage {
            Some(Storage::Static) if at_file_scope => Linkage::Internal,
            None | Some(Storage::Extern) => self.inherited_linkage(name),
            _ => {
                self.error(
                    declarator.span,
                    format!("invalid storage class for the function `{}`", self.text(name)),
                );
                self.inherited_linkage(name)
            }
        };
        let first_new = self.program.globals.next_id();
        let id = self.declare_linked(name, linkage, declarator);
        let global = &mut self.program.globals[id];
        let (is_inline, is_extern) =
            (declarator.attributes.has(Flag::Inline), storage == Some(Storage::Extern));
        if global.attributes.has(Flag::GnuInline) || self.options.standard == Standard::C89 {
            let was_inline_only = defines || global.inline_only;
            global.inline_only = was_inline_only
                && if defines { is_inline && is_extern } else { !is_inline || is_extern };
        } else if at_file_scope {
            global.inline_only = (id >= first_new || global.inline_only) && is_inline && !is_extern;
        }
        id
    }

    pub(super) fn add_linked(&mut self, name: Name, global: Global) -> GlobalId {
        let id = self.program.globals.push(global);
        if name.index() >= self.program.linked.len() {
            self.program.linked.resize(name.index() + 1, None);
        }
        self.program.linked[name] = Some(id);
        id
    }

    /// Declares a name with linkage, which all its declarations in the unit share.
    fn declare_linked(
        &mut self,
        name: Name,
        linkage: Linkage,
        declarator: &Declarator,
    ) -> GlobalId {
        let &Declarator { ty, span, attributes, asm_label, .. } = declarator;
        let earlier = self.program.linked(name);
        let previous = self.scopes.in_innermost(name, Namespace::Ordinary);
        let is_bound =
            |id| previous.is_some_and(|p| matches!(p.entity, Entity::Global(bound) if bound == id));
        if let Some(previous) = previous.filter(|_| !earlier.is_some_and(is_bound)) {
            self.redeclared(previous, span);
        }
        let id = match earlier {
            Some(id) if self.merge_declaration(id, name, linkage, declarator) => id,
            _ => self.add_linked(name, Global::new(Some(name), ty, span, linkage)),
        };
        let global = &mut self.program.globals[id];
        global.attributes.merge(attributes);
        global.asm_label = global.asm_label.or(asm_label);
        if !is_bound(id) {
            self.scopes.bind(name, Entity::Global(id), span);
        }
        id
    }

    /// False if the new declaration cannot be of the same entity.
    fn merge_declaration(
        &mut self,
        id: GlobalId,
        name: Name,
        linkage: Linkage,
        declarator: &Declarator,
    ) -> bool {
        let &Declarator { ty, span, .. } = declarator;
        let Global { ty: earlier, span: previous, implicit, library, .. } =
            self.program.globals[id];
        if self.program.globals[id].linkage != linkage {
            let order = if linkage == Linkage::Internal {
                "`static` after non-`static`"
            } else {
                "non-`static` after `static`"
            };
            self.conflict(span, format!("`{}` is declared {order}", self.text(name)), previous);
            return false;
        }
        let returns_void =
            self.types().signature(ty).map(|signature| self.types().is_void(signature.result));
        let merged = match self.program.types.composite(earlier, ty) {
            Some(_) if ty.is_error() || earlier.is_error() => return false,
            Some(composite) => composite,
            None if implicit
                && returns_void.is_some_and(|is_void| is_void || library.is_some()) =>
            {
                let message =
                    format!("`{}` conflicts with its implicit declaration", self.text(name));
                self.tolerate("implicit-function-declaration", span, message);
                ty
            }
            None => {
                self.conflicting_types(name, ty, span, earlier, previous);
                return false;
            }
        };
        let global = &mut self.program.globals[id];
        (global.ty, global.implicit) = (merged, false);
        true
    }

    pub fn begin_initializer(&mut self, declared: Declared, span: Span) -> InitializerBuilder {
        match declared {
            Declared::Static(id) => self.initializer_for(self.program.globals[id].ty, true, span),
            Declared::Automatic(id) => {
                self.initializer_for(self.program.locals[id].ty, false, span)
            }
            Declared::Other => self.initializer_for(Ty::ERROR, false, span),
        }
    }

    pub fn end_declarator(
        &mut self,
        declared: Declared,
        initializer: Option<InitializerBuilder>,
        span: Span,
    ) {
        let initializer = initializer.map(|builder| self.end_initializer(builder, span));
        match (declared, initializer) {
            (Declared::Static(id), Some((initializer, ty))) => {
                let global = &mut self.program.globals[id];
                (global.definition, global.ty) = (Definition::Data(initializer), ty);
            }
            (Declared::Automatic(id), Some((initializer, ty))) => {
                self.program.locals[id].ty = ty;
                self.emit(StmtKind::Declare(id, Some(initializer)), span);
            }
            (Declared::Static(id), None) if self.program.globals[id].linkage == Linkage::None => {
                self.program.globals[id].ty =
                    self.require_complete(self.program.globals[id].ty, span);
            }
            (Declared::Automatic(id), None) => {
                self.program.locals[id].ty =
                    self.require_complete(self.program.locals[id].ty, span);
                self.emit(StmtKind::Declare(id, None), span);
            }
            _ => {}
        }
    }

    /// `ty`, if an object of that type can be defined.
    pub(super) fn require_complete(&mut self, ty: Ty, span: Span) -> Ty {
        let fault = match self.types().size(ty) {
            Some(..=limits::OBJECT_SIZE) => return ty,
            Some(_) => format!("the object is larger than {} bytes", limits::OBJECT_SIZE),
            None if self.types().is_variable_length(ty) => return ty,
            None => format!("an object cannot have the incomplete type `{}`", self.show(ty)),
        };
        self.error(span, fault);
        Ty::ERROR
    }

    /// Completes the tentative definitions, and warns of what the unit never used.
    pub(super) fn finish_globals(&mut self) {
        for id in self.program.globals.ids() {
            let Global {
                name: Some(name), ty, span, linkage, definition, attributes, used, ..
            } = self.program.globals[id]
            else {
                continue;
            };
            if definition == Definition::Tentative {
                self.program.globals[id].ty = match self.types().kind(ty) {
                    TypeKind::Array(element, Length::Unknown) => {
                        self.warn(
                            "tentative-definition-array",
                            span,
                            "the array is taken to have one element",
                        );
                        self.program.types.array_of(element.with(ty.qualifiers()), Length::Fixed(1))
                    }
                    _ => self.require_complete(ty, span),
                };
            }
            if linkage == Linkage::External || self.errors > 0 {
                continue;
            }
            let is_wanted = used
                || attributes.keep_alive()
                || attributes.has(Flag::Unused)
                || attributes.has(Flag::Inline);
            let (warning, fault) = match definition {
                Definition::None if used => {
                    ("undefined-internal", "is `static` and used, but never defined")
                }
                _ if is_wanted || ty.is_const() => continue,
                Definition::None => ("unused-function", "is declared `static`, but never defined"),
                Definition::Body(_) => ("unused-function", "is defined but not used"),
                _ => ("unused-variable", "is defined but not used"),
            };
            self.warn(warning, span, format!("`{}` {fault}", self.text(name)));
        }
    }
}
