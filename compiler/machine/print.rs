//! Machine functions as text, for dumps.

use std::fmt;

use super::{Block, Callee, Constant, Function, Instruction, Op, Reg, RegSet, RegisterFile, Role};
use crate::ir::{Listing, Origin, eval};

impl RegisterFile {
    /// A register under its assembler name if it is physical.
    pub fn show(&self, reg: Reg) -> String {
        if reg.is_virtual() { format!("{reg:?}") } else { (self.name)(reg).to_owned() }
    }
}

/// `base`, `base+8` or `base-8`.
pub fn displaced(base: String, offset: i32) -> String {
    if offset == 0 { base } else { format!("{base}{offset:+}") }
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Constant::Bits(ty, bits) if ty.is_float() => {
                write!(f, "{:?}", eval::to_float(ty, bits))
            }
            Constant::Bits(_, bits) => bits.fmt(f),
            Constant::Symbol(symbol, at) => displaced(format!("&{symbol:?}"), at).fmt(f),
            Constant::Got(symbol) => write!(f, "&{symbol:?} from the GOT"),
            Constant::Slot(slot, at) => displaced(format!("&{slot:?}"), at).fmt(f),
            Constant::Table(table) => write!(f, "&{table:?}"),
        }
    }
}

impl<I: Instruction> fmt::Display for Op<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |reg: &Reg| I::REGISTERS.show(*reg);
        let list = |regs: RegSet| regs.iter().map(I::REGISTERS.name).collect::<Vec<_>>().join(", ");
        match self {
            Op::Target(inst) | Op::Branch(inst) => write!(f, "{inst}"),
            Op::Move { dest, source } => write!(f, "{} = {}", name(dest), name(source)),
            Op::Constant { dest, value } => write!(f, "{} = {value}", name(dest)),
            Op::Spill { source, slot } => write!(f, "spill {} to {slot:?}", name(source)),
            Op::Reload { dest, slot } => write!(f, "reload {} from {slot:?}", name(dest)),
            Op::Call(call) | Op::TailCall(call) => {
                f.write_str(if matches!(self, Op::Call(_)) { "call " } else { "tail call " })?;
                match &call.callee {
                    Callee::Symbol(symbol) => write!(f, "{symbol:?}")?,
                    Callee::Reg(address) => write!(f, "{}", name(address))?,
                    Callee::ThreadResolver { symbol, .. } => write!(f, "resolver of {symbol:?}")?,
                }
                write!(f, "({})", list(call.uses))?;
                if call.defs.is_empty() { Ok(()) } else { write!(f, " -> {}", list(call.defs)) }
            }
            Op::Asm(asm) => {
                let with = |has: fn(Role) -> bool| {
                    let registers = asm.registers.iter().filter(|it| has(it.1));
                    registers.map(|it| name(&it.0)).collect::<Vec<_>>().join(", ")
                };
                write!(f, "asm ({}) -> ({})", with(Role::reads), with(Role::writes))?;
                if asm.clobbers.is_empty() {
                    Ok(())
                } else {
                    write!(f, " clobbers {}", list(asm.clobbers))
                }
            }
            Op::Entry { defs } => write!(f, "entry ({})", list(*defs)),
            Op::Prologue => f.write_str("prologue"),
            Op::Epilogue => f.write_str("epilogue"),
            Op::Jump => f.write_str("jump"),
            Op::Goto { address } => write!(f, "goto {}", name(address)),
            Op::JumpTable { address, table } => write!(f, "jump {} in {table:?}", name(address)),
            Op::Return { uses } => write!(f, "return ({})", list(*uses)),
            Op::Trap => f.write_str("trap"),
            Op::Unreachable => f.write_str("unreachable"),
        }
    }
}

impl<I: Instruction> Block<I> {
    /// The terminator, and where it may lead.
    pub fn exit_text(&self) -> String {
        let targets: Vec<_> = self.successors.iter().map(|to| format!("{to:?}")).collect();
        let arrow = if targets.is_empty() { "" } else { " -> " };
        format!("{}{arrow}{}", self.terminator().op, targets.join(", "))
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
            listing.push("    ", &block.exit_text(), last.origin);
        }
        listing
    }
}

impl<I: Instruction> fmt::Display for Function<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.listing().text)
    }
}
