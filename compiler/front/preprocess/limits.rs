//! Bounds on the preprocessor's time, memory and recursion, far above what real code needs.

pub const INCLUDE_DEPTH: usize = 200;
/// Bytes in one header.
pub const HEADER_SIZE: u64 = 1 << 28;
/// Bytes that all `#embed` directives of a unit give.
pub const EMBEDDED_BYTES: usize = 1 << 24;
/// Bytes read from headers that the unit has included before.
pub const REPEATED_INCLUDE_BYTES: usize = 1 << 26;
/// Macro invocations inside arguments, and operators inside operands in `#if`.
pub const NESTING: usize = 256;
pub const MACRO_PARAMETERS: usize = 4096;
/// Open uses of `#pragma pack(push)`.
pub const PUSHED_PACKS: usize = 1024;
/// Tokens moved and bytes spelled to expand one invocation, with all that it invokes.
pub const INVOCATION_WORK: usize = 1 << 24;
/// The same, for all invocations of a unit.
pub const UNIT_WORK: usize = 1 << 26;
/// Bytes that `-E` writes.
pub const TEXT_SIZE: usize = 1 << 30;
/// Preprocessing stops at this many errors.
pub const ERRORS: usize = 100;
/// Further warnings are dropped.
pub const WARNINGS: usize = 10_000;
