//! Sections while they are drafts, and the directives that choose one.

use std::cell::Cell;

use object::elf::{self, SectionFlags, SectionType};
use rustc_hash::FxHashMap;

use super::assembler::Assembler;
use super::cursor::Cursor;
use super::fixups::{Fixup, Relocation};
use super::layout::{Gap, GapKind};
use super::symbols::SymbolId;
use super::{Parsed, limits};
use crate::index::{Id, IndexVec, define_id};

define_id!(SectionId, "section");

/// A position in a draft: after `offset` bytes and `gaps` gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub section: SectionId,
    pub gaps: u32,
    pub offset: u64,
}

/// What tells sections apart.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Key {
    pub name: String,
    pub group: Option<SymbolId>,
    unique: Option<i64>,
    subsection: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attributes {
    pub kind: SectionType,
    pub flags: SectionFlags,
    pub entry_size: i64,
}

impl Attributes {
    /// Those that the ELF specification, or custom, gives to a name.
    fn of(name: &str) -> Attributes {
        let (read, none) = (elf::SHF_ALLOC, SectionFlags(0));
        let write = read | elf::SHF_WRITE;
        let family = name.strip_prefix('.').and_then(|rest| rest.split('.').next());
        let (kind, flags) = match family.unwrap_or("") {
            "text" => (elf::SHT_PROGBITS, read | elf::SHF_EXECINSTR),
            _ if matches!(name, ".init" | ".fini") => {
                (elf::SHT_PROGBITS, read | elf::SHF_EXECINSTR)
            }
            "data" | "data1" | "sdata" => (elf::SHT_PROGBITS, write),
            "rodata" | "rodata1" | "srodata" | "eh_frame" => (elf::SHT_PROGBITS, read),
            "bss" | "sbss" | "noinit" => (elf::SHT_NOBITS, write),
            "tdata" => (elf::SHT_PROGBITS, write | elf::SHF_TLS),
            "tbss" => (elf::SHT_NOBITS, write | elf::SHF_TLS),
            "init_array" => (elf::SHT_INIT_ARRAY, write),
            "fini_array" => (elf::SHT_FINI_ARRAY, write),
            "preinit_array" => (elf::SHT_PREINIT_ARRAY, write),
            "note" if name != ".note.GNU-stack" => (elf::SHT_NOTE, none),
            _ => (elf::SHT_PROGBITS, none),
        };
        Attributes { kind, flags, entry_size: 0 }
    }

    pub fn has(self, flag: SectionFlags) -> bool {
        self.flags.0 & flag.0 != 0
    }
}

/// A section, or a subsection until layout appends it to its section.
pub struct Section {
    pub key: Key,
    pub attributes: Attributes,
    /// The section of a subsection.
    pub parent: Option<SectionId>,
    pub align: u64,
    /// Empty in a section without contents.
    pub bytes: Vec<u8>,
    /// The size of a section without contents.
    pub zeros: u64,
    pub gaps: Vec<Gap>,
    pub fixups: Vec<Fixup>,
    pub relocations: Vec<Relocation>,
    /// The linker may take bytes out of what it has so far.
    pub shrinks: bool,
    /// Something was computed from a distance within it.
    pub is_measured: Cell<bool>,
}

impl Section {
    #[inline]
    pub fn size(&self) -> u64 {
        self.bytes.len() as u64 + self.zeros
    }

    #[inline]
    pub fn has_contents(&self) -> bool {
        self.attributes.kind != elf::SHT_NOBITS
    }

    pub fn is_code(&self) -> bool {
        self.attributes.has(elf::SHF_EXECINSTR)
    }
}

pub struct Sections {
    pub all: IndexVec<SectionId, Section>,
    by_key: FxHashMap<Key, SectionId>,
    pub current: SectionId,
    previous: Option<SectionId>,
    stack: Vec<(SectionId, Option<SectionId>)>,
    /// The gaps have sizes, if not yet their last.
    pub has_sizes: bool,
    /// A symbol's size is being computed, which the linker keeps true.
    pub is_sizing_symbol: bool,
    /// The bytes that did not come one by one from the text.
    filled: u64,
}

