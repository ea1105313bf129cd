//! Calling conventions, as data.

use smallvec::{SmallVec, smallvec};

use crate::ir::Type;
use crate::machine::{Class, Reg};

/// The fixed facts of a calling convention.
#[derive(Debug)]
pub struct Convention {
    /// For each class, in the order of use.
    pub arguments: [&'static [Reg]; 2],
    pub results: [&'static [Reg]; 2],
    /// Tells a variadic callee how many float registers hold arguments.
    pub float_count: Option<Reg>,
    /// Holds the address in an indirect tail call. It is not callee-saved and holds no argument.
    pub tail_callee: Reg,
    /// Whether a function that writes its result to memory returns that address.
    pub returns_result_address: bool,
    /// Whether an `I32` on the stack is sign-extended to eight bytes.
    pub extends_stack_arguments: bool,
}

/// Where the arguments and the result of a call travel.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub arguments: Vec<Placement>,
    /// If it is `by_reference`, its piece is the argument register for the result's address.
    pub result: Placement,
    /// How many argument registers of each class are taken.
    pub used_registers: [usize; 2],
    /// A multiple of eight.
    pub stack_size: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Placement {
    /// The one piece is not the value, but the address of a copy that the callee may change.
    pub by_reference: bool,
    /// A scalar has one, an empty aggregate none.
    pub pieces: SmallVec<[Piece; 2]>,
}

/// Some bytes of a value. In a register there are at most eight, and in a float register four
/// or eight. A float scalar may be in an integer register.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub offset: u32,
    pub size: u32,
    pub home: Home,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    Reg(Reg),
    /// At this distance from the caller's stack pointer.
    Stack(u32),
}

impl Placement {
    /// All `size` bytes in one place.
    pub fn whole(size: u32, home: Home) -> Self {
        Placement { by_reference: false, pieces: smallvec![Piece { offset: 0, size, home }] }
    }

    pub fn reference(home: Home) -> Self {
        Placement { by_reference: true, ..Placement::whole(8, home) }
    }
}

impl Piece {
    /// The type that it arrives as. The bits beyond it are undefined, which those of an `I32` may
    /// not be.
    pub fn received_as(self, class: Class) -> Type {
        if class == Class::Int { Type::I64 } else { self.carrier(class) }
    }

    /// The type that carries it in a register of `class`.
    pub fn carrier(self, class: Class) -> Type {
        match (class, self.size <= 4) {
            (Class::Int, true) => Type::I32,
            (Class::Int, false) => Type::I64,
            (Class::Float, true) => Type::F32,
            (Class::Float, false) => Type::F64,
        }
    }
}
