use super::{Ending, Options, Streams, run};
use crate::ir::Arch;
use crate::ir::text::parse_for_test;

/// Gives the ending and the output.
fn run_on(arch: Arch, text: &str) -> (Ending, Vec<u8>) {
    let options = Options { args: vec![b"test".into()], max_steps: 10_000, ..Options::default() };
    let (mut stdin, mut stdout) = (&b"input"[..], Vec::new());
    let streams = Streams { stdin: &mut stdin, stdout: &mut stdout, stderr: &mut std::io::sink() };
    (run(&parse_for_test(text).on(arch), &options, streams, &mut ()), stdout)
}

fn assert_exits(status: u8, text: &str) {
    for arch in [Arch::Riscv, Arch::X86_64] {
        assert_eq!(run_on(arch, text).0, Ending::Exit(status));
    }
}

#[test]
fn phis_take_their_values_together() {
    assert_exits(
        2,
        "function @main() -> i32 ssa {
         entry: jump loop
         loop:
             %a = phi.i32 entry: 1, loop: %b
             %b = phi.i32 entry: 2, loop: %a
             %n = phi.i32 entry: 0, loop: %m
             %m = add.i32 %n, 1
             branch slt.i32 %m, 4, loop, done
         done: return %a
         }",
    );
}

#[test]
fn aggregates_travel_by_value_also_as_variadic_arguments() {
    assert_exits(
        3 + 3 + 40,
        "layout #s size 3 align 1
         data @s { u8 1 2 3 }
         function @pick($named: #s, ...) -> #s {
             slot $list size 24
             slot $copy size 3
             va_start $list
             va_arg $list -> #s into $copy
             %n = va_arg $list -> i32
             %c = load.u8 [$copy+2]
             %c = add.i32 %c, %n
             store.i8 [$named+2], %c
             return $named
         }
         function @main() -> i32 {
             slot $result size 3
             call @pick(#s @s, ..., #s @s, i32 40) -> #s into $result
             %a = load.u8 [$result+2]
             %b = load.u8 [@s+2]
             %a = add.i32 %a, %b
             return %a
         }",
    );
}

#[test]
fn longjmp_returns_from_setjmp_again() {
    assert_exits(
        1,
        "declare function @setjmp returns_twice
         declare function @longjmp no_return
         data @buffer { zero 256 }
         function @leave() {
             call @longjmp(i64 @buffer, i32 0)
             unreachable
         }
         function @main() -> i32 {
             %code = call @setjmp(i64 @buffer) -> i32
             branch eq.i32 %code, 0, first, second
         first:
             call @leave()
             return 9
         second: return %code
         }",
    );
}

#[test]
fn constructors_run_by_priority() {
    assert_exits(
        8,
        "data @n { i32 1 }
         function @late() {\n%n = load.i32 [@n]\n%n = mul.i32 %n, 2\nstore.i32 [@n], %n\nreturn\n}
         function @early() {\nstore.i32 [@n], 4\nreturn\n}
         function @main() -> i32 {\n%n = load.i32 [@n]\nreturn %n\n}
         constructor @late
         constructor @early priority 200",
    );
}

#[test]
fn system_calls_have_each_targets_numbers() {
    for (arch, read, write, exit) in [(Arch::Riscv, 63, 64, 94), (Arch::X86_64, 0, 1, 231)] {
        let text = format!(
            "declare function @__kempe_syscall
             function @__kempe_start(%sp: i64) {{
                 slot $b size 16
                 %n = call @__kempe_syscall(i64 0, i64 $b, i64 16, i64 0, i64 0, i64 0, i64 {read}) -> i64
                 call @__kempe_syscall(i64 1, i64 $b, i64 %n, i64 0, i64 0, i64 0, i64 {write})
                 %argc = load.i64 [%sp]
                 call @__kempe_syscall(i64 %argc, i64 0, i64 0, i64 0, i64 0, i64 0, i64 {exit})
                 unreachable
             }}"
        );
        assert_eq!(run_on(arch, &text), (Ending::Exit(1), b"input".into()));
    }
}

#[test]
fn undefined_behaviour_is_a_fault() {
    for (body, message) in [
        ("%x = sdiv.i32 1, 0", "division by zero"),
        ("%x = srem.i32 -2147483648, -1", "the division overflows"),
        ("%x = load.i8 [0]", "null pointer: a read of 1 byte"),
        ("%x = load.i8 [@d-1]", "out of bounds: a read of 1 byte at offset -1 of `d`"),
        ("store.i8 [@d], 1", "read-only memory"),
        ("slot $s size 3\nstore.i32 [$s], 1", "out of bounds: a write of 4 bytes"),
        ("slot $s size 8\nmemcopy $s, $s+1 size 2", "the ranges of a copy overlap"),
        ("%m = stack_save\n%p = stack_alloc 8\nstack_restore %m\n%x = load.i8 [%p]", "dangling"),
        ("call @missing()", "`missing` is called, but it is not defined"),
        ("call @d()", "there is no function at"),
        ("jump again\nagain: jump again\nout:", "no end after 10000 steps"),
    ] {
        let text = format!(
            "declare function @missing\ndata @d constant {{ i64 1 }}
             function @main() {{\n{body}\nreturn\n}}"
        );
        let ending = run_on(Arch::X86_64, &text).0;
        assert!(
            matches!(&ending, Ending::Fault(e) if e.message.starts_with(message)),
            "{ending:?}"
        );
    }
}
