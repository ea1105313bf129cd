//! The library on small machines and without a system, on QEMU's `virt` board.

use crate::support::{HELLO, Scratch, repository};

const RUN: &str = "kempe run --verify --target riscv32-unknown-elf";
const BOOT: &str = "qemu-system-riscv32 -machine virt -bios none -nographic";

fn path(name: &str) -> String {
    repository(name).display().to_string()
}

#[test]
fn routines_agree_with_the_hardware() {
    let scratch = Scratch::new();
    let source = format!("-w -DROUNDS=1000 {}", path("tests/sweeps/routines.c"));
    let expected = scratch.quietly(&format!(
        "riscv64-linux-gnu-gcc -ffp-contract=off -static {source} -lm; qemu-riscv64 a.out"
    ));
    let machines =
        ["32 -march=rv32i", "32 -march=rv32ec -Os", "32 -march=rv32imc", "64 -march=rv64i"];
    for machine in machines {
        let output = scratch.quietly(&format!("kempe run --target riscv{machine} {source}"));
        assert_eq!(output, expected, "{machine}");
    }
}

#[test]
fn the_library_suits_each_width_and_system() {
    for machine in ["32 -march=rv32imafc", "32-unknown-elf -march=rv32e -Os", "64-unknown-elf"] {
        let source = path("tests/bare_metal/widths.c");
        Scratch::new().quietly(&format!("kempe run --target riscv{machine} {source}"));
    }
}

#[test]
fn a_program_has_arguments_streams_and_a_status() {
    let source = r#"#include <stdio.h>
        __attribute__((constructor)) static void first(void) { printf("first "); }
        __attribute__((destructor)) static void last(void) { printf("last"); }
        int main(int count, char **words) {
            fputs(words[count - 1], stderr);
            for (int c; (c = getchar()) != EOF;) printf("%d ", c);
            return 40 + count;
        }"#;
    let scratch =
        Scratch::with(&[("a.c", source), ("a.in", "\x04"), ("a.out", "first 4 last\n41\n")]);
    let finished = scratch.sh_with_input(&format!("{RUN} a.c -- one two"), b"a\x04\r\x16\n\xff");
    assert_eq!(finished.as_expected_result(), "first 97 4 13 22 10 255 last\n43\n");
    assert_eq!(finished.stderr, "two");
    assert_eq!(
        scratch.quietly("kempe test --target riscv64-unknown-elf ."),
        "1 passed, 0 failed\n"
    );
}

#[test]
fn an_image_is_small_and_needs_no_other_tool() {
    let scratch = Scratch::with(&[("a.c", HELLO)]);
    let build = "PATH= $(which kempe) --target riscv32-unknown-elf -march=rv32imc -Os a.c";
    assert_eq!(scratch.quietly(&format!("{build}; {BOOT} -kernel a.out")), "hello\n");
    let total = scratch.quietly("kempe size a.out | awk 'END { print $4 }'");
    assert!(total.trim().parse::<u32>().unwrap() < 1600, "{total}");
    scratch
        .fails("PATH= $(which kempe) run --target riscv32-unknown-elf a.c", &["qemu-system-misc"]);
}

#[test]
fn objects_get_the_code_for_floats_if_their_formats_have_some() {
    let source = "int printf(const char *, ...); char format[] = FORMAT;
        int main(void) { format[2] = 'g'; return printf(format, 1.5) < 0; }";
    let scratch = Scratch::with(&[("a.c", source)]);
    let run = |format: &str, flags: &str| {
        let compile = format!("kempe --target riscv32-unknown-elf -c a.c -DFORMAT='\"{format}\"'");
        scratch.sh(&format!("{compile}; {RUN} a.o {flags}")).as_expected_result()
    };
    assert_eq!(run("%1f", ""), "1.5\n0\n");
    assert_eq!(run("%1d", ""), "1\n");
    assert_eq!(run("%1d", "-Wl,-u,_printf_float"), "1.5\n0\n");
}

#[test]
fn a_trap_says_what_and_where() {
    let source = "int main(void) { *(volatile int *)8 = 1; }";
    let finished = Scratch::with(&[("a.c", source)]).sh(&format!("{RUN} -march=rv32i a.c"));
    assert_eq!(finished.status, 139);
    assert!(finished.stderr.starts_with("trap: store access fault at 0x800"), "{finished}");
    assert!(finished.stderr.ends_with(" (mcause 0x7, mtval 0x8)\n"), "{finished}");
}

#[test]
fn a_program_replaces_the_system_functions() {
    let source = r#"#include <stdio.h>
        #include <stdlib.h>
        static _Alignas(16) char heap[500];
        static int used;
        void *_sbrk(int more) { return heap + (used += more) - more; }
        int _read(int file, char *to, int size) { return *to = 'q', 1; }
        int _write(int file, char *text, int size) { return *(volatile char *)0x10000000 = *text - 32, 1; }
        void _exit(int status) { for (;;) *(volatile int *)0x100000 = (status + 1) << 16 | 0x3333; }
        int main(void) {
            char *volatile block = malloc(1);
            printf("a%cz", getchar());
            return block == heap + 16 ? 6 : 0;
        }"#;
    let finished = Scratch::with(&[("a.c", source)]).sh(&format!("{RUN} a.c"));
    assert_eq!(finished.as_expected_result(), "AQZ\n7\n");
}

