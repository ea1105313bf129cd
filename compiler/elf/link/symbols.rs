//! Binds names to definitions, and loads archive members on demand.

use std::collections::BTreeSet;

use object::read::archive::ArchiveFile;
use rustc_hash::{FxHashMap, FxHashSet};

use super::error::{LinkError, shown};
use super::input::{Binding, FileId, ObjectFile, Symbol, SymbolId, SymbolSection};
use super::layout::Boundary;
use crate::elf::platform::Platform;
use crate::index::IndexVec;
use crate::ir::Arch;

/// Finding the function around a use takes a search, so only this many are reported.
const MAX_UNDEFINED: usize = 100;
const MAX_USES: usize = 3;

/// A symbol of one of the loaded files.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SymbolRef(pub FileId, pub SymbolId);

/// What a symbol stands for in the executable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Meaning {
    Defined(SymbolRef),
    Boundary(Boundary),
    /// Address zero: a weak symbol that nothing defines.
    Null,
    Missing,
}

/// Names, and the positions of archive members that define them.
type Offers<'a> = FxHashMap<&'a [u8], usize>;

pub struct Linker<'a> {
    pub(super) arch: Arch,
    pub(super) files: IndexVec<FileId, ObjectFile<'a>>,
    definitions: FxHashMap<&'a [u8], SymbolRef>,
    /// Names that need a definition, in order of first use.
    needed: Vec<&'a [u8]>,
    is_needed: FxHashSet<&'a [u8]>,
    /// Archive members; each is taken when it is loaded.
    members: Vec<Option<ObjectFile<'a>>>,
    /// The first member that defines each name.
    offers: Offers<'a>,
    /// The executable gets neither symbols nor debug information.
    pub(super) is_stripped: bool,
    errors: Vec<LinkError>,
}

impl<'a> Linker<'a> {
    pub fn new(arch: Arch) -> Self {
        Linker {
            arch,
            files: IndexVec::new(),
            definitions: FxHashMap::default(),
            needed: Vec::new(),
            is_needed: FxHashSet::default(),
            members: Vec::new(),
            offers: FxHashMap::default(),
            is_stripped: false,
            errors: Vec::new(),
        }
    }

    /// Adds an object or an archive.
    pub fn add(&mut self, name: &str, bytes: &'a [u8]) -> Result<(), LinkError> {
        if bytes.starts_with(&object::archive::THIN_MAGIC) {
            return Err(LinkError::bad_input(name, "thin archives need the system's linker"));
        }
        if bytes.starts_with(&object::archive::MAGIC) {
            return self.add_archive(name, bytes);
        }
        self.load(ObjectFile::parse(name.to_owned(), bytes, Platform::of(self.arch))?);
        Ok(())
    }

    /// Asks for a definition of `name`, though no object may use it yet.
    pub fn require(&mut self, name: &'a str) {
        self.need(name.as_bytes());
    }

    pub fn strip(&mut self) {
        self.is_stripped = true;
    }

    /// Searches all archives again, for what later files need.
    pub fn search_archives(&mut self) {
        let offers = std::mem::take(&mut self.offers);
        self.load_members(&offers);
        self.offers = offers;
    }

    /// Loads the members that define what is needed, and those that they need. The order is that
    /// of GNU ld, which goes through an archive again and again, since constructors run in it.
    fn load_members(&mut self, offers: &Offers<'a>) {
        let (mut wanted, mut asked, mut cursor) = (BTreeSet::new(), 0, (0, &[][..]));
        loop {
            let names = self.needed[asked..].iter();
            wanted.extend(names.filter_map(|&name| Some((*offers.get(name)?, name))));
            asked = self.needed.len();
            let Some(&next) = wanted.range(cursor..).next().or(wanted.first()) else { return };
            wanted.remove(&next);
            cursor = next;
            let (member, name) = next;
            if !self.definitions.contains_key(name)
                && let Some(file) = self.members[member].take()
            {
                self.load(file);
            }
        }
    }

    pub fn defines(&self, name: &str) -> bool {
        self.definitions.contains_key(name.as_bytes())
    }

