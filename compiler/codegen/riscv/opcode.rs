//! The table of instructions, which the encoder, the listing and the assembler all read.
//!
//! A row has a mnemonic and the fixed bits of its 32-bit form. Its group gives the extension, the
//! register widths that have it, and a letter for each operand:
//!
//! | letters | operand |
//! |---|---|
//! | `d s t` | the integer registers rd, rs1 and rs2 |
//! | `D S T R` | the float registers rd, rs1, rs2 and rs3 |
//! | `j u Z` | an immediate of 12, of 20 and of 5 bits |
//! | `> <` | a count of bits in a register, and in a word |
//! | `o q 0` | the address of a load, of a store and of an atomic access |
//! | `p a` | the target of a branch, and of a jump |
//! | `E P Q` | a control and status register; what a fence orders before and after it |
//! | `m` | a rounding mode, which may be left out |

pub use crate::arch::riscv::Extension;
use crate::ir::Type;

/// The register widths that have an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Widths {
    Any,
    Rv32,
    Rv64,
}

#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub op: Opcode,
    pub extension: Extension,
    pub widths: Widths,
    pub operands: &'static str,
}

macro_rules! opcodes {
    (selected { $($selected:tt)* } others { $($others:tt)* }) => {
        opcodes!(@all $($selected)* $($others)*);
        #[cfg(test)]
        opcodes!(@selected $($selected)*);
    };
    (@selected $($extension:ident $widths:ident $operands:literal {
        $($variant:ident $mnemonic:literal $bits:expr,)*
    })*) => {
        impl Opcode {
            /// All that the back end selects.
            pub const ALL: &[Opcode] = &[$($(Opcode::$variant,)*)*];
        }
    };
    (@all $($extension:ident $widths:ident $operands:literal {
        $($variant:ident $mnemonic:literal $bits:expr,)*
    })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Opcode {
            $($($variant,)*)*
        }

        /// In the order of [`Opcode`].
        pub const ROWS: &[Row] = &[$($(Row {
            op: Opcode::$variant,
            extension: Extension::$extension,
            widths: Widths::$widths,
            operands: $operands,
        },)*)*];

        impl Opcode {
            pub fn mnemonic(self) -> &'static str {
                const MNEMONICS: &[&str] = &[$($($mnemonic,)*)*];
                MNEMONICS[self as usize]
            }

            #[inline]
            pub fn bits(self) -> u32 {
                const BITS: &[u32] = &[$($($bits,)*)*];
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
pub const MISC_MEM: u32 = 0x0f;
pub const AMO: u32 = 0x2f;
pub const SYSTEM: u32 = 0x73;

/// Rounding modes, which take the place of `funct3`.
const EXACT: u32 = 0;
const TOWARD_ZERO: u32 = 1;
pub const DYNAMIC: u32 = 7;

const fn form(major: u32, funct3: u32, funct7: u32) -> u32 {
    funct7 << 25 | funct3 << 12 | major
}

/// A float operation with one operand, whose second register field says which.
const fn unary(funct3: u32, funct7: u32, selector: u32) -> u32 {
    form(OP_FP, funct3, funct7) | selector << 20
}

/// An operation whose immediate field says which it is.
const fn fixed(major: u32, funct3: u32, funct12: u32) -> u32 {
    form(major, funct3, 0) | funct12 << 20
}

const fn system(funct12: u32) -> u32 {
    fixed(SYSTEM, 0, funct12)
}

const fn atomic(funct3: u32, funct5: u32) -> u32 {
    form(AMO, funct3, funct5 << 2)
}

opcodes! {
    selected {
        I Any "d,s,t" {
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
        }
        Zmmul Any "d,s,t" {
            Mul "mul" form(OP, 0, 1),
            Mulh "mulh" form(OP, 1, 1),
            Mulhu "mulhu" form(OP, 3, 1),
        }
        M Any "d,s,t" {
            Div "div" form(OP, 4, 1),
            Divu "divu" form(OP, 5, 1),
            Rem "rem" form(OP, 6, 1),
            Remu "remu" form(OP, 7, 1),
        }
        I Rv64 "d,s,t" {
            Addw "addw" form(OP_32, 0, 0),
            Subw "subw" form(OP_32, 0, 0x20),
            Sllw "sllw" form(OP_32, 1, 0),
            Srlw "srlw" form(OP_32, 5, 0),
            Sraw "sraw" form(OP_32, 5, 0x20),
        }
        Zmmul Rv64 "d,s,t" { Mulw "mulw" form(OP_32, 0, 1), }
        M Rv64 "d,s,t" {
            Divw "divw" form(OP_32, 4, 1),
            Divuw "divuw" form(OP_32, 5, 1),
            Remw "remw" form(OP_32, 6, 1),
            Remuw "remuw" form(OP_32, 7, 1),
        }
        I Any "d,s,j" {
            Addi "addi" form(OP_IMM, 0, 0),
            Slti "slti" form(OP_IMM, 2, 0),
            Sltiu "sltiu" form(OP_IMM, 3, 0),
            Xori "xori" form(OP_IMM, 4, 0),
            Ori "ori" form(OP_IMM, 6, 0),
            Andi "andi" form(OP_IMM, 7, 0),
        }
        I Any "d,s,>" {
            Slli "slli" form(OP_IMM, 1, 0),
            Srli "srli" form(OP_IMM, 5, 0),
            Srai "srai" form(OP_IMM, 5, 0x20),
        }
        I Rv64 "d,s,j" { Addiw "addiw" form(OP_IMM_32, 0, 0), }
        I Rv64 "d,s,<" {
            Slliw "slliw" form(OP_IMM_32, 1, 0),
            Srliw "srliw" form(OP_IMM_32, 5, 0),
            Sraiw "sraiw" form(OP_IMM_32, 5, 0x20),
        }
        I Any "d,o" {
            Lb "lb" form(LOAD, 0, 0),
            Lh "lh" form(LOAD, 1, 0),
            Lw "lw" form(LOAD, 2, 0),
            Lbu "lbu" form(LOAD, 4, 0),
            Lhu "lhu" form(LOAD, 5, 0),
        }
        I Rv64 "d,o" {
            Ld "ld" form(LOAD, 3, 0),
            Lwu "lwu" form(LOAD, 6, 0),
        }
        F Any "D,o" { Flw "flw" form(LOAD_FP, 2, 0), }
        D Any "D,o" { Fld "fld" form(LOAD_FP, 3, 0), }
        I Any "t,q" {
            Sb "sb" form(STORE, 0, 0),
            Sh "sh" form(STORE, 1, 0),
            Sw "sw" form(STORE, 2, 0),
        }
        I Rv64 "t,q" { Sd "sd" form(STORE, 3, 0), }
        F Any "T,q" { Fsw "fsw" form(STORE_FP, 2, 0), }
        D Any "T,q" { Fsd "fsd" form(STORE_FP, 3, 0), }
        I Any "s,t,p" {
            Beq "beq" form(BRANCH, 0, 0),
            Bne "bne" form(BRANCH, 1, 0),
            Blt "blt" form(BRANCH, 4, 0),
            Bge "bge" form(BRANCH, 5, 0),
            Bltu "bltu" form(BRANCH, 6, 0),
            Bgeu "bgeu" form(BRANCH, 7, 0),
        }
        F Any "D,S,Tm" {
            FaddS "fadd.s" form(OP_FP, DYNAMIC, 0x00),
            FsubS "fsub.s" form(OP_FP, DYNAMIC, 0x04),
            FmulS "fmul.s" form(OP_FP, DYNAMIC, 0x08),
            FdivS "fdiv.s" form(OP_FP, DYNAMIC, 0x0c),
        }
        D Any "D,S,Tm" {
            FaddD "fadd.d" form(OP_FP, DYNAMIC, 0x01),
            FsubD "fsub.d" form(OP_FP, DYNAMIC, 0x05),
            FmulD "fmul.d" form(OP_FP, DYNAMIC, 0x09),
            FdivD "fdiv.d" form(OP_FP, DYNAMIC, 0x0d),
        }
        D Any "D,S,T" {
            FsgnjD "fsgnj.d" form(OP_FP, 0, 0x11),
            FsgnjnD "fsgnjn.d" form(OP_FP, 1, 0x11),
            FsgnjxD "fsgnjx.d" form(OP_FP, 2, 0x11),
        }
        F Any "D,S,T" {
            FsgnjnS "fsgnjn.s" form(OP_FP, 1, 0x10),
            FsgnjxS "fsgnjx.s" form(OP_FP, 2, 0x10),
        }
        F Any "d,S,T" {
            FleS "fle.s" form(OP_FP, 0, 0x50),
            FltS "flt.s" form(OP_FP, 1, 0x50),
            FeqS "feq.s" form(OP_FP, 2, 0x50),
        }
        D Any "d,S,T" {
            FleD "fle.d" form(OP_FP, 0, 0x51),
            FltD "flt.d" form(OP_FP, 1, 0x51),
            FeqD "feq.d" form(OP_FP, 2, 0x51),
        }
        F Any "D,Sm" { FsqrtS "fsqrt.s" unary(DYNAMIC, 0x2c, 0), }
        D Any "D,Sm" {
            FsqrtD "fsqrt.d" unary(DYNAMIC, 0x2d, 0),
            FcvtSD "fcvt.s.d" unary(DYNAMIC, 0x20, 1),
        }
        D Any "D,S" { FcvtDS "fcvt.d.s" unary(EXACT, 0x21, 0), }
        F Any "d,Sm" {
            FcvtWS "fcvt.w.s" unary(TOWARD_ZERO, 0x60, 0),
            FcvtWuS "fcvt.wu.s" unary(TOWARD_ZERO, 0x60, 1),
        }
        F Rv64 "d,Sm" {
            FcvtLS "fcvt.l.s" unary(TOWARD_ZERO, 0x60, 2),
            FcvtLuS "fcvt.lu.s" unary(TOWARD_ZERO, 0x60, 3),
        }
        D Any "d,Sm" {
            FcvtWD "fcvt.w.d" unary(TOWARD_ZERO, 0x61, 0),
            FcvtWuD "fcvt.wu.d" unary(TOWARD_ZERO, 0x61, 1),
        }
        D Rv64 "d,Sm" {
            FcvtLD "fcvt.l.d" unary(TOWARD_ZERO, 0x61, 2),
            FcvtLuD "fcvt.lu.d" unary(TOWARD_ZERO, 0x61, 3),
        }
        F Any "D,sm" {
            FcvtSW "fcvt.s.w" unary(DYNAMIC, 0x68, 0),
            FcvtSWu "fcvt.s.wu" unary(DYNAMIC, 0x68, 1),
        }
        F Rv64 "D,sm" {
            FcvtSL "fcvt.s.l" unary(DYNAMIC, 0x68, 2),
            FcvtSLu "fcvt.s.lu" unary(DYNAMIC, 0x68, 3),
        }
        D Any "D,s" {
            FcvtDW "fcvt.d.w" unary(EXACT, 0x69, 0),
            FcvtDWu "fcvt.d.wu" unary(EXACT, 0x69, 1),
        }
        D Rv64 "D,sm" {
            FcvtDL "fcvt.d.l" unary(DYNAMIC, 0x69, 2),
            FcvtDLu "fcvt.d.lu" unary(DYNAMIC, 0x69, 3),
        }
        F Any "d,S" { FmvXW "fmv.x.w" unary(0, 0x70, 0), }
        D Rv64 "d,S" { FmvXD "fmv.x.d" unary(0, 0x71, 0), }
        F Any "D,s" { FmvWX "fmv.w.x" unary(0, 0x78, 0), }
        D Rv64 "D,s" { FmvDX "fmv.d.x" unary(0, 0x79, 0), }
    }
    others {
        I Any "d,u" {
            Lui "lui" 0x37,
            Auipc "auipc" 0x17,
        }
        I Any "d,a" { Jal "jal" 0x6f, }
        I Any "d,o" { Jalr "jalr" 0x67, }
        I Any "P,Q" { Fence "fence" form(MISC_MEM, 0, 0), }
        I Any "" {
            FenceI "fence.i" form(MISC_MEM, 1, 0),
            FenceTso "fence.tso" 0x8330_000f,
            Pause "pause" 0x0100_000f,
            Ecall "ecall" system(0x0),
            Ebreak "ebreak" system(0x1),
            Uret "uret" system(0x2),
            Sret "sret" system(0x102),
            Mret "mret" system(0x302),
            Dret "dret" system(0x7b2),
            Wfi "wfi" system(0x105),
        }
        I Any "s,t" { SfenceVma "sfence.vma" form(SYSTEM, 0, 0x09), }
        I Any "d,E,s" {
            Csrrw "csrrw" form(SYSTEM, 1, 0),
            Csrrs "csrrs" form(SYSTEM, 2, 0),
            Csrrc "csrrc" form(SYSTEM, 3, 0),
        }
        I Any "d,E,Z" {
            Csrrwi "csrrwi" form(SYSTEM, 5, 0),
            Csrrsi "csrrsi" form(SYSTEM, 6, 0),
            Csrrci "csrrci" form(SYSTEM, 7, 0),
        }
        Zmmul Any "d,s,t" { Mulhsu "mulhsu" form(OP, 2, 1), }
        A Any "d,0" { LrW "lr.w" atomic(2, 0x02), }
        A Any "d,t,0" {
            ScW "sc.w" atomic(2, 0x03),
            AmoswapW "amoswap.w" atomic(2, 0x01),
            AmoaddW "amoadd.w" atomic(2, 0x00),
            AmoxorW "amoxor.w" atomic(2, 0x04),
            AmoandW "amoand.w" atomic(2, 0x0c),
            AmoorW "amoor.w" atomic(2, 0x08),
            AmominW "amomin.w" atomic(2, 0x10),
            AmomaxW "amomax.w" atomic(2, 0x14),
            AmominuW "amominu.w" atomic(2, 0x18),
            AmomaxuW "amomaxu.w" atomic(2, 0x1c),
        }
        A Rv64 "d,0" { LrD "lr.d" atomic(3, 0x02), }
        A Rv64 "d,t,0" {
            ScD "sc.d" atomic(3, 0x03),
            AmoswapD "amoswap.d" atomic(3, 0x01),
            AmoaddD "amoadd.d" atomic(3, 0x00),
            AmoxorD "amoxor.d" atomic(3, 0x04),
            AmoandD "amoand.d" atomic(3, 0x0c),
            AmoorD "amoor.d" atomic(3, 0x08),
            AmominD "amomin.d" atomic(3, 0x10),
            AmomaxD "amomax.d" atomic(3, 0x14),
            AmominuD "amominu.d" atomic(3, 0x18),
            AmomaxuD "amomaxu.d" atomic(3, 0x1c),
        }
        F Any "D,S,T,Rm" {
            FmaddS "fmadd.s" form(0x43, DYNAMIC, 0),
            FmsubS "fmsub.s" form(0x47, DYNAMIC, 0),
            FnmsubS "fnmsub.s" form(0x4b, DYNAMIC, 0),
            FnmaddS "fnmadd.s" form(0x4f, DYNAMIC, 0),
        }
        F Any "D,S,T" {
            FsgnjS "fsgnj.s" form(OP_FP, 0, 0x10),
            FminS "fmin.s" form(OP_FP, 0, 0x14),
            FmaxS "fmax.s" form(OP_FP, 1, 0x14),
        }
        F Any "d,S" { FclassS "fclass.s" unary(1, 0x70, 0), }
        D Any "D,S,T,Rm" {
            FmaddD "fmadd.d" form(0x43, DYNAMIC, 1),
            FmsubD "fmsub.d" form(0x47, DYNAMIC, 1),
            FnmsubD "fnmsub.d" form(0x4b, DYNAMIC, 1),
            FnmaddD "fnmadd.d" form(0x4f, DYNAMIC, 1),
        }
        D Any "D,S,T" {
            FminD "fmin.d" form(OP_FP, 0, 0x15),
            FmaxD "fmax.d" form(OP_FP, 1, 0x15),
        }
        D Any "d,S" { FclassD "fclass.d" unary(1, 0x71, 0), }
        Zba Any "d,s,t" {
            Sh1add "sh1add" form(OP, 2, 0x10),
            Sh2add "sh2add" form(OP, 4, 0x10),
            Sh3add "sh3add" form(OP, 6, 0x10),
        }
        Zba Rv64 "d,s,t" {
            AddUw "add.uw" form(OP_32, 0, 0x04),
            Sh1addUw "sh1add.uw" form(OP_32, 2, 0x10),
            Sh2addUw "sh2add.uw" form(OP_32, 4, 0x10),
            Sh3addUw "sh3add.uw" form(OP_32, 6, 0x10),
        }
        Zba Rv64 "d,s,>" { SlliUw "slli.uw" form(OP_IMM_32, 1, 0x04), }
        Zbb Any "d,s,t" {
            Andn "andn" form(OP, 7, 0x20),
            Orn "orn" form(OP, 6, 0x20),
            Xnor "xnor" form(OP, 4, 0x20),
            Min "min" form(OP, 4, 0x05),
            Minu "minu" form(OP, 5, 0x05),
            Max "max" form(OP, 6, 0x05),
            Maxu "maxu" form(OP, 7, 0x05),
            Rol "rol" form(OP, 1, 0x30),
            Ror "ror" form(OP, 5, 0x30),
        }
        Zbb Rv64 "d,s,t" {
            Rolw "rolw" form(OP_32, 1, 0x30),
            Rorw "rorw" form(OP_32, 5, 0x30),
        }
        Zbb Any "d,s,>" { Rori "rori" form(OP_IMM, 5, 0x30), }
        Zbb Rv64 "d,s,<" { Roriw "roriw" form(OP_IMM_32, 5, 0x30), }
        Zbb Any "d,s" {
            Clz "clz" fixed(OP_IMM, 1, 0x600),
            Ctz "ctz" fixed(OP_IMM, 1, 0x601),
            Cpop "cpop" fixed(OP_IMM, 1, 0x602),
            SextB "sext.b" fixed(OP_IMM, 1, 0x604),
            SextH "sext.h" fixed(OP_IMM, 1, 0x605),
            OrcB "orc.b" fixed(OP_IMM, 5, 0x287),
        }
        Zbb Rv64 "d,s" {
            Clzw "clzw" fixed(OP_IMM_32, 1, 0x600),
            Ctzw "ctzw" fixed(OP_IMM_32, 1, 0x601),
            Cpopw "cpopw" fixed(OP_IMM_32, 1, 0x602),
            ZextH "zext.h" fixed(OP_32, 4, 0x080),
            Rev8 "rev8" fixed(OP_IMM, 5, 0x6b8),
        }
        Zbb Rv32 "d,s" {
            ZextH32 "zext.h" fixed(OP, 4, 0x080),
            Rev8W "rev8" fixed(OP_IMM, 5, 0x698),
        }
        Zbs Any "d,s,t" {
            Bclr "bclr" form(OP, 1, 0x24),
            Bext "bext" form(OP, 5, 0x24),
            Binv "binv" form(OP, 1, 0x34),
            Bset "bset" form(OP, 1, 0x14),
        }
        Zbs Any "d,s,>" {
            Bclri "bclri" form(OP_IMM, 1, 0x24),
            Bexti "bexti" form(OP_IMM, 5, 0x24),
            Binvi "binvi" form(OP_IMM, 1, 0x34),
            Bseti "bseti" form(OP_IMM, 1, 0x14),
        }
    }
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
