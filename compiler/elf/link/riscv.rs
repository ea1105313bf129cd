//! The relocations of the RISC-V psABI that static code uses.

use object::elf::*;

use super::input::Flavour;
use super::relax::Form;
use super::relocate::{Fault, Field, Fixup, signed, unsigned32};
use crate::arch::riscv::{B_TYPE, CB_TYPE, CJ_TYPE, I_TYPE, J_TYPE, Runs, S_TYPE, U_TYPE, scatter};

const LUI: i64 = 0x37;
const JAL: i64 = 0x6f;
const COMPRESSED_J: i64 = 0xa001;
const COMPRESSED_JAL: i64 = 0x2001;
const COMPRESSED_LUI: i64 = 0x6001;
const NOP: [u8; 4] = [0x13, 0, 0, 0];
const COMPRESSED_NOP: [u8; 2] = [0x01, 0];
const GP: i64 = 3;
const BASE_REGISTER: Runs = &[(0, 5, 15)];

fn insert(runs: Runs, value: i64, instruction: i64) -> i64 {
    instruction & !i64::from(scatter(-1, runs)) | i64::from(scatter(value, runs))
}

fn patch(runs: Runs, mut field: Field<'_>, size: usize, value: i64) -> Result<(), Fault> {
    field.update(size, |instruction| insert(runs, value, instruction))
}

/// Fills what relaxation has left of some padding.
pub fn pad(bytes: &mut [u8]) {
    for chunk in bytes.chunks_mut(NOP.len()) {
        let nop = if chunk.len() == NOP.len() { &NOP[..] } else { &COMPRESSED_NOP };
        chunk.iter_mut().zip(nop).for_each(|(byte, own)| *byte = *own);
    }
}

pub struct Context {
    pub flavour: Flavour,
    pub global_pointer: i64,
}

impl Context {
    /// Rounds `value` so that adding its sign-extended low 12 bits to the high 20 restores it.
    fn upper(&self, value: i64) -> Result<i64, Fault> {
        signed(self.flavour.signed(value.wrapping_add(0x800) as u64), 32)
    }

    /// Completes an address of which `fixup` is the upper half, or an absolute lower one.
    fn lower(
        &self,
        immediate: Runs,
        fixup: &Fixup,
        value: i64,
        mut field: Field<'_>,
    ) -> Result<(), Fault> {
        let (base, offset) = match fixup.form {
            Form::FromGlobalPointer => (GP, fixup.target.wrapping_sub(self.global_pointer)),
            Form::FromZero => (0, fixup.target),
            _ => return patch(immediate, field, 4, value),
        };
        let offset = signed(self.flavour.signed(offset as u64), 12)?;
        field.update(4, |old| insert(BASE_REGISTER, base, insert(immediate, offset, old)))
    }

