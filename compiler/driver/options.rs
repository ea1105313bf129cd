//! How to compile.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::Target;
use crate::arch::tuning::Core;
use crate::arch::{Arch, Machine, riscv, x86};
use crate::front::{MacroOption, Pic, Standard};
use crate::ir::{CodeOptions, Level};

/// How to compile. Start from `Options::default()`, and set the fields that matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The processor and the C library.
    pub target: Target,
    /// What would follow `-march=`. `None` is the target's own.
    pub isa: Option<String>,
    /// What would follow `-mabi=`. `None` is the richest that the ISA can follow.
    pub abi: Option<String>,
    /// What would follow `-mcpu=`: a RISC-V core, which gives the ISA and the tuning their defaults.
    pub cpu: Option<String>,
    /// What would follow `-mtune=`. A core that kempe does not know gets the default tuning.
    pub tune: Option<String>,
    /// How hard to optimize.
    pub level: Level,
    /// What an object must be fit for. Linking chooses for itself, by what it makes.
    pub pic: Pic,
    /// Finer choices about the code.
    pub code: CodeOptions,
    /// Add DWARF for debuggers and profilers, as with `-g`. The code stays the same.
    pub debug_info: bool,
    /// Starts of paths, and what debug information has in their place. The last that fits counts.
    pub debug_prefixes: Vec<(String, String)>,

    /// The edition of C.
    pub standard: Standard,
    /// `-std=gnu17` as opposed to `-std=c17`.
    pub gnu_extensions: bool,
    /// Accesses of different types may be taken not to overlap.
    pub strict_aliasing: bool,
    /// Signed overflow wraps.
    pub wrapv: bool,
    /// Functions with the C library's names have the library's meaning.
    pub builtins: bool,
    /// The names that are exceptions to that, as with `-fno-builtin-NAME`.
    pub no_builtins: Vec<String>,
    /// Overrides the target's choice for plain `char`.
    pub signed_char: Option<bool>,

    /// Applied in order.
    pub macros: Vec<MacroOption>,
    /// Starts of paths, and what `__FILE__` has in their place. The last that fits counts.
    pub macro_prefixes: Vec<(String, String)>,
    /// Searched kind by kind, and in this order within a kind.
    pub header_dirs: Vec<HeaderDir>,
    /// Search the headers of the compiler and of the C library.
    pub standard_headers: bool,
    /// Included before the source, in order.
    pub forced_includes: Vec<PathBuf>,
    /// Where a `-gnu` target finds the system's files, in place of `/`.
    pub sysroot: Option<PathBuf>,
    /// The moment of `__DATE__` and `__TIME__`, in seconds since 1970. `None` asks the clock.
    pub source_date_epoch: Option<u64>,

    /// What would follow `-W`, in order: `all`, `NAME`, `no-NAME`, `error`, `error=NAME`.
    pub warnings: Vec<String>,
    /// Report no warning at all.
    pub no_warnings: bool,

    /// Check the IR after every pass, and every register allocation.
    pub verify: bool,
    /// Fill in [`Report::times`](super::Report::times).
    pub time_passes: bool,
    /// The passes, or `all`, whose results go to [`Report::dumps`](super::Report::dumps).
    pub print_after: Vec<String>,
    /// The passes to skip.
    pub disabled_passes: Vec<String>,
    /// Allocate only this many registers of each class.
    pub registers: Option<NonZeroUsize>,
    /// The most threads to use. `None` takes a thread for each core. The output is the same.
    pub threads: Option<NonZeroUsize>,
}

/// A folder of headers. The kinds are searched in the order in which they stand here.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HeaderDir {
    /// Searched for `#include "..."` alone.
    Quote(PathBuf),
    /// As with `-I`.
    User(PathBuf),
    /// Its headers give no warnings.
    System(PathBuf),
    /// The same, and searched after the C library's headers.
    Last(PathBuf),
    /// Searched for `#embed` alone.
    Embed(PathBuf),
}

