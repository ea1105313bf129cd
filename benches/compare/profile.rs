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
    counts: BTreeMap<Address, u64>,
}

impl Profile {
    /// Reads what the plugin wrote.
    pub fn read(path: &Path) -> Result<Self> {
        let mut counts = BTreeMap::new();
        for line in fs::read_to_string(path)?.lines() {
            let (address, count) = line.split_once(' ').context("malformed counts")?;
            *counts.entry(Address::from_str_radix(address, 16)?).or_default() +=
                count.parse::<u64>()?;
        }
        Ok(Self { counts })
    }

    pub fn total(&self) -> u64 {
        self.counts.values().sum()
    }

    pub fn at(&self, address: Address) -> u64 {
        self.counts.get(&address).copied().unwrap_or(0)
    }

    pub fn within(&self, addresses: Range<Address>) -> u64 {
        self.counts.range(addresses).map(|(_, count)| count).sum()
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
