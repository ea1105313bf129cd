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
mod subjects;
mod tables;
mod text;
pub(crate) mod warnings;

pub use data::*;
pub(crate) use evidence::Evidence;
pub use question::{Format, Question, Topic};
pub(crate) use subjects::subjects;

use rustc_hash::FxHashSet;

use crate::{analysis, ir};
use chains::Chains;
use evidence::Case;
use study::Study;

/// `subjects` are functions of the program as written.
pub(crate) fn answer(
    evidence: &Evidence,
    subjects: &[ir::SymbolId],
    question: &Question,
) -> Explanation {
    let case = Case::new(evidence);
    let effects = analysis::Effects::new(&evidence.written, question.whole_program);
    let chains = Chains::new(&case, &effects);
    let subjects: FxHashSet<_> = subjects.iter().collect();
    let functions = evidence.written.functions.iter().filter(|it| subjects.contains(&it.symbol));
    let studies: Vec<_> = functions.map(|it| Study::new(&case, &effects, it)).collect();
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
    explanation
}
