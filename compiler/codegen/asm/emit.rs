//! Fills in a template, once its registers are known. The text goes to the listing alone.

use std::fmt::Write;

use super::Spelled;
use crate::codegen::emit::Assembler;
use crate::codegen::isa::Target;
use crate::ir::Type;
use crate::machine::asm::{Argument, InlineAsm, Segment};
use crate::machine::code::RelocationTarget;
use crate::machine::{Constant, Op, displaced};
use crate::source::Span;

pub fn emit<T: Target>(encoder: &mut T, out: &mut Assembler, asm: &InlineAsm, span: Span) {
    let reg = |at: usize| asm.registers[at].0;
    for &(to, from) in &asm.copies {
        encoder.emit(out, &Op::Move { dest: reg(to), source: reg(from) });
    }
    if asm.is_empty {
        return;
    }
    let unique = out.unique_number();
    let label = |number: u32| format!(".LG{unique}_{number}");
    let mut text = String::new();
    for segment in asm.template.iter() {
        _ = match *segment {
            Segment::Text(ref part) => text.write_str(part),
            Segment::Operand { number, modifier } => {
                let operand = spell::<T>(out, asm, number, modifier);
                // `4%0` adds to an address, as gcc leaves out a displacement of zero.
                let adds = operand.ends_with(')') && text.ends_with(|c: char| c.is_ascii_digit());
                write!(text, "{}{operand}", if adds { "+" } else { "" })
            }
            Segment::Label(number) => text.write_str(&label(number + 1)),
            Segment::Unique => write!(text, "{unique}"),
        };
    }
    for argument in &asm.arguments {
        if let Argument::Condition(at, condition) = argument {
            text.extend(
                (T::DIALECT.set_condition)(condition, reg(*at)).map(|set| format!("\n\t{set}")),
            );
        }
    }
    out.inline_text(&text, span);
    encoder.begin_block(false);

    // Each way out of the template notes its number, on which the code that follows switches.
    let Some((count, at)) = asm.labels else { return };
    for number in 0..=count {
        if number > 0 {
            out.line(format_args!("{} {}", T::DIALECT.jump, label(0)));
            out.label(label(number));
        }
        encoder.emit(
            out,
            &Op::Constant { dest: reg(at), value: Constant::Bits(Type::I32, number.into()) },
        );
    }
    out.label(label(0));
}

fn spell<T: Target>(
    out: &Assembler,
    asm: &InlineAsm,
    number: usize,
    modifier: Option<char>,
) -> String {
    let (reg, name);
    reg = |at: usize| asm.registers[at].0;
    let operand = match asm.arguments[number] {
        Argument::Register(at, ty) => Spelled::Register(reg(at), ty),
        Argument::Condition(at, _) => Spelled::Register(reg(at), Type::I32.into()),
        Argument::Memory(at, size) => Spelled::Memory { base: reg(at), offset: 0, size },
        Argument::Frame(slot, offset, size) => {
            let (base, start) = out.frame.address(slot);
            Spelled::Memory { base, offset: start + i64::from(offset), size }
        }
        Argument::Stacked(depth) => Spelled::Stacked(depth),
        Argument::Immediate(Constant::Bits(_, bits)) => Spelled::Number(bits),
        Argument::Immediate(Constant::Symbol(symbol, offset)) => {
            name = displaced(out.name(RelocationTarget::Symbol(symbol)).to_string(), offset);
            Spelled::Symbol(&name)
        }
        Argument::Immediate(other) => unreachable!("{other} is no immediate"),
    };
    (T::DIALECT.spell)(operand, modifier)
}
