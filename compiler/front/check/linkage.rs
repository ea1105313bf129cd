//! Names with linkage, whose declarations in a unit all describe one entity.

use super::scope::{Entity, Namespace};
use super::{Checker, Declarator, Storage};
use crate::front::attributes::Flag;
use crate::front::names::Name;
use crate::front::options::Standard;
use crate::front::tree::{Definition, Global, GlobalId, Linkage};
use crate::front::types::{Length, Ty, TypeKind};
use crate::index::Id;
use crate::source::Span;

impl Checker<'_> {
    /// The linkage of a function, or of an `extern` object.
    fn inherited_linkage(&self, name: Name) -> Linkage {
        match self.scopes.visible(name, Namespace::Ordinary).map(|binding| binding.entity) {
            Some(Entity::Global(id)) if self.program.globals[id].linkage == Linkage::Internal => {
                Linkage::Internal
            }
            _ => Linkage::External,
        }
    }

    pub(super) fn declare_linked_object(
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
        global.inline_only = match global.attributes.has(Flag::GnuInline)
            || self.options.standard == Standard::C89
        {
            // By GNU's rules the definition decides, unless a later `inline` lacks the `extern`.
            true if defines => is_inline && is_extern,
            true => global.inline_only && (is_extern || !is_inline),
            false if at_file_scope => {
                (id >= first_new || global.inline_only) && is_inline && !is_extern
            }
            false => global.inline_only,
        };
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
        self.check_placement(declarator);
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
        global.attributes.visibility = global.attributes.visibility.or(self.pushed_visibility);
        global.asm_label = global.asm_label.or(asm_label);
        if !is_bound(id) {
            self.scopes.bind(name, Entity::Global(id), span);
        }
        id
    }

    /// Reports what does not suit a function, or an object with static storage.
    pub(super) fn check_placement(&mut self, declarator: &Declarator) {
        let Declarator { ty, span, attributes, .. } = declarator;
        let (is_function, is_thread_local) =
            (self.types().is_function(*ty), attributes.has(Flag::ThreadLocal));
        if is_function && is_thread_local {
            self.error(*span, "a function cannot be `_Thread_local`");
        }
        if let Some(signature) =
            self.types().signature(*ty).filter(|_| attributes.interrupt.is_some())
        {
            if !signature.params.is_empty() || !self.types().is_void(signature.result) {
                self.error(*span, "an `interrupt` function takes no arguments and returns `void`");
            } else if attributes.has(Flag::Naked) {
                self.error(*span, "a function cannot be both `interrupt` and `naked`");
            }
        }
        let misplaced = match attributes {
            _ if attributes.cleanup.is_some() => "cleanup",
            _ if attributes.tls_model.is_some() && !is_thread_local => "tls_model",
            _ if attributes.has(Flag::Naked) && !is_function => "naked",
            _ if attributes.interrupt.is_some() && !is_function => "interrupt",
            _ if attributes.has(Flag::Common) && is_function => "common",
            _ => return,
        };
        self.ignore_here(misplaced, *span);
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
        let (before, now) = (self.program.globals[id].attributes, declarator.attributes);
        let sections = before.section.zip(now.section);
        let difference = if before.has(Flag::ThreadLocal) != now.has(Flag::ThreadLocal) {
            Some("is `_Thread_local` in only one of its declarations")
        } else {
            sections.filter(|(a, b)| a != b).map(|_| "is already in another section")
        };
        if let Some(difference) = difference {
            self.conflict(span, format!("`{}` {difference}", self.text(name)), previous);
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
        // The strictest declaration counts, whether its type or an attribute gives the alignment.
        let [before, now] = [(global.attributes.align, earlier), (declarator.attributes.align, ty)]
            .map(|(asked, ty)| if asked == 0 { self.program.types.align(ty) } else { asked });
        if before != now {
            global.attributes.align = before.max(now);
        }
        (global.ty, global.implicit) = (merged, false);
        true
    }

    #[cold]
    pub(super) fn conflicting_types(
        &mut self,
        name: Name,
        ty: Ty,
        span: Span,
        earlier: Ty,
        previous: Span,
    ) {
        let (name, ty, earlier) = (self.text(name), self.show(ty), self.show(earlier));
        self.conflict(
            span,
            format!("conflicting types for `{name}`: `{ty}` after `{earlier}`"),
            previous,
        );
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
            self.settle_inline_body(id);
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
                || self.types().may_go_unused(ty)
                || attributes.has(Flag::Inline);
            let (warning, fault) = match definition {
                Definition::None if used => {
                    ("undefined-internal", "is `static` and used, but never defined")
                }
                _ if is_wanted || ty.is_const() || ty.is_volatile() => continue,
                Definition::Alias { .. } => continue,
                Definition::None => ("unused-function", "is declared `static`, but never defined"),
                Definition::Body(_) => ("unused-function", "is defined but not used"),
                _ => ("unused-variable", "is defined but not used"),
            };
            self.warn(warning, span, format!("`{}` {fault}", self.text(name)));
        }
    }
}
