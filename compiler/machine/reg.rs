//! Registers, physical and virtual, and sets of physical ones.

use std::fmt;
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Sub, SubAssign};

use crate::ir::Type;

/// Registers of different classes never compete. Each register holds 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Int,
    Float,
}

impl Class {
    pub const COUNT: usize = 2;
    pub const ALL: [Class; Class::COUNT] = [Class::Int, Class::Float];

    #[inline]
    pub fn of(ty: Type) -> Class {
        if ty.is_float() { Class::Float } else { Class::Int }
    }
}

/// A register. Indices 0..32 are the physical integer registers, 32..64 the physical float
/// registers, and the rest are virtual.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg(u32);

impl Reg {
    /// How many indices belong to physical registers.
    pub const PHYSICAL: usize = 64;

    /// The integer register with this number in the instruction encoding.
    pub const fn int(number: u8) -> Reg {
        Reg::new(number as usize, Class::Int)
    }

    pub const fn float(number: u8) -> Reg {
        Reg::new(32 + number as usize, Class::Float)
    }

    #[inline]
    pub const fn physical(index: usize) -> Reg {
        Reg::new(index, if index < 32 { Class::Int } else { Class::Float })
    }

    #[inline]
    pub const fn new(index: usize, class: Class) -> Reg {
        Reg((index as u32) << 1 | class as u32)
    }

    /// Dense over the physical and virtual registers of both classes.
    #[inline]
    pub const fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub const fn class(self) -> Class {
        if self.0 & 1 == 0 { Class::Int } else { Class::Float }
    }

    #[inline]
    pub const fn is_virtual(self) -> bool {
        self.index() >= Reg::PHYSICAL
    }

    /// A physical register's number in the instruction encoding.
    #[inline]
    pub const fn number(self) -> u8 {
        debug_assert!(!self.is_virtual());
        (self.index() % 32) as u8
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

/// A set of physical registers: bit `n` is the register of index `n`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct RegSet(pub u64);

impl RegSet {
    pub const EMPTY: RegSet = RegSet(0);

    pub const fn of(regs: &[Reg]) -> RegSet {
        let (mut bits, mut at) = (0, 0);
        while at < regs.len() {
            bits |= 1 << regs[at].index();
            at += 1;
        }
        RegSet(bits)
    }

    pub const fn of_class(class: Class) -> RegSet {
        RegSet((u32::MAX as u64) << (32 * class as u32))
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
set_operator!(BitOr bitor, BitOrAssign bitor_assign, u64::bitor);
set_operator!(BitAnd bitand, BitAndAssign bitand_assign, u64::bitand);
set_operator!(Sub sub, SubAssign sub_assign, without);

fn without(bits: u64, removed: u64) -> u64 {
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
    pub order: [&'static [Reg]; 2],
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
        RegSet(RegSet::of(self.order[0]).0 | RegSet::of(self.order[1]).0)
    }
}
