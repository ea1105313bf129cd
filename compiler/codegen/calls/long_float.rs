//! Computes with binary128 by calling libgcc's routines, which take and give each long float in
//! two integer registers.

use super::CallLowering;
use crate::codegen::helpers::long_float_routine;
use crate::ir::{AbiType, Arg, Call, CallResult, Cond, LongFloat, Op, Operand, Test, Type};

const HALVES: [i32; 2] = [0, 8];

impl CallLowering<'_> {
    pub(super) fn call_long_float_routine(&mut self, long: &LongFloat) -> Option<Operand> {
        let scalar = |ty, value| Arg { ty: AbiType::Scalar(ty), value };
        let mut args = Vec::new();
        for from in long.sources() {
            args.extend(HALVES.map(|at| scalar(Type::I64, self.code.load(Type::I64, from, at))));
        }
        if let LongFloat::From { from, value, .. } = *long {
            args.push(scalar(from, value));
        }
        let callee = Operand::Global(self.helpers.routines[long_float_routine(long)], 0);
        let result = CallResult::Scalar(long.result_type().unwrap_or(Type::I64));
        let mut call = Box::new(Call::new(callee, args, result));

        if let Some(to) = long.destination() {
            let halves = HALVES.map(|_| self.code.function.new_temp(Type::I64));
            call.results = halves.into();
            self.code.push(None, Op::Call(call));
            for (at, half) in HALVES.into_iter().zip(halves) {
                self.code.store(Type::I64, to, at, half.into());
            }
            return None;
        }
        let lhs = self.code.value(Op::Call(call));
        let LongFloat::Compare { cond, .. } = *long else { return Some(lhs) };
        // Each routine gives a number that relates to zero as its operands do to each other.
        let cond = match cond {
            Cond::FEq => Cond::Eq,
            Cond::FLt => Cond::SLt,
            Cond::FLe => Cond::SLe,
            Cond::FGt => Cond::SGt,
            Cond::FGe => Cond::SGe,
            _ => Cond::Ne,
        };
        Some(self.code.value(Op::Compare(Test {
            cond,
            ty: Type::I32,
            lhs,
            rhs: Operand::Const(0),
        })))
    }
}
