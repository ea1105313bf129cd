//! The rules that can be checked one instruction at a time: ids, types and sizes.

use rustc_hash::FxHashSet;

use super::{Checked, MAX_FRAME_SIZE, check_align, check_kind, ensure, ssa};
use crate::arch::LongDouble;
use crate::index::Id;
use crate::ir::text::Printer;
use crate::ir::{
    AbiType, Access, Asm, AsmOperandKind, BinaryOp, Block, BlockId, Call, CallResult, Conversion,
    Function, Inst, Layout, LayoutId, Linkage, LocalId, LongFloat, Module, Op, Operand, Origin,
    Param, Phi, Switch, SymbolKind, Terminator, Test, Type, UnaryOp, Var,
};
use crate::source::{Diagnostic, Span};

/// Needs only the module's symbols and layouts.
pub fn verify_function(module: &Module, function: &Function) -> Result<(), Diagnostic> {
    let checker = Checker { module, function };
    checker.header().map_err(|fault| Diagnostic::error(function.span, fault))?;
    let mut unplaced: FxHashSet<_> = function.labels.iter().collect();
    for (id, block) in function.blocks.entries() {
        if let Terminator::Goto(goto) = &block.terminator
            && !goto.edges.iter().all(|(label, _)| unplaced.remove(label))
        {
            let fault = "a label must be of this function, and on only one edge";
            return Err(checker.locate(id, Place::Terminator, fault.into()));
        }
        for (index, phi) in block.phis.iter().enumerate() {
            checker.phi(phi).map_err(|fault| checker.locate(id, Place::Phi(index), fault))?;
        }
        for (index, inst) in block.insts.iter().enumerate() {
            let checked = checker.inst(inst).and_then(|()| checker.tail_call(block, index));
            checked.map_err(|fault| checker.locate(id, Place::Inst(index), fault))?;
        }
        let checked = checker.terminator(&block.terminator);
        let checked = checked.and_then(|()| checker.origin(block.terminator_origin));
        checked.map_err(|fault| checker.locate(id, Place::Terminator, fault))?;
    }
    if function.ssa { ssa::verify(&checker) } else { Ok(()) }
}

/// A position in a block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Phi(usize),
    Inst(usize),
    Terminator,
}

pub struct Checker<'m> {
    pub module: &'m Module,
    pub function: &'m Function,
}

