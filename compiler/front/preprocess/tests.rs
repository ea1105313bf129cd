use super::*;
use crate::front::lex::Lexeme;
use crate::front::options::{Dialect, IncludeDir, MacroOption};
use crate::ir::Arch;
use crate::source::Severity;

const FEATURES: Features = Features {
    has_attribute: |name| name == "packed",
    has_builtin: |name| name == "__builtin_trap",
};

const HEADERS: crate::front::EmbeddedFiles = &[
    ("guarded.h", b"/* c */\n#if !defined(G)\n#define G\ng\n#endif\n"),
    ("leaky.h", b"#ifndef L\n#define L\n#endif\nl\n"),
    ("twofold.h", b"#ifndef T\n#define T\nfirst\n#else\nagain\n#endif\n"),
    ("once.h", b"#pragma once\no\n"),
    ("next.h", b"outer\n#include_next <next.h>\n"),
    ("self.h", b"#include <self.h>\n#include <self.h>\n"),
    ("tree.h", b"#if __INCLUDE_LEVEL__ < 99\n#include <tree.h>\n#include <tree.h>\n#endif\n"),
    ("noisy.h", b"#define N 1\n#define N 2\n#undef N junk\n"),
];

fn options() -> Options {
    let include_dirs =
        vec![IncludeDir::Embedded(HEADERS), IncludeDir::Embedded(&[("next.h", b"inner")])];
    Options {
        include_dirs,
        source_date_epoch: Some(951_868_799),
        ..Options::new(crate::arch::Machine::baseline(Arch::X86_64))
    }
}

struct Unit {
    output: Vec<Token>,
    names: Names,
    diagnostics: Vec<Diagnostic>,
    dependencies: Vec<Dependency>,
}

fn preprocess(sources: &SourceMap, file: &Arc<SourceFile>, options: &Options) -> Unit {
    let (mut stream, mut output) = (Stream::new(sources, file, options, FEATURES), Vec::new());
    while !crate::front::token::ends_unit(&output) {
        output.extend(stream.batch());
    }
    let Preprocessed { output: names, diagnostics, dependencies, .. } = stream.finish();
    Unit { output, names, diagnostics, dependencies }
}

/// The tokens with a space between them, or else the diagnostics with their places.
fn outcome(text: &[u8], options: &Options) -> String {
    let sources = SourceMap::default();
    let unit = preprocess(&sources, &sources.add("a.c", text.to_vec()), options);
    let mut parts: Vec<_> = (unit.diagnostics.iter())
        .map(|diagnostic| {
            let place = sources.position(diagnostic.span).map(|at| (at.line, at.column));
            let (line, column) = place.unwrap_or_default();
            format!("{line}:{column}: {}", diagnostic.message)
        })
        .collect();
    if unit.diagnostics.iter().all(|diagnostic| diagnostic.severity == Severity::Warning) {
        parts.extend(unit.output.iter().map(|token| match token.kind {
            TokenKind::Pack(cap) => format!("pack{}", cap.unwrap_or(0)),
            kind => Lexeme::new(kind, token.span).text(&unit.names).into_owned(),
        }));
    }
    parts.join(" ").trim_end().to_owned()
}

#[track_caller]
fn check(text: impl AsRef<[u8]>, expected: &str) {
    assert_eq!(outcome(text.as_ref(), &options()), expected);
}

#[track_caller]
fn check_error(text: impl AsRef<[u8]>, part: &str) {
    let outcome = outcome(text.as_ref(), &options());
    assert!(outcome.contains(part), "{outcome}");
}

fn printed(text: &str, form: TextForm) -> String {
    let sources = SourceMap::default();
    let file = sources.add("a.c", text.into());
    String::from_utf8(
        preprocess_to_text(&sources, &file, &options(), FEATURES, form, false).output.0,
    )
    .unwrap()
}

