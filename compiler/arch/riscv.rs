//! RISC-V machines.

use super::{Abi, Arch, Features, LongDouble, Machine, Tuning, VaList};

/// RV64GC with the lp64d convention.
pub const RV64GC: Machine = Machine {
    arch: Arch::Riscv64,
    pointer_bits: 64,
    register_bits: 64,
    strict_align: true,
    features: Features {
        conditional_move: false,
        rotate: false,
        swap_bytes: false,
        count_zeros: false,
        count_ones: false,
        unsigned_conversions: true,
        immediate_bits: 12,
        scaled_index: false,
        symbol_in_address: false,
        zero_extends: false,
        block_move_bytes: None,
        least_atomic_bytes: 4,
        atomic_fetch_logic: true,
    },
    abi: Abi {
        char_is_signed: false,
        va_list: VaList::Pointer,
        long_double: LongDouble::Binary128,
        extends_narrow_integers: true,
        passes_by_typedef_alignment: true,
        saved_frame_pointer: -16,
        saved_return_address: -8,
        memory_constraints: "moV<>A",
        long_float_constraints: "",
        thread_guard: None,
        constant_constraints: "insEFGIJKLS",
        has_asm_dialects: false,
        has_ms_abi: false,
        fixed_registers: &["sp", "gp", "tp", "x2", "x3", "x4"],
        read_thread_pointer: "mv %0, tp",
        flush_instructions: Some("__riscv_flush_icache"),
        relaxes: true,
    },
    tuning: Tuning {
        loop_registers: 23,
        saved_registers: 12,
        // As in gcc: the multiplier alone takes several instructions to make.
        multiplies_to_divide: false,
        function_align: 2,
        loop_align: 2,
        fetch_line: None,
    },
};

/// Where an instruction keeps its immediate: runs of `(first bit, length, position)`.
pub type Runs = &'static [(u32, u32, u32)];

pub const I_TYPE: Runs = &[(0, 12, 20)];
pub const S_TYPE: Runs = &[(0, 5, 7), (5, 7, 25)];
pub const U_TYPE: Runs = &[(12, 20, 12)];
pub const B_TYPE: Runs = &[(1, 4, 8), (5, 6, 25), (11, 1, 7), (12, 1, 31)];
pub const J_TYPE: Runs = &[(1, 10, 21), (11, 1, 20), (12, 8, 12), (20, 1, 31)];
pub const CB_TYPE: Runs = &[(1, 2, 3), (3, 2, 10), (5, 1, 2), (6, 2, 5), (8, 1, 12)];
pub const CJ_TYPE: Runs =
    &[(1, 3, 3), (4, 1, 11), (5, 1, 2), (6, 1, 7), (7, 1, 6), (8, 2, 9), (10, 1, 8), (11, 1, 12)];

/// Moves runs of `value`'s bits into place.
#[inline]
pub fn scatter(value: i64, runs: &[(u32, u32, u32)]) -> u32 {
    let place = |&(first, length, position): &(u32, u32, u32)| {
        ((value >> first) as u32 & ((1 << length) - 1)) << position
    };
    runs.iter().map(place).fold(0, |all, run| all | run)
}
