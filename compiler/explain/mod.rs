//! What the analyses found and the passes decided, in the source's own names.
//!
//! [`explain`](crate::explain()) compiles a source, and answers a [`Question`] about it with an
//! [`Explanation`]. `docs/explain.md` has the definitions and a walk-through.

// Nothing is analysed a second way for show. The tables come from the optimizer's own analyses,
// run on the program as written. The rest renders what the passes recorded as they compiled it.

mod chains;
mod data;
mod evidence;
mod notation;
mod outcome;
mod question;
mod remarks;
mod render;
mod study;
mod tables;
mod text;
pub(crate) mod warnings;

pub use data::*;
pub(crate) use evidence::Evidence;
pub use question::{Format, Question, Topic};

use crate::{analysis, ir};
use chains::Chains;
use evidence::Case;
use study::Study;

/// Fails with a message if the question names a function or a line that does not exist.
pub(crate) fn answer(evidence: &Evidence, question: &Question) -> Result<Explanation, String> {
    let case = Case::new(evidence);
    if question.whole_program && case.written("main").is_none() {
        return Err(format!("`{}` is no whole program: it has no `main`", evidence.file.name));
    }
    let effects = analysis::Effects::new(&evidence.written, question.whole_program);
    let chains = Chains::new(&case, &effects);
    let studies: Vec<_> =
        subjects(&case, question)?.into_iter().map(|it| Study::new(&case, &effects, it)).collect();
    let mut explanation = Explanation {
        version: data::VERSION,
        file: evidence.file.name.to_string(),
        target: evidence.target.clone(),
        level: evidence.level as u8,
        functions: tables::tabulate_all(&studies, &chains, question),
        remarks: remarks::collect(&case, &chains, &studies, question),
        text: String::new(),
    };
    explanation.text = render::render(&explanation, &case, &studies, question);
    Ok(explanation)
}

/// The functions that the question is about. Those of headers must be asked for by name.
fn subjects<'e>(case: &Case<'e>, question: &Question) -> Result<Vec<&'e ir::Function>, String> {
    let Evidence { written, file, .. } = case.evidence;
    let own = written.functions.iter().filter(|function| case.text.line(function.span).is_some());
    let mut subjects: Vec<_> = match &question.function {
        None => own.collect(),
        Some(name) => match case.written(name) {
            Some(function) => vec![function],
            None => {
                let nearby = own.map(|function| written.name(function.symbol));
                let known = match text::list(nearby.map(text::quoted)) {
                    none if none.is_empty() => none,
                    some => format!(", only {some}"),
                };
                return Err(format!("`{}` defines no function `{name}`{known}", file.name));
            }
        },
    };
    if let Some(line) = question.line {
        let last = case.text.line_count();
        if line == 0 || line > last {
            return Err(format!("`{}` has no line {line}: its last is {last}", file.name));
        }
        subjects.retain(|function| case.extent(function).is_some_and(|it| it.contains(&line)));
        if let Some(name) = question.function.as_ref().filter(|_| subjects.is_empty()) {
            return Err(format!("line {line} is not in `{name}`"));
        }
    }
    Ok(subjects)
}
