//! Interned identifiers, and the spellings of literals.

use super::options::{Dialect, Options, Standard};
use super::pool::{List, Pool};
use super::token::Keyword;
use crate::index::{Id, IndexVec, define_id};
use std::hash::BuildHasher;

define_id!(
    /// An identifier. Names are dense, so a table of them is a flat vector.
    Name,
    "name"
);
define_id!(
    /// The spelling of one number, character constant or string literal.
    Literal,
    "literal"
);

const SYSY_KEYWORDS: [&str; 10] =
    ["break", "const", "continue", "else", "float", "if", "int", "return", "void", "while"];

const C23_KEYWORDS: [&str; 10] = [
    "alignas",
    "alignof",
    "bool",
    "constexpr",
    "false",
    "nullptr",
    "static_assert",
    "thread_local",
    "true",
    "typeof_unqual",
];

/// Enough for a unit with the common system headers.
const INITIAL_SLOTS: usize = 1 << 14;

/// A range in one of the pools.
#[derive(Clone, Copy, Debug)]
struct Extent {
    start: u32,
    end: u32,
}

impl Extent {
    #[inline]
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The first bytes of a name, padded with zeros. Most names are shorter, and compare as one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Prefix(u128);

impl Prefix {
    const LENGTH: usize = size_of::<u128>();

    /// Reads ahead in `text` where it can, which is faster than copying `length` bytes.
    #[inline(always)]
    fn new(text: &[u8], length: usize) -> Self {
        const MASKS: [u128; Prefix::LENGTH + 1] = {
            let mut masks = [u128::MAX; Prefix::LENGTH + 1];
            let mut length = 0;
            while length < Prefix::LENGTH {
                masks[length] = (1 << (8 * length)) - 1;
                length += 1;
            }
            masks
        };
        let bytes = text.first_chunk().map_or_else(|| padded(text), |&b| u128::from_le_bytes(b));
        Prefix(bytes & MASKS[length.min(Self::LENGTH)])
    }
}

#[cold]
fn padded(text: &[u8]) -> u128 {
    text.iter().rfold(0, |bytes, &byte| bytes << 8 | u128::from(byte))
}

/// A spelling, prepared for a search.
#[derive(Clone, Copy)]
struct Key<'a> {
    bytes: &'a [u8],
    prefix: Prefix,
    hash: u32,
}

impl<'a> Key<'a> {
    #[inline(always)]
    fn new(text: &'a [u8], length: usize) -> Self {
        let (bytes, prefix) = (&text[..length], Prefix::new(text, length));
        let mut hash = mix(mix(0, prefix.0 as u64), (prefix.0 >> 64) as u64);
        if length > Prefix::LENGTH {
            hash = mix(hash, rustc_hash::FxBuildHasher.hash_one(&bytes[Prefix::LENGTH..]));
        }
        Key { bytes, prefix, hash: hash as u32 }
    }
}

/// Folding the product lets every bit of the word reach the low bits, which choose the slot.
#[inline(always)]
fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// The names and literals of one unit.
#[derive(Debug)]
pub struct Names {
    /// An open-addressed table, at most a third full, whose size is a power of two.
    slots: Vec<Option<Name>>,
    /// UTF-8, which is checked only where a `str` is asked for.
    text: Vec<u8>,
    extents: IndexVec<Name, Extent>,
    prefixes: IndexVec<Name, Prefix>,
    /// Keywords are interned first, so this table is short.
    keywords: IndexVec<Name, Keyword>,
    literal_text: Vec<u8>,
    literals: IndexVec<Literal, Extent>,
    /// Literals are spelled as in C23, where a quote may continue a number or follow `u8`.
    pub(super) is_c23: bool,
}

/// How much of a table another one has taken over.
#[derive(Default)]
pub struct Progress {
    names: usize,
    literals: usize,
}

/// The spellings that a table has gained.
pub struct Additions {
    text: Pool<u8>,
    names: Vec<List<u8>>,
    literals: Vec<List<u8>>,
}

impl Names {
    pub fn new(options: &Options) -> Self {
        let mut names = Names {
            slots: vec![None; INITIAL_SLOTS],
            text: Vec::with_capacity(INITIAL_SLOTS * 8),
            extents: Vec::with_capacity(INITIAL_SLOTS / 2).into(),
            prefixes: Vec::with_capacity(INITIAL_SLOTS / 2).into(),
            keywords: IndexVec::new(),
            literal_text: Vec::new(),
            literals: IndexVec::new(),
            is_c23: options.is_c23(),
        };
        for &(spelling, keyword) in Keyword::SPELLINGS {
            if is_reserved(spelling, options) {
                names.intern(spelling);
                names.keywords.push(keyword);
            }
        }
        names
    }

    /// One more than the highest index of a name.
    pub fn count(&self) -> usize {
        self.extents.len()
    }

    #[inline]
    pub fn keyword(&self, name: Name) -> Option<Keyword> {
        self.keywords.get(name).copied()
    }

    pub fn text(&self, name: Name) -> &str {
        str::from_utf8(self.bytes(name)).expect("identifiers are UTF-8")
    }

    #[inline]
    pub fn bytes(&self, name: Name) -> &[u8] {
        &self.text[self.extents[name].range()]
    }

