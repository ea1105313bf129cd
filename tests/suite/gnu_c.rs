//! What needs one processor, threads or the system's linker: the programs in `tests/gnu`, which
//! must do what they do under gcc, and what attributes and safety flags leave in an object.

use crate::support::{Scratch, on_both_processors, qemu, repository};

fn agrees_with_gcc(processor: &str, program: &str, flags: &str) {
    let (scratch, source) = (Scratch::new(), repository("tests/gnu").join(program));
    let run = |compiler: &str| {
        let (source, qemu) = (source.display(), qemu(processor));
        scratch.quietly(&format!("{compiler} '{source}' {flags} -o program; {qemu} ./program"))
    };
    let expected = run(&format!("{processor}-linux-gnu-gcc -w -O0"));
    for level in ["-O0", "-O1", "-O2 -g"] {
        let found = run(&format!("kempe --target {processor}-linux-gnu --verify {level}"));
        assert_eq!(found, expected, "{program} at {level}");
    }
}

fn inline_assembly(processor: &str) {
    agrees_with_gcc(processor, "asm.c", "-fno-pie -no-pie");
}

fn threads(processor: &str) {
    agrees_with_gcc(processor, "threads.c", "-fPIC -pthread -latomic");
}

fn sections_and_frames(processor: &str) {
    agrees_with_gcc(processor, "symbols.c", "");
}

fn aliases(processor: &str) {
    agrees_with_gcc(processor, "aliases.c", "");
    agrees_with_gcc(processor, "aliases.c", "-fPIC");
}

fn labels(processor: &str) {
    agrees_with_gcc(processor, "labels.c", "-fPIC");
    agrees_with_gcc(processor, "labels.c", "-DWITH_ASSEMBLY -fno-pie -no-pie");
}

fn each_computed_goto_is_a_jump_of_its_own(processor: &str) {
    let source = "long run(const char *pc, long sum) {
        static void *const table[] = {&&add, &&shift, &&flip, &&stop};
        goto *table[*pc++];
        add: sum += *pc++; goto *table[*pc++];
        shift: sum <<= 3; goto *table[*pc++];
        flip: sum = ~sum; goto *table[*pc++];
        stop: return sum;
    }";
    let jumps = Scratch::with(&[("a.c", source)]).quietly(&format!(
        "kempe --target {processor}-linux-gnu -O2 -S a.c; {processor}-linux-gnu-gcc -c a.s
        grep -cE 'jmpq? [*]|jr ' a.s"
    ));
    assert_eq!(jumps, "4\n");
}

on_both_processors!(labels, each_computed_goto_is_a_jump_of_its_own);
on_both_processors!(aliases, inline_assembly, threads, sections_and_frames);

#[test]
fn symbols_are_bound_as_gcc_binds_them() {
    let source = r#"
        int tentative, set = 1, apart __attribute__((nocommon)), asked __attribute__((common));
        __thread int own;
        static int body(void) { return 1; }
        int strong(void) __attribute__((alias("body"))), soft(void) __attribute__((weak, alias("body")));
        extern int data __attribute__((alias("set")));
        __attribute__((symver("api@V1"), symver("api@@V2"))) int versioned(void) { return 2; }
        int needed(void);
        static int a(void) __attribute__((weakref("needed"))), b(void) __attribute__((weakref("optional")));
        int calls(void) { static int count asm("counted"); return a() + b() + needed() + ++count; }"#;
    let scratch = Scratch::with(&[("a.c", source)]);
    for flags in ["", "-fcommon"] {
        let [ours, theirs] = ["kempe", "gcc"].map(|cc| {
            scratch
                .quietly(&format!("{cc} -O0 {flags} -c a.c; nm a.o | cut -c18- | grep -v _GLOBAL"))
        });
        assert_eq!(ours, theirs, "{flags}");
    }
}

#[test]
fn the_stack_protector_guards_the_functions_that_gcc_does() {
    let source = "void take(void *); struct big { long a, b, c; } make(void);
        void plain(void) { take(0); }
        __attribute__((stack_protect)) void asked(void) { take(0); }
        __attribute__((no_stack_protector)) void exempt(void) { char a[64]; take(a); }
        void buffer(void) { char a[8]; take(a); }
        void nested(void) { struct { int n; char a[9]; } s; take(&s); }
        void short_buffer(void) { char a[7]; take(a); }
        void numbers(void) { int a[9]; take(a); }
        void escapes(void) { int x; take(&x); }
        void varying(int n) { int a[n]; take(a); }
        void receives(void) { make(); }";
    let scratch = Scratch::with(&[("a.c", source)]);
    for kind in ["", "-explicit", "-strong", "-all"] {
        let [ours, theirs] = ["kempe", "gcc"].map(|cc| {
            scratch.quietly(&format!(
                "{cc} -O1 -fstack-protector{kind} -ffunction-sections -c a.c
                objdump -r a.o | awk '/^RELOC/ {{ name = $4 }} /stack_chk_fail/ {{ print name }}' | sort -u"
            ))
        });
        assert_eq!(ours, theirs, "{kind}");
    }
}

#[test]
fn locals_are_filled_and_still_draw_warnings() {
    let source = r#"#include <stdio.h>
        int main(int argc, char **argv) {
            int scalar; short varying[argc + 2]; struct { char c; long l; } padded;
            printf("%x %hx %x\n", scalar, varying[2], ((unsigned char *)&padded)[3]);
        }"#;
    let scratch = Scratch::with(&[("a.c", source)]);
    for (kind, expected) in [("zero", "0 0 0\n"), ("pattern", "fefefefe fefe fe\n")] {
        for level in ["-O0", "-O2"] {
            let script = format!("kempe {level} -Wall -ftrivial-auto-var-init={kind} a.c; ./a.out");
            let finished = scratch.sh(&script).succeeds();
            assert_eq!(finished.stdout, expected);
            assert!(finished.stderr.contains("`scalar`"), "{finished}");
        }
    }
    scratch.write(
        "b.c",
        "void g(char *); void f(void) { char a[99] __attribute__((uninitialized)); g(a); }",
    );
    scratch.quietly(
        "kempe -S b.c -o plain.s; kempe -ftrivial-auto-var-init=zero -S b.c; cmp b.s plain.s",
    );
}

#[test]
fn a_debugger_sees_atomic_types() {
    let scratch = Scratch::with(&[("a.c", "_Atomic long count = 3; int *_Atomic next;")]);
    let said = scratch.quietly(
        "kempe -g -c a.c; gdb -batch -ex 'whatis count' -ex 'whatis next' -ex 'p count' a.o",
    );
    assert_eq!(said, "type = _Atomic long\ntype = int * _Atomic\n$1 = 3\n");
}

#[test]
fn an_attribute_that_gcc_obeys_never_fails_a_build() {
    let source = r#"__attribute__((retain, zero_call_used_regs("all"))) void f(void) {}"#;
    let finished = Scratch::with(&[("a.c", source)]).sh("kempe -Werror -c a.c").succeeds();
    assert!(finished.stderr.contains("`zero_call_used_regs` is ignored"), "{finished}");
}
