//! Single instructions as bytes, in their compressed form wherever there is one.

use super::immediate::fits;
use super::opcode::Opcode::{self, *};
use super::registers::{RA, REGISTERS, SP, ZERO, name, scratch};
use crate::arch::Machine;
use crate::arch::riscv::{Extension, S_TYPE, scatter};
use crate::codegen::emit::Assembler;
use crate::ir::Privilege;
use crate::machine::{Class, Reg};

pub const C_NOP: u16 = 0x0001;
pub const LUI: u32 = 0x37;
pub const AUIPC: u32 = 0x17;
pub const JALR: u32 = 0x67;
pub const JAL: u32 = 0x6f;

pub struct Encoder<'o, 'a>(pub &'o mut Assembler<'a>);

/// Adds a line to the listing. Its arguments are evaluated only if there is one.
macro_rules! list {
    ($encoder:expr, $($format:tt)*) => {
        if $encoder.0.is_listing() {
            $encoder.0.line(format_args!($($format)*));
        }
    };
}
pub(super) use list;

#[inline]
fn number(reg: Reg) -> u32 {
    reg.number().into()
}

/// The three-bit number of a register that has one.
#[inline]
pub fn compact(reg: Reg) -> Option<u32> {
    REGISTERS.compact.contains(reg).then(|| number(reg) - 8)
}

#[inline]
pub fn r_type(bits: u32, dest: Reg, lhs: Reg, rhs: Reg) -> u32 {
    bits | number(dest) << 7 | number(lhs) << 15 | number(rhs) << 20
}

#[inline]
pub fn i_type(bits: u32, dest: Reg, source: Reg, value: i16) -> u32 {
    r_type(bits, dest, source, ZERO) | (value as u32) << 20
}

#[inline]
pub fn s_type(bits: u32, source: Reg, base: Reg, offset: i16) -> u32 {
    r_type(bits, ZERO, base, source) | scatter(offset.into(), S_TYPE)
}

#[inline]
pub fn u_type(bits: u32, dest: Reg, value: i32) -> u32 {
    bits | number(dest) << 7 | value as u32
}

/// The compressed form with a register and a six-bit immediate.
pub fn ci_type(bits: u32, reg: u32, value: i64) -> u32 {
    bits | reg << 7 | scatter(value, &[(0, 5, 2), (5, 1, 12)])
}

pub fn compress_binary(op: Opcode, dest: Reg, lhs: Reg, rhs: Reg) -> Option<u32> {
    let commutes = matches!(op, Add | Addw | And | Or | Xor);
    let other = match (dest == lhs, dest == rhs && commutes) {
        (true, _) => rhs,
        (_, true) => lhs,
        _ => return None,
    };
    let bits = match op {
        Add if other != ZERO => return Some(0x9002 | number(dest) << 7 | number(other) << 2),
        Sub => 0x8c01,
        Xor => 0x8c21,
        Or => 0x8c41,
        And => 0x8c61,
        Subw => 0x9c01,
        Addw => 0x9c21,
        _ => return None,
    };
    Some(bits | compact(dest)? << 7 | compact(other)? << 2)
}

pub fn compress_immediate(op: Opcode, dest: Reg, source: Reg, value: i64) -> Option<u32> {
    let is_short = fits(value, 6);
    Some(match op {
        Addi if source == ZERO && is_short => ci_type(0x4001, number(dest), value),
        Addi if value == 0 => 0x8002 | number(dest) << 7 | number(source) << 2,
        Addi if source == SP && dest != SP && value & !0x3fc == 0 => {
            compact(dest)? << 2 | scatter(value, &[(2, 1, 6), (3, 1, 5), (4, 2, 11), (6, 4, 7)])
        }
        _ if dest != source => return None,
        Addi if is_short => ci_type(0x0001, number(dest), value),
        Addi if dest == SP && value % 16 == 0 && fits(value, 10) => {
            0x6101 | scatter(value, &[(4, 1, 6), (5, 1, 2), (6, 1, 5), (7, 2, 3), (9, 1, 12)])
        }
        Addiw if is_short => ci_type(0x2001, number(dest), value),
        Slli if value != 0 => ci_type(0x0002, number(dest), value),
        Srli if value != 0 => ci_type(0x8001, compact(dest)?, value),
        Srai if value != 0 => ci_type(0x8401, compact(dest)?, value),
        Andi if is_short => ci_type(0x8801, compact(dest)?, value),
        _ => return None,
    })
}

