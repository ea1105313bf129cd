//! Gives every section and symbol its address, by going through the script.
//!
//! A script may ask for what comes later, so it is run again until nothing changes. Each pass sees
//! the answers of the one before, and only the errors of the last pass count.

use object::elf;

use super::error::{LinkError, shown};
use super::evaluate::{Base, Value, align_up};
use super::input::{FileId, SectionId, SectionRef, SymbolSection};
use super::plan::{OutputId, OutputSection, Part, Plan, Step};
use super::script::{Action, Assignment, DOT, Fill, Item, Name};
use super::scripted::ScriptedId;
use super::symbols::{Linker, Meaning};
use super::{limits, segments};
use crate::elf::platform::Platform;
use crate::index::IndexVec;
use crate::source::{Diagnostic, Span};

/// Each pass settles one more link in a chain of forward references.
const MAX_PASSES: usize = 32;

#[derive(Clone, PartialEq)]
pub struct Layout {
    pub extents: IndexVec<OutputId, Extent>,
    pub placements: IndexVec<FileId, IndexVec<SectionId, Option<Placement>>>,
    pub symbols: IndexVec<ScriptedId, Option<Value>>,
    /// As the script lists them.
    pub regions: Vec<Region>,
    /// The script's own data, and what fills the gaps.
    pub patches: Vec<Patch>,
    pub headers_size: u64,
    /// The script leaves room for the file's headers.
    pub loads_headers: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Extent {
    pub address: u64,
    pub load_address: u64,
    pub size: u64,
    pub align: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Placement {
    pub output: OutputId,
    pub address: u64,
}

#[derive(Clone, Default, PartialEq)]
pub struct Region {
    pub origin: u64,
    pub length: u64,
    /// The first free address.
    pub next: u64,
    /// The output sections that run there, or are loaded from there.
    pub members: Vec<OutputId>,
}

/// Bytes of an output section, which repeat `pattern`.
#[derive(Clone, PartialEq)]
pub struct Patch {
    pub output: OutputId,
    pub offset: u64,
    pub size: u64,
    pub pattern: Vec<u8>,
}

impl Layout {
    pub fn new(linker: &Linker<'_>, plan: &Plan<'_>) -> Self {
        Layout {
            extents: IndexVec::filled(Extent::default(), plan.outputs.len()),
            placements: linker
                .files
                .iter()
                .map(|it| IndexVec::filled(None, it.sections.len()))
                .collect(),
            symbols: IndexVec::filled(None, linker.scripted.len()),
            regions: vec![Region::default(); linker.script.regions.len()],
            patches: Vec::new(),
            headers_size: 0,
            loads_headers: false,
        }
    }

    /// Runs the script until it settles, and gives what is then wrong.
    pub fn settle(&mut self, linker: &Linker<'_>, plan: &Plan<'_>) -> Vec<LinkError> {
        let mut unsettled = Span::NONE;
        for _ in 0..MAX_PASSES {
            let before = self.clone();
            let mut pass = Pass {
                linker,
                plan,
                is_assigned: IndexVec::filled(false, self.symbols.len()),
                previous: vec![None; self.regions.len() + 1],
                layout: self,
                dot: 0,
                inside: None,
                latest: None,
                fill: Vec::new(),
                errors: Vec::new(),
            };
            pass.run();
            let mut errors = pass.errors;
            self.headers_size = segments::headers_size(linker, plan, self).max(self.headers_size);
            if *self == before {
                errors.extend(limits::check(linker, plan, self));
                return errors;
            }
            let changed = self.symbols.ids().find(|&id| self.symbols[id] != before.symbols[id]);
            unsettled = changed.map_or(Span::NONE, |id| linker.scripted[id].span);
        }
        vec![LinkError::Script(Diagnostic::error(
            unsettled,
            "the script's values depend on themselves",
        ))]
    }

    pub fn placement(&self, SectionRef(file, section): SectionRef) -> Option<Placement> {
        self.placements[file][section]
    }

    /// `None` for a symbol that is not defined, or whose section is left out.
    pub fn value(&self, linker: &Linker<'_>, meaning: Meaning, addend: i64) -> Option<Value> {
        let value = match meaning {
            Meaning::Defined(reference) => match linker.symbol(reference) {
                symbol if let SymbolSection::Section(id) = symbol.home => {
                    let section = SectionRef(reference.0, id);
                    let (placement, cuts) =
                        (self.placement(section)?, &linker.section(section).cuts);
                    // After a section's own symbol, the addend is a place in it, which moves too.
                    let inner = if symbol.kind == elf::STT_SECTION { addend.max(0) } else { 0 };
                    let offset = cuts
                        .moved(symbol.value.wrapping_add_signed(inner))
                        .wrapping_sub(inner as u64);
                    Value {
                        bits: placement.address.wrapping_add(offset),
                        base: Base::Section(placement.output),
                    }
                }
                symbol => Value::absolute(symbol.value),
            },
            Meaning::Scripted(id) => self.symbols[id]?,
            Meaning::Null => Value::absolute(0),
            Meaning::Missing => return None,
        };
        Some(Value { bits: value.bits.wrapping_add_signed(addend), ..value })
    }
}

/// One run through the script.
pub(super) struct Pass<'p, 'a> {
    pub linker: &'p Linker<'a>,
    pub plan: &'p Plan<'a>,
    pub layout: &'p mut Layout,
    pub dot: u64,
    pub inside: Option<OutputId>,
    /// The last output section that takes memory.
    pub latest: Option<OutputId>,
    pub is_assigned: IndexVec<ScriptedId, bool>,
    /// For each region, and last for none: its latest section, and the region that this is loaded from.
    previous: Vec<Option<(OutputId, Option<usize>)>>,
    fill: Vec<u8>,
    errors: Vec<LinkError>,
}

impl Pass<'_, '_> {
    fn run(&mut self) {
        self.layout.patches.clear();
        for (at, region) in self.linker.script.regions.iter().enumerate() {
            let (origin, length) = (self.number(&region.origin), self.number(&region.length));
            self.layout.regions[at] = Region { origin, length, next: origin, members: Vec::new() };
        }
        for step in &self.plan.steps {
            match *step {
                Step::Action(action) => self.act(action),
                Step::Output(id) => self.place_output(id, &self.plan.outputs[id]),
            }
        }
        for &(landmark, id) in &self.linker.landmarks {
            let value = self.landmark(landmark);
            self.define(id, value);
        }
    }

    pub fn error(&mut self, span: Span, message: String) {
        self.errors.push(LinkError::Script(Diagnostic::error(span, message)));
    }

    pub fn region(&mut self, name: &Name) -> Option<usize> {
        let region = self.linker.script.region(&name.text);
        if region.is_none() {
            self.error(name.span, format!("there is no memory region `{}`", name.text));
        }
        region
    }

    fn act(&mut self, action: &Action) {
        match action {
            Action::Check(check) => _ = self.number(check),
            Action::Assign(Assignment { target, value, .. }) if target.text == DOT => {
                let address = self.address(value).bits;
                if self.inside.is_some() && address < self.dot {
                    let message = format!(
                        "the location counter would move back, from {:#x} to {address:#x}",
                        self.dot
                    );
                    return self.error(value.span, message);
                }
                self.skip_to(address);
            }
            Action::Assign(Assignment { target, value, is_provided }) => {
                if let Meaning::Scripted(id) = self.linker.lookup(target.text.as_bytes())
                    && (!is_provided
                        || self.linker.scripted[id].is_provided && !self.is_assigned[id])
                {
                    let value = self.address(value);
                    self.define(id, value);
                }
            }
        }
    }

    fn define(&mut self, id: ScriptedId, value: Value) {
        (self.layout.symbols[id], self.is_assigned[id]) = (Some(value), true);
    }

    fn skip_to(&mut self, address: u64) {
        if self.inside.is_some() && address > self.dot && !self.fill.is_empty() {
            self.patch(address - self.dot, self.fill.clone());
        }
        self.dot = address;
    }

    fn patch(&mut self, size: u64, pattern: Vec<u8>) {
        let output = self.inside.expect("only a section has bytes");
        let offset = self.dot - self.layout.extents[output].address;
        self.layout.patches.push(Patch { output, offset, size, pattern });
    }

    fn pattern(&mut self, fill: &Fill) -> Vec<u8> {
        match fill {
            Fill::Digits(bytes) => bytes.clone(),
            Fill::Value(value) => (self.number(value) as u32).to_be_bytes().into(),
        }
    }

    fn place_output(&mut self, id: OutputId, output: &OutputSection<'_>) {
        let (rule, before, is_allocated) = (output.rule, self.dot, output.has(elf::SHF_ALLOC));
        let mut starts = self.linker.settings.section_starts.iter();
        let start = starts.rfind(|(name, _)| name.as_bytes() == output.name).map(|it| it.1);
        let mut setting = |expr: Option<&Option<_>>| expr?.as_ref().map(|expr| self.number(expr));
        let own_align = setting(rule.map(|it| &it.align)).unwrap_or(1);
        let input_align = setting(rule.map(|it| &it.input_align));
        let fixed = start.or_else(|| setting(rule.map(|it| &it.address)));
        let fixed_load = setting(rule.map(|it| &it.load_address));
        let align = output
            .sections()
            .map(|it| input_align.unwrap_or(self.linker.section(it).align))
            .fold(own_align.max(1), u64::max);

        let region = self.region_of(output, fixed.is_some());
        let natural = if is_allocated || rule.is_some_and(|it| it.usage != Default::default()) {
            before
        } else {
            0
        };
        let next = region.map_or(natural, |at| self.layout.regions[at].next);
        let address = fixed.map_or(align_up(next, align), |fixed| align_up(fixed, own_align));
        let slot = region.unwrap_or(self.layout.regions.len());
        let previous = self.previous[slot].filter(|_| fixed.is_none() && fixed_load.is_none());
        let load_region = output.home.and_then(|home| self.region(home.load_region.as_ref()?));
        let load_region =
            load_region.or(previous.and_then(|it| it.1)).filter(|&it| Some(it) != region);
        let load_address = match (fixed_load, load_region, previous) {
            (Some(fixed), ..) => fixed,
            (_, Some(at), _) if rule.is_some_and(|it| it.pads_load_address) => {
                self.layout.regions[at].next.wrapping_add(address.wrapping_sub(next))
            }
            (_, Some(at), _) => align_up(self.layout.regions[at].next, own_align),
            (.., Some((neighbour, _))) if is_allocated => {
                let neighbour = self.layout.extents[neighbour];
                address.wrapping_add(neighbour.load_address.wrapping_sub(neighbour.address))
            }
            _ => address,
        };
        self.layout.extents[id] =
            Extent { address, load_address, align, ..self.layout.extents[id] };

        (self.dot, self.inside) = (address, Some(id));
        self.fill = match rule.and_then(|it| it.fill.as_ref()) {
            Some(fill) => self.pattern(fill),
            None if output.has(elf::SHF_EXECINSTR) => {
                vec![Platform::of(self.linker.arch).trap_byte]
            }
            None => Vec::new(),
        };
        output.parts.iter().for_each(|&part| self.place_part(id, part, input_align));
        let size = self.dot - address;
        (self.layout.extents[id].size, self.inside) = (size, None);
        if !output.exists || !is_allocated {
            self.dot = if output.exists { before } else { start.unwrap_or(before) };
            return;
        }
        (self.latest, self.previous[slot]) = (Some(id), Some((id, load_region)));
        let loaded = load_region.filter(|_| output.has_bytes());
        for (at, end) in region
            .zip(Some(self.dot))
            .into_iter()
            .chain(loaded.zip(Some(load_address.saturating_add(size))))
        {
            self.layout.regions[at].next = end;
            self.layout.regions[at].members.push(id);
        }
    }

    /// A section that names neither a region nor an address takes the first region that suits it.
    fn region_of(&mut self, output: &OutputSection<'_>, is_fixed: bool) -> Option<usize> {
        let (regions, named) =
            (&self.linker.script.regions, output.home.and_then(|it| it.region.as_ref()));
        if named.is_some()
            || is_fixed
            || regions.is_empty()
            || !output.exists
            || !output.has(elf::SHF_ALLOC)
        {
            return self.region(named?);
        }
        let applies = |letter| match letter {
            'r' => !output.has(elf::SHF_WRITE),
            'w' => output.has(elf::SHF_WRITE),
            'x' => output.has(elf::SHF_EXECINSTR),
            'a' => true,
            _ => output.has_bytes(),
        };
        let suiting = regions.iter().position(|region| {
            let sides = || region.attributes.split('!').map(|letters| letters.chars().any(applies));
            sides().step_by(2).any(|it| it) && !sides().skip(1).step_by(2).any(|it| it)
        });
        if suiting.is_none() && output.has_bytes() && output.sections().next().is_some() {
            let span = output.rule.map_or(regions[0].name.span, |rule| rule.span);
            self.error(
                span,
                format!("no memory region is given for the section `{}`", shown(output.name)),
            );
        }
        suiting
    }

    fn place_part(&mut self, output: OutputId, part: Part<'_>, input_align: Option<u64>) {
        match part {
            Part::Section(id) => {
                let section = self.linker.section(id);
                self.skip_to(align_up(self.dot, input_align.unwrap_or(section.align)));
                let (address, base) = (self.dot, Base::Section(output));
                self.layout.placements[id.0][id.1] = Some(Placement { output, address });
                self.dot = address.saturating_add(section.size());
                let [start, stop] =
                    self.linker.bounds.get(section.name).copied().unwrap_or_default();
                let start = start.filter(|&id| !self.is_assigned[id]);
                for (id, bits) in
                    start.zip(Some(address)).into_iter().chain(stop.zip(Some(self.dot)))
                {
                    self.define(id, Value { bits, base });
                }
            }
            Part::Item(Item::Action(action)) => self.act(action),
            Part::Item(Item::Fill(fill)) => self.fill = self.pattern(fill),
            Part::Item(Item::Data(size, value)) => {
                let (size, bytes) = (u64::from(*size), self.number(value).to_le_bytes());
                self.patch(size, bytes.into());
                self.dot = self.dot.saturating_add(size);
            }
            Part::Item(Item::Inputs(_)) => unreachable!("the plan has its sections instead"),
        }
    }
}

impl OutputSection<'_> {
    pub fn sections(&self) -> impl Iterator<Item = SectionRef> + '_ {
        self.parts.iter().filter_map(|part| match *part {
            Part::Section(id) => Some(id),
            Part::Item(_) => None,
        })
    }
}
