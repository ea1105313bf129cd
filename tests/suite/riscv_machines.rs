//! What `-march`, `-mabi` and `-mcmodel` choose, and `interrupt` functions.

use std::collections::BTreeSet;

use crate::machines::MACHINES;
use crate::support::Scratch;

const BARE: &str = "kempe --target riscv32-unknown-elf";

#[test]
fn macros_header_and_attributes_are_gccs() {
    // gcc 12 lacks Zmmul, and takes `ilp32e` only with E.
    let is_known =
        |isa: &str, abi| !isa.contains("zmmul") && (abi == "ilp32e") == (&isa[4..5] == "e");
    for machine in MACHINES.into_iter().filter(|it| is_known(it.isa, it.abi)) {
        let scratch = Scratch::with(&[("a.c", "int a;")]);
        let [ours, theirs] = [format!("kempe -fno-pic -c {}", machine.kempe_flags()), machine.gcc()]
            .map(|compiler| {
                scratch.quietly(&format!(
                    "{compiler} -mcmodel=medlow -dM -E a.c | sort | \
                         grep -E '__riscv|__SIZEOF_(LONG|POINTER|INT128)__|define __(SIZE|PTRDIFF|INT64|INTPTR)_(TYPE|MAX)__' | \
                         grep -vE '__riscv_(cmodel_pic|[ie] |zmmul)'
                     {compiler} a.c; readelf -h a.o | grep -E 'Class|Flags'
                     readelf -A a.o | grep -E 'arch|stack' | sed -E 's/_zmmul1p0//; s/[0-9]p[0-9]//g'"
                ))
            });
        assert_eq!(ours, theirs, "{machine:?}");
    }
}

#[test]
fn a_machine_that_makes_no_sense_is_refused() {
    let scratch = Scratch::with(&[("a.c", "int a;"), ("wide.c", "__int128 a;")]);
    for (flags, complaint) in [
        ("-march=rv32", "does not start with"),
        ("-march=rv32imy", "`y` is not an extension"),
        ("-march=rv32i_zwhat", "`zwhat` is not an extension"),
        ("-march=rv64e", "no ABI"),
        ("-march=rv32i -mabi=ilp32d", "it lacks D"),
        ("-march=rv32e -mabi=ilp32", "only with `ilp32e`"),
        ("-march=rv64gc -mabi=ilp32", "differ in width"),
        ("-mabi=ilp32q", "the choices are"),
        ("-mcmodel=large", "the choices are"),
        ("--target riscv64-linux-gnu -march=rv32i", "--target riscv32"),
        ("wide.c", "`__int128` is not supported"),
    ] {
        scratch.fails(&format!("{BARE} -c a.c {flags}"), &[complaint]);
    }
    for isa in ["rv32i2p1_m2p0_zicsr", "rv64gcv_zicond_zba_zvl128b_svinval_xtheadba", "rva22u64"] {
        let macros = scratch.quietly(&format!("{BARE} -march={isa} -dM -E a.c"));
        assert!(macros.contains("__riscv_mul 1") && !macros.contains("__riscv_v"), "{isa}");
    }
}

#[test]
fn the_name_of_a_link_chooses_the_target() {
    let printed = Scratch::new().quietly(
        "for name in riscv64-unknown-elf-gcc riscv32-unknown-elf-cc riscv-none-elf-gcc riscv64-linux-gnu-gcc-12; do
             ln -s \"$(command -v kempe)\" $name; ./$name -dumpmachine
         done
         ./riscv64-unknown-elf-gcc -march=rv32i -dumpmachine
         ./riscv64-unknown-elf-gcc --target x86_64 -dumpmachine",
    );
    let targets: Vec<_> = printed.lines().collect();
    let (narrow, wide) = ("riscv32-unknown-elf", "riscv64-unknown-elf");
    assert_eq!(targets, [wide, narrow, narrow, "riscv64-linux-gnu", narrow, "x86_64"]);
}

