//! The machine that a program is compiled for, as one value.
//!
//! The driver builds it, a module carries it, and every layer reads what it needs from here. Only
//! the choice of a back end, of an ELF supplement and of predefined macros goes by [`Arch`].

pub mod riscv;
pub mod tuning;
pub mod x86;

/// An instruction set with its own back end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arch {
    /// Of 32 or of 64 bits.
    Riscv,
    X86_64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Machine {
    pub arch: Arch,
    /// Those of a RISC-V machine.
    pub extensions: riscv::Extensions,
    pub pointer_bits: u32,
    /// The width of an integer register.
    pub register_bits: u32,
    /// No access may be misaligned, because it would trap or be emulated.
    pub strict_align: bool,
    /// No operating system is there.
    pub is_bare_metal: bool,
    /// In a program with a fixed address, all symbols lie within 2 GiB of zero.
    pub has_low_addresses: bool,
    /// No loader fills in addresses, so a constant that holds one may lie in read-only memory.
    pub is_linked_in_place: bool,
    /// Our objects let the linker shorten their calls and addresses.
    pub invites_relaxation: bool,
    /// Variables of up to this size lie together, within reach of the global pointer.
    pub small_data_size: u32,
    /// Less code is worth more than faster code.
    pub favours_size: bool,
    pub features: Features,
    pub abi: Abi,
    pub tuning: Tuning,
}

/// What takes one instruction, beyond what does on every machine.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Features {
    pub multiply: bool,
    pub divide: bool,
    /// The width of the widest float that it computes with, or zero.
    pub float_bits: u32,
    pub conditional_move: bool,
    /// Choosing the lesser or the greater of two integers.
    pub min_max: bool,
    pub rotate: bool,
    pub swap_bytes: bool,
    /// Counting leading and trailing zeros.
    pub count_zeros: bool,
    pub count_ones: bool,
    /// On x86-64: BMI1, BMI2 and `lzcnt`.
    pub bit_manipulation: bool,
    /// Fetching memory into the cache.
    pub prefetch: bool,
    /// A product and a sum of floats, rounded once.
    pub fused_multiply_add: bool,
    /// Conversions between floats and unsigned integers.
    pub unsigned_conversions: bool,
    /// The width of the signed constant in an instruction, and of the offset in an address.
    pub immediate_bits: u32,
    /// An address may add an index, scaled by up to eight.
    pub scaled_index: bool,
    /// An address may name a symbol.
    pub symbol_in_address: bool,
    /// An operation on 32 bits fills the rest of its register with zeros, not with the sign.
    pub zero_extends: bool,
    /// A copy or a fill moves this many bytes at a time, without the integer registers.
    pub block_move_bytes: Option<u32>,
    /// Reading, changing and writing memory at once.
    pub atomics: bool,
    /// The narrowest integer that one instruction reads, changes and writes atomically.
    pub least_atomic_bytes: u32,
    /// An atomic `and`, `or` or `xor` gives the old value.
    pub atomic_fetch_logic: bool,
}

/// What C's types and calls must know of the psABI. The back end places the arguments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Abi {
    /// As `-mabi` has it.
    pub name: &'static str,
    /// The width of the widest float that travels in a float register, or zero.
    pub float_bits: u32,
    pub stack_align: u32,
    /// It makes do with sixteen integer registers.
    pub is_embedded: bool,
    pub char_is_signed: bool,
    pub va_list: VaList,
    pub long_double: LongDouble,
    /// Whoever passes or returns an integer narrower than `int` has extended it.
    pub extends_narrow_integers: bool,
    /// The alignment that a typedef gives a record decides where it is passed.
    pub passes_by_typedef_alignment: bool,
    /// From the frame pointer to the caller's frame pointer.
    pub saved_frame_pointer: i32,
    /// From the frame pointer to the return address.
    pub saved_return_address: i32,
    /// The letters by which a constraint of inline assembly allows memory.
    pub memory_constraints: &'static str,
    /// Those by which it allows a register that holds a `long double`.
    pub long_float_constraints: &'static str,
    /// How far from the thread pointer the C library keeps the stack protector's secret, if it
    /// is not in a variable.
    pub thread_guard: Option<i32>,
    /// Those by which it allows only constants.
    pub constant_constraints: &'static str,
    /// A template may hold `{att|intel}`.
    pub has_asm_dialects: bool,
    /// A function may follow Microsoft's calling convention instead.
    pub has_ms_abi: bool,
    /// The names of the registers that are never allocated, so that a variable may stand for one.
    pub fixed_registers: &'static [&'static str],
    /// A template that puts the thread pointer into `%0`.
    pub read_thread_pointer: &'static str,
    /// The C library's function that makes written code ready to run, if one is needed.
    pub flush_instructions: Option<&'static str>,
    /// The linker may shrink code, and so move what follows.
    pub relaxes: bool,
}

/// The format of `long double`. Each takes 16 bytes, aligned to 16.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LongDouble {
    /// The x87's 80 bits, in the first ten bytes.
    X87,
    /// IEEE 754's quadruple precision, computed by library routines.
    Binary128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VaList {
    /// The address of the next argument.
    Pointer,
    /// System V's record of two offsets and two addresses.
    Record,
}

/// What makes code fast on the cores that are aimed at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning {
    /// Integer registers that a loop can fill, with a few left for its temporaries.
    pub loop_registers: usize,
    /// Those among them that survive a call.
    pub saved_registers: usize,
    /// Division by any constant is worth a multiplication and some shifts.
    pub multiplies_to_divide: bool,
    /// `None` for a core that reorders instructions by itself.
    pub pipeline: Option<&'static tuning::Pipeline>,
    /// It is worth several times a loop's size to overlap its iterations.
    pub overlaps_iterations: bool,
    pub function_align: u32,
    /// Of the top of a hot loop.
    pub loop_align: u32,
    /// The core fetches one aligned line of this many bytes at a time, so a hot loop that fits in
    /// one is kept from straddling two.
    pub fetch_line: Option<u32>,
}

impl Machine {
    /// The machine that a triple means when no flag says more.
    pub const fn baseline(arch: Arch) -> Machine {
        match arch {
            Arch::Riscv => riscv::RV64GC,
            Arch::X86_64 => x86::X86_64,
        }
    }

    #[inline]
    pub fn has(&self, extension: riscv::Extension) -> bool {
        self.extensions.has(extension)
    }

    pub fn isa(&self) -> riscv::Isa {
        riscv::Isa::new(self.register_bits, self.extensions)
    }

    /// What the address of every instruction is a multiple of, at the least.
    pub fn code_align(&self) -> u32 {
        if self.arch == Arch::Riscv && !self.has(riscv::Extension::C) { 4 } else { 2 }
    }

    pub fn pointer_size(&self) -> u32 {
        self.pointer_bits / 8
    }

    pub fn register_size(&self) -> u32 {
        self.register_bits / 8
    }

    pub fn va_list_size(&self) -> u32 {
        match self.abi.va_list {
            VaList::Pointer => self.pointer_size(),
            VaList::Record => 8 + 2 * self.pointer_size(),
        }
    }

    /// Whether an address or an instruction takes this constant for free. The back end may add a
    /// frame offset or a symbol to it, so some of a wide field is kept in reserve.
    pub fn takes_offset(&self, offset: i64) -> bool {
        const MOST_BITS: u32 = 28;
        matches!(offset >> (self.features.immediate_bits.min(MOST_BITS) - 1), -1 | 0)
    }
}
