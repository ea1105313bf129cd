//! Lua, zlib, SQLite and zstd, unmodified from their crates, give the results that they give under gcc.

#[path = "../../benches/libraries/mod.rs"]
mod libraries;

use std::fs;

use crate::support::{Scratch, on_both_processors, qemu, repository};
use libraries::{Crates, Library};

pub fn small_libraries() -> [Library; 2] {
    Crates::of(&repository("")).unwrap().small(&repository("benches/libraries")).unwrap()
}

fn large_libraries() -> [Library; 2] {
    Crates::of(&repository("")).unwrap().large(&repository("tests/libraries")).unwrap()
}

fn check(processor: &str, build: &str) {
    check_each(small_libraries(), processor, build);
}

/// Runs `build`, which makes `a.out` of the flags and sources in `"$@"`, on each library.
fn check_each(libraries: [Library; 2], processor: &str, build: &str) {
    for library in libraries {
        let sources = library.sources.iter().chain([&library.workload]);
        let words = library.flags.iter().cloned().chain(sources.map(|it| it.display().to_string()));
        let words: String = words.map(|word| format!(" '{word}'")).collect();
        let scratch = Scratch::new();
        // Not quietly: glibc has the linker warn of Lua's `tmpnam`, whoever compiles it.
        scratch.sh(&format!("set --{words}; {build}")).succeeds();

        let input = fs::read(library.workload.with_extension("in")).unwrap_or_default();
        let ran = scratch.sh_with_input(&format!("{} ./a.out", qemu(processor)), &input);
        let expected = fs::read_to_string(library.workload.with_extension("out")).unwrap();
        assert_eq!(ran.as_expected_result(), expected, "{}: {}", library.name, ran.stderr);
    }
}

fn file_by_file(processor: &str, level: &str) {
    let kempe = format!("kempe --target {processor}-linux-gnu --verify {level}");
    check(processor, &format!(r#"{kempe} -c "$@"; {kempe} ./*.o -lm"#));
}

fn at_o0(processor: &str) {
    file_by_file(processor, "-O0");
}

fn at_o2(processor: &str) {
    file_by_file(processor, "-O2");
}

fn as_a_whole_program(processor: &str) {
    check(processor, &format!(r#"kempe --target {processor}-linux-gnu --verify "$@" -lm"#));
}

fn with_debug_information(processor: &str) {
    let kempe = format!("kempe --target {processor}-linux-gnu -Wl,--build-id=none");
    let build = format!(
        r#"{kempe} "$@" -lm -o plain; {kempe} --verify -g "$@" -lm
        llvm-dwarfdump --verify --quiet a.out
        llvm-dwarfdump a.out | grep -q DW_TAG_inlined_subroutine
        {processor}-linux-gnu-strip plain a.out; cmp plain a.out"#
    );
    check(processor, &build);
}

fn sqlite_and_zstd(processor: &str) {
    let kempe = format!("kempe --target {processor}-linux-gnu --verify");
    check_each(large_libraries(), processor, &format!(r#"{kempe} -c "$@"; {kempe} ./*.o -lm"#));
}

on_both_processors!(sqlite_and_zstd, at_o0, at_o2, as_a_whole_program, with_debug_information);

#[test]
fn the_expected_results_are_gccs() {
    check("x86_64", r#"gcc -w "$@" -lm"#);
    check_each(large_libraries(), "x86_64", r#"gcc -w "$@" -lm"#);
}
