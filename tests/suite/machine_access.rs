//! What the back end makes of inline assembly, thread-local data, atomics and the safety flags.

use crate::support::{Scratch, on_both_processors, qemu};

on_both_processors!(
    every_thread_local_model_finds_the_same_variable,
    atomics_agree_with_gccs_in_one_program,
    a_smashed_stack_stops_the_program,
    frame_pointers_form_a_chain,
    code_with_assembly_keeps_its_debug_information,
);

fn every_thread_local_model_finds_the_same_variable(processor: &str) {
    let library =
        "__thread int shared = 7; static __thread long zeros[3] __attribute__((aligned(64)));
int *from_library(void) { return (long)zeros % 64 || zeros[2]++ ? 0 : &shared; }";
    let main = "#include <pthread.h>
extern __thread int shared;
__thread char own[3] = {1, 2, 3};
int *from_library(void);
void *check(void *other) {
    int is_right = from_library() == &shared && &shared != other && shared++ == 7 && own[2]++ == 3;
    return is_right ? own : 0;
}
int main(void) {
    pthread_t thread;
    void *theirs, *ours = check(0);
    pthread_create(&thread, 0, check, &shared);
    pthread_join(thread, &theirs);
    return !ours || !theirs || ours == theirs;
}";
    Scratch::with(&[("lib.c", library), ("main.c", main)]).quietly(&format!(
        "cc='kempe --target {processor}-linux-gnu --verify -g'
         for model in global-dynamic local-dynamic initial-exec; do
             $cc -shared -fPIC -ftls-model=$model lib.c -o libt.so
             for flags in -fPIC -fPIE '-fno-pic -no-pie -O0'; do
                 $cc $flags -c main.c && $cc $flags main.o -L. -lt -o main
                 LD_LIBRARY_PATH=. {0} main
             done
         done
         $cc -fPIC -c lib.c main.c && $cc -static lib.o main.o -o main && {0} main
         $cc lib.c main.c -o main && {0} main",
        qemu(processor)
    ));
}

fn atomics_agree_with_gccs_in_one_program(processor: &str) {
    let worker =
        "extern struct { unsigned char a, b; unsigned short c; int lock; long wide, plain; } all;
void *WORKER(void *unused) {
    for (int i = 0; i < 20000; i++) {
        __atomic_fetch_add(&all.a, 1, __ATOMIC_RELAXED);
        __atomic_fetch_sub(&all.c, 1, __ATOMIC_ACQ_REL);
        long old = all.wide;
        while (!__atomic_compare_exchange_n(&all.wide, &old, old + 3, 1, 5, 0)) {}
        while (__sync_lock_test_and_set(&all.lock, 1)) {}
        all.plain++;
        __sync_lock_release(&all.lock);
    }
    return 0;
}";
    let main = r#"#include <pthread.h>
#include <stdio.h>
struct { unsigned char a, b; unsigned short c; int lock; long wide, plain; } all = {.b = 9};
void *ours(void *), *theirs(void *);
int main(void) {
    pthread_t threads[3];
    for (int i = 0; i < 3; i++) pthread_create(threads + i, 0, i ? ours : theirs, 0);
    for (int i = 0; i < 3; i++) pthread_join(threads[i], 0);
    printf("%d %d %d %ld %ld", all.a, all.b, all.c, all.wide, all.plain);
}"#;
    let found = Scratch::with(&[("worker.c", worker), ("main.c", main)]).quietly(&format!(
        "{processor}-linux-gnu-gcc -O2 -DWORKER=theirs -c worker.c
         kempe --target {processor}-linux-gnu --verify -DWORKER=ours worker.c main.c worker.o -latomic
         {} a.out",
        qemu(processor)
    ));
    assert_eq!(found, "96 9 5536 180000 60000");
}

