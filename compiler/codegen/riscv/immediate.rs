//! Integer constants: which fit an instruction, and how the others are made.

use super::opcode::Opcode;

/// Whether `value` is a signed number of `bits` bits.
#[inline]
pub fn fits(value: i64, bits: u32) -> bool {
    value << (64 - bits) >> (64 - bits) == value
}

/// `value`, if it fits the twelve bits of an instruction.
#[inline]
pub fn small(value: i64) -> Option<i16> {
    fits(value, 12).then_some(value as i16)
}

/// A multiple of 4096 and a small number that add up to `value`, modulo 2^64.
#[inline]
pub fn split(value: i64) -> (i64, i16) {
    let low = value << 52 >> 52;
    (value.wrapping_sub(low), low as i16)
}

/// The number of ones, if `mask` is a run of them from bit zero up, with zeros above.
#[inline]
pub fn low_mask_width(mask: i64) -> Option<u32> {
    (mask > 0 && mask & mask.wrapping_add(1) == 0).then(|| mask.count_ones())
}

/// What one instruction makes from nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seed {
    Small(i16),
    /// A sign-extended 32-bit multiple of 4096.
    Upper(i32),
}

/// At most two instructions that make a constant: a seed, and an operation on it.
pub type Recipe = (Seed, Option<(Opcode, i16)>);

fn seed(value: i64) -> Option<Seed> {
    let upper = i32::try_from(value).ok().filter(|value| value & 0xfff == 0);
    small(value).map(Seed::Small).or(upper.map(Seed::Upper))
}

/// `None` for a constant that is better loaded, which takes two instructions as well.
pub fn recipe(value: i64) -> Option<Recipe> {
    if let Some(seed) = seed(value) {
        return Some((seed, None));
    }
    let (high, low) = split(value);
    if fits(value, 32) {
        return Some((Seed::Upper(high as i32), Some((Opcode::Addiw, low))));
    }
    let (trailing, leading) = (value.trailing_zeros(), value.leading_zeros());
    let ones_below = (1i64 << leading).wrapping_sub(1);
    let attempts = [
        (value >> trailing, Opcode::Slli, trailing as i16),
        (value >> trailing << 12, Opcode::Slli, trailing as i16 - 12),
        (value << leading | ones_below, Opcode::Srli, leading as i16),
        (value << leading, Opcode::Srli, leading as i16),
        (high, Opcode::Addi, low),
    ];
    attempts.into_iter().find_map(|(start, op, operand)| {
        let made = match op {
            Opcode::Slli if operand > 0 => start << operand,
            Opcode::Srli => (start as u64 >> operand) as i64,
            Opcode::Addi => value,
            _ => return None,
        };
        Some((seed(start).filter(|_| made == value)?, Some((op, operand))))
    })
}
