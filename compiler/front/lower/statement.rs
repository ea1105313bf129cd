//! Statements. A loop tests at its top, as it is written.

use super::code::Target;
use super::debug::Tracker;
use super::function::FunctionLowering;
use super::place::LocalStorage;
use crate::front::pool::List;
use crate::front::tree::{ExprId, ExprKind, LabelId, Loop, Stmt, StmtId, StmtKind, Switch};
use crate::front::types::LocalId;
use crate::ir::debug::VariableKind;
use crate::ir::{self, Access, BinaryOp, Case, Level, Op, Operand, Slot, SlotId, Terminator, Type};
use crate::source::Span;

/// Where `break` or `continue` goes.
#[derive(Clone, Copy)]
pub struct Exit {
    target: Target,
    /// How many obligations hold there.
    kept: usize,
}

/// What is to be done on the way out of a block.
#[derive(Clone, Copy)]
pub enum Obligation {
    /// Frees a variable-length array, by the stack pointer from before it.
    Restore(Operand),
    Cleanup(ExprId),
}

impl FunctionLowering<'_, '_> {
    pub fn statement(&mut self, id: StmtId) {
        let Stmt { kind, span } = self.program.stmts[id];
        match kind {
            StmtKind::Expr(expr) => self.effect(expr),
            StmtKind::Declare(local, initializer) => {
                let anchor = self.allocate_array(local, span);
                match initializer {
                    _ if !self.code.is_reachable() => {}
                    Some(initializer) => self.initialize_local(local, initializer, span),
                    None => self.fill_local(local, span),
                }
                self.describe_local(local, VariableKind::Private, anchor);
            }
            StmtKind::DeclareStatic(global) => {
                if self.unit.options.level == Level::O0 {
                    self.unit.symbol(global);
                }
                self.describe_static(global);
            }
            StmtKind::Cleanup(call) => self.obligations.push(Obligation::Cleanup(call)),
            StmtKind::Asm(asm) => self.asm(&self.program.asms[asm], span),
            StmtKind::Block(statements) => {
                let marks = self.open_block(statements);
                self.close_block(marks, Span { start: span.end.saturating_sub(1), ..span });
            }
            StmtKind::If(..) => self.if_chain(id),
            StmtKind::Loop(parts) => self.repeat(parts, span),
            StmtKind::Switch(switch) => self.switch(&self.program.switches[switch], span),
            StmtKind::Label(label) => match self.label_target(label) {
                target if self.program.labels[label].is_named => {
                    self.code.place_header(target, span);
                    self.pin_label(label, span);
                }
                target => self.code.place(target, span),
            },
            StmtKind::Goto(label, kept) => {
                let target = self.label_target(label);
                self.leave(Exit { target, kept: kept as usize }, span);
            }
            StmtKind::ComputedGoto(address) => self.computed_goto(address, span),
            StmtKind::Break => self.leave(self.breaks[self.breaks.len() - 1], span),
            StmtKind::Continue => self.leave(self.continues[self.continues.len() - 1], span),
            StmtKind::Return(result) => {
                let result = result.map(|result| self.result(result));
                self.run_cleanups(0);
                self.code.terminate(Terminator::Return(result), span);
            }
        }
        self.code.track(Tracker::sequence_point);
    }

    /// Lowers the statements of a block, and gives what `close_block` needs.
    pub fn open_block(&mut self, statements: List<StmtId>) -> usize {
        let kept = self.obligations.len();
        let (all, statements) = (&self.program.stmts, &self.program.stmt_lists[statements]);
        let declares = |&id: &StmtId| {
            matches!(all[id].kind, StmtKind::Declare(..) | StmtKind::DeclareStatic(_))
        };
        self.code.track(|tracker| tracker.open_block(statements.iter().any(declares)));
        statements.iter().for_each(|&statement| self.statement(statement));
        kept
    }

