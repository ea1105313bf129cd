//! What a constraint allows, and the choice among alternatives.

use super::template::{Referent, reference};
use crate::arch::Abi;

pub struct Constraint {
    pub reads: bool,
    pub writes: bool,
    pub alternatives: Vec<Alternative>,
}

#[derive(Default)]
pub struct Alternative {
    /// Without modifiers, and with a number for the name of a tie.
    pub letters: String,
    /// Those that allow memory.
    pub memory: String,
    pub is_early: bool,
    pub tie: Option<usize>,
    /// It allows a register that holds a `long double`.
    pub allows_long_float: bool,
    allows_register: bool,
    allows_constant: bool,
}

/// What is known of an operand's value.
#[derive(Clone, Copy)]
pub struct Shape {
    pub fits_register: bool,
    pub is_long_float: bool,
    pub is_constant: bool,
}

impl Constraint {
    pub fn parse(
        text: &str,
        is_output: bool,
        names: &[(String, Referent)],
        abi: &Abi,
    ) -> Result<Self, String> {
        let writes = text.contains(['=', '+']);
        if writes != is_output || (!is_output && text.contains(['&', '@'])) {
            return Err(match is_output {
                true => "the constraint of an output needs `=` or `+`".into(),
                false => "the constraint of an input cannot have `=`, `+`, `&` or `@`".into(),
            });
        }
        let alternatives = text.split(',').map(|text| Alternative::parse(text, names, abi));
        let alternatives = alternatives.collect::<Result<Vec<_>, _>>()?;
        let reads = !is_output || text.contains('+');
        let is_invalid = |it: &Alternative| {
            it.tie.is_some()
                || (!it.allows_register && it.memory.is_empty())
                || (reads && it.letters.starts_with('@'))
        };
        if is_output && alternatives.iter().any(is_invalid) {
            return Err(format!("an output cannot have the constraint `{text}`"));
        }
        Ok(Constraint { reads, writes, alternatives })
    }
}

impl Alternative {
    fn parse(text: &str, names: &[(String, Referent)], abi: &Abi) -> Result<Self, String> {
        let mut found = Alternative::default();
        let mut rest = text.split('#').next().unwrap_or_default();
        while let Some(letter) = rest.chars().next() {
            if let Some((referent, after)) = reference(rest, Referent::Operand, names)? {
                let (Referent::Operand(tie), None) = (referent, found.tie) else {
                    return Err("an input can be tied only to one output".into());
                };
                (found.tie, found.allows_register, rest) = (Some(tie), true, after);
                continue;
            }
            match letter {
                // Leave to swap operands, and preferences, need not be used.
                '=' | '+' | '%' | '?' | '!' | '*' | '^' | '$' | ' ' | '\t' => {}
                '&' => found.is_early = true,
                '@' => {
                    return Ok(Alternative {
                        letters: rest.into(),
                        allows_register: true,
                        ..found
                    });
                }
                _ if letter.is_ascii_alphabetic() || "<>".contains(letter) => {
                    found.allow(letter, abi)
                }
                _ => return Err(format!("a constraint cannot have `{}`", letter.escape_default())),
            }
            rest = &rest[letter.len_utf8()..];
        }
        match found.tie {
            Some(tie) => (found.letters, found.memory) = (tie.to_string(), String::new()),
            None if found.letters.is_empty() => found.allow('X', abi),
            None => {}
        }
        Ok(found)
    }

    fn allow(&mut self, letter: char, abi: &Abi) {
        self.letters.push(letter);
        self.allows_long_float |= abi.long_float_constraints.contains(letter);
        match letter {
            'g' | 'X' => {
                self.memory.push('m');
                (self.allows_register, self.allows_constant) = (true, true);
            }
            _ if abi.memory_constraints.contains(letter) => self.memory.push(letter),
            _ if abi.constant_constraints.contains(letter) => self.allows_constant = true,
            _ => self.allows_register = true,
        }
    }

    /// Whether the operand goes to memory, for want of anything else.
    pub fn is_memory(&self, shape: Shape) -> bool {
        !self.memory.is_empty() && !self.takes_value(shape)
    }

    fn takes_value(&self, shape: Shape) -> bool {
        (self.allows_register && shape.fits_register)
            || (self.allows_long_float && shape.is_long_float)
            || (self.allows_constant && shape.is_constant)
    }

    /// Whether a register variable may say which.
    pub fn takes_any_register(&self) -> bool {
        self.allows_register && self.tie.is_none() && !self.letters.starts_with('@')
    }
}

/// The first of the alternatives that can take the most operands, and the most of those as values.
pub fn choose(operands: &[(Constraint, Shape)]) -> usize {
    let count = operands.first().map_or(1, |(first, _)| first.alternatives.len());
    let faults = |&choice: &usize| {
        let chosen = operands.iter().map(|(it, shape)| (&it.alternatives[choice], *shape));
        let not_values = chosen.filter(|(it, shape)| !it.takes_value(*shape));
        (not_values.clone().filter(|(it, _)| it.memory.is_empty()).count(), not_values.count())
    };
    (0..count).min_by_key(faults).unwrap_or(0)
}
