//! The test programs on the spread of RISC-V machines, with no instruction that a machine lacks.
//!
//! A seed picks a program, a machine and a level. Many of the programs print what depends on the
//! width of `long`, so where a 32-bit machine differs from the recorded result, gcc decides.

use std::path::{Path, PathBuf};

use crate::machines::{MACHINES, Machine};
use crate::tools::{Verdict, for_all_seeds, run, run_limited, run_line, seeds};

const LEVELS: [&str; 5] = ["-O2", "-Os", "-O0", "-Os -g -mcmodel=medlow", "-O1 -msave-restore"];

fn programs() -> Vec<PathBuf> {
    let entries = |folder: PathBuf| folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs");
    let mut all: Vec<_> = entries(root).flat_map(entries).collect();
    all.retain(|path| path.extension().is_some_and(|it| it == "c" || it == "sy"));
    all.sort();
    all
}

/// In the form of a `.out` file.
fn result(folder: &Path, machine: Machine, source: &Path) -> String {
    let input = Some(source.with_extension("in")).filter(|it| it.exists());
    let script =
        format!("{} test < {}", machine.qemu(), input.unwrap_or("/dev/null".into()).display());
    let output = run_limited(folder, 30, &["sh", "-c", &script]);
    let text = String::from_utf8_lossy(&output.stdout);
    let newline = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
    format!("{text}{newline}{}\n", output.status.code().unwrap_or(-1))
}

/// The disassembler goes by the ISA in the attributes, and shows what is outside it as bytes.
fn check_instructions(folder: &Path, machine: Machine) -> Verdict {
    let listing = run(folder, &["riscv64-linux-gnu-objdump", "-d", "-M", "numeric", "test"])?;
    let is_absent = |word: &str| {
        let number = word.strip_prefix('x').and_then(|it| it.parse::<u8>().ok());
        word.ends_with("byte") || machine.has('e') && number.is_some_and(|it| it >= 16)
    };
    let code =
        listing.lines().filter_map(|line| line.splitn(3, '\t').nth(2)?.split(['<', '#']).next());
    match code.into_iter().find(|it| it.split(['\t', ',', '(', ')', ' ']).any(is_absent)) {
        Some(line) => Err(format!("`{line}` is no instruction of the machine")),
        None => Ok(()),
    }
}

fn check(source: &Path, machine: Machine, level: &str) -> Verdict {
    let folder = tempfile::tempdir().unwrap();
    let (folder, name) = (folder.path(), source.display());
    let kempe = format!("kempe {} -w -o test", machine.kempe_flags());
    let expected = std::fs::read_to_string(source.with_extension("out")).unwrap();
    let found = run_line(folder, &format!("{kempe} {level} --verify {name}"))
        .map(|_| result(folder, machine, source));
    if found.is_ok() {
        check_instructions(folder, machine)?;
    }
    if found.as_ref() == Ok(&expected) {
        return Ok(());
    }
    let mut expected = Ok(expected);
    if machine.is_32_bit() || found.is_err() {
        expected = run_line(folder, &format!("{} -O1 -w {name} -o gcc.o", machine.gcc()))
            .and_then(|_| run_line(folder, &format!("{kempe} gcc.o")))
            .map(|_| result(folder, machine, source));
    }
    match (found, expected) {
        (Ok(found), Ok(expected)) if found != expected => {
            let differing = found.lines().zip(expected.lines()).find(|(a, b)| a != b);
            Err(format!("found and expected: {differing:?}"))
        }
        // Both refuse a program that needs 64 bits, or atomic instructions.
        (Err(refusal), Err(_)) if refusal.contains("exit status: 1\n") => Ok(()),
        (found, _) => found.map(drop),
    }
}

#[test]
fn each_machine_gives_the_expected_results() {
    let programs = programs();
    for_all_seeds(seeds(programs.len() as u64), |seed| {
        let (round, index) = (seed as usize / programs.len(), seed as usize % programs.len());
        let (machine, level) =
            (MACHINES[(index + round) % MACHINES.len()], LEVELS[(index + round) % LEVELS.len()]);
        check(&programs[index], machine, level).map_err(|fault| {
            format!("{} on {machine:?} with {level}: {fault}", programs[index].display())
        })
    });
}
