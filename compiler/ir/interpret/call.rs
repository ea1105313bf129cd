//! Calls and returns, variadic arguments, and the routines that C cannot say.
//!
//! As on hardware, a call need not match its callee: spare arguments are ignored, and missing ones
//! are junk. All variadic arguments lie in one object, each in whole words.

use smallvec::SmallVec;

use super::fault::Birth;
use super::machine::{Base, Frame, Machine};
use super::memory::Object;
use super::shadow::Unset;
use super::{Step, Watch, fault};
use crate::arch::VaList;
use crate::index::Id;
use crate::ir::{
    AbiType, BlockId, Call, CallResult, Function, Inst, MemType, Op, Operand, Param, Type,
};

const MAX_DEPTH: usize = if usize::BITS > 32 { 1 << 21 } else { 1 << 19 };
/// Frames are so many times larger where unset bits are tracked.
const TRACKING_COST: usize = 4;
/// What a variable holds before it is set. It is a normalized value of every type.
const JUNK: i64 = 0x2aaa_aaaa;

/// An x86-64 `va_list` starts with two offsets. These say that no register is left.
const REGISTERS_USED_UP: i64 = 176 << 32 | 48;

type Arg = (AbiType, i64, Unset);

impl<'m, W: Watch> Machine<'m, '_, W> {
    /// Calls from outside the program.
    pub fn run_function(&mut self, address: i64, args: &[i64]) -> Step<i64> {
        let word = |&value: &i64| (AbiType::Scalar(Type::I64), value, Unset::default());
        let args: Vec<_> = args.iter().map(word).collect();
        match self.callee(address)? {
            Ok(function) => self.enter(function, &args)?,
            Err(name) => return undefined(name),
        }
        self.finish_frames()
    }

    pub fn call(&mut self, call: &Call) -> Step {
        let args = call.args.iter().map(|it| (it.ty, self.value(it.value), self.unset(it.value)));
        let args: SmallVec<[Arg; 8]> = args.collect();
        match self.callee(self.aligned(call.callee, 0, 1)?)? {
            Ok(function) => self.enter(function, &args),
            Err(name) => {
                // `main` may end without a value, which then is the argument of `exit`.
                let unset = args.iter().map(|it| it.2);
                let mut unset = unset.filter(|it| !matches!(it.source, Birth::MissingResult(_)));
                unset.try_for_each(|it| self.require_set(it, "an argument"))?;
                let result = self.call_builtin(name, &args)?;
                self.deliver(result, Unset::default());
                Ok(())
            }
        }
    }

    fn call_builtin(&mut self, name: &str, args: &[Arg]) -> Step<i64> {
        let arg = |index: usize| args.get(index).map_or(JUNK, |it| it.1);
        let size = |index: usize| arg(index) as u64;
        Ok(match name {
            "__kempe_syscall" => {
                self.kernel.call(&mut self.memory, arg(6), std::array::from_fn(arg), self.steps)?
            }
            "__kempe_allocate" => self.allocate_block(size(0), arg(1) != 0),
            "__kempe_reallocate" => self.reallocate_block(arg(0), size(1))?,
            "__kempe_free" => self.free_block(arg(0)).map(|()| 0)?,
            "memcpy" => self.memory.copy(arg(0), arg(1), size(2)).map(|()| arg(0))?,
            "memmove" => self.memory.copy_overlapping(arg(0), arg(1), size(2)).map(|()| arg(0))?,
            "memset" => {
                self.memory.write(arg(0), size(2))?.fill(arg(1) as u8);
                arg(0)
            }
            "setjmp" | "_setjmp" => self.setjmp(arg(0)).map(|()| 0)?,
            "longjmp" | "_longjmp" => {
                self.longjmp(arg(0))?;
                if arg(1) == 0 { 1 } else { arg(1) }
            }
            _ => return undefined(name),
        })
    }

    /// The function at `address`, or its name if it has no body.
    fn callee(&self, address: i64) -> Step<Result<&'m Function, &'m str>> {
        match self.memory.object_at(address) {
            Some(&Object { birth: Birth::Symbol(id), size: 0, .. }) => {
                Ok(self.bodies[id].ok_or_else(|| self.module.name(id)))
            }
            _ => fault(format!("there is no function at {address:#x} to call")),
        }
    }

    fn enter(&mut self, function: &'m Function, args: &[Arg]) -> Step {
        let max_depth = MAX_DEPTH / if self.options.tracks_unset { TRACKING_COST } else { 1 };
        if self.frames.len() == max_depth {
            return fault(format!("stack overflow: calls nest over {max_depth} deep"));
        }
        let base = Base { values: self.values.len(), stack: self.stack.len() };
        let (block, started_at) = (function.entry(), self.steps);
        self.frames.push(Frame { function, base, block, begun: 0, variadic: 0, started_at });
        self.base = base;
        self.values.resize(base.values + function.vars.len(), JUNK);
        if self.options.tracks_unset {
            self.unset.resize(self.values.len(), Unset::default());
        }
        for (id, slot) in function.slots.entries() {
            self.push_object(slot.size, Birth::Slot(function.symbol, id))?;
        }
        for (&param, &(_, value, unset)) in function.params.iter().zip(args) {
            match param {
                Param::Scalar(var) => self.set(var, function.vars[var].ty.normalize(value), unset),
                Param::Aggregate(layout, slot) => {
                    let size = self.module.layouts[layout].size;
                    self.memory.copy(self.value(Operand::Slot(slot, 0)), value, size)?;
                }
            }
        }
        if function.variadic {
            let rest = args.get(function.params.len()..).unwrap_or_default();
            self.frame().variadic = self.pack(rest)?;
        }
        // Copying the arguments was the caller's doing.
        self.memory.watch.enter(function.symbol);
        Ok(())
    }

    /// Gives the result back if no frame is left to take it.
    pub fn return_from(&mut self, result: Option<Operand>) -> Step<Option<i64>> {
        let missing =
            Unset { bits: -1, source: Birth::MissingResult(self.frame().function.symbol) };
        let unset = result.map_or(missing, |it| self.unset(it));
        let result = result.map(|it| self.value(it));
        self.memory.watch.leave();
        let [.., caller, callee] = &self.frames[..] else {
            self.pop_frame();
            return Ok(Some(result.unwrap_or(JUNK)));
        };
        if let Some(Inst { op: Op::Call(call), .. }) = caller.current()
            && let CallResult::Aggregate { layout, to } = call.result
            && let (Some(AbiType::Aggregate(_)), Some(from)) = (callee.function.result, result)
        {
            let callee_base = std::mem::replace(&mut self.base, caller.base);
            self.memory.copy(self.value(to), from, self.module.layouts[layout].size)?;
            self.base = callee_base;
        }
        self.pop_frame();
        self.deliver(result.unwrap_or(JUNK), unset);
        Ok(None)
    }

    fn pop_frame(&mut self) {
        self.pop_objects(self.base.stack);
        self.values.truncate(self.base.values);
        self.unset.truncate(self.base.values);
        self.frames.pop();
        self.base = self.frames.last().map(|frame| frame.base).unwrap_or_default();
    }

    /// Completes the call that the innermost frame is at.
    fn deliver(&mut self, result: i64, unset: Unset) {
        let frame = self.frame();
        if let Some(dest) = frame.current().and_then(|inst| inst.dest) {
            let result = frame.function.vars[dest].ty.normalize(result);
            self.set(dest, result, unset);
        }
    }

    fn pack(&mut self, args: &[Arg]) -> Step<i64> {
        let module = self.module;
        let size_of = |ty| match ty {
            AbiType::Scalar(_) => 8,
            AbiType::Aggregate(layout) => module.layouts[layout].size,
        };
        let total = args.iter().map(|it| size_of(it.0).next_multiple_of(8)).sum();
        let start = self.push_object(total, Birth::VariadicArguments)?;
        let mut next = start;
        for &(ty, value, unset) in args {
            match ty {
                AbiType::Scalar(_) => {
                    self.memory.store(MemType::I64, next, value)?;
                    self.memory.mark(next, 8, unset);
                }
                AbiType::Aggregate(_) => self.memory.copy(next, value, size_of(ty))?,
            }
            next += size_of(ty).next_multiple_of(8) as i64;
        }
        Ok(start)
    }

    /// Where a `va_list` keeps the address of the next argument in memory.
    fn va_cursor(&self, list: i64) -> i64 {
        match self.module.machine.abi.va_list {
            VaList::Pointer => list,
            VaList::Record => list.wrapping_add(8),
        }
    }

    pub fn va_start(&mut self, list: i64) -> Step {
        if self.module.machine.abi.va_list == VaList::Record {
            self.memory.write(list, self.module.machine.va_list_size().into())?.fill(0);
            self.memory.store(MemType::I64, list, REGISTERS_USED_UP)?;
        }
        let first = self.frame().variadic;
        self.memory.store(MemType::I64, self.va_cursor(list), first)
    }

    /// Gives the address of the next argument, and steps over it.
    pub fn va_next(&mut self, list: i64, size: u64) -> Step<i64> {
        let cursor = self.va_cursor(list);
        let address = self.memory.load(MemType::I64, cursor)?;
        let next = address.wrapping_add_unsigned(size.next_multiple_of(8));
        self.memory.store(MemType::I64, cursor, next)?;
        Ok(address)
    }

    fn setjmp(&mut self, buffer: i64) -> Step {
        let (depth, height) = (self.frames.len(), self.stack.len());
        let frame = self.frame();
        let words = [depth, frame.started_at as usize, frame.block.index(), frame.begun, height];
        self.memory
            .store_bytes(buffer, words.map(|word| (word as u64).to_le_bytes()).as_flattened())
    }

    fn longjmp(&mut self, buffer: i64) -> Step {
        let (words, _) = self.memory.read(buffer, 5 * 8)?.as_chunks();
        let [depth, started_at, block, begun, height] =
            std::array::from_fn(|index| u64::from_le_bytes(words[index]) as usize);
        let is_live = self.frames.get(depth.wrapping_sub(1)).is_some_and(|frame| {
            let blocks: &[_] = &frame.function.blocks;
            let has_place = blocks.get(block).is_some_and(|block| begun <= block.insts.len());
            frame.started_at as usize == started_at && has_place
        });
        if !is_live {
            return fault("`longjmp` has no live `setjmp` to return from");
        }
        while self.frames.len() > depth {
            self.memory.watch.leave();
            self.pop_frame();
        }
        let frame = self.frame();
        (frame.block, frame.begun) = (BlockId::new(block), begun);
        self.restore_stack(height)
    }
}

fn undefined<T>(name: &str) -> Step<T> {
    fault(format!("`{name}` is called, but it is not defined"))
}
