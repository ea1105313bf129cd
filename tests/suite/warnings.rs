//! Which warnings the flags and the pragmas show, and which of them fail a build.

use crate::support::Scratch;

/// Each diagnostic as `LINE:NAME`, with a `!` if it is an error.
fn found(scratch: &Scratch, arguments: &str) -> String {
    let finished = scratch.sh(&format!("kempe -fsyntax-only {arguments}"));
    let lines: Vec<_> = finished.stderr.lines().collect();
    let mut all: Vec<(u32, String)> = Vec::new();
    for pair in lines.windows(2) {
        let mark = match pair[0].split_once(':') {
            Some(("warning", _)) => "",
            Some(("error", _)) => "!",
            _ => continue,
        };
        let name = pair[0].rsplit_once("[-W").map_or("", |(_, name)| name.trim_end_matches(']'));
        let line = pair[1].rsplit(':').nth(1).unwrap().parse().unwrap();
        all.push((line, format!("{line}:{name}{mark}")));
    }
    all.sort();
    let text = all.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join(" ");
    assert_eq!(finished.status, i32::from(text.contains('!')), "{finished}");
    text
}

#[track_caller]
fn check(source: &str, cases: &[(&str, &str)]) {
    let scratch = Scratch::with(&[("a.c", source)]);
    for (flags, expected) in cases {
        assert_eq!(found(&scratch, &format!("{flags} a.c")), *expected, "with {flags}");
    }
}

/// The result must be the same when the source goes through `-E` first.
#[track_caller]
fn check_both_ways(files: &[(&str, &str)], flags: &str, expected: &str) {
    let scratch = Scratch::with(files);
    assert_eq!(found(&scratch, &format!("{flags} a.c")), expected);
    scratch.quietly("kempe -E a.c -o a.i");
    assert_eq!(found(&scratch, &format!("{flags} a.i")), expected, "after -E");
}

#[test]
fn the_most_specific_flag_decides() {
    check(
        "static void f(void) {}\nint c = 'ab';",
        &[
            ("", "2:multichar"),
            ("-Werror", "2:multichar!"),
            ("-Werror -Wno-error", "2:multichar"),
            ("-Wno-error=multichar -Werror -Wall", "1:unused-function! 2:multichar"),
            ("-Wno-unused-function -Wall", "2:multichar"),
            ("-Wno-unused -Wall", "2:multichar"),
            ("-Wall -Wno-all", "2:multichar"),
            ("-Wunused-function -Wno-unused", "1:unused-function 2:multichar"),
            ("-Werror=unused", "1:unused-function! 2:multichar"),
            ("-Werror=all", "1:unused-function! 2:multichar"),
            ("-Wall -Werror -w", ""),
        ],
    );
}

#[test]
fn groups_hold_what_gcc_s_hold() {
    check(
        "int f(void) { int x; return x; }\nchar *g(unsigned char *p) { return p; }\n\
         void *h(void *p) { return p + 1; }",
        &[
            ("-Werror", "2:pointer-sign 3:pointer-arith"),
            ("-Werror -Wall", "1:uninitialized! 2:pointer-sign! 3:pointer-arith"),
            ("-Werror -Wextra", "1:uninitialized! 2:pointer-sign 3:pointer-arith"),
            ("-Werror -Wpedantic", "2:pointer-sign! 3:pointer-arith!"),
            ("-Werror -Wpointer-arith -Wno-pointer-sign", "3:pointer-arith!"),
        ],
    );
    check(
        "int f(void) { return g(); }",
        &[
            ("-Werror -std=c89", "1:implicit-function-declaration"),
            ("-Werror -std=c89 -Wall", "1:implicit-function-declaration!"),
            ("-Werror -Wno-implicit", ""),
        ],
    );
}

#[test]
fn own_and_doubtful_warnings_fail_a_build_only_by_name() {
    let (own, maybe, unset) = ("2:unused-assignment", "3:maybe-uninitialized", "4:uninitialized");
    check(
        "int g(int);\nvoid a(int n) { n = g(n); }\nint b(int c) { int x; if (c) x = g(1); return x; }\n\
         int d(int c) { int x; return c ? x : 0; }",
        &[
            ("-Wall -Wextra -Wunused -Werror", &format!("{own} {maybe} {unset}")),
            ("-Werror=all", &format!("{own} {maybe} {unset}")),
            ("-Wunused", ""),
            ("-Wall -Wno-unused -Wno-uninitialized", ""),
            ("-Werror=uninitialized", &format!("{maybe} {unset}!")),
            ("-Werror -Wmaybe-uninitialized -Wunused-assignment", &format!("{own}! {maybe}!")),
        ],
    );
}

#[test]
fn a_constant_result_rules_out_a_path() {
    let source = "int g(void);\nstatic int failure(void) { return -1; }\n\
        int f(void) { int x, status = 0; if (g()) status = failure(); else x = g(); return status ? 0 : x; }";
    check(source, &[("-Wall", "")]);
}

#[test]
fn what_gcc_folds_away_fails_no_build() {
    let source = "#include <assert.h>\nint a(void) { assert(!\"reached\"); }\n\
        int b(int x) { return sizeof x == 2 ? x / 0 : x; }\nint c(void) { int x; x &= 0; return x; }\n\
        static inline int d(void) { int x; return x; }";
    check(source, &[("-Wall -Werror", "4:uninitialized 5:uninitialized")]);
}

