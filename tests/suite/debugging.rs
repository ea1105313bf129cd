//! `-g`, as gdb and other readers of DWARF see it.

use std::collections::BTreeMap;

use crate::support::{HELLO, Scratch, on_both_processors};

const TOUR: &str = include_str!("../debug/tour.c");
const VALUES: &str = include_str!("../debug/values.c");

/// The line of the tour that ends in this comment.
fn line(comment: &str) -> usize {
    TOUR.lines().position(|line| line.ends_with(&format!("// {comment}"))).unwrap() + 1
}

/// What gdb prints for `commands`, which start with the program stopped at `main`.
fn debug(source: &str, flags: &str, commands: &str) -> String {
    let settings = "set width 0\nset print address off\nset confirm off\n";
    let commands = format!("{settings}{commands}\necho completed\\n\n");
    let scratch = Scratch::with(&[("a.c", source), ("commands", &commands)]);
    let kempe = format!("HOME=. DEBUGINFOD_URLS= kempe run --debug --verify {flags} a.c");
    let finished = scratch.sh(&format!("echo source commands | {kempe}")).succeeds();
    assert!(finished.stdout.contains("completed\n"), "{finished}");
    finished.stdout
}

/// Runs each command, and checks that its answer holds the given texts in order.
#[track_caller]
fn converse(source: &str, flags: &str, steps: &[(&str, &[&str])]) {
    let commands: String = steps.iter().map(|step| format!("echo ~~~\n{}\n", step.0)).collect();
    let output = debug(source, flags, &commands);
    for ((command, texts), answer) in steps.iter().zip(output.split("~~~").skip(1)) {
        texts.iter().fold(answer, |rest, text| match rest.split_once(text) {
            Some((_, rest)) => rest,
            None => panic!("with {flags}, `{command}` lacks {text:?}:\n{answer}"),
        });
    }
}

fn tour(flags: &str) {
    let at = |comment| format!("a.c:{}\n", line(comment));
    let go = |comment| format!("tbreak {}continue", at(comment));
    let first = r#"{next = <last>, name = "first", {whole = 1, bytes = "\001\000\000"}, low = 3"#;
    #[rustfmt::skip]
    converse(TOUR, flags, &[
        ("frame", &["main ()", &at("start")]),
        (&go("step"), &[]),
        ("print first", &[first, "high = 5, colour = RED}"]),
        ("print *first.next", &["\"last\"", "whole = 258", "low = -2, high = 300, colour = BLUE"]),
        ("info locals", &["flag = true", "huge = 18446744073709551615", "<factorial>", "{3, 1, 2}"]),
        ("print ratios", &["{0.5, -2}"]),
        ("whatis first\nwhatis ratios", &["= node\n", "= const float [2]\n"]),
        ("ptype nothing", &["struct tail {", "char text[];", "} * volatile"]),
        ("whatis by_value", &["double (struct pair, struct big, char, int, ...)"]),
        ("step", &["factorial (n=4)"]),
        (&go("bottom"), &[]),
        ("backtrace", &["(n=1)", &at("bottom"), "(n=2)", &at("recursion"), "(n=3)", "(n=4)", "main ()", &at("step")]),
        ("up 3\nfinish", &["Value returned is", "= 24\n"]),
        ("next", &["// next"]),
        (&go("shadow"), &["squares (count=4)"]),
        ("print count\nprint table\nprint aligned\nprint calls", &["= 99\n", "= {0, 1, 4, 9}\n", "= -5\n", "= 1\n"]),
        ("tbreak compare\ncontinue\nbacktrace", &["#0  compare", &at("callback"), "qsort", "main ()", &at("sort")]),
        ("tbreak corner\ncontinue\nprint *grid", &[&at("corner"), "= {1, 2}\n"]),
        ("print UNUSED + BLUE", &["= 19\n"]),
        (&go("arguments"), &[]),
        ("info args", &["{weight = 1.5, count = 2}", "{2, 3, 0, 0, 0, 0}}", "letter = 97 'a'", "unused = 8"]),
        (&go("end"), &[]),
        ("print total\nset var total = 230\ncontinue", &["= 225\n", "exited with code 01"]),
    ]);
}