impl Checker<'_> {
    pub fn locate(&self, id: BlockId, place: Place, fault: String) -> Diagnostic {
        let printer = Printer::new(self.module, self.function);
        let block = &self.function.blocks[id];
        let (text, origin) = match place {
            // A phi has no span, so point at what follows it.
            Place::Phi(index) => (
                printer.phi(&block.phis[index]),
                block.insts.first().map_or(block.terminator_origin, |inst| inst.origin),
            ),
            Place::Inst(index) => (printer.inst(&block.insts[index]), block.insts[index].origin),
            Place::Terminator => (printer.terminator(&block.terminator), block.terminator_origin),
        };
        let span = if origin.span == Span::NONE { self.function.span } else { origin.span };
        let line = text.lines().next().unwrap_or_default();
        let name = self.module.name(self.function.symbol);
        let context = format!("in `{line:.200}`, in block {id:?} of `@{name}`");
        Diagnostic::error(span, fault).with_note(Span::NONE, context)
    }

    pub fn var_name(&self, var: Var) -> String {
        Printer::new(self.module, self.function).var(var)
    }

    fn header(&self) -> Checked {
        let function = self.function;
        check_kind(self.module, function.symbol, SymbolKind::Function)?;
        let is_borrowed = self.module.symbols[function.symbol].linkage == Linkage::InlineOnly;
        ensure!(!is_borrowed || function.labels.is_empty(), "an `inline_only` body has no labels");
        self.convention(function.ms_abi, function.variadic)?;
        ensure!(!function.blocks.is_empty(), "the function has no blocks");
        function.vars.iter().try_for_each(|var| self.local(var.local))?;
        let mut frame_size = 0_u64;
        for slot in function.slots.iter() {
            check_align(slot.align)?;
            self.local(slot.local)?;
            frame_size = frame_size.saturating_add(slot.size).saturating_add(slot.align.into());
        }
        ensure!(frame_size <= MAX_FRAME_SIZE, "the slots exceed {MAX_FRAME_SIZE} bytes");
        let mut seen = FxHashSet::default();
        for &param in &function.params {
            ensure!(seen.insert(self.param(param)?), "two parameters have the same name");
        }
        if let Some(AbiType::Aggregate(layout)) = function.result {
            self.layout(layout)?;
        }
        for (id, call) in function.inlined_calls.entries() {
            ensure!(self.module.symbols.get(call.callee).is_some(), "{id:?} has no callee");
            ensure!(call.site.inlined != Some(id), "{id:?} is its own call site");
            self.origin(call.site)?;
        }
        Ok(())
    }

    fn convention(&self, ms_abi: bool, is_variadic: bool) -> Checked {
        ensure!(!ms_abi || self.module.machine.abi.has_ms_abi, "this machine has no `ms_abi`");
        ensure!(!ms_abi || !is_variadic, "`ms_abi` cannot be variadic");
        Ok(())
    }

    /// Gives what holds the parameter.
    fn param(&self, param: Param) -> Result<Operand, String> {
        match param {
            Param::Scalar(var) => self.type_of(var).map(|_| var.into()),
            Param::Aggregate(layout, slot) => {
                self.address(Operand::Slot(slot, 0))?;
                let fits = self.function.slots[slot].size >= self.layout(layout)?.size;
                ensure!(fits, "a parameter's slot is smaller than its layout");
                Ok(Operand::Slot(slot, 0))
            }
        }
    }

    fn local(&self, local: Option<LocalId>) -> Checked {
        let exists = local.is_none_or(|local| self.function.locals.get(local).is_some());
        ensure!(exists, "{local:?} does not exist");
        Ok(())
    }

    fn origin(&self, Origin { inlined, .. }: Origin) -> Checked {
        let exists = inlined.is_none_or(|call| self.function.inlined_calls.get(call).is_some());
        ensure!(exists, "{inlined:?} does not exist");
        Ok(())
    }

    fn layout(&self, id: LayoutId) -> Result<&Layout, String> {
        self.module.layouts.get(id).ok_or_else(|| format!("{id:?} does not exist"))
    }

    fn type_of(&self, var: Var) -> Result<Type, String> {
        let info = self.function.vars.get(var);
        info.map(|info| info.ty).ok_or_else(|| format!("variable {} does not exist", var.index()))
    }

    fn operand(&self, operand: Operand, wanted: Type) -> Checked {
        let found = match operand {
            Operand::Var(var) => self.type_of(var)?,
            Operand::Slot(slot, _) => {
                ensure!(self.function.slots.get(slot).is_some(), "{slot:?} does not exist");
                self.function.address_type
            }
            Operand::Global(symbol, _) => {
                let found = self
                    .module
                    .symbols
                    .get(symbol)
                    .ok_or_else(|| format!("{symbol:?} does not exist"))?;
                ensure!(
                    found.traits.thread_local.is_none(),
                    "`@{}` needs `thread_address`",
                    found.name
                );
                self.function.address_type
            }
            Operand::Const(bits) => {
                ensure!(wanted.normalize(bits) == bits, "the constant {bits:#x} is not normalized");
                wanted
            }
        };
        ensure!(
            found == wanted,
            "`{}` is {}, where {} is needed",
            Printer::new(self.module, self.function).operand(operand, found),
            type_name(found),
            type_name(wanted)
        );
        Ok(())
    }

    fn operands(&self, operands: &[Operand], wanted: Type) -> Checked {
        operands.iter().try_for_each(|&operand| self.operand(operand, wanted))
    }

    fn address(&self, operand: Operand) -> Checked {
        self.operand(operand, self.function.address_type)
    }

    fn block(&self, block: BlockId) -> Checked {
        ensure!(self.function.blocks.get(block).is_some(), "{block:?} does not exist");
        Ok(())
    }

    fn phi(&self, phi: &Phi) -> Checked {
        ensure!(self.function.ssa, "only a function marked `ssa` may have phis");
        let ty = self.type_of(phi.dest)?;
        phi.inputs
            .iter()
            .try_for_each(|&(from, value)| self.block(from).and(self.operand(value, ty)))
    }

    fn inst(&self, inst: &Inst) -> Checked {
        self.origin(inst.origin)?;
        self.op(&inst.op)?;
        match (inst.dest, inst.op.result_type()) {
            (Some(dest), Some(ty)) => self.operand(dest.into(), ty),
            (Some(_), None) => Err("the instruction has no result".to_owned()),
            (None, Some(_))
                if !matches!(inst.op, Op::Call(_) | Op::VaArg { .. } | Op::Atomic(_)) =>
            {
                Err("the result must be assigned to a variable".to_owned())
            }
            (None, _) => Ok(()),
        }
    }

    fn op(&self, op: &Op) -> Checked {
        match *op {
            Op::Copy { ty, value } => self.operand(value, ty),
            Op::Unary { op: UnaryOp::ThreadAddress, ty, value } => {
                let symbol = if let Operand::Global(id, 0) = value {
                    self.module.symbols.get(id)
                } else {
                    None
                };
                ensure!(
                    symbol.is_some_and(|it| it.traits.thread_local.is_some()),
                    "the operand must be a thread-local symbol"
                );
                check_applies(ty == self.function.address_type, ty)
            }
            Op::Unary { op, ty, value } => {
                let is_float = matches!(op, UnaryOp::FNeg | UnaryOp::FAbs | UnaryOp::FSqrt);
                check_applies(is_float == ty.is_float(), ty)?;
                self.operand(value, ty)
            }
            Op::Binary { op, ty, lhs, rhs, .. } => {
                let applies = match op {
                    BinaryOp::PtrAdd => ty == self.function.address_type,
                    BinaryOp::SMulHigh | BinaryOp::UMulHigh => {
                        !ty.is_float() && ty.bits() >= self.module.machine.register_bits
                    }
                    _ => op.is_float() == ty.is_float(),
                };
                check_applies(applies, ty)?;
                self.operands(&[lhs, rhs], ty)
            }
            Op::Convert { op, from, to, value } => {
                let (source, target) = (|| type_name(from), || type_name(to));
                ensure!(converts(op, from, to), "this cannot convert {} to {}", source(), target());
                self.operand(value, from)
            }
            Op::Compare(test) => self.test(test),
            Op::Select(ref select) => {
                self.test(select.test)?;
                self.operands(&[select.if_true, select.if_false], select.ty)
            }
            Op::Load { access, address, .. } => check_access(access).and(self.address(address)),
            Op::Store { access, address, value, .. } => {
                check_access(access)?;
                self.address(address)?;
                self.operand(value, access.ty.value_type())
            }
            Op::MemCopy { to, from, size, align } => {
                check_extent(size, align)?;
                self.operands(&[to, from], self.function.address_type)
            }
            Op::MemFill { to, size, align, .. } => check_extent(size, align).and(self.address(to)),
            Op::Call(ref call) => self.call(call),
            Op::Atomic(ref atomic) => {
                let ty = atomic.ty.value_type();
                check_applies(
                    !ty.is_float() && ty.bits() <= self.module.machine.register_bits,
                    ty,
                )?;
                self.address(atomic.address)?;
                self.operands(&[atomic.value, atomic.expected], atomic.ty.value_type())
            }
            Op::LongFloat(ref long) => self.long_float(long),
            Op::Asm(ref asm) => self.asm(asm),
            Op::StackAlloc { size, .. } => self.address(size),
            Op::StackSave(_) | Op::FrameAddress(_) | Op::Fence(_) => Ok(()),
            Op::StackRestore { mark: address } | Op::Prefetch { address } => self.address(address),
            Op::VaStart { list } => {
                ensure!(self.function.variadic, "the function is not variadic");
                self.address(list)
            }
            Op::VaArg { list, .. } => self.address(list),
            Op::VaArgAggregate { list, layout, to } => {
                self.layout(layout)?;
                self.operands(&[list, to], self.function.address_type)
            }
        }
    }

    fn test(&self, test: Test) -> Checked {
        check_applies(test.cond.is_float() == test.ty.is_float(), test.ty)?;
        self.operands(&[test.lhs, test.rhs], test.ty)
    }

    fn call(&self, call: &Call) -> Checked {
        self.address(call.callee)?;
        self.convention(call.ms_abi, call.named_args.is_some())?;
        let named = call.named_args.unwrap_or(0) as usize;
        ensure!(named <= call.args.len(), "the call names more arguments than it has");
        let mut size = 0;
        for arg in &call.args {
            self.operand(arg.value, arg.ty.operand_type(self.function.address_type))?;
            if let AbiType::Aggregate(layout) = arg.ty {
                let layout = self.layout(layout)?;
                size += layout.size + u64::from(layout.align);
            }
        }
        ensure!(size <= MAX_FRAME_SIZE, "the arguments exceed {MAX_FRAME_SIZE} bytes");
        match call.result {
            CallResult::Aggregate { layout, to } => self.layout(layout).and(self.address(to)),
            CallResult::Void | CallResult::Scalar(_) => Ok(()),
        }
    }

    fn long_float(&self, long: &LongFloat) -> Checked {
        let has_x87 = self.module.machine.abi.long_double == LongDouble::X87;
        ensure!(has_x87, "this machine has no instructions for long floats");
        long.sources().chain(long.destination()).try_for_each(|it| self.address(it))?;
        let applies = match *long {
            LongFloat::Binary { op, .. } => op.is_float(),
            LongFloat::Compare { cond, .. } => cond.is_float(),
            LongFloat::From { from, value, .. } => return self.operand(value, from),
            LongFloat::To { .. } => true,
            LongFloat::Give { .. } | LongFloat::Take { .. } => false,
        };
        ensure!(applies, "the operation does not apply to long floats");
        Ok(())
    }

    fn asm(&self, asm: &Asm) -> Checked {
        ensure!(asm.outputs().count() == asm.results.len(), "each output needs a result");
        for (&result, ty) in asm.results.iter().zip(asm.outputs()) {
            self.operand(result.into(), ty.value_type())?;
        }
        asm.operands.iter().try_for_each(|operand| match operand.kind {
            AsmOperandKind::Output(_) => Ok(()),
            AsmOperandKind::Input(ty, value) => self.operand(value, ty.value_type()),
            AsmOperandKind::Memory { address, .. } => self.address(address),
        })
    }

    fn tail_call(&self, block: &Block, index: usize) -> Checked {
        let inst = &block.insts[index];
        if matches!(&inst.op, Op::Call(call) if call.tail) {
            let returns_result = matches!(
                block.terminator,
                Terminator::Return(value) if value.is_none() || value == inst.dest.map(Operand::Var)
            );
            let is_last = index + 1 == block.insts.len();
            ensure!(is_last && returns_result, "a tail call's result must be returned at once");
        }
        Ok(())
    }

    fn terminator(&self, terminator: &Terminator) -> Checked {
        let mut edges = Ok(());
        terminator.for_each_successor(|target| {
            if target == self.function.entry() {
                edges = Err("no edge may lead to the entry block".to_owned());
            } else if edges.is_ok() {
                edges = self.block(target);
            }
        });
        edges?;
        match *terminator {
            Terminator::Branch { test, .. } => self.test(test),
            Terminator::Switch(ref switch) => self.switch(switch),
            Terminator::Goto(ref goto) => self.operand(goto.address, self.function.address_type),
            Terminator::Return(Some(value)) => {
                let result = self.function.result.ok_or("the function has no result")?;
                self.operand(value, result.operand_type(self.function.address_type))
            }
            _ => Ok(()),
        }
    }

    fn switch(&self, switch: &Switch) -> Checked {
        check_applies(!switch.ty.is_float(), switch.ty)?;
        self.operand(switch.value, switch.ty)?;
        for case in &switch.cases {
            self.operands(&[Operand::Const(case.low), Operand::Const(case.high)], switch.ty)?;
            ensure!(case.low <= case.high, "the case {} to {} is empty", case.low, case.high);
        }
        for [first, second] in switch.cases.array_windows() {
            ensure!(
                first.high < second.low,
                "the case {} overlaps or precedes another",
                second.low
            );
        }
        Ok(())
    }
}

