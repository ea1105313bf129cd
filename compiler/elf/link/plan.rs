//! Puts the input sections in order, in their output sections.
//!
//! A section that no rule takes is an *orphan*. As in GNU ld, it joins the output section of its
//! name, or else gets one of its own after the last that holds the same kind of thing.

use std::cmp::Ordering;

use object::elf::{self, SectionFlags, SectionType};
use rustc_hash::FxHashMap;

use super::claims::{Claim, Claims};
use super::error::LinkError;
use super::input::{Section, SectionRef};
use super::script::{Action, DOT, Home, Item, Output, SortKey, Statement, Usage};
use super::symbols::Linker;
use crate::index::{IndexVec, define_id};

define_id!(OutputId, "output");

/// The index of each must fit in a symbol's entry.
const MAX_OUTPUTS: usize = 0xf000;

pub struct Plan<'a> {
    pub steps: Vec<Step<'a>>,
    pub outputs: IndexVec<OutputId, OutputSection<'a>>,
    pub by_name: FxHashMap<&'a [u8], OutputId>,
}

#[derive(Clone, Copy)]
pub enum Step<'a> {
    Action(&'a Action),
    Output(OutputId),
}

pub struct OutputSection<'a> {
    pub name: &'a [u8],
    /// `None` for an orphan's.
    pub rule: Option<&'a Output>,
    pub home: Option<&'a Home>,
    pub parts: Vec<Part<'a>>,
    pub kind: SectionType,
    pub flags: SectionFlags,
    /// It holds something, or moves the location counter. If not, it leaves no trace.
    pub exists: bool,
}

#[derive(Clone, Copy)]
pub enum Part<'a> {
    Section(SectionRef),
    /// Any but [`Item::Inputs`].
    Item(&'a Item),
}

/// What a section holds, in the order that these usually come in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    Code,
    Constants,
    Variables,
    Zeros,
    Information,
}

impl<'a> Plan<'a> {
    pub fn new(linker: &Linker<'a>, claims: &Claims<'a>) -> Result<Self, LinkError> {
        let (mut claimed, mut orphans) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
        for (id @ SectionRef(file, section), _) in linker.kept_sections() {
            match claims[file][section] {
                Some(claim) => claimed.entry(claim.position).or_default().push((claim, id)),
                None => orphans.push(id),
            }
        }
        let mut plan =
            Plan { steps: Vec::new(), outputs: IndexVec::new(), by_name: FxHashMap::default() };
        let mut rules = (0..).map(|position| claimed.remove(&position).unwrap_or_default());
        for statement in &linker.script.statements {
            let rule = match statement {
                Statement::Action(action) => {
                    plan.steps.push(Step::Action(action));
                    continue;
                }
                Statement::Output(rule) => rule,
            };
            let mut output = OutputSection::new(rule.name.as_bytes(), Some(rule));
            for item in &rule.items {
                if let Item::Inputs(_) = item {
                    let mut members = rules.next().unwrap_or_default();
                    members.sort_by(|&a, &b| order(linker, a, b));
                    members
                        .into_iter()
                        .for_each(|(_, id)| output.add_section(id, linker.section(id)));
                } else {
                    output.add_item(item);
                }
            }
            if !rule.discards() {
                plan.insert(plan.steps.len(), output);
            }
        }
        for id in orphans {
            plan.adopt(id, linker.section(id));
            if plan.outputs.len() > MAX_OUTPUTS {
                return Err(LinkError::TooLarge);
            }
        }
        plan.outputs.iter_mut().for_each(OutputSection::finish);
        Ok(plan)
    }

    fn insert(&mut self, position: usize, output: OutputSection<'a>) {
        let (name, id) = (output.name, self.outputs.push(output));
        self.by_name.entry(name).or_insert(id);
        self.steps.insert(position, Step::Output(id));
    }

    fn adopt(&mut self, id: SectionRef, section: &Section<'a>) {
        let name = if section.name == b"COMMON" { b".bss" } else { section.name };
        if let Some(&output) = self.by_name.get(name) {
            return self.outputs[output].add_section(id, section);
        }
        let mut output = OutputSection::new(name, None);
        output.add_section(id, section);
        let class = output.class();
        let neighbours = self.steps.iter().enumerate().filter_map(|(position, step)| match *step {
            Step::Output(id) => Some((self.outputs[id].class(), position, id)),
            Step::Action(_) => None,
        });
        let neighbour =
            neighbours.filter(|it| it.0 <= class && self.outputs[it.2].is_telling()).max();
        let mut position = self.steps.len();
        if let Some((_, after, neighbour)) = neighbour.filter(|_| class != Class::Information) {
            output.home = self.outputs[neighbour].home;
            // Assignments that follow the neighbour stay with it, up to one that prepares for the next.
            let later = &self.steps[after + 1..];
            if let Some(next) = later.iter().position(|step| matches!(step, Step::Output(_))) {
                let prepares =
                    |step: &Step<'_>| matches!(step, Step::Action(action) if moves_dot(action));
                position = after + 1 + later[..next].iter().position(prepares).unwrap_or(next);
            }
        }
        self.insert(position, output);
    }

    /// In the order of the script.
    pub fn existing(&self) -> impl Iterator<Item = (OutputId, &OutputSection<'a>)> {
        self.steps.iter().filter_map(|step| match *step {
            Step::Output(id) if self.outputs[id].exists => Some((id, &self.outputs[id])),
            _ => None,
        })
    }
}