    pub fn close_block(&mut self, kept: usize, span: Span) {
        self.unwind(kept, span);
        self.obligations.truncate(kept);
        self.code.track(Tracker::close_block);
    }

    /// Meets the obligations after the first `kept`.
    fn unwind(&mut self, kept: usize, span: Span) {
        self.run_cleanups(kept);
        let outermost = self.obligations.iter().skip(kept).find_map(|it| match *it {
            Obligation::Restore(mark) => Some(mark),
            Obligation::Cleanup(_) => None,
        });
        if let Some(mark) = outermost {
            self.code.effect(Op::StackRestore { mark }, span);
        }
    }

    fn run_cleanups(&mut self, kept: usize) {
        for at in (kept..self.obligations.len()).rev() {
            if let Obligation::Cleanup(call) = self.obligations[at] {
                self.effect(call);
            }
        }
    }

    /// What `return` gives, where no cleanup can change it.
    fn result(&mut self, id: ExprId) -> Operand {
        let expr = &self.program.exprs[id];
        let cleans = |it: &Obligation| matches!(it, Obligation::Cleanup(_));
        if !self.program.types.is_held_in_memory(expr.ty) || !self.obligations.iter().any(cleans) {
            return self.argument(id);
        }
        let copy = self.temporary(expr.ty, expr.span);
        self.evaluate_into(id, copy);
        self.pointer(copy.address, expr.span)
    }

    /// Does nothing unless `id` has a variable length. Gives the slot, if any, in which a debugger
    /// finds its address.
    fn allocate_array(&mut self, id: LocalId, span: Span) -> Option<SlotId> {
        let (local, LocalStorage::Dynamic(var)) = (&self.program.locals[id], self.home(id)) else {
            return None;
        };
        let slack = i64::from(self.program.types.align(local.ty).max(local.align)) - 1;
        let mark = self.code.value(Op::StackSave(self.address_type()), span);
        self.obligations.push(Obligation::Restore(mark));
        let size = self.size_of(local.ty, span);
        let address = if slack < self.unit.module.machine.abi.stack_align.into() {
            self.code.value(Op::StackAlloc { ty: self.address_type(), size }, span)
        } else {
            let size = self.with_constant(BinaryOp::Add, self.address_type(), size, slack, span);
            let start = self.code.value(Op::StackAlloc { ty: self.address_type(), size }, span);
            let negated =
                self.binary(BinaryOp::Sub, self.address_type(), Operand::Const(0), start, span);
            let padding =
                self.with_constant(BinaryOp::And, self.address_type(), negated, slack, span);
            self.binary(BinaryOp::PtrAdd, self.address_type(), start, padding, span)
        };
        self.code.assign(var, address, span);
        self.uses_slots.then(|| {
            let align = self.address_type().size();
            let slot = self.new_slot(Slot { size: align.into(), align, local: None }, span);
            let (access, address) = (Access::plain(self.address_type()), Operand::Slot(slot, 0));
            self.code.effect(Op::Store { access, address, offset: 0, value: var.into() }, span);
            slot
        })
    }

    pub fn label_target(&mut self, label: LabelId) -> Target {
        *self.unit.label_targets[label].get_or_insert_with(|| self.code.new_target())
    }

    fn new_exit(&mut self) -> Exit {
        Exit { target: self.code.new_target(), kept: self.obligations.len() }
    }

    fn leave(&mut self, exit: Exit, span: Span) {
        self.unwind(exit.kept, span);
        self.code.jump(exit.target, span);
    }

    fn if_chain(&mut self, first: StmtId) {
        let end = self.code.new_target();
        let mut rest = Some(first);
        while let Some(Stmt { kind: StmtKind::If(condition, body, otherwise), span }) =
            rest.map(|id| self.program.stmts[id])
        {
            let then = self.code.new_target();
            let next = if otherwise.is_some() { self.code.new_target() } else { end };
            self.branch(condition, [then, next], None);
            self.code.place(then, span);
            self.statement(body);
            if otherwise.is_some() {
                self.code.jump(end, Span::NONE);
                self.code.place(next, span);
            }
            rest = otherwise;
        }
        rest.into_iter().for_each(|last| self.statement(last));
        self.code.place(end, Span::NONE);
    }

