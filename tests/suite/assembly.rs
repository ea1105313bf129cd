//! The text forms stand for the same program: `-S` through GNU as, and IR and `-E` read back.

use std::fs;

use crate::support::{Scratch, on_both_processors, repository, sources_in};

/// Runs `script`, which turns `$source` into `$made`, and then the program that this holds.
fn check_each_program(processor: &str, made: &str, script: &str) {
    let scratch = Scratch::new();
    for source in sources_in(&repository("tests/programs")) {
        let kempe = format!("kempe --target {processor} --verify -w");
        let variables = format!("source='{}' made={made} kempe='{kempe}'", source.display());
        scratch.quietly(&format!("{variables}; {script}"));
        let input = fs::read(source.with_extension("in")).unwrap_or_default();
        let ran =
            scratch.sh_with_input(&format!("kempe run --target {processor} -O0 {made}"), &input);
        let expected = fs::read(source.with_extension("out")).unwrap();
        let expected = String::from_utf8_lossy(&expected);
        let actual = ran.as_expected_result();
        assert!(actual.trim_end() == expected.trim_end(), "{}: {ran}", source.display());
    }
}

fn listings_assemble(processor: &str) {
    for flags in ["-O0 -fno-pic", "-O2 -fPIC"] {
        let assemble = format!("{processor}-linux-gnu-as --fatal-warnings a.s -o $made");
        let script = format!(r#"$kempe {flags} -S "$source" -o a.s; {assemble}"#);
        check_each_program(processor, "a.o", &script);
    }
}

on_both_processors!(listings_assemble);

#[test]
fn optimized_ir_reads_back() {
    check_each_program("x86_64", "a.kir", r#"$kempe --emit ir "$source" -o $made"#);
}

#[test]
fn preprocessed_text_gives_the_same_object() {
    let scratch = Scratch::new();
    let sources = sources_in(&repository("examples"));
    for source in sources.iter().filter(|path| path.extension().is_some_and(|it| it == "c")) {
        fs::copy(source, scratch.path("a.c")).unwrap();
        scratch.quietly("kempe -E a.c -o a.i; kempe -c a.c; kempe -c a.i -o b.o");
        scratch.quietly("objcopy -N a.c a.o; objcopy -N a.i b.o; cmp a.o b.o");
    }
}
