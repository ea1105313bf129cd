//! The source as text, and the phrases that quote it.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::ir::Function;
use crate::source::{SourceFile, SourceMap, Span};

/// A longer quotation loses its middle.
const MAX_QUOTED: usize = 48;
/// A list in a sentence names this many, and counts the rest.
const MAX_LISTED: usize = 12;

/// The explained file. Its lines are counted as an editor does, whatever `#line` says.
pub struct Text<'e> {
    sources: &'e SourceMap,
    file: &'e SourceFile,
    /// The offset of each line in the space of spans.
    starts: Vec<u32>,
}

impl<'e> Text<'e> {
    pub fn new(sources: &'e SourceMap, file: &'e SourceFile) -> Self {
        let later = memchr::memchr_iter(b'\n', &file.text).map(|newline| newline + 1);
        let starts = std::iter::once(0).chain(later.filter(|&start| start < file.text.len()));
        Text { sources, file, starts: starts.map(|start| file.base + start as u32).collect() }
    }

    pub fn line_count(&self) -> u32 {
        self.starts.len() as u32
    }

    /// `None` outside the explained file.
    pub fn line(&self, span: Span) -> Option<u32> {
        let within = self.file.base..=self.file.base + self.file.text.len() as u32;
        within
            .contains(&span.start)
            .then(|| self.starts.partition_point(|&start| start <= span.start) as u32)
    }

    /// The lines from a function's name to its last code.
    pub fn extent(&self, function: &Function) -> Option<RangeInclusive<u32>> {
        let ends = function.blocks.iter().map(|block| block.terminator_origin);
        let spans = function.insts().map(|inst| inst.origin).chain(ends).map(|it| it.span);
        let last = spans.filter_map(|span| self.line(Span { start: span.end, ..span })).max();
        let first = self.line(function.span)?;
        Some(first..=last.unwrap_or(first).max(first))
    }

    pub fn source_line(&self, line: u32) -> String {
        let start = self.starts[line as usize - 1] - self.file.base;
        let bytes = &self.file.text[self.file.line_range(start as usize)];
        String::from_utf8_lossy(bytes).trim_end().to_owned()
    }

    /// "line 4", or "line 4 of list.h".
    pub fn place(&self, span: Span) -> String {
        match (self.line(span), self.sources.position(span)) {
            (Some(line), _) => format!("line {line}"),
            (None, Some(position)) => format!("line {} of {}", position.line, position.file),
            (None, None) => "code that the compiler added".to_owned(),
        }
    }

    /// "line 4", or "lines 4 and 6".
    pub fn places(&self, spans: impl IntoIterator<Item = Span>) -> String {
        let mut spans: Vec<Span> = spans.into_iter().collect();
        spans.sort_unstable();
        spans.dedup_by_key(|span| self.place(*span));
        match spans.iter().map(|&span| self.line(span)).collect::<Option<Vec<u32>>>() {
            Some(lines) if lines.len() > 1 => format!("lines {}", list(lines)),
            _ => list(spans.iter().map(|&span| self.place(span))),
        }
    }

    pub fn snippet(&self, span: Span) -> String {
        snippet(self.sources, span)
    }
}

/// The source of `span`, on one short line.
pub fn snippet(sources: &SourceMap, span: Span) -> String {
    let Some(file) = sources.file(span) else { return String::new() };
    let start = (span.start - file.base) as usize;
    let end = (span.end.saturating_sub(file.base) as usize).clamp(start, file.text.len());
    let words =
        |bytes| String::from_utf8_lossy(bytes).split_whitespace().collect::<Vec<_>>().join(" ");
    if end - start <= MAX_QUOTED {
        return words(&file.text[start..end]);
    }
    let boundary = |at: usize| (start..=at).rfind(|&at| file.text[at] & 0xc0 != 0x80);
    let cut = |at| boundary(at).unwrap_or(at);
    let (head, tail) = (cut(start + MAX_QUOTED / 2), cut(end - MAX_QUOTED / 4));
    format!("{} ... {}", words(&file.text[start..head]), words(&file.text[tail..end]))
}

pub fn quoted(code: impl Display) -> String {
    format!("`{code}`")
}

/// "a", "a and b", "a, b and c".
pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut items = items.into_iter();
    let mut named: Vec<_> = items.by_ref().take(MAX_LISTED).map(|it| it.to_string()).collect();
    let more = items.count();
    named.extend((more > 0).then(|| format!("{more} more")));
    match named.split_last() {
        Some((last, first)) if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => named.concat(),
    }
}

/// "1 load", "2 loads".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
