//! Both sides of a call, from the target's classification of its arguments.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Expander;
use super::misaligned::Bytes;
use crate::codegen::abi::{Home, Piece, Placement, Signature};
use crate::codegen::isa::Target;
use crate::ir::{
    AbiType, Arg, Call, CallResult, Conversion, Function, Inst, Layout, Op, Operand, Param, SlotId,
    Terminator, Type, Var,
};
use crate::machine::{Class, Reg, STACK_ALIGN, SlotKind};

/// Results that take two registers. The IR has a place only for the first.
#[derive(Default)]
pub struct Pairs {
    /// The second result of a call, by its first.
    pub received: FxHashMap<Var, Var>,
    /// Assigned just before each `Return` of a value.
    pub returned: Option<Var>,
}

#[derive(Default)]
pub(super) struct CallState {
    pub pairs: Pairs,
    /// Room for the stack arguments of any call, if the function moves the stack pointer.
    pub outgoing_size: u32,
    outgoing: Option<SlotId>,
    signature: Signature,
    result_address: Option<Operand>,
    variadic_registers: Option<SlotId>,
}

/// What goes into the argument registers of each class, by position.
type RegisterArguments = [SmallVec<[Arg; 8]>; 2];

fn position<T: Target>(reg: Reg) -> usize {
    let registers = T::CONVENTION.arguments[reg.class() as usize];
    registers.iter().position(|&other| other == reg).expect("an argument register")
}

/// The pieces of a result that is returned in registers, each with the class of its own.
fn result_pieces(result: &Placement) -> impl Iterator<Item = (Piece, Class)> + '_ {
    result.pieces.iter().filter(|_| !result.by_reference).map(|&piece| match piece.home {
        Home::Reg(reg) => (piece, reg.class()),
        Home::Stack(_) => unreachable!("a result is in registers or passed by reference"),
    })
}

fn bytes_of(piece: Piece, object: Operand, layout: &Layout) -> Bytes {
    Bytes::within(object, layout.align, piece.offset, piece.size)
}

