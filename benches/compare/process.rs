//! Runs other programs, and measures their time and memory.

use std::fs;
use std::process::{Command, ExitStatus, Output};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use nix::sched::{CpuSet, sched_getaffinity, sched_setaffinity};
use nix::sys::resource::{Resource, UsageWho, getrusage, setrlimit};
use nix::sys::time::TimeValLike;
use nix::unistd::Pid;

const THIS_THREAD: Pid = Pid::from_raw(0);

/// Bounds every child, so that a miscompiled program neither hangs the run nor fills the disk.
pub fn limit_children(cpu_seconds: u64) -> Result<()> {
    setrlimit(Resource::RLIMIT_CPU, cpu_seconds, cpu_seconds)?;
    setrlimit(Resource::RLIMIT_FSIZE, 1 << 30, 1 << 30)?;
    Ok(setrlimit(Resource::RLIMIT_CORE, 0, 0)?)
}

/// Runs a program whose exit status is part of its result.
pub fn status(command: &mut Command) -> Result<ExitStatus> {
    command.status().with_context(|| cannot_run(command))
}

/// Runs a tool that must succeed.
pub fn output(command: &mut Command) -> Result<Output> {
    let output = command.output().with_context(|| cannot_run(command))?;
    let messages = String::from_utf8_lossy(&output.stderr);
    let first_messages = messages.lines().take(12).collect::<Vec<_>>().join("\n");
    ensure!(output.status.success(), "{command:?}: {}\n{first_messages}", output.status);
    Ok(output)
}

pub fn stdout(command: &mut Command) -> Result<String> {
    Ok(String::from_utf8_lossy(&output(command)?.stdout).into_owned())
}

fn cannot_run(command: &Command) -> String {
    format!("cannot run {}; is it installed?", command.get_program().display())
}

/// The largest resident size of the command or any process that it starts, in bytes.
///
/// GNU time measures it, because a child of this process would start from our own peak.
pub fn peak_memory(command: &Command) -> Result<f64> {
    let report = tempfile::NamedTempFile::new()?;
    let mut timed = Command::new("time");
    timed.args(["-f", "%M", "-o"]).arg(report.path());
    output(timed.arg(command.get_program()).args(command.get_args()))?;
    Ok(fs::read_to_string(report.path())?.trim().parse::<f64>()? * 1024.0)
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Clock {
    /// Elapsed time
    Wall,
    /// User and system time, which other work on the machine disturbs less
    Cpu,
}

impl Clock {
    /// The seconds taken by the processes that `work` runs. No other child may end meanwhile.
    pub fn time<R>(self, work: impl FnOnce() -> Result<R>) -> Result<(f64, R)> {
        let (cpu_before, start) = (children_cpu_seconds()?, Instant::now());
        let result = work()?;
        let seconds = match self {
            Self::Wall => start.elapsed().as_secs_f64(),
            Self::Cpu => children_cpu_seconds()? - cpu_before,
        };
        Ok((seconds, result))
    }
}

fn children_cpu_seconds() -> Result<f64> {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    Ok((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
}

/// Runs `work`, and every process that it starts, on `count` cores.
pub fn pinned<R>(count: usize, work: impl FnOnce() -> Result<R>) -> Result<R> {
    let allowed = sched_getaffinity(THIS_THREAD)?;
    let cores: Vec<_> = (0..CpuSet::count()).filter(|&i| allowed.is_set(i) == Ok(true)).collect();
    ensure!(cores.len() >= count, "this measurement needs {count} cores");
    let mut chosen = CpuSet::new();
    cores.iter().rev().take(count).try_for_each(|&core| chosen.set(core))?;
    sched_setaffinity(THIS_THREAD, &chosen)?;
    let result = work();
    sched_setaffinity(THIS_THREAD, &allowed)?;
    result
}

/// The least of `runs` measurements of each rival. They take turns, so a slow spell hits them all.
pub fn best_of<T>(
    runs: u32,
    rivals: &[T],
    mut measure: impl FnMut(&T) -> Result<f64>,
) -> Vec<Result<f64>> {
    let mut results: Vec<_> = rivals.iter().map(|_| Ok(f64::INFINITY)).collect();
    for _ in 0..runs {
        for (rival, result) in rivals.iter().zip(&mut results) {
            if let Ok(best) = *result {
                *result = measure(rival).map(|value| value.min(best));
            }
        }
    }
    results
}
