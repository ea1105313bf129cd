//! Line splices: a backslash at the end of a line joins it to the next, even inside a token.

use super::quote::scan_edition;
use super::scan::{LexemeKind, byte_at};

/// Where the next line starts, if a splice is at `at`. Blanks may follow the backslash.
#[inline]
pub fn splice_end(text: &[u8], at: usize) -> Option<usize> {
    if byte_at(text, at) != b'\\' {
        return None;
    }
    let mut end = at + 1;
    while matches!(byte_at(text, end), b' ' | b'\t' | b'\r') {
        end += 1;
    }
    (byte_at(text, end) == b'\n').then_some(end + 1)
}

/// Where the backslash is, if a splice ends just before `end`.
#[inline]
pub fn splice_start(text: &[u8], end: usize) -> Option<usize> {
    let line = text[..end].strip_suffix(b"\n")?;
    line.iter()
        .rposition(|byte| !matches!(byte, b' ' | b'\t' | b'\r'))
        .filter(|&at| line[at] == b'\\')
}

/// The bytes from `at` to the end of the logical line, each with the offset after it.
fn joined(text: &[u8], mut at: usize) -> impl Iterator<Item = (u8, usize)> {
    std::iter::from_fn(move || {
        while let Some(end) = splice_end(text, at) {
            at = end;
        }
        let byte = *text.get(at).filter(|&&byte| byte != b'\n')?;
        at += 1;
        Some((byte, at))
    })
}

/// Scans a token that may hold splices: its shape, its spelling and its end in `text`.
#[cold]
pub fn scan_spliced(text: &[u8], start: usize, is_c23: bool) -> (LexemeKind, Vec<u8>, usize) {
    /// The scanner looks no further past a token than a universal character name is long.
    const LOOKAHEAD: usize = 10;
    // A logical line may be huge, so join only as much of it as the token needs.
    let mut window = 2 * LOOKAHEAD;
    loop {
        let mut spelling: Vec<u8> =
            joined(text, start).take(window).map(|(byte, _)| byte).collect();
        let (shape, length) = scan_edition(&spelling, 0, is_c23);
        if length + LOOKAHEAD <= window {
            spelling.truncate(length);
            let end = joined(text, start).nth(length - 1).map_or(text.len(), |(_, end)| end);
            return (shape, spelling, end);
        }
        window *= 2;
    }
}
