//! Where instructions keep their immediates. The encoder, the assembler and the linker all write them.

/// Where an instruction keeps its immediate: runs of `(first bit, length, position)`.
pub type Runs = &'static [(u32, u32, u32)];

pub const I_TYPE: Runs = &[(0, 12, 20)];
pub const S_TYPE: Runs = &[(0, 5, 7), (5, 7, 25)];
pub const U_TYPE: Runs = &[(12, 20, 12)];
pub const B_TYPE: Runs = &[(1, 4, 8), (5, 6, 25), (11, 1, 7), (12, 1, 31)];
pub const J_TYPE: Runs = &[(1, 10, 21), (11, 1, 20), (12, 8, 12), (20, 1, 31)];
pub const CB_TYPE: Runs = &[(1, 2, 3), (3, 2, 10), (5, 1, 2), (6, 2, 5), (8, 1, 12)];
pub const CJ_TYPE: Runs =
    &[(1, 3, 3), (4, 1, 11), (5, 1, 2), (6, 1, 7), (7, 1, 6), (8, 2, 9), (10, 1, 8), (11, 1, 12)];

/// Moves runs of `value`'s bits into place.
#[inline]
pub fn scatter(value: i64, runs: &[(u32, u32, u32)]) -> u32 {
    let place = |&(first, length, position): &(u32, u32, u32)| {
        ((value >> first) as u32 & ((1 << length) - 1)) << position
    };
    runs.iter().map(place).fold(0, |all, run| all | run)
}
