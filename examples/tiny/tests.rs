use std::process::Command;

use super::build;
use super::translate::translate;

#[test]
fn the_sample_runs_on_both_targets() {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/tiny/numbers.tiny");
    let folder = tempfile::tempdir().unwrap();
    for target in ["riscv64", "x86_64"] {
        let program = folder.path().join(target);
        build(source, target, program.to_str().unwrap()).unwrap();
        let run = Command::new(format!("qemu-{target}")).arg(program).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&run.stdout), "21\n2432902008176640000\n-42\n6171\n");
        assert!(run.status.success());
    }
}

#[test]
fn errors_name_their_line() {
    for (source, error) in [
        ("", "line 1: expected `fn main()`"),
        ("fn main() {\n  print(x);\n}", "line 2: no variable `x`"),
        ("fn main() {\n  print(1, 2);\n}", "line 2: no function `print` of 2 arguments"),
        ("fn f(a, a) {}", "line 1: a name is defined twice"),
        ("# é\nfn main() { 1 × 2; }", "line 2: expected `;`"),
        ("fn main() {", "line 1: expected a name"),
    ] {
        assert_eq!(translate(source).unwrap_err(), error);
    }
}