/// Sections lie apart in the RAM, and the script names none of their bounds.
const SCRIPT: &str = "MEMORY { ROM (rx) : ORIGIN = 0x80000000, LENGTH = 64K
    RAM (rw) : ORIGIN = 0x80100000, LENGTH = 32K }
    SECTIONS { .text : { *(.text*) } > ROM
    .data : { *(.data* .rodata*) } > RAM AT> ROM
    .noinit (NOLOAD) : { *(.noinit) } > RAM
    .sdata : { . = ALIGN(64); *(.sdata*) } > RAM AT> ROM
    .bss : { *(.bss*) } > RAM }";

#[test]
fn the_start_up_code_suits_any_script() {
    let source = r#"#include <stdio.h>
        char text[] = "copied from the ROM";
        int small = 5, zero, zeros[9];
        __attribute__((section(".noinit"))) volatile int kept;
        __attribute__((constructor)) static void first(void) { small++; }
        int main(void) { printf("%s %d %d %d %x\n", text, small, zero, zeros[8], kept); }"#;
    let scratch = Scratch::with(&[("a.c", source), ("a.ld", SCRIPT)]);
    scratch.write("noise", [0x5a; 32 << 10]);
    let output = scratch.quietly(&format!(
        "kempe --target riscv32-unknown-elf -march=rv32i -T a.ld -Wl,--gc-sections a.c
        kempe objcopy -O binary a.out a.bin
        {BOOT} -device loader,file=noise,addr=0x80100000 -device loader,file=a.bin,addr=0x80000000"
    ));
    assert_eq!(output, "copied from the ROM 6 0 0 5a5a5a5a\n");
    let listing = scratch.quietly("riscv64-linux-gnu-objdump -d a.out");
    assert!(!listing.contains("csr") && !listing.contains(".4byte"), "a core may have no CSRs");

    scratch.write("b.ld", "SECTIONS { . = 0x80000000; .text : { *(.text*) } }");
    scratch.fails(&format!("{RUN} -T b.ld a.c"), &["needs a stack", "`__stack`"]);
    scratch.fails(&format!("{RUN} -T a.ld a.c -- word"), &["arguments need the default layout"]);
}

#[test]
fn the_heap_gives_all_that_the_stack_leaves() {
    let (scratch, source) = (Scratch::with(&[("a.ld", SCRIPT)]), path("tests/bare_metal/heap.c"));
    scratch.quietly(&format!(
        "{RUN} -T a.ld -Wl,--defsym=__heap_start=0x80102000 -DMEMORY=24576 {source}"
    ));
    scratch.quietly(&format!("kempe run --target riscv32 {source}"));
}

#[test]
fn gdb_stops_on_the_board() {
    let scratch = Scratch::with(&[("a.c", HELLO), ("commands", "info registers pc\ncontinue\n")]);
    let script = format!("echo source commands | HOME=. DEBUGINFOD_URLS= {RUN} --debug a.c");
    let output = scratch.sh(&script).stdout;
    assert!(output.contains("<main") && output.contains("hello\n"), "{output}");
}

#[test]
fn the_example_takes_timer_interrupts() {
    let (scratch, folder) = (Scratch::new(), path("examples/firmware"));
    let expected: String = (1..=5).map(|n| format!("tick {n} after {} ms\n", 20 * n)).collect();
    for isa in ["rv32imc", "rv32i"] {
        let output = scratch.quietly(&format!(
            "cp {folder}/* .
            PATH= $(which kempe) --target riscv32-unknown-elf -march={isa} -mabi=ilp32 \
                -mcmodel=medany -Os -ffreestanding -nostdlib -ffunction-sections -fdata-sections \
                -Wl,--gc-sections -T link.ld start.S main.c -lgcc -o firmware.elf
            {BOOT} -kernel firmware.elf"
        ));
        assert_eq!(output, expected);
    }
}

#[test]
fn ld_builds_routines_for_the_isa_of_its_objects() {
    let source = "volatile float x = 6; void _start(void) { *(volatile int *)0x100000 = (int)(x * 7) << 16 | 0x3333; }";
    let start = ".section .text.init, \"ax\"\nli sp, 0x80010000\nj _start\n";
    let scratch = Scratch::with(&[("a.c", source), ("b.s", start)]);
    let finished = scratch.sh(&format!(
        "ln -s $(which kempe) riscv32-unknown-elf-ld
        kempe --target riscv32-unknown-elf -march=rv32e -c a.c b.s
        ./riscv32-unknown-elf-ld --no-relax a.o b.o -lgcc; {BOOT} -kernel a.out"
    ));
    assert_eq!(finished.status, 42, "{finished}");
}

/// A script that does not expect `.eh_frame` gets it between its sections, which then move.
#[test]
fn debug_information_adds_nothing_that_is_loaded() {
    let scratch = Scratch::with(&[("a.c", "int f(void) { return 1; }")]);
    for flags in ["", "-mno-relax"] {
        let sections = scratch.quietly(&format!(
            "kempe --target riscv64-unknown-elf -g {flags} -c a.c; readelf -SW a.o"
        ));
        assert!(sections.contains(".debug_frame") && !sections.contains(".eh_frame"), "{sections}");
    }
}
