//! RISC-V machines: what an ISA and an ABI come to.

mod fields;
mod isa;

pub use fields::*;
pub use isa::{Extension, Extensions, Isa};

use object::elf;

use super::tuning::DUAL_ISSUE;
use super::{Abi, Arch, Features, LongDouble, Machine, Tuning, VaList};
use Extension::{A, C, D, E, F, I, M, Zbb, Zicsr, Zifencei, Zmmul};

/// RV64GC with the lp64d convention.
pub const RV64GC: Machine =
    machine(64, Extensions::of(&[I, M, Zmmul, A, F, D, C, Zicsr, Zifencei]), &CONVENTIONS[6]);

/// One of the psABI's calling conventions.
struct Convention {
    name: &'static str,
    register_bits: u32,
    float_bits: u32,
    is_embedded: bool,
}

const fn convention(name: &'static str, register_bits: u32, float_bits: u32) -> Convention {
    Convention { name, register_bits, float_bits, is_embedded: false }
}

/// Where none is named, the last that an ISA can follow is taken.
const CONVENTIONS: [Convention; 7] = [
    Convention { is_embedded: true, ..convention("ilp32e", 32, 0) },
    convention("ilp32", 32, 0),
    convention("ilp32f", 32, 32),
    convention("ilp32d", 32, 64),
    convention("lp64", 64, 0),
    convention("lp64f", 64, 32),
    convention("lp64d", 64, 64),
];

impl Convention {
    /// What keeps `isa` from following it.
    fn obstacle(&self, isa: &Isa) -> Option<&'static str> {
        Some(match self.float_bits {
            _ if self.register_bits != isa.bits => "their registers differ in width",
            _ if isa.has(E) && !self.is_embedded => "E goes only with `ilp32e`",
            _ if isa.has(D) && self.is_embedded => "D does not go with `ilp32e`",
            64 if !isa.has(D) => "it lacks D",
            32 if !isa.has(F) => "it lacks F",
            _ => return None,
        })
    }
}

/// The machine that `-march` and `-mabi` name.
pub fn named(isa_text: &str, abi: Option<&str>) -> Result<Machine, String> {
    let isa = Isa::parse(isa_text).map_err(|why| format!("in `-march={isa_text}`, {why}"))?;
    let chosen = match abi {
        None => CONVENTIONS.iter().rfind(|it| it.obstacle(&isa).is_none()).ok_or_else(|| {
            format!("`-march={isa_text}` is not supported: no ABI of kempe's suits it")
        })?,
        Some(name) => CONVENTIONS.iter().find(|it| it.name == name).ok_or_else(|| {
            let names = CONVENTIONS.map(|it| it.name).join(", ");
            format!("`-mabi={name}` is not supported; the choices are {names}")
        })?,
    };
    match chosen.obstacle(&isa) {
        Some(why) => {
            Err(format!("`-mabi={}` does not suit `-march={isa_text}`: {why}", chosen.name))
        }
        None => Ok(machine(isa.bits, isa.extensions(), chosen)),
    }
}

/// What an object's `e_flags` say of its code.
pub fn header_flags(abi: &Abi, is_compressed: bool) -> elf::FileFlags {
    let flags = [
        (is_compressed, elf::EF_RISCV_RVC),
        (abi.float_bits == 32, elf::EF_RISCV_FLOAT_ABI_SINGLE),
        (abi.float_bits == 64, elf::EF_RISCV_FLOAT_ABI_DOUBLE),
        (abi.is_embedded, elf::EF_RISCV_RVE),
    ];
    elf::FileFlags(flags.into_iter().filter(|it| it.0).fold(0, |all, it| all | it.1.0))
}

const fn machine(bits: u32, extensions: Extensions, convention: &Convention) -> Machine {
    let (word, is_embedded) = (bits as i32 / 8, convention.is_embedded);
    let counts_bits = extensions.has(Zbb);
    Machine {
        arch: Arch::Riscv,
        extensions,
        pointer_bits: bits,
        register_bits: bits,
        strict_align: true,
        is_bare_metal: false,
        has_low_addresses: false,
        is_linked_in_place: false,
        invites_relaxation: false,
        small_data_size: 0,
        favours_size: false,
        features: Features {
            multiply: extensions.has(Zmmul),
            divide: extensions.has(M),
            float_bits: if extensions.has(D) { 64 } else { 32 * extensions.has(F) as u32 },
            conditional_move: false,
            min_max: counts_bits,
            rotate: counts_bits,
            swap_bytes: counts_bits,
            count_zeros: counts_bits,
            count_ones: counts_bits,
            bit_manipulation: false,
            prefetch: false,
            fused_multiply_add: extensions.has(F),
            unsigned_conversions: true,
            immediate_bits: 12,
            scaled_index: false,
            symbol_in_address: false,
            zero_extends: false,
            block_move_bytes: None,
            atomics: extensions.has(A),
            least_atomic_bytes: 4,
            atomic_fetch_logic: true,
        },
        abi: Abi {
            name: convention.name,
            float_bits: convention.float_bits,
            stack_align: if is_embedded { 4 } else { 16 },
            is_embedded,
            char_is_signed: false,
            va_list: VaList::Pointer,
            long_double: LongDouble::Binary128,
            extends_narrow_integers: true,
            passes_by_typedef_alignment: true,
            saved_frame_pointer: -2 * word,
            saved_return_address: -word,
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
            loop_registers: if is_embedded { 8 } else { 23 },
            saved_registers: if is_embedded { 2 } else { 12 },
            // A core of 32 bits is likely to have little memory, and a slow multiplier.
            multiplies_to_divide: bits == 64 && extensions.has(Zmmul),
            pipeline: Some(&DUAL_ISSUE),
            overlaps_iterations: bits == 64,
            function_align: if extensions.has(C) { 2 } else { 4 },
            loop_align: 2,
            fetch_line: None,
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_isa_takes_the_richest_convention_that_suits_it() {
        assert_eq!(named("rv64gc", None), Ok(RV64GC));
        for (isa, abi) in
            [("rv32ec", "ilp32e"), ("rv32imc", "ilp32"), ("rv32if", "ilp32f"), ("rv64imac", "lp64")]
        {
            assert_eq!(named(isa, None).map(|it| it.abi.name), Ok(abi));
        }
        for (isa, abi) in [("rv32i", "lp64"), ("rv32e", "ilp32"), ("rv32if", "ilp32d")] {
            assert!(named(isa, Some(abi)).is_err_and(|why| why.contains("does not suit")));
        }
    }
}
