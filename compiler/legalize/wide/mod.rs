//! Splits each integer that is twice as wide as a register into its two halves.
//!
//! A wide variable keeps its low half and gets a partner for the high one. Arithmetic is spelled
//! out, but division and conversions to and from floats call a routine. The psABIs pass a wide
//! integer as a record of its halves, so that is what it becomes in a call.
//!
//! An `I128` is split before any pass, since none knows of it. An `I64` is split once the passes
//! have made the most of it, and they then clean up the halves.
//!
//! It keeps SSA form, and assumes that no atomic operation or `asm` operand is wide.

mod arithmetic;
mod calls;
mod control;

use super::rewrite::{self, Rewriter, mentions};
use crate::index::IndexVec;
use crate::ir::debug::{Binding, Form, Tracking};
use crate::ir::{
    AbiType, Access, BinaryOp, BlockId, Conversion, Field, FieldKind, Function, Inst, Layout,
    LayoutId, Module, Op, Operand, Param, Phi, Routine, SymbolId, Terminator, Type, Var, VarInfo,
};

/// A wide value.
#[derive(Clone, Copy)]
struct Halves {
    low: Operand,
    high: Operand,
}

/// What all assignments to a wide variable agree that its high half is.
#[derive(Clone, Copy, PartialEq)]
enum High {
    Zero,
    /// Copies of the low half's sign.
    Sign,
    Any,
}

struct Splitter<'a> {
    out: Rewriter<'a>,
    wide: Type,
    half: Type,
    /// The record that a wide value is passed as.
    layout: LayoutId,
    /// The high half of each wide variable.
    partners: IndexVec<Var, Option<Var>>,
    highs: IndexVec<Var, High>,
}

/// Gives the functions that changed.
pub fn split(module: &mut Module) -> Vec<SymbolId> {
    let (half, wide) = (module.register_type(), Type::integer(2 * module.machine.register_bits));
    let mut layout = None;
    rewrite::each_function(
        module,
        |function| mentions(function, wide),
        |out| {
            let layout =
                *layout.get_or_insert_with(|| out.module.layouts.push(record_of_halves(half)));
            let highs = high_halves(out.code.function);
            let partners = add_partners(out.code.function, wide, half);
            Splitter { out, wide, half, layout, partners, highs }.run();
        },
    )
}

fn record_of_halves(half: Type) -> Layout {
    let field = |offset| Field { offset, kind: FieldKind::Scalar(half.into()) };
    let (size, fields) = (2 * half.size(), [0, half.size()].map(field).into());
    Layout { size: size.into(), align: size, fields, opaque: false }
}

/// Most wide values are extended words, and knowing so spares most of a multiplication.
fn high_halves(function: &Function) -> IndexVec<Var, High> {
    let mut highs = IndexVec::filled(None, function.vars.len());
    for param in &function.params {
        if let &Param::Scalar(var) = param {
            highs[var] = Some(High::Any);
        }
    }
    for Inst { dest, op, .. } in function.insts() {
        let Some(dest) = *dest else { continue };
        let high = match op {
            Op::Convert { op: Conversion::ZeroExtend, .. } => High::Zero,
            Op::Convert { op: Conversion::SignExtend, .. } => High::Sign,
            _ => High::Any,
        };
        highs[dest] = Some(if highs[dest].is_none_or(|it| it == high) { high } else { High::Any });
    }
    highs.iter().map(|high| high.unwrap_or(High::Any)).collect()
}

fn add_partners(function: &mut Function, wide: Type, half: Type) -> IndexVec<Var, Option<Var>> {
    let vars = &mut function.vars;
    let mut partners = IndexVec::filled(None, vars.len());
    for var in vars.ids() {
        if vars[var].ty == wide {
            vars[var].ty = half;
            partners[var] = Some(vars.push(VarInfo { ty: half, local: vars[var].local }));
        }
    }
    partners
}

