//! Algebraic simplification, with value ranges.
//!
//! One walk of the dominator tree rebuilds each block. An instruction is rewritten until no rule
//! applies, and the rules look through its operands to their definitions. Each integer gets an
//! interval, which the branches on the way down narrow, so that decided tests and needless
//! extensions go. Floating-point results change only under `-ffast-math`.
//! `rules.rs` lists the rules. Assumes SSA form.

mod address;
mod arithmetic;
mod bitwise;
mod compare;
mod convert;
mod division;
mod float;
mod rules;
mod transfer;

use rustc_hash::FxHashSet;

use super::constants::fixed_target;
use super::edit::Substitution;
use super::{Context, control_flow};
use crate::analysis::{Cfg, Definitions, Range, Site, ValueRanges, count_uses};
use crate::arch::Machine;
use crate::index::IndexVec;
use crate::ir::decision::PassRemark;
use crate::ir::{
    BinaryOp, BlockId, Conversion, Function, Inst, Op, Operand, Origin, Overflow, Terminator, Type,
    Var,
};
use rules::Rule;

/// How many rewrites one instruction may set off, which also bounds the recursion. Expanding a
/// division, the longest chain that is meant, takes about a dozen.
const FUEL: u32 = 48;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    /// Forms that other passes can see through.
    Canonical,
    /// Also expands divisions by constants.
    Expanding,
    /// Also picks what the target finds cheapest.
    Final,
}

pub fn run(function: &mut Function, context: &mut Context) -> bool {
    simplify(function, context, Stage::Canonical)
}

pub fn expand_divisions(function: &mut Function, context: &mut Context) -> bool {
    let divides =
        |inst: &Inst| matches!(inst.op, Op::Binary { op, .. } if op.is_integer_division());
    function.insts().any(divides) && simplify(function, context, Stage::Expanding)
}

pub fn finish(function: &mut Function, context: &mut Context) -> bool {
    simplify(function, context, Stage::Final)
}

fn simplify(function: &mut Function, context: &mut Context, stage: Stage) -> bool {
    let graph = context.graph(function);
    let mut simplifier = Simplifier {
        definitions: Definitions::new(function),
        uses: count_uses(function),
        ranges: ValueRanges::new(function),
        quotients: if stage == Stage::Expanding {
            division::quotients(function)
        } else {
            FxHashSet::default()
        },
        block: function.entry(),
        function,
        context,
        machine: context.machine(),
        stage,
        substitution: Substitution::default(),
        origin: Origin::default(),
        spare: Vec::new(),
        fuel: 0,
        changed: false,
        folded_edges: false,
    };
    for block in graph.dominators().preorder() {
        simplifier.ranges.leave_for(block, graph.dominators());
        simplifier.visit(block, &graph.cfg);
    }
    let Simplifier { substitution, changed, folded_edges, .. } = simplifier;
    substitution.apply_to_phis(function);
    if folded_edges {
        control_flow::tidy(function, context);
    }
    changed || folded_edges
}

struct Simplifier<'a> {
    function: &'a mut Function,
    context: &'a Context<'a>,
    machine: &'a Machine,
    stage: Stage,
    definitions: Definitions,
    /// How often each variable is used. It is not kept exact, and only says what pays.
    uses: IndexVec<Var, u32>,
    ranges: ValueRanges,
    /// The divisions that the function makes somewhere.
    quotients: FxHashSet<Op>,
    substitution: Substitution,
    block: BlockId,
    origin: Origin,
    spare: Vec<Inst>,
    fuel: u32,
    changed: bool,
    folded_edges: bool,
}

/// A binary operation, taken apart.
#[derive(Clone, Copy)]
struct Binary {
    op: BinaryOp,
    ty: Type,
    overflow: Overflow,
    lhs: Operand,
    rhs: Operand,
}

impl From<Binary> for Op {
    fn from(Binary { op, ty, overflow, lhs, rhs }: Binary) -> Op {
        Op::Binary { op, ty, overflow, lhs, rhs }
    }
}

/// The rule that applies, and a simpler operation with the same value.
type Rewrite<T = Op> = Option<(Rule, T)>;

fn copy(rule: Rule, ty: Type, value: Operand) -> Rewrite {
    rule.gives(Op::Copy { ty, value })
}

fn constant(rule: Rule, ty: Type, bits: i64) -> Rewrite {
    copy(rule, ty, Operand::Const(ty.normalize(bits)))
}

fn binary(rule: Rule, op: BinaryOp, ty: Type, lhs: Operand, rhs: Operand) -> Rewrite {
    rule.gives(Op::binary(op, ty, lhs, rhs))
}

fn immediate(rule: Rule, op: BinaryOp, ty: Type, lhs: Operand, bits: i64) -> Rewrite {
    binary(rule, op, ty, lhs, Operand::Const(ty.normalize(bits)))
}

