//! Compressed instructions: those that stand for longer ones, and those that are asked for.

use super::operands::{RD, RS1, RS2};
use super::{Jump, Open, Parts};
use crate::arch::riscv::scatter;
use crate::asm::Parsed;
use crate::asm::assembler::Assembler;
use crate::asm::cursor::Cursor;
use crate::asm::expression::fits_signed;
use crate::asm::fixups::Field;
use crate::codegen::riscv::encode::{
    C_NOP, ci_type, compress_access, compress_binary, compress_immediate,
};
use crate::codegen::riscv::opcode::Opcode::{self, *};
use crate::codegen::riscv::opcode::{Extension, ROWS, Row, Widths};
use crate::codegen::riscv::registers::{RA, SP, ZERO};
use crate::machine::Reg;

/// GNU as leaves some spellings at four bytes, and code that counts its bytes relies on that.
pub fn is_allowed(name: &str, row: Row, word: u32, bits: u32) -> bool {
    let [dest, source] = [RD, RS1].map(|field| word >> field & 31);
    match (row.op, name) {
        (Jal, "jal") => bits == 32 && row.operands == "a",
        (Jalr, _) => matches!(row.operands, "" | "s"),
        (Addi, "mv" | "move") => source != 0,
        (Addi, "add") => source != 0 && (word >> RS2 != 0 || dest == source),
        _ => true,
    }
}

/// The compressed form of `word` on a machine with registers of `bits` bits. It is never a hint.
pub fn compress(op: Opcode, word: u32, bits: u32) -> Option<u16> {
    let [dest, lhs, rhs] = [RD, RS1, RS2].map(|field| Reg::int((word >> field & 31) as u8));
    let value = i64::from(word as i32 >> 20);
    let store_offset = value & !31 | i64::from(dest.number());
    let copy = |from: Reg| 0x8002 | u32::from(dest.number()) << 7 | u32::from(from.number()) << 2;
    let half = match op {
        Ebreak => 0x9002,
        Addi if word == Addi.bits() => C_NOP.into(),
        Jalr if value == 0 && lhs != ZERO && matches!(dest, ZERO | RA) => {
            0x8002 | u32::from(dest.number()) << 12 | u32::from(lhs.number()) << 7
        }
        Sw | Sd | Fsw | Fsd => compress_access(op, rhs, lhs, store_offset, bits)?,
        Flw | Fld => compress_access(op, dest, lhs, value, bits)?,
        _ if dest == ZERO => return None,
        Lw | Ld => compress_access(op, dest, lhs, value, bits)?,
        Lui => {
            let upper = i64::from(word as i32 >> 12);
            let is_short = upper != 0 && fits_signed(upper, 6) && dest != SP;
            is_short.then(|| ci_type(0x6001, dest.number().into(), upper))?
        }
        Add if lhs == ZERO && rhs != ZERO => copy(rhs),
        Add | Addw | Sub | Subw | And | Or | Xor => compress_binary(op, dest, lhs, rhs)?,
        Slli | Srli | Srai => compress_immediate(op, dest, lhs, value & 63)?,
        Addi | Addiw | Andi => compress_immediate(op, dest, lhs, value)?,
        _ => return None,
    };
    Some(half as u16)
}

