//! Random initializers and constant expressions.

use fastrand::Rng;

use super::types::{Kind, Type};

/// What the constant expressions name.
pub const PRELUDE: &str = r#"extern struct { int first; short rest[8]; } outside;
extern char bytes[];
void function(void);
static const int table[] = {3, -5, 1 << 20};
static const struct { char text[4]; int low : 5; double real; } known = {"hi", -9, 2.5};
"#;

const INTEGERS: &[&str] = &[
    "0",
    "-1",
    "'\\377'",
    "L'x'",
    "plain_value",
    "tiny_value",
    "wide_value",
    "sizeof outside",
    "table[1]",
    "known.text[1]",
    "known.low",
    "\"text\"[2]",
    "(int)known.real",
    "(&outside.rest[5] - outside.rest)",
    "((void *)bytes != &outside)",
    "!function",
    "__builtin_strlen(\"four\" + 1)",
    "__builtin_isnan(0.0 / 0.0)",
    "__builtin_popcount(0xf1)",
];
const FLOATS: &[&str] = &[
    "0.0",
    "-0.0",
    "0.1",
    "0.1f",
    "1e-40f",
    "0x1.8p100",
    "16777217",
    "known.real",
    "__builtin_sqrt(2)",
    "__builtin_floor(-2.5)",
];
const POINTERS: &[&str] = &[
    "0",
    "(void *)24",
    "&outside",
    "&outside.rest[3]",
    "outside.rest + 7",
    "bytes - 2",
    "&2[bytes]",
    "function",
    "\"text\"",
    "&\"longer text\"[3]",
    "(char[]){'a', 'b', 0}",
    "&(char[4]){\"abc\"}[1]",
    "1 ? bytes : 0",
];
const CASTS: &[&str] = &["_Bool", "char", "unsigned char", "short", "int", "unsigned", "long"];

pub struct Values {
    pub rng: Rng,
    /// gcc folds less inside a compound literal.
    pub is_in_literal: bool,
}

/// The parts that values without designators go to, in order.
fn parts(ty: &Type, flexible_length: usize) -> Vec<&Type> {
    match &ty.kind {
        Kind::Array(element, length) => vec![element; length.unwrap_or(flexible_length)],
        Kind::Record { is_union, members } => members
            .iter()
            .take(if *is_union { 1 } else { members.len() })
            .map(|it| &*it.ty)
            .collect(),
        _ => Vec::new(),
    }
}

fn is_scalar(ty: &Type) -> bool {
    !matches!(ty.kind, Kind::Array(..) | Kind::Record { .. })
}

/// Whether a value may stand first in it, without any braces.
fn can_elide(ty: &Type) -> bool {
    is_scalar(ty) || parts(ty, 0).first().is_some_and(|first| can_elide(first))
}

fn holds_text(ty: &Type) -> bool {
    matches!(&ty.kind, Kind::Array(element, _) if element.name.ends_with("char"))
        || parts(ty, 1).into_iter().any(holds_text)
}

