//! Other names for a symbol: `alias`, `ifunc`, `weakref` and the pragmas that act like them. A
//! target may be defined later, so all of this waits for the end of the unit.

use super::Checker;
use crate::front::attributes::Flag;
use crate::front::limits;
use crate::front::names::Name;
use crate::front::token::{Token, TokenKind};
use crate::front::tree::{Definition, Global, GlobalId, Linkage};
use crate::source::Span;

impl Checker<'_> {
    pub fn apply_symbol_pragmas(&mut self, pragmas: &[Token]) {
        for &Token { kind, span } in pragmas {
            let (TokenKind::Weak(words) | TokenKind::Rename(words)) = kind else { continue };
            let names = &mut self.program.names;
            let words = String::from_utf8_lossy(names.spelling(words)).into_owned();
            let (name, other) = match words.split_once(' ') {
                Some((name, other)) => (names.intern(name), Some(names.intern(other))),
                None => (names.intern(&words), None),
            };
            match (kind, self.program.linked(name)) {
                (TokenKind::Weak(_), _) => self.make_weak(name, other, span),
                (_, Some(id)) if self.program.globals[id].linkage == Linkage::External => {
                    let label = &mut self.program.globals[id].asm_label;
                    *label = label.or(other);
                }
                _ => {}
            }
        }
    }

    fn make_weak(&mut self, name: Name, target: Option<Name>, span: Span) {
        let id = match (self.program.linked(name), target) {
            (Some(id), _) => id,
            (None, None) => return,
            (None, Some(target)) => match self.program.linked(target) {
                Some(model) => {
                    let ty = self.program.globals[model].ty;
                    self.add_linked(name, Global::new(Some(name), ty, span, Linkage::External))
                }
                None => return self.undefined_target(target, span),
            },
        };
        let global = &mut self.program.globals[id];
        if global.linkage != Linkage::External {
            return self
                .error(span, format!("`{}` is `static`, and cannot be weak", self.text(name)));
        }
        global.attributes.set(Flag::Weak);
        global.attributes.target = target.or(global.attributes.target);
    }

    pub(super) fn resolve_aliases(&mut self) {
        let (mut aliases, mut references) = (Vec::new(), Vec::new());
        for id in self.program.globals.ids() {
            let global = &mut self.program.globals[id];
            let is_reference = global.attributes.has(Flag::WeakRef);
            if is_reference || global.attributes.target.is_some() {
                let is_free = matches!(global.definition, Definition::None | Definition::Tentative);
                let span = global.span;
                if !is_free && !global.inline_only {
                    self.error(span, "an alias cannot have a definition of its own");
                } else if is_reference {
                    global.definition = Definition::None;
                    references.push(id);
                } else {
                    global.definition = Definition::Alias { target: id, is_ifunc: false };
                    global.inline_only = false;
                    aliases.push(id);
                }
            }
            let global = &self.program.globals[id];
            if let Some(label) = global.asm_label.filter(|_| global.definition != Definition::None)
            {
                self.program.relabeled.insert(label, id);
            }
        }
        aliases.into_iter().for_each(|id| self.resolve_alias(id));
        references.into_iter().for_each(|id| self.resolve_weak_reference(id));
    }

    fn resolve_alias(&mut self, id: GlobalId) {
        let Global { span, ty, attributes, .. } = self.program.globals[id];
        let (mut target, mut is_ifunc, mut steps) = (id, false, 0);
        while let Global { definition: Definition::Alias { .. }, attributes, .. } =
            self.program.globals[target]
            && let Some(name) = attributes.target
        {
            steps += 1;
            if steps > limits::NESTING || (is_ifunc && attributes.has(Flag::Ifunc)) {
                return self.error(span, "the alias leads to no definition");
            }
            is_ifunc |= attributes.has(Flag::Ifunc);
            match self.program.definition_of(name) {
                Some(next) if !self.program.globals[next].inline_only => target = next,
                _ => return self.undefined_target(name, span),
            }
        }
        let (types, defined) = (self.types(), &self.program.globals[target]);
        let kinds = [(ty, attributes), (defined.ty, defined.attributes)]
            .map(|(ty, attributes)| (types.is_function(ty), attributes.has(Flag::ThreadLocal)));
        if kinds[0] != kinds[1] || (is_ifunc && !types.is_function(ty)) {
            return self.error(span, "the alias and its target are of different kinds");
        }
        // A common symbol has no place yet that another name could share.
        self.program.globals[target].attributes.set(Flag::NoCommon);
        self.program.globals[target].used = true;
        self.program.globals[id].definition = Definition::Alias { target, is_ifunc };
    }

    /// It becomes a declaration of its target, which is weak unless the unit needs that too.
    fn resolve_weak_reference(&mut self, id: GlobalId) {
        let Global { span, linkage, attributes, .. } = self.program.globals[id];
        let (Some(name), Linkage::Internal) = (attributes.target, linkage) else {
            return self.error(span, "a `weakref` must be `static`, and name its target");
        };
        if let Some(target) = self.program.linked(name) {
            let target = &mut self.program.globals[target];
            let is_needed = target.used && !target.attributes.has(Flag::Weak);
            target.used |= target.definition != Definition::None;
            if is_needed {
                self.program.globals[id].attributes.take(Flag::Weak);
            }
        }
        let global = &mut self.program.globals[id];
        (global.linkage, global.asm_label) = (Linkage::External, Some(name));
    }

    fn undefined_target(&mut self, name: Name, span: Span) {
        let name = self.text(name);
        self.error(span, format!("`{name}` has an alias, but is not defined in this file"));
    }
}
