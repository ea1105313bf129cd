//! Builds and runs programs, and checks their output.
//!
//! Each step is cached under the contents of its inputs, so a change to a compiler costs a new run
//! only for those programs whose code it changes.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use anyhow::{Context, Result, ensure};

use crate::cache::{self, Cache, Digest};
use crate::compiler::{Compiler, Target};
use crate::cycles;
use crate::process::{self, Clock};
use crate::profile::Profile;
use crate::program::{Language, Program};

const PLUGIN: &str = include_str!("c/count.c");
const WINDOWS: &str = "windows=on";
const SYSY_PRELUDE: &str = include_str!("c/sysy.h");
const SYSY_LIBRARY: &str = include_str!("c/sysy.c");

pub struct Workshop {
    cache: Cache,
    /// The compiler whose output is right when no file says.
    pub baseline: Compiler,
    pub clock: Clock,
}

/// A program, statically linked against the system's C library.
pub struct Executable {
    folder: PathBuf,
    pub target: Target,
}

impl Executable {
    pub fn path(&self) -> PathBuf {
        self.folder.join("program")
    }

    /// The bytes of code that came from the program's own objects, after linker relaxation.
    pub fn code_size(&self) -> Result<u64> {
        let map = String::from_utf8(cache::read(&self.folder.join("map"))?)?;
        let headings = ["Linker script and memory map", "Memory map"];
        let (_, layout) =
            headings.iter().find_map(|it| map.split_once(it)).context("unknown map")?;
        let words: Vec<_> = layout.split_whitespace().collect();
        let sizes = words.windows(4).filter_map(|line| match line {
            [section, _address, size, file] if section.starts_with(".text") && is_unit(file) => {
                u64::from_str_radix(size.strip_prefix("0x")?, 16).ok()
            }
            _ => None,
        });
        Ok(sizes.sum())
    }
}

fn unit_name(index: usize) -> String {
    format!("unit-{index}.o")
}

fn is_unit(file: &str) -> bool {
    file.starts_with("unit-")
}

impl Workshop {
    pub fn new(cache: Cache, baseline: Compiler, clock: Clock) -> Self {
        Self { cache, baseline, clock }
    }

    /// The commands that compile each of the program's files to an object in `folder`.
    pub fn compile_commands(
        &self,
        compiler: &Compiler,
        program: &Program,
        target: Target,
        folder: &Path,
    ) -> Result<Vec<Command>> {
        let mut flags = program.flags.clone();
        if program.language == Language::SysY && !compiler.is_kempe() {
            let write = |folder: &Path| Ok(fs::write(folder.join("sysy.h"), SYSY_PRELUDE)?);
            let prelude = self.cache.entry("prelude", SYSY_PRELUDE, write)?.join("sysy.h");
            flags.extend(["-include".to_owned(), prelude.display().to_string()]);
        }
        let commands = program.sources.iter().enumerate().map(|(index, source)| {
            let object = folder.join(unit_name(index));
            let mut command = compiler.compile(target, program.language, source, &object);
            command.args(&flags);
            command
        });
        Ok(commands.collect())
    }

    /// The time to compile the program, a process for each file, on one core.
    pub fn compile_time(
        &self,
        compiler: &Compiler,
        program: &Program,
        target: Target,
    ) -> Result<f64> {
        let scratch = tempfile::tempdir()?;
        let commands = self.compile_commands(compiler, program, target, scratch.path())?;
        process::pinned(1, || Ok(self.clock.time(|| run_all(commands))?.0))
    }

    pub fn build(
        &self,
        compiler: &Compiler,
        program: &Program,
        target: Target,
    ) -> Result<Executable> {
        let key = (compiler.digest(target)?, program.digest()?, SYSY_PRELUDE);
        let objects = self.cache.entry("objects", key, |folder| {
            run_all(self.compile_commands(compiler, program, target, folder)?)
        })?;
        let units: Vec<_> = (0..program.sources.len()).map(unit_name).collect();
        let mut support = Vec::from_iter(compiler.support_library()?);
        if program.language == Language::SysY {
            support.push(self.sysy_library(target)?);
        }

        let inputs = units.iter().map(|unit| objects.join(unit)).chain(support.iter().cloned());
        let key = (Digest::of_files(inputs)?, target, compiler.link_flags());
        let folder = self.cache.entry("executable", key, |folder| {
            let mut link = target.tool("gcc");
            link.current_dir(&objects).args(&units).args(&support).args(["-static", "-lm"]);
            link.args(compiler.link_flags());
            link.args(["-Xlinker", "-Map", "-Xlinker"]).arg(folder.join("map"));
            process::output(link.arg("-o").arg(folder.join("program"))).map(drop)
        })?;
        Ok(Executable { folder, target })
    }

    /// Counts the instructions of one run under QEMU.
    pub fn profile(&self, executable: &Executable, program: &Program) -> Result<Profile> {
        Profile::read(&self.watch(executable, program, WINDOWS)?.join("counts"))
    }

    /// The modelled cycles of one run on RISC-V.
    pub fn cycles(&self, executable: &Executable, program: &Program) -> Result<f64> {
        let run = self.watch(executable, program, WINDOWS)?;
        let model = self.cache.entry("cycles", &run, |folder| {
            let profile = Profile::read(&run.join("counts"))?;
            let windows = fs::read_to_string(run.join("windows"))?;
            let rate = cycles::per_instruction(&profile, &windows, folder)?;
            Ok(fs::write(folder.join("total"), (rate * profile.total() as f64).to_string())?)
        })?;
        Ok(fs::read_to_string(model.join("total"))?.parse()?)
    }

