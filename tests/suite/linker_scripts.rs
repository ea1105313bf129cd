//! Scripts, relaxation and the linker's flags, against GNU ld.

use crate::support::{HELLO, Scratch, on_both_processors, repository};

const GNU: &str = "riscv64-linux-gnu";
/// Flags for gcc, the emulation of GNU ld, and the width.
const MACHINES: [(&str, &str, u32); 3] = [
    ("-march=rv32imc -mabi=ilp32", "elf32lriscv", 32),
    ("-march=rv32i -mabi=ilp32 -mcmodel=medany", "elf32lriscv", 32),
    ("-march=rv64imac -mabi=lp64 -mcmodel=medany", "elf64lriscv", 64),
];

/// The firmware of `tests/linking`, as `ours` and as `theirs`.
pub fn firmware(machine: usize, compile: &str, link: &str) -> Scratch {
    let ((flags, emulation, _), folder) = (MACHINES[machine], repository("tests/linking"));
    let (scratch, folder) = (Scratch::new(), folder.display());
    let link =
        format!("-m {emulation} -L {folder} {link} -T {folder}/firmware.ld start.o late.o boot.o");
    scratch.quietly(&format!(
        "{GNU}-gcc -O2 -g -fno-pic {flags} {compile} -c {folder}/*.c {folder}/*.S
        {GNU}-ld --no-warn-rwx-segments {link} -o theirs >theirs.txt; kempe ld {link} -o ours >ours.txt"
    ));
    scratch
}

#[test]
fn layouts_equal_those_of_gnu_ld() {
    let collected = (
        "-ffunction-sections -fdata-sections -DCOLLECTED",
        "--gc-sections --defsym stack_size=0x100",
    );
    for (machine, (flags, ..)) in MACHINES.into_iter().enumerate() {
        for (compile, link) in [("-fcommon", ""), collected] {
            let scratch = firmware(
                machine,
                &format!("-mno-relax {compile}"),
                &format!("--print-memory-usage {link}"),
            );
            let [ours, theirs] = ["ours", "theirs"].map(|name| {
                let symbols = format!("{GNU}-nm -g {name} | cut -d' ' -f1,3");
                scratch.quietly(&format!(
                    "cat {name}.txt; {symbols}; {GNU}-objcopy -O ihex {name} hex; cat hex"
                ))
            });
            assert_eq!(ours, theirs, "{flags} {compile}");
        }
    }
}

#[test]
fn relaxed_code_runs_and_is_as_short_as_gnu_lds() {
    for (machine, (flags, _, bits)) in MACHINES.into_iter().enumerate() {
        let [relaxed, plain] = ["", "--no-relax"].map(|link| firmware(machine, "", link));
        let size = |scratch: &Scratch, name| {
            let text = scratch
                .quietly(&format!("{GNU}-size -A {name} | awk '$1 == \".text\" {{ print $2 }}'"));
            text.trim().parse::<u32>().unwrap()
        };
        assert!(size(&relaxed, "ours") < size(&plain, "ours"), "{flags}");
        assert!(size(&relaxed, "ours") <= size(&relaxed, "theirs"), "{flags}");
        for scratch in [&relaxed, &plain] {
            assert_eq!(scratch.sh(&format!("qemu-riscv{bits} ./ours")).status, 42, "{flags}");
            let address =
                |name| format!("$({GNU}-nm ours | awk '$3 == \"{name}\" {{ print \"0x\" $1 }}')");
            let script = format!(
                "echo $(({} % 16)); {GNU}-addr2line -se ours {}",
                address("on_nothing"),
                address("late")
            );
            assert_eq!(scratch.quietly(&script), "0\nlate.c:1\n", "{flags}");
        }
    }
}

