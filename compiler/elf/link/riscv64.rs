//! The relocations of the RISC-V psABI that static code uses.
//!
//! Relaxation is optional, so its markers are ignored and the assembler's padding stays.

use object::elf::*;
use rustc_hash::FxHashMap;

use super::relocate::{Fault, Field, Fixup, signed, unsigned32};
use crate::arch::riscv::{B_TYPE, CB_TYPE, CJ_TYPE, I_TYPE, J_TYPE, Runs, S_TYPE, U_TYPE, scatter};

/// The distance that the `auipc` at each address covers. Its partner names only that address.
pub struct UpperHalves(FxHashMap<i64, i64>);

impl UpperHalves {
    pub fn new(fixups: &[Fixup]) -> Self {
        let upper =
            fixups.iter().filter(|it| matches!(it.kind, R_RISCV_PCREL_HI20 | R_RISCV_GOT_HI20));
        UpperHalves(upper.map(|fixup| (fixup.place, fixup.distance())).collect())
    }

    fn distance(&self, lower: &Fixup) -> Result<i64, Fault> {
        self.0.get(&lower.target).copied().ok_or(Fault::Malformed("has no upper half"))
    }
}

fn insert(runs: Runs, value: i64, instruction: i64) -> i64 {
    instruction & !i64::from(scatter(-1, runs)) | i64::from(scatter(value, runs))
}

fn patch(runs: Runs, mut field: Field<'_>, size: usize, value: i64) -> Result<(), Fault> {
    field.update(size, |instruction| insert(runs, value, instruction))
}

/// Rounds `value` so that adding its sign-extended low 12 bits to the high 20 restores it.
fn upper(value: i64) -> Result<i64, Fault> {
    signed(value.wrapping_add(0x800), 32)
}

pub fn apply(fixup: &Fixup, upper_halves: &UpperHalves, mut field: Field<'_>) -> Result<(), Fault> {
    let (target, distance) = (fixup.target, fixup.distance());
    let add = |old: i64| old.wrapping_add(target);
    let subtract = |old: i64| old.wrapping_sub(target);
    match fixup.kind {
        R_RISCV_NONE | R_RISCV_RELAX | R_RISCV_ALIGN => Ok(()),
        R_RISCV_64 => field.set(8, target),
        R_RISCV_32 => field.set(4, unsigned32(target)?),
        R_RISCV_32_PCREL => field.set(4, signed(distance, 32)?),
        R_RISCV_CALL | R_RISCV_CALL_PLT => {
            let upper = upper(distance)?;
            field.update(8, |pair| {
                insert(I_TYPE, distance, pair >> 32) << 32
                    | insert(U_TYPE, upper, pair & 0xffff_ffff)
            })
        }
        R_RISCV_PCREL_HI20 | R_RISCV_GOT_HI20 => patch(U_TYPE, field, 4, upper(distance)?),
        R_RISCV_PCREL_LO12_I => patch(I_TYPE, field, 4, upper_halves.distance(fixup)?),
        R_RISCV_PCREL_LO12_S => patch(S_TYPE, field, 4, upper_halves.distance(fixup)?),
        R_RISCV_HI20 => patch(U_TYPE, field, 4, upper(target)?),
        R_RISCV_LO12_I => patch(I_TYPE, field, 4, target),
        R_RISCV_LO12_S => patch(S_TYPE, field, 4, target),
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
        _ => Err(Fault::Unsupported),
    }
}