#[test]
fn diagnostic_pragmas_hold_until_their_pop() {
    let source = r#"#pragma GCC diagnostic push
        #pragma GCC diagnostic ignored "-Wunused-variable"
        #pragma GCC diagnostic ignored "-Wuninitialized"
        int a(void) { int x, y; return y; }
        #pragma GCC diagnostic push
        #pragma GCC diagnostic warning "-Wunused"
        int b(void) { int x, y; return y; }
        #pragma GCC diagnostic pop
        static int c;
        #pragma GCC diagnostic pop
        int d(void) { int x, y; return y; }
        #pragma GCC diagnostic ignored "-Wall"
        static int e(void) {}
        #pragma GCC diagnostic pop
        #pragma clang diagnostic ignored "-Wunused-variable"
        static int f;"#;
    let expected = "7:unused-variable 11:uninitialized! 11:unused-variable! \
        15:unknown-pragmas! 16:unused-variable!";
    check_both_ways(&[("a.c", source)], "-Wall -Werror", expected);
    let source = "static int a;\n#pragma GCC diagnostic error \"-Wunused-variable\"\nstatic int b;";
    check(source, &[("-Wno-error=unused-variable", "3:unused-variable!"), ("-w", "")]);
}

#[test]
fn diagnostic_pragmas_work_inside_macros() {
    let source = r#"#define DO(text) _Pragma(#text)
        #define BEGIN(flag) DO(GCC diagnostic push) DO(GCC diagnostic ignored flag)
        #define END DO(GCC diagnostic pop)
        #define QUIET(code) BEGIN("-Wunused-variable") code END
        #define FIRST(quiet, loud) QUIET(quiet) loud
        #define OWN QUIET(static int own;)
        #define TWICE(name) QUIET(void f(void) { int name; }) int name;
        QUIET(static int a;) static int b;
        FIRST(static int c;,
              static int d;)
        OWN TWICE(e)
        BEGIN("-Wunused-variable")
        static int g;
        END
        static int h;"#;
    let expected = "8:unused-variable 10:unused-variable 15:unused-variable";
    check_both_ways(&[("a.c", source)], "-Wall", expected);
}

#[test]
fn a_pragma_is_obeyed_unobservable_or_named() {
    let source = r#"#define WHO "you"
        #pragma message("hello, " WHO)
        #pragma STDC FENV_ACCESS ON
        #pragma STDC FP_CONTRACT OFF
        #pragma GCC push_options
        #pragma GCC optimize("O3,unroll-loops", "wrapv")
        #pragma GCC target("avx2")
        #pragma GCC pop_options
        #pragma omp parallel
        #pragma GCC diagnostic sometimes
        void f(int *p) { _Pragma("GCC unroll 4") _Pragma("GCC ivdep") while (*p) *p++ = 0; }"#;
    let first = "2:pragma-messages 3:ignored-pragmas";
    check(
        source,
        &[
            ("-Werror", &format!("{first} 6:ignored-pragmas 10:pragmas!")),
            ("-Wall -fwrapv", &format!("{first} 9:unknown-pragmas 10:pragmas")),
        ],
    );
    let printed = Scratch::with(&[("a.c", source)]).quietly("kempe -E -Wall a.c");
    assert!(printed.contains("#pragma message(\"hello, \" \"you\")"), "{printed}");
}

#[test]
fn a_dependency_must_exist_and_be_older() {
    let scratch = Scratch::with(&[("a.c", "#pragma GCC dependency \"a.y\" run yacc\nint a;")]);
    scratch.fails("kempe -c a.c", &["cannot find the dependency `a.y`"]);
    scratch.quietly("touch -t 200001010000 a.y; kempe -c a.c");
    scratch
        .fails("touch -t 199901010000 a.c; kempe -c -Werror a.c", &["older than `a.y`: run yacc"]);
}

#[test]
fn diagnostic_pragmas_carry_across_includes() {
    let main = r#"#include "off.h"
        static int a;
        #include "quiet.h"
        #include "on.h"
        static int b;
        #include "loud.h""#;
    let files = [
        ("a.c", main),
        ("off.h", "#pragma GCC diagnostic ignored \"-Wunused-variable\"\n"),
        ("quiet.h", "static int c;\n"),
        ("on.h", "static int d;\n#pragma GCC diagnostic error \"-Wunused-variable\"\n"),
        ("loud.h", "static int e;\n"),
    ];
    check_both_ways(&files, "-Wall", "1:unused-variable! 5:unused-variable!");
}

#[test]
fn a_pragma_alone_starts_the_analyses() {
    let source = "int f(void) {}\n#pragma GCC diagnostic error \"-Wreturn-type\"\nint g(void) {}";
    check(source, &[("", "3:return-type!")]);
}

#[test]
fn a_poisoned_name_comes_only_from_older_macros() {
    let start = "#define OLD bad\n#define ID(x) x\n#pragma GCC poison bad\nint ID(OLD);\n";
    check(start, &[("", "")]);
    for line in ["int bad;", "int ID(bad);", "#define bad", "#define NEW bad", "#ifdef bad\n#endif"]
    {
        check(&format!("{start}{line}\n"), &[("", "5:!")]);
    }
}
