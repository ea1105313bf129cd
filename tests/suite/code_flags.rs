//! gcc's flags for the code, and the macros that tell of them.

use crate::support::{HELLO, Scratch};

const MACROS: &str = "__OPTIMIZE__ __OPTIMIZE_SIZE__ __NO_INLINE__ __STDC_HOSTED__ __STDC_VERSION__
    __STDC_UTF_16__ __FAST_MATH__ __FINITE_MATH_ONLY__ __NO_MATH_ERRNO__ __NO_TRAPPING_MATH__
    __NO_SIGNED_ZEROS__ __RECIPROCAL_MATH__ __ASSOCIATIVE_MATH__ __PIC__ __pic__ __PIE__ __pie__
    __CHAR_UNSIGNED__ __STRICT_ANSI__ __INT_WIDTH__ __INT_FAST16_TYPE__ __UINT_LEAST32_MAX__
    __UINT64_C(1) __INT8_C(1)";

#[test]
fn flags_define_the_macros_that_gcc_does() {
    let scratch = Scratch::with(&[("a.c", MACROS)]);
    let sets = ",-O0,-Og,-O1,-Os,-Ofast,-O2 -fno-inline,-O2 -fno-inline -finline,-O2 -U__OPTIMIZE__,\
        -ffast-math,-Ofast -O2,-fno-fast-math -Ofast,-fmath-errno -Ofast,-fmath-errno -ffast-math,\
        -fno-math-errno,-fno-trapping-math,-funsafe-math-optimizations,-ffinite-math-only,\
        -ffreestanding,-ffreestanding -fhosted,-fpic,-fpie,-fPIC,-fPIC -fno-pie,-fno-signed-char,\
        -ansi,-std=iso9899:199409,-std=c99,-std=gnu99";
    for flags in sets.split(',') {
        let [ours, theirs] =
            ["kempe", "gcc"].map(|cc| scratch.quietly(&format!("{cc} {flags} -E -P a.c | xargs")));
        assert_eq!(ours, theirs, "{flags}");
    }
    scratch.write("b.c", "int x[__OPTIMIZE__];");
    scratch.quietly("kempe -O2 -fsyntax-only b.c");
}

#[test]
fn the_last_flag_decides_whether_a_pass_runs() {
    let scratch = Scratch::with(&[
        ("fill.c", "void f(char *p, long n) { for (long i = 0; i < n; i++) p[i] = 1; }"),
        ("tail.c", "int g(int); int f(int x) { return g(x); }"),
        ("small.c", "static int g(int x) { return x * x; } int f(int x) { return g(x) + 1; }"),
    ]);
    for (source, name, sign, is_there_by_default) in [
        ("fill.c", "tree-loop-distribute-patterns", "memset", true),
        ("fill.c", "builtin", "memset", true),
        ("fill.c", "hosted", "memset", true),
        ("tail.c", "optimize-sibling-calls", "call", false),
        ("small.c", "inline", "call", false),
        ("small.c", "inline-functions", "call", false),
    ] {
        let has =
            |flags| scratch.quietly(&format!("kempe -O2 {flags} -S {source} -o -")).contains(sign);
        assert_eq!(has(format!("-fno-{name} -f{name}")), is_there_by_default, "{name}");
        assert_eq!(has(format!("-f{name} -fno-{name}")), !is_there_by_default, "{name}");
    }
}

#[test]
fn a_flag_that_is_not_obeyed_says_so_once() {
    let scratch = Scratch::with(&[("a.c", HELLO), ("b.c", "int b;")]);
    let flags = "-fcf-protection -fcf-protection=full -fzero-call-used-regs=all -gdwarf-4";
    let said = scratch.sh(&format!("kempe -Werror {flags} -c a.c b.c")).succeeds().stderr;
    let named: Vec<_> = said.lines().filter_map(|line| line.split('`').nth(1)).collect();
    assert_eq!(named, ["-fcf-protection=full", "-fzero-call-used-regs=all", "-gdwarf-4"]);
    scratch.quietly(&format!(
        "kempe -w {flags} -c a.c; kempe {flags} a.o; kempe {flags} -E a.c
        kempe {flags} -fzero-call-used-regs=skip -g0 -fcf-protection=none -c a.c"
    ));
}

#[test]
fn the_last_stack_protector_flag_defines_its_macro() {
    let scratch = Scratch::with(&[("a.c", "")]);
    let macros = |flags| scratch.quietly(&format!("kempe {flags} -dM -E a.c | sed -n /__SSP/p"));
    assert_eq!(macros("-fstack-protector"), "#define __SSP__ 1\n");
    assert_eq!(macros("-fstack-protector -fstack-protector-all"), "#define __SSP_ALL__ 2\n");
    assert_eq!(macros("-fstack-protector-strong"), "#define __SSP_STRONG__ 3\n");
    assert_eq!(macros("-fstack-protector-explicit"), "#define __SSP_EXPLICIT__ 4\n");
    assert_eq!(macros("-fstack-protector-all -fno-stack-protector"), "");
}

/// `btowc` and `mbrlen` call themselves under another name.
#[test]
fn glibcs_headers_work_when_they_expect_an_optimizer() {
    let source = r#"
        #include <ctype.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <string.h>
        #include <wchar.h>
        int main(int argc, char **argv) {
            char text[16];
            snprintf(text, sizeof text, "%d", argc + 40);
            strcat(text, "7");
            printf("%d %d %d %d", atoi(text), (int)btowc(argc + 200), (int)mbrlen(text, 1, 0), _FORTIFY_SOURCE);
            putchar(tolower('A' + argc));
        }"#;
    let scratch = Scratch::with(&[("a.c", source)]);
    for level in ["-Og", "-O2"] {
        let ran = scratch.sh(&format!("kempe run {level} -Wall -Werror -D_FORTIFY_SOURCE=3 a.c"));
        assert_eq!(ran.stdout, "417 -1 1 3b", "{ran}");
        assert!(ran.stderr.starts_with("note: `-D_FORTIFY_SOURCE`"), "{ran}");
    }
}

/// Small integers add up exactly in any order. With 2^53 before them, each is lost if it comes alone.
#[test]
fn only_fast_math_gives_a_sum_several_accumulators() {
    let source = r#"
        #include <stdio.h>
        double x[40];
        __attribute__((noinline)) double sum(double s, int n) {
            for (int i = 0; i < n; i++) s -= x[i];
            return s;
        }
        int main(void) {
            int wrong = 0;
            for (int i = 0; i < 40; i++) x[i] = -i;
            for (int n = 0; n <= 40; n++) wrong += sum(5, n) != 5 + n * (n - 1) / 2;
            for (int i = 0; i < 40; i++) x[i] = -1;
            printf("%d %d", wrong, sum(0x1p53, 40) > 0x1p53);
        }"#;
    let scratch = Scratch::with(&[("a.c", source)]);
    for target in ["riscv64", "x86_64"] {
        for (flag, output) in [("-ffp-contract=fast", "0 0"), ("-ffast-math", "0 1")] {
            let command = format!("kempe run --verify --target {target} {flag} a.c");
            assert_eq!(scratch.quietly(&command), output, "{command}");
        }
    }
}
