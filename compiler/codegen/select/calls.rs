//! Moves to and from the registers that the calling convention fixes.

use smallvec::SmallVec;

use super::Selector;
use crate::codegen::isa::Target;
use crate::index::IndexVec;
use crate::ir::{self, AbiType, Arg, Operand, Param, SymbolId, Type, Var};
use crate::machine::{Call, Callee, Class, Op, Reg, RegSet};

/// The registers that each function may change, where that is known.
pub type Clobbers = IndexVec<SymbolId, Option<RegSet>>;

/// Hands out the registers of each class in order.
struct Sequence {
    rest: [&'static [Reg]; Class::COUNT],
    taken: RegSet,
}

impl Sequence {
    fn new(registers: [&'static [Reg]; Class::COUNT]) -> Self {
        Sequence { rest: registers, taken: RegSet::EMPTY }
    }

    fn next(&mut self, ty: Type) -> Reg {
        let reg = self.rest[Class::of(ty) as usize].split_off_first();
        let reg = *reg.expect("only what fits in registers is left");
        self.taken.insert(reg);
        reg
    }
}

impl<T: Target> Selector<'_, T> {
    /// What the function's convention preserves beyond the usual becomes a value like any other,
    /// from its entry to its returns.
    pub(super) fn name_preserved_registers(&mut self) {
        let registers = T::CONVENTION.variant(self.function.ms_abi).also_preserved;
        self.preserved = registers.iter().map(|&reg| (reg, self.temp(reg.class()))).collect();
        self.machine.has_vectors |= !registers.is_empty();
    }

    pub(super) fn receive_parameters(&mut self) {
        let entry = self.code.len();
        self.push(Op::Entry { defs: RegSet::EMPTY });
        let mut registers = Sequence::new(T::CONVENTION.arguments);
        for &param in &self.function.params {
            let Param::Scalar(var) = param else { unreachable!("aggregates were taken apart") };
            let source = registers.next(self.function.vars[var].ty);
            if self.is_wanted[var] {
                self.copy(self.register_of(var), source);
            }
        }
        for (reg, copy) in self.preserved.clone() {
            self.copy(copy, reg);
            registers.taken.insert(reg);
        }
        self.code[entry].op = Op::Entry { defs: registers.taken };
    }

    pub(super) fn give_results(&mut self, values: &[Arg]) -> Op<T::Inst> {
        let mut registers = Sequence::new(T::CONVENTION.results);
        self.fill(&mut registers, values);
        for (reg, copy) in self.preserved.clone() {
            self.copy(reg, copy);
            registers.taken.insert(reg);
        }
        Op::Return { uses: registers.taken }
    }

    fn fill(&mut self, registers: &mut Sequence, values: &[Arg]) {
        for &Arg { ty, value } in values {
            let AbiType::Scalar(ty) = ty else { unreachable!("aggregates were taken apart") };
            self.assign(registers.next(ty), value, ty);
        }
    }

    pub(super) fn call(&mut self, inst: &ir::Inst, call: &ir::Call, known: &Clobbers) {
        let convention = T::CONVENTION;
        let mut clobbers = self.volatile;
        let has_stub = |&symbol: &SymbolId| {
            self.options.code.plt
                || self.is_local(symbol)
                || self.module.symbols[symbol].traits.returns_twice
        };
        let callee = match call.direct_callee().filter(has_stub) {
            Some(symbol) => {
                clobbers = known[symbol].unwrap_or(clobbers);
                if self.module.symbols[symbol].traits.returns_twice {
                    self.machine.returns_twice = true;
                    clobbers = self.volatile | self.machine.allocatable();
                }
                Callee::Symbol(symbol)
            }
            None if call.tail => {
                self.assign(convention.tail_callee, call.callee, self.function.address_type);
                Callee::Reg(convention.tail_callee)
            }
            None => Callee::Reg(self.reg(call.callee, self.function.address_type)),
        };

        let mut arguments = Sequence::new(convention.arguments);
        self.fill(&mut arguments, &call.args);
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

        let mut results = Sequence::new(convention.results);
        let source = |var| (var, results.next(self.function.vars[var].ty));
        let sources: SmallVec<[(Var, Reg); 2]> = inst.results().map(source).collect();
        let defs = results.taken;
        self.push(Op::Call(Box::new(Call { callee, uses, defs, clobbers: clobbers | defs })));
        sources.into_iter().for_each(|(var, source)| self.receive(var, source));
    }
}
