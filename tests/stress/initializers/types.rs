//! Random types, each with a typedef name.

use std::fmt::Write;
use std::rc::Rc;

use fastrand::Rng;

const INTEGERS: [(&str, u32); 16] = [
    ("_Bool", 1),
    ("char", 8),
    ("signed char", 8),
    ("unsigned char", 8),
    ("short", 16),
    ("unsigned short", 16),
    ("int", 32),
    ("unsigned", 32),
    ("long", 64),
    ("unsigned long long", 64),
    ("__int128", 128),
    ("unsigned __int128", 128),
    ("enum plain", 32),
    ("enum tiny", 8),
    ("enum wide", 64),
    ("half", 16),
];

pub const PRELUDE: &str = "enum plain { plain_value = 7 };
enum __attribute__((packed)) tiny { tiny_value = -3 };
enum wide { wide_value = 1L << 40 };
typedef unsigned half __attribute__((mode(HI)));
";

#[derive(Clone)]
pub enum Kind {
    /// With its number of bits.
    Integer(u32),
    Float,
    Pointer,
    /// A flexible array has no length.
    Array(Rc<Type>, Option<usize>),
    /// Bit-fields without names are left out.
    Record {
        is_union: bool,
        members: Vec<Member>,
    },
}

#[derive(Clone)]
pub struct Type {
    pub name: String,
    pub kind: Kind,
    /// The size may be no multiple of the alignment, so it cannot be an element.
    is_over_aligned: bool,
    /// About how many scalars it holds.
    pub weight: usize,
}

#[derive(Clone)]
pub struct Member {
    /// Empty for an anonymous struct or union.
    pub name: String,
    pub ty: Rc<Type>,
    pub is_bit_field: bool,
}

impl Type {
    fn new(name: &str, kind: Kind, weight: usize) -> Rc<Type> {
        Rc::new(Type { name: name.into(), kind, is_over_aligned: false, weight })
    }

    /// The members that a designator can name, with those of anonymous members.
    pub fn named_members(&self) -> Vec<&Member> {
        let Kind::Record { members, .. } = &self.kind else { return Vec::new() };
        members
            .iter()
            .flat_map(|it| if it.name.is_empty() { it.ty.named_members() } else { vec![it] })
            .collect()
    }

    pub fn is_flexible(&self) -> bool {
        match &self.kind {
            Kind::Array(_, length) => length.is_none(),
            Kind::Record { members, .. } => {
                members.last().is_some_and(|last| last.ty.is_flexible())
            }
            _ => false,
        }
    }
}

pub struct Types {
    rng: Rng,
    pub all: Vec<Rc<Type>>,
    pub text: String,
    names: usize,
}

impl Types {
    pub fn new(rng: Rng, count: usize) -> Types {
        let integers = INTEGERS.map(|(name, bits)| (name, Kind::Integer(bits)));
        let others = [("float", Kind::Float), ("double", Kind::Float), ("void *", Kind::Pointer)];
        let all = integers.into_iter().chain(others).map(|(name, kind)| Type::new(name, kind, 1));
        let mut types = Types { rng, all: all.collect(), text: String::new(), names: 0 };
        for _ in 0..count {
            let ty = match types.rng.u32(..10) {
                0..2 => types.realigned(),
                2..5 => {
                    let length = types.rng.usize(..6);
                    types.array(Some(length))
                }
                _ => types.record(),
            };
            types.all.push(ty);
        }
        types
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn pick(&mut self, suits: impl Fn(&Type) -> bool) -> Rc<Type> {
        let fits = |ty: &&Rc<Type>| ty.weight <= 24 && !ty.is_flexible() && suits(ty);
        self.rng.choice(self.all.iter().filter(fits).collect::<Vec<_>>()).unwrap().clone()
    }

    /// An attribute for one in `odds` calls.
    fn aligned(&mut self, odds: u32) -> String {
        match self.rng.u32(..odds) {
            0 => format!(" __attribute__((aligned({})))", 1 << self.rng.u32(..6)),
            _ => String::new(),
        }
    }

    fn packed(&mut self, odds: u32) -> &'static str {
        if self.rng.u32(..odds) == 0 { " __attribute__((packed))" } else { "" }
    }

