//! x86-64 machines.

use super::{Abi, Arch, Features, LongDouble, Machine, Tuning, VaList};

/// SSE2 and nothing later, under the System V ABI.
pub const X86_64: Machine = Machine {
    arch: Arch::X86_64,
    extensions: super::riscv::Extensions::of(&[]),
    pointer_bits: 64,
    register_bits: 64,
    strict_align: false,
    is_bare_metal: false,
    has_low_addresses: true,
    is_linked_in_place: false,
    invites_relaxation: false,
    small_data_size: 0,
    favours_size: false,
    features: Features {
        multiply: true,
        divide: true,
        float_bits: 64,
        min_max: false,
        atomics: true,
        conditional_move: true,
        rotate: true,
        swap_bytes: true,
        count_zeros: true,
        count_ones: false,
        bit_manipulation: false,
        prefetch: true,
        fused_multiply_add: false,
        unsigned_conversions: false,
        immediate_bits: 32,
        scaled_index: true,
        symbol_in_address: true,
        zero_extends: true,
        block_move_bytes: Some(16),
        least_atomic_bytes: 1,
        atomic_fetch_logic: false,
    },
    abi: Abi {
        name: "sysv",
        float_bits: 64,
        stack_align: 16,
        is_embedded: false,
        char_is_signed: true,
        va_list: VaList::Record,
        long_double: LongDouble::X87,
        extends_narrow_integers: false,
        passes_by_typedef_alignment: false,
        saved_frame_pointer: 0,
        saved_return_address: 8,
        memory_constraints: "moV<>",
        long_float_constraints: "ftu",
        thread_guard: Some(0x28),
        constant_constraints: "insEFCGIJKLMNOeZ",
        has_asm_dialects: true,
        has_ms_abi: true,
        fixed_registers: &["rsp", "esp", "sp"],
        read_thread_pointer: "movq %%fs:0, %0",
        flush_instructions: None,
        relaxes: false,
    },
    tuning: Tuning {
        loop_registers: 12,
        saved_registers: 6,
        multiplies_to_divide: true,
        pipeline: None,
        overlaps_iterations: false,
        function_align: 16,
        loop_align: 16,
        fetch_line: Some(64),
    },
};

/// The processors that have all of the psABI's second level, and those that have its third.
const LEVEL_2: &str = "x86-64-v2 nehalem corei7 westmere sandybridge ivybridge silvermont goldmont \
    goldmont-plus tremont btver2 bdver1 bdver2 bdver3";
const LEVEL_3: &str = "x86-64-v3 x86-64-v4 haswell core-avx2 broadwell skylake skylake-avx512 \
    cascadelake icelake-client icelake-server tigerlake rocketlake alderlake raptorlake meteorlake \
    sapphirerapids bdver4 znver1 znver2 znver3 znver4 znver5";

/// The machine that `-march` names. Code for the first level runs on any other.
pub fn named(name: &str) -> Machine {
    let is_in = |list: &str| list.split(' ').any(|it| it == name);
    let mut machine = X86_64;
    machine.features.count_ones = is_in(LEVEL_2) || is_in(LEVEL_3);
    machine.features.bit_manipulation = is_in(LEVEL_3);
    machine.features.fused_multiply_add = is_in(LEVEL_3);
    machine
}

/// Appends `size` bytes of as few instructions as will do nothing.
pub fn pad(bytes: &mut Vec<u8>, mut size: usize) {
    const NOPS: [&[u8]; 11] = [
        &[0x90],
        &[0x66, 0x90],
        &[0x0f, 0x1f, 0x00],
        &[0x0f, 0x1f, 0x40, 0],
        &[0x0f, 0x1f, 0x44, 0, 0],
        &[0x66, 0x0f, 0x1f, 0x44, 0, 0],
        &[0x0f, 0x1f, 0x80, 0, 0, 0, 0],
        &[0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
        &[0x66, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
        &[0x66, 0x2e, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
        &[0x66, 0x66, 0x2e, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
    ];
    while size > 0 {
        let nop = NOPS[NOPS.len().min(size) - 1];
        bytes.extend_from_slice(nop);
        size -= nop.len();
    }
}
