//! The constraints and modifiers of inline assembly.

use super::registers::{FP, T6, ZERO, name};
use crate::codegen::asm::{Dialect, Letter, Spelled};
use crate::machine::{Class, Reg};

pub const DIALECT: Dialect = Dialect {
    letter,
    register,
    stack_depth: |_| None,
    scratch: T6,
    reaches_frame: false,
    modifiers: "cinzN",
    spell,
    set_condition: |_, _| None,
    jump: "j",
};

fn letter(letter: char) -> Option<Letter> {
    Some(match letter {
        'f' => Letter::Class(Class::Float),
        'A' => Letter::Constant(|_| false),
        'I' => Letter::Constant(|it| (-2048..2048).contains(&it)),
        'J' => Letter::Constant(|it| it == 0),
        'K' => Letter::Constant(|it| (0..32).contains(&it)),
        _ => return None,
    })
}

fn register(wanted: &str) -> Option<Option<Reg>> {
    let number =
        |prefix: char| wanted.strip_prefix(prefix)?.parse().ok().filter(|&it: &u8| it < 32);
    if number('v').is_some() || ["vl", "vtype", "vxrm", "vxsat", "frm", "fflags"].contains(&wanted)
    {
        return Some(None);
    }
    if let Ok(number @ ..64) = wanted.parse::<u8>() {
        return Some(Some(if number < 32 { Reg::int(number) } else { Reg::float(number - 32) }));
    }
    let named = || (0..Reg::PHYSICAL).map(Reg::physical).find(|&reg| name(reg) == wanted);
    let numbered = number('x').map(Reg::int).or(number('f').map(Reg::float));
    numbered.or((wanted == "fp").then_some(FP)).or_else(named).map(Some)
}

fn spell(operand: Spelled, modifier: Option<char>) -> String {
    match (operand, modifier) {
        (Spelled::Register(..) | Spelled::Memory { .. }, Some('i')) => String::new(),
        (_, Some('i')) => "i".into(),
        (Spelled::Register(reg, _), Some('N')) => reg.number().to_string(),
        (Spelled::Register(reg, _), _) => name(reg).into(),
        (Spelled::Memory { base, offset, .. }, _) => format!("{offset}({})", name(base)),
        (Spelled::Number(0), Some('z')) => name(ZERO).into(),
        (Spelled::Number(number), Some('n')) => number.wrapping_neg().to_string(),
        (Spelled::Number(number), _) => number.to_string(),
        (Spelled::Symbol(symbol), _) => symbol.into(),
        (Spelled::Stacked(_), _) => unreachable!("no constraint names a stack"),
    }
}
