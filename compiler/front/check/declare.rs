//! Declarations of objects, functions and typedef names: scope, linkage and definitions.

use super::scope::{Entity, Namespace};
use super::{Checker, Declarator, Derivation, InitializerBuilder, Specifiers, Storage};
use crate::front::attributes::Flag;
use crate::front::limits;
use crate::front::names::Name;

use crate::front::tree::{Definition, ExprId, Global, GlobalId, Linkage, StmtKind};
use crate::front::types::{LocalId, Ty};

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
            Some(Storage::Register) if at_file_scope && declarator.asm_label.is_some() => {
                self.declare_global_register(name, declarator);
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
                    asm_label: declarator.asm_label,
                    definition: Definition::Tentative,
                    ..global
                });
                self.check_placement(declarator);
                self.bind_unique(name, Entity::Global(id), span);
                self.emit(StmtKind::DeclareStatic(id), span);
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
        let is_open_array = self.types().element(ty).is_some() && !self.types().is_complete(ty);
        let mut align = if is_open_array { 0 } else { attributes.type_align };
        if let Some(previous) = self.scopes.in_innermost(name, Namespace::Ordinary) {
            match previous.entity {
                // Code for older compilers defines `_Float32` and its kin itself.
                Entity::Typedef(_) if previous.span == Span::NONE => {}
                Entity::Typedef(earlier) if self.program.types.compatible(earlier, ty) => {
                    let kept = self.types().align(earlier);
                    if kept != self.types().align(ty) {
                        align = align.max(kept);
                    }
                }
                Entity::Typedef(earlier) => {
                    self.conflicting_types(name, ty, span, earlier, previous.span)
                }
                _ => self.redeclared(previous, span),
            }
        }
        let named = self.program.types.typedef(name, ty, align, attributes.has(Flag::MayAlias));
        if attributes.has(Flag::Unused) {
            self.program.types.allow_unused(named);
        }
        self.scopes.bind(name, Entity::Typedef(named), span);
        self.attach_notice(name, Namespace::Ordinary, attributes);
        self.note_file_type(named, span);
        Declared::Other
    }

    fn declare_automatic(
        &mut self,
        name: Name,
        storage: Option<Storage>,
        declarator: &Declarator,
    ) -> LocalId {
        let &Declarator { ty, span, attributes, .. } = declarator;
        let mut others = attributes;
        if others.take(Flag::ThreadLocal) {
            self.error(span, "`_Thread_local` in a block needs `static` or `extern`");
        }
        let cleanup = others.cleanup.take().and_then(|name| self.cleanup_function(name, span));
        self.refuse_attribute(others, span);
        let register = self.named_register(storage, declarator);
        let id = self.new_local(Some(name), ty, span);
        let local = &mut self.program.locals[id];
        (local.register, local.cleanup) = (register, cleanup);
        local.stays_unset = attributes.has(Flag::Uninitialized);
        local.align = attributes.align;
        local.is_register = storage == Some(Storage::Register);
        local.uses =
            (attributes.has(Flag::Unused) || self.program.types.may_go_unused(ty) || ty.is_error())
                .into();
        self.bind_unique(name, Entity::Local(id), span);
        self.attach_notice(name, Namespace::Ordinary, attributes);
        id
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
                let value =
                    self.program.initializers[initializer].items.last().map(|item| item.value);
                if ty.is_const() && !ty.is_volatile() {
                    match value
                        .filter(|_| self.types().is_scalar(ty) && !self.types().is_complex(ty))
                    {
                        Some(value) => self.program.locals[id].constant = self.static_value(value),
                        None => self.program.locals[id].initializer = Some(initializer),
                    }
                }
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
        if let Declared::Automatic(id) = declared {
            self.schedule_cleanup(id);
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
}
