//! The meaning of C. The parser calls the checker for each construct, which applies the
//! constraints and builds the tree. The checker never sees the order of tokens.
//!
//! What is wrong is reported once, and gets the error type, about which nothing more is said.
//! What the standard forbids but gcc accepts gets a warning.

mod alias;
mod asm;
mod atomic;
mod builtin;
mod call;
mod cleanup;
mod complex;
mod constexpr;
mod convert;
mod declarator;
mod declare;
mod excuse;
mod function;
mod initializer;
mod linkage;
mod literal;
mod machine;
mod missing;
mod mistake;
mod notice;
mod nullptr;
mod number;
mod operand;
mod operator;
mod scope;
mod statement;
mod steps;
mod tag;

pub use asm::{AsmSyntax, OperandSyntax};
pub use builtin::{SpecialForm, is_builtin};
pub use complex::Part;
pub use declarator::{ArraySize, Declarator, Derivation, Parameters, Specifiers, Storage};
pub use initializer::InitializerBuilder;
pub use mistake::Written;
pub use operand::UnaryOperator;
pub use operator::Operator;
pub use scope::Namespace;
pub use tag::{TagKind, TagUse};

use super::attributes::Notice;
use super::constant::{Constant, Evaluator, Objects, Wide};
use super::limits;
use super::names::{Name, Names};
use super::options::{Dialect, Options};
use super::tree::{Expr, ExprId, ExprKind, GlobalId, Local, Program, StmtId};
use super::types::{Integer, LocalId, Ty, Types};
use crate::ir::Visibility;
use crate::source::{Diagnostic, Severity, SourceMap, Span};
use function::FunctionState;
use rustc_hash::{FxHashMap, FxHashSet};
use scope::Scopes;

pub struct Checker<'a> {
    pub program: Program,
    pub options: &'a Options,
    pub sources: &'a SourceMap,
    diagnostics: Vec<Diagnostic>,
    errors: usize,
    scopes: Scopes,
    function: FunctionState,
    /// The statements of the blocks that are open.
    statements: Vec<StmtId>,
    /// Assignments to the hidden lengths of variable-length arrays, not yet placed in the tree.
    pending_lengths: Vec<ExprId>,
    va_list: Ty,
    /// What builtins have needed of the libraries, such as the function behind `__builtin_memcpy`.
    prefixed_functions: FxHashMap<Name, GlobalId>,
    copied_initializers: u64,
    /// By a name and the place of its declaration. A global has its notice among its attributes.
    notices: FxHashMap<(Name, Span), Notice>,
    /// In ascending order, the numbers that folding made of what C does not count as an integer
    /// constant expression.
    irregular_constants: Vec<ExprId>,
    constexpr_objects: FxHashSet<constexpr::Object>,
    tags: tag::History,
    /// In ascending order.
    measurements: Vec<mistake::Measurement>,
    /// From `#pragma GCC visibility`.
    pub pushed_visibility: Option<Visibility>,
}

impl<'a> Checker<'a> {
    pub fn new(names: Names, tokens: usize, sources: &'a SourceMap, options: &'a Options) -> Self {
        let mut checker = Checker {
            scopes: Scopes::new(names.count()),
            program: Program::new(names, Types::new(options.signed_char, &options.machine), tokens),
            options,
            sources,
            diagnostics: Vec::new(),
            errors: 0,
            function: FunctionState::default(),
            statements: Vec::new(),
            pending_lengths: Vec::new(),
            va_list: Ty::ERROR,
            prefixed_functions: FxHashMap::default(),
            copied_initializers: 0,
            notices: FxHashMap::default(),
            irregular_constants: Vec::new(),
            constexpr_objects: FxHashSet::default(),
            tags: tag::History::default(),
            measurements: Vec::new(),
            pushed_visibility: None,
        };
        if !checker.is_sysy() {
            checker.declare_builtin_types();
        }
        checker
    }

    pub fn finish(mut self) -> (Program, Vec<Diagnostic>) {
        self.resolve_aliases();
        self.finish_globals();
        (self.program, self.diagnostics)
    }

    pub fn is_sysy(&self) -> bool {
        self.options.dialect == Dialect::SysY
    }

    pub fn has_given_up(&self) -> bool {
        self.errors >= limits::ERRORS
    }

