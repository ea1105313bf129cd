//! Nothing is lost, and the same input gives the same bytes.

use crate::support::{HELLO, Scratch, on_both_processors, repository};

#[test]
fn a_failed_build_leaves_the_old_output_whole() {
    let unlinkable = "int absent(void); int main(void) { return absent(); }";
    let scratch =
        Scratch::with(&[("bad.c", "int x = ;"), ("unlinkable.c", unlinkable), ("old", "old")]);
    scratch.write("large.c", "char bytes[100000] = {1};");
    scratch.fails("kempe -c -MD bad.c -o old", &["bad.c:1:9"]);
    scratch.fails("kempe unlinkable.c -o old", &["absent"]);
    scratch.fails("kempe --target riscv64 unlinkable.c -o old", &["absent"]);
    scratch.fails("trap '' XFSZ; ulimit -f 8; kempe -c large.c -o old", &["cannot write `old`"]);
    assert_eq!(scratch.text("old"), "old");
    assert_eq!(scratch.names(), ["bad.c", "large.c", "old", "unlinkable.c"]);
}

#[test]
fn no_input_is_overwritten() {
    let source = "#include \"table.inc\"\n";
    let scratch =
        Scratch::with(&[("a.c", source), ("table.inc", "int t;"), ("b.c", HELLO), ("x/a.c", "")]);
    scratch.quietly("ln -s a.c soft; ln a.c hard; kempe -c b.c");
    for flags in ["-o a.c", "-o ./x/../a.c", "-o soft", "-o hard", "-o table.inc", "-MD -MF a.c"] {
        scratch.fails(&format!("kempe -c a.c {flags}"), &["would overwrite the input"]);
    }
    scratch.fails("kempe b.o -o b.o", &["would overwrite the input `b.o`"]);
    scratch.fails("kempe -o a.c b.c", &["would overwrite the source `a.c`"]);
    scratch.fails("kempe -c a.c x/a.c", &["two outputs", "`a.o`"]);
    scratch.fails("kempe -c a.c b.c -o both.o", &["two outputs"]);
    assert_eq!((scratch.text("a.c"), scratch.text("table.inc")), (source.into(), "int t;".into()));
}

#[test]
fn devices_pipes_and_links_are_written_through() {
    let scratch = Scratch::with(&[("a.c", HELLO)]);
    scratch.quietly("kempe -c a.c; kempe -c a.c -o /dev/stdout > redirected; cmp a.o redirected");
    scratch.quietly("mkfifo pipe; kempe -c a.c -o pipe & cmp a.o pipe; wait $!; test -p pipe");
    scratch.quietly("ln -s real link; kempe -c a.c -o link; test -L link; cmp a.o real");
    // Only after the pipe has survived, so that a fault cannot cost root the real device.
    scratch.quietly("test -c /dev/null; kempe a.c -o /dev/null; test -c /dev/null");
    let modes = scratch.quietly("umask 027; kempe -c a.c; kempe a.o; stat -c %a a.o a.out");
    assert_eq!(modes, "640\n750\n");
}

#[test]
fn a_running_program_can_be_rebuilt() {
    let scratch = Scratch::with(&[("a.c", HELLO)]);
    let script = r#"cp "$(command -v cat)" a.out; mkfifo pipe; ./a.out pipe & exec 3> pipe
        kempe a.c; exec 3>&-; wait $!; ./a.out"#;
    assert_eq!(scratch.quietly(script), "hello\n");
}

#[test]
fn a_full_disk_or_a_closed_pipe_is_a_clean_error() {
    let scratch = Scratch::with(&[("a.c", HELLO), ("long.c", &"int x;\n".repeat(100_000))]);
    scratch.fails("kempe -c a.c -o /dev/full", &["cannot write `/dev/full`"]);
    scratch.fails("kempe --help > /dev/full", &["cannot write to standard output"]);
    scratch.fails("kempe -c a.c -o absent/a.o", &["cannot write `absent/a.o`"]);
    scratch.fails("mkdir folder; kempe -c a.c -o folder", &["cannot write `folder`"]);
    scratch.fails("kempe absent.c 2> /dev/full", &[]);
    let piped = scratch.sh("{ kempe -E long.c || echo status $? >&2; } | true");
    assert!(piped.stderr.ends_with("Broken pipe (os error 32)\nstatus 1\n"), "{piped}");
}

#[test]
fn paths_may_be_in_any_script_or_none() {
    let scratch = Scratch::with(&[("папка 1/源 a.c", HELLO)]);
    let script = r#"name=$(printf 'caf\351'); cp */*.c "$name.c"; kempe -c "$name.c"; kempe "$name.o"
        ./a.out; kempe -c */*.c; kempe run '源 a.o'; cp */*.c ./-b.c; kempe -c -- -b.c; kempe -- -b.o"#;
    assert_eq!(scratch.quietly(script), "hello\nhello\n");
}

fn threads_do_not_change_the_bytes(processor: &str) {
    let scratch = Scratch::new();
    let mut names = String::new();
    for name in ["json", "interpreter", "graphs", "numerics"] {
        let source = repository(&format!("benches/programs/{name}.c"));
        let text = format!("#define main {name}\n#include \"{}\"\n", source.display());
        scratch.write(&format!("{name}.c"), text);
        names += &format!("{name}(), ");
    }
    scratch
        .write("main.c", format!("int {names}main(void);\nint main(void) {{ return {names}0; }}"));
    for threads in [1, 2, 7] {
        scratch.quietly(&format!(
            "kempe --target {processor} -w --threads {threads} *.c -o {threads}"
        ));
    }
    scratch.quietly("cmp 1 2; cmp 1 7");
}

on_both_processors!(threads_do_not_change_the_bytes);
