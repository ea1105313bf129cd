//! The line table.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{Placed, UnitWriter, origin_ranges};
use crate::index::IndexVec;
use crate::ir::{Function, InlineId, Origin};
use crate::machine::code::FunctionCode;
use crate::source::{Position, SourceMap};

pub struct Row {
    /// The entry of `FunctionCode::origins` at which it starts.
    pub origin: usize,
    /// Line zero stands for code that belongs to no line.
    pub position: Position,
    /// A debugger stops here.
    pub is_statement: bool,
    pub ends_prologue: bool,
}

/// The rows of one function. Several may share an address, and the last of those owns the code.
pub fn rows(sources: &SourceMap, function: &Function, code: &FunctionCode) -> Vec<Row> {
    let Some(position) = sources.position(function.span) else { return Vec::new() };
    let mut rows = vec![Row { origin: 0, position, is_statement: true, ends_prologue: false }];
    let mut latest_stop: Option<(Arc<str>, u32, Option<InlineId>)> = None;
    let mut is_entered = IndexVec::filled(false, function.inlined_calls.len());
    let mut is_in_prologue = true;
    for (index, range) in origin_ranges(code).enumerate() {
        latest_stop.take_if(|_| range.snapshot.is_some_and(|it| it.follows_label));
        let is_statement =
            range.snapshot.map_or(range.origin.span != function.span, |it| it.is_statement);
        // gdb takes the second row for the end of the prologue when it steps into a function.
        let is_preamble = rows.len() == 1 && !is_statement && range.origin.inlined.is_none();
        if range.start == range.end || is_preamble {
            continue;
        }
        // A line that only makes an inlined call has no code, but it should take a breakpoint.
        let mut origins: SmallVec<[Origin; 4]> = smallvec![range.origin];
        while let Some(call) = origins[origins.len() - 1].inlined.filter(|_| is_statement)
            && !std::mem::replace(&mut is_entered[call], true)
        {
            origins.push(function.inlined_calls[call].site);
        }
        for origin in origins.into_iter().rev() {
            let last = &rows[rows.len() - 1].position;
            let nowhere = || Position { file: Arc::clone(&last.file), line: 0, column: 0 };
            let position = sources.position(origin.span).unwrap_or_else(nowhere);
            let stop = || (Arc::clone(&position.file), position.line, origin.inlined);
            let is_statement =
                is_statement && position.line != 0 && latest_stop.replace(stop()) != Some(stop());
            let ends_prologue = is_statement
                && range.snapshot.is_none_or(|it| it.is_in_entry)
                && std::mem::take(&mut is_in_prologue);
            if is_statement || position != *last {
                rows.push(Row { origin: index, position, is_statement, ends_prologue });
            }
        }
    }
    rows[0].ends_prologue = is_in_prologue;
    rows
}

impl UnitWriter<'_> {
    pub(super) fn line_sequence(&mut self, placed @ Placed { function, code, .. }: Placed) {
        self.unit.line_program.begin_sequence(Some(placed.address(0)));
        for row in rows(self.program.sources.map, function, code) {
            let file = self.file(&row.position.file);
            let address_offset = self.move_to(placed, code.origins[row.origin].0);
            let next = self.unit.line_program.row();
            next.address_offset = address_offset;
            (next.file, next.line) = (file, row.position.line.into());
            next.column = row.position.column.into();
            (next.is_statement, next.prologue_end) = (row.is_statement, row.ends_prologue);
            self.unit.line_program.generate_row();
        }
        let end = self.move_to(placed, code.text.bytes.len() as u32);
        self.unit.line_program.end_sequence(end);
    }

    /// Gives the distance from the address that the line program last stated.
    fn move_to(&mut self, placed: Placed, offset: u32) -> u64 {
        if !self.code_shrinks() {
            return offset.into();
        }
        self.unit.line_program.set_address(placed.address(offset));
        0
    }
}
