//! Instruction selection: the walk over a legalized function, and all that no target changes.
//!
//! Blocks are taken in postorder and instructions last to first, so that every use is selected
//! before its definition. Variable `n` lives in virtual register `n`, and blocks keep their ids.

mod calls;
mod fused;
mod phis;
mod selector;
mod thread;
mod values;

use rustc_hash::FxHashMap;

pub use calls::Clobbers;
pub use fused::Fused;
pub use selector::{Load, Selector};

use super::calls::Lowered;
use super::helpers::Helpers;
use super::isa::Target;
use super::likelihood::Estimate;
use super::profile::Profile;
use super::schedule::Reaches;
use super::{Options, asm, debug};
use crate::analysis::Cfg;
use crate::index::IndexVec;
use crate::ir::{
    self, Arg, BlockId, Cond, Level, Module, Operand, Origin, SymbolId, Terminator, Test,
};
use crate::machine::{
    Block, Class, Constant, Function, Inst, Instruction, Label, Op, Slot, SlotKind, Virtual,
};
use crate::source::Diagnostic;
use phis::PhiCopies;
use values::Position;

/// What selection starts from.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub module: &'a Module,
    pub options: &'a Options,
    pub source: &'a ir::Function,
    pub lowered: &'a Lowered,
    pub profile: &'a Profile,
    pub clobbers: &'a Clobbers,
    pub helpers: &'a Helpers,
    /// If the code is to be scheduled.
    pub reaches: Option<&'a Reaches<'a>>,
}

pub fn select<T: Target>(input: Input) -> Result<Function<T::Inst>, Vec<Diagnostic>> {
    let Input { module, options, lowered, profile: Profile { cfg, .. }, .. } = input;
    let function = &lowered.function;
    let mut selector = Selector::<T> {
        module,
        options,
        function,
        cfg,
        analysis: T::Analysis::default(),
        machine: skeleton(input),
        values: values::survey(function),
        is_wanted: IndexVec::filled(false, function.vars.len()),
        aliases: function.vars.ids().collect(),
        position: Position { block: function.entry(), index: 0 },
        origin: Origin::default(),
        code: Vec::new(),
        errors: Vec::new(),
        volatile: T::volatile(&module.machine),
        has_asm: false,
        scratch: None,
        preserved: Vec::new(),
    };
    for (var, info) in function.vars.entries() {
        let is_inspectable = options.level == Level::O0 && info.local.is_some();
        if is_inspectable {
            selector.values[var].def = None;
            selector.is_wanted[var] = true;
        }
    }
    selector.machine.reserved = T::reserved(&module.machine);
    selector.analysis = T::analyze(&selector);
    selector.name_preserved_registers();
    if function.ssa {
        selector.find_aliases();
    }
    let mut copies = PhiCopies::new(function);
    cfg.order().iter().rev().for_each(|&block| selector.block(block, input, &mut copies));
    selector.machine.debug =
        debug::select(input.source, lowered, |var| selector.register_of(selector.aliases[var]));

    let Selector { mut machine, mut errors, has_asm, .. } = selector;
    let has_floats = machine.virtuals.iter().any(|it| it.class == Class::Float);
    let float_bits = if has_floats { module.machine.features.float_bits } else { 0 };
    machine.spill_size = module.machine.register_bits.max(float_bits) / 8;
    let is_unoptimized = options.level == Level::O0 || machine.returns_twice;
    let is_wanted =
        options.code.frame_pointer || is_unoptimized && T::PROLOGUE_IS_KNOWN_BY_FRAME_POINTER;
    if is_wanted && !function.is_naked && !(has_asm && asm::needs_frame_pointer_register(&machine))
    {
        machine.dynamic_frame = true;
    }
    if has_asm {
        errors.extend(asm::check_registers(&machine));
    }
    if errors.is_empty() { Ok(machine) } else { Err(errors) }
}

