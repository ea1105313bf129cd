//! The flags.

use crate::support::{HELLO, KEMPE, Scratch};

#[test]
fn outputs_get_gccs_default_names() {
    let scratch = Scratch::with(&[("src/one.c", HELLO), ("src/two.x.c", "int two;")]);
    scratch
        .quietly("kempe -c src/*.c; kempe -S src/one.c; kempe one.o; kempe -fsyntax-only src/*.c");
    assert_eq!(scratch.names(), ["a.out", "one.o", "one.s", "src", "two.x.o"]);
    assert_eq!(scratch.quietly("./a.out"), "hello\n");
    assert!(scratch.quietly("kempe --emit ir src/two.x.c").starts_with("kir 1\n"));
    assert_eq!(scratch.quietly("kempe -S src/one.c -o -"), scratch.text("one.s"));
}

#[test]
fn macros_and_headers_follow_the_flags() {
    let scratch = Scratch::with(&[
        ("a.c", "#include \"q.h\"\n#include <h.h>\nA B C(3) FIRST __STDC_VERSION__ _REENTRANT\n"),
        ("first.h", "#define FIRST first\n"),
        ("quoted/q.h", "quoted\n"),
        ("quoted/h.h", "wrong\n"),
        ("user/h.h", "user\n#include_next <h.h>\n"),
        ("system/h.h", "system\n#include_next <h.h>\n"),
        ("last/h.h", "last\n"),
    ]);
    let output = scratch.quietly(
        "kempe -E -P a.c -idirafter last -isystem system -Iuser -I user -iquote quoted -DA -D B=2 \
         -UB '-DC(x)=x+x' -include first.h -std=c99 -pthread",
    );
    let words: Vec<_> = output.split_whitespace().collect();
    assert_eq!(words.join(" "), "quoted user system last 1 B 3+3 first 199901L 1");
    assert!(scratch.quietly("kempe -dM -E -fPIC -Wp,-DX=5 /dev/null").contains("#define X 5\n"));
    scratch.fails("echo '#include <stdio.h>' | kempe -nostdinc -E -", &["`stdio.h`"]);
}

#[test]
fn characters_have_the_same_value_in_conditions_as_in_code() {
    let literals = r"'\E' '\e' '\377' 'ab' 'é' '\u00e9' u'\u00e9' u'\x12345' L'\E' U'\U0001f600'";
    let check = |it| format!("#if {it} != VALUE\n#error\n#endif\nint x[{it} == VALUE ? 1 : -1];\n");
    let values = [27, 27, -1, 0x6162, 0xc3a9, 0xc3a9, 0xe9, 0x2345, 27, 0x1f600];
    let checks = literals
        .split(' ')
        .zip(values)
        .map(|(it, value)| check(it).replace("VALUE", &value.to_string()));
    let scratch =
        Scratch::with(&[("a.c", &checks.collect::<String>()), ("b.c", "#if '\\x'\n#endif")]);
    scratch.quietly("kempe -w -c a.c");
    scratch.fails("kempe -E b.c", &["needs hexadecimal digits"]);
}

#[test]
fn sources_come_from_stdin_and_in_any_language() {
    let scratch = Scratch::with(&[("text", "int main() { putint(7); return 0; }")]);
    assert_eq!(scratch.sh_with_input("kempe run -", HELLO.as_bytes()).stdout, "hello\n");
    assert_eq!(scratch.quietly("kempe run -x sysy text"), "7");
    assert_eq!(scratch.quietly("kempe -x sysy --emit ir text | kempe run -x ir -"), "7");
    scratch.fails("kempe -c -x c -x none text", &["`text` is not a source"]);
    scratch.fails("touch a.cpp; kempe a.cpp", &["`a.cpp` is C++"]);
    scratch.fails("touch a.asm; kempe -c a.asm", &["`a.asm` is assembly"]);
    scratch.fails("kempe absent.c", &["cannot read `absent.c`"]);
    scratch.fails("mkdir folder.c; kempe folder.c", &["cannot read `folder.c`"]);
}

