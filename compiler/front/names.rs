//! Interned identifiers, and the spellings of literals.

use super::options::{Dialect, Options, Standard};
use super::token::Keyword;
use crate::index::{Id, IndexVec, define_id};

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

/// Enough for a unit with the common system headers.
const INITIAL_SLOTS: usize = 1 << 12;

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

#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    hash: u32,
    name: Option<Name>,
}

/// The names and literals of one unit.
#[derive(Debug)]
pub struct Names {
    /// An open-addressed table, at most half full, whose size is a power of two.
    slots: Vec<Slot>,
    text: String,
    extents: IndexVec<Name, Extent>,
    /// Keywords are interned first, so this table is short.
    keywords: IndexVec<Name, Keyword>,
    literal_text: Vec<u8>,
    literals: IndexVec<Literal, Extent>,
}

impl Names {
    pub fn new(options: &Options) -> Self {
        let mut names = Names {
            slots: vec![Slot::default(); INITIAL_SLOTS],
            text: String::with_capacity(INITIAL_SLOTS * 8),
            extents: Vec::with_capacity(INITIAL_SLOTS / 2).into(),
            keywords: IndexVec::new(),
            literal_text: Vec::new(),
            literals: IndexVec::new(),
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

    #[inline]
    pub fn text(&self, name: Name) -> &str {
        &self.text[self.extents[name].range()]
    }

    /// A literal as it was written, without line splices. It need not be UTF-8.
    #[inline]
    pub fn spelling(&self, literal: Literal) -> &[u8] {
        &self.literal_text[self.literals[literal].range()]
    }

    /// `None` if the unit never mentions `text`.
    pub fn find(&self, text: &str) -> Option<Name> {
        self.probe(text.as_bytes(), hash(text.as_bytes())).ok()
    }

    pub fn intern(&mut self, text: &str) -> Name {
        self.intern_bytes(text.as_bytes())
    }

    /// `bytes` must be UTF-8.
    #[inline]
    pub(super) fn intern_bytes(&mut self, bytes: &[u8]) -> Name {
        let hash = hash(bytes);
        self.probe(bytes, hash).unwrap_or_else(|slot| self.insert(bytes, hash, slot))
    }

    #[inline]
    pub(super) fn add_literal(&mut self, spelling: &[u8]) -> Literal {
        let start = self.literal_text.len() as u32;
        self.literal_text.extend_from_slice(spelling);
        self.literals.push(Extent { start, end: self.literal_text.len() as u32 })
    }

    /// The name spelled `bytes`, or else the free slot where it belongs.
    #[inline]
    fn probe(&self, bytes: &[u8], hash: u32) -> Result<Name, usize> {
        let mask = self.slots.len() - 1;
        let mut index = hash as usize & mask;
        loop {
            let slot = self.slots[index];
            let name = slot.name.ok_or(index)?;
            if slot.hash == hash && self.text.as_bytes()[self.extents[name].range()] == *bytes {
                return Ok(name);
            }
            index = (index + 1) & mask;
        }
    }

    fn insert(&mut self, bytes: &[u8], hash: u32, slot: usize) -> Name {
        let start = self.text.len() as u32;
        self.text.push_str(str::from_utf8(bytes).expect("identifiers are UTF-8"));
        let name = self.extents.push(Extent { start, end: self.text.len() as u32 });
        self.slots[slot] = Slot { hash, name: Some(name) };
        if name.index() * 2 >= self.slots.len() {
            self.grow();
        }
        name
    }

    #[cold]
    fn grow(&mut self) {
        let mut slots = vec![Slot::default(); self.slots.len() * 4];
        let mask = slots.len() - 1;
        for &slot in self.slots.iter().filter(|slot| slot.name.is_some()) {
            let mut index = slot.hash as usize & mask;
            while slots[index].name.is_some() {
                index = (index + 1) & mask;
            }
            slots[index] = slot;
        }
        self.slots = slots;
    }
}

#[inline]
fn hash(bytes: &[u8]) -> u32 {
    let mut hasher = rustc_hash::FxHasher::default();
    std::hash::Hasher::write(&mut hasher, bytes);
    std::hash::Hasher::finish(&hasher) as u32
}

fn is_reserved(spelling: &str, options: &Options) -> bool {
    match (options.dialect, spelling) {
        (Dialect::SysY, _) => SYSY_KEYWORDS.contains(&spelling),
        (Dialect::C, "asm" | "typeof") => options.gnu,
        (Dialect::C, "inline") => options.gnu || options.standard >= Standard::C99,
        (Dialect::C, "restrict") => options.standard >= Standard::C99,
        (Dialect::C, _) => true,
    }
}
