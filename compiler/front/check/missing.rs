//! The optional types that Mini-C lacks.
//!
//! Headers may mention them. A build system looks for one by measuring it or by defining an object,
//! and would go on to compute with it, so these two count as uses.

use super::{Checker, Specifiers, Storage};
use crate::front::tree::StmtKind;
use crate::front::types::{Ty, TypeKind};
use crate::source::Span;

impl Checker<'_> {
    pub fn refuse_missing_object(&mut self, specifiers: &Specifiers, ty: Ty, span: Span) {
        if matches!(specifiers.storage, None | Some(Storage::Auto | Storage::Register)) {
            self.refuse_missing_type(ty, span);
        }
    }

    pub fn refuse_missing_type(&mut self, ty: Ty, span: Span) {
        if let TypeKind::Unsupported(kind) = self.types().kind(self.types().innermost(ty))
            && !self.sources.is_system(span)
        {
            let what = format!("`{}`", kind.spelling());
            if self.is_in_function() {
                let refusal = self.unsupported_expr(&what, Ty::VOID, span);
                self.emit(StmtKind::Expr(refusal), span);
            } else {
                self.error(span, format!("{what} is not supported"));
            }
        }
    }
}
