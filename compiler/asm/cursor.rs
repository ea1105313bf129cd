//! Splits text into statements, and reads the words, numbers and strings of one.

use std::borrow::Cow;

use super::Parsed;

const fn table(members: &[u8], has_words: bool) -> [bool; 256] {
    let (mut table, mut at) = ([false; 256], 0);
    while at < 256 {
        table[at] = has_words && ((at as u8).is_ascii_alphanumeric() || at >= 0x80);
        at += 1;
    }
    at = 0;
    while at < members.len() {
        table[members[at] as usize] = true;
        at += 1;
    }
    table
}

#[inline]
pub fn is_word(byte: u8) -> bool {
    const WORD: [bool; 256] = table(b"_.$", true);
    WORD[usize::from(byte)]
}

/// The statement that starts at `start`, without comments, and where the next one starts.
pub fn next_statement(text: &[u8], start: usize) -> (Cow<'_, [u8]>, usize) {
    const SPECIAL: [bool; 256] = table(b"\n;#/\"'", false);
    let line_end = |at| memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |to| at + to);
    let (mut at, mut copied, mut copy) = (start, start, Vec::new());
    let next = loop {
        at += text[at..].iter().take_while(|&&byte| !SPECIAL[usize::from(byte)]).count();
        match text[at..] {
            [] | [b'\n' | b';', ..] => break at + 1,
            [b'#', ..] | [b'/', b'/', ..] => break line_end(at) + 1,
            [b'/', b'*', ..] => {
                let length = memchr::memmem::find(&text[at + 2..], b"*/");
                // An open comment stays, and is refused as the junk that it is.
                let Some(length) = length else {
                    at += 2;
                    break text.len();
                };
                copy.extend_from_slice(&text[copied..at]);
                copy.push(b' ');
                at += length + 4;
                copied = at;
            }
            [b'"' | b'\'', ..] => at += quoted_length(&text[at..]),
            _ => at += 1,
        }
    };
    if copy.is_empty() {
        return (text[start..at].into(), next);
    }
    copy.extend_from_slice(&text[copied..at]);
    (copy.into(), next)
}

/// The length of the string or the character constant that `text` starts with.
pub fn quoted_length(text: &[u8]) -> usize {
    let step = |at: usize| match text[at..] {
        [] | [b'\n', ..] => 0,
        [b'\\', _, ..] => 2,
        _ => 1,
    };
    let mut at = 1;
    if text[0] == b'\'' {
        at += step(at);
    } else {
        while step(at) > 0 && text[at] != b'"' {
            at += step(at);
        }
    }
    at + usize::from(text.get(at) == Some(&text[0]))
}

pub fn lowercase(word: &str) -> Cow<'_, str> {
    match word.bytes().any(|byte| byte.is_ascii_uppercase()) {
        true => word.to_ascii_lowercase().into(),
        false => word.into(),
    }
}

/// What is left of a statement. It never starts with white space.
#[derive(Clone, Copy)]
pub struct Cursor<'t>(&'t [u8]);

impl<'t> Cursor<'t> {
    #[inline]
    pub fn new(text: &'t [u8]) -> Self {
        Cursor(text.trim_ascii())
    }