    /// The names that loaded objects use, weakly or not, and none of them defines.
    pub fn imports(&self) -> impl Iterator<Item = &'a str> {
        let symbols = self.files.iter().flat_map(|file| file.symbols.iter());
        symbols
            .filter(|symbol| {
                symbol.home == SymbolSection::Undefined && symbol.binding != Binding::Local
            })
            .filter_map(|symbol| str::from_utf8(symbol.name).ok())
            .filter(|name| !self.defines(name))
    }

    fn add_archive(&mut self, name: &str, bytes: &'a [u8]) -> Result<(), LinkError> {
        let damaged = |error| LinkError::bad_input(name, format!("it is damaged ({error})"));
        let mut offers = Offers::default();
        for member in ArchiveFile::parse(bytes).map_err(damaged)?.members() {
            let member = member.map_err(damaged)?;
            let name = format!("{name}({})", shown(member.name()));
            let contents = member.data(bytes).map_err(damaged)?;
            if !contents.starts_with(&object::elf::ELFMAG) {
                continue;
            }
            let file = ObjectFile::parse(name, contents, Platform::of(self.arch))?;
            for symbol in file.symbols.iter().filter(|symbol| symbol.is_exported()) {
                offers.entry(symbol.name).or_insert(self.members.len());
            }
            self.members.push(Some(file));
        }
        self.load_members(&offers);
        for (name, member) in offers {
            self.offers.entry(name).or_insert(member);
        }
        Ok(())
    }

    fn load(&mut self, file: ObjectFile<'a>) {
        let file = self.files.push(file);
        for id in self.files[file].symbols.ids() {
            let symbol = &self.files[file].symbols[id];
            if symbol.is_exported() {
                self.define(SymbolRef(file, id));
            } else if symbol.binding == Binding::Global {
                self.need(symbol.name);
            }
        }
    }

    fn need(&mut self, name: &'a [u8]) {
        if self.is_needed.insert(name) {
            self.needed.push(name);
        }
    }

    fn define(&mut self, new: SymbolRef) {
        let &Symbol { name, binding, .. } = self.symbol(new);
        let old = *self.definitions.entry(name).or_insert(new);
        match (self.symbol(old).binding, binding) {
            _ if old == new => {}
            (Binding::Common, Binding::Common) => self.merge_common(old, new),
            (_, Binding::Weak) | (Binding::Global, Binding::Common) => {}
            (Binding::Weak | Binding::Common, _) => _ = self.definitions.insert(name, new),
            _ => {
                let [first, second] = [old, new].map(|symbol| self.files[symbol.0].name.clone());
                self.errors.push(LinkError::Duplicate { name: shown(name), first, second });
            }
        }
    }

    /// The first grows to the size and the alignment of both, and the second takes no room.
    fn merge_common(&mut self, first: SymbolRef, second: SymbolRef) {
        let homes = [first, second].map(|it| self.symbol(it).home);
        let [SymbolSection::Section(kept), SymbolSection::Section(dropped)] = homes else { return };
        let dropped = &mut self.files[second.0].sections[dropped];
        let (size, align) = (std::mem::take(&mut dropped.size), dropped.align);
        let file = &mut self.files[first.0];
        let kept = &mut file.sections[kept];
        (kept.size, kept.align) = (kept.size.max(size), kept.align.max(align));
        file.symbols[first.1].size = kept.size;
    }

    pub(super) fn symbol(&self, SymbolRef(file, id): SymbolRef) -> &Symbol<'a> {
        &self.files[file].symbols[id]
    }

    pub(super) fn definition(&self, name: &[u8]) -> Option<SymbolRef> {
        self.definitions.get(name).copied()
    }

    pub(super) fn meaning(&self, reference: SymbolRef) -> Meaning {
        let symbol = self.symbol(reference);
        if symbol.binding == Binding::Local {
            Meaning::Defined(reference)
        } else if let Some(definition) = self.definition(symbol.name) {
            Meaning::Defined(definition)
        } else if let Some(boundary) = Boundary::named(symbol.name) {
            Meaning::Boundary(boundary)
        } else if symbol.binding == Binding::Weak {
            Meaning::Null
        } else {
            Meaning::Missing
        }
    }

    /// Fails if a symbol is defined twice, or is used and not defined.
    pub(super) fn check_symbols(&mut self) -> Result<(), Vec<LinkError>> {
        let mut errors = std::mem::take(&mut self.errors);
        errors.extend(self.undefined_symbols());
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }

    fn undefined_symbols(&self) -> impl Iterator<Item = LinkError> {
        let is_missing = |name| self.definition(name).is_none() && Boundary::named(name).is_none();
        let missing: Vec<_> =
            self.needed.iter().copied().filter(|&name| is_missing(name)).collect();
        let mut uses: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (file_id, file) in self.files.entries().filter(|_| !missing.is_empty()) {
            for (section_id, section) in file.sections.entries() {
                for relocation in &section.relocations {
                    if self.meaning(SymbolRef(file_id, relocation.symbol)) == Meaning::Missing {
                        let name = file.symbols[relocation.symbol].name;
                        uses.entry(name).or_default().push((file, section_id, relocation.offset));
                    }
                }
            }
        }
        let used = missing.into_iter().filter_map(move |name| Some((name, uses.remove(name)?)));
        used.take(MAX_UNDEFINED).map(|(name, uses)| {
            let mut uses: Vec<_> = uses
                .iter()
                .take(MAX_USES)
                .map(|&(file, section, at)| file.site(section, at))
                .collect();
            uses.dedup();
            LinkError::Undefined { name: shown(name), uses }
        })
    }
}

impl Symbol<'_> {
    fn is_exported(&self) -> bool {
        self.binding != Binding::Local && self.home != SymbolSection::Undefined
    }
}
