//! What an object promises to any linker: addresses, sections, alignment and visibility.

use crate::support::{Scratch, on_both_processors, qemu};

on_both_processors!(
    a_function_has_one_address,
    unused_sections_can_be_collected,
    symbols_have_their_visibility_and_alignment,
);

const SWITCH: &str = r#"
extern volatile int total;
void add(int n);
__attribute__((noinline, aligned(64))) int pick(int n) {
    switch (n) {
#define CASE(k) case k: add(k); return total * (k + 2);
        CASE(0) CASE(1) CASE(2) CASE(3) CASE(4) CASE(5) CASE(6) CASE(7) CASE(8) CASE(9)
    }
    return -1;
}
__attribute__((noinline)) int same(int n) {
    switch (n) { CASE(0) CASE(1) CASE(2) CASE(3) CASE(4) CASE(5) CASE(6) CASE(7) CASE(8) CASE(9) }
    return -1;
}
int (*volatile address)(int) = pick;
int main(void) {
    for (int n = 0; n < 10; n++)
        if ((total = 1, pick(n)) != (n + 1) * (n + 2) || (total = 1, same(n)) != (n + 1) * (n + 2))
            return 1;
    return (long)address % 64;
}
"#;

#[test]
fn code_may_move_when_the_linker_relaxes() {
    let relaxed = "volatile int total;
__attribute__((noinline)) void add(int n) { total += n; }
void relaxed(void) { add(1); add(2); add(3); add(4); add(5); add(6); add(7); }";
    let scratch = Scratch::with(&[("main.c", SWITCH), ("first.c", relaxed)]);
    for model in ["-fno-pic", "-fPIE", "-fPIC"] {
        let found = scratch.quietly(&format!(
            "riscv64-linux-gnu-gcc -O2 -c first.c
             kempe --target riscv64-linux-gnu -g {model} -c main.c
             riscv64-linux-gnu-ld -r first.o main.o -o both.o
             riscv64-linux-gnu-gcc -static both.o -o main
             qemu-riscv64 main
             at=$(riscv64-linux-gnu-nm main | sed -n 's/ T same$//p')
             riscv64-linux-gnu-readelf -wf main | grep -c \"pc=$at\"
             riscv64-linux-gnu-addr2line -se main $at"
        ));
        assert_eq!(found, "1\nmain.c:12\n", "{model}");
    }
}

#[test]
fn riscv_code_runs_above_two_gibibytes() {
    let rest = "volatile int total; void add(int n) { total += n; }";
    let start = "_start: .globl _start\ncall main\nli a7, 93\necall\n";
    Scratch::with(&[("main.c", SWITCH), ("rest.c", rest), ("start.s", start)]).quietly(
        "kempe --target riscv64-linux-gnu -fno-pic -c main.c rest.c
         riscv64-linux-gnu-as start.s -o start.o
         for at in 0x80000000 0x2000000000; do
             riscv64-linux-gnu-ld -Ttext-segment=$at start.o main.o rest.o -o main
             qemu-riscv64 main
         done",
    );
}

fn a_function_has_one_address(processor: &str) {
    let library = "void function(void) {} void *from_library(void) { return function; }";
    let main = "void function(void), *from_library(void);
void (*volatile initialized)(void) = function;
int main(void) { return initialized != function || from_library() != function; }";
    Scratch::with(&[("lib.c", library), ("main.c", main)]).quietly(&format!(
        "cc='kempe --target {processor}-linux-gnu'
         $cc -shared lib.c -o libf.so
         for flags in '-fno-pic -no-pie' '-fPIE -no-pie' -fPIE '-fPIE -fno-plt'; do
             $cc $flags -c main.c && $cc $flags main.o -L. -lf -o main
             LD_LIBRARY_PATH=. {} main
         done",
        qemu(processor)
    ));
}

fn unused_sections_can_be_collected(processor: &str) {
    let source = "void missing(void);
int unused_table[100] = {1}, used = 3, zero;
void (*unused_pointer)(void) = missing;
double unused(int n) { missing(); return n * 1.234567; }
int main(void) {
    return used + zero - 3;
}";
    let found = Scratch::with(&[("a.c", source)]).quietly(&format!(
        "cc='kempe --target {processor}-linux-gnu -g -ffunction-sections -fdata-sections'
         $cc -c a.c -o direct.o && llvm-dwarfdump --verify --quiet direct.o
         $cc -S a.c && {processor}-linux-gnu-as a.s -o listed.o
         for object in direct.o listed.o; do
             $cc $object -Wl,--gc-sections -o main && {} main
             {processor}-linux-gnu-nm main | grep -c unused || true
             {processor}-linux-gnu-addr2line -se main $(nm main | sed -n 's/ T main$//p') | cut -c-3
         done",
        qemu(processor)
    ));
    assert_eq!(found, "0\na.c\n0\na.c\n");
}

fn symbols_have_their_visibility_and_alignment(processor: &str) {
    let source = r#"
#define SEEN(how) __attribute__((visibility(how)))
SEEN("default") int a; SEEN("protected") int b; SEEN("internal") int c; int d;
#pragma GCC visibility push(protected)
int e;
#pragma GCC visibility pop
extern int f;
int g(void) { return f; }
SEEN("default") __attribute__((aligned(512))) int h(void) { return 0; }"#;
    let found = Scratch::with(&[("a.c", source)]).quietly(&format!(
        "cc='kempe --target {processor}-linux-gnu -fPIC -fvisibility=hidden'
         $cc -c a.c -o direct.o && $cc -S a.c && {processor}-linux-gnu-as a.s -o listed.o
         for object in direct.o listed.o; do
             readelf -Ws $object | awk '$8 ~ /^[a-h]$/ {{ print $8, $6 }}' | sort | xargs
             readelf -WS $object | grep -c ' AX .* 512$'
         done"
    ));
    let expected =
        "a DEFAULT b PROTECTED c INTERNAL d HIDDEN e PROTECTED f DEFAULT g HIDDEN h DEFAULT";
    assert_eq!(found, format!("{expected}\n1\n").repeat(2));
}

#[test]
fn flags_that_shape_an_object_are_obeyed() {
    let source = format!(
        "{SWITCH} int zero; extern char anchor[]; int placed(void) {{ return anchor != 0; }}"
    );
    let scratch = Scratch::with(&[("a.c", &source)]);
    for (flag, gone) in [
        ("-fno-jump-tables", "jmpq *"),
        ("-fno-plt", "add@PLT"),
        ("-fno-zero-initialized-in-bss", ".bss"),
        ("-fno-delete-null-pointer-checks", "movl $1, %eax\n\tret"),
    ] {
        let has = |flag| {
            scratch
                .quietly(&format!("kempe --target x86_64-linux-gnu -w {flag} -S a.c -o -"))
                .contains(gone)
        };
        assert!(has("") && !has(flag), "{flag}");
    }
    scratch.quietly(
        "kempe -w -c a.c -fno-asynchronous-unwind-tables; ! readelf -S a.o | grep eh_frame",
    );
}