#[test]
fn a_program_may_bring_its_own_routines() {
    let source = "int calls;
int __mulsi3(int a, int b) { int sum = 0; calls++; while (b--) sum += a; return sum; }
int main(int count, char **words) { volatile int six = 6; volatile int product = six * (count + 6); return product; }";
    let finished = Scratch::with(&[("a.c", source)])
        .sh("kempe --target riscv32 -march=rv32i --verify a.c
         riscv64-linux-gnu-nm a.out | grep -c mulsi3; qemu-riscv32 a.out");
    assert_eq!((&*finished.stdout, finished.status), ("1\n", 42), "{finished}");
}

#[test]
fn explain_names_the_routine_that_an_operation_became() {
    let scratch = Scratch::with(&[("a.c", "double f(double a, int b) {\n    return a * b;\n}")]);
    let answer =
        scratch.quietly("kempe explain --target riscv32-unknown-elf -march=rv32i a.c --line 2");
    assert!(answer.contains("`__floatsidf`") && answer.contains("`__muldf3`"), "{answer}");
}

const HANDLERS: &str = r#"volatile int ticks;
void unknown(void);
__attribute__((noinline)) static void bump(volatile int *counter) { *counter += 1; }
__attribute__((interrupt)) void nothing(void) {}
__attribute__((interrupt("supervisor"))) void clears(void) { ticks = 0; }
__attribute__((interrupt("machine"))) void calls_known(void) { bump(&ticks); }
__attribute__((interrupt)) void calls_unknown(void) { unknown(); }
"#;

/// The registers that a function stores on the stack, and its last instruction.
fn saves(listing: &str, function: &str) -> (BTreeSet<String>, String) {
    let lines = listing.lines().skip_while(|it| *it != format!("{function}:"));
    let code: Vec<_> =
        lines.take_while(|it| !it.contains(".size")).filter(|it| !it.starts_with("\t.")).collect();
    let on_stack = |ops: [&str; 2]| -> BTreeSet<String> {
        let accesses =
            code.iter().filter(|it| it.ends_with("(sp)")).map(|it| it.trim().split([' ', ',']));
        accesses
            .filter_map(|mut words| ops.contains(&words.next()?).then(|| words.next())?)
            .map(String::from)
            .collect()
    };
    assert_eq!(on_stack(["sw", "fsw"]), on_stack(["lw", "flw"]), "{function}");
    (on_stack(["sw", "fsw"]), code[code.len() - 1].trim().to_owned())
}

#[test]
fn a_handler_saves_what_it_and_its_callees_change() {
    let scratch = Scratch::with(&[("a.c", HANDLERS)]);
    let listing = |flags| scratch.quietly(&format!("{BARE} {flags} --verify -S a.c -o -"));
    let set = |names: &str| names.split_whitespace().map(String::from).collect::<BTreeSet<_>>();
    let plain = listing("-march=rv32imc");
    assert_eq!(saves(&plain, "nothing"), (set(""), "mret".into()));
    assert_eq!(saves(&plain, "clears"), (set("t6"), "sret".into()));
    let (known, last) = saves(&plain, "calls_known");
    assert!(known.contains("ra") && known.len() <= 4 && last == "mret", "{known:?}");

    let few = "ra t0 t1 t2 a0 a1 a2 a3 a4 a5";
    assert_eq!(saves(&listing("-march=rv32e -Os"), "calls_unknown").0, set(few));
    let all = set(&format!("{few} a6 a7 t3 t4 t5 t6"));
    assert_eq!(saves(&plain, "calls_unknown").0, all);
    // Under a soft-float ABI, a callee preserves no float register.
    for (abi, floats) in [("-march=rv32if -mabi=ilp32f", 20), ("-march=rv32if -mabi=ilp32", 32)] {
        assert_eq!(saves(&listing(abi), "calls_unknown").0.len(), all.len() + floats, "{abi}");
    }
}

#[test]
fn a_handler_has_no_arguments_and_no_result() {
    for (source, complaint) in [
        ("__attribute__((interrupt)) int f(void) { return 0; }", "returns `void`"),
        ("__attribute__((interrupt)) void f(int a) {}", "takes no arguments"),
        ("__attribute__((interrupt, naked)) void f(void) {}", "both"),
        ("__attribute__((interrupt(\"WCH-Interrupt-fast\"))) void f(void) {}", "is not supported"),
    ] {
        Scratch::with(&[("a.c", source)]).fails(&format!("{BARE} -c a.c"), &[complaint, "a.c:1"]);
    }
}

#[test]
fn assembly_keeps_to_the_registers_that_are_there() {
    for (flags, source, complaint) in [
        (
            "-march=rv32e",
            "void f(void) { register int a asm(\"a7\") = 1; asm(\"\" :: \"r\"(a)); }",
            "`a7`",
        ),
        ("-march=rv32gc", "void f(double a) { asm(\"\" :: \"r\"(a)); }", "wider than its register"),
        ("-march=rv32gc", "void f(long long a) { asm(\"\" :: \"r\"(a)); }", "a.c:1"),
        ("-march=rv32i", "void f(float a) { asm(\"\" :: \"f\"(a)); }", "a.c:1"),
        ("-march=rv32i", "void f(void) { asm(\"mul a0, a0, a0\"); }", "needs the extension"),
    ] {
        Scratch::with(&[("a.c", source)]).fails(&format!("{BARE} {flags} -c a.c"), &[complaint]);
    }
}

#[test]
fn a_small_variadic_struct_may_be_aligned_to_four_words() {
    let source = "#include <stdarg.h>
        typedef struct { int n; } plain;
        typedef plain wide __attribute__((aligned(16)));
        int digits(int count, ...) {
            va_list list;
            va_start(list, count);
            int all = 0;
            while (count--) all = 10 * all + va_arg(list, wide).n;
            return all;
        }
        int main(void) { wide a = {1}, b = {2}, c = {3}; return digits(3, a, b, c) != 123; }";
    Scratch::with(&[("a.c", source)]).quietly("kempe run --target riscv32 a.c");
}