    fn repeat(&mut self, parts: Loop, span: Span) {
        let Loop { condition, step, body, tests_first, has_label } = parts;
        let (top, exit, mut next) = (self.code.new_target(), self.new_exit(), self.new_exit());
        let runs_once = condition
            .is_some_and(|id| matches!(self.program.exprs[id].kind, ExprKind::Integer(0)))
            && !tests_first;
        if (self.code.is_reachable() || has_label) && !runs_once {
            self.code.place_header(top, span);
        }
        if let Some(condition) = condition.filter(|_| tests_first) {
            let inside = self.code.new_target();
            self.branch(condition, [inside, exit.target], None);
            self.code.place(inside, span);
        }
        let has_bottom = step.is_some() || !tests_first;
        if !has_bottom {
            next.target = top;
        }
        self.breaks.push(exit);
        self.continues.push(next);
        self.statement(body);
        self.breaks.pop();
        self.continues.pop();
        if has_bottom {
            self.code.place(next.target, span);
        }
        step.into_iter().for_each(|step| self.effect(step));
        match condition.filter(|_| !tests_first) {
            Some(condition) => self.branch(condition, [top, exit.target], None),
            None => self.code.jump(top, span),
        }
        self.code.place(exit.target, span);
    }

    /// The IR has no wide `Switch`.
    fn compare_with_cases(&mut self, value: Operand, switch: &Switch, span: Span) {
        let ty = Type::I128;
        for case in &switch.cases {
            let [low, rhs] =
                [case.low, case.high.wrapping_sub(case.low)].map(|it| self.constant(ty, it, span));
            let lhs = self.binary(ir::BinaryOp::Sub, ty, value, low, span);
            let targets = [self.label_target(case.label), self.code.new_target()];
            self.code.branch(ir::Test { cond: ir::Cond::ULe, ty, lhs, rhs }, targets, None, span);
            self.code.place(targets[1], span);
        }
    }

    fn switch(&mut self, switch: &Switch, span: Span) {
        let (value, ty) =
            (self.value(switch.value), self.value_type(self.program.exprs[switch.value].ty, span));
        let exit = self.new_exit();
        let default = switch.default.map_or(exit.target, |label| self.label_target(label));
        if let ExprKind::Integer(constant) = self.program.exprs[switch.value].kind {
            let integer = self.program.types.integer(self.program.exprs[switch.value].ty);
            let constant = integer.map_or(0, |integer| integer.exact(constant));
            let case = switch.cases.iter().find(|case| (case.low..=case.high).contains(&constant));
            let target = case.map_or(default, |case| self.label_target(case.label));
            self.code.jump(target, span);
        } else if ty == Type::I128 {
            self.compare_with_cases(value, switch, span);
            self.code.jump(default, span);
        } else {
            let mut cases = Vec::with_capacity(switch.cases.len());
            for case in &switch.cases {
                let target = self.label_target(case.label);
                let (target, [low, high]) = (
                    self.code.edge(target),
                    [case.low, case.high].map(|bound| ty.normalize(bound as i64)),
                );
                // An unsigned range may cross the sign bit.
                let lowest = i64::MIN >> (64 - ty.bits());
                cases.push(Case { low, high: if low <= high { high } else { !lowest }, target });
                cases.extend((low > high).then_some(Case { low: lowest, high, target }));
            }
            cases.sort_by_key(|case| case.low);
            let default = self.code.edge(default);
            self.code.terminate(
                Terminator::Switch(Box::new(ir::Switch { ty, value, cases, default })),
                span,
            );
        }
        self.breaks.push(exit);
        self.statement(switch.body);
        self.breaks.pop();
        self.code.place(exit.target, span);
    }
}
