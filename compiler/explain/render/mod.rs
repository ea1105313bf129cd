//! Writes an explanation in one of its formats.

mod dot;
mod grid;
mod html;
mod remarks;
mod text;

use super::evidence::Case;
use super::study::Study;
use super::{EffectKind, Explanation, Format, Question};

pub fn render(
    explanation: &Explanation,
    case: &Case,
    studies: &[Study],
    question: &Question,
) -> String {
    match question.format {
        Format::Text => text::render(explanation, &case.text, question),
        Format::Json => to_json(explanation) + "\n",
        Format::Dot => dot::render(explanation, question),
        Format::Html => html::render(explanation, case, studies, question),
    }
}

fn to_json(data: &impl serde::Serialize) -> String {
    serde_json::to_string(data).expect("strings, numbers and lists always serialize")
}

/// `{a, b}`.
fn set(names: &[String]) -> String {
    format!("{{{}}}", names.join(", "))
}

/// An entry of a summary, after "may".
fn effect(kind: EffectKind, global: Option<&str>) -> String {
    let global = global.unwrap_or("any global");
    match kind {
        EffectKind::Changes => return format!("change {global}"),
        EffectKind::Reads => return format!("read {global}"),
        EffectKind::StoresThroughPointer => "store through a pointer",
        EffectKind::LoadsThroughPointer => "load through a pointer",
        EffectKind::CallsThroughPointer => "call through a pointer",
        EffectKind::CallsUnknown => "call unknown code",
        EffectKind::Acts => "do input or output",
        EffectKind::Loops => "run for ever",
    }
    .to_owned()
}

/// Keeps a source's control characters from steering a terminal or a renderer.
fn printable(text: &str) -> String {
    text.chars().map(|it| if it.is_control() && it != '\n' { ' ' } else { it }).collect()
}
