//! DWARF 5: one compilation unit for each source file of the module.
//!
//! No linker moves code within one of our sections. So a unit whose functions share one has one
//! relocated base address, from which its ranges and location lists count. Otherwise each list
//! starts with the address of its function.

mod lines;
mod locations;
mod routines;
mod types;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use gimli::write::{
    self, Address, AttributeValue, Dwarf, FileId, LineProgram, LineString, LineStringTable,
    Sections, StringTable, UnitEntryId,
};
use gimli::{DwTag, Encoding, Format, LineEncoding, SectionId};
use rustc_hash::FxHashMap;

pub use lines::rows;

use super::unwind::DwarfSection;
use crate::index::{Id, IndexVec};
use crate::ir::debug::{Home, Routine, TypeId, Variable};
use crate::ir::{Function, Module, Origin, SymbolId};
use crate::machine::code::FunctionCode;
use crate::machine::debug::Snapshot;
use crate::source::{SourceMap, Span};

const PRODUCER: &str = concat!("kempe ", env!("CARGO_PKG_VERSION"));

/// What turns spans into places that a debugger can open.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub map: &'a SourceMap,
    /// Relative names start here.
    pub directory: &'a Path,
    /// Starts of paths, and what is written in their place. The last that fits counts.
    pub prefixes: &'a [(String, String)],
}

impl Sources<'_> {
    /// What a file or folder is called in the output.
    pub fn rename(&self, path: &str) -> String {
        let mut pairs = self.prefixes.iter().rev();
        let renamed =
            pairs.find_map(|(old, new)| Some(format!("{new}{}", path.strip_prefix(old)?)));
        // A string ends at its first zero, and `#line` can put one into a name.
        renamed.as_deref().unwrap_or(path).replace('\0', "")
    }

    fn directory(&self) -> String {
        self.rename(&self.directory.to_string_lossy())
    }
}

/// A function's code, with its position among all, its section and its offset there.
#[derive(Clone, Copy)]
struct Placed<'a> {
    function: &'a Function,
    code: &'a FunctionCode,
    position: usize,
    section: object::write::SectionId,
    offset: u64,
    stack_align: u64,
}

impl Placed<'_> {
    fn address(&self, offset: u32) -> Address {
        Anchor::Code(self.position).address(offset.into())
    }

    fn absolute_range(&self, range: Range<u32>) -> write::Range {
        write::Range::StartEnd { begin: self.address(range.start), end: self.address(range.end) }
    }

    fn size(&self) -> u64 {
        self.code.text.bytes.len() as u64
    }
}

/// Some bytes of a function that have one origin.
#[derive(Clone, Copy)]
struct OriginRange<'a> {
    start: u32,
    end: u32,
    origin: Origin,
    snapshot: Option<&'a Snapshot>,
}

/// Covers the code in order. Some are empty.
fn origin_ranges(code: &FunctionCode) -> impl Iterator<Item = OriginRange<'_>> {
    let ends = code.origins.iter().skip(1).map(|next| next.0).chain([code.text.bytes.len() as u32]);
    code.origins.iter().zip(ends).map(|(&(start, origin), end)| {
        let snapshot = code.snapshots.as_ref().zip(origin.state).map(|(it, id)| &it.all[id]);
        OriginRange { start, end, origin, snapshot }
    })
}

/// What a relocated address counts from. gimli knows it by a number.
pub enum Anchor {
    Symbol(SymbolId),
    /// The code of the function at this position, which its symbol need not stand for.
    Code(usize),
}

impl Anchor {
    pub fn numbered(number: usize) -> Anchor {
        match number % 2 {
            0 => Anchor::Symbol(SymbolId::new(number / 2)),
            _ => Anchor::Code(number / 2),
        }
    }

    fn address(self, addend: i64) -> Address {
        let symbol = match self {
            Anchor::Symbol(symbol) => 2 * symbol.index(),
            Anchor::Code(position) => 2 * position + 1,
        };
        Address::Symbol { symbol, addend }
    }
}

