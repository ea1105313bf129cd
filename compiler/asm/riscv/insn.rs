//! `.insn`, which spells out an instruction that has no mnemonic.

use super::Parts;
use super::operands::{RD, RS1, RS2};
use crate::asm::Parsed;
use crate::asm::assembler::Assembler;
use crate::asm::cursor::Cursor;
use crate::codegen::riscv::encode::JAL;
use crate::machine::Class;

/// The major opcodes, by bits 2 to 6.
#[rustfmt::skip]
const MAJOR: [&str; 31] = [
    "LOAD", "LOAD_FP", "CUSTOM_0", "MISC_MEM", "OP_IMM", "AUIPC", "OP_IMM_32", "48B",
    "STORE", "STORE_FP", "CUSTOM_1", "AMO", "OP", "LUI", "OP_32", "64B",
    "MADD", "MSUB", "NMSUB", "NMADD", "OP_FP", "OP_V", "CUSTOM_2", "48B",
    "BRANCH", "JALR", "RESERVED", "JAL", "SYSTEM", "RESERVED", "CUSTOM_3",
];

impl Assembler<'_> {
    pub(super) fn spelled_instruction(&mut self, cursor: &mut Cursor) -> Parsed {
        self.describe_instruction();
        let mut after = *cursor;
        let format = after.word();
        let commas = after.rest().iter().filter(|&&byte| byte == b',').count();
        // Beyond the table's letters, a digit is a function field of that many bits.
        let letters = match (format, commas) {
            ("r" | "r4", 6) => "32dstR",
            ("r", _) => "37dst",
            ("i", 3) => "3do",
            ("i", _) => "3dsj",
            ("s", _) => "3tq",
            ("b" | "sb", _) => "3stp",
            ("u", _) => "du",
            ("j" | "uj", _) => "da",
            ("cr" | "ci" | "ciw" | "css" | "cl" | "cs" | "ca" | "cb" | "cj", _) => {
                return Err(format!("the format `{format}` is not supported: give the two bytes"));
            }
            _ => return self.raw_instruction(cursor),
        };
        *cursor = after;
        let mut parts = Parts { word: self.major_opcode(cursor)?, open: None };
        if letters.ends_with('a') != (parts.word == JAL) && letters.ends_with(['a', 'p']) {
            return Err(format!("the format `{format}` is not supported with this opcode"));
        }
        for letter in letters.bytes() {
            cursor.expect(b',')?;
            parts.word |= match letter {
                b'3' => (self.constant_in(cursor, 0, 7)? as u32) << 12,
                b'2' | b'7' => {
                    (self.constant_in(cursor, 0, (1 << (letter - b'0')) - 1)? as u32) << 25
                }
                b'd' => self.any_register(cursor)? << RD,
                b's' => self.any_register(cursor)? << RS1,
                b't' => self.any_register(cursor)? << RS2,
                b'R' => self.any_register(cursor)? << 27,
                _ => self.operand(letter, &mut parts, cursor)?,
            };
        }
        self.emit_parts(None, parts)
    }

    fn any_register(&self, cursor: &mut Cursor) -> Parsed<u32> {
        self.register(cursor, Class::Float).or_else(|_| self.register(cursor, Class::Int))
    }

    fn major_opcode(&mut self, cursor: &mut Cursor) -> Parsed<u32> {
        let mut after = *cursor;
        let word = after.word();
        if let Some(position) = MAJOR.iter().position(|&name| name == word) {
            *cursor = after;
            return Ok((position as u32) << 2 | 3);
        }
        match self.constant_in(cursor, 0, 0x7f)? as u32 {
            opcode if opcode & 3 == 3 => Ok(opcode),
            opcode => Err(format!("{opcode:#x} is not the opcode of a 32-bit instruction")),
        }
    }

    /// `value`, or `length, value`.
    fn raw_instruction(&mut self, cursor: &mut Cursor) -> Parsed {
        let first = self.constant(cursor)?;
        let second = self.optional_constant(cursor)?;
        let value = second.unwrap_or(first) as u64;
        let length = match value.trailing_ones() {
            0 | 1 => 2,
            2..5 => 4,
            5 => 6,
            _ => 8,
        };
        if second.is_some() && first != i64::from(length) || value.unbounded_shr(8 * length) != 0 {
            return Err(format!("the low bits of {value:#x} say that it has {length} bytes"));
        }
        self.start_instruction();
        self.emit(&value.to_le_bytes()[..length as usize])
    }
}