fn tour_with_the_builtin_linker(processor: &str) {
    tour(&format!("--target {processor}"));
}

fn tour_with_gnu_ld(processor: &str) {
    tour(&format!("--target {processor}-linux-gnu"));
}

#[test]
fn tour_with_lld() {
    tour("--target x86_64-linux-gnu -fuse-ld=lld");
}

fn optimized_frames(processor: &str) {
    #[rustfmt::skip]
    converse(VALUES, &format!("--target {processor} -O2"), &[
        ("tbreak use\ncontinue\nbacktrace", &["use (value=60)", "clamp (", "high=60", "a.c:22\n", "main ()"]),
        ("up\ninfo frame", &["inlined into frame 2"]),
        ("up\nprint turn", &["= 0\n"]),
        ("tbreak 79\ncontinue\nprint at", &["y = "]),
    ]);
}

fn wide_numbers(processor: &str) {
    let source = "__attribute__((noipa)) __int128 next(__int128 n) {
        return n + 1;
    }
    _Float128 third = 1 / 3.0f128;
    int main(void) { return next(-((__int128)1 << 70)) > third; }";
    for level in ["-O0", "-O2"] {
        #[rustfmt::skip]
        converse(source, &format!("--target {processor} {level}"), &[
            ("tbreak next\ncontinue\nwhatis n", &["n=-1180591620717411303424", "= __int128"]),
            ("print third", &["= 0.3333333333333333333333333333"]),
        ]);
    }
}

/// A stop at a line, with the numbers in each variable. `None` is one that was optimized out.
type Stop = (String, BTreeMap<String, Vec<Option<String>>>);

/// Runs the program, stopping wherever a line starts.
fn stops(flags: &str) -> Vec<Stop> {
    let show = "info args\ninfo locals\necho counted =\\040\noutput counted\necho \\n";
    let mut commands = String::from("set breakpoint always-inserted on\n");
    for (number, _) in (1..).zip(VALUES.lines()).filter(|it| it.1.starts_with("  ")) {
        commands += &format!("break {number}\n");
    }
    commands += &format!("while $_isvoid($_exitcode)\n{show}\necho ~~~\ncontinue\nend\n");
    let number = |text: &str| {
        let value = text.rsplit("= ").next().unwrap().trim_matches(['{', '}']);
        (!value.contains("<optimized out>")).then(|| value.to_owned())
    };
    let stop = |text: &str| {
        let source = text.lines().find_map(|line| line.split_once('\t'))?;
        // A `for` starts several times, and unoptimized code takes a breakpoint only at the first.
        if source.1.contains("for (") {
            return None;
        }
        let variables = text.lines().filter(|line| !line.contains(['\t', ':']));
        let variables = variables.filter_map(|line| line.split_once(" = "));
        let values = variables.map(|it| (it.0.to_owned(), it.1.split(", ").map(number).collect()));
        Some((source.0.to_owned(), values.collect()))
    };
    debug(VALUES, flags, &commands).split("~~~").skip(1).filter_map(stop).collect()
}

fn optimized_values_are_true(processor: &str) {
    let truth = stops(&format!("--target {processor} -O0"));
    for flags in ["-O1", "-O2", "-O2 --registers 4"] {
        let (mut known, mut all) = (0, 0);
        for stop @ (line, variables) in &stops(&format!("--target {processor} {flags}")) {
            let agrees = |(_, true_values): &Stop| {
                variables.iter().all(|(name, values)| {
                    let mut shown = values.iter().enumerate().filter(|it| it.1.is_some());
                    shown.all(|(index, value)| *value == true_values[name][index])
                })
            };
            assert!(truth.iter().any(|it| it.0 == *line && agrees(it)), "{flags}: {stop:?}");
            known += variables.values().filter(|values| values[0].is_some()).count();
            all += variables.len();
        }
        assert!(all > 300 && known * 2 > all, "{flags}: only {known} of {all} values are shown");
    }
}