/// Takes each function with its section and its offset there, and gives the sections that are not empty.
pub fn sections<'a>(
    module: &'a Module,
    sources: Sources<'a>,
    code: impl Iterator<Item = (&'a FunctionCode, object::write::SectionId, u64)>,
) -> Vec<(SectionId, DwarfSection)> {
    let (mut routines, mut globals) = (FxHashMap::default(), FxHashMap::default());
    for (index, unit) in module.debug.iter().enumerate() {
        routines.extend(unit.routines.iter().map(|routine| (routine.symbol, (index, routine))));
        for global in &unit.globals {
            if let Home::Symbol(symbol) = global.home {
                globals.insert(symbol, (index, global));
            }
        }
    }
    let functions: FxHashMap<_, _> = module.functions.iter().map(|it| (it.symbol, it)).collect();
    let mut placed = vec![Vec::new(); module.debug.len()];
    for (position, (code, section, offset)) in code.enumerate() {
        let function = functions[&code.symbol];
        let stack_align = module.machine.abi.stack_align.into();
        placed[routines[&code.symbol].0].push(Placed {
            function,
            code,
            position,
            section,
            offset,
            stack_align,
        });
    }

    let mut dwarf = Dwarf::new();
    let program = Program { module, sources, routines, globals };
    for (index, placed) in placed.iter().enumerate() {
        let Dwarf { strings, line_strings, .. } = &mut dwarf;
        let unit = UnitWriter::new(&program, index, strings, line_strings).write(placed);
        dwarf.units.add(unit);
    }
    let mut sections = Sections::new(DwarfSection::new());
    dwarf.write(&mut sections).expect("each entry has a form in DWARF 5");
    let mut written = Vec::new();
    _ = sections.for_each_mut(|id, section| {
        if !section.bytes.slice().is_empty() {
            written.push((id, std::mem::replace(section, DwarfSection::new())));
        }
        Ok::<(), ()>(())
    });
    written
}

struct Program<'a> {
    module: &'a Module,
    sources: Sources<'a>,
    /// Each with the position of its unit.
    routines: FxHashMap<SymbolId, (usize, &'a Routine)>,
    globals: FxHashMap<SymbolId, (usize, &'a Variable)>,
}

/// What a unit has inlined from others, it describes again itself.
struct UnitWriter<'a> {
    program: &'a Program<'a>,
    index: usize,
    unit: write::Unit,
    strings: &'a mut StringTable,
    line_strings: &'a mut LineStringTable,
    files: FxHashMap<Arc<str>, FileId>,
    /// By the position of the unit that declares them.
    types: FxHashMap<usize, IndexVec<TypeId, Option<UnitEntryId>>>,
    pending_types: Vec<(usize, TypeId, UnitEntryId)>,
    abstract_routines: FxHashMap<SymbolId, UnitEntryId>,
    /// The offset that lists count from, if all functions are in one section.
    base: Option<u64>,
}

fn line_string(text: String, table: &mut LineStringTable) -> LineString {
    LineString::LineStringRef(table.add(text))
}

impl<'a> UnitWriter<'a> {
    fn new(
        program: &'a Program<'a>,
        index: usize,
        strings: &'a mut StringTable,
        line_strings: &'a mut LineStringTable,
    ) -> Self {
        let directory = line_string(program.sources.directory(), line_strings);
        let name =
            line_string(program.sources.rename(&program.module.debug[index].name), line_strings);
        let address_size = program.module.machine.pointer_size() as u8;
        let encoding = Encoding { format: Format::Dwarf32, version: 5, address_size };
        let lines =
            LineProgram::new(encoding, LineEncoding::default(), directory, None, name, None);
        UnitWriter {
            program,
            index,
            unit: write::Unit::new(encoding, lines),
            strings,
            line_strings,
            files: FxHashMap::default(),
            types: FxHashMap::default(),
            pending_types: Vec::new(),
            abstract_routines: FxHashMap::default(),
            base: None,
        }
    }

