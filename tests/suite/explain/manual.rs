//! Each `console` block of the docs holds a command, and what it prints today.
//!
//! With `KEMPE_BLESS=1` the test rewrites the blocks.

use std::fs;

use crate::support::{Scratch, repository};

const OPENING: &str = "```console\n$ ";

fn check(page: &str) {
    let scratch = Scratch::new();
    scratch.quietly(&format!("cp -r '{}' .", repository("examples").display()));
    let text = fs::read_to_string(repository(page)).unwrap();
    let mut parts = text.split(OPENING);
    let mut current = parts.next().unwrap().to_owned();
    for part in parts {
        let (command, rest) = (part.lines().next().unwrap(), part.split_once("\n```\n").unwrap().1);
        let output = scratch.sh(&format!("exec 2>&1; {command}")).succeeds().stdout;
        current += &format!("{OPENING}{command}\n{}\n```\n{rest}", output.trim_end());
    }
    assert!(current.contains(OPENING));
    if std::env::var_os("KEMPE_BLESS").is_some() {
        return fs::write(repository(page), current).unwrap();
    }
    let difference = text.lines().zip(current.lines()).find(|(old, new)| old != new);
    assert!(text == current, "{page} is out of date, and KEMPE_BLESS=1 renews it: {difference:#?}");
}

#[test]
fn the_walk_through_is_current() {
    check("docs/explain.md");
}

#[test]
fn the_readme_is_current() {
    check("README.md");
}
