//! Our objects link without a warning under GNU ld and lld, in every kind of output.

use crate::support::{Scratch, on_both_processors, qemu};

/// Uses each kind of reference: to data and functions here and elsewhere, weak ones, constants
/// that hold addresses, a jump table, and hooks.
const LIBRARY: &str = r#"
#include <stdio.h>
extern int scale;
extern void absent(void) __attribute__((weak));
int calls;
static const char *const names[] = {"none", "one", "two"};
__attribute__((constructor)) static void early(void) { calls = 100; }
__attribute__((destructor)) static void late(void) { fputs("bye\n", stdout); }
const char *name(int n) { calls++; return absent ? "?" : names[n]; }
const char *(*own_address(void))(int) { return name; }
double pick(int n) {
    switch (n) {
    case 0: return 0.25 * scale;
    case 1: calls += 2; return 1.5;
    case 2: return scale + 0.125;
    case 3: calls *= 2; return -1;
    case 4: return calls;
    case 5: return calls - scale;
    default: return 0;
    }
}
"#;

const MAIN: &str = r#"
#include <stdio.h>
int scale = 6;
extern int calls;
const char *name(int), *(*own_address(void))(int);
double pick(int);
int main(void) {
    double sum = 0;
    for (int n = 0; n < 7; n++) sum += pick(n);
    const char *two = name(2);
    fprintf(stdout, "%s %g %d %d\n", two, sum, calls, own_address() == name);
}
"#;

const EXPECTED: &str = "two 410.125 205 1\nbye\n";

/// Debian's start-up files for RISC-V need relaxation, which lld has only from version 15 on. An
/// older one gets our objects alone.
fn links_with_glibc(processor: &str, linker: &str, scratch: &Scratch) -> bool {
    let version = scratch.quietly("ld.lld --version");
    let major = version.split([' ', '.']).find_map(|word| word.parse::<u32>().ok()).unwrap();
    (processor, linker) != ("riscv64", "lld") || major >= 15
}

