//! What the library's start-up code must know of the layout, worked out for any script.
//!
//! Scripts have no common names for their stack, their heap or their variables. So the linker
//! defines each *landmark* that is used, and lists the sections to copy or clear in a table.

use object::elf::{self, SectionType};

use super::evaluate::{Value, align_up};
use super::input::{Section, SectionRef};
use super::layout::{Layout, Pass};
use super::plan::{OutputId, OutputSection, Plan};
use super::symbols::Linker;
use crate::index::Id;
use crate::source::Span;

const STACK_ALIGN: u64 = 16;
/// Without a region, only the stack and the end of such a block limit the heap.
const UNKNOWN_MEMORY: u64 = 1 << 30;

#[derive(Clone, Copy, PartialEq)]
pub enum Landmark {
    Stack,
    HeapStart,
    HeapEnd,
    GlobalPointer,
    /// Where the table is loaded, since it is read before anything is copied.
    Table,
    /// The start or the end of the hooks that sections of this type hold.
    Hooks(SectionType, bool),
}

impl Landmark {
    pub fn named(name: &[u8]) -> Option<Self> {
        let name = str::from_utf8(name).ok()?.strip_prefix("__")?;
        Some(match name {
            "kempe_stack" => Landmark::Stack,
            "kempe_heap_start" => Landmark::HeapStart,
            "kempe_heap_end" => Landmark::HeapEnd,
            "kempe_global_pointer" => Landmark::GlobalPointer,
            "kempe_sections" => Landmark::Table,
            _ => {
                let (array, side @ ("start" | "end")) = name.split_once("_array_")? else {
                    return None;
                };
                let kind = match array {
                    "preinit" => elf::SHT_PREINIT_ARRAY,
                    "init" => elf::SHT_INIT_ARRAY,
                    "fini" => elf::SHT_FINI_ARRAY,
                    _ => return None,
                };
                Landmark::Hooks(kind, side == "end")
            }
        })
    }

    /// The symbols by which a script may choose it. The first that is defined counts.
    pub fn overrides(self) -> &'static [&'static str] {
        match self {
            Landmark::Stack => &["__stack", "__stack_top", "_stack_top", "_estack"],
            Landmark::HeapStart => &["__heap_start"],
            Landmark::HeapEnd => &["__heap_end"],
            Landmark::GlobalPointer => &["__global_pointer$"],
            Landmark::Table | Landmark::Hooks(..) => &[],
        }
    }
}

impl Linker<'_> {
    /// The table is a section like any other, for the script to place.
    pub(super) fn add_section_table(&mut self) {
        if self.landmarks.iter().any(|it| it.0 == Landmark::Table) {
            let word = self.flavour().word_size();
            let table = Section::new(b".rodata", elf::SHT_PROGBITS, elf::SHF_ALLOC, word, word);
            self.section_table = Some(self.add_own_section(table));
        }
    }

    pub(super) fn size_section_table(&mut self, plan: &Plan<'_>) {
        if let Some(SectionRef(file, id)) = self.section_table {
            let words = 1 + 3 * self.listed_sections(plan).count() as u64;
            self.files[file].sections[id].full_size = words * self.flavour().word_size();
        }
    }

    /// A count, and for each section its start, its end, and its source or zero.
    pub(super) fn fill_section_table(&self, plan: &Plan<'_>, layout: &Layout, bytes: &mut [u8]) {
        let entries: Vec<_> = self
            .listed_sections(plan)
            .map(|(id, output)| (layout.extents[id], output.has_bytes()))
            .filter(|&(extent, has_bytes)| !has_bytes || extent.load_address != extent.address)
            .map(|(it, has_bytes)| {
                [it.address, it.address + it.size, if has_bytes { it.load_address } else { 0 }]
            })
            .collect();
        let values = [entries.len() as u64].into_iter().chain(entries.into_iter().flatten());
        for (field, value) in bytes.chunks_mut(self.flavour().word_size() as usize).zip(values) {
            field.copy_from_slice(&value.to_le_bytes()[..field.len()]);
        }
    }

    /// Those to clear, and those that may be loaded elsewhere, as any may that follows an `AT`.
    fn listed_sections<'p>(
        &'p self,
        plan: &'p Plan<'_>,
    ) -> impl Iterator<Item = (OutputId, &'p OutputSection<'p>)> {
        let says_at = |output: &OutputSection<'_>| {
            output.rule.is_some_and(|it| it.load_address.is_some() || it.home.load_region.is_some())
        };
        let first_at = plan.outputs.iter().position(says_at);
        let is_zeroed = |id| {
            let name = self.section(id).name;
            name.starts_with(b".bss") || name.starts_with(b".sbss") || name == b"COMMON"
        };
        plan.existing().filter(move |&(id, output)| {
            let may_move = first_at.is_some_and(|first| id.index() >= first);
            output.has(elf::SHF_ALLOC)
                && if output.has_bytes() { may_move } else { output.sections().any(is_zeroed) }
        })
    }
}

