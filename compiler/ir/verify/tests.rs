use super::verify_module;
use crate::index::Id;
use crate::ir::text::{parse_for_test, tests::try_parse};
use crate::ir::{BlockId, Module, Operand, Terminator, Var};

#[test]
fn broken_rules_are_reported() {
    for (attributes, body, error) in [
        ("", "%y = add.i64 %x, 1\nreturn", "2: `%x` is i32, where i64 is needed"),
        ("", "%y = fadd.i32 %x, 1\nreturn", "2: the operation does not apply to i32"),
        ("", "%y = sext.i32 %x -> f64\nreturn", "2: this cannot convert i32 to f64"),
        ("", "add.i32 %x, 1\nreturn", "2: the result must be assigned to a variable"),
        ("", "top: jump top", "2: no edge may lead to the entry block"),
        ("", "va_start 0\nreturn", "2: the function is not variadic"),
        ("", "call @f() tail\ntrap", "2: a tail call's result must be returned at once"),
        ("", "slot $s size 0x7fffffff\nreturn", "1: the slots exceed 1073741824 bytes"),
        (
            "",
            "switch.i32 %x { 1 to 3: b, 3: b, default: b }\nb: return",
            "2: the case 3 overlaps or precedes another",
        ),
        (
            "",
            "a: jump b\nb: %y = phi.i32 a: 1\nreturn",
            "4: only a function marked `ssa` may have phis",
        ),
        (
            "",
            "label @l\ngoto @l { @l: b }\nb: goto @l { @l: b }",
            "4: a label must be of this function, and on only one edge",
        ),
        ("inline_only", "label @l\nreturn", "1: an `inline_only` body has no labels"),
        (
            "",
            "label @l\nreturn\n}\ndata @d { distance i32 @l from @f",
            "5: `@d`: a distance must be between two labels of one function",
        ),
        ("ssa", "%x = copy.i32 1\nreturn", "2: `%x` is assigned twice in SSA"),
        ("ssa", "%y = copy.i32 %y\nreturn", "2: no assignment of `%y` dominates this use"),
        (
            "ssa",
            "branch eq.i32 %x, 0, a, b\na: %y = copy.i32 1\njump b\nb: %z = copy.i32 %y\nreturn",
            "5: no assignment of `%y` dominates this use",
        ),
        (
            "ssa",
            "branch eq.i32 %x, 0, a, b\na: jump b\nb: %y = phi.i32 a: 1\nreturn",
            "5: the phi needs one input from each of [b0, b1]",
        ),
    ] {
        let text = format!("function @f(%x: i32) {attributes} {{\n{body}\n}}");
        assert_eq!(try_parse(&text).unwrap_err(), error, "{text}");
    }
}

#[test]
fn unreachable_blocks_are_exempt_from_dominance() {
    let text = "function @f() ssa {\nreturn\ndead: %y = add.i32 %y, 1\njump dead\n}";
    assert!(try_parse(text).is_ok());
}

#[test]
fn faults_that_text_cannot_express_are_reported() {
    let returning = |value| Terminator::Return(Some(value));
    for (terminator, error) in [
        (returning(Operand::Const(1 << 31)), "the constant 0x80000000 is not normalized"),
        (returning(Var::new(7).into()), "variable 7 does not exist"),
        (Terminator::Jump(BlockId::new(7)), "b7 does not exist"),
    ] {
        let mut module: Module = parse_for_test("function @f() -> i32 { return 0 }");
        module.functions[0].blocks[BlockId::new(0)].terminator = terminator;
        assert_eq!(verify_module(&module).unwrap_err().message, error);
    }
}
