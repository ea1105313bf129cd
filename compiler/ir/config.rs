//! The few choices that several layers must agree on.

pub use crate::arch::Arch;
use crate::arch::Machine;

/// How hard to optimize.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Nothing is removed, and variables stay inspectable.
    O0,
    /// Effects, constant and copy propagation, common subexpressions and dead code.
    O1,
    /// Those on SSA, with inlining and loop optimizations.
    #[default]
    O2,
}

/// Which components, executable or shared library, see a symbol. Later kinds are stricter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Visibility {
    /// All see it, and in a shared library another component's definition may replace it.
    #[default]
    Default,
    /// All see it, but its own component always means its own definition.
    Protected,
    /// Only its own component sees it.
    Hidden,
    /// Hidden, and no other component calls it, even through a pointer.
    Internal,
}

/// How code finds a thread-local variable. Each model assumes more than the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum TlsModel {
    /// It may lie in any component.
    #[default]
    GlobalDynamic,
    /// It lies in this component.
    LocalDynamic,
    /// It lies in a component that is loaded with the executable.
    InitialExec,
    /// It lies in the executable, as this code does.
    LocalExec,
}

/// Which functions check that nothing has overwritten the end of their frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum StackProtector {
    /// None.
    #[default]
    Off,
    /// Those with the attribute `stack_protect`.
    Explicit,
    /// Also those with a `char` array of at least eight bytes, or with stack memory of varying size.
    Buffers,
    /// Also those with any array, or with a local whose address is taken.
    Strong,
    /// All.
    All,
}

/// Where a product and a sum of floats may become one instruction, which rounds only once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Contraction {
    /// Nowhere, so that results are the same on every machine.
    #[default]
    Off,
    /// Within one expression of the source.
    On,
    /// Wherever the optimizer brings them together.
    Fast,
}

/// The choices of gcc's `-f` and `-m` flags that bear on the code. Start from the default, and set
/// the fields that matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CodeOptions {
    /// Never access memory at a misaligned address. `None` leaves the choice to the target.
    pub strict_align: Option<bool>,
    /// Prefer less code to faster code.
    pub optimize_size: bool,
    /// On RISC-V, save and restore registers by calling shared routines. `None` does so when
    /// optimizing for size.
    pub save_restore: Option<bool>,
    /// On RISC-V, let the linker shorten calls and addresses, on bare metal and when optimizing for
    /// size.
    pub relax: bool,
    /// On bare metal, variables of up to this many bytes are reached from the global pointer.
    pub small_data_limit: u32,
    /// On RISC-V, a program with a fixed address lies within 2 GiB of zero: the code model is
    /// `medlow`, and not `medany`. `None` is `medlow` only for RV32 on bare metal.
    pub low_addresses: Option<bool>,
    /// That of each definition which states none.
    pub visibility: Visibility,
    /// What replaces a shared library's function may behave differently.
    pub semantic_interposition: bool,
    /// Mathematical functions set `errno`.
    pub math_errno: bool,
    /// The program may test the floating-point exception flags.
    pub trapping_math: bool,
    /// A loop may add or multiply floats in another order, and a division may take a reciprocal.
    pub unsafe_math: bool,
    /// Where floats may be multiplied and added in one step.
    pub contraction: Contraction,
    /// No object lies at address zero.
    pub null_is_invalid: bool,
    /// A `switch` may jump through a table.
    pub jump_tables: bool,
    /// Calls to other components go through the procedure linkage table.
    pub plt: bool,
    /// The least alignment of a function, a power of two.
    pub function_align: u32,
    /// Data that is all zeros takes no room in the file.
    pub zeros_in_bss: bool,
    /// Each function has a section of its own.
    pub function_sections: bool,
    /// Each variable has a section of its own.
    pub data_sections: bool,
    /// Write `.eh_frame`.
    pub unwind_tables: bool,
    /// Every function that has a frame keeps a frame pointer.
    pub frame_pointer: bool,
    /// Where frames are guarded.
    pub stack_protector: StackProtector,
    /// The byte that fills each local without an initializer.
    pub fill_locals: Option<u8>,
    /// That of each thread-local variable which states none.
    pub tls_model: TlsModel,
    /// A variable without an initializer may be defined in several objects.
    pub common: bool,
}

impl Default for CodeOptions {
    fn default() -> Self {
        CodeOptions::DEFAULT
    }
}

impl CodeOptions {
    pub(crate) fn shares_prologues(&self, machine: &Machine) -> bool {
        machine.arch == Arch::Riscv && self.save_restore.unwrap_or(self.optimize_size && self.relax)
    }

    pub(crate) const DEFAULT: Self = CodeOptions {
        strict_align: None,
        optimize_size: false,
        save_restore: None,
        relax: true,
        small_data_limit: 8,
        low_addresses: None,
        visibility: Visibility::Default,
        semantic_interposition: true,
        math_errno: true,
        trapping_math: true,
        unsafe_math: false,
        contraction: Contraction::Off,
        null_is_invalid: true,
        jump_tables: true,
        plt: true,
        function_align: 1,
        zeros_in_bss: true,
        function_sections: false,
        data_sections: false,
        unwind_tables: true,
        frame_pointer: false,
        stack_protector: StackProtector::Off,
        fill_locals: None,
        tls_model: TlsModel::GlobalDynamic,
        common: false,
    };
}