/// The machine function without its instructions.
fn skeleton<I: Instruction>(input: Input) -> Function<I> {
    let Lowered { function, slot_kinds, .. } = input.lowered;
    let mut machine = Function::new(function.symbol);
    let is_for_size = input.options.code.optimize_size;
    machine.is_for_size = is_for_size;
    let is_call = |inst: &ir::Inst| matches!(&inst.op, ir::Op::Call(call) if !call.tail);
    machine.shares_prologue = input.options.code.shares_prologues(&input.module.machine)
        && !function.variadic
        && function.interrupt.is_none()
        && function.insts().any(is_call);
    let block = |(id, &Estimate { frequency, taken }): (BlockId, &Estimate)| {
        // For size all blocks weigh about the same, and how often they run only breaks ties.
        let frequency =
            if is_for_size { (0..4).fold(frequency, |it, _| it.sqrt()) } else { frequency };
        let mut block = Block { frequency, taken, ..Block::empty() };
        if input.profile.cfg.is_reachable(id) {
            block.successors.extend_from_slice(input.profile.cfg.successors(id));
        } else {
            block.insts.push(Inst::new(Op::Unreachable, Origin::default()));
        }
        block
    };
    machine.blocks = input.profile.estimates.entries().map(block).collect();
    machine.virtuals.reserve(function.vars.len() * 3 / 2);
    let virtual_reg = |info: &ir::VarInfo| Virtual {
        class: Class::of(info.ty),
        constant: None,
        local: info.local,
    };
    machine.has_vectors = function.vars.iter().any(|var| var.ty == ir::Type::V128);
    machine.virtuals.extend(function.vars.iter().map(virtual_reg));
    let slot = |(slot, &kind): (&ir::Slot, _)| {
        let is_inspectable = input.options.level == Level::O0 && slot.local.is_some();
        let kind =
            if is_inspectable && kind == SlotKind::Object { SlotKind::Variable } else { kind };
        Slot { size: slot.size, align: slot.align, kind }
    };
    machine.slots = function.slots.iter().zip(slot_kinds.iter()).map(slot).collect();
    if !function.labels.is_empty() {
        machine.labels = labels(function, &input.profile.cfg);
    }
    machine
}

fn labels(function: &ir::Function, cfg: &Cfg) -> Vec<Label> {
    let mut edges: FxHashMap<SymbolId, (BlockId, u32)> = FxHashMap::default();
    for &from in cfg.order() {
        let Terminator::Goto(goto) = &function.blocks[from].terminator else { continue };
        let positions = successor_positions(cfg, from);
        for (label, to) in &goto.edges {
            assert!(edges.insert(*label, (from, positions[to])).is_none(), "a goto was copied");
        }
    }
    function.labels.iter().map(|&symbol| Label { symbol, edge: edges.remove(&symbol) }).collect()
}

fn successor_positions(cfg: &Cfg, block: BlockId) -> FxHashMap<BlockId, u32> {
    cfg.successors(block).iter().copied().zip(0..).collect()
}