fn the_code_is_the_same(processor: &str) {
    let scratch = Scratch::with(&[("tour.c", TOUR), ("values.c", VALUES)]);
    scratch.quietly(&format!(
        "for level in -O0 -O1 -O2; do for source in *.c; do
            kempe --target {processor} $level $source -o plain
            kempe --target {processor} $level $source -o described -g --verify
            llvm-dwarfdump --verify --quiet described
            if cmp -s plain described; then exit 1; fi
            {processor}-linux-gnu-strip plain described
            cmp plain described
        done; done"
    ));
}

fn addresses_have_lines(processor: &str) {
    let scratch = Scratch::with(&[("a.c", TOUR)]);
    let (kempe, gnu) = (format!("kempe --target {processor} -g"), format!("{processor}-linux-gnu"));
    let assembled = format!("{kempe} -S a.c; {gnu}-as --fatal-warnings a.s -o a.o; {kempe} a.o");
    for build in [format!("{kempe} a.c"), format!("{kempe} -O0 -c a.c; {kempe} a.o"), assembled] {
        let call = format!("{gnu}-objdump -d a.out | grep '\t.*<qsort>' | cut -d: -f1 | tr -d ' '");
        let place = scratch.quietly(&format!("{build}; {call} | {gnu}-addr2line -fse a.out"));
        assert!(place.starts_with(&format!("main\na.c:{}\n", line("sort"))), "{build}: {place}");
    }
}

on_both_processors!(
    tour_with_the_builtin_linker,
    tour_with_gnu_ld,
    optimized_frames,
    wide_numbers,
    optimized_values_are_true,
    the_code_is_the_same,
    addresses_have_lines,
);

#[test]
fn a_setjmp_that_is_never_reached_leaves_no_stale_slots() {
    let source = "#include <setjmp.h>\nint printf(const char *, ...);\nint main(void) {
        int unused = 1;
        volatile int kept = 2;
        printf(\"%d\", kept);
        return 0;
        setjmp(0);\n}\n";
    for level in ["-O1", "-O2"] {
        converse(
            source,
            &format!("--target x86_64 {level}"),
            &[("tbreak 6\ncontinue\nprint unused", &["= <optimized out>"])],
        );
    }
}

#[test]
fn ir_text_is_its_own_source() {
    let scratch = Scratch::with(&[("a.c", HELLO)]);
    scratch
        .quietly("kempe --emit ir a.c -o b.kir; kempe -g --emit ir a.c -o a.kir; cmp a.kir b.kir");
    scratch.quietly("kempe -g -O0 --verify a.kir; llvm-dwarfdump --verify --quiet a.out");
    let listed = scratch.quietly("gdb -nx -batch -ex 'break main' -ex run a.out 2>&1");
    assert!(listed.contains("main () at a.kir:") && listed.contains("@puts"), "{listed}");
}

#[test]
fn mapped_prefixes_hide_the_folder() {
    let scratch = Scratch::with(&[("one/a.c", HELLO), ("two/a.c", HELLO)]);
    scratch.quietly(
        "for dir in one two; do (cd $dir; kempe -g -c $(pwd -P)/a.c -ffile-prefix-map=$(pwd -P)=/src); done
        cmp one/a.o two/a.o; llvm-dwarfdump one/a.o | grep -q /src/a.c",
    );
}

#[test]
fn odd_file_names_are_written() {
    let source = "#line 7 \"\"\nint f(void) { return 1; }\n\
        #line 2147483647 \"a\\0\\\"b\"\nint main(void) { return f(); }\n";
    Scratch::with(&[("a.c", source)]).quietly(
        "kempe -g -O0 a.c; llvm-dwarfdump --verify --quiet a.out
        kempe -g -S - < a.c -o a.s; as --fatal-warnings a.s",
    );
}

#[test]
fn a_missing_debugger_is_named() {
    let scratch = Scratch::with(&[("a.c", HELLO)]);
    let run =
        "mkdir -p bin; ln -fs $(which kempe qemu-riscv64) bin; PATH=bin kempe run --debug a.c";
    scratch.fails(&format!("{run} --target x86_64"), &["install the package gdb\n"]);
    scratch.fails(&format!("{run} --target riscv64"), &["install the package gdb-multiarch\n"]);
    scratch.fails("kempe --debug a.c", &["belongs to `kempe run`"]);
}
