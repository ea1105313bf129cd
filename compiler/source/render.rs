//! Diagnostics as text, in the style of rustc.

use super::{Diagnostic, Severity, SourceMap, Span};
use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use std::ops::Range;

/// How many bytes of a line are shown on each side of a span's start.
const CONTEXT: usize = 100;
/// Messages quote names, which may be of any length.
const MAX_MESSAGE: usize = 1000;

/// The text ends with a newline.
pub fn render(sources: &SourceMap, diagnostic: &Diagnostic, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Warning => Level::WARNING,
        Severity::Error => Level::ERROR,
    };
    let mut title = shorten(&diagnostic.message);
    if let Some(name) = diagnostic.warning_name {
        title += &format!(" [-W{name}]");
    }
    let mut groups = Vec::new();
    let mut group =
        Group::with_title(level.primary_title(title)).elements(excerpt(sources, diagnostic.span));
    for (span, note) in &diagnostic.notes {
        group = match excerpt(sources, *span) {
            Some(excerpt) => {
                groups.push(group);
                Level::NOTE.primary_title(shorten(note)).element(excerpt)
            }
            None => group.element(Level::NOTE.message(shorten(note))),
        };
    }
    groups.push(group);
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&groups) + "\n"
}

fn shorten(message: &str) -> String {
    let kept = message.floor_char_boundary(MAX_MESSAGE);
    if kept == message.len() { message.to_owned() } else { format!("{}...", &message[..kept]) }
}

/// The first line of `span`, with the span underlined.
fn excerpt(sources: &SourceMap, span: Span) -> Option<Element<'static>> {
    let file = sources.file(span)?;
    let start = ((span.start - file.base) as usize).min(file.text.len());
    // The end of a file reads best as the end of its last line.
    let start = start - usize::from(start == file.text.len() && file.text.ends_with(b"\n"));
    let position = file.position(start);
    let range = file.line_range(start);
    let line = &file.text[range.clone()];
    let line = line.strip_suffix(b"\r").unwrap_or(line);
    let column = (start - range.start).min(line.len());
    let end = (column + span.end.saturating_sub(span.start) as usize).min(line.len());
    let (text, marked) = crop(line, column..end);
    let path = position.file.to_string();
    if column > MAX_COLUMN {
        let origin = Origin::path(path).line(position.line as usize).char_column(column + 1);
        return Some(origin.into());
    }
    let snippet = Snippet::source(text).line_start(position.line as usize).path(path);
    Some(snippet.annotation(AnnotationKind::Primary.span(marked)).into())
}

/// The renderer derives the column from the text, so all that precedes a span must be given to
/// it. Beyond this column only the place is named.
const MAX_COLUMN: usize = 1 << 16;

/// The line as UTF-8, without what lies far behind the start of `marked`.
fn crop(line: &[u8], marked: Range<usize>) -> (String, Range<usize>) {
    let kept = line.len().min(marked.start + CONTEXT);
    let end = marked.end.min(kept);
    let mut text = String::from_utf8_lossy(&line[..marked.start.min(MAX_COLUMN)]).into_owned();
    let start = text.len();
    text += &String::from_utf8_lossy(&line[marked.start..end]);
    let marked = start..text.len();
    text += &String::from_utf8_lossy(&line[end..kept]);
    if kept < line.len() {
        text += "...";
    }
    (text, marked)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rendered(text: &[u8], marked: Range<usize>) -> String {
        let sources = SourceMap::default();
        let span = sources.add("a.c", text.to_vec()).span(marked.start, marked.end);
        render(&sources, &Diagnostic::error(span, "bad"), false)
    }

    #[test]
    fn carets_align_under_tabs_and_wide_characters() {
        let text = rendered("\n\t\"漢\" xy;\r\n".as_bytes(), 8..10);
        assert_eq!(text, "error: bad\n --> a.c:2:6\n  |\n2 |     \"漢\" xy;\n  |          ^^\n");
    }

    #[test]
    fn carets_align_after_bytes_that_are_not_utf8() {
        let text = rendered(b"\"\xe9\" x", 4..5);
        assert!(text.ends_with("1 | \"\u{fffd}\" x\n  |     ^\n"), "{text}");
    }

    #[test]
    fn huge_lines_are_cropped_and_keep_their_column() {
        let line = b"x + ".repeat(100_000);
        for column in [0, 40_000, 399_996] {
            let text = rendered(&line, column..column + 1);
            assert!(text.len() < 500 && text.contains(&format!("a.c:1:{}", column + 1)), "{text}");
        }
    }

    #[test]
    fn the_end_of_a_file_has_a_place() {
        assert!(rendered(b"int x\n", 6..6).contains("a.c:1:6"));
        assert!(rendered(b"", 0..0).contains("a.c"));
    }
}
