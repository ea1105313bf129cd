//! The HTML page, in headless Chromium. The scripts in `tests/explain` play the reader.

use std::fs;

use kempe::explain::Format;
use kempe::{Input, Level, Options, Target};

use super::{HOSTILE, HOSTILE_NAME, explain, options};
use crate::real_libraries::small_libraries;
use crate::support::{Scratch, repository};

const CHROMIUM: &str = "chromium --headless --no-sandbox --disable-gpu --user-data-dir=profile \
    --disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' --window-size=1400,900";

/// Opens the page for `input`, and runs one of the scenarios of `reader.js` in it.
fn browse(input: &Input, options: &Options, scenario: &str) {
    let page = explain(input, options, |it| it.format = Format::Html).text;
    let reader = fs::read_to_string(repository("tests/explain/reader.js")).unwrap();
    let script = format!("<script type=\"module\">{reader}\nplay({scenario});</script></body>");
    let scratch = Scratch::with(&[("page.html", &page.replacen("</body>", &script, 1))]);
    let document = scratch.sh(&format!("{CHROMIUM} --dump-dom page.html")).succeeds().stdout;
    let verdict = document.split_once("<output>").and_then(|it| it.1.split_once("</output>"));
    assert_eq!(verdict.map(|it| it.0), Some("passed"));
}

#[test]
fn every_view_works_by_keyboard_and_pointer() {
    let mut options = options(Target::Riscv64, Level::O1);
    options.registers = 2.try_into().ok();
    browse(&Input::file(repository("examples/analyses.c")), &options, "lecture");
}

#[test]
fn source_text_stays_text() {
    browse(&Input::memory(HOSTILE_NAME, HOSTILE), &options(Target::X86_64, Level::O2), "hostile");
}

#[test]
fn luas_interpreter_is_shown_in_parts() {
    let [lua, _] = small_libraries();
    let source = lua.sources.iter().find(|it| it.ends_with("lvm.c")).unwrap();
    browse(&Input::file(source), &Options::default(), "large");
}
