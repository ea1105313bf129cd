//! Register variables. One that names a register which is never allocated stands for that register.
//! Any other is an ordinary local, which is in its register where it is an operand of `asm`.

use crate::front::check::scope::{Entity, Namespace};
use crate::front::check::{Checker, Declarator, Storage};
use crate::front::names::Name;
use crate::front::tree::{ExprId, ExprKind};

/// A register's name, without the sign that an assembler may want before it.
pub fn bare(name: &str) -> &str {
    name.strip_prefix(['%', '#']).unwrap_or(name)
}

impl Checker<'_> {
    pub(in crate::front::check) fn named_register(
        &mut self,
        storage: Option<Storage>,
        declarator: &Declarator,
    ) -> Option<Name> {
        let (label, &Declarator { ty, span, .. }) = (declarator.asm_label?, declarator);
        if storage != Some(Storage::Register) {
            self.warn(
                "attributes",
                span,
                "the asm label is ignored, since the variable is not `register`",
            );
            return None;
        }
        let name = bare(self.text(label)).to_owned();
        if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "()".contains(c)) {
            return self.refuse(span, format!("`{name}` is not the name of a register"));
        }
        let types = self.types();
        let is_word =
            types.integer(ty).is_some_and(|it| it.bits() <= self.options.machine.register_bits)
                || types.pointee(ty).is_some()
                || ty.is_error();
        if self.is_fixed(&name) && (!is_word || ty.is_atomic()) {
            return self.refuse(span, format!("`{name}` holds only an integer or a pointer"));
        }
        Some(self.program.names.intern(&name))
    }

    fn is_fixed(&self, register: &str) -> bool {
        self.options.machine.abi.fixed_registers.contains(&register)
    }

    /// It is a local whose scope is the file, and which needs nothing of any frame.
    pub(in crate::front::check) fn declare_global_register(
        &mut self,
        name: Name,
        declarator: &Declarator,
    ) {
        let &Declarator { ty, span, attributes, .. } = declarator;
        self.refuse_attribute(attributes, span);
        let register = self.named_register(Some(Storage::Register), declarator);
        if let Some(text) = register.map(|it| self.text(it)).filter(|text| !self.is_fixed(text)) {
            self.error(span, format!("a global register variable in `{text}` is not supported"));
        }
        if let Some(previous) = self.scopes.in_innermost(name, Namespace::Ordinary)
            && let Entity::Local(earlier) = previous.entity
            && self.program.locals[earlier].register == register
            && self.program.types.compatible(self.program.locals[earlier].ty, ty)
        {
            return;
        }
        let id = self.new_local(Some(name), ty, span);
        let local = &mut self.program.locals[id];
        (local.is_register, local.register) = (true, register);
        self.bind_unique(name, Entity::Local(id), span);
    }

    pub(super) fn register_of(&self, operand: ExprId) -> Option<Name> {
        let ExprKind::Local(id) = self.kind_of(self.without_idle_casts(operand)) else {
            return None;
        };
        self.program.locals[id].register
    }
}
