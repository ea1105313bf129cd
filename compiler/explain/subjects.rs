//! The functions that a question is about.

use super::Question;
use super::text::{self, Text};
use crate::ir::{Function, Module, SymbolId};
use crate::source::{SourceFile, SourceMap};

/// A page takes up to four kilobytes for each instruction as written.
const MAX_PAGE_INSTRUCTIONS: usize = 25_000;

/// Those of headers must be asked for by name. Fails with a message if the question names a
/// function or a line that does not exist, or asks for too large a page.
pub fn subjects(
    sources: &SourceMap,
    file: &SourceFile,
    written: &Module,
    question: &Question,
) -> Result<Vec<SymbolId>, String> {
    let text = Text::new(sources, file);
    let named =
        |name: &str| written.functions.iter().rfind(|it| written.source_name(it.symbol) == name);
    if question.whole_program && named("main").is_none() {
        return Err(format!("`{}` is no whole program: it has no `main`", file.name));
    }
    let own = written.functions.iter().filter(|function| text.line(function.span).is_some());
    let mut subjects: Vec<_> = match &question.function {
        None => own.collect(),
        Some(name) if let Some(function) = named(name) => vec![function],
        Some(name) => {
            let nearby = own.map(|function| written.name(function.symbol));
            let known = match text::list(nearby.map(text::quoted)) {
                none if none.is_empty() => none,
                some => format!(", only {some}"),
            };
            return Err(format!("`{}` defines no function `{name}`{known}", file.name));
        }
    };
    if let Some(line) = question.line {
        let last = text.line_count();
        if line == 0 || line > last {
            return Err(format!("`{}` has no line {line}: its last is {last}", file.name));
        }
        subjects.retain(|function| text.extent(function).is_some_and(|it| it.contains(&line)));
        if let Some(name) = question.function.as_ref().filter(|_| subjects.is_empty()) {
            return Err(format!("line {line} is not in `{name}`"));
        }
    }
    if question.is_page() {
        check_page_size(written, &subjects)?;
    }
    Ok(subjects.iter().map(|function| function.symbol).collect())
}

fn check_page_size(written: &Module, subjects: &[&Function]) -> Result<(), String> {
    let size = |function: &&Function| function.insts().count() + function.blocks.len();
    let total: usize = subjects.iter().map(size).sum();
    let Some(largest) = subjects.iter().max_by_key(|it| size(it)) else { return Ok(()) };
    if total <= MAX_PAGE_INSTRUCTIONS {
        return Ok(());
    }
    let mut message = format!(
        "the page would hold {total} instructions, and its limit is {MAX_PAGE_INSTRUCTIONS}; \
         choose one function with `--function NAME` or `--line N`"
    );
    if size(largest) > MAX_PAGE_INSTRUCTIONS {
        let name = written.source_name(largest.symbol);
        message += &format!(", though `{name}` is so large that only text can explain it");
    }
    Err(message)
}
