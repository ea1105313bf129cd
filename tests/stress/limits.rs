//! Absurd inputs end in a result or a short located error, within 4 GiB and without a hang.

use std::process::Output;

use crate::tools::{KEMPE, run_limited};

const MILLION: usize = 1_000_000;
/// Far more than any of these needs, even in an unoptimized build.
const CPU_SECONDS: u32 = 60;
/// Room for the thousand warnings that kempe shows at most.
const MAX_REPORT_SIZE: usize = 200_000;

fn kempe(name: &str, source: &[u8], flags: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), source).unwrap();
    run_limited(folder.path(), CPU_SECONDS, &[&[KEMPE], flags, &[name]].concat())
}

fn assert_ends_well(name: &str, source: impl AsRef<[u8]>) {
    let Output { status, stderr, .. } = kempe(name, source.as_ref(), &["--target=riscv64", "-c"]);
    let report = String::from_utf8_lossy(&stderr);
    assert!(matches!(status.code(), Some(0 | 1)), "{status}\n{report:.1000}");
    assert!(
        report.len() < MAX_REPORT_SIZE,
        "{} bytes of diagnostics\n{report:.1000}",
        report.len()
    );
    let is_located = report.contains("error") && report.contains(&format!("{name}:"));
    assert!(status.success() || is_located, "{report:.1000}");
}

/// `before` and `after` a million times each, around `middle`, in the place of the `@`.
fn nested(frame: &str, before: &str, middle: &str, after: &str) -> String {
    frame.replace('@', &(before.repeat(MILLION) + middle + &after.repeat(MILLION)))
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect()
}

macro_rules! cases {
    ($($name:ident: $source:expr;)*) => {$(
        #[test]
        fn $name() {
            assert_ends_well("test.c", $source);
        }
    )*};
}

const EXPRESSION: &str = "int f(int x, int *p) { return @; }";
const STATEMENT: &str = "void f(int x) { @ }";

