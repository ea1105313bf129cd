//! Calling conventions, as data.

use smallvec::{SmallVec, smallvec};

use super::calls::CallLowering;
use crate::arch::Machine;
use crate::ir::{AbiType, Module, Operand, SlotId, Type};
use crate::machine::{Class, Reg};

/// A calling convention.
pub struct Convention {
    /// For each class, in the order of use.
    pub arguments: [&'static [Reg]; Class::COUNT],
    /// How many of those a machine uses.
    pub argument_counts: fn(&Machine) -> [usize; Class::COUNT],
    pub results: [&'static [Reg]; Class::COUNT],
    /// Tells a variadic callee how many float registers hold arguments.
    pub float_count: Option<Reg>,
    /// Holds the address in an indirect tail call. It is not callee-saved and holds no argument.
    pub tail_callee: Reg,
    /// Whether a function that writes its result to memory returns that address.
    pub returns_result_address: bool,
    /// Whether an `I32` on the stack is sign-extended to the size of a register.
    pub extends_stack_arguments: bool,
    /// Whether an argument on the stack gets its alignment even where the stack has less.
    pub aligns_stack_arguments: bool,
    pub classify: Classify,
    pub microsoft: Option<Variant>,
    /// Stores the argument registers that the named parameters leave, on entry to a function
    /// that uses `VaStart`. Returns the slot that holds them.
    pub save_registers: fn(&mut CallLowering, &Signature) -> SlotId,
    /// Starts the `va_list` at an address, given that slot.
    pub va_start: fn(&mut CallLowering, Operand, &Signature, SlotId),
    /// Steps a `va_list` over an argument, and gives the address of its value.
    pub va_arg: fn(&mut CallLowering, Operand, AbiType) -> Operand,
}

/// Places the arguments, of which the given number are not variadic, and the result.
pub type Classify = fn(&Module, &[AbiType], usize, Option<AbiType>) -> Signature;

/// Another convention, which passes values in some of the same registers.
#[derive(Clone, Copy)]
pub struct Variant {
    pub classify: Classify,
    /// A callee preserves all of each of these, beside the usual ones.
    pub also_preserved: &'static [Reg],
}

impl Convention {
    /// The variant that a function or a call with this attribute follows.
    pub fn variant(&self, ms_abi: bool) -> Variant {
        let own = Variant { classify: self.classify, also_preserved: &[] };
        self.microsoft.filter(|_| ms_abi).unwrap_or(own)
    }

    /// How many argument registers of its class come before `reg`.
    pub fn position(&self, reg: Reg) -> usize {
        let registers = self.arguments[reg.class() as usize];
        registers.iter().position(|&other| other == reg).expect("an argument register")
    }
}

/// Where the arguments and the result of a call travel.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub arguments: Vec<Placement>,
    /// If it is `by_reference`, its part is the argument register for the result's address.
    pub result: Placement,
    /// How many long floats the result is, if it is on the x87's stack. It then has no parts.
    pub stacked_results: u32,
    /// How many argument registers of each class are taken.
    pub used_registers: [usize; Class::COUNT],
    /// A multiple of the size of a register.
    pub stack_size: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Placement {
    /// The one part is not the value, but the address of a copy that the callee may change.
    pub by_reference: bool,
    /// An empty aggregate has none. A scalar has one, unless it is wider than its registers.
    pub parts: SmallVec<[ArgPart; 2]>,
}

/// Some bytes of a value. In an integer register there are at most eight, and in a float register
/// four, eight or sixteen. A float scalar may be in an integer register.
#[derive(Clone, Copy, Debug)]
pub struct ArgPart {
    pub offset: u32,
    pub size: u32,
    pub location: ArgLocation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArgLocation {
    Reg(Reg),
    /// At this distance from the caller's stack pointer.
    Stack(u32),
}

impl Placement {
    /// All `size` bytes in one place.
    pub fn whole(size: u32, location: ArgLocation) -> Self {
        Placement { by_reference: false, parts: smallvec![ArgPart { offset: 0, size, location }] }
    }

    pub fn reference(location: ArgLocation) -> Self {
        Placement { by_reference: true, ..Placement::whole(8, location) }
    }
}

impl ArgPart {
    /// The type that it arrives as. The bits beyond it are undefined, which those of an `I32` may
    /// not be.
    pub fn received_as(self, class: Class, module: &Module) -> Type {
        if class == Class::Int { module.register_type() } else { self.carrier(class) }
    }

    /// The type that carries it in a register of `class`.
    pub fn carrier(self, class: Class) -> Type {
        match (class, self.size) {
            (Class::Int, ..=4) => Type::I32,
            (Class::Int, _) => Type::I64,
            (Class::Float, ..=4) => Type::F32,
            (Class::Float, 5..=8) => Type::F64,
            (Class::Float, _) => Type::V128,
        }
    }
}
