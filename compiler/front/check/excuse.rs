//! Takes back warnings that turn out not to apply, once the construct around them is known.

use super::Checker;
use crate::front::tree::ExprId;
use crate::source::{Diagnostic, Span};

impl Checker<'_> {
    /// A mark for `excuse_extensions`.
    pub fn diagnostic_count(&self) -> usize {
        self.diagnostics.len()
    }

    /// For what followed `__extension__`.
    pub fn excuse_extensions(&mut self, first: usize) {
        self.excuse(first, |it| matches!(it.warning_name, Some("pedantic" | "pointer-arith")));
    }

    /// For an operand that is never evaluated.
    pub fn excuse_unevaluated(&mut self, operand: ExprId) {
        let names = ["div-by-zero", "array-bounds", "sign-compare"];
        self.excuse_within(self.span_of(operand), &names);
    }

    pub(super) fn excuse_within(&mut self, span: Span, names: &[&str]) {
        let earlier = self.diagnostics.iter().rposition(|it| it.span.start < span.start);
        self.excuse(earlier.map_or(0, |last| last + 1), |it| {
            it.warning_name.is_some_and(|name| names.contains(&name)) && it.span.end <= span.end
        });
    }

    fn excuse(&mut self, first: usize, is_excused: impl Fn(&Diagnostic) -> bool) {
        self.diagnostics.extract_if(first.., |it| is_excused(it)).for_each(drop);
    }
}