/// `bits` is the width of a register.
pub fn compress_access(op: Opcode, reg: Reg, base: Reg, offset: i64, bits: u32) -> Option<u32> {
    let (funct3, size) = match op {
        // These take the place that `ld` and `sd` have on RV64.
        Flw | Fsw if bits == 32 => {
            let word = if op == Flw { Lw } else { Sw };
            return Some(compress_access(word, reg, base, offset, bits)? | 0x2000);
        }
        Fld => (1, 8),
        Lw => (2, 4),
        Ld => (3, 8),
        Fsd => (5, 8),
        Sw => (6, 4),
        Sd => (7, 8),
        _ => return None,
    };
    let reach = if base == SP { 64 * size } else { 32 * size };
    if offset % size != 0 || !(0..reach).contains(&offset) {
        return None;
    }
    let operands = match (base == SP, op) {
        (true, Lw) => 2 | number(reg) << 7 | scatter(offset, &[(2, 3, 4), (5, 1, 12), (6, 2, 2)]),
        (true, Ld | Fld) => {
            2 | number(reg) << 7 | scatter(offset, &[(3, 2, 5), (5, 1, 12), (6, 3, 2)])
        }
        (true, Sw) => 2 | number(reg) << 2 | scatter(offset, &[(2, 4, 9), (6, 2, 7)]),
        (true, _) => 2 | number(reg) << 2 | scatter(offset, &[(3, 3, 10), (6, 3, 7)]),
        (false, _) => {
            let low = if size == 4 { [(2, 1, 6), (6, 1, 5)] } else { [(6, 1, 5), (7, 1, 6)] };
            compact(reg)? << 2
                | compact(base)? << 7
                | scatter(offset, &[(3, 3, 10), low[0], low[1]])
        }
    };
    Some(funct3 << 13 | operands)
}

