//! The callee's side of the convention: receiving parameters, and returning.

use smallvec::SmallVec;

use super::{CallLowering, result_parts};
use crate::codegen::abi::{ArgLocation, ArgPart, Placement};
use crate::ir::{
    AbiType, Arg, Function, Layout, LongFloat, Op, Operand, Param, Terminator, Type, Var,
};
use crate::machine::{Class, SlotKind};

impl CallLowering<'_> {
    pub(super) fn enter(&mut self, source: &Function) {
        let types: SmallVec<[AbiType; 8]> =
            source.params.iter().map(|&param| source.param_type(param)).collect();
        let signature = (self.convention.variant(source.ms_abi).classify)(
            self.module,
            &types,
            types.len(),
            source.result,
        );
        if signature.result.by_reference {
            let address = self.receive(signature.result.parts[0], source.address_type, None);
            self.result_address = Some(address);
            self.borrow_for_result(source, address);
        }
        for (&param, placement) in source.params.iter().zip(&signature.arguments) {
            self.parameter(param, placement);
        }

        let (mut starts_list, mut allocates) = (false, false);
        for inst in source.insts() {
            starts_list |= matches!(inst.op, Op::VaStart { .. });
            allocates |= matches!(inst.op, Op::StackAlloc { .. });
        }
        if starts_list {
            self.variadic_registers = Some((self.convention.save_registers)(self, &signature));
        }
        // Memory from `StackAlloc` lies above the stack arguments, so their size must be settled.
        if allocates {
            let sizes = source.insts().filter_map(|inst| match &inst.op {
                Op::Call(call) => Some(self.classify(call).stack_size),
                _ => None,
            });
            self.outgoing_slot(sizes.max().unwrap_or(0).next_multiple_of(self.stack_align()));
        }
        self.signature = signature;
    }

    fn parameter(&mut self, param: Param, placement: &Placement) {
        let (layout, slot) = match param {
            Param::Aggregate(layout, slot) => (&self.module.layouts[layout], slot),
            Param::Scalar(var) if placement.parts.len() > 1 => {
                let ty = self.code.function.vars[var].ty;
                let (address, layout) = self.scalar_in_memory(ty);
                self.receive_parts(placement, address, &layout);
                return self.code.assign(var, Op::Load { access: ty.into(), address, offset: 0 });
            }
            Param::Scalar(var) => {
                let (mark, ty) =
                    (self.code.function.vars.next_id(), self.code.function.vars[var].ty);
                let value = self.receive(placement.parts[0], ty, Some(var));
                if value != Operand::Var(var) {
                    self.code.define(var, value, mark);
                }
                return;
            }
        };
        let realigned = self.indirect_slots.get(&slot).copied();
        let to = realigned.unwrap_or(Operand::Slot(slot, 0));
        if placement.by_reference {
            let from = self.receive(placement.parts[0], self.module.address_type(), None);
            if !self.borrow(slot, from, layout) {
                self.copy(to, from, layout.size as u32, layout);
            }
            return;
        }
        let fits_in_place = |offset: u32| {
            let own = self.code.function.slots[slot];
            realigned.is_none()
                && own.size <= layout.size
                && offset.is_multiple_of(own.align.max(1))
        };
        if let [ArgPart { location: ArgLocation::Stack(offset), .. }] = placement.parts[..]
            && fits_in_place(offset)
        {
            self.slot_kinds[slot] = SlotKind::Incoming(offset as i32);
            return;
        }
        self.receive_parts(placement, to, layout);
    }

    fn receive_parts(&mut self, placement: &Placement, to: Operand, layout: &Layout) {
        for &part in &placement.parts {
            match part.location {
                ArgLocation::Reg(reg) => {
                    let ty = part.received_as(reg.class(), self.module);
                    let value = self.receive(part, ty, None);
                    self.store_part(part, ty, to, layout, value);
                }
                ArgLocation::Stack(offset) => {
                    let from = self.incoming(offset, part.size);
                    let to = self.code.displace(to, part.offset.into());
                    self.copy(to, from, part.size, layout);
                }
            }
        }
    }

    /// Gives a part of a parameter as a `ty`: in `var`, if it arrives as one in a register.
    fn receive(&mut self, part: ArgPart, ty: Type, var: Option<Var>) -> Operand {
        let reg = match part.location {
            ArgLocation::Reg(reg) => reg,
            ArgLocation::Stack(offset) => {
                let address = self.incoming(offset, part.size);
                return self.code.load(ty, address, 0);
            }
        };
        let function = &self.code.function;
        let is_of_class = |param: Param| matches!(param, Param::Scalar(var) if Class::of(function.vars[var].ty) == reg.class());
        let taken = (0..function.params.len()).filter(|&at| is_of_class(function.params[at]));
        let (taken, position) =
            (taken.collect::<SmallVec<[usize; 8]>>(), self.convention.position(reg));
        let carrier = if Class::of(ty) == reg.class() { ty } else { part.carrier(reg.class()) };
        for _ in taken.len()..position {
            self.next_argument_register(carrier);
        }
        let bits =
            var.filter(|_| carrier == ty).unwrap_or_else(|| self.code.function.new_temp(carrier));
        match taken.get(position) {
            // It was skipped on the way to a later register.
            Some(&at) => self.code.function.params[at] = Param::Scalar(bits),
            None => self.code.function.params.push(Param::Scalar(bits)),
        }
        self.code.reinterpret(carrier, ty, bits.into())
    }

    fn incoming(&mut self, offset: u32, size: u32) -> Operand {
        let align = self.module.machine.register_size();
        Operand::Slot(self.new_slot(size.into(), align, SlotKind::Incoming(offset as i32)), 0)
    }

    pub(super) fn va_start(&mut self, list: Operand) {
        let saved = self.variadic_registers.expect("entering looked for `VaStart`");
        let signature = std::mem::take(&mut self.signature);
        (self.convention.va_start)(self, list, &signature, saved);
        self.signature = signature;
    }

    /// Ends the block by returning `value`.
    pub(super) fn leave(&mut self, value: Option<Operand>) {
        let Some(AbiType::Aggregate(layout)) = self.code.function.result else {
            return self.code.terminate(Terminator::Return(value));
        };
        let layout = &self.module.layouts[layout];
        let mut values = Vec::new();
        if let Some(to) = self.result_address {
            if let Some(from) = value.filter(|&from| from != to) {
                self.copy(to, from, layout.size as u32, layout);
            }
            let ty = AbiType::Scalar(self.module.address_type());
            values.extend(self.convention.returns_result_address.then_some(Arg { ty, value: to }));
        } else if let Some(from) = value {
            for index in (0..self.signature.stacked_results).rev() {
                let from = self.code.displace(from, (index * LongFloat::SIZE).into());
                self.code.effect(Op::LongFloat(Box::new(LongFloat::Give { from })));
            }
            for (part, class) in result_parts(&self.signature.result.clone()) {
                let ty = part.carrier(class);
                values.push(Arg {
                    ty: AbiType::Scalar(ty),
                    value: self.load_part(part, ty, from, layout),
                });
            }
        }
        self.code.terminate(Terminator::ReturnValues(values.into()));
    }
}
