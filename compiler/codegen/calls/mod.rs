//! Applies the calling convention, and gives the copy of a function that the back end works on.
//!
//! In the copy:
//!
//! - parameters, arguments and results are scalars that fill the registers of their class in
//!   order, and whatever travels in memory is loaded and stored like anything else;
//! - a tail call ends its block, whose terminator is `Unreachable`;
//! - no slot is aligned to more than the stack;
//! - `StackAlloc` and the operations on a `va_list` are gone.

mod callee;
mod caller;
mod guard;
mod indirect;
mod stack;
mod temporaries;

use rustc_hash::{FxHashMap, FxHashSet};

use super::abi::{ArgLocation, ArgPart, Convention, Placement, Signature};
use super::helpers::Helpers;
use crate::index::IndexVec;
use crate::ir::{
    AbiType, Block, BlockId, Builder, Function, Inst, Layout, Module, Op, Operand, Param, Slot,
    SlotId, Terminator, Type,
};
use crate::legalize::{Bytes, load_bytes, store_bytes};
use crate::machine::{Class, SlotKind};

/// A function whose calls follow the convention.
pub struct Lowered {
    pub function: Function,
    pub slot_kinds: IndexVec<SlotId, SlotKind>,
    /// The addresses that stand for some slots.
    pub indirect_slots: FxHashMap<SlotId, Operand>,
}

pub struct CallLowering<'a> {
    pub module: &'a Module,
    pub code: Builder<'a>,
    convention: &'static Convention,
    helpers: &'a Helpers,
    slot_kinds: IndexVec<SlotId, SlotKind>,
    indirect_slots: FxHashMap<SlotId, Operand>,
    /// Of the function itself.
    signature: Signature,
    result_address: Option<Operand>,
    variadic_registers: Option<SlotId>,
    /// Where calls have their stack arguments.
    outgoing: Option<SlotId>,
    guard: Option<guard::Guard>,
    /// The slots that a callee may take for its own copy of an argument.
    temporaries: FxHashSet<SlotId>,
}

pub fn lower(
    module: &Module,
    convention: &'static Convention,
    helpers: &Helpers,
    source: &Function,
) -> Lowered {
    let hollow = |block: &Block| Block {
        phis: block.phis.clone(),
        insts: Vec::with_capacity(block.insts.len()),
        ..Block::new(Terminator::Unreachable, block.terminator_origin)
    };
    let mut function = Function {
        blocks: source.blocks.iter().map(hollow).collect(),
        labels: source.labels.clone(),
        vars: source.vars.clone(),
        slots: source.slots.clone(),
        params: Vec::new(),
        locals: IndexVec::new(),
        inlined_calls: IndexVec::new(),
        debug: None,
        section: None,
        ..*source
    };
    let mut lowering = CallLowering {
        module,
        code: Builder::new(&mut function, source.entry(), source.span.into()),
        convention,
        helpers,
        slot_kinds: IndexVec::filled(SlotKind::Object, source.slots.len()),
        indirect_slots: FxHashMap::default(),
        signature: Signature::default(),
        result_address: None,
        variadic_registers: None,
        outgoing: None,
        guard: None,
        temporaries: temporaries::find(module, source),
    };
    lowering.align_slots();
    if !source.is_naked {
        lowering.enter(source);
    }
    if source.guards_stack {
        lowering.place_guard();
    }
    let redirected = lowering.with_indirect_slots(source);
    let blocks = redirected.as_ref().unwrap_or(source).blocks.entries();
    let ends = blocks.map(|(id, block)| lowering.block(id, block)).collect();
    let CallLowering { slot_kinds, indirect_slots, .. } = lowering;
    function.rename_predecessors(&ends);
    Lowered { function, slot_kinds, indirect_slots }
}

impl CallLowering<'_> {
    /// Gives the block that the terminator ends up in.
    fn block(&mut self, id: BlockId, block: &Block) -> BlockId {
        self.code.block = id;
        if block.insts.iter().all(|inst| self.instruction(inst)) {
            self.code.origin = block.terminator_origin;
            match block.terminator {
                Terminator::Return(value) => {
                    self.check_guard();
                    self.leave(value)
                }
                ref other => self.code.terminate(other.clone()),
            }
        }
        self.code.block
    }

    /// Returns whether control goes on to the next instruction.
    fn instruction(&mut self, inst: &Inst) -> bool {
        self.code.origin = inst.origin;
        let mark = self.code.function.vars.next_id();
        let value = match inst.op {
            Op::Call(ref call) => return self.call(inst.dest, call),
            Op::StackAlloc { size, .. } => Some(self.allocate(size)),
            Op::VaStart { list } => {
                self.va_start(list);
                None
            }
            Op::VaArg { list, ty } => {
                let address = (self.convention.va_arg)(self, list, AbiType::Scalar(ty));
                Some(self.code.load(ty, address, 0))
            }
            Op::VaArgAggregate { list, layout, to } => {
                let from = (self.convention.va_arg)(self, list, AbiType::Aggregate(layout));
                let layout = &self.module.layouts[layout];
                self.copy(to, from, layout.size as u32, layout);
                None
            }
            ref op => {
                self.code.push(inst.dest, op.clone());
                None
            }
        };
        if let (Some(dest), Some(value)) = (inst.dest, value) {
            self.code.define(dest, value, mark);
        }
        true
    }

    fn stack_align(&self) -> u32 {
        self.module.machine.abi.stack_align
    }

    /// A place for a float that travels in several parts, and what is known of that place.
    fn scalar_in_memory(&mut self, ty: Type) -> (Operand, Layout) {
        let (size, align) = (ty.size().into(), ty.size());
        let slot = self.new_slot(size, align, SlotKind::Object);
        (Operand::Slot(slot, 0), Layout { size, align, fields: Vec::new(), opaque: true })
    }

    pub fn new_slot(&mut self, size: u64, align: u32, kind: SlotKind) -> SlotId {
        self.slot_kinds.push(kind);
        self.code.function.slots.push(Slot { size, align, local: None })
    }

    /// The value on entry of the first argument register of `ty`'s class that is not yet taken.
    pub fn next_argument_register(&mut self, ty: Type) -> Operand {
        let var = self.code.function.new_temp(ty);
        self.code.function.params.push(Param::Scalar(var));
        var.into()
    }

    /// Copies `size` bytes of an aggregate, from where a word of it starts.
    fn copy(&mut self, to: Operand, from: Operand, size: u32, layout: &Layout) {
        let align = layout.align.min(self.module.machine.register_size()) as u8;
        self.code.effect(Op::MemCopy { to, from, size, align });
    }

    fn load_part(&mut self, part: ArgPart, ty: Type, object: Operand, layout: &Layout) -> Operand {
        let bytes = Bytes::within(object, layout.align, part.offset, part.size);
        load_bytes(&mut self.code, ty, bytes, ty.size())
    }

    fn store_part(
        &mut self,
        part: ArgPart,
        ty: Type,
        object: Operand,
        layout: &Layout,
        value: Operand,
    ) {
        let bytes = Bytes::within(object, layout.align, part.offset, part.size);
        store_bytes(&mut self.code, ty, bytes, ty.size(), value);
    }
}

/// The parts of a result that is returned in registers, each with the class of its own.
fn result_parts(result: &Placement) -> impl Iterator<Item = (ArgPart, Class)> + '_ {
    result.parts.iter().filter(|_| !result.by_reference).map(|&part| match part.location {
        ArgLocation::Reg(reg) => (part, reg.class()),
        ArgLocation::Stack(_) => unreachable!("a result is in registers or passed by reference"),
    })
}
