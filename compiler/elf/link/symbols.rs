//! Binds names to definitions, and loads archive members on demand.

use std::collections::BTreeSet;

use object::elf::{SHF_ALLOC, SHF_EXECINSTR};
use object::read::archive::ArchiveFile;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Settings;
use super::error::{LinkError, shown};
use super::input::{
    Binding, FileId, Flavour, ObjectFile, Section, SectionRef, Symbol, SymbolId, SymbolSection,
};
use super::landmarks::Landmark;
use super::offset_table::OffsetTable;
use super::script::{DOT, Script};
use super::scripted::{Scripted, ScriptedId};
use crate::elf::platform::Platform;
use crate::index::IndexVec;
use crate::ir::Arch;

/// A symbol of one of the loaded files.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SymbolRef(pub FileId, pub SymbolId);

/// What a symbol stands for in the executable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Meaning {
    Defined(SymbolRef),
    Scripted(ScriptedId),
    /// Address zero: a weak symbol that nothing defines.
    Null,
    Missing,
}

/// Names, and the positions of archive members that define them.
type Offers<'a> = FxHashMap<&'a [u8], usize>;

pub struct Linker<'a> {
    pub(super) arch: Arch,
    pub(super) script: &'a Script,
    pub(super) settings: &'a Settings,
    pub(super) files: IndexVec<FileId, ObjectFile<'a>>,
    definitions: FxHashMap<&'a [u8], SymbolRef>,
    /// Names that need a definition, in order of first use.
    pub(super) needed: Vec<&'a [u8]>,
    is_needed: FxHashSet<&'a [u8]>,
    /// Archive members; each is taken when it is loaded.
    members: Vec<Option<ObjectFile<'a>>>,
    /// The first member that defines each name.
    offers: Offers<'a>,
    /// Each archive member that was loaded, and the symbol that it was loaded for.
    pub(super) loaded_members: Vec<(FileId, &'a [u8])>,
    pub(super) scripted: IndexVec<ScriptedId, Scripted<'a>>,
    pub(super) scripted_names: FxHashMap<&'a [u8], ScriptedId>,
    /// The symbols `__start_NAME` and `__stop_NAME` that are used, by the name of their sections.
    pub(super) bounds: FxHashMap<&'a [u8], [Option<ScriptedId>; 2]>,
    pub(super) landmarks: Vec<(Landmark, ScriptedId)>,
    /// It tells the start-up code what to copy and to clear.
    pub(super) section_table: Option<SectionRef>,
    /// The names that the flags and the script use.
    pub(super) roots: Vec<&'a [u8]>,
    pub(super) offset_table: OffsetTable,
    pub(super) errors: Vec<LinkError>,
}

impl<'a> Linker<'a> {
    pub fn new(arch: Arch, script: &'a Script, settings: &'a Settings) -> Self {
        let mut linker = Linker {
            arch,
            script,
            settings,
            files: IndexVec::new(),
            definitions: FxHashMap::default(),
            needed: Vec::new(),
            is_needed: FxHashSet::default(),
            members: Vec::new(),
            offers: FxHashMap::default(),
            loaded_members: Vec::new(),
            scripted: IndexVec::new(),
            scripted_names: FxHashMap::default(),
            bounds: FxHashMap::default(),
            landmarks: Vec::new(),
            section_table: None,
            roots: Vec::new(),
            offset_table: OffsetTable::default(),
            errors: Vec::new(),
        };
        for assignment in
            script.assignments().into_iter().filter(|it| !it.is_provided && it.target.text != DOT)
        {
            linker.add_scripted(assignment.target.text.as_bytes(), assignment.target.span, false);
        }
        linker.roots = linker.named_roots();
        linker.roots.clone().into_iter().for_each(|name| linker.need(name));
        linker
    }

    /// Adds an object or an archive. Of a `whole` archive, every member is loaded.
    pub fn add(&mut self, name: &str, bytes: &'a [u8], whole: bool) -> Result<(), LinkError> {
        if bytes.starts_with(&object::archive::THIN_MAGIC) {
            return Err(LinkError::bad_input(name, "thin archives need the system's linker"));
        }
        if bytes.starts_with(&object::archive::MAGIC) {
            return self.add_archive(name, bytes, whole);
        }
        self.load(ObjectFile::parse(name.to_owned(), bytes, Platform::of(self.arch))?);
        Ok(())
    }