#[test]
fn tokens_are_as_long_as_they_can_be() {
    check(
        "a+++++b<<=c...d..e 1e+5x .5 0x1p-3+1",
        "a ++ ++ + b <<= c ... d . . e 1e+5x .5 0x1p-3 + 1",
    );
    check(r#"L'a'u8"b\""x"c" <::><%%> é\u00e9"#, r#"L'a' u8"b\"" x "c" [ ] { } éé"#);
}

#[test]
fn splices_join_anything() {
    check(
        "ab\\\ncd +\\\r\n= ..\\\n. \"x\\\\\nn\" /\\\n* *\\\n/ y // \\\nz",
        "abcd += ... \"x\\n\" y",
    );
    check("#def\\\nine F\\\n(x) x\\ \n+1\nF(2)", "2 + 1");
}

#[test]
fn files_may_be_saved_in_any_way() {
    let text = "#define A 1\r\nA \"é\"";
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
        mark.encode_utf16().chain(text.encode_utf16()).flat_map(bytes).collect()
    };
    for mark in ["", "\u{feff}"] {
        check(format!("{mark}{text}"), "1 \"é\"");
        check(utf16(u16::to_le_bytes, mark), "1 \"é\"");
        check(utf16(u16::to_be_bytes, mark), "1 \"é\"");
    }
    for bytes in [u32::to_le_bytes, u32::to_be_bytes] {
        let units = "\u{feff}".chars().chain(text.chars()).map(u32::from);
        check(units.flat_map(bytes).collect::<Vec<_>>(), "1 \"é\"");
    }
    check("#define A 1\rA\r\x1a", "1");
    check(b"/* \xe9 */ a // \xd6\xd0\x95\\\nb", "a b");
}

#[test]
fn stray_characters_are_named() {
    check(
        "x = “a”;",
        "1:5: stray left curly double quote `“` (U+201C); write `\"` \
        1:9: stray right curly double quote `”` (U+201D); write `\"`",
    );
    check_error("a\u{a0}b", "non-breaking space");
    check_error("a；", "full-width `；` (U+FF1B); write `;`");
    check_error(b"a \xff", "stray byte 0xff");
    check(
        b"\x7fELF\x02\x01\0\0\x03",
        "1:1: stray control character U+007F 1:5: stray control character U+0002",
    );
    check(
        "a 'b\n/* c",
        "1:3: this character constant is not closed on its line 2:1: this comment is not closed",
    );
    check("#if 0\ndon't “\n#endif\n#define Q @\nok", "ok");
}

#[test]
fn a_macro_is_not_expanded_inside_itself() {
    check("#define a a b\n#define b a\n#define id(x) x\nid(id(a))", "a a");
    check("#define f(x) x+g\n#define g(x) f(x)\nf(1)(2)(3)", "1 + 2 + g ( 3 )");
    check("#define f(x) <x>\n#define id(x) x\nid(f)(1) f\n(2) f;", "< 1 > < 2 > f ;");
    check("#define f(x) x\n#define open f(open\nopen)", "open");
}

