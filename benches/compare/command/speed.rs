//! How fast kempe compiles, as whole processes beside its peers, and in how much memory.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::Session;
use crate::compiler::{Compiler, Target};
use crate::process::{self, Clock, best_of, pinned};
use crate::program::{Language, Program, load_one};
use crate::report::{Table, Unit};

const HELLO: &str = "#include <stdio.h>\nint main(void) { printf(\"hello, %s\\n\", \"world\"); }\n";

#[derive(clap::Args)]
pub struct Options {
    /// What to measure
    #[arg(value_delimiter = ',', default_value = "libraries,hello,cores,memory")]
    parts: Vec<Part>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Part {
    /// Lua and zlib, an object for each file, on one core
    Libraries,
    /// Hello world, from source to executable
    Hello,
    /// All of Lua as one file, on one core and on two
    Cores,
    /// The peak memory of any one file of Lua and zlib
    Memory,
}

pub fn run(session: &Session, options: &Options) -> Result<()> {
    let mut libraries = [load_one("lua")?, load_one("zlib")?];
    for library in &mut libraries {
        // Only the library's own files count, not our workload.
        library.sources.pop();
    }
    let scratch = tempfile::tempdir()?;
    for part in &options.parts {
        let table = match part {
            Part::Libraries => library_times(session, &libraries)?,
            Part::Hello => hello(session, scratch.path())?,
            Part::Cores => cores(session, &libraries, scratch.path())?,
            Part::Memory => memory(session, &libraries, scratch.path())?,
        };
        println!("{table}");
    }
    Ok(())
}

fn library_times(session: &Session, libraries: &[Program]) -> Result<Table> {
    let target = session.common.target;
    let mut compilers = session.compilers(&["kempe-O2", "gcc-O2", "kempe-O0", "gcc-O0", "tcc"])?;
    compilers.retain(|compiler| compiler.supports(target, Language::C));
    let ratios = ["gcc ÷ kempe, -O2", "gcc ÷ kempe, -O0", "kempe -O0 ÷ tcc"];
    let names = compilers.iter().map(|compiler| compiler.name.as_str());
    let mut table = Table::new(&format!("{} compile time", target.arch()), names.chain(ratios));
    for library in libraries {
        let measure = |it: &Compiler| session.workshop.compile_time(it, library, target);
        let times = all(best_of(session.common.runs, &compilers, measure))?;
        let to_tcc = times.get(4).map(|tcc| times[2] / tcc);
        let ratios = [Some(times[1] / times[0]), Some(times[3] / times[2]), to_tcc];
        let cells = times.iter().map(|&time| Unit::Seconds.show(time));
        table.row(&library.name, cells.chain(ratios.map(|ratio| Unit::Ratio.show(ratio))));
    }
    Ok(table)
}

fn hello(session: &Session, scratch: &Path) -> Result<Table> {
    let (source, output) = (scratch.join("hello.c"), scratch.join("hello"));
    fs::write(&source, HELLO)?;
    let (kempe, gcc) = (session.compiler("kempe")?, session.compiler("gcc-O0")?);
    let columns = ["kempe, to an executable", "gcc -O0 -c", "kempe ÷ gcc"];
    let mut table = Table::new("hello world", columns);
    for target in [Target::Riscv64, Target::X86_64] {
        let link = || {
            let mut command = kempe.executable(target);
            command.args(["--target", target.arch()]).arg(&source).arg("-o").arg(&output);
            command
        };
        let compile = || gcc.compile(target, Language::C, &source, &output);
        let rivals: [&dyn Fn() -> Command; 2] = [&link, &compile];
        let measure = |command: &&dyn Fn() -> Command| time(session.workshop.clock, 1, command());
        // Runs this short scatter more, and cost little.
        let times = all(best_of(session.common.runs * 10, &rivals, measure))?;
        table.row(target.arch(), pair(Unit::Seconds, times[0], times[1]));
    }
    Ok(table)
}

fn cores(session: &Session, libraries: &[Program], scratch: &Path) -> Result<Table> {
    let lua = libraries.iter().find(|library| library.name == "lua").context("Lua is missing")?;
    let includes = lua.sources.iter().map(|path| format!("#include \"{}\"\n", path.display()));
    let source = scratch.join("one_lua.c");
    fs::write(
        &source,
        format!("#define LUA_CORE\n#define LUA_LIB\n{}", String::from_iter(includes)),
    )?;

    let mut table = Table::new("Lua as one file", ["one core", "two cores", "speed-up"]);
    for kempe in session.compilers(&["kempe-O2", "kempe-O0"])? {
        // On a shared host, both cores are seldom undisturbed at once.
        let times = all(best_of(session.common.runs * 20, &[1, 2], |&cores| {
            let object = scratch.join("one_lua.o");
            let mut command = kempe.compile(session.common.target, Language::C, &source, &object);
            command.args(&lua.flags);
            time(Clock::Wall, cores, command)
        }))?;
        table.row(&kempe.name, pair(Unit::Seconds, times[0], times[1]));
    }
    Ok(table)
}

fn memory(session: &Session, libraries: &[Program], scratch: &Path) -> Result<Table> {
    let (workshop, target) = (&session.workshop, session.common.target);
    let mut table = Table::new("peak memory", ["kempe -O2", "gcc -O2", "kempe ÷ gcc"]);
    for library in libraries {
        let peak = |compiler: &Compiler| {
            let commands = workshop.compile_commands(compiler, library, target, scratch)?;
            commands
                .iter()
                .try_fold(0.0, |peak, it| anyhow::Ok(process::peak_memory(it)?.max(peak)))
        };
        let (ours, theirs) = (peak(&session.compiler("kempe")?)?, peak(&workshop.baseline)?);
        table.row(&library.name, pair(Unit::Megabytes, ours, theirs));
    }
    Ok(table)
}

fn time(clock: Clock, cores: usize, mut command: Command) -> Result<f64> {
    pinned(cores, || Ok(clock.time(|| process::output(&mut command))?.0))
}

fn all(results: Vec<Result<f64>>) -> Result<Vec<f64>> {
    results.into_iter().collect()
}

fn pair(unit: Unit, first: f64, second: f64) -> [String; 3] {
    [unit.show(first), unit.show(second), Unit::Ratio.show(first / second)]
}
