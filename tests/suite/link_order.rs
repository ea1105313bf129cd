//! Sources that are linked in one command behave as their objects would.

use crate::support::{HELLO, Scratch};

/// Prints its name at the start and at the end, and offers it as the weak `who`.
fn part(name: char, calls: &str) -> String {
    format!(
        "#include <stdio.h>
        __attribute__((constructor)) static void start(void) {{ putchar('{name}'); }}
        __attribute__((destructor)) static void end(void) {{ putchar('{name}'); }}
        __attribute__((weak)) int who(void) {{ return '{name}'; }}
        void a(void), b(void), c(void), d(void);
        void {name}(void) {{ {calls} }}"
    )
}

#[test]
fn hooks_weak_names_and_archives_follow_the_command_line() {
    let main = "int putchar(int), who(void); int main(void) { putchar(who() - 32); }";
    let scratch = Scratch::with(&[("main.c", main)]);
    for (name, calls) in [('a', "d(); b();"), ('b', ""), ('c', ""), ('d', "")] {
        scratch.write(&format!("{name}.c"), part(name, calls));
    }
    scratch.quietly("kempe -c b.c d.c; ar rc libbd.a b.o d.o; ar rc libdb.a d.o b.o");
    for target in ["x86_64", "x86_64-linux-gnu"] {
        for (inputs, expected) in [
            ("a.c b.o c.c d.c main.c", "abcdAdcba"),
            ("main.c b.o a.c d.o c.c", "badcBcdab"),
            ("a.c libbd.a c.c main.c", "abdcAcdba"),
            ("libbd.a a.c -L. -ldb c.c main.c", "adbcAcbda"),
        ] {
            let ran = scratch.quietly(&format!("kempe run --target {target} {inputs}"));
            assert_eq!(ran, expected, "{target} {inputs}");
        }
    }
}

#[test]
fn linker_flags_rebind_names_between_sources() {
    let main = "int value(void); int main(void) { return value(); }";
    let scratch = Scratch::with(&[
        ("main.c", main),
        ("value.c", "int value(void) { return 1; } int other(void) { return 2; }"),
        ("again.c", "int value(void) { return 3; }"),
        (
            "wrap.c",
            "int __real_value(void); int __wrap_value(void) { return __real_value() + 10; }",
        ),
        ("flags", "--wrap=value"),
    ]);
    for (rest, status) in [
        ("wrap.c -Wl,--wrap=value", 11),
        ("wrap.c -Xlinker -wrap -Xlinker value", 11),
        ("wrap.c -Wl,-z,now,@flags", 11),
        ("-Wl,--defsym,value=other", 2),
        ("again.c -Wl,--allow-multiple-definition", 1),
        ("again.c -Wl,-z,muldefs", 1),
    ] {
        let ran = scratch.sh(&format!("kempe run main.c value.c {rest}"));
        assert_eq!((ran.status, &*ran.stderr), (status, ""), "{rest}");
    }
    let merged = "kempe main.c value.c -Wl,-z,now,-rpath,.,--as-needed; objdump --disassemble=main";
    assert!(!scratch.quietly(merged).contains("<value>"));
}

#[test]
fn the_linker_gets_its_arguments_and_its_standard_output() {
    let scratch = Scratch::with(&[("a.c", HELLO), ("empty.c", "")]);
    assert!(scratch.sh("kempe -Wl,--version").succeeds().stdout.starts_with("GNU ld"));
    assert_eq!(scratch.names(), ["a.c", "empty.c"]);
    assert!(scratch.quietly("kempe a.c -Wl,-M").contains(".text"));
    let script = "kempe a.c -Xlinker -rpath -Xlinker one,two; readelf -d a.out";
    assert!(scratch.quietly(script).contains("[one,two]"));

    // Over 6 MiB, the most that Linux passes to a program.
    scratch.write("objects", format!("'.{}an \"odd\" name.o'\n", "/".repeat(3000)).repeat(2200));
    let script = "kempe -c empty.c -o 'an \"odd\" name.o'; kempe run a.c @objects";
    assert_eq!(scratch.quietly(script), "hello\n");
}

#[test]
fn the_built_in_linker_strips() {
    let scratch = Scratch::with(&[("a.c", HELLO)]);
    let listed = scratch.quietly("kempe --target x86_64 -g -s a.c; ./a.out; readelf -SW a.out");
    assert!(listed.starts_with("hello\n") && listed.contains(".text"), "{listed}");
    assert!(!listed.contains(".symtab") && !listed.contains(".debug"), "{listed}");
}

#[test]
fn a_library_between_sources_serves_them_all() {
    let files = [
        ("a.c", "int b(void); int main(void) { return b(); }"),
        ("b.c", "int zero(void); int b(void) { return zero(); }"),
        ("zero.c", "int zero(void) { return 0; }"),
    ];
    Scratch::with(&files).quietly(
        "kempe -c zero.c && ar rc libzero.a zero.o
         kempe a.c -L. -lzero b.c && ./a.out && kempe a.c libzero.a b.c && ./a.out",
    );
}