    fn write(mut self, functions: &[Placed<'a>]) -> write::Unit {
        let (root, source) = (self.unit.root(), &self.program.module.debug[self.index]);
        self.set_string(root, gimli::DW_AT_producer, PRODUCER);
        self.set(root, gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C11));
        self.set_string(root, gimli::DW_AT_name, &self.program.sources.rename(&source.name));
        self.set_string(root, gimli::DW_AT_comp_dir, &self.program.sources.directory());
        // A module keeps the functions of each unit together.
        if let Some((first, last)) = functions.first().zip(functions.last()) {
            if !self.code_shrinks() && functions.iter().all(|it| it.section == first.section) {
                self.base = Some(first.offset);
                self.set_extent(root, *first, 0..(last.offset + last.size() - first.offset) as u32);
            } else {
                let range = |it: &Placed| it.absolute_range(0..it.size() as u32);
                self.set_range_list(root, functions.iter().map(range).collect());
            }
        }
        source.globals.iter().for_each(|global| _ = self.variable(root, self.index, global));
        source.declared.iter().for_each(|&ty| _ = self.type_entry(self.index, ty));
        self.finish_types(|_| None);
        for &function in functions {
            self.line_sequence(function);
            self.function(function);
        }
        self.unit
    }

    fn add(&mut self, parent: UnitEntryId, tag: DwTag, name: Option<&str>) -> UnitEntryId {
        let entry = self.unit.add(parent, tag);
        name.into_iter().for_each(|name| self.set_string(entry, gimli::DW_AT_name, name));
        entry
    }

    fn set(&mut self, entry: UnitEntryId, attribute: gimli::DwAt, value: AttributeValue) {
        self.unit.get_mut(entry).set(attribute, value);
    }

    fn set_string(&mut self, entry: UnitEntryId, attribute: gimli::DwAt, text: &str) {
        let text = self.strings.add(text.replace('\0', ""));
        self.set(entry, attribute, AttributeValue::StringRef(text));
    }

    fn set_number(&mut self, entry: UnitEntryId, attribute: gimli::DwAt, number: impl Into<u64>) {
        self.set(entry, attribute, AttributeValue::Udata(number.into()));
    }

    fn set_flag(&mut self, entry: UnitEntryId, attribute: gimli::DwAt, is_set: bool) {
        if is_set {
            self.set(entry, attribute, AttributeValue::FlagPresent);
        }
    }

    /// If so, each address needs a relocation of its own, and no distance can be stated.
    fn code_shrinks(&self) -> bool {
        self.program.module.machine.invites_relaxation
    }

    fn set_extent(&mut self, entry: UnitEntryId, placed: Placed, range: Range<u32>) {
        self.set(entry, gimli::DW_AT_low_pc, AttributeValue::Address(placed.address(range.start)));
        let end = match self.code_shrinks() {
            true => AttributeValue::Address(placed.address(range.end)),
            false => AttributeValue::Udata(range.len() as u64),
        };
        self.set(entry, gimli::DW_AT_high_pc, end);
    }

    fn set_range_list(&mut self, entry: UnitEntryId, ranges: Vec<write::Range>) {
        let list = self.unit.ranges.add(write::RangeList(ranges));
        self.set(entry, gimli::DW_AT_ranges, AttributeValue::RangeListRef(list));
    }

    /// The base address that a function's lists must state, if any, and its distance from the base.
    fn list_base(&self, placed: Placed) -> (Option<Address>, u64) {
        self.base.map_or((Some(placed.address(0)), 0), |base| (None, placed.offset - base))
    }

    fn set_place(&mut self, entry: UnitEntryId, [file, line]: [gimli::DwAt; 2], span: Span) {
        if let Some(position) = self.program.sources.map.position(span) {
            let id = self.file(&position.file);
            self.set(entry, file, AttributeValue::FileIndex(Some(id)));
            self.set_number(entry, line, position.line);
        }
    }

    fn set_declaration(&mut self, entry: UnitEntryId, span: Span) {
        self.set_place(entry, [gimli::DW_AT_decl_file, gimli::DW_AT_decl_line], span);
    }

    fn file(&mut self, name: &Arc<str>) -> FileId {
        if let Some(&id) = self.files.get(name) {
            return id;
        }
        let lines = &mut self.unit.line_program;
        let path = line_string(self.program.sources.rename(name), self.line_strings);
        let id = lines.add_file(path, lines.default_directory(), None);
        self.files.insert(Arc::clone(name), id);
        id
    }
}