    #[inline]
    pub fn rest(&self) -> &'t [u8] {
        self.0
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.0.first().copied()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn take(&mut self, count: usize) -> &'t [u8] {
        let (taken, rest) = self.0.split_at(count);
        self.0 = rest.trim_ascii_start();
        taken
    }

    pub fn take_rest(&mut self) -> &'t [u8] {
        self.take(self.0.len())
    }

    /// The longest run of bytes that `belongs` takes. Empty if that is not UTF-8.
    #[inline]
    pub fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'t str {
        let length = self.0.iter().take_while(|&&byte| belongs(byte)).count();
        let word = str::from_utf8(&self.0[..length]).unwrap_or("");
        self.take(word.len());
        word
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        if is_next {
            self.take(1);
        }
        is_next
    }

    #[inline]
    pub fn expect(&mut self, byte: u8) -> Parsed {
        if self.eat(byte) { Ok(()) } else { Err(self.expected(&format!("`{}`", byte as char))) }
    }

    #[inline]
    pub fn end(&self) -> Parsed {
        if self.is_empty() { Ok(()) } else { Err(self.expected("the end of the statement")) }
    }

    pub fn expected(&self, what: &str) -> String {
        match self.0 {
            [] => format!("expected {what}"),
            rest => format!("expected {what}, found `{}`", excerpt(rest)),
        }
    }

    /// Letters, digits, `_`, `.` and `$`. It may be empty.
    #[inline]
    pub fn word(&mut self) -> &'t str {
        self.take_while(is_word)
    }

    /// The name of a symbol, which may be in quotes.
    pub fn name(&mut self) -> Parsed<Cow<'t, str>> {
        match self.peek() {
            Some(b'"') => self.text().map(Cow::Owned),
            Some(b'0'..=b'9') => Err(self.expected("a name")),
            _ => match self.word() {
                "" => Err(self.expected("a name")),
                word => Ok(word.into()),
            },
        }
    }

    /// A string that names something.
    pub fn text(&mut self) -> Parsed<String> {
        let text = String::from_utf8(self.string()?).ok().filter(|text| !text.contains('\0'));
        text.ok_or_else(|| "a name must be UTF-8, without a zero byte".into())
    }

    pub fn string(&mut self) -> Parsed<Vec<u8>> {
        let [b'"', rest @ ..] = self.0 else { return Err(self.expected("a string")) };
        let (mut rest, mut bytes) = (rest, Vec::with_capacity(rest.len().min(128)));
        loop {
            match rest {
                [] => return Err("this string has no closing quote".into()),
                [b'"', after @ ..] => {
                    self.0 = after.trim_ascii_start();
                    return Ok(bytes);
                }
                _ => bytes.push(character(&mut rest)),
            }
        }
    }

    /// `'a`, with or without a closing quote.
    pub fn character(&mut self) -> u8 {
        // The space of a last `' ` has been trimmed away.
        let mut rest = &self.0[1..];
        let byte = if rest.is_empty() { b' ' } else { character(&mut rest) };
        self.0 = rest.strip_prefix(b"'").unwrap_or(rest).trim_ascii_start();
        byte
    }
}

/// Takes one byte or escape sequence from `text`, which is not empty.
fn character(text: &mut &[u8]) -> u8 {
    let digits = |start: usize, most: usize, radix: u32| {
        let digits = text[start..].iter().take(most).map_while(|&it| (it as char).to_digit(radix));
        digits.fold((0u8, start), |(value, end), digit| {
            (value.wrapping_mul(radix as u8).wrapping_add(digit as u8), end + 1)
        })
    };
    let (byte, length) = match **text {
        [b'\\', b'0'..=b'7', ..] => digits(1, 3, 8),
        [b'\\', b'x' | b'X', ..] => digits(2, usize::MAX, 16),
        [b'\\', letter, ..] => {
            let position = b"btnvfr".iter().position(|&it| it == letter);
            (position.map_or(letter, |at| 8 + at as u8), 2)
        }
        _ => (text[0], 1),
    };
    *text = &text[length..];
    byte
}

/// An integer in any of the four bases, with or without C's suffixes.
pub fn integer(word: &str) -> Option<u128> {
    let word = word.trim_end_matches(['u', 'U', 'l', 'L']);
    let (digits, radix) = match word.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&word[2..], 16),
        [b'0', b'b' | b'B', ..] => (&word[2..], 2),
        [b'0', _, ..] => (word, 8),
        _ => (word, 10),
    };
    u128::from_str_radix(digits, radix).ok()
}

/// Enough of `text` to recognize it by.
pub fn excerpt(text: &[u8]) -> String {
    const LENGTH: usize = 60;
    let start = String::from_utf8_lossy(&text[..text.len().min(LENGTH)]);
    start.replace(char::is_control, " ") + if text.len() > LENGTH { "..." } else { "" }
}
