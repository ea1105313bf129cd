//! Groups the output sections into the segments that a loader maps, and gives each its place in the file.

use object::elf::{self, ProgramFlags, ProgramType};
use object::write::elf::ProgramHeader;

use super::error::LinkError;
use super::layout::Layout;
use super::plan::{OutputId, OutputSection, Plan};
use super::symbols::Linker;
use crate::elf::MAX_FILE_SIZE;
use crate::index::IndexVec;
use crate::ir::Arch;
use crate::source::Diagnostic;

/// A loader has pages even if the script takes no notice of them.
const LEAST_PAGE_SIZE: u64 = 4096;

struct Group {
    kind: ProgramType,
    flags: Option<ProgramFlags>,
    members: Vec<OutputId>,
}

pub struct Segments {
    pub headers: Vec<ProgramHeader>,
    /// In the file, for each section that is loaded.
    pub offsets: IndexVec<OutputId, Option<u64>>,
}

pub fn header(p_type: ProgramType, p_flags: ProgramFlags) -> ProgramHeader {
    ProgramHeader {
        p_type,
        p_flags,
        p_offset: 0,
        p_vaddr: 0,
        p_paddr: 0,
        p_filesz: 0,
        p_memsz: 0,
        p_align: 1,
    }
}

pub fn headers_size(linker: &Linker<'_>, plan: &Plan<'_>, layout: &Layout) -> u64 {
    let (file, segment) = if linker.flavour().is_64 { (64, 56) } else { (52, 32) };
    let count = groups(linker, plan, layout).map_or(0, |groups| groups.len());
    // RISC-V has one more, for its attributes.
    file + segment * (count as u64 + u64::from(linker.arch == Arch::Riscv))
}

fn permissions(output: &OutputSection<'_>) -> ProgramFlags {
    let only_if = |section, segment: ProgramFlags| if output.has(section) { segment.0 } else { 0 };
    ProgramFlags(
        elf::PF_R.0 | only_if(elf::SHF_WRITE, elf::PF_W) | only_if(elf::SHF_EXECINSTR, elf::PF_X),
    )
}

fn groups(linker: &Linker<'_>, plan: &Plan<'_>, layout: &Layout) -> Result<Vec<Group>, LinkError> {
    let mut placed: Vec<_> =
        plan.existing().filter(|(_, output)| output.has(elf::SHF_ALLOC)).map(|it| it.0).collect();
    if !linker.script.segments.is_empty() {
        return declared_groups(linker, plan, layout, &placed);
    }
    placed.retain(|&id| layout.extents[id].size > 0);
    placed.sort_by_key(|&id| layout.extents[id].address);
    let page = linker.settings.page_size;
    let shares_segment = |&first: &OutputId, &second: &OutputId| {
        let ([a, b], [before, after]) = (
            [first, second].map(|id| layout.extents[id]),
            [first, second].map(|id| &plan.outputs[id]),
        );
        let last = a.address.saturating_add(a.size - 1);
        let moves_along =
            b.load_address.wrapping_sub(b.address) == a.load_address.wrapping_sub(a.address);
        // A page has one set of permissions. Without pages, all that is adjacent goes together.
        let shares_page = last / page == b.address / page
            || page == 1 && b.address.saturating_sub(last) <= b.align;
        let is_adjacent = b.address / page <= (last / page).saturating_add(1)
            && permissions(before) == permissions(after);
        (shares_page || is_adjacent && before.has_bytes() >= after.has_bytes())
            && (moves_along || !after.has_bytes())
    };
    let load = |run: &[OutputId]| Group { kind: elf::PT_LOAD, flags: None, members: run.into() };
    let stack =
        Group { kind: elf::PT_GNU_STACK, flags: Some(elf::PF_R | elf::PF_W), members: Vec::new() };
    Ok(placed.chunk_by(shares_segment).map(load).chain([stack]).collect())
}

/// A section that names no segments is in those of the section before it.
fn declared_groups(
    linker: &Linker<'_>,
    plan: &Plan<'_>,
    layout: &Layout,
    placed: &[OutputId],
) -> Result<Vec<Group>, LinkError> {
    let declared = &linker.script.segments;
    let mut groups: Vec<_> = declared
        .iter()
        .map(|it| Group { kind: it.kind, flags: it.flags.map(ProgramFlags), members: Vec::new() })
        .collect();
    let mut current: Vec<_> =
        groups.iter().position(|group| group.kind == elf::PT_LOAD).into_iter().collect();
    for &id in placed {
        if let Some(home) = plan.outputs[id].home.filter(|home| !home.segments.is_empty()) {
            current.clear();
            for name in home.segments.iter().filter(|name| name.text != "NONE") {
                let missing = || {
                    LinkError::Script(Diagnostic::error(
                        name.span,
                        format!("there is no segment `{}`", name.text),
                    ))
                };
                current
                    .push(declared.iter().position(|it| it.name == name.text).ok_or_else(missing)?);
            }
        }
        current
            .iter()
            .filter(|_| layout.extents[id].size > 0)
            .for_each(|&at| groups[at].members.push(id));
    }
    groups.iter_mut().for_each(|group| group.members.sort_by_key(|&id| layout.extents[id].address));
    Ok(groups)
}

impl Segments {
    pub fn new(linker: &Linker<'_>, plan: &Plan<'_>, layout: &Layout) -> Result<Self, LinkError> {
        let (page, mut end) = (linker.settings.page_size.max(LEAST_PAGE_SIZE), layout.headers_size);
        let mut segments =
            Segments { headers: Vec::new(), offsets: IndexVec::filled(None, plan.outputs.len()) };
        for Group { kind, flags, members } in groups(linker, plan, layout)? {
            let needed = members.iter().fold(0, |all, &id| all | permissions(&plan.outputs[id]).0);
            let mut header = header(kind, flags.unwrap_or(ProgramFlags(needed)));
            if let Some(&first) = members.first() {
                let extent = layout.extents[first];
                // A loader maps whole pages, so the place within one is the same in the file.
                let offset = segments.offsets[first]
                    .unwrap_or(end + extent.address.wrapping_sub(end) % page);
                let holds_headers = layout.loads_headers
                    && end == layout.headers_size
                    && offset <= extent.address.min(page);
                let lead = if holds_headers { offset } else { 0 };
                (header.p_offset, header.p_align) = (offset - lead, page);
                (header.p_vaddr, header.p_paddr) =
                    (extent.address - lead, extent.load_address.wrapping_sub(lead));
                for id in members {
                    let start = layout.extents[id].address - header.p_vaddr;
                    header.p_memsz = start + layout.extents[id].size;
                    if plan.outputs[id].has_bytes() {
                        header.p_filesz = header.p_memsz;
                    }
                    segments.offsets[id].get_or_insert(header.p_offset.saturating_add(start));
                }
                end = end.max(header.p_offset.saturating_add(header.p_filesz));
            }
            if end > MAX_FILE_SIZE {
                return Err(LinkError::TooLarge);
            }
            segments.headers.push(header);
        }
        Ok(segments)
    }
}