    /// A literal as it was written, without line splices. It need not be UTF-8.
    #[inline]
    pub fn spelling(&self, literal: Literal) -> &[u8] {
        &self.literal_text[self.literals[literal].range()]
    }

    /// `None` if the unit never mentions `text`.
    pub fn find(&self, text: &str) -> Option<Name> {
        self.probe(Key::new(text.as_bytes(), text.len())).ok()
    }

    pub fn intern(&mut self, text: &str) -> Name {
        self.intern_bytes(text.as_bytes())
    }

    /// `bytes` must be UTF-8.
    #[inline(never)]
    pub(super) fn intern_bytes(&mut self, bytes: &[u8]) -> Name {
        self.intern_start(bytes, bytes.len())
    }

    /// Interns the first `length` bytes of `text`, which must be UTF-8.
    #[inline(always)]
    pub(super) fn intern_start(&mut self, text: &[u8], length: usize) -> Name {
        let key = Key::new(text, length);
        self.probe(key).unwrap_or_else(|slot| self.insert(key.bytes, key.prefix, slot))
    }

    #[inline]
    pub(super) fn add_literal(&mut self, spelling: &[u8]) -> Literal {
        let start = self.literal_text.len() as u32;
        self.literal_text.extend_from_slice(spelling);
        self.literals.push(Extent { start, end: self.literal_text.len() as u32 })
    }

    pub fn since(&self, progress: &mut Progress) -> Additions {
        let mut text = Pool::default();
        let mut copy = |extents: &[Extent], from: &[u8], done: &mut usize| {
            let new = &extents[std::mem::replace(done, extents.len())..];
            new.iter().map(|extent| text.add(from[extent.range()].iter().copied())).collect()
        };
        let names = copy(&self.extents, &self.text, &mut progress.names);
        let literals = copy(&self.literals, &self.literal_text, &mut progress.literals);
        Additions { text, names, literals }
    }

    /// Literals keep their numbers, provided that all come this way. Names may get other ones,
    /// which are appended to `renamed`.
    pub fn adopt(&mut self, additions: &Additions, renamed: &mut IndexVec<Name, Name>) {
        for &name in &additions.names {
            renamed.push(self.intern_bytes(&additions.text[name]));
        }
        for &literal in &additions.literals {
            self.add_literal(&additions.text[literal]);
        }
    }

    /// The name with this spelling, or else the free slot where it belongs.
    #[inline(always)]
    fn probe(&self, Key { bytes, prefix, hash }: Key) -> Result<Name, usize> {
        let mask = self.slots.len() - 1;
        let mut index = hash as usize & mask;
        loop {
            let name = self.slots[index].ok_or(index)?;
            if self.prefixes[name] == prefix
                && (bytes.len() < Prefix::LENGTH || self.bytes(name) == bytes)
            {
                return Ok(name);
            }
            index = (index + 1) & mask;
        }
    }

    #[inline(never)]
    fn insert(&mut self, bytes: &[u8], prefix: Prefix, slot: usize) -> Name {
        let start = self.text.len() as u32;
        self.text.extend_from_slice(bytes);
        let name = self.extents.push(Extent { start, end: self.text.len() as u32 });
        self.prefixes.push(prefix);
        self.slots[slot] = Some(name);
        if name.index() * 3 >= self.slots.len() {
            self.grow();
        }
        name
    }

    #[cold]
    fn grow(&mut self) {
        self.slots = vec![None; self.slots.len() * 4];
        for name in self.extents.ids() {
            let range = self.extents[name].range();
            if let Err(slot) = self.probe(Key::new(&self.text[range.start..], range.len())) {
                self.slots[slot] = Some(name);
            }
        }
    }
}

fn is_reserved(spelling: &str, options: &Options) -> bool {
    match (options.dialect, spelling) {
        (Dialect::SysY, _) => SYSY_KEYWORDS.contains(&spelling),
        (Dialect::C, "asm") => options.gnu,
        (Dialect::C, "typeof") => options.gnu || options.is_c23(),
        (Dialect::C, _) if C23_KEYWORDS.contains(&spelling) => options.is_c23(),
        (Dialect::C, "inline") => options.gnu || options.standard >= Standard::C99,
        (Dialect::C, "restrict") => options.standard >= Standard::C99,
        (Dialect::C, _) => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Arch;

    #[test]
    fn names_that_share_a_prefix_stay_apart_as_the_table_grows() {
        let mut names = Names::new(&Options::new(crate::arch::Machine::baseline(Arch::X86_64)));
        let spellings: Vec<String> =
            (0..INITIAL_SLOTS).map(|n| format!("{}{}", "x".repeat(n % 20), n / 20)).collect();
        let interned: Vec<Name> = spellings.iter().map(|text| names.intern(text)).collect();
        for (text, name) in spellings.iter().zip(interned) {
            assert_eq!((names.text(name), names.find(text)), (text.as_str(), Some(name)));
            let line = format!("{text} = what follows the name;");
            assert_eq!(names.intern_start(line.as_bytes(), text.len()), name);
        }
        assert_eq!(names.find(&"x".repeat(Prefix::LENGTH)), None);
    }
}