impl Values {
    fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }

    fn choose(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    /// Nothing in it overflows.
    fn integer(&mut self, depth: u32) -> String {
        if depth == 0 || self.one_in(2) {
            return match self.rng.u32(..3) {
                0 => self.choose(INTEGERS).into(),
                1 => self.rng.i8(..).to_string(),
                _ => format!("{:#x}", self.rng.u64(..) >> self.rng.u32(..64)),
            };
        }
        let [a, b] = [(); 2].map(|()| self.integer(depth - 1));
        match self.rng.u32(..9) {
            8 => format!("((unsigned __int128){a} * {b} << {})", self.rng.u32(..128)),
            0 => format!("({}){a}", self.choose(CASTS)),
            1 => {
                format!("({a} {} {b})", self.choose(&["<", ">=", "==", "&&", "||", "&", "|", "^"]))
            }
            2 => format!("((unsigned long){a} {} {b})", self.choose(&["+", "-", "*"])),
            3 => format!("((short){a} {} ({b} | 1))", self.choose(&["/", "%"])),
            4 => format!("({a} >> {})", self.rng.u32(..32)),
            5 => format!("({} ? {a} : {b})", self.integer(depth - 1)),
            6 => format!("({} < {a})", self.float(depth - 1)),
            _ => format!("{}{a}", self.choose(&["~", "!"])),
        }
    }

    fn float(&mut self, depth: u32) -> String {
        match self.rng.u32(..if depth == 0 { 2 } else { 4 }) {
            0 => self.choose(FLOATS).into(),
            1 => format!("({}){}", self.choose(&["float", "double"]), self.integer(depth)),
            2 => format!("({} / 3.0f)", self.float(depth - 1)),
            _ => format!(
                "((double){} {} {})",
                self.float(depth - 1),
                self.choose(&["+", "-", "*"]),
                self.float(depth - 1)
            ),
        }
    }

    /// A value that needs no braces, if the type has one.
    fn bare(&mut self, ty: &Type) -> Option<String> {
        Some(match &ty.kind {
            Kind::Integer(_) | Kind::Float if self.is_in_literal => self.rng.i32(..).to_string(),
            Kind::Integer(_) => self.integer(2),
            Kind::Float => self.float(2),
            Kind::Pointer => self.choose(POINTERS).into(),
            Kind::Array(element, length)
                if element.name.ends_with("char") && *length != Some(0) && self.rng.bool() =>
            {
                format!("\"{}\"", &"kempe"[..self.rng.usize(..=length.unwrap_or(5))])
            }
            Kind::Record { .. } if self.is_in_literal => return None,
            Kind::Record { .. } if !ty.name.is_empty() && !ty.is_flexible() && self.one_in(8) => {
                self.is_in_literal = true;
                let list = self.list(ty);
                self.is_in_literal = false;
                format!("({}){list}", ty.name)
            }
            _ => return None,
        })
    }

    pub fn initializer(&mut self, ty: &Type) -> String {
        match self.bare(ty) {
            Some(value) if !matches!(ty.kind, Kind::Record { .. }) && self.one_in(12) => {
                format!("{{{value}}}")
            }
            Some(value) => value,
            None => self.list(ty),
        }
    }

    /// All values of `ty`, without the braces around them.
    fn elided(&mut self, ty: &Type) -> String {
        self.bare(ty).unwrap_or_else(|| {
            let values = parts(ty, 0).into_iter().enumerate().map(|(index, part)| match index {
                0 => self.elided(part),
                _ => self.entry(part),
            });
            values.collect::<Vec<_>>().join(", ")
        })
    }

    fn entry(&mut self, ty: &Type) -> String {
        if can_elide(ty) && self.one_in(3) { self.elided(ty) } else { self.initializer(ty) }
    }

    /// Some values in order, and then some with designators, which may override them.
    fn list(&mut self, ty: &Type) -> String {
        let parts = parts(ty, self.rng.usize(1..5));
        // gcc lets no empty list override a flexible array.
        let is_open = matches!(ty.kind, Kind::Array(_, None));
        let count =
            if is_open || self.rng.bool() { parts.len() } else { self.rng.usize(..=parts.len()) };
        let mut entries: Vec<_> = parts[..count].iter().map(|part| self.entry(part)).collect();
        for _ in 0..self.rng.u32(..6).saturating_sub(2) {
            entries.extend(self.designated(ty, true));
        }
        format!("{{{}}}", entries.join(", "))
    }

    /// Designators and a value, which that of the next element may follow.
    fn designated(&mut self, ty: &Type, may_go_on: bool) -> Option<String> {
        let (designator, part, has_next) = match &ty.kind {
            Kind::Array(element, length) => {
                let length = Some(length.unwrap_or(5)).filter(|&length| length > 0)?;
                let low = self.rng.usize(..length);
                match self.rng.usize(low..length) {
                    high if self.one_in(3) => (format!("[{low} ... {high}]"), element, false),
                    _ => (format!("[{low}]"), element, low + 1 < length),
                }
            }
            _ => {
                let member = self.rng.choice(ty.named_members())?;
                (format!(".{}", member.name), &member.ty, false)
            }
        };
        // gcc drops the choice of an empty member of a union, and crashes on some empty ranges.
        if part.weight == 0 {
            return None;
        }
        // After overriding without braces, gcc puts a string in the array that has just been filled.
        let may_go_on = may_go_on && !designator.contains("...") && !holds_text(part);
        if self.rng.bool()
            && let Some(rest) = self.designated(part, may_go_on)
        {
            return Some(designator + &rest);
        }
        let value = if may_go_on { self.entry(part) } else { self.initializer(part) };
        Some(match may_go_on && has_next && self.rng.bool() {
            true => format!("{designator} = {value}, {}", self.entry(part)),
            false => format!("{designator} = {value}"),
        })
    }
}