impl<T: Target> Selector<'_, T> {
    fn find_aliases(&mut self) {
        for &block in self.cfg.order() {
            for inst in &self.function.blocks[block].insts {
                let Some(dest) = inst.dest.filter(|&dest| self.has_one_def(dest)) else { continue };
                let same = match inst.op {
                    ir::Op::Copy { value, .. } => value.var(),
                    ref op => T::identity(self, dest, op),
                };
                if let Some(same) = same {
                    self.aliases[dest] = self.aliases[same];
                }
            }
        }
    }

    fn block(&mut self, id: BlockId, input: Input, copies: &mut PhiCopies) {
        let block = &self.function.blocks[id];
        self.position = Position { block: id, index: block.insts.len() as u32 };
        self.origin = block.terminator_origin;
        let ends_in_tail_call = matches!(block.insts.last(), Some(ir::Inst { op: ir::Op::Call(call), .. }) if call.tail);
        if !ends_in_tail_call {
            self.prepend(|selector| selector.terminator(&block.terminator, copies));
        }
        for (index, inst) in block.insts.iter().enumerate().rev() {
            if self.is_needed(inst) {
                (self.position.index, self.origin) = (index as u32, inst.origin);
                let start = self.code.len();
                self.prepend(|selector| selector.instruction(inst, input));
                if let Some(reach) = input.reaches.and_then(|it| it.of(&inst.op)) {
                    self.code[start..].iter_mut().for_each(|it| it.reach = Some(reach));
                }
            }
        }
        if id == self.function.entry() {
            self.origin = self.function.span.into();
            self.prepend(Self::receive_parameters);
        }
        self.machine.blocks[id].insts = self.code.drain(..).rev().collect();
    }

    /// `code` holds the block backward.
    #[inline]
    fn prepend(&mut self, select: impl FnOnce(&mut Self)) {
        let start = self.code.len();
        select(self);
        self.code[start..].reverse();
    }

    #[inline]
    fn is_needed(&self, inst: &ir::Inst) -> bool {
        let only_computes = match inst.op {
            ir::Op::Load { access, .. } => !access.volatile,
            ref op => op.is_pure(),
        };
        !only_computes || inst.dest.is_some_and(|var| self.is_wanted[var] || !self.has_one_def(var))
    }

    fn instruction(&mut self, inst: &ir::Inst, input: Input) {
        let stack_pointer = T::Inst::REGISTERS.stack_pointer;
        match (&inst.op, inst.dest.map(|var| self.register_of(var))) {
            (ir::Op::Call(call), _) => self.call(inst, call, input.clobbers),
            (&ir::Op::Store { access, address, offset, value }, _) => {
                T::select_store(self, access, address, offset, value)
            }
            (op @ (ir::Op::MemCopy { .. } | ir::Op::MemFill { .. }), _) => {
                T::select_transfer(self, op)
            }
            (&ir::Op::StackRestore { mark }, _) => {
                self.machine.dynamic_frame = true;
                let mark = self.reg(mark, self.function.address_type);
                self.copy(stack_pointer, mark);
            }
            (ir::Op::Atomic(atomic), dest) => T::select_atomic(self, dest, atomic),
            (ir::Op::LongFloat(long), dest) => T::select_long_float(self, dest, long),
            (&ir::Op::Prefetch { address }, _) => T::select_prefetch(self, address),
            (&ir::Op::Fence(ordering), _) => T::select_fence(self, ordering),
            (ir::Op::Asm(asm), _) => {
                self.has_asm = true;
                if let Err(why) = self.inline_asm(asm) {
                    self.errors.push(asm::error(inst.origin.span, why));
                }
            }
            (&ir::Op::Unary { op: ir::UnaryOp::ThreadAddress, value, .. }, Some(dest)) => {
                self.thread_address(dest, value, input.helpers.tls_resolver)
            }
            (ir::Op::FrameAddress(_), Some(dest)) => {
                self.machine.dynamic_frame = true;
                self.copy(dest, T::Inst::REGISTERS.frame_pointer);
            }
            (ir::Op::StackSave(_), Some(dest)) => self.copy(dest, stack_pointer),
            (&ir::Op::Copy { ty, value }, Some(dest)) => self.assign(dest, value, ty),
            (op, Some(dest)) => T::select(self, dest, op),
            (op, None) => unreachable!("{op:?} has no result, or is not legal"),
        }
    }

    fn terminator(&mut self, terminator: &Terminator, copies: &mut PhiCopies) {
        let op = match *terminator {
            Terminator::Jump(_) => {
                copies.select(self);
                Op::Jump
            }
            Terminator::Branch { test, .. } => Op::Branch(self.branch(test)),
            Terminator::Switch(ref switch) => self.jump_table(switch),
            Terminator::Goto(ref goto) => {
                Op::Goto { address: self.reg(goto.address, self.function.address_type) }
            }
            Terminator::Return(value) => self.give_results(
                value.zip(self.function.result).map(|(value, ty)| Arg { ty, value }).as_slice(),
            ),
            Terminator::ReturnValues(ref values) => self.give_results(values),
            Terminator::Unreachable => Op::Unreachable,
            Terminator::Trap => Op::Trap,
        };
        self.push(op);
    }

    /// A branch on the result of a comparison makes that comparison itself.
    fn branch(&mut self, test: Test) -> T::Inst {
        if let (Cond::Eq | Cond::Ne, Operand::Const(0)) = (test.cond, test.rhs)
            && let Some(&ir::Op::Compare(inner)) = self.sole_def(test.lhs)
        {
            let branch = T::select_branch(self, inner);
            return if test.cond == Cond::Ne { branch } else { T::invert(branch) };
        }
        T::select_branch(self, test)
    }

    fn jump_table(&mut self, switch: &ir::Switch) -> Op<T::Inst> {
        let positions = successor_positions(self.cfg, self.position.block);
        let entries = switch.cases.iter().flat_map(|case| {
            std::iter::repeat_n(positions[&case.target], (case.high - case.low + 1) as usize)
        });
        let table = self.machine.tables.push(entries.collect());
        let start = self.constant(Constant::Table(table));
        Op::JumpTable { address: T::select_table_entry(self, start, switch.value), table }
    }
}
