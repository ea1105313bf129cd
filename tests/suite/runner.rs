//! `kempe test` passes what is right, and nothing else.

use crate::support::{HELLO, Scratch};

#[test]
fn both_forms_of_expected_result_pass() {
    let scratch = Scratch::with(&[
        ("set/hello.c", HELLO),
        ("set/hello.c.expected", "hello\r\n"),
        ("set/deep/echo.sy", "int main() { putint(getint()); return 259; }"),
        ("set/deep/echo.in", "12"),
        ("set/deep/echo.out", "12\n3"),
        ("set/helper.c", ""),
    ]);
    for flags in ["", "--target riscv64", "--interpret"] {
        let summary = scratch.quietly(&format!("kempe test {flags} set"));
        assert_eq!(summary, "2 passed, 0 failed, 1 skipped\n");
    }
    scratch.fails("kempe test set/helper.c", &["no expected result"]);
    scratch.fails("mkdir empty; kempe test empty", &["found no program"]);
}

#[test]
fn each_kind_of_failure_is_caught() {
    let cases = [
        ("output", HELLO, "hullo\n0\n", "expected `hullo`"),
        ("missing", HELLO, "hello\n\n0\n", "found the end of the output"),
        ("status", HELLO, "hello\n3\n", "the exit status is 0, not 3"),
        ("unbuilt", "int main(void) { return x; }", "1\n", "unbuilt.c:1:25"),
        ("trapped", "int main(void) { __builtin_trap(); }", "0\n", "signal"),
        ("endless", "int main(void) { for (;;); }", "0\n", "ran out of time"),
        ("flood", "int putchar(int); int main(void) { for (;;) putchar(10); }", "0\n", "line 1"),
    ];
    for (name, source, expected, complaint) in cases {
        let scratch =
            Scratch::with(&[(&format!("{name}.c"), source), (&format!("{name}.out"), expected)]);
        let timeout = if name == "endless" { 2 } else { 60 };
        let ran = scratch.sh(&format!("kempe test --target x86_64 --timeout {timeout} ."));
        assert_eq!(ran.status, 1, "{ran}");
        assert!(
            ran.stdout.contains(complaint) && ran.stdout.ends_with("0 passed, 1 failed\n"),
            "{ran}"
        );
    }
}