fn every_kind_of_output(processor: &str) {
    let scratch = Scratch::with(&[("library.c", LIBRARY), ("main.c", MAIN)]);
    scratch.quietly(r#"mkdir tools; ln -s "$(command -v ld.lld)" tools"#);
    let kempe = format!("kempe --target {processor}-linux-gnu --verify");
    let run = || scratch.quietly(&format!("LD_LIBRARY_PATH=. {} ./a.out", qemu(processor)));
    for linker in ["bfd", "lld"].into_iter().filter(|it| links_with_glibc(processor, it, &scratch))
    {
        let cc = format!(
            "{processor}-linux-gnu-gcc -B tools -fuse-ld={linker} -Wl,--fatal-warnings,-z,text"
        );
        for level in ["-O0", "-O2"] {
            for (code, output) in
                [("-fno-pic", "-no-pie"), ("", "-static"), ("", "-pie"), ("-fPIC", "-pie")]
            {
                scratch.quietly(&format!("{kempe} {level} {code} -c main.c library.c"));
                scratch.quietly(&format!("{cc} {output} main.o library.o"));
                assert_eq!(run(), EXPECTED, "{linker} {level} {code} {output}");
            }
            scratch
                .quietly(&format!("{kempe} {level} -c main.c; {kempe} {level} -fPIC -c library.c"));
            scratch.quietly(&format!("{cc} -shared library.o -o libl.so; {cc} main.o -L. -ll"));
            assert_eq!(run(), EXPECTED, "{linker} {level} shared");
        }
    }
}

fn lld_alone(processor: &str) {
    let start = "int main(void); void _start(void) { main(); }
        void *stdout; int fputs() { return 0; } int fwrite() { return 0; } int fprintf() { return 0; }";
    let scratch = Scratch::with(&[("library.c", LIBRARY), ("main.c", MAIN), ("start.c", start)]);
    for (code, output) in [("-fno-pic", "-static"), ("-fPIE", "-pie"), ("-fPIC", "-shared")] {
        scratch.quietly(&format!("kempe --target {processor}-linux-gnu -w {code} -c *.c"));
        scratch.quietly(&format!("ld.lld --fatal-warnings --eh-frame-hdr -z text {output} *.o"));
    }
}

fn kempe_drives_the_linker(processor: &str) {
    let scratch = Scratch::with(&[("library.c", LIBRARY), ("main.c", MAIN)]);
    let kempe = format!("kempe --target {processor}-linux-gnu --verify");
    for script in [
        format!("{kempe} main.c library.c"),
        format!("{kempe} -static main.c library.c -lm -pthread"),
        format!("{kempe} -no-pie main.c library.c"),
        format!("{kempe} -c library.c; ar rc libs.a library.o; {kempe} main.c libs.a"),
        format!("{kempe} -shared library.c -o libl.so; {kempe} main.c -L . -l l -Wl,-rpath,."),
    ] {
        let output = scratch.quietly(&format!("{script}; {} ./a.out", qemu(processor)));
        assert_eq!(output, EXPECTED, "{script}");
    }
    scratch.fails(&format!("{kempe} main.c"), &["undefined reference to `pick'", "linking with"]);
}

fn frames_unwind(processor: &str) {
    let source = r#"
        #include <alloca.h>
        #include <execinfo.h>
        #include <stdio.h>
        #include <stdlib.h>
        #define APART __attribute__((noinline))
        static int depth;
        APART static int count(void) { void *frames[64]; return backtrace(frames, 64); }
        static int compare(const void *a, const void *b) { depth = count(); return 0; }
        APART static void sort(void) { int pair[2] = {0}; qsort(pair, 2, sizeof(int), compare); }
        APART static int descend(int n) {
            volatile char large[5000], *varying = alloca(n + 1);
            large[n] = *varying = 1;
            if (n) descend(n - 1); else sort();
            return large[n] + *varying;
        }
        int main(int argc, char **argv) {
            descend(argc);
            int shallow = depth;
            descend(argc + 7);
            printf("%d\n", depth - shallow);
        }"#;
    let scratch = Scratch::with(&[("a.c", source)]);
    for level in ["-O0", "-O2"] {
        let build = format!("kempe --target {processor}-linux-gnu {level} -static a.c");
        assert_eq!(scratch.quietly(&format!("{build}; {} ./a.out", qemu(processor))), "7\n");
    }
}

fn sysy_gets_its_library(processor: &str) {
    let source =
        "int free(int n) { return n + 1; }\nint main() { putint(free(getint())); return 0; }";
    let scratch = Scratch::with(&[("a.sy", source)]);
    let target = format!("--target {processor}-linux-gnu");
    assert_eq!(scratch.quietly(&format!("echo 41 | kempe run {target} a.sy")), "42");
    scratch.write("b.sy", "int main() { putfloat(getfloat() * 2); return 0; }");
    let script = format!("kempe {target} -c b.sy; echo 0.75 | kempe run {target} b.o");
    assert_eq!(scratch.quietly(&script), "0x1.8p+0");
}

on_both_processors!(
    every_kind_of_output,
    lld_alone,
    kempe_drives_the_linker,
    frames_unwind,
    sysy_gets_its_library,
);

#[test]
fn a_missing_or_circular_linker_is_explained() {
    let scratch = Scratch::with(&[("a.c", "int main(void) { return 0; }")]);
    scratch.quietly(r#"mkdir bin; ln -s "$(command -v kempe)" bin"#);
    scratch.fails("PATH=bin kempe a.c", &["`cc`", "install gcc", "--target x86_64"]);
    scratch.fails("PATH=bin kempe --target riscv64-linux-gnu a.c", &["gcc-riscv64-linux-gnu"]);
    scratch.fails("ln -s kempe bin/cc; PATH=bin kempe a.c", &["leads back to kempe"]);
    scratch.fails("echo '#include <stdio.h>' | kempe --sysroot=bin -E -", &["libc6-dev"]);
}