impl Sections {
    pub fn new() -> Self {
        let mut sections = Sections {
            all: IndexVec::new(),
            by_key: FxHashMap::default(),
            current: SectionId::new(0),
            previous: None,
            stack: Vec::new(),
            has_sizes: false,
            is_sizing_symbol: false,
            filled: 0,
        };
        sections.named(".text", 0);
        sections
    }

    pub fn find(&self, name: &str) -> Option<SectionId> {
        self.by_key.get(&Key { name: name.into(), ..Key::default() }).copied()
    }

    pub fn named(&mut self, name: &str, subsection: u32) -> SectionId {
        self.get(Key { name: name.into(), subsection, ..Key::default() }, Attributes::of(name))
    }

    fn get(&mut self, key: Key, attributes: Attributes) -> SectionId {
        if let Some(&id) = self.by_key.get(&key) {
            return id;
        }
        let whole = || Key { subsection: 0, ..key.clone() };
        let parent = (key.subsection != 0).then(|| self.get(whole(), attributes));
        self.by_key.insert(key.clone(), self.all.next_id());
        self.all.push(Section {
            key,
            attributes: parent.map_or(attributes, |parent| self.all[parent].attributes),
            parent,
            align: 1,
            bytes: Vec::new(),
            zeros: 0,
            shrinks: false,
            is_measured: Cell::new(false),
            gaps: Vec::new(),
            fixups: Vec::new(),
            relocations: Vec::new(),
        })
    }

    /// The subsections, in the order in which they follow their sections.
    pub fn subsections(&self) -> Vec<(SectionId, SectionId)> {
        let mut pairs: Vec<_> =
            self.all.entries().filter_map(|(id, it)| Some((id, it.parent?))).collect();
        pairs.sort_by_key(|&(id, _)| self.all[id].key.subsection);
        pairs
    }

    #[inline]
    pub fn current(&mut self) -> &mut Section {
        &mut self.all[self.current]
    }

    #[inline]
    pub fn place(&self) -> Place {
        let section = &self.all[self.current];
        Place { section: self.current, gaps: section.gaps.len() as u32, offset: section.size() }
    }

    /// The offset in the section, by the sizes that the gaps have now.
    #[inline]
    pub fn offset(&self, place: Place) -> u64 {
        let before = &self.all[place.section].gaps[..place.gaps as usize];
        place.offset.wrapping_add(before.last().map_or(0, |gap| gap.added_before + gap.size))
    }

    pub fn distance(&self, from: Place, to: Place) -> Option<i64> {
        let is_known = from.section == to.section && (self.has_sizes || from.gaps == to.gaps);
        if is_known && !self.is_sizing_symbol {
            self.all[from.section].is_measured.set(true);
        }
        is_known.then(|| self.offset(to).wrapping_sub(self.offset(from)) as i64)
    }

    fn switch(&mut self, to: SectionId) {
        self.previous = Some(std::mem::replace(&mut self.current, to));
    }
}

