//! What code takes for granted in the version of gcc that kempe claims to be.

use crate::support::Scratch;

#[test]
fn the_macros_and_the_flag_claim_one_version() {
    let scratch = Scratch::with(&[("a.c", "__GNUC__ __GNUC_MINOR__ __GNUC_PATCHLEVEL__")]);
    let claimed = scratch.quietly("kempe -E -P a.c").trim().replace(' ', ".");
    assert_eq!(scratch.quietly("kempe -dumpfullversion -dumpversion").trim(), claimed);
}

#[test]
fn glibcs_headers_work_with_all_their_extensions() {
    let source = r#"
        #define _GNU_SOURCE
        #include <complex.h>
        #include <error.h>
        #include <fcntl.h>
        #include <link.h>
        #include <math.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <wchar.h>
        int main(int count, char **words) {
            _Float32 third = strtof32("1", 0) / 3;
            error(0, 0, "%d", count);
            printf("%d %d %g", issignaling(third), isnan(SNANF32), (double)(M_PIl / 2) + fabsf64(-1));
        }"#;
    let scratch = Scratch::with(&[("a.c", source)]);
    for target in ["x86_64-linux-gnu", "riscv64-linux-gnu"] {
        let run = scratch.sh(&format!("kempe run -O2 --target {target} a.c -lm")).succeeds();
        assert_eq!(run.stdout, "0 1 2.5708");
        assert!(run.stderr.ends_with(": 1\n"), "{run}");
    }
}

/// The sum lies just above the middle of two doubles. The x87's format drops the excess first.
#[test]
fn a_long_double_constant_is_rounded_to_the_targets_format_first() {
    let source = "int main(void) { return (double)0x1.000000000000080001p0L > 1; }";
    let scratch = Scratch::with(&[("a.c", source)]);
    let status = |target| scratch.quietly(&format!("kempe run --target {target} a.c || echo up"));
    assert_eq!([status("x86_64"), status("riscv64")], ["", "up\n"]);
}

#[test]
fn a_checked_function_ends_the_program_rather_than_overflow() {
    let source = "char to[4];
        int main(int count, char **words) {
            __builtin___strcpy_chk(to, words[1], __builtin_object_size(to, 0));
        }";
    let scratch = Scratch::with(&[("a.c", source)]);
    for target in ["x86_64", "x86_64-linux-gnu"] {
        scratch.quietly(&format!("kempe --target {target} a.c; ./a.out abc"));
        let said = scratch.sh("ulimit -c 0; ! ./a.out abcd").succeeds().stderr;
        assert!(said.contains("buffer overflow detected"), "{said}");
    }
}

#[test]
fn no_builtin_with_a_name_leaves_the_others_known() {
    let source = "int abs(int); long labs(long); long f(int x) { return abs(x) + labs(x); }";
    let calls =
        Scratch::with(&[("a.c", source)]).quietly("kempe -fno-builtin-abs -c a.c; nm -uj a.o");
    assert_eq!(calls, "abs\n");
}

#[test]
fn the_processor_is_asked_as_by_gcc() {
    let source = r#"
        #include <cpuid.h>
        #include <stdio.h>
        #define SHOW(feature) printf("%d", !!__builtin_cpu_supports(feature))
        int main(void) {
            __builtin_cpu_init();
            SHOW("sse2"), SHOW("avx2"), SHOW("xop"), SHOW("bmi2"), SHOW("avx512f"), SHOW("avx512pf");
            __builtin_ia32_pause(), __builtin_ia32_lfence();
            unsigned a, b, c, d = 0;
            int absent = !__get_cpuid(0x7fff, &a, &b, &c, &d), present = __get_cpuid(1, &a, &b, &c, &d);
            printf(" %d%d%d%d", absent, present, !!(d & bit_SSE2), __builtin_ia32_rdtsc() != 0);
        }"#;
    let scratch = Scratch::with(&[("a.c", source)]);
    let answers = scratch.quietly("kempe run a.c");
    assert_eq!(answers, scratch.quietly("gcc a.c; ./a.out"));
    assert!(answers.ends_with(" 1111"), "{answers}");
    scratch.fails("kempe --target riscv64 -c a.c", &["only for x86-64"]);
}
