//! The attribute `cleanup`: a call that is made when a variable's scope is left.

use super::Checker;
use super::scope::{Entity, Namespace};
use crate::front::names::Name;
use crate::front::tree::{ExprKind, GlobalId, Local, StmtKind};
use crate::front::types::LocalId;
use crate::source::Span;

impl Checker<'_> {
    pub(super) fn cleanup_function(&mut self, name: Name, span: Span) -> Option<GlobalId> {
        match self.scopes.visible(name, Namespace::Ordinary).map(|binding| binding.entity) {
            Some(Entity::Global(id)) if self.types().is_function(self.program.globals[id].ty) => {
                Some(id)
            }
            _ => {
                self.error(span, format!("the cleanup `{}` is not a function", self.text(name)));
                None
            }
        }
    }

    /// Comes after the initializer, since a jump out of that leaves nothing to clean up.
    pub(super) fn schedule_cleanup(&mut self, id: LocalId) {
        let Local { cleanup: Some(function), ty, span, .. } = self.program.locals[id] else {
            return;
        };
        self.program.locals[id].uses += 1;
        let (callee, variable) =
            (self.use_global(function, span), self.add(ExprKind::Local(id), ty, span));
        let address = self.address_of(variable, span);
        let call = self.call(callee, &mut [address], span);
        self.emit(StmtKind::Cleanup(call), span);
        self.function.open_cleanup(span);
    }
}
