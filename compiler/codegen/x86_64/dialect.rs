//! The constraints and modifiers of inline assembly.

use super::registers::{RAX, RBP, RBX, RCX, RDI, RDX, REGISTERS, RSI, RSP, SCRATCH};
use crate::codegen::asm::{Dialect, Letter, Spelled};
use crate::machine::{Class, Reg};

pub const DIALECT: Dialect = Dialect {
    letter,
    register,
    stack_depth,
    scratch: SCRATCH,
    reaches_frame: true,
    modifiers: "abcghknpqtwxyzHPV",
    spell,
    set_condition,
    jump: "jmp",
};

fn letter(letter: char) -> Option<Letter> {
    Some(match letter {
        'q' | 'l' => Letter::Class(Class::Int),
        'x' | 'v' => Letter::Class(Class::Float),
        't' => Letter::Stack(Some(0)),
        'u' => Letter::Stack(Some(1)),
        'f' => Letter::Stack(None),
        'a' => Letter::Among(&[RAX]),
        'b' => Letter::Among(&[RBX]),
        'c' => Letter::Among(&[RCX]),
        'd' => Letter::Among(&[RDX]),
        'S' => Letter::Among(&[RSI]),
        'D' => Letter::Among(&[RDI]),
        'A' => Letter::Among(&[RAX, RDX]),
        'Q' => Letter::Among(&[RAX, RDX, RCX, RBX]),
        'R' => Letter::Among(&[RAX, RDX, RCX, RSI, RDI, RBX, RBP]),
        'I' => Letter::Constant(|it| (0..32).contains(&it)),
        'J' => Letter::Constant(|it| (0..64).contains(&it)),
        'K' => Letter::Constant(|it| i8::try_from(it).is_ok()),
        'L' => Letter::Constant(|it| matches!(it, 0xff | 0xffff | 0xffff_ffff)),
        'M' => Letter::Constant(|it| (0..4).contains(&it)),
        'N' => Letter::Constant(|it| u8::try_from(it).is_ok()),
        'O' => Letter::Constant(|it| (0..128).contains(&it)),
        'e' => Letter::Constant(|it| i32::try_from(it).is_ok()),
        'Z' => Letter::Constant(|it| u32::try_from(it).is_ok()),
        _ => return None,
    })
}

/// The name of the low `size` bytes of an integer register.
fn part(reg: Reg, size: u32) -> String {
    let whole = (REGISTERS.name)(reg);
    let stem = &whole[1..];
    match (size, reg.number()) {
        (1, 0..4) => format!("{}l", &stem[..1]),
        (1, 4..8) => format!("{stem}l"),
        (2, ..8) => stem.into(),
        (4, ..8) => format!("e{stem}"),
        (1, _) => format!("{whole}b"),
        (2, _) => format!("{whole}w"),
        (4, _) => format!("{whole}d"),
        _ => whole.into(),
    }
}

fn high_byte(reg: Reg) -> String {
    format!("{}h", &(REGISTERS.name)(reg)[1..2])
}

/// By gcc's own numbers, which are not the encoding's.
fn numbered(number: u8) -> Option<Option<Reg>> {
    Some(match number {
        0..8 => Some([RAX, RDX, RCX, RBX, RSI, RDI, RBP, RSP][usize::from(number)]),
        20..28 => Some(Reg::float(number - 20)),
        36..44 => Some(Reg::int(number - 28)),
        44..52 => Some(Reg::float(number - 36)),
        76.. => return None,
        _ => None,
    })
}

fn register(wanted: &str) -> Option<Option<Reg>> {
    if let Ok(number) = wanted.parse() {
        return numbered(number);
    }
    let number = |prefix: &str| wanted.strip_prefix(prefix)?.parse::<u8>().ok();
    if let Some(vector) = ["xmm", "ymm", "zmm"].into_iter().find_map(number) {
        return (vector < 32).then(|| (vector < 16).then(|| Reg::float(vector)));
    }
    let is_unused = ["mm", "k"].into_iter().filter_map(number).any(|it| it < 8)
        || stack_depth(wanted).is_some()
        || ["flags", "fpsr", "fpcr", "dirflag", "redzone"].contains(&wanted);
    let has_name = |&reg: &Reg| {
        [1, 2, 4, 8].into_iter().any(|size| part(reg, size) == wanted)
            || reg.number() < 4 && high_byte(reg) == wanted
    };
    if is_unused { Some(None) } else { (0..16).map(Reg::int).find(has_name).map(Some) }
}

fn stack_depth(name: &str) -> Option<u8> {
    match name.strip_prefix("st") {
        Some("") => Some(0),
        Some(rest) => rest.strip_prefix('(')?.strip_suffix(')')?.parse().ok(),
        None => name.parse::<u8>().ok()?.checked_sub(8),
    }
    .filter(|&depth| depth < 8)
}

fn spell(operand: Spelled, modifier: Option<char>) -> String {
    let suffix = |size: u64| ["", "b", "w", "", "l"].get(size as usize).unwrap_or(&"q").to_string();
    let is_bare = matches!(modifier, Some('a' | 'c' | 'p' | 'P'));
    match (operand, modifier) {
        (Spelled::Register(_, ty), Some('z')) => suffix(ty.size().into()),
        (Spelled::Memory { size, .. }, Some('z')) => suffix(size),
        (Spelled::Register(reg, _), _) if reg.class() == Class::Float => {
            let width = match modifier {
                Some('t') => 'y',
                Some('g') => 'z',
                _ => 'x',
            };
            format!("%{width}mm{}", reg.number())
        }
        (Spelled::Register(reg, ty), _) => match modifier {
            Some('a') => format!("(%{})", part(reg, 8)),
            Some('h') => format!("%{}", high_byte(reg)),
            Some('V') => part(reg, 8),
            Some('b') => format!("%{}", part(reg, 1)),
            Some('w') => format!("%{}", part(reg, 2)),
            Some('k') => format!("%{}", part(reg, 4)),
            Some('q') => format!("%{}", part(reg, 8)),
            _ => format!("%{}", part(reg, ty.size())),
        },
        // With a displacement, a template may add to the operand, as in `4+%0`.
        (Spelled::Memory { base, offset, .. }, _) => {
            format!("{}(%{})", offset + if modifier == Some('H') { 8 } else { 0 }, part(base, 8))
        }
        (Spelled::Stacked(0), None) => "%st".into(),
        (Spelled::Stacked(depth), _) => format!("%st({depth})"),
        (Spelled::Number(number), Some('n')) => number.wrapping_neg().to_string(),
        (Spelled::Number(number), _) => format!("{}{number}", if is_bare { "" } else { "$" }),
        (Spelled::Symbol(symbol), Some('a')) => format!("{symbol}(%rip)"),
        (Spelled::Symbol(symbol), _) => format!("{}{symbol}", if is_bare { "" } else { "$" }),
    }
}

fn set_condition(condition: &str, reg: Reg) -> Option<String> {
    let positive = condition.strip_prefix('n').unwrap_or(condition);
    let exists = "a ae b be c e g ge l le o p s z".split(' ').any(|it| it == positive);
    exists.then(|| format!("set{condition} %{0}\n\tmovzbl %{0}, %{1}", part(reg, 1), part(reg, 4)))
}
