//! What a constraint allows.

use smallvec::SmallVec;

use super::{Dialect, Letter};
use crate::ir::{Asm, AsmOperandKind};
use crate::machine::{Class, Reg};

type Fits = fn(i64) -> bool;

#[derive(Default)]
pub struct Constraint<'a> {
    /// Any register of these classes.
    pub classes: SmallVec<[Class; 2]>,
    /// Or else one of these.
    pub among: SmallVec<[Reg; 4]>,
    numbers: SmallVec<[Fits; 2]>,
    /// The stack of floats, perhaps at one depth only.
    pub stack: Option<Option<u8>>,
    pub allows_symbol: bool,
    /// The output whose register an input shares.
    pub tie: Option<usize>,
    pub is_early: bool,
    pub condition: Option<&'a str>,
}

impl<'a> Constraint<'a> {
    pub fn parse(text: &'a str, dialect: &Dialect) -> Result<Self, String> {
        let mut parsed = Constraint { is_early: text.contains('&'), ..Constraint::default() };
        let text = text.trim_start_matches(['&', '%']);
        if let Some(condition) = text.strip_prefix("@cc") {
            parsed.classes.push(Class::Int);
            parsed.condition = Some(condition);
            return Ok(parsed);
        }
        if let Some((_, rest)) = text.split_once('{') {
            let name = rest.split('}').next().unwrap_or(rest);
            if let Some(depth) = (dialect.stack_depth)(name) {
                parsed.stack = Some(Some(depth));
                return Ok(parsed);
            }
            let reg = (dialect.register)(name.trim_start_matches('%'))
                .flatten()
                .filter(|&reg| reg != dialect.scratch);
            parsed.among.push(
                reg.ok_or_else(|| format!("`{name}` is no register that can hold an operand"))?,
            );
            return Ok(parsed);
        }
        let digits: String = text.chars().filter(char::is_ascii_digit).collect();
        parsed.tie = digits.parse().ok();
        for letter in text.chars().filter(|it| !it.is_ascii_digit()) {
            match letter {
                // Memory is used only where nothing else is allowed, and the rest are hints.
                'm' | 'o' | 'V' | '<' | '>' | '&' | '%' | '?' | '!' | '*' | ' ' => {}
                'r' | 'p' => parsed.classes.push(Class::Int),
                'n' | 'i' | 's' | 'S' | 'g' | 'X' if (dialect.letter)(letter).is_none() => {
                    parsed.numbers.extend((!"sS".contains(letter)).then_some((|_| true) as Fits));
                    parsed.allows_symbol |= letter != 'n';
                    parsed.classes.extend("gX".contains(letter).then_some(Class::Int));
                    parsed.classes.extend((letter == 'X').then_some(Class::Float));
                }
                _ => match (dialect.letter)(letter) {
                    Some(Letter::Class(class)) => parsed.classes.push(class),
                    Some(Letter::Among(registers)) => parsed.among.extend_from_slice(registers),
                    Some(Letter::Stack(depth)) => _ = parsed.stack.get_or_insert(depth),
                    Some(Letter::Constant(fits)) => parsed.numbers.push(fits),
                    None => return Err(format!("the constraint `{letter}` is not supported")),
                },
            }
        }
        Ok(parsed)
    }

    pub fn allows_register(&self) -> bool {
        !self.classes.is_empty() || !self.among.is_empty()
    }

    pub fn allows_number(&self, number: i64) -> bool {
        // No instruction that also takes a register holds a wider constant.
        self.numbers.iter().any(|fits| fits(number))
            && (i32::try_from(number).is_ok() || !self.allows_register())
    }

    /// The class of the register that an operand gets, if it gets one.
    pub fn class_of(asm: &Asm, position: usize, dialect: &Dialect) -> Option<Class> {
        let operand = &asm.operands[position];
        let (AsmOperandKind::Input(ty, _) | AsmOperandKind::Output(ty)) = operand.kind else {
            return None;
        };
        let (constraint, own) =
            (Constraint::parse(&operand.constraint, dialect).ok()?, Class::of(ty.value_type()));
        match constraint.tie {
            Some(output) => Self::class_of(asm, Some(output).filter(|&it| it < position)?, dialect),
            None if constraint.classes.contains(&own) => Some(own),
            None => constraint
                .classes
                .first()
                .copied()
                .or(constraint.among.first().map(|reg| reg.class())),
        }
    }
}
