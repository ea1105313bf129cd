//! The state of a run, and the loop that steps it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arithmetic::{binary, compare, convert, overflowed, unary};
use super::fault::{Birth, Site, TraceId};
use super::kernel::Kernel;
use super::memory::{Life, Memory};
use super::shadow::Unset;
use super::{Ending, Options, Owner, Step, Stop, Streams, Watch, fault};
use crate::index::{Id, IndexVec};
use crate::ir::{
    Asm, AsmOperandKind, Atomic, AtomicOp, BinaryOp, Block, BlockId, Function, Inst, MemType,
    Module, Op, Operand, Origin, Overflow, SymbolId, Terminator, Test, Type, Var,
};

const SIGILL: u8 = 4;

pub struct Machine<'m, 'w, W> {
    pub module: &'m Module,
    pub options: &'m Options<'m>,
    pub bodies: IndexVec<SymbolId, Option<&'m Function>>,
    pub addresses: IndexVec<SymbolId, i64>,
    pub memory: Memory<'w, W>,
    pub kernel: Kernel<'w>,
    pub frames: Vec<Frame<'m>>,
    /// The variables of all frames.
    pub values: Vec<i64>,
    /// What is unset in each of them, if that is tracked.
    pub unset: Vec<Unset>,
    /// The addresses of the stack objects of all frames. Each frame's slots come first.
    pub stack: Vec<i64>,
    /// Where the running frame's variables and stack objects start.
    pub base: Base,
    pub steps: u64,
    /// The chains of calls that have allocated or freed.
    pub traces: IndexVec<TraceId, Box<[Site]>>,
    pub trace_ids: FxHashMap<Box<[Site]>, TraceId>,
}

#[derive(Clone, Copy, Default)]
pub struct Base {
    pub values: usize,
    pub stack: usize,
}

pub struct Frame<'m> {
    pub function: &'m Function,
    pub base: Base,
    pub block: BlockId,
    /// How many of the block's instructions have begun. The terminator counts as one more.
    pub begun: usize,
    /// The address of the variadic arguments.
    pub variadic: i64,
    /// Tells this call from others at the same depth.
    pub started_at: u64,
}

impl<'m> Frame<'m> {
    /// `None` at the terminator.
    pub fn current(&self) -> Option<&'m Inst> {
        self.function.blocks[self.block].insts.get(self.begun.saturating_sub(1))
    }

    pub fn origin(&self) -> Origin {
        let terminator = self.function.blocks[self.block].terminator_origin;
        self.current().map_or(terminator, |inst| inst.origin)
    }
}

impl<'m, 'w, W: Watch> Machine<'m, 'w, W> {
    pub fn new(
        module: &'m Module,
        options: &'m Options<'m>,
        streams: Streams<'w>,
        watch: &'w mut W,
    ) -> Self {
        let mut bodies = IndexVec::filled(None, module.symbols.len());
        module.functions.iter().for_each(|function| bodies[function.symbol] = Some(function));
        Machine {
            module,
            options,
            bodies,
            addresses: IndexVec::new(),
            memory: Memory::new(watch),
            kernel: Kernel::new(module.machine.arch, streams, options.is_interactive),
            frames: Vec::new(),
            values: Vec::new(),
            unset: Vec::new(),
            stack: Vec::new(),
            base: Base::default(),
            steps: 0,
            traces: IndexVec::new(),
            trace_ids: FxHashMap::default(),
        }
    }

    pub fn run(mut self) -> Ending {
        let Err(stop) = self.start();
        match stop {
            Stop::Exit(status) => match self.options.finds_leaks.then(|| self.leaks()) {
                Some(leaks) if !leaks.is_empty() => Ending::Leaks(leaks),
                _ => Ending::Exit(status),
            },
            Stop::Signal(signal) => Ending::Signal(signal),
            Stop::Fault(fault) => {
                let error = self.diagnose(*fault);
                self.flush_streams();
                Ending::Fault(error)
            }
        }
    }

    /// Steps until the outermost frame returns, and gives its result.
    pub fn finish_frames(&mut self) -> Step<i64> {
        loop {
            let frame = self.frame();
            let block: &'m Block = &frame.function.blocks[frame.block];
            let next = block.insts.get(frame.begun);
            frame.begun += 1;
            self.steps += 1;
            match next {
                Some(inst) => self.execute(inst)?,
                None if self.steps > self.options.max_steps => {
                    return fault(format!("no end after {} steps", self.options.max_steps));
                }
                None => {
                    if let Some(result) = self.terminate(&block.terminator)? {
                        return Ok(result);
                    }
                }
            }
        }
    }

