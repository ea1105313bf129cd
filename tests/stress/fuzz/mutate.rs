//! Small random changes to text and to binary files.

use std::ops::Range;

use fastrand::Rng;

const NUMBERS: &str = "0 1 -1 2 3 7 8 16 31 32 63 64 65 127 128 255 256 2047 2048 4096 65536 \
    2147483647 2147483648 -2147483648 4294967295 4294967296 9223372036854775807 \
    -9223372036854775808 18446744073709551615 99999999999999999999 0x 08 1e 1.5 1e999 0x1p-1075";

pub const C_WORDS: &str = "void char short int long float double unsigned signed _Bool struct union \
    enum typedef static extern const volatile inline register auto restrict sizeof _Alignof typeof \
    _Alignas(64) _Generic _Static_assert if else while do for switch case default: break; continue; \
    goto return ( ) [ ] { } ({ }) [] [*] () ... * & && || ? : , ; = . -> ++ ! ~ - << / % :0 :33 {0} {} \
    \"\" L\"\\xffff\" 'ab' '' (void) (char) (double) (void*) (int[]){1} __attribute__((packed)) \
    __attribute__((aligned(4096))) __attribute__((weak)) __attribute__((always_inline)) \
    __attribute__((noreturn)) __attribute__((constructor)) __asm__(\"x\") __func__ __builtin_va_arg \
    __builtin_alloca __builtin_offsetof __builtin_expect __builtin_unreachable() _Complex __int128";

pub const PREPROCESSOR_WORDS: &str = "\n#define \n#undef \n#if \n#ifdef \n#elif \n#else\n \n#endif\n \
    \n#include \n#include_next \n#line \n#pragma \n#error \n# \\\n \r\n \n # ## ( ) , ... defined \
    __VA_ARGS__ __VA_OPT__( __has_include( __has_attribute( _Pragma( __FILE__ __LINE__ __COUNTER__ \
    once pack( push_macro( /* */ // \" ' < > \\ \\u \\U0001F600 ??/ %: / % << ? : é \u{feff} \0";

pub const IR_WORDS: &str = "ssa internal weak inline_only always_inline hidden used no_return pure \
    read_only leaf returns_twice constant opaque volatile no_overflow tail likely ... ( ) { } [ ] , : \
    -> + - \n \" ; i8 u16 i32 i64 f32 f64 nan inf bits zero align size \nreturn\n \ntrap\n \
    \nunreachable\n @\"\" %\"\\xff\" #0 $0 %0 b0 b1";

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Space,
    Number,
    /// With its sigil and the byte after it, so that like replaces like.
    Word(u8, u8),
    Operator,
    Other,
}

fn tokens(text: &[u8]) -> Vec<(Class, Range<usize>)> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_$@".contains(byte);
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(&first) = text.get(start) {
        let word = 1 + text[start + 1..].iter().take_while(|byte| is_word(byte)).count();
        let next = text.get(start + word).copied().unwrap_or(0);
        let (class, length) = match first {
            b'0'..=b'9' => (Class::Number, word),
            b'%' | b'$' | b'@' | b'#' if word > 1 => (Class::Word(first, next), word),
            _ if is_word(&first) => (Class::Word(0, next), word),
            _ if first.is_ascii_whitespace() => (Class::Space, 1),
            b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^' | b'<' | b'>' => {
                (Class::Operator, 1)
            }
            _ => (Class::Other, 1),
        };
        if class != Class::Space {
            tokens.push((class, start..start + length));
        }
        start += length;
    }
    tokens
}

fn random_line(rng: &mut Rng, text: &[u8]) -> Range<usize> {
    let at = rng.usize(..=text.len());
    let start = text[..at].iter().rposition(|&byte| byte == b'\n').map_or(0, |found| found + 1);
    start
        ..text[at..]
            .iter()
            .position(|&byte| byte == b'\n')
            .map_or(text.len(), |found| at + found + 1)
}

fn word(rng: &mut Rng, words: &str) -> Vec<u8> {
    format!(" {} ", rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap()).into_bytes()
}

/// Most changes keep the text well-formed, so that they reach the later passes.
pub fn text(rng: &mut Rng, text: &mut Vec<u8>, donor: &[u8], words: &str) {
    let tokens = tokens(text);
    if tokens.is_empty() {
        return text.extend(donor);
    }
    let index = rng.usize(..tokens.len());
    let (class, token) = tokens[index].clone();
    let nearby = &tokens[index.saturating_sub(60)..tokens.len().min(index + 60)];
    let mut find = |class| {
        let similar: Vec<_> = nearby.iter().filter(|(other, _)| *other == class).collect();
        rng.choice(similar).map_or(token.clone(), |(_, range)| range.clone())
    };
    let (similar, number) = (find(class), find(Class::Number));
    let run = token.start..tokens[(index + rng.usize(..8)).min(tokens.len() - 1)].1.end;
    let (line, before) = (random_line(rng, text), token.start..token.start);
    let (place, new) = match rng.u32(..36) {
        0..=5 | 24..=31 if class != Class::Other => (token, text[similar].to_vec()),
        0..=9 | 24..=35 => (number, word(rng, NUMBERS)),
        10..=11 => (token, word(rng, words)),
        12..=14 => (before, word(rng, words)),
        15 => (run, Vec::new()),
        16 => (before, text[run].repeat(rng.choice([1, 1, 2, 300]).unwrap())),
        17..=18 => (line, Vec::new()),
        19..=20 => (line.start..line.start, text[random_line(rng, text)].to_vec()),
        21 => (line.start..line.start, donor[random_line(rng, donor)].to_vec()),
        22 => (token.start..token.start + 1, vec![rng.u8(..)]),
        _ => (rng.usize(token)..text.len(), Vec::new()),
    };
    text.splice(place, new);
}

/// Mostly overwrites one aligned field, as headers, symbols and relocations have them.
pub fn binary(rng: &mut Rng, bytes: &mut Vec<u8>) {
    let width = 1 << rng.u32(..4);
    if bytes.len() < 8 || rng.u32(..50) == 0 {
        return bytes.truncate(rng.usize(..=bytes.len()));
    }
    let [at, other] = [(); 2].map(|()| rng.usize(..bytes.len() / width) * width);
    let read =
        |at: usize| bytes[at..at + width].iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let bit = 1_u64 << rng.usize(..8 * width);
    let value = match rng.u32(..8) {
        0 => read(at) ^ bit,
        1 => read(at).wrapping_add_signed(rng.i64(-8..=8)),
        2 => read(other),
        3 => rng.u64(..64),
        4 => bit,
        5 => bit - 1,
        6 => !rng.u64(..16),
        _ => bytes.len() as u64 - rng.u64(..8),
    };
    bytes[at..at + width].copy_from_slice(&value.to_le_bytes()[..width]);
}