    /// Reports an error after which nothing more is said.
    #[cold]
    pub fn give_up(&mut self, error: Diagnostic) {
        if !self.has_given_up() {
            self.diagnostics.push(error);
            self.errors = limits::ERRORS;
        }
    }

    /// Says nothing more after the errors so far.
    pub fn give_up_quietly(&mut self) {
        self.errors = limits::ERRORS;
    }

    #[cold]
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.has_given_up() {
            return;
        }
        if diagnostic.severity == Severity::Error {
            self.diagnostics.push(diagnostic);
            self.errors += 1;
            if self.has_given_up() {
                self.diagnostics.push(Diagnostic::error(Span::NONE, "too many errors"));
            }
        } else if self.diagnostics.len() < limits::WARNINGS
            && !self.sources.is_system(diagnostic.span)
        {
            self.diagnostics.push(diagnostic);
        }
    }

    #[cold]
    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    #[cold]
    pub fn warn(&mut self, name: &'static str, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::warning(name, span, message));
    }

    /// Warns of an extension that has the same meaning in every compiler that accepts it.
    #[cold]
    pub fn pedantic(&mut self, span: Span, what: &str) {
        if !self.is_sysy() {
            self.warn("pedantic", span, format!("ISO C forbids {what}"));
        }
    }

    /// A mistake that C compilers traditionally let pass, and that SysY has no reason to.
    #[cold]
    fn tolerate(&mut self, name: &'static str, span: Span, message: impl Into<String>) {
        if self.is_sysy() { self.error(span, message) } else { self.warn(name, span, message) }
    }

    #[cold]
    fn conflict(&mut self, span: Span, message: String, previous: Span) {
        self.report(
            Diagnostic::error(span, message).with_note(previous, "the earlier one is here"),
        );
    }

    /// Reports an error, and gives the expression that stands for it.
    #[cold]
    pub fn invalid(&mut self, span: Span, message: impl Into<String>) -> ExprId {
        self.error(span, message);
        self.poison(span)
    }

    /// Reports that `operand` is not `wanted`, unless it is an error already.
    #[cold]
    fn mismatch(&mut self, operand: ExprId, wanted: &str) -> ExprId {
        let Expr { ty, span, .. } = self.program.exprs[operand];
        if ty.is_error() {
            return self.poison(span);
        }
        self.invalid(span, format!("expected {wanted}, found `{}`", self.show(ty)))
    }

    pub fn poison(&mut self, span: Span) -> ExprId {
        self.add(ExprKind::Error, Ty::ERROR, span)
    }

    fn show(&self, ty: Ty) -> String {
        self.program.types.display(ty, &self.program.names)
    }

    pub fn text(&self, name: Name) -> &str {
        self.program.names.text(name)
    }

    #[inline]
    fn types(&self) -> &Types {
        &self.program.types
    }

    #[inline]
    pub fn type_of(&self, expr: ExprId) -> Ty {
        self.program.exprs[expr].ty
    }

    #[inline]
    pub fn span_of(&self, expr: ExprId) -> Span {
        self.program.exprs[expr].span
    }

    #[inline]
    fn kind_of(&self, expr: ExprId) -> ExprKind {
        self.program.exprs[expr].kind
    }

    #[inline]
    fn add(&mut self, kind: ExprKind, ty: Ty, span: Span) -> ExprId {
        self.program.exprs.push(Expr { kind, ty, span })
    }

    /// Adds an operation, or its result if all of `operands` are numbers.
    #[inline]
    fn add_folded(&mut self, kind: ExprKind, ty: Ty, span: Span, operands: &[ExprId]) -> ExprId {
        let mut expr = Expr { kind, ty, span };
        if !operands.iter().all(|&operand| self.is_number(operand)) {
            return self.program.exprs.push(expr);
        }
        match Evaluator::new(&self.program, Objects::Opaque).compute(&expr) {
            // Which NaN arithmetic makes is for the processor to say.
            Some(Constant::Float(value)) if value.is_nan() && operands.len() == 2 => {}
            Some(Constant::Wide(value)) if value.is_nan() && operands.len() == 2 => {}
            Some(value) => expr.kind = self.number_kind(value).unwrap_or(kind),
            None => {}
        }
        let folded = self.program.exprs.push(expr);
        match (kind, expr.kind) {
            (ExprKind::Convert(from), ExprKind::Integer(_) | ExprKind::Integer128(_))
                if matches!(self.kind_of(from), ExprKind::Float(_) | ExprKind::Wide(_))
                    && self.is_regular(from) => {}
            (_, ExprKind::Float(_) | ExprKind::Wide(_)) => self.irregular_constants.push(folded),
            _ => self.note_operands(folded, operands),
        }
        folded
    }

    fn is_regular(&self, number: ExprId) -> bool {
        self.irregular_constants.binary_search(&number).is_err()
    }

    /// Marks the newest expression as irregular, unless `operands` are integer constant expressions.
    fn note_operands(&mut self, folded: ExprId, operands: &[ExprId]) {
        let is_allowed = |&operand: &ExprId| {
            matches!(self.kind_of(operand), ExprKind::Integer(_) | ExprKind::Integer128(_))
                && self.types().is_integer(self.type_of(operand))
                && self.is_regular(operand)
        };
        if self.is_number(folded) && !operands.iter().all(is_allowed) {
            self.irregular_constants.push(folded);
        }
    }

    #[inline]
    fn is_number(&self, expr: ExprId) -> bool {
        self.kind_of(expr).is_number()
    }

    #[inline]
    fn number_kind(&mut self, value: Constant) -> Option<ExprKind> {
        match value {
            Constant::Integer(value) => Some(ExprKind::Integer(value)),
            Constant::Integer128(value) => {
                Some(ExprKind::Integer128(self.program.integers.push(value)))
            }
            Constant::Float(value) => Some(ExprKind::Float(value)),
            Constant::Wide(value) => Some(ExprKind::Wide(self.program.wides.push(value))),
            Constant::Address(..) => None,
        }
    }

    /// The expression for `value`, unless that is an address.
    fn constant_number(&mut self, value: Constant, ty: Ty, span: Span) -> Option<ExprId> {
        self.number_kind(value).map(|kind| self.add(kind, ty, span))
    }

    fn wide(&mut self, value: Wide, ty: Ty, span: Span) -> ExprId {
        let value = self.program.wides.push(value);
        self.add(ExprKind::Wide(value), ty, span)
    }

    pub fn integer(&mut self, value: i64, ty: Ty, span: Span) -> ExprId {
        self.add(ExprKind::Integer(value), ty, span)
    }

    fn unsupported_expr(&mut self, what: &str, ty: Ty, span: Span) -> ExprId {
        let what = self.program.names.intern(what);
        self.add(ExprKind::Unsupported(what), ty, span)
    }

    /// The value of an integer constant expression, as `Integer::exact` gives it, and its type.
    fn exact_constant(&self, expr: ExprId) -> Option<(i128, Integer)> {
        let ty = self.types().integer(self.type_of(expr))?;
        Some((Evaluator::new(&self.program, Objects::Opaque).value(expr)?.exact(ty)?, ty))
    }

    /// The value of an integer constant expression. One that no `i128` holds saturates.
    pub fn try_integer_constant(&self, expr: ExprId) -> Option<i128> {
        self.exact_constant(expr).map(|(value, ty)| if ty.holds(value) { value } else { i128::MAX })
    }

    /// The same, with an error that names `what` must be one.
    pub fn integer_constant(&mut self, expr: ExprId, what: &str) -> Option<i128> {
        let expr = self.value(expr);
        let value = self.try_integer_constant(expr);
        if value.is_none() && !self.type_of(expr).is_error() {
            self.error(self.span_of(expr), format!("{what} must be an integer constant"));
        }
        value
    }

    fn new_local(&mut self, name: Option<Name>, ty: Ty, span: Span) -> LocalId {
        let (is_register, address_taken) = (false, false);
        self.program.locals.push(Local {
            name,
            ty,
            span,
            align: 0,
            constant: None,
            initializer: None,
            is_register,
            is_array_parameter: false,
            register: None,
            cleanup: None,
            stays_unset: false,
            address_taken,
            uses: name.is_none().into(),
            is_set: false,
        })
    }
}

/// From the start of `first` to the end of `last`, which a macro or an `#include` may have put
/// elsewhere.
#[inline]
pub fn join(first: Span, last: Span) -> Span {
    Span { start: first.start, end: first.end.max(last.end) }
}
