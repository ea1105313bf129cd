//! Runs a module whose `main` reports numbers, in the interpreter or as an executable.

use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::sync::{Mutex, OnceLock};

use super::Verdict;
use crate::codegen::{self, RelocationModel};
use crate::elf::link::script::Reader;
use crate::elf::link::{Linker, Settings, default_script};
use crate::elf::{Compiled, write_object};
use crate::ir::interpret::{self, Ending, Streams, Watch};
use crate::ir::text::parse_for_test;
use crate::ir::{self, Arch, Level, Module, Observer};
use crate::machine::code::FunctionCode;
use crate::source::SourceMap;

/// All that a random program needs from outside, and what the back end may call.
const SUPPORT: &str = "
declare function @main
declare function @__kempe_syscall
data @reported internal { zero 0x100000 }
data @length internal { i64 0 }

function @__kempe_start() {
    call @main() -> i32
    %length = load.i64 [@length]
    call @__kempe_syscall(i64 1, i64 @reported, i64 %length, i64 0, i64 0, i64 0, i64 WRITE)
    call @__kempe_syscall(i64 0, i64 0, i64 0, i64 0, i64 0, i64 0, i64 EXIT)
    trap
}

function @report(%value: i64) {
    %length = load.i64 [@length]
    %end = ptradd.i64 @reported, %length
    store.i64 [%end], %value
    %length = add.i64 %length, 8
    store.i64 [@length], %length
    return
}

function @call_back(%function: i64) {
    call %function(i32 1)
    return
}

function @memcpy(%to: i64, %from: i64, %size: i64) -> i64 {
    jump test
test:
    branch eq.i64 %size, 0, done, step
step:
    %size = sub.i64 %size, 1
    %source = ptradd.i64 %from, %size
    %byte = load.u8 [%source]
    %place = ptradd.i64 %to, %size
    store.i8 [%place], %byte
    jump test
done:
    return %to
}

function @memset(%to: i64, %byte: i32, %size: i64) -> i64 {
    jump test
test:
    branch eq.i64 %size, 0, done, step
step:
    %size = sub.i64 %size, 1
    %place = ptradd.i64 %to, %size
    store.i8 [%place], %byte
    jump test
done:
    return %to
}";

fn support(arch: Arch) -> Module {
    let (write, exit) = if arch == Arch::Riscv { ("64", "94") } else { ("1", "231") };
    parse_for_test(&SUPPORT.replace("WRITE", write).replace("EXIT", exit)).on(arch)
}

fn numbers(stdout: &[u8]) -> Vec<i64> {
    stdout.as_chunks().0.iter().copied().map(i64::from_le_bytes).collect()
}

/// Makes it show when a pass relies on a result that overflowed against its promise.
pub struct Strict;

impl Watch for Strict {
    fn overflow(&mut self, wrapped: i64) -> i64 {
        wrapped ^ 0x5a5a_5a5a
    }
}

/// The module's symbols keep their ids while it runs.
pub fn interpret(module: &Module, watch: &mut impl Watch) -> Verdict<Vec<i64>> {
    let linked = ir::link(vec![module.clone(), support(module.machine.arch)])
        .map_err(|it| format!("{it:?}"))?;
    let options = interpret::Options { max_steps: 50_000_000, ..Default::default() };
    let (mut stdin, mut stdout, mut stderr) = (std::io::empty(), Vec::new(), std::io::sink());
    let streams = Streams { stdin: &mut stdin, stdout: &mut stdout, stderr: &mut stderr };
    match interpret::run(&linked, &options, streams, watch) {
        Ending::Exit(0) => Ok(numbers(&stdout)),
        ending => Err(format!("the interpreter ends in {ending:?}")),
    }
}

pub fn code_options(level: Level) -> codegen::Options {
    let relocation_model = RelocationModel::Static;
    codegen::Options {
        level,
        relocation_model,
        listing: false,
        debug: false,
        register_limit: None,
        code: crate::ir::CodeOptions::DEFAULT,
    }
}

fn object(module: &Module, code: &[FunctionCode]) -> Vec<u8> {
    write_object(Compiled {
        name: "random",
        options: &Default::default(),
        module,
        code,
        sources: None,
    })
    .expect("the object is small")
}

fn compile(module: &Module, options: &codegen::Options) -> Vec<u8> {
    let observer = Observer { verify: true, ..Observer::default() };
    object(module, &codegen::compile_module(module, options, &observer))
}

pub fn execute(module: &Module, options: &codegen::Options) -> Verdict<Vec<i64>> {
    static SUPPORT_OBJECTS: [OnceLock<[Vec<u8>; 2]>; 2] = [const { OnceLock::new() }; 2];
    let arch = module.machine.arch;
    let support = SUPPORT_OBJECTS[arch as usize].get_or_init(|| {
        let (symbols, code) = codegen::startup_routines(module.machine, true);
        [object(&symbols, &code), compile(&support(arch), &code_options(Level::O0))]
    });
    let program = compile(module, options);
    let mut reader = Reader::new(&|_, _| unreachable!("the default script includes none"));
    reader.read(SourceMap::default().add("default", default_script(arch, false).into())).unwrap();
    let settings = Settings::default();
    let mut linker = Linker::new(arch, &reader.script, &settings);
    for bytes in support.iter().chain([&program]) {
        linker.add("random.o", bytes, false).map_err(|error| error.to_string())?;
    }
    run(arch, &linker.finish().map_err(|errors| format!("{errors:?}"))?.executable)
}

fn run(arch: Arch, executable: &[u8]) -> Verdict<Vec<i64>> {
    /// A process that starts while the file is being written would keep it busy.
    static STARTING: Mutex<()> = Mutex::new(());
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("random");
    let mut command = Command::new("sh");
    command.args(["-c", "ulimit -c 0; ulimit -t 2; exec \"$@\"", "sh"]);
    let name = if arch == Arch::Riscv { "riscv64" } else { "x86_64" };
    if name != std::env::consts::ARCH {
        command.arg(format!("qemu-{name}"));
    }
    command.arg(&path).current_dir(&folder).stdout(Stdio::piped()).stderr(Stdio::piped());
    let child = {
        let _alone = STARTING.lock().unwrap();
        std::fs::write(&path, executable).unwrap();
        std::fs::set_permissions(&path, PermissionsExt::from_mode(0o700)).unwrap();
        command.spawn().unwrap()
    };
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    let fault = format!("the executable ends with {} {stderr}", output.status);
    if output.status.success() { Ok(numbers(&output.stdout)) } else { Err(fault) }
}
