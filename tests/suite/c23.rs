//! C23. The programs in the folder beside this file check themselves.

use crate::support::{Scratch, repository, sources_in};

#[test]
fn the_programs_hold_with_both_libraries() {
    let scratch = Scratch::new();
    for source in sources_in(&repository("tests/suite/c23")) {
        for flags in ["-O0 --target x86_64-linux-gnu -lm", "-O2 -g --target riscv64"] {
            let source = source.display();
            scratch.quietly(&format!("kempe run -std=c23 --verify '{source}' {flags}"));
        }
    }
}

#[test]
fn earlier_editions_keep_their_names_and_quotes_but_take_attributes() {
    let source = "
        #define ZERO(x) 0
        _Static_assert(ZERO(1'2) + (3'4) == 0, \"\");
        int bool, true, nullptr, constexpr, alignas, typeof_unqual, unprototyped();
        [[gnu::noinline]] int call(void) { auto int one = 1; return unprototyped(one); }";
    Scratch::with(&[("a.c", source)]).quietly("kempe -c a.c");
}

#[test]
fn an_embedded_file_is_searched_for_and_is_a_dependency() {
    let scratch = Scratch::with(&[("a.c", "#embed <data> gnu::offset(1)\n")]);
    scratch.quietly(r"mkdir files; printf 'a\377\r\n' > files/data");
    let flags = "--embed-dir=files a.c";
    assert_eq!(scratch.quietly(&format!("kempe -E -P {flags} | tr -d ' \n'")), "255,13,10");
    assert_eq!(scratch.quietly(&format!("kempe -MM {flags}")), "a.o: a.c \\\n files/data\n");
    scratch.fails("kempe -E -I files a.c", &["cannot find the file `data`"]);
}

#[test]
fn a_faulty_embed_is_an_error() {
    let scratch = Scratch::new();
    for (rest, message) in [
        ("\"/dev/zero\"", "more than 16 MiB"),
        ("\"a.c\" limit(-1)", "cannot be negative"),
        ("\"a.c\" limit(1) limit(1)", "given twice"),
        ("\"a.c\" prefix((", "has no `)`"),
        ("\"a.c\" size(1)", "no parameter `size`"),
    ] {
        scratch.write("a.c", format!("#embed {rest}\n"));
        scratch.fails("kempe -E a.c", &[message]);
    }
}