/// For a name after `c.`: the longer instruction, its operands, and the quadrant and `funct3` of
/// the compressed one. `=` says that rs1 is rd.
#[rustfmt::skip]
fn expansion(name: &str) -> Option<(Opcode, &'static str, u16)> {
    Some(match name {
        "addi4spn" => (Addi, "d,s,j", 0x0000),
        "fld" => (Fld, "D,o", 0x2000), "fldsp" => (Fld, "D,o", 0x2002),
        "lw" => (Lw, "d,o", 0x4000), "lwsp" => (Lw, "d,o", 0x4002),
        "ld" => (Ld, "d,o", 0x6000), "ldsp" => (Ld, "d,o", 0x6002),
        "flw" => (Flw, "D,o", 0x6000), "flwsp" => (Flw, "D,o", 0x6002),
        "fsd" => (Fsd, "T,q", 0xa000), "fsdsp" => (Fsd, "T,q", 0xa002),
        "sw" => (Sw, "t,q", 0xc000), "swsp" => (Sw, "t,q", 0xc002),
        "sd" => (Sd, "t,q", 0xe000), "sdsp" => (Sd, "t,q", 0xe002),
        "fsw" => (Fsw, "T,q", 0xe000), "fswsp" => (Fsw, "T,q", 0xe002),
        "nop" => (Addi, "", 0x0001), "addi" => (Addi, "d,j=", 0x0001),
        "addiw" => (Addiw, "d,j=", 0x2001), "li" => (Addi, "d,j", 0x4001),
        "addi16sp" => (Addi, "d,j=", 0x6001), "lui" => (Lui, "d,u", 0x6001),
        "srli" => (Srli, "d,>=", 0x8001), "srai" => (Srai, "d,>=", 0x8001),
        "andi" => (Andi, "d,j=", 0x8001), "slli" => (Slli, "d,>=", 0x0002),
        "sub" => (Sub, "d,t=", 0x8001), "xor" => (Xor, "d,t=", 0x8001),
        "or" => (Or, "d,t=", 0x8001), "and" => (And, "d,t=", 0x8001),
        "subw" => (Subw, "d,t=", 0x8001), "addw" => (Addw, "d,t=", 0x8001),
        "mv" => (Add, "d,t", 0x8002), "add" => (Add, "d,t=", 0x8002),
        "jr" | "jalr" => (Jalr, "s", 0x8002), "ebreak" => (Ebreak, "", 0x8002),
        "j" => (Jal, "a", 0xa001), "jal" => (Jal, "a", 0x2001),
        "beqz" => (Beq, "s,p", 0xc001), "bnez" => (Bne, "s,p", 0xe001),
        _ => return None,
    })
}

impl Assembler<'_> {
    pub(super) fn compressed_instruction(&mut self, name: &str, cursor: &mut Cursor) -> Parsed {
        let (whole, bits) = (format!("c.{name}"), self.riscv.isa.bits);
        self.require(&whole, Extension::C, Widths::Any)?;
        self.start_instruction();
        if name == "unimp" {
            return self.emit(&[0; 2]);
        }
        let (op, letters, group) =
            expansion(name).ok_or_else(|| format!("the instruction `{whole}` is not supported"))?;
        let row = ROWS[op as usize];
        let is_narrow = name == "jal" || matches!(op, Flw | Fsw);
        self.require(&whole, row.extension, if is_narrow { Widths::Rv32 } else { row.widths })?;
        let link = u32::from(name.starts_with("jal")) << RD;
        let Parts { mut word, open } =
            self.operands(letters.trim_end_matches('='), op.bits() | link, cursor)?;
        let (dest, value) = (word >> RD & 31, i64::from(word as i32 >> 20));
        word |= if letters.ends_with('=') { dest << RS1 } else { 0 };
        let half = match (name, open) {
            (_, Some(Open::Target(target))) => {
                let short = Jump::new(word, true, bits).compressed();
                short
                    .map(|(half, kind)| self.fix(0, Field::Bits(kind), target).map(|()| half))
                    .transpose()?
            }
            (_, Some(_)) => None,
            // Automatic compression would take another form for some of these.
            ("addi", _) => fits_signed(value, 6).then(|| ci_type(0x0001, dest, value) as u16),
            ("addi16sp", _) => {
                let runs = [(4, 1, 6), (5, 1, 2), (6, 1, 5), (7, 2, 3), (9, 1, 12)];
                let is_fit = dest == 2 && value != 0 && value % 16 == 0 && fits_signed(value, 10);
                is_fit.then(|| 0x6101 | scatter(value, &runs) as u16)
            }
            _ => compress(op, word, bits),
        };
        let half = half.filter(|half| half & 0xe003 == group);
        self.emit(
            &half.ok_or_else(|| format!("`{whole}` cannot take these operands"))?.to_le_bytes(),
        )
    }
}
