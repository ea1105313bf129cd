//! Sparse conditional constant propagation (Wegman and Zadeck), with copies.
//!
//! Every variable starts without a value and every edge as never taken. A variable then falls to
//! one value, which is a constant or another variable, and at last to being only itself. This
//! optimistic start is what finds the constants that go round a loop. Assumes SSA form.

use std::collections::VecDeque;

use super::constants::fixed_target;
use super::edit::Substitution;
use super::{Context, control_flow};
use crate::analysis::{Adjacency, scalar_params};
use crate::index::IndexVec;
use crate::ir::decision::PassRemark;
use crate::ir::{BlockId, Function, Op, Operand, Terminator, Var, eval};

#[derive(Clone, Copy)]
enum User {
    PhiInput { block: BlockId, phi: u32, input: u32 },
    Inst(BlockId, u32),
    Terminator(BlockId),
}

/// The edges of a block that may be taken.
#[derive(Clone, Copy, PartialEq)]
enum Exits {
    None,
    One(BlockId),
    All,
}

struct Solver<'a> {
    function: &'a Function,
    context: &'a Context<'a>,
    values: IndexVec<Var, Option<Operand>>,
    reached: IndexVec<BlockId, bool>,
    exits: IndexVec<BlockId, Exits>,
    users: Adjacency<Var, User>,
    /// The phi inputs that come from each block.
    outputs: Adjacency<BlockId, User>,
    new_blocks: VecDeque<BlockId>,
    fallen: Vec<Var>,
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    let mut solver = Solver::new(function, context);
    solver.solve();
    let Solver { values, .. } = solver;

    let mut substitution = Substitution::default();
    if context.is_recording() {
        for inst in function.insts().filter(|inst| !matches!(inst.op, Op::Copy { .. })) {
            let value = inst.dest.and_then(|dest| values[dest]).filter(|it| it.var().is_none());
            if let Some((ty, value)) = inst.op.result_type().zip(value) {
                context.decide(inst.origin, || PassRemark::folded(&inst.op, ty, value));
            }
        }
    }
    for (var, &value) in values.entries() {
        if let Some(value) = value.filter(|&value| value != var.into()) {
            substitution.insert(function, var, value);
        }
    }
    substitution.apply(function);
    let folds = function.blocks.iter().any(|block| fixed_target(&block.terminator).is_some());
    if folds {
        control_flow::run(function, context);
    }
    folds || !substitution.is_empty()
}

impl<'a> Solver<'a> {
    fn new(function: &'a Function, context: &'a Context<'a>) -> Self {
        let (mut uses, mut outputs) = (Vec::with_capacity(2 * function.size()), Vec::new());
        for (id, block) in function.blocks.entries() {
            let mut add =
                |operand: Operand, user| uses.extend(operand.var().map(|var| (var, user)));
            for (index, phi) in block.phis.iter().enumerate() {
                for (input, &(from, value)) in phi.inputs.iter().enumerate() {
                    let user = User::PhiInput { block: id, phi: index as u32, input: input as u32 };
                    add(value, user);
                    outputs.push((from, user));
                }
            }
            for (index, inst) in block.insts.iter().enumerate().filter(|(_, it)| it.dest.is_some())
            {
                inst.op.for_each_operand(|operand| add(operand, User::Inst(id, index as u32)));
            }
            block.terminator.for_each_operand(|operand| add(operand, User::Terminator(id)));
        }
        let mut values = IndexVec::filled(None, function.vars.len());
        scalar_params(function).for_each(|var| values[var] = Some(var.into()));
        Solver {
            function,
            context,
            values,
            reached: IndexVec::filled(false, function.blocks.len()),
            exits: IndexVec::filled(Exits::None, function.blocks.len()),
            users: Adjacency::new(function.vars.len(), &uses),
            outputs: Adjacency::new(function.blocks.len(), &outputs),
            new_blocks: VecDeque::from([function.entry()]),
            fallen: Vec::new(),
        }
    }

    fn solve(&mut self) {
        while let Some(block) = self.new_blocks.pop_front() {
            if std::mem::replace(&mut self.reached[block], true) {
                continue;
            }
            for index in 0..self.function.blocks[block].insts.len() {
                self.visit(User::Inst(block, index as u32));
            }
            self.visit(User::Terminator(block));
            while let Some(var) = self.fallen.pop() {
                for at in 0..self.users.of(var).len() {
                    self.visit(self.users.of(var)[at]);
                }
            }
        }
    }

    /// The operands of reached code have values, because their assignments dominate it.
    fn value(&self, operand: Operand) -> Operand {
        operand.var().and_then(|var| self.values[var]).unwrap_or(operand)
    }

    fn lower(&mut self, var: Var, value: Operand) {
        match self.values[var] {
            None => self.values[var] = Some(value),
            Some(old) if old == value || old == var.into() => {}
            Some(_) => {
                self.values[var] = Some(var.into());
                self.fallen.push(var);
            }
        }
    }

    fn visit(&mut self, user: User) {
        let blocks = &self.function.blocks;
        match user {
            User::PhiInput { block, phi, input } => {
                let phi = &blocks[block].phis[phi as usize];
                let (from, value) = phi.inputs[input as usize];
                if [Exits::All, Exits::One(block)].contains(&self.exits[from]) {
                    self.lower(phi.dest, self.value(value));
                }
            }
            User::Inst(block, index) if self.reached[block] => {
                let inst = &blocks[block].insts[index as usize];
                for dest in inst.results() {
                    if self.values[dest] != Some(dest.into()) {
                        self.lower(dest, self.evaluate(&inst.op).unwrap_or(dest.into()));
                    }
                }
            }
            User::Terminator(block) if self.reached[block] => self.visit_terminator(block),
            User::Inst(..) | User::Terminator(_) => {}
        }
    }

    fn evaluate(&self, op: &Op) -> Option<Operand> {
        match op {
            Op::Copy { value, .. } => Some(self.value(*value)),
            _ if op.is_pure() || matches!(op, Op::Load { .. }) => {
                let mut op = op.clone();
                op.for_each_operand_mut(|operand| *operand = self.value(*operand));
                self.context.program.constants.fold(&op)
            }
            _ => None,
        }
    }

    fn visit_terminator(&mut self, block: BlockId) {
        let terminator = &self.function.blocks[block].terminator;
        let only = match *terminator {
            Terminator::Branch { mut test, if_true, if_false, .. } => {
                (test.lhs, test.rhs) = (self.value(test.lhs), self.value(test.rhs));
                eval::test(test).map(|holds| if holds { if_true } else { if_false })
            }
            Terminator::Switch(ref switch) => {
                self.value(switch.value).constant().map(|value| switch.target_of(value))
            }
            _ => None,
        };
        let exits = match (self.exits[block], only) {
            (Exits::All, _) => return,
            (Exits::One(old), Some(target)) if old == target => return,
            (Exits::None, Some(target)) => Exits::One(target),
            _ => Exits::All,
        };
        self.exits[block] = exits;
        for at in 0..self.outputs.of(block).len() {
            self.visit(self.outputs.of(block)[at]);
        }
        match exits {
            Exits::One(target) => self.new_blocks.push_back(target),
            _ => terminator.for_each_successor(|target| self.new_blocks.push_back(target)),
        }
    }
}
