//! The files of `tests/codegen` hold IR, and after it the listings that the back end makes of it.
//!
//! A listing starts with `; expect FLAGS`, and leaves the assembler's directives out.
//! `KEMPE_BLESS=1` writes the listings anew.

use std::fs;

use crate::support::{Scratch, repository, sources_in};

const EXPECT: &str = "; expect ";

fn renewed(text: &str) -> String {
    let ir = &text[..text.find(EXPECT).expect("a file expects something")];
    let scratch = Scratch::with(&[("case.kir", ir)]);
    let listings = text.lines().filter_map(|line| line.strip_prefix(EXPECT)).map(|flags| {
        let listing = scratch.quietly(&format!("kempe --verify {flags} -S case.kir -o -"));
        let is_code = |line: &&str| !line.is_empty() && !line.starts_with("\t.");
        let lines =
            listing.lines().filter(is_code).map(|it| format!("; {}\n", it.replace('\t', "    ")));
        format!("{EXPECT}{flags}\n{}", lines.collect::<String>())
    });
    ir.to_owned() + &listings.collect::<Vec<_>>().join("\n")
}

#[test]
fn listings_are_as_expected() {
    let mut changed = Vec::new();
    for path in sources_in(&repository("tests/codegen")) {
        let expected = fs::read_to_string(&path).unwrap();
        let found = renewed(&expected);
        if std::env::var_os("KEMPE_BLESS").is_some() {
            fs::write(&path, found).unwrap();
        } else if found != expected {
            changed.push(format!("{} now gives\n{found}", path.display()));
        }
    }
    assert!(changed.is_empty(), "{}\nKEMPE_BLESS=1 accepts that", changed.join("\n"));
}
