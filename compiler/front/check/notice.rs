//! Diagnostics that attributes ask for, and those about attributes in the wrong place.

use super::Checker;
use super::scope::Namespace;
use crate::front::attributes::{Attributes, Flag, Notice};
use crate::front::names::Name;
use crate::front::tree::{ExprId, ExprKind};
use crate::source::{Diagnostic, Severity, Span};

impl Checker<'_> {
    /// Gives the visible declaration of `name` the notice among `attributes`.
    pub fn attach_notice(&mut self, name: Name, namespace: Namespace, attributes: Attributes) {
        if let Some(notice) = attributes.use_notice
            && let Some(binding) = self.scopes.visible(name, namespace)
        {
            self.notices.insert((name, binding.span), notice);
        }
    }

    #[inline]
    pub fn notice_of(&self, name: Name, namespace: Namespace) -> Option<(Name, Notice)> {
        if self.notices.is_empty() {
            return None;
        }
        let declared = self.scopes.visible(name, namespace)?.span;
        Some((name, *self.notices.get(&(name, declared))?))
    }

    /// Reports a use at `span` of the name that is declared at `declared`, if that has a notice.
    #[inline]
    pub(super) fn check_use(&mut self, name: Name, declared: Span, span: Span) {
        if let Some(&notice) = self.notices.get(&(name, declared)) {
            self.report_notice(name, notice, span);
        }
    }

    #[cold]
    pub fn report_notice(&mut self, name: Name, notice: Notice, span: Span) {
        let detail = notice.text.map_or(String::new(), |text| format!(": {}", self.text(text)));
        let name = self.text(name);
        match notice.severity {
            Severity::Error => self.error(span, format!("`{name}` is unavailable{detail}")),
            _ => self.warn(
                "deprecated-declarations",
                span,
                format!("`{name}` is deprecated{detail}"),
            ),
        }
    }

    /// Warns if `expr`, whose value is dropped, calls a function with `warn_unused_result`.
    pub(super) fn check_dropped_result(&mut self, expr: ExprId) {
        if let ExprKind::Call(pointer, _) = self.kind_of(expr)
            && let ExprKind::Address(callee) = self.kind_of(pointer)
            && let ExprKind::Global(function) = self.kind_of(callee)
            && self.program.globals[function].attributes.has(Flag::WarnUnusedResult)
            && let Some(name) = self.program.globals[function].name
            && !self.types().is_void(self.type_of(expr))
        {
            let message = format!("the result of `{}` is not used", self.text(name));
            self.warn("unused-result", self.span_of(expr), message);
        }
    }

    /// For what is neither a function nor in static storage.
    pub(super) fn refuse_attribute(&mut self, attributes: Attributes, span: Span) {
        self.ignore_placement(attributes, span);
        if let Some(name) = attributes.refused {
            self.error(span, format!("the attribute `{}` is not supported", self.text(name)));
        }
    }

    /// For a place where no refused attribute has an effect.
    #[inline]
    pub fn ignore_misplaced(&mut self, attributes: Attributes, span: Span) {
        self.ignore_placement(attributes, span);
        if let Some(name) = attributes.refused {
            let name = self.text(name).to_owned();
            self.ignore_here(&name, span);
        }
    }

    /// Says that something which gcc obeys has no effect. `-Werror` leaves that a warning.
    #[cold]
    pub fn disobey(&mut self, span: Span, message: String) {
        self.report(Diagnostic {
            doubtful: true,
            ..Diagnostic::warning("attributes", span, message)
        });
    }

    #[inline]
    fn ignore_placement(&mut self, attributes: Attributes, span: Span) {
        if attributes.has(Flag::ThreadLocal) {
            self.error(span, "only a variable with static storage can be `_Thread_local`");
        }
        if let Some(name) = attributes.for_symbols().or(attributes.cleanup.and(Some("cleanup"))) {
            self.ignore_here(name, span);
        }
    }

    #[cold]
    pub(super) fn ignore_here(&mut self, attribute: &str, span: Span) {
        self.warn("attributes", span, format!("the attribute `{attribute}` is ignored here"));
    }
}
