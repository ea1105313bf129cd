//! Instructions in the syntax of GNU as.

use std::cell::RefCell;
use std::fmt::Write;

use iced_x86::{Code, Formatter, GasFormatter, Instruction, NumberBase, OpKind};
use object::elf;

use super::encode::Link;
use crate::codegen::emit::{Assembler, Label};

thread_local! {
    /// It takes longer to make than to use.
    static FORMATTER: RefCell<GasFormatter> = RefCell::new(formatter());
}

fn formatter() -> GasFormatter {
    let mut formatter = GasFormatter::new();
    let options = formatter.options_mut();
    options.set_number_base(NumberBase::Decimal);
    options.set_signed_immediate_operands(true);
    options.set_gas_show_mnemonic_size_suffix(true);
    options.set_always_show_scale(false);
    formatter
}

pub fn instruction(out: &mut Assembler, instruction: &Instruction, link: Option<Link>) {
    let mut text = String::new();
    FORMATTER.with_borrow_mut(|formatter| {
        formatter.format_mnemonic(instruction, &mut text);
        // A control word has only one size, so its instructions take no suffix.
        if matches!(instruction.code(), Code::Fldcw_m2byte | Code::Fnstcw_m2byte) {
            text.pop();
        }
        for operand in 0..formatter.operand_count(instruction) {
            text.push_str(if operand == 0 { " " } else { ", " });
            let own = formatter.get_instruction_operand(instruction, operand).ok().flatten();
            match (link, own.map(|own| instruction.op_kind(own))) {
                (Some(link), Some(OpKind::Memory | OpKind::NearBranch64)) => {
                    linked_operand(&mut text, out, formatter, instruction, link);
                }
                (Some(link), Some(OpKind::Immediate32to64))
                    if instruction.op0_kind() == OpKind::Register
                        && instruction.op_count() == 2 =>
                {
                    _ = write!(text, "${}{:+}", out.name(link.target), link.offset);
                }
                _ => _ = formatter.format_operand(instruction, &mut text, operand),
            }
        }
    });
    out.line(format_args!("{text}"));
}

fn linked_operand(
    text: &mut String,
    out: &Assembler,
    formatter: &mut GasFormatter,
    instruction: &Instruction,
    Link { kind, target, offset }: Link,
) {
    _ = write!(text, "{}", out.name(target));
    if offset != 0 {
        _ = write!(text, "{offset:+}");
    }
    if kind == elf::R_X86_64_TPOFF32 {
        text.push_str("@tpoff");
    }
    match kind {
        elf::R_X86_64_GOTTPOFF => text.push_str("@gottpoff(%rip)"),
        elf::R_X86_64_TLSGD => text.push_str("@tlsgd(%rip)"),
        elf::R_X86_64_PLT32 => text.push_str("@PLT"),
        elf::R_X86_64_REX_GOTPCRELX => text.push_str("@GOTPCREL(%rip)"),
        elf::R_X86_64_PC32 => text.push_str("(%rip)"),
        _ if instruction.memory_index() == iced_x86::Register::None => {
            _ = write!(text, "({})", formatter.format_register(instruction.memory_base()));
        }
        _ => {
            let index = formatter.format_register(instruction.memory_index());
            _ = write!(text, "(,{index},{})", instruction.memory_index_scale());
        }
    }
}

/// Where a jump within the function goes.
#[derive(Clone, Copy)]
pub enum Destination {
    Block(Label),
    /// The next [`skip_end`].
    Skip,
}

pub fn jump(out: &mut Assembler, instruction: &Instruction, destination: Destination) {
    let mut mnemonic = String::new();
    FORMATTER.with_borrow_mut(|formatter| {
        formatter.options_mut().set_gas_show_mnemonic_size_suffix(false);
        formatter.format_mnemonic(instruction, &mut mnemonic);
        formatter.options_mut().set_gas_show_mnemonic_size_suffix(true);
    });
    match destination {
        Destination::Block(label) => out.line(format_args!("{mnemonic} {label}")),
        Destination::Skip => out.line(format_args!("{mnemonic} 1f")),
    }
}

pub fn skip_end(out: &mut Assembler) {
    out.label(1);
}