impl Assembler<'_> {
    #[inline]
    pub fn emit(&mut self, bytes: &[u8]) -> Parsed {
        let section = self.sections.current();
        if section.has_contents() {
            section.bytes.extend_from_slice(bytes);
            return Ok(());
        }
        self.fill(1, bytes)
    }

    /// Emits `pattern`, `count` times.
    pub fn fill(&mut self, count: u64, pattern: &[u8]) -> Parsed {
        let size = count.saturating_mul(pattern.len() as u64);
        let section = self.sections.current();
        if !section.has_contents() {
            if pattern.iter().any(|&byte| byte != 0) {
                return Err(format!("`{}` can hold only zeros", section.key.name));
            }
            check_size(section.zeros.saturating_add(size), false)?;
            section.zeros += size;
            return Ok(());
        }
        self.reserve(size)?;
        repeat(&mut self.sections.current().bytes, pattern, size as usize);
        Ok(())
    }

    /// Counts `size` bytes against the limit on contents.
    pub fn reserve(&mut self, size: u64) -> Parsed {
        self.sections.filled = self.sections.filled.saturating_add(size);
        check_size(self.sections.filled, true).or_else(|message| self.stop(message))
    }

    pub fn leave_gap(&mut self, kind: GapKind) -> Parsed {
        let (span, section) = (self.span, self.sections.current());
        section.gaps.push(Gap { at: section.size(), kind, size: 0, added_before: 0, span });
        Ok(())
    }

    /// Runs `work` in another section, and comes back.
    pub fn in_section<T>(
        &mut self,
        name: &str,
        subsection: u32,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let other = self.sections.named(name, subsection);
        let before = std::mem::replace(&mut self.sections.current, other);
        let outcome = work(self);
        self.sections.current = before;
        outcome
    }

    pub fn section_directive(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<bool> {
        let next = match name {
            ".text" | ".data" | ".bss" => {
                let subsection = self.subsection(cursor)?;
                self.sections.named(name, subsection)
            }
            ".subsection" => {
                let subsection = self.subsection(cursor)?;
                let Section { key, attributes, .. } = &*self.sections.current();
                let (key, attributes) = (Key { subsection, ..key.clone() }, *attributes);
                self.sections.get(key, attributes)
            }
            ".section" => self.section(cursor)?,
            ".pushsection" => {
                self.sections.stack.push((self.sections.current, self.sections.previous));
                self.section(cursor)?
            }
            ".previous" => self.sections.previous.ok_or("no section came before this one")?,
            ".popsection" => {
                let popped = self.sections.stack.pop().ok_or("this has no `.pushsection`")?;
                (self.sections.current, self.sections.previous) = popped;
                return Ok(true);
            }
            ".ident" => return self.ident(&cursor.string()?).map(|()| true),
            _ => return Ok(false),
        };
        self.sections.switch(next);
        Ok(true)
    }

    fn ident(&mut self, text: &[u8]) -> Parsed {
        self.in_section(".comment", 0, |this| {
            let section = this.sections.current();
            if section.size() == 0 {
                let flags = elf::SHF_MERGE | elf::SHF_STRINGS;
                section.attributes = Attributes { kind: elf::SHT_PROGBITS, flags, entry_size: 1 };
                section.bytes.push(0);
            }
            this.emit(&[text, &[0]].concat())
        })
    }

    fn subsection(&mut self, cursor: &mut Cursor) -> Parsed<u32> {
        if cursor.is_empty() { Ok(0) } else { Ok(self.constant_in(cursor, 0, 8192)? as u32) }
    }

    /// `name, subsection, "flags", @type, entry size, group, comdat, unique, id`
    fn section(&mut self, cursor: &mut Cursor) -> Parsed<SectionId> {
        let mut key = Key { name: section_name(cursor)?, ..Key::default() };
        let mut attributes = Attributes::of(&key.name);
        let mut has_more = cursor.eat(b',');
        if has_more && cursor.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            key.subsection = self.subsection(cursor)?;
            has_more = cursor.eat(b',');
        }
        if !has_more {
            return Ok(self.sections.get(key, attributes));
        }
        let letters = cursor.text()?;
        let flags = section_flags(&letters)?;
        // Flags that say no more than the name does leave the rest to it.
        let beyond = flags.0 & !attributes.flags.0;
        let usual = elf::SHF_ALLOC | elf::SHF_WRITE | elf::SHF_EXECINSTR;
        attributes.flags = if beyond & usual.0 == 0 { flags | attributes.flags } else { flags };
        if cursor.eat(b',') {
            attributes.kind = self.section_type(cursor, attributes.kind)?;
        }
        if attributes.has(elf::SHF_MERGE) {
            let size = self.optional_constant(cursor)?;
            attributes.entry_size = size.ok_or("the flag `M` needs the size of an entry")?;
        }
        if letters.contains('G') {
            key.group = Some(self.group(cursor)?);
        } else if letters.contains('?') {
            key.group = self.sections.current().key.group;
        }
        if cursor.eat(b',') {
            if { *cursor }.word() != "unique" {
                return Err(cursor.expected("`unique`"));
            }
            cursor.word();
            key.unique = self.optional_constant(cursor)?;
        }
        let id = self.sections.get(key, attributes);
        let Section { key, attributes: first, .. } = &self.sections.all[id];
        if flags.0 & !first.flags.0 != 0 {
            self.warn(format!("`{}` keeps the flags that it had at first", key.name));
        }
        Ok(id)
    }

    fn group(&mut self, cursor: &mut Cursor) -> Parsed<SymbolId> {
        cursor.expect(b',')?;
        let signature = self.symbols.named(&section_name(cursor)?, self.span);
        match cursor.eat(b',') && cursor.word() == "comdat" {
            true => Ok(signature),
            false => Err("a group without `comdat` is not supported".into()),
        }
    }

    fn section_type(&mut self, cursor: &mut Cursor, usual: SectionType) -> Parsed<SectionType> {
        _ = cursor.eat(b'@') || cursor.eat(b'%');
        if cursor.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            return Ok(SectionType(self.constant_in(cursor, 0, u32::MAX.into())? as u32));
        }
        let arrays = [elf::SHT_INIT_ARRAY, elf::SHT_FINI_ARRAY, elf::SHT_PREINIT_ARRAY];
        Ok(match &*cursor.name()? {
            "progbits" if arrays.contains(&usual) => usual,
            "progbits" => elf::SHT_PROGBITS,
            "nobits" => elf::SHT_NOBITS,
            "note" => elf::SHT_NOTE,
            "init_array" => elf::SHT_INIT_ARRAY,
            "fini_array" => elf::SHT_FINI_ARRAY,
            "preinit_array" => elf::SHT_PREINIT_ARRAY,
            "unwind" if !self.is_riscv() => elf::SHT_X86_64_UNWIND,
            other => return Err(format!("the section type `{other}` is not supported")),
        })
    }
}

