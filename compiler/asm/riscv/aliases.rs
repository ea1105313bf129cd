//! Other ways to write single instructions.
//!
//! Beyond the table's letters, `U` is a float register for both rs1 and rs2, `1` is a
//! `%tprel_add`, and `A` and `B` are the symbol of a load and of a store.

use crate::codegen::riscv::opcode::Opcode::{self, *};
use crate::codegen::riscv::opcode::Row;

const LINKS: u32 = 1 << 7;
const FROM_RA: u32 = 1 << 15;
const FFLAGS: u32 = immediate(1);
const FRM: u32 = immediate(2);
const FCSR: u32 = immediate(3);

const fn immediate(value: i32) -> u32 {
    (value as u32) << 20
}

/// The operands of a load or a store that names a symbol.
pub fn with_symbol(row: Row) -> Option<&'static str> {
    match row.operands {
        "d,o" if row.op != Jalr => Some("d,A"),
        "D,o" => Some("D,A,s"),
        "t,q" => Some("t,B,s"),
        "T,q" => Some("T,B,s"),
        _ => None,
    }
}

/// The mnemonic, its operands, the instruction, and the fields that it fixes.
#[rustfmt::skip]
pub const ALIASES: &[(&str, &str, Opcode, u32)] = &[
    ("nop", "", Addi, 0), ("mv", "d,s", Addi, 0), ("move", "d,s", Addi, 0),
    ("not", "d,s", Xori, immediate(-1)), ("neg", "d,t", Sub, 0), ("negw", "d,t", Subw, 0),
    ("sext.w", "d,s", Addiw, 0), ("zext.b", "d,s", Andi, immediate(255)),
    ("zext.w", "d,s", AddUw, 0),
    ("seqz", "d,s", Sltiu, immediate(1)), ("snez", "d,t", Sltu, 0),
    ("sltz", "d,s", Slt, 0), ("sgtz", "d,t", Slt, 0),
    ("sgt", "d,t,s", Slt, 0), ("sgtu", "d,t,s", Sltu, 0),

    ("add", "d,s,j", Addi, 0), ("add", "d,s,t,1", Add, 0), ("addw", "d,s,j", Addiw, 0),
    ("and", "d,s,j", Andi, 0), ("or", "d,s,j", Ori, 0), ("xor", "d,s,j", Xori, 0),
    ("slt", "d,s,j", Slti, 0), ("sltu", "d,s,j", Sltiu, 0),
    ("sll", "d,s,>", Slli, 0), ("srl", "d,s,>", Srli, 0), ("sra", "d,s,>", Srai, 0),
    ("sllw", "d,s,<", Slliw, 0), ("srlw", "d,s,<", Srliw, 0), ("sraw", "d,s,<", Sraiw, 0),
    ("ror", "d,s,>", Rori, 0), ("rorw", "d,s,<", Roriw, 0),
    ("bclr", "d,s,>", Bclri, 0), ("bext", "d,s,>", Bexti, 0),
    ("binv", "d,s,>", Binvi, 0), ("bset", "d,s,>", Bseti, 0),

    ("beqz", "s,p", Beq, 0), ("bnez", "s,p", Bne, 0),
    ("bltz", "s,p", Blt, 0), ("bgez", "s,p", Bge, 0),
    ("bgtz", "t,p", Blt, 0), ("blez", "t,p", Bge, 0),
    ("bgt", "t,s,p", Blt, 0), ("ble", "t,s,p", Bge, 0),
    ("bgtu", "t,s,p", Bltu, 0), ("bleu", "t,s,p", Bgeu, 0),
    ("j", "a", Jal, 0), ("jal", "a", Jal, LINKS), ("ret", "", Jalr, FROM_RA),
    ("jr", "s", Jalr, 0), ("jr", "o", Jalr, 0), ("jr", "s,j", Jalr, 0),
    ("jalr", "s", Jalr, LINKS), ("jalr", "d,s", Jalr, 0), ("jalr", "d,s,j", Jalr, 0),
    ("jalr", "o", Jalr, LINKS), ("jalr", "s,j", Jalr, LINKS),

    ("fence", "", Fence, immediate(0xff)),
    ("sfence.vma", "", SfenceVma, 0), ("sfence.vma", "s", SfenceVma, 0),
    ("scall", "", Ecall, 0), ("sbreak", "", Ebreak, 0),
    ("csrr", "d,E", Csrrs, 0),
    ("csrw", "E,s", Csrrw, 0), ("csrs", "E,s", Csrrs, 0), ("csrc", "E,s", Csrrc, 0),
    ("csrw", "E,Z", Csrrwi, 0), ("csrs", "E,Z", Csrrsi, 0), ("csrc", "E,Z", Csrrci, 0),
    ("csrwi", "E,Z", Csrrwi, 0), ("csrsi", "E,Z", Csrrsi, 0), ("csrci", "E,Z", Csrrci, 0),
    ("csrrw", "d,E,Z", Csrrwi, 0), ("csrrs", "d,E,Z", Csrrsi, 0), ("csrrc", "d,E,Z", Csrrci, 0),
    ("rdcycle", "d", Csrrs, immediate(0xc00)), ("rdcycleh", "d", Csrrs, immediate(0xc80)),
    ("rdtime", "d", Csrrs, immediate(0xc01)), ("rdtimeh", "d", Csrrs, immediate(0xc81)),
    ("rdinstret", "d", Csrrs, immediate(0xc02)), ("rdinstreth", "d", Csrrs, immediate(0xc82)),

    ("frcsr", "d", Csrrs, FCSR), ("fscsr", "s", Csrrw, FCSR), ("fscsr", "d,s", Csrrw, FCSR),
    ("frsr", "d", Csrrs, FCSR), ("fssr", "s", Csrrw, FCSR), ("fssr", "d,s", Csrrw, FCSR),
    ("frrm", "d", Csrrs, FRM), ("fsrm", "s", Csrrw, FRM), ("fsrm", "d,s", Csrrw, FRM),
    ("fsrmi", "d,Z", Csrrwi, FRM), ("fsrmi", "Z", Csrrwi, FRM),
    ("frflags", "d", Csrrs, FFLAGS),
    ("fsflags", "s", Csrrw, FFLAGS), ("fsflags", "d,s", Csrrw, FFLAGS),
    ("fsflagsi", "d,Z", Csrrwi, FFLAGS), ("fsflagsi", "Z", Csrrwi, FFLAGS),
    ("fmv.s", "D,U", FsgnjS, 0), ("fneg.s", "D,U", FsgnjnS, 0), ("fabs.s", "D,U", FsgnjxS, 0),
    ("fmv.d", "D,U", FsgnjD, 0), ("fneg.d", "D,U", FsgnjnD, 0), ("fabs.d", "D,U", FsgnjxD, 0),
    ("fgt.s", "d,T,S", FltS, 0), ("fge.s", "d,T,S", FleS, 0),
    ("fgt.d", "d,T,S", FltD, 0), ("fge.d", "d,T,S", FleD, 0),
    ("fmv.x.s", "d,S", FmvXW, 0), ("fmv.s.x", "D,s", FmvWX, 0),
];
