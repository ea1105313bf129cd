//! Splits each integer that is twice as wide as a register into its two halves.
//!
//! This runs on what the front end made, before any pass, so the optimizer sees only the halves. A
//! wide variable keeps its low half and gets a partner for the high one. Arithmetic is spelled out,
//! but division and conversions to and from floats call a routine. Both psABIs pass a wide integer
//! as a record of its halves, so that is what it becomes in a call.
//!
//! It assumes that the function is not in SSA form, and that no switch, atomic operation or `asm`
//! operand is wide.

mod arithmetic;
mod calls;

use crate::index::IndexVec;
use crate::ir::debug::{Binding, Form};
use crate::ir::{
    AbiType, Access, BinaryOp, BlockId, Builder, Conversion, Field, FieldKind, Function, Inst,
    Layout, LayoutId, Module, Op, Operand, Param, Routines, Terminator, Type, Var, VarInfo,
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
    module: &'a mut Module,
    routines: &'a mut Routines,
    code: Builder<'a>,
    wide: Type,
    half: Type,
    /// The record that a wide value is passed as.
    layout: LayoutId,
    /// The high half of each wide variable.
    partners: IndexVec<Var, Option<Var>>,
    highs: IndexVec<Var, High>,
}

pub fn split(module: &mut Module) {
    let (half, wide) = (module.register_type(), Type::integer(2 * module.machine.register_bits));
    let (mut routines, mut layout) = (Routines::default(), None);
    let mut functions = std::mem::take(&mut module.functions);
    for function in functions.iter_mut().filter(|function| mentions(function, wide)) {
        let layout = *layout.get_or_insert_with(|| module.layouts.push(record_of_halves(half)));
        let highs = high_halves(function);
        let partners = add_partners(function, wide, half);
        let (entry, origin) = (function.entry(), function.span.into());
        let (code, routines) = (Builder::new(function, entry, origin), &mut routines);
        Splitter { module, routines, code, wide, half, layout, partners, highs }.run();
    }
    module.functions = functions;
}

fn mentions(function: &Function, wide: Type) -> bool {
    let is_tested =
        |it: &Terminator| matches!(it, Terminator::Branch { test, .. } if test.ty == wide);
    function.result == Some(AbiType::Scalar(wide))
        || function.vars.iter().any(|var| var.ty == wide)
        || function.insts().any(|inst| inst.op.involves(wide))
        || function.blocks.iter().any(|block| is_tested(&block.terminator))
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
        for id in self.code.function.blocks.ids() {
            self.rebuild(id);
        }
        if self.code.function.result == Some(AbiType::Scalar(self.wide)) {
            self.code.function.result = Some(AbiType::Aggregate(self.layout));
        }
        self.split_bindings();
    }

    fn rebuild(&mut self, id: BlockId) {
        let block = &mut self.code.function.blocks[id];
        let (insts, origin) = (std::mem::take(&mut block.insts), block.terminator_origin);
        let mut terminator = std::mem::replace(&mut block.terminator, Terminator::Unreachable);
        self.code.block = id;
        if id == self.code.function.entry() {
            self.receive_parameters();
        }
        insts.into_iter().for_each(|inst| self.instruction(inst));
        self.code.origin = origin;
        let returns_wide = self.code.function.result == Some(AbiType::Scalar(self.wide));
        match &mut terminator {
            Terminator::Branch { test, .. } => *test = self.test(*test),
            Terminator::Return(Some(value)) if returns_wide => *value = self.in_memory(*value),
            _ => {}
        }
        self.code.terminate(terminator);
    }

    fn instruction(&mut self, Inst { dest, op, origin }: Inst) {
        self.code.origin = origin;
        if !op.involves(self.wide) {
            return self.code.push(dest, op);
        }
        let value = match op {
            Op::Copy { value, .. } => self.halves(value),
            Op::Unary { op, value, .. } => self.unary(op, self.halves(value)),
            Op::Binary { op, lhs, rhs, .. } if op.is_integer_division() => {
                return self.divide(dest, op, lhs, rhs);
            }
            Op::Binary { op: BinaryOp::Mul, lhs, rhs, .. }
                if self.is_signed_word(lhs) && self.is_signed_word(rhs) =>
            {
                self.product(BinaryOp::SMulHigh, self.halves(lhs).low, self.halves(rhs).low)
            }
            Op::Binary { op, lhs, rhs, .. } => self.binary(op, self.halves(lhs), self.halves(rhs)),
            Op::Convert { op, from, to, value } if from.is_float() || to.is_float() => {
                return self.convert_float(dest, op, from, to, value);
            }
            Op::Convert { op: op @ Conversion::Truncate, to, value, .. } => {
                let op = self.resized(op, self.half, to, self.halves(value).low);
                return self.code.push(dest, op);
            }
            Op::Convert { op, from, value, .. } => self.extend(op, from, value),
            Op::Compare(test) => {
                let test = self.test(test);
                return self.code.push(dest, Op::Compare(test));
            }
            Op::Load { access, address, offset } => self.load(access, address, offset),
            Op::Store { access, address, offset, value } => {
                return self.store(access, address, offset, self.halves(value));
            }
            Op::Call(call) => return self.call(dest, *call),
            Op::VaArg { list, .. } => self.next_argument(list),
            _ => unreachable!("the front end makes no wide {op:?}"),
        };
        dest.into_iter().for_each(|dest| self.assign(dest, value));
    }

    fn halves(&self, value: Operand) -> Halves {
        let high = match value {
            Operand::Const(bits) => Operand::Const(bits >> 63),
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
        value.var().is_none_or(|var| self.highs[var] == High::Sign)
    }

    fn assign(&mut self, dest: Var, Halves { low, mut high }: Halves) {
        let ty = self.half;
        // As after `x <<= 64`.
        if high == dest.into() {
            high = self.code.value(Op::Copy { ty, value: high });
        }
        self.code.assign(dest, Op::Copy { ty, value: low });
        self.code.assign(self.partner(dest), Op::Copy { ty, value: high });
    }

    fn resized(&self, op: Conversion, from: Type, to: Type, value: Operand) -> Op {
        if from == to { Op::Copy { ty: to, value } } else { Op::Convert { op, from, to, value } }
    }

    fn extend(&mut self, op: Conversion, from: Type, value: Operand) -> Halves {
        let low = self.code.value(self.resized(op, from, self.half, value));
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
        let [low, high] =
            self.accesses(access, offset).map(|(access, at)| self.code.load(access, address, at));
        Halves { low, high }
    }

    fn store(&mut self, access: Access, address: Operand, offset: i32, value: Halves) {
        let accesses = self.accesses(access, offset);
        for ((access, at), half) in accesses.into_iter().zip([value.low, value.high]) {
            self.code.store(access, address, at, half);
        }
    }

    /// A debugger finds a wide variable in two parts.
    fn split_bindings(&mut self) {
        let size = self.half.size() as u8;
        let split = |binding: &Binding<Operand>| {
            let part = |offset: u8, value| Binding {
                form: Form::Part { offset: offset.into(), size },
                value,
                ..*binding
            };
            match binding.value.var().and_then(|var| self.partners[var]) {
                Some(high) => [Some(part(0, binding.value)), Some(part(size, high.into()))],
                None => [Some(*binding), None],
            }
        };
        for state in self.code.function.debug.iter_mut().flat_map(|it| it.states.iter_mut()) {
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
