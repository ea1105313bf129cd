//! Machine functions as text, for dumps.

use std::fmt;

use super::{Callee, Function, Instruction, Op, Reg, RegSet};

/// A register under its assembler name if it is physical.
struct Named<I>(Reg, std::marker::PhantomData<I>);

impl<I: Instruction> fmt::Display for Named<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_virtual() {
            write!(f, "{:?}", self.0)
        } else {
            f.write_str((I::REGISTERS.name)(self.0))
        }
    }
}

impl<I: Instruction> fmt::Display for Op<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |reg: &Reg| Named::<I>(*reg, std::marker::PhantomData);
        let list = |regs: RegSet| regs.iter().map(I::REGISTERS.name).collect::<Vec<_>>().join(", ");
        match self {
            Op::Target(inst) | Op::Branch(inst) => write!(f, "{inst:?}"),
            Op::Move { dest, source } => write!(f, "{} = {}", name(dest), name(source)),
            Op::Constant { dest, value } => write!(f, "{} = {value:?}", name(dest)),
            Op::Spill { source, slot } => write!(f, "spill {} to {slot:?}", name(source)),
            Op::Reload { dest, slot } => write!(f, "reload {} from {slot:?}", name(dest)),
            Op::Call(call) | Op::TailCall(call) => {
                f.write_str(if matches!(self, Op::Call(_)) { "call " } else { "tail call " })?;
                match &call.callee {
                    Callee::Symbol(symbol) => write!(f, "{symbol:?}")?,
                    Callee::Reg(address) => write!(f, "{}", name(address))?,
                }
                write!(f, "({}) -> ({})", list(call.uses), list(call.defs))
            }
            Op::Entry { defs } => write!(f, "entry ({})", list(*defs)),
            Op::Prologue => f.write_str("prologue"),
            Op::Epilogue => f.write_str("epilogue"),
            Op::Jump => f.write_str("jump"),
            Op::JumpTable { address, table } => write!(f, "jump {} in {table:?}", name(address)),
            Op::Return { uses } => write!(f, "return ({})", list(*uses)),
            Op::Trap => f.write_str("trap"),
            Op::Unreachable => f.write_str("unreachable"),
        }
    }
}

impl<I: Instruction> fmt::Display for Function<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (id, block) in self.blocks.entries() {
            if block.body().is_empty() && block.terminator().op == Op::Unreachable {
                continue;
            }
            write!(f, "{id:?}: ; frequency {:.3}", block.frequency)?;
            block.insts.iter().try_for_each(|inst| write!(f, "\n    {}", inst.op))?;
            if !block.successors.is_empty() {
                write!(f, " -> {:?}", block.successors)?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
