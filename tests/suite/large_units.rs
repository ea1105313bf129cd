//! A unit that is large enough for the preprocessor and the parser to work side by side.

use crate::support::Scratch;

/// Several batches of tokens, with a new name, a string and a semicolon in parentheses on each line.
fn filler(stem: &str) -> String {
    let line = |n| format!("int {stem}{n}(void) {{ return ({{ 1; \"{n}\" \"!\"[0]; }}); }}\n");
    (0..4000).map(line).collect()
}

#[test]
fn names_literals_and_pragmas_carry_across_batches() {
    let [a, b, c] = ["a", "b", "c"].map(filler);
    let source = format!(
        r#"int printf(const char *, ...), renamed(void) __asm__("late");
        #pragma pack(2)
        {a} struct two {{ char c; long l; }};
        #pragma pack()
        {b} struct eight {{ char c; long l; }}; int late(void) {{ return 7; }}
        {c} int main(void) {{
            printf("%zu %zu %d ", sizeof(struct two), sizeof(struct eight), renamed());
            printf("%c%c%c\n", a1234(), b2345(), c3999());
        }}"#
    );
    let scratch = Scratch::with(&[("a.c", &source)]);
    let build = "for n in 1 2; do kempe --target x86_64 -g --verify --threads $n a.c -o $n; done";
    assert_eq!(scratch.quietly(&format!("{build}; cmp 1 2; ./1")), "10 16 7 123\n");
}

#[test]
fn errors_are_those_of_a_small_unit() {
    let filler = filler("f");
    for threads in [1, 2] {
        let errors = |source: String| {
            let command = format!("kempe -c --threads {threads} a.c 2>&1 | grep -A1 ^error");
            Scratch::with(&[("a.c", &source)]).sh(&command).stdout
        };
        let found = errors(format!("int x = ;\n{filler}int y = z;\n"));
        assert!(found.contains("a.c:1:9") && found.contains("a.c:4002:9"), "{found}");

        let found = errors(format!("int x = {};\n{filler}#error late\n", "-".repeat(100_000)));
        assert!(found.contains("a.c:4002:") && !found.contains("a.c:1:"), "{found}");

        let found = errors(format!("{filler}int f(void) __attribute__((aligned(\n{filler}"));
        assert!(found.contains("a.c:4002:"), "{found}");
    }
}
