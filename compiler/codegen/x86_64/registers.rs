//! The registers, and their roles in the System V ABI.

use crate::machine::code::DwarfRegister;
use crate::machine::{Class, Reg, RegSet, RegisterFile};

pub const RAX: Reg = Reg::int(0);
pub const RCX: Reg = Reg::int(1);
pub const RDX: Reg = Reg::int(2);
pub const RBX: Reg = Reg::int(3);
pub const RSP: Reg = Reg::int(4);
pub const RBP: Reg = Reg::int(5);
pub const RSI: Reg = Reg::int(6);
pub const RDI: Reg = Reg::int(7);
pub const R8: Reg = Reg::int(8);
pub const R9: Reg = Reg::int(9);
pub const R10: Reg = Reg::int(10);
pub const R11: Reg = Reg::int(11);
pub const R12: Reg = Reg::int(12);
pub const R13: Reg = Reg::int(13);
pub const R14: Reg = Reg::int(14);
pub const R15: Reg = Reg::int(15);

/// Never allocated. It carries the 16-byte pieces of block copies, which no spill slot could
/// hold, and breaks the cycle when a float operation's result replaces its right operand.
pub const SCRATCH: Reg = Reg::float(15);

const fn first_floats<const N: usize>() -> [Reg; N] {
    let (mut regs, mut number) = ([SCRATCH; N], 0);
    while number < N {
        regs[number] = Reg::float(number as u8);
        number += 1;
    }
    regs
}

pub const INT_ARGS: [Reg; 6] = [RDI, RSI, RDX, RCX, R8, R9];
pub const FLOAT_ARGS: [Reg; 8] = first_floats();
pub const INT_RESULTS: [Reg; 2] = [RAX, RDX];
pub const FLOAT_RESULTS: [Reg; 2] = first_floats();
pub const CALLEE_SAVED: [Reg; 6] = [RBX, RBP, R12, R13, R14, R15];

pub const REGISTERS: RegisterFile = RegisterFile {
    // As a base, %r12 and %r13 each cost a byte, so they come last.
    order: [
        &[RAX, RDX, RCX, RSI, RDI, R8, R9, R10, R11, RBX, RBP, R14, R15, R12, R13],
        &first_floats::<15>(),
    ],
    callee_saved: RegSet::of(&CALLEE_SAVED),
    compact: RegSet(
        RegSet::of(&[RAX, RCX, RDX, RBX, RBP, RSI, RDI]).0 | RegSet::of(&first_floats::<8>()).0,
    ),
    stack_pointer: RSP,
    frame_pointer: RBP,
    zero: None,
    name,
    dwarf,
};

fn name(reg: Reg) -> &'static str {
    const INT: [&str; 16] = [
        "rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12",
        "r13", "r14", "r15",
    ];
    const FLOAT: [&str; 16] = [
        "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10",
        "xmm11", "xmm12", "xmm13", "xmm14", "xmm15",
    ];
    match reg.class() {
        Class::Int => INT[usize::from(reg.number())],
        Class::Float => FLOAT[usize::from(reg.number())],
    }
}

pub fn dwarf(reg: Reg) -> DwarfRegister {
    const INT: [u16; 16] = [0, 2, 1, 3, 7, 6, 4, 5, 8, 9, 10, 11, 12, 13, 14, 15];
    const FIRST_FLOAT: u16 = 17;
    DwarfRegister(match reg.class() {
        Class::Int => INT[usize::from(reg.number())],
        Class::Float => FIRST_FLOAT + u16::from(reg.number()),
    })
}
