//! Remarks for a terminal: those on many lines in brief, or those on one line in full.

use std::collections::BTreeSet;

use crate::explain::text::{Text, list, quoted};
use crate::explain::{Explanation, Remark};

const WIDTH: usize = 100;
/// The excerpt has this many of the lines that the remarks speak of.
const MAX_CITED: usize = 12;
/// A longer line of the source is cut.
const MAX_SOURCE_WIDTH: usize = 160;

const SECTIONS: [&str; 3] = ["What happened", "What is live, as written", "What it became"];

fn section(remark: &Remark) -> &'static str {
    match remark.kind {
        "live" | "last-use" => SECTIONS[1],
        "registers" | "code" => SECTIONS[2],
        _ => SECTIONS[0],
    }
}

pub fn of_many_lines(out: &mut String, text: &Text, remarks: &[Remark]) {
    for remarks in remarks.chunk_by(|a, b| a.line == b.line) {
        let number = remarks[0].line;
        *out += &format!("line {number}: {}\n", cut(text.source_line(number).trim()));
        remarks.iter().for_each(|it| remark(out, it));
        *out += "\n";
    }
}

pub fn of_one_line(out: &mut String, text: &Text, explanation: &Explanation, number: u32) {
    let Explanation { file, target, level, functions, remarks, .. } = explanation;
    let owner = match list(functions.iter().map(|it| quoted(&it.name))) {
        none if none.is_empty() => none,
        names => format!(" in {names},"),
    };
    *out += &format!("{file}:{number},{owner} for {target} at -O{level}\n\n");
    excerpt(out, text, number, remarks);
    for title in SECTIONS {
        let mut remarks = remarks.iter().filter(|it| section(it) == title).peekable();
        if remarks.peek().is_some() {
            *out += &format!("{title}\n");
            remarks.for_each(|it| remark(out, it));
            *out += "\n";
        }
    }
    if remarks.is_empty() {
        *out +=
            "The line has no code, even as written: it does nothing, or no path leads to it.\n\n";
    }
}

/// The line among those that its remarks speak of, decisions first.
fn excerpt(out: &mut String, text: &Text, number: u32, remarks: &[Remark]) {
    let mut shown = BTreeSet::from([number]);
    let (decisions, others): (Vec<_>, Vec<_>) =
        remarks.iter().partition(|it| section(it) == SECTIONS[0]);
    for &line in decisions.into_iter().chain(others).flat_map(|it| &it.related) {
        shown.extend((shown.len() <= MAX_CITED).then_some(line));
    }
    let digits = shown.last().unwrap_or(&number).to_string().len().max(2);
    let mut previous = None;
    for line in shown {
        let first = match previous.replace(line) {
            // One line takes no more room than the mark of a gap.
            Some(previous) if previous + 2 >= line => previous + 1,
            Some(_) => {
                *out += &format!("    {:>digits$}\n", "..");
                line
            }
            None => line,
        };
        for line in first..=line {
            let source = cut(&text.source_line(line).replace('\t', "    "));
            let arrow = if line == number { "-->" } else { "" };
            *out += format!("{arrow:3} {line:>digits$} | {source}").trim_end();
            *out += "\n";
        }
    }
    *out += "\n";
}

fn cut(source: &str) -> String {
    match source.char_indices().nth(MAX_SOURCE_WIDTH) {
        Some((end, _)) => format!("{} ...", &source[..end]),
        None => source.to_owned(),
    }
}

fn remark(out: &mut String, Remark { message, pass, instructions, .. }: &Remark) {
    let pass = pass.map(|pass| format!(" [{pass}]")).unwrap_or_default();
    item(out, &format!("{message}{pass}"));
    instructions.iter().for_each(|it| *out += &format!("        {it}\n"));
}

/// An item of a list, wrapped between words but not within code.
pub fn item(out: &mut String, sentence: &str) {
    let mut in_code = false;
    let words = sentence.split(|character| {
        in_code ^= character == '`';
        character == ' ' && !in_code
    });
    const INDENT: usize = 3;
    let mut column = INDENT;
    *out += "  -";
    for word in words {
        let width = 1 + word.chars().count();
        if column > INDENT && column + width > WIDTH {
            *out += "\n   ";
            column = INDENT;
        }
        out.extend([" ", word]);
        column += width;
    }
    *out += "\n";
}
