use super::{parse, parse_for_test, print_module};
use crate::arch::{Arch, Machine};
use crate::ir::Module;
use crate::source::SourceMap;

/// An error is `line: message`.
pub fn try_parse(text: &str) -> Result<Module, String> {
    let has_version = text.trim_start().starts_with("kir ");
    let version = if has_version { "" } else { "kir 1\n" };
    let sources = SourceMap::default();
    parse(
        &sources.add("test.kir", format!("{version}{text}").into_bytes()),
        // This one has every instruction.
        Machine::baseline(Arch::X86_64),
    )
    .map(|module| module.on(Arch::Riscv))
    .map_err(|error| {
        let position = sources.position(error.span).expect("the error is located");
        format!("{}: {}", position.line - u32::from(!has_version), error.message)
    })
}

#[test]
fn the_sample_of_format_1_prints_back_unchanged() {
    let sample = include_str!("../../../tests/samples/format1.kir");
    assert_eq!(print_module(&parse_for_test(sample)), sample);
}

#[test]
fn handwritten_text_prints_in_the_standard_form() {
    let module = parse_for_test(
        "function @f(%x: i32) -> f32 { ; no label for the entry\r
             switch.i32 %x { 9: out, default: out, 0xffffffff: other }
         other: return 1
         out: return -2.5e-1
         }
         data @d { f32 1 , u8 1 2, \"\\x03\\0\" }",
    );
    let printed = "kir 1\n\ndata @d { i32 1065353216 197121 }\n\n\
        function @f(%x: i32) -> f32 {\nb0:\n    switch.i32 %x {\n        -1: b1\n        9: b2\n        \
        default: b2\n    }\nb1:\n    return 1.0\nb2:\n    return -0.25\n}\n";
    assert_eq!(print_module(&module), printed);
}

#[test]
fn errors_are_located() {
    for (text, error) in [
        ("kir 2", "1: this kempe reads IR version 1"),
        ("function @f() {\ncall @g()\nreturn\n}", "2: `@g` is neither defined nor declared"),
        ("function @f() {\njump out\n}", "2: `out` labels no block"),
        ("function @f() -> i32 {\nreturn %x\n}", "2: `%x` is neither assigned nor declared"),
        ("function @f() -> i64 {\nreturn $s\n}", "2: `$s` is not declared above"),
        ("function @f() -> i32 {\nreturn 4294967296\n}", "2: the number is out of range"),
        ("function @f(%x: i32) {\n%x = copy.i64 0", "2: `%x` already has another type"),
        ("function @f() {\n%x = add 1, 2", "2: `add` needs a type, as in `add.i32`"),
        ("function @f() {\nfrob.i32 1", "2: unknown instruction `frob.i32`"),
        ("function @f() {\n}", "2: expected a terminator, such as `jump` or `return`, found `}`"),
        ("data @d {}\ndeclare data @d", "2: `@d` is declared twice"),
        ("data @d { \"\\q\" }", "1: the string has an unknown escape"),
        ("layout #a size 4 align 4 { i64 at 0 }", "1: the field at 0 ends outside the layout"),
    ] {
        assert_eq!(try_parse(text).unwrap_err(), error, "{text}");
    }
}