impl<'a> Encoder<'_, 'a> {
    #[inline]
    pub fn machine(&self) -> &'a Machine {
        &self.0.module.machine
    }

    #[inline]
    pub fn xlen(&self) -> u32 {
        self.machine().register_bits
    }

    #[inline]
    pub fn scratch(&mut self) -> Reg {
        self.0.use_scratch(scratch(self.machine()))
    }

    /// The instructions that load and store a whole register.
    #[inline]
    pub fn whole_access(&self, class: Class) -> (Opcode, Opcode) {
        match class {
            Class::Int if self.xlen() == 32 => (Lw, Sw),
            Class::Int => (Ld, Sd),
            Class::Float if self.machine().features.float_bits == 32 => (Flw, Fsw),
            Class::Float => (Fld, Fsd),
        }
    }

    #[inline]
    pub fn word(&mut self, word: u32) {
        self.0.bytes(&word.to_le_bytes());
    }

    #[inline]
    pub fn half(&mut self, half: u32) {
        self.0.bytes(&(half as u16).to_le_bytes());
    }

    #[inline]
    fn shortest(&mut self, compressed: Option<u32>, word: u32) {
        match compressed.filter(|_| self.machine().has(Extension::C)) {
            Some(half) => self.half(half),
            None => self.word(word),
        }
    }

    pub fn binary(&mut self, op: Opcode, dest: Reg, lhs: Reg, rhs: Reg) {
        match op {
            FsgnjS if lhs == rhs => list!(self, "fmv.s {}, {}", name(dest), name(lhs)),
            FsgnjD if lhs == rhs => list!(self, "fmv.d {}, {}", name(dest), name(lhs)),
            _ => list!(self, "{} {}, {}, {}", op.mnemonic(), name(dest), name(lhs), name(rhs)),
        }
        self.shortest(compress_binary(op, dest, lhs, rhs), r_type(op.bits(), dest, lhs, rhs));
    }

    pub fn immediate(&mut self, op: Opcode, dest: Reg, source: Reg, value: i16) {
        match (op, value) {
            (Addi, _) if source == ZERO => list!(self, "li {}, {value}", name(dest)),
            (Addi, 0) => list!(self, "mv {}, {}", name(dest), name(source)),
            (Addiw, 0) => list!(self, "sext.w {}, {}", name(dest), name(source)),
            _ => list!(self, "{} {}, {}, {value}", op.mnemonic(), name(dest), name(source)),
        }
        let compressed = compress_immediate(op, dest, source, value.into());
        self.shortest(compressed, i_type(op.bits(), dest, source, value));
    }

    pub fn unary(&mut self, op: Opcode, dest: Reg, source: Reg) {
        let rounding = if op.rounds_toward_zero() { ", rtz" } else { "" };
        list!(self, "{} {}, {}{rounding}", op.mnemonic(), name(dest), name(source));
        self.word(r_type(op.bits(), dest, source, ZERO));
    }

    pub fn fused(&mut self, op: Opcode, dest: Reg, sources: [Reg; 3]) {
        let [first, second, third] = sources.map(name);
        list!(self, "{} {}, {first}, {second}, {third}", op.mnemonic(), name(dest));
        self.word(r_type(op.bits(), dest, sources[0], sources[1]) | number(sources[2]) << 27);
    }

    pub fn load(&mut self, op: Opcode, dest: Reg, base: Reg, offset: i16) {
        list!(self, "{} {}, {offset}({})", op.mnemonic(), name(dest), name(base));
        let compressed = compress_access(op, dest, base, offset.into(), self.xlen());
        self.shortest(compressed, i_type(op.bits(), dest, base, offset));
    }

    pub fn store(&mut self, op: Opcode, source: Reg, base: Reg, offset: i16) {
        list!(self, "{} {}, {offset}({})", op.mnemonic(), name(source), name(base));
        let compressed = compress_access(op, source, base, offset.into(), self.xlen());
        self.shortest(compressed, s_type(op.bits(), source, base, offset));
    }

    /// `value` is a multiple of 4096, and not zero.
    pub fn load_upper(&mut self, dest: Reg, value: i32) {
        list!(self, "lui {}, {:#x}", name(dest), value as u32 >> 12);
        let upper = i64::from(value >> 12);
        let compressed =
            (fits(upper, 6) && dest != SP).then(|| ci_type(0x6001, number(dest), upper));
        self.shortest(compressed, u_type(LUI, dest, value));
    }

    pub fn jump_to_register(&mut self, address: Reg) {
        match address {
            RA => list!(self, "ret"),
            _ => list!(self, "jr {}", name(address)),
        }
        self.shortest(Some(0x8002 | number(address) << 7), i_type(JALR, ZERO, address, 0));
    }

    pub fn call_register(&mut self, address: Reg) {
        list!(self, "jalr {}", name(address));
        self.shortest(Some(0x9002 | number(address) << 7), i_type(JALR, RA, address, 0));
    }

    pub fn trap(&mut self) {
        list!(self, "unimp");
        // The long form writes to a counter that can only be read.
        self.shortest(Some(0), Csrrw.bits() | 0xc00 << 20);
    }

    pub fn return_from_trap(&mut self, mode: Privilege) {
        let op = match mode {
            Privilege::User => Uret,
            Privilege::Supervisor => Sret,
            Privilege::Machine => Mret,
        };
        list!(self, "{}", op.mnemonic());
        self.word(op.bits());
    }

    pub fn system_call(&mut self) {
        list!(self, "ecall");
        self.word(Ecall.bits());
    }
}
