//! Floats that the machine cannot compute with, or that its ABI passes in integer registers.
//!
//! A *soft* float becomes the integer that has its bits, and each operation on it a call. A float
//! that has hardware but no float register in calls becomes an integer only as it crosses one.

use super::rewrite::{self, Rewriter, mentions};
use crate::ir::{
    AbiType, AsmOperandKind, BinaryOp, Call, CallResult, Cond, Conversion, Function, Inst, MemType,
    Module, Op, Operand, Param, Routine, SymbolId, Terminator, Test, Type, UnaryOp, Var,
};

struct Softener<'a>(Rewriter<'a>);

pub fn soften(module: &mut Module) -> Vec<SymbolId> {
    let passed = module.machine.abi.float_bits;
    let needs_it = |function: &Function| {
        [Type::F32, Type::F64].into_iter().any(|ty| ty.bits() > passed && mentions(function, ty))
    };
    rewrite::each_function(module, needs_it, |rewriter| Softener(rewriter).run())
}

impl Softener<'_> {
    fn is_soft(&self, ty: Type) -> bool {
        ty.is_float() && ty.bits() > self.0.machine().features.float_bits
    }

    /// The call that converts a wide integer is made here too, so that its float is passed rightly.
    fn needs_routine(&self, op: Conversion, from: Type, to: Type) -> bool {
        let is_wide = |ty: Type| !ty.is_float() && ty.bits() > self.0.machine().register_bits;
        let converts = from.is_float() != to.is_float() && op != Conversion::Bitcast;
        [from, to].into_iter().any(|ty| self.is_soft(ty) || converts && is_wide(ty))
    }

    /// The type that holds a `ty` from now on.
    fn held(&self, ty: Type) -> Type {
        if self.is_soft(ty) { Type::integer(ty.bits()) } else { ty }
    }

    fn stored(&self, ty: MemType) -> MemType {
        if self.is_soft(ty.value_type()) { self.held(ty.value_type()).into() } else { ty }
    }

    /// The type that a `ty` crosses a call as. The rest of its register may hold anything, which
    /// that of an `I32` may not.
    fn carrier(&self, ty: Type) -> Type {
        let machine = self.0.machine();
        match ty.is_float() && ty.bits() > machine.abi.float_bits {
            true => Type::integer(ty.bits().max(machine.register_bits)),
            false => ty,
        }
    }

    fn send(&mut self, ty: Type, value: Operand) -> Operand {
        let (held, bits, carrier) = (self.held(ty), Type::integer(ty.bits()), self.carrier(ty));
        if carrier == ty || value.constant().is_some() {
            return value;
        }
        let value = self.0.code.reinterpret(held, bits, value);
        match bits == carrier {
            true => value,
            false => self.0.code.convert(Conversion::SignExtend, bits, carrier, value),
        }
    }

    fn receive(&mut self, ty: Type, mut value: Operand) -> Operand {
        let (held, bits, carrier) = (self.held(ty), Type::integer(ty.bits()), self.carrier(ty));
        if carrier == ty {
            return value;
        }
        if bits != carrier {
            value = self.0.code.convert(Conversion::Truncate, carrier, bits, value);
        }
        self.0.code.reinterpret(bits, held, value)
    }

    fn run(mut self) {
        let function = &*self.0.code.function;
        let params: Vec<_> = function.params.iter().map(|&it| function.param_type(it)).collect();
        let result = function.result;
        for var in function.vars.ids() {
            self.0.code.function.vars[var].ty = self.held(self.0.code.function.vars[var].ty);
        }
        for id in self.0.code.function.blocks.ids() {
            let insts = self.0.reopen(id);
            if id == self.0.code.function.entry() {
                self.receive_parameters(&params);
            }
            insts.into_iter().for_each(|inst| self.instruction(inst));
            let mut terminator = self.0.take_terminator();
            match (&mut terminator, result) {
                (Terminator::Branch { test, .. }, _) => *test = self.test(*test),
                (Terminator::Return(Some(value)), Some(AbiType::Scalar(ty))) => {
                    *value = self.send(ty, *value)
                }
                _ => {}
            }
            self.0.code.terminate(terminator);
        }
        if let Some(AbiType::Scalar(ty)) = result {
            self.0.code.function.result = Some(AbiType::Scalar(self.carrier(ty)));
        }
    }

    fn receive_parameters(&mut self, types: &[AbiType]) {
        for (index, &ty) in types.iter().enumerate() {
            if let (Param::Scalar(var), AbiType::Scalar(ty)) =
                (self.0.code.function.params[index], ty)
                && self.carrier(ty) != self.held(ty)
            {
                let carried = self.0.code.function.new_temp(self.carrier(ty));
                self.0.code.function.params[index] = Param::Scalar(carried);
                let (mark, value) = (self.mark(), self.receive(ty, carried.into()));
                self.0.code.define(var, value, mark);
            }
        }
    }

    fn mark(&self) -> Var {
        self.0.code.function.vars.next_id()
    }

    fn instruction(&mut self, Inst { dest, mut op, origin }: Inst) {
        self.0.code.origin = origin;
        let mark = self.mark();
        let value = match op {
            Op::Unary { op, ty, value } if self.is_soft(ty) => self.unary(op, ty, value),
            Op::Binary { op, ty, lhs, rhs, .. } if self.is_soft(ty) => {
                self.routine(Routine::Binary(op, ty.into()), &[(ty, lhs), (ty, rhs)], ty)
            }
            Op::Convert { op, from, to, value } if self.needs_routine(op, from, to) => match op {
                _ if self.held(from) == self.held(to) && op == Conversion::Bitcast => value,
                _ if from == to => value,
                _ => self.routine(Routine::conversion(op, from, to), &[(from, value)], to),
            },
            Op::Call(call) => match self.call(*call, dest.is_some()) {
                Some(value) => value,
                None => return,
            },
            _ => {
                self.retype(&mut op);
                return self.0.code.push(dest, op);
            }
        };
        dest.into_iter().for_each(|dest| self.0.code.define(dest, value, mark));
    }

    /// For the operations that only move their floats, or test them.
    fn retype(&mut self, op: &mut Op) {
        match op {
            Op::Copy { ty, .. } | Op::VaArg { ty, .. } => *ty = self.held(*ty),
            Op::Load { access, .. } | Op::Store { access, .. } => {
                access.ty = self.stored(access.ty)
            }
            Op::Compare(test) => *test = self.test(*test),
            Op::Select(select) => {
                (select.test, select.ty) = (self.test(select.test), self.held(select.ty))
            }
            Op::Asm(asm) => {
                for operand in &mut asm.operands {
                    if let AsmOperandKind::Input(ty, _) | AsmOperandKind::Output(ty) =
                        &mut operand.kind
                    {
                        *ty = self.stored(*ty);
                    }
                }
            }
            _ => {}
        }
    }

    fn unary(&mut self, op: UnaryOp, ty: Type, value: Operand) -> Operand {
        let bits = self.held(ty);
        match op {
            UnaryOp::FNeg => self.0.code.immediate(BinaryOp::Xor, bits, value, bits.signed_min()),
            UnaryOp::FAbs => self.0.code.immediate(BinaryOp::And, bits, value, bits.signed_max()),
            _ => self.routine(Routine::SquareRoot(ty), &[(ty, value)], ty),
        }
    }

    fn test(&mut self, test @ Test { cond, ty, lhs, rhs }: Test) -> Test {
        if !self.is_soft(ty) {
            return test;
        }
        let order =
            self.routine(Routine::Compare(cond, ty.into()), &[(ty, lhs), (ty, rhs)], Type::I32);
        let cond = match cond {
            Cond::FEq => Cond::Eq,
            Cond::FLt => Cond::SLt,
            Cond::FLe => Cond::SLe,
            Cond::FGt => Cond::SGt,
            Cond::FGe => Cond::SGe,
            _ => Cond::Ne,
        };
        Test { cond, ty: Type::I32, lhs: order, rhs: Operand::Const(0) }
    }

    fn routine(&mut self, routine: Routine, args: &[(Type, Operand)], result: Type) -> Operand {
        let call = self.0.call_of(routine, args, result);
        self.call(call, true).expect("a routine has a result")
    }

    fn call(&mut self, mut call: Call, is_used: bool) -> Option<Operand> {
        for arg in &mut call.args {
            if let AbiType::Scalar(ty) = arg.ty {
                self.0.module.passed_soft_floats |= ty.is_float() && call.named_args.is_some();
                (arg.ty, arg.value) = (AbiType::Scalar(self.carrier(ty)), self.send(ty, arg.value));
            }
        }
        let result = if let CallResult::Scalar(ty) = call.result { Some(ty) } else { None };
        call.result = result.map_or(call.result, |ty| CallResult::Scalar(self.carrier(ty)));
        call.tail = false;
        let op = Op::Call(Box::new(call));
        let Some(ty) = result.filter(|_| is_used) else {
            self.0.code.effect(op);
            return None;
        };
        let value = self.0.code.value(op);
        Some(self.receive(ty, value))
    }
}