fn a_smashed_stack_stops_the_program(processor: &str) {
    let source = "#include <string.h>
volatile int sink;
__attribute__((noinline)) int other(int n) { return sink = n; }
__attribute__((noinline)) int fill(int count) {
    char buffer[16];
    memset(buffer, 'x', count);
    return other(buffer[count - 1]);
}
int main(int argc, char **argv) { return fill(8 + 8 * argc) != 'x'; }";
    let scratch = Scratch::with(&[("a.c", source)]);
    for triple in [processor.to_owned(), format!("{processor}-linux-gnu")] {
        for level in ["-O0", "-O2"] {
            let run = format!("ulimit -c 0; {} a.out", qemu(processor));
            scratch.quietly(&format!(
                "kempe --target {triple} --verify {level} -fstack-protector a.c; {run}"
            ));
            let smashed = scratch.sh(&format!("{run} too long; true"));
            assert!(
                smashed.stderr.contains("stack smashing detected"),
                "{triple} {level}: {smashed}"
            );
        }
    }
}

fn frame_pointers_form_a_chain(processor: &str) {
    let source = "#include <stdarg.h>
#define OPAQUE __attribute__((noipa))
void *returns[2];
OPAQUE int leaf(void) {
    return __builtin_return_address(1) != returns[0] || __builtin_return_address(2) != returns[1];
}
OPAQUE int variadic(int n, ...) {
    va_list list;
    va_start(list, n);
    returns[0] = __builtin_return_address(0);
    return leaf() + va_arg(list, int);
}
OPAQUE int large(int n) {
    volatile char big[5000];
    big[n] = 0;
    returns[1] = __builtin_return_address(0);
    return variadic(1, 2) + big[n];
}
OPAQUE int plain(int n) { return large(n) - 2; }
int main(void) { return plain(3); }";
    Scratch::with(&[("a.c", source)]).quietly(&format!(
        "kempe --target {processor} --verify -w -fno-omit-frame-pointer a.c; qemu-{processor} a.out"
    ));
}

fn code_with_assembly_keeps_its_debug_information(processor: &str) {
    let source = r#"int first(int n) {
    asm volatile(".rept 300; nop; .endr; .pushsection .rodata; .byte 1; .popsection");
    if (n) asm volatile("after_the_padding: nop");
    return n;
}
int main(void) { return first(0); }"#;
    let found = Scratch::with(&[("a.c", source)]).quietly(&format!(
        "kempe --target {processor}-linux-gnu -g -fno-inline -c a.c && llvm-dwarfdump --verify --quiet a.o
         kempe --target {processor}-linux-gnu a.o
         for name in after_the_padding main; do
             {processor}-linux-gnu-addr2line -fse a.out $(nm a.out | sed -n \"s/ [tT] $name$//p\")
         done
         llvm-dwarfdump a.o | grep -c DW_TAG_formal_parameter"
    ));
    assert_eq!(found, "first\na.c:3\nmain\na.c:6\n1\n");
}

#[test]
fn a_statement_that_cannot_be_served_gets_a_located_error() {
    let many = vec![r#""r"(*p++)"#; 16].join(", ");
    for (target, statement, message) in [
        ("riscv64", r#""addi %0, %0, %1" : "+r"(n) : "I"(5000)"#, "needs a constant that fits"),
        ("riscv64", r#""frobnicate a0""#, "frobnicate"),
        ("riscv64", r#""" ::: "rax""#, "`rax` is no register"),
        ("riscv64", r#""add %0, %7" : "=r"(n)"#, "7"),
        ("x86_64", r#""" :: "a"(n), "a"(n + 1)"#, "holds another operand"),
        ("x86_64", r#""" : "=c"(n) :: "rcx""#, "clobbered"),
        ("x86_64", r#""movl %0, %%rax" :: "r"(n)"#, "movl"),
        ("x86_64", r#""" :: "t"(n)"#, "must be a float"),
        ("x86_64", r#""" :: "u"(1.0)"#, "from its top"),
        ("x86_64", r#""" : "=f"(*(double *)p)"#, "needs the constraint `t` or `u`"),
        ("x86_64", r#""" :: "t"(1.0), "u"(2.0L) : "st(1)""#, "lies below one that is not"),
        ("x86_64", &format!(r#""" :: {many}"#), "more registers than there are"),
    ] {
        let source =
            format!("void f(int n, volatile long *p) {{\n    asm volatile({statement});\n}}");
        let scratch = Scratch::with(&[("a.c", &source)]);
        scratch.fails(&format!("kempe --target {target} -c a.c"), &["a.c:2:", message]);
        assert_eq!(scratch.names(), ["a.c"]);
    }
}
