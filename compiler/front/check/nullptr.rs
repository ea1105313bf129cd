//! `nullptr_t` is held as a `void *`. These are the things that it cannot do and that one can.

use super::Checker;
use crate::front::tree::ExprId;
use crate::front::types::{Integer, Ty};

impl Checker<'_> {
    pub(super) fn refuse_nullptr(&mut self, operand: ExprId) {
        if self.types().is_nullptr(self.type_of(operand)) {
            self.mismatch(operand, "a pointer");
        }
    }

    pub(super) fn check_nullptr_conversion(&mut self, value: ExprId, to: Ty) {
        let (types, from) = (self.types(), self.type_of(value));
        let is_allowed = if types.is_nullptr(to) {
            self.is_null_pointer(value) || from.is_error()
        } else {
            !types.is_nullptr(from) || types.integer(to).is_none_or(|to| to == Integer::Bool)
        };
        if !is_allowed {
            let message = format!("cannot convert `{}` to `{}`", self.show(from), self.show(to));
            self.error(self.span_of(value), message);
        }
    }
}
