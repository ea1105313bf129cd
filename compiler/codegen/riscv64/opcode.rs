//! The operations, each with its mnemonic and the fixed bits of its 32-bit form.

use crate::ir::Type;

macro_rules! opcodes {
    ($($variant:ident $mnemonic:literal $bits:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Opcode {
            $($variant,)*
        }

        impl Opcode {
            #[cfg(test)]
            pub const ALL: &[Opcode] = &[$(Opcode::$variant,)*];

            pub fn mnemonic(self) -> &'static str {
                const MNEMONICS: &[&str] = &[$($mnemonic,)*];
                MNEMONICS[self as usize]
            }

            #[inline]
            pub fn bits(self) -> u32 {
                const BITS: &[u32] = &[$($bits,)*];
                BITS[self as usize]
            }
        }
    };
}

pub const LOAD: u32 = 0x03;
pub const LOAD_FP: u32 = 0x07;
pub const OP_IMM: u32 = 0x13;
pub const OP_IMM_32: u32 = 0x1b;
pub const STORE: u32 = 0x23;
pub const STORE_FP: u32 = 0x27;
pub const OP: u32 = 0x33;
pub const OP_32: u32 = 0x3b;
pub const OP_FP: u32 = 0x53;
pub const BRANCH: u32 = 0x63;

/// Rounding modes, which take the place of `funct3`.
const EXACT: u32 = 0;
const TOWARD_ZERO: u32 = 1;
const DYNAMIC: u32 = 7;

const fn form(major: u32, funct3: u32, funct7: u32) -> u32 {
    funct7 << 25 | funct3 << 12 | major
}

/// A float operation with one operand, whose second register field says which.
const fn unary(funct3: u32, funct7: u32, selector: u32) -> u32 {
    form(OP_FP, funct3, funct7) | selector << 20
}

