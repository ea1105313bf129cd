//! The shape of the IR, which the optimizer relies on and no program's output can show.

use super::{Options, compile};
use crate::ir::{
    AliasTag, Arch, Level, Module, Observer, Op, text::print_module, verify::verify_module,
};
use crate::source::SourceMap;

fn lower(source: &str, adjust: impl FnOnce(&mut Options)) -> Module {
    let (sources, mut options) =
        (SourceMap::default(), Options::new(crate::arch::Machine::baseline(Arch::X86_64)));
    adjust(&mut options);
    let file = sources.add("test.c", source.into());
    let unit = compile(&sources, &file, &options, &Observer::default());
    let module = unit.module.unwrap_or_else(|| panic!("{:?}", unit.diagnostics));
    verify_module(&module).unwrap();
    module
}

fn text(source: &str) -> String {
    print_module(&lower(source, |_| {}))
}

/// The tags of the loads in the first function, in order.
fn tags(source: &str, strict_aliasing: bool) -> Vec<AliasTag> {
    let module = lower(source, |options| options.strict_aliasing = strict_aliasing);
    let tag = |op: &Op| if let Op::Load { access, .. } = op { Some(access.tag) } else { None };
    module.functions[0].insts().filter_map(|inst| tag(&inst.op)).collect()
}

#[test]
fn variables_are_assigned_directly_and_conditions_are_branches() {
    insta::assert_snapshot!(text("
        void fail(void) __attribute__((noreturn));
        int f(int a, unsigned b) {
            int x = a * a;
            while (x > 0 && !b) { do { b = b * 3; } while (0); }
            if (__builtin_expect(!!(x == 7), 0)) fail();
            return x;
        }"), @"
    kir 1

    declare function @fail no_return

    function @f(%a: i32, %b: i32) -> i32 {
    b0:
        %x = mul.i32 %a, %a no_overflow
        jump b1
    b1:
        branch sgt.i32 %x, 0, b2, b4
    b2:
        branch ne.i32 %b, 0, b4, b3
    b3:
        %b = mul.i32 %b, 3
        jump b1
    b4:
        branch eq.i32 %x, 7, b5, b6 unlikely
    b5:
        call @fail()
        unreachable
    b6:
        return %x
    }
    ");
}

#[test]
fn constant_offsets_are_never_computed() {
    insta::assert_snapshot!(text("
        struct s { long pad; short items[4]; } g;
        short f(struct s *p, int i, char c) { return p[1].items[i] + g.items[2] + c; }"), @"
    kir 1

    data @g { zero 16 }

    function @f(%p: i64, %i: i32, %c: i32) -> i32 {
    b0:
        %c = extend8.i32 %c
        %0 = sext.i32 %i -> i64
        %1 = shl.i64 %0, 1 no_overflow
        %2 = ptradd.i64 %p, %1
        %3 = load.i16 [%2, 24] align 2 classes 2
        %4 = load.i16 [@g+12] align 2 classes 2
        %5 = add.i32 %3, %4 no_overflow
        %6 = add.i32 %5, %c no_overflow
        %7 = extend16.i32 %6
        return %7
    }
    ");
}

#[test]
fn locals_are_slots_where_they_must_be_found_in_memory() {
    let slots =
        |source, level| lower(source, |options| options.level = level).functions[0].slots.len();
    let plain = "int f(int a) { volatile int b; int c, d, *e = &d; return a; }";
    assert_eq!((slots(plain, Level::O2), slots(plain, Level::O0)), (2, 5));
    assert_eq!(
        slots("int _setjmp(void *); int f(void *b) { int a = _setjmp(b); return a; }", Level::O2),
        2
    );
}

#[test]
fn only_what_is_reached_is_lowered() {
    let source = "static int spare(void) { return 1; }
        static int dead(void) { return 2; }
        static int used(void) { static int count; return count; }
        int f(void) { return sizeof(int) == 4 ? used() : dead(); }";
    let names = |keep| {
        let module = lower(source, |options| options.keep_unreachable = keep);
        module.symbols.iter().map(|symbol| symbol.name.to_string()).collect::<Vec<_>>()
    };
    assert_eq!(names(false), ["f", "used", "count.0"]);
    assert_eq!(names(true), ["spare", "dead", "used", "count.0", "f"]);
}

#[test]
fn attributes_reach_the_module() {
    use crate::ir::Visibility::{Default, Hidden, Internal, Protected};
    let source = r#"
        __attribute__((error("no"))) void declared(void);
        __attribute__((visibility("default"))) int shown;
        __attribute__((visibility("protected"))) int kept;
        __attribute__((visibility("internal"))) int inner;
        __attribute__((aligned(64), noipa)) void plain(void) { declared(); }"#;
    let module = lower(source, |options| options.code.visibility = Hidden);
    let visibilities: Vec<_> = module.symbols.iter().map(|it| it.traits.visibility).collect();
    assert_eq!(visibilities, [Default, Protected, Internal, Hidden, Default]);
    let function = &module.functions[0];
    assert_eq!((function.align, module.symbols[function.symbol].traits.opaque), (64, true));
    assert_eq!(&*module.forbidden_calls[0].message, "no");
}

#[test]
fn selections_are_no_blocks_in_c89() {
    let source = "int f(void) { if (sizeof(enum { five = 5 })) {} return five; }";
    let module = lower(source, |options| options.standard = super::Standard::C89);
    assert!(print_module(&module).contains("return 5"));
}

#[test]
fn alias_tags_separate_only_what_c_does() {
    let declarations = "struct s { int a, b; char c, text[2]; union { float f; short h[2]; } u; };
        typedef long __attribute__((may_alias)) loose;";
    let overlap = |left: &str, right: &str, strict| {
        let parameters = "struct s *p, struct s *q, int *i, float *f, char *c, loose *l";
        let tags = tags(
            &format!("{declarations} int g({parameters}) {{ return {left} + {right}; }}"),
            strict,
        );
        tags[0].may_overlap(tags[1])
    };
    for (left, right) in [("p->a", "q->b"), ("*i", "*f"), ("p->c", "*i"), ("p->u.f", "*i")] {
        assert!(!overlap(left, right, true) && overlap(left, right, false), "{left} {right}");
    }
    let overlapping = [
        ("p->a", "q->a"),
        ("p->b", "*i"),
        ("*c", "*f"),
        ("p->text[1]", "*i"),
        ("p->u.h[1]", "q->u.f"),
        ("p->u.h[1]", "*f"),
        ("*l", "*i"),
    ];
    for (left, right) in overlapping {
        assert!(overlap(left, right, true), "{left} {right}");
    }
}
