//! The little that the optimizer knows of each instruction set.

use crate::ir::Arch;

#[derive(Clone, Copy, Debug)]
pub struct Costs {
    /// Integer registers that a loop can fill, with a few left for its temporaries.
    pub loop_registers: usize,
    /// Those among them that survive a call.
    pub saved_registers: usize,
    /// The largest offset that a load or store takes for free.
    pub max_offset: i64,
    /// An address may add an index, scaled by up to eight, for free.
    pub scaled_index: bool,
    /// A load or store need not be aligned to be fast.
    pub fast_misaligned: bool,
    /// Conditional moves, rotates and byte swaps are single instructions.
    pub rich_instructions: bool,
    /// The 32-bit extension that costs nothing is the one with zeros.
    pub free_zero_extension: bool,
    /// Division by any constant is worth a multiplication and some shifts. On RISC-V, as in gcc,
    /// it stays one instruction.
    pub multiplies_to_divide: bool,
}

impl Costs {
    pub fn of(arch: Arch) -> &'static Costs {
        match arch {
            Arch::Riscv64 => &Costs {
                loop_registers: 23,
                saved_registers: 12,
                max_offset: 2047,
                scaled_index: false,
                fast_misaligned: false,
                rich_instructions: false,
                free_zero_extension: false,
                multiplies_to_divide: false,
            },
            Arch::X86_64 => &Costs {
                loop_registers: 12,
                saved_registers: 6,
                max_offset: 1 << 27,
                scaled_index: true,
                fast_misaligned: true,
                rich_instructions: true,
                free_zero_extension: true,
                multiplies_to_divide: true,
            },
        }
    }

    pub fn takes_offset(&self, offset: i64) -> bool {
        (-self.max_offset - 1..=self.max_offset).contains(&offset)
    }
}
