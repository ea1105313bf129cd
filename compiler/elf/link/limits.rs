//! Checks that a layout fits: in its regions, in the address space, and without overlaps.

use std::cmp::Reverse;

use object::elf;

use super::error::{LinkError, shown};
use super::input::SectionRef;
use super::layout::{Extent, Layout, Region};
use super::plan::{OutputSection, Plan};
use super::script::Name;
use super::symbols::Linker;
use crate::source::{Diagnostic, Span};

/// How many of a full region's symbols are named.
const LARGEST_SYMBOLS: usize = 5;

pub fn check(linker: &Linker<'_>, plan: &Plan<'_>, layout: &Layout) -> Vec<LinkError> {
    let mut errors = Vec::new();
    for (declared, region) in linker.script.regions.iter().zip(&layout.regions) {
        errors.extend(check_region(linker, plan, layout, &declared.name, region));
    }
    let placed = plan.existing().map(|(id, output)| (output, layout.extents[id]));
    let placed: Vec<_> =
        placed.filter(|(output, extent)| output.has(elf::SHF_ALLOC) && extent.size > 0).collect();
    let limit = if linker.flavour().is_64 { u64::MAX - 1 } else { 1 << 32 };
    let is_beyond = |it: &Extent| it.address.max(it.load_address).saturating_add(it.size) > limit;
    if let Some((output, _)) = placed.iter().find(|(_, extent)| is_beyond(extent)) {
        errors.push(at(
            output,
            format!("the section `{}` ends beyond the address space", shown(output.name)),
        ));
    }
    // Whatever overflows may well overlap too.
    if errors.is_empty() {
        let running = placed.iter().map(|&(output, it)| (it.address, it.size, output));
        let loaded = placed
            .iter()
            .filter(|it| it.0.has_bytes())
            .map(|&(output, it)| (it.load_address, it.size, output));
        errors.extend(
            overlap(running.collect(), "lie").or_else(|| overlap(loaded.collect(), "are loaded")),
        );
    }
    errors.into_iter().map(LinkError::Script).collect()
}

fn at(output: &OutputSection<'_>, message: String) -> Diagnostic {
    Diagnostic::error(output.rule.map_or(Span::NONE, |rule| rule.span), message)
}

fn overlap(mut ranges: Vec<(u64, u64, &OutputSection<'_>)>, verb: &str) -> Option<Diagnostic> {
    ranges.sort_by_key(|range| range.0);
    let [(_, _, first), (address, _, second)] =
        ranges.array_windows().find(|[a, b]| a.0 + a.1 > b.0)?;
    let names = [first, second].map(|output| shown(output.name));
    Some(at(
        second,
        format!("the sections `{}` and `{}` both {verb} at {address:#x}", names[0], names[1]),
    ))
}

fn check_region(
    linker: &Linker<'_>,
    plan: &Plan<'_>,
    layout: &Layout,
    name: &Name,
    region: &Region,
) -> Option<Diagnostic> {
    let is_below = |it: Extent| it.address.max(it.load_address) < region.origin;
    if let Some(&id) = region.members.iter().find(|&&id| is_below(layout.extents[id])) {
        let (output, address) = (&plan.outputs[id], layout.extents[id].address);
        return Some(at(
            output,
            format!(
                "`{}` starts at {address:#x}, below the region `{}`",
                shown(output.name),
                name.text
            ),
        ));
    }
    let (needed, length) = (region.next.saturating_sub(region.origin), region.length);
    let excess = needed.checked_sub(length).filter(|&excess| excess > 0)?;
    let message = format!(
        "the region `{}` overflows by {excess} bytes: it has {length}, and needs {needed}",
        name.text
    );
    let sections =
        region.members.iter().map(|&id| (layout.extents[id].size, plan.outputs[id].name));
    let is_inside = |section: SectionRef| {
        layout.placement(section).is_some_and(|it| region.members.contains(&it.output))
    };
    let symbols =
        linker.definitions_in_force().filter(|&it| linker.section_of(it).is_some_and(is_inside));
    let symbols = symbols.map(|it| (linker.size_of(it), linker.symbol(it).name));
    let mut error = Diagnostic::error(name.span, message);
    for (title, mut sizes) in
        [("sections", sections.collect::<Vec<_>>()), ("symbols", symbols.collect())]
    {
        sizes.retain(|&(size, _)| size > 0);
        sizes.sort_by_key(|&(size, _)| Reverse(size));
        let shown: Vec<_> = sizes
            .iter()
            .take(LARGEST_SYMBOLS)
            .map(|&(size, name)| format!("`{}` ({size})", shown(name)))
            .collect();
        if !shown.is_empty() {
            error = error
                .with_note(Span::NONE, format!("its largest {title} are {}", shown.join(", ")));
        }
    }
    Some(error)
}
