//! The relocations of the x86-64 psABI that static code uses.

use object::elf::*;

use super::relocate::{Fault, Field, Fixup, signed, unsigned32};

pub fn uses_offset_table(kind: RelocationType) -> bool {
    matches!(kind, R_X86_64_GOTPCREL | R_X86_64_GOTPCRELX | R_X86_64_REX_GOTPCRELX)
}

pub fn apply(fixup: &Fixup, mut field: Field<'_>) -> Result<(), Fault> {
    match fixup.kind {
        R_X86_64_NONE => Ok(()),
        R_X86_64_64 => field.set(8, fixup.target),
        R_X86_64_32 => field.set(4, unsigned32(fixup.target)?),
        R_X86_64_32S => field.set(4, signed(fixup.target, 32)?),
        R_X86_64_16 => field.set(2, signed(fixup.target, 17)?),
        R_X86_64_8 => field.set(1, signed(fixup.target, 9)?),
        R_X86_64_PC64 | R_X86_64_GOTPC64 => field.set(8, fixup.distance()),
        R_X86_64_GOTPC32 => field.set(4, signed(fixup.distance(), 32)?),
        R_X86_64_PC16 => field.set(2, signed(fixup.distance(), 16)?),
        R_X86_64_PC8 => field.set(1, signed(fixup.distance(), 8)?),
        kind if kind == R_X86_64_PC32 || kind == R_X86_64_PLT32 || uses_offset_table(kind) => {
            field.set(4, signed(fixup.distance(), 32)?)
        }
        _ => Err(Fault::Unsupported),
    }
}
