//! Each file in `tests/errors` gives exactly the diagnostics that its comments mark.

use std::fs;
use std::path::Path;

use kempe::{Emit, Failure, Input, Level, Options, Severity, Standard, Target};

use crate::support::{repository, sources_in};

const MARKERS: [(&str, Severity); 2] =
    [("error: ", Severity::Error), ("warning: ", Severity::Warning)];

/// A `// error: text` or `// warning: text`. The text is in the message, or is one of the notes.
struct Mark<'a> {
    line: u32,
    severity: Severity,
    text: &'a str,
}

fn marks(source: &str) -> Vec<Mark<'_>> {
    let mut marks = Vec::new();
    for (line, text) in (1..).zip(source.lines()) {
        for comment in text.split("// ").skip(1) {
            marks.extend(MARKERS.iter().filter_map(|&(marker, severity)| {
                Some(Mark { line, severity, text: comment.strip_prefix(marker)?.trim() })
            }));
        }
    }
    marks
}

fn mismatches(path: &Path, level: Level) -> Vec<String> {
    let mut options = Options::default();
    (options.target, options.level, options.verify) = (Target::X86_64, level, true);
    options.warnings.push("all".to_owned());
    let source = String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
    options.warnings.extend(source.starts_with("// -Wextra").then(|| "extra".to_owned()));
    if source.starts_with("// -std=c23") {
        options.standard = Standard::C23;
    }
    let report = kempe::compile(&Input::file(path), Emit::Object, &options);

    let mut marks = marks(&source);
    let mut mismatches = Vec::new();
    let has_error = marks.iter().any(|mark| mark.severity == Severity::Error);
    if marks.is_empty() || report.output.as_ref().err() != has_error.then_some(&Failure::Rejected) {
        mismatches.push(format!(
            "{}: the outcome is {:?}",
            path.display(),
            report.output.map(drop)
        ));
    }
    for diagnostic in &report.diagnostics {
        let position = marks.iter().position(|mark| {
            diagnostic.location().is_some_and(|location| location.line == mark.line)
                && diagnostic.severity() == mark.severity
                && (diagnostic.message().contains(mark.text)
                    || diagnostic.notes().any(|(_, note)| note == mark.text))
        });
        match position {
            Some(position) => _ = marks.remove(position),
            None => mismatches.push(format!("unexpected {diagnostic}")),
        }
    }
    let missing =
        |mark: Mark<'_>| format!("{}:{}: missing {}", path.display(), mark.line, mark.text);
    mismatches.extend(marks.into_iter().map(missing));
    mismatches
}

#[test]
fn diagnostics_match_their_marks_at_every_level() {
    let sources = sources_in(&repository("tests/errors"));
    assert!(!sources.is_empty());
    for level in [Level::O0, Level::O1, Level::O2] {
        let all: Vec<_> = sources.iter().flat_map(|path| mismatches(path, level)).collect();
        assert!(all.is_empty(), "at {level:?}:\n{}", all.join("\n"));
    }
}