    /// Asks for a definition of `name`, though no object may use it yet.
    pub fn require(&mut self, name: &'a str) {
        self.need(name.as_bytes());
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
            if self.lookup(name) == Meaning::Missing
                && let Some(file) = self.members[member].take()
            {
                self.loaded_members.push((self.files.next_id(), name));
                self.load(file);
            }
        }
    }

    pub fn defines(&self, name: &str) -> bool {
        self.lookup(name.as_bytes()) != Meaning::Missing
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

    /// The contents of the loaded sections that take memory and hold no code.
    pub fn data(&self) -> impl Iterator<Item = &[u8]> {
        let sections = self.kept_sections().map(|it| it.1);
        sections.filter(|it| it.has(SHF_ALLOC) && !it.has(SHF_EXECINSTR)).map(|it| &*it.bytes)
    }

    fn add_archive(&mut self, name: &str, bytes: &'a [u8], whole: bool) -> Result<(), LinkError> {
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
            if whole {
                self.load(file);
                continue;
            }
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
            let symbol = &mut self.files[file].symbols[id];
            if symbol.home == SymbolSection::Undefined
                && let Some((_, new)) =
                    self.settings.renames.iter().find(|it| it.0.as_bytes() == symbol.name)
            {
                symbol.name = new.as_bytes();
            }
            let symbol = &self.files[file].symbols[id];
            if symbol.is_exported() {
                self.define(SymbolRef(file, id));
            } else if symbol.binding == Binding::Global {
                self.need(symbol.name);
            }
        }
    }

    pub(super) fn add_own_section(&mut self, section: Section<'a>) -> SectionRef {
        let mut file = ObjectFile::empty("<linker>".into(), self.flavour());
        let section = file.sections.push(section);
        SectionRef(self.files.push(file), section)
    }

    pub(super) fn need(&mut self, name: &'a [u8]) {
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
        let (size, align) = (std::mem::take(&mut dropped.full_size), dropped.align);
        let file = &mut self.files[first.0];
        let kept = &mut file.sections[kept];
        (kept.full_size, kept.align) = (kept.full_size.max(size), kept.align.max(align));
        file.symbols[first.1].size = kept.full_size;
    }

    pub(super) fn symbol(&self, SymbolRef(file, id): SymbolRef) -> &Symbol<'a> {
        &self.files[file].symbols[id]
    }

    pub(super) fn definition(&self, name: &[u8]) -> Option<SymbolRef> {
        self.definitions.get(name).copied()
    }

    /// What a name stands for, if it is not local.
    pub(super) fn lookup(&self, name: &[u8]) -> Meaning {
        let scripted = self.scripted_names.get(name).copied().map(Meaning::Scripted);
        scripted.or_else(|| self.definition(name).map(Meaning::Defined)).unwrap_or(Meaning::Missing)
    }

    pub(super) fn meaning(&self, reference: SymbolRef) -> Meaning {
        let symbol = self.symbol(reference);
        if symbol.binding == Binding::Local {
            return Meaning::Defined(reference);
        }
        match self.lookup(symbol.name) {
            Meaning::Missing if symbol.binding == Binding::Weak => Meaning::Null,
            meaning => meaning,
        }
    }

    /// The symbols of objects that no other definition replaces.
    pub(super) fn definitions_in_force(&self) -> impl Iterator<Item = SymbolRef> {
        let all = self
            .files
            .entries()
            .flat_map(|(file, own)| own.symbols.ids().map(move |id| SymbolRef(file, id)));
        all.filter(|&it| {
            self.symbol(it).home != SymbolSection::Undefined
                && self.meaning(it) == Meaning::Defined(it)
        })
    }

    pub(super) fn section_of(&self, symbol: SymbolRef) -> Option<SectionRef> {
        let SymbolSection::Section(section) = self.symbol(symbol).home else { return None };
        Some(SectionRef(symbol.0, section))
    }

    /// After relaxation.
    pub(super) fn size_of(&self, reference: SymbolRef) -> u64 {
        let &Symbol { value, size, .. } = self.symbol(reference);
        let cuts = self.section_of(reference).map(|it| &self.section(it).cuts);
        cuts.map_or(size, |cuts| cuts.moved(value.saturating_add(size)) - cuts.moved(value))
    }

    pub(super) fn section(&self, SectionRef(file, id): SectionRef) -> &Section<'a> {
        &self.files[file].sections[id]
    }

    pub(super) fn all_sections(&self) -> impl Iterator<Item = SectionRef> {
        self.files
            .entries()
            .flat_map(|(file, own)| own.sections.ids().map(move |id| SectionRef(file, id)))
    }

    pub(super) fn kept_sections(&self) -> impl Iterator<Item = (SectionRef, &Section<'a>)> {
        self.all_sections()
            .map(|id| (id, self.section(id)))
            .filter(|(_, section)| section.is_kept())
    }

    /// That of the first file, which all others must agree with.
    pub(super) fn flavour(&self) -> Flavour {
        let default = Flavour { is_64: true, flags: Platform::of(self.arch).flags };
        self.files.first().map_or(default, |file| file.flavour)
    }
}

impl Symbol<'_> {
    fn is_exported(&self) -> bool {
        self.binding != Binding::Local && self.home != SymbolSection::Undefined
    }

    /// Whether it has a name worth showing. RISC-V marks code and data by names that start with `$`.
    pub fn is_listed(&self) -> bool {
        let is_made_up =
            self.name.starts_with(b".L") || self.name.starts_with(b"$x") || self.name == b"$d";
        !matches!(self.kind, object::elf::STT_SECTION | object::elf::STT_FILE)
            && !self.name.is_empty()
            && !is_made_up
    }
}