opcodes! {
    Add "add" form(OP, 0, 0),
    Sub "sub" form(OP, 0, 0x20),
    Sll "sll" form(OP, 1, 0),
    Slt "slt" form(OP, 2, 0),
    Sltu "sltu" form(OP, 3, 0),
    Xor "xor" form(OP, 4, 0),
    Srl "srl" form(OP, 5, 0),
    Sra "sra" form(OP, 5, 0x20),
    Or "or" form(OP, 6, 0),
    And "and" form(OP, 7, 0),
    Mul "mul" form(OP, 0, 1),
    Mulh "mulh" form(OP, 1, 1),
    Mulhu "mulhu" form(OP, 3, 1),
    Div "div" form(OP, 4, 1),
    Divu "divu" form(OP, 5, 1),
    Rem "rem" form(OP, 6, 1),
    Remu "remu" form(OP, 7, 1),
    Addw "addw" form(OP_32, 0, 0),
    Subw "subw" form(OP_32, 0, 0x20),
    Sllw "sllw" form(OP_32, 1, 0),
    Srlw "srlw" form(OP_32, 5, 0),
    Sraw "sraw" form(OP_32, 5, 0x20),
    Mulw "mulw" form(OP_32, 0, 1),
    Divw "divw" form(OP_32, 4, 1),
    Divuw "divuw" form(OP_32, 5, 1),
    Remw "remw" form(OP_32, 6, 1),
    Remuw "remuw" form(OP_32, 7, 1),

    Addi "addi" form(OP_IMM, 0, 0),
    Slli "slli" form(OP_IMM, 1, 0),
    Slti "slti" form(OP_IMM, 2, 0),
    Sltiu "sltiu" form(OP_IMM, 3, 0),
    Xori "xori" form(OP_IMM, 4, 0),
    Srli "srli" form(OP_IMM, 5, 0),
    Srai "srai" form(OP_IMM, 5, 0x20),
    Ori "ori" form(OP_IMM, 6, 0),
    Andi "andi" form(OP_IMM, 7, 0),
    Addiw "addiw" form(OP_IMM_32, 0, 0),
    Slliw "slliw" form(OP_IMM_32, 1, 0),
    Srliw "srliw" form(OP_IMM_32, 5, 0),
    Sraiw "sraiw" form(OP_IMM_32, 5, 0x20),

    Lb "lb" form(LOAD, 0, 0),
    Lh "lh" form(LOAD, 1, 0),
    Lw "lw" form(LOAD, 2, 0),
    Ld "ld" form(LOAD, 3, 0),
    Lbu "lbu" form(LOAD, 4, 0),
    Lhu "lhu" form(LOAD, 5, 0),
    Lwu "lwu" form(LOAD, 6, 0),
    Flw "flw" form(LOAD_FP, 2, 0),
    Fld "fld" form(LOAD_FP, 3, 0),
    Sb "sb" form(STORE, 0, 0),
    Sh "sh" form(STORE, 1, 0),
    Sw "sw" form(STORE, 2, 0),
    Sd "sd" form(STORE, 3, 0),
    Fsw "fsw" form(STORE_FP, 2, 0),
    Fsd "fsd" form(STORE_FP, 3, 0),

    Beq "beq" form(BRANCH, 0, 0),
    Bne "bne" form(BRANCH, 1, 0),
    Blt "blt" form(BRANCH, 4, 0),
    Bge "bge" form(BRANCH, 5, 0),
    Bltu "bltu" form(BRANCH, 6, 0),
    Bgeu "bgeu" form(BRANCH, 7, 0),

    FaddS "fadd.s" form(OP_FP, DYNAMIC, 0x00),
    FaddD "fadd.d" form(OP_FP, DYNAMIC, 0x01),
    FsubS "fsub.s" form(OP_FP, DYNAMIC, 0x04),
    FsubD "fsub.d" form(OP_FP, DYNAMIC, 0x05),
    FmulS "fmul.s" form(OP_FP, DYNAMIC, 0x08),
    FmulD "fmul.d" form(OP_FP, DYNAMIC, 0x09),
    FdivS "fdiv.s" form(OP_FP, DYNAMIC, 0x0c),
    FdivD "fdiv.d" form(OP_FP, DYNAMIC, 0x0d),
    FsgnjD "fsgnj.d" form(OP_FP, 0, 0x11),
    FsgnjnS "fsgnjn.s" form(OP_FP, 1, 0x10),
    FsgnjnD "fsgnjn.d" form(OP_FP, 1, 0x11),
    FsgnjxS "fsgnjx.s" form(OP_FP, 2, 0x10),
    FsgnjxD "fsgnjx.d" form(OP_FP, 2, 0x11),
    FleS "fle.s" form(OP_FP, 0, 0x50),
    FleD "fle.d" form(OP_FP, 0, 0x51),
    FltS "flt.s" form(OP_FP, 1, 0x50),
    FltD "flt.d" form(OP_FP, 1, 0x51),
    FeqS "feq.s" form(OP_FP, 2, 0x50),
    FeqD "feq.d" form(OP_FP, 2, 0x51),

    FsqrtS "fsqrt.s" unary(DYNAMIC, 0x2c, 0),
    FsqrtD "fsqrt.d" unary(DYNAMIC, 0x2d, 0),
    FcvtSD "fcvt.s.d" unary(DYNAMIC, 0x20, 1),
    FcvtDS "fcvt.d.s" unary(EXACT, 0x21, 0),
    FcvtWS "fcvt.w.s" unary(TOWARD_ZERO, 0x60, 0),
    FcvtWuS "fcvt.wu.s" unary(TOWARD_ZERO, 0x60, 1),
    FcvtLS "fcvt.l.s" unary(TOWARD_ZERO, 0x60, 2),
    FcvtLuS "fcvt.lu.s" unary(TOWARD_ZERO, 0x60, 3),
    FcvtWD "fcvt.w.d" unary(TOWARD_ZERO, 0x61, 0),
    FcvtWuD "fcvt.wu.d" unary(TOWARD_ZERO, 0x61, 1),
    FcvtLD "fcvt.l.d" unary(TOWARD_ZERO, 0x61, 2),
    FcvtLuD "fcvt.lu.d" unary(TOWARD_ZERO, 0x61, 3),
    FcvtSW "fcvt.s.w" unary(DYNAMIC, 0x68, 0),
    FcvtSWu "fcvt.s.wu" unary(DYNAMIC, 0x68, 1),
    FcvtSL "fcvt.s.l" unary(DYNAMIC, 0x68, 2),
    FcvtSLu "fcvt.s.lu" unary(DYNAMIC, 0x68, 3),
    FcvtDW "fcvt.d.w" unary(EXACT, 0x69, 0),
    FcvtDWu "fcvt.d.wu" unary(EXACT, 0x69, 1),
    FcvtDL "fcvt.d.l" unary(DYNAMIC, 0x69, 2),
    FcvtDLu "fcvt.d.lu" unary(DYNAMIC, 0x69, 3),
    FmvXW "fmv.x.w" unary(0, 0x70, 0),
    FmvXD "fmv.x.d" unary(0, 0x71, 0),
    FmvWX "fmv.w.x" unary(0, 0x78, 0),
    FmvDX "fmv.d.x" unary(0, 0x79, 0),
}

impl Opcode {
    /// The first for a 32-bit type, and the second for a 64-bit one.
    #[inline]
    pub fn sized(ty: Type, narrow: Opcode, wide: Opcode) -> Opcode {
        if ty.bits() == 32 { narrow } else { wide }
    }

    pub fn opposite_branch(self) -> Opcode {
        use Opcode::*;
        match self {
            Beq => Bne,
            Bne => Beq,
            Blt => Bge,
            Bge => Blt,
            Bltu => Bgeu,
            Bgeu => Bltu,
            _ => unreachable!("{self:?} is no branch"),
        }
    }

    /// Whether it converts a float to an integer.
    pub fn rounds_toward_zero(self) -> bool {
        self.bits() & !form(0, 0, 1) & form(0x7f, 7, 0x7f) == form(OP_FP, TOWARD_ZERO, 0x60)
    }
}