fn section_name(cursor: &mut Cursor) -> Parsed<String> {
    if cursor.peek() == Some(b'"') {
        return cursor.text();
    }
    match cursor.take_while(|byte| byte > b' ' && byte != b',') {
        "" => Err(cursor.expected("a name")),
        name => Ok(name.to_owned()),
    }
}

fn section_flags(letters: &str) -> Parsed<SectionFlags> {
    letters.chars().try_fold(SectionFlags(0), |flags, letter| {
        let flag = match letter {
            'a' => elf::SHF_ALLOC,
            'w' => elf::SHF_WRITE,
            'x' => elf::SHF_EXECINSTR,
            'M' => elf::SHF_MERGE,
            'S' => elf::SHF_STRINGS,
            'T' => elf::SHF_TLS,
            'e' => elf::SHF_EXCLUDE,
            'R' => elf::SHF_GNU_RETAIN,
            'G' | '?' => SectionFlags(0),
            _ => return Err(format!("the section flag `{letter}` is not supported")),
        };
        Ok(flags | flag)
    })
}

pub fn check_size(size: u64, has_contents: bool) -> Parsed {
    let (limit, what) = match has_contents {
        true => (limits::CONTENTS, "contents"),
        false => (limits::ZERO_FILL, "zero-filled data"),
    };
    match size <= limit {
        true => Ok(()),
        false => Err(format!("this brings the {what} over the limit of {} GiB", limit >> 30)),
    }
}

/// Appends `size` bytes of `pattern`, over and over.
pub fn repeat(bytes: &mut Vec<u8>, pattern: &[u8], size: usize) {
    match pattern {
        &[byte] => bytes.resize(bytes.len() + size, byte),
        _ if size == pattern.len() => bytes.extend_from_slice(pattern),
        _ => bytes.extend(pattern.iter().cycle().take(size)),
    }
}