    #[inline]
    pub fn frame(&mut self) -> &mut Frame<'m> {
        self.frames.last_mut().expect("a function is running")
    }

    #[inline]
    pub fn aligned(&self, address: Operand, offset: i32, align: u8) -> Step<i64> {
        self.require_set(self.unset(address), "an address")?;
        let address = self.value(address).wrapping_add(offset.into());
        if self.options.checks_alignment && address % i64::from(align.max(1)) != 0 {
            return fault(format!("the address {address:#x} is not aligned to {align} bytes"));
        }
        Ok(address)
    }

    #[inline]
    pub fn value(&self, operand: Operand) -> i64 {
        match operand {
            Operand::Var(var) => self.values[self.base.values + var.index()],
            Operand::Slot(slot, at) => self.stack[self.base.stack + slot.index()] + i64::from(at),
            Operand::Global(symbol, at) => self.addresses[symbol] + i64::from(at),
            Operand::Const(bits) => bits,
        }
    }

    #[inline]
    pub fn set(&mut self, var: Var, value: i64, unset: Unset) {
        self.values[self.base.values + var.index()] = value;
        if self.options.tracks_unset {
            self.unset[self.base.values + var.index()] = unset;
        }
    }

    #[inline]
    pub fn holds(&self, test: &Test) -> bool {
        compare(test.cond, test.ty, self.value(test.lhs), self.value(test.rhs))
    }

    #[inline]
    fn execute(&mut self, inst: &'m Inst) -> Step {
        let is_tracked = self.options.tracks_unset;
        let mut unset = if is_tracked { self.spread(&inst.op) } else { Unset::default() };
        let result = match inst.op {
            Op::Copy { value, .. } => self.value(value),
            Op::Unary { op, ty, value } => unary(op, ty, self.value(value)),
            Op::Binary { op, ty, overflow, lhs, rhs } => {
                let (lhs, rhs) = (self.value(lhs), self.value(rhs));
                let result = binary(op, ty, lhs, rhs)?;
                if overflow == Overflow::Never && overflowed(op, ty, lhs, rhs, result) {
                    self.overflow(op, ty, [lhs, rhs], result, unset)?
                } else {
                    result
                }
            }
            Op::Convert { op, from, to, value } => convert(op, from, to, self.value(value)),
            Op::Compare(ref test) => self.holds(test).into(),
            Op::Select(ref select) => {
                self.value(if self.holds(&select.test) { select.if_true } else { select.if_false })
            }
            Op::Load { access, address, offset } => {
                let address = self.aligned(address, offset, access.align)?;
                self.load(access.ty, address, &mut unset)?
            }
            Op::Store { access, address, offset, value } => {
                let address = self.aligned(address, offset, access.align)?;
                self.memory.store(access.ty, address, self.value(value))?;
                self.memory.mark(address, access.ty.size() as usize, self.unset(value));
                return Ok(());
            }
            Op::MemCopy { to, from, size, align } => {
                let (to, from) = (self.aligned(to, 0, align)?, self.aligned(from, 0, align)?);
                return self.memory.copy(to, from, size.into());
            }
            Op::MemFill { to, byte, size, align } => {
                let to = self.aligned(to, 0, align)?;
                return self.memory.write(to, size.into()).map(|to| to.fill(byte));
            }
            Op::Call(ref call) => return self.call(call),
            Op::StackAlloc { size, .. } => {
                self.require_set(self.unset(size), "the size of an array")?;
                self.push_object(self.value(size) as u64, Birth::Stack(inst.origin.span))?
            }
            Op::Atomic(ref atomic) => self.atomic(atomic)?,
            Op::LongFloat(ref long) => self.long_float(long)?,
            Op::Fence(_) | Op::Prefetch { .. } => return Ok(()),
            Op::Asm(ref asm) => return self.empty_asm(asm),
            Op::FrameAddress(_) => return fault("the interpreter has no frame pointer"),
            Op::StackSave(_) => self.stack.len() as i64,
            Op::StackRestore { mark } => return self.restore_stack(self.value(mark) as usize),
            Op::VaStart { list } => return self.va_start(self.value(list)),
            Op::VaArg { list, ty } => {
                let address = self.va_next(self.value(list), 8)?;
                self.load(ty.into(), address, &mut unset)?
            }
            Op::VaArgAggregate { list, layout, to } => {
                let size = self.module.layouts[layout].size;
                let from = self.va_next(self.value(list), size)?;
                return self.memory.copy(self.value(to), from, size);
            }
        };
        if let Some(dest) = inst.dest {
            self.set(dest, result, unset);
        }
        Ok(())
    }

    #[inline]
    fn load(&mut self, ty: MemType, address: i64, unset: &mut Unset) -> Step<i64> {
        let value = self.memory.load(ty, address)?;
        if self.options.tracks_unset {
            *unset = self.memory.unset(address, ty.size() as usize).extended(ty);
        }
        Ok(value)
    }

    #[cold]
    fn overflow(
        &mut self,
        op: BinaryOp,
        ty: Type,
        [lhs, rhs]: [i64; 2],
        wrapped: i64,
        unset: Unset,
    ) -> Step<i64> {
        // Junk overflows easily, and is reported for what it is when something depends on it.
        if !self.options.checks_overflow || unset.bits != 0 {
            return Ok(ty.normalize(self.memory.watch.overflow(wrapped)));
        }
        let sign = match op {
            BinaryOp::Add => "+",
            BinaryOp::Sub => "-",
            BinaryOp::Mul => "*",
            _ => "<<",
        };
        fault(format!("signed overflow: {lhs} {sign} {rhs} does not fit in {} bits", ty.bits()))
    }

    /// There is one thread, so every access is indivisible.
    fn atomic(&mut self, &Atomic { op, ty, address, value, expected, .. }: &Atomic) -> Step<i64> {
        let (address, value) = (self.aligned(address, 0, ty.size() as u8)?, self.value(value));
        let old = self.memory.load(ty, address)?;
        let new = match op {
            AtomicOp::Load => return Ok(old),
            AtomicOp::CompareSwap if old != self.value(expected) => return Ok(old),
            AtomicOp::Store | AtomicOp::Swap | AtomicOp::CompareSwap => value,
            AtomicOp::Add => old.wrapping_add(value),
            AtomicOp::Sub => old.wrapping_sub(value),
            AtomicOp::And => old & value,
            AtomicOp::Or => old | value,
            AtomicOp::Xor => old ^ value,
            AtomicOp::Nand => !(old & value),
        };
        self.memory.store(ty, address, new).map(|()| old)
    }

    /// An output keeps the value of the input that is tied to it.
    fn empty_asm(&mut self, asm: &Asm) -> Step {
        if !asm.is_empty() {
            return fault("the interpreter cannot run assembly");
        }
        let outputs = asm
            .operands
            .iter()
            .enumerate()
            .filter(|(_, it)| matches!(it.kind, AsmOperandKind::Output(_)));
        let tied = |position: usize| {
            asm.operands.iter().find_map(|it| match it.kind {
                AsmOperandKind::Input(_, value) if it.constraint.parse() == Ok(position) => {
                    Some(self.value(value))
                }
                _ => None,
            })
        };
        let values: Vec<_> = outputs.map(|(position, _)| tied(position).unwrap_or(0)).collect();
        asm.results
            .iter()
            .zip(values)
            .for_each(|(&var, value)| self.set(var, value, Unset::default()));
        Ok(())
    }

    /// Gives a result when the outermost frame returns.
    #[inline]
    fn terminate(&mut self, terminator: &Terminator) -> Step<Option<i64>> {
        let target = match *terminator {
            Terminator::Jump(target) => target,
            Terminator::Branch { ref test, if_true, if_false, .. } => {
                self.require_set(self.doubt(test), "a branch")?;
                if self.holds(test) { if_true } else { if_false }
            }
            Terminator::Switch(ref switch) => {
                self.require_set(self.unset(switch.value), "a `switch`")?;
                switch.target_of(self.value(switch.value))
            }
            Terminator::Goto(ref goto) => {
                let address = self.aligned(goto.address, 0, 1)?;
                match goto.edges.iter().find(|edge| self.addresses[edge.0] == address) {
                    Some(&(_, target)) => target,
                    None => return fault(format!("{address:#x} is no label of this `goto`")),
                }
            }
            Terminator::ReturnValues(_) => unreachable!("only the back end returns several values"),
            Terminator::Return(value) => return self.return_from(value),
            Terminator::Unreachable => return fault("`unreachable` was reached"),
            Terminator::Trap => return Err(Stop::Signal(SIGILL)),
        };
        let frame = self.frame();
        let phis = &frame.function.blocks[target].phis;
        let from = std::mem::replace(&mut frame.block, target);
        frame.begun = 0;
        if !phis.is_empty() {
            let inputs = phis.iter().map(|phi| phi.input_from(from));
            let inputs: SmallVec<[_; 8]> =
                inputs.map(|it| (self.value(it), self.unset(it))).collect();
            phis.iter()
                .zip(inputs)
                .for_each(|(phi, (value, unset))| self.set(phi.dest, value, unset));
        }
        Ok(None)
    }

    /// Adds an object to the stack of the innermost frame.
    pub fn push_object(&mut self, size: u64, birth: Birth) -> Step<i64> {
        let address = self.memory.allocate(size, Owner::Call(self.frames.len() - 1), birth)?;
        if self.options.tracks_unset {
            self.memory.forget(address);
        }
        self.stack.push(address);
        Ok(address)
    }

    pub fn restore_stack(&mut self, height: usize) -> Step {
        let lowest = self.base.stack + self.frame().function.slots.len();
        if !(lowest..=self.stack.len()).contains(&height) {
            return fault("the stack mark is not valid here");
        }
        self.pop_objects(height);
        Ok(())
    }

    pub fn pop_objects(&mut self, height: usize) {
        self.stack
            .drain(height..)
            .rev()
            .for_each(|address| self.memory.release(address, Life::Over));
    }
}
