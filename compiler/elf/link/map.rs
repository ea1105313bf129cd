//! Says where everything went: the map, how full the regions are, and what was left out.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::error::shown;
use super::input::{Fate, SectionRef};
use super::layout::Layout;
use super::plan::Plan;
use super::symbols::{Linker, Meaning};

/// The headings and columns are those of GNU ld, which tools read.
pub fn map(linker: &Linker<'_>, plan: &Plan<'_>, layout: &Layout) -> String {
    let digits = if linker.flavour().is_64 { 18 } else { 10 };
    let row = |name: String, address: u64, size: u64| {
        let name =
            if name.len() < 16 { format!("{name:16}") } else { format!("{name}\n{:16}", "") };
        format!("{name}{address:#0digits$x} {size:#10x}")
    };
    let input_row = |id: SectionRef, address| {
        let section = linker.section(id);
        format!(
            "{} {}\n",
            row(format!(" {}", shown(section.name)), address, section.size()),
            linker.files[id.0].name
        )
    };
    let symbol_row = |(address, name): (u64, &[u8])| {
        format!("{:16}{address:#0digits$x}{:16}{}\n", "", "", shown(name))
    };

    let mut text =
        String::from("Archive member included to satisfy reference by file (symbol)\n\n");
    for &(file, symbol) in &linker.loaded_members {
        _ = writeln!(text, "{}\n{:30}({})", linker.files[file].name, "", shown(symbol));
    }
    text += "\nDiscarded input sections\n\n";
    let is_dropped =
        |&id: &SectionRef| matches!(linker.section(id).fate, Fate::Unreached | Fate::Discarded);
    text.extend(linker.all_sections().filter(is_dropped).map(|id| input_row(id, 0)));
    _ = writeln!(
        text,
        "\nMemory Configuration\n\n{:17}{:19}{:19}Attributes",
        "Name", "Origin", "Length"
    );
    for (declared, region) in linker.script.regions.iter().zip(&layout.regions) {
        let [origin, length] = [region.origin, region.length].map(|it| format!("{it:#0digits$x}"));
        _ = writeln!(
            text,
            "{:16} {origin:18} {length:18} {}",
            declared.name.text, declared.attributes
        );
    }

    text += "\nLinker script and memory map\n\n";
    let address = |meaning| layout.value(linker, meaning, 0).map(|it| it.bits);
    text.extend(
        linker
            .scripted
            .entries()
            .filter_map(|(id, it)| Some(symbol_row((address(Meaning::Scripted(id))?, it.name)))),
    );
    let mut symbols = FxHashMap::<_, Vec<_>>::default();
    for symbol in linker.definitions_in_force().filter(|&it| linker.symbol(it).is_listed()) {
        let entry =
            address(Meaning::Defined(symbol)).map(|address| (address, linker.symbol(symbol).name));
        symbols.entry(linker.section_of(symbol)).or_default().extend(entry);
    }
    for (id, output) in plan.existing() {
        let extent = layout.extents[id];
        _ = write!(text, "\n{}", row(shown(output.name), extent.address, extent.size));
        if extent.load_address != extent.address {
            _ = write!(text, " load address {:#0digits$x}", extent.load_address);
        }
        text.push('\n');
        for section in output.sections().filter(|&it| linker.section(it).size() > 0) {
            text += &input_row(section, layout.placement(section).map_or(0, |it| it.address));
            let mut own = symbols.remove(&Some(section)).unwrap_or_default();
            own.sort_unstable();
            text.extend(own.into_iter().map(symbol_row));
        }
    }
    text
}

pub fn memory_usage(linker: &Linker<'_>, layout: &Layout) -> String {
    let amount = |bytes: u64| {
        let units = [(30, "GB"), (20, "MB"), (10, "KB")];
        let unit =
            units.into_iter().find(|&(shift, _)| bytes > 0 && bytes.trailing_zeros() >= shift);
        unit.map_or(format!("{bytes:11} B"), |(shift, name)| {
            format!("{:10} {name}", bytes >> shift)
        })
    };
    let mut text = String::from("Memory region         Used Size  Region Size  %age Used\n");
    for (declared, region) in linker.script.regions.iter().zip(&layout.regions) {
        let used = region.next.saturating_sub(region.origin);
        let percent = used as f64 * 100.0 / region.length.max(1) as f64;
        _ = writeln!(
            text,
            "{:>16}: {}{}    {percent:6.2}%",
            declared.name.text,
            amount(used),
            amount(region.length)
        );
    }
    text
}

pub fn unused_sections(linker: &Linker<'_>) -> String {
    let unused = linker.all_sections().map(|id| (linker.section(id), &linker.files[id.0].name));
    let unused =
        unused.filter(|(section, _)| section.fate == Fate::Unreached && section.size() > 0);
    unused
        .map(|(section, file)| {
            format!("removing unused section '{}' in file '{file}'\n", shown(section.name))
        })
        .collect()
}