impl<T: Target> Expander<'_, T> {
    /// Receives the parameters.
    pub(super) fn enter(&mut self, original: &Function) {
        let types: SmallVec<[AbiType; 8]> =
            original.params.iter().map(|&param| original.param_type(param)).collect();
        let signature = T::classify(self.module, &types, types.len(), original.result);
        if signature.result.by_reference {
            let piece = signature.result.pieces[0];
            let address = self.receive(piece, Type::ADDRESS, None);
            self.calls.result_address = Some(address);
            self.borrow_for_result(original, address);
        }
        for (&param, placement) in original.params.iter().zip(&signature.arguments) {
            self.parameter(param, placement);
        }

        let (mut starts_list, mut allocates) = (false, false);
        for inst in original.insts() {
            starts_list |= matches!(inst.op, Op::VaStart { .. });
            allocates |= matches!(inst.op, Op::StackAlloc { .. });
        }
        if starts_list {
            self.calls.variadic_registers = Some(T::save_variadic_registers(self, &signature));
        }
        if allocates {
            let sizes = original.insts().filter_map(|inst| match &inst.op {
                Op::Call(call) => Some(self.classify(call).stack_size),
                _ => None,
            });
            let size = sizes.max().unwrap_or(0).next_multiple_of(STACK_ALIGN as u32);
            self.calls.outgoing_size = size;
            self.outgoing_slot(size);
        }
        self.calls.signature = signature;
    }

    fn parameter(&mut self, param: Param, placement: &Placement) {
        let (layout, slot) = match param {
            Param::Aggregate(layout, slot) => (&self.module.layouts[layout], slot),
            Param::Scalar(var) => {
                let mark = self.function.vars.next_id();
                let value =
                    self.receive(placement.pieces[0], self.function.vars[var].ty, Some(var));
                if value != Operand::Var(var) {
                    self.define(var, value, mark);
                }
                return;
            }
        };
        let realigned = self.homes.get(&slot).copied();
        let to = realigned.unwrap_or(Operand::Slot(slot, 0));
        if placement.by_reference {
            let from = self.receive(placement.pieces[0], Type::ADDRESS, None);
            if !self.borrow(slot, from, layout) {
                self.copy_memory(to, from, layout.size as u32, layout.align);
            }
            return;
        }
        let fits_in_place = |offset: u32| {
            let own = self.function.slots[slot];
            realigned.is_none()
                && own.size <= layout.size
                && offset.is_multiple_of(own.align.max(1))
        };
        if let [Piece { home: Home::Stack(offset), .. }] = placement.pieces[..]
            && fits_in_place(offset)
        {
            self.slot_kinds[slot] = SlotKind::Incoming(offset as i32);
            return;
        }
        for &piece in &placement.pieces {
            match piece.home {
                Home::Reg(reg) => {
                    let ty = piece.received_as(reg.class());
                    let value = self.receive(piece, ty, None);
                    self.store_bytes(ty, bytes_of(piece, to, layout), value);
                }
                Home::Stack(offset) => {
                    let from = self.incoming(offset, piece.size);
                    let to = self.displace(to, piece.offset.into());
                    self.copy_memory(to, from, piece.size, layout.align);
                }
            }
        }
    }

    /// Gives a piece of a parameter as a `ty`: in `var`, if it arrives as one in a register.
    fn receive(&mut self, piece: Piece, ty: Type, var: Option<Var>) -> Operand {
        let reg = match piece.home {
            Home::Reg(reg) => reg,
            Home::Stack(offset) => {
                let address = self.incoming(offset, piece.size);
                return self.load(ty, address, 0);
            }
        };
        let is_of_class = |&&param: &&Param| {
            Class::of(self.function.param_type(param).operand_type()) == reg.class()
        };
        let taken = self.function.params.iter().filter(is_of_class).count();
        let carrier = if Class::of(ty) == reg.class() { ty } else { piece.carrier(reg.class()) };
        for _ in taken..position::<T>(reg) {
            self.next_argument_register(carrier);
        }
        match var {
            _ if carrier != ty => {
                let bits = self.next_argument_register(carrier);
                self.convert(Conversion::Bitcast, carrier, ty, bits)
            }
            Some(var) => {
                self.function.params.push(Param::Scalar(var));
                var.into()
            }
            None => self.next_argument_register(ty),
        }
    }

    fn incoming(&mut self, offset: u32, size: u32) -> Operand {
        Operand::Slot(self.new_slot(size.into(), 8, SlotKind::Incoming(offset as i32)), 0)
    }

    pub(super) fn va_start(&mut self, list: Operand) {
        let saved = self.calls.variadic_registers.expect("entering looked for `VaStart`");
        let signature = std::mem::take(&mut self.calls.signature);
        T::va_start(self, list, &signature, saved);
        self.calls.signature = signature;
    }

    /// Ends the block by returning `value`.
    pub(super) fn leave(&mut self, mut value: Option<Operand>) {
        if let Some(AbiType::Aggregate(layout)) = self.function.result {
            let layout = &self.module.layouts[layout];
            if let Some(to) = self.calls.result_address {
                if let Some(from) = value.filter(|&from| from != to) {
                    self.copy_memory(to, from, layout.size as u32, layout.align);
                }
                value = T::CONVENTION.returns_result_address.then_some(to);
            } else if let Some(from) = value.take() {
                let result = self.calls.signature.result.clone();
                for (piece, class) in result_pieces(&result) {
                    let ty = piece.carrier(class);
                    let mark = self.function.vars.next_id();
                    let part = self.load_bytes(ty, bytes_of(piece, from, layout));
                    if value.is_none() {
                        value = Some(part);
                        continue;
                    }
                    let second = self.calls.pairs.returned;
                    let second = second.unwrap_or_else(|| self.function.new_temp(ty));
                    self.calls.pairs.returned = Some(second);
                    self.define(second, part, mark);
                }
            }
        }
        self.terminate(Terminator::Return(value));
    }

    fn classify(&self, call: &Call) -> Signature {
        let types: SmallVec<[AbiType; 8]> = call.args.iter().map(|arg| arg.ty).collect();
        let named = call.named_args.map_or(types.len(), |named| named as usize);
        let result = match call.result {
            CallResult::Void => None,
            CallResult::Scalar(ty) => Some(AbiType::Scalar(ty)),
            CallResult::Aggregate { layout, .. } => Some(AbiType::Aggregate(layout)),
        };
        T::classify(self.module, &types, named, result)
    }

    /// Whether a call needs no rewriting, as most do not.
    fn is_plain(call: &Call) -> bool {
        let mut free = T::CONVENTION.arguments.map(<[Reg]>::len);
        let takes_a_register = |arg: &Arg| match arg.ty {
            AbiType::Scalar(ty) if !ty.is_float() || call.named_args.is_none() => {
                let free = &mut free[Class::of(ty) as usize];
                free.checked_sub(1).map(|rest| *free = rest).is_some()
            }
            _ => false,
        };
        !matches!(call.result, CallResult::Aggregate { .. })
            && call.args.iter().all(takes_a_register)
    }

    /// Returns whether control comes back, which it does not after a tail call.
    pub(super) fn call(&mut self, dest: Option<Var>, call: &Call) -> bool {
        let mut lowered = Box::new(call.clone());
        lowered.tail &= !matches!(self.function.result, Some(AbiType::Aggregate(_)));
        let (mut signature, mut stack_mark) = (Signature::default(), None);
        if !Self::is_plain(call) {
            signature = self.classify(call);
            stack_mark = self.align_arguments(call, &signature);
            lowered.args = self.arguments(call, &signature);
            lowered.tail &= signature.stack_size == 0
                && !signature.arguments.iter().any(|placement| placement.by_reference);
        }
        let CallResult::Aggregate { to, layout } = call.result else {
            let goes_on = !lowered.tail;
            let dest = dest.filter(|_| goes_on);
            self.push(Inst { dest, op: Op::Call(lowered), origin: self.origin });
            stack_mark.into_iter().for_each(|mark| self.effect(Op::StackRestore { mark }));
            return goes_on;
        };

        let parts: SmallVec<[(Piece, Type, Var); 2]> = result_pieces(&signature.result)
            .map(|(piece, class)| (piece, piece.received_as(class)))
            .map(|(piece, ty)| (piece, ty, self.function.new_temp(ty)))
            .collect();
        lowered.tail = false;
        lowered.result = parts.first().map_or(CallResult::Void, |part| CallResult::Scalar(part.1));
        let dest = parts.first().map(|part| part.2);
        self.push(Inst { dest, op: Op::Call(lowered), origin: self.origin });
        stack_mark.into_iter().for_each(|mark| self.effect(Op::StackRestore { mark }));
        if let [(.., first), (.., second)] = parts[..] {
            self.calls.pairs.received.insert(first, second);
        }
        for (piece, ty, var) in parts {
            self.store_bytes(ty, bytes_of(piece, to, &self.module.layouts[layout]), var.into());
        }
        true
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
            self.send(&mut registers, signature.result.pieces[0], Type::ADDRESS, to);
        }
        for (arg, placement) in call.args.iter().zip(&signature.arguments) {
            let layout = match arg.ty {
                AbiType::Aggregate(layout) => &self.module.layouts[layout],
                AbiType::Scalar(ty) => {
                    self.send(&mut registers, placement.pieces[0], ty, arg.value);
                    continue;
                }
            };
            if placement.by_reference {
                let copy = self.new_aligned_temporary(layout.size, layout.align);
                self.copy_memory(copy, arg.value, layout.size as u32, layout.align);
                self.send(&mut registers, placement.pieces[0], Type::ADDRESS, copy);
                continue;
            }
            for &piece in &placement.pieces {
                match piece.home {
                    Home::Reg(reg) => {
                        let ty = piece.carrier(reg.class());
                        let value = self.load_bytes(ty, bytes_of(piece, arg.value, layout));
                        self.send(&mut registers, piece, ty, value);
                    }
                    Home::Stack(offset) => {
                        // The slot's address moves with the stack pointer, so it is no constant
                        // that a register could keep.
                        let mut to = Operand::Slot(self.outgoing_slot(0), offset as i32);
                        if !self.fits_in_a_row(piece.size, layout.align) {
                            let stack = self.value(Op::StackSave);
                            to = self.displace(stack, offset.into());
                        }
                        let from = self.displace(arg.value, piece.offset.into());
                        self.copy_memory(to, from, piece.size, layout.align);
                    }
                }
            }
        }
        registers.into_iter().flatten().collect()
    }

    fn send(&mut self, registers: &mut RegisterArguments, piece: Piece, ty: Type, value: Operand) {
        let (mut carrier, mut value) = (ty, value);
        match piece.home {
            Home::Reg(reg) => {
                if Class::of(ty) != reg.class() {
                    carrier = piece.carrier(reg.class());
                    value = match value {
                        Operand::Const(_) => value,
                        _ => self.convert(Conversion::Bitcast, ty, carrier, value),
                    };
                }
                let (list, ty) = (&mut registers[reg.class() as usize], AbiType::Scalar(carrier));
                list.resize(position::<T>(reg), Arg { ty, value: Operand::Const(0) });
                list.push(Arg { ty, value });
            }
            Home::Stack(offset) => {
                if ty == Type::I32 && T::CONVENTION.extends_stack_arguments {
                    carrier = Type::I64;
                    if value.constant().is_none() {
                        value = self.convert(Conversion::SignExtend, ty, carrier, value);
                    }
                }
                let area = Operand::Slot(self.outgoing_slot(0), 0);
                self.store(carrier, area, offset as i32, value);
            }
        }
    }

    /// The slot for stack arguments, grown to at least `size`.
    fn outgoing_slot(&mut self, size: u32) -> SlotId {
        let slot = self.calls.outgoing;
        let slot = slot.unwrap_or_else(|| self.new_slot(0, STACK_ALIGN as u32, SlotKind::Outgoing));
        self.calls.outgoing = Some(slot);
        let room = &mut self.function.slots[slot].size;
        *room = u64::from(size).max(*room);
        slot
    }
}
