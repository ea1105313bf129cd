//! The built-in linker and the embedded library.

use kempe::{Emit, Failure, Input, Options};

use crate::support::{HELLO, KEMPE, Scratch, on_both_processors};

fn needs_no_other_tool(processor: &str) {
    let scratch = Scratch::with(&[("a.c", HELLO)]);
    scratch.quietly(&format!("PATH= '{KEMPE}' --target {processor} a.c"));
    assert_eq!(scratch.quietly(&format!("qemu-{processor} ./a.out")), "hello\n");

    let segments = scratch.quietly("readelf --wide --segments --syms a.out");
    assert!(segments.contains("R E") && segments.contains("GNU_STACK"), "{segments}");
    assert!(!segments.contains("RWE") && !segments.contains("INTERP"), "{segments}");
    assert!(!segments.contains("printf") && !segments.contains("malloc"), "{segments}");
}

fn archives_give_only_what_is_needed(processor: &str) {
    let scratch = Scratch::with(&[
        ("main.c", "int first(void); int main(void) { return first(); }"),
        ("first.c", "int second(void); int first(void) { return second() + 1; }"),
        ("second.c", "#include <stdlib.h>\nint second(void) { return atoi(\"40\"); }"),
        ("unused.c", "int missing(void); int unused(void) { return missing(); }"),
    ]);
    let kempe = format!("kempe --target {processor}");
    scratch.quietly(&format!("{kempe} -c *.c; ar rc libparts.a second.o unused.o first.o"));
    scratch.quietly("ar rc libmain.a main.o");
    for inputs in ["main.c libparts.a", "-L. -lparts main.o -lm", "libparts.a libmain.a"] {
        assert_eq!(scratch.sh(&format!("kempe run --target {processor} {inputs}")).status, 41);
    }
    scratch.fails(&format!("{kempe} main.c -lparts"), &["cannot find `libparts.a`"]);
    scratch.fails(&format!("{kempe} main.c -shared"), &["`-shared`", "-linux-gnu"]);
}

fn links_what_gcc_compiled(processor: &str) {
    let source = "static int table[] = {3, 5, 7}; extern int offset;
        int lookup(int n) { return n < 3 ? table[n] + offset : lookup(n - 3) * 2; }";
    let main = "int offset = 10, lookup(int); int main(void) { return lookup(4); }";
    let scratch = Scratch::with(&[("theirs.c", source), ("main.c", main)]);
    for flags in ["-O0 -fno-pic", "-O2 -fPIC -g", "-O2 -ffunction-sections -fdata-sections"] {
        scratch.quietly(&format!("{processor}-linux-gnu-gcc {flags} -c theirs.c"));
        let ran = scratch.sh(&format!("kempe run --target {processor} main.c theirs.o"));
        assert_eq!(ran.status, 30, "{ran}");
    }
}

fn a_program_may_reuse_the_librarys_names(processor: &str) {
    let scratch = Scratch::with(&[
        (
            "a.c",
            "int printf(const char *, ...), strlen(void); int main(void) { printf(\"%s %d\", \"text\", strlen()); }",
        ),
        ("b.c", "int strlen(void) { return 77; } int memcpy = 1, longjmp = 2;"),
        (
            "c.sy",
            "int memset(int n) { return n * 2; } int exit; int main() { int a[999] = {}; putint(memset(4) + a[getint()]); return 0; }",
        ),
    ]);
    let flags = format!("--target {processor} -w -fno-builtin");
    for inputs in ["a.c b.c", "a.c b.o", "--interpret a.c b.c"] {
        let script = format!("kempe {flags} -c b.c; kempe run {flags} {inputs}");
        assert_eq!(scratch.quietly(&script), "text 77", "{inputs}");
    }
    for level in ["-O0", "-O2"] {
        let script = format!("echo 900 | kempe run --target {processor} {level} c.sy");
        assert_eq!(scratch.quietly(&script), "8");
    }
}

on_both_processors!(
    needs_no_other_tool,
    archives_give_only_what_is_needed,
    links_what_gcc_compiled,
    a_program_may_reuse_the_librarys_names,
);

#[test]
fn the_library_uses_a_programs_allocator() {
    let source = r#"
        #include <stdio.h>
        #include <stdlib.h>
        #include <string.h>
        static _Alignas(16) char arena[1 << 16];
        static size_t used;
        void *malloc(size_t size) { used += size + 15 & -16; return arena + sizeof arena - used; }
        void free(void *block) {}
        int main(void) { printf("%d", (size_t)strdup("text") - (size_t)arena < sizeof arena); }"#;
    let scratch = Scratch::with(&[("a.c", source)]);
    for flags in ["--target x86_64", "--target x86_64-linux-gnu", "--interpret"] {
        assert_eq!(scratch.quietly(&format!("kempe run {flags} a.c")), "1", "{flags}");
    }
}

