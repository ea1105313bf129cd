//! The caller's side of the convention: passing arguments, and taking the result.

use smallvec::SmallVec;

use super::{CallLowering, result_parts};
use crate::codegen::abi::{ArgLocation, ArgPart, Signature};
use crate::ir::{
    AbiType, Arg, Call, CallResult, Conversion, Layout, LongFloat, Op, Operand, SlotId, Type, Var,
};
use crate::legalize::fits_in_a_row;
use crate::machine::{Class, SlotKind};

/// What goes into the argument registers of each class, by position.
type RegisterArguments = [SmallVec<[Arg; 8]>; Class::COUNT];

impl CallLowering<'_> {
    pub(super) fn classify(&self, call: &Call) -> Signature {
        let types: SmallVec<[AbiType; 8]> = call.args.iter().map(|arg| arg.ty).collect();
        let named = call.named_args.map_or(types.len(), |named| named as usize);
        (self.convention.variant(call.ms_abi).classify)(
            self.module,
            &types,
            named,
            call.result.abi_type(),
        )
    }

    /// Whether a call needs no rewriting, as most do not.
    fn is_plain(&self, call: &Call) -> bool {
        let mut free = (self.convention.argument_counts)(&self.module.machine);
        let takes_a_register = |arg: &Arg| match arg.ty {
            AbiType::Scalar(ty) if !ty.is_float() || call.named_args.is_none() => {
                let free = &mut free[Class::of(ty) as usize];
                free.checked_sub(1).map(|rest| *free = rest).is_some()
            }
            _ => false,
        };
        !call.has_aggregate_result() && !call.ms_abi && call.args.iter().all(takes_a_register)
    }

    /// Returns whether control comes back, which it does not after a tail call.
    pub(super) fn call(&mut self, mut dest: Option<Var>, call: &Call) -> bool {
        let mut lowered = Box::new(call.clone());
        lowered.tail &= !matches!(self.code.function.result, Some(AbiType::Aggregate(_)))
            && !call.has_aggregate_result()
            && !self.code.function.ms_abi
            && self.code.function.interrupt.is_none()
            && self.guard.is_none();
        if self.is_plain(call) {
            let goes_on = !lowered.tail;
            self.code.push(dest.filter(|_| goes_on), Op::Call(lowered));
            return goes_on;
        }
        let signature = self.classify(call);
        let stack_mark = self.align_arguments(call, &signature);
        lowered.args = self.arguments(call, &signature);
        lowered.tail &= signature.stack_size == 0
            && !signature.arguments.iter().any(|placement| placement.by_reference);

        let mut parts: SmallVec<[(ArgPart, Type, Var); 2]> = SmallVec::new();
        if call.has_aggregate_result() {
            for (part, class) in result_parts(&signature.result) {
                let ty = part.received_as(class, self.module);
                parts.push((part, ty, self.code.function.new_temp(ty)));
            }
            dest = parts.first().map(|part| part.2);
            lowered.result =
                parts.first().map_or(CallResult::Void, |part| CallResult::Scalar(part.1));
            if parts.len() > 1 {
                (dest, lowered.results) = (None, parts.iter().map(|part| part.2).collect());
            }
        }
        let goes_on = !lowered.tail;
        self.code.push(dest.filter(|_| goes_on), Op::Call(lowered));
        stack_mark.into_iter().for_each(|mark| self.code.effect(Op::StackRestore { mark }));
        if let CallResult::Aggregate { to, layout } = call.result {
            for index in 0..signature.stacked_results {
                let to = self.code.displace(to, (index * LongFloat::SIZE).into());
                self.code.effect(Op::LongFloat(Box::new(LongFloat::Take { to })));
            }
            for (part, ty, var) in parts {
                self.store_part(part, ty, to, &self.module.layouts[layout], var.into());
            }
        }
        goes_on
    }

    /// Stores the arguments that go on the stack, and gives the others.
    fn arguments(&mut self, call: &Call, signature: &Signature) -> Vec<Arg> {
        let mut registers = RegisterArguments::default();
        if signature.stack_size > 0 {
            self.outgoing_slot(signature.stack_size);
        }
        if let CallResult::Aggregate { to, .. } = call.result
            && signature.result.by_reference
        {
            self.send(&mut registers, signature.result.parts[0], self.module.address_type(), to);
        }
        for (arg, placement) in call.args.iter().zip(&signature.arguments) {
            match arg.ty {
                AbiType::Scalar(ty) if placement.parts.len() > 1 => {
                    let (copy, layout) = self.scalar_in_memory(ty);
                    self.code.store(ty, copy, 0, arg.value);
                    for &part in &placement.parts {
                        self.send_part(&mut registers, part, copy, &layout);
                    }
                }
                AbiType::Scalar(ty) => self.send(&mut registers, placement.parts[0], ty, arg.value),
                AbiType::Aggregate(layout) if placement.by_reference => {
                    let layout = &self.module.layouts[layout];
                    let mut copy = arg.value;
                    if !self.is_temporary(copy, layout) {
                        copy = self.new_aligned_temporary(layout.size, layout.align);
                        self.copy(copy, arg.value, layout.size as u32, layout);
                    }
                    self.send(&mut registers, placement.parts[0], self.module.address_type(), copy);
                }
                AbiType::Aggregate(layout) => {
                    for &part in &placement.parts {
                        self.send_part(
                            &mut registers,
                            part,
                            arg.value,
                            &self.module.layouts[layout],
                        );
                    }
                }
            }
        }
        registers.into_iter().flatten().collect()
    }

    fn send_part(
        &mut self,
        registers: &mut RegisterArguments,
        part: ArgPart,
        object: Operand,
        layout: &Layout,
    ) {
        match part.location {
            ArgLocation::Reg(reg) => {
                let ty = part.carrier(reg.class());
                let value = self.load_part(part, ty, object, layout);
                self.send(registers, part, ty, value);
            }
            ArgLocation::Stack(offset) => {
                // The slot's address moves with the stack pointer, so it is no constant that a
                // register could keep.
                let mut to = Operand::Slot(self.outgoing_slot(0), offset as i32);
                if !fits_in_a_row(&self.module.machine, part.size, layout.align) {
                    let stack = self.stack_pointer();
                    to = self.code.displace(stack, offset.into());
                }
                let from = self.code.displace(object, part.offset.into());
                self.copy(to, from, part.size, layout);
            }
        }
    }

    fn send(
        &mut self,
        registers: &mut RegisterArguments,
        part: ArgPart,
        ty: Type,
        mut value: Operand,
    ) {
        match part.location {
            ArgLocation::Reg(reg) => {
                let carrier =
                    if Class::of(ty) == reg.class() { ty } else { part.carrier(reg.class()) };
                let value = self.code.reinterpret(ty, carrier, value);
                let (list, ty) = (&mut registers[reg.class() as usize], AbiType::Scalar(carrier));
                let position = self.convention.position(reg);
                list.resize(list.len().max(position + 1), Arg { ty, value: Operand::Const(0) });
                list[position] = Arg { ty, value };
            }
            ArgLocation::Stack(offset) => {
                let extends = ty == Type::I32 && self.convention.extends_stack_arguments;
                let carrier = if extends { self.module.register_type() } else { ty };
                if carrier != ty && value.constant().is_none() {
                    value = self.code.convert(Conversion::SignExtend, ty, carrier, value);
                }
                let area = Operand::Slot(self.outgoing_slot(0), 0);
                self.code.store(carrier, area, offset as i32, value);
            }
        }
    }

    /// The slot for stack arguments, grown to at least `size`.
    pub(super) fn outgoing_slot(&mut self, size: u32) -> SlotId {
        let slot = self
            .outgoing
            .unwrap_or_else(|| self.new_slot(0, self.stack_align(), SlotKind::Outgoing));
        self.outgoing = Some(slot);
        let room = &mut self.code.function.slots[slot].size;
        *room = u64::from(size).max(*room);
        slot
    }
}
