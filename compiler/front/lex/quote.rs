//! The quotes that C23 lets into other tokens: those of `1'000` and `u8'a'`.

use super::scan::{LexemeKind, byte_at, is_word_byte, number, quoted, scan};
use std::borrow::Cow;

/// [`scan`], by the rules of either C23 or the editions before it.
#[inline(always)]
pub fn scan_edition(text: &[u8], start: usize, is_c23: bool) -> (LexemeKind, usize) {
    match scan(text, start) {
        (LexemeKind::Number, end) if is_c23 => (LexemeKind::Number, separated_end(text, end)),
        (LexemeKind::Identifier, end) if is_c23 && text[start..].starts_with(b"u8'") => {
            quoted(text, end)
        }
        token => token,
    }
}

fn separated_end(text: &[u8], mut end: usize) -> usize {
    while byte_at(text, end) == b'\'' && is_word_byte(byte_at(text, end + 1)) {
        end = number(text, end + 2).1;
    }
    end
}

/// The end of the number in which the quote at `at` separates digits, if it does. Text that is only
/// skipped needs no edition: no valid program has a character constant right after a number.
pub fn number_around(text: &[u8], at: usize) -> Option<usize> {
    let length = text[..at].iter().rev().take_while(|&&it| is_word_byte(it)).count();
    text[at - length].is_ascii_digit().then(|| separated_end(text, at)).filter(|&end| end > at)
}

/// A number's spelling without its separators. `None` if one does not stand between two digits.
pub fn without_separators(spelling: &[u8]) -> Option<Cow<'_, [u8]>> {
    if spelling.iter().all(|&byte| byte != b'\'') {
        return Some(spelling.into());
    }
    let radix = if matches!(spelling, [b'0', b'x' | b'X', ..]) { 16 } else { 10 };
    let is_digit = |byte| char::from(byte).is_digit(radix);
    let is_placed = |it: &[u8]| it[1] != b'\'' || is_digit(it[0]) && is_digit(it[2]);
    let digits = spelling.iter().copied().filter(|&byte| byte != b'\'');
    spelling.windows(3).all(is_placed).then(|| digits.collect())
}