fn type_name(ty: Type) -> String {
    format!("{ty:?}").to_lowercase()
}

fn check_applies(applies: bool, ty: Type) -> Checked {
    ensure!(applies, "the operation does not apply to {}", type_name(ty));
    Ok(())
}

fn check_access(access: Access) -> Checked {
    ensure!(u32::from(access.align) <= access.ty.size(), "the alignment exceeds the access's size");
    check_align(access.align.max(1).into())
}

fn check_extent(size: u32, align: u8) -> Checked {
    ensure!(i32::try_from(size).is_ok(), "the size exceeds {} bytes", i32::MAX);
    check_align(align.into())
}

fn converts(op: Conversion, from: Type, to: Type) -> bool {
    use Conversion::*;
    let are_integers = !from.is_float() && !to.is_float();
    match op {
        SignExtend | ZeroExtend => are_integers && from.bits() < to.bits(),
        Truncate => are_integers && from.bits() > to.bits(),
        SignedToFloat | UnsignedToFloat => !from.is_float() && to.is_float(),
        FloatToSigned | FloatToUnsigned => from.is_float() && !to.is_float(),
        FloatToFloat => from.is_float() && to.is_float() && from != to,
        Bitcast => from.is_float() != to.is_float() && from.bits() == to.bits(),
    }
}
