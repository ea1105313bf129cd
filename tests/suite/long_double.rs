//! `long double`, whose results differ between the processors, against gcc and its libraries.

use crate::support::{HELLO, Scratch, on_both_processors, qemu, repository};

/// The outputs of the sweep as gcc builds it, and of `script`, which finds it in `a.c`.
fn sweep(processor: &str, rounds: u32, script: &str) -> [String; 2] {
    let source = std::fs::read_to_string(repository("tests/long_double/sweep.c")).unwrap();
    let scratch = Scratch::with(&[("a.c", &format!("#define ROUNDS {rounds}\n{source}"))]);
    let run = qemu(processor);
    let reference = format!("{processor}-linux-gnu-gcc -w -static a.c -o b -lm; {run} ./b");
    [&reference, script].map(|script| scratch.quietly(script))
}

fn code_and_library_agree_with_gcc(processor: &str) {
    for level in ["-O0", "-O2"] {
        let run = qemu(processor);
        let script = format!("kempe --target {processor} {level} --verify -w a.c -o a; {run} ./a");
        let [expected, found] = sweep(processor, 20_000, &script);
        assert_eq!(found, expected, "at {level}");
    }
}

fn the_interpreter_agrees_with_gcc(processor: &str) {
    let script = format!("kempe run --interpret --target {processor} -w a.c");
    let [expected, found] = sweep(processor, 100, &script);
    assert_eq!(found, expected);
}

fn only_its_users_link_the_code_for_it(processor: &str) {
    let has_code = |source: &str| {
        let script = format!("kempe --target {processor} -O0 a.c -o a; nm a");
        let symbols = Scratch::with(&[("a.c", source)]).quietly(&script);
        ["strtold", "divide_by_base"].map(|name| symbols.contains(name))
    };
    let echo = |ty, conversion| {
        let body = format!(r#"{ty} x; scanf("{conversion}", &x); printf("{conversion}", x)"#);
        HELLO.replace(r#"puts("hello")"#, &body)
    };
    assert_eq!(has_code(&echo("double", "%lf")), [false; 2]);
    assert_eq!(has_code(&echo("long double", "%Lf")), [true; 2]);
}

on_both_processors!(
    code_and_library_agree_with_gcc,
    the_interpreter_agrees_with_gcc,
    only_its_users_link_the_code_for_it,
);
