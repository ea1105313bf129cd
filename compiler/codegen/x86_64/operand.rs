//! What instructions operate on: sizes, addresses, sources and tests.

use crate::ir::{MemType, SlotId, SymbolId, Type};
use crate::machine::{Reg, Role};

/// The width of an operation. A float is a `Dword` or a `Qword`, and a vector an `Oword`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Size {
    Byte,
    Word,
    Dword,
    Qword,
    Oword,
}

impl Size {
    pub fn bits(self) -> u32 {
        8 << self as u32
    }

    /// The low bits of `value`, as a signed number of this size.
    pub fn wrap(self, value: i64) -> i64 {
        let unused = 64 - self.bits();
        value << unused >> unused
    }

    /// The immediate that stands for `value` in an operation of this size.
    pub fn immediate(self, value: i64) -> Option<i32> {
        i32::try_from(self.wrap(value)).ok()
    }
}

impl From<Type> for Size {
    fn from(ty: Type) -> Size {
        MemType::from(ty).into()
    }
}

impl From<MemType> for Size {
    fn from(ty: MemType) -> Size {
        match ty.size() {
            1 => Size::Byte,
            2 => Size::Word,
            4 => Size::Dword,
            8 => Size::Qword,
            _ => Size::Oword,
        }
    }
}

/// `base + index + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    pub base: Base,
    pub index: Option<Index>,
    pub offset: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    None,
    Reg(Reg),
    Slot(SlotId),
    /// Relative to `%rip`, or absolute with an index, which only code at a fixed address may use.
    Symbol(SymbolId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Index {
    pub reg: Reg,
    pub scale: Scale,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    One = 1,
    Two = 2,
    Four = 4,
    Eight = 8,
}

impl Scale {
    pub fn of(factor: i64) -> Option<Scale> {
        [Scale::One, Scale::Two, Scale::Four, Scale::Eight]
            .into_iter()
            .find(|&scale| scale as i64 == factor)
    }
}

impl Address {
    pub fn new(base: Base, offset: i32) -> Self {
        Address { base, index: None, offset }
    }

    pub fn at(base: Reg, offset: i32) -> Self {
        Address::new(Base::Reg(base), offset)
    }

    pub fn slot(slot: SlotId, offset: i32) -> Self {
        Address::new(Base::Slot(slot), offset)
    }

    pub fn indexed(self, reg: Reg, scale: Scale) -> Self {
        Address { index: Some(Index { reg, scale }), ..self }
    }

    pub fn plus(self, bytes: i32) -> Self {
        Address { offset: self.offset + bytes, ..self }
    }

    #[inline]
    pub fn visit(&mut self, visit: &mut impl FnMut(&mut Reg, Role)) {
        if let Base::Reg(base) = &mut self.base {
            visit(base, Role::Use);
        }
        if let Some(index) = &mut self.index {
            visit(&mut index.reg, Role::Use);
        }
    }

    pub fn mentions(&self, reg: Reg) -> bool {
        self.base == Base::Reg(reg) || self.index.is_some_and(|index| index.reg == reg)
    }
}

/// An operand that need not be a register. An instruction has at most one in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Reg(Reg),
    /// Sign-extended to the size of the operation.
    Imm(i32),
    Mem(Address),
    /// The bytes of a float, read from the function's pool.
    Literal([u8; 8]),
}

impl Source {
    pub fn literal(bits: i64) -> Source {
        Source::Literal(bits.to_le_bytes())
    }

    pub fn is_memory(&self) -> bool {
        matches!(self, Source::Mem(_) | Source::Literal(_))
    }

    /// `role` is that of a register; the parts of an address are only ever read.
    #[inline]
    pub fn visit(&mut self, role: Role, visit: &mut impl FnMut(&mut Reg, Role)) {
        match self {
            Source::Reg(reg) => visit(reg, role),
            Source::Mem(address) => address.visit(visit),
            Source::Imm(_) | Source::Literal(_) => {}
        }
    }

    pub fn mentions(&self, reg: Reg) -> bool {
        match self {
            Source::Reg(own) => *own == reg,
            Source::Mem(address) => address.mentions(reg),
            Source::Imm(_) | Source::Literal(_) => false,
        }
    }
}

impl From<Reg> for Source {
    fn from(reg: Reg) -> Source {
        Source::Reg(reg)
    }
}

impl From<Address> for Source {
    fn from(address: Address) -> Source {
        Source::Mem(address)
    }
}

impl From<i32> for Source {
    fn from(value: i32) -> Source {
        Source::Imm(value)
    }
}

/// Sets the flags from two operands, and asks a question of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Test {
    pub kind: TestKind,
    pub size: Size,
    pub condition: Condition,
    pub lhs: Source,
    pub rhs: Source,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestKind {
    /// `cmp`. The left operand is no immediate.
    Compare,
    /// `test`. The right operand is not in memory.
    And,
    /// `bt`, which puts a bit of a register into the carry flag.
    Bit,
    /// `comiss` and its kin. The left operand is a register.
    Float,
}

impl Test {
    /// An ordering of floats raises an exception for a quiet NaN, and equality does not.
    pub fn signals(&self) -> bool {
        use Condition::{Equal, NoParity, NotEqual, Parity};
        self.kind == TestKind::Float
            && !matches!(self.condition, Equal | NotEqual | Parity | NoParity)
    }

    #[inline]
    pub fn visit(&mut self, visit: &mut impl FnMut(&mut Reg, Role)) {
        self.lhs.visit(Role::Use, visit);
        self.rhs.visit(Role::Use, visit);
    }

    pub fn mentions(&self, reg: Reg) -> bool {
        self.lhs.mentions(reg) || self.rhs.mentions(reg)
    }

    /// Floats are `Equal` only if the parity flag is clear as well, and `NotEqual` if it is set.
    pub fn needs_parity(&self) -> bool {
        self.kind == TestKind::Float
            && matches!(self.condition, Condition::Equal | Condition::NotEqual)
    }

    pub fn negated(self) -> Test {
        Test { condition: self.condition.negated(), ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Below,
    AboveOrEqual,
    Equal,
    NotEqual,
    BelowOrEqual,
    Above,
    Sign,
    NoSign,
    Parity,
    NoParity,
    Less,
    GreaterOrEqual,
    LessOrEqual,
    Greater,
}

impl Condition {
    pub fn negated(self) -> Condition {
        use Condition::*;
        match self {
            Below => AboveOrEqual,
            AboveOrEqual => Below,
            Equal => NotEqual,
            NotEqual => Equal,
            BelowOrEqual => Above,
            Above => BelowOrEqual,
            Sign => NoSign,
            NoSign => Sign,
            Parity => NoParity,
            NoParity => Parity,
            Less => GreaterOrEqual,
            GreaterOrEqual => Less,
            LessOrEqual => Greater,
            Greater => LessOrEqual,
        }
    }
}
