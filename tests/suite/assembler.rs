//! Sources in assembly: flags, the preprocessor, whole objects against GNU as, and refusals.

use crate::support::{Scratch, on_both_processors};

const TWICE: &str = r#"
#include "twice.h"
# Isn't this a comment? So is the next line.
# 1 more
#define ENTRY(name) .globl name; .type name, @function; name: .cfi_startproc # starts
#define LOCAL(name) .L ## name ## :
    .include "end.inc"
ENTRY(scale)
LOCAL(top)
#ifdef __riscv
    li t0, FACTOR
    mul a0, a0, \
        t0
#else
    imulq $FACTOR, %rdi, /* the
        result */ %rax
#endif
    ret
    end scale
    .section .rodata
    .globl blob
blob: .incbin "blob.bin", 1, 2
    .byte GIVEN, 0
    .comm shared, 8, 8
"#;

fn with_assembly() -> Scratch {
    let main = "#include <stdio.h>
        long scale(long); extern char blob[]; long shared[4];
        int main(void) { shared[3] = 1; printf(\"%ld %s\\n\", scale(21), blob); }";
    Scratch::with(&[
        ("twice.S", TWICE),
        ("twice.h", "#ifdef __ASSEMBLER__\n#define FACTOR 2\n#endif\n"),
        ("inc/end.inc", ".macro end name\n.cfi_endproc\n.size \\name, . - \\name\n.endm\n"),
        ("blob.bin", "abcd"),
        ("main.c", main),
    ])
}

fn assembly_links_and_runs(processor: &str) {
    let scratch = with_assembly();
    for target in [processor.to_owned(), format!("{processor}-linux-gnu")] {
        let flags = format!("--target {target} -g -Iinc -Wa,--defsym,GIVEN=33,--noexecstack");
        assert_eq!(scratch.quietly(&format!("kempe run {flags} main.c twice.S")), "42 bc!\n");
        let steps = format!(
            "kempe {flags} -E twice.S -o plain.s; kempe {flags} -c -x assembler - -o a.o < plain.s
             kempe run {flags} main.c a.o"
        );
        assert_eq!(scratch.quietly(&steps), "42 bc!\n");
    }
    let flags = format!("--target {processor} -Wa,-Iinc,--defsym=GIVEN=1");
    scratch
        .quietly(&format!("kempe {flags} -g -MMD -c twice.S; kempe {flags} -fsyntax-only twice.S"));
    let rule = scratch.text("twice.d");
    assert!(["twice.h", "inc/end.inc", "blob.bin"].iter().all(|it| rule.contains(it)), "{rule}");
    let place = scratch.quietly(&format!("{processor}-linux-gnu-addr2line -e twice.o -j .text 0"));
    assert!(place.trim_end().ends_with(if processor == "riscv64" {
        "twice.S:11"
    } else {
        "twice.S:15"
    }));
}

on_both_processors!(assembly_links_and_runs);

const DIRECTIVES: &str = r#"
    .file "whole.c"
    .file 1 "whole.c"
    .file 2 "dir/other.h"
    .text
    .globl f, alias, number
    .weak spare
    .hidden f
    .type f, @function
f:  .cfi_startproc
    .cfi_personality 0x9b, personality
    .cfi_lsda 0x1b, .Ltable
    .loc 1 10 3
    nop
    .cfi_def_cfa_offset 32
    .cfi_offset 3, -16
    .cfi_remember_state
    .loc 2 500 1 prologue_end
    .rept 70; nop; .endr
    .cfi_adjust_cfa_offset 16
    .cfi_rel_offset 6, 8
    .cfi_register 12, 13
    .cfi_undefined 14
    .cfi_escape 0x08, 15
    .loc 1 9 is_stmt 0
    nop
    .cfi_restore_state
    .cfi_restore 3
    .cfi_def_cfa 6, 16
    .subsection 1
cold: ret
    .previous
    ret
    .cfi_endproc
    .size f, . - f
spare: nop
    alias = f
    number = 7
    .symver f, f@@V2
    .symver old, old@V1
    .section .gcc_except_table, "a"
.Ltable: .quad old
    .section .text.once, "axG", @progbits, once, comdat
    .weak once
once: ret
    .section .rodata.str, "aMS", @progbits, 1
    .asciz "text"
    .section .tbss, "awT", @nobits
    .balign 16
counter: .zero 4
    .section .init_array
    .quad f
    .local own
    .comm own, 24, 8
    .comm shared, 3, 2
"#;

fn objects_are_those_of_gnu_as(processor: &str) {
    let scratch = Scratch::with(&[("a.s", DIRECTIVES)]);
    let (gnu, flags) = (format!("{processor}-linux-gnu"), "-march=rv64gc -mno-relax");
    let flags = if processor == "riscv64" { flags } else { "" };
    scratch.quietly(&format!("kempe --target {processor} -c a.s; {gnu}-as {flags} a.s -o gnu.o"));
    for view in [
        "objdump -t $o | grep '^0' | grep -v ' d  \\|\\.L\\|\\$' | sort",
        "objdump -s -j .text -j .text.once -j .rodata.str $o | grep '^ '",
        "readelf -SW $o | grep 'text.once\\|rodata\\|tbss\\|_array' | grep -v rela | sed 's/.*] //' | awk '{print $1, $2, $5, $7}' | sort",
        "readelf -g $o | grep -o 'COMDAT\\|\\[once\\]'",
        "readelf -wF $o | grep '^0000000000000\\|LOC'",
        "readelf -wL $o | grep ' 0\\b\\| 0x' | sed 's,.*/,,' | awk '{print $1, $2, $3}'",
    ] {
        let [ours, theirs] =
            ["a.o", "gnu.o"].map(|it| scratch.quietly(&format!("o={it}; {gnu}-{view}")));
        assert!(!ours.is_empty() && ours == theirs, "{view}:\n{ours}\n{theirs}");
    }
}

on_both_processors!(objects_are_those_of_gnu_as);

#[test]
fn errors_point_into_the_source() {
    let scratch = Scratch::with(&[
        ("a.S", "#include \"a.h\"\n\nnop\n  BAD\n"),
        ("a.h", "#define BAD nop; frob\n\n  movl %al, %ebx\n"),
        ("m.s", ".macro m\n  nop; .byte 1 +\n.endm\n\nm\n"),
    ]);
    let kempe = "kempe --target x86_64";
    scratch
        .fails(&format!("{kempe} -c a.S"), &["a.h:3:3", "`movl` cannot take", "a.S:4:3", "`frob`"]);
    scratch.fails(&format!("{kempe} -E a.S -o e.s; {kempe} -c e.s"), &["a.h:3", "a.S:4"]);
    scratch.fails(&format!("{kempe} -c m.s"), &["m.s:2:8", "m.s:5:1", "expected an expression"]);
    scratch.fails(&format!("{kempe} --emit ir m.s"), &["`m.s` is assembly"]);
    scratch.fails(
        &format!("echo 'inc (%rax)' > w.s; {kempe} -c w.s -Wa,--fatal-warnings"),
        &["`incl`"],
    );
}

#[test]
fn bad_and_absurd_input_is_refused_at_its_line() {
    let scratch = Scratch::new();
    let deep = format!(".byte {}1", "(".repeat(100_000));
    let both = [
        (".macro m; m; m; .endm; m", "nest over 100"),
        (".macro m a; m \\a\\a\\a\\a\\a\\a\\a\\a\\a\\a\\a\\a\\a\\a\\a\\a\\a; .endm; m x", "MiB"),
        (".rept 4000000000; nop; .endr", "statements"),
        (".space 4000000000", "limit of 1 GiB"),
        (".fill 2f - 1f + (1 << 60), 8; 1: 2:", "limit of 1 GiB"),
        (".org 1 << 40", "limit of 1 GiB"),
        (".bss; .zero 1 << 60", "zero-filled"),
        (".include \"a.s\"", "nest over 100"),
        (".incbin \"/dev/zero\"", "cannot find"),
        (&deep, "nests over"),
        ("a = b; b = a; .long a", "defined by itself"),
        ("1: .skip 2f - 1b + 1; 2:", "depends on itself"),
        (".p2align 40", "not in the range"),
        (".byte 256", "does not fit"),
        (".byte 1 / 0", "divides by zero"),
        (".long 1f", "never comes"),
        (".long .Lnone", "`.Lnone` is not defined"),
        ("x: x:", "already defined"),
        (".long 0; .org 2", "moves back"),
        (".bss; .byte 1", "only zeros"),
        (".if 1", "no `.endif`"),
        (".macro m", "no `.endm`"),
        (".cfi_startproc", "no `.cfi_endproc`"),
        (".altmacro", "`.altmacro` is not supported"),
        (".error \"said so\"", "said so"),
    ];
    let x86 = [
        (".intel_syntax", "`.intel_syntax` is not supported"),
        ("vaddps %zmm0, %zmm1, %zmm2", "AVX-512"),
        ("movb %ah, %sil", "REX"),
        ("addq $0x80000000, %rax", "cannot take"),
        ("lock movl %eax, (%rbx)", "`lock`"),
        ("loop 1f; .zero 200; 1:", "does not fit"),
    ];
    let riscv = [
        ("addi a0, a0, 2048", "not in the range"),
        ("andn a0, a0, a0", "Zbb"),
        ("c.lw a0, 4(t0)", "cannot take"),
        ("j 1f; .zero 1 << 20; 1:", "bytes away"),
        ("vsetvli t0, a0, e8", "`vsetvli` is not supported"),
    ];
    for (processor, cases) in [("x86_64", [&both[..], &x86].concat()), ("riscv64", riscv.to_vec())]
    {
        for (text, complaint) in cases {
            scratch.write("a.s", format!("\n{text}\n"));
            scratch.fails(&format!("kempe --target {processor} -c a.s"), &["a.s:2:", complaint]);
        }
    }
    assert_eq!(scratch.names(), ["a.s"]);
}

/// Each jump is pushed out of range by the next, so exact rounds would take quadratic time.
#[test]
fn a_long_chain_of_jumps_settles() {
    let link = |n| format!("jmp .L{n}\n.L{}: .zero 125\n", n - 1);
    let text = (1..=20_000).map(link).collect::<String>() + ".zero 200\n.L20000:\n";
    let scratch = Scratch::with(&[("a.s", &text)]);
    scratch.quietly("kempe --target x86_64 -c a.s; objcopy -O binary a.o a");
    assert_eq!(scratch.read("a").len(), 20_000 * (5 + 125) + 200);
}