fn moves_dot(action: &Action) -> bool {
    matches!(action, Action::Assign(assignment) if assignment.target.text == DOT)
}

/// Of two sections that one rule takes. Those that it does not sort come last, as they were.
fn order(linker: &Linker<'_>, a: (Claim<'_>, SectionRef), b: (Claim<'_>, SectionRef)) -> Ordering {
    let [first, second] = [a.1, b.1].map(|id| linker.section(id));
    let [first_file, second_file] =
        [a, b].map(|(claim, id)| claim.rule.sorts_files.then_some(&linker.files[id.0].name));
    let priority = |section: &Section<'_>| {
        let suffix = section.name.rsplit(|&byte| byte == b'.').next().unwrap_or_default();
        str::from_utf8(suffix).ok().and_then(|it| it.parse().ok()).unwrap_or(u64::MAX)
    };
    let by_key = |key: &SortKey| match key {
        SortKey::Name => first.name.cmp(second.name),
        SortKey::Alignment => second.align.cmp(&first.align),
        SortKey::InitPriority => priority(first).cmp(&priority(second)),
        SortKey::Size => first.size().cmp(&second.size()),
    };
    // Taking the keys of one pattern for all keeps the order total.
    let keys = a.0.rule.sections.iter().map(|it| &it.order).find(|keys| !keys.is_empty());
    let by_keys = match [a.0, b.0].map(|claim| claim.pattern.order.is_empty()) {
        [false, false] => {
            keys.into_iter().flatten().map(by_key).fold(Ordering::Equal, Ordering::then)
        }
        [first, second] => first.cmp(&second),
    };
    first_file.cmp(&second_file).then(by_keys)
}

impl<'a> OutputSection<'a> {
    fn new(name: &'a [u8], rule: Option<&'a Output>) -> Self {
        let (home, parts) = (rule.map(|rule| &rule.home), Vec::new());
        OutputSection {
            name,
            rule,
            home,
            parts,
            kind: elf::SHT_NULL,
            flags: SectionFlags(0),
            exists: false,
        }
    }

    fn hold(&mut self, kind: SectionType) {
        let is_first = self.kind == elf::SHT_NULL;
        self.kind = if is_first || self.kind == kind { kind } else { elf::SHT_PROGBITS };
    }

    fn add_section(&mut self, id: SectionRef, section: &Section<'_>) {
        let inherited = elf::SHF_ALLOC | elf::SHF_WRITE | elf::SHF_EXECINSTR;
        self.flags.0 |= section.flags.0 & inherited.0;
        if section.size() > 0 {
            self.hold(section.kind);
            self.exists = true;
        }
        self.parts.push(Part::Section(id));
    }

    fn add_item(&mut self, item: &'a Item) {
        match item {
            Item::Action(action) => self.exists |= moves_dot(action),
            Item::Data(..) => {
                self.hold(elf::SHT_PROGBITS);
                self.flags.0 |= elf::SHF_ALLOC.0;
                self.exists = true;
            }
            Item::Inputs(_) | Item::Fill(_) => {}
        }
        self.parts.push(Part::Item(item));
    }

    /// Settles the type and the flags, once all parts are there.
    fn finish(&mut self) {
        let usage = self.rule.map_or(Usage::Natural, |rule| rule.usage);
        // It only reserves memory, as for a stack.
        if self.kind == elf::SHT_NULL && self.flags.0 == 0 && !self.name.starts_with(b".debug") {
            self.flags = elf::SHF_ALLOC | elf::SHF_WRITE;
        }
        if self.kind == elf::SHT_NULL || usage == Usage::NoLoad {
            self.kind = elf::SHT_NOBITS;
        }
        match usage {
            Usage::Natural => {}
            Usage::NoLoad => self.flags.0 |= elf::SHF_ALLOC.0,
            Usage::ReadOnly => self.flags.0 &= !elf::SHF_WRITE.0,
            Usage::Information => self.flags.0 &= !elf::SHF_ALLOC.0,
        }
    }

    pub fn has(&self, flag: SectionFlags) -> bool {
        self.flags.0 & flag.0 != 0
    }

    pub fn has_bytes(&self) -> bool {
        self.kind != elf::SHT_NOBITS
    }

    /// Whether its contents or its name say what it is for.
    fn is_telling(&self) -> bool {
        self.kind != elf::SHT_NULL
            || matches!(self.name, b".text" | b".rodata" | b".data" | b".bss")
    }

    fn class(&self) -> Class {
        let is_read_only = self.rule.is_some_and(|rule| rule.usage == Usage::ReadOnly);
        match (self.kind, self.name) {
            (elf::SHT_NULL, b".text") => Class::Code,
            (elf::SHT_NULL, b".rodata") => Class::Constants,
            (elf::SHT_NULL, b".data") => Class::Variables,
            (elf::SHT_NULL, b".bss") | (elf::SHT_NOBITS, _) => Class::Zeros,
            _ if !self.has(elf::SHF_ALLOC) => Class::Information,
            _ if self.has(elf::SHF_WRITE) && !is_read_only => Class::Variables,
            _ if self.has(elf::SHF_EXECINSTR) => Class::Code,
            _ => Class::Constants,
        }
    }
}
