//! Machine functions as text, for dumps.

use std::fmt;

use super::{Callee, Function, Instruction, Op, Reg, RegSet};
use crate::ir::{Listing, Origin};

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

impl<I: Instruction> Function<I> {
    pub fn listing(&self) -> Listing {
        let mut listing = Listing::default();
        for (id, block) in self.blocks.entries() {
            let last = block.terminator();
            if block.body().is_empty() && last.op == Op::Unreachable {
                continue;
            }
            listing.push(
                "",
                &format!("{id:?}: ; frequency {:.3}", block.frequency),
                Origin::default(),
            );
            block
                .body()
                .iter()
                .for_each(|inst| listing.push("    ", &inst.op.to_string(), inst.origin));
            let text = match &block.successors[..] {
                [] => last.op.to_string(),
                successors => format!("{} -> {successors:?}", last.op),
            };
            listing.push("    ", &text, last.origin);
        }
        listing
    }
}

impl<I: Instruction> fmt::Display for Function<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.listing().text)
    }
}