impl Pass<'_, '_> {
    /// For the end of a pass.
    pub(super) fn landmark(&mut self, landmark: Landmark) -> Value {
        let chosen =
            |name: &&str| self.layout.value(self.linker, self.linker.lookup(name.as_bytes()), 0);
        if let Some(value) = landmark.overrides().iter().find_map(chosen) {
            return value;
        }
        let (variables, memory) = self.memory_of_variables();
        Value::absolute(match (landmark, memory) {
            (Landmark::Stack, Some(end)) => end - end % STACK_ALIGN,
            (Landmark::Stack, None) => {
                let message = "the start-up code needs a stack: let the script define `__stack` \
                               as its top, or describe the RAM in `MEMORY`";
                return self.fault(Span::NONE, message.into());
            }
            (Landmark::HeapStart, _) => {
                align_up(self.end_of_sections(variables, memory), STACK_ALIGN)
            }
            // The last byte, since a region may end with the address space.
            (Landmark::HeapEnd, _) => {
                memory.map_or(variables | (UNKNOWN_MEMORY - 1), |end| end.wrapping_sub(1))
            }
            (Landmark::GlobalPointer, _) => variables,
            (Landmark::Table, _) => {
                let Some(table) =
                    self.linker.section_table.and_then(|it| self.layout.placement(it))
                else {
                    let message = "the start-up code needs `.rodata`, which the script discards";
                    return self.fault(Span::NONE, message.into());
                };
                let extent = self.layout.extents[table.output];
                extent.load_address.wrapping_add(table.address - extent.address)
            }
            (Landmark::Hooks(kind, is_end), _) => {
                self.hooks(kind).map_or(variables, |it| it[usize::from(is_end)])
            }
        })
    }

    /// An address among the variables, and the end of the region that has them.
    fn memory_of_variables(&self) -> (u64, Option<u64>) {
        let mut writable = self.plan.existing().filter(|it| it.1.has(elf::SHF_WRITE));
        let bss = self.plan.by_name.get(&b".bss"[..]).filter(|&&id| self.plan.outputs[id].exists);
        let variables = bss.copied().or(writable.next().map(|it| it.0));
        let regions = self.layout.regions.iter().zip(&self.linker.script.regions);
        let region = match variables.map(|id| self.layout.extents[id].address) {
            Some(address) => regions
                .rev()
                .find(|(it, _)| address.checked_sub(it.origin).is_some_and(|at| at < it.length)),
            None => regions
                .max_by_key(|it| it.1.attributes.split('!').take(1).any(|it| it.contains('w'))),
        };
        let address = variables.map(|id| self.layout.extents[id].address);
        let address = address.or(region.map(|it| it.0.origin)).unwrap_or(self.dot);
        (address, region.map(|(it, _)| it.origin.saturating_add(it.length)))
    }

    /// Where the sections from `start` on end. One that reaches `limit` is a stack.
    fn end_of_sections(&self, start: u64, limit: Option<u64>) -> u64 {
        let allocated = self.plan.existing().filter(|it| it.1.has(elf::SHF_ALLOC));
        let ends = allocated
            .map(|(id, _)| self.layout.extents[id])
            .map(|it| it.address.saturating_add(it.size));
        ends.filter(|&end| limit.is_none_or(|limit| end < limit)).fold(start, u64::max)
    }

    /// Their start and their end, if there are any.
    fn hooks(&mut self, kind: SectionType) -> Option<[u64; 2]> {
        let (mut start, mut end, mut total, mut is_sorted) = (u64::MAX, 0, 0, true);
        let mut first_output = None;
        for (id, section) in self.linker.kept_sections().filter(|it| it.1.kind == kind) {
            let Some(placement) = self.layout.placement(id) else { continue };
            start = start.min(placement.address);
            end = end.max(placement.address.saturating_add(section.size()));
            total += section.size();
            is_sorted &= *first_output.get_or_insert(placement.output) == placement.output;
        }
        first_output?;
        if !is_sorted || end - start != total {
            let message = "constructors or destructors lie apart: the script needs rules such as \
                           `.init_array : { KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) .init_array)) }`";
            self.fault(Span::NONE, message.into());
        }
        Some([start, end])
    }
}
