//! `kempe run --interpret` finds each kind of mistake, at the program's own line.

use crate::support::Scratch;

const HEADERS: &str = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n";

/// The lines of `source` count from one.
fn scratch(source: &str) -> Scratch {
    Scratch::with(&[("a.c", &format!("{HEADERS}#line 1\n{source}"))])
}

/// The report must have all of `expected`, in that order.
#[track_caller]
fn finds(flags: &str, source: &str, expected: &[&str]) {
    let finished = scratch(source).sh(&format!("kempe run --interpret -w {flags} a.c"));
    assert!(finished.status == 1 && !finished.stderr.contains("<kempe>"), "{finished}");
    let mut rest = &finished.stderr[..];
    for text in expected {
        rest = rest.split_once(text).unwrap_or_else(|| panic!("no {text:?} in {finished}")).1;
    }
}

#[test]
fn an_overflow_inside_the_library_shows_the_calls_and_the_allocation() {
    finds(
        "",
        "char *make(int size) { return malloc(size); }
         void fill(char *to) { strcpy(to, getenv(\"\") ? \"\" : \"four\"); }
         int main(void) {
             char *text = make(4);
             fill(text);
         }",
        &[
            "heap overflow in `strcpy`: a write of 1 byte at offset 4 of a heap block of 4 bytes",
            "a.c:2:",
            "called from `main`",
            "a.c:5:",
            "allocated here, in `make`",
            "a.c:1:",
            "a.c:4:",
        ],
    );
}

#[test]
fn freed_blocks_are_remembered_while_others_come_and_go() {
    let start = "int main(void) {
        int *p = calloc(2, 4);
        free(p);
        for (int i = 0; i < 5000; i++) free(malloc(8));\n";
    let history = ["a.c:5:", "freed here", "a.c:3:", "allocated here", "a.c:2:"];
    for (rest, kind) in [("int unused = p[1]; }", "use after free"), ("free(p); }", "double free")]
    {
        finds("", &format!("{start}{rest}"), &[&[kind], &history[..]].concat());
    }
}

#[test]
fn each_stray_access_has_its_kind() {
    for (body, expected) in [
        ("char *p = malloc(5); return p[5];", "a read of 1 byte at offset 5 of a heap block"),
        ("int *p = malloc(8); p[-1] = 0;", "heap overflow: a write of 4 bytes at offset -4"),
        ("char *p = malloc(3); memset(p, 0, n + 3);", "heap overflow in `memset`"),
        ("char *p = malloc(1); *p = 1; printf(\"%s!\", p);", "heap overflow in `printf`"),
        ("char *p = malloc(1), *q = realloc(p, 2); *p = 0;", "use after free"),
        ("char *p = malloc(4); free(p + 1);", "invalid free in `free`: the pointer is at offset 1"),
        ("free(&n);", "`n` is not on the heap"),
        ("int a[3]; a[n + 2] = 0;", "out of bounds: a write of 4 bytes at offset 12 of `a`"),
        ("static char s[3]; return s[n + 2];", "offset 3 of `s` (3 bytes)"),
        ("int a[n]; a[n] = 0;", "of an array on the stack"),
        ("char *s = \"text\"; *s = 0;", "read-only memory"),
        ("int *p = 0; return p[2];", "null pointer"),
        ("return *escaped();", "use after return: a read of 4 bytes at offset 0 of `gone`"),
        ("printf(\"%d %d\", 1);", "too few arguments in `printf`"),
        ("return main(n, 0);", "stack overflow"),
    ] {
        let escaped = "int *escaped(void) { int gone = 1, *p = &gone; return p; }";
        finds(
            "",
            &format!("{escaped}\nint main(int n, char **v) {{ {body} }}"),
            &[expected, "a.c:2:"],
        );
    }
}

#[test]
fn unset_bits_are_traced_to_their_source() {
    for (body, expected) in [
        (
            "int x, y = x + 1; if (y > 2) puts(\"\");",
            "a branch depends on `x`, which was never set",
        ),
        ("int *p = malloc(8); p[0] = 1; while (p[1]) {}", "a part of a heap block"),
        ("int *p = realloc(calloc(1, 4), 8); if (p[1]) puts(\"\");", "a part of a heap block"),
        ("struct pair s, t; s.a = 1; t = s; if (t.b) puts(\"\");", "a part of `s`"),
        ("int i, a[2] = {0}; return a[i];", "an address depends on `i`"),
        ("int sum; sum += 2; printf(\"%d\", sum);", "in `printf`: a branch depends on `sum`"),
        ("char s[9]; s[0] = 'a'; return strlen(s);", "in `strlen`"),
        ("int status; return status;", "depends on `status`"),
        ("if (nothing()) puts(\"\");", "the value of `nothing`, which ended without returning one"),
    ] {
        let start = "struct pair { int a, b; }; int nothing(void) {}";
        let source = format!("{start}\nint main(void) {{ {body} }}");
        finds("", &source, &["uninitialized value", expected]);
    }
}

#[test]
fn unset_bits_that_decide_nothing_are_no_mistake() {
    let source = "struct flags { unsigned a : 3, b : 7; char c; long d; };
        struct flags same(struct flags it) { return it; }
        int main(void) {
            struct flags s, *p = malloc(sizeof s);
            s.b = 5;
            memcpy(p, &s, sizeof s);
            s = same(*p);
            unsigned x, y;
            fwrite(&s, sizeof s, 1, tmpfile());
            if (s.b == 5 && (x | 1) && (x & 7) < 8 && (y << 4 & 15) == 0) puts(\"fine\");
        }";
    assert_eq!(scratch(source).quietly("kempe run --interpret -w a.c"), "fine\n");
}

#[test]
fn leaks_and_overflow_are_found_on_request() {
    let leaky = "void **kept;
        int main(void) {
            kept = malloc(8), *kept = malloc(100), fopen(\"f\", \"w\");
            for (int i = 0; i < 3; i++) malloc(10);
        }";
    let overflowing = "int main(int n, char **v) {\nn += 2147483647; }";
    finds("-fsanitize=leak", leaky, &["30 bytes in 3 blocks", "a.c:4:"]);
    let report = scratch(leaky).sh("kempe run --interpret -fsanitize=address a.c").stderr;
    assert_eq!(report.matches("memory leak").count(), 1, "{report}");
    let expected = ["signed overflow: 1 + 2147483647 does not fit in 32 bits", "a.c:2:"];
    finds("-O2 -fsanitize=signed-integer-overflow", overflowing, &expected);
    for source in [leaky, overflowing] {
        scratch(source).quietly("kempe run --interpret a.c");
    }
}

#[test]
fn what_was_printed_before_a_mistake_is_not_lost() {
    let source = "int main(int n, char **v) { printf(\"so far\"); return 1 / (n - 1); }";
    let finished = scratch(source).sh("kempe run --interpret a.c");
    assert_eq!((finished.status, &*finished.stdout), (1, "so far"));
}
