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