#[test]
fn bad_symbols_are_named_with_their_places() {
    let scratch = Scratch::with(&[
        ("a.c", "int fork(void), twice;\nint main(void) {\n    return fork();\n}\n"),
        ("b.c", "int twice = 2;\n"),
    ]);
    let kempe = "kempe --target riscv64";
    let pointer = "--target riscv64-linux-gnu";
    scratch.fails(&format!("{kempe} a.c"), &["undefined symbol `fork`", "a.c:3:", pointer]);
    scratch.fails(&format!("{kempe} a.c b.c"), &["`twice` is defined twice", "a.c:1:", "b.c:1:"]);
    scratch.fails(&format!("{kempe} b.c"), &["undefined symbol `main`"]);
    scratch.quietly(&format!("{kempe} -c a.c b.c"));
    scratch.fails(&format!("{kempe} a.o b.o"), &["in `a.o` and in `b.o`", "in `main` of `a.o`"]);
    scratch.fails("kempe --target x86_64 a.o", &["`a.o`", "not compiled for x86-64"]);
    scratch.fails(&format!("echo text > t.o; {kempe} t.o"), &["`t.o`", "neither"]);
}

fn damaged_objects_never_panic(processor: &str) {
    let mut options = Options::default();
    options.target = processor.parse().unwrap();
    let source =
        "static int a[3] = {1}, *p = a + 1, z; void _start(void) { z += *p++ * 0.5; _start(); }";
    let object =
        kempe::compile(&Input::memory("a.c", source), Emit::Object, &options).output.unwrap();
    let link = |bytes: &[u8]| {
        let inputs = [Input::memory("a.o", bytes), Input::link_flag("-nostdlib")];
        kempe::link(&inputs, &options).output.map(drop)
    };
    assert_eq!(link(&object), Ok(()));
    for at in 0..object.len() {
        assert_eq!(link(&object[..at]), Err(Failure::Rejected), "cut at {at}");
        for byte in [0, 1, 0x80, 0xff] {
            let mut damaged = object.clone();
            damaged[at] = byte;
            let outcome = link(&damaged);
            assert!(
                matches!(outcome, Ok(()) | Err(Failure::Rejected)),
                "{byte} at {at}: {outcome:?}"
            );
        }
    }
}

on_both_processors!(damaged_objects_never_panic);

#[test]
fn floats_are_printed_by_whatever_path_they_come() {
    let log = "#include <stdarg.h>\n#include <stdio.h>
        void note(const char *format, ...) { va_list list; va_start(list, format); vprintf(format, list); }";
    let scratch = Scratch::with(&[
        ("note.c", log),
        ("whole.c", "void note(const char *, ...); int main(void) { note(\"%d\", 5); }"),
        ("unprototyped.c", "void note(); int main(void) { note(\"%g\", 0.5f); }"),
        (
            "pointer.c",
            "void note(const char *, ...), (*volatile f)(const char *, ...) = note;
            int main(void) { f(\"%g\", 0.5); }",
        ),
    ]);
    let kempe = "kempe --target x86_64 -w";
    scratch.quietly(&format!("{kempe} -c pointer.c"));
    for main in ["unprototyped.c", "pointer.c", "pointer.o"] {
        assert_eq!(scratch.quietly(&format!("{kempe} note.c {main}; ./a.out")), "0.5");
    }
    let with_floats = scratch.read("a.out").len();
    assert_eq!(scratch.quietly(&format!("{kempe} note.c whole.c; ./a.out")), "5");
    assert!(scratch.read("a.out").len() < with_floats);
}

#[test]
fn calls_reach_across_a_module_that_is_larger_than_its_ir_suggests() {
    let source = format!(
        "struct block {{ long words[8]; }};
        int first(int n) {{ return n + 1; }}
        void bulk(struct block *to, struct block *from) {{ {} }}
        int main(void) {{ return first(41); }}",
        "*to = *from;".repeat(31_000)
    );
    let scratch = Scratch::with(&[("a.c", &source)]);
    scratch.quietly("kempe --target riscv64 -O0 -c a.c");
    assert!(scratch.read("a.o").len() > 1 << 20);
    assert_eq!(scratch.sh("kempe run --target riscv64 a.o").status, 42);
}
