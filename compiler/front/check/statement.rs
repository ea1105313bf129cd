//! Statements. Each is appended to the block that is open.

use super::Checker;
use super::convert::Destination;
use super::function::BarrierId;
use crate::front::tree::{
    Case, ExprId, ExprKind, Label, LabelId, Loop, Stmt, StmtId, StmtKind, Switch,
};
use crate::front::types::Ty;
use crate::source::Span;

pub struct OpenSwitch {
    value: ExprId,
    barrier: Option<BarrierId>,
    outer_loops: u32,
    cases: Vec<Case>,
    default: Option<(LabelId, Span)>,
}

/// The body of a loop that is being read.
pub struct OpenLoop {
    entries_before: u32,
}

impl Checker<'_> {
    pub fn emit(&mut self, kind: StmtKind, span: Span) {
        let statement = self.program.stmts.push(Stmt { kind, span });
        self.statements.push(statement);
    }

    /// A mark from which statements can later be taken.
    pub fn statement_count(&self) -> usize {
        self.statements.len()
    }

    /// This waits for the end of a block, whose last statement may turn out to give its value.
    fn check_dropped_results(&mut self, first: usize) {
        for at in first..self.statements.len() {
            if let StmtKind::Expr(expr) = self.program.stmts[self.statements[at]].kind {
                self.check_dropped_result(expr);
            }
        }
    }

    pub(super) fn take_block(&mut self, first: usize, span: Span) -> StmtId {
        self.check_dropped_results(first);
        let statements = self.program.stmt_lists.add(self.statements.drain(first..));
        self.program.stmts.push(Stmt { kind: StmtKind::Block(statements), span })
    }

    /// The statements from `first` on, as one.
    pub fn take_statement(&mut self, first: usize, span: Span) -> StmtId {
        if let [only] = self.statements[first..] {
            self.check_dropped_results(first);
            self.statements.pop();
            return only;
        }
        self.take_block(first, span)
    }

    /// Wraps the statements from `first` on in a block.
    pub fn end_block(&mut self, first: usize, span: Span) {
        let block = self.take_block(first, span);
        self.statements.push(block);
    }

    pub fn expression_statement(&mut self, expr: ExprId, span: Span) {
        if let ExprKind::Assign(target, _) = self.program.exprs[expr].kind
            && let ExprKind::Local(id) = self.program.exprs[target].kind
        {
            let local = &mut self.program.locals[id];
            (local.uses, local.is_set) = (local.uses.saturating_sub(1), true);
        }
        let value = self.value(expr);
        self.emit(StmtKind::Expr(value), span);
    }

    /// Called inside the scope of its block.
    pub fn begin_statement_expression(&mut self, span: Span) {
        self.function.open_barrier("a statement expression", span, false);
    }

    /// `has_value` says that the last statement is an expression statement.
    pub fn end_statement_expression(
        &mut self,
        first: usize,
        has_value: bool,
        span: Span,
    ) -> ExprId {
        let last = self.statements[first..].last().map(|&last| self.program.stmts[last].kind);
        let result = match last {
            Some(StmtKind::Expr(result)) if has_value => self.statements.pop().and(Some(result)),
            _ => None,
        };
        result
            .into_iter()
            .for_each(|result| self.excuse_within(self.span_of(result), &["unused-value"]));
        self.check_dropped_results(first);
        let statements = self.program.stmt_lists.add(self.statements.drain(first..));
        let ty = result.map_or(Ty::VOID, |result| self.type_of(result).unqualified());
        self.add(ExprKind::Statements(statements, result), ty, span)
    }

    pub(super) fn statement_as_expression(&mut self, kind: StmtKind, span: Span) -> ExprId {
        let statement = self.program.stmts.push(Stmt { kind, span });
        let statements = self.program.stmt_lists.add([statement]);
        self.add(ExprKind::Statements(statements, None), Ty::VOID, span)
    }

    /// An `if` with its `else if`s.
    pub fn if_chain(&mut self, arms: &[(ExprId, StmtId, Span)], mut otherwise: Option<StmtId>) {
        for &(condition, body, span) in arms.iter().rev() {
            let dead =
                self.truth(condition).and_then(|holds| if holds { otherwise } else { Some(body) });
            if let Some(dead) = dead {
                let end = if dead == body { self.program.stmts[body].span.end } else { u32::MAX };
                self.excuse_within(
                    Span { end, ..self.program.stmts[dead].span },
                    &["array-bounds"],
                );
            }
            let kind = StmtKind::If(condition, body, otherwise);
            otherwise = Some(self.program.stmts.push(Stmt { kind, span }));
        }
        self.statements.extend(otherwise);
    }

    pub fn begin_loop_body(&mut self) -> OpenLoop {
        self.function.open_loops += 1;
        OpenLoop { entries_before: self.function.loop_entries }
    }

    /// A loop around `body`, without a condition or a step.
    pub fn end_loop_body(&mut self, open: OpenLoop, body: StmtId) -> Loop {
        self.function.open_loops -= 1;
        let has_label = self.function.loop_entries != open.entries_before;
        Loop { condition: None, step: None, body, tests_first: true, has_label }
    }

    pub fn begin_switch(&mut self, expr: ExprId) {
        let value = self.value(expr);
        let is_integer = self.types().is_integer(self.type_of(value));
        let value =
            if is_integer { self.promote(value) } else { self.mismatch(value, "an integer") };
        let (barrier, outer_loops) = (self.function.barrier, self.function.open_loops);
        self.function.open_switches.push(OpenSwitch {
            value,
            barrier,
            outer_loops,
            cases: Vec::new(),
            default: None,
        });
    }

    pub fn end_switch(&mut self, body: StmtId, span: Span) {
        let OpenSwitch { value, mut cases, default, .. } =
            self.function.open_switches.pop().expect("a switch is open");
        cases.sort_by_key(|case| case.low);
        for pair in cases.windows(2).filter(|pair| pair[1].low <= pair[0].high) {
            let (first, second) = (pair[0].span.min(pair[1].span), pair[0].span.max(pair[1].span));
            self.conflict(second, format!("duplicate case value {}", pair[1].low), first);
        }
        let switch = self.program.switches.push(Switch {
            value,
            body,
            cases,
            default: default.map(|(label, _)| label),
        });
        self.emit(StmtKind::Switch(switch), span);
    }

    /// Places a label of the innermost switch.
    fn switch_label(&mut self, keyword: &str, span: Span) -> Option<(LabelId, &mut OpenSwitch)> {
        let Some(&OpenSwitch { barrier, outer_loops, .. }) = self.function.open_switches.last()
        else {
            self.error(span, format!("`{keyword}` is not inside a `switch`"));
            return None;
        };
        self.function.loop_entries += u32::from(self.function.open_loops > outer_loops);
        self.check_jump(barrier, self.function.barrier, span);
        let label = self.program.labels.push(Label { is_named: false, global: None });
        self.emit(StmtKind::Label(label), span);
        Some((label, self.function.open_switches.last_mut()?))
    }

    pub fn case(&mut self, low: ExprId, high: Option<ExprId>, span: Span) {
        let mut bound = |expr| {
            let expr = self.value(expr);
            self.integer_constant(expr, "a case value").and(self.exact_constant(expr))
        };
        let low = bound(low);
        let high = high.map_or(low, bound);
        let Some((label, &mut OpenSwitch { value, .. })) = self.switch_label("case", span) else {
            return;
        };
        let (Some(low), Some(high), Some(ty)) =
            (low, high, self.types().integer(self.type_of(value)))
        else {
            return;
        };
        let [low, high] = [low, high].map(|(bound, _)| ty.wrap_exactly(bound));
        match self.function.open_switches.last_mut() {
            Some(switch) if ty.order(low, high).is_le() => {
                // The upper half of `unsigned __int128` counts as negative.
                let case = Case { low, high, label, span };
                switch.cases.push(if low <= high {
                    case
                } else {
                    Case { high: i128::MAX, ..case }
                });
                switch.cases.extend((low > high).then_some(Case { low: i128::MIN, ..case }));
            }
            _ => self.warn("switch", span, "the range of cases is empty"),
        }
    }

    pub fn default(&mut self, span: Span) {
        if let Some((label, switch)) = self.switch_label("default", span)
            && let Some((_, previous)) = switch.default.replace((label, span))
        {
            self.conflict(span, "the `switch` already has a `default`".into(), previous);
        }
    }

    pub fn break_statement(&mut self, span: Span) {
        if self.function.open_loops == 0 && self.function.open_switches.is_empty() {
            self.error(span, "`break` is not inside a loop or a `switch`");
        }
        self.emit(StmtKind::Break, span);
    }

    pub fn continue_statement(&mut self, span: Span) {
        if self.function.open_loops == 0 {
            self.error(span, "`continue` is not inside a loop");
        }
        self.emit(StmtKind::Continue, span);
    }

    pub fn computed_goto(&mut self, target: ExprId, span: Span) {
        let mut target = self.value(target);
        if self.types().pointee(self.type_of(target)).is_none() {
            target = self.mismatch(target, "a pointer");
        }
        self.function.has_computed_goto = true;
        self.emit(StmtKind::ComputedGoto(target), span);
    }

    pub fn return_statement(&mut self, expr: Option<ExprId>, span: Span) {
        let result = self.result_type();
        let value = match expr {
            Some(expr) if self.types().is_void(result) => {
                let ty = self.type_of(expr);
                if !self.types().is_void(ty) && !ty.is_error() {
                    self.tolerate("return-mismatch", span, "a `void` function returns a value");
                }
                self.expression_statement(expr, span);
                None
            }
            Some(expr) => Some(self.coerce(expr, result, Destination::Return)),
            None => {
                if !self.types().is_void(result) && !result.is_error() {
                    self.warn(
                        "return-mismatch",
                        span,
                        format!("`return` needs a value of type `{}`", self.show(result)),
                    );
                }
                None
            }
        };
        value.into_iter().for_each(|value| self.question_result(value));
        self.emit(StmtKind::Return(value), span);
    }
}
