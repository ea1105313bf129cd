//! Seeds, folders and child processes.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::Mutex;

pub const KEMPE: &str = env!("CARGO_BIN_EXE_kempe");
pub const ARCHES: [&str; 2] = ["riscv64", "x86_64"];

/// What went wrong, if anything.
pub type Verdict<T = ()> = Result<T, String>;

/// `KEMPE_SEEDS=100..200`, or else the first few.
pub fn seeds(default_count: u64) -> Range<u64> {
    let Ok(range) = std::env::var("KEMPE_SEEDS") else { return 0..default_count };
    let parse = || {
        let (start, end) = range.split_once("..")?;
        Some(start.parse().ok()?..end.parse().ok()?)
    };
    parse().expect("KEMPE_SEEDS is a range such as 0..100")
}

/// Checks the seeds on all cores, and fails at the end if any of them did.
pub fn for_all_seeds(seeds: Range<u64>, check: impl Fn(u64) -> Verdict + Sync) {
    let (seeds, failures) = (Mutex::new(seeds), Mutex::new(Vec::new()));
    let next = || seeds.lock().unwrap().next();
    let work = || {
        while let Some(seed) = next() {
            if let Err(fault) = check(seed) {
                eprintln!("seed {seed}: {fault}");
                failures.lock().unwrap().push(seed);
            }
        }
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| (0..cores).for_each(|_| _ = scope.spawn(work)));
    let failures = failures.into_inner().unwrap();
    assert!(failures.is_empty(), "these seeds fail: {failures:?}");
}

/// A folder under `target`, which outlasts the run.
pub fn lasting_folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target").join(name);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

/// Saves an input that shows a fault, and gives its path.
pub fn keep_failure(name: &str, content: impl AsRef<[u8]>) -> String {
    let path = lasting_folder("failures").join(name);
    std::fs::write(&path, content).unwrap();
    path.display().to_string()
}

/// Runs a command in 4 GiB of address space, and kills it if it spins for `seconds`.
pub fn run_limited(folder: &Path, seconds: u32, words: &[&str]) -> Output {
    let script = format!("ulimit -c 0; ulimit -t {seconds}; ulimit -v 4194304; exec \"$@\"");
    let mut command = Command::new("sh");
    command.args(["-c", &script, "sh"]).args(words).current_dir(folder).stdin(Stdio::null());
    let output = command.output().unwrap();
    let is_missing = output.status.code() == Some(127) && output.stderr.starts_with(b"sh:");
    assert!(!is_missing, "`{}` is not installed", words[0]);
    output
}

/// Gives the standard output of a command that must succeed.
pub fn run(folder: &Path, words: &[&str]) -> Verdict<String> {
    let Output { status, stdout, stderr } = run_limited(folder, 30, words);
    let [stdout, stderr] = [stdout, stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
    match status.success() {
        true => Ok(stdout),
        false => {
            Err(format!("`{}` ends with {status}\n{stdout:.500}{stderr:.1500}", words.join(" ")))
        }
    }
}

/// The same for a command whose words have no spaces.
pub fn run_line(folder: &Path, line: &str) -> Verdict<String> {
    run(
        folder,
        &line
            .split_whitespace()
            .map(|it| if it == "kempe" { KEMPE } else { it })
            .collect::<Vec<_>>(),
    )
}

/// Runs a static executable, under QEMU if it is foreign.
pub fn execute(folder: &Path, arch: &str, path: &str) -> Verdict<String> {
    match arch == std::env::consts::ARCH {
        true => run(folder, &[path]),
        false => run(folder, &[&format!("qemu-{arch}"), path]),
    }
}

pub fn gcc(arch: &str) -> String {
    format!("{arch}-linux-gnu-gcc")
}
