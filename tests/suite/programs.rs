//! Every program in the repository gives its expected result.

use crate::support::{Scratch, on_both_processors, repository};

const TESTS: &[&str] = &["tests/programs", "examples"];

fn check(folders: &[&str], flags: &str) {
    let folders: String =
        folders.iter().map(|it| format!(" '{}'", repository(it).display())).collect();
    let summary =
        Scratch::new().quietly(&format!("kempe test --verify --timeout 300 {flags}{folders}"));
    // The sources of the firmware are no programs for these targets.
    let skipped = if folders.contains("/examples'") { ", 2 skipped" } else { "" };
    assert!(summary.ends_with(&format!(" passed, 0 failed{skipped}\n")), "{summary}");
}

fn at_o0(processor: &str) {
    check(TESTS, &format!("--target {processor} --qemu -O0"));
}

fn at_o1(processor: &str) {
    check(TESTS, &format!("--target {processor} --qemu -O1"));
}

fn at_o2(processor: &str) {
    check(TESTS, &format!("--target {processor} --qemu -O2"));
}

fn with_few_registers(processor: &str) {
    check(TESTS, &format!("--target {processor} --registers 4"));
}

fn with_glibc(processor: &str) {
    check(TESTS, &format!("--target {processor}-linux-gnu -lm -latomic"));
}

fn interpreted(processor: &str) {
    for level in ["-O0", "-O1", "-O2"] {
        check(&["tests/programs"], &format!("--target {processor} --interpret {level}"));
    }
}

fn benchmarks(processor: &str) {
    check(&["benches/programs"], &format!("--target {processor}"));
}

on_both_processors!(at_o0, at_o1, at_o2, with_few_registers, with_glibc, interpreted, benchmarks);
