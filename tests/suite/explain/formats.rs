//! The command's flags, and its text, JSON and DOT.

use std::fs;

use kempe::explain::Format;
use kempe::{Emit, Input, Level};
use serde_json::Value;

use super::{HOSTILE, HOSTILE_NAME, TARGETS, explain, options};
use crate::support::{Scratch, repository, sources_in};

/// These depend on the optimizer, or are words for people. Only their shape is promised.
const FREE_TO_CHANGE: [&str; 5] = ["registers", "remarks", "text", "reason", "notes"];

/// Checks that `now` has all that `sample` has. It may have more fields.
fn check_compatible(sample: &Value, now: &Value, path: &str, is_exact: bool) {
    match (sample, now) {
        (Value::Object(fields), Value::Object(_)) => {
            for (name, value) in fields {
                let (path, is_free) = (format!("{path}.{name}"), FREE_TO_CHANGE.contains(&&**name));
                let now = now.get(name).unwrap_or_else(|| panic!("{path} is gone"));
                check_compatible(value, now, &path, is_exact && !is_free);
            }
        }
        (Value::Array(sample), Value::Array(now)) => {
            assert!(!is_exact || sample.len() == now.len(), "{path}: {sample:?} is now {now:?}");
            for (index, (sample, now)) in sample.iter().zip(now).enumerate() {
                check_compatible(sample, now, &format!("{path}[{index}]"), is_exact);
            }
        }
        _ if is_exact => assert_eq!(sample, now, "{path}"),
        (Value::Null, _) | (_, Value::Null) => {}
        _ => assert_eq!(std::mem::discriminant(sample), std::mem::discriminant(now), "{path}"),
    }
}

/// Courses grade against this format, so the sample is never made again.
#[test]
fn json_keeps_all_of_version_1() {
    let read = |name| fs::read_to_string(repository("tests/samples").join(name)).unwrap();
    let scratch = Scratch::with(&[("explain1.c", &read("explain1.c"))]);
    let flags = "--target riscv64 -O1 --registers 3 --iterations --format json";
    let now: Value =
        serde_json::from_str(&scratch.quietly(&format!("kempe explain explain1.c {flags}")))
            .unwrap();
    let sample: Value = serde_json::from_str(&read("explain1.json")).unwrap();
    check_compatible(&sample, &now, "", true);
    assert!(
        now["functions"][1]["registers"]["steps"][0].is_object() && now["remarks"][0].is_object()
    );

    let manual = fs::read_to_string(repository("docs/explain.md")).unwrap();
    let mut work = vec![&now];
    while let Some(value) = work.pop() {
        work.extend(value.as_array().into_iter().flatten());
        for (name, value) in value.as_object().into_iter().flatten() {
            assert!(manual.contains(&format!("`{name}`")), "the manual lacks `{name}`");
            work.push(value);
        }
    }
}

#[test]
fn flags_choose_functions_topics_and_the_output() {
    let source =
        "#include <one.h>\nint f(int a) { return a * FACTOR; }\nint g(int a) { return one(); }\n";
    let header = "static inline int one(void) { return 1; }\n";
    let scratch = Scratch::with(&[("a.c", source), ("inc/one.h", header)]);
    let run =
        |flags: &str| scratch.quietly(&format!("kempe explain a.c -I inc -D FACTOR=7 {flags}"));
    let titles = [
        "== f",
        "== g",
        "== one",
        "Live variables\n",
        "Available",
        "Effects",
        "Registers",
        "round 1",
        "Decisions",
    ];
    let shown = |flags| {
        let text = run(flags);
        titles
            .into_iter()
            .filter(|it| text.contains(it))
            .map(str::trim)
            .collect::<Vec<_>>()
            .join(", ")
    };
    assert_eq!(shown(""), "== f, == g, Live variables, Available, Effects, Registers, Decisions");
    assert_eq!(shown("--function g --show effects,registers"), "== g, Effects, Registers");
    assert_eq!(shown("--function one --show effects"), "== one, Effects");
    assert_eq!(shown("--line 2 --show liveness --iterations"), "== f, Live variables, round 1");
    assert_eq!(shown("--line 2"), "");
    assert!(run("--show available").contains("{a * 7}"));

    let coloured = run("--line 2 -fdiagnostics-color");
    let plain = ["\x1b[0m", "\x1b[1m", "\x1b[36m"]
        .iter()
        .fold(coloured.clone(), |text, it| text.replace(it, ""));
    assert!(coloured.contains("\x1b[36m`a`") && plain == run("--line 2"));

    assert_eq!(run("-o out.txt -fdiagnostics-color"), "");
    assert_eq!(scratch.text("out.txt"), run("--threads 1"));
    assert_eq!(scratch.names(), ["a.c", "inc", "out.txt"]);
}

