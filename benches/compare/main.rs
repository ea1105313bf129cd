//! Measures kempe beside other compilers. `cargo bench --bench compare -- --help` lists the reports,
//! and benches/README.md gives the method.

mod cache;
mod chart;
mod command;
mod compiler;
mod cycles;
#[path = "../libraries/mod.rs"]
mod libraries;
mod pass_times;
mod process;
mod profile;
mod program;
mod report;
mod shapes;
mod workshop;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use cache::Cache;
use command::{blocks, code, functions, growth, passes, speed};
use compiler::{Compiler, Target};
use process::Clock;
use workshop::Workshop;

/// Measures kempe beside gcc and clang. Without a command, prints the `code` report
#[derive(Parser)]
#[command(name = "compare")]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    code: code::Options,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Cycles, run time, code size and more of each program
    Code(code::Options),
    /// The instructions that one program executes in each function
    Functions(functions::Options),
    /// The hottest blocks of one function, disassembled
    Blocks(blocks::Options),
    /// What each pass is worth: the cost of switching it off
    Passes(passes::Options),
    /// Compile time and memory on Lua, zlib and hello world
    Speed(speed::Options),
    /// Compile time and memory on generated inputs of size n and 10n
    Growth(growth::Options),
}

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
struct Common {
    /// The kempe binary to measure
    #[arg(long, global = true, value_name = "PATH", default_value = env!("CARGO_BIN_EXE_kempe"))]
    kempe: PathBuf,
    /// The gcc for x86-64
    #[arg(long, global = true, value_name = "PATH", default_value = "x86_64-linux-gnu-gcc")]
    gcc: PathBuf,
    /// The clang for both targets
    #[arg(long, global = true, value_name = "PATH", default_value = "clang-22")]
    clang: PathBuf,
    /// One more flag for kempe, such as --flag=--verify
    #[arg(long = "flag", global = true, value_name = "FLAG", allow_hyphen_values = true)]
    flags: Vec<String>,
    /// The target for everything but native run time
    #[arg(long, global = true, default_value = "riscv64")]
    target: Target,
    /// The clock for every time
    #[arg(long, global = true, default_value = "wall")]
    clock: Clock,
    /// Each time is the least of this many runs
    #[arg(long, global = true, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// How many programs to build and count at once [default: one for each core]
    #[arg(short, long, global = true)]
    jobs: Option<usize>,
    /// The CPU time after which a process is stopped
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 300)]
    limit: u64,
    /// Where builds and instruction counts are kept
    #[arg(long, global = true, value_name = "FOLDER", default_value = concat!(env!("CARGO_TARGET_TMPDIR"), "/compare"))]
    cache: PathBuf,
    /// Passed by `cargo bench`
    #[arg(long, global = true, hide = true)]
    bench: bool,
}

/// What every report works with.
struct Session {
    workshop: Workshop,
    common: Common,
}

impl Session {
    fn compiler(&self, name: &str) -> Result<Compiler> {
        let compiler = Compiler::named(name, &self.common)?;
        Ok(if compiler.is_kempe() { compiler.with_flags(&self.common.flags) } else { compiler })
    }

    fn compilers(&self, names: &[impl AsRef<str>]) -> Result<Vec<Compiler>> {
        names.iter().map(|name| self.compiler(name.as_ref())).collect()
    }
}

fn run(Arguments { command, code, common }: Arguments) -> Result<()> {
    process::limit_children(common.limit)?;
    rayon::ThreadPoolBuilder::new().num_threads(common.jobs.unwrap_or(0)).build_global()?;
    let baseline = Compiler::named("gcc-O2", &common)?;
    let workshop = Workshop::new(Cache::open(&common.cache)?, baseline, common.clock);
    let session = Session { workshop, common };
    match command.unwrap_or(Command::Code(code)) {
        Command::Code(options) => code::run(&session, &options),
        Command::Functions(options) => functions::run(&session, &options),
        Command::Blocks(options) => blocks::run(&session, &options),
        Command::Passes(options) => passes::run(&session, &options),
        Command::Speed(options) => speed::run(&session, &options),
        Command::Growth(options) => growth::run(&session, &options),
    }
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
