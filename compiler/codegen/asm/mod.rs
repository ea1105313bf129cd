//! Inline assembly, from gcc's constraints to the text that the assembler reads.
//!
//! `retype` gives each operand the type of its register class, still in the IR. Selection turns the
//! constraints into operand roles, after which the allocator sees an ordinary instruction. The
//! emitter fills in the template, and the whole module is then assembled from its listing.

mod constraint;
mod emit;
mod select;
mod stack;
mod template;

pub use emit::emit;
pub use select::{check_registers, needs_frame_pointer_register};

use super::calls::Lowered;
use crate::ir::{AsmOperand, AsmOperandKind, Builder, Conversion, MemType, Module, Op, Type};
use crate::machine::{Class, Reg, SlotKind};
use crate::source::{Diagnostic, Span};
use constraint::Constraint;

/// What an instruction set's assembly looks like to an `asm` statement.
pub struct Dialect {
    /// The letters of constraints, other than those that every machine has.
    pub letter: fn(char) -> Option<Letter>,
    /// The register of this name. The inner `None` is one that compiled code never uses.
    pub register: fn(&str) -> Option<Option<Reg>>,
    /// How far below the top of the stack of floats the register of this name is, if it is there.
    pub stack_depth: fn(&str) -> Option<u8>,
    /// Compiled code may change it right before and after a statement, so it holds no operand.
    pub scratch: Reg,
    /// An operand in memory can name any place in the frame without a register of its own.
    pub reaches_frame: bool,
    /// The letters that may stand between `%` and an operand's number.
    pub modifiers: &'static str,
    pub spell: fn(Spelled, Option<char>) -> String,
    /// The instructions that turn a condition of the flags into one or zero.
    pub set_condition: fn(&str, Reg) -> Option<String>,
    /// The mnemonic of an unconditional jump.
    pub jump: &'static str,
}

#[derive(Clone, Copy)]
pub enum Letter {
    Class(Class),
    /// One of these registers.
    Among(&'static [Reg]),
    /// The stack of floats, perhaps at one depth only.
    Stack(Option<u8>),
    /// A constant for which this holds.
    Constant(fn(i64) -> bool),
}

/// An operand whose place is settled.
#[derive(Clone, Copy)]
pub enum Spelled<'a> {
    Register(Reg, MemType),
    Memory { base: Reg, offset: i64, size: u64 },
    Stacked(u8),
    Number(i64),
    Symbol(&'a str),
}

/// Puts conversions around each `asm`, so that every operand has a type of the class that its
/// constraint asks for. An integer output fills its register, whose upper bits may be anything.
pub fn retype(lowered: &mut Lowered, module: &Module, dialect: &Dialect) -> Vec<Diagnostic> {
    let (function, mut errors) = (&mut lowered.function, Vec::new());
    for id in function.blocks.ids() {
        if !function.blocks[id].insts.iter().any(|inst| matches!(inst.op, Op::Asm(_))) {
            continue;
        }
        for mut inst in std::mem::take(&mut function.blocks[id].insts) {
            let code = &mut Builder::new(function, id, inst.origin);
            let (mut outputs, mut pops) = (Vec::new(), Vec::new());
            if let Op::Asm(asm) = &mut inst.op {
                match stack::push_operands(code, asm, dialect) {
                    Ok(own) => pops = own,
                    Err(why) => errors.push(error(inst.origin.span, why)),
                }
                let classes: Vec<_> = (0..asm.operands.len())
                    .map(|at| Constraint::class_of(asm, at, dialect))
                    .collect();
                let is_too_wide = |(operand, &class): (&AsmOperand, _)| match operand.kind {
                    AsmOperandKind::Input(ty, _) | AsmOperandKind::Output(ty) => {
                        class == Some(Class::Int) && ty.size() > module.machine.register_size()
                    }
                    AsmOperandKind::Memory { .. } => false,
                };
                if asm.operands.iter().zip(&classes).any(is_too_wide) {
                    errors.push(error(inst.origin.span, "an operand is wider than its register"));
                    continue;
                }
                let mut results = asm.results.iter_mut();
                for (operand, class) in asm.operands.iter_mut().zip(classes) {
                    match &mut operand.kind {
                        AsmOperandKind::Input(ty, value) => {
                            let from = ty.value_type();
                            *ty = in_class(*ty, class);
                            *value = code.reinterpret(from, ty.value_type(), *value);
                        }
                        AsmOperandKind::Output(ty) => {
                            *ty = in_class(*ty, class);
                            let (result, own) = (
                                results.next().expect("each output has a result"),
                                ty.value_type(),
                            );
                            let whole = if own.is_float() { own } else { module.register_type() };
                            let received = code.function.new_temp(whole);
                            outputs.push((std::mem::replace(result, received), received, own));
                        }
                        AsmOperandKind::Memory { .. } => {}
                    }
                }
            }
            code.push(inst.dest, inst.op);
            pops.into_iter().for_each(|(dest, op)| code.push(dest, op));
            for (dest, received, own) in outputs {
                let (mark, whole) = (code.function.vars.next_id(), code.function.vars[received].ty);
                let mut value = received.into();
                if whole != own {
                    value = code.convert(Conversion::Truncate, whole, own, value);
                }
                let value = code.reinterpret(own, code.function.vars[dest].ty, value);
                code.define(dest, value, mark);
            }
        }
    }
    lowered.slot_kinds.resize(function.slots.len(), SlotKind::Object);
    errors
}

pub fn error(span: Span, why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(span, format!("in `asm`, {why}"))
}

fn in_class(ty: MemType, class: Option<Class>) -> MemType {
    let bits = ty.value_type().bits();
    match class.filter(|&class| class != Class::of(ty.value_type())) {
        None => ty,
        Some(Class::Int) => Type::integer(bits).into(),
        Some(Class::Float) => {
            if bits == 32 {
                MemType::F32
            } else {
                MemType::F64
            }
        }
    }
}