impl Simplifier<'_> {
    fn visit(&mut self, id: BlockId, cfg: &Cfg) {
        self.block = id;
        if let [from] = *cfg.predecessors(id) {
            self.ranges.follow_edge(&self.function.blocks[from].terminator, id);
        }
        self.visit_phis(cfg);
        let mut old = std::mem::take(&mut self.spare);
        old.append(&mut self.function.blocks[id].insts);
        for mut inst in old.drain(..) {
            inst.op.for_each_operand_mut(|operand| self.substitution.resolve(operand));
            (self.origin, self.fuel) = (inst.origin, FUEL);
            self.rewrite_fully(&mut inst.op);
            if let Op::Call(call) = &inst.op
                && let Some(transfer) = self.short_transfer(call)
            {
                inst.op = Op::Copy { ty: self.function.address_type, value: call.args[0].value };
                self.push(Inst { dest: None, op: transfer, origin: inst.origin });
                self.fired(Rule::ShortTransfer);
            }
            match (inst.dest, &inst.op) {
                (Some(dest), &Op::Copy { value, .. }) => {
                    if self.context.is_recording() && self.function.vars[dest].local.is_some() {
                        self.context.decide(inst.origin, || PassRemark::Propagated);
                    }
                    self.replace(dest, value);
                }
                (None, Op::Copy { .. }) => {}
                _ => self.push(inst),
            }
        }
        self.spare = old;
        self.visit_terminator();
    }

    fn visit_phis(&mut self, cfg: &Cfg) {
        let id = self.block;
        let mut kept = 0;
        for index in 0..self.function.blocks[id].phis.len() {
            let phi = &mut self.function.blocks[id].phis[index];
            phi.inputs.iter_mut().for_each(|(_, value)| self.substitution.resolve(value));
            let dest = phi.dest;
            let mut values = phi.inputs.iter().map(|input| input.1).filter(|&it| it != dest.into());
            match values.next().filter(|&first| values.all(|value| value == first)) {
                Some(value) => {
                    self.fired(Rule::TrivialPhi);
                    self.replace(dest, value);
                }
                None => {
                    self.function.blocks[id].phis.swap(kept, index);
                    self.definitions.set(dest, Site::Phi(id, kept as u32));
                    kept += 1;
                }
            }
        }
        self.function.blocks[id].phis.truncate(kept);
        self.ranges.define_phis(self.function, &self.definitions, cfg, id);
    }

    fn visit_terminator(&mut self) {
        let block = &mut self.function.blocks[self.block];
        block.terminator.for_each_operand_mut(|operand| self.substitution.resolve(operand));
        (self.origin, self.fuel) = (block.terminator_origin, FUEL);
        let target = match block.terminator {
            Terminator::Branch { test, if_true, if_false, expect } => {
                let (mut test, same) = self.simplify_test(test);
                if self.stage == Stage::Final && test.ty.bits() <= self.machine.register_bits {
                    test = self.test_bits_in_place(test).unwrap_or(test);
                }
                let (if_true, if_false) =
                    if same { (if_true, if_false) } else { (if_false, if_true) };
                let expect = expect.map(|holds| holds == same);
                self.function.blocks[self.block].terminator =
                    Terminator::Branch { test, if_true, if_false, expect };
                // The order of successors is part of the graph.
                self.folded_edges |= !same;
                self.decide(&test).map(|holds| if holds { if_true } else { if_false })
            }
            Terminator::Switch(_) => self.simplify_switch(),
            _ => return,
        };
        let block = &mut self.function.blocks[self.block];
        if let Some(target) = target.or_else(|| fixed_target(&block.terminator)) {
            control_flow::fold_to(block, target, self.context);
            self.fired(Rule::Decided);
            self.folded_edges = true;
        }
    }

    fn replace(&mut self, var: Var, value: Operand) {
        self.changed = true;
        self.definitions.set(var, Site::Entry);
        if let Operand::Var(heir) = value {
            self.uses[heir] = (self.uses[heir] + self.uses[var]).saturating_sub(1);
        }
        self.substitution.insert(self.function, var, value);
    }

    fn push(&mut self, inst: Inst) {
        let insts = &mut self.function.blocks[self.block].insts;
        for dest in inst.results() {
            self.definitions.set(dest, Site::Inst(self.block, insts.len() as u32));
            self.ranges.define(dest, &inst.op);
        }
        insts.push(inst);
    }

    fn rewrite_fully(&mut self, op: &mut Op) {
        while self.fuel > 0 {
            self.fuel -= 1;
            let Some((rule, simpler)) = self.rewrite(op) else { return };
            *op = simpler;
            self.fired(rule);
        }
    }

    /// Every rewrite is reported here.
    fn fired(&mut self, _: Rule) {
        self.changed = true;
    }

    fn rewrite(&mut self, op: &Op) -> Rewrite {
        if !matches!(op, Op::Copy { .. })
            && let Some(value) = self.context.program.constants.fold(op)
        {
            let ty = op.result_type()?;
            self.context.decide(self.origin, || PassRemark::folded(op, ty, value));
            return copy(Rule::Fold, ty, value);
        }
        match *op {
            Op::Binary { op, ty, overflow, lhs, rhs } => {
                self.binary(Binary { op, ty, overflow, lhs, rhs })
            }
            Op::Unary { op, ty, value } => self.unary(op, ty, value),
            Op::Convert { op, from, to, value } => self.convert(op, from, to, value),
            Op::Compare(test) => self.compare(test),
            Op::Select(ref select) => self.select(**select),
            Op::Load { .. } | Op::Store { .. } => self.access(op),
            _ => None,
        }
    }

    fn binary(&mut self, it: Binary) -> Rewrite {
        use BinaryOp::*;
        if it.op.is_commutative() && it.lhs.constant().is_some() && it.rhs.constant().is_none() {
            return Rule::Commute.gives(Binary { lhs: it.rhs, rhs: it.lhs, ..it });
        }
        let rewritten = match it.op {
            Add => self.add(it),
            Sub => self.subtract(it),
            Mul => self.multiply(it),
            PtrAdd => return self.pointer_add(it),
            SDiv | UDiv | SRem | URem => self.divide(it),
            And => self.and(it),
            Or | Xor => self.or(it),
            Shl | UShr | SShr | RotateLeft => self.shift(it),
            FAdd | FSub | FMul | FDiv => return self.float(it),
            SMulHigh | UMulHigh => None,
        };
        rewritten.or_else(|| {
            let (lhs, rhs) = (self.range(it.lhs, it.ty), self.range(it.rhs, it.ty));
            if it.overflow == Overflow::Wraps && Range::never_overflows(it.op, it.ty, lhs, rhs) {
                return Rule::NoOverflow.gives(Binary { overflow: Overflow::Never, ..it });
            }
            let range =
                Range::of(&it.into(), |operand, _| if operand == it.lhs { lhs } else { rhs });
            constant(Rule::SingleValue, it.ty, range?.constant()?)
        })
    }

    /// Simplifies `op` and gives its value, adding an instruction if it takes one.
    fn emit(&mut self, mut op: Op) -> Operand {
        self.rewrite_fully(&mut op);
        if let Op::Copy { value, .. } = op {
            return value;
        }
        let dest = self.function.new_temp(op.result_type().expect("a rule emits values"));
        self.uses.push(1);
        self.ranges.add_var(self.function.vars[dest].ty);
        self.push(Inst { dest: Some(dest), op, origin: self.origin });
        dest.into()
    }

    fn emit_binary(&mut self, op: BinaryOp, ty: Type, lhs: Operand, rhs: Operand) -> Operand {
        self.emit(Op::binary(op, ty, lhs, rhs))
    }

    fn emit_immediate(&mut self, op: BinaryOp, ty: Type, lhs: Operand, bits: i64) -> Operand {
        self.emit_binary(op, ty, lhs, Operand::Const(ty.normalize(bits)))
    }

    fn emit_convert(&mut self, op: Conversion, from: Type, to: Type, value: Operand) -> Operand {
        self.emit(Op::Convert { op, from, to, value })
    }

    #[inline]
    fn range(&self, operand: Operand, ty: Type) -> Range {
        self.ranges.of(operand, ty)
    }

    #[inline]
    fn definition(&self, operand: Operand) -> Option<&Op> {
        self.definitions.op(self.function, operand)
    }

    #[inline]
    fn as_binary(&self, operand: Operand) -> Option<Binary> {
        let Op::Binary { op, ty, overflow, lhs, rhs } = *self.definition(operand)? else {
            return None;
        };
        Some(Binary { op, ty, overflow, lhs, rhs })
    }

    /// The two sides, if `operand` is the result of `op`.
    #[inline]
    fn sides(&self, operand: Operand, op: BinaryOp) -> Option<(Operand, Operand)> {
        self.as_binary(operand).filter(|it| it.op == op).map(|it| (it.lhs, it.rhs))
    }

    /// The left side and the constant, if `operand` is the result of `op` with one.
    #[inline]
    fn with_constant(&self, operand: Operand, op: BinaryOp) -> Option<(Operand, i64)> {
        self.sides(operand, op).and_then(|(lhs, rhs)| Some((lhs, rhs.constant()?)))
    }

    /// What was converted, if `operand` is the result of `wanted`.
    #[inline]
    fn converted(&self, operand: Operand, wanted: Conversion) -> Option<Operand> {
        match *self.definition(operand)? {
            Op::Convert { op, value, .. } if op == wanted => Some(value),
            _ => None,
        }
    }

    fn is_used_once(&self, operand: Operand) -> bool {
        operand.var().is_some_and(|var| self.uses[var] <= 1)
    }
}
