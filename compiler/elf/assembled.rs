//! The object of a module that has assembly text, which is made by assembling its listing.
//!
//! Debug information is added afterwards. The listing has a label wherever the origin of the code
//! changes, and those say where the assembler has put it.

use std::ops::Range;

use super::listing::{labelled_listing, origin_label};
use super::{Compiled, object};
use crate::asm::{self, Assembly};
use crate::machine::code::{FunctionCode, INLINE_MARKS};
use crate::source::{Diagnostic, SourceMap, Span};

/// The code must have been compiled with listings.
pub fn assemble_object(
    compiled: Compiled<'_>,
    map: &SourceMap,
    options: &asm::Options,
) -> Result<Assembly, Vec<Diagnostic>> {
    object::check_sizes(compiled).map_err(|error| vec![error])?;
    let listing = labelled_listing(compiled);
    let mut assembly = asm::assemble(listing.as_bytes(), &blame(compiled, &listing), map, options)?;
    if compiled.sources.is_some() {
        let code: Vec<_> = compiled.code.iter().map(|code| as_assembled(code, &assembly)).collect();
        assembly = object::describe_assembled(Compiled { code: &code, ..compiled }, assembly);
    }
    Ok(assembly)
}

/// The text of each `asm`, and where it was written.
fn blame(compiled: Compiled<'_>, listing: &str) -> Vec<(Range<usize>, Span)> {
    let outer = compiled.module.assembly.iter().map(|asm| asm.span);
    let spans =
        outer.chain(compiled.code.iter().flat_map(|code| code.inline_assembly.iter().copied()));
    let [starts, ends] = INLINE_MARKS.map(|mark| listing.match_indices(mark).map(|found| found.0));
    starts.zip(ends).map(|(start, end)| start..end).zip(spans).collect()
}

/// With the offsets and the size that the code has in the end. Its bytes mean nothing.
fn as_assembled(code: &FunctionCode, assembly: &Assembly) -> FunctionCode {
    let place = |index| assembly.label(&origin_label(code.symbol, index).to_string());
    let mut moved = FunctionCode { listing: None, ..code.clone() };
    let Some((home, start)) = place(0) else { return moved };
    // A statement may leave for another section, and a later one come back.
    let mut latest = 0;
    let mut offset = |index| {
        let own = place(index).filter(|place| place.0 == home);
        latest = own.map_or(latest, |(_, offset)| latest.max(offset.saturating_sub(start) as u32));
        latest
    };
    moved.origins.iter_mut().enumerate().for_each(|(index, origin)| origin.0 = offset(index + 1));
    moved.text.bytes.resize(offset(code.origins.len() + 1) as usize, 0);
    moved
}
