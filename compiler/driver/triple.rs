//! Targets and their names.

use std::fmt;
use std::str::FromStr;

use target_lexicon::{Architecture, Environment, OperatingSystem, Riscv64Architecture, Triple};

use crate::ir::Arch;

/// A processor and a C library, on Linux. It parses from a triple, and prints as one.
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
}

/// The name is not that of a [`Target`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the targets are riscv64, x86_64, riscv64-linux-gnu and x86_64-linux-gnu")]
#[non_exhaustive]
pub struct UnknownTarget;

impl Target {
    /// The first part of the triple: `riscv64` or `x86_64`.
    pub fn processor(self) -> &'static str {
        match self.arch() {
            Arch::Riscv64 => "riscv64",
            Arch::X86_64 => "x86_64",
        }
    }

    /// Whether this is a `-gnu` target.
    pub fn uses_system_library(self) -> bool {
        self != self.embedded()
    }

    pub(super) fn arch(self) -> Arch {
        match self {
            Target::Riscv64 | Target::Riscv64Gnu => Arch::Riscv64,
            Target::X86_64 | Target::X86_64Gnu => Arch::X86_64,
        }
    }

    /// The same processor with the embedded library.
    pub(super) fn embedded(self) -> Target {
        match self.arch() {
            Arch::Riscv64 => Target::Riscv64,
            Arch::X86_64 => Target::X86_64,
        }
    }

    pub(super) fn is_foreign(self) -> bool {
        self.processor() != std::env::consts::ARCH
    }
}

/// The host's `-gnu` target, or that of x86-64 on any other host.
impl Default for Target {
    fn default() -> Self {
        if cfg!(target_arch = "riscv64") { Target::Riscv64Gnu } else { Target::X86_64Gnu }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let system = if self.uses_system_library() { "-linux-gnu" } else { "" };
        write!(out, "{}{system}", self.processor())
    }
}

impl FromStr for Target {
    type Err = UnknownTarget;

    fn from_str(name: &str) -> Result<Self, UnknownTarget> {
        use Riscv64Architecture::{Riscv64, Riscv64gc};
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
        for target in [Target::Riscv64, Target::X86_64, Target::Riscv64Gnu, Target::X86_64Gnu] {
            assert_eq!(target.to_string().parse(), Ok(target));
        }
        assert_eq!("riscv64gc-unknown-linux-gnu".parse(), Ok(Target::Riscv64Gnu));
        assert_eq!("x86_64-pc-linux-gnu".parse(), Ok(Target::X86_64Gnu));
        for other in ["", "riscv32", "riscv64imac", "x86_64-linux-musl", "x86_64-apple-darwin"] {
            assert_eq!(other.parse::<Target>(), Err(UnknownTarget), "{other}");
        }
    }
}
