//! Moves to and from the registers that the calling convention fixes.

use super::{Input, Selector};
use crate::codegen::isa::Target;
use crate::index::IndexVec;
use crate::ir::{self, AbiType, Operand, Param, SymbolId, Type, Var};
use crate::machine::{Call, Callee, Class, Instruction, Op, Reg, RegSet};

/// The registers that each function may change, where that is known.
pub type Clobbers = IndexVec<SymbolId, Option<RegSet>>;

/// Hands out the registers of each class in order.
struct Sequence {
    rest: [&'static [Reg]; 2],
    taken: RegSet,
}

impl Sequence {
    fn new(registers: [&'static [Reg]; 2]) -> Self {
        Sequence { rest: registers, taken: RegSet::EMPTY }
    }

    fn next(&mut self, ty: Type) -> Reg {
        let reg = self.rest[Class::of(ty) as usize].split_off_first();
        let reg = *reg.expect("expansion leaves only what fits in registers");
        self.taken.insert(reg);
        reg
    }
}

impl<T: Target> Selector<'_, T> {
    pub(super) fn receive_parameters(&mut self) {
        let entry = self.code.len();
        self.push(Op::Entry { defs: RegSet::EMPTY });
        let mut registers = Sequence::new(T::CONVENTION.arguments);
        for &param in &self.function.params {
            let Param::Scalar(var) = param else { unreachable!("parameters were expanded") };
            let source = registers.next(self.function.vars[var].ty);
            if self.is_wanted[var] {
                self.copy(self.home(var), source);
            }
        }
        self.code[entry].op = Op::Entry { defs: registers.taken };
    }

    pub(super) fn give_results(
        &mut self,
        first: Option<Operand>,
        second: Option<Var>,
    ) -> Op<T::Inst> {
        let mut registers = Sequence::new(T::CONVENTION.results);
        if let Some(first) = first {
            for value in std::iter::once(first).chain(second.map(Operand::Var)) {
                let ty = match value {
                    Operand::Var(var) => self.function.vars[var].ty,
                    _ => self.function.result.map_or(Type::ADDRESS, AbiType::operand_type),
                };
                self.assign(registers.next(ty), value, ty);
            }
        }
        Op::Return { uses: registers.taken }
    }

    pub(super) fn call(&mut self, dest: Option<Var>, call: &ir::Call, input: Input) {
        let (convention, file) = (T::CONVENTION, T::Inst::REGISTERS);
        let mut clobbers = file.allocatable() - file.callee_saved;
        let has_stub = |&symbol: &SymbolId| {
            self.options.code.plt
                || self.is_local(symbol)
                || self.module.symbols[symbol].traits.returns_twice
        };
        let callee = match call.direct_callee().filter(has_stub) {
            Some(symbol) => {
                clobbers = input.clobbers[symbol].unwrap_or(clobbers);
                if self.module.symbols[symbol].traits.returns_twice {
                    self.machine.returns_twice = true;
                    clobbers = file.allocatable();
                }
                Callee::Symbol(symbol)
            }
            None if call.tail => {
                self.assign(convention.tail_callee, call.callee, Type::ADDRESS);
                Callee::Reg(convention.tail_callee)
            }
            None => Callee::Reg(self.reg(call.callee, Type::ADDRESS)),
        };

        let mut arguments = Sequence::new(convention.arguments);
        for arg in &call.args {
            let ty = arg.ty.operand_type();
            self.assign(arguments.next(ty), arg.value, ty);
        }
        let mut uses = arguments.taken;
        if let (Some(count), Some(_)) = (convention.float_count, call.named_args) {
            let floats = (uses & RegSet::of_class(Class::Float)).len();
            self.assign(count, Operand::Const(floats as i64), Type::I32);
            uses.insert(count);
        }
        if call.tail {
            let call = Call { callee, uses, defs: RegSet::EMPTY, clobbers };
            return self.push(Op::TailCall(Box::new(call)));
        }

        let second = dest.and_then(|first| input.expanded.pairs.received.get(&first).copied());
        let mut results = Sequence::new(convention.results);
        let sources =
            [dest, second].map(|var| Some((var?, results.next(self.function.vars[var?].ty))));
        let defs = results.taken;
        self.push(Op::Call(Box::new(Call { callee, uses, defs, clobbers: clobbers | defs })));
        for (var, source) in sources.into_iter().flatten() {
            if self.is_wanted[var] || !self.has_one_def(var) {
                self.copy(self.home(var), source);
            }
        }
    }
}
