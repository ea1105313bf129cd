//! Wide arguments and results, which travel as records, and the operations that become calls.

use super::{Halves, Splitter};
use crate::ir::{
    AbiType, Access, Arg, BinaryOp, Call, CallResult, Conversion, Op, Operand, Param, Routine,
    Slot, SlotId, Type, Var,
};

impl Splitter<'_> {
    fn new_slot(&mut self) -> SlotId {
        let align = self.wide.size();
        self.code.function.slots.push(Slot { size: align.into(), align, local: None })
    }

    fn read_slot(&mut self, slot: SlotId) -> Halves {
        self.load(Access::plain(self.wide), Operand::Slot(slot, 0), 0)
    }

    /// The address of a record that holds `value`.
    pub(super) fn in_memory(&mut self, value: Operand) -> Operand {
        let address = Operand::Slot(self.new_slot(), 0);
        self.store(Access::plain(self.wide), address, 0, self.halves(value));
        address
    }

    pub(super) fn receive_parameters(&mut self) {
        for index in 0..self.code.function.params.len() {
            if let Param::Scalar(var) = self.code.function.params[index]
                && self.partners[var].is_some()
            {
                let slot = self.new_slot();
                self.code.function.params[index] = Param::Aggregate(self.layout, slot);
                let value = self.read_slot(slot);
                self.assign(var, value);
            }
        }
    }

    pub(super) fn next_argument(&mut self, list: Operand) -> Halves {
        let (slot, layout) = (self.new_slot(), self.layout);
        self.code.effect(Op::VaArgAggregate { list, layout, to: Operand::Slot(slot, 0) });
        self.read_slot(slot)
    }

    pub(super) fn call(&mut self, dest: Option<Var>, mut call: Call) {
        let (wide, layout) = (self.wide, self.layout);
        for arg in call.args.iter_mut().filter(|arg| arg.ty == AbiType::Scalar(wide)) {
            *arg = Arg { ty: AbiType::Aggregate(layout), value: self.in_memory(arg.value) };
        }
        if call.result != CallResult::Scalar(wide) {
            return self.code.push(dest, Op::Call(Box::new(call)));
        }
        let slot = self.new_slot();
        call.result = CallResult::Aggregate { layout, to: Operand::Slot(slot, 0) };
        self.code.effect(Op::Call(Box::new(call)));
        if let Some(dest) = dest {
            let value = self.read_slot(slot);
            self.assign(dest, value);
        }
    }

    fn call_routine(&mut self, dest: Option<Var>, routine: Routine, args: &[Arg], result: Type) {
        let callee = Operand::Global(self.routines.symbol(self.module, routine), 0);
        self.call(dest, Call::new(callee, args.into(), CallResult::Scalar(result)));
    }

    pub(super) fn divide(&mut self, dest: Option<Var>, op: BinaryOp, lhs: Operand, rhs: Operand) {
        let power = rhs.constant().filter(|&divisor| divisor > 0 && divisor.count_ones() == 1);
        let (op, rhs) = match (op, power) {
            (BinaryOp::UDiv, Some(power)) => (BinaryOp::UShr, power.ilog2().into()),
            (BinaryOp::URem, Some(power)) => (BinaryOp::And, power - 1),
            _ => {
                let args = [lhs, rhs].map(|value| Arg { ty: AbiType::Scalar(self.wide), value });
                let routine = Routine::Binary(op, self.wide.into());
                return self.call_routine(dest, routine, &args, self.wide);
            }
        };
        let value = self.binary(op, self.halves(lhs), self.halves(Operand::Const(rhs)));
        dest.into_iter().for_each(|dest| self.assign(dest, value));
    }

    pub(super) fn convert_float(
        &mut self,
        dest: Option<Var>,
        op: Conversion,
        source: Type,
        result: Type,
        value: Operand,
    ) {
        let is_unsigned = matches!(op, Conversion::UnsignedToFloat | Conversion::FloatToUnsigned);
        let (from, to) = (source.into(), result.into());
        let routine = match result.is_float() {
            true => Routine::IntegerToFloat { from, to, is_unsigned },
            false => Routine::FloatToInteger { from, to, is_unsigned },
        };
        self.call_routine(dest, routine, &[Arg { ty: AbiType::Scalar(source), value }], result);
    }
}