impl Splitter<'_> {
    fn run(mut self) {
        let blocks = || self.out.code.function.blocks.ids();
        let (first, second) = (blocks(), blocks());
        first.for_each(|id| self.split_phis(id));
        second.for_each(|id| self.rebuild(id));
        if self.out.code.function.result == Some(AbiType::Scalar(self.wide)) {
            self.out.code.function.result = Some(AbiType::Aggregate(self.layout));
        }
        self.split_bindings();
    }

    fn split_phis(&mut self, id: BlockId) {
        let mut phis = std::mem::take(&mut self.out.code.function.blocks[id].phis);
        for index in 0..phis.len() {
            let Some(dest) = self.partners[phis[index].dest] else { continue };
            let split = |(from, value): &mut (BlockId, Operand)| {
                let Halves { low, high } = self.halves(*value);
                *value = low;
                (*from, high)
            };
            let inputs = phis[index].inputs.iter_mut().map(split).collect();
            phis.push(Phi { dest, inputs });
        }
        self.out.code.function.blocks[id].phis = phis;
    }

    fn rebuild(&mut self, id: BlockId) {
        let insts = self.out.reopen(id);
        if id == self.out.code.function.entry() {
            self.receive_parameters();
        }
        insts.into_iter().for_each(|inst| self.instruction(inst));
        let returns_wide = self.out.code.function.result == Some(AbiType::Scalar(self.wide));
        let terminator = match self.out.take_terminator() {
            Terminator::Branch { test, if_true, if_false, expect } if test.ty == self.wide => {
                return self.branch(test, [if_true, if_false], expect);
            }
            Terminator::Switch(switch) if switch.ty == self.wide => return self.switch(&switch),
            Terminator::Return(Some(value)) if returns_wide => {
                Terminator::Return(Some(self.in_memory(value)))
            }
            other => other,
        };
        self.out.code.terminate(terminator);
    }

    fn instruction(&mut self, Inst { dest, op, origin }: Inst) {
        self.out.code.origin = origin;
        if !op.involves(self.wide) {
            return self.out.code.push(dest, op);
        }
        let value = match op {
            Op::Copy { value, .. } => self.halves(value),
            Op::Unary { op, value, .. } => self.unary(op, self.halves(value)),
            Op::Binary { op, lhs, rhs, .. } if op.is_integer_division() => {
                return self.divide(dest, op, lhs, rhs);
            }
            Op::Binary { op: BinaryOp::Mul, lhs, rhs, .. }
                if !self.out.machine().features.multiply =>
            {
                return self.multiply(dest, lhs, rhs);
            }
            Op::Binary {
                op: op @ (BinaryOp::Shl | BinaryOp::UShr | BinaryOp::SShr),
                lhs,
                rhs,
                ..
            } if self.out.machine().favours_size
                && self.wide == Type::I64
                && rhs.var().is_some() =>
            {
                let last_bit = Operand::Const((self.wide.bits() - 1).into());
                let count = self.word(BinaryOp::And, self.halves(rhs).low, last_bit);
                let args = [(self.wide, lhs), (self.half, count)];
                return self.call_routine(
                    dest,
                    Routine::Binary(op, self.wide.into()),
                    &args,
                    self.wide,
                );
            }
            Op::Binary { op: BinaryOp::Mul, lhs, rhs, .. }
                if self.is_signed_word(lhs) && self.is_signed_word(rhs) =>
            {
                self.product(BinaryOp::SMulHigh, self.halves(lhs).low, self.halves(rhs).low)
            }
            Op::Binary { op, lhs, rhs, .. } => self.binary(op, self.halves(lhs), self.halves(rhs)),
            Op::Convert { op: Conversion::Bitcast, to, value, .. } if to.is_float() => {
                let address = self.in_memory(value);
                return self
                    .out
                    .code
                    .push(dest, Op::Load { access: to.into(), address, offset: 0 });
            }
            Op::Convert { op: Conversion::Bitcast, from, value, .. } => self.bits_of(from, value),
            Op::Convert { op, from, to, value } if from.is_float() || to.is_float() => {
                return self.call_routine(
                    dest,
                    Routine::conversion(op, from, to),
                    &[(from, value)],
                    to,
                );
            }
            Op::Convert { op: op @ Conversion::Truncate, to, value, .. } => {
                let op = self.resized(op, self.half, to, self.halves(value).low);
                return self.out.code.push(dest, op);
            }
            Op::Convert { op, from, value, .. } => self.extend(op, from, value),
            Op::Compare(test) => {
                let test = self.test(test);
                return self.out.code.push(dest, Op::Compare(test));
            }
            Op::Select(select) if select.ty == self.wide => self.select(*select),
            Op::Select(mut select) => {
                select.test = self.test(select.test);
                return self.out.code.push(dest, Op::Select(select));
            }
            Op::Load { access, address, offset } => self.load(access, address, offset),
            Op::Store { access, address, offset, value } => {
                return self.store(access, address, offset, self.halves(value));
            }
            Op::Call(call) => return self.call(dest, *call),
            Op::VaArg { list, .. } => self.next_argument(list),
            _ => unreachable!("the verifier refuses a wide {op:?}"),
        };
        dest.into_iter().for_each(|dest| self.assign(dest, value));
    }

    fn halves(&self, value: Operand) -> Halves {
        let high = match value {
            Operand::Const(bits) => {
                let [low, high] = [bits, bits >> self.half.bits().min(63)];
                let [low, high] = [low, high].map(|it| Operand::Const(self.half.normalize(it)));
                return Halves { low, high };
            }
            Operand::Var(var) if self.highs[var] == High::Zero => Operand::Const(0),
            Operand::Var(var) => self.partner(var).into(),
            Operand::Slot(..) | Operand::Global(..) => unreachable!("an address is not wide"),
        };
        Halves { low: value, high }
    }

    fn partner(&self, var: Var) -> Var {
        self.partners[var].expect("the variable is wide")
    }

    fn is_signed_word(&self, value: Operand) -> bool {
        match value {
            Operand::Var(var) => self.highs[var] == High::Sign,
            _ => value.constant().is_some_and(|bits| self.half.normalize(bits) == bits),
        }
    }

    fn assign(&mut self, dest: Var, Halves { low, mut high }: Halves) {
        let ty = self.half;
        // As after `x <<= 64`.
        if high == dest.into() {
            high = self.out.code.value(Op::Copy { ty, value: high });
        }
        self.out.code.assign(dest, Op::Copy { ty, value: low });
        self.out.code.assign(self.partner(dest), Op::Copy { ty, value: high });
    }

    fn resized(&self, op: Conversion, from: Type, to: Type, value: Operand) -> Op {
        if from == to { Op::Copy { ty: to, value } } else { Op::Convert { op, from, to, value } }
    }

    fn extend(&mut self, op: Conversion, from: Type, value: Operand) -> Halves {
        let low = self.out.code.value(self.resized(op, from, self.half, value));
        if op == Conversion::ZeroExtend {
            Halves::unsigned(low)
        } else {
            Halves { low, high: self.sign(low) }
        }
    }

    /// The access to each half, and where that lies.
    fn accesses(&self, whole: Access, offset: i32) -> [(Access, i32); 2] {
        let access = Access { ty: self.half.into(), ..whole }.aligned_to(whole.align.into());
        [(access, offset), (access, offset + self.half.size() as i32)]
    }

    fn load(&mut self, access: Access, address: Operand, offset: i32) -> Halves {
        let [low, high] = self
            .accesses(access, offset)
            .map(|(access, at)| self.out.code.load(access, address, at));
        Halves { low, high }
    }

    fn store(&mut self, access: Access, address: Operand, offset: i32, value: Halves) {
        let accesses = self.accesses(access, offset);
        for ((access, at), half) in accesses.into_iter().zip([value.low, value.high]) {
            self.out.code.store(access, address, at, half);
        }
    }

    /// A debugger finds a wide variable in two parts.
    fn split_bindings(&mut self) {
        let size = self.half.size() as u8;
        let Some(Tracking { states, heirs, .. }) = self.out.code.function.debug.as_deref_mut()
        else {
            return;
        };
        let split = |binding: &Binding<Operand>| {
            let value = heirs.current(binding.value);
            let start = if let Form::Part { offset, .. } = binding.form { offset } else { 0 };
            let part = |offset: u8, value| Binding {
                form: Form::Part { offset: start + u32::from(offset), size },
                value,
                ..*binding
            };
            let is_narrow = matches!(binding.form, Form::Part { size: own, .. } if own <= size);
            match value.var().and_then(|var| *self.partners.get(var)?).filter(|_| !is_narrow) {
                Some(high) => [Some(part(0, value)), Some(part(size, high.into()))],
                None => [Some(*binding), None],
            }
        };
        for state in states.iter_mut() {
            state.bindings = state.bindings.iter().flat_map(split).flatten().collect();
            state.limit();
        }
    }
}

impl Halves {
    fn unsigned(low: Operand) -> Halves {
        Halves { low, high: Operand::Const(0) }
    }
}
