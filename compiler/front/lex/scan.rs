//! The shape and length of one token, in text without line splices.

use crate::front::token::Punct;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LexemeKind {
    Identifier,
    /// An identifier that holds universal character names.
    EscapedIdentifier,
    Number,
    Char,
    String,
    Punct(Punct),
    Digraph(Punct),
    /// The two bytes that open a comment.
    BlockComment,
    LineComment,
    /// A quote that is not closed, and the rest of its line.
    Unterminated,
    Stray,
}

#[inline(always)]
pub const fn is_word_byte(byte: u8) -> bool {
    // Without branches, so that `run_end` can test many bytes at once.
    ((byte | 0x20).wrapping_sub(b'a') < 26)
        | (byte.wrapping_sub(b'0') < 10)
        | (byte == b'_')
        | (byte == b'$')
}

/// What the first byte of a token tells about it.
#[derive(Clone, Copy)]
pub enum Start {
    Word,
    Lone(Punct),
    /// This punctuator, unless the next byte is one that [`may_extend`] it.
    Short(Punct),
    Other,
}

pub static STARTS: [Start; 256] = {
    let mut table = [Start::Other; 256];
    let mut byte = 0u8;
    while byte < 128 {
        if let Some(punct) = lone_punct(byte) {
            table[byte as usize] = Start::Lone(punct);
        } else if let Some(punct) = short_punct(byte) {
            table[byte as usize] = Start::Short(punct);
        } else if is_word_byte(byte) && !byte.is_ascii_digit() && byte != b'$' {
            table[byte as usize] = Start::Word;
        }
        byte += 1;
    }
    table
};

/// Zero past the end.
#[inline]
pub fn byte_at(text: &[u8], at: usize) -> u8 {
    text.get(at).copied().unwrap_or(0)
}

/// The token that starts at `start`, which is inside `text`, and where it ends.
#[inline(always)]
pub fn scan(text: &[u8], start: usize) -> (LexemeKind, usize) {
    match (STARTS[usize::from(text[start])], text[start]) {
        (Start::Word, _) | (_, b'$') => word(text, start),
        (Start::Lone(punct), _) => (LexemeKind::Punct(punct), start + 1),
        (_, b'0'..=b'9') => number(text, start + 1),
        (_, b'"' | b'\'') => quoted(text, start),
        (_, b'\\' | 0x80..) => extended_word(text, start, start),
        _ => operator(text, start),
    }
}

/// The punctuator that a byte always is, whatever follows it.
const fn lone_punct(byte: u8) -> Option<Punct> {
    Some(match byte {
        b'(' => Punct::LeftParen,
        b')' => Punct::RightParen,
        b'[' => Punct::LeftBracket,
        b']' => Punct::RightBracket,
        b'{' => Punct::LeftBrace,
        b'}' => Punct::RightBrace,
        b',' => Punct::Comma,
        b';' => Punct::Semicolon,
        b'?' => Punct::Question,
        b'~' => Punct::Tilde,
        _ => return None,
    })
}

/// The commonest punctuators that longer ones start with.
const fn short_punct(byte: u8) -> Option<Punct> {
    Some(match byte {
        b'#' => Punct::Hash,
        b'*' => Punct::Star,
        b'=' => Punct::Equal,
        b'!' => Punct::Bang,
        b'&' => Punct::Amp,
        b'+' => Punct::Plus,
        _ => return None,
    })
}

/// Whether `byte` may make a [`Start::Short`] punctuator longer.
#[inline(always)]
pub fn may_extend(byte: u8) -> bool {
    matches!(byte, b'#' | b'=' | b'&' | b'+' | b'\\')
}

/// The end of the run of ASCII word bytes at `at`.
#[inline(always)]
pub fn word_end(text: &[u8], at: usize) -> usize {
    run_end(text, at, is_word_byte)
}

/// The first place from `at` on whose byte does not belong.
#[inline(always)]
pub fn run_end(text: &[u8], mut at: usize, belongs: impl Fn(u8) -> bool) -> usize {
    // This becomes a few vector instructions, and no branch depends on the length of a short run.
    while let Some(mut bytes) = text[at..].first_chunk::<16>().copied() {
        for byte in &mut bytes {
            *byte = if belongs(*byte) { 0 } else { u8::MAX };
        }
        let ends = u128::from_le_bytes(bytes);
        if ends != 0 {
            return at + ends.trailing_zeros() as usize / 8;
        }
        at += bytes.len();
    }
    at + text[at..].iter().take_while(|&&byte| belongs(byte)).count()
}

fn word(text: &[u8], start: usize) -> (LexemeKind, usize) {
    let end = word_end(text, start + 1);
    match byte_at(text, end) {
        b'"' | b'\'' if matches!(&text[start..=end], [b'L' | b'u' | b'U', _] | b"u8\"") => {
            quoted(text, end)
        }
        b'\\' | 0x80.. => extended_word(text, start, end),
        _ => (LexemeKind::Identifier, end),
    }
}

/// Goes on from `end` with an identifier that may hold more than ASCII.
#[cold]
fn extended_word(text: &[u8], start: usize, mut end: usize) -> (LexemeKind, usize) {
    let mut shape = LexemeKind::Identifier;
    while let Some((_, length)) = character_at(text, end).filter(|&(c, _)| is_word_character(c)) {
        if text[end] == b'\\' {
            shape = LexemeKind::EscapedIdentifier;
        }
        end += length;
    }
    if end > start {
        return (shape, end);
    }
    (LexemeKind::Stray, start + character_at(text, start).map_or(1, |(_, length)| length))
}

