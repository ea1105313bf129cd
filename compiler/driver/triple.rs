//! Targets and their names.

use std::fmt;
use std::str::FromStr;

use target_lexicon::{Architecture, Environment, OperatingSystem, Riscv64Architecture, Triple};

use crate::ir::Arch;

/// A processor, a system and a C library. It parses from a triple, and prints as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// RV64GC with the embedded C library and linker.
    Riscv64,
    /// x86-64 with the embedded C library and linker.
    X86_64,
    /// RV64GC with the system's headers, and its `cc` to link.
    Riscv64Gnu,
    /// x86-64 with the system's headers, and its `cc` to link.
    X86_64Gnu,
    /// RV32GC with the embedded C library and linker.
    Riscv32,
    /// The same without an operating system.
    Riscv32Elf,
    /// RV64GC without an operating system.
    Riscv64Elf,
}

/// The name is not that of a [`Target`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the targets are riscv32, riscv64, x86_64, riscv32-unknown-elf, riscv64-unknown-elf, \
     riscv64-linux-gnu and x86_64-linux-gnu"
)]
#[non_exhaustive]
pub struct UnknownTarget;

impl Target {
    /// The first part of the triple: `riscv32`, `riscv64` or `x86_64`.
    pub fn processor(self) -> &'static str {
        match self {
            Target::Riscv32 | Target::Riscv32Elf => "riscv32",
            Target::Riscv64 | Target::Riscv64Elf | Target::Riscv64Gnu => "riscv64",
            Target::X86_64 | Target::X86_64Gnu => "x86_64",
        }
    }

    /// Whether this is a `-gnu` target.
    pub fn uses_system_library(self) -> bool {
        self != self.embedded()
    }

    /// Whether programs run without an operating system.
    pub fn is_bare_metal(self) -> bool {
        matches!(self, Target::Riscv32Elf | Target::Riscv64Elf)
    }

    pub(super) fn arch(self) -> Arch {
        if self.embedded() == Target::X86_64 { Arch::X86_64 } else { Arch::Riscv }
    }

    /// The same processor with the embedded library.
    pub(super) fn embedded(self) -> Target {
        match self {
            Target::Riscv64Gnu => Target::Riscv64,
            Target::X86_64Gnu => Target::X86_64,
            _ => self,
        }
    }

    pub(super) fn is_foreign(self) -> bool {
        self.processor() != std::env::consts::ARCH || !cfg!(target_os = "linux")
    }
}

/// The host's `-gnu` target, or that of x86-64 on any other host.
impl Default for Target {
    fn default() -> Self {
        let own =
            if cfg!(target_arch = "riscv64") { Target::Riscv64Gnu } else { Target::X86_64Gnu };
        // Other systems have no glibc to link with.
        if cfg!(target_os = "linux") { own } else { own.embedded() }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let system = match self {
            _ if self.uses_system_library() => "-linux-gnu",
            _ if self.is_bare_metal() => "-unknown-elf",
            _ => "",
        };
        write!(out, "{}{system}", self.processor())
    }
}

impl FromStr for Target {
    type Err = UnknownTarget;

    fn from_str(name: &str) -> Result<Self, UnknownTarget> {
        use Riscv64Architecture::{Riscv64, Riscv64gc};
        // xPack's tools are called `riscv-none-elf` and `riscv-none-embed`.
        if let Some((processor, system)) = name.split_once('-')
            && matches!(
                system,
                "elf" | "unknown-elf" | "none-elf" | "unknown-none-elf" | "none-embed"
            )
        {
            return match processor {
                "riscv" | "riscv32" => Ok(Target::Riscv32Elf),
                "riscv64" => Ok(Target::Riscv64Elf),
                _ => Err(UnknownTarget),
            };
        }
        if name == "riscv32" {
            return Ok(Target::Riscv32);
        }
        let triple = Triple::from_str(name).map_err(|_| UnknownTarget)?;
        let gnu = match triple.architecture {
            Architecture::Riscv64(Riscv64 | Riscv64gc) => Target::Riscv64Gnu,
            Architecture::X86_64 => Target::X86_64Gnu,
            _ => return Err(UnknownTarget),
        };
        match (triple.operating_system, triple.environment) {
            _ if !name.contains('-') => Ok(gnu.embedded()),
            (OperatingSystem::Linux, Environment::Gnu) => Ok(gnu),
            _ => Err(UnknownTarget),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn triples_parse_in_their_usual_spellings() {
        use Target::*;
        for target in [Riscv32, Riscv64, X86_64, Riscv32Elf, Riscv64Elf, Riscv64Gnu, X86_64Gnu] {
            assert_eq!(target.to_string().parse(), Ok(target));
        }
        assert_eq!("riscv64gc-unknown-linux-gnu".parse(), Ok(Target::Riscv64Gnu));
        assert_eq!("x86_64-pc-linux-gnu".parse(), Ok(Target::X86_64Gnu));
        for other in ["", "x86_64-elf", "riscv64imac", "x86_64-linux-musl", "x86_64-apple-darwin"] {
            assert_eq!(other.parse::<Target>(), Err(UnknownTarget), "{other}");
        }
    }
}