    fn realigned(&mut self) -> Rc<Type> {
        let (target, name, align) = (self.pick(|_| true), self.name("T"), 1 << self.rng.u32(..6));
        let (old, attribute) = (&target.name, format!("__attribute__((aligned({align})))"));
        // In other places gcc drops the attribute for a packed enum, and lets an array's leak.
        let is_plain =
            !matches!(target.kind, Kind::Array(..) | Kind::Record { .. } | Kind::Integer(8));
        _ = match self.rng.u32(..if is_plain { 3 } else { 1 }) {
            0 => writeln!(self.text, "typedef {old} {name} {attribute};"),
            1 => writeln!(self.text, "typedef {old} ({attribute} {name});"),
            _ => writeln!(self.text, "typedef __typeof__({attribute} {old}) {name};"),
        };
        Rc::new(Type { name, is_over_aligned: align > 1, ..Type::clone(&target) })
    }

    pub fn array(&mut self, length: Option<usize>) -> Rc<Type> {
        let is_text = self.rng.u32(..4) == 0;
        let element =
            self.pick(|ty| !ty.is_over_aligned && (!is_text || ty.name.ends_with("char")));
        let (name, shown) = (self.name("A"), length.map_or(String::new(), |it| it.to_string()));
        _ = writeln!(self.text, "typedef {} {name}[{shown}];", element.name);
        let weight = element.weight * length.unwrap_or(1);
        Type::new(&name, Kind::Array(element, length), weight)
    }

    fn record(&mut self) -> Rc<Type> {
        let (name, cap) =
            (self.name("R"), (self.rng.u32(..5) == 0).then(|| 1 << self.rng.u32(..5)));
        let (specifier, ty) = self.specifier(&name, 0);
        _ = match cap {
            Some(cap) => writeln!(
                self.text,
                "#pragma pack(push, {cap})\ntypedef {specifier} {name};\n#pragma pack(pop)"
            ),
            None => writeln!(self.text, "typedef {specifier} {name};"),
        };
        ty
    }

    fn specifier(&mut self, name: &str, depth: u32) -> (String, Rc<Type>) {
        let (is_union, bit_fields) = (self.rng.u32(..5) == 0, self.rng.u32(..9));
        let (mut text, mut members) = (String::new(), Vec::new());
        for _ in 0..self.rng.u32(1..7) {
            let (declaration, member) = match self.rng.u32(..12) {
                roll if roll < bit_fields => self.bit_field(),
                11 if depth < 2 => {
                    let (specifier, ty) = self.specifier("", depth + 1);
                    (specifier, Some(Member { name: String::new(), ty, is_bit_field: false }))
                }
                _ => {
                    let ty = self.pick(|_| true);
                    self.member(ty)
                }
            };
            _ = write!(text, " {declaration};");
            members.extend(member);
        }
        if depth == 0
            && !is_union
            && members.iter().any(|it| !it.name.is_empty())
            && self.rng.u32(..6) == 0
        {
            let ty = self.array(None);
            let (declaration, member) = self.member(ty);
            _ = write!(text, " {declaration};");
            members.extend(member);
        }
        let keyword = if is_union { "union" } else { "struct" };
        let text = format!(
            "{keyword}{} {{{text} }}{}{}",
            self.aligned(16),
            self.packed(5),
            self.aligned(10)
        );
        let weight = members.iter().map(|member| member.ty.weight).sum();
        (text, Type::new(name, Kind::Record { is_union, members }, weight))
    }

    fn member(&mut self, ty: Rc<Type>) -> (String, Option<Member>) {
        let (name, alignas) =
            (self.name("m"), if self.rng.u32(..30) == 0 { "_Alignas(32) " } else { "" });
        let inner = if matches!(ty.kind, Kind::Pointer) { self.aligned(3) } else { String::new() };
        let text =
            format!("{alignas}{}{inner} {name}{}{}", ty.name, self.aligned(10), self.packed(10));
        (text, Some(Member { name, ty, is_bit_field: false }))
    }

    fn bit_field(&mut self) -> (String, Option<Member>) {
        let ty = self.pick(|ty| matches!(ty.kind, Kind::Integer(_)));
        let Kind::Integer(bits) = ty.kind else { unreachable!() };
        let width = match self.rng.u32(..8) {
            0 => 0,
            1 | 2 => bits.min(8 << self.rng.u32(..5)),
            _ => self.rng.u32(1..=bits),
        };
        let name =
            if width == 0 || self.rng.u32(..6) == 0 { String::new() } else { self.name("b") };
        let text = format!("{} {name} : {width}{}{}", ty.name, self.aligned(10), self.packed(10));
        (text, (!name.is_empty()).then_some(Member { name, ty, is_bit_field: true }))
    }
}
