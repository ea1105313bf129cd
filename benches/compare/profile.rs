//! How often each instruction ran, and which function it belongs to.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result};
use object::{Object, ObjectSymbol, SymbolKind};

use crate::cache;

pub type Address = u64;

pub struct Profile {
    instructions: BTreeMap<Address, Instruction>,
}

#[derive(Clone, Copy, Default)]
struct Instruction {
    runs: u64,
    /// Its first four bytes.
    word: u32,
}

impl Profile {
    /// Reads what the plugin wrote.
    pub fn read(path: &Path) -> Result<Self> {
        let mut instructions: BTreeMap<Address, Instruction> = BTreeMap::new();
        for line in fs::read_to_string(path)?.lines() {
            let (address, rest) = line.split_once(' ').context("malformed counts")?;
            let (runs, word) = rest.split_once(' ').context("malformed counts")?;
            let instruction =
                instructions.entry(Address::from_str_radix(address, 16)?).or_default();
            instruction.runs += runs.parse::<u64>()?;
            instruction.word = u32::from_str_radix(word, 16)?;
        }
        Ok(Self { instructions })
    }

    pub fn total(&self) -> u64 {
        self.matching(|_| true)
    }

    /// The runs of the instructions whose words pass a test.
    pub fn matching(&self, test: impl Fn(u32) -> bool) -> u64 {
        self.instructions.values().filter(|it| test(it.word)).map(|it| it.runs).sum()
    }

    pub fn at(&self, address: Address) -> u64 {
        self.instructions.get(&address).map_or(0, |it| it.runs)
    }

    pub fn word(&self, address: Address) -> u32 {
        self.instructions.get(&address).map_or(0, |it| it.word)
    }

    pub fn within(&self, addresses: Range<Address>) -> u64 {
        self.instructions.range(addresses).map(|(_, it)| it.runs).sum()
    }
}

pub struct Function {
    /// The name in the source, which specialized copies of a function share.
    pub name: String,
    pub addresses: Range<Address>,
}

/// The functions of an executable, by address and without aliases.
pub fn functions(executable: &Path) -> Result<Vec<Function>> {
    let bytes = cache::read(executable)?;
    let mut functions = Vec::new();
    for symbol in object::File::parse(&*bytes)?.symbols() {
        if symbol.kind() == SymbolKind::Text && symbol.size() > 0 {
            let addresses = symbol.address()..symbol.address() + symbol.size();
            functions.push(Function { name: source_name(symbol.name()?).to_owned(), addresses });
        }
    }
    functions.sort_by_cached_key(|it| (it.addresses.start, it.name.len(), it.name.clone()));
    functions.dedup_by_key(|function| function.addresses.start);
    Ok(functions)
}

/// Drops a suffix such as `.part.0`, and the mangling of SysY that was compiled as C++.
fn source_name(symbol: &str) -> &str {
    let name = symbol.split('.').next().unwrap_or(symbol);
    let demangled = name.strip_prefix("_Z").and_then(|rest| {
        let (length, rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
        rest.get(..length.parse().ok()?)
    });
    demangled.unwrap_or(name)
}
