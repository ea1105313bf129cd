//! Which declaration each name stands for. A look-up is one index, at any depth.

use super::Checker;
use super::function::BarrierId;
use crate::front::names::Name;
use crate::front::tree::{GlobalId, LabelId};
use crate::front::types::{LocalId, Ty};
use crate::index::{Id, define_id};
use crate::source::Span;

define_id!(BindingId, "binding");

#[derive(Clone, Copy, Debug)]
pub enum Entity {
    Typedef(Ty),
    Global(GlobalId),
    Local(LocalId),
    Enumerator(Ty, i64),
    Tag(Ty),
    /// Declared by `__label__`. Other labels belong to the function.
    Label(LabelId),
}

#[derive(Clone, Copy)]
pub enum Namespace {
    Ordinary,
    Tags,
    Labels,
}

impl Entity {
    fn namespace(self) -> Namespace {
        match self {
            Entity::Tag(_) => Namespace::Tags,
            Entity::Label(_) => Namespace::Labels,
            _ => Namespace::Ordinary,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub name: Name,
    pub entity: Entity,
    pub span: Span,
    shadowed: Option<BindingId>,
}

pub struct Scopes {
    innermost: Vec<[Option<BindingId>; 3]>,
    /// The bindings of all open scopes, outermost first.
    bindings: Vec<Binding>,
    /// Where the innermost scope starts in `bindings`.
    start: usize,
    depth: u32,
    /// The bindings of the parameter lists in this external declaration, which a body reopens.
    pub closed_prototypes: Vec<Binding>,
}

/// What closing a scope goes back to.
pub struct OpenScope {
    outer_start: usize,
    barrier: Option<BarrierId>,
}

impl Scopes {
    pub fn new(names: usize) -> Self {
        let innermost = vec![[None; 3]; names];
        Scopes {
            innermost,
            bindings: Vec::new(),
            start: 0,
            depth: 0,
            closed_prototypes: Vec::new(),
        }
    }

    #[inline]
    fn find(&self, name: Name, namespace: Namespace) -> Option<usize> {
        self.innermost.get(name.index())?[namespace as usize].map(BindingId::index)
    }

    #[inline]
    pub fn visible(&self, name: Name, namespace: Namespace) -> Option<Binding> {
        self.find(name, namespace).map(|at| self.bindings[at])
    }

    pub fn in_innermost(&self, name: Name, namespace: Namespace) -> Option<Binding> {
        self.find(name, namespace).filter(|&at| at >= self.start).map(|at| self.bindings[at])
    }

    pub fn bind(&mut self, name: Name, entity: Entity, span: Span) {
        if name.index() >= self.innermost.len() {
            self.innermost.resize(name.index() + 1, [None; 3]);
        }
        let slot = &mut self.innermost[name.index()][entity.namespace() as usize];
        let shadowed = slot.replace(BindingId::new(self.bindings.len()));
        self.bindings.push(Binding { name, entity, span, shadowed });
    }

    pub fn innermost_first(&self) -> impl Iterator<Item = &Binding> {
        self.bindings.iter().rev()
    }

    pub fn is_file_scope(&self) -> bool {
        self.depth == 0
    }

    fn close(&mut self, outer_start: usize) {
        for binding in self.bindings.drain(self.start..).rev() {
            self.innermost[binding.name.index()][binding.entity.namespace() as usize] =
                binding.shadowed;
        }
        self.start = outer_start;
        self.depth -= 1;
    }
}

impl Checker<'_> {
    pub fn open_scope(&mut self) -> OpenScope {
        let outer_start = std::mem::replace(&mut self.scopes.start, self.scopes.bindings.len());
        self.scopes.depth += 1;
        OpenScope { outer_start, barrier: self.function.barrier }
    }

    pub fn close_scope(&mut self, scope: OpenScope) {
        for at in self.scopes.start..self.scopes.bindings.len() {
            let Binding { name, entity, span, .. } = self.scopes.bindings[at];
            if let Entity::Local(local) = entity
                && self.program.locals[local].uses == 0
            {
                let name = self.text(name);
                let (kind, message) = match self.program.locals[local].is_set {
                    true => ("unused-but-set-variable", format!("`{name}` is set, but never read")),
                    false => ("unused-variable", format!("unused variable `{name}`")),
                };
                self.warn(kind, span, message);
            }
        }
        self.scopes.close(scope.outer_start);
        self.function.close_barriers(scope.barrier);
    }

    /// Closes the scope of a parameter list, and gives its place in `closed_prototypes`.
    pub(super) fn close_prototype(&mut self, scope: OpenScope) -> (u32, u32) {
        let Scopes { closed_prototypes: kept, bindings, start, .. } = &mut self.scopes;
        let first = kept.len();
        kept.extend_from_slice(&bindings[*start..]);
        let place = (first as u32, kept.len() as u32);
        self.scopes.close(scope.outer_start);
        place
    }

    #[inline]
    pub fn typedef_named(&self, name: Name) -> Option<Ty> {
        match self.scopes.visible(name, Namespace::Ordinary)?.entity {
            Entity::Typedef(ty) => Some(ty),
            _ => None,
        }
    }

    pub fn is_declared(&self, name: Name) -> bool {
        self.scopes.find(name, Namespace::Ordinary).is_some()
    }

    /// Binds an ordinary name that may be declared only once in a scope.
    pub(super) fn bind_unique(&mut self, name: Name, entity: Entity, span: Span) {
        if let Some(previous) = self.scopes.in_innermost(name, Namespace::Ordinary) {
            self.redeclared(previous, span);
        }
        self.scopes.bind(name, entity, span);
    }

    #[cold]
    pub(super) fn redeclared(&mut self, previous: Binding, span: Span) {
        // An undeclared name is bound to an error, so that it is reported once.
        if !matches!(previous.entity, Entity::Enumerator(Ty::ERROR, _)) {
            let message =
                format!("`{}` is already declared in this scope", self.text(previous.name));
            self.conflict(span, message, previous.span);
        }
    }
}