#[test]
fn the_map_says_where_everything_went() {
    let scratch = firmware(0, "-ffunction-sections -DCOLLECTED", "--gc-sections -Map=map");
    let (map, address) = (
        scratch.text("map"),
        scratch.quietly(&format!("{GNU}-nm ours | grep ' late$' | cut -c-8")),
    );
    let late = format!("0x{}                late\n", address.trim());
    let parts = [
        "Discarded input",
        ".text.unreached",
        "flash            0x20000000",
        "late.o\n",
        &late,
        "load address 0x2000",
    ];
    parts.into_iter().fold(&*map, |rest, part| {
        rest.split_once(part).unwrap_or_else(|| panic!("{part}: {map}")).1
    });
}

#[test]
fn faults_in_scripts_are_located() {
    let source =
        "char big[300] = {1}, other[20] = {1}; int _start(void) { return big[1] + other[1]; }";
    let scratch = Scratch::with(&[("a.c", source)]);
    let deep = format!("a = {}1;", "(".repeat(100_000));
    let in_ram = "SECTIONS { .text : { *(.text .eh_frame) } .data : { *(.data) } >ram }";
    let small = format!("MEMORY {{ rom (x) : o = 0, l = 1K ram : o = 1K, l = 256 }} {in_ram}");
    #[rustfmt::skip]
    let cases: [(&str, &[&str]); 18] = [
        (&small, &["`ram` overflows by 68 bytes", "`big` (300), `other` (20)"]),
        (in_ram, &["no memory region `ram`"]),
        ("MEMORY { rom (x) : o = 0, l = 1K } SECTIONS { .data : { *(.data) } }", &["no memory region is given for the section `.data`"]),
        ("SECTIONS { .text 0 : { *(.text) } .data 4 : { *(.data) } }", &["`.text` and `.data` both lie at 0x4"]),
        ("SECTIONS { .text 0 : { *(.text) } .data 1M : AT(2) { *(.data) } }", &["both are loaded at 0x2"]),
        ("SECTIONS { .text : { *(.text) . = 2; } }", &["would move back"]),
        ("SECTIONS { .text 0xfffffffffffffff0 : { *(.text) } }", &["beyond the address space"]),
        ("SECTIONS { OVERLAY : { } }", &["`OVERLAY` is not supported"]),
        ("SECTIONS { .text : { *(.text) ", &["expected `}`"]),
        ("VERSION { }", &["`VERSION` is not supported"]),
        ("OUTPUT_ARCH(arm)", &["not `arm`"]),
        ("ENTRY(reset)", &["entry symbol `reset`"]),
        ("ASSERT(SIZEOF(.data) < 8, \"too much data\")", &["too much data"]),
        ("a = 1 / 0; b = absent;", &["division by zero", "undefined symbol `absent`"]),
        ("a = b + 1; b = a + 1;", &["depend on themselves"]),
        ("INCLUDE a.ld", &["included too deeply"]),
        ("/* open", &["comment has no end"]),
        (&deep, &["more than 1000 operands"]),
    ];
    let link = "kempe --target riscv64 -nostdlib -T a.ld a.c -o a";
    for (script, expected) in cases {
        scratch.write("a.ld", format!("\n{script}"));
        scratch.fails(link, &[expected, &["a.ld:2:"]].concat());
    }
    scratch.write("a.ld", "SECTIONS { /DISCARD/ : { *(.data) } }");
    scratch.fails(link, &["in `_start` of `a.c`", "discards its section"]);
    scratch.write("a.ld", "SECTIONS { .text : { *(.text) . += 0x1000000000; } }");
    scratch.fails(link, &["too large"]);
    scratch.fails(&format!("{link} -Wl,--emit-relocs"), &["`--emit-relocs`"]);
    scratch
        .fails("kempe --target riscv64 -nostdlib a.c -Wl,-Map,a.c", &["would overwrite the input"]);
    assert_eq!(scratch.names(), ["a.c", "a.ld"]);
}

