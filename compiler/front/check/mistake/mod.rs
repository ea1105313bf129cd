//! Valid C that seldom means what its author wanted.
//!
//! A build that gcc passes must pass, so each warning covers only a part of what gcc's of the same
//! name does. Above all, an operator that comes from a macro's body is never questioned: a macro
//! is written for many uses, and may belong to the system.

mod format;
mod operator;
mod size;
mod spelling;

pub use operator::Written;
pub use size::Measurement;

use super::Checker;
use crate::front::token::{Token, TokenKind};
use crate::front::tree::{BinaryOp, ExprId, ExprKind, Relation};
use crate::front::types::{LocalId, Ty};
use crate::index::Id;
use crate::source::{Diagnostic, Span};

impl Checker<'_> {
    /// Whether `token` stands in the text where its span says, and not in a macro's body.
    pub fn is_written(&self, Token { kind, span }: Token) -> bool {
        self.sources.file(span).is_some_and(|file| {
            let range = (span.start - file.base) as usize..(span.end - file.base) as usize;
            match (kind, file.text.get(range).unwrap_or_default()) {
                (TokenKind::Identifier(name), text) => text == self.text(name).as_bytes(),
                (_, [first, ..]) => {
                    first.is_ascii() && !first.is_ascii_alphabetic() && *first != b'_'
                }
                _ => false,
            }
        })
    }

    /// A mark for `question_dropped_value`.
    pub fn next_expr(&self) -> ExprId {
        ExprId::new(self.program.exprs.len())
    }

    /// For an expression whose value is not used. It starts with `token`, and its parts at `first`.
    #[inline]
    pub fn question_dropped_value(&mut self, expr: ExprId, first: ExprId, token: Token) {
        use ExprKind::*;
        let kind = self.kind_of(expr);
        // After an error, the tree may lack what has the effect.
        if matches!(kind, Assign(..) | Modify { .. } | Call(..))
            || self.errors > 0
            || !self.is_written(token)
        {
            return;
        }
        let (ty, span) = (self.type_of(expr), self.span_of(expr));
        let parts = || (first.index()..self.program.exprs.len()).map(ExprId::new);
        let is_watched = |ty: Ty| ty.is_volatile() || ty.is_atomic();
        let acts = |part| {
            let kind = self.kind_of(part);
            is_watched(self.type_of(part))
                || self.types().is_void(self.type_of(part))
                || matches!(kind, Assign(..) | Modify { .. } | Call(..) | Statements(..))
                || matches!(kind, Intrinsic(..) | Atomic(..) | Expect(..) | Unsupported(_) | Error)
        };
        let warning = |message| Diagnostic::warning("unused-value", span, message);
        let warning =
            match kind {
                Deref(step) if !is_watched(ty) && matches!(self.kind_of(step), Modify { .. }) => {
                    warning("the value is not used").with_note(
                        Span::NONE,
                        "this steps the pointer; `(*p)++` steps what it points to",
                    )
                }
                _ if parts().any(acts) => return,
                Compare(Relation::Equal, ..) => warning("the statement has no effect")
                    .with_note(Span::NONE, "did you mean `=`?"),
                Global(_) if self.types().is_function(ty) => warning("the statement has no effect")
                    .with_note(Span::NONE, "a call needs `()`"),
                _ => warning("the statement has no effect"),
            };
        self.report(warning);
    }

    pub(super) fn question_result(&mut self, value: ExprId) {
        let Some(local) = self.local_behind(value) else { return };
        let local = self.program.locals[local];
        let what =
            local.name.map_or("a compound literal".into(), |it| format!("`{}`", self.text(it)));
        let message = format!("the result points to {what}, which ends with the call");
        let warning = Diagnostic::warning("return-local-addr", self.span_of(value), message);
        self.report(warning.with_note(local.span, "it is declared here"));
    }

    /// The local that `pointer` plainly points into.
    fn local_behind(&self, mut pointer: ExprId) -> Option<LocalId> {
        use ExprKind::*;
        loop {
            self.types().pointee(self.type_of(pointer))?;
            pointer = match self.kind_of(pointer) {
                Convert(inner) | Binary(BinaryOp::Add | BinaryOp::Subtract, inner, _) => inner,
                Address(place) => match self.kind_of(self.outermost(place)) {
                    Local(local) | CompoundLiteral(local, _) => return Some(local),
                    Deref(inner) => inner,
                    _ => return None,
                },
                _ => return None,
            };
        }
    }

    /// A pointer as it was before it was converted to another.
    fn unconverted(&self, mut pointer: ExprId) -> ExprId {
        while let ExprKind::Convert(inner) = self.kind_of(pointer)
            && self.types().pointee(self.type_of(inner)).is_some()
        {
            pointer = inner;
        }
        pointer
    }

    /// The name of the C library's function that `callee` is.
    fn library_name(&self, callee: ExprId) -> Option<&str> {
        let ExprKind::Global(function) = self.kind_of(callee) else { return None };
        let function = &self.program.globals[function];
        function.library().and(function.name).map(|name| self.text(name))
    }
}
