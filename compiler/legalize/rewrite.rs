//! What the rewrites that may call routines share: the walk over a module, and the calls.

use crate::arch::Machine;
use crate::ir::{
    AbiType, Arg, BlockId, Builder, Call, CallResult, Function, Inst, Module, Op, Operand, Routine,
    Routines, SymbolId, Terminator, Type,
};

pub struct Rewriter<'a> {
    pub module: &'a mut Module,
    routines: &'a mut Routines,
    pub code: Builder<'a>,
}

/// Rewrites the functions that need it, and gives their symbols.
pub fn each_function(
    module: &mut Module,
    needs_it: impl Fn(&Function) -> bool,
    mut rewrite: impl FnMut(Rewriter),
) -> Vec<SymbolId> {
    let (mut routines, mut changed) = (Routines::default(), Vec::new());
    let mut functions = std::mem::take(&mut module.functions);
    for function in functions.iter_mut().filter(|function| needs_it(function)) {
        changed.push(function.symbol);
        let (entry, origin) = (function.entry(), function.span.into());
        let code = Builder::new(function, entry, origin);
        rewrite(Rewriter { module, routines: &mut routines, code });
    }
    module.functions = functions;
    changed
}

/// Whether a value of this type is anywhere in the function.
pub fn mentions(function: &Function, ty: Type) -> bool {
    let is_tested = |terminator: &Terminator| match terminator {
        Terminator::Branch { test, .. } => test.ty == ty,
        Terminator::Switch(switch) => switch.ty == ty,
        _ => false,
    };
    function.result == Some(AbiType::Scalar(ty))
        || function.vars.iter().any(|var| var.ty == ty)
        || function.insts().any(|inst| inst.op.involves(ty))
        || function.blocks.iter().any(|block| is_tested(&block.terminator))
}

impl Rewriter<'_> {
    pub fn machine(&self) -> &Machine {
        &self.module.machine
    }

    /// Takes a block's instructions out, to be appended again. Its terminator stays.
    pub fn reopen(&mut self, id: BlockId) -> Vec<Inst> {
        self.code.block = id;
        std::mem::take(&mut self.code.function.blocks[id].insts)
    }

    /// Takes the terminator out, for `Builder::terminate` to put back.
    pub fn take_terminator(&mut self) -> Terminator {
        let block = &mut self.code.function.blocks[self.code.block];
        self.code.origin = block.terminator_origin;
        std::mem::replace(&mut block.terminator, Terminator::Unreachable)
    }

    pub fn call_of(&mut self, routine: Routine, args: &[(Type, Operand)], result: Type) -> Call {
        let callee = Operand::Global(self.routines.symbol(self.module, routine), 0);
        let args = args.iter().map(|&(ty, value)| Arg { ty: AbiType::Scalar(ty), value });
        Call::new(callee, args.collect(), CallResult::Scalar(result))
    }

    pub fn call(&mut self, routine: Routine, args: &[(Type, Operand)], result: Type) -> Operand {
        let call = self.call_of(routine, args, result);
        self.code.value(Op::Call(Box::new(call)))
    }
}
