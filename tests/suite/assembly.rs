//! The text forms stand for the same program: `-S` through an assembler, and IR and `-E` read back.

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

/// The two differ only in what pads the code, and in the order of `lock` and `data16`.
fn listings_give_the_code_of_objects(processor: &str) {
    let scratch = Scratch::new();
    let show = |name: &str| {
        let text = scratch.quietly(&format!(
            "{processor}-linux-gnu-ld --no-relax --unresolved-symbols=ignore-all -e 0 {name}.o -o {name}
             {processor}-linux-gnu-objdump -dz -j .text {name}
             {processor}-linux-gnu-readelf -x .rodata -x .data {name} 2>&1 | grep -v Warning || true"
        ));
        let is_padding =
            |line: &&str| ["int3", "nop", "xchg   %ax,%ax"].iter().any(|it| line.contains(it));
        let has_content = |line: &&str| line.starts_with(' ') && line.matches('\t').count() != 1;
        let code = |line: &str| line.split(['<', '#']).next().unwrap().replace("f0 66", "66 f0");
        text.lines().filter(has_content).filter(|it| !is_padding(it)).map(code).collect::<Vec<_>>()
    };
    let flags = ["-O0 -fno-pic", "-O2 -fPIC", "-O2 -g"].into_iter().cycle();
    let sources = sources_in(&repository("tests/programs"));
    for (source, flags) in sources.iter().filter(|it| it.extension().unwrap() == "c").zip(flags) {
        let kempe = format!("kempe --target {processor} -w {flags}");
        let source = source.display();
        scratch.quietly(&format!(
            "{kempe} -c '{source}' -o direct.o; {kempe} -S '{source}' -o a.s; {kempe} -c a.s"
        ));
        let (direct, listed) = (show("direct"), show("a"));
        assert!(direct.len() > 10 && direct.len() == listed.len(), "{source} {flags}");
        assert_eq!(direct.iter().zip(&listed).find(|(a, b)| a != b), None, "{source} {flags}");
    }
}

on_both_processors!(listings_give_the_code_of_objects);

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