    pub fn misaligned_accesses(&self, executable: &Executable, program: &Program) -> Result<f64> {
        let run = self.watch(executable, program, "misaligned=on")?;
        Ok(fs::read_to_string(run.join("misaligned"))?.trim().parse()?)
    }

    /// The folder of a run with this option of the plugin, whose result was right.
    fn watch(&self, executable: &Executable, program: &Program, option: &str) -> Result<PathBuf> {
        let run = self.emulate(executable, program, option)?;
        self.check(&run, program, executable.target)?;
        Ok(run)
    }

    /// The time of one native run, on one core.
    pub fn run_time(&self, executable: &Executable, program: &Program) -> Result<f64> {
        let scratch = tempfile::tempdir()?;
        let mut command = Command::new(executable.path());
        redirect(&mut command, program, scratch.path())?;
        let (seconds, status) =
            process::pinned(1, || self.clock.time(|| process::status(&mut command)))?;
        record_status(status, executable, scratch.path())?;
        self.check(scratch.path(), program, executable.target)?;
        Ok(seconds)
    }

    fn emulate(&self, executable: &Executable, program: &Program, option: &str) -> Result<PathBuf> {
        let plugin = self.plugin(executable.target)?;
        let files = [executable.path(), plugin.clone()].into_iter().chain(program.input.clone());
        self.cache.entry("run", (Digest::of_files(files)?, option), |folder| {
            let mut qemu = executable.target.qemu();
            qemu.arg("-plugin")
                .arg(format!("{},{option}", plugin.display()))
                .args(["-U", "PATH", "-0", "program"]);
            qemu.arg(executable.path());
            redirect(&mut qemu, program, folder)?;
            record_status(process::status(&mut qemu)?, executable, folder)?;
            let messages = || fs::read_to_string(folder.join("stderr")).unwrap_or_default();
            ensure!(folder.join("counts").exists(), "QEMU counted nothing: {}", messages());
            Ok(())
        })
    }

    /// Compares the result in `folder` with the program's .out, or else with the baseline's.
    fn check(&self, folder: &Path, program: &Program, target: Target) -> Result<()> {
        let expected = match &program.expected {
            Some(path) => path.clone(),
            None => {
                let baseline = self.build(&self.baseline, program, target)?;
                self.emulate(&baseline, program, WINDOWS)?.join("result")
            }
        };
        let actual = cache::read(&folder.join("result"))?;
        let wanted = cache::read(&expected)?;
        let (actual, wanted) = (String::from_utf8_lossy(&actual), String::from_utf8_lossy(&wanted));
        let same_lines = actual.lines().zip(wanted.lines()).take_while(|(a, b)| a == b).count();
        ensure!(
            actual.trim_end().lines().eq(wanted.trim_end().lines()),
            "wrong output: line {} differs from {}: {:.80}",
            same_lines + 1,
            expected.display(),
            actual.lines().nth(same_lines).unwrap_or("(nothing)"),
        );
        Ok(())
    }

    fn plugin(&self, target: Target) -> Result<PathBuf> {
        let banner = process::stdout(target.qemu().arg("--version"))?;
        let version = banner.split_whitespace().nth(2).and_then(|text| text.split('.').next());
        let major = format!("-DQEMU_MAJOR={}", version.context("QEMU names no version")?);
        self.compile_support(Command::new("cc"), PLUGIN, &["-shared", "-fPIC", &major])
    }

    fn sysy_library(&self, target: Target) -> Result<PathBuf> {
        self.compile_support(target.tool("gcc"), SYSY_LIBRARY, &["-c"])
    }

    fn compile_support(&self, mut cc: Command, source: &str, flags: &[&str]) -> Result<PathBuf> {
        let key = (cc.get_program().to_owned(), source, flags);
        let folder = self.cache.entry("support", key, |folder| {
            fs::write(folder.join("support.c"), source)?;
            cc.current_dir(folder).args(flags).args(["-O2", "support.c", "-o", "support"]);
            process::output(&mut cc).map(drop)
        })?;
        Ok(folder.join("support"))
    }
}

fn run_all(commands: Vec<Command>) -> Result<()> {
    commands.into_iter().try_for_each(|mut command| process::output(&mut command).map(drop))
}

/// Runs the program in `folder`. The C library scans the environment, so only PATH stays.
fn redirect(command: &mut Command, program: &Program, folder: &Path) -> Result<()> {
    let input = program.input.as_ref().map(File::open).transpose()?;
    command.current_dir(folder).env_clear().envs(std::env::var_os("PATH").map(|it| ("PATH", it)));
    command.stdin(input.map_or(Stdio::null(), Stdio::from));
    command.stdout(File::create(folder.join("result"))?);
    command.stderr(File::create(folder.join("stderr"))?);
    Ok(())
}

/// Completes the result file to the format of a .out file.
fn record_status(status: ExitStatus, executable: &Executable, folder: &Path) -> Result<()> {
    let code =
        status.code().with_context(|| format!("{}: {status}", executable.path().display()))?;
    let mut result = cache::read(&folder.join("result"))?;
    if result.last().is_some_and(|&byte| byte != b'\n') {
        result.push(b'\n');
    }
    result.extend(format!("{code}\n").bytes());
    Ok(fs::write(folder.join("result"), result)?)
}
