//! Bounds on the recursion, time and memory of everything after the preprocessor.

/// Expressions, statements, declarators, initializers and types inside one another.
pub const NESTING: u32 = 10_000;
/// The height of an expression's tree, which implicit conversions add to. Chains of binary
/// operators do not count.
pub const TREE_HEIGHT: u32 = 4 * NESTING;
/// Anonymous structs and unions inside one another, each of which lists all names inside it.
pub const ANONYMOUS_NESTING: u32 = 63;
/// Bytes in an object that the unit defines.
pub const OBJECT_SIZE: u64 = 1 << 47;
/// Bytes in one function's local variables together, and in an aggregate that is copied.
pub const FRAME_SIZE: u64 = 1 << 30;
pub const ALIGNMENT: u32 = 1 << 28;
/// Values that designated ranges and constant aggregates copy into the initializers of a unit.
pub const COPIED_INITIALIZERS: u64 = 1 << 22;
/// Parsing stops at this many errors.
pub const ERRORS: usize = 100;
/// Further warnings are dropped.
pub const WARNINGS: usize = 10_000;