#[test]
fn stringification_keeps_spelling_and_spacing() {
    let macros = "#define s(x) #x\n#define t(x) s(x)\n#define E\n#define p(x) [x]\n";
    check(format!("{macros}s( a  +\nb/**/\"\\n\" <: ) s()"), r#""a + b \"\\n\" <:" """#);
    check(format!("{macros}t(a E+p( b ))"), "\"a +[b]\"");
    check(format!("{macros}#define q(x,y) [ x+y y]\nt(q(,)) t(q(1, 2))"), r#""[ + ]" "[ 1+2 2]""#);
    check(format!("{macros}s(<::> <%%> %: %:%: < : % <\\\n:)"), "\"<::> <%%> %: %:%: < : % <:\"");
}

#[test]
fn pasting_skips_empty_operands() {
    check(
        "#define c(a,b,d) 0 a##b##d\n#define xy 7\nc(x,,y) c(,,) c(1 2,3,4 5) c(,<,<)",
        "0 7 0 0 1 234 5 0 <<",
    );
    check("#define w(x) L ## #x\nw(a)", "L\"a\"");
    check_error("#define c(a,b) a##b\nc(/,/)", "2:1: pasting `/` and `/` does not give one token");
}

#[test]
fn variadic_macros() {
    check(
        "#define f(a,...) a(0,##__VA_ARGS__)\nf(x) f(y,) f(z,1,2)",
        "x ( 0 ) y ( 0 , ) z ( 0 , 1 , 2 )",
    );
    check("#define f(rest...) (0,##rest)\nf() f(1)", "( 0 ) ( 0 , 1 )");
    check("#define E\n#define f(a,...) a##__VA_OPT__(1,(a))\nf(x) f(y,E) f(z,0)", "x y z1 , ( z )");
    check("#define f(...) #__VA_OPT__(a __VA_ARGS__)\nf() f(b)", "\"\" \"a b\"");
}

#[test]
fn directives_work_inside_arguments() {
    check("#define f(x) [x]\nf(a\n#if f\nb\n#else\nc\n#endif\n)", "[ a c ]");
}

#[test]
fn bad_macros_are_located() {
    check("#define f(a,a)", "1:13: two macro parameters are named `a`");
    check("#define f(a) #b", "1:14: `#` must precede a macro parameter");
    check("#define f a ##", "1:13: `##` has nothing on its right");
    check("#define f(a)\n f(1,2)", "2:2: the macro `f` takes 1 argument, not 2");
    check("#define f(a)\nf(1", "2:1: the arguments of `f` are not closed");
    check(
        "#define A(x ) 1 + x\n#define A( x) 1  +/**/x\n#define A(x) 1+x",
        "3:9: the macro `A` is redefined",
    );
}

#[test]
fn conditions_follow_c() {
    for condition in [
        "-1 < 0 && -1 > 0u && 0xffffffffffffffff > 0 && (1 ? -1 : 0u) > 0",
        "1 + 2 * 3 == 7 && 7 / -2 == -3 && -8 >> 1u == -4 && 1 << 64 == 0 && 010 == 0b1000",
        "1 || 1 / 0",
        "'a' == 97 && '\\377' < 0 && '\\n' == '\\xa' && L'é' == 0xe9 && 'ab' == 0x6162",
        "defined __kempe__ && !defined(unknown) && !unknown && !int",
        "__has_include(<once.h>) && !__has_include(\"none.h\")",
        "__has_attribute(__packed__) && __has_builtin(__builtin_trap) && !__has_builtin(x)",
    ] {
        check(format!("#if {condition}\nyes\n#endif\n#if !({condition})\nno\n#endif"), "yes");
    }
    check("#if 1 / 0\n#endif", "1:7: division by zero in a condition");
    check("#if 1.5\n#endif", "1:5: `1.5` is not a 64-bit integer");
}

#[test]
fn excluded_lines_are_only_skimmed() {
    check(
        "#if 0\n/*\n#else\n*/ \"/*\" \\\n#else\n#if 1/0\n#else\n#endif\n /**/ # elif 1\na\n#elif 1/0\n#else\nb\n#endif",
        "a",
    );
    check("#ifdef A\n#elifndef A\nb\n#endif", "b");
    check(
        "#if 1\n#else\n#else\n#endif\n#endif\n#if 0",
        "3:2: `#else` after `#else` 5:2: `#endif` without `#if` 6:2: this conditional has no `#endif`",
    );
}

#[test]
fn only_true_guards_keep_a_header_out() {
    let twice = |name| format!("#include <{name}>\n#define H <{name}>\n#include H\n");
    check(twice("guarded.h") + "#undef G\n#include \"guarded.h\"", "g g");
    check(twice("leaky.h"), "l l");
    check(twice("twofold.h"), "first again");
    check(twice("once.h"), "o");
    check("#define N once\n#define E .h\n#define H < N E >\n#include H", "o");
    check("#include <next.h>\n#include <noisy.h>", "outer inner");
}

#[test]
fn headers_on_disk_are_dependencies() {
    let dir = tempfile::tempdir().unwrap();
    std::fs::create_dir(dir.path().join("sub dir")).unwrap();
    std::fs::write(dir.path().join("sub dir/a.h"), "#include \"b.h\"\n#include \"../sub dir/b.h\"")
        .unwrap();
    std::fs::write(dir.path().join("sub dir/b.h"), "#pragma once\nb").unwrap();
    let options = Options { include_dirs: vec![IncludeDir::User(dir.path().into())], ..options() };
    let sources = SourceMap::default();
    let file = sources.add("a.c", b"#include <sub dir/a.h>".into());
    let unit = preprocess(&sources, &file, &options);
    assert_eq!(unit.output.len(), 2);
    assert_eq!(
        unit.dependencies[1],
        Dependency { path: dir.path().join("sub dir/b.h"), system: false }
    );
}

#[test]
fn a_missing_header_points_to_the_system_library() {
    let sources = SourceMap::default();
    let file = sources.add("a.c", b"#include <pthread.h>".into());
    let unit = preprocess(&sources, &file, &options());
    assert!(unit.diagnostics[0].notes[0].1.contains("--target x86_64-linux-gnu"));
}

#[test]
fn computed_macros() {
    check("#define L __LINE__\nL\n#line 70 \"b\\\\c.c\"\nL __FILE__\n@", "71:1: stray `@`");
    check("#define L __LINE__\nL\n#line 70 \"b\\\\c.c\"\nL __FILE__", "2 70 \"b\\\\c.c\"");
    check("#define d(x) x x\nd(__COUNTER__) __COUNTER__", "0 0 1");
    check(
        "__DATE__ __TIME__ __TIMESTAMP__",
        "\"Feb 29 2000\" \"23:59:59\" \"Tue Feb 29 23:59:59 2000\"",
    );
}

#[test]
fn pragmas() {
    check(
        "#pragma pack(2)\n#pragma pack(push,a,1)\n#pragma pack(push,4)\n#pragma pack(pop,a)\n#pragma pack()",
        "pack2 pack1 pack4 pack2 pack0",
    );
    check("#define id(x) x\nid(a _Pragma(\"pack(1)\") b) _Pragma(\"region\")", "a pack1 b");
    check(
        "#define A 1\n#pragma push_macro(\"A\")\n#undef A\nA\n#pragma pop_macro(\"A\")\nA",
        "A 1",
    );
    check(
        "#warning don't\n#pragma weak 1",
        "1:2: #warning don't 2:9: expected `#pragma weak NAME`, or `NAME = TARGET`",
    );
}

#[test]
fn options_define_macros() {
    let define = |text: &str| MacroOption::Define(text.into());
    let macros =
        vec![define("A"), define("F(x)=x=x"), define("B"), MacroOption::Undefine("B".into())];
    let options =
        Options { macros, forced_includes: vec!["once.h".into()], gnu: false, ..options() };
    assert_eq!(outcome(b"A F(2) B linux ??!", &options), "o 1 2 = 2 B linux |");
    let options = Options { dialect: Dialect::SysY, ..self::options() };
    assert_eq!(outcome(b"\nstarttime() unix", &options), "_sysy_starttime ( 2 ) unix");
}

#[test]
fn arguments_keep_their_spans_and_bodies_take_the_invocation_s() {
    let sources = SourceMap::default();
    let file = sources.add("a.c", b"#define g 1\n#define f(x) g x\nf(y)".into());
    let tokens = preprocess(&sources, &file, &options()).output;
    assert_eq!([tokens[0].span, tokens[1].span], [file.span(29, 30), file.span(31, 32)]);
}

#[test]
fn printed_text_reads_back_with_the_same_tokens_and_lines() {
    let source = "#define P +\n#define I(x) x\n#include <guarded.h>\n+P I(a)I(b) I(1)I(.)\n\
        _Pragma(\"pack(2)\")c\n#undef unix\n#line 50 \"b.c\"\nunix\n\n\n\n\n\n\n\n\n\n\n\n I(/)I(/)";
    let text = printed(source, TextForm::LineMarkers);
    assert!(
        text.contains("# 1 \"<kempe>/guarded.h\" 1 3\n") && text.contains("# 4 \"a.c\" 2\n"),
        "{text}"
    );
    let lines = |text: &str, options: &Options| {
        let sources = SourceMap::default();
        let tokens = preprocess(&sources, &sources.add("a.c", text.into()), options).output;
        let places =
            tokens[..tokens.len() - 1].iter().flat_map(|token| sources.position(token.span));
        (outcome(text.as_bytes(), options), places.map(|at| (at.file, at.line)).collect::<Vec<_>>())
    };
    assert_eq!(
        lines(&text, &Options { preprocessed: true, ..options() }),
        lines(source, &options())
    );
    assert_eq!(printed("#define A 1\n\nA;\n\n b", TextForm::Plain), "1;\n b\n");
    assert!(printed("#define F( a, b )a  b", TextForm::Macros).contains("#define F(a,b) a b\n"));
}

#[test]
fn runaway_input_meets_a_limit() {
    let doubling: String = (1..=60).map(|n| format!("#define m{n} m{0} m{0}\n", n - 1)).collect();
    check(doubling + "m60", "61:1: macro expansion is too large");
    let nest = |depth| format!("{}x{}", "f(".repeat(depth), ")".repeat(depth));
    check_error(format!("#define f(x) x\n{}", nest(1000)), "nested more than 256 deep");
    check_error(format!("#define c(x) x##x\n#define f(x) c(x)\n{}", nest(60)), "too large");
    check_error(format!("#if {}", "(".repeat(100_000)), "nested more than 256 deep");
    check_error("__has_builtin(".repeat(100_000), "nested more than 256 deep");
    check("#include <self.h>", "1:10: `#include` is nested more than 200 deep");
    check_error("#include <tree.h>", "included again and again");
    check_error("#pragma pack(push)\n".repeat(2000), "1025:9: `#pragma pack(push)` is nested");
    let redefinition = "#pragma push_macro(\"A\")\n#define A\n#pragma pop_macro(\"A\")\n";
    check_error(
        format!("#define A {}\n{}", "1".repeat(1 << 20), redefinition.repeat(99)),
        "too large",
    );
    check_error("@".repeat(1000), "1:100: stray `@` 0:0: too many errors");
}