#[test]
fn response_files_nest_and_quote() {
    let scratch = Scratch::with(&[
        ("a b.c", "ONE TWO\n"),
        ("outer", "-E\r\n-P @inner \"a b.c\""),
        ("inner", r#"'-DONE="1 1"' -DTWO=a\ b"#),
        ("endless", "@endless"),
    ]);
    assert_eq!(scratch.quietly("kempe @outer"), "\"1 1\" a b\n");
    scratch.fails("kempe @endless", &["names itself"]);
    scratch.fails("kempe @absent", &["cannot read `absent`"]);
}

#[test]
fn make_rules_list_the_headers() {
    let source = "#include \"my $#.h\"\n#include <stdio.h>\nint x;\n";
    let scratch = Scratch::with(&[("a.c", source), ("my $#.h", ""), ("out/keep", "")]);
    let headers = "a.c \\\n my\\ $$\\#.h\n";
    assert_eq!(scratch.quietly("kempe -MM a.c"), format!("a.o: {headers}"));
    scratch.quietly("kempe -c -MMD -MP a.c -o out/b.o");
    assert_eq!(scratch.text("out/b.d"), format!("out/b.o: {headers}my\\ $$\\#.h:\n"));
    scratch.quietly("kempe -c -MD -MT one -MQ 't$o' -MF rule a.c");
    assert!(scratch.text("rule").starts_with("one t$$o: a.c"));
    assert!(scratch.text("rule").contains("/usr/include/stdio.h"));
    scratch.quietly("kempe -c -Wp,-MMD,other a.c");
    assert_eq!(scratch.text("other"), format!("a.o: {headers}"));
}

#[test]
fn harmless_flags_pass_and_others_do_not() {
    let scratch = Scratch::with(&[("a.c", HELLO)]);
    scratch.quietly(
        "kempe -c a.c -g -g2 -ggdb -gdwarf-5 -O3 -Os -O -pipe -m64 -march=native -mtune=generic \
         -Wall -Wextra -Wformat=2 -pedantic -fomit-frame-pointer -fno-stack-protector -flto=auto \
         -ffunction-sections -fvisibility=hidden -fno-common -Wa,--noexecstack -lm -L. -Wl,-z,now",
    );
    scratch
        .quietly("kempe -c a.c --target=riscv64 -march=rv64imafdc_zba -mabi=lp64d -mcmodel=medany");
    for flag in ["-fshort-enums", "-m32", "-fopenmp", "-Wa,-x", "--cc"] {
        scratch.fails(&format!("kempe -c a.c {flag}"), &["unknown flag", flag]);
    }
    for (flags, complaint) in [
        ("--verfy", "did you mean `--verify`"),
        ("-o", "`-o` needs a value"),
        ("-Ox", "the levels are"),
        ("-fvisibility=secret", "the choices are"),
        ("-falign-functions=100000", "up to 65536"),
        ("-gstabs", "the only format is DWARF"),
        ("-std=c++17", "the editions are"),
        ("--target arm", "the targets are"),
        ("-march=rv64gc", "--target"),
        ("--registers 0", "positive"),
        ("--disable nothing", "no pass named `nothing`"),
        ("--interpret", "kempe run"),
        ("-fsanitize=address", "kempe run --interpret"),
        ("-fsanitize=thread", "the choices are"),
    ] {
        scratch.fails(&format!("kempe -c a.c {flags}"), &[complaint]);
    }
    scratch.fails("kempe -O2", &["no input files"]);
}

#[test]
fn warnings_follow_the_flags() {
    let scratch = Scratch::with(&[("a.c", "int f(void) { int idle; return 0; }")]);
    scratch.quietly("kempe -c a.c -Werror; kempe -c a.c -Wall -w; kempe -c a.c -Wall -Wno-unused");
    let warned = scratch.sh("kempe -c a.c -Wall").succeeds().stderr;
    assert!(warned.starts_with("warning: ") && warned.contains("[-Wunused-variable]"), "{warned}");
    scratch.fails("kempe -c a.c -Wall -Werror", &["error: ", "a.c:1:19"]);
    scratch.fails("kempe -c a.c -Werror=unused-variable -fdiagnostics-color", &["\x1b["]);
}

#[test]
fn one_run_shows_several_errors_up_to_a_limit() {
    let many: String = (0..60).map(|n| format!("int f{n}(void) {{ return y{n}; }}\n")).collect();
    let scratch = Scratch::with(&[("a.c", &many), ("b.c", "int b = c;"), ("c.c", "int c;")]);
    scratch.fails("kempe -c a.c b.c c.c", &["`y49`", "10 more errors", "b.c:1:9"]);
    assert_eq!(scratch.names(), ["a.c", "b.c", "c.c", "c.o"]);
    scratch.fails("kempe a.c b.c -fmax-errors=2", &["`y1`", "59 more errors"]);
}

#[test]
fn passes_can_be_listed_printed_timed_and_skipped() {
    let source = "int f(int a, int b) { int idle = a * 77; return a * b + a * b; }";
    let scratch = Scratch::with(&[("a.c", source)]);
    let passes = scratch.quietly("kempe --list-passes");
    let dumps = scratch.sh("kempe -c a.c --print-after all").succeeds().stderr;
    let printed: Vec<_> = dumps.lines().filter_map(|line| line.strip_prefix("; after ")).collect();
    assert!(printed.len() > 2, "{dumps}");
    assert!(printed.iter().all(|name| passes.lines().any(|pass| pass == *name)), "{printed:?}");

    let times = scratch.sh("kempe -c a.c --time-passes").succeeds().stderr;
    assert!(times.contains("preprocess") && times.contains("total"), "{times}");

    scratch.quietly("kempe -c a.c --disable sccp");
    let all = passes.lines().collect::<Vec<_>>().join(",");
    assert!(!scratch.quietly("kempe --emit ir a.c").contains("77"));
    assert!(scratch.quietly(&format!("kempe --emit ir a.c --disable {all}")).contains("77"));
}

#[test]
fn run_passes_on_arguments_streams_and_status() {
    let source = r#"
        #include <stdio.h>
        int main(int argc, char **argv) {
            for (int i = 0; i < argc; i++) printf("[%s]", argv[i]);
            fputc(getchar(), stderr);
            return 200 + argc;
        }"#;
    let scratch =
        Scratch::with(&[("echo.c", source), ("trap.c", "int main() { __builtin_trap(); }")]);
    for flags in ["", "--target riscv64", "--target riscv64-linux-gnu", "--qemu", "--interpret"] {
        let ran = scratch.sh_with_input(&format!("kempe run {flags} echo.c -- -o 'a b' @c"), b"!");
        assert_eq!((&*ran.stdout, &*ran.stderr, ran.status), ("[echo][-o][a b][@c]", "!", 204));
        let trapped = scratch.sh(&format!("ulimit -c 0; kempe run {flags} trap.c || echo $?"));
        assert!(trapped.stdout.trim().parse::<u8>().unwrap() > 128, "{trapped}");
    }
    assert_eq!(scratch.names(), ["echo.c", "trap.c"]);
    scratch.fails(&format!("PATH= '{KEMPE}' run --target riscv64 echo.c"), &["qemu-user"]);
}

#[test]
fn kempe_describes_itself() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.quietly("kempe --version | sed -n 1p"),
        format!("kempe {}\n", env!("CARGO_PKG_VERSION"))
    );
    assert_eq!(scratch.quietly("kempe -dumpmachine"), "x86_64-linux-gnu\n");
    assert_eq!(scratch.quietly("kempe -dumpmachine --target riscv64"), "riscv64\n");
    assert!(scratch.quietly("kempe --help").contains("--print-after PASS"));
    let page = scratch.quietly("kempe --man | groff -man -ww -Tascii -P-cbou");
    assert!(page.contains("--print-after PASS") && page.contains("EXIT STATUS"), "{page}");
}

