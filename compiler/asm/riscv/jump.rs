//! Jumps and branches, padding, and the fields that are filled in after layout.
//!
//! A branch that does not reach skips over a jump that does.

use object::elf::{self, RelocationType};

use super::operands::{RD, RS1, RS2};
use crate::arch::riscv::{B_TYPE, CB_TYPE, CJ_TYPE, J_TYPE, Runs, S_TYPE, scatter};
use crate::asm::Parsed;
use crate::asm::expression::fits_signed;
use crate::asm::fixups::Field;
use crate::codegen::riscv::encode::{C_NOP, JAL};
use crate::codegen::riscv::opcode::Opcode;

/// The bit that turns a branch, and a compressed one, into its opposite.
const OPPOSITE: (u32, u16) = (1 << 12, 1 << 13);

#[derive(Clone, Copy)]
pub struct Jump {
    word: u32,
    half: Option<u16>,
}

impl Jump {
    pub(super) fn new(word: u32, may_compress: bool, register_bits: u32) -> Jump {
        let (source, operation) = (word >> RS1 & 31, word & !(31 << RS1));
        let compact = (8..16).contains(&source).then(|| ((source - 8) << 7) as u16);
        let half = match operation {
            JAL => Some(0xa001),
            _ if operation == JAL | 1 << RD && register_bits == 32 => Some(0x2001),
            _ if operation == Opcode::Beq.bits() => compact.map(|it| 0xc001 | it),
            _ if operation == Opcode::Bne.bits() => compact.map(|it| 0xe001 | it),
            _ => None,
        };
        Jump { word, half: half.filter(|_| may_compress) }
    }

    fn is_branch(self) -> bool {
        self.word & 0x7f != JAL
    }

    pub(super) fn compressed(self) -> Option<(u16, RelocationType)> {
        let kind = if self.is_branch() { elf::R_RISCV_RVC_BRANCH } else { elf::R_RISCV_RVC_JUMP };
        self.half.map(|half| (half, kind))
    }

    pub fn size(self, distance: Option<i64>) -> u64 {
        let reaches = |bits| distance.is_some_and(|distance| fits_signed(distance, bits));
        match (self.is_branch(), self.half.is_some()) {
            (is_branch, true) if reaches(if is_branch { 9 } else { 12 }) => 2,
            (true, true) if distance.is_some() && !reaches(13) => 6,
            (true, _) if !reaches(13) => 8,
            _ => 4,
        }
    }

    /// Appends the bytes, and gives the offset of the instruction that holds the target.
    pub fn encode(self, size: u64, bytes: &mut Vec<u8>) -> (u64, Field) {
        match (size, self.compressed()) {
            (2, Some((half, kind))) => {
                bytes.extend(half.to_le_bytes());
                return (0, Field::Bits(kind));
            }
            (4, _) => {
                bytes.extend(self.word.to_le_bytes());
                let kind = if self.is_branch() { elf::R_RISCV_BRANCH } else { elf::R_RISCV_JAL };
                return (0, Field::Bits(kind));
            }
            (6, Some((half, _))) => {
                bytes.extend((half ^ OPPOSITE.1 | scatter(6, CB_TYPE) as u16).to_le_bytes());
            }
            _ => bytes.extend((self.word ^ OPPOSITE.0 | scatter(8, B_TYPE)).to_le_bytes()),
        }
        bytes.extend(JAL.to_le_bytes());
        (size - 4, Field::Bits(elf::R_RISCV_JAL))
    }
}

pub fn pad(bytes: &mut Vec<u8>, size: usize) {
    bytes.extend(&[0][..size & 1]);
    bytes.extend(&C_NOP.to_le_bytes()[..size & 2]);
    (0..size / 4).for_each(|_| bytes.extend(Opcode::Addi.bits().to_le_bytes()));
}

/// Fills the field of the instruction that `bytes` start with, if its value is known: as a
/// `constant`, or as a `distance` from the instruction.
pub fn patch(
    bytes: &mut [u8],
    kind: RelocationType,
    constant: Option<i64>,
    distance: Option<i64>,
) -> Parsed<bool> {
    let jump = |distance: i64, bits: u32, runs: Runs| match fits_signed(distance, bits) {
        true if distance % 2 == 0 => Ok(scatter(distance, runs)),
        true => Err(format!("the target is an odd {distance} bytes away")),
        false => Err(format!(
            "the target is {distance} bytes away, and this reaches {}",
            1 << (bits - 1)
        )),
    };
    let (bits, size) = match (kind, constant, distance) {
        (elf::R_RISCV_BRANCH, _, Some(distance)) => (jump(distance, 13, B_TYPE)?, 4),
        (elf::R_RISCV_JAL, _, Some(distance)) => (jump(distance, 21, J_TYPE)?, 4),
        (elf::R_RISCV_RVC_BRANCH, _, Some(distance)) => (jump(distance, 9, CB_TYPE)?, 2),
        (elf::R_RISCV_RVC_JUMP, _, Some(distance)) => (jump(distance, 12, CJ_TYPE)?, 2),
        (elf::R_RISCV_HI20, Some(number), _) => (number.wrapping_add(0x800) as u32 & !0xfff, 4),
        (elf::R_RISCV_LO12_I, Some(number), _) => ((number as u32) << RS2, 4),
        (elf::R_RISCV_LO12_S, Some(number), _) => (scatter(number, S_TYPE), 4),
        _ => return Ok(false),
    };
    bytes[..size].iter_mut().zip(bits.to_le_bytes()).for_each(|(byte, bits)| *byte |= bits);
    Ok(true)
}
