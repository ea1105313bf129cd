//! `long double`, `_Float128` and `__int128`, against gcc and its libraries.

use crate::support::{HELLO, Scratch, on_both_processors, qemu, repository};

/// Each is a source in `tests/sweeps`, with its flags.
const SWEEPS: [&str; 3] = ["long_floats.c", "long_floats.c -DQUAD", "wide_integers.c"];

/// Each of `scripts` builds and runs `$source`, and must print what gcc's build does.
fn agree_with_gcc(processor: &str, rounds: u32, scripts: &[String]) {
    let (scratch, run) = (Scratch::with(&[]), qemu(processor));
    let reference =
        format!("{processor}-linux-gnu-gcc -static $source -o b -lm -latomic; {run} ./b");
    for sweep in SWEEPS {
        let source =
            format!("-w -DROUNDS={rounds} {}/{sweep}", repository("tests/sweeps").display());
        let output = |script: &str| scratch.quietly(&script.replace("$source", &source));
        let expected = output(&reference);
        scripts.iter().for_each(|script| assert_eq!(output(script), expected, "{script}"));
    }
}

fn code_and_library_agree_with_gcc(processor: &str) {
    let run = qemu(processor);
    let script =
        |flags| format!("kempe --verify $source --target {processor}{flags} -o a; {run} ./a");
    let builds = [" -O0", "-linux-gnu -O1 -static -lm -latomic", " -O2"];
    agree_with_gcc(processor, 20_000, &builds.map(script));
}

fn the_interpreter_agrees_with_gcc(processor: &str) {
    agree_with_gcc(
        processor,
        100,
        &[format!("kempe run --interpret -O2 --target {processor} $source")],
    );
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
