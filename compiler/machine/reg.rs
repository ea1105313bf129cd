//! Registers, physical and virtual, and sets of physical ones.

use std::fmt;
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Sub, SubAssign};

use crate::ir::Type;

/// Registers of different classes never compete. A new class is one more entry here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Int,
    Float,
}

impl Class {
    pub const ALL: [Class; Class::COUNT] = [Class::Int, Class::Float];
    pub const COUNT: usize = 2;
    /// How many low bits of a [`Reg`] hold its class.
    const BITS: u32 = Class::COUNT.next_power_of_two().ilog2();

    #[inline]
    pub fn of(ty: Type) -> Class {
        if ty.is_float() { Class::Float } else { Class::Int }
    }
}

/// A register. Each class in turn has [`Reg::PER_CLASS`] physical indices. The rest are virtual.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg(u32);

impl Reg {
    /// No supported machine has more registers in a class.
    pub const PER_CLASS: usize = 32;
    /// How many indices belong to physical registers.
    pub const PHYSICAL: usize = Reg::PER_CLASS * Class::COUNT;

    /// The integer register with this number in the instruction encoding.
    pub const fn int(number: u8) -> Reg {
        Reg::physical(Class::Int as usize * Reg::PER_CLASS + number as usize)
    }

    pub const fn float(number: u8) -> Reg {
        Reg::physical(Class::Float as usize * Reg::PER_CLASS + number as usize)
    }

    #[inline]
    pub const fn physical(index: usize) -> Reg {
        Reg(((index << Class::BITS) | (index / Reg::PER_CLASS)) as u32)
    }

    #[inline]
    pub const fn new(index: usize, class: Class) -> Reg {
        Reg((index as u32) << Class::BITS | class as u32)
    }

    /// Dense over the physical and virtual registers of all classes.
    #[inline]
    pub const fn index(self) -> usize {
        (self.0 >> Class::BITS) as usize
    }

    #[inline]
    pub const fn class(self) -> Class {
        Class::ALL[self.0 as usize % (1 << Class::BITS)]
    }

    #[inline]
    pub const fn is_virtual(self) -> bool {
        self.index() >= Reg::PHYSICAL
    }

    /// A physical register's number in the instruction encoding.
    #[inline]
    pub const fn number(self) -> u8 {
        debug_assert!(!self.is_virtual());
        (self.index() % Reg::PER_CLASS) as u8
    }
}

impl fmt::Debug for Reg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.is_virtual(), self.class()) {
            (true, _) => write!(f, "%{}", self.index() - Reg::PHYSICAL),
            (false, Class::Int) => write!(f, "r{}", self.number()),
            (false, Class::Float) => write!(f, "f{}", self.number()),
        }
    }
}

type Bits = u64;
const _: () = assert!(Reg::PHYSICAL <= Bits::BITS as usize, "widen `Bits` for the new class");

/// A set of physical registers: bit `n` is the register of index `n`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct RegSet(pub Bits);

impl RegSet {
    pub const EMPTY: RegSet = RegSet(0);
    pub const ALL: RegSet = RegSet(Bits::MAX);

    pub const fn of(regs: &[Reg]) -> RegSet {
        let (mut bits, mut at) = (0, 0);
        while at < regs.len() {
            bits |= 1 << regs[at].index();
            at += 1;
        }
        RegSet(bits)
    }

    pub const fn of_class(class: Class) -> RegSet {
        RegSet(((1 << Reg::PER_CLASS) - 1) << (Reg::PER_CLASS * class as usize))
    }

    /// False for any virtual register.
    #[inline]
    pub fn contains(self, reg: Reg) -> bool {
        !reg.is_virtual() && self.0 >> reg.index() & 1 != 0
    }

    #[inline]
    pub fn insert(&mut self, reg: Reg) {
        self.0 |= 1 << reg.index();
    }

    #[inline]
    pub fn remove(&mut self, reg: Reg) {
        self.0 &= !(1 << reg.index());
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// By ascending index.
    #[inline]
    pub fn iter(mut self) -> impl Iterator<Item = Reg> {
        std::iter::from_fn(move || {
            let reg = (self.0 != 0).then(|| Reg::physical(self.0.trailing_zeros() as usize));
            self.0 &= self.0.wrapping_sub(1);
            reg
        })
    }
}

macro_rules! set_operator {
    ($trait:ident $method:ident, $assign_trait:ident $assign:ident, $bits:expr) => {
        impl $trait for RegSet {
            type Output = RegSet;

            #[inline]
            fn $method(self, other: RegSet) -> RegSet {
                RegSet($bits(self.0, other.0))
            }
        }

        impl $assign_trait for RegSet {
            #[inline]
            fn $assign(&mut self, other: RegSet) {
                *self = self.$method(other);
            }
        }
    };
}
set_operator!(BitOr bitor, BitOrAssign bitor_assign, Bits::bitor);
set_operator!(BitAnd bitand, BitAndAssign bitand_assign, Bits::bitand);
set_operator!(Sub sub, SubAssign sub_assign, without);

fn without(bits: Bits, removed: Bits) -> Bits {
    bits & !removed
}

impl FromIterator<Reg> for RegSet {
    fn from_iter<Regs: IntoIterator<Item = Reg>>(regs: Regs) -> Self {
        RegSet(regs.into_iter().fold(0, |bits, reg| bits | 1 << reg.index()))
    }
}

impl fmt::Debug for RegSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

/// A target's registers.
#[derive(Debug)]
pub struct RegisterFile {
    /// The registers that the allocator may hand out, for each class, best first. All others are
    /// reserved: instructions may name them, but they are never coalesced and their liveness is
    /// not tracked.
    pub order: [&'static [Reg]; Class::COUNT],
    /// A function that changes one of these pays for a save and a restore.
    pub callee_saved: RegSet,
    /// Instructions that use only these are shorter.
    pub compact: RegSet,
    pub stack_pointer: Reg,
    /// Reserved in a function whose frame is dynamic.
    pub frame_pointer: Reg,
    /// Always reads as zero.
    pub zero: Option<Reg>,
    /// The assembler's name for a physical register.
    pub name: fn(Reg) -> &'static str,
    pub dwarf: fn(Reg) -> super::code::DwarfRegister,
}

impl RegisterFile {
    pub const fn allocatable(&self) -> RegSet {
        let (mut bits, mut class) = (0, 0);
        while class < Class::COUNT {
            bits |= RegSet::of(self.order[class]).0;
            class += 1;
        }
        RegSet(bits)
    }
}