#[test]
fn bad_questions_are_errors() {
    let scratch = Scratch::with(&[("a.c", "int f(void) { return 1; }\n\n"), ("bad.c", "int f(")]);
    for (arguments, message) in [
        ("a.c --function g", "defines no function `g`, only `f`"),
        ("a.c --line 3", "has no line 3: its last is 2"),
        ("a.c --line 2 --function f", "line 2 is not in `f`"),
        ("a.c --line 0", "--line"),
        ("a.c --show colours", "colours"),
        ("a.c --format pdf", "pdf"),
        ("a.c --whole-program", "it has no `main`"),
        ("a.c -o a.c", "a.c"),
        ("a.c bad.c", "takes one source"),
        ("bad.c -o out.txt", "bad.c:1:"),
        ("missing.c", "missing.c"),
    ] {
        scratch.fails(&format!("kempe explain {arguments}"), &[message]);
    }
    scratch.fails("kempe a.c --line 1", &["belong to `kempe explain`"]);
    assert_eq!(scratch.names(), ["a.c", "bad.c"]);
}

#[test]
fn source_text_stays_text() {
    let (input, options) = (Input::memory(HOSTILE_NAME, HOSTILE), options(TARGETS[0], Level::O2));
    let text =
        |format, line| explain(&input, &options, |it| (it.format, it.line) = (format, line)).text;
    let call = r#"puts("</script>\"\\N&lt;")"#;

    let for_a_terminal = text(Format::Text, Some(2));
    assert!(for_a_terminal.contains("<!--  [2J") && !for_a_terminal.contains('\x1b'));

    let json: Value = serde_json::from_str(&text(Format::Json, None)).unwrap();
    assert_eq!(json["file"], HOSTILE_NAME);
    assert_eq!(json["functions"][0]["blocks"][0]["statements"][0]["text"], call);

    // Graphviz's JSON has each line of text as it is drawn.
    let scratch = Scratch::with(&[("a.dot", &text(Format::Dot, None))]);
    let drawing: Value = serde_json::from_str(&scratch.quietly("dot -Tjson a.dot")).unwrap();
    let objects = drawing["objects"].as_array().unwrap().iter();
    let operations = objects.filter_map(|it| it["_ldraw_"].as_array()).flatten();
    let drawn: Vec<_> = operations.filter_map(|it| it["text"].as_str()).map(str::trim).collect();
    for expected in [call, "less: control flow", "less: interference", "puts()", "live IN {a, b}"] {
        assert!(drawn.contains(&expected), "{expected} is not among {drawn:?}");
    }
}

#[test]
fn the_code_that_is_explained_is_the_code_that_is_compiled() {
    let input = Input::file(repository("examples/calculator.c"));
    for (target, level) in TARGETS.into_iter().flat_map(|it| [(it, Level::O0), (it, Level::O2)]) {
        let options = options(target, level);
        let page = explain(&input, &options, |it| it.format = Format::Html).text;
        let data =
            page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0;
        let data: Value = serde_json::from_str(data).unwrap();
        let mut shown = Vec::new();
        for code in data["code"].as_array().unwrap() {
            let rows = code["assembly"].as_array().unwrap().iter();
            let texts =
                rows.map(|row| code["rows"][row.as_u64().unwrap() as usize][0].as_str().unwrap());
            shown.extend(texts.filter_map(|it| it.strip_prefix("    ")));
        }
        let listing = kempe::compile(&input, Emit::Assembly, &options).output.unwrap();
        let listing = String::from_utf8(listing).unwrap().replace('\t', " ");
        let instructions = listing.lines().filter_map(|it| it.strip_prefix(' '));
        let mut compiled: Vec<_> = instructions.filter(|it| !it.starts_with('.')).collect();
        compiled.sort_unstable();
        shown.sort_unstable();
        assert!(shown.len() > 100 && shown == compiled, "{target} at {level:?}");
    }
}

#[test]
fn the_test_programs_are_explained_in_every_format() {
    let folders = ["examples", "tests/programs/faults", "tests/programs/sysy", "tests/samples"];
    let sources = folders.into_iter().flat_map(|folder| sources_in(&repository(folder)));
    for (index, path) in sources.enumerate() {
        let level = [Level::O2, Level::O1, Level::O0][index % 3];
        let (input, options) = (Input::file(&path), options(TARGETS[index % 2], level));
        for format in [Format::Html, [Format::Text, Format::Dot, Format::Json][index / 3 % 3]] {
            let answer =
                explain(&input, &options, |it| (it.format, it.iterations) = (format, true));
            let is_shown =
                |function: &kempe::explain::Function| answer.text.contains(&function.name);
            assert!(
                !answer.functions.is_empty() && answer.functions.iter().all(is_shown),
                "{path:?}"
            );
        }
    }
}
