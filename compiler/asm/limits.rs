//! Bounds that turn absurd input into a quick refusal. `docs/assembler.md` lists them.

/// Of macros, repetitions and included files, within each other.
pub const NESTING: usize = 100;
/// The statements that macros, repetitions and included files add up to.
pub const EXPANDED_STATEMENTS: u64 = 1 << 22;
/// The same in bytes.
pub const EXPANDED_BYTES: u64 = 1 << 26;
/// Of parentheses and unary operators, and of symbols that are defined by others.
pub const EXPRESSION_DEPTH: u32 = 200;
/// The symbols that one evaluation visits.
pub const EVALUATION_STEPS: u32 = 2_000;
pub const ALIGNMENT: u64 = 1 << 28;
/// Of all sections that have contents, together.
pub const CONTENTS: u64 = crate::elf::MAX_FILE_SIZE;
/// Of a section without contents: the size of a user address space.
pub const ZERO_FILL: u64 = 1 << 47;
/// Rounds of layout, after which sizes that depend on each other are taken never to settle.
pub const LAYOUT_ROUNDS: u32 = 200;
pub const ERRORS: usize = 50;
