//! The few choices that several layers must agree on.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Arch {
    Riscv64,
    X86_64,
}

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