    /// `upper` is the other half of a relative address, and `link` the register that a call sets.
    pub fn apply(
        &self,
        fixup: &Fixup,
        upper: Option<Fixup>,
        link: u32,
        mut field: Field<'_>,
    ) -> Result<(), Fault> {
        let (target, distance) = (fixup.target, self.flavour.signed(fixup.distance() as u64));
        let add = |old: i64| old.wrapping_add(target);
        let subtract = |old: i64| old.wrapping_sub(target);
        match fixup.kind {
            R_RISCV_NONE | R_RISCV_RELAX => Ok(()),
            R_RISCV_64 => field.set(8, target),
            R_RISCV_32 => {
                field.set(4, if self.flavour.is_64 { unsigned32(target)? } else { target })
            }
            R_RISCV_32_PCREL | R_RISCV_PLT32 => field.set(4, signed(distance, 32)?),
            R_RISCV_CALL | R_RISCV_CALL_PLT => match fixup.form {
                Form::Jump => {
                    field.set(4, insert(J_TYPE, signed(distance, 21)?, JAL | i64::from(link) << 7))
                }
                Form::CompressedJump => {
                    let jump = if link == 0 { COMPRESSED_J } else { COMPRESSED_JAL };
                    field.set(2, insert(CJ_TYPE, signed(distance, 12)?, jump))
                }
                // A weak function that is missing is never called, but may be too far to name.
                _ => {
                    let upper = if target == 0 {
                        self.upper(distance).unwrap_or(0)
                    } else {
                        self.upper(distance)?
                    };
                    field.update(8, |pair| {
                        insert(I_TYPE, distance, pair >> 32) << 32
                            | insert(U_TYPE, upper, pair & 0xffff_ffff)
                    })
                }
            },
            R_RISCV_HI20 if fixup.form == Form::CompressedUpper => {
                let upper = signed(self.upper(target)? >> 12, 6)?;
                field.update(2, |old| {
                    insert(&[(0, 5, 2), (5, 1, 12)], upper, old & 0xf80 | COMPRESSED_LUI)
                })
            }
            R_RISCV_HI20 | R_RISCV_PCREL_HI20 if fixup.form != Form::Original => Ok(()),
            R_RISCV_PCREL_HI20 if self.is_far_null(fixup) => {
                field.update(4, |old| old & 0xf80 | LUI)
            }
            R_RISCV_PCREL_HI20 | R_RISCV_GOT_HI20 => patch(U_TYPE, field, 4, self.upper(distance)?),
            R_RISCV_PCREL_LO12_I | R_RISCV_PCREL_LO12_S => {
                let upper = upper.ok_or(Fault::Malformed("has no upper half"))?;
                let immediate = if fixup.kind == R_RISCV_PCREL_LO12_I { I_TYPE } else { S_TYPE };
                self.lower(
                    immediate,
                    &upper,
                    if self.is_far_null(&upper) { 0 } else { upper.distance() },
                    field,
                )
            }
            R_RISCV_HI20 => patch(U_TYPE, field, 4, self.upper(target)?),
            R_RISCV_LO12_I => self.lower(I_TYPE, fixup, target, field),
            R_RISCV_LO12_S => self.lower(S_TYPE, fixup, target, field),
            R_RISCV_BRANCH => patch(B_TYPE, field, 4, signed(distance, 13)?),
            R_RISCV_JAL => patch(J_TYPE, field, 4, signed(distance, 21)?),
            R_RISCV_RVC_BRANCH => patch(CB_TYPE, field, 2, signed(distance, 9)?),
            R_RISCV_RVC_JUMP => patch(CJ_TYPE, field, 2, signed(distance, 12)?),
            R_RISCV_ADD8 => field.update(1, add),
            R_RISCV_ADD16 => field.update(2, add),
            R_RISCV_ADD32 => field.update(4, add),
            R_RISCV_ADD64 => field.update(8, add),
            R_RISCV_SUB6 => field.update(1, |old| old & 0xc0 | subtract(old) & 0x3f),
            R_RISCV_SUB8 => field.update(1, subtract),
            R_RISCV_SUB16 => field.update(2, subtract),
            R_RISCV_SUB32 => field.update(4, subtract),
            R_RISCV_SUB64 => field.update(8, subtract),
            R_RISCV_SET6 => field.update(1, |old| old & 0xc0 | target & 0x3f),
            R_RISCV_SET8 => field.set(1, target),
            R_RISCV_SET16 => field.set(2, target),
            R_RISCV_SET32 => field.set(4, target),
            R_RISCV_SET_ULEB128 => field.update_variable(|_| target),
            R_RISCV_SUB_ULEB128 => field.update_variable(subtract),
            _ => Err(Fault::Unsupported),
        }
    }

    /// Whether it is the address zero, out of the reach of `auipc`. A `lui` then takes its place.
    fn is_far_null(&self, upper: &Fixup) -> bool {
        upper.target == 0 && self.upper(upper.distance()).is_err()
    }
}