#[test]
fn the_manual_names_every_flag() {
    let manual = include_str!("../../docs/usage.md");
    for line in Scratch::new().quietly("kempe --help").lines() {
        let Some(flag) = line.strip_prefix("  -") else { continue };
        let name = flag.split([' ', '[', '=', ',', '|']).next().unwrap();
        assert!(manual.contains(&format!("`-{name}")), "docs/usage.md lacks -{name}");
    }
}

#[test]
fn completions_offer_flags_and_values() {
    let scratch = Scratch::with(&[("rare.c", "")]);
    let complete = |word: &str, previous: &str| {
        let call = format!("COMP_CWORD=1; _kempe kempe {word} {previous}; echo ${{COMPREPLY[*]}}");
        scratch.quietly(&format!("kempe --completions bash > script; bash -c '. ./script; {call}'"))
    };
    assert_eq!(complete("--ver", "kempe"), "--verify --version\n");
    assert_eq!(complete("x", "--target"), "x86_64 x86_64-linux-gnu\n");
    assert_eq!(complete("r", "kempe"), "run ranlib rare.c\n");
    scratch.quietly("kempe --completions zsh | zsh -n");
    let script = "kempe --completions fish | source; complete -C \"kempe --target x86_64-\"";
    let offered = scratch.quietly(&format!("HOME=$PWD fish --no-config -c '{script}'"));
    assert!(offered.starts_with("x86_64-linux-gnu"), "{offered}");
}