impl Options {
    /// The one description of the target that every layer reads.
    pub(crate) fn machine(&self) -> Machine {
        let mut machine = self.named_machine().expect("a session starts by checking this");
        if let Some(core) = self.tune.as_deref().or(self.cpu.as_deref()).and_then(Core::named) {
            core.tune(&mut machine);
        }
        machine.tuning.overlaps_iterations &= !self.code.optimize_size;
        machine.is_bare_metal = self.target.is_bare_metal();
        machine.favours_size = self.code.optimize_size;
        // With 32 bits every address is low.
        let is_low = machine.is_bare_metal && machine.pointer_bits == 32;
        machine.has_low_addresses |= self.code.low_addresses.unwrap_or(is_low);
        machine.is_linked_in_place = machine.is_bare_metal && self.pic == Pic::Off;
        machine.invites_relaxation = machine.abi.relaxes
            && self.code.relax
            && (machine.is_bare_metal || self.code.optimize_size);
        machine.small_data_size =
            u32::from(machine.is_linked_in_place) * self.code.small_data_limit;
        machine.strict_align = self.code.strict_align.unwrap_or(machine.strict_align);
        // The embedded library sets up no thread pointer.
        machine.abi.thread_guard.take_if(|_| !self.target.uses_system_library());
        machine
    }

    pub(super) fn named_machine(&self) -> Result<Machine, String> {
        let (target, abi) = (self.target, self.abi.as_deref());
        let baseline = Machine::baseline(target.arch());
        let bits = if target.processor() == "riscv32" { 32 } else { 64 };
        let machine = match (baseline.arch, self.named_isa()?, abi) {
            (_, None, None) if bits == 64 => baseline,
            (Arch::Riscv, Some(isa), _) => riscv::named(isa, abi)?,
            (Arch::Riscv, None, Some("ilp32e")) => riscv::named("rv32ec", abi)?,
            (Arch::Riscv, None, _) => riscv::named(&format!("rv{bits}gc"), abi)?,
            (Arch::X86_64, Some(isa), _) if isa.starts_with("rv") => {
                return Err(format!("`-march={isa}` is for RISC-V; choose that with `--target`"));
            }
            (Arch::X86_64, _, Some(abi)) if abi != baseline.abi.name => {
                return Err(format!("`-mabi={abi}` is not supported: {target} uses sysv"));
            }
            (Arch::X86_64, isa, _) => x86::named(isa.unwrap_or_default()),
        };
        match machine.register_bits {
            own if own == bits => Ok(machine),
            own => Err(format!("{target} is no target for RV{own}; try `--target riscv{own}`")),
        }
    }

    /// What `-march` says, or else `-mcpu`. On x86-64, `-mcpu` is an old name for `-mtune`.
    pub(crate) fn named_isa(&self) -> Result<Option<&str>, String> {
        let Some(cpu) = self.cpu.as_deref().filter(|_| self.target.arch() == Arch::Riscv) else {
            return Ok(self.isa.as_deref());
        };
        let own = Core::named(cpu).and_then(|core| core.isa).ok_or_else(|| {
            format!(
                "`-mcpu={cpu}` is not supported; the choices are {}",
                Core::choices().join(", ")
            )
        })?;
        Ok(self.isa.as_deref().or(Some(own)))
    }

    /// Whether a loop may become a call of the C library.
    pub(super) fn allows_library_calls(&self) -> bool {
        let is_called = |name: &String| matches!(&**name, "memcpy" | "memmove" | "memset");
        self.builtins && !self.no_builtins.iter().any(is_called)
    }
}

/// GNU C17 at `-O2` for the host.
impl Default for Options {
    fn default() -> Self {
        Options {
            target: Target::default(),
            isa: None,
            abi: None,
            cpu: None,
            tune: None,
            level: Level::default(),
            pic: Pic::Executable,
            code: CodeOptions::default(),
            debug_info: false,
            debug_prefixes: Vec::new(),
            standard: Standard::C17,
            gnu_extensions: true,
            strict_aliasing: true,
            wrapv: false,
            builtins: true,
            no_builtins: Vec::new(),
            signed_char: None,
            macros: Vec::new(),
            macro_prefixes: Vec::new(),
            header_dirs: Vec::new(),
            standard_headers: true,
            forced_includes: Vec::new(),
            sysroot: None,
            source_date_epoch: None,
            warnings: Vec::new(),
            no_warnings: false,
            verify: false,
            time_passes: false,
            print_after: Vec::new(),
            disabled_passes: Vec::new(),
            registers: None,
            threads: None,
        }
    }
}