cases! {
    parentheses: nested(EXPRESSION, "(", "x", ")");
    unclosed_parentheses: nested(EXPRESSION, "(", "", "");
    sum: nested(EXPRESSION, "x+", "x", "");
    constant_sum: nested("int x = @;", "1+", "1", "");
    negations: nested(EXPRESSION, "!", "x", "");
    casts: nested(EXPRESSION, "(int)", "x", "");
    dereferences: nested("int f(void) { return (@)(); }", "*", "f", "");
    assignments: nested(EXPRESSION, "x=", "1", "");
    commas: nested(EXPRESSION, "x,", "x", "");
    conjunctions: nested(EXPRESSION, "x&&", "x", "");
    conditionals: nested(EXPRESSION, "x?1:", "0", "");
    subscripts: nested(EXPRESSION, "p[", "0", "]");
    sizeofs: nested(EXPRESSION, "sizeof ", "x", "");
    members: nested("struct s { struct s *n; }; void *f(struct s *p) { return p@; }", "->n", "", "");
    arguments: nested("int g(); int f(void) { return g(@); }", "1,", "1", "");
    statement_expressions: nested(EXPRESSION, "({", "x", ";})");
    strings: nested("char *s = @;", "\"a\" ", "", "");
    blocks: nested(STATEMENT, "{", "", "}");
    ifs: nested(STATEMENT, "if(x)", ";", "");
    else_ifs: nested(STATEMENT, "if(x);else ", ";", "");
    loops: nested(STATEMENT, "for(;;)", ";", "");
    labels: STATEMENT.replace('@', &(numbered(MILLION / 10, |n| format!("l{n}:")) + ";"));
    pointers: nested("int @;", "*", "p", "");
    declarators: nested("int @;", "(", "x", ")");
    dimensions: nested("int @;", "", "x", "[1]");
    function_types: nested("void f(@);", "void(*)(", "void", ")");
    structs: nested("@", "struct{", "int x;", "}x;");
    braces: nested("int x = @;", "{", "1", "}");
    typeofs: nested("@ x;", "typeof(", "int", ")");
    chained_typedefs: "typedef int t0;".to_owned()
        + &numbered(MILLION / 10, |n| format!("typedef t{} *t{n};", n - 1))
        + "t100000 a; extern t100000 a; float b = a;";
    chained_structs: "struct s0 { int x; };".to_owned()
        + &numbered(MILLION / 10, |n| format!("struct s{n} {{ struct s{} x; }};", n - 1))
        + "struct s100000 a = {1}; struct s100000 f(struct s100000 b) { return b; }";
    doubling_unions: "union u0 { char x; };".to_owned()
        + &numbered(60, |n| format!("union u{n} {{ union u{} a, b; }};", n - 1))
        + "union u60 f(union u60 x) { return x; }";
    doubling_function_types: "typedef int a0, b0;".to_owned()
        + &numbered(60, |n| format!("typedef a{0} (*a{n})(a{0}, a{0}); typedef b{0} (*b{n})(b{0}, b{0});", n - 1))
        + "a60 x; extern b60 x; float y = x;";
    long_name: nested("int f(void) { return @; }", "x", "", "");
    long_number: nested("double x = @.0, y = @;", "9", "", "");
    errors: nested(STATEMENT, "1 = 2;\n", "", "");
    errors_on_one_line: nested(STATEMENT, "1 = 2;", "", "");
    warnings: nested("void f(int *p) { @ }", "p = 1.0 > 0;\n", "", "");
    huge_designator: "char a[] = {[0x7fffffffffff] = 1};";
    huge_range_designator: "int a[] = {[0 ... 2000000000] = 1};";
    huge_local: "void g(char *); void f(void) { char a[1L << 40] = {1}; g(a); }";
    huge_case_range: "int f(long x) { switch (x) { case 0 ... 1L << 62: return 1; } return 0; }";
    self_inclusion: "#include \"test.c\"\n";
    double_self_inclusion: "#if __INCLUDE_LEVEL__ < 60\n#include __FILE__\n#include __FILE__\n#endif\n";
    doubling_macro: "#define m0 1+\n".to_owned()
        + &numbered(60, |n| format!("#define m{n} m{0} m{0}\n", n - 1))
        + "int x = m60 1;";
    doubling_argument: format!("#define d(x) x x\n{};{}", "d(".repeat(60), ")".repeat(60));
    doubling_paste: format!("#define p(x) x##x\n#define d(x) p(x)\n{}a{}", "d(".repeat(60), ")".repeat(60));
    macro_arguments: nested("#define m(x) x\nint x = @;", "m(", "1", ")");
    conditional_groups: nested("@", "#if 1\n", "int x;\n", "#endif\n");
    parentheses_in_a_condition: nested("#if @\n#endif\nint x;", "(", "1", ")");
    line_splices: nested("in@t x;", "\\\n", "", "");
    random_bytes: {
        let mut rng = fastrand::Rng::with_seed(1);
        (0..MILLION).map(|_| rng.u8(..)).collect::<Vec<u8>>()
    };
    an_executable: std::fs::read(KEMPE).unwrap();
}

#[test]
fn a_long_chain_of_blocks_in_ir() {
    let blocks = numbered(MILLION / 10, |n| format!("jump b{n}\nb{n}:\n"));
    assert_ends_well("test.kir", format!("kir 1\nfunction @f() ssa {{\n{blocks}return\n}}"));
}

#[test]
fn zeros_cost_no_memory() {
    let source = b"char a[1L << 36]; int b[1L << 33] = {0}; struct { long x[1L << 32]; } c = {};";
    for target in ["--target=riscv64", "--target=x86_64"] {
        let output = kempe("test.c", source, &[target, "-c", "-o", "-"]);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        assert!(output.stdout.len() < 10_000);
    }
}

#[test]
fn too_large_a_page_is_refused_with_the_way_out() {
    let body = "x = g(x) + 1;\n".repeat(20_000);
    let source =
        format!("int small(int x) {{ return x; }}\nint g(int);\nvoid huge(int x) {{ {body} }}");
    let explain = |flags: &[&str]| {
        kempe("test.c", source.as_bytes(), &[&["explain", "--format=html"], flags].concat())
    };
    let Output { status, stdout, stderr } = explain(&[]);
    let report = String::from_utf8_lossy(&stderr);
    assert!(status.code() == Some(1) && stdout.is_empty(), "{status}");
    assert!(["--function", "--line", "`huge`"].iter().all(|it| report.contains(it)), "{report}");
    assert!(explain(&["--function=small"]).status.success());
}