fn flags_choose_what_is_linked(processor: &str) {
    let kempe = format!("kempe --target {processor}");
    let scratch = Scratch::with(&[
        ("hello.c", HELLO),
        ("unused.c", "int missing(void); int unused(void) { return missing(); }"),
        ("threads.c", "_Thread_local int counter; int next(void) { return counter++; }"),
        (
            "hook.c",
            "int puts(const char *); static void early(void) { puts(\"early\"); }
            __attribute__((section(\".preinit_array\"), used)) static void (*hook)(void) = early;",
        ),
        (
            "wrap.c",
            "int __real_puts(const char *); int __wrap_puts(const char *s) { return __real_puts(s + 1); }",
        ),
        (
            "begin.c",
            "void _exit(int); extern char status[]; void begin(void) { _exit((long)status); }",
        ),
        ("wide.c", "__int128 n = 9, d = 2; void _start(void) { n /= d; }"),
    ]);
    scratch.quietly(&format!("{kempe}-linux-gnu -c threads.c hook.c; kempe ar rc libparts.a threads.o; kempe ar rc libhook.a hook.o"));
    let run = |inputs: &str| scratch.sh(&format!("{kempe} {inputs} && qemu-{processor} ./a.out"));
    assert_eq!(run("hello.c unused.c -ffunction-sections -Wl,--gc-sections").stdout, "hello\n");
    assert_eq!(run("hello.c libparts.a libhook.a").stdout, "hello\n");
    assert_eq!(
        run("hello.c -Wl,--whole-archive libhook.a -Wl,--no-whole-archive libparts.a").stdout,
        "early\nhello\n"
    );
    assert_eq!(run("hello.c wrap.c -Wl,--wrap=puts -Wl,-N").stdout, "ello\n");
    assert_eq!(
        run("begin.c -nostartfiles -e begin -Wl,--defsym,status=6*7 -Ttext 0x500000").status,
        42
    );
    assert!(scratch.quietly("nm a.out").contains("00500000 T begin"));
    scratch.fails(&format!("{kempe} hello.c libparts.a -u next"), &["thread-local"]);
    scratch
        .fails(&format!("{kempe} hello.c unused.c -c; {kempe} hello.o unused.o"), &["`missing`"]);
    scratch.fails(&format!("{kempe} wide.c -nostdlib"), &["`__divti3`", "`-lgcc`"]);
    scratch.quietly(&format!("{kempe} wide.c -nostdlib -lgcc"));
}

fn unwind_entries_go_with_their_code(processor: &str) {
    let source = "void first(void) {} void second(void) {} void third(void) {} void _start(void) { second(); }";
    let link = format!(
        "kempe --target {processor} -O0 -ffunction-sections -nostdlib -Wl,--gc-sections a.c"
    );
    let listing = Scratch::with(&[("a.c", source)])
        .quietly(&format!("{link}; nm a.out; readelf --debug-dump=frames a.out"));
    let functions: Vec<_> = listing.lines().filter_map(|line| line.split_once(" T ")).collect();
    assert_eq!(
        (functions.len(), listing.matches(" FDE cie=00000000 ").count()),
        (2, 2),
        "{listing}"
    );
    assert!(
        functions.iter().all(|(address, _)| listing.contains(&format!("pc={address}"))),
        "{listing}"
    );
}

on_both_processors!(flags_choose_what_is_linked, unwind_entries_go_with_their_code);

#[test]
fn declared_segments_are_the_ones_written() {
    let script = "PHDRS { code PT_LOAD FLAGS(5); data PT_LOAD; } SECTIONS {
        .text 0x10000 : { *(.text) } :code .eh_frame : { *(.eh_frame) } .data 0x20000 : { *(.data) } :data .bss : { *(.bss) } }";
    let scratch =
        Scratch::with(&[("a.ld", script), ("a.c", "int a = 1, b; void _start(void) { b = a; }")]);
    let segments = scratch
        .quietly("kempe --target x86_64 -nostdlib -T a.ld a.c; readelf --wide --segments a.out");
    for text in
        ["2 program headers", " R E ", " RW ", "00     .text .eh_frame", "01     .data .bss"]
    {
        assert!(segments.contains(text), "{segments}");
    }
}
