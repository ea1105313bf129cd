//! Wide arguments and results, which travel as records, and the operations that become calls.

use super::{Halves, Splitter};
use crate::ir::{
    AbiType, Access, Arg, BinaryOp, Call, CallResult, Op, Operand, Param, Routine, Slot, SlotId,
    Type, Var,
};
use crate::legalize::words::terms;

/// A constant factor of more powers of two than this is left to the routine.
const MAX_TERMS: usize = 2;

impl Splitter<'_> {
    fn new_slot(&mut self) -> SlotId {
        let (size, most) = (self.wide.size(), self.out.machine().abi.stack_align);
        self.out.code.function.slots.push(Slot {
            size: size.into(),
            align: size.min(most),
            local: None,
        })
    }

    fn read_slot(&mut self, slot: SlotId) -> Halves {
        self.load(Access::plain(self.wide), Operand::Slot(slot, 0), 0)
    }

    /// No instruction moves a float into two registers.
    pub(super) fn bits_of(&mut self, ty: Type, float: Operand) -> Halves {
        let slot = self.new_slot();
        self.out.code.store(ty, Operand::Slot(slot, 0), 0, float);
        self.read_slot(slot)
    }

    /// The address of a record that holds `value`.
    pub(super) fn in_memory(&mut self, value: Operand) -> Operand {
        let address = Operand::Slot(self.new_slot(), 0);
        self.store(Access::plain(self.wide), address, 0, self.halves(value));
        address
    }

    pub(super) fn receive_parameters(&mut self) {
        for index in 0..self.out.code.function.params.len() {
            if let Param::Scalar(var) = self.out.code.function.params[index]
                && self.partners[var].is_some()
            {
                let slot = self.new_slot();
                self.out.code.function.params[index] = Param::Aggregate(self.layout, slot);
                let value = self.read_slot(slot);
                self.assign(var, value);
            }
        }
    }

    pub(super) fn next_argument(&mut self, list: Operand) -> Halves {
        let (slot, layout) = (self.new_slot(), self.layout);
        self.out.code.effect(Op::VaArgAggregate { list, layout, to: Operand::Slot(slot, 0) });
        self.read_slot(slot)
    }

    pub(super) fn call(&mut self, dest: Option<Var>, mut call: Call) {
        let (wide, layout) = (self.wide, self.layout);
        for arg in call.args.iter_mut().filter(|arg| arg.ty == AbiType::Scalar(wide)) {
            *arg = Arg { ty: AbiType::Aggregate(layout), value: self.in_memory(arg.value) };
        }
        if call.result != CallResult::Scalar(wide) {
            return self.out.code.push(dest, Op::Call(Box::new(call)));
        }
        let slot = self.new_slot();
        call.tail = false;
        call.result = CallResult::Aggregate { layout, to: Operand::Slot(slot, 0) };
        self.out.code.effect(Op::Call(Box::new(call)));
        if let Some(dest) = dest {
            let value = self.read_slot(slot);
            self.assign(dest, value);
        }
    }

    pub(super) fn call_routine(
        &mut self,
        dest: Option<Var>,
        routine: Routine,
        args: &[(Type, Operand)],
        result: Type,
    ) {
        let call = self.out.call_of(routine, args, result);
        self.call(dest, call);
    }

    fn binary_routine(&mut self, dest: Option<Var>, op: BinaryOp, args: [Operand; 2]) {
        let ty = self.wide;
        self.call_routine(dest, Routine::Binary(op, ty.into()), &args.map(|it| (ty, it)), ty);
    }

    /// On a machine that cannot.
    pub(super) fn multiply(&mut self, dest: Option<Var>, lhs: Operand, rhs: Operand) {
        let terms = rhs.constant().map(|factor| terms(factor, self.wide.bits()));
        let Some(terms) = terms.filter(|terms| terms.len() <= MAX_TERMS) else {
            return self.binary_routine(dest, BinaryOp::Mul, [lhs, rhs]);
        };
        let (value, zero) = (self.halves(lhs), self.halves(Operand::Const(0)));
        let product = terms.into_iter().fold(zero, |sum, (exponent, is_negative)| {
            let count = self.halves(Operand::Const(exponent.into()));
            let term = self.binary(BinaryOp::Shl, value, count);
            self.binary(if is_negative { BinaryOp::Sub } else { BinaryOp::Add }, sum, term)
        });
        dest.into_iter().for_each(|dest| self.assign(dest, product));
    }

    pub(super) fn divide(&mut self, dest: Option<Var>, op: BinaryOp, lhs: Operand, rhs: Operand) {
        let power = rhs.constant().filter(|&divisor| divisor > 0 && divisor.count_ones() == 1);
        let (op, rhs) = match (op, power) {
            (BinaryOp::UDiv, Some(power)) => (BinaryOp::UShr, power.ilog2().into()),
            (BinaryOp::URem, Some(power)) => (BinaryOp::And, power - 1),
            _ => return self.binary_routine(dest, op, [lhs, rhs]),
        };
        let value = self.binary(op, self.halves(lhs), self.halves(Operand::Const(rhs)));
        dest.into_iter().for_each(|dest| self.assign(dest, value));
    }
}
