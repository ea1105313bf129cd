//! One self-contained page: the files in `page/`, around the explanation as JSON.
//!
//! The script puts all that comes from the source into text nodes, so none of it becomes markup.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::to_json;
use crate::explain::evidence::Case;
use crate::explain::study::Study;
use crate::explain::{Explanation, Question};
use crate::ir::Origin;
use crate::ir::text::Printer;

const PAGE: &str = include_str!("page/page.html");
const STYLES: &str = concat!(include_str!("page/basics.css"), include_str!("page/page.css"));
/// Each after those that it imports.
const MODULES: [&str; 15] = [
    include_str!("page/dom.js"),
    include_str!("page/state.js"),
    include_str!("page/links.js"),
    include_str!("page/stepper.js"),
    include_str!("page/layout.js"),
    include_str!("page/graph.js"),
    include_str!("page/source.js"),
    include_str!("page/code.js"),
    include_str!("page/dataflow.js"),
    include_str!("page/colours.js"),
    include_str!("page/ranges.js"),
    include_str!("page/interference.js"),
    include_str!("page/registers.js"),
    include_str!("page/calls.js"),
    include_str!("page/main.js"),
];

/// What `page/types.d.ts` declares.
#[derive(Serialize)]
struct Page<'e> {
    explanation: &'e Explanation,
    source: Vec<String>,
    /// The line to open at.
    line: Option<u32>,
    /// One for each function of the explanation.
    code: Vec<Code>,
}

#[derive(Serialize)]
struct Code {
    last_line: Option<u32>,
    /// Each once, since most are the same after most passes. The rest are indices into these.
    rows: Vec<Row>,
    /// The function at the start, and after each pass that changed it.
    stages: Vec<Stage>,
    assembly: Vec<usize>,
}

/// A line of a listing, its source, and the call in the function's own text that inlined it.
#[derive(Serialize)]
struct Row(String, Option<u32>, Option<u32>);

#[derive(Serialize)]
struct Stage {
    pass: &'static str,
    rows: Vec<usize>,
}

pub fn render(
    explanation: &Explanation,
    case: &Case,
    studies: &[Study],
    question: &Question,
) -> String {
    let page = Page {
        explanation,
        source: (1..=case.text.line_count()).map(|line| case.text.source_line(line)).collect(),
        line: question.line,
        code: studies.iter().map(code).collect(),
    };
    // Without a `<`, the data can neither end its element nor open a comment.
    let data = to_json(&page).replace('<', "\\u003c");
    // The data goes in last, so that nothing in it is taken for a placeholder.
    PAGE.replacen("/* styles */", STYLES, 1).replacen("/* script */", &script(), 1).replacen(
        "/* data */",
        &data,
        1,
    )
}

/// Joins the modules into one, which then needs no imports.
fn script() -> String {
    let statements = MODULES.iter().flat_map(|module| module.split_inclusive(";\n"));
    statements.filter(|it| !it.lines().any(|line| line.starts_with("import "))).collect()
}

fn code(study: &Study) -> Code {
    let Study { case, fate, function, .. } = *study;
    let (written, assembly) =
        (Printer::new(&case.evidence.written, function).listing(), fate.assembly());
    let row = |text: String, origin: Origin| {
        let call = origin.inlined.and_then(|_| case.text.line(fate.own_span(origin)));
        Row(text, case.text.line(origin.span), call)
    };
    let (mut rows, mut indices) = (Vec::new(), FxHashMap::default());
    let dumps = fate.dumps.iter().map(|dump| (dump.pass, &dump.listing));
    let mut listings: Vec<_> = [("lower", &written)].into_iter().chain(dumps).collect();
    listings.dedup_by(|after, before| after.1.text == before.1.text);
    let mut stages = Vec::new();
    for (pass, listing) in listings {
        let lines = listing.text.lines().zip(&listing.origins).map(|(text, origin)| {
            *indices.entry((text, origin.moved())).or_insert_with(|| {
                rows.push(row(case.with_names(text, |_| None), *origin));
                rows.len() - 1
            })
        });
        stages.push(Stage { pass, rows: lines.collect() });
    }
    let first = rows.len();
    rows.extend(assembly.into_iter().map(|(text, origin)| match origin {
        Some(origin) => row(format!("    {text}"), origin),
        None => row(text, Origin::default()),
    }));
    let assembly = (first..rows.len()).collect();
    Code { last_line: case.text.extent(function).map(|lines| *lines.end()), rows, stages, assembly }
}
