//! The registers, under their names in the psABI.

use crate::arch::Machine;
use crate::arch::riscv::Extension;
use crate::machine::code::DwarfRegister;
use crate::machine::{Class, Reg, RegSet, RegisterFile};

pub const ZERO: Reg = Reg::int(0);
pub const RA: Reg = Reg::int(1);
pub const SP: Reg = Reg::int(2);
pub const T0: Reg = Reg::int(5);
pub const T1: Reg = Reg::int(6);
pub const FP: Reg = Reg::int(8);
pub const T2: Reg = Reg::int(7);
pub const T6: Reg = Reg::int(31);

const fn ints<const N: usize>(numbers: [u8; N]) -> [Reg; N] {
    numbered(numbers, 0)
}

const fn floats<const N: usize>(numbers: [u8; N]) -> [Reg; N] {
    numbered(numbers, Reg::float(0).index())
}

const fn numbered<const N: usize>(numbers: [u8; N], first_index: usize) -> [Reg; N] {
    let (mut regs, mut at) = ([ZERO; N], 0);
    while at < N {
        regs[at] = Reg::physical(first_index + numbers[at] as usize);
        at += 1;
    }
    regs
}

const ARGUMENT_NUMBERS: [u8; 8] = [10, 11, 12, 13, 14, 15, 16, 17];
const SAVED_NUMBERS: [u8; 12] = [8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27];

pub const A: [Reg; 8] = ints(ARGUMENT_NUMBERS);
pub const FA: [Reg; 8] = floats(ARGUMENT_NUMBERS);
pub const S: [Reg; 12] = ints(SAVED_NUMBERS);
pub const FS: [Reg; 12] = floats(SAVED_NUMBERS);

/// Those that compressed instructions reach come first, and among them the last to hold arguments.
#[rustfmt::skip]
const ORDER: [&[Reg]; 2] = [
    &ints([15, 14, 13, 12, 11, 10, 16, 17, 6, 7, 28, 29, 30, 5,
           8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27]),
    &floats([15, 14, 13, 12, 11, 10, 16, 17, 0, 1, 2, 3, 4, 5, 6, 7, 28, 29, 30, 31,
             8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27]),
];

#[rustfmt::skip]
const NAMES: [&str; Reg::PHYSICAL] = [
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4", "a5",
    "a6", "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6",
    "ft0", "ft1", "ft2", "ft3", "ft4", "ft5", "ft6", "ft7", "fs0", "fs1", "fa0", "fa1", "fa2", "fa3",
    "fa4", "fa5", "fa6", "fa7", "fs2", "fs3", "fs4", "fs5", "fs6", "fs7", "fs8", "fs9", "fs10",
    "fs11", "ft8", "ft9", "ft10", "ft11",
];

pub const REGISTERS: RegisterFile = RegisterFile {
    order: ORDER,
    callee_saved: RegSet(RegSet::of(&S).0 | RegSet::of(&FS).0),
    compact: RegSet(0xff00_0000_ff00),
    stack_pointer: SP,
    frame_pointer: FP,
    zero: Some(ZERO),
    name,
    dwarf,
};

/// The integer registers that RV32E lacks.
const UPPER: RegSet = RegSet(0xffff_0000);
const FLOATS: RegSet = RegSet::of_class(Class::Float);

/// It is never allocated, and serves within the sequence that one instruction is encoded as.
#[inline]
pub fn scratch(machine: &Machine) -> Reg {
    if machine.abi.is_embedded { T2 } else { T6 }
}

fn absent(machine: &Machine) -> RegSet {
    let when = |holds, regs| if holds { regs } else { RegSet::EMPTY };
    when(machine.has(Extension::E), UPPER) | when(machine.features.float_bits == 0, FLOATS)
}

/// A callee preserves no more of a float register than the ABI passes in one. Where that is not
/// all of it, the callee-saved ones are best left alone.
pub fn reserved(machine: &Machine) -> RegSet {
    let mut regs = absent(machine);
    if machine.abi.is_embedded {
        regs |= UPPER | RegSet::of(&[T2]);
    }
    if machine.abi.float_bits < machine.features.float_bits {
        regs |= RegSet::of(&FS);
    }
    regs
}

pub fn volatile(machine: &Machine) -> RegSet {
    let mut regs = (const { REGISTERS.allocatable() } - REGISTERS.callee_saved) | RegSet::of(&[T6]);
    if machine.abi.is_embedded {
        regs |= UPPER;
    }
    if machine.abi.float_bits == 0 {
        regs |= FLOATS;
    }
    regs - absent(machine)
}

/// Those that a callee must preserve, in order.
pub fn preserved(machine: &Machine) -> impl Iterator<Item = Reg> + use<> {
    (REGISTERS.callee_saved - volatile(machine) - absent(machine)).iter()
}

pub fn name(reg: Reg) -> &'static str {
    NAMES[reg.index()]
}

pub fn dwarf(reg: Reg) -> DwarfRegister {
    DwarfRegister(reg.index() as u16)
}