/// The character that UTF-8 or a universal character name spells, and its length in bytes.
pub fn character_at(text: &[u8], at: usize) -> Option<(char, usize)> {
    let rest = &text[at..];
    let length = match rest {
        [b'\\', b'u', ..] => 6,
        [b'\\', b'U', ..] => 10,
        _ => {
            let character =
                rest[..rest.len().min(4)].utf8_chunks().next()?.valid().chars().next()?;
            return Some((character, character.len_utf8()));
        }
    };
    let mut digits = rest.get(2..length)?.iter().map(|&digit| char::from(digit).to_digit(16));
    let code = digits.try_fold(0, |code, digit| Some(code << 4 | digit?))?;
    char::from_u32(code).filter(|character| !character.is_ascii()).map(|c| (c, length))
}

fn is_word_character(character: char) -> bool {
    const COMBINING_MARKS: std::ops::RangeInclusive<char> = '\u{300}'..='\u{36f}';
    character.is_alphanumeric()
        || matches!(character, '_' | '$')
        || COMBINING_MARKS.contains(&character)
}

pub fn number(text: &[u8], mut end: usize) -> (LexemeKind, usize) {
    loop {
        let byte = byte_at(text, end);
        let is_exponent_sign =
            || matches!((text[end - 1] | 0x20, byte), (b'e' | b'p', b'+' | b'-'));
        if !(is_word_byte(byte) || byte == b'.' || is_exponent_sign()) {
            return (LexemeKind::Number, end);
        }
        end += 1;
    }
}

/// A literal whose opening quote is at `open`.
pub fn quoted(text: &[u8], open: usize) -> (LexemeKind, usize) {
    let quote = text[open];
    let mut at = open + 1;
    while let Some(&byte) = text.get(at).filter(|&&byte| byte != b'\n') {
        at += 1;
        if byte == quote {
            return (if quote == b'"' { LexemeKind::String } else { LexemeKind::Char }, at);
        }
        if byte == b'\\' && text.get(at).is_some_and(|&escaped| escaped != b'\n') {
            at += 1;
        }
    }
    (LexemeKind::Unterminated, at)
}

#[inline(always)]
fn operator(text: &[u8], start: usize) -> (LexemeKind, usize) {
    use Punct::*;
    let ahead = |distance| byte_at(text, start + distance);
    let (punct, length) = match (text[start], ahead(1)) {
        (b'/', b'*') => return (LexemeKind::BlockComment, start + 2),
        (b'/', b'/') => return (LexemeKind::LineComment, start + 2),
        (b'.', b'0'..=b'9') => return number(text, start + 1),
        (b'<', b':') => return (LexemeKind::Digraph(LeftBracket), start + 2),
        (b':', b'>') => return (LexemeKind::Digraph(RightBracket), start + 2),
        (b'<', b'%') => return (LexemeKind::Digraph(LeftBrace), start + 2),
        (b'%', b'>') => return (LexemeKind::Digraph(RightBrace), start + 2),
        (b'%', b':') if (ahead(2), ahead(3)) == (b'%', b':') => {
            return (LexemeKind::Digraph(HashHash), start + 4);
        }
        (b'%', b':') => return (LexemeKind::Digraph(Hash), start + 2),
        (b'.', b'.') if ahead(2) == b'.' => (Ellipsis, 3),
        (b'.', _) => (Dot, 1),
        (b':', _) => (Colon, 1),
        (b'-', b'>') => (Arrow, 2),
        (b'-', b'-') => (MinusMinus, 2),
        (b'-', b'=') => (MinusEqual, 2),
        (b'-', _) => (Minus, 1),
        (b'+', b'+') => (PlusPlus, 2),
        (b'+', b'=') => (PlusEqual, 2),
        (b'+', _) => (Plus, 1),
        (b'*', b'=') => (StarEqual, 2),
        (b'*', _) => (Star, 1),
        (b'/', b'=') => (SlashEqual, 2),
        (b'/', _) => (Slash, 1),
        (b'%', b'=') => (PercentEqual, 2),
        (b'%', _) => (Percent, 1),
        (b'&', b'&') => (AmpAmp, 2),
        (b'&', b'=') => (AmpEqual, 2),
        (b'&', _) => (Amp, 1),
        (b'|', b'|') => (PipePipe, 2),
        (b'|', b'=') => (PipeEqual, 2),
        (b'|', _) => (Pipe, 1),
        (b'^', b'=') => (CaretEqual, 2),
        (b'^', _) => (Caret, 1),
        (b'!', b'=') => (BangEqual, 2),
        (b'!', _) => (Bang, 1),
        (b'=', b'=') => (EqualEqual, 2),
        (b'=', _) => (Equal, 1),
        (b'<', b'<') if ahead(2) == b'=' => (ShiftLeftEqual, 3),
        (b'<', b'<') => (ShiftLeft, 2),
        (b'<', b'=') => (LessEqual, 2),
        (b'<', _) => (Less, 1),
        (b'>', b'>') if ahead(2) == b'=' => (ShiftRightEqual, 3),
        (b'>', b'>') => (ShiftRight, 2),
        (b'>', b'=') => (GreaterEqual, 2),
        (b'>', _) => (Greater, 1),
        (b'#', b'#') => (HashHash, 2),
        (b'#', _) => (Hash, 1),
        _ => return (LexemeKind::Stray, start + 1),
    };
    (LexemeKind::Punct(punct), start + length)
}
