//! The library, as another crate sees it.

use std::io;

use kempe::{Emit, Failure, Input, Language, Options, Process, Severity, Target};

use crate::support::{HELLO, Scratch};

fn options(target: Target) -> Options {
    let mut options = Options::default();
    (options.target, options.verify) = (target, true);
    options
}

#[test]
fn a_program_is_built_from_memory() {
    let options = options(Target::Riscv64);
    let part = Input::memory("part", "int seven(void) { return 7; }").with_language(Language::C);
    let ir = kempe::compile(&part, Emit::Ir, &options).output.unwrap();
    let object = kempe::compile(&Input::memory("part.kir", ir), Emit::Object, &options);
    let inputs = [
        Input::memory("main.c", "int seven(void); int main(void) { return 6 * seven(); }"),
        Input::memory("part.o", object.output.unwrap()),
    ];
    let scratch = Scratch::new();
    scratch.write("a.out", kempe::link(&inputs, &options).output.unwrap());
    assert_eq!(scratch.sh("chmod +x a.out; qemu-riscv64 a.out").status, 42);
}

#[test]
fn diagnostics_are_data() {
    let source = Input::memory("a.c", "int f(void) { return 1; }\nint f(void) { return 2; }\n");
    let report = kempe::compile(&source, Emit::Object, &Options::default());
    assert_eq!(report.output, Err(Failure::Rejected));
    let [error] = &report.diagnostics[..] else { panic!("{:?}", report.diagnostics) };
    let location = error.location().unwrap();
    assert_eq!((error.severity(), &*location.file, location.line), (Severity::Error, "a.c", 2));
    assert_eq!(error.notes().next().unwrap().0.unwrap().line, 1);
    assert!(error.to_string().contains("2 | int f(void)"), "{error}");

    let bad_ir = Input::memory("a.kir", "kir 1\n\nnonsense\n");
    let report = kempe::compile(&bad_ir, Emit::Object, &Options::default());
    assert_eq!(report.diagnostics[0].location().unwrap().line, 3);
}

#[test]
fn the_interpreter_uses_the_callers_streams() {
    let source = Input::memory("a.sy", "int main() { putint(getint() + 1); return 9; }");
    let (mut stdin, mut stdout, mut stderr) = (&b"41"[..], Vec::new(), io::sink());
    let process = Process::new(&mut stdin, &mut stdout, &mut stderr);
    assert_eq!(kempe::interpret(&[source], &options(Target::Riscv64), process).output, Ok(9));
    assert_eq!(stdout, b"42");
}

#[test]
fn calls_on_several_small_threads_do_not_disturb_each_other() {
    let nested = format!("int x = {}1{};", "(".repeat(200), ")".repeat(200));
    let inputs = [Input::memory("a.c", HELLO), Input::memory("b.c", nested)];
    let build = |target| kempe::link(&inputs, &options(target)).output.unwrap();
    let targets = [Target::Riscv64, Target::X86_64].repeat(4);
    std::thread::scope(|scope| {
        let small = || std::thread::Builder::new().stack_size(64 << 10);
        let spawn = |&target| small().spawn_scoped(scope, move || build(target)).unwrap();
        let threads: Vec<_> = targets.iter().map(spawn).collect();
        for (thread, &target) in threads.into_iter().zip(&targets) {
            assert!(thread.join().unwrap() == build(target));
        }
    });
}
